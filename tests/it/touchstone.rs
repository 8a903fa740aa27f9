//! Touchstone files inside netlists.

use std::f64::consts::TAU;

use crate::support::{Folder, shipped};

#[test]
fn a_tabulated_line_acts_like_the_line() {
    let row = |step: u32| {
        let degrees = -(TAU * 50e6 * f64::from(step) * 2e-9).to_degrees();
        format!("{} 0 0 1 {degrees} 1 {degrees} 0 0\n", 50 * step)
    };
    let bench = |part: &str| {
        format!(
            "Bench\nV1 in 0 AC 1\nR1 in a 20\n{part}\nR2 b 0 90\n.ac lin 38 1.01g 2.99g\n.print ac v(b)\n\
             .pulse V1 shape=dgauss width=100p fmin=1g fmax=3g tstart=0 tstop=8n tstep=0.1n\n.print pulse v(b)\n"
        )
    };
    let folder = Folder::new();
    folder.write("line.s2p", format!("# MHz S MA R 75\n{}", (10..=70).map(row).collect::<String>()));
    folder
        .write("data.cir", bench("X1 a 0 b 0 touchstone file=\"line.s2p\""))
        .write("line.cir", bench("T1 a 0 b 0 z0=75 td=2n"));
    let [data, line] =
        ["data.cir", "line.cir"].map(|name| farspice::Netlist::load(folder.path().join(name)).unwrap().run().unwrap());
    assert_eq!(data.results.len(), 2);
    for (data, line) in data.results.iter().zip(&line.results) {
        let (data, line) = (data.trace("v(b)").unwrap(), line.trace("v(b)").unwrap());
        assert!(line.re.iter().any(|value| value.abs() > 0.05));
        assert!((0..line.re.len()).all(|point| (data.at(point) - line.at(point)).norm() < 1e-6));
    }
    assert!(folder.farspice(&["run", "data.cir", "--freq", "4g"]).expect(2).stderr.contains("extrapolate"));
}

#[test]
fn an_antenna_block_survives_a_round_trip() {
    let (folder, text) = (Folder::new(), std::fs::read_to_string(shipped("lpda8")).unwrap());
    folder.write("array.cir", &text).write("measured.cir", text.replacen('\n', "\n.antenna file=\"block.s8p\"\n", 1));
    folder.farspice(&["run", "array.cir", "--antenna-ports", "-o", "block.s8p"]).expect(0);
    let [computed, read] = ["array.cir", "measured.cir"]
        .map(|name| farspice::Netlist::load(folder.path().join(name)).unwrap().run().unwrap());
    assert!((computed.value("fidelity").unwrap() - read.value("fidelity").unwrap()).abs() < 0.05);
}
