//! `llstep tokens`

use std::io;

use anyhow::Result;

use super::Verdict;
use super::arguments::TokensArguments;
use super::console::Console;
use super::job::Job;
use crate::explain::tokens;
use crate::export::TableWriter;
use crate::export::{Format, Output, latex};
use crate::scanner::{Input, Token};
use crate::text::{Align, Line, Role, say};
use crate::views::json;

pub fn run(console: Console, arguments: TokensArguments) -> Result<Verdict> {
    let formats = if arguments.explain { &[Format::Text, Format::Json] } else { Format::FOR_TABLES };
    let mut job = Job::on_input(console, &arguments.parsing, formats)?;
    let input = job.prepare(&arguments.parsing.run)?.input;
    job.tell(input.notes.iter(), &input.source);
    let words = job.words();
    let mut stream = input.stream();
    let batches = std::iter::from_fn(move || {
        let mut batch = Vec::new();
        (!stream.is_done()).then(|| stream.fill(&mut batch)).map(|()| batch)
    });
    let mut all = batches.flatten().filter(|token| token.terminal != words.grammar.end());
    let mut walk_from = input.walker(tokens::LONGEST_WALK);
    job.write(|output| match job.format {
        Format::Json => all.try_for_each(|token| {
            let mut value = tokens::json(words.grammar, &input, token);
            if arguments.explain {
                value.walk = Some(tokens::walk_json(words, &input, &walk_from(token.start())));
            }
            json::write_line(output.out, &value)
        }),
        _ if arguments.explain => all.try_for_each(|token| {
            output
                .lines(tokens::explain_walk(words, &input, token, &walk_from(token.start())).lines(words))?;
            output.line(&Line::default())
        }),
        _ => write_table(output, &job, &input, all),
    })?;
    Ok(Verdict::Fine)
}

fn write_table(
    output: &mut Output,
    job: &Job,
    input: &Input,
    mut all: impl Iterator<Item = Token>,
) -> io::Result<()> {
    let words = job.words();
    let headings = ["position", "terminal", "text"].map(|heading| Role::Strong.on(heading));
    let cells = |token: Token| {
        [
            input.source.position(token.start()).to_string().into(),
            tokens::terminal(words, token),
            input.text_of(token).into(),
        ]
    };
    let place_width = (input.source.line_count().to_string().len() + 4).max(8);
    let name_width =
        words.grammar.terminals().map(|terminal| words.symbol(terminal).width()).fold(8, usize::max).min(30);
    if job.format == Format::Text {
        let row = |[place, name, text]: [Line; 3]| {
            say![place.padded(place_width), "  ", name.padded(name_width), "  ", text]
        };
        return output.lines(std::iter::once(headings).chain(all.map(cells)).map(row));
    }
    if job.format == Format::Latex {
        latex::preamble(output.out, latex::TABLE_PACKAGES)?;
    }
    let mut writer = TableWriter::begin(
        output.out,
        job.format,
        &headings.map(|heading| (heading, Align::Left)),
        &[place_width, name_width, 20],
    )?;
    all.try_for_each(|token| writer.row(&cells(token).map(|cell| cell.to_string())))?;
    writer.end()
}
