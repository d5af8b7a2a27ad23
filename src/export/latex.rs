//! LaTeX fragments. ASCII, and the signs that llstep adds, compile under pdflatex in any font encoding.

use std::io::{self, Write};

use crate::text::{Align, Column, Line, Table};
use crate::views::tree::Sketch;

pub const TABLE_PACKAGES: &str = "amsmath,amssymb,booktabs,longtable";
const TREE_PACKAGES: &str = "amsmath,amssymb,forest";
/// About how many characters of the small size fill a line.
const LINE_CHARACTERS: usize = 84;
/// And of the smallest size, on a slide as in an article.
pub const PAGE_CHARACTERS: usize = 78;
const MOST_LIST_COLUMNS: usize = 6;
const SHORT_COLUMN: usize = 10;

pub fn preamble(out: &mut dyn Write, packages: &str) -> io::Result<()> {
    writeln!(out, "% Needs \\usepackage{{{packages}}}")?;
    if packages == TABLE_PACKAGES {
        writeln!(out, "% On a slide, a long table needs \\begin{{frame}}[allowframebreaks].")?;
    }
    writeln!(
        out,
        "% For text in other scripts than Latin, use xelatex or lualatex with a font that has them."
    )
}

pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' | '%' | '#' | '$' => escaped.extend(['\\', c]),
            // The text fonts lack these, or join them with their neighbours; the typewriter font has all of ASCII.
            '\\' | '{' | '}' | '_' | '^' | '~' | '<' | '>' | '|' | '"' => {
                escaped += &format!("\\texttt{{\\char{}}}", c as u32)
            }
            '`' => escaped += r"{}`{}",
            '-' | '\'' | ',' => escaped.extend([c, '{', '}']),
            'ε' => escaped += r"$\varepsilon$",
            '→' => escaped += r"$\rightarrow$",
            '⇒' => escaped += r"$\Rightarrow$",
            '…' => escaped += r"\ldots{}",
            '·' => escaped += r"$\cdot$",
            '•' => escaped += r"$\bullet$",
            '␣' => escaped += r"\textvisiblespace{}",
            _ => escaped.push(c),
        }
    }
    escaped
}

/// A grid that is too wide for the page, in parts that fit. Each has the first column again, and leaves out the rows
/// that are empty in it. A list, which has few columns, wraps instead.
pub fn panels(table: &Table) -> Vec<Table> {
    let widths: Vec<usize> =
        table.widths().into_iter().map(|width| width.min(PAGE_CHARACTERS / 2) + 2).collect();
    let room = PAGE_CHARACTERS.saturating_sub(widths.first().copied().unwrap_or(0));
    if widths.len() <= MOST_LIST_COLUMNS || widths[1..].iter().sum::<usize>() <= room {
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
        let rows = table
            .rows
            .iter()
            .map(|row| part.iter().map(|&column| row[column].clone()).collect::<Vec<Line>>());
        Table {
            columns: part.iter().map(|&column| table.columns[column].clone()).collect(),
            rows: rows.filter(|row| !row[1..].iter().all(Line::is_empty)).collect(),
        }
    };
    parts.iter().map(panel).collect()
}

/// A table that is too wide for the page gets a smaller size, and then columns that wrap.
pub fn begin_table(out: &mut dyn Write, columns: &[Column], widths: &[usize]) -> io::Result<()> {
    let total: usize = widths.iter().map(|width| width + 2).sum();
    let size = if total <= LINE_CHARACTERS { r"\small" } else { r"\scriptsize" };
    let wraps = total > LINE_CHARACTERS * 5 / 4;
    // Short columns keep their own width, and the others share the rest of the line.
    let is_short = |width: usize| width <= SHORT_COLUMN;
    let reserved_ems: usize =
        widths.iter().filter(|&&width| is_short(width)).map(|width| width * 3 / 5 + 2).sum();
    let share = |width: usize| width.clamp(30, 40);
    let shares: usize = widths.iter().filter(|&&width| !is_short(width)).map(|&width| share(width)).sum();
    let specify = |((_, align), &width): (&Column, &usize)| match align {
        _ if wraps && columns.len() <= 12 && !is_short(width) => {
            format!(
                "p{{\\dimexpr(\\linewidth-{reserved_ems}em)*{}/{shares}-2\\tabcolsep\\relax}}",
                share(width)
            )
        }
        Align::Left => "l".to_owned(),
        Align::Right => "r".to_owned(),
    };
    let specification: String = columns.iter().zip(widths).map(specify).collect();
    writeln!(
        out,
        "\\begingroup{size}\\setlength{{\\tabcolsep}}{{4pt}}\n\\begin{{longtable}}{{{specification}}}\n\\toprule"
    )
}

/// One `forest` environment for each root.
pub fn tree(out: &mut dyn Write, sketch: impl Iterator<Item = Sketch>) -> io::Result<()> {
    preamble(out, TREE_PACKAGES)?;
    let mut open = 0;
    let mut close_to = |out: &mut dyn Write, level: usize, then_open: usize| {
        write!(out, "{}", "]".repeat(open - level))?;
        let ends_tree = level == 0 && open > 0;
        open = then_open;
        if ends_tree { writeln!(out, "\n\\end{{forest}}") } else { Ok(()) }
    };
    for node in sketch {
        close_to(out, node.level, node.level + 1)?;
        let start = if node.level == 0 { r"\begin{forest}" } else { "" };
        write!(out, "{start}\n{}[{{{}}}", "  ".repeat(node.level.min(30)), escape(&node.label.to_string()))?;
    }
    close_to(out, 0, 0)
}
