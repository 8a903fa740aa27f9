//! `.sens` against central differences of whole runs.

use farspice::{Kind, Netlist, Report};

use crate::solve::*;

/// Checks the derivative of the value `figure` by each named variable.
#[track_caller]
fn assert_matches_differences(cards: &str, figure: &str, variables: &[(&str, f64)]) {
    let names: Vec<&str> = variables.iter().map(|(name, _)| *name).collect();
    let report = run(&format!("{cards}\n.sens {figure} wrt=[{}]", names.join(" ")));
    let mut netlist = Netlist::parse(&format!("test\n{cards}")).unwrap();
    for &(name, nominal) in variables {
        let [above, below, _] = [1.0 + 2e-5, 1.0 - 2e-5, 1.0].map(|factor| {
            netlist.set_value(name, nominal * factor);
            value(&netlist.run().unwrap(), figure)
        });
        let (got, expected) = (value(&report, &format!("d({figure})/d({name})")), (above - below) / (4e-5 * nominal));
        assert!(
            expected != 0.0 && (got / expected - 1.0).abs() < 1e-5,
            "d({figure})/d({name}) is {got}, not {expected}"
        );
    }
}

const EVERY_PART: &str = ".param shared=40 corner=2e9
V1 s 0 AC 1.5 20 Rser=30\nI1 0 c AC 4m\nR1 s a {shared}\nC1 a 0 1p rser=3\nL1 a b 6n ql=20\nL2 c 0 9n\nK1 L1 L2 0.4\nR2 c 0 {2*shared}
T1 b 0 d 0 z0=60 len=7cm loss=5\nO1 d 0 e 0 cable\n.model cable ltra r=40 l=300n c=90p len=0.1
X1 e f 0 rhcell c=0.5p z0=55 n=2\nX2 f g 0 lhcell c=12p l=30n\nX3 g 0 h 0 crisscross
X4 h i 0 allpass1 z0=45 f0=2g\nX5 i j 0 allpass2 z0=70 f0=1.5g q=0.8\nX6 j k impedance r=8 x=12\nX7 k 0 admittance g=4m b=3m
X8 k 0 l 0 twoport g11=9m b12=8m g22=20m\nP1 l 0 z0=65\nE1 m 0 l 0 2\nR3 m c 300\nG1 k 0 a 0 2m\nF1 a 0 R3 0.3\nH1 n 0 L2 25\nR4 n k 200
B1 o 0 V=v(k) Laplace=1/(1+s/corner)\nR5 o l 150\n";

#[test]
fn every_kind_of_part() {
    let variables = [
        ("shared", 40.0),
        ("corner", 2e9),
        ("v1.ac", 1.5),
        ("v1.acphase", 20.0),
        ("v1.rser", 30.0),
        ("i1.ac", 4e-3),
        ("c1", 1e-12),
        ("c1.rser", 3.0),
        ("l1", 6e-9),
        ("l1.ql", 20.0),
        ("k1", 0.4),
        ("t1.z0", 60.0),
        ("t1.len", 0.07),
        ("t1.loss", 5.0),
        ("o1.r", 40.0),
        ("o1.len", 0.1),
        ("x1", 0.5e-12),
        ("x2.l", 30e-9),
        ("x4", 2e9),
        ("x5.q", 0.8),
        ("x5.z0", 70.0),
        ("x6.x", 12.0),
        ("x7.g", 4e-3),
        ("x8.b12", 8e-3),
        ("p1", 65.0),
        ("e1", 2.0),
        ("g1", 2e-3),
        ("f1", 0.3),
        ("h1", 25.0),
        ("r3.m", 1.0),
    ];
    assert_matches_differences(
        &format!("{EVERY_PART}.ac lin 5 0.8g 1.2g\n.meas ac m avg mag(v(l)+20*i(r3))"),
        "m",
        &variables,
    );
}

#[test]
fn every_kind_of_figure() {
    let array = shipped_circuit("lpda8-mtm");
    let pulse = ".pulse I1 width=106.1p fmin=1g fmax=4g theta=90 phi=270";
    let figures = [
        (pulse, "fidelity"),
        (pulse, "peak"),
        (pulse, "fidelity_aligned"),
        (".ac lin 40 2.17g 4g\n.meas ac m max db(gamma(i1,73))", "m"),
        (".ac list 2.3g\n.meas ac m max directivity(80,260)", "m"),
        (".ac lin 20 2g 2.6g\n.meas ac m when gain(90,270)=2", "m"),
        (".pattern freq=2.3g cut=h", "front_to_back"),
    ];
    for (cards, figure) in figures {
        assert_matches_differences(
            &format!("{array}{cards}"),
            figure,
            &[("c7", 0.27e-12), ("z0", 77.23), ("xd6.len", 0.069 * 0.867 * 0.867)],
        );
    }
}

#[test]
fn an_output_at_one_frequency_ranks_what_moves_it() {
    let report: Report = run(
        ".param stray=0\nV1 a 0 AC 1\nR1 a b 1k\nR2 b 0 3k\nR3 b 0 1g\nC1 b 0 {stray}\n.sens vm(b) at=1meg\n.sens vp(b) at=1meg wrt=[stray]",
    );
    assert!(report.results.iter().all(|outcome| outcome.kind == Kind::Sens));
    assert_near(value(&report, "d(vm(b))/d(r1)"), -3e3 / 16e6, 1e-9);
    assert_near(value(&report, "d(vm(b))/d(r2)"), 1e3 / 16e6, 1e-9);
    assert_near(value(&report, "d(vp(b))/d(stray)") / (-360.0 * 1e6 * 750.0), 1.0, 1e-5);
}

#[test]
fn a_group_delay_has_a_gradient_and_a_switch_has_none() {
    let report = run(
        ".param k=1\n.sens gd(v(b)) at=100k\nV1 a 0 AC 1\nR1 a b 1k\nC1 b 0 1n\n.if (k<1)\nC2 b 0 1n\n.endif\n.ac list 1",
    );
    let squared = (std::f64::consts::TAU * 0.1_f64).powi(2);
    assert_near(value(&report, "d(gd(v(b)))/d(c1)") / (1e3 * (1.0 - squared) / (1.0 + squared).powi(2)), 1.0, 1e-5);
    assert!(value(&report, "d(gd(v(b)))/d(k)").is_nan() && report.results[0].kind == Kind::Sens);
}
