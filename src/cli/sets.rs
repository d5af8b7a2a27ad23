//! `llstep sets`

use anyhow::Result;

use super::Verdict;
use super::arguments::SetsArguments;
use super::console::Console;
use super::job::Job;
use crate::analysis::passes::construct;
use crate::explain::passes;
use crate::export::Format;
use crate::project::Problem;
use crate::views::{json, tables};

pub fn run(console: Console, arguments: SetsArguments) -> Result<Verdict> {
    let job = Job::on_grammar(console, arguments.grammar, Format::FOR_TABLES)?;
    let (language, words) = (&job.language, job.words());
    let too_long = || {
        Problem::new(
            passes::too_long(),
            "`llstep sets` prints the finished sets, and `llstep why` explains any member",
        )
    };
    let additions = arguments
        .passes
        .then(|| construct(&language.grammar, &language.sets, &language.table).ok_or_else(too_long))
        .transpose()?;
    job.write(|output| match (job.format, additions) {
        (Format::Json, additions) => {
            let mut value = tables::sets_json(language);
            if let Some(additions) = additions {
                value.passes = Some(passes::json(&language.grammar, &additions));
            }
            json::write_line(output.out, &value)
        }
        (format, Some(additions)) => output.document(format, &passes::tables(words, &additions)),
        (format, None) => output.document(format, &tables::sets(words)),
    })?;
    Ok(Verdict::Fine)
}
