//! Text to grammar, and back.
//!
//! There is one reader. Evidence from the text settles a [`Dialect`](dialect::Dialect), feature by feature;
//! the dialect says which signs are EBNF and which are terminals; then one parser reads plain EBNF.

mod characters;
mod dialect;
mod directives;
mod epsilon;
mod foreign;
mod heads;
mod idioms;
mod lexer;
mod lexical;
mod near_miss;
mod parser;
mod resolve;
mod signs;
mod statements;
mod terminals;
#[cfg(test)]
mod tests;
mod words;
mod write;

pub use directives::{Brackets, Directives, TokenDirective};
pub use write::write;

use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Grammar;
use crate::limits;
use dialect::Dialect;

/// A grammar, with the guesses made and the doubts met in reading it.
pub struct Reading {
    pub grammar: Grammar,
    pub notes: Vec<Diagnostic>,
}

/// Reads `text`. The `flags` overrule its own directives.
pub fn read(text: &str, flags: &Directives) -> Result<Reading, Vec<Diagnostic>> {
    let mut problems = Problems::default();
    let grammar = read_stages(text, flags, &mut problems);
    let mut found = problems.kept;
    found.sort_by_key(|problem| (problem.severity, problem.span()));
    match grammar {
        Some(grammar) => Ok(Reading { grammar, notes: found }),
        None => Err(found.into_iter().filter(Diagnostic::is_error).collect()),
    }
}

fn read_stages(text: &str, flags: &Directives, problems: &mut Problems) -> Option<Grammar> {
    foreign::refuse(text, problems)?;
    let (mut dialect, lexemes) = Dialect::survey(text, flags);
    let (mut directives, mut lexemes) = directives::extract(lexemes, &dialect, problems);
    directives.overrule_with(flags);
    idioms::before_splitting(&mut lexemes, &dialect);
    let mut statements = statements::split(text, lexemes, &dialect, &mut directives, problems);
    idioms::rewrite(text, &mut statements, &dialect, problems);
    foreign::refuse_signs(&statements, &dialect, problems)?;
    dialect.settle(&statements, &directives, problems);
    words::regroup(&mut statements, &dialect, &directives, problems);
    signs::mark(&mut statements, &dialect, problems);
    let mut rules = parser::parse(statements, problems);
    problems.none_fatal()?;
    epsilon::remove(&mut rules, &directives, problems);
    let definition = resolve::resolve(text, rules, &dialect, &directives, problems);
    problems.none_fatal()?;
    let grammar = Grammar::lower(definition?);
    check_size(&grammar, problems);
    problems.none_fatal().map(|()| grammar)
}

fn check_size(grammar: &Grammar, problems: &mut Problems) {
    let terminals = grammar.terminals().len() - 1;
    let sizes = [
        ("nonterminals", grammar.nonterminals().len(), limits::NONTERMINALS),
        ("terminals", terminals, limits::TERMINALS),
        ("productions times terminals", grammar.productions().len() * terminals, limits::TABLE_CELLS),
    ];
    for (what, size, limit) in sizes.into_iter().filter(|(_, size, limit)| size > limit).take(1) {
        let message = format!("the grammar has {size} {what}, and the limit is {limit}");
        problems.add(Diagnostic::error(Code::Limit, message).help("debug one part of it at a time"));
    }
}

/// What the stages have to tell, so that several mistakes are told at once.
#[derive(Default)]
struct Problems {
    kept: Vec<Diagnostic>,
    errors: usize,
}

impl Problems {
    /// More of one sort would only bury the first.
    const MOST_ERRORS: usize = 20;
    const MOST_OTHERS: usize = 500;

    fn add(&mut self, problem: Diagnostic) {
        let Self { kept, errors } = self;
        if problem.is_error() && *errors < Self::MOST_ERRORS {
            *errors += 1;
            kept.push(problem);
        } else if !problem.is_error() && kept.len() < Self::MOST_OTHERS {
            kept.push(problem);
        }
    }

    fn none_fatal(&self) -> Option<()> {
        (self.errors == 0).then_some(())
    }
}

/// `a`, `b` and `c`, cut short if there are many.
fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    if names.len() > 12 {
        let more = names.len() - 10;
        names.splice(10.., [format!("{more} more")]);
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
