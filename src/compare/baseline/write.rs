//! A baseline becomes text.

use std::borrow::Cow;
use std::fmt::{self, Write};

use num_complex::Complex64 as C64;

use super::{Baseline, FORMAT, SIGNATURE};
use crate::compare::digest::{Digest, Section};
use crate::compare::rule::Form;
use crate::source::significant;

/// Grids and steps are compared far more closely than results.
const GRID_DIGITS: usize = 12;

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{SIGNATURE} {FORMAT}\n# Written by `farspice test --accept`.\ndigits {}", self.digits)?;
        self.sections.iter().try_for_each(|section| write_section(f, section, self.digits))?;
        writeln!(f, "\nend")
    }
}

fn write_section(f: &mut impl Write, section: &Section, digits: usize) -> fmt::Result {
    let Section { identity, grid, values, traces } = section;
    write!(f, "\nresult {}", identity.kind.name())?;
    if !identity.label.is_empty() {
        write!(f, " {}", word(&identity.label))?;
    }
    for (name, value) in &identity.step {
        write!(f, "\nstep {} {}", word(name), significant(*value, GRID_DIGITS))?;
    }
    let [from, to, checksum] = [grid.from, grid.to, grid.checksum].map(|number| significant(number, GRID_DIGITS));
    let (name, unit) = (word(&grid.name), word(&grid.unit));
    writeln!(f, "\naxis {name} {unit} points {} from {from} to {to} checksum {checksum}", grid.points)?;
    for value in values {
        // In a level or an angle it is the decimals that count, and up to four digits stand before them.
        let extra = if value.unit.starts_with("dB") || value.unit == "deg" { 2 } else { 0 };
        writeln!(f, "value {} {} {}", word(&value.name), significant(value.value, digits + extra), word(&value.unit))?;
    }
    traces.iter().try_for_each(|trace| write_trace(f, trace, &grid.name, digits))
}

fn write_trace(f: &mut impl Write, trace: &Digest, axis: &str, digits: usize) -> fmt::Result {
    let form = trace.form;
    writeln!(f, "\ntrace {} {} block {}", word(&trace.key), word(&trace.unit), trace.block)?;
    let mut header = vec![word(axis).into_owned()];
    header.extend(form.columns().iter().chain(block_columns(form, trace.block)).map(|&column| column.into()));
    write_row(f, &header, digits)?;
    let (size, sum) = statistics_forms(form);
    for (index, row) in trace.rows.iter().enumerate() {
        let mut cells = vec![significant(row.at, GRID_DIGITS)];
        push_cells(&mut cells, form, row.value, digits);
        if let Some(block) = trace.blocks.get(index) {
            push_cells(&mut cells, size, block.least.into(), digits);
            push_cells(&mut cells, size, block.greatest.into(), digits);
            push_cells(&mut cells, sum, block.checksum, digits);
            if block.gaps != 0 {
                cells.push(format!("gaps {}", block.gaps));
            }
        }
        write_row(f, &cells, digits)?;
    }
    Ok(())
}

pub fn block_columns(form: Form, block: usize) -> &'static [&'static str] {
    match block {
        1 => &[],
        _ if form.is_real() => &["min", "max", "checksum"],
        _ => &["min", "max", "checksum.re", "checksum.im"],
    }
}

/// The forms of a block's extremes, and of its checksum.
pub fn statistics_forms(form: Form) -> (Form, Form) {
    (if form.is_level() { Form::Level } else { Form::Real }, if form.is_real() { Form::Real } else { Form::Complex })
}

fn push_cells(cells: &mut Vec<String>, form: Form, value: C64, digits: usize) {
    let negligible = value.norm() * 0.1f64.powi(digits as i32 + 1);
    let cell = |(column, number): (&&str, f64)| match *column {
        "dB" | "deg" if number.is_finite() => {
            let text = format!("{number:.*}", digits - 2);
            match text.trim_end_matches('0').trim_end_matches('.') {
                "-0" => "0".into(),
                "-180" if *column == "deg" => "180".into(),
                text => text.into(),
            }
        }
        // The imaginary part of a real voltage is noise, which differs from machine to machine.
        "re" | "im" if value.is_finite() && number.abs() < negligible => "0".into(),
        _ => significant(number, digits),
    };
    cells.extend(form.columns().iter().zip(form.split(value)).map(cell));
}

/// Columns of a fixed width, so that a change to one row never moves another.
fn write_row(f: &mut impl Write, cells: &[String], digits: usize) -> fmt::Result {
    let mut line = String::new();
    cells.iter().try_for_each(|cell| write!(line, " {cell:<0$}", digits + 5))?;
    writeln!(f, " {}", line.trim_end())
}

/// Text as one word: `-` if it is empty, and a JSON string if it needs quotes.
fn word(text: &str) -> Cow<'_, str> {
    match text {
        "" => "-".into(),
        _ if text == "-"
            || text.starts_with('#')
            || text.contains(|c: char| c.is_whitespace() || c.is_control() || c == '"') =>
        {
            serde_json::Value::from(text).to_string().into()
        }
        _ => text.into(),
    }
}
