//! A finite automaton as a table: a row for each state, marked `→` and `*`, and a column for each input symbol.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::cells::{self, Word};
use super::page::{Class, Page, Transition};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

const START_MARKS: &[&str] = &["-->", "->", "=>", "→", "⟶", ">"];
const FINAL_MARKS: &[&str] = &["*", "∗", "←", "<-"];

/// What the heading's corner may say in a table that marks no state.
const CORNERS: &[&str] = &["δ", "𝛿", "∂", "ẟ", "delta", "\\delta", "state", "states"];
/// What may stand in a cell that has no transition.
const NO_TRANSITION: &[&str] =
    &["error", "err", "reject", "fail", "undefined", "dead", "trap", "x", "/", "--"];
/// Headings that stand for many characters, with their patterns.
const CLASSES: &[(&str, &str)] = &[("letter", "[A-Za-z]"), ("digit", "[0-9]"), ("other", r"\S")];

struct Row {
    name: String,
    is_start: bool,
    is_final: bool,
    cells: Vec<Vec<String>>,
    span: Span,
}

/// A set in braces is one column, whatever spaces it has.
fn columns(line: &str) -> Vec<&str> {
    let separator = ['|', '│', '\t'].into_iter().find(|&mark| line.contains(mark));
    if let Some(bar) = separator.filter(|&mark| {
        line.matches(mark).count() > 1 && line.split(mark).all(|cell| !cell.trim().contains("  "))
    }) {
        return inside_bars(line, bar).split(bar).map(str::trim).collect();
    }
    let mut is_inside = false;
    let is_gap = |c: char| {
        is_inside = c == '{' || (is_inside && c != '}');
        !is_inside && (c.is_whitespace() || c == '|' || c == '│')
    };
    line.split(is_gap).filter(|cell| !cell.is_empty()).collect()
}

fn inside_bars(line: &str, bar: char) -> &str {
    let line = line.strip_prefix(bar).unwrap_or(line);
    line.strip_suffix(bar).unwrap_or(line)
}

fn row(line: &str, span: Span) -> Option<Row> {
    let (mut rest, mut is_start, mut is_final) = (inside_bars(line, '|').trim_start(), false, false);
    while let Some(mark) =
        START_MARKS.iter().chain(FINAL_MARKS).chain(&["\\"]).find(|mark| rest.starts_with(**mark))
    {
        (is_start, is_final) =
            (is_start || START_MARKS.contains(mark), is_final || FINAL_MARKS.contains(mark));
        rest = rest[mark.len()..].trim_start();
    }
    let closed = format!("|{rest}|");
    let cells = columns(if line.contains('|') { &closed } else { rest });
    let (name, cells) = cells.split_first()?;
    let (plain, cells) = (name.trim_end_matches('*'), cells.iter().map(|cell| cells::names(cell)).collect());
    Some(Row { name: plain.to_owned(), is_start, is_final: is_final || plain != *name, cells, span })
}

/// The pattern of a heading such as `Letter` or `0-9`.
fn class_of(heading: &str) -> Option<String> {
    let (name, characters) =
        (heading.to_lowercase(), cells::inside(heading, '[', ']').unwrap_or(heading).replace("..", "-"));
    if let [first, '-', last] = characters.chars().collect::<Vec<_>>()[..] {
        return (first.is_alphanumeric() && last.is_alphanumeric() && first < last)
            .then(|| format!("[{first}-{last}]"));
    }
    CLASSES
        .iter()
        .find(|(known, _)| name.trim_end_matches('s') == *known)
        .map(|(_, regex)| (*regex).to_owned())
}

fn is_corner(word: &str) -> bool {
    CORNERS.contains(&word.to_lowercase().as_str())
}

fn is_no_transition(word: &str) -> bool {
    NO_TRANSITION.contains(&word.to_lowercase().as_str())
}

fn is_ruler(line: &str) -> bool {
    line.len() > 3 && line.chars().all(|c| "-+=|: \t".contains(c) || ('\u{2500}'..='\u{257f}').contains(&c))
}

/// Takes some of the page's other lines as a table, if they are one.
pub fn take(text: &str, page: &mut Page) {
    let lines: Vec<Span> =
        page.others.iter().copied().filter(|span| !is_ruler(&text[span.range()])).collect();
    if at_the_end(text, &lines).and_then(|(heading, rows)| adopt(text, heading, rows, true, page)).is_none() {
        below_a_corner(text, &lines).and_then(|(heading, rows)| adopt(text, heading, rows, false, page));
    }
}

/// The last lines that are rows of one length, and the heading above them.
fn at_the_end(text: &str, lines: &[Span]) -> Option<(Span, Vec<Row>)> {
    // No state is called `->`, so the rules of a large grammar need not all be read as rows.
    let has_no_arrow = |row: &Row| !row.cells.iter().flatten().any(|name| name == "->" || name == "→");
    let rows = lines.iter().rev().map_while(|&span| row(&text[span.range()], span).filter(has_no_arrow));
    let mut rows: Vec<Row> = rows.collect();
    let width = rows.first()?.cells.len();
    rows.truncate(rows.iter().take_while(|candidate| candidate.cells.len() == width).count());
    // With a word in its corner, the heading is as long as a row.
    let names_rows = |candidate: &Row, rows: &[Row]| {
        let (known, unknown): (Vec<_>, Vec<_>) =
            candidate.cells.iter().flatten().partition(|&name| rows.iter().any(|row| row.name == *name));
        unknown.is_empty() || (!known.is_empty() && unknown.iter().all(|word| is_no_transition(word)))
    };
    if rows.len() == lines.len() || rows.last().is_some_and(|top| !top.is_start && !names_rows(top, &rows)) {
        rows.pop();
    }
    rows.reverse();
    Some((lines[lines.len() - rows.len() - 1], rows))
}

