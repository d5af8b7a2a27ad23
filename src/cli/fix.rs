//! `llstep fix`

use anyhow::Result;

use super::Status;
use super::arguments::FixArguments;
use super::console::Console;
use super::job::Job;
use crate::engine::Machine;
use crate::explain::check;
use crate::export::Format;
use crate::grammar::TerminalKind;
use crate::language::Language;
use crate::notation::write_yacc;
use crate::project::Problem;
use crate::source::escape;
use crate::text::{Block, Line, Role, SymbolFormatter, say};
use crate::transform::{self, Fixed, Skipped};
use crate::views::schema;

const TASK: &str = "Fixing the grammar";

pub fn run(console: Console, FixArguments { only, mut grammar }: FixArguments) -> Result<Status> {
    grammar.options.fix = false;
    let job = Job::on_grammar(console, grammar, &[Format::FOR_TEXTS, &[Format::YACC]].concat())?;
    let written = job.grammar("`llstep fix`")?;
    let (Fixed { language, changes }, leftovers) = if only.is_empty() {
        let fixed = console.while_waiting(TASK, || transform::fix(written)).map_err(Problem::from)?;
        let leftovers = console.while_waiting(TASK, || check::leftovers(&fixed.language, console.glyphs));
        (fixed, leftovers)
    } else {
        let (fixed, skipped) =
            console.while_waiting(TASK, || transform::only(written, &only)).map_err(Problem::from)?;
        let explain = |(step, reason): (transform::Step, Skipped)| {
            let reason = match reason {
                Skipped::TooLarge => "it would make the grammar too large",
                Skipped::NoSentence => "the start symbol derives no string of terminals",
            };
            Line::from(format!("the step `{}` is not done, because {reason}", step.name()))
        };
        (fixed, skipped.into_iter().map(explain).collect())
    };
    let is_ok = if only.is_empty() { check::is_ok(&language, &Machine::Ll) } else { leftovers.is_empty() };
    let mut text = check::with_leftovers(&language, &leftovers);
    if job.format == Format::YACC {
        text = for_bison(console, written, &language, &changes)?;
    }
    let remaining = leftovers.iter().map(ToString::to_string).collect();
    let json = || schema::Fix { ok: is_ok, grammar: &text, changes: &changes, remaining };
    match job.format {
        Format::Text | Format::YACC => job.write_text(&text)?,
        format => job.write_document(json, || document(format, console, &language, &changes, &leftovers))?,
    };
    console.report(leftovers.iter().map(|left| say![Role::Warning.on("remains"), ": ", left]));
    if is_ok && changes.is_empty() {
        let reason = if only.is_empty() { "is LL(1) already" } else { "does not need these steps" };
        console.note(format!("the grammar {reason}, so nothing is changed"));
    }
    Ok(Status::success_if(is_ok))
}

/// The list of changes, the new grammar, and the list of the problems that remain.
fn document(
    format: Format,
    console: Console,
    fixed: &Language,
    changes: &[String],
    leftovers: &[Line],
) -> Vec<Block> {
    let text: Vec<&str> =
        fixed.source.text().lines().skip_while(|line| line.is_empty() || line.starts_with("# ")).collect();
    let list = |items: Vec<Line>| (!items.is_empty()).then_some(Block::List(items));
    let mut blocks = Vec::from_iter(list(changes.iter().map(|change| change.as_str().into()).collect()));
    let formatter = SymbolFormatter::new(fixed, console.glyphs);
    blocks.extend(super::read::listing(format, Some(formatter), &text.join("\n")));
    blocks.extend(list(leftovers.iter().map(|left| say!["Remains: ", left]).collect()));
    blocks
}

fn for_bison(
    console: Console,
    written: &Language,
    language: &Language,
    changes: &[String],
) -> Result<String, Problem> {
    let (grammar, written) = (&language.grammar, &written.grammar.definition);
    if !language.faults.is_productive(grammar.start) {
        return Err(Problem::new(
            "this grammar has no sentence, and Bison refuses such a grammar",
            "write to a file that ends in .txt",
        ));
    }
    if written.yacc.as_ref().is_some_and(|yacc| !yacc.actions.is_empty()) {
        console.note("the new file has only the grammar; the actions and the C code are not copied");
    }
    let has_pattern =
        written.terminals.iter().any(|terminal| matches!(terminal.kind, TerminalKind::Pattern { .. }));
    if has_pattern || !written.skips.is_empty() || !written.scans.is_empty() {
        console.note(
            "a Bison file does not say what its tokens match; use it with a scanner, as in --scanner FILE.l",
        );
    }
    let changes = changes.iter().map(|change| format!("// {}\n", escape(change)));
    Ok(changes.collect::<String>() + &write_yacc(grammar))
}
