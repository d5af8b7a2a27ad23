//! The public library. It is small because every item in it is a promise.

mod parser;

pub use parser::{Cell, Engine, Node, Parse, Parser, Step};

use crate::grammar::TerminalSet;
use crate::language::Model;
use crate::limits;
use crate::notation::Directives;
use crate::project::Problem;
use crate::source::Source;

/// A grammar that is ready to parse with.
#[derive(Clone, Debug)]
pub struct Grammar(Model);

/// What is known about one nonterminal. Terminals are given by name, in the order of the grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sets {
    pub nonterminal: String,
    /// Whether it derives ε. That is never listed in `first`.
    pub nullable: bool,
    pub first: Vec<String>,
    /// The end of input is `$`.
    pub follow: Vec<String>,
}

/// A place where a text does not fit its grammar, or breaks a context condition. In that case nothing is `expected`.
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
        let model = Model::load(source("grammar", text, limits::GRAMMAR_BYTES)?, &Directives::default());
        model.map(Self).map_err(|unreadable| Error(unreadable.into()))
    }

    /// Whether it has neither conflicts nor left recursion.
    pub fn is_ll1(&self) -> bool {
        self.0.language().is_none_or(|language| language.is_ll1())
    }

    /// Nullable, FIRST and FOLLOW of each nonterminal, including those that stand for EBNF brackets.
    pub fn sets(&self) -> Vec<Sets> {
        let Some(language) = self.0.language() else { return Vec::new() };
        let (grammar, sets) = (&language.grammar, &language.sets);
        let of = |nonterminal| Sets {
            nonterminal: grammar.name(nonterminal).to_owned(),
            nullable: sets.nullable(nonterminal),
            first: names(grammar, sets.first(nonterminal)),
            follow: names(grammar, sets.follow(nonterminal)),
        };
        grammar.nonterminals().map(of).collect()
    }

    /// Builds a parser, which has the engine's default error recovery.
    ///
    /// # Errors
    /// If its table exceeds a limit.
    pub fn parser(&self, engine: Engine) -> Result<Parser, Error> {
        Parser::new(&self.0, engine)
    }

    /// Parses with the LL(1) parser, and returns the syntax errors. There are none if the text is accepted.
    ///
    /// # Errors
    /// If the parse exceeds a limit, or the grammar is left-recursive. [`Grammar::parser`] has engines for those.
    pub fn parse(&self, text: &str) -> Result<Vec<SyntaxError>, Error> {
        self.parser(Engine::Ll1)?.errors(text)
    }
}

fn names(grammar: &crate::grammar::Grammar, set: &TerminalSet) -> Vec<String> {
    set.iter().map(|terminal| grammar.name(terminal).to_owned()).collect()
}
