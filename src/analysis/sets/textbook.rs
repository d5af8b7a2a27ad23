//! Nullable, FIRST and FOLLOW as in section 4.4.2 of the Dragon Book: apply the rules until nothing changes.

use super::Sets;
use crate::grammar::{Grammar, Production, Symbol};

pub fn sets(grammar: &Grammar) -> Sets {
    let mut sets = Sets::none(grammar);
    sets.follow[grammar.start.index()].insert(grammar.end());
    for rule in [add_nullable, add_first, add_follow] {
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for production in grammar.productions() {
                has_changed |= rule(&mut sets, &grammar[production]);
            }
        }
    }
    sets
}

/// With A → α, A is nullable if all of α is. Like the other two rules, it tells whether it added anything.
pub fn add_nullable(sets: &mut Sets, Production { lhs, rhs, .. }: &Production) -> bool {
    let is_new = !sets.nullable(*lhs) && sets.all_nullable(rhs);
    if is_new {
        sets.nullable[lhs.index()] = true;
    }
    is_new
}

/// With A → α, FIRST(α) is in FIRST(A).
pub fn add_first(sets: &mut Sets, Production { lhs, rhs, .. }: &Production) -> bool {
    let first = sets.first_of(rhs);
    sets.first[lhs.index()].union_with(&first)
}

/// With A → α B β, FIRST(β) is in FOLLOW(B). If β is nullable, FOLLOW(A) is in FOLLOW(B) too.
pub fn add_follow(sets: &mut Sets, Production { lhs, rhs, .. }: &Production) -> bool {
    let (follow_of_lhs, mut has_added) = (sets.follow(*lhs).clone(), false);
    for (at, symbol) in rhs.iter().enumerate() {
        let Symbol::Nonterminal(nonterminal) = symbol else { continue };
        let rest = &rhs[at + 1..];
        let mut follow = sets.first_of(rest);
        if sets.all_nullable(rest) {
            follow.union_with(&follow_of_lhs);
        }
        has_added |= sets.follow[nonterminal.index()].union_with(&follow);
    }
    has_added
}
