//! LaTeX fragments. ASCII, and the signs that llstep adds, compile under pdflatex in any font encoding.

use std::io::{self, Write};

use crate::text::{Align, Column};
use crate::views::tree::Sketch;

pub const TABLE_PACKAGES: &str = "amsmath,amssymb,booktabs,longtable";
const TREE_PACKAGES: &str = "amsmath,amssymb,forest";
/// About how many characters of the small size fill a line.
const LINE_CHARACTERS: usize = 84;
/// And of the smallest size, on a slide as in an article.
pub const PAGE_CHARACTERS: usize = 78;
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
