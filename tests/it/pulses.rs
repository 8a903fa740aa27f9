//! `.pulse` against waveforms that are known in time.

use std::f64::consts::TAU;

use farspice::Report;

use crate::solve::*;
use crate::support::Folder;

const MATCHED: &str = "V1 s 0 AC 2\nR1 s a 50\nR2 b 0 50\n";

#[track_caller]
fn assert_waveform(report: &Report, name: &str, tolerance: f64, expected: impl Fn(f64) -> f64) {
    let expected: Vec<C64> = report.results[0].axis.values.iter().map(|&time| expected(time).into()).collect();
    assert_traces_agree(&column(report, name), &expected, tolerance, name);
}

#[test]
fn each_shape_arrives_through_a_line_whole_and_late() {
    let bell = |u: f64| (-u * u).exp();
    let shapes: [(&str, &dyn Fn(f64) -> f64); 4] = [
        ("shape=gauss", &bell),
        ("shape=dgauss", &|u| -u * bell(u) * (2.0 * 1.0_f64.exp()).sqrt()),
        ("shape=dgauss order=2", &|u| (2.0 * u * u - 1.0) * bell(u)),
        ("shape=mgauss fc=300g", &|u| (TAU * 30.0 * u).cos() * bell(u)),
    ];
    for ((shape, expected), delay) in shapes.into_iter().zip([1e-9, 2.5e-7, 3e-9, 1.234e-9]) {
        let report = run(&format!("{MATCHED}T1 a 0 b 0 z0=50 td={delay}\n.pulse V1 {shape} width=100p probe=[v(b)]"));
        assert_eq!(warnings(&report), "");
        assert_waveform(&report, "drive", 1e-5, |time| 2.0 * expected(time / 1e-10));
        assert_waveform(&report, "v(b)", 1e-5, |time| expected((time - delay) / 1e-10));
        assert_near(value(&report, "fidelity"), 100.0, 1e-6);
        assert_near(value(&report, "peak"), 1.0, 1e-5);
        assert_near(value(&report, "delay"), delay, 1e-16);
    }
}

#[test]
fn a_slow_tail_agrees_with_a_convolution_in_time() {
    let report = run(
        "V1 a 0 AC 1\nR1 a b 1k\nC1 b 0 20p\n.pulse V1 shape=gauss width=100p tstart=-1n tstop=50n tstep=0.25n\n.print pulse v(b)",
    );
    assert_waveform(&report, "v(b)", 1e-3, |time| {
        let (from, step) = (-6e-10, (time.min(6e-10) + 6e-10).max(0.0) / 2000.0);
        let at = |index: i32| from + step * (f64::from(index) + 0.5);
        (0..2000).map(|index| (-(at(index) / 1e-10).powi(2) - (time - at(index)) / 2e-8).exp() * step / 2e-8).sum()
    });
}

#[test]
fn a_short_dipole_radiates_the_ideal_pulse_and_its_sign_counts() {
    let pulse = "len=1mm radius=1u y=-0.3\n.pulse I1 width=106.1p fmin=1g fmax=4g theta=90 phi=270";
    let (upright, reversed) =
        (run(&format!("I1 0 a AC 1\nXd a 0 dipole {pulse}")), run(&format!("I1 0 a AC 1\nXd 0 a dipole {pulse}")));
    assert_near(value(&upright, "fidelity"), 100.0, 1e-4);
    assert_near(value(&upright, "delay"), -0.3 / LIGHT_SPEED, 1e-15);
    assert_traces_agree(&column(&upright, "ideal"), &column(&upright, "radiated"), 1e-3, "ideal");
    assert_near(value(&reversed, "fidelity_abs"), 100.0, 1e-4);
    assert!(value(&reversed, "fidelity") < 85.0);
}

#[test]
fn a_sharp_resonance_is_settled_to_the_integral_on_a_very_fine_grid() {
    let circuit = "V1 s 0 AC 1\nR1 s b 50\nL1 b c 2u\nC1 c 0 2.03f\n";
    let settled = value(&run(&format!("{circuit}.pulse V1 width=106.1p fmin=1g fmax=4g probe=[v(b)]")), "fidelity");
    // The notch delays nothing, so the correlation peaks at no lag.
    let (mut overlap, mut own, mut drive) = (0.0, 0.0, 0.0);
    for step in 0..600_000 {
        let omega = TAU * (1e9 + 5e3 * (f64::from(step) + 0.5));
        let (weight, reactance) =
            ((omega * (-(omega * 106.1e-12 / 2.0).powi(2)).exp()).powi(2), omega * 2e-6 - 1.0 / (omega * 2.03e-15));
        let response = C64::new(0.0, reactance) / C64::new(50.0, reactance);
        (overlap, own, drive) = (overlap + weight * response.re, own + weight * response.norm_sqr(), drive + weight);
    }
    assert_near(settled, 100.0 * overlap / (own * drive).sqrt(), 0.02);
}

