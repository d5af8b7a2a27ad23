//! `llstep compare`

use anyhow::Result;

use super::Status;
use super::arguments::ParsingArguments;
use super::console::{Console, Percentage};
use super::job::{Job, Parsing};
use crate::explain::compare::Comparison;
use crate::export::Format;

pub fn run(console: Console, arguments: ParsingArguments) -> Result<Status> {
    let mut job = Job::on_input(console, &arguments, Format::FOR_TABLES)?;
    job.grammar("`llstep compare`")?;
    job.note_ignored_conditions();
    let Parsing { parser, input, .. } = job.prepare_to_parse(&arguments.run)?;
    let comparison = Comparison::of(job.formatter(), &parser, &input, &mut Percentage::new())
        .map_err(std::io::Error::from)?;
    job.write_document(|| comparison.json(), || comparison.blocks(job.formatter()))
}
