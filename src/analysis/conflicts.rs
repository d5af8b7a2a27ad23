//! LL(1) conflicts, gathered by cause.

use rustc_hash::{FxHashMap, FxHashSet};

use super::faults::Faults;
use super::reasons::{Reason, why_follow};
use super::{Choice, Sets, Table};
use crate::grammar::{Grammar, NonterminalId, TerminalId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    FirstFirst,
    FirstFollow,
    /// Several alternatives can derive ε.
    FollowFollow,
}

impl Kind {
    pub fn of(choices: &[Choice]) -> Self {
        match choices.iter().filter(|choice| choice.consumes).count() {
            0 => Self::FollowFollow,
            1 => Self::FirstFollow,
            _ => Self::FirstFirst,
        }
    }

    /// Textbooks count two nullable alternatives as first/first, since ε is in both FIRST sets.
    pub fn name(self) -> &'static str {
        match self {
            Self::FirstFirst | Self::FollowFollow => "first/first",
            Self::FirstFollow => "first/follow",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    LeftRecursion,
    /// The alternatives start with this many of the same symbols.
    CommonPrefix(usize),
    /// They start alike only once their nonterminals are expanded.
    HiddenPrefix,
    /// An optional tail could belong to an inner or an outer use of the same rule.
    DanglingTail,
    /// What can be left out starts like what comes after it.
    OptionalOverlap,
    SeveralNullable,
    RepeatedPartIsNullable,
}

/// The cells of one row in which the same productions compete.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub nonterminal: NonterminalId,
    pub terminals: Vec<TerminalId>,
    /// The one that the parser takes is first.
    pub choices: Vec<Choice>,
    pub kind: Kind,
    pub is_left_recursive: bool,
}

pub fn find(grammar: &Grammar, sets: &Sets, table: &Table, faults: &Faults) -> Vec<Conflict> {
    let recursive: FxHashSet<_> = faults.left_recursion.iter().flat_map(|found| &found.members).collect();
    let mut conflicts: Vec<Conflict> = Vec::new();
    for nonterminal in grammar.nonterminals() {
        let (mut by_choices, is_left_recursive) = (FxHashMap::default(), recursive.contains(&nonterminal));
        for terminal in table.conflicting(nonterminal).iter() {
            let choices = table.choices(grammar, sets, nonterminal, terminal);
            let kind = Kind::of(&choices);
            let productions: Vec<_> = choices.iter().map(|choice| choice.production).collect();
            let index = *by_choices.entry((kind, productions)).or_insert(conflicts.len());
            if index == conflicts.len() {
                conflicts.push(Conflict {
                    nonterminal,
                    terminals: Vec::new(),
                    choices,
                    kind,
                    is_left_recursive,
                });
            }
            conflicts[index].terminals.push(terminal);
        }
    }
    conflicts
}

impl Conflict {
    pub fn cause(&self, grammar: &Grammar, sets: &Sets, table: &Table) -> Cause {
        let (choices, terminal) = (&self.choices, self.terminals[0]);
        let [first, second] = [0, 1].map(|at| &grammar[choices[at].production]);
        let nullable = choices.iter().filter(|choice| table.is_nullable(choice.production)).count();
        match self.kind {
            _ if self.is_left_recursive => Cause::LeftRecursion,
            Kind::FirstFirst => match first.rhs.iter().zip(&second.rhs).take_while(|(a, b)| a == b).count() {
                0 => Cause::HiddenPrefix,
                shared => Cause::CommonPrefix(shared),
            },
            _ if nullable > 1 && grammar[first.lhs].repeats() => Cause::RepeatedPartIsNullable,
            Kind::FollowFollow => Cause::SeveralNullable,
            Kind::FirstFollow if is_dangling(grammar, sets, first.lhs, terminal) => Cause::DanglingTail,
            Kind::FirstFollow => Cause::OptionalOverlap,
        }
    }
}

/// Whether the terminal follows `tail` because `tail` comes after something that can itself end in `tail`.
fn is_dangling(grammar: &Grammar, sets: &Sets, tail: NonterminalId, terminal: TerminalId) -> bool {
    let mut chain = why_follow(grammar, sets, tail, terminal).into_iter().flatten();
    chain.any(|reason| matches!(reason, Reason::Follows { next, .. } if next.symbol(grammar) == tail.into()))
}
