//! Tables and trees as LaTeX fragments.

use std::io::{self, Write};

use unicode_width::UnicodeWidthChar;

use super::latex_text::UNICODE_TEXT;
pub use super::latex_text::escape;
use crate::text::{Align, Column, Line, Piece, Role, Table};
use crate::views::tree::Sketch;

pub const TABLE_PACKAGES: &str = "amsmath,amssymb,booktabs,longtable";
pub const TEXT_PACKAGES: &str = "amsmath,amssymb";
pub const TREE_PACKAGES: &str = "amsmath,amssymb,forest";
const TREE_STYLE: &str = "for tree={s sep=2mm, l sep=5mm, inner sep=2pt, text height=1.6ex, text depth=.4ex,
  parent anchor=south, child anchor=north, if n children=3{calign=child, calign child=2}{}}";
/// Bars and braces that are not terminals, and a wide space, as [`escape`] writes them and as they are typeset.
const NOTATION: [(&str, &str); 4] = [
    (r"\texttt{\char124}", r"\,$\mid$\,"),
    (r"\texttt{\char123}", r"\{"),
    (r"\texttt{\char125}", r"\}"),
    ("   ", QUAD),
];
pub const QUAD: &str = r"\quad{}";
/// Shrinks box 0 to the width of the line, and to the height that a slide has below its title.
const SCALE_TO_FIT: &str = r"\ifdim\wd0>\linewidth \setbox0=\hbox{\resizebox{\linewidth}{!}{\copy0}}\fi
\ifdim\dimexpr\ht0+\dp0\relax>.8\textheight \setbox0=\hbox{\resizebox*{!}{.8\textheight}{\copy0}}\fi";
/// About how many small letters fill the line of a slide, which is shorter than that of an article.
const LINE_CHARACTERS: usize = 56;
/// The same, in the smallest font that is used.
pub const PAGE_CHARACTERS: usize = 68;
const MAX_LIST_COLUMNS: usize = 6;
const SHORT_COLUMN: usize = 10;

pub fn preamble(out: &mut dyn Write, packages: &str) -> io::Result<()> {
    writeln!(out, "% Needs \\usepackage{{{packages}}}")?;
    if packages == TABLE_PACKAGES {
        writeln!(out, "% On a slide, a long table needs \\begin{{frame}}[allowframebreaks].")?;
    }
    writeln!(out, "{UNICODE_TEXT}")
}

/// The usual `\$` would need a font that a small installation has only as a bitmap.
fn typewriter(text: &str) -> String {
    format!(r"\texttt{{{}}}", escape(text).replace(r"\$", r"\char36{}"))
}

/// Typesets a line as textbooks do: nonterminals in italics, and terminals in typewriter type, which needs no quotation marks.
pub fn styled(line: &Line) -> String {
    let pieces = line.pieces();
    let is_terminal = |at: usize| pieces.get(at).is_some_and(|piece| piece.role == Role::Terminal);
    let style = |(at, piece): (usize, &Piece)| match (piece.role, piece.text.as_str()) {
        (Role::Terminal | Role::Supplied | Role::Struck | Role::Injected, text) => typewriter(text),
        (Role::Nonterminal, name) => {
            let stem = name.trim_end_matches('\'');
            let primes = if stem == name { String::new() } else { format!("${}$", &name[stem.len()..]) };
            format!(r"\textit{{{}}}{primes}", escape(stem))
        }
        (Role::Strong, text) => format!(r"\textbf{{{}}}", escape(text)),
        (_, mut text) => {
            text = text.strip_suffix('`').filter(|_| is_terminal(at + 1)).unwrap_or(text);
            text = text.strip_prefix('`').filter(|_| is_terminal(at.wrapping_sub(1))).unwrap_or(text);
            let parts = text.split('`').enumerate().map(|(index, part)| match index % 2 {
                0 => {
                    NOTATION.iter().fold(escape(part), |text, (plain, typeset)| text.replace(plain, typeset))
                }
                _ => typewriter(part),
            });
            if text.matches('`').count().is_multiple_of(2) { parts.collect() } else { escape(text) }
        }
    };
    pieces.iter().enumerate().map(style).collect()
}

/// The widths of a table's columns in print, counted in small letters.
pub fn widths(table: &Table) -> Vec<usize> {
    let tenths = |c: char| match c {
        ' ' | '.' | ',' | ';' | ':' | '\'' | '(' | ')' | '[' | ']' => 7,
        '=' | '+' | '<' | '>' | '#' | '%' | '&' | 'm' | 'w' => 16,
        '→' | '⇒' | '…' => 22,
        _ if c.is_uppercase() => 15,
        _ => 10 * c.width().unwrap_or(1),
    };
    let printed = |cell: &Line| cell.to_string().chars().map(tenths).sum::<usize>().div_ceil(10);
    let widest = |(at, (heading, _)): (usize, &Column)| {
        table.rows.iter().filter_map(|row| row.get(at)).map(printed).fold(printed(heading), usize::max)
    };
    table.columns.iter().enumerate().map(widest).collect()
}

