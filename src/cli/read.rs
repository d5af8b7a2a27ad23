//! `llstep read`

use anyhow::Result;

use super::Verdict;
use super::arguments::GrammarArguments;
use super::console::Console;

use super::check::open_for_report;
use crate::advice;
use crate::export::Format;

use crate::views::{json, reading};

pub fn run(console: Console, arguments: GrammarArguments) -> Result<Verdict> {
    let job = open_for_report(console, arguments)?;
    if job.format == Format::Text {
        job.tell(advice::reviewed(job.written.vocabulary()).notes.iter(), job.written.source());
    }
    job.write(|output| match job.format {
        Format::Text => output.out.write_all(reading::text(&job.working).as_bytes()),
        _ => json::write_line(output.out, &reading::json(&job.working, job.written.vocabulary())),
    })?;
    Ok(Verdict::Fine)
}
