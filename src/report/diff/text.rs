//! A diff as text. Each line that differs begins with `+`, `-` or `~`, so that colour only repeats it.

use std::fmt;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use crate::compare::{Change, Comparison, Diff, ResultChange, Status, TraceChange, UNREMARKABLE, ValueChange};
use crate::source::{count, engineering, printable, significant};

/// One parameter can move a whole array, and a `.step` can give thousands of results. JSON lists them all.
const MOST_MOVES: usize = 24;
const MOST_RESULTS: usize = 24;
const BOLD: Style = Style::new().bold();

impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut plain = anstream::StripStream::new(Vec::new());
        write_text(self, &mut plain).map_err(|_| fmt::Error)?;
        f.write_str(String::from_utf8_lossy(&plain.into_inner()).trim_start())
    }
}

pub fn write_heading([old, new]: [&str; 2], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{BOLD}--- {}{BOLD:#}\n{BOLD}+++ {}{BOLD:#}", printable(old), printable(new))
}

pub fn write_text(diff: &Diff, out: &mut dyn Write) -> io::Result<()> {
    if let Some(changes) = &diff.circuit {
        write_circuit(changes, out)?;
    }
    diff.results.iter().try_for_each(|results| write_results(results, "Results", out))
}

/// The hunks of a comparison of plain text.
pub fn write_lines(hunks: &str, out: &mut dyn Write) -> io::Result<()> {
    hunks.lines().try_for_each(|line| {
        let (_, style) = mark(match line.as_bytes().first() {
            Some(b'+') => Status::Added,
            Some(b'-') => Status::Removed,
            _ => Status::Same,
        });
        writeln!(out, "{style}{}{style:#}", printable(line))
    })
}

fn mark(status: Status) -> (char, Style) {
    match status {
        Status::Same => (' ', Style::new()),
        Status::Added => ('+', AnsiColor::Green.on_default()),
        Status::Removed => ('-', AnsiColor::Red.on_default()),
        Status::Changed | Status::Incomparable | Status::Undefined => ('~', AnsiColor::Yellow.on_default()),
    }
}

fn line(out: &mut dyn Write, depth: usize, status: Status, text: &str) -> io::Result<()> {
    let (sign, style) = mark(status);
    writeln!(out, "{:1$}{style}{sign} {2}{style:#}", "", 2 * depth, printable(text.trim_end()))
}

fn write_circuit(changes: &[Change], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "\n{BOLD}Circuit{BOLD:#}{}", if changes.is_empty() { ": the same" } else { "" })?;
    for change in changes {
        line(out, 1, change.status, &change.describe())?;
        change.moves.iter().take(MOST_MOVES).try_for_each(|moved| line(out, 3, moved.status, &moved.describe()))?;
        if change.moves.len() > MOST_MOVES {
            line(out, 3, Status::Same, &format!("and {} more", change.moves.len() - MOST_MOVES))?;
        }
    }
    Ok(())
}

pub fn write_results(comparison: &Comparison, heading: &str, out: &mut dyn Write) -> io::Result<()> {
    let results = &comparison.results;
    if comparison.is_same() {
        return writeln!(out, "\n{BOLD}{heading}{BOLD:#}: {}", describe_sameness(results));
    }
    writeln!(out, "\n{BOLD}{heading}{BOLD:#}")?;
    let (same, different): (Vec<_>, Vec<_>) = results.iter().partition(|result| result.status == Status::Same);
    different.iter().take(MOST_RESULTS).try_for_each(|result| write_result(result, out))?;
    if different.len() > MOST_RESULTS {
        line(out, 1, Status::Changed, &format!("and {} more", different.len() - MOST_RESULTS))?;
    }
    match same.as_slice() {
        [] => Ok(()),
        [only] => line(out, 1, Status::Same, &format!("{}: the same", only.identity.title())),
        _ => line(out, 1, Status::Same, &format!("{}: the same", count(same.len(), "other result"))),
    }
}

fn describe_sameness(results: &[ResultChange]) -> String {
    let traces = results.iter().flat_map(|result| result.traces.iter().map(move |trace| (trace, result)));
    let moved = traces.filter(|(trace, _)| trace.share_of_peak > UNREMARKABLE);
    match moved.max_by(|(a, _), (b, _)| a.share_of_peak.total_cmp(&b.share_of_peak)) {
        _ if results.is_empty() => "none, since there is no analysis".into(),
        None => "the same".into(),
        Some((trace, result)) => {
            format!("the same within the tolerance; {}", printable(&describe_trace(trace, result)))
        }
    }
}

fn write_result(result: &ResultChange, out: &mut dyn Write) -> io::Result<()> {
    line(out, 1, result.status, &result.identity.title())?;
    if let Some(change) = result.grid_change() {
        line(out, 3, Status::Changed, &change)?;
    }
    write_values(&result.values, out)?;
    result.traces.iter().try_for_each(|trace| line(out, 3, trace.status, &describe_trace(trace, result)))
}

fn describe_trace(trace: &TraceChange, result: &ResultChange) -> String {
    format!("{} {}", trace.name, trace.describe(&result.grid))
}

fn write_values(values: &[ValueChange], out: &mut dyn Write) -> io::Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    let cells = |value: &ValueChange| {
        let [old, new] = value.sides();
        (value.status, [value.name.clone(), old, new, describe_step(value)])
    };
    let header = (Status::Same, ["", "old", "new", "change"].map(String::from));
    let rows: Vec<_> = std::iter::once(header).chain(values.iter().map(cells)).collect();
    // A name may be longer than any width that the formatter takes.
    let width = |column: usize| rows.iter().map(|(_, row)| row[column].chars().count()).max().unwrap_or(0).min(80);
    let [a, b, c] = [0, 1, 2].map(width);
    rows.iter().try_for_each(|(status, [name, old, new, step])| {
        line(out, 3, *status, &format!("{name:a$}  {old:b$}  {new:c$}  {step}"))
    })
}

fn describe_step(value: &ValueChange) -> String {
    let Some(step) = value.new.zip(value.old).map(|(new, old)| new - old) else { return String::new() };
    let sign = if step > 0.0 { "+" } else { "" };
    match value.unit.as_str() {
        _ if value.status != Status::Changed || !step.is_finite() => String::new(),
        "%" => format!("{sign}{} points", significant(step, 4)),
        "dBi" => format!("{sign}{} dB", significant(step, 4)),
        unit => format!("{sign}{}", engineering(step, 4, unit)),
    }
}
