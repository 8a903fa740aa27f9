//! What a comparison of results found, and the words for it.

use std::fmt;

use num_complex::Complex64 as C64;

use super::digest::{Grid, Identity};
use super::rule::Form;
use crate::source::{count, engineering, printable, significant};

/// A deviation below this share of a trace's peak is rounding, and naming it would only alarm.
pub const UNREMARKABLE: f64 = 1e-9;

/// How the results of one run differ from those of another, or from a [`Baseline`](super::Baseline).
///
/// Two values are the same if `|new − old| ≤ atol + rtol·max(|old|, |new|)`, taken on complex linear values.
/// A different grid, or a different set of results, traces or measures, is a difference of its own.
/// Displaying a comparison gives one line for each difference.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(crate) results: Vec<ResultChange>,
    /// How many digits a baseline holds and how many the tolerance needs, if it holds too few.
    pub(crate) digits: Option<(usize, usize)>,
}

impl Comparison {
    /// Whether nothing differs by more than the tolerance.
    pub fn is_same(&self) -> bool {
        self.digits.is_none() && self.results.iter().all(|result| result.status == Status::Same)
    }

    /// One sentence for each difference.
    pub fn differences(&self) -> Vec<String> {
        let coarse = |(held, needed)| format!("the baseline holds {held} digits, and this tolerance needs {needed}");
        let mut lines: Vec<String> = self.digits.map(coarse).into_iter().collect();
        for result in self.results.iter().filter(|result| result.status != Status::Same) {
            let title = result.identity.title();
            if result.status != Status::Changed {
                lines.push(format!("{title}: result {}", result.status.name()));
                continue;
            }
            lines.extend(result.grid_change().map(|change| format!("{title}: {change}")));
            for value in result.values.iter().filter(|value| value.status != Status::Same) {
                let [old, new] = value.sides();
                lines.push(match value.status {
                    Status::Changed => format!("{title}: {} {old} → {new}", value.name),
                    status => format!("{title}: {} {} ({old}{new})", value.name, status.name()),
                });
            }
            let traces = result.traces.iter().filter(|trace| match trace.status {
                Status::Incomparable => trace.deviation.is_some(),
                status => status != Status::Same,
            });
            lines.extend(traces.map(|trace| format!("{title}: {} {}", trace.name, trace.describe(&result.grid))));
        }
        lines.iter().map(|line| printable(line).into_owned()).collect()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.differences().iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Same,
    Changed,
    Added,
    Removed,
    /// A trace on both sides, but over different grids.
    Incomparable,
    /// A trace that has no value at any point, and so can be the same as nothing.
    Undefined,
}

impl Status {
    pub fn of(is_same: bool) -> Status {
        if is_same { Status::Same } else { Status::Changed }
    }

    pub fn name(self) -> &'static str {
        match self {
            Status::Same => "same",
            Status::Changed => "changed",
            Status::Added => "added",
            Status::Removed => "removed",
            Status::Incomparable => "incomparable",
            Status::Undefined => "undefined",
        }
    }
}

#[derive(Clone, Debug)]
pub struct ResultChange {
    pub identity: Identity,
    pub status: Status,
    pub grid: Grid,
    /// Set if the grid has changed.
    pub old_grid: Option<Grid>,
    pub values: Vec<ValueChange>,
    pub traces: Vec<TraceChange>,
}

impl ResultChange {
    pub fn grid_change(&self) -> Option<String> {
        let (old, new) = (self.old_grid.as_ref()?.describe(), self.grid.describe());
        Some(if old == new {
            format!("grid of {new} is spaced differently")
        } else {
            format!("grid of {old} → {new}")
        })
    }
}

#[derive(Clone, Debug)]
pub struct ValueChange {
    pub name: String,
    pub unit: String,
    pub status: Status,
    pub old: Option<f64>,
    pub new: Option<f64>,
}

impl ValueChange {
    /// The old and the new value. A side that does not exist is empty.
    pub fn sides(&self) -> [String; 2] {
        let sides = [self.old, self.new];
        let write =
            |digits| sides.map(|side| side.map_or(String::new(), |value| engineering(value, digits, &self.unit)));
        tell_apart(self.status == Status::Changed, write)
    }
}

