//! Files that `run -o` writes.

use crate::support::{Folder, shipped};

const SERIES_RESISTOR: &str = "Series resistor
P1 a 0 port=1
P2 b 0 port=2
R1 a b 100
.sp lin 3 1meg 3meg
.print sp db(s(2,1))
";

#[test]
fn touchstone_holds_all_of_s_whatever_is_printed() {
    let folder = Folder::new();
    folder.write("r.cir", SERIES_RESISTOR).farspice(&["run", "r.cir", "-o", "r.s2p"]).expect(0);
    let written = folder.read("r.s2p");
    let last: Vec<f64> = written.lines().last().unwrap().split(' ').map(|word| word.parse().unwrap()).collect();
    let expected = [3e6, 0.5, 0.0, 0.5, 0.0, 0.5, 0.0, 0.5, 0.0];
    assert!(last.len() == 9 && last.iter().zip(expected).all(|(found, it)| (found - it).abs() < 1e-14), "{written}");
}

#[test]
fn a_refused_format_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("r.cir", SERIES_RESISTOR).write("r.s3p", "old");
    let refusal = folder.farspice(&["run", "r.cir", "-o", "r.s3p"]).expect(2).stderr;
    assert!(refusal.contains("has 2 ports") && refusal.contains("r.s2p"), "{refusal}");
    assert_eq!(folder.read("r.s3p"), "old");
}

#[test]
fn an_arrays_report_shows_its_match_pulse_and_currents() {
    let folder = Folder::new();
    folder.farspice(&["run", shipped("lpda8").to_str().unwrap(), "-o", "report.html"]).expect(0);
    let page = folder.read("report.html");
    for part in ["Smith chart of gamma(i1,73)", "Radiated pulse", "|current| at", "assertions: ", "dominant(xd8)"] {
        assert!(page.contains(part), "no `{part}`");
    }
}
