//! A cursor into the step-by-step construction of the sets and the table.

use crate::analysis::Sets;
use crate::analysis::passes::{self, Addition, Fact, Phase};
use crate::debugger::{Direction, Move};
use crate::grammar::{Grammar, ProductionId, TerminalId};
use crate::language::Language;

/// What the step keys move through.
pub enum Mode {
    Parsing,
    Building(Construction),
}

impl Mode {
    pub fn is_parsing(&self) -> bool {
        matches!(self, Self::Parsing)
    }
}

pub struct Construction {
    additions: Vec<Addition>,
    /// How many additions are made. The last of them is the one shown.
    pub done: usize,
    pub sets: Sets,
}

impl Construction {
    pub fn of(language: &Language) -> Option<Self> {
        let additions = passes::construct(&language.grammar, &language.sets, &language.table)?;
        Some(Self { additions, done: 0, sets: Sets::after(&language.grammar, &[]) })
    }

    pub fn len(&self) -> usize {
        self.additions.len()
    }

    pub fn latest(&self) -> Option<Addition> {
        self.done.checked_sub(1).map(|last| self.additions[last])
    }

    pub fn has_entered(&self, production: ProductionId, terminal: TerminalId) -> bool {
        let made = &self.additions[..self.done];
        let from = made.partition_point(
            |addition| !matches!(addition.fact, Fact::Cell(.., choice) if choice.production >= production),
        );
        let mut entered = made[from..].iter().map_while(|addition| match addition.fact {
            Fact::Cell(_, terminal, choice) if choice.production == production => Some(terminal),
            _ => None,
        });
        entered.any(|column| column == terminal)
    }

    pub fn go_to(&mut self, grammar: &Grammar, done: usize) {
        self.done = done.min(self.len());
        self.sets = Sets::after(grammar, &self.additions[..self.done]);
    }

    /// "Over" finishes a pass, and the larger moves finish a phase.
    pub fn go(&mut self, grammar: &Grammar, kind: Move, direction: Direction) {
        let part = |index: usize| -> (Phase, usize) {
            (self.additions[index].phase, if kind == Move::Over { self.additions[index].pass } else { 0 })
        };
        let is_stop =
            |&done: &usize| kind == Move::Step || (kind != Move::AllTheWay && part(done - 1) != part(done));
        let done = match direction {
            Direction::Forward => (self.done + 1..self.len()).find(is_stop).unwrap_or(self.len()),
            Direction::Backward => (1..self.done).rfind(is_stop).unwrap_or(0),
        };
        self.go_to(grammar, done);
    }
}
