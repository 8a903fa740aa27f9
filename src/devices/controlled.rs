//! E, F, G and H in all their linear spellings. The output is a voltage across the pins, or a current that flows into
//! the first pin and through the source.

use num_complex::Complex64 as C64;

use super::behavioural::{read_laplace, read_terms, transfer_function};
use super::parameter::COPIES;
use super::transfer::polynomial;
use super::{Kind, Parameter, Part, PartCard, Sense, Stamper};
use crate::netlist::{Cursor, Formula};
use crate::source::{Fallible, Fault};

pub static GAIN: Parameter = Parameter::new(&["gain"], "", "the output over the control").or(1.0).by_frequency();

const VOLTAGE_OUTPUT: Kind =
    Kind { parameters: &[&GAIN, &COPIES], has_own_current: true, read, stamp: stamp_voltage, ..Kind::BASE };
const CURRENT_OUTPUT: Kind = Kind { has_own_current: false, stamp: stamp_current, ..VOLTAGE_OUTPUT };

pub static VOLTAGE_BY_VOLTAGE: Kind =
    Kind { name: "voltage-controlled voltage source", letter: 'e', usage: "Ename n+ n- c+ c- gain", ..VOLTAGE_OUTPUT };
pub static CURRENT_BY_CURRENT: Kind =
    Kind { name: "current-controlled current source", letter: 'f', usage: "Fname n+ n- Vsense gain", ..CURRENT_OUTPUT };
pub static CURRENT_BY_VOLTAGE: Kind =
    Kind { name: "voltage-controlled current source", letter: 'g', usage: "Gname n+ n- c+ c- gain", ..CURRENT_OUTPUT };
pub static VOLTAGE_BY_CURRENT: Kind =
    Kind { name: "current-controlled voltage source", letter: 'h', usage: "Hname n+ n- Vsense gain", ..VOLTAGE_OUTPUT };

pub fn stamp_voltage(part: &Part, stamper: &mut Stamper) -> Fallible<()> {
    let current = stamper.current();
    stamper.branch(part.port(0), current);
    add_controls(part, stamper, current, -1.0);
    Ok(())
}

fn stamp_current(part: &Part, stamper: &mut Stamper) -> Fallible<()> {
    add_controls(part, stamper, part.port(0), 1.0);
    Ok(())
}

fn add_controls(part: &Part, stamper: &mut Stamper, row: super::Pair, sign: f64) {
    for (sense, factor) in part.controls() {
        let (column, copies) = match *sense {
            Sense::Voltage(across) => (across, 1.0),
            Sense::Current(link) => {
                let (sensed, current) = stamper.linked(part.links()[link].part);
                (current, sensed.own_copies())
            }
        };
        let gain = stamper.gain(factor.clone() * part.formula(&GAIN));
        stamper.add(row, column, gain.times(sign * copies));
    }
}

pub fn nonlinear(what: &str) -> Fault {
    Fault::new(format!("{what} is not linear"))
        .hint("the solver is linear; replace the source by its small-signal gain at the bias point")
}

fn read(card: &mut PartCard) -> Fallible<()> {
    card.cursor.keyword(&["vcvs", "vccs", "ccvs", "cccs"]);
    if let Some(form) = hspice_form(card) {
        return read_hspice_form(card, form);
    }
    // These words are node names unless an expression follows.
    let mut ahead = card.cursor.clone();
    let form = ahead.keyword(&["poly", "value", "vol", "cur", "laplace", "freq", "table", "chebyshev"]);
    let next = ahead.rest().trim_ascii_start();
    let opens = next.starts_with(['=', '{', '\'', '(']) || next.starts_with("v(") || next.starts_with("i(");
    let is_form = opens || (form == Some("laplace") && ahead.rest().contains('/'));
    let Some(form) = form.filter(|_| is_form) else { return read_plain(card) };
    card.cursor = ahead;
    card.cursor.eat("=");
    match form {
        "poly" => read_polynomial(card),
        "value" | "vol" | "cur" => read_terms(card, Cursor::expr).and_then(|()| read_laplace(card)),
        "laplace" if opens => {
            read_terms(card, Cursor::enclosed)?;
            card.cursor.eat("=");
            let transfer = card.cursor.expr()?;
            transfer_function(card, &transfer)?;
            read_laplace(card)
        }
        "laplace" => read_coefficients(card),
        "freq" => read_terms(card, Cursor::enclosed).and_then(|()| read_response(card)),
        "table" => Err(nonlinear("a `TABLE` source")),
        _ => Err(Fault::new("a `CHEBYSHEV` source is not supported").hint("write its response with `LAPLACE`")),
    }
}

