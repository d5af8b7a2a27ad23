//! Boxes, lines and text on a plane, and how they are written as SVG.
//!
//! Office programs read only a part of SVG, so there are no style sheets, markers or nested transforms here.
//! Colour only repeats what a shape or a word says, so that a picture can be printed in black and white.

use std::fmt::Write;

use unicode_width::UnicodeWidthChar;

use crate::text::{Line, Role};

pub type Point = (f64, f64);

pub const TEXT_SIZE: f64 = 16.0;
pub const SMALL_TEXT_SIZE: f64 = 13.0;
const MARGIN: f64 = 12.0;
const SANS_SERIF: &str = "Arial, Helvetica, 'Liberation Sans', sans-serif";
const MONOSPACE: &str = "Consolas, Menlo, 'DejaVu Sans Mono', monospace";

pub const INK: &str = "#1f2933";
pub const GREY: &str = "#66707c";
pub const BLUE: &str = "#14548c";
pub const RED: &str = "#b3261e";
pub const GREEN: &str = "#1b6e3c";
pub const PURPLE: &str = "#7b2d8e";
pub const WHITE: &str = "#ffffff";
pub const PALE_BLUE: &str = "#e8f2fb";
pub const PALE_GREY: &str = "#f1f3f5";
pub const YELLOW: &str = "#ffe9a3";

/// How an outline is drawn and filled.
#[derive(Clone, Copy)]
pub struct Pen {
    pub color: &'static str,
    pub fill: &'static str,
    pub width: f64,
    pub is_dashed: bool,
    /// It gets the class `current`, by which a page can scroll to it.
    pub is_current: bool,
}

impl Pen {
    pub const LINE: Self = Self::new(INK, "none");
    pub const TERMINAL: Self = Self::new(BLUE, PALE_BLUE);
    /// For the node or the state that the parser works on.
    pub const CURRENT: Self = Self { width: 2.6, is_current: true, ..Self::new(INK, YELLOW) };

    pub const fn new(color: &'static str, fill: &'static str) -> Self {
        Self { color, fill, width: 1.3, is_dashed: false, is_current: false }
    }

