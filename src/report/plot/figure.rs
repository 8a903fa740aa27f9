//! What one plot shows, and the title and legend around it.

use std::borrow::Cow;

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, fitted, text_width};
use super::pens::Pen;
use super::scale::Quantity;
use super::{chart, round, sphere};

pub const WIDTH: f64 = 560.0;
/// The room for the title.
pub const TOP: f64 = 34.0;

pub struct Figure<'a> {
    pub title: String,
    pub layout: Layout<'a>,
    pub curves: Vec<Curve<'a>>,
    /// A line under the legend.
    pub note: String,
}

pub enum Layout<'a> {
    /// y over x, for a sweep.
    Chart(Quantity, Quantity),
    /// y over x at one scale, for lengths.
    Drawing(Quantity, Quantity),
    /// Outlines of bins: x are the edges, and y the counts between them.
    Histogram(Quantity),
    /// x and y are the real and imaginary parts of a reflection coefficient.
    Smith,
    /// y in decibels over x in degrees.
    Polar {
        unit: String,
        from_zenith: bool,
    },
    Sphere(sphere::Map<'a>),
}

pub struct Curve<'a> {
    /// Empty to stay out of the legend.
    pub label: String,
    pub pen: Pen,
    pub x: Cow<'a, [f64]>,
    pub y: Cow<'a, [f64]>,
    /// Whether the points stand alone.
    pub is_dots: bool,
}

impl<'a> Curve<'a> {
    pub fn new(label: &str, pen: Pen, x: impl Into<Cow<'a, [f64]>>, y: impl Into<Cow<'a, [f64]>>) -> Curve<'a> {
        Curve { label: label.into(), pen, x: x.into(), y: y.into(), is_dots: false }
    }

    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.x.iter().copied().zip(self.y.iter().copied())
    }

    /// A coarse curve gets a dot at each point, since the lines between them are guesses.
    pub fn is_coarse(&self) -> bool {
        self.x.len() <= 16
    }
}

impl<'a> Figure<'a> {
    pub fn new(title: impl Into<String>, layout: Layout<'a>, curves: Vec<Curve<'a>>) -> Figure<'a> {
        Figure { title: title.into(), layout, curves, note: String::new() }
    }

    pub fn draw(&self) -> Canvas {
        let mut canvas = Canvas::new(WIDTH, 350.0);
        canvas.heading(&self.title, (12.0, 16.0), 13.0);
        let remark = match &self.layout {
            Layout::Chart(x, y) => chart::sweep(&mut canvas, x, y, &self.curves),
            Layout::Drawing(x, y) => chart::drawing(&mut canvas, x, y, &self.curves),
            Layout::Histogram(x) => chart::histogram(&mut canvas, x, &self.curves),
            Layout::Smith => round::smith(&mut canvas, &self.curves),
            Layout::Polar { unit, from_zenith } => round::polar(&mut canvas, unit, *from_zenith, &self.curves),
            Layout::Sphere(map) => map.draw(&mut canvas),
        };
        self.legend(&mut canvas);
        for note in [&self.note, &remark].into_iter().filter(|note| !note.is_empty()) {
            canvas.text(&fitted(note, WIDTH - 32.0), (20.0, canvas.height + 8.0), HPos::Left);
            canvas.height += 18.0;
        }
        canvas.height += 8.0;
        canvas
    }

    /// Under the plot, where it hides nothing.
    fn legend(&self, canvas: &mut Canvas) {
        const SAMPLE: f64 = 28.0;
        let mut left = WIDTH;
        for curve in self.curves.iter().filter(|curve| !curve.label.is_empty()) {
            let label = fitted(&curve.label, WIDTH - SAMPLE - 32.0);
            let width = SAMPLE + text_width(&label);
            if left + width > WIDTH - 12.0 {
                left = 20.0;
                canvas.height += 18.0;
            }
            let middle = canvas.height - 10.0;
            if curve.is_dots {
                canvas.dot((left + 11.0, middle), 3.0, curve.pen.colour);
            } else {
                canvas.line(&[(left, middle), (left + 22.0, middle)], Pen { width: 2.0, ..curve.pen });
            }
            canvas.text(&label, (left + SAMPLE, middle), HPos::Left);
            left += width + 14.0;
        }
    }
}
