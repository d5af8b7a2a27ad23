//! Which of the engines can parse a grammar without a conflict.

use super::settings::Engine;
use crate::analysis::lr::{LrTable, Method};
use crate::language::Language;

/// Without being asked, LR automata are built only for grammars this small, and only with this much work.
const QUICK_PRODUCTIONS: usize = 1000;
const QUICK_ITEMS: usize = 150_000;

/// Whether a large grammar is tried against the LR classes too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Thorough,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Membership {
    Yes,
    /// Only because `%left` and the like settle its conflicts.
    ByPrecedence,
    No,
    NotChecked,
}

/// The `asked` engine is always tried.
pub fn classes(language: &Language, asked: Engine, effort: Effort) -> Vec<(Engine, Membership)> {
    let judge = |table: &LrTable| match (table.conflicts.is_empty(), table.settled.is_empty()) {
        (true, true) => Membership::Yes,
        (true, false) => Membership::ByPrecedence,
        (false, _) => Membership::No,
    };
    let mut classes = vec![(Engine::Ll1, if language.is_ll1() { Membership::Yes } else { Membership::No })];
    for method in Method::ALL {
        let weaker = classes[classes.len() - 1];
        let verdict = match weaker {
            (Engine::Lr(_), Membership::Yes) => Some(Membership::Yes),
            _ if effort == Effort::Thorough || asked == Engine::Lr(method) => {
                language.lr_table(method).ok().map(|table| judge(&table))
            }
            _ if language.grammar.productions().len() > QUICK_PRODUCTIONS => None,
            _ => language.lr_table_within(method, QUICK_ITEMS).ok().map(|table| judge(&table)),
        };
        classes.push((Engine::Lr(method), verdict.unwrap_or(Membership::NotChecked)));
    }
    classes
}
