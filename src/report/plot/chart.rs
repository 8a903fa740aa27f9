//! Plots with two straight axes. Each function returns a remark for the reader, or nothing.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Canvas, FONT_SIZE, Point, fitted, font, units};
use super::figure::{Curve, TOP};
use super::pens::{FRAME, GRID};
use super::scale::{Quantity, Scale, bounds, quantile, widened};
use super::thin;

/// The room under the plot for ticks and caption.
const BOTTOM: f64 = 48.0;

/// Two axes and where they lie on the canvas.
pub struct Frame {
    x: Scale,
    y: Scale,
    left: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Frame {
    /// Leaves room for the labels, and `aside` on the right. `x` makes a scale with at most so many intervals.
    pub fn new(canvas: &Canvas, x: impl Fn(usize) -> Scale, y: Scale, aside: f64) -> Frame {
        // Most plots then share their edges, and line up on a page.
        let left = (y.widest_label() + 36.0).max(66.0);
        let right = canvas.width - (x(10).widest_label() / 2.0 + 6.0).max(22.0).max(aside);
        Frame { x: Scale::across(right - left, x), y, left, right, bottom: canvas.height - BOTTOM }
    }

    pub fn place(&self, (x, y): Point) -> Point {
        (self.left + self.x.share(x) * (self.right - self.left), self.bottom - self.y.share(y) * (self.bottom - TOP))
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let Frame { left, right, bottom, .. } = *self;
        let (width, height) = (canvas.width, canvas.height);
        canvas.draw(|area| {
            let mut chart = ChartBuilder::on(area)
                .margin_top(units(TOP))
                .margin_right(units(width - right))
                .y_label_area_size(units(left))
                .x_label_area_size(units(height - bottom))
                .build_cartesian_2d(self.x.clone(), self.y.clone())?;
            chart
                .configure_mesh()
                .label_style(font(FONT_SIZE))
                .set_all_tick_mark_size(units(3.5))
                .axis_style(FRAME.colour.stroke_width(units(FRAME.width) as u32))
                .bold_line_style(GRID.colour.stroke_width(units(GRID.width) as u32))
                .light_line_style(GRID.colour.mix(0.45).stroke_width(units(GRID.width) as u32))
                .draw()
        });
        canvas.text(&fitted(&self.x.caption, right - left), ((left + right) / 2.0, bottom + 33.0), HPos::Center);
        let upright = font(FONT_SIZE).pos(Pos::new(HPos::Center, VPos::Center)).transform(FontTransform::Rotate270);
        canvas.styled_text(&fitted(&self.y.caption, bottom - TOP + 20.0), (17.0, (TOP + bottom) / 2.0), &upright);
    }
}

fn abscissas<'a>(curves: &'a [Curve]) -> impl Iterator<Item = f64> + Clone + 'a {
    curves.iter().flat_map(|curve| curve.x.iter().copied())
}

fn ordinates<'a>(curves: &'a [Curve]) -> impl Iterator<Item = f64> + Clone + 'a {
    curves.iter().flat_map(|curve| curve.y.iter().copied())
}

fn padded((low, high): (f64, f64), share: f64) -> (f64, f64) {
    (low - share * (high - low), high + share * (high - low))
}

pub fn sweep(canvas: &mut Canvas, x: &Quantity, y: &Quantity, curves: &[Curve]) -> String {
    let (low, high) = widened(bounds(abscissas(curves)).unwrap_or_default(), x);
    // The points of a logarithmic sweep crowd at its low end.
    let is_crowded = quantile(abscissas(curves), 0.5).is_some_and(|median| median < 0.33 * (low + high));
    let is_logarithmic = low > 0.0 && high >= 9.99 * low && is_crowded;
    let across = |most| if is_logarithmic { Scale::logarithmic } else { Scale::linear }((low, high), x, most);
    let frame = Frame::new(canvas, across, upright(y, curves, x.unit == "Hz"), 0.0);
    frame.draw(canvas);
    for curve in curves {
        let mut points: Vec<Point> = curve.points().collect();
        // A list of frequencies may be in any order.
        points.sort_by(|first, second| first.0.total_cmp(&second.0));
        points.iter_mut().for_each(|point| *point = frame.place(*point));
        canvas.line(&thin::by_columns(&points), curve.pen);
        if curve.is_coarse() {
            points.iter().filter(|(_, y)| y.is_finite()).for_each(|at| canvas.dot(*at, 2.6, curve.pen.colour));
        }
    }
    if ordinates(curves).all(f64::is_nan) {
        "No point has a value.".into()
    } else if ordinates(curves).any(|value| value < frame.y.low || value > frame.y.high) {
        "Values beyond the scale are drawn at its edge.".into()
    } else {
        String::new()
    }
}

