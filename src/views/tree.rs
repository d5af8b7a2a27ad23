//! Parse trees: as an indented outline, as a sketch to be drawn, and as JSON.

use std::io::{self, Write};

use super::{json, schema, values};
use crate::analysis::lr::counterexample::Part;
use crate::engine::outline::{Forest, Node, Row};
use crate::grammar::semantics::Attribute;
use crate::grammar::{ProductionId, Symbol};
use crate::scanner::{Input, Origin, Token};
use crate::text::{Line, Role, SymbolFormatter, say};

/// Deeper rows are indented no further, and show their depth as a number. That keeps the output linear.
const MOST_INDENTED: usize = 40;

/// One node of a tree that is given in reading order.
#[derive(Clone, PartialEq)]
pub struct Sketch {
    pub level: usize,
    pub label: Line,
}

fn leaf(formatter: SymbolFormatter, input: &Input, token: Token) -> Line {
    let (name, text) = (formatter.symbol(token.terminal), formatter.token(input, token));
    let is_named_by_text = !formatter.grammar[token.terminal].is_class() || name == text;
    let both = if is_named_by_text { name.clone() } else { say![&name, " ", text.styled(Role::Plain)] };
    match token.origin() {
        Origin::Supplied if Some(token.terminal) == formatter.grammar.error => name.styled(Role::Error),
        Origin::Supplied => say![name.styled(Role::Supplied), Role::Dim.on(" (inserted)")],
        Origin::Injected(_) => both.styled(Role::Injected),
        Origin::Source => both,
    }
}

pub fn label(formatter: SymbolFormatter, forest: Forest, row: Row) -> Line {
    let input = &forest.run.input;
    let marked = |name: Line, role, mark| say![name.styled(role), Role::Dim.on(mark)];
    match forest.node(row) {
        Node::Branch { nonterminal, is_flat_list, .. } => {
            let mark = is_flat_list.then(|| Role::Dim.on(" (list, shown flat)"));
            say![formatter.symbol(nonterminal), values::equals(forest.value(row)), mark]
        }
        Node::Leaf(token) => leaf(formatter, input, token),
        Node::Pending(symbol) => formatter.symbol(symbol).styled(Role::Dim),
        Node::Missing(symbol) => marked(formatter.symbol(symbol), Role::Error, " (missing)"),
        Node::Abandoned(symbol) => marked(formatter.symbol(symbol), Role::Error, " (abandoned)"),
        Node::Skipped(token) => marked(formatter.token(input, token), Role::Struck, " (skipped)"),
        Node::Discarded => Role::Error.on("(discarded)"),
    }
}

/// Whether the row is a nonterminal that derived nothing.
pub fn derives_epsilon(forest: Forest, row: Row) -> bool {
    matches!(forest.node(row), Node::Branch { .. }) && !forest.has_children(row)
}

/// The lines that lead to a row, from level `from` on. `continues` says whether another row will come at a level.
pub fn guides(from: usize, level: usize, continues: impl Fn(usize) -> bool) -> Line {
    let guide = |at: usize| match (at == level, continues(at)) {
        (true, true) => "├─ ",
        (true, false) => "└─ ",
        (false, true) => "│  ",
        (false, false) => "   ",
    };
    Role::Dim.on((from + 1..=level).map(guide).collect::<String>())
}

pub fn outline<'a>(formatter: SymbolFormatter<'a>, forest: Forest<'a>) -> impl Iterator<Item = Line> + 'a {
    let mut continues = [false; MOST_INDENTED + 1];
    forest.rows().map(move |row| {
        let level = forest.level(row);
        let epsilon = derives_epsilon(forest, row).then(|| say![formatter.arrow(), formatter.epsilon()]);
        if level > MOST_INDENTED {
            return say![Role::Dim.on(format!("[depth {level}] ")), label(formatter, forest, row), epsilon];
        }
        continues[level] = forest.continues_at(row, level);
        say![guides(0, level, |at| continues[at]), label(formatter, forest, row), epsilon]
    })
}

/// With a leaf for each ε. `lit` is highlighted.
pub fn sketch<'a>(
    formatter: SymbolFormatter<'a>,
    forest: Forest<'a>,
    lit: Option<Row>,
) -> impl Iterator<Item = Sketch> {
    forest.rows().flat_map(move |row| {
        let (level, label) =
            (forest.level(row), label(formatter, forest, row).styled_if(lit == Some(row), Role::Lit));
        let epsilon =
            derives_epsilon(forest, row).then(|| Sketch { level: level + 1, label: formatter.epsilon() });
        std::iter::once(Sketch { level, label }).chain(epsilon)
    })
}

