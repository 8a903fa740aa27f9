//! `--set`, which several subcommands share.

use crate::analysis::Netlist;
use crate::source::Error;

#[derive(clap::Args)]
pub struct Settings {
    /// Set a parameter, a part's value, or PART.KEY
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    assignments: Vec<(String, String)>,
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| !name.trim().is_empty()).ok_or("write NAME=VALUE, as in `c1=2.2p`")?;
    Ok((name.into(), value.into()))
}

impl Settings {
    pub fn apply(&self, netlist: &mut Netlist) -> Result<(), Error> {
        self.assignments.iter().try_for_each(|(name, value)| netlist.set(name, value))
    }
}
