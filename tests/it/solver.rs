//! Circuits that are hard for nodal analysis, against closed forms and physical laws.

use std::f64::consts::{PI, TAU};

use rand::Rng;

use crate::solve::*;

#[test]
fn a_lossless_ladder_is_right_on_the_resonances_of_its_sections() {
    const CELLS: usize = 30;
    let (henries, farads) = (2.5e-9, 1e-12_f64);
    let natural = 1.0 / (TAU * (henries * farads).sqrt());
    // A section of n cells resonates at these angles, with its far end open or shorted.
    let angles = (1..CELLS).flat_map(|n| {
        (1..=2 * n).flat_map(move |k| [2 * n, 2 * n + 1].map(|parts| PI * k as f64 / (2 * parts) as f64))
    });
    let frequencies = spaced(angles.map(|angle| 2.0 * natural * angle.sin()));
    let cells: String =
        (1..=CELLS).map(|n| format!("L{n} n{} n{n} {henries}\nC{n} n{n} 0 {farads}\n", n - 1)).collect();
    for source in ["V1 n0 0 AC 1", "I1 0 n0 AC 1"] {
        let report = run(&format!("{source}\n{cells}RL n{CELLS} 0 50\n.ac list {frequencies}\n.print ac v(n{CELLS})"));
        for (got, hertz) in column(&report, &format!("v(n{CELLS})")).into_iter().zip(&report.results[0].axis.values) {
            let (s, mut voltage, mut current) = (C64::new(0.0, TAU * hertz), C64::ONE, C64::from(0.02));
            for _ in 0..CELLS {
                current += s * farads * voltage;
                voltage += s * henries * current;
            }
            assert_traces_agree(&[got], &[if source.starts_with('V') { voltage } else { current }.inv()], 1e-8, source);
        }
    }
}

#[test]
fn a_line_is_right_at_every_special_length() {
    let report = run(
        "V1 s 0 AC 1\nR1 s a 20\nT1 a 0 b 0 z0=75 td=1n\nR2 b 0 200\n.ac list 0 250meg 500meg 1g 123meg\n.print ac v(b)",
    );
    assert_follows(&report, "v(b)", 1e-12, |s| {
        let (cosh, sinh) = ((s * 1e-9).cosh(), (s * 1e-9).sinh());
        (cosh + sinh * 75.0 / 200.0 + 20.0 * (sinh / 75.0 + cosh / 200.0)).inv()
    });
}

#[test]
fn random_lossless_networks_are_reciprocal_and_conserve_power() {
    let mut random = seeded(5);
    for _ in 0..40 {
        let nodes = random.random_range(3..12);
        let mut cards: String =
            (1..=3).map(|port| format!("P{port} {port} 0 z0={}\n", random.random_range(20..150))).collect();
        for part in 0..3 * nodes {
            let (a, b) = (1 + part % nodes, random.random_range(0..=nodes));
            let (size, other) = (random.random_range(0.3..3.0), random.random_range(1..=nodes));
            cards += &match random.random_range(0..6) {
                0 | 1 => format!("L{part} {a} {b} {size}e-8\n"),
                2 => format!("C{part} {a} {b} {size}p\n"),
                3 => format!("T{part} {a} 0 {other} 0 z0=60 td={size}n\n"),
                4 => format!("X{part} {a} {other} 0 allpass2 z0=80 f0={size}g q=0.8\n"),
                _ => format!("La{part} {a} 0 {size}e-8\nLb{part} {other} {b} 10n\nK{part} La{part} Lb{part} 0.7\n"),
            };
        }
        let report = run(&format!("{cards}.sp lin 9 0.31g 2.9g"));
        let s = |to: usize, from: usize| column(&report, &format!("s({to},{from})"));
        for (i, j) in (1..=3).flat_map(|i| (1..=3).map(move |j| (i, j))) {
            for point in 0..9 {
                let overlap: C64 = (1..=3).map(|k| s(k, i)[point] * s(k, j)[point].conj()).sum();
                assert!(
                    (overlap - f64::from(i == j)).norm() < 1e-9 && (s(i, j)[point] - s(j, i)[point]).norm() < 1e-9,
                    "{cards}"
                );
            }
        }
    }
}

