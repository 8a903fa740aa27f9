//! Redraws the figures and Table V of Ziolkowski and Jin (2008) from the netlists. See `docs/paper.md`.
//!
//!     cargo run --release --example paper_figures -- FOLDER

mod arrays;

use std::error::Error;
use std::f64::consts::TAU;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::ExitCode;

use arrays::{Array, EIGHT, TEN, analyse, pulse};
use farspice::{Complex64, Format, Report};

type Fallible<T> = Result<T, Box<dyn Error>>;
/// Named results that share their plots.
type Figure = Vec<(&'static str, Report)>;

/// The point, in metres behind the origin, to which the ten-element array's cells align the phases.
const REFERENCE_POINT: f64 = 0.239;

fn main() -> ExitCode {
    match redraw(std::env::args_os().nth(1).map_or("paper-figures".into(), PathBuf::from)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

fn redraw(folder: PathBuf) -> Fallible<()> {
    fs::create_dir_all(&folder).map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    let patterns = ".pattern freq=[2.04g 3.59g 4.5g] cut=e theta=90 phi=270";
    let figures = [
        (1, "The drive and its spectrum", drive()?),
        (2, "The ideal pulse, from 1 to 4 GHz", vec![("", waveforms(EIGHT.bare, &["ideal"])?)]),
        (7, "Eight elements with perfect phases", pulses(&[("bare", EIGHT.bare)], "aligned", "fidelity_aligned")?),
        (8, "Eight elements, without and with cells", radiated(&EIGHT)?),
        (9, "Ten elements, without and with cells", radiated(&TEN)?),
        (11, "The match of ten elements, against 73 Ω", compared(".ac lin 801 0.5g 4.5g\n.print ac db(gamma(I1,73))")?),
        (12, "Ten elements: phases against the linear target", phases()?),
        (14, "E-plane patterns of ten elements", compared(patterns)?),
        (15, "The phase centre of ten elements", phase_centres()?),
    ];
    for (number, title, mut figure) in figures {
        for (_, report) in &mut figure {
            // Only the curves are wanted.
            (report.title, report.antenna) = (format!("Fig. {number}. {title}"), None);
            report.results.iter_mut().for_each(|outcome| outcome.values.clear());
        }
        let variants: Vec<_> = figure.iter().map(|(name, report)| (*name, report)).collect();
        let path = folder.join(format!("fig{number:02}.svg"));
        farspice::overlay(&variants, "", Format::Svg, &mut File::create(&path)?)?;
        println!("{}", path.display());
    }
    let (path, table) = (folder.join("table5.md"), table_v()?);
    fs::write(&path, &table)?;
    print!("{}\n\n{table}", path.display());
    Ok(())
}

/// The ten-element array, without and with its cells.
fn both(run: impl Fn(&str) -> Fallible<Report>) -> Fallible<Figure> {
    Ok(vec![("bare", run(TEN.bare)?), ("with cells", run(TEN.with_cells)?)])
}

fn compared(cards: &str) -> Fallible<Figure> {
    both(|netlist| Ok(analyse(netlist, cards)?))
}

/// Some traces of a netlist's pulse.
fn waveforms(netlist: &str, traces: &[&str]) -> Fallible<Report> {
    let mut report = pulse(netlist, "tstart=-1n tstop=4n")?;
    report.results[0].traces.retain(|trace| traces.contains(&trace.name.as_str()));
    Ok(report)
}

/// Each pulse over the ideal one, side by side, with the fidelity of this name in its title.
fn pulses(netlists: &[(&str, &str)], trace: &str, fidelity: &str) -> Fallible<Figure> {
    let mut all = Report::default();
    for (name, netlist) in netlists {
        let mut outcome = waveforms(netlist, &["ideal", trace])?.results.remove(0);
        outcome.label = format!("{name}: fidelity {:.2}%", outcome.value(fidelity).ok_or("no fidelity")?);
        all.results.push(outcome);
    }
    Ok(vec![("", all)])
}

fn radiated(array: &Array) -> Fallible<Figure> {
    pulses(&[("bare", array.bare), ("with cells", array.with_cells)], "radiated", "fidelity")
}

/// A report of one curve, given the names and units of x and y.
fn curve(x: (&str, &str, Vec<f64>), y: (&str, &str, Vec<f64>)) -> Fallible<Report> {
    let mut report = analyse("blank\nI1 0 a AC 1\nR1 a 0 1", ".ac list 1\n.print ac re(v(a))")?;
    let (axis, trace) = report.results.first_mut().map(|it| (&mut it.axis, &mut it.traces[0])).ok_or("no sweep")?;
    (axis.name, axis.unit, axis.values) = (x.0.into(), x.1.into(), x.2);
    (trace.name, trace.unit, trace.re) = (y.0.into(), y.1.into(), y.2);
    Ok(report)
}

/// The drive in a band so wide that nothing is cut, and its Fourier transform.
fn drive() -> Fallible<Figure> {
    let card = ".pulse I1 shape=dgauss width=106.1p fmin=0 fmax=20g tstart=-0.5n tstop=0.5n probe=[v(a)]";
    let mut report = analyse("load\nI1 0 a AC 1\nR1 a 0 1", card)?;
    let outcome = &mut report.results[0];
    outcome.traces.retain(|trace| trace.name == "drive");
    let size = |hertz: &f64| {
        let samples = outcome.axis.values.iter().zip(&outcome.traces[0].re);
        samples.map(|(time, value)| value * Complex64::cis(-TAU * hertz * time)).sum::<Complex64>().norm()
    };
    let frequencies: Vec<f64> = (0..=200).map(|step| f64::from(step) * 50e6).collect();
    let peak = frequencies.iter().map(size).fold(0.0, f64::max);
    let spectrum = frequencies.iter().map(|hertz| size(hertz) / peak).collect();
    report.results.extend(curve(("freq", "Hz", frequencies), ("spectrum over its peak", "", spectrum))?.results);
    Ok(vec![("", report)])
}

fn phases() -> Fallible<Figure> {
    both(|netlist| {
        let errors = TEN.at_each_dipole(netlist, |dipole| format!("phase_error({dipole},90,270,{REFERENCE_POINT})"))?;
        let dipoles = (1..=errors.len()).map(|number| number as f64).collect();
        curve(("dipole, at its dominant frequency", "", dipoles), ("phase less the target", "deg", errors))
    })
}

fn phase_centres() -> Fallible<Figure> {
    let mut figure = compared(".ac lin 601 1.723g 4.06g\n.print ac phasecenter(90,270)")?;
    let mut fixed = figure[0].1.clone();
    fixed.results[0].traces[0].re.fill(REFERENCE_POINT);
    figure.push(("reference point", fixed));
    Ok(figure)
}

fn table_v() -> Fallible<String> {
    let mut table =
        "| Elements | Dipole | Paper (GHz) | Ours (GHz) | Paper (rad) | Ours (rad) |\n|---|---|---|---|---|---|\n"
            .to_owned();
    for array in [EIGHT, TEN] {
        let elements = array.table_v.len();
        for (dipole, (&(frequency, shift), ours)) in (1..).zip(array.table_v.iter().zip(array.recomputed()?)) {
            // A phase is known only up to whole turns, so ours is given in the paper's turn.
            let our_shift = ours.1 + TAU * ((shift - ours.1) / TAU).round();
            table +=
                &format!("| {elements} | {dipole} | {frequency:.2} | {:.2} | {shift:.3} | {our_shift:.3} |\n", ours.0);
        }
    }
    Ok(table)
}
