//! `llstep fix`

use anyhow::Result;

use super::Verdict;
use super::arguments::GrammarArguments;
use super::console::Console;
use super::job::Job;
use crate::engine::Machine;
use crate::explain::check;
use crate::export::Format;
use crate::project::Problem;
use crate::text::{Role, Words, say};
use crate::transform;
use crate::views::json;
use crate::views::schema;

pub fn run(console: Console, mut arguments: GrammarArguments) -> Result<Verdict> {
    arguments.options.fix = false;
    let job = Job::on_grammar(console, arguments, &[Format::Text, Format::Json])?;
    let fixed = transform::fix(&job.written).map_err(Problem::from)?;
    let leftovers = check::leftovers(Words::new(&fixed.language, console.glyphs));
    let (is_ok, text) =
        (check::is_ok(&fixed.language, &Machine::Ll), check::with_leftovers(&fixed.language, &leftovers));
    job.write(|output| {
        if job.format == Format::Text {
            return output.out.write_all(text.as_bytes());
        }
        let remaining = leftovers.iter().map(ToString::to_string).collect();
        json::write_line(
            output.out,
            &schema::Fix { ok: is_ok, grammar: &text, changes: &fixed.changes, remaining },
        )
    })?;
    console.tell(leftovers.iter().map(|left| say![Role::Warning.on("remains"), ": ", left]));
    console.tell(
        (is_ok && fixed.changes.is_empty())
            .then(|| say![Role::Accent.on("note"), ": the grammar is LL(1) already, so nothing is changed"]),
    );
    Ok(Verdict::fine_if(is_ok))
}
