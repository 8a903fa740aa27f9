//! Derivatives by frequency that do not depend on the user's grid.
//!
//! Each point is solved again at a few offsets on either side. Of the central differences, the two neighbouring
//! steps that agree best are extrapolated to a step of zero: wide steps suit noise, and narrow ones suit resonances.

use num_complex::Complex64 as C64;

/// As shares of the frequency.
const STEPS: [f64; 4] = [1e-4, 1e-4 / RATIO, 1e-4 / (RATIO * RATIO), 1e-4 / (RATIO * RATIO * RATIO)];
const RATIO: f64 = 32.0;
pub const POINTS_EACH: usize = 1 + 2 * STEPS.len();

/// The grid, and then for each of its points a pair for each step. None leaves the `defined` band.
pub fn with_satellites(grid: &[f64], defined: (f64, f64)) -> Vec<f64> {
    let around = |&point: &f64| {
        let scale = if point > 0.0 { point } else { 1.0 };
        let (lowest, highest) = (defined.0.min(point), defined.1.max(point));
        STEPS
            .into_iter()
            .flat_map(move |step| [(point - step * scale).max(lowest), (point + step * scale).min(highest)])
    };
    grid.iter().copied().chain(grid.iter().flat_map(around)).collect()
}

/// The derivative at the first `count` of the `points`, given a value at every one.
pub fn derivative(count: usize, points: &[f64], values: &[C64]) -> Vec<C64> {
    let satellites = points[count..].chunks(2 * STEPS.len()).zip(values[count..].chunks(2 * STEPS.len()));
    let at_point = |((at, values), centre): ((&[f64], &[C64]), &f64)| {
        let slopes: [C64; STEPS.len()] =
            std::array::from_fn(|step| (values[2 * step + 1] - values[2 * step]) / (at[2 * step + 1] - at[2 * step]));
        let disagreement = |step: usize| (slopes[step + 1] - slopes[step]).norm();
        let best = (0..STEPS.len() - 1).min_by(|&a, &b| disagreement(a).total_cmp(&disagreement(b))).unwrap_or(0);
        // At the edge of the band the difference is one-sided, and its error is of the first order.
        let is_central = at[2 * best] < *centre && *centre < at[2 * best + 1];
        slopes[best + 1] + (slopes[best + 1] - slopes[best]) / (if is_central { RATIO * RATIO } else { RATIO } - 1.0)
    };
    satellites.zip(points).map(at_point).collect()
}
