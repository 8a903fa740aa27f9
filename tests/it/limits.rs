//! The limits are those that the manual lists, and they leave room for large work.

use std::fmt::Write;

use farspice::Netlist;

/// A row of the manual for each `limit(AMOUNT, "WHAT")` in the source.
fn rows() -> Vec<String> {
    let row = |call: &str| {
        let (amount, rest) = call.split_once(',').unwrap();
        let amount = amount.trim().replace('_', ",").replace(" << 20", " MiB");
        let what = rest.split('"').nth(1).unwrap();
        format!("| {}{} | {amount} |", what[..1].to_uppercase(), &what[1..])
    };
    include_str!("../../src/source/limits.rs").split("= limit(").skip(1).map(row).collect()
}

#[test]
fn the_manual_lists_every_limit() {
    let manual = include_str!("../../docs/limits.md").lines();
    let listed: Vec<_> =
        manual.skip_while(|line| !line.starts_with("|--")).skip(1).take_while(|line| !line.is_empty()).collect();
    assert!(listed == rows(), "the table in docs/limits.md should be\n{}", rows().join("\n"));
}

#[test]
fn two_million_points_are_legal() {
    let text = "Low-pass\nV1 a 0 AC 1\nR1 a b 1k\nC1 b 0 1n\n.ac lin 2e6 1 2meg\n.print ac v(b)\n";
    let report = Netlist::parse(text).unwrap().run().unwrap();
    let last = report.trace("v(b)").unwrap().at(1_999_999);
    assert!((last * farspice::Complex64::new(1.0, std::f64::consts::TAU * 2.0) - 1.0).norm() < 1e-12);
}

#[test]
fn two_million_parts_are_legal() {
    let mut text = String::from("A chain\nI1 0 n2000000 AC 1\nR0 n1 0 1\n.ac list 1k\n.print ac v(n2000000)\n");
    (1..2_000_000).for_each(|index| writeln!(text, "R{index} n{index} n{} 1", index + 1).unwrap());
    let report = Netlist::parse(&text).unwrap().run().unwrap();
    assert!((report.trace("v(n2000000)").unwrap().at(0) / 2e6 - 1.0).norm() < 1e-9);
}
