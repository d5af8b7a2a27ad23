//! `llstep read`

use anyhow::Result;

use super::Verdict;
use super::arguments::GrammarArguments;
use super::console::Console;

use super::check::open_for_report;
use crate::advice;
use crate::export::Format;
use crate::text::{Block, Line, SymbolFormatter};
use crate::views::{json, reading, rules};

pub fn run(console: Console, arguments: GrammarArguments) -> Result<Verdict> {
    let job = open_for_report(console, arguments, Format::FOR_TEXTS)?;
    if job.format != Format::Json {
        job.tell(advice::reviewed(job.written.vocabulary()).notes.iter(), job.written.source());
    }
    job.write(|output| match job.format {
        Format::Text => output.out.write_all(reading::text(&job.working).as_bytes()),
        Format::Markdown | Format::Latex => {
            let (text, formatter) =
                (reading::text(&job.working), job.working.language().map(|_| job.formatter()));
            output.document(job.format, &listing(job.format, formatter, &text))
        }
        _ => json::write_line(output.out, &reading::json(&job.working, job.written.vocabulary())),
    })?;
    Ok(Verdict::Fine)
}

/// LaTeX typesets the rules of a grammar. Otherwise the text is shown as it is, so that llstep can read it again.
pub fn listing(format: Format, grammar: Option<SymbolFormatter>, text: &str) -> Vec<Block> {
    match grammar.filter(|_| format == Format::Latex) {
        Some(formatter) => rules::typeset(formatter, text),
        None => vec![Block::Code(text.lines().map(Line::from).collect())],
    }
}
