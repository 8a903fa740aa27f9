//! The moment method, from netlists.

use farspice::Netlist;

use crate::solve::*;
use crate::support::shipped;

const FOLDED_DIPOLE: &str = "
Xa wire z1=-0.235 z2=0.235 radius=0.5mm
Xb wire x1=0.015 x2=0.015 z1=-0.235 z2=0.235 radius=0.5mm
Xc wire x2=0.015 z1=0.235 z2=0.235 radius=0.5mm
Xd wire x2=0.015 z1=-0.235 z2=-0.235 radius=0.5mm
Xp a 0 feed wire=Xa gap={0.47/31}
V1 s 0 AC 1
R1 s a 300
";

#[test]
fn the_compensated_arrays_keep_their_fidelity() {
    // With nec2c's admittances and fields in the same circuits.
    for (name, expected) in [("lpda8-mtm", 92.7), ("lpda10-mtm", 90.2)] {
        let text = std::fs::read_to_string(shipped(name)).unwrap().replacen('\n', "\n.antenna model=mom\n", 1);
        assert_near(value(&Netlist::parse(&text).unwrap().run().unwrap(), "fidelity"), expected, 0.2);
    }
}

#[test]
fn a_folded_dipole_agrees_with_nec2c() {
    let report = run(&format!("{FOLDED_DIPOLE}.ac list {LIGHT_SPEED}\n.print ac zin(v1) directivity(90,0)"));
    assert!((column(&report, "zin(v1)")[0] - 300.0 - C64::new(300.79, 51.93)).norm() < 4.0);
    assert_near(column(&report, "directivity(90,0)")[0].re, 2.0, 0.02);
}

#[test]
fn a_loop_has_no_solution_at_zero_hertz_but_radiates_a_pulse_from_there() {
    assert!(refusal(&format!("{FOLDED_DIPOLE}.ac list 0 1g\n.print ac zin(v1)")).contains("form a loop"));
    let [whole, cut] = ["0", "1meg"].map(|lowest| {
        let pulse = format!(".pulse V1 shape=dgauss width=1n fmin={lowest} fmax=1g theta=90 phi=0");
        value(&run(&format!("{FOLDED_DIPOLE}{pulse}")), "fidelity")
    });
    assert_near(whole, cut, 0.02);
}

#[test]
fn segments_of_many_wavelengths_are_refused_at_once() {
    let cards = "V1 a 0 AC 1\nXw wire z2=8e6 radius=1mm segments=6\nXf a 0 feed wire=Xw\n.ac list 300meg";
    assert!(crate::solve::refusal(cards).contains("over a wavelength long"));
}
