//! `farspice merge`

use std::fs::File;
use std::path::PathBuf;

use super::Verdict;
use super::run::Destination;
use crate::analysis::share::Merger;
use crate::report::Format;
use crate::source::{Error, Fault, Faults, SourceMap};

/// Join the shares of `run --shard` into what one run gives
#[derive(clap::Args)]
#[command(after_help = "Example:
  farspice run yield.cir --shard 1/2 -o 1.share
  farspice run yield.cir --shard 2/2 -o 2.share
  farspice merge 1.share 2.share -o report.html")]
pub struct Args {
    /// All shares of one run, in any order
    #[arg(required = true, value_name = "SHARE")]
    shares: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(args: Args) -> Result<Verdict, Error> {
    let format = args.destination.format()?;
    let (mut merger, mut faults) = (Merger::default(), Faults::default());
    for path in &args.shares {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| Fault::new(format!("cannot read {name}: {error}")));
        faults.keep(file.and_then(|file| merger.add(&name, file)));
    }
    if faults.has_errors() {
        return Err(faults.into_error(&SourceMap::default()));
    }
    let report = merger.finish(format == Format::Touchstone, matches!(format, Format::Svg | Format::Html))?;
    args.destination.deliver(&report, &args.shares)
}
