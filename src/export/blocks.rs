//! Lists, code, grammars and derivations, as Markdown or LaTeX.

use std::io::{self, Write};

use super::format::Format;
use super::latex;
use super::table::markdown;
use crate::text::{Equation, Line, say};

/// In LaTeX, a longer word of code may be broken anywhere.
const LONGEST_WHOLE_WORD: usize = 24;

/// The number of spaces at the start of a line, and the rest of it.
fn indented(line: &Line) -> (usize, Line) {
    let indent = line.to_string().chars().take_while(|&c| c == ' ').count();
    (indent, line.columns(indent, usize::MAX))
}

/// Two spaces before an item put it one level deeper.
pub fn list(out: &mut dyn Write, format: Format, items: &[Line]) -> io::Result<()> {
    for (indent, item) in items.iter().map(indented) {
        if format == Format::Latex {
            let (margin, bullet) = (indent / 2 * 3 + 3, if indent == 0 { r"$\bullet$" } else { "--" });
            let item = latex::styled(&item);
            writeln!(
                out,
                r"{{\leftskip=\dimexpr{margin}em/2\relax\noindent\llap{{{bullet}\enspace}}{item}\par}}"
            )?;
        } else {
            // A `+` or a `-` at the start would begin another list.
            let text = markdown(&item.to_string());
            writeln!(out, "{:indent$}- {}{text}", "", if text.starts_with(['+', '-']) { "\\" } else { "" })?;
        }
    }
    Ok(())
}

pub fn code(out: &mut dyn Write, format: Format, lines: &mut dyn Iterator<Item = Line>) -> io::Result<()> {
    if format != Format::Latex {
        writeln!(out, "```text")?;
        for line in lines.map(|line| line.to_string()) {
            // With this indentation, it does not end the block.
            writeln!(out, "{}{line}", if line.trim_start().starts_with("```") { "    " } else { "" })?;
        }
        return writeln!(out, "```");
    }
    let word = |word: &str| match word.chars().count() {
        ..=LONGEST_WHOLE_WORD => latex::escape(word),
        _ => word.chars().map(|c| latex::escape(&c.to_string())).collect::<Vec<_>>().join(r"\allowbreak{}"),
    };
    writeln!(out, r"\begingroup\footnotesize\ttfamily\raggedright\parskip=0pt")?;
    for line in lines {
        let words: Vec<String> = line.to_string().split(' ').map(word).collect();
        writeln!(out, r"\noindent\hangindent=2em\strut {}\par", words.join(r"\ "))?;
    }
    writeln!(out, r"\endgroup")
}

/// `widest` is the longest left side. The rows are written as they come, because a derivation may have millions.
pub fn equations(
    out: &mut dyn Write,
    format: Format,
    widest: &Line,
    rows: &mut dyn Iterator<Item = Equation>,
) -> io::Result<()> {
    if format != Format::Latex {
        let mut operator_width = 0;
        let mut lines = rows.map(|Equation { left, operator, right }| {
            operator_width = Line::from(operator).width().max(operator_width);
            let operator = Line::from(operator).right_aligned(operator_width);
            say![left.padded(widest.width()), " ", operator, " ", right]
        });
        return code(out, format, &mut lines);
    }
    writeln!(out, r"\par\smallskip\begingroup\raggedright\parskip=0pt")?;
    writeln!(out, r"\setbox0=\hbox{{\qquad {}}}\edef\leftwidth{{\the\wd0}}", latex::styled(widest))?;
    writeln!(
        out,
        r"\def\row#1#2#3{{\noindent\hangindent=\dimexpr\leftwidth+3em\relax\makebox[\leftwidth][r]{{#1}}\makebox[2em]{{#2}}#3\par}}"
    )?;
    for Equation { left, operator, right } in rows {
        let operator = if operator == "|" { r"$\mid$".into() } else { latex::escape(operator) };
        writeln!(out, r"\row{{{}}}{{{operator}}}{{{}}}", latex::styled(&left), latex::styled(&right))?;
    }
    writeln!(out, r"\endgroup\smallskip")
}

pub fn all_equations(out: &mut dyn Write, format: Format, rows: &[Equation]) -> io::Result<()> {
    let widest = rows.iter().map(|row| &row.left).max_by_key(|left| left.width());
    equations(out, format, &widest.into(), &mut rows.iter().cloned())
}
