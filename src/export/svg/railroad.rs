//! Railroad diagrams: as one picture, or as a page of HTML in which each nonterminal leads to its rule.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::picture::{
    Anchor, BLUE, INK, PALE_GREY, Pen, Picture, Point, TEXT_SIZE, WHITE, escape, escape_symbol, text_width,
};
use crate::grammar::{NonterminalId, Symbol};
use crate::text::{Role, SymbolFormatter};
use crate::views::railroad::{self, Track};

/// A longer sequence goes on in the next row.
const MAX_WIDTH: f64 = 860.0;
const BOX_HEIGHT: f64 = 28.0;
/// The radius of a bend in a rail.
const RADIUS: f64 = 10.0;
/// The room that a fork takes on each side of its branches.
const FORK: f64 = 2.0 * RADIUS;
/// The rail on each side of a box.
const LEAD: f64 = 11.0;
/// The space between tracks that are above each other.
const GAP: f64 = 10.0;
const RULE_GAP: f64 = 30.0;
const ARROW: f64 = 7.0;
const MAX_NAME_COLUMNS: usize = 60;
const RAIL: Pen = Pen { width: 1.5, ..Pen::LINE };

const STYLE: &str = "\
body { font: 16px/1.5 Arial, Helvetica, sans-serif; color: #1f2933; background: #fff; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
a { color: #14548c } nav a, p a { margin-right: .5em; display: inline-block }
section { border-top: 1px solid #d5d9de; margin-top: 1.5rem; break-inside: avoid }
h2 { font-size: 1.15rem; margin: 1rem 0 .25rem } :target h2, dt:target, svg a:hover rect { background: #ffe9a3; fill: #ffe9a3 }
svg { max-width: 100%; height: auto } svg a { text-decoration: none }
pre { background: #f1f3f5; padding: .5rem .75rem; margin: .5rem 0; overflow-x: auto }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .25rem 1.5rem } dd { margin: 0; overflow-wrap: anywhere }
p { color: #66707c; margin: .25rem 0 } @media print { nav { display: none } }";

/// A part of a diagram. The rail enters it at the origin, and leaves it at `(width, exit)`.
#[derive(Default)]
struct Part {
    picture: Picture,
    width: f64,
    exit: f64,
    top: f64,
    bottom: f64,
}

impl Part {
    fn rail(&mut self, through: &[Point]) {
        self.picture.line(through, RADIUS, RAIL);
        through.iter().for_each(|&(_, y)| (self.top, self.bottom) = (self.top.min(y), self.bottom.max(y)));
    }

    /// Returns where the rail leaves `inner`.
    fn place(&mut self, inner: Part, (x, y): Point) -> Point {
        self.picture.place(inner.picture, (x, y));
        (self.top, self.bottom) = (self.top.min(y + inner.top), self.bottom.max(y + inner.bottom));
        (x + inner.width, y + inner.exit)
    }

    /// The height at which `inner` can enter below all that is here, with room for two bends after `rail`.
    fn below(&self, inner: &Part, rail: f64) -> f64 {
        (self.bottom + GAP - inner.top).max(rail + FORK)
    }

    /// Shows the direction of a rail that runs from right to left.
    fn arrow_back(&mut self, x: f64, y: f64) {
        self.picture.arrowhead((x + ARROW, y), (x - ARROW / 2.0, y), ARROW);
    }
}

#[derive(Clone, Copy)]
struct Painter<'a> {
    formatter: SymbolFormatter<'a>,
    /// Whether a symbol's box leads to its definition.
    has_link: &'a dyn Fn(Symbol) -> bool,
    runs_backward: bool,
}

impl Painter<'_> {
    /// A terminal has round ends, and a nonterminal has corners. Only literal text is in typewriter type.
    fn symbol(self, symbol: Symbol) -> Part {
        let (name, pen, radius) = match symbol {
            Symbol::Terminal(class) if self.formatter.grammar[class].is_class() => {
                (self.formatter.grammar.name(symbol).into(), Pen::new(BLUE, WHITE), BOX_HEIGHT / 2.0)
            }
            Symbol::Terminal(_) => (self.formatter.symbol(symbol), Pen::TERMINAL, BOX_HEIGHT / 2.0),
            Symbol::Nonterminal(_) => {
                (self.formatter.grammar.name(symbol).into(), Pen::new(INK, PALE_GREY), 2.0)
            }
        };
        let name = name.cut(MAX_NAME_COLUMNS);
        let inner = (text_width(&name, TEXT_SIZE) + 20.0).max(BOX_HEIGHT).round();
        let (width, mut label) = (inner + 2.0 * LEAD, Picture::default());
        label.rounded_box((width / 2.0, 0.0), (inner, BOX_HEIGHT), radius, pen);
        label.text((width / 2.0, 0.0), &name, TEXT_SIZE, Anchor::Middle);
        if (self.has_link)(symbol) {
            label.link_to(id(self.formatter, symbol));
        }
        let mut part = Part { width, top: -BOX_HEIGHT / 2.0, bottom: BOX_HEIGHT / 2.0, ..Part::default() };
        part.rail(&[(0.0, 0.0), (LEAD, 0.0)]);
        part.rail(&[(width - LEAD, 0.0), (width, 0.0)]);
        part.picture.place(label, (0.0, 0.0));
        let (from, tip) = if self.runs_backward { (width, width - LEAD + 1.0) } else { (0.0, LEAD - 1.0) };
        part.picture.arrowhead((from, 0.0), (tip, 0.0), ARROW);
        part
    }

    fn track(self, track: &Track, room: f64) -> Part {
        let inner = |tracks: &[Track]| self.sequence(tracks, room - 2.0 * FORK);
        match track {
            Track::Symbol(symbol) => self.symbol(*symbol),
            Track::Choice(alternatives) => choice(alternatives.iter().map(|tracks| inner(tracks)).collect()),
            Track::Optional(tracks) => optional(inner(tracks)),
            Track::Loop { body, separator } => {
                repeat(inner(body), Self { runs_backward: true, ..self }.sequence(separator, room))
            }
        }
    }

    fn sequence(self, tracks: &[Track], room: f64) -> Part {
        let room_in_row = if tracks.len() > 1 { room - 2.0 * FORK } else { room };
        let parts: Vec<Part> = tracks.iter().map(|track| self.track(track, room_in_row)).collect();
        let fits = parts.iter().map(|part| part.width).sum::<f64>() <= room;
        let mut rows = vec![Part::default()];
        for part in parts {
            if !fits && rows.last().is_some_and(|row| row.width > 0.0 && row.width + part.width > room_in_row)
            {
                rows.push(Part::default());
            }
            let row = rows.last_mut().expect("there is a first row");
            (row.width, row.exit) = row.place(part, (row.width, row.exit));
        }
        if rows.len() == 1 { rows.remove(0) } else { wrapped(rows) }
    }

    fn rule(self, rule: NonterminalId) -> Picture {
        let tracks = self.sequence(&railroad::of_rule(self.formatter.grammar, rule), MAX_WIDTH);
        let mut part = Part::default();
        let (x, y) = part.place(tracks, (0.0, 0.0));
        part.rail(&[(-RADIUS, 0.0), (0.0, 0.0)]);
        part.rail(&[(x, y), (x + FORK, y)]);
        part.picture.rounded_box((-RADIUS, 0.0), (8.0, 8.0), 4.0, Pen::new(INK, INK));
        part.picture.arrowhead((x, y), (x + FORK + 4.0, y), ARROW + 3.0);
        part.picture
    }
}

fn widest(parts: &[Part]) -> f64 {
    parts.iter().map(|part| part.width).fold(0.0, f64::max)
}

/// The first alternative is on the main line, and the others are below it.
fn choice(alternatives: Vec<Part>) -> Part {
    let (width, exit) = (widest(&alternatives) + 2.0 * FORK, alternatives[0].exit);
    let (mut part, mut last_exit) = (Part { width, exit, ..Part::default() }, None);
    for alternative in alternatives {
        let y = last_exit.map_or(0.0, |rail| part.below(&alternative, rail));
        let end = part.place(alternative, (FORK, y));
        if last_exit.replace(end.1).is_none() {
            part.rail(&[(0.0, 0.0), (FORK, 0.0)]);
            part.rail(&[end, (width, exit)]);
        } else {
            part.rail(&[(0.0, 0.0), (RADIUS, 0.0), (RADIUS, y), (FORK, y)]);
            part.rail(&[end, (width - RADIUS, end.1), (width - RADIUS, exit), (width, exit)]);
        }
    }
    part
}

/// A second rail passes above an optional part.
fn optional(inner: Part) -> Part {
    let (width, exit, y) = (inner.width + 2.0 * FORK, inner.exit, (inner.top - GAP).min(-FORK));
    let mut part = choice(vec![inner]);
    let right = width - RADIUS;
    part.rail(&[(0.0, 0.0), (RADIUS, 0.0), (RADIUS, y), (right, y), (right, exit), (width, exit)]);
    part
}

/// A rail leads back below the body, through the separator.
fn repeat(body: Part, separator: Part) -> Part {
    let (width, exit) = (body.width.max(separator.width) + FORK + RADIUS, body.exit);
    let (left, right) = (RADIUS / 2.0, width - RADIUS / 2.0);
    let (mut part, body_start) = (Part { width, exit, ..Part::default() }, (width - body.width) / 2.0);
    let end = part.place(body, (body_start, 0.0));
    part.rail(&[(0.0, 0.0), (body_start, 0.0)]);
    part.rail(&[end, (width, exit)]);
    let start = ((width - separator.width) / 2.0, part.below(&separator, exit));
    if separator.width == 0.0 {
        part.arrow_back(start.0, start.1);
    }
    let end = part.place(separator, start);
    part.rail(&[(right - RADIUS, exit), (right, exit), (right, end.1), end]);
    part.rail(&[start, (left, start.1), (left, 0.0), (left + RADIUS, 0.0)]);
    part
}

/// Rows below each other, joined as the lines of a text are.
fn wrapped(rows: Vec<Part>) -> Part {
    let mut part = Part { width: widest(&rows) + 2.0 * FORK, ..Part::default() };
    let mut last_end: Option<Point> = None;
    for row in rows {
        let mut y = 0.0;
        if let Some(end) = last_end {
            let (turn, back) = (end.0 + RADIUS, (part.bottom + GAP).max(end.1 + FORK));
            y = back + (GAP - row.top).max(FORK);
            part.rail(&[end, (turn, end.1), (turn, back), (RADIUS, back), (RADIUS, y), (FORK, y)]);
            part.arrow_back((turn + RADIUS) / 2.0, back);
        } else {
            part.rail(&[(0.0, 0.0), (FORK, 0.0)]);
        }
        last_end = Some(part.place(row, (FORK, y)));
    }
    let end = last_end.unwrap_or_default();
    part.rail(&[end, (part.width, end.1)]);
    Part { exit: end.1, ..part }
}

/// The name of a symbol's place in the page. Different symbols get different names.
fn id(formatter: SymbolFormatter, symbol: Symbol) -> String {
    let spell =
        |c: char| if c.is_alphanumeric() || c == '_' { c.to_string() } else { format!("-{:x}-", c as u32) };
    formatter.grammar.name(symbol).chars().map(spell).collect()
}

/// The diagrams below each other, each under its name.
pub fn picture(formatter: SymbolFormatter, rules: &[NonterminalId]) -> String {
    let painter = Painter { formatter, has_link: &|_| false, runs_backward: false };
    let (mut picture, mut y) = (Picture::default(), 0.0);
    for &rule in rules {
        picture.text((0.0, y), &Role::Strong.on(formatter.grammar.name(rule)), TEXT_SIZE, Anchor::Start);
        let diagram = painter.rule(rule);
        let (low, high) = diagram.bounds();
        picture.place(diagram, (RADIUS - low.0, y + TEXT_SIZE + 2.0 - low.1));
        y += TEXT_SIZE + high.1 - low.1 + RULE_GAP;
    }
    match rules {
        [only] => picture.svg(&format!("The railroad diagram of {}", formatter.symbol(*only))),
        _ => picture.svg("The railroad diagrams of a grammar"),
    }
}

/// Each rule has its diagram, its text and the rules that use it. The patterns of the tokens come last.
pub fn page(formatter: SymbolFormatter, rules: &[NonterminalId]) -> String {
    let (grammar, shown) = (formatter.grammar, BTreeSet::from_iter(rules.iter().copied()));
    let mut users: BTreeMap<Symbol, BTreeSet<NonterminalId>> = BTreeMap::new();
    for production in grammar.productions().filter(|&id| shown.contains(&grammar.rule_of(id))) {
        for &symbol in &grammar[production].rhs {
            users.entry(symbol).or_default().insert(grammar.rule_of(production));
        }
    }
    let has_link = |symbol: Symbol| match symbol {
        Symbol::Terminal(terminal) => grammar[terminal].pattern().is_some(),
        Symbol::Nonterminal(rule) => shown.contains(&rule),
    };
    let painter = Painter { formatter, has_link: &has_link, runs_backward: false };
    let text = |text: &str| escape(&crate::source::escape(text));
    let link = |&rule: &NonterminalId| {
        format!("<a href=\"#{}\">{}</a>\n", id(formatter, rule.into()), text(grammar.name(rule)))
    };
    let name = &formatter.language.source.name;
    let title = format!("The syntax of {}", text(name.rsplit(['/', '\\']).next().unwrap_or(name)));
    let mut html = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n<h1>{title}</h1>\n<nav>\n{}</nav>\n",
        rules.iter().map(link).collect::<String>()
    );
    for &rule in rules {
        let (id, name) = (id(formatter, rule.into()), text(grammar.name(rule)));
        let diagram = painter.rule(rule).svg(&formatter.symbol(rule).to_string());
        let written: Vec<String> = formatter
            .rule(rule, 90)
            .iter()
            .map(|line| line.pieces().iter().map(|piece| escape_symbol(&piece.text)).collect())
            .collect();
        let _ = writeln!(
            html,
            "<section id=\"{id}\">\n<h2>{name}</h2>\n{diagram}<pre>{}</pre>",
            written.join("\n")
        );
        if let Some(users) = users.get(&rule.into()) {
            let _ = writeln!(html, "<p>Used in: {}</p>", users.iter().map(link).collect::<String>());
        }
        html += "</section>\n";
    }
    let token = |&symbol: &Symbol| {
        let (id, pattern) = (id(formatter, symbol), text(grammar[symbol.terminal()?].pattern()?));
        Some(format!("<dt id=\"{id}\">{}</dt><dd><code>{pattern}</code></dd>\n", text(grammar.name(symbol))))
    };
    let tokens: String = users.keys().filter_map(token).collect();
    if !tokens.is_empty() {
        let _ = writeln!(html, "<section>\n<h2>Tokens</h2>\n<dl>\n{tokens}</dl>\n</section>");
    }
    html + "</html>\n"
}
