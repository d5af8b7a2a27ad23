//! Tables as Markdown, CSV or LaTeX, a row at a time.

use std::io::{self, Write};

use super::format::Format;
use super::latex;
use crate::text::{Align, Column};

/// Writes a table row by row, as Markdown, CSV or LaTeX.
pub enum TableWriter<'a> {
    Markdown(&'a mut dyn Write),
    Csv(Box<csv::Writer<&'a mut dyn Write>>),
    Latex(&'a mut dyn Write, latex::Cells),
}

impl<'a> TableWriter<'a> {
    pub fn begin(
        out: &'a mut dyn Write,
        format: Format,
        columns: &[Column],
        widths: &[usize],
    ) -> io::Result<Self> {
        let headings: Vec<String> = columns.iter().map(|(heading, _)| heading.to_string()).collect();
        let mut writer = match format {
            Format::Csv => Self::Csv(Box::new(csv::Writer::from_writer(out))),
            Format::Latex => {
                let cells = latex::begin_table(out, columns, widths)?;
                Self::Latex(out, cells)
            }
            _ => Self::Markdown(out),
        };
        writer.row(&headings)?;
        match &mut writer {
            Self::Markdown(out) => {
                let rule = |(_, align): &Column| if *align == Align::Right { "---:" } else { "---" };
                writeln!(out, "| {} |", columns.iter().map(rule).collect::<Vec<_>>().join(" | "))?;
            }
            Self::Latex(out, _) => writeln!(out, "\\midrule\\endhead")?,
            Self::Csv(_) => {}
        }
        Ok(writer)
    }

    pub fn row(&mut self, cells: &[impl AsRef<str>]) -> io::Result<()> {
        let each =
            |escape: fn(&str) -> String| cells.iter().map(|cell| escape(cell.as_ref())).collect::<Vec<_>>();
        match self {
            Self::Markdown(out) => writeln!(out, "| {} |", each(markdown).join(" | ")),
            Self::Latex(out, kind) => latex::row(out, *kind, &each(latex::escape)),
            Self::Csv(writer) => {
                writer.write_record(each(without_formula)).map_err(|error| match error.into_kind() {
                    csv::ErrorKind::Io(error) => error,
                    other => io::Error::other(format!("{other:?}")),
                })
            }
        }
    }

    pub fn end(self) -> io::Result<()> {
        match self {
            Self::Markdown(_) => Ok(()),
            Self::Csv(mut writer) => writer.flush(),
            Self::Latex(out, _) => writeln!(out, "\\bottomrule\n\\end{{longtable}}\n\\endgroup"),
        }
    }
}

pub fn markdown(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// Spreadsheets run a cell that starts with one of these characters, and take one that starts with `'` as text.
fn without_formula(text: &str) -> String {
    let starts_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if starts_formula { format!("'{text}") } else { text.to_owned() }
}
