//! `llstep table`

use anyhow::Result;

use super::Verdict;
use super::arguments::TableArguments;
use super::console::Console;
use super::job::Job;
use crate::engine::{Machine, Strategy};
use crate::export::{Format, dot};
use crate::project::Problem;
use crate::views::tables::EmptyCells;
use crate::views::{json, lr, tables};

pub fn run(console: Console, arguments: TableArguments) -> Result<Verdict> {
    let job = Job::on_grammar(console, arguments.grammar, &Format::ALL)?;
    let (words, machine) = (job.words(), job.machine()?);
    if machine.is_top_down() && (job.format == Format::Dot || arguments.items) {
        return Err(Problem::new(
            "an LL(1) table has no automaton and no items",
            "add --engine slr, lalr or lr1",
        )
        .into());
    }
    job.warn_of_conflicts(machine.conflict_count(&job.language));
    let empty_cells =
        if arguments.recovery == Some(Strategy::Panic) { EmptyCells::Panic } else { EmptyCells::Blank };
    job.write(|output| match (job.format, &machine) {
        (Format::Json, Machine::Ll) => {
            json::write_line(output.out, &tables::table_json(&job.language, empty_cells))
        }
        (format, Machine::Ll) => output.document(format, &tables::table(words, empty_cells)),
        (Format::Json, Machine::Lr(table)) => {
            json::write_line(output.out, &lr::table_json(words.grammar, table))
        }
        (Format::Dot, Machine::Lr(table)) => dot::automaton(output.out, words, table),
        (format, Machine::Lr(table)) => {
            let mut blocks = lr::table(words, table);
            if arguments.items {
                blocks.extend(lr::states(words, table));
            }
            output.document(format, &blocks)
        }
    })?;
    Ok(Verdict::Fine)
}
