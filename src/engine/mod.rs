//! Turns a language, tokens and a strategy into a flat series of small steps, and hands each to a [`Sink`].

mod action;
mod attributes;
mod automaton;
mod classes;
mod diagnosis;
mod driver;
mod earley;
mod error_places;
mod evaluation;
mod frames;
mod history;
mod ll;
mod loop_guard;
mod lr;
mod minima;
pub mod outline;
mod prefix_sets;
mod recovery;
mod run;
mod settings;
mod stack;
mod stepper;
#[cfg(test)]
mod tests;
mod values;
mod wrong_step;

use std::sync::Arc;

pub use action::{Action, Candidate, Edit, Entry, Moment, Outcome, Sink, Stop, SyntaxError, Why};
pub use classes::{Classes, Least, Membership, least_lookahead};
pub use error_places::{ErrorPlace, ErrorPlaces};
pub use evaluation::{Effect, Event, SemanticError};
pub use recovery::panic::{EmptyCell, Origin, keeps_top, sync_parts};
pub use run::{Run, RunError, TokenFate};
pub use settings::{Engine, Settings, SettingsError, Strategy};
pub use values::Calculator;
pub use wrong_step::{Diagnosis, Turn, WrongStep};

use crate::analysis::lr::LrTable;
use crate::grammar::automaton::Automaton;
use crate::grammar::{Symbol, TerminalId, TerminalSet};
use crate::language::{BottomUp, Effort, Language, Model};
use crate::progress::{Cancelled, Progress, Unwatched};
use crate::scanner::Input;
use driver::Driver;
use ll::Ll;
use lr::Lr;
use stack::Stack;
use stepper::Stepper;

/// A language with an engine and a strategy that fit it.
#[derive(Clone, Debug)]
pub struct Parser {
    /// With an LR engine, its EBNF brackets may be expanded differently from those of `given`.
    pub language: Arc<Language>,
    pub given: Arc<Language>,
    pub settings: Settings,
    pub machine: Machine,
}

/// The kind of parser, with the tables that the language does not hold.
#[derive(Clone, Debug)]
pub enum Machine {
    Ll,
    Lr(Arc<LrTable>),
    Earley,
    /// The file gives the parser itself, and no grammar.
    Automaton(Arc<Automaton>),
}

impl Machine {
    /// Whether it has exactly the conflicts that `%expect` declares.
    pub fn has_expected_conflicts(&self, language: &Language) -> bool {
        self.conflicts_for_expect(language)
            .is_some_and(|found| language.grammar.definition.expected_conflicts == Some(found))
    }

    /// Its conflicts, counted as `%expect` and `%expect-rr` count them. A yacc file does not mean those of LL(1).
    pub fn conflicts_for_expect(&self, language: &Language) -> Option<(usize, usize)> {
        match self {
            Self::Lr(table) => Some(table.conflict_counts()),
            Self::Ll if language.grammar.definition.yacc.is_none() => {
                Some((language.table.conflict_count(), 0))
            }
            _ => None,
        }
    }

    /// The cells in which it has to choose.
    pub fn conflict_count(&self, language: &Language) -> usize {
        match self {
            Self::Ll => language.table.conflict_count(),
            Self::Lr(table) => table.conflicts.len(),
            Self::Earley | Self::Automaton(_) => 0,
        }
    }

    pub fn lr_table(&self) -> Option<&Arc<LrTable>> {
        if let Self::Lr(table) = self { Some(table) } else { None }
    }

    pub fn is_top_down(&self) -> bool {
        matches!(self, Self::Ll | Self::Earley)
    }

    pub fn is_bottom_up(&self) -> bool {
        matches!(self, Self::Lr(_))
    }
}

impl Run {
    /// Parses, keeps every step, and then runs the actions of `%sem` on the tree.
    pub fn record(parser: Parser, input: &Input, progress: &mut dyn Progress) -> Result<Self, RunError> {
        let run = Self::of_parse(parser, input, progress)?;
        let Some(semantics) = &run.grammar().definition.semantics else { return Ok(run) };
        let (evaluation, values) = attributes::evaluate(&run, semantics);
        Ok(run.with_evaluation(evaluation, values))
    }
}

