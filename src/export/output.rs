//! Writes lines and documents, with colour or without.

use std::io::{self, Write};

use super::format::Format;
use super::table::{TableWriter, markdown};
use super::{blocks, latex};
use crate::text::{Block, Glyphs, Line, Role, Table};

/// Where output goes, and how text is to look there.
pub struct Output<'a> {
    pub out: &'a mut dyn Write,
    pub color: bool,
    pub glyphs: Glyphs,
}

impl Output<'_> {
    /// Excel takes CSV for UTF-8 only after a byte order mark, which other programs would show as text.
    pub fn begin(&mut self, format: Format, wants_bom: bool) -> io::Result<()> {
        if wants_bom && format == Format::Csv { write!(self.out, "\u{feff}") } else { Ok(()) }
    }

    pub fn line(&mut self, line: &Line) -> io::Result<()> {
        line.pieces().iter().try_for_each(|piece| self.piece(&piece.text, piece.role))?;
        self.out.write_all(b"\n")
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = Line>) -> io::Result<()> {
        lines.into_iter().try_for_each(|line| self.line(&line))
    }

    /// The lines, and an empty one after them.
    pub fn paragraph(&mut self, lines: impl IntoIterator<Item = Line>) -> io::Result<()> {
        self.lines(lines.into_iter().chain([Line::default()]))
    }

    /// `text` must be escaped already.
    pub fn piece(&mut self, text: &str, role: Role) -> io::Result<()> {
        let code = match role {
            _ if !self.color => "",
            Role::Plain | Role::Nonterminal => "",
            Role::Dim => "2",
            Role::Strong => "1",
            Role::Terminal => "38;5;31",
            Role::Accent => "1;38;5;33",
            Role::Error => "1;31",
            Role::Warning => "1;35",
            Role::Good | Role::Supplied => "1;38;5;28",
            Role::Lit | Role::Chosen => "7",
            Role::Injected => "4;35",
            Role::Struck => "9;31",
        };
        let is_replaced = self.glyphs.is_ascii && role != Role::Terminal && !text.is_ascii();
        let plain = is_replaced.then(|| self.glyphs.plain(text));
        let text = plain.as_deref().unwrap_or(text);
        if code.is_empty() {
            self.out.write_all(text.as_bytes())
        } else {
            write!(self.out, "\x1b[{code}m{text}\x1b[0m")
        }
    }

    /// Writes the command that reproduces a trace, in the formats that have a place for it.
    pub(super) fn command(&mut self, format: Format, command: &str) -> io::Result<()> {
        match format {
            Format::Text => {
                self.piece(&format!("# {command}"), Role::Terminal).and_then(|()| writeln!(self.out))
            }
            Format::Markdown => writeln!(self.out, "    {command}\n"),
            Format::Latex => writeln!(self.out, "% {command}"),
            _ => Ok(()),
        }
    }

    /// Tables can be written in any format but JSON and the pictures. Lists, code and equations are for Markdown and LaTeX.
    pub fn document(&mut self, format: Format, blocks: &[Block]) -> io::Result<()> {
        if format == Format::Latex {
            let has_table = blocks.iter().any(|block| matches!(block, Block::Table(_)));
            latex::preamble(self.out, if has_table { latex::TABLE_PACKAGES } else { latex::TEXT_PACKAGES })?;
        }
        let blocks: Vec<&Block> =
            blocks.iter().filter(|block| format != Format::Csv || matches!(block, Block::Table(_))).collect();
        for (index, block) in blocks.iter().enumerate() {
            // In text, there is no gap between two paragraphs, or after a heading.
            let has_gap = match (blocks[..index].last(), block) {
                (None, _) => false,
                (Some(Block::Table(_)), _)
                | (Some(Block::Paragraph(_)), Block::Table(_) | Block::Heading(_)) => true,
                _ => format != Format::Text,
            };
            if has_gap {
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
                    writeln!(self.out, "\\noindent {}", latex::styled(text))?
                }
                (Block::Heading(text), _) => self.line(&text.clone().styled(Role::Accent))?,
                (Block::Paragraph(text), _) => self.line(text)?,
                (Block::List(items), _) => blocks::list(self.out, format, items)?,
                (Block::Code(lines), _) => blocks::code(self.out, format, &mut lines.iter().cloned())?,
                (Block::Equations(rows), _) => blocks::all_equations(self.out, format, rows)?,
                (Block::Table(table), Format::Text) => self.lines(table.lines())?,
                (Block::Table(table), Format::Latex) => {
                    latex::panels(table).iter().try_for_each(|panel| self.table(format, panel))?
                }
                (Block::Table(table), _) => self.table(format, table)?,
            }
        }
        Ok(())
    }

    fn table(&mut self, format: Format, table: &Table) -> io::Result<()> {
        let mut writer = TableWriter::begin(self.out, format, &table.columns, &latex::widths(table))?;
        for row in &table.rows {
            writer.row(&row.iter().map(Line::to_string).collect::<Vec<_>>())?;
        }
        writer.end()
    }
}
