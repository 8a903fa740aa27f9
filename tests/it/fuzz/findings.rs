//! Inputs that once made a fuzz target panic or hang.

use super::targets::{Sample, TARGETS};

/// All messages that a file earns.
fn messages(target: &str, name: &str, content: &str) -> String {
    let target = TARGETS.iter().find(|each| each.name == target).unwrap();
    let found = (target.exercise)(&Sample { name: name.into(), content: content.into() });
    found.into_iter().map(|diagnostic| diagnostic.message + "\n").collect()
}

#[test]
fn a_drive_far_longer_than_its_band_can_hold_is_refused() {
    let drive = format!("0,0\n1e-10,1\n2e-10,0\n{}", "10,0\n".repeat(5000));
    assert!(messages("waveform", "drive.csv", &drive).contains("too long for the band"));
}

#[test]
fn a_baseline_quotes_a_name_that_looks_like_a_comment() {
    let text = "farspice baseline 1\ndigits 9\nresult ac\naxis # - points 1 from 1 to 1 checksum 1\nend\n";
    assert!(farspice::Baseline::parse("odd", text).unwrap().to_string().contains("axis \"#\""));
}
