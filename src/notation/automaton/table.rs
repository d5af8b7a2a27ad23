//! A finite automaton as a table: a row for each state, marked `→` and `*`, and a column for each input symbol.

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

/// Takes the last of the page's other lines as a table, if they are one: rows of one length, whose cells name rows or say
/// that there is no transition.
pub fn take(text: &str, page: &mut Page) -> Option<()> {
    let is_line_character = |c: char| "-+=|: \t".contains(c) || ('\u{2500}'..='\u{257f}').contains(&c);
    let is_ruler = |span: &Span| span.range().len() > 3 && text[span.range()].chars().all(is_line_character);
    let lines: Vec<Span> = page.others.iter().copied().filter(|span| !is_ruler(span)).collect();
    let mut rows: Vec<Row> = lines.iter().rev().map_while(|&span| row(&text[span.range()], span)).collect();
    let width = rows.first()?.cells.len();
    rows.truncate(rows.iter().take_while(|candidate| candidate.cells.len() == width).count());
    let is_corner = |word: &str| CORNERS.contains(&word.to_lowercase().as_str());
    let is_blank_word = |word: &String| NO_TRANSITION.contains(&word.to_lowercase().as_str());
    // With a word in its corner, the heading is as long as a row.
    let names_rows = |candidate: &Row, rows: &[Row]| {
        let (known, unknown): (Vec<_>, Vec<_>) =
            candidate.cells.iter().flatten().partition(|&name| rows.iter().any(|row| row.name == *name));
        unknown.is_empty() || (!known.is_empty() && unknown.into_iter().all(is_blank_word))
    };
    if let Some(heading) = rows.iter().position(|row| is_corner(&row.name) && !names_rows(row, &rows)) {
        rows.truncate(heading);
    } else if rows.len() == lines.len()
        || rows.last().is_some_and(|top| !top.is_start && !names_rows(top, &rows))
    {
        rows.pop();
    }
    rows.reverse();
    let heading = lines[lines.len() - rows.len() - 1];
    let symbols = columns(&text[heading.range()]);
    let (corner, symbols) =
        symbols.split_at(symbols.len().checked_sub(width).filter(|&corner| corner <= 2 && width > 0)?);
    let has_corner = corner.iter().any(|word| is_corner(word));
    let names: FxHashSet<String> = rows.iter().map(|row| row.name.clone()).collect();
    let is_marked = rows.iter().any(|row| row.is_start || row.is_final) || page.finals.is_some();
    let targets = || rows.iter().flat_map(|row| row.cells.iter().flatten());
    // Below a δ, one word that names no row is that language's "error". With a digit in it, it is a state without moves.
    let strangers: FxHashSet<&String> = targets().filter(|name| !names.contains(*name)).collect();
    let is_word = |name: &String| name.chars().all(char::is_alphabetic) && name.len() > 2;
    let has_one_word = has_corner && strangers.iter().filter(|name| is_word(name)).count() == 1;
    let blanks: FxHashSet<String> = strangers
        .iter()
        .filter(|name| is_blank_word(name) || (has_one_word && is_word(name)))
        .map(|&name| name.clone())
        .collect();
    let has_only_states = strangers
        .iter()
        .all(|name| blanks.contains(*name) || (has_corner && name.contains(char::is_numeric)));
    let is_linked = strangers.is_empty() || targets().any(|name| names.contains(name));
    if !(is_marked || has_corner)
        || rows.is_empty()
        || names.len() < rows.len()
        || !has_only_states
        || !is_linked
    {
        return None;
    }
    // A table that marks its states and has nothing but their names has always been read with plain input symbols.
    let has_classes = !is_marked || !strangers.is_empty();
    let mut notes = Vec::new();
    for word in strangers.iter().filter(|word| blanks.contains(**word) && !is_blank_word(word)) {
        let help = "if it is a state, give it a row";
        notes.push(
            Diagnostic::assumed(format!("`{word}` is read as a cell without a transition"), help).at(heading),
        );
    }
    for (symbol, regex) in symbols.iter().filter_map(|symbol| Some((symbol, class_of(symbol)?))) {
        page.classes.push(Class { name: (*symbol).to_owned(), regex, is_used: has_classes, span: heading });
    }
    if let (false, Some(last)) =
        (rows.iter().any(|row| row.is_final) || page.finals.is_some() || is_marked, rows.last_mut())
    {
        last.is_final = true;
        let message =
            format!("the table marks no final state, so the last, `{}`, is taken as final", last.name);
        notes.push(
            Diagnostic::warning(Code::Assumed, message)
                .at(last.span)
                .help("put `*` before each final state, or add a line such as `F = {s1}`"),
        );
    }
    page.notes.extend(notes);
    page.others.retain(|span| *span < heading && !is_ruler(span));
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