/// Splits a grid that is too wide for the page into parts. Each has the first column again, and leaves out the rows
/// that are empty in it. A list, which has few columns, wraps instead.
pub fn panels(table: &Table) -> Vec<Table> {
    let widths: Vec<usize> =
        widths(table).into_iter().map(|width| width.min(PAGE_CHARACTERS / 2) + 2).collect();
    let room = PAGE_CHARACTERS.saturating_sub(widths.first().copied().unwrap_or(0));
    if widths.len() <= MAX_LIST_COLUMNS || widths[1..].iter().sum::<usize>() <= room {
        return vec![table.clone()];
    }
    let (mut parts, mut used): (Vec<Vec<usize>>, usize) = (Vec::new(), 0);
    for (column, &width) in widths.iter().enumerate().skip(1) {
        match parts.last_mut().filter(|_| used + width <= room) {
            Some(part) => part.push(column),
            None => {
                parts.push(vec![0, column]);
                used = 0;
            }
        }
        used += width;
    }
    let panel = |part: &Vec<usize>| {
        let cells = |row: &Vec<Line>| part.iter().map(|&column| row[column].clone()).collect::<Vec<_>>();
        Table {
            columns: part.iter().map(|&column| table.columns[column].clone()).collect(),
            rows: table.rows.iter().map(cells).filter(|row| !row[1..].iter().all(Line::is_empty)).collect(),
        }
    };
    parts.iter().map(panel).filter(|panel| !panel.rows.is_empty()).collect()
}

/// A table that is too wide for the page gets a smaller size, and then columns that wrap.
pub fn begin_table(out: &mut dyn Write, columns: &[Column], widths: &[usize]) -> io::Result<Cells> {
    let total: usize = widths.iter().map(|width| width + 2).sum();
    let size = if total <= LINE_CHARACTERS { r"\small" } else { r"\scriptsize" };
    let wraps = total > PAGE_CHARACTERS;
    // Short columns keep their own width, and the others share the rest of the line.
    let is_short = |width: usize| width <= SHORT_COLUMN;
    let reserved_ems: usize =
        widths.iter().filter(|&&width| is_short(width)).map(|width| width * 3 / 5 + 2).sum();
    let share = |width: usize| width.clamp(30, 40);
    let shares: usize = widths.iter().filter(|&&width| !is_short(width)).map(|&width| share(width)).sum();
    let specify = |((_, align), &width): (&Column, &usize)| match align {
        _ if wraps && columns.len() <= 12 && !is_short(width) => {
            let share = share(width);
            format!(r"p{{\dimexpr(\linewidth-{reserved_ems}em)*{share}/{shares}-2\tabcolsep\relax}}")
        }
        Align::Left => "l".to_owned(),
        Align::Right => "r".to_owned(),
    };
    let specification: String = columns.iter().zip(widths).map(specify).collect();
    writeln!(out, r"\begingroup{size}\setlength{{\tabcolsep}}{{4pt}}")?;
    writeln!(out, "\\begin{{longtable}}{{{specification}}}\n\\toprule")?;
    Ok(if wraps { Cells::Wrapped } else { Cells::Whole })
}

#[derive(Clone, Copy)]
pub enum Cells {
    Whole,
    Wrapped,
}

/// The braces keep a `[` or `*` from being taken as an argument of the row's end before it.
pub fn row(out: &mut dyn Write, cells: Cells, texts: &[String]) -> io::Result<()> {
    match cells {
        Cells::Whole => writeln!(out, "{{}}{} \\\\", texts.join(" & ")),
        Cells::Wrapped => writeln!(out, "\\raggedright {} \\tabularnewline", texts.join(" & \\raggedright ")),
    }
}

/// One `forest` environment for each root, side by side, and scaled down if they do not fit.
pub fn tree(out: &mut dyn Write, sketch: impl Iterator<Item = Sketch>) -> io::Result<()> {
    preamble(out, TREE_PACKAGES)?;
    writeln!(out, r"\par\begingroup\setbox0=\hbox{{%")?;
    let mut open = 0;
    let mut close_to = |out: &mut dyn Write, level: usize, then_open: usize| {
        write!(out, "{}", "]".repeat(open - level))?;
        let ends_tree = level == 0 && open > 0;
        open = then_open;
        let gap = if then_open > 0 { r"\qquad" } else { "" };
        if ends_tree { writeln!(out, "\n\\end{{forest}}{gap}%") } else { Ok(()) }
    };
    for node in sketch {
        close_to(out, node.level, node.level + 1)?;
        if node.level == 0 {
            write!(out, r"\begin{{forest}} baseline, {TREE_STYLE}")?;
        }
        write!(out, "\n{}[{{{}}}", "  ".repeat(node.level.min(30)), styled(&node.label))?;
    }
    close_to(out, 0, 0)?;
    writeln!(out, "}}\n{SCALE_TO_FIT}\n\\noindent\\hbox to\\linewidth{{\\hss\\box0\\hss}}\\par\\endgroup")
}
