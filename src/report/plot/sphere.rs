//! A pattern over the whole sphere, as a map of θ against φ in bands of colour.

use plotters::style::text_anchor::HPos;

use super::canvas::Canvas;
use super::chart::Frame;
use super::figure::TOP;
use super::pens::ramp;
use super::scale::{Quantity, Scale, bounds};

const BANDS: usize = 15;
const BAND_DECIBELS: f64 = 2.0;
/// Finer grids are merged to these counts of θ and φ.
const MOST_CELLS: (usize, usize) = (181, 361);

/// All three slices hold a value for each direction, with φ running fastest.
pub struct Map<'a> {
    pub theta: &'a [f64],
    pub phi: &'a [f64],
    pub decibels: &'a [f64],
    pub unit: &'a str,
    /// How many values φ takes.
    pub columns: usize,
}

/// Groups of neighbouring angles: their indices, and where they begin and end.
fn cells(angles: &[f64], most: usize) -> Vec<(std::ops::Range<usize>, f64, f64)> {
    // The outer edges lie beyond any scale, and so come to rest on the frame.
    let edge = |index: usize| match index {
        0 => f64::NEG_INFINITY,
        _ if index == angles.len() => f64::INFINITY,
        _ => (angles[index - 1] + angles[index]) / 2.0,
    };
    let size = angles.len().div_ceil(most).max(1);
    let ranges = (0..angles.len()).step_by(size).map(|start| start..angles.len().min(start + size));
    ranges.map(|range| (range.clone(), edge(range.start), edge(range.end))).collect()
}

impl Map<'_> {
    pub fn draw(&self, canvas: &mut Canvas) -> String {
        let thetas: Vec<f64> = self.theta.iter().copied().step_by(self.columns).collect();
        let phis = &self.phi[..self.columns];
        let lowest = thetas.last().map_or(180.0, |theta| theta.max(90.0));
        // The zenith is at the top: the scale runs over -θ.
        let mut down = Scale::linear((-lowest, 0.0), &Quantity::new("θ", "deg"), 6);
        down.ticks.iter_mut().for_each(|(_, label)| *label = label.replace('-', ""));
        let frame =
            Frame::new(canvas, |most| Scale::linear((0.0, 360.0), &Quantity::new("φ", "deg"), most), down, 70.0);
        frame.draw(canvas);

        let peak = bounds(self.decibels.iter().copied()).map_or(0.0, |(_, peak)| peak);
        let top = peak.ceil() + 0.0;
        let columns = cells(phis, MOST_CELLS.1);
        let mut tiles = vec![Vec::new(); BANDS];
        for (rows, upper, lower) in cells(&thetas, MOST_CELLS.0) {
            let banded = columns.iter().map(|(within, left, right)| {
                let levels = rows.clone().flat_map(|row| &self.decibels[row * self.columns..][within.clone()]);
                let level = levels.copied().fold(f64::NEG_INFINITY, f64::max);
                ((((top - level) / BAND_DECIBELS) as usize).min(BANDS - 1), *left, *right)
            });
            for run in banded.collect::<Vec<_>>().chunk_by(|first, second| first.0 == second.0) {
                let (band, left, right) = (run[0].0, run[0].1, run[run.len() - 1].2);
                tiles[band].push((frame.place((left, -upper)), frame.place((right, -lower))));
            }
        }

        let (key, height) = (frame.right + 18.0, (frame.bottom - TOP) / BANDS as f64);
        for (band, mut tiles) in tiles.into_iter().enumerate() {
            let upper = TOP + band as f64 * height;
            tiles.push(((key, upper), (key + 14.0, upper + height)));
            canvas.tiles(tiles, ramp(1.0 - band as f64 / (BANDS - 1) as f64));
            if band % 2 == 0 {
                canvas.text(&(top - band as f64 * BAND_DECIBELS).to_string(), (key + 19.0, upper), HPos::Left);
            }
        }
        canvas.text(self.unit, (key, frame.bottom + 33.0), HPos::Left);
        String::new()
    }
}
