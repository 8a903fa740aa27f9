//! `farspice lpda`.

use farspice::Netlist;

use crate::support::{Folder, Output};

fn lpda(options: &str) -> Output {
    Folder::new().farspice(&format!("lpda {options}").split(' ').collect::<Vec<_>>())
}

fn values(netlist: &str, output: &str, hertz: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut netlist = Netlist::parse(netlist).unwrap();
    assert_eq!(netlist.check(), []);
    netlist.set_outputs([output]).unwrap();
    netlist.set_frequencies(hertz).unwrap();
    netlist.run().unwrap().results[0].traces[0].re.clone()
}

#[test]
fn an_array_beams_toward_its_apex() {
    for end in ["--end load", "--stub 3in", "--end open", "--load 73 --feeder 100 --radius 1mm"] {
        let netlist = lpda(&format!("--elements 9 --tau 0.9 --sigma 0.16 --longest 30cm {end}")).expect(0).stdout;
        let [front, back] = ["gain(90,270)", "gain(90,90)"].map(|output| values(&netlist, output, [650e6])[0]);
        assert!((7.0..10.5).contains(&front) && front - back > 10.0, "{end}: {front} and {back} dBi");
    }
}

#[test]
fn a_design_for_a_band_matches_across_it() {
    for (tau, sigma, ohms) in [(0.9, 0.16, 50), (0.82, 0.1, 50), (0.95, 0.05, 50), (0.88, 0.12, 200)] {
        let design = lpda(&format!("--fmin 200MHz --fmax 500meg --tau {tau} --sigma {sigma} --impedance {ohms}"));
        let band = (0..=300).map(|step| 200e6 + 1e6 * f64::from(step));
        let worst = values(&design.stdout, &format!("vswr(i1,{ohms})"), band).into_iter().fold(0.0, f64::max);
        assert!(worst < 2.0 && design.stderr.is_empty(), "{tau}, {sigma}: {worst}");
    }
    let resonant = lpda("--fmin 200meg --fmax 600meg --tau 0.85 --sigma 0.12 --end stub").expect(0);
    assert!(resonant.stderr.contains("VSWR reaches"));
}

#[test]
fn impossible_arrays_are_refused_by_name() {
    for (options, cause) in [
        ("--tau 1 --sigma 0.1 --elements 9 --longest 1", "tau"),
        ("--tau nan --sigma 0.1 --elements 9 --longest 1", "tau"),
        ("--tau 0.9 --sigma -0.1 --elements 9 --longest 1", "sigma"),
        ("--tau 0.9 --sigma 0.001 --elements 9 --longest 1", "touch"),
        ("--tau 0.9 --sigma 0.1 --elements 1 --longest 1", "at least 2"),
        ("--tau 0.9 --sigma 0.1 --elements 99999999999 --longest 1", "too many"),
        ("--tau 0.9 --sigma 0.1 --elements 9 --longest 1 --radius 3cm", "too thick"),
        ("--tau 0.9 --sigma 0.1 --fmin 2g --fmax 1g", "band is empty"),
        ("--tau 0.9 --sigma 0.1 --fmin 100M --fmax 1g", "400meg"),
        ("--tau 0.9 --sigma 0.1 --fmin 1g --fmax 2g --end open --load 50", "disagrees"),
    ] {
        let refusal = lpda(options).expect(2);
        assert!(refusal.stderr.contains(cause) && refusal.stdout.is_empty(), "{options}: {}", refusal.stderr);
    }
}
