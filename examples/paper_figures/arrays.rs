//! The paper's arrays under analyses of our choice, and its Table V.

use farspice::{Error, Netlist, Report};

pub struct Array {
    pub bare: &'static str,
    /// The same with the paper's phase-shifting cells.
    pub with_cells: &'static str,
    /// As published, from the shortest dipole: its dominant frequency in GHz, and its phase shift in radians.
    pub table_v: &'static [(f64, f64)],
}

pub const EIGHT: Array = Array {
    bare: include_str!("../../netlists/lpda8.cir"),
    with_cells: include_str!("../../netlists/lpda8-mtm.cir"),
    table_v: &[
        (4.0, -0.1048),
        (4.0, -0.0694),
        (3.85, -0.1815),
        (3.32, 0.1244),
        (2.94, -0.0984),
        (2.62, -0.2273),
        (2.28, -1.6479),
        (1.98, 3.1633),
    ],
};

pub const TEN: Array = Array {
    bare: include_str!("../../netlists/lpda10.cir"),
    with_cells: include_str!("../../netlists/lpda10-mtm.cir"),
    table_v: &[
        (3.85, -0.1939),
        (4.43, -0.0276),
        (4.1, -0.0853),
        (3.59, 0.2597),
        (3.11, 0.4896),
        (2.77, 0.0124),
        (2.38, -1.2438),
        (2.04, 4.0648),
        (1.8, -4.1377),
        (1.52, 1.3999),
    ],
};

/// Runs a netlist's circuit under other cards.
pub fn analyse(netlist: &str, cards: &str) -> Result<Report, Error> {
    const DROPPED: [&str; 7] = [".ac", ".print", ".pulse", ".pattern", ".meas", ".assert", ".end"];
    let circuit = netlist.lines().filter(|line| !DROPPED.contains(&line.split_whitespace().next().unwrap_or("")));
    Netlist::parse(&circuit.chain([cards]).collect::<Vec<_>>().join("\n"))?.run()
}

/// Runs a netlist's own `.pulse` alone, with further options.
pub fn pulse(netlist: &str, options: &str) -> Result<Report, Error> {
    let card = netlist.lines().find(|line| line.starts_with(".pulse")).expect("each array has a pulse");
    analyse(netlist, &format!("{card} {options}"))
}

impl Array {
    /// An output of each dipole, which `output` spells given its name, at its published dominant frequency.
    pub fn at_each_dipole(&self, netlist: &str, output: impl Fn(&str) -> String) -> Result<Vec<f64>, Error> {
        let one = |(index, (gigahertz, _)): (usize, &(f64, f64))| {
            let cards = format!(".ac list {gigahertz}g\n.print ac {}", output(&format!("xd{}", index + 1)));
            Ok(analyse(netlist, &cards)?.results[0].traces[0].re[0])
        };
        self.table_v.iter().enumerate().map(one).collect()
    }

    /// Our own Table V. The phase shifts are at the published frequencies, and lie between -π and π.
    pub fn recomputed(&self) -> Result<Vec<(f64, f64)>, Error> {
        let bare = pulse(self.bare, "")?;
        let phases = |netlist| self.at_each_dipole(netlist, |dipole| format!("ph(i({dipole}))"));
        let shifts = phases(self.with_cells)?.into_iter().zip(phases(self.bare)?).map(|(after, before)| after - before);
        let row = |(dipole, degrees): (usize, f64)| {
            let dominant = bare.value(&format!("dominant(xd{dipole})")).expect("each dipole has one");
            (dominant / 1e9, ((degrees + 180.0).rem_euclid(360.0) - 180.0).to_radians())
        };
        Ok((1..).zip(shifts).map(row).collect())
    }
}
