//! `llstep read`

use anyhow::Result;

use super::Status;
use super::arguments::GrammarArguments;
use super::check::open_for_report;
use super::console::Console;
use crate::advice;
use crate::export::Format;
use crate::text::{Block, Line, SymbolFormatter};
use crate::views::{reading, rules};

pub fn run(console: Console, arguments: GrammarArguments) -> Result<Status> {
    let job = open_for_report(console, arguments, Format::FOR_TEXTS)?;
    if job.format != Format::Json {
        job.report(advice::reviewed(job.written.vocabulary()).notes.iter(), job.written.source());
    }
    if job.format == Format::Text {
        return job.write_text(&reading::text(&job.working));
    }
    let formatter = job.working.language().map(|_| job.formatter());
    let document = || listing(job.format, formatter, &reading::text(&job.working));
    job.write_document(|| reading::json(&job.working, job.written.vocabulary()), document)
}

/// LaTeX typesets the rules of a grammar. Otherwise the text is shown as it is, so that llstep can read it again.
pub fn listing(format: Format, grammar: Option<SymbolFormatter>, text: &str) -> Vec<Block> {
    match grammar.filter(|_| format == Format::Latex) {
        Some(formatter) => rules::typeset(formatter, text),
        None => vec![Block::Code(text.lines().map(Line::from).collect())],
    }
}
