//! One model of headings, paragraphs and tables, and its writers for text, Markdown, CSV and LaTeX.

use std::io::{self, Write};

use super::latex;
use super::text::{Line, Role, plain_glyph};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Markdown,
    Csv,
    Latex,
    Dot,
}

impl Format {
    pub const ALL: [Self; 6] = [Self::Text, Self::Json, Self::Markdown, Self::Csv, Self::Latex, Self::Dot];
    /// Those that a table can be written in.
    pub const FOR_TABLES: &[Self] = &[Self::Text, Self::Json, Self::Markdown, Self::Csv, Self::Latex];

    pub fn name(self) -> &'static str {
        ["text", "json", "markdown", "csv", "latex", "dot"][self as usize]
    }

    /// By the file name's extension, and text if that says nothing.
    pub fn of_path(path: &std::path::Path) -> Self {
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("json" | "jsonl" | "ndjson") => Self::Json,
            Some("md" | "markdown") => Self::Markdown,
            Some("csv") => Self::Csv,
            Some("tex") => Self::Latex,
            Some("dot" | "gv") => Self::Dot,
            _ => Self::Text,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

pub type Column = (Line, Align);

pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Line>>,
}

pub enum Block {
    Heading(Line),
    Paragraph(Line),
    Table(Table),
}

impl Table {
    pub fn with_headings(headings: impl IntoIterator<Item = impl Into<Line>>) -> Self {
        Self {
            columns: headings.into_iter().map(|heading| (heading.into(), Align::Left)).collect(),
            rows: Vec::new(),
        }
    }

    pub fn widths(&self) -> Vec<usize> {
        let widest = |(index, (heading, _)): (usize, &Column)| {
            self.rows.iter().map(|row| row[index].width()).fold(heading.width(), usize::max)
        };
        self.columns.iter().enumerate().map(widest).collect()
    }

    /// The headings, then the rows, aligned.
    pub fn lines(&self) -> impl Iterator<Item = Line> {
        // One huge cell must not widen every row.
        let widths: Vec<usize> = self.widths().into_iter().map(|width| width.min(80)).collect();
        let headings = self.columns.iter().map(|(heading, _)| heading.clone().styled(Role::Strong)).collect();
        std::iter::once(headings).chain(self.rows.iter().cloned()).map(move |row: Vec<Line>| {
            let cells = row.into_iter().zip(&self.columns).zip(&widths).map(
                |((cell, (_, align)), &width)| match align {
                    Align::Left => cell.padded(width),
                    Align::Right => cell.right_aligned(width),
                },
            );
            Line::join(cells, "  ").trimmed()
        })
    }
}

/// Where output goes, and how text is to look there.
pub struct Output<'a> {
    pub out: &'a mut dyn Write,
    pub color: bool,
    pub ascii: bool,
}

