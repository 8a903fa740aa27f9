//! Numbers that remember how they follow from the deck's symbols.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use crate::source::{significant, spice_number};

/// Far more than any deck holds, and few enough to hide the rounding of a rotation.
pub(super) const DIGITS: usize = 12;

/// How tightly an expression holds together, which decides its brackets inside another.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Atom,
}

#[derive(Clone, Default)]
pub(super) struct Value {
    pub number: f64,
    /// In a netlist's spelling. Absent for a constant.
    formula: Option<(Rc<str>, Binding)>,
}

pub(super) type Point = [Value; 3];

impl From<f64> for Value {
    fn from(number: f64) -> Value {
        Value { number, formula: None }
    }
}

impl Value {
    pub fn named(name: &str, number: f64) -> Value {
        Value { number, formula: Some((name.into(), Binding::Atom)) }
    }

    pub fn is_constant(&self) -> bool {
        self.formula.is_none()
    }

    /// Whether this is `constant` whatever the symbols are.
    pub fn is(&self, constant: f64) -> bool {
        self.is_constant() && self.number == constant
    }

    pub fn formula_length(&self) -> usize {
        self.formula.as_ref().map_or(0, |(text, _)| text.len())
    }

    /// Without the braces that [`fmt::Display`] adds.
    pub fn bare(&self) -> String {
        self.formula.as_ref().map_or_else(|| significant(self.number, DIGITS), |(text, _)| text.to_string())
    }

    /// With a scale letter, as parts' values are written: `4.7p`.
    pub fn with_suffix(&self) -> String {
        if self.is_constant() { spice_number(self.number, DIGITS) } else { self.to_string() }
    }

    fn operand(&self, needed: Binding, is_first: bool) -> String {
        let (text, binding) = (self.bare(), self.formula.as_ref().map_or(Binding::Atom, |formula| formula.1));
        if binding < needed || (text.starts_with('-') && !is_first) { format!("({text})") } else { text }
    }

    fn derived(number: f64, from: &[&Value], binding: Binding, text: impl FnOnce() -> String) -> Value {
        Value { number, formula: from.iter().any(|value| !value.is_constant()).then(|| (text().into(), binding)) }
    }

    fn infix(&self, operator: char, other: &Value, number: f64) -> Value {
        let (binding, right) = match operator {
            '+' => (Binding::Sum, Binding::Sum),
            '-' => (Binding::Sum, Binding::Product),
            '*' => (Binding::Product, Binding::Product),
            _ => (Binding::Product, Binding::Atom),
        };
        let text = || format!("{}{operator}{}", self.operand(binding, true), other.operand(right, false));
        Value::derived(number, &[self, other], binding, text)
    }

    /// `function` is the netlist's name for `body`.
    pub fn apply(&self, function: &str, body: fn(f64) -> f64) -> Value {
        Value::derived(body(self.number), &[self], Binding::Atom, || format!("{function}({})", self.bare()))
    }

    pub fn combine(&self, other: &Value, function: &str, body: fn(f64, f64) -> f64) -> Value {
        let text = || format!("{function}({},{})", self.bare(), other.bare());
        Value::derived(body(self.number, other.number), &[self, other], Binding::Atom, text)
    }

    pub fn radians(&self) -> Value {
        let text = || format!("{}*pi/180", self.operand(Binding::Product, true));
        Value::derived(self.number.to_radians(), &[self], Binding::Product, text)
    }

    pub fn degrees(&self) -> Value {
        let text = || format!("{}*180/pi", self.operand(Binding::Product, true));
        Value::derived(self.number.to_degrees(), &[self], Binding::Product, text)
    }

    /// Of an angle in degrees, and exact at right angles.
    pub fn sin_cos(&self) -> (Value, Value) {
        let exact = |mut value: Value| {
            value.number = if self.number % 90.0 == 0.0 { value.number.round() } else { value.number };
            value
        };
        (exact(self.radians().apply("sin", f64::sin)), exact(self.radians().apply("cos", f64::cos)))
    }

    /// The value `share` of the way to `other`.
    pub fn toward(&self, other: &Value, share: f64) -> Value {
        if share == 1.0 { other.clone() } else { self + &((other - self) * &share.into()) }
    }

    fn is_same(&self, other: &Value) -> bool {
        self.number == other.number && self.formula == other.formula
    }
}

pub(super) fn between(from: &Point, to: &Point, share: f64) -> Point {
    std::array::from_fn(|axis| from[axis].toward(&to[axis], share))
}

pub(super) fn distance(from: &Point, to: &Point) -> Value {
    let steps = from.iter().zip(to).map(|(from, to)| to - from).filter(|step| !step.is(0.0));
    match steps.collect::<Vec<_>>().as_slice() {
        [] => 0.0.into(),
        [only] => only.apply("abs", f64::abs),
        [first, rest @ ..] => rest.iter().fold(first.clone(), |sum, step| sum.combine(step, "hypot", f64::hypot)),
    }
}

/// What is left of two equal terms is rounding, and would print as `1.2e-17`.
fn sum(a: f64, b: f64) -> f64 {
    if (a + b).abs() < 1e-14 * a.abs() { 0.0 } else { a + b }
}

impl Add<&Value> for &Value {
    type Output = Value;
    fn add(self, other: &Value) -> Value {
        match (self, other) {
            (zero, kept) | (kept, zero) if zero.is(0.0) => kept.clone(),
            _ if other.is_constant() && other.number < 0.0 => self - &-other,
            _ => self.infix('+', other, sum(self.number, other.number)),
        }
    }
}

impl Sub<&Value> for &Value {
    type Output = Value;
    fn sub(self, other: &Value) -> Value {
        match other {
            _ if other.is(0.0) => self.clone(),
            _ if self.is(0.0) => -other,
            _ if self.is_same(other) => 0.0.into(),
            _ if other.is_constant() && other.number < 0.0 => self + &-other,
            _ if !self.is_constant() && self.is_same(&-other) => &Value::from(2.0) * self,
            _ => self.infix('-', other, sum(self.number, -other.number)),
        }
    }
}

impl Mul<&Value> for &Value {
    type Output = Value;
    fn mul(self, other: &Value) -> Value {
        match (self, other) {
            (zero, other) | (other, zero) if zero.is(0.0) && other.number.is_finite() => 0.0.into(),
            (one, kept) | (kept, one) if one.is(1.0) => kept.clone(),
            (sign, kept) | (kept, sign) if sign.is(-1.0) => -kept,
            _ => self.infix('*', other, self.number * other.number),
        }
    }
}

impl Div<&Value> for &Value {
    type Output = Value;
    fn div(self, other: &Value) -> Value {
        if other.is(1.0) { self.clone() } else { self.infix('/', other, self.number / other.number) }
    }
}

impl Neg for &Value {
    type Output = Value;
    fn neg(self) -> Value {
        Value::derived(-self.number, &[self], Binding::Product, || {
            let text = self.operand(Binding::Product, true);
            text.strip_prefix('-').map_or_else(|| format!("-{text}"), str::to_owned)
        })
    }
}

/// Lets the result of one operation be the left side of the next.
macro_rules! chain {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<&Value> for Value {
            type Output = Value;
            fn $method(self, other: &Value) -> Value {
                (&self).$method(other)
            }
        }
    )*};
}
chain!(Add add, Sub sub, Mul mul, Div div);

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_constant() { f.write_str(&self.bare()) } else { write!(f, "{{{}}}", self.bare()) }
    }
}
