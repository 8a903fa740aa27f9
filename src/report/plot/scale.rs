//! An axis: its range, its round ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::canvas::text_width;
use crate::source::{engineering, significant};

/// Larger values are drawn at the edge, so that no sum or difference overflows.
const HUGE: f64 = 1e300;

/// What an axis measures.
#[derive(Clone, Default, PartialEq)]
pub struct Quantity {
    pub name: String,
    pub unit: String,
}

impl Quantity {
    pub fn new(name: &str, unit: &str) -> Quantity {
        Quantity { name: name.into(), unit: unit.into() }
    }

    pub fn is_decibels(&self) -> bool {
        self.unit.starts_with("dB")
    }
}

#[derive(Clone)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    is_logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
    /// The name with the unit that the ticks are in.
    pub caption: String,
}

/// The least and greatest finite value.
pub fn bounds(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.filter(|value| value.is_finite()).map(|value| value.clamp(-HUGE, HUGE));
    finite.map(|value| (value, value)).reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// The value that this share of the finite values lies below, judged from a sample.
pub fn quantile(values: impl Iterator<Item = f64> + Clone, share: f64) -> Option<f64> {
    let finite = values.filter(|value| value.is_finite());
    let mut sample: Vec<f64> = finite.clone().step_by(finite.count() / 5000 + 1).collect();
    let rank = (sample.len().checked_sub(1)? as f64 * share) as usize;
    Some(*sample.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// The least round number that is at least `least`.
pub fn round_step(least: f64, unit: &str) -> f64 {
    let angles = [15.0, 30.0, 45.0, 90.0, 180.0, 360.0];
    if let Some(step) = angles.into_iter().find(|step| unit == "deg" && least > 10.0 && *step >= least) {
        return step;
    }
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade).find(|step| *step >= least * 0.999).unwrap_or(10.0 * decade)
}

/// Opens a range that is a point, or only rounding noise.
pub fn widened((low, high): (f64, f64), quantity: &Quantity) -> (f64, f64) {
    let size = low.abs().max(high.abs());
    if (quantity.is_decibels() || quantity.unit == "deg") && high - low < 1e-8 * size.max(1.0) || size < 1.0 / HUGE {
        (low - 1.0 - 1e-6 * size, high + 1.0 + 1e-6 * size)
    } else if high - low < 1e-11 * size {
        (low - 0.1 * size, high + 0.1 * size)
    } else {
        (low, high)
    }
}

/// The factor and prefixed unit that suit values up to `size`.
fn prefixed(size: f64, unit: &str) -> (f64, String) {
    let shown = engineering(size, 15, unit);
    match shown.split_once(' ').map(|(number, unit)| (number.parse::<f64>(), unit)) {
        Some((Ok(number), unit)) => (10f64.powf((size / number).log10().round()), unit.to_owned()),
        _ => (1.0, String::new()),
    }
}

/// `10k`.
fn suffixed(value: f64, digits: usize) -> String {
    engineering(value, digits, "V").replace([' ', 'V'], "")
}

fn captioned(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.into() } else { format!("{name} ({unit})") }
}

impl Scale {
    /// At most `most` intervals between ticks. The range is not a point.
    pub fn linear((low, high): (f64, f64), quantity: &Quantity, most: usize) -> Scale {
        Scale::linear_up_to(low.abs().max(high.abs()), (low, high), quantity, most)
    }

    /// With the prefix that suits `size`, so that two axes can share it.
    pub fn linear_up_to(size: f64, (low, high): (f64, f64), quantity: &Quantity, most: usize) -> Scale {
        let step = round_step((high - low) / most as f64, &quantity.unit);
        let (factor, unit) = prefixed(size, &quantity.unit);
        let digits = ((size / step).log10().max(0.0) as usize + 3).min(15);
        let (first, last) = ((low / step - 1e-6).ceil() as i64, (high / step + 1e-6).floor() as i64);
        // Without a unit to carry the prefix, as for a stepped capacitance, each number does.
        let is_bare = quantity.unit.is_empty() && !(0.01..1e5).contains(&size);
        let label = |value: f64| if is_bare { suffixed(value, digits) } else { significant(value / factor, digits) };
        let ticks = (first..=last).map(|index| index as f64 * step).map(|value| (value, label(value))).collect();
        Scale { low, high, is_logarithmic: false, ticks, caption: captioned(&quantity.name, &unit) }
    }

    /// The range is positive, and spans about a decade or more.
    pub fn logarithmic((low, high): (f64, f64), quantity: &Quantity, most: usize) -> Scale {
        let (first, last) = (low.log10().floor() as i32, high.log10().ceil() as i32);
        let decades = high.log10() - low.log10();
        let digits: &[f64] = if 3.0 * decades <= most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = (decades / most as f64).ceil().max(1.0) as i32;
        let powers = (first..=last).filter(|power| power % stride == 0);
        let values = powers.flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
        let inside = values.filter(|value| (low * 0.999_999..=high * 1.000_001).contains(value));
        let ticks = inside.map(|value| (value, suffixed(value, 3))).collect();
        Scale { low, high, is_logarithmic: true, ticks, caption: captioned(&quantity.name, &quantity.unit) }
    }

    /// As many ticks as fit side by side in `width`.
    pub fn across(width: f64, scale: impl Fn(usize) -> Scale) -> Scale {
        let fits = |scale: &Scale| {
            scale.ticks.windows(2).all(|pair| {
                let room = (scale.share(pair[1].0) - scale.share(pair[0].0)) * width;
                room > (text_width(&pair[0].1) + text_width(&pair[1].1)) / 2.0 + 10.0
            })
        };
        (3..=10).rev().map(&scale).find(fits).unwrap_or_else(|| scale(2))
    }

    /// How far along the axis a value lies, from 0 to 1. What is beyond the ends is at them.
    pub fn share(&self, value: f64) -> f64 {
        let value = value.clamp(self.low, self.high);
        if self.is_logarithmic {
            (value.ln() - self.low.ln()) / (self.high.ln() - self.low.ln())
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    pub fn widest_label(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max)
    }

    /// Where the unlabelled lines of a logarithmic grid go.
    fn minor_ticks(&self) -> Vec<f64> {
        let (first, last) = (self.low.log10().floor() as i32, self.high.log10().ceil() as i32);
        if !self.is_logarithmic || last - first > 8 {
            return Vec::new();
        }
        let values = (first..last).flat_map(|power| (2..10).map(move |digit| f64::from(digit) * 10f64.powi(power)));
        values.filter(|value| (self.low..self.high).contains(value)).collect()
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            self.minor_ticks()
        } else {
            self.ticks.iter().map(|(value, _)| *value).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(tick, _)| tick == value).map_or(String::new(), |(_, label)| label.clone())
    }
}
