//! A finite automaton as a table: a row for each state, marked `→` and `*`, and a column for each input symbol.

use rustc_hash::FxHashSet;

use super::cells::{self, Word};
use super::page::{Page, Transition};
use crate::source::Span;

const START_MARKS: &[&str] = &["-->", "->", "=>", "→", "⟶", ">"];
const FINAL_MARKS: &[&str] = &["*", "∗", "←", "<-"];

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

/// Takes the last of the page's other lines as a table, if they are one: rows of one length, whose cells name only rows.
pub fn take(text: &str, page: &mut Page) -> Option<()> {
    let is_line_character = |c: char| "-+=|: \t".contains(c) || ('\u{2500}'..='\u{257f}').contains(&c);
    let is_ruler = |span: &Span| span.range().len() > 3 && text[span.range()].chars().all(is_line_character);
    let lines: Vec<Span> = page.others.iter().copied().filter(|span| !is_ruler(span)).collect();
    let mut rows: Vec<Row> = lines.iter().rev().map_while(|&span| row(&text[span.range()], span)).collect();
    let width = rows.first()?.cells.len();
    rows.truncate(rows.iter().take_while(|candidate| candidate.cells.len() == width).count());
    // With a word in its corner, the heading is as long as a row.
    let names_rows = |candidate: &Row, rows: &[Row]| {
        candidate.cells.iter().flatten().all(|name| rows.iter().any(|row| row.name == *name))
    };
    if rows.len() == lines.len() || rows.last().is_some_and(|top| !top.is_start && !names_rows(top, &rows)) {
        rows.pop();
    }
    rows.reverse();
    let heading = lines[lines.len() - rows.len() - 1];
    let symbols = columns(&text[heading.range()]);
    let symbols = &symbols[symbols.len().checked_sub(width).filter(|&corner| corner <= 2 && width > 0)?..];
    let names: FxHashSet<&String> = rows.iter().map(|row| &row.name).collect();
    let is_marked = rows.iter().any(|row| row.is_start || row.is_final) || page.finals.is_some();
    let mut targets = rows.iter().flat_map(|row| row.cells.iter().flatten());
    if !is_marked || names.len() < rows.len() || !targets.all(|name| names.contains(name)) {
        return None;
    }
    page.others.retain(|span| *span < heading && !is_ruler(span));
    let cell = |text: &str| vec![Word { text: text.to_owned(), is_quoted: false }];
    for Row { name, is_start, is_final, cells, span } in rows {
        for (symbol, targets) in symbols.iter().zip(cells) {
            let results = targets.iter().map(|target| vec![cell(target)]).collect();
            let left = vec![cell(&name), cells::words(symbol)];
            page.transitions.push(Transition { left, results, span });
        }
        page.start = page.start.take().or(is_start.then(|| name.clone()));
        page.finals.get_or_insert_default().extend(is_final.then(|| name.clone()));
        page.states.push((name, span));
    }
    Some(())
}
