//! A grammar that is ready to parse with: its text, scanner, sets and tables.

mod alphabet;
mod bottom_up;
mod comparison;
mod examples;
mod fitting;
mod form;
mod from_automaton;
mod model;

use std::sync::{Arc, OnceLock};

pub use bottom_up::{BottomUp, Effort};
pub use comparison::{Counterexample, Equivalence, LanguageComparison};
pub use examples::{Ending, Example, Examples, FirstError, Speller};
pub use fitting::{Tokens, recognise, token_lost_to_shadowing};
pub use model::Model;

use crate::analysis::earley::{Rules, Tables};
use crate::analysis::faults::Faults;
use crate::analysis::lr::{LrTable, TooLarge};
use crate::analysis::routines::Routines;
use crate::analysis::safe_points::SafePoints;
use crate::analysis::{Sets, Table};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Grammar;
use crate::notation::{Directives, ReadingReport};
use crate::scanner::TokenizeMode;
use crate::scanner::{Input, Lexicon, LineBreaks};
use crate::source::Source;

/// The result of a quick try, and that of a thorough one.
type ByEffort<T> = [OnceLock<T>; 2];

#[derive(Debug)]
pub struct Language {
    pub source: Source,
    pub grammar: Grammar,
    pub report: ReadingReport,
    /// `report` with the corrections that `advice::reviewed` has tried. It is filled in on first use.
    pub reviewed_report: OnceLock<ReadingReport>,
    pub lexicon: Arc<Lexicon>,
    pub sets: Sets,
    pub table: Table,
    pub faults: Faults,
    pub routines: Routines,
    safe_points: OnceLock<SafePoints>,
    earley_rules: OnceLock<Rules>,
    reduced: OnceLock<Option<Arc<Language>>>,
    /// By method.
    lr_tables: [ByEffort<Result<Arc<LrTable>, TooLarge>>; 4],
    expansions: [ByEffort<Option<Arc<Language>>>; 4],
}

/// A grammar's mistakes, with the text that they point into.
#[derive(Debug)]
pub struct Unreadable {
    pub source: Box<Source>,
    pub problems: Vec<Diagnostic>,
}

impl Language {
    /// For a text that must be a grammar. A file of the user's is loaded as a [`Model`].
    pub fn load(source: Source, flags: &Directives) -> Result<Self, Unreadable> {
        match Model::load(source, flags)? {
            Model::Grammar(language) => Ok(Arc::into_inner(language).expect("it has just been loaded")),
            Model::Automaton { alphabet, .. } => {
                let problem =
                    Diagnostic::error(Code::Notation, "this is an automaton, and a grammar is needed");
                Err(Unreadable { source: Box::new(alphabet.source.clone()), problems: vec![problem] })
            }
        }
    }

    fn new(source: Source, grammar: Grammar, report: ReadingReport, lexicon: Arc<Lexicon>) -> Self {
        let sets = Sets::of(&grammar);
        Self {
            table: Table::new(&grammar, &sets),
            faults: Faults::of(&grammar, &sets),
            routines: Routines::of(&grammar, &sets),
            source,
            grammar,
            report,
            lexicon,
            sets,
            reviewed_report: OnceLock::new(),
            safe_points: OnceLock::new(),
            earley_rules: OnceLock::new(),
            reduced: OnceLock::new(),
            lr_tables: Default::default(),
            expansions: Default::default(),
        }
    }

    /// Other rules or precedences for the same text and terminals.
    pub fn with_grammar(&self, grammar: Grammar) -> Self {
        Self::new(self.source.clone(), grammar, self.report.clone(), self.lexicon.clone())
    }

    /// The same text with other rules and terminals. `None` if no scanner can be built for those.
    pub fn with_terminals_of(&self, grammar: Grammar) -> Option<Self> {
        let lexicon = Arc::new(Lexicon::new(&grammar).ok()?);
        Some(Self::new(self.source.clone(), grammar, self.report.clone(), lexicon))
    }

    pub fn is_ll1(&self) -> bool {
        self.table.conflict_count() == 0 && self.faults.left_recursion.is_empty()
    }

    pub fn safe_points(&self) -> &SafePoints {
        self.safe_points.get_or_init(|| SafePoints::of(&self.grammar))
    }

    pub fn earley(&self) -> Tables<'_> {
        let rules = self.earley_rules.get_or_init(|| Rules::of(&self.grammar, &self.sets));
        Tables { grammar: &self.grammar, sets: &self.sets, table: &self.table, rules }
    }

    pub fn input(&self, source: Source, tokenize_mode: TokenizeMode) -> Input {
        let input = Input::new(source, self.lexicon.clone(), tokenize_mode, self.line_breaks());
        fitting::fitted(self, input)
    }

    pub fn line_breaks(&self) -> Option<LineBreaks> {
        let terminal = self.lexicon.line_break()?;
        let last = self.sets.last_of_start(&self.grammar);
        // No token of a user's scanner is ever dropped.
        let keeps_all = self.lexicon.user_scanner.is_some();
        Some(LineBreaks {
            terminal,
            may_start: keeps_all || self.sets.first(self.grammar.start).contains(terminal),
            may_end: keeps_all || last.contains(terminal),
            must_end: last.contains(terminal) && last.len() == 1 && !self.lexicon.is_catch_all(terminal),
        })
    }
}

#[cfg(test)]
impl Language {
    /// For tests whose grammar is known to be well formed.
    pub fn from_text(text: &str) -> Arc<Self> {
        match Self::load(Source::new("grammar", text), &Directives::default()) {
            Ok(language) => Arc::new(language),
            Err(unreadable) => panic!("{text}\n{:#?}", unreadable.problems),
        }
    }
}
