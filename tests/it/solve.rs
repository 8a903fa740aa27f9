//! Runs netlists through the library, and compares numbers.

use std::f64::consts::TAU;

pub use farspice::Complex64 as C64;
use farspice::{Netlist, Report};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::support::shipped;

pub const LIGHT_SPEED: f64 = 299_792_458.0;

/// `cards` have no title line.
#[track_caller]
pub fn run(cards: &str) -> Report {
    Netlist::parse(&format!("test\n{cards}"))
        .and_then(|netlist| netlist.run())
        .unwrap_or_else(|error| panic!("{error}"))
}

/// The messages of a netlist that cannot run.
#[track_caller]
pub fn refusal(cards: &str) -> String {
    match Netlist::parse(&format!("test\n{cards}")).and_then(|netlist| netlist.run()) {
        Ok(_) => panic!("this ran:\n{cards}"),
        Err(error) => error.to_string(),
    }
}

pub fn warnings(report: &Report) -> String {
    report.warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

/// A shipped netlist without its title, analyses and assertions.
pub fn shipped_circuit(name: &str) -> String {
    let text = std::fs::read_to_string(shipped(name)).unwrap();
    let is_circuit = |line: &&str| !line.starts_with('.') || line.starts_with(".param") || line.starts_with(".func");
    text.lines().skip(1).filter(is_circuit).map(|line| format!("{line}\n")).collect()
}

#[track_caller]
pub fn column(report: &Report, name: &str) -> Vec<C64> {
    let trace = report.trace(name).unwrap_or_else(|| panic!("no trace {name}"));
    (0..trace.re.len()).map(|point| trace.at(point)).collect()
}

#[track_caller]
pub fn value(report: &Report, name: &str) -> f64 {
    report.value(name).unwrap_or_else(|| panic!("no value {name}"))
}

/// Checks a trace of the first result against a function of s = jω, to a share of the function's peak.
#[track_caller]
pub fn assert_follows(report: &Report, name: &str, tolerance: f64, expected: impl Fn(C64) -> C64) {
    let expected: Vec<C64> =
        report.results[0].axis.values.iter().map(|&hertz| expected(C64::new(0.0, TAU * hertz))).collect();
    assert_traces_agree(&column(report, name), &expected, tolerance, name);
}

#[track_caller]
pub fn assert_traces_agree(got: &[C64], expected: &[C64], tolerance: f64, context: &str) {
    assert_eq!(got.len(), expected.len(), "{context}");
    let peak = expected.iter().map(|value| value.norm()).fold(0.0, f64::max);
    for (point, (got, expected)) in got.iter().zip(expected).enumerate() {
        assert!(
            (got - expected).norm() <= tolerance * peak,
            "{context}, point {point}: got {got}, expected {expected}"
        );
    }
}

#[track_caller]
pub fn assert_near(got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance, "got {got}, expected {expected} ± {tolerance}");
}

pub fn seeded(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Numbers in full precision, with spaces between.
pub fn spaced(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(|value| format!("{value:e} ")).collect()
}
