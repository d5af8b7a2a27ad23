//! `llstep read`

use anyhow::Result;

use super::Verdict;
use super::arguments::GrammarArguments;
use super::console::Console;
use super::job::Job;
use crate::export::Format;
use crate::project::Place;
use crate::views::{json, reading};

pub fn run(console: Console, arguments: GrammarArguments) -> Result<Verdict> {
    let place = Place::of_argument(&arguments.grammar, console.files)?;
    let job = Job::open(console, place, None, arguments.options, &[Format::Text, Format::Json])?;
    if job.format == Format::Text {
        job.tell(job.written.report().notes.iter(), job.written.source());
    }
    job.write(|output| match job.format {
        Format::Text => output.out.write_all(reading::text(&job.working).as_bytes()),
        _ => json::write_line(output.out, &reading::json(&job.working, job.written.vocabulary())),
    })?;
    Ok(Verdict::Fine)
}