/// The tree of a leftmost derivation, without helpers.
pub fn sketch_of_derivation(formatter: SymbolFormatter, productions: &[ProductionId]) -> Vec<Sketch> {
    let (mut pending, mut productions, mut parts) =
        (vec![Symbol::from(formatter.grammar.start)], productions.iter(), Vec::new());
    while let Some(symbol) = pending.pop() {
        match symbol.nonterminal().and_then(|_| productions.next()) {
            Some(&production) => {
                parts.push(Part::Expanded(production));
                pending.extend(formatter.grammar[production].rhs.iter().rev());
            }
            None => parts.push(Part::Symbol(symbol)),
        }
    }
    sketch_of_parts(formatter, &parts)
}

/// The same for a tree that may be unfinished. If it has a dot, it is about the table, and shows the helpers too.
pub fn sketch_of_parts(formatter: SymbolFormatter, parts: &[Part]) -> Vec<Sketch> {
    let (grammar, shows_helpers, mut sketch) = (formatter.grammar, parts.contains(&Part::Dot), Vec::new());
    // For each open production: the level of its symbols, and how many of them are still to come.
    let mut open = vec![(0, 1)];
    for (at, &part) in parts.iter().enumerate() {
        while part != Part::Dot && open.pop_if(|(_, left)| *left == 0).is_some() {}
        let Some((level, left)) = open.last_mut() else { break };
        let level = *level;
        *left -= usize::from(part != Part::Dot);
        match part {
            Part::Dot => sketch.push(Sketch { level, label: Role::Accent.on("•") }),
            Part::Symbol(symbol) => sketch.push(Sketch { level, label: formatter.symbol(symbol) }),
            Part::Expanded(production) => {
                let (lhs, length) = (grammar[production].lhs, grammar[production].rhs.len());
                let is_shown = shows_helpers || !grammar.is_hidden(lhs.into());
                if is_shown {
                    sketch.push(Sketch { level, label: formatter.symbol(lhs) });
                }
                if is_shown && length == 0 && parts.get(at + 1) != Some(&Part::Dot) {
                    sketch.push(Sketch { level: level + 1, label: formatter.epsilon() });
                }
                open.push((level + usize::from(is_shown), length));
            }
        }
    }
    sketch
}

/// An array of roots, each `{"symbol":…,"children":[…]}`.
pub fn write_json(out: &mut dyn Write, formatter: SymbolFormatter, forest: Forest) -> io::Result<()> {
    let (grammar, input) = (formatter.grammar, &forest.run.input);
    let leaf = |token: Token, mark| {
        let position = input.source.position(token.start());
        schema::Leaf {
            symbol: json::token_name(grammar, input, token),
            text: Some(input.text_of(token)),
            line: Some(position.line),
            column: Some(position.column),
            mark,
        }
    };
    let (mut open, mut is_first) = (0, true);
    write!(out, "[")?;
    for row in forest.rows() {
        let level = forest.level(row);
        write!(out, "{}{}", "]}".repeat(open - level), if is_first && open == level { "" } else { "," })?;
        let node = forest.node(row);
        match node {
            Node::Branch { nonterminal, .. } => {
                open_branch(out, Some(grammar.name(nonterminal)), forest.value(row))?
            }
            Node::Discarded => open_branch(out, None, None)?,
            Node::Leaf(token) => {
                json::write(out, &leaf(token, (token.origin() == Origin::Supplied).then_some("inserted")))?
            }
            Node::Skipped(token) => json::write(out, &leaf(token, Some("skipped")))?,
            Node::Pending(symbol) | Node::Abandoned(symbol) | Node::Missing(symbol) => {
                let mark = Some(if matches!(node, Node::Pending(_)) && forest.now < forest.run.len() {
                    "pending"
                } else {
                    "missing"
                });
                let symbol = grammar.name(symbol);
                json::write(out, &schema::Leaf { symbol, mark, text: None, line: None, column: None })?
            }
        }
        is_first = matches!(node, Node::Branch { .. } | Node::Discarded);
        open = level + usize::from(is_first);
    }
    write!(out, "{}]", "]}".repeat(open))
}

/// A branch is written by hand, since serde would recurse as deep as the tree is.
fn open_branch(out: &mut dyn Write, symbol: Option<&str>, value: Option<Attribute>) -> io::Result<()> {
    out.write_all(br#"{"symbol":"#)?;
    json::write(out, &symbol)?;
    if let Some(value) = values::json(value) {
        write!(out, r#","value":{value}"#)?;
    }
    out.write_all(br#","children":["#)
}
