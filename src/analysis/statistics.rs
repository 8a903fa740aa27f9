//! Monte Carlo trials become a spread for each value, and a yield.

use serde::{Deserialize, Serialize};

use super::results::{Axis, Kind, Outcome, Table, Trace, Value};
use super::values::STATISTICS;
use crate::source::{engineering, significant};

/// What is kept of one trial.
#[derive(Clone, Serialize, Deserialize)]
pub struct TrialResult {
    /// In the order of the nominal run's.
    pub values: Vec<f64>,
    /// The verdict on each assertion.
    pub verdicts: Vec<bool>,
}

/// `nominal` names the values, and `assertions` the verdicts.
pub fn summarise(nominal: &[Outcome], assertions: &[&str], trials: &[TrialResult]) -> Outcome {
    let mut outcome =
        Outcome::new(Kind::Yield, Axis::new("trial", "", (1..=trials.len()).map(|trial| trial as f64).collect()));
    let share = |passes: &dyn Fn(&TrialResult) -> bool| {
        100.0 * trials.iter().filter(|trial| passes(trial)).count() as f64 / trials.len() as f64
    };
    outcome.values.push(Value::new("yield", "%", share(&|trial| trial.verdicts.iter().all(|&passed| passed))));
    let header = |names: &[&str]| names.iter().map(|&name| name.into()).collect();
    let mut spread = Table {
        title: "Spread".into(),
        header: header(&["value", "nominal", "mean", "std", "min", "max"]),
        rows: Vec::new(),
    };

    let values = nominal
        .iter()
        .filter(|each| each.kind != Kind::Sens)
        .flat_map(|each| each.values.iter().map(move |value| (each, value)));
    for (place, (owner, value)) in values.enumerate() {
        let mut name = value.name.clone();
        if outcome.trace(&name).is_some() {
            name = if owner.label.is_empty() {
                format!("{}.{name}", owner.series + 1)
            } else {
                format!("{}.{name}", owner.label)
            };
        }
        let column: Vec<f64> =
            trials.iter().map(|trial| trial.values.get(place).copied().unwrap_or(f64::NAN)).collect();
        let figures = statistics(&column);
        let named = STATISTICS
            .iter()
            .zip(figures)
            .map(|(statistic, figure)| Value::new(format!("{name}.{statistic}"), &value.unit, figure));
        outcome.values.extend(named.map(|figure| Value { scale: figure.scale.max(value.scale), ..figure }));
        let shown = [value.value].into_iter().chain(figures).map(|figure| engineering(figure, 5, &value.unit));
        spread.rows.push([name.clone()].into_iter().chain(shown).collect());
        outcome.traces.push(Trace::real(&name, &value.unit, column));
    }
    let passing = |(place, text): (usize, &&str)| {
        vec![
            text.to_string(),
            format!("{} %", significant(share(&|trial| trial.verdicts.get(place) == Some(&true)), 4)),
        ]
    };
    let passes = Table {
        title: "Trials that pass".into(),
        header: header(&["assertion", "share"]),
        rows: assertions.iter().enumerate().map(passing).collect(),
    };
    outcome.tables = [spread, passes].into_iter().filter(|table| !table.rows.is_empty()).collect();
    outcome
}

/// In the order of [`STATISTICS`], over the trials that have a value.
fn statistics(column: &[f64]) -> [f64; 4] {
    let found = || column.iter().copied().filter(|value| !value.is_nan());
    let count = found().count() as f64;
    let mean = found().sum::<f64>() / count;
    let variance = found().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0);
    [
        mean,
        if count > 0.0 { variance.sqrt() } else { f64::NAN },
        found().fold(f64::NAN, f64::min),
        found().fold(f64::NAN, f64::max),
    ]
}
