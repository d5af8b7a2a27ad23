//! `llstep compare`

use anyhow::Result;

use super::Verdict;
use super::arguments::ParsingArguments;
use super::console::{Console, Percentage};
use super::job::{Job, Parsing};
use crate::explain::compare::Comparison;
use crate::export::Format;
use crate::views::json;

pub fn run(console: Console, arguments: ParsingArguments) -> Result<Verdict> {
    let mut job = Job::on_input(console, &arguments, Format::FOR_TABLES)?;
    job.grammar("`llstep compare`")?;
    let Parsing { parser, input, .. } = job.prepare_to_parse(&arguments.run)?;
    let comparison = Comparison::of(job.formatter(), &parser, &input, &mut Percentage::new())
        .map_err(std::io::Error::from)?;
    job.write(|output| match job.format {
        Format::Json => json::write_line(output.out, &comparison.json()),
        format => output.document(format, &comparison.blocks(job.formatter())),
    })?;
    Ok(Verdict::Fine)
}
