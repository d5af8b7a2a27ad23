//! Sorts the lines of an automaton's text: transitions, the parts of its definition, directives, and the rest.

use super::cells::{self, Cell, inside};
use super::page::{Page, Transition};
use super::table;
use crate::source::Span;

/// The longer before those that they begin with.
const OPERATORS: &[&str] = &["-->", "->", "→", "⟶", "↦", "=>", "⊢", "∋", ":=", "=", ":"];
const DELTAS: &[&str] = &["", "δ", "𝛿", "∂", "Δ", "ẟ", "d", "delta", "Delta", "\\delta", "δ'"];
/// Longer lines are not transitions, and looking for the operator in one would take long.
const LONGEST_LINE: usize = 20_000;
/// So much of its beginning decides whether a text is an automaton.
const DETECTED_BYTES: usize = 64 << 10;

/// Whether it has more transitions than lines that could be a grammar's rules.
pub fn is_one(text: &str) -> bool {
    let head = &text[..crate::source::boundary_before(text, DETECTED_BYTES)];
    let page = read(head);
    let is_rule = |span: &&Span| ["->", "→", "=", ":"].iter().any(|arrow| head[span.range()].contains(arrow));
    // In `S -> a | b, X -> c`, the comma is between two rules.
    let has_rule = |span: Span| {
        head[span.range()]
            .split_once(',')
            .is_some_and(|(first, _)| first.contains("->") && first.contains('|'))
    };
    page.transitions.iter().filter(|transition| !has_rule(transition.span)).count()
        > page.others.iter().filter(is_rule).count()
        && !page.directives.iter().any(|span| head[span.range()].starts_with("%%"))
}

pub fn read(text: &str) -> Page {
    let (mut page, mut offset) = (Page::default(), 0);
    for whole in text.split_inclusive('\n') {
        let line = whole.trim();
        let start = offset + whole.len() - whole.trim_start().len();
        let span = Span::new(start, start + line.len());
        offset += whole.len();
        let is_ignored = line.is_empty() || ["#", "//", "```"].iter().any(|mark| line.starts_with(mark));
        if line.starts_with('%') {
            page.directives.push(span);
        } else if !is_ignored && !page.take(line, span) {
            page.others.push(span);
        }
    }
    if page.transitions.is_empty() {
        table::take(text, &mut page);
    }
    page
}

impl Page {
    fn take(&mut self, line: &str, span: Span) -> bool {
        if line.len() > LONGEST_LINE {
            return false;
        }
        let line = without_number(without_comment(line)).trim_end_matches([';', ',']).trim_end();
        // The lines of every grammar are tried here too, and most of them can be ruled out at once.
        if !line.contains(cells::COMMAS) {
            return self.declare(line, span).is_some();
        }
        let is_two = |&at: &usize| {
            line[at..].starts_with([',', ';'])
                && line[..at].ends_with(|c| c != '(')
                && line[at + 1..].trim_start().starts_with("δ(")
        };
        let mut from = 0;
        let mut parts: Vec<&str> = cells::outside_quotes(line)
            .filter(is_two)
            .map(|at| &line[std::mem::replace(&mut from, at + 1)..at])
            .collect();
        parts.push(&line[from..]);
        match parts.into_iter().map(|part| transition(part.trim(), span)).collect::<Option<Vec<_>>>() {
            Some(found) => self.transitions.extend(found),
            None => return self.declare(line, span).is_some(),
        }
        true
    }

    fn declare(&mut self, line: &str, span: Span) -> Option<()> {
        let (name, value) = line.split_once(['=', ':'])?;
        let (name, names) = (name.trim(), cells::names(value));
        let words = name.to_lowercase();
        let has = |parts: &[&str]| parts.iter().any(|part| words.contains(part));
        let only = || names.first().filter(|_| names.len() == 1).cloned();
        let is_first = has(&["start", "initial", "init"]);
        match name.replace(['_', '₀'], "0").replace("00", "0").as_str() {
            _ if value.trim().is_empty()
                && (DELTAS.contains(&name) || has(&["transition", "moves", "rules"])) => {}
            _ if value.contains(['δ', 'Δ']) || value.contains("delta") => {
                self.declare_tuple(value, span)?
            }
            "h0" | "Z0" | "z0" | "Z" | "z" | "γ0" | "⊥" => self.bottom = Some(only()?),
            _ if has(&["bottom"]) || (is_first && has(&["stack"])) => self.bottom = Some(only()?),
            "q0" | "s0" | "s" | "Q0" | "I" | "p0" => self.start = Some(only()?),
            _ if is_first => self.start = Some(only()?),
            "F" | "A" | "Qf" | "QF" => self.finals = Some(names),
            _ if has(&["final", "accept"]) => self.finals = Some(names),
            "Γ" | "Gamma" | "H" => self.stack_symbols = names,
            _ if has(&["stack"]) => self.stack_symbols = names,
            "Σ" | "∑" | "Sigma" => self.inputs = names,
            _ if has(&["alphabet", "input"]) => self.inputs = names,
            "Q" | "K" | "States" | "states" => {
                self.states = names.into_iter().map(|name| (name, span)).collect()
            }
            _ => return None,
        }
        Some(())
    }

