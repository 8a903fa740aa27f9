//! A sheet that plotters draws on. Lengths here are pixels, with y downward.

use std::fmt::Write;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::pens::{INK, Pen};
use crate::source::printable;

pub type Point = (f64, f64);
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// plotters rounds to whole units, which makes curves ragged. So a unit is a fraction of a pixel.
pub const UNITS_PER_PIXEL: u32 = 8;
pub const FONT_SIZE: f64 = 12.0;

pub fn units(pixels: f64) -> i32 {
    (pixels * f64::from(UNITS_PER_PIXEL)).round() as i32
}

fn place((x, y): Point) -> (i32, i32) {
    (units(x), units(y))
}

pub fn font(size: f64) -> TextStyle<'static> {
    // plotters divides every size by 1.24.
    ("Helvetica, Arial, sans-serif", f64::from(units(size)) * 1.24).into_font().color(&INK)
}

/// Generous, since the viewer chooses the font.
pub fn text_width(text: &str) -> f64 {
    let ems = |letter: char| match letter {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | '.' | ',' | ' ' | '(' | ')' | '|' | ':' | '-' => 0.42,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '\u{2e80}'.. => 1.0,
        'A'..='Z' | '=' | '<' | '>' | '+' | '&' => 0.78,
        _ => 0.62,
    };
    text.chars().map(ems).sum::<f64>() * FONT_SIZE
}

/// Cuts text to a width.
pub fn fitted(text: &str, width: f64) -> String {
    let mut kept: String = printable(text).chars().take(width as usize).collect();
    if text_width(&kept) > width {
        while text_width(&kept) > width - FONT_SIZE && kept.pop().is_some() {}
        kept.push('…');
    }
    kept
}

/// Users' text as XML or HTML.
pub fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn hex(RGBColor(red, green, blue): RGBColor) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub struct Canvas {
    pub width: f64,
    pub height: f64,
    /// The elements, without the `svg` tag around them.
    pub body: String,
}

impl Canvas {
    pub fn new(width: f64, height: f64) -> Canvas {
        Canvas { width, height, body: String::new() }
    }

    pub fn draw(&mut self, draw: impl FnOnce(&Area) -> Drawn) {
        let mut document = String::new();
        let size = (units(self.width) as u32, units(self.height) as u32);
        draw(&SVGBackend::with_string(&mut document, size).into_drawing_area()).expect("a string takes any drawing");
        let elements = document.split_once('\n').and_then(|(_, rest)| rest.strip_suffix("</svg>\n"));
        self.body += elements.expect("plotters puts the svg tags on lines of their own");
    }

    /// `at` is halfway up the letters.
    pub fn text(&mut self, text: &str, at: Point, align: HPos) {
        self.styled_text(text, at, &font(FONT_SIZE).pos(Pos::new(align, VPos::Center)));
    }

    pub fn heading(&mut self, text: &str, at: Point, size: f64) {
        // Bold letters are wider.
        let text = fitted(text, (self.width - at.0 - 8.0) * FONT_SIZE / size / 1.1);
        let bold = TextStyle { font: font(size).font.style(FontStyle::Bold), ..font(size) };
        self.styled_text(&text, at, &bold.pos(Pos::new(HPos::Left, VPos::Center)));
    }

    pub fn styled_text(&mut self, text: &str, at: Point, style: &TextStyle) {
        self.draw(|area| area.draw_text(&printable(text), style, place(at)));
    }

    /// Joins the points. One that is not finite breaks the line, and one that stands alone is a dot.
    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let dashes: Vec<_> = pen.dashes.iter().map(|length| units(*length).to_string()).collect();
        if !dashes.is_empty() {
            let _ = writeln!(self.body, r#"<g stroke-dasharray="{}">"#, dashes.join(" "));
        }
        for piece in points.split(|(x, y)| !(x + y).is_finite()) {
            let mut path: Vec<_> = piece.iter().copied().map(place).collect();
            path.dedup();
            if path.len() > 1 {
                let style = pen.colour.stroke_width(units(pen.width) as u32);
                self.draw(|area| area.draw(&PathElement::new(path, style)));
            } else if let Some(only) = piece.first() {
                self.dot(*only, pen.width + 1.0, pen.colour);
            }
        }
        if !dashes.is_empty() {
            self.body += "</g>\n";
        }
    }

    pub fn dot(&mut self, at: Point, radius: f64, colour: RGBColor) {
        self.draw(|area| area.draw(&Circle::new(place(at), units(radius), colour.filled())));
    }

    pub fn ring(&mut self, at: Point, radius: f64, pen: Pen) {
        let style = pen.colour.stroke_width(units(pen.width) as u32);
        self.draw(|area| area.draw(&Circle::new(place(at), units(radius), style)));
    }

    pub fn shade(&mut self, outline: &[Point], colour: RGBColor) {
        let outline: Vec<_> = outline.iter().copied().map(place).collect();
        self.draw(|area| area.draw(&Polygon::new(outline, colour.mix(0.35))));
    }

    /// Many rectangles, each from its top left to its bottom right. One path is a sixth the size of plotters' own.
    pub fn tiles(&mut self, tiles: impl IntoIterator<Item = (Point, Point)>, colour: RGBColor) {
        let _ = write!(self.body, r#"<path shape-rendering="crispEdges" fill="{}" d=""#, hex(colour));
        for (from, to) in tiles {
            let ((left, top), (right, bottom)) = (place(from), place(to));
            let _ = write!(self.body, "M{left} {top}H{right}V{bottom}H{left}");
        }
        self.body += "\"/>\n";
    }

    /// Lines of fixed-width text, from `top` down. Returns where they end.
    pub fn listing<'a>(&mut self, lines: impl Iterator<Item = &'a str>, left: f64, mut top: f64) -> f64 {
        let columns = ((self.width - 2.0 * left) / (0.61 * FONT_SIZE)) as usize;
        for line in lines {
            let letters: Vec<char> = line.chars().collect();
            top += if letters.is_empty() { 8.0 } else { 0.0 };
            for row in letters.chunks(columns).take(4) {
                top += 16.0;
                let (row, (x, y), size) = (escaped(&String::from_iter(row)), place((left, top)), units(FONT_SIZE));
                let style = format!(r#"font-family="monospace" font-size="{size}" fill="{}""#, hex(INK));
                let _ = writeln!(self.body, r#"<text x="{x}" y="{y}" {style} xml:space="preserve">{row}</text>"#);
            }
        }
        top
    }

    pub fn paste(&mut self, other: &Canvas, at: Point) {
        let (x, y) = place(at);
        let _ = write!(self.body, "<g transform=\"translate({x} {y})\">\n{}</g>\n", other.body);
    }

    /// The whole `svg` element. Inside HTML it needs no namespace.
    pub fn element(&self, title: &str, stands_alone: bool) -> String {
        let namespace = if stands_alone { r#" xmlns="http://www.w3.org/2000/svg""# } else { "" };
        let (width, height, title, body) = (self.width, self.height, escaped(title), &self.body);
        let (right, bottom) = place((width, height));
        format!(
            "<svg{namespace} role=\"img\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {right} {bottom}\" \
             stroke-linejoin=\"round\">\n<title>{title}</title>\n\
             <rect width=\"{right}\" height=\"{bottom}\" fill=\"#fff\"/>\n{body}</svg>\n"
        )
    }
}