/// Moves past one of HSPICE's keywords. It is a node's name unless two nodes and more follow it.
fn hspice_form<'a>(card: &mut PartCard<'a, '_>) -> Option<&'a str> {
    let mut ahead = card.cursor.clone();
    let form = ahead.keyword(&["delay", "freq", "pole", "opamp", "transformer", "vcr", "vccap", "pwl", "foster"])?;
    let fields = ahead.clone().fields().ok()?;
    let free: Vec<_> = fields.all().iter().filter(|field| field.key.is_none()).collect();
    let is_form = match free[..] {
        [first, ..] if !first.is_word() || ahead.rest().trim_ascii_start().starts_with("v(") => false,
        [_, gain] => fields.has("td") || (gain.value.text == "0" && form == "opamp"),
        _ => free.len() > 2,
    };
    is_form.then(|| card.cursor = ahead).map(|()| form)
}

fn read_hspice_form(card: &mut PartCard, form: &str) -> Fallible<()> {
    if !matches!(form, "delay" | "freq") {
        return Err(Fault::new(format!("HSPICE's `{}` source is not supported", form.to_uppercase()))
            .hint("give it a plain gain, or write its response with `LAPLACE`"));
    }
    let sense = read_sense(card)?;
    card.part.extra_mut().controls.push((sense, 1.0.into()));
    if form == "freq" {
        return read_response(card);
    }
    read_laplace(card)?;
    let seconds = card.fields.named("td").ok_or_else(|| Fault::new("this delay has no `td=`").hint("as in `td=1n`"))?;
    let response = delay(Formula::Frequency, card.real(&seconds)?);
    card.part.extra_mut().formulas.push((&GAIN, response));
    Ok(())
}

/// exp(−jωτ)
fn delay(hertz: Formula, seconds: f64) -> Formula {
    (hertz * Formula::Constant(C64::new(0.0, -std::f64::consts::TAU * seconds))).then("exp")
}

fn read_sense(card: &mut PartCard) -> Fallible<Sense> {
    if matches!(card.part.kind.letter, 'e' | 'g') {
        return card.node_pair().map(Sense::Voltage);
    }
    let name = card.label("the part whose current controls this one")?;
    Ok(Sense::Current(card.link(name)))
}

fn read_plain(card: &mut PartCard) -> Fallible<()> {
    let sense = read_sense(card)?;
    card.part.extra_mut().controls.push((sense, 1.0.into()));
    // LTspice puts these after the control, with or without `=`.
    let mut ahead = card.cursor.clone();
    if let Some(form) = ahead.keyword(&["laplace", "freq", "value"]).filter(|_| !ahead.is_done()) {
        ahead.eat("=");
        card.cursor = ahead;
        if form == "freq" {
            return read_response(card);
        }
        let transfer = card.cursor.assigned_value()?;
        transfer_function(card, &transfer)?;
        return read_laplace(card);
    }
    if card.cursor.clone().fields().is_ok_and(|fields| fields.has("table")) || card.cursor.rest().contains("table=") {
        return Err(nonlinear("a `table=` source"));
    }
    card.read_fields()?;
    if !(card.fields.peek().is_some() || card.fields.has("gain") || card.fields.has("laplace")) {
        return Err(Fault::new("this source has no gain").hint(card.part.kind.form()));
    }
    card.assign_positional(&GAIN)?;
    read_laplace(card)
}

