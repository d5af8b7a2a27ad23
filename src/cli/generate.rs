//! `llstep generate`

use anyhow::Result;

use super::Verdict;
use super::arguments::GenerateArguments;
use super::console::Console;
use super::job::Job;
use crate::codegen::{Unwritable, python};
use crate::engine::{Engine, Settings};
use crate::export::Format;
use crate::project::Problem;

pub fn run(console: Console, arguments: GenerateArguments) -> Result<Verdict> {
    let mut job = Job::on_grammar(console, arguments.grammar, &[Format::PYTHON, Format::Text])?;
    let language = job.grammar("`llstep generate`")?.clone();
    if job.options.engine.replace(Engine::Ll1).is_some_and(|engine| engine != Engine::Ll1) {
        return Err(Problem::new("a recursive-descent parser is top-down", "leave out --engine").into());
    }
    job.refuse_left_recursion()?;
    job.warn_of_conflicts(language.table.conflict_count());
    let has_choices = language.lexicon.user_scanner.as_ref().is_some_and(|scanner| scanner.has_choices());
    if has_choices || !language.grammar.definition.shared.is_empty() {
        console.warn("some terminals match the same text, and the generated scanner always takes the first; see `llstep read`");
    }
    let usual = Settings::default_for(Engine::Ll1, &language.grammar);
    let settings =
        Settings { strategy: arguments.recovery, error_distance: arguments.error_distance, ..usual };
    let code = python::generate(job.formatter(), settings).map_err(|reason| match reason {
        Unwritable::TooLarge => super::automaton::too_large_a_dfa(),
        Unwritable::LooksAhead => Problem::new(
            "a generated scanner has no trailing context, `yyless`, or token for the end of input",
            "do without them; `llstep read` prints the scanner as directives to edit",
        ),
    })?;
    job.write(|output| output.out.write_all(code.as_bytes()))?;
    Ok(Verdict::Fine)
}
