//! The public library. It is small because every item in it is a promise.

use std::sync::Arc;

use crate::engine::Parser;
use crate::explain::errors::Incidents;
use crate::explain::{faults, outcome};
use crate::language::Language;
use crate::limits;
use crate::notation::Directives;
use crate::progress::Unwatched;
use crate::project::Problem;
use crate::scanner::TokenizeMode;
use crate::source::Source;
use crate::text::{Glyphs, SymbolFormatter};

/// A grammar that is ready to parse with.
#[derive(Clone, Debug)]
pub struct Grammar(Arc<Language>);

/// A place where a text does not fit its grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxError {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The names of the terminals that could have come there. The end of input is `$`.
    pub expected: Vec<String>,
    /// What was expected and what was found, in one line.
    pub message: String,
}

/// Why a grammar cannot be read or used. It displays as the `llstep` command would print it.
#[derive(Debug)]
pub struct Error(Problem);

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.lines(100).iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}

fn source(name: &str, text: &str, limit: usize) -> Result<Source, Error> {
    let too_large =
        || Error(Problem::new(format!("the {name} is larger than the limit of {} MiB", limit >> 20), ""));
    (text.len() <= limit).then(|| Source::new(name, text)).ok_or_else(too_large)
}

impl Grammar {
    /// Reads a grammar in any notation that the `llstep` command reads.
    ///
    /// # Errors
    /// If the text has mistakes, or passes a limit.
    pub fn read(text: &str) -> Result<Self, Error> {
        let language =
            Language::load(source("grammar", text, limits::GRAMMAR_BYTES)?, &Directives::default());
        language.map(|language| Self(Arc::new(language))).map_err(|unreadable| Error(unreadable.into()))
    }

    /// Whether it has neither conflicts nor left recursion.
    pub fn is_ll1(&self) -> bool {
        self.0.is_ll1()
    }

    /// Parses top-down with the default recovery, and gives the syntax errors: none if the text is accepted.
    ///
    /// # Errors
    /// If the grammar is left-recursive, or the parse passes a limit.
    pub fn parse(&self, text: &str) -> Result<Vec<SyntaxError>, Error> {
        let (language, formatter) = (&self.0, SymbolFormatter::new(&self.0, Glyphs::UNICODE));
        faults::refuse_left_recursion(language, formatter.glyphs)
            .map_err(|problems| Error(Problem::in_text(&language.source, problems)))?;
        let input = language.input(source("input", text, limits::INPUT_BYTES)?, TokenizeMode::Scanner);
        let parser = Parser::usual(language.clone());
        let mut errors = Vec::new();
        let mut incidents = Incidents::new(&parser, usize::MAX, |incident| {
            let position = input.source.position(incident.error.found.start());
            errors.push(SyntaxError {
                line: position.line as usize,
                column: position.column as usize,
                expected: incident
                    .error
                    .expected
                    .iter()
                    .map(|terminal| language.grammar.name(terminal).to_owned())
                    .collect(),
                message: incident.message(formatter, &input).to_string(),
            });
            true
        });
        let outcome = parser.parse(&input, &mut incidents, &mut Unwatched).ok();
        match outcome.and_then(|outcome| outcome::failure(formatter, &outcome)) {
            Some(reason) => Err(Error(Problem::new(reason, ""))),
            None => Ok(errors),
        }
    }
}
