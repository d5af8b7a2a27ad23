//! `llstep generate`

use anyhow::{Result, bail};

use super::Status;
use super::arguments::GenerateArguments;
use super::console::Console;
use super::job::Job;
use crate::codegen::{self, GenerateError, Request, Target};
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

pub fn run(console: Console, arguments: GenerateArguments) -> Result<Status> {
    let formats: Vec<Format> = LANGUAGES.iter().map(|&(format, _)| format).chain([Format::Text]).collect();
    let mut job = Job::on_grammar(console, arguments.grammar, &formats)?;
    job.grammar("`llstep generate`")?;
    if job.options.engine.replace(Engine::Ll1).is_some_and(|engine| engine != Engine::Ll1) {
        bail!(Problem::new("a recursive-descent parser is top-down", "leave out --engine"));
    }
    let by_extension = LANGUAGES.iter().find(|(format, _)| *format == job.format).map(|&(_, target)| target);
    let target = arguments.language.or(by_extension).unwrap_or_default();
    if let Some(other) = by_extension.filter(|&other| other != target) {
        let message = format!(
            "--language asks for {}, but the file's extension means {}",
            target.title(),
            other.title()
        );
        bail!(Problem::new(message, "leave out --language, or change the file's extension"));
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
        GenerateError::DfaTooLarge => super::automaton::dfa_too_large(&job.language.lexicon),
        GenerateError::LooksAhead => Problem::new(
            "a generated scanner cannot have trailing context, `yyless`, or a token for the end of input",
            "remove those rules; `llstep read` prints the scanner as directives that you can edit",
        ),
        GenerateError::TooLargeForJava => Problem::new(
            "this parser has more token kinds, rules or sets than a Java class can hold",
            "choose another language; without --recovery, there are fewer sets",
        ),
    })?;
    parser.notes.iter().for_each(|note| console.warn(note.as_str()));
    job.write_text(&parser.code)
}