impl Output<'_> {
    pub fn line(&mut self, line: &Line) -> io::Result<()> {
        line.pieces().iter().try_for_each(|piece| self.piece(&piece.text, piece.role))?;
        self.out.write_all(b"\n")
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = Line>) -> io::Result<()> {
        lines.into_iter().try_for_each(|line| self.line(&line))
    }

    /// `text` must be escaped already.
    pub fn piece(&mut self, text: &str, role: Role) -> io::Result<()> {
        let code = match role {
            _ if !self.color => "",
            Role::Plain | Role::Nonterminal => "",
            Role::Dim => "2",
            Role::Strong => "1",
            Role::Terminal => "36",
            Role::Accent => "1;34",
            Role::Error => "1;31",
            Role::Warning => "1;33",
            Role::Good | Role::Supplied => "1;32",
            Role::Lit | Role::Chosen => "7",
            Role::Injected => "4;35",
            Role::Struck => "9;31",
        };
        let plain: String;
        let text = if self.ascii && role != Role::Terminal && !text.is_ascii() {
            plain = text.chars().map(plain_glyph).collect();
            &plain
        } else {
            text
        };
        if code.is_empty() {
            self.out.write_all(text.as_bytes())
        } else {
            write!(self.out, "\x1b[{code}m{text}\x1b[0m")
        }
    }

    /// In any format but JSON and DOT.
    pub fn document(&mut self, format: Format, blocks: &[Block]) -> io::Result<()> {
        if format == Format::Latex {
            latex::preamble(self.out, latex::TABLE_PACKAGES)?;
        }
        let blocks: Vec<&Block> =
            blocks.iter().filter(|block| format != Format::Csv || matches!(block, Block::Table(_))).collect();
        for (index, block) in blocks.iter().enumerate() {
            let is_run_on = format == Format::Text
                && index > 0
                && !matches!(
                    (blocks[index - 1], block),
                    (Block::Table(_), _) | (Block::Paragraph(_), Block::Table(_) | Block::Heading(_))
                );
            if index > 0 && !is_run_on {
                writeln!(self.out)?;
            }
            match (block, format) {
                (Block::Heading(text), Format::Markdown) => {
                    writeln!(self.out, "### {}", markdown(&text.to_string()))?
                }
                (Block::Paragraph(text), Format::Markdown) => {
                    writeln!(self.out, "{}", markdown(&text.to_string()))?
                }
                (Block::Heading(text), Format::Latex) => {
                    writeln!(self.out, "\\noindent\\textbf{{{}}}", latex::escape(&text.to_string()))?
                }
                (Block::Paragraph(text), Format::Latex) => {
                    writeln!(self.out, "\\noindent {}", latex::escape(&text.to_string()))?
                }
                (Block::Heading(text), _) => self.line(&text.clone().styled(Role::Accent))?,
                (Block::Paragraph(text), _) => self.line(text)?,
                (Block::Table(table), Format::Text) => self.lines(table.lines())?,
                (Block::Table(table), _) => {
                    let mut writer = TableWriter::begin(self.out, format, &table.columns, &table.widths())?;
                    table.rows.iter().try_for_each(|row| {
                        writer.row(&row.iter().map(Line::to_string).collect::<Vec<_>>())
                    })?;
                    writer.end()?;
                }
            }
        }
        Ok(())
    }
}

/// Writes a table row by row, as Markdown, CSV or LaTeX.
pub enum TableWriter<'a> {
    Markdown(&'a mut dyn Write),
    Csv(Box<csv::Writer<&'a mut dyn Write>>),
    Latex(&'a mut dyn Write),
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
                latex::begin_table(out, columns, widths)?;
                Self::Latex(out)
            }
            _ => Self::Markdown(out),
        };
        writer.row(&headings)?;
        match &mut writer {
            Self::Markdown(out) => {
                let rules: Vec<&str> = columns
                    .iter()
                    .map(|(_, align)| if *align == Align::Right { "---:" } else { "---" })
                    .collect();
                writeln!(out, "| {} |", rules.join(" | "))?;
            }
            Self::Latex(out) => writeln!(out, "\\midrule\\endhead")?,
            Self::Csv(_) => {}
        }
        Ok(writer)
    }

    pub fn row(&mut self, cells: &[impl AsRef<str>]) -> io::Result<()> {
        let each =
            |escape: fn(&str) -> String| cells.iter().map(|cell| escape(cell.as_ref())).collect::<Vec<_>>();
        match self {
            Self::Markdown(out) => writeln!(out, "| {} |", each(markdown).join(" | ")),
            // The braces keep a `[` or `*` from being taken as an argument of the `\\` before it.
            Self::Latex(out) => writeln!(out, "{{}}{} \\\\", each(latex::escape).join(" & ")),
            Self::Csv(writer) => writer.write_record(each(inert)).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            }),
        }
    }

    pub fn end(self) -> io::Result<()> {
        match self {
            Self::Markdown(_) => Ok(()),
            Self::Csv(mut writer) => writer.flush(),
            Self::Latex(out) => writeln!(out, "\\bottomrule\n\\end{{longtable}}\n\\endgroup"),
        }
    }
}

fn markdown(text: &str) -> String {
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

/// Spreadsheets run a cell that starts with one of these signs, and take one that starts with `'` as text.
fn inert(text: &str) -> String {
    let starts_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if starts_formula { format!("'{text}") } else { text.to_owned() }
}
