//! `llstep table`

use anyhow::{Result, bail};

use super::Status;
use super::arguments::TableArguments;
use super::console::Console;
use super::job::Job;
use crate::analysis::lr::Method;
use crate::engine::{Engine, SettingsError, Strategy};
use crate::export::{Format, dot, latex, svg};
use crate::language::Effort;
use crate::project::Problem;
use crate::views::tables::{Cells, EmptyCells};
use crate::views::{json, lr, tables};

pub fn run(console: Console, arguments: TableArguments) -> Result<Status> {
    let formats = if arguments.merges { Format::FOR_TABLES } else { Format::FOR_AUTOMATA };
    let mut job = Job::on_grammar(console, arguments.grammar, formats)?;
    if arguments.merges {
        job.need_engine(Engine::Lr(Method::Lalr), "--merges")?;
    }
    let parser = job.parser()?;
    let machine = &parser.machine;
    if parser.automaton().is_some() {
        return super::automaton::write_model(&job, &job.working);
    }
    let canonical = arguments.merges.then(|| job.language.lr_table(Method::Canonical, Effort::Thorough));
    let canonical =
        canonical.transpose().map_err(|_| job.problem(SettingsError::TooManyStates(Method::Canonical)))?;
    let formatter = job.formatter();
    if machine.is_top_down() && (matches!(job.format, Format::Dot | Format::Svg) || arguments.items) {
        let help = "add --engine lr0, slr, lalr or lr1";
        bail!(Problem::new("an LL(1) table has no automaton and no items", help));
    }
    job.warn_of_conflicts(machine.conflict_count(&job.language));
    let fills_cells = |strategy| match strategy {
        Strategy::Phrase => !job.language.routines.is_empty(),
        _ => strategy == Strategy::Panic && !machine.is_bottom_up(),
    };
    if !arguments.recovery.is_none_or(fills_cells) {
        console.warn("--recovery has no effect on this table; only `panic` in an LL(1) table and `phrase` with %on fill its empty cells");
    }
    if let (Format::Svg, Some(table)) = (job.format, machine.lr_table()) {
        return job.write_picture(svg::states::lr_automaton(formatter, table, None));
    }
    let empty_cells =
        if arguments.recovery == Some(Strategy::Panic) { EmptyCells::Panic } else { EmptyCells::Blank };
    job.write(|output| match (job.format, machine.lr_table()) {
        (Format::Json, None) => json::write_line(output.out, &tables::table_json(&job.language, empty_cells)),
        (format, None) => {
            let is_too_wide =
                format == Format::Latex && tables::written_width(formatter) > latex::PAGE_CHARACTERS;
            let cells = if is_too_wide { Cells::Numbered } else { Cells::Written };
            output.document(format, &tables::table(formatter, empty_cells, cells))
        }
        (Format::Json, Some(table)) => {
            json::write_line(output.out, &lr::table_json(formatter.language, table, canonical.as_deref()))
        }
        (Format::Dot, Some(table)) => dot::automaton(output.out, formatter, table),
        (format @ (Format::Text | Format::Markdown), Some(table))
            if canonical.is_none()
                && !arguments.items
                && lr::is_too_large_for_one_table(formatter.grammar, table) =>
        {
            lr::table_in_parts(formatter, table).try_for_each(|part| {
                output.document(format, &part)?;
                writeln!(output.out)
            })
        }
        (format, Some(table)) => {
            let merges = canonical.map(|canonical| lr::merges(formatter, table, &canonical));
            let mut blocks = merges.unwrap_or_else(|| lr::table(formatter, table));
            if arguments.items {
                blocks.extend(lr::states(formatter, table));
            }
            output.document(format, &blocks)
        }
    })?;
    Ok(Status::Success)
}
