//! An expression with its names resolved and its constants folded. What is left depends on the
//! frequency, or on numbered inputs that the caller supplies.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_complex::Complex64 as C64;
use smallvec::SmallVec;

use super::functions::{self, Body, Function};

#[derive(Clone)]
pub enum Formula {
    Constant(C64),
    Frequency,
    Input { index: usize, is_real: bool },
    Apply(Arc<Application>),
}

pub struct Application {
    function: &'static Function,
    arguments: Vec<Formula>,
    is_real: bool,
    /// The count of operations with shared parts written out, and the height of the tree.
    extent: (usize, usize),
}

impl From<f64> for Formula {
    fn from(value: f64) -> Formula {
        Formula::Constant(value.into())
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $name:literal) => {
        impl<T: Into<Formula>> std::ops::$trait<T> for Formula {
            type Output = Formula;
            fn $method(self, other: T) -> Formula {
                Formula::call($name, [self, other.into()])
            }
        }
    };
}
operator!(Add, add, "+");
operator!(Sub, sub, "-");
operator!(Mul, mul, "*");
operator!(Div, div, "/");

impl Formula {
    /// The Laplace variable, jω.
    pub fn laplace() -> Formula {
        Formula::Constant(C64::new(0.0, std::f64::consts::TAU)) * Formula::Frequency
    }

    /// Applies a function that is known to exist.
    pub fn call(name: &str, arguments: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::apply(functions::find(name).expect("a built-in function"), arguments.into_iter().collect())
    }

    pub fn then(self, name: &str) -> Formula {
        Formula::call(name, [self])
    }

    /// The product with a number, which is most often 1.
    pub fn scaled(self, factor: f64) -> Formula {
        if factor == 1.0 { self } else { self * factor }
    }

    /// A balanced sum, which stays shallow however many terms it has.
    pub fn sum(terms: &[Formula]) -> Formula {
        match terms {
            [] => 0.0.into(),
            [only] => only.clone(),
            _ => Formula::sum(&terms[..terms.len() / 2]) + Formula::sum(&terms[terms.len() / 2..]),
        }
    }

    pub(super) fn apply(function: &'static Function, arguments: SmallVec<[Formula; 3]>) -> Formula {
        if let Some(constants) = arguments.iter().map(Formula::constant).collect::<Option<SmallVec<[C64; 3]>>>() {
            return Formula::Constant(function.apply(&constants));
        }
        let is_real = function.gives_real || arguments.iter().all(Formula::is_real);
        let grow = |(size, height): (usize, usize), (more, below): (usize, usize)| {
            (size.saturating_add(more), height.max(below + 1))
        };
        let extent = arguments.iter().map(Formula::extent).fold((1, 1), grow);
        Formula::Apply(Arc::new(Application { function, arguments: arguments.into_vec(), is_real, extent }))
    }

    pub fn constant(&self) -> Option<C64> {
        if let Formula::Constant(value) = self { Some(*value) } else { None }
    }

    pub fn is_real(&self) -> bool {
        match self {
            Formula::Constant(value) => value.im == 0.0,
            Formula::Frequency => true,
            Formula::Input { is_real, .. } => *is_real,
            Formula::Apply(application) => application.is_real,
        }
    }

    pub(super) fn extent(&self) -> (usize, usize) {
        if let Formula::Apply(application) = self { application.extent } else { (1, 0) }
    }

    /// The outermost function's name and arguments.
    pub fn outermost(&self) -> Option<(&'static str, &[Formula])> {
        let Formula::Apply(application) = self else { return None };
        Some((application.function.names[0], &application.arguments))
    }

    pub fn for_each_input(&self, visit: &mut impl FnMut(usize)) {
        match self {
            Formula::Input { index, .. } => visit(*index),
            Formula::Apply(application) => {
                application.arguments.iter().for_each(|argument| argument.for_each_input(visit))
            }
            _ => {}
        }
    }

    pub fn uses_frequency(&self) -> bool {
        matches!(self, Formula::Frequency)
            || self.outermost().is_some_and(|(_, arguments)| arguments.iter().any(Formula::uses_frequency))
    }