#[test]
fn a_tiny_resistor_does_not_swallow_its_neighbours() {
    let report = run("I1 0 a AC 1u\nR1 a 0 1g\nR2 a b 1p\nR3 b 0 3g\nC1 b 0 1p\n.ac dec 2 1 1meg\n.print ac v(a) v(b)");
    assert_follows(&report, "v(b)", 1e-9, |s| 1e-6 / (1e-9 + 1.0 / 3e9 + s * 1e-12));
}

#[test]
fn at_zero_hertz_dividers_and_loops_take_their_limits() {
    let report =
        run("V1 a 0 AC 1\nC1 a b 1n\nC2 b 0 3n\nR1 a c 2\nL1 c 0 1u\nL2 c 0 3u\n.ac list 0\n.print ac v(b) i(l1)");
    assert_follows(&report, "v(b)", 1e-9, |_| 0.25.into());
    assert_follows(&report, "i(l1)", 1e-9, |_| 0.375.into());
}

#[test]
fn shorts_are_exact_even_in_parallel() {
    let report = run("V1 a 0 AC 1\nR1 a b 0\nR2 a b 0\nR3 b c 0\nR4 c 0 4\n.ac list 1\n.print ac v(c) i(r3)");
    assert_eq!((column(&report, "v(c)")[0].re, column(&report, "i(r3)")[0].re), (1.0, 0.25));
}

#[test]
fn a_floating_island_has_its_own_reference() {
    let cards = "V1 a 0 AC 1\nL1 a 0 1m\nL2 p q 4m\nK1 L1 L2 1\nR1 p q 50\n.ac list 1k\n";
    let across = run(&format!("{cards}.print ac v(p,q)"));
    assert_follows(&across, "v(p,q)", 1e-9, |_| 2.0.into());
    assert_eq!(warnings(&across), "");
    assert!(warnings(&run(&format!("{cards}.print ac v(p)"))).contains("their voltage is arbitrary"));
}

#[test]
fn a_long_chain_in_series_is_one_impedance() {
    let report = run(
        "V1 a 0 AC 1\nR1 a b 3\nC1 c b 1u\nL1 c d 1m\nR2 e d 4\nL2 e f 2m\nR3 f 0 5\n.ac dec 5 10 1meg\n.print ac v(f)",
    );
    assert_follows(&report, "v(f)", 1e-12, |s| 5.0 / (12.0 + s * 3e-3 + (s * 1e-6).inv()));
}

#[test]
fn the_rounding_of_many_equal_nodes_does_not_add_up() {
    // The shunts are all that the source sees, and each is a billionth of its node's diagonal.
    let cell = |n: usize| format!("Ra{n} n{} n{n} 3.1u\nRb{n} n{n} 0 7k\n", n - 1);
    let report = run(&format!("I1 0 n0 AC 1\n{}.ac list 1\n.print ac v(n0)", (1..=3000).map(cell).collect::<String>()));
    let expected = (0..3000).fold(f64::INFINITY, |beyond: f64, _| 3.1e-6 + (beyond.recip() + 1.0 / 7e3).recip());
    assert_follows(&report, "v(n0)", 1e-9, |_| expected.into());
}

#[test]
fn a_small_current_behind_a_small_inductor_keeps_its_digits() {
    // The controlled source and the ammeter each spoil the matrix's symmetry or its diagonal.
    for more in ["G1 o 0 b 0 2\nR3 o 0 1k", "R3 a 0 50\nF1 o 0 C1 1\nR4 o 0 1"] {
        let report = run(&format!(
            "V1 a 0 AC 1\nVs a c 0\nL1 c b 1n\nC1 b 0 1p\n{more}\n.ac list 1 50 1k\n.print ac i(vs)/freq"
        ));
        assert_follows(&report, "i(vs)/freq", 1e-8, |_| C64::new(0.0, TAU * 1e-12));
    }
}

#[test]
fn many_ammeters_on_one_node_stay_sparse() {
    let (parts, outputs): (String, String) =
        (1..=12_000).map(|n| (format!("R{n} a 0 {n}\n"), format!("i(r{n}) "))).unzip();
    let report = run(&format!("V1 a 0 AC 1\n{parts}.ac list 1\n.print ac {outputs}"));
    assert_follows(&report, "i(r8000)", 1e-12, |_| (1.0 / 8000.0).into());
}
