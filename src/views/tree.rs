//! Parse trees: as an indented outline, drawn top-down as in a textbook, and as JSON.

use std::io::{self, Write};

use super::json;
use super::schema;
use crate::engine::outline::{Forest, Node, Row};
use crate::grammar::{ProductionId, Symbol};
use crate::scanner::{Input, Origin, Token};
use crate::text::{Line, Role, Words, say};

/// Deeper rows are indented no further, and say their depth instead. That keeps the output linear.
const MOST_INDENTED: usize = 40;

/// One node of a tree that is given in reading order.
#[derive(Clone)]
pub struct Sketch {
    pub level: usize,
    pub label: Line,
}

fn leaf(words: Words, input: &Input, token: Token) -> Line {
    let (name, text) = (words.symbol(token.terminal), words.token(input, token));
    let is_named_by_text = !words.grammar[token.terminal].is_class() || name == text;
    let both = if is_named_by_text { name.clone() } else { say![&name, " ", text.styled(Role::Plain)] };
    match token.origin() {
        Origin::Supplied if Some(token.terminal) == words.grammar.error => name.styled(Role::Error),
        Origin::Supplied => say![name.styled(Role::Supplied), Role::Dim.on(" (inserted)")],
        Origin::Injected(_) => both.styled(Role::Injected),
        Origin::Source => both,
    }
}

pub fn label(words: Words, forest: Forest, row: Row) -> Line {
    let input = &forest.run.input;
    match forest.node(row) {
        Node::Branch { nonterminal, is_flat_list: true, .. } => {
            say![words.symbol(nonterminal), Role::Dim.on(" (list, shown flat)")]
        }
        Node::Branch { nonterminal, .. } => words.symbol(nonterminal),
        Node::Leaf(token) => leaf(words, input, token),
        Node::Pending(symbol) => words.symbol(symbol).styled(Role::Dim),
        Node::Missing(symbol) => say![words.symbol(symbol).styled(Role::Error), Role::Dim.on(" (missing)")],
        Node::Abandoned(symbol) => {
            say![words.symbol(symbol).styled(Role::Error), Role::Dim.on(" (abandoned)")]
        }
        Node::Skipped(token) => {
            say![words.token(input, token).styled(Role::Struck), Role::Dim.on(" (skipped)")]
        }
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

pub fn outline<'a>(words: Words<'a>, forest: Forest<'a>) -> impl Iterator<Item = Line> + 'a {
    let mut continues = [false; MOST_INDENTED + 1];
    forest.rows().map(move |row| {
        let level = forest.level(row);
        let vanished =
            if derives_epsilon(forest, row) { say![words.arrow(), words.epsilon()] } else { Line::default() };
        if level > MOST_INDENTED {
            return say![Role::Dim.on(format!("[depth {level}] ")), label(words, forest, row), vanished];
        }
        continues[level] = forest.continues_at(row, level);
        say![guides(0, level, |at| continues[at]), label(words, forest, row), vanished]
    })
}

/// With a leaf for each ε. `lit` is picked out.
pub fn sketch<'a>(
    words: Words<'a>,
    forest: Forest<'a>,
    lit: Option<Row>,
) -> impl Iterator<Item = Sketch> + 'a {
    forest.rows().flat_map(move |row| {
        let level = forest.level(row);
        let epsilon =
            derives_epsilon(forest, row).then(|| Sketch { level: level + 1, label: words.epsilon() });
        std::iter::once(Sketch {
            level,
            label: label(words, forest, row).styled_if(lit == Some(row), Role::Lit),
        })
        .chain(epsilon)
    })
}

/// The tree of a leftmost derivation, without helpers.
pub fn sketch_of_derivation(words: Words, productions: &[ProductionId]) -> Vec<Sketch> {
    let grammar = words.grammar;
    let (mut pending, mut productions, mut sketch) =
        (vec![(Symbol::from(grammar.start), 0)], productions.iter(), Vec::new());
    while let Some((symbol, level)) = pending.pop() {
        let is_shown = !grammar.is_helper(symbol);
        if is_shown {
            sketch.push(Sketch { level, label: words.symbol(symbol) });
        }
        if let Some(rhs) = symbol.nonterminal().and_then(|_| productions.next()).map(|&id| &grammar[id].rhs) {
            if rhs.is_empty() && is_shown {
                sketch.push(Sketch { level: level + 1, label: words.epsilon() });
            }
            pending.extend(rhs.iter().rev().map(|&inner| (inner, level + usize::from(is_shown))));
        }
    }
    sketch
}

/// For a tree too wide to draw. A chain of only children shares a line, and shows just its ends.
pub fn compact_outline(sketch: &[Sketch]) -> Vec<Line> {
    let next_within =
        |index: usize, level: usize| sketch[index + 1..].iter().find(|later| later.level <= level);
    let has_sibling_after = |index: usize| {
        next_within(index, sketch[index].level).is_some_and(|next| next.level == sketch[index].level)
    };
    let has_only_child = |index: usize| {
        sketch
            .get(index + 1)
            .is_some_and(|next| next.level > sketch[index].level && !has_sibling_after(index + 1))
    };
    let (mut lines, mut index) = (Vec::new(), 0);
    // For each line that is an ancestor: its level in the tree, and whether a sibling comes after it.
    let mut open: Vec<(usize, bool)> = Vec::new();
    while index < sketch.len() {
        open.truncate(open.partition_point(|&(level, _)| level < sketch[index].level));
        open.push((sketch[index].level, has_sibling_after(index)));
        let last = (index..sketch.len()).find(|&at| !has_only_child(at)).unwrap_or(index);
        let chain = match last - index {
            0 => Line::default(),
            length => say![Role::Dim.on(if length == 1 { " › " } else { " › … › " }), &sketch[last].label],
        };
        lines.push(say![guides(0, open.len() - 1, |at| open[at].1), &sketch[index].label, chain]);
        index = last + 1;
    }
    lines
}

