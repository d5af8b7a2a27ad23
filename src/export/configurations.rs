//! An automaton's trace: a row for each configuration, with the move that is made in it and those that are not.

use std::io;

use super::cells::Cells;
use super::{Excerpt, Format, Output};
use crate::engine::{Outcome, Parser, Run, RunError};
use crate::progress::{Cancelled, Progress};
use crate::scanner::Input;
use crate::text::{Align, Block, Line, Table};
use crate::views::automaton::Transitions;
use crate::views::json;

const COLUMN_WIDTH: usize = 44;
/// So many rows are aligned with each other, which bounds the memory.
const ROWS_AT_ONCE: usize = 100_000;

pub fn write(
    output: &mut Output,
    format: Format,
    moves: Transitions,
    (parser, input): (&Parser, &Input),
    Excerpt { command, steps: wanted }: Excerpt,
    progress: &mut dyn Progress,
) -> io::Result<Outcome> {
    let run = Run::record(parser.clone(), input, progress).map_err(|error| match error {
        RunError::Cancelled => Cancelled.into(),
        RunError::TooLong => {
            io::Error::other("this run is too long to keep; `llstep parse` gives its verdict")
        }
    })?;
    wanted.refuse_beyond(moves.formatter, &run.outcome, run.len())?;
    let steps = wanted.first - 1..wanted.last.min(run.len());
    if format == Format::Json {
        return steps
            .into_iter()
            .try_for_each(|now| json::write_line(output.out, &moves.step_json(&run, now)))
            .map(|()| run.outcome);
    }
    output.command(format, command)?;
    let has_choices = steps.clone().any(|now| !moves.not_taken(&run, now).is_empty());
    let headings = [
        ("step", true),
        ("state", true),
        ("stack", moves.automaton.has_stack),
        ("remaining input", true),
        ("action", true),
        ("not taken", has_choices),
    ];
    let cells = Cells::new(moves.formatter, parser, &run.input);
    let row = |now: usize| {
        let action = cells.action(run.action(now), run.top(now), run.lookahead(now), run.live_error(now));
        let others = has_choices.then(|| {
            Line::join(moves.not_taken(&run, now).into_iter().take(8).map(|id| moves.transition(id)), "; ")
        });
        [Line::from((now + 1).to_string())]
            .into_iter()
            .chain(moves.configuration(&run, now, COLUMN_WIDTH))
            .chain([action])
            .chain(others)
            .collect()
    };
    for first in steps.clone().step_by(ROWS_AT_ONCE) {
        let mut table = Table::with_headings(
            headings.iter().filter(|(_, is_there)| *is_there).map(|(heading, _)| *heading),
        );
        [0, 2 + usize::from(moves.automaton.has_stack)]
            .into_iter()
            .for_each(|column| table.columns[column].1 = Align::Right);
        table.rows.extend((first..steps.end).take(ROWS_AT_ONCE).map(row));
        output.document(format, &[Block::Table(table)])?;
    }
    Ok(run.outcome)
}
