//! Interpolation that follows both delays and nulls.
//!
//! Near f, an entry is s(f) = p(f)·exp(j·w·f), where w in rad/Hz is the median slope of its phase over up to six
//! rows, and p is the complex polynomial through those rows. A pure delay is then exact. At a null the phase jumps
//! in one step only, which the median ignores, and p passes through zero as the network does.

use std::ops::Range;

use num_complex::Complex64 as C64;

const MOST_ROWS: usize = 6;
/// On an uneven grid, a polynomial can magnify the rows' noise. Beyond this factor fewer rows are used.
const LARGEST_NOISE_GAIN: f64 = 3.2;
/// A phase step in radians that the polynomial follows to about 1e-10 without help.
const SMALL_TURN: f64 = 0.05;

/// The rows around one frequency, and their weights there.
pub(super) struct Stencil {
    pub rows: Range<usize>,
    /// Each row's frequency, less the wanted one.
    offsets: [f64; MOST_ROWS],
    weights: [f64; MOST_ROWS],
}

impl Stencil {
    /// For a `frequency` between the rows `above - 1` and `above`.
    pub fn new(frequencies: &[f64], above: usize, frequency: f64) -> Stencil {
        let around = |length: usize| {
            let length = length.min(frequencies.len());
            let first = above.saturating_sub(length / 2).min(frequencies.len() - length);
            first..first + length
        };
        // Judged in the middle, so that one polynomial serves the whole step.
        let middle = frequencies[above - 1].midpoint(frequencies[above]);
        let is_calm = |rows: &Range<usize>| {
            let weights = Stencil::over(frequencies, rows.clone(), middle).weights;
            weights.iter().map(|weight| weight.abs()).sum::<f64>() <= LARGEST_NOISE_GAIN
        };
        let rows = [MOST_ROWS, 4].into_iter().map(around).find(is_calm).unwrap_or(around(2));
        Stencil::over(frequencies, rows, frequency)
    }

    fn over(frequencies: &[f64], rows: Range<usize>, frequency: f64) -> Stencil {
        let nodes = &frequencies[rows.clone()];
        let (mut offsets, mut weights) = ([0.0; MOST_ROWS], [0.0; MOST_ROWS]);
        for (index, &node) in nodes.iter().enumerate() {
            offsets[index] = node - frequency;
            let others = nodes.iter().filter(|&&other| other != node);
            weights[index] = others.map(|other| (frequency - other) / (node - other)).product();
        }
        Stencil { rows, offsets, weights }
    }

    /// Interpolates one entry, given its value in each row.
    pub fn apply(&self, value_in_row: impl Fn(usize) -> C64) -> C64 {
        let mut values = [C64::ZERO; MOST_ROWS];
        values.iter_mut().zip(self.rows.clone()).for_each(|(value, row)| *value = value_in_row(row));
        let slope = self.phase_slope(&values[..self.rows.len()]);
        let turned = |index: usize| {
            if slope == 0.0 { values[index] } else { values[index] * C64::cis(-slope * self.offsets[index]) }
        };
        (0..self.rows.len()).map(|index| turned(index) * self.weights[index]).sum()
    }

    fn phase_slope(&self, values: &[C64]) -> f64 {
        let turns = values.windows(2).map(|pair| pair[1] * pair[0].conj());
        if values.len() > 3 && turns.clone().all(|turn| turn.im.abs() <= SMALL_TURN * turn.re) {
            return 0.0;
        }
        let mut slopes = [0.0; MOST_ROWS - 1];
        let slopes = &mut slopes[..values.len() - 1];
        for (index, turn) in turns.enumerate().filter(|(_, turn)| *turn != C64::ZERO) {
            slopes[index] = turn.arg() / (self.offsets[index + 1] - self.offsets[index]);
        }
        slopes.sort_unstable_by(f64::total_cmp);
        let (low, high) = (slopes[(slopes.len() - 1) / 2], slopes[slopes.len() / 2]);
        let slope = if low.abs() < high.abs() { low } else { high };
        // Short steps beside a long one say nothing about the turns within it.
        let step = self.offsets.windows(2).find(|pair| pair[1] > 0.0).map_or(0.0, |pair| pair[1] - pair[0]);
        if (slope * step).abs() <= 1.001 * std::f64::consts::PI { slope } else { 0.0 }
    }
}
