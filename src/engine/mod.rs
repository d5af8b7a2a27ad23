//! Turns a language, tokens and a strategy into a flat series of small steps, and hands each to a [`Sink`].

mod driver;
mod frames;
mod ll;
mod lr;
mod machine;
mod minima;
pub mod outline;
mod prefix_sets;
mod recovery;
mod run;
mod settings;
mod step;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use run::{Run, RunError, TokenFate};
pub use settings::{Engine, Settings, Strategy, Unfit};
pub use step::{Action, Edit, Entry, Moment, Outcome, Sink, Stop, SyntaxError, Why};

use crate::analysis::lr::LrTable;
use crate::grammar::{Symbol, TerminalSet};
use crate::language::Language;
use crate::progress::{Cancelled, Progress};
use crate::scanner::Input;
use driver::Driver;
use machine::{Machine, Stack};

/// A language with an engine and a strategy that fit it.
#[derive(Clone, Debug)]
pub struct Parser {
    pub language: Arc<Language>,
    pub settings: Settings,
    /// The tables of an LR engine.
    pub lr: Option<Arc<LrTable>>,
}

impl Parser {
    pub fn new(language: Arc<Language>, settings: Settings) -> Result<Self, Unfit> {
        settings.strategy.fits(settings.engine, &language.grammar)?;
        let lr = match settings.engine {
            Engine::Ll1 => None,
            Engine::Lr(method) => Some(language.lr_table(method).map_err(|_| Unfit::TooManyStates(method))?),
        };
        Ok(Self { language, settings, lr })
    }

    /// Stops early, with [`Cancelled`], if the sink wants no more or the user calls it off.
    pub fn parse(
        &self,
        input: &Input,
        sink: &mut impl Sink,
        progress: &mut dyn Progress,
    ) -> Result<Outcome, Cancelled> {
        match &self.lr {
            None => Driver::new(self, ll::Ll::new(self), input, sink, progress).finish(),
            Some(table) => Driver::new(self, lr::Lr::new(self, table), input, sink, progress).finish(),
        }
    }

    /// What can come next on a stack.
    fn expected_on(&self, stack: Vec<Entry>) -> Arc<TerminalSet> {
        fn ask(mut machine: impl Machine, stack: Vec<Entry>) -> Arc<TerminalSet> {
            *machine.stack_mut() = Stack::new(stack);
            machine.expected()
        }
        match &self.lr {
            None => ask(ll::Ll::new(self), stack),
            Some(table) => ask(lr::Lr::new(self, table), stack),
        }
    }

    /// The symbol that a stack entry stands for. The LR start state has none.
    pub fn symbol(&self, entry: Entry) -> Option<Symbol> {
        self.lr.as_ref().map_or(Some(entry.symbol()), |table| table.automaton.entry(entry.state()))
    }

    /// The stack before the first step.
    pub fn first_stack(&self) -> Vec<Entry> {
        let grammar = &self.language.grammar;
        match self.lr {
            None => vec![Symbol::from(grammar.end()).into(), Symbol::from(grammar.start).into()],
            Some(_) => vec![crate::analysis::lr::StateId::START.into()],
        }
    }

    /// The cells in which the engine had to choose.
    pub fn conflict_count(&self) -> usize {
        self.lr.as_ref().map_or(self.language.table.conflict_count(), |table| table.conflicts.len())
    }

    /// Whether the engine is top-down and could run into left recursion.
    pub fn may_loop(&self) -> bool {
        self.lr.is_none() && self.language.faults.live_left_recursion().next().is_some()
    }
}