/// A vertical scale on which neither a null nor a pole flattens the rest.
fn upright(quantity: &Quantity, curves: &[Curve], is_spectrum: bool) -> Scale {
    let (mut low, high) = widened(bounds(ordinates(curves)).unwrap_or_default(), quantity);
    if quantity.is_decibels() {
        let body = curves.iter().filter_map(|curve| quantile(curve.y.iter().copied(), 0.05)).fold(high, f64::min);
        // A whole curve more than 240 dB down is rounding noise.
        low = low.max((high - 100.0).min(body - 20.0)).max(high - 240.0);
        if ordinates(curves).any(|value| value == f64::NEG_INFINITY) {
            low = low.min(high - 40.0);
        }
    } else if is_spectrum && low > 0.0 && high > 1e3 * low && quantity.unit != "deg" {
        let median = quantile(ordinates(curves), 0.5).unwrap_or(high);
        if median < high / 20.0 {
            return Scale::logarithmic((low.max(median * 1e-12) / 1.3, high * 1.3), quantity, 8);
        }
    }
    Scale::linear(padded(widened((low, high), quantity), 0.05), quantity, 9)
}

/// Lengths, at one scale in both directions.
pub fn drawing(canvas: &mut Canvas, x: &Quantity, y: &Quantity, curves: &[Curve]) -> String {
    let [across, up] = [bounds(abscissas(curves)), bounds(ordinates(curves))].map(Option::unwrap_or_default);
    let around = |(low, high): (f64, f64), span: f64| ((low + high - span) / 2.0, (low + high + span) / 2.0);
    let (room, height) = (canvas.width - 160.0, canvas.height - BOTTOM - TOP);
    let metres_per_pixel = 1.1 * ((across.1 - across.0) / room).max((up.1 - up.0) / height);
    let size = [across.0, across.1, up.0, up.1].map(f64::abs).into_iter().fold(metres_per_pixel * room, f64::max);
    let y = Scale::linear_up_to(size, widened(around(up, metres_per_pixel * height), y), y, 8);
    let frame_of = |width: f64| {
        let range = widened(around(across, metres_per_pixel * width), x);
        Frame::new(canvas, |most| Scale::linear_up_to(size, range, x, most), y.clone(), 0.0)
    };
    let draft = frame_of(room);
    let frame = frame_of(draft.right - draft.left);
    frame.draw(canvas);
    for curve in curves {
        let points: Vec<Point> = curve.points().map(|point| frame.place(point)).collect();
        if curve.is_dots {
            points.iter().for_each(|at| canvas.dot(*at, 3.0, curve.pen.colour));
        } else {
            canvas.line(&points, curve.pen);
        }
    }
    String::new()
}

pub fn histogram(canvas: &mut Canvas, x: &Quantity, curves: &[Curve]) -> String {
    let range = padded(widened(bounds(abscissas(curves)).unwrap_or_default(), x), 0.04);
    let tallest = ordinates(curves).fold(5.0, f64::max);
    let counts = Scale::linear((0.0, 1.08 * tallest), &Quantity::new("trials", ""), 6);
    let frame = Frame::new(canvas, |most| Scale::linear(range, x, most), counts, 0.0);
    frame.draw(canvas);
    for curve in curves {
        let bins = curve.x.windows(2).zip(curve.y.iter());
        let tops = bins.flat_map(|(edges, count)| [(edges[0], *count), (edges[1], *count)]);
        let feet = [curve.x.first(), curve.x.last()].map(|edge| edge.map(|edge| (*edge, 0.0)));
        let outline: Vec<_> = feet[0].into_iter().chain(tops).chain(feet[1]).map(|point| frame.place(point)).collect();
        canvas.shade(&outline, curve.pen.colour);
        canvas.line(&outline, curve.pen);
    }
    String::new()
}