impl Parser {
    pub fn new(given: Arc<Language>, settings: Settings) -> Result<Self, SettingsError> {
        settings.strategy.fits(settings.engine, &given.grammar)?;
        let (language, machine) = match settings.engine {
            Engine::Ll1 => (given.clone(), Machine::Ll),
            Engine::Earley => (given.clone(), Machine::Earley),
            Engine::Lr(method) => {
                let built = given.bottom_up(method, Effort::Thorough);
                let BottomUp { language, table } = built.map_err(|_| SettingsError::TooManyStates(method))?;
                (language, Machine::Lr(table))
            }
        };
        Ok(Self { language, given, settings, machine })
    }

    pub fn of_model(model: &Model, settings: Settings) -> Result<Self, SettingsError> {
        match model.clone() {
            Model::Grammar(language) => Self::new(language, settings),
            _ if (settings.engine, settings.strategy) != (Engine::Ll1, Strategy::None) => {
                Err(SettingsError::NoGrammar)
            }
            Model::Automaton { automaton, alphabet } => Ok(Self {
                given: alphabet.clone(),
                language: alphabet,
                settings,
                machine: Machine::Automaton(automaton),
            }),
        }
    }

    /// What it was made from.
    pub fn model(&self) -> Model {
        match &self.machine {
            Machine::Automaton(automaton) => {
                Model::Automaton { automaton: automaton.clone(), alphabet: self.given.clone() }
            }
            _ => Model::Grammar(self.given.clone()),
        }
    }

    pub fn automaton(&self) -> Option<&Automaton> {
        if let Machine::Automaton(automaton) = &self.machine { Some(automaton) } else { None }
    }

    /// Stops early, with [`Cancelled`], if the sink wants no more or the user cancels it.
    pub fn parse(
        &self,
        input: &Input,
        sink: &mut impl Sink,
        progress: &mut dyn Progress,
    ) -> Result<Outcome, Cancelled> {
        match &self.machine {
            Machine::Ll => {
                recovery::parse(Driver::new(self, Ll::new(self), recovery::top_down, input, sink, progress))
            }
            Machine::Lr(table) => {
                let stepper = Lr::new(self, table);
                recovery::parse(Driver::new(self, stepper, recovery::bottom_up, input, sink, progress))
            }
            Machine::Earley => earley::parse(self, input, sink, progress),
            Machine::Automaton(automaton) => automaton::run(self, automaton, input, sink),
        }
    }

    pub fn accepts(&self, input: &Input) -> bool {
        self.parse(input, &mut (), &mut Unwatched).is_ok_and(|outcome| outcome.stop.is_none())
    }

    /// What can come next on a stack. `matched` gives the tokens that led to that stack.
    fn expected_on(
        &self,
        stack: Vec<Entry>,
        matched: impl FnOnce() -> Vec<TerminalId>,
    ) -> Option<Arc<TerminalSet>> {
        fn ask(mut stepper: impl Stepper, stack: Vec<Entry>) -> Option<Arc<TerminalSet>> {
            *stepper.stack_mut() = Stack::new(stack);
            Some(stepper.take_expected())
        }
        match &self.machine {
            Machine::Ll => ask(Ll::new(self), stack),
            Machine::Lr(table) => ask(Lr::new(self, table), stack),
            // The stack belongs to one tree, and another tree may continue differently.
            Machine::Earley => earley::expected_after(self.language.earley(), &matched()).map(Arc::new),
            Machine::Automaton(_) => None,
        }
    }

    /// The grammar symbol that a stack entry stands for. The LR start state has none.
    pub fn symbol(&self, entry: Entry) -> Option<Symbol> {
        match &self.machine {
            Machine::Ll | Machine::Earley => Some(entry.symbol()),
            Machine::Automaton(_) => None,
            Machine::Lr(table) => table.automaton.entry(entry.state()),
        }
    }

    /// The stack before the first step.
    pub fn first_stack(&self) -> Vec<Entry> {
        let grammar = &self.language.grammar;
        match &self.machine {
            Machine::Automaton(automaton) => {
                [Entry::BELOW_AUTOMATON].into_iter().chain(automaton.bottom.map(Entry::from)).collect()
            }
            Machine::Ll | Machine::Earley => {
                vec![Symbol::from(grammar.end()).into(), Symbol::from(grammar.start).into()]
            }
            Machine::Lr(_) => vec![crate::analysis::lr::StateId::START.into()],
        }
    }

    /// The cells in which the parser has to choose.
    pub fn conflict_count(&self) -> usize {
        self.machine.conflict_count(&self.language)
    }

    /// Whether the engine is LL(1) and could run into left recursion.
    pub fn may_loop(&self) -> bool {
        matches!(self.machine, Machine::Ll) && self.language.faults.live_left_recursion().next().is_some()
    }
}