/// Roots at the top, children in a row beneath their parent. `None` if that is wider than `most_width`.
pub fn drawing(sketch: &[Sketch], most_width: usize) -> Option<Vec<Line>> {
    const GAP: usize = 2;
    let mut children = vec![Vec::new(); sketch.len()];
    let (mut roots, mut ancestors) = (Vec::new(), Vec::new());
    for (index, node) in sketch.iter().enumerate() {
        ancestors.truncate(node.level);
        ancestors.last().map_or(&mut roots, |&parent: &usize| &mut children[parent]).push(index);
        ancestors.push(index);
    }
    let span_of = |widths: &[usize], nodes: &[usize]| {
        nodes.iter().map(|&node| widths[node] + GAP).sum::<usize>().saturating_sub(GAP)
    };
    let mut widths = vec![0; sketch.len()];
    for index in (0..sketch.len()).rev() {
        widths[index] = span_of(&widths, &children[index]).max(sketch[index].label.width());
    }
    if span_of(&widths, &roots) > most_width {
        return None;
    }
    let mut lefts = vec![0; sketch.len()];
    let place = |lefts: &mut [usize], nodes: &[usize], mut left: usize| {
        for &node in nodes {
            lefts[node] = left;
            left += widths[node] + GAP;
        }
    };
    place(&mut lefts, &roots, 0);
    for index in 0..sketch.len() {
        let left = lefts[index] + (widths[index] - span_of(&widths, &children[index])) / 2;
        place(&mut lefts, &children[index], left);
    }
    let mut centres = vec![0; sketch.len()];
    for index in (0..sketch.len()).rev() {
        let ends = children[index].first().zip(children[index].last());
        let middle = ends.map_or(lefts[index] + widths[index].saturating_sub(1) / 2, |(&first, &last)| {
            (centres[first] + centres[last]) / 2
        });
        // A parent a step aside from its middle child looks crooked.
        centres[index] = if let [_, child, _] = children[index][..] { centres[child] } else { middle };
    }
    let mut lines = vec![Line::default(); sketch.iter().map(|node| 2 * node.level + 1).max().unwrap_or(0)];
    let mut put = |row: usize, column: usize, text: Line| {
        lines[row] = say![std::mem::take(&mut lines[row]).padded(column), text]
    };
    for (index, node) in sketch.iter().enumerate() {
        let width = node.label.width();
        let left = centres[index]
            .saturating_sub(width.saturating_sub(1) / 2)
            .clamp(lefts[index], lefts[index] + widths[index] - width);
        put(2 * node.level, left, node.label.clone());
        let ends: Vec<usize> = children[index].iter().map(|&child| centres[child]).collect();
        if let (Some(&first), Some(&last)) = (ends.first(), ends.last()) {
            let joint = |column: usize| match (column == centres[index], ends.contains(&column)) {
                _ if first == last => '│',
                _ if column == first => '┌',
                _ if column == last => '┐',
                (true, true) => '┼',
                (true, false) => '┴',
                (false, true) => '┬',
                (false, false) => '─',
            };
            put(2 * node.level + 1, first, Role::Dim.on((first..=last).map(joint).collect::<String>()));
        }
    }
    Some(lines)
}

/// An array of roots, each `{"symbol":…,"children":[…]}`.
pub fn write_json(out: &mut dyn Write, words: Words, forest: Forest) -> io::Result<()> {
    let (grammar, input) = (words.grammar, &forest.run.input);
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
            Node::Branch { nonterminal, .. } => open_branch(out, Some(grammar.name(nonterminal)))?,
            Node::Discarded => open_branch(out, None)?,
            Node::Leaf(own) => {
                json::write(out, &leaf(own, (own.origin() == Origin::Supplied).then_some("inserted")))?
            }
            Node::Skipped(own) => json::write(out, &leaf(own, Some("skipped")))?,
            Node::Pending(symbol) | Node::Abandoned(symbol) | Node::Missing(symbol) => json::write(
                out,
                &schema::Leaf {
                    symbol: grammar.name(symbol),
                    text: None,
                    line: None,
                    column: None,
                    mark: Some("missing"),
                },
            )?,
        }
        is_first = matches!(node, Node::Branch { .. } | Node::Discarded);
        open = level + usize::from(is_first);
    }
    write!(out, "{}]", "]}".repeat(open))
}

/// A branch is written by hand, since serde would recurse as deep as the tree is.
fn open_branch(out: &mut dyn Write, symbol: Option<&str>) -> io::Result<()> {
    out.write_all(br#"{"symbol":"#)?;
    json::write(out, &symbol)?;
    out.write_all(br#","children":["#)
}
