//! The directives that say how the transitions of an automaton are written.

use crate::grammar::automaton::{Acceptance, Side};

/// Of two cells, the one that comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Usual,
    Swapped,
}

/// What directives and flags have decided.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// Usually the input symbol comes before the stack symbol, and the new state before the push.
    pub order: Option<Order>,
    pub result: Option<Order>,
    pub top: Option<Side>,
    pub acceptance: Option<Acceptance>,
}

impl Conventions {
    /// `None` if it has no such value.
    pub fn set(&mut self, directive: &str, value: &str) -> Option<()> {
        match (directive, value) {
            ("order", "input-first") => self.order = Some(Order::Usual),
            ("order", "stack-first") => self.order = Some(Order::Swapped),
            ("result", "state-first") => self.result = Some(Order::Usual),
            ("result", "push-first") => self.result = Some(Order::Swapped),
            ("top", "left") => self.top = Some(Side::Left),
            ("top", "right") => self.top = Some(Side::Right),
            ("accept", "final") => self.acceptance = Some(Acceptance::FinalState),
            ("accept", "empty") => self.acceptance = Some(Acceptance::EmptyStack),
            _ => return None,
        }
        Some(())
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            order: self.order.or(other.order),
            result: self.result.or(other.result),
            top: self.top.or(other.top),
            acceptance: self.acceptance.or(other.acceptance),
        }
    }
}
