//! The operators and mathematical functions of expressions.
//!
//! Values are complex. Real operands stay on the real line wherever the result is real, so that
//! `(-2)**3` is exactly -8.

use num_complex::Complex64 as C64;

#[derive(Clone, Copy)]
pub enum Body {
    Unary(fn(C64) -> C64),
    Binary(fn(C64, C64) -> C64),
    /// With the least and the most arguments.
    Many(usize, usize, fn(&[C64]) -> C64),
}

pub struct Function {
    /// The first is the name that the rest of the program uses.
    pub names: &'static [&'static str],
    pub body: Body,
    /// Whether the result is real even for complex arguments.
    pub gives_real: bool,
}

const fn keeps(names: &'static [&'static str], body: Body) -> Function {
    Function { names, body, gives_real: false }
}

const fn real(names: &'static [&'static str], body: Body) -> Function {
    Function { names, body, gives_real: true }
}

/// A comparison with a missing value is itself missing, so that `!(x < 1)` cannot pass on one.
fn truth(holds: bool, a: C64, b: C64) -> C64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { f64::from(u8::from(holds)) }.into()
}

/// Takes the real function where it is defined.
fn either(x: C64, on_reals: fn(f64) -> f64, on_complex: fn(C64) -> C64) -> C64 {
    match (x.im == 0.0).then(|| on_reals(x.re)) {
        Some(value) if !value.is_nan() => value.into(),
        _ => on_complex(C64::new(x.re, x.im + 0.0)),
    }
}

fn multiply(a: C64, b: C64) -> C64 {
    if a.im == 0.0 && b.im == 0.0 { (a.re * b.re).into() } else { a * b }
}

fn divide(a: C64, b: C64) -> C64 {
    if b.im == 0.0 {
        return if a.im == 0.0 { (a.re / b.re).into() } else { a / b.re };
    }
    if b.norm_sqr().is_normal() { a / b } else { a.fdiv(b) }
}

fn magnitude(x: C64) -> f64 {
    let square = x.norm_sqr();
    if square.is_normal() && x.im != 0.0 { square.sqrt() } else { x.norm() }
}

fn power(base: C64, exponent: C64) -> C64 {
    let is_whole = exponent.im == 0.0 && exponent.re.fract() == 0.0;
    if base.im == 0.0 && exponent.im == 0.0 && (base.re >= 0.0 || is_whole) {
        base.re.powf(exponent.re).into()
    } else if is_whole && exponent.re.abs() <= 64.0 {
        base.powi(exponent.re as i32)
    } else {
        C64::new(base.re, base.im + 0.0).powc(exponent)
    }
}

/// `table(x, x1, y1, x2, y2, …)`: linear between the points, and flat beyond them.
fn table(arguments: &[C64]) -> C64 {
    let x = arguments[0].re;
    let mut before = &arguments[1..3];
    for point in arguments[1..].chunks_exact(2) {
        if x <= point[0].re {
            let width = point[0].re - before[0].re;
            return if width > 0.0 {
                before[1] + (point[1] - before[1]) * ((x - before[0].re) / width)
            } else {
                point[1]
            };
        }
        before = point;
    }
    before[1]
}

fn extreme(arguments: &[C64], pick: fn(f64, f64) -> f64) -> C64 {
    let values = arguments.iter().map(|x| x.re);
    values.reduce(|a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) }).unwrap_or(f64::NAN).into()
}

use Body::{Binary, Many, Unary};

