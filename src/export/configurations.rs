//! An automaton's trace: a row for each configuration, with the move that is made in it and those that are not.

use std::io;

use super::cells::Cells;
use super::{Excerpt, Format, Output};
use crate::engine::{Outcome, Parser, Run};
use crate::progress::Progress;
use crate::scanner::Input;
use crate::text::{Block, Line, Table};
use crate::views::automaton::Transitions;
use crate::views::json;

const COLUMN_WIDTH: usize = 44;
const MAX_OTHER_MOVES: usize = 8;
/// This many rows are aligned with each other, which bounds the memory.
const ROWS_AT_ONCE: usize = 100_000;

pub fn write(
    output: &mut Output,
    format: Format,
    view: Transitions,
    (parser, input): (&Parser, &Input),
    Excerpt { command, steps: wanted }: Excerpt,
    progress: &mut dyn Progress,
) -> io::Result<Outcome> {
    let run = Run::record(parser.clone(), input, progress)?;
    wanted.refuse_beyond(view.formatter, &run.outcome, run.len())?;
    let steps = wanted.first - 1..wanted.last.min(run.len());
    if format == Format::Json {
        for now in steps {
            json::write_line(output.out, &view.step_json(&run, now))?;
        }
        return Ok(run.outcome);
    }
    output.command(format, command)?;
    let has_choices = steps.clone().any(|now| !view.not_taken(&run, now).is_empty());
    let (stack, not_taken) =
        (view.automaton.has_stack.then_some("stack"), has_choices.then_some("not taken"));
    let headings = [Some("state"), stack, Some("remaining input"), Some("action"), not_taken];
    let input_column = 2 + usize::from(view.automaton.has_stack);
    let cells = Cells::new(view.formatter, parser, &run.input);
    for first in steps.clone().step_by(ROWS_AT_ONCE) {
        let mut table = Table::grid("step", headings.into_iter().flatten()).aligned_right([0, input_column]);
        for now in (first..steps.end).take(ROWS_AT_ONCE) {
            let mut row = view.configuration(&run, now, COLUMN_WIDTH);
            row.push(cells.action(run.action(now), run.top(now), run.lookahead(now), run.live_error(now)));
            if has_choices {
                let others = view.not_taken(&run, now).into_iter().take(MAX_OTHER_MOVES);
                row.push(Line::join(others.map(|id| view.transition(id)), "; "));
            }
            table.add_row(now + 1, row);
        }
        output.document(format, &[Block::Table(table)])?;
    }
    Ok(run.outcome)
}