    /// `M = ({p, q}, {a}, {Z}, δ, p, Z, {q})`. A part that is only named, as `F` is, has a line of its own.
    fn declare_tuple(&mut self, value: &str, span: Span) -> Option<()> {
        let (mut depth, value) =
            (0, inside(value, '(', ')').or(inside(value, '<', '>')).or(inside(value, '⟨', '⟩'))?);
        let parts = value.split(|c| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            c == ',' && depth == 0
        });
        let parts: Vec<&str> = parts.map(str::trim).collect();
        let (before, after) = parts.split_at(parts.iter().position(|part| DELTAS.contains(part))?);
        let set = |part: Option<&&str>| {
            part.filter(|text| text.starts_with(['{', '∅'])).map(|text| cells::names(text))
        };
        // Where the states are only named, so are the start and the bottom.
        let Some(states) = set(before.first()) else { return Some(()) };
        self.states = states.into_iter().map(|name| (name, span)).collect();
        (self.inputs, self.stack_symbols) =
            (set(before.get(1)).unwrap_or_default(), set(before.get(2)).unwrap_or_default());
        self.start = after.get(1).map(|name| (*name).to_owned());
        let bottom = after.get(2).filter(|text| before.len() == 3 && !text.starts_with(['{', '∅']));
        self.bottom = bottom.map(|name| (*name).to_owned());
        self.finals = set(after.last()).or(self.finals.take());
        Some(())
    }
}

fn without_comment(line: &str) -> &str {
    if !line.bytes().any(|byte| byte == b'/' || byte == b'#') {
        return line;
    }
    let is_comment = |&at: &usize| {
        ["//", "# "].iter().any(|mark| line[at..].starts_with(mark))
            && line[..at].ends_with(' ')
            && line[at..].contains(char::is_alphabetic)
            && !line[..at].trim_end().ends_with([',', '(', '{', '=', ':'])
    };
    cells::outside_quotes(line).find(is_comment).map_or(line, |at| line[..at].trim_end())
}

/// Without a leading `1.`, `(1)` or bullet.
fn without_number(line: &str) -> &str {
    let is_label = |label: &str| {
        ["-", "*", "•"].contains(&label)
            || (label.ends_with(['.', ')']) && label.trim_matches(['(', ')', '.']).parse::<u32>().is_ok())
    };
    line.split_once([' ', '\t'])
        .filter(|(label, rest)| is_label(label) && rest.contains(','))
        .map_or(line, |(_, rest)| rest.trim_start())
}

/// An operator may be an input symbol too, so each place that has one is tried.
fn transition(line: &str, span: Span) -> Option<Transition> {
    cells::outside_quotes(line).take(400).find_map(|at| {
        let operator = OPERATORS.iter().find(|operator| line[at..].starts_with(**operator))?;
        let (left, right) = (line[..at].trim(), line[at + operator.len()..].trim());
        let call = left.split_once('(').filter(|(name, _)| DELTAS.contains(&name.trim()));
        let in_brackets = call.and_then(|(_, rest)| rest.strip_suffix(')'));
        let left = cells::cells(in_brackets.or(Some(left).filter(|_| !operator.starts_with([':', '='])))?);
        let is_state = |cell: &Cell| cell.len() == 1 && !cell[0].text.contains(['(', '[', '<']);
        (matches!(left.len(), 2 | 3) && is_state(&left[0])).then_some(())?;
        Some(Transition { results: results(right, left.len() - 1)?, left, span })
    })
}

fn results(text: &str, length: usize) -> Option<Vec<Vec<Cell>>> {
    if length == 1 {
        let is_one = inside(text, '{', '}').is_some() || !text.contains(' ') || text.contains([',', '|']);
        let names = cells::names(&cells::between_bars(inside(text, '(', ')').unwrap_or(text)).join(","));
        return is_one.then(|| {
            names.into_iter().map(|text| vec![vec![cells::Word { text, is_quoted: false }]]).collect()
        });
    }
    let text = inside(text, '{', '}').unwrap_or(text);
    let Some(pairs) = inside(text, '(', ')') else {
        if cells::names(text).is_empty() {
            return Some(Vec::new());
        }
        return Some(vec![cells::cells(text)]).filter(|only| only[0].len() == 2);
    };
    // Two pairs are separated by a closing bracket, a comma or a bar, and an opening bracket.
    let (mut found, mut from) = (Vec::new(), 0);
    for at in cells::outside_quotes(pairs).filter(|&at| pairs[at..].starts_with(')')) {
        let after_separator = pairs[at + 1..].trim_start().strip_prefix([',', '|', ';']);
        let next = after_separator.and_then(|rest| rest.trim_start().strip_prefix('('));
        if let Some(rest) = next.filter(|_| at >= from && pairs[from..at].contains(',')) {
            found.push(cells::cells(&pairs[from..at]));
            from = pairs.len() - rest.len();
        }
    }
    found.push(cells::cells(&pairs[from..]));
    found.iter().all(|pair| pair.len() == 2).then_some(found)
}
