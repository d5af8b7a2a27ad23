//! `llstep generate`

use anyhow::Result;

use super::Verdict;
use super::arguments::GrammarArguments;
use super::console::Console;
use super::job::Job;
use crate::codegen::python;
use crate::engine::Engine;
use crate::export::Format;
use crate::project::Problem;
use crate::text::{Role, say};

pub fn run(console: Console, arguments: GrammarArguments) -> Result<Verdict> {
    let mut job = Job::on_grammar(console, arguments, &[Format::Text])?;
    if job.options.engine.replace(Engine::Ll1).is_some_and(|engine| engine != Engine::Ll1) {
        return Err(Problem::new("a recursive-descent parser is top-down", "leave out --engine").into());
    }
    if !job.language.grammar.definition.scans.is_empty() {
        let help = "give the tokens as `%token NAME /regex/`; `llstep read` prints the rules";
        return Err(Problem::new(
            "a generated parser cannot take a scanner that is given rule by rule",
            help,
        )
        .into());
    }
    job.refuse_left_recursion()?;
    job.warn_of_conflicts(job.language.table.conflict_count());
    if !job.language.grammar.definition.shared.is_empty() {
        let text = ": some terminals match the same text, and the generated scanner always takes the first; see `llstep read`";
        console.tell([say![Role::Warning.on("warning"), text]]);
    }
    job.write(|output| output.out.write_all(python::generate(job.words()).as_bytes()))?;
    Ok(Verdict::Fine)
}
