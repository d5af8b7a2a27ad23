//! A scanner's minimal DFA, as a table and as a diagram.

use std::collections::BTreeMap;

use regex_syntax::hir::ClassUnicode;
use unicode_width::UnicodeWidthChar;

use super::diagram::{Diagram, Edge, Vertex};
use super::schema;
use crate::scanner::{Dfa, Outcome};
use crate::sort::Sort;
use crate::source::escape;
use crate::text::{Block, Line, Role, SymbolFormatter, Table, count, say};

/// A class with more ranges is cut short: to its part of ASCII, if it has one.
const MOST_RANGES: usize = 8;

pub fn class(set: &ClassUnicode) -> Line {
    let mut others = set.clone();
    others.negate();
    let is_negated =
        set.ranges().last().is_some_and(|last| last.end() == char::MAX) && !others.ranges().is_empty();
    let ranges = if is_negated { others.ranges() } else { set.ranges() };
    let text = |c: char| match c {
        ' ' => "␣".to_owned(),
        _ if !c.is_ascii() && (c.is_whitespace() || c.width() == Some(0)) => format!("\\u{{{:x}}}", c as u32),
        _ => escape(&c.to_string()).into_owned(),
    };
    let range = |from: char, to: char| match to as u32 - from as u32 {
        0 => text(from),
        1 => text(from) + &text(to),
        _ => format!("{}-{}", text(from), text(to)),
    };
    let shown = match ranges.partition_point(|span| span.start().is_ascii()) {
        _ if ranges.len() <= MOST_RANGES => ranges.len(),
        ascii => ascii.clamp(1, MOST_RANGES),
    };
    let members: String = ranges.iter().take(shown).map(|span| range(span.start(), span.end())).collect();
    match ranges {
        [only] if !is_negated && only.len() == 1 => Role::Terminal.on(members),
        _ => say!["[", is_negated.then_some("^"), members, (ranges.len() > shown).then_some("…"), "]"]
            .styled(Role::Terminal),
    }
}

/// What a state accepts. With `$` or `\b` in a pattern, that may depend on what comes next.
fn accepted(formatter: SymbolFormatter, dfa: &Dfa, state: usize) -> Line {
    let mut rules: Vec<usize> = dfa.states[state].accepts.iter().flatten().copied().collect();
    rules.order();
    rules.dedup();
    let name = |rule: usize| match formatter.language.lexicon.rules()[rule].outcome {
        Outcome::Token(terminal) => formatter.symbol(terminal),
        Outcome::Skip => Role::Dim.on("(skip)"),
    };
    Line::series(rules.into_iter().map(name), "or")
}

fn mode_name(formatter: SymbolFormatter<'_>, mode: usize) -> Option<&str> {
    let modes = &formatter.language.lexicon.user_scanner.as_ref()?.modes;
    (modes.len() > 1).then(|| modes[mode].as_str())
}

/// One table for each mode.
pub fn tables(formatter: SymbolFormatter, dfas: &[Dfa]) -> Vec<Block> {
    let mut blocks = Vec::new();
    for (mode, dfa) in dfas.iter().enumerate() {
        let headings = std::iter::once("accepts".into()).chain(dfa.classes.iter().map(class));
        let mut table = Table::grid("state", headings).aligned_right([0]);
        for (number, state) in dfa.states.iter().enumerate() {
            let start = dfa.starts.contains(&number).then(|| Role::Dim.on(formatter.glyphs.arrow));
            let moves = state.moves.iter().copied().map(Line::from);
            table
                .add_row(say![start, number], std::iter::once(accepted(formatter, dfa, number)).chain(moves));
        }
        let mode = mode_name(formatter, mode).map(|name| say![" in mode ", name]);
        let heading = say!["The scanner's minimal DFA", mode, ": ", count(dfa.states.len(), "state")];
        blocks.extend([Block::Heading(heading), Block::Table(table)]);
    }
    blocks
}

pub fn diagram(formatter: SymbolFormatter, dfas: &[Dfa]) -> Diagram {
    let (mut vertices, mut edges) = (Vec::new(), Vec::new());
    for (mode, dfa) in dfas.iter().enumerate() {
        let first = vertices.len();
        for (number, state) in dfa.states.iter().enumerate() {
            let (token, is_start) = (accepted(formatter, dfa, number), dfa.starts.contains(&number));
            let name =
                mode_name(formatter, mode).filter(|_| is_start).map_or(number.to_string(), String::from);
            vertices.push(Vertex {
                is_start,
                is_final: !token.is_empty(),
                label: say![name, " ", token].trimmed(),
            });
            let mut targets = BTreeMap::new();
            for (next, set) in state.moves.iter().zip(&dfa.classes) {
                let Some(next) = next else { continue };
                targets.entry(next).or_insert(ClassUnicode::empty()).union(set);
            }
            for (next, set) in targets {
                edges.push(Edge { from: first + number, to: first + next, label: class(&set) });
            }
        }
    }
    Diagram { vertices, edges }
}

pub fn json<'a>(formatter: SymbolFormatter<'a>, dfas: &'a [Dfa]) -> schema::Dfas<'a> {
    let ranges =
        |set: &ClassUnicode| set.iter().map(|range| [range.start().into(), range.end().into()]).collect();
    let one = |(mode, dfa): (usize, &'a Dfa)| {
        let states = dfa.states.iter().enumerate().map(|(number, state)| schema::DfaState {
            accepts: Some(accepted(formatter, dfa, number).to_string()).filter(|label| !label.is_empty()),
            moves: &state.moves,
        });
        let (mode, classes) = (mode_name(formatter, mode), dfa.classes.iter().map(ranges).collect());
        schema::Dfa { mode, start: dfa.starts[0], classes, states: states.collect() }
    };
    schema::Dfas { dfas: dfas.iter().enumerate().map(one).collect() }
}