/// Four significant digits, or as many more as it takes to show a difference.
pub fn tell_apart(differ: bool, write: impl Fn(usize) -> [String; 2]) -> [String; 2] {
    // The digit after the first that differs keeps rounding from making the step look larger than it is.
    let first = (3..17).take_while(|_| differ).find(|&digits| matches!(write(digits), [old, new] if old != new));
    write(first.map_or(4, |digits| digits + 1))
}

#[derive(Clone, Debug)]
pub struct TraceChange {
    pub name: String,
    pub unit: String,
    pub status: Status,
    /// The point that moved most.
    pub deviation: Option<Deviation>,
    /// The size of that move, as a share of the trace's peak.
    pub share_of_peak: f64,
    /// If the grids differ: how many points both have, to which `deviation` is confined.
    pub shared_points: usize,
    /// The range that holds the change, if it lies between the points that a baseline lists.
    pub within: Option<[f64; 2]>,
}

impl TraceChange {
    pub fn new(name: &str, unit: &str, status: Status) -> TraceChange {
        TraceChange {
            name: name.into(),
            unit: unit.into(),
            status,
            deviation: None,
            share_of_peak: 0.0,
            shared_points: 0,
            within: None,
        }
    }

    /// What happened to the trace, to follow its name.
    pub fn describe(&self, grid: &Grid) -> String {
        let place = |at| engineering(at, 7, &grid.unit);
        let shared = || count(self.shared_points, "shared point");
        match (self.status, &self.deviation, self.within) {
            (Status::Changed, _, Some([from, to])) => format!("moved between {} and {}", place(from), place(to)),
            (Status::Same, ..) if self.share_of_peak <= UNREMARKABLE => "is the same".into(),
            (_, Some(deviation), _) => {
                let [old, new] = tell_apart(true, |digits| deviation.sides(&self.unit, digits));
                let phi = deviation.phi.map_or(String::new(), |phi| format!(", phi {}", place(phi)));
                let axis =
                    if matches!(grid.unit.as_str(), "Hz" | "s") { String::new() } else { format!("{} ", grid.name) };
                let among =
                    if self.status == Status::Incomparable { format!(" (among {})", shared()) } else { String::new() };
                format!(
                    "moved{} at {axis}{}{phi}: {old} → {new}{among}",
                    deviation.amount(&self.unit),
                    place(deviation.at)
                )
            }
            (Status::Incomparable, ..) if self.shared_points > 0 => format!("is the same at {}", shared()),
            (Status::Incomparable, ..) => "is not compared, since the grids differ".into(),
            (Status::Undefined, ..) => "has no value at any point".into(),
            (status, ..) => status.name().into(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Deviation {
    pub at: f64,
    /// On a sphere, where `at` is θ.
    pub phi: Option<f64>,
    /// |new − old|, and infinite if only one side has a value.
    pub size: f64,
    pub form: Form,
    /// Linear, like `new`.
    pub old: C64,
    pub new: C64,
}

impl Deviation {
    /// As a share of the larger value.
    pub fn relative(&self) -> f64 {
        if self.size == 0.0 { 0.0 } else { self.size / self.old.norm().max(self.new.norm()) }
    }

    fn amount(&self, unit: &str) -> String {
        let percent = significant(100.0 * self.relative(), 4);
        match self.form {
            _ if !self.size.is_finite() => String::new(),
            Form::Real | Form::Complex => format!(" by {} ({percent}%)", engineering(self.size, 4, unit)),
            Form::Phase => format!(" by {}°", significant((self.new / self.old).arg().to_degrees().abs(), 4)),
            _ => format!(" by {percent}%"),
        }
    }

    fn sides(&self, unit: &str, digits: usize) -> [String; 2] {
        [self.old, self.new].map(|value| {
            let [first, second] = self.form.split(value);
            let number = |value| significant(value, digits);
            match self.form {
                Form::Real | Form::Level => engineering(first, digits, unit),
                _ if !first.is_finite() => number(first),
                Form::Complex => {
                    let sign = if second < 0.0 { '-' } else { '+' };
                    format!("{}{sign}{}j {unit}", number(first), number(second.abs())).trim_end().into()
                }
                Form::LevelAndPhase => format!("{} {unit} ∠{}°", number(first), number(second)),
                Form::MagnitudeAndPhase => format!("{} ∠{}°", number(first), number(second)),
                Form::Phase => format!("{}°", number(first)),
            }
        })
    }
}
