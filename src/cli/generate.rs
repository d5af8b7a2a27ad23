//! `llstep generate`

use anyhow::Result;

use super::Verdict;
use super::arguments::GenerateArguments;
use super::console::Console;
use super::job::Job;
use crate::codegen::{self, Request, Target, Unwritable};
use crate::engine::Engine;
use crate::export::Format;
use crate::project::Problem;

/// The kinds of file that a parser can be written to. The C is also C++.
const LANGUAGES: [(Format, Target); 5] = [
    (Format::Other("C"), Target::C),
    (Format::Other("C++"), Target::C),
    (Format::Other("Java"), Target::Java),
    (Format::Other("C#"), Target::CSharp),
    (Format::Other("Python"), Target::Python),
];

pub fn run(console: Console, arguments: GenerateArguments) -> Result<Verdict> {
    let formats: Vec<Format> = LANGUAGES.iter().map(|&(format, _)| format).chain([Format::Text]).collect();
    let mut job = Job::on_grammar(console, arguments.grammar, &formats)?;
    job.grammar("`llstep generate`")?;
    if job.options.engine.replace(Engine::Ll1).is_some_and(|engine| engine != Engine::Ll1) {
        return Err(Problem::new("a recursive-descent parser is top-down", "leave out --engine").into());
    }
    let by_extension = LANGUAGES.iter().find(|(format, _)| *format == job.format).map(|&(_, target)| target);
    let target = arguments.language.or(by_extension).unwrap_or_default();
    if let Some(other) = by_extension.filter(|&other| other != target) {
        let message =
            format!("--language asks for {}, but the file's name for {}", target.title(), other.title());
        return Err(Problem::new(message, "leave out --language, or change the file's extension").into());
    }
    job.refuse_left_recursion()?;
    let file_name = job.options.output.as_deref().and_then(|path| path.file_name()?.to_str());
    let request = Request {
        target,
        file_name: file_name.filter(|&name| name != "-"),
        strategy: arguments.recovery,
        error_distance: arguments.error_distance,
    };
    let parser = codegen::generate(job.formatter(), &request).map_err(|reason| match reason {
        Unwritable::TooLargeADfa => super::automaton::too_large_a_dfa(),
        Unwritable::LooksAhead => Problem::new(
            "a generated scanner has no trailing context, `yyless`, or token for the end of input",
            "do without them; `llstep read` prints the scanner as directives to edit",
        ),
        Unwritable::TooLargeForJava => Problem::new(
            "this parser has more token kinds, rules or sets than a Java class can hold",
            "choose another language; without --recovery, there are fewer sets",
        ),
    })?;
    parser.notes.iter().for_each(|note| console.warn(note.as_str()));
    job.write(|output| output.out.write_all(parser.code.as_bytes()))?;
    Ok(Verdict::Fine)
}
