//! Worksheets as a complete document in LaTeX or Markdown: blank, or with the solutions filled in.

use std::io::{self, Write};

use super::format::Format;
use super::latex_text::UNICODE_TEXT;
use super::table::{TableWriter, markdown};
use super::{blocks, latex};
use crate::text::{Align, Equation, Line};

/// The width of the text on a page, and of the space and the rule between two columns.
const PAGE_EMS: f64 = 44.0;
const COLUMN_GAP_EMS: f64 = 0.8;
const EMS_PER_CHARACTER: f64 = 0.53;
/// A column of a grid grows by up to this much to fill the line.
const MAX_STRETCH_EMS: f64 = 5.0;
const MIN_COLUMN_EMS: f64 = 2.0;
const MAX_NAME_EMS: f64 = 14.0;
/// A longer form may continue on the next page.
const MAX_LINES: usize = 26;

const PREAMBLE: &str = r"\documentclass[11pt,a4paper]{article}
\usepackage[margin=2cm,bottom=2.4cm]{geometry}
\usepackage{amsmath,amssymb,array,color,longtable}
\definecolor{answer}{rgb}{0.05,0.25,0.6}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\setlength{\tabcolsep}{4pt}
\renewcommand{\arraystretch}{1.55}
\setlength{\LTpre}{6pt}
\raggedbottom
\interlinepenalty=10000
\newcommand{\exercise}[1]{\par\penalty0
  \ifdim\dimexpr\pagegoal-\pagetotal\relax<14\baselineskip\newpage\fi
  \medskip{\large\bfseries #1}\par\nopagebreak}
\newcommand{\answer}[1]{\textcolor{answer}{#1}}";

pub struct Sheet {
    pub title: String,
    pub variant: Option<String>,
    pub introduction: Vec<Part>,
    pub exercises: Vec<Exercise>,
}

pub struct Exercise {
    pub title: &'static str,
    pub parts: Vec<Part>,
}

pub enum Part {
    Text(Line),
    Rules(Vec<Equation>),
    List(Vec<Line>),
    Form(Form),
    /// Empty lines for an answer.
    Space {
        lines: usize,
        solution: Vec<Part>,
    },
}

/// A table to fill in.
pub struct Form {
    columns: Vec<(Line, Width)>,
    rows: Vec<Vec<Cell>>,
    /// Only the blank sheet has these.
    pub spare_rows: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    /// As wide as its texts.
    Names,
    /// This many parts of the rest of the line.
    Share(u8),
    /// All such columns have the same room for answers, so that their widths give no hint. The number is the least width, in ems.
    Even(u8),
}

pub enum Cell {
    Given(Line),
    Answer(Line),
}

impl Cell {
    fn text(&self) -> &Line {
        let (Self::Given(text) | Self::Answer(text)) = self;
        text
    }
}

fn ems(text: &Line) -> f64 {
    let capitals = text.to_string().chars().filter(|c| c.is_uppercase()).count();
    (text.width() as f64 + 0.4 * capitals as f64) * EMS_PER_CHARACTER + 0.2
}

/// A cell that lists several items is broken between them if that is possible.
fn typeset(cell: &Line) -> String {
    let text = latex::styled(cell);
    if text.contains(latex::QUAD) { text.replace(' ', r"\penalty900\ ") } else { text }
}

impl Form {
    pub fn new(columns: impl IntoIterator<Item = (impl Into<Line>, Width)>, rows: Vec<Vec<Cell>>) -> Self {
        Self {
            columns: columns.into_iter().map(|(heading, width)| (heading.into(), width)).collect(),
            rows,
            spare_rows: 0,
        }
    }

    /// The columns with their widths in ems. A grid that is too wide for the page is cut, and each panel repeats the first column.
    fn panels(&self) -> Vec<Vec<(usize, f64)>> {
        let (mut room, mut shares, mut even, mut widths) = (PAGE_EMS, 0.0, 0.0_f64, Vec::new());
        for (column, (heading, width)) in self.columns.iter().enumerate() {
            let texts = self.rows.iter().map(|row| row[column].text());
            // A cell of a grid may wrap, into three lines.
            let wrapped = |text: &Line| {
                text.to_string().split(' ').map(|word| ems(&word.into())).fold(ems(text) / 3.0, f64::max)
            };
            let needed = texts.map(|text| if *width == Width::Names { ems(text) } else { wrapped(text) });
            let needed = needed.fold(MIN_COLUMN_EMS, f64::max);
            widths.push(needed.max(ems(heading)).min(MAX_NAME_EMS));
            match *width {
                Width::Names => room -= widths[column] + COLUMN_GAP_EMS,
                Width::Share(parts) => (room, shares) = (room - COLUMN_GAP_EMS, shares + f64::from(parts)),
                Width::Even(least) => even = even.max(needed.min(MAX_NAME_EMS)).max(least.into()),
            }
        }
        if shares > 0.0 {
            let width = |(column, (_, width)): (usize, &(Line, Width))| match *width {
                Width::Share(parts) => (column, room * f64::from(parts) / shares),
                _ => (column, widths[column]),
            };
            return vec![self.columns.iter().enumerate().map(width).collect()];
        }
        let outer: Vec<f64> = widths.iter().map(|width| width.max(even) + COLUMN_GAP_EMS).collect();
        let total: f64 = outer[1..].iter().sum();
        let (fair_share, mut panels) = (total / (total / room).ceil(), Vec::<(f64, Vec<usize>)>::new());
        for (column, &width) in outer.iter().enumerate().skip(1) {
            match panels.last_mut().filter(|(used, _)| *used < fair_share && used + width <= room) {
                Some((used, columns)) => {
                    *used += width;
                    columns.push(column);
                }
                None => panels.push((width, vec![column])),
            }
        }
        let stretched = |(used, columns): (f64, Vec<usize>)| {
            let added = ((room - used) / columns.len() as f64).min(MAX_STRETCH_EMS) - COLUMN_GAP_EMS;
            [(0, widths[0])]
                .into_iter()
                .chain(columns.into_iter().map(|column| (column, outer[column] + added)))
                .collect()
        };
        panels.into_iter().map(stretched).collect()
    }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    format: Format,
    shows_solutions: bool,
}

pub fn write(out: &mut dyn Write, format: Format, sheets: &[Sheet], shows_solutions: bool) -> io::Result<()> {
    let mut writer = Writer { out, format, shows_solutions };
    if format == Format::Latex {
        writeln!(writer.out, "{PREAMBLE}\n{UNICODE_TEXT}\n\\begin{{document}}")?;
    }
    for (index, sheet) in sheets.iter().enumerate() {
        if index > 0 {
            let page_break = if format == Format::Latex { r"\clearpage\setcounter{page}{1}" } else { "---" };
            writeln!(writer.out, "{page_break}\n")?;
        }
        writer.sheet(sheet)?;
    }
    if format == Format::Latex { writeln!(writer.out, r"\end{{document}}") } else { Ok(()) }
}

impl Writer<'_> {
    fn sheet(&mut self, Sheet { title, variant, introduction, exercises }: &Sheet) -> io::Result<()> {
        let title = format!("{title}: {}", if self.shows_solutions { "solutions" } else { "exercises" });
        let is_latex = self.format == Format::Latex;
        if is_latex {
            let variant = variant.as_deref().unwrap_or_default();
            let name =
                if self.shows_solutions { "" } else { r"\medskip Name: \makebox[9cm]{\hrulefill}\par" };
            writeln!(self.out, "{{\\LARGE\\bfseries {title}}}\\hfill {variant}\\par\n{name}\\medskip\n")?;
        } else {
            let variant = variant.as_ref().map_or(String::new(), |variant| format!(" ({variant})"));
            writeln!(self.out, "# {title}{variant}\n")?;
        }
        self.parts(introduction)?;
        for (Exercise { title, parts }, number) in exercises.iter().zip(1..) {
            let heading = if is_latex {
                format!(r"\exercise{{{number}.\enspace {title}}}")
            } else {
                format!("## {number}. {title}")
            };
            writeln!(self.out, "{heading}\n")?;
            self.parts(parts)?;
        }
        Ok(())
    }

    fn parts(&mut self, parts: &[Part]) -> io::Result<()> {
        let (format, is_latex) = (self.format, self.format == Format::Latex);
        for part in parts {
            match part {
                Part::Text(text) if is_latex => {
                    writeln!(self.out, r"{}\par\nopagebreak", latex::styled(text))?
                }
                Part::Text(text) => writeln!(self.out, "{}", markdown(&text.to_string()))?,
                Part::Rules(rules) => blocks::all_equations(self.out, format, rules)?,
                Part::List(items) => blocks::list(self.out, format, items)?,
                Part::Form(form) if is_latex => {
                    form.panels().iter().try_for_each(|panel| self.latex_form(form, panel))?
                }
                Part::Form(form) => self.markdown_form(form)?,
                Part::Space { solution, .. } if self.shows_solutions => {
                    write!(self.out, "{}", if is_latex { r"\begingroup\color{answer}" } else { "" })?;
                    self.parts(solution)?;
                    write!(self.out, "{}", if is_latex { r"\endgroup" } else { "" })?;
                }
                Part::Space { lines, .. } if is_latex => {
                    writeln!(self.out, r"\rule{{0pt}}{{{}pt}}", 20 * lines.min(&MAX_LINES))?
                }
                Part::Space { lines, .. } => {
                    blocks::code(self.out, format, &mut (0..*lines).map(|_| Line::default()))?
                }
            }
            writeln!(self.out)?;
        }
        Ok(())
    }

    fn spare_rows(&self, form: &Form) -> usize {
        if self.shows_solutions { 0 } else { form.spare_rows }
    }

    fn markdown_form(&mut self, form: &Form) -> io::Result<()> {
        let columns: Vec<_> =
            form.columns.iter().map(|(heading, _)| (heading.clone(), Align::Left)).collect();
        let (shows_solutions, spare_rows) = (self.shows_solutions, self.spare_rows(form));
        let text = |cell: &Cell| match cell {
            Cell::Answer(_) if !shows_solutions => String::new(),
            _ => cell.text().to_string(),
        };
        let mut table = TableWriter::begin(self.out, Format::Markdown, &columns, &[])?;
        form.rows.iter().try_for_each(|row| table.row(&row.iter().map(text).collect::<Vec<_>>()))?;
        (0..spare_rows).try_for_each(|_| table.row(&vec![""; columns.len()]))?;
        table.end()
    }

    fn latex_form(&mut self, form: &Form, panel: &[(usize, f64)]) -> io::Result<()> {
        let lines_of = |row: &Vec<Cell>| {
            panel
                .iter()
                .map(|&(column, width)| (ems(row[column].text()) / width).ceil() as usize)
                .max()
                .unwrap_or(1)
        };
        let cell = |cell: &Cell| match cell {
            Cell::Given(text) => typeset(text),
            Cell::Answer(text) if self.shows_solutions && !text.is_empty() => {
                format!(r"\answer{{{}}}", typeset(text))
            }
            Cell::Answer(_) => String::new(),
        };
        let mut rows: Vec<(usize, String)> = Vec::new();
        for row in &form.rows {
            let (lines, cells) =
                (lines_of(row), panel.iter().map(|&(column, _)| cell(&row[column])).collect::<Vec<_>>());
            // A blank row is as high as its solution, unless that would show which rows are spare.
            let depth = if self.shows_solutions || lines == 1 || form.spare_rows > 0 {
                String::new()
            } else {
                format!(r"\rule[-{}pt]{{0pt}}{{1pt}}", 16 * lines - 10)
            };
            rows.push((lines, format!("{{}}{depth}{}", cells.join(" & "))));
        }
        rows.extend((0..self.spare_rows(form)).map(|_| (1, "&".repeat(panel.len() - 1))));
        let column = |&(column, width): &(usize, f64)| {
            let align =
                if let Width::Share(_) = form.columns[column].1 { "raggedright" } else { "centering" };
            format!(r">{{\{align}\arraybackslash}}p{{{width:.2}em}}|")
        };
        let columns: String = panel.iter().map(column).collect();
        let headings: Vec<String> =
            panel.iter().map(|&(column, _)| latex::styled(&form.columns[column].0)).collect();
        let is_long = rows.iter().map(|(lines, _)| lines).sum::<usize>() > MAX_LINES;
        let (environment, position, head_end) =
            if is_long { ("longtable", "l", r"\endhead") } else { ("tabular", "t", "") };
        writeln!(self.out, "\\begin{{{environment}}}[{position}]{{|{columns}}}\\hline")?;
        writeln!(self.out, r"{} \\\hline\hline{head_end}", headings.join(" & "))?;
        rows.iter().try_for_each(|(_, row)| writeln!(self.out, r"{row} \\\hline"))?;
        writeln!(self.out, r"\end{{{environment}}}\par\medskip")
    }
}
