//! The Smith chart and polar patterns, whose grids plotters lacks. Each function returns a remark for the reader.

use num_complex::Complex64 as C64;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Point, text_width};
use super::figure::{Curve, TOP, WIDTH};
use super::pens::{FRAME, GRID, Pen};
use super::scale::bounds;
use super::thin;

const RADIUS: f64 = 142.0;
const CENTRE: Point = (WIDTH / 2.0, TOP + 16.0 + RADIUS);
const HEIGHT: f64 = CENTRE.1 + RADIUS + 26.0;
/// The points that the curves of one plot may share.
const MOST_POINTS: usize = 24_000;

/// The unit circle fills the plot.
fn place(point: C64) -> Point {
    (CENTRE.0 + RADIUS * point.re, CENTRE.1 - RADIUS * point.im)
}

/// Just outside the rim, in this direction.
fn rim_label(canvas: &mut Canvas, text: &str, direction: C64) {
    let (x, y) = place(direction);
    let at = (x + direction.re * (text_width(text) / 2.0 + 6.0), y - direction.im * 12.0);
    canvas.text(text, at, HPos::Center);
}

fn trace(canvas: &mut Canvas, curve: &Curve, of: usize, points: impl Iterator<Item = C64>) {
    let points = thin::by_distance(points.map(place));
    if points.len() > (MOST_POINTS / of).max(1500) {
        canvas.tiles(thin::into_tiles(&points, 1.5), curve.pen.colour);
    } else {
        canvas.line(&points, curve.pen);
    }
    if curve.is_coarse() {
        points.iter().filter(|(x, y)| (x + y).is_finite()).for_each(|at| canvas.dot(*at, 2.6, curve.pen.colour));
    }
}

pub fn smith(canvas: &mut Canvas, curves: &[Curve]) -> String {
    canvas.height = HEIGHT;
    // An active circuit reflects more than it gets, and the chart shrinks to make room.
    let sizes = || curves.iter().flat_map(Curve::points).map(|(re, im)| re.hypot(im));
    let reach = bounds(sizes()).map_or(1.0, |(_, largest)| largest.clamp(1.0, 4.0));
    let reflection = |impedance: C64| (impedance - 1.0) / (impedance + 1.0) / reach;
    let is_roomy = reach < 1.15;
    canvas.line(&[place(C64::from(-1.0 / reach)), place(C64::from(1.0 / reach))], GRID);
    let values = [0.2, 0.5, 1.0, 2.0, 5.0];
    for value in values {
        canvas.ring(place(C64::from(value / (1.0 + value) / reach)), RADIUS / (1.0 + value) / reach, GRID);
        for reactance in [value, -value] {
            let resistances = (0..=40).map(|step| (1.0 + value) * (f64::from(step) / 40.0 * 1.57).tan());
            let arc: Vec<Point> = resistances.map(|r| place(reflection(C64::new(r, reactance)))).collect();
            canvas.line(&arc, GRID);
        }
    }
    canvas.ring(CENTRE, RADIUS / reach, FRAME);
    for value in values.into_iter().filter(|_| is_roomy) {
        let (x, y) = place(reflection(value.into()));
        canvas.text(&value.to_string(), (x + 2.0, y + 9.0), HPos::Left);
        rim_label(canvas, &format!("+j{value}"), reflection(C64::new(0.0, value)));
        rim_label(canvas, &format!("-j{value}"), reflection(C64::new(0.0, -value)));
    }
    rim_label(canvas, "0", C64::from(-1.0 / reach));
    rim_label(canvas, "∞", C64::from(1.0 / reach));
    for curve in curves {
        let points = || curve.points().map(|(re, im)| C64::new(re, im) / re.hypot(im).max(reach));
        trace(canvas, curve, curves.len(), points());
        if let Some(start) = points().next().filter(|start| start.is_finite() && curve.x.len() > 1) {
            canvas.ring(place(start), 4.5, Pen { width: 1.2, ..curve.pen });
        }
    }
    if sizes().any(|size| size > 4.0) { "Magnitudes above 4 are drawn at 4.".into() } else { String::new() }
}

/// Angles run counterclockwise from the right or, `from_zenith`, clockwise from the top.
pub fn polar(canvas: &mut Canvas, unit: &str, from_zenith: bool, curves: &[Curve]) -> String {
    const RINGS: u32 = 4;
    const DEPTH: f64 = 40.0;
    canvas.height = HEIGHT;
    let direction = |degrees: f64| C64::cis((if from_zenith { 90.0 - degrees } else { degrees }).to_radians());
    let peak = bounds(curves.iter().flat_map(|curve| curve.y.iter().copied())).map_or(0.0, |(_, peak)| peak);
    let rim = (peak / 5.0 - 1e-6).ceil() * 5.0 + 0.0;
    for degrees in (0..360).step_by(30).map(f64::from) {
        canvas.line(&[CENTRE, place(direction(degrees))], GRID);
        rim_label(canvas, &format!("{degrees}°"), direction(degrees));
    }
    for ring in 1..=RINGS {
        canvas.ring(CENTRE, RADIUS * f64::from(ring) / f64::from(RINGS), if ring == RINGS { FRAME } else { GRID });
    }
    let reach = |decibels: f64| (1.0 - (rim - decibels) / DEPTH).clamp(0.0, 1.0);
    let mut drawn = Vec::new();
    for curve in curves {
        let mut points: Vec<C64> = curve.points().map(|(angle, level)| direction(angle) * reach(level)).collect();
        // A full turn may stop a step short of its start.
        if let [first, second, .., last] = curve.x[..]
            && first + 360.0 - last <= 1.001 * (second - first)
        {
            points.push(points[0]);
        }
        // Where a curve runs along a spoke its points are far apart, so look between them too.
        let between = |pair: &[C64]| [0.0, 0.25, 0.5, 0.75].map(|share| pair[0] + (pair[1] - pair[0]) * share);
        drawn.extend(points.windows(2).step_by(points.len() / 1000 + 1).flat_map(between));
        trace(canvas, curve, curves.len(), points.into_iter());
    }
    // The rings' levels go between the two spokes where the curves cross them least.
    let shares = || (1..=RINGS).map(|ring| f64::from(ring) / f64::from(RINGS));
    let crowding = |along: &C64| {
        let spots: Vec<C64> = shares().map(|share| along * (share - 0.07)).collect();
        drawn.iter().filter(|point| spots.iter().any(|spot| (*point - spot).norm_sqr() < 0.01)).count()
    };
    let gaps = (0..12).map(|gap| C64::cis(f64::from(75 - 30 * gap).to_radians()));
    let along = gaps.min_by_key(crowding).unwrap_or(C64::I);
    for share in shares() {
        canvas.text(&(rim - DEPTH * (1.0 - share)).to_string(), place(along * (share - 0.07)), HPos::Center);
    }
    format!("Rings are in {unit}; the centre is {} or less.", rim - DEPTH)
}
