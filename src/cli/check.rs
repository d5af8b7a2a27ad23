//! `llstep check`

use anyhow::Result;

use super::Verdict;
use super::arguments::CheckArguments;
use super::console::Console;
use super::job::Job;
use crate::explain::check::Check;
use crate::export::Format;
use crate::language::Effort;
use crate::project::{Place, Problem};
use crate::text::Line;
use crate::views::json;
use crate::views::schema;

pub fn run(console: Console, arguments: CheckArguments) -> Result<Verdict> {
    let (place, options) =
        (Place::of_argument(&arguments.grammar.grammar, console.files)?, arguments.grammar.options);
    let opened = Job::open(console, place, None, options.clone(), &[Format::Text, Format::Json]);
    if let (Err(Problem::InText(text)), Format::Json) = (&opened, options.format()) {
        let diagnostics =
            text.problems.iter().map(|problem| json::diagnostic(problem, &text.source)).collect();
        let report = schema::Check {
            determinism: None,
            ok: false,
            conflicts: Vec::new(),
            diagnostics,
            classes: None,
            doubts: None,
        };
        console.write(options.output.as_deref(), |output| json::write_line(output.out, &report))?;
    }
    let mut job = opened?;
    if job.project.fix {
        job.warn();
    }
    let parser = job.parser()?;
    let effort = if arguments.classes { Effort::Thorough } else { Effort::Quick };
    let check = Check::of(&parser, console.glyphs, effort);
    job.write(|output| {
        if job.format == Format::Json {
            return json::write_line(output.out, &check.json());
        }
        // Notes come first, as the eye falls on what is last when the output has scrolled by.
        let (notes, grave): (Vec<_>, Vec<_>) =
            check.findings.iter().partition(|finding| finding.is_only_a_note());
        for finding in notes.into_iter().chain(grave) {
            output.lines(finding.lines(&job.language, console.width()))?;
            output.line(&Line::default())?;
        }
        output.lines(check.summary())
    })?;
    let verdict = Verdict::fine_if(check.is_ok());
    // The process ends here, and freeing a large grammar piece by piece would only delay that.
    job.point_to_bisons_parser();
    std::mem::forget(job);
    Ok(verdict)
}
