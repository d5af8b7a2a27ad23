//! Which error routine applies, given the symbols that are expected and the lookahead.

use super::Sets;
use super::lr::{LrTable, StateId};
use crate::grammar::routine::RoutineId;
use crate::grammar::{Grammar, Symbol, TerminalId, TerminalSet};

#[derive(Debug, Default)]
pub struct Routines {
    /// By priority.
    conditions: Vec<Condition>,
}

/// When a routine applies.
#[derive(Debug)]
pub struct Condition {
    pub routine: RoutineId,
    /// The symbol that must be expected.
    pub symbol: Option<Symbol>,
    /// The lookahead must be one of these. Unknown text is in no set.
    pub at: Option<TerminalSet>,
    /// By nonterminal: whether it can begin with `symbol`.
    begins: Vec<bool>,
}

impl Condition {
    /// Whether its symbol is expected where `expected` is: directly, or as the start of it.
    pub fn is_start_of(&self, expected: Symbol) -> bool {
        self.symbol.is_some_and(|symbol| {
            symbol == expected || expected.nonterminal().is_some_and(|rule| self.begins[rule.index()])
        })
    }

    pub fn holds(&self, expected: &[Symbol], lookahead: TerminalId) -> bool {
        self.at.as_ref().is_none_or(|at| at.contains(lookahead))
            && (self.symbol.is_none() || expected.iter().any(|&symbol| self.is_start_of(symbol)))
    }

    /// Whether `other` holds wherever this does.
    pub fn implies(&self, other: &Self) -> bool {
        let is_within = |wider: &TerminalSet| {
            self.at.as_ref().is_some_and(|at| at.iter().all(|token| wider.contains(token)))
        };
        (other.symbol.is_none() || self.symbol.is_some_and(|symbol| other.is_start_of(symbol)))
            && other.at.as_ref().is_none_or(is_within)
    }

    /// A line with a symbol and `at` is more specific than one with either. Of two like lines, the narrower is.
    fn is_more_specific_than(&self, other: &Self) -> bool {
        let parts =
            |condition: &Self| usize::from(condition.symbol.is_some()) + usize::from(condition.at.is_some());
        parts(self) > parts(other) || (self.implies(other) && !other.implies(self))
    }
}

impl Routines {
    pub fn of(grammar: &Grammar, sets: &Sets) -> Self {
        let mut conditions: Vec<Condition> = Vec::new();
        if grammar.routines().len() == 0 {
            return Self { conditions };
        }
        let mut begun_by = rustc_hash::FxHashMap::<Symbol, Vec<_>>::default();
        for production in grammar.productions() {
            for &symbol in sets.leading(&grammar[production].rhs) {
                begun_by.entry(symbol).or_default().push(grammar[production].lhs);
            }
        }
        for routine in grammar.routines() {
            let symbol = match grammar[routine].expected.as_ref().map(|expected| expected.symbol(grammar)) {
                Some(None) => continue,
                symbol => symbol.flatten(),
            };
            let (mut begins, mut pending) =
                (vec![false; grammar.nonterminals().len()], Vec::from_iter(symbol));
            while let Some(start) = pending.pop() {
                let rules = begun_by.get(&start).into_iter().flatten();
                pending.extend(
                    rules
                        .filter(|rule| !std::mem::replace(&mut begins[rule.index()], true))
                        .map(|&rule| Symbol::from(rule)),
                );
            }
            let at = grammar[routine].at.iter().filter_map(|token| token.symbol(grammar)?.terminal());
            let at = Some(grammar.set_of(at)).filter(|at| !at.is_empty());
            let condition = Condition { routine, symbol, at, begins };
            let place = conditions.iter().position(|earlier| condition.is_more_specific_than(earlier));
            conditions.insert(place.unwrap_or(conditions.len()), condition);
        }
        Self { conditions }
    }

    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }

    /// The first of these that holds selects the routine. They are in the order of their lines, except that each
    /// stands before all that are less specific.
    pub fn by_priority(&self) -> &[Condition] {
        &self.conditions
    }

    /// `None` if the rule that it names is gone.
    pub fn condition(&self, routine: RoutineId) -> Option<&Condition> {
        self.conditions.iter().find(|condition| condition.routine == routine)
    }

    /// The routine for an error at `lookahead`, where any of `expected` could have come.
    pub fn select(&self, expected: &[Symbol], lookahead: TerminalId) -> Option<RoutineId> {
        self.conditions
            .iter()
            .find(|condition| condition.holds(expected, lookahead))
            .map(|condition| condition.routine)
    }

    /// The routine in an empty cell of ACTION.
    pub fn in_state(
        &self,
        grammar: &Grammar,
        sets: &Sets,
        table: &LrTable,
        state: StateId,
        lookahead: TerminalId,
    ) -> Option<RoutineId> {
        if self.is_empty() {
            None
        } else {
            self.select(&expected_in_state(grammar, sets, table, state), lookahead)
        }
    }
}

/// The symbols that can come after the dots of a state's kernel. Those of its first item are last.
pub fn expected_in_state(grammar: &Grammar, sets: &Sets, table: &LrTable, state: StateId) -> Vec<Symbol> {
    let mut expected = Vec::new();
    for item in table.automaton.kernel(state) {
        let goal = grammar.lr_goal();
        let rhs = item.production.map_or(&goal[..], |production| &grammar[production].rhs);
        expected.splice(0..0, sets.leading(&rhs[item.dot..]).iter().copied());
    }
    expected
}