/// A heading that starts with δ, and the rows below it. Other text may follow, and a row with bars may end early.
fn below_a_corner(text: &str, lines: &[Span]) -> Option<(Span, Vec<Row>)> {
    let is_heading =
        |span: &Span| matches!(columns(&text[span.range()])[..], [corner, _, ..] if is_corner(corner));
    let (&heading, below) = lines[lines.iter().position(is_heading)?..].split_first()?;
    let width = columns(&text[heading.range()]).len() - 1;
    let rows = below.iter().map_while(|&span| {
        let mut row = row(&text[span.range()], span)?;
        if text[span.range()].contains('|') && row.cells.len() < width {
            row.cells.resize(width, Vec::new());
        }
        (row.cells.len() == width).then_some(row)
    });
    Some((heading, rows.collect()))
}

/// The words that stand for no transition. `None` if some cell holds neither such a word nor a state.
fn words_for_no_transition(rows: &[Row], has_corner: bool) -> Option<BTreeSet<String>> {
    let names: FxHashSet<&String> = rows.iter().map(|row| &row.name).collect();
    let (known, unknown): (FxHashSet<_>, FxHashSet<_>) =
        rows.iter().flat_map(|row| row.cells.iter().flatten()).partition(|name| names.contains(name));
    // Below a δ, the only word that names no row is "error" in some language. A name with a digit is a state without moves.
    let is_word = |name: &str| name.chars().all(char::is_alphabetic) && name.len() > 2;
    let has_one_word = has_corner && unknown.iter().filter(|name| is_word(name)).count() == 1;
    let (words, states): (FxHashSet<&String>, FxHashSet<_>) =
        unknown.iter().partition(|name| is_no_transition(name) || (has_one_word && is_word(name)));
    let are_states = states.iter().all(|name| has_corner && name.contains(char::is_numeric));
    (names.len() == rows.len() && are_states && (unknown.is_empty() || !known.is_empty()))
        .then(|| words.into_iter().cloned().collect())
}

fn adopt(text: &str, heading: Span, mut rows: Vec<Row>, is_at_end: bool, page: &mut Page) -> Option<()> {
    let (symbols, width, whole) =
        (columns(&text[heading.range()]), rows.first()?.cells.len(), heading.to(rows.last()?.span));
    let (corner, symbols) =
        symbols.split_at(symbols.len().checked_sub(width).filter(|&corner| corner <= 2 && width > 0)?);
    let has_corner = corner.iter().any(|word| is_corner(word));
    let is_marked = rows.iter().any(|row| row.is_start || row.is_final) || page.finals.is_some();
    let blanks = words_for_no_transition(&rows, has_corner).filter(|_| is_marked || has_corner)?;
    let is_other =
        |span: &Span| !whole.range().contains(&(span.start as usize)) && !is_ruler(&text[span.range()]);
    // A plain table is read as it always was, with input symbols that match their own text. Any other must be alone, since
    // the parse table below a grammar looks much like it.
    let names: FxHashSet<&String> = rows.iter().map(|row| &row.name).collect();
    let is_plain = is_at_end
        && is_marked
        && rows.iter().flat_map(|row| row.cells.iter().flatten()).all(|name| names.contains(name));
    let is_rule =
        |span: &Span| ["->", "→", "=", "|", " : "].iter().any(|mark| text[span.range()].contains(mark));
    if !is_plain && page.others.iter().any(|span| is_other(span) && is_rule(span)) {
        return None;
    }
    page.others.retain(is_other);
    for word in blanks.iter().filter(|word| !is_no_transition(word)) {
        let note = Diagnostic::assumed(
            format!("`{word}` is read as a cell without a transition"),
            "if it is a state, give it a row",
        );
        page.notes.push(note.at(heading));
    }
    for (symbol, regex) in symbols.iter().filter_map(|symbol| Some((symbol, class_of(symbol)?))) {
        page.classes.push(Class { name: (*symbol).to_owned(), regex, is_used: !is_plain, span: heading });
    }
    if let Some(last) = rows.last_mut().filter(|_| !is_marked) {
        last.is_final = true;
        let message =
            format!("the table marks no final state, so the last, `{}`, is taken as final", last.name);
        let help = "put `*` before each final state, or add a line such as `F = {s1}`";
        page.notes.push(Diagnostic::warning(Code::Assumed, message).at(last.span).help(help));
    }
    let cell = |text: &str| vec![Word { text: text.to_owned(), is_quoted: false }];
    for Row { name, is_start, is_final, cells, span } in rows {
        for (symbol, targets) in symbols.iter().zip(cells) {
            let results = targets
                .iter()
                .filter(|target| !blanks.contains(*target))
                .map(|target| vec![cell(target)])
                .collect();
            let left = vec![cell(&name), cells::words(symbol)];
            page.transitions.push(Transition { left, results, span });
        }
        page.start = page.start.take().or(is_start.then(|| name.clone()));
        page.finals.get_or_insert_default().extend(is_final.then(|| name.clone()));
        page.states.push((name, span));
    }
    Some(())
}