/// `POLY(n) controls p0 p1 …`
fn read_polynomial(card: &mut PartCard) -> Fallible<()> {
    let order = card.cursor.enclosed()?;
    let count = card.scope.real(&order)?;
    if !(1.0..=1e4).contains(&count) || count.fract() != 0.0 {
        return Err(Fault::at(order.span, "`POLY` takes the number of its controls").hint("as in `POLY(1)`"));
    }
    let senses = (0..count as usize).map(|_| read_sense(card)).collect::<Fallible<Vec<_>>>()?;
    card.read_fields()?;
    let mut coefficients = Vec::new();
    while let Some(field) = card.fields.positional() {
        coefficients.push(card.real(&field)?);
    }
    match coefficients.len() {
        0 => {
            return Err(
                Fault::new("this polynomial has no coefficients").hint("the offset comes first, then the gains")
            );
        }
        // As in SPICE 2, a lone coefficient of one control is the gain.
        1 if senses.len() == 1 => coefficients.insert(0, 0.0),
        _ => {}
    }
    if coefficients.iter().skip(1 + senses.len()).any(|&higher| higher != 0.0) {
        return Err(nonlinear("a polynomial with products or powers"));
    }
    card.part.extra_mut().controls =
        senses.into_iter().zip(coefficients[1..].iter().map(|&gain| gain.into())).collect();
    card.ignore(&["ic"]);
    Ok(())
}

/// HSPICE's `LAPLACE c+ c- k0 k1 … / d0 d1 …`, with rising powers of s.
fn read_coefficients(card: &mut PartCard) -> Fallible<()> {
    let sense = read_sense(card)?;
    let above = card.cursor.advance(card.cursor.rest().find('/').unwrap_or(0));
    card.cursor.eat("/");
    let numerator = card.scope.reals(above)?;
    card.read_fields()?;
    let mut denominator = Vec::new();
    while let Some(field) = card.fields.positional() {
        denominator.push(card.real(&field)?);
    }
    let [numerator, denominator] = [numerator, denominator].map(|rising| polynomial(&rising, &Formula::laplace()));
    card.part.extra_mut().controls.push((sense, numerator? / denominator?));
    Ok(())
}

/// `[DB|MAG|R_I] [DEG|RAD] (frequency, magnitude, phase) … [DELAY=t]`
fn read_response(card: &mut PartCard) -> Fallible<()> {
    card.read_fields()?;
    let (mut modes, mut numbers) = (Vec::new(), Vec::new());
    loop {
        if let Some(mode) = card.fields.keyword(&["db", "mag", "r_i", "deg", "rad"]) {
            modes.push(mode);
        } else if let Some(field) = card.fields.positional() {
            numbers.push(card.real(&field)?);
        } else {
            break;
        }
    }
    let rows = numbers.chunks_exact(3);
    if numbers.is_empty() || !rows.remainder().is_empty() || !rows.clone().map(|row| row[0]).is_sorted() {
        return Err(Fault::new("this `FREQ` table is not whole rows in rising order")
            .hint("each row is `(frequency, decibels, degrees)`"));
    }
    let column = |index: usize| {
        let points = rows.clone().flat_map(|row| [row[0].into(), row[index].into()]);
        Formula::call("table", std::iter::once(Formula::Frequency).chain(points))
    };
    let j = || Formula::Constant(C64::I);
    let turn = || (j() * column(2) * if modes.contains(&"rad") { 1.0 } else { 1.0_f64.to_radians() }).then("exp");
    let response = if modes.contains(&"r_i") {
        column(1) + j() * column(2)
    } else if modes.contains(&"mag") {
        column(1) * turn()
    } else {
        Formula::call("^", [10.0.into(), column(1) / 20.0]) * turn()
    };
    // `DELAY` adds to the rows' phases, so it too is flat beyond them.
    let response = match card.fields.named("delay") {
        Some(seconds) => response * delay(column(0), card.real(&seconds)?),
        None => response,
    };
    card.scope.context.report_once(
        Fault::at(
            card.part.span,
            "a `FREQ` table is interpolated linearly in frequency; programs differ between its rows",
        )
        .hint("add rows where the response bends")
        .warning(),
    );
    card.part.extra_mut().formulas.push((&GAIN, response));
    Ok(())
}