static FUNCTIONS: [Function; 61] = [
    keeps(&["+"], Binary(|a, b| a + b)),
    keeps(&["-"], Binary(|a, b| a - b)),
    keeps(&["*"], Binary(multiply)),
    keeps(&["/"], Binary(divide)),
    keeps(&["^", "pow"], Binary(power)),
    keeps(&["neg"], Unary(|x| -x)),
    keeps(&["pos", "par"], Unary(|x| x)),
    real(&["%", "mod", "fmod"], Binary(|a, b| (a.re % b.re).into())),
    real(&["<"], Binary(|a, b| truth(a.re < b.re, a, b))),
    real(&["<="], Binary(|a, b| truth(a.re <= b.re, a, b))),
    real(&[">"], Binary(|a, b| truth(a.re > b.re, a, b))),
    real(&[">="], Binary(|a, b| truth(a.re >= b.re, a, b))),
    real(&["=="], Binary(|a, b| truth(a == b, a, b))),
    real(&["!="], Binary(|a, b| truth(a != b, a, b))),
    real(&["&&"], Binary(|a, b| truth(a.re != 0.0 && b.re != 0.0, a, b))),
    real(&["||"], Binary(|a, b| truth(a.re != 0.0 || b.re != 0.0, a, b))),
    real(&["not"], Unary(|x| truth(x.re == 0.0, x, x))),
    keeps(
        &["if", "ternary_fcn"],
        Many(3, 3, |x| {
            if x[0].is_nan() {
                x[0]
            } else if x[0].re != 0.0 {
                x[1]
            } else {
                x[2]
            }
        }),
    ),
    real(&["mag", "abs"], Unary(|x| magnitude(x).into())),
    real(&["db"], Unary(|x| (20.0 * magnitude(x).log10()).into())),
    real(&["ph", "phase", "arg"], Unary(|x| (x.im + 0.0).atan2(x.re + 0.0).to_degrees().into())),
    real(&["cph"], Unary(|x| x.arg().to_degrees().into())),
    real(&["re", "real"], Unary(|x| x.re.into())),
    real(&["im", "imag", "img"], Unary(|x| x.im.into())),
    keeps(&["conj"], Unary(|x| x.conj())),
    keeps(&["sqrt"], Unary(|x| either(x, f64::sqrt, C64::sqrt))),
    keeps(&["exp"], Unary(|x| either(x, f64::exp, C64::exp))),
    keeps(&["ln", "log"], Unary(|x| either(x, f64::ln, C64::ln))),
    keeps(&["log10"], Unary(|x| either(x, f64::log10, C64::log10))),
    keeps(&["log2"], Unary(|x| either(x, f64::log2, C64::log2))),
    keeps(&["sin"], Unary(|x| either(x, f64::sin, C64::sin))),
    keeps(&["cos"], Unary(|x| either(x, f64::cos, C64::cos))),
    keeps(&["tan"], Unary(|x| either(x, f64::tan, C64::tan))),
    keeps(&["asin", "arcsin"], Unary(|x| either(x, f64::asin, C64::asin))),
    keeps(&["acos", "arccos"], Unary(|x| either(x, f64::acos, C64::acos))),
    keeps(&["atan", "arctan"], Unary(|x| either(x, f64::atan, C64::atan))),
    keeps(&["sinh"], Unary(|x| either(x, f64::sinh, C64::sinh))),
    keeps(&["cosh"], Unary(|x| either(x, f64::cosh, C64::cosh))),
    keeps(&["tanh"], Unary(|x| either(x, f64::tanh, C64::tanh))),
    keeps(&["asinh"], Unary(|x| either(x, f64::asinh, C64::asinh))),
    keeps(&["acosh"], Unary(|x| either(x, f64::acosh, C64::acosh))),
    keeps(&["atanh"], Unary(|x| either(x, f64::atanh, C64::atanh))),
    real(&["atan2"], Binary(|y, x| y.re.atan2(x.re).into())),
    real(&["hypot"], Binary(|a, b| a.norm().hypot(b.norm()).into())),
    real(&["pwr"], Binary(|a, b| a.norm().powf(b.re).into())),
    real(&["pwrs"], Binary(|a, b| a.norm().powf(b.re).copysign(a.re).into())),
    real(&["floor"], Unary(|x| x.re.floor().into())),
    real(&["ceil"], Unary(|x| x.re.ceil().into())),
    real(&["round", "nint"], Unary(|x| x.re.round().into())),
    real(&["int"], Unary(|x| x.re.trunc().into())),
    real(&["sgn"], Unary(|x| if x.re == 0.0 { 0.0 } else { x.re.signum() }.into())),
    real(
        &["sign"],
        Many(1, 2, |x| match x {
            [size, sign] => size.re.copysign(sign.re + 0.0).into(),
            _ => if x[0].re == 0.0 { 0.0 } else { x[0].re.signum() }.into(),
        }),
    ),
    real(&["buf"], Unary(|x| truth(x.re > 0.5, x, x))),
    real(&["inv"], Unary(|x| truth(x.re <= 0.5, x, x))),
    real(&["u", "stp"], Unary(|x| truth(x.re > 0.0, x, x))),
    real(&["uramp"], Unary(|x| extreme(&[x, C64::ZERO], f64::max))),
    real(&["min"], Many(1, usize::MAX, |x| extreme(x, f64::min))),
    real(&["max"], Many(1, usize::MAX, |x| extreme(x, f64::max))),
    real(
        &["limit"],
        Many(3, 3, |x| {
            extreme(&[extreme(&[x[0], extreme(&x[1..], f64::min)], f64::max), extreme(&x[1..], f64::max)], f64::min)
        }),
    ),
    keeps(&["table", "tbl"], Many(3, usize::MAX, table)),
    keeps(&["sqr"], Unary(|x| multiply(x, x))),
];

pub fn find(name: &str) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|function| function.names.contains(&name))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().flat_map(|function| function.names).copied().filter(|name| name.starts_with(char::is_alphabetic))
}

impl Function {
    pub fn arity(&self) -> std::ops::RangeInclusive<usize> {
        match self.body {
            Unary(_) => 1..=1,
            Binary(_) => 2..=2,
            Many(least, most, _) => least..=most,
        }
    }

    pub fn apply(&self, arguments: &[C64]) -> C64 {
        match self.body {
            Unary(body) => body(arguments[0]),
            Binary(body) => body(arguments[0], arguments[1]),
            Many(_, _, body) => body(arguments),
        }
    }
}