#[test]
fn a_tapered_window_rings_less() {
    let tail = |window: &str| {
        let report =
            run(&format!("{MATCHED}R3 a b 0\n.pulse V1 width=106.1p fmin=1g fmax=4g {window} tstart=3n tstop=5n"));
        column(&report, "drive").iter().map(|sample| sample.re.abs()).fold(0.0, f64::max)
    };
    for window in ["window=hann", "window=blackman", "window=tukey taper=0.8", "window=hamming"] {
        assert!(tail(window) < tail("") / 8.0, "{window}");
    }
}

#[test]
fn a_drive_or_a_reference_from_a_file_equals_the_formula() {
    let sample = |step: i32| (f64::from(step) * 1e-12 + 7e-10, f64::from(step) / 106.1);
    let rows: String =
        (-500..=500).map(sample).map(|(time, u)| format!("{time:e},{:e}\n", -3.0 * u * (-u * u).exp())).collect();
    let folder = Folder::new();
    folder.write("plain.csv", &rows).write(
        "sheet.csv",
        format!("\u{feff}t;v\r\n{}", rows.replace(',', ";").replace('.', ",").replace('\n', "\r\n")),
    );
    let figures = |options: &str| {
        folder.write(
            "a.cir",
            format!("t\n{}.pulse I1 {options} fmin=1g fmax=4g theta=90 phi=270\n", shipped_circuit("lpda8")),
        );
        let results = folder.farspice(&["run", "a.cir", "--format", "json"]).expect(0).json();
        ["fidelity", "peak"].map(|name| results["results"][0]["values"][name].as_f64().unwrap())
    };
    assert_eq!(figures("file=plain.csv"), figures("file=\"sheet.csv\""));
    for (from_file, by_formula) in
        [("file=plain.csv", "width=106.1p"), ("width=106.1p reference=plain.csv", "width=106.1p reference=drive")]
    {
        figures(from_file)
            .into_iter()
            .zip(figures(by_formula))
            .for_each(|(got, expected)| assert_near(got, expected, 0.01));
    }
}

#[test]
fn a_slanted_wire_is_judged_in_its_own_polarisation() {
    let figures = |end: &str| {
        let report = run(&format!(
            "V1 a 0 AC 1\nXw wire {end} radius=0.2mm\nXf a 0 feed wire=Xw\n.pulse V1 width=106.1p fmin=1g fmax=4g theta=90 phi=0"
        ));
        ["fidelity_abs", "peak"].map(|name| value(&report, name))
    };
    for end in ["y2=5cm", "y2=3cm z2=4cm"] {
        figures(end)
            .into_iter()
            .zip(figures("z2=5cm"))
            .for_each(|(got, expected)| assert_near(got, expected, 1e-5 * expected));
    }
}

#[test]
fn a_null_has_no_fidelity_and_says_so() {
    let report = run("I1 0 a AC 1\nXd a 0 dipole len=5cm radius=1mm\n.pulse I1 width=100p theta=0 phi=0");
    assert!(
        value(&report, "fidelity").is_nan()
            && value(&report, "peak") == 0.0
            && warnings(&report).contains("no pulse arrives")
    );
}

#[test]
fn a_window_does_not_jump_where_the_band_reaches_zero() {
    let peak = |options: &str| {
        value(&run(&format!("V1 a 0 AC 1\nR1 a 0 1\n.pulse V1 width=1n window=hann probe=[v(a)] {options}")), "peak")
    };
    assert_near(peak("shape=mgauss fc=1.19g"), peak("shape=mgauss fc=1.2g"), 0.01);
    assert_near(peak("shape=gauss fmin=1 fmax=1g"), peak("shape=gauss fmin=0 fmax=1g"), 1e-4);
}

#[test]
fn a_faint_endless_tail_settles() {
    let report = run("V1 a 0 AC 1\nC1 a b 1u\nR1 b 0 1k\n.pulse V1 shape=gauss width=1n probe=[v(b)]");
    assert_eq!(warnings(&report), "");
    assert_near(value(&report, "peak"), 1.0, 5e-4);
    assert!(refusal("V1 a 0 AC 1\nR1 a 0 1\n.pulse V1 width=1n probe=[v(a)+1]").contains("has no waveform"));
}

#[test]
fn a_sharp_dominant_frequency_is_that_of_a_fine_sweep() {
    let array = shipped_circuit("lpda8").replace("RL f8 0 73", "Ts f8 0 0 0 z0=77 len=0.3");
    let sweep = ".ac lin 15001 1g 4g\n.meas ac top max_at mag(element(xd8,90,270))";
    let report = run(&format!("{array}{sweep}\n.pulse I1 width=106.1p fmin=1g fmax=4g theta=90 phi=270 window=hann"));
    assert_near(value(&report, "dominant(xd8)"), value(&report, "top"), 1e6);
}
