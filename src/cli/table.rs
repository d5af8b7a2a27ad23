//! `llstep table`

use anyhow::Result;

use super::Verdict;
use super::arguments::TableArguments;
use super::console::Console;
use super::job::Job;
use crate::engine::Strategy;
use crate::project::Problem;
use crate::report::export::Format;
use crate::report::{dot, json, lr, tables};

pub fn run(console: Console, arguments: TableArguments) -> Result<Verdict> {
    let job = Job::on_grammar(console, arguments.grammar, &Format::ALL)?;
    let (words, table) = (job.words(), job.lr_table()?);
    if table.is_none() && (job.format == Format::Dot || arguments.items) {
        return Err(Problem::new(
            "an LL(1) table has no automaton and no items",
            "add --engine slr, lalr or lr1",
        )
        .into());
    }
    job.warn_of_conflicts(
        table.as_ref().map_or(job.language.table.conflict_count(), |table| table.conflicts.len()),
    );
    let shows_sync = arguments.recovery == Some(Strategy::Panic);
    job.write(|output| match (job.format, table.as_deref()) {
        (Format::Json, None) => tables::write_table_json(output.out, &job.language, shows_sync),
        (format, None) => output.document(format, &tables::table(words, shows_sync)),
        (Format::Json, Some(table)) => json::write_line(output.out, &lr::table_json(words.grammar, table)),
        (Format::Dot, Some(table)) => dot::automaton(output.out, words, table),
        (format, Some(table)) => {
            let mut blocks = lr::table(words, table);
            blocks.extend(arguments.items.then(|| lr::states(words, table)).into_iter().flatten());
            output.document(format, &blocks)
        }
    })?;
    Ok(Verdict::Fine)
}