    pub fn has_inputs(&self) -> bool {
        let mut found = false;
        self.for_each_input(&mut |_| found = true);
        found
    }

    pub fn value(&self, frequency: f64, inputs: &[C64]) -> C64 {
        match self {
            Formula::Constant(value) => *value,
            Formula::Frequency => frequency.into(),
            Formula::Input { index, .. } => inputs[*index],
            Formula::Apply(application) => {
                let values: SmallVec<[C64; 3]> =
                    application.arguments.iter().map(|each| each.value(frequency, inputs)).collect();
                application.function.apply(&values)
            }
        }
    }

    /// The value at every frequency, given a column for each input that is used.
    pub fn column<'c>(&self, frequencies: &[f64], inputs: &'c [Vec<C64>]) -> Cow<'c, [C64]> {
        let application = match self {
            Formula::Constant(value) => return vec![*value; frequencies.len()].into(),
            Formula::Frequency => return frequencies.iter().map(C64::from).collect(),
            Formula::Input { index, .. } => return Cow::Borrowed(&inputs[*index]),
            Formula::Apply(application) => application,
        };
        let arguments = &application.arguments;
        let mut values = arguments[0].column(frequencies, inputs).into_owned();
        match application.function.body {
            Body::Unary(body) => values.iter_mut().for_each(|value| *value = body(*value)),
            Body::Binary(body) => match arguments[1].constant() {
                Some(second) => values.iter_mut().for_each(|value| *value = body(*value, second)),
                None => {
                    let seconds = arguments[1].column(frequencies, inputs);
                    values.iter_mut().zip(seconds.iter()).for_each(|(value, &second)| *value = body(*value, second));
                }
            },
            Body::Many(_, _, body) => {
                let varying = arguments.iter().enumerate().skip(1).filter(|(_, each)| each.constant().is_none());
                let varying: Vec<_> = varying.map(|(place, each)| (place, each.column(frequencies, inputs))).collect();
                let mut row: Vec<C64> = arguments.iter().map(|each| each.constant().unwrap_or_default()).collect();
                for (point, value) in values.iter_mut().enumerate() {
                    row[0] = *value;
                    varying.iter().for_each(|(place, column)| row[*place] = column[point]);
                    *value = body(&row);
                }
            }
        }
        if application.function.names[0] == "cph" {
            for point in 1..values.len() {
                values[point].re -= 360.0 * ((values[point].re - values[point - 1].re) / 360.0).round();
            }
        }
        values.into()
    }

    /// The factor of each input, if the formula is linear in them. A constant offset is dropped.
    pub fn linear_factors(&self) -> Option<Vec<(usize, Formula)>> {
        if let Formula::Input { index, .. } = self {
            return Some(vec![(*index, 1.0.into())]);
        }
        if !self.has_inputs() {
            return Some(Vec::new());
        }
        let mapped = |of: &Formula, change: &dyn Fn(Formula) -> Formula| {
            Some(of.linear_factors()?.into_iter().map(|(input, factor)| (input, change(factor))).collect::<Vec<_>>())
        };
        let negate = |factor: Formula| factor.then("neg");
        match self.outermost()? {
            ("pos", [a]) => a.linear_factors(),
            ("neg", [a]) => mapped(a, &negate),
            ("+", [a, b]) => Some([a.linear_factors()?, b.linear_factors()?].concat()),
            ("-", [a, b]) => Some([a.linear_factors()?, mapped(b, &negate)?].concat()),
            ("*", [a, b] | [b, a]) if !b.has_inputs() => mapped(a, &|factor| factor * b.clone()),
            ("/", [a, b]) if !b.has_inputs() => mapped(a, &|factor| factor / b.clone()),
            _ => None,
        }
    }
}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            // Twelve digits, so that the last bit of a respelled constant does not count.
            Formula::Constant(value) => format!("{:.11e} {:.11e}", value.re + 0.0, value.im + 0.0).hash(state),
            Formula::Frequency => "freq".hash(state),
            Formula::Input { index, .. } => index.hash(state),
            Formula::Apply(application) => (application.function.names[0], &application.arguments).hash(state),
        }
    }
}