    pub const fn dashed(color: &'static str) -> Self {
        Self { is_dashed: true, ..Self::new(color, "none") }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
}

enum Kind {
    /// The points are two opposite corners.
    Box {
        radius: f64,
        pen: Pen,
    },
    /// One letter for each point: an SVG path command, or a space if the last command takes this point too.
    Path {
        commands: String,
        pen: Pen,
    },
    /// The points are the corners of the room that the text takes.
    Text {
        line: Line,
        size: f64,
        anchor: Anchor,
    },
    /// The elements up to `LinkEnd` lead to this part of the page.
    LinkStart(String),
    LinkEnd,
}

struct Element {
    kind: Kind,
    points: Vec<Point>,
}

#[derive(Default)]
pub struct Picture {
    elements: Vec<Element>,
}

fn is_monospace(role: Role) -> bool {
    matches!(role, Role::Terminal | Role::Supplied | Role::Struck | Role::Injected)
}

/// An estimate, since the viewer chooses the font. It follows the widths of Arial.
pub fn text_width(line: &Line, size: f64) -> f64 {
    let ems = |c: char, role: Role| match (c, c.width().unwrap_or(1)) {
        (_, 0) => 0.0,
        (_, 2..) => 1.05,
        _ if is_monospace(role) => 0.61,
        ('i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' | '|' | '!' | ' ' | '/', _) => 0.28,
        ('f' | 't' | 'r' | '(' | ')' | '[' | ']' | '{' | '}' | '-' | '"' | '•', _) => 0.35,
        ('→' | '…' | '@' | 'W', _) => 1.0,
        ('m' | 'M' | 'w' | '%', _) => 0.84,
        _ if c.is_uppercase() => 0.71,
        _ if c.is_ascii() => 0.57,
        _ => 0.64,
    };
    let widths = line.pieces().iter().map(|piece| {
        let boldness = if matches!(piece.role, Role::Strong | Role::Accent) { 1.08 } else { 1.0 };
        boldness * piece.text.chars().map(|c| ems(c, piece.role)).sum::<f64>()
    });
    size * widths.sum::<f64>()
}

/// Text as XML or HTML, also inside an attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML allows these in no form.
            '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// The point that is `distance` away from `from`, in the direction of `to`.
pub fn towards(from: Point, to: Point, distance: f64) -> Point {
    let share = distance / length(from, to).max(f64::EPSILON);
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

pub fn length(from: Point, to: Point) -> f64 {
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    (dx * dx + dy * dy).sqrt()
}

fn corners((x, y): Point, (width, height): Point) -> Vec<Point> {
    vec![(x - width / 2.0, y - height / 2.0), (x + width / 2.0, y + height / 2.0)]
}

impl Picture {
    fn add(&mut self, kind: Kind, points: Vec<Point>) {
        self.elements.push(Element { kind, points });
    }

    pub fn rounded_box(&mut self, centre: Point, size: Point, radius: f64, pen: Pen) {
        self.add(Kind::Box { radius, pen }, corners(centre, size));
    }

    /// `at` is halfway up the text.
    pub fn text(&mut self, at: Point, line: &Line, size: f64, anchor: Anchor) {
        let width = text_width(line, size);
        let centre = if anchor == Anchor::Start { (at.0 + width / 2.0, at.1) } else { at };
        if !line.is_empty() {
            self.add(Kind::Text { line: line.clone(), size, anchor }, corners(centre, (width, size * 1.2)));
        }
    }

    /// Straight lines through the points, with corners that are rounded by up to `radius`.
    pub fn line(&mut self, through: &[Point], radius: f64, pen: Pen) {
        let (mut commands, mut points) = ("M".to_owned(), vec![through[0]]);
        for corner in through.windows(3) {
            let radius = radius.min(length(corner[0], corner[1])).min(length(corner[1], corner[2]));
            commands += "LQ ";
            points.extend([
                towards(corner[1], corner[0], radius),
                corner[1],
                towards(corner[1], corner[2], radius),
            ]);
        }
        points.extend(through.last());
        self.add(Kind::Path { commands: commands + "L", pen }, points);
    }

    /// Cubic Bézier curves: the start, and then three points for each curve.
    pub fn curve(&mut self, points: Vec<Point>, pen: Pen) {
        self.add(Kind::Path { commands: format!("M{}", "C  ".repeat(points.len() / 3)), pen }, points);
    }

    pub fn arrowhead(&mut self, from: Point, tip: Point, size: f64) {
        let base = towards(tip, from, size);
        let (dx, dy) = ((tip.1 - base.1) * 0.38, (base.0 - tip.0) * 0.38);
        let points = vec![tip, (base.0 + dx, base.1 + dy), (base.0 - dx, base.1 - dy), tip];
        self.add(
            Kind::Path { commands: "MLLL".into(), pen: Pen { width: 0.6, ..Pen::new(INK, INK) } },
            points,
        );
    }

    /// Adds another picture, with its origin at `(x, y)`.
    pub fn place(&mut self, mut other: Self, (x, y): Point) {
        let points = other.elements.iter_mut().flat_map(|element| &mut element.points);
        points.for_each(|point| *point = (point.0 + x, point.1 + y));
        self.elements.append(&mut other.elements);
    }

    pub fn link_to(&mut self, id: String) {
        self.elements.insert(0, Element { kind: Kind::LinkStart(id), points: Vec::new() });
        self.add(Kind::LinkEnd, Vec::new());
    }

    /// The top left and the bottom right corner.
    pub fn bounds(&self) -> (Point, Point) {
        let points = self.elements.iter().flat_map(|element| &element.points).map(|&point| (point, point));
        let both = |(low, high): (Point, Point), (point, _): (Point, Point)| {
            ((low.0.min(point.0), low.1.min(point.1)), (high.0.max(point.0), high.1.max(point.1)))
        };
        points.reduce(both).unwrap_or_default()
    }

    /// `title` is what a screen reader says for the picture.
    pub fn svg(self, title: &str) -> String {
        let ((left, top), (right, bottom)) = self.bounds();
        let (width, height) = ((right - left + 2.0 * MARGIN).ceil(), (bottom - top + 2.0 * MARGIN).ceil());
        let mut moved = Self::default();
        moved.place(self, (MARGIN - left, MARGIN - top));
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"{SANS_SERIF}\" stroke-linejoin=\"round\">\n<title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{WHITE}\"/>\n",
            escape(title)
        );
        moved.elements.iter().for_each(|element| _ = writeln!(svg, "{}", element.svg()));
        svg + "</svg>\n"
    }
}

impl Element {
    fn svg(&self) -> String {
        let attributes = |Pen { color, fill, width, is_dashed, is_current }: &Pen| {
            let dashes = if *is_dashed { r#" stroke-dasharray="4 3""# } else { "" };
            let class = if *is_current { r#" class="current""# } else { "" };
            format!(r#"fill="{fill}" stroke="{color}" stroke-width="{width}"{dashes}{class}"#)
        };
        let [(left, top), (right, bottom)] = self.points.first_chunk().copied().unwrap_or_default();
        match &self.kind {
            Kind::Box { radius, pen } => {
                let (width, height, pen) = (right - left, bottom - top, attributes(pen));
                format!(
                    r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" rx="{radius:.1}" {pen}/>"#
                )
            }
            Kind::Path { commands, pen } => {
                let parts = commands
                    .chars()
                    .zip(&self.points)
                    .map(|(command, (x, y))| format!("{command}{x:.1},{y:.1}"));
                format!(r#"<path d="{}" {}/>"#, parts.collect::<String>(), attributes(pen))
            }
            Kind::Text { line, size, anchor } => {
                let (x, anchor) = match anchor {
                    Anchor::Start => (left, ""),
                    Anchor::Middle => ((left + right) / 2.0, r#" text-anchor="middle""#),
                };
                let baseline = (top + bottom) / 2.0 + 0.34 * size;
                let spans: String = line.pieces().iter().map(|piece| span(&piece.text, piece.role)).collect();
                format!(
                    r#"<text x="{x:.1}" y="{baseline:.1}" font-size="{size}"{anchor} xml:space="preserve">{spans}</text>"#
                )
            }
            Kind::LinkStart(id) => format!(r##"<a href="#{}">"##, escape(id)),
            Kind::LinkEnd => "</a>".into(),
        }
    }
}

fn span(text: &str, role: Role) -> String {
    let color = match role {
        Role::Dim => GREY,
        Role::Terminal => BLUE,
        Role::Error | Role::Struck => RED,
        Role::Good | Role::Supplied => GREEN,
        Role::Accent | Role::Warning | Role::Injected => PURPLE,
        Role::Plain | Role::Strong | Role::Nonterminal | Role::Lit | Role::Chosen => INK,
    };
    let font = match role {
        _ if is_monospace(role) => format!(r#" font-family="{MONOSPACE}""#),
        Role::Strong | Role::Accent => r#" font-weight="bold""#.into(),
        _ => String::new(),
    };
    format!(r#"<tspan fill="{color}"{font}>{}</tspan>"#, escape_symbol(text))
}

/// Escapes a symbol. Arabic and Hebrew get left-to-right marks, so that neighbouring symbols do not change places.
pub fn escape_symbol(text: &str) -> String {
    let is_right_to_left = text.contains(|c| matches!(c, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fefc}'));
    let mark = if is_right_to_left { "\u{200e}" } else { "" };
    format!("{mark}{}{mark}", escape(text))
}
