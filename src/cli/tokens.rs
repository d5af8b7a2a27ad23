//! `llstep tokens`

use std::io;

use anyhow::Result;

use super::Status;
use super::arguments::TokensArguments;
use super::console::Console;
use super::job::Job;
use crate::explain::tokens;
use crate::export::{Format, Output, TableWriter, latex};
use crate::scanner::{Input, Token};
use crate::text::{Align, Line, Role};
use crate::views::json;

pub fn run(console: Console, arguments: TokensArguments) -> Result<Status> {
    let formats = if arguments.explain { &[Format::Text, Format::Json] } else { Format::FOR_TABLES };
    let mut job = Job::on_input(console, &arguments.parsing, formats)?;
    let input = job.prepare(&arguments.parsing.run)?.input;
    job.report(input.notes.iter(), &input.source);
    let formatter = job.formatter();
    let mut stream = input.stream();
    let batches = std::iter::from_fn(move || {
        let mut batch = Vec::new();
        (!stream.is_done()).then(|| stream.fill(&mut batch)).map(|()| batch)
    });
    let mut all = batches.flatten().filter(|token| token.terminal != formatter.grammar.end());
    let mut walk_from = input.walker(if arguments.explain { tokens::LONGEST_WALK } else { 0 });
    job.write(|output| match job.format {
        Format::Json => all.try_for_each(|token| {
            let mut value = tokens::json(formatter.grammar, &input, token);
            if arguments.explain || input.user_scanner().is_some() {
                let walk = walk_from(token);
                value.rule = tokens::winning_rule(formatter, &input, &walk);
                value.walk = arguments.explain.then(|| tokens::walk_json(formatter, &input, &walk));
            }
            json::write_line(output.out, &value)
        }),
        _ if arguments.explain => all.try_for_each(|token| {
            output.paragraph(tokens::explain_walk(formatter, &input, token, &walk_from(token)).lines())
        }),
        _ => write_table(output, &job, &input, all),
    })?;
    Ok(Status::Success)
}

fn write_table(
    output: &mut Output,
    job: &Job,
    input: &Input,
    mut all: impl Iterator<Item = Token>,
) -> io::Result<()> {
    let formatter = job.formatter();
    let place_width = (input.source.line_count().to_string().len() + 4).max(8);
    let names = formatter.grammar.terminals().map(|terminal| formatter.symbol(terminal).width());
    let name_width = names.fold(8, usize::max).min(30);
    let mut columns = vec![("position", place_width), ("terminal", name_width), ("text", 20)];
    if input.user_scanner().is_some() {
        let longest_name = formatter.language.source.files().map(|(name, _)| Line::from(name).width()).max();
        columns.insert(2, ("rule", longest_name.unwrap_or(0) + 5));
    }
    let (headings, widths): (Vec<Line>, Vec<usize>) =
        columns.into_iter().map(|(heading, width)| (Role::Strong.on(heading), width)).unzip();
    let mut walk_from = input.walker(0);
    let mut cells = |token: Token| {
        let mut cells = vec![input.source.position(token.start()).into(), tokens::terminal(formatter, token)];
        if input.user_scanner().is_some() {
            let rule = tokens::winning_rule(formatter, input, &walk_from(token));
            cells.push(Role::Dim.on(rule.unwrap_or_default()));
        }
        cells.push(input.text_of(token).into());
        cells
    };
    if job.format == Format::Text {
        let row = |mut cells: Vec<Line>| {
            let text = cells.pop();
            let padded = cells.into_iter().zip(&widths).map(|(cell, &width)| cell.padded(width));
            Line::join(padded.chain(text), "  ")
        };
        return output.lines(std::iter::once(headings).chain(all.map(cells)).map(row));
    }
    if job.format == Format::Latex {
        latex::preamble(output.out, latex::TABLE_PACKAGES)?;
    }
    let columns: Vec<_> = headings.into_iter().map(|heading| (heading, Align::Left)).collect();
    let mut writer = TableWriter::begin(output.out, job.format, &columns, &widths)?;
    all.try_for_each(|token| writer.row(&cells(token).iter().map(Line::to_string).collect::<Vec<_>>()))?;
    writer.end()
}
