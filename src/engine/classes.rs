//! Which parsers can use a grammar without a conflict.

use std::sync::Arc;

use super::settings::Engine;
use crate::analysis::lookahead::{Lookahead, TooManyWords};
use crate::analysis::lr::Method;
use crate::language::{BottomUp, Effort, Language};

/// The most tokens of lookahead that are tried.
const MOST_LOOKAHEAD: usize = 3;
/// How many lookahead strings may be computed for one k.
const QUICK_WORDS: usize = 1_000_000;
const THOROUGH_WORDS: usize = 60_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Membership {
    Yes,
    /// Only because `%left` and the like resolve its conflicts.
    ByPrecedence,
    No,
    NotChecked,
}

/// The least k for which a grammar is in a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Least {
    Is(usize),
    /// None up to and including this one, and no greater was checked.
    Above(usize),
    /// Left recursion or ambiguity rules out every k.
    Never,
}

impl Least {
    pub fn k(self) -> Option<usize> {
        if let Self::Is(k) = self { Some(k) } else { None }
    }

    pub fn is_cut_short(self) -> bool {
        matches!(self, Self::Above(k) if k < MOST_LOOKAHEAD)
    }
}

pub struct Classes {
    /// LL(1), and the LR methods from the weakest.
    pub engines: Vec<(Engine, Membership)>,
    pub ll_k: Least,
    pub strong_ll_k: Least,
}

impl Classes {
    /// The `asked` engine is always tried.
    pub fn of(language: &Arc<Language>, asked: Engine, effort: Effort) -> Self {
        let evidence = |BottomUp { table, .. }| match (table.conflicts.is_empty(), table.resolved.is_empty())
        {
            (true, true) => Membership::Yes,
            (true, false) => Membership::ByPrecedence,
            (false, _) => Membership::No,
        };
        let mut engines =
            vec![(Engine::Ll1, if language.is_ll1() { Membership::Yes } else { Membership::No })];
        for method in Method::ALL {
            let effort = if asked == Engine::Lr(method) { Effort::Thorough } else { effort };
            let verdict = match engines[engines.len() - 1] {
                (Engine::Lr(_), Membership::Yes) => Membership::Yes,
                _ => language.bottom_up(method, effort).map_or(Membership::NotChecked, evidence),
            };
            engines.push((Engine::Lr(method), verdict));
        }
        let [ll_k, strong_ll_k] = least_lookahead(language, effort);
        Self { engines, ll_k, strong_ll_k }
    }

    /// An ambiguous grammar is not LL(k) for any k, even where the search has not shown that.
    pub fn of_ambiguous(self) -> Self {
        Self { ll_k: Least::Never, strong_ll_k: Least::Never, ..self }
    }
}

/// For LL(k), and for strong LL(k).
pub fn least_lookahead(language: &Language, effort: Effort) -> [Least; 2] {
    if language.is_ll1() {
        return [Least::Is(1); 2];
    }
    if !language.faults.left_recursion.is_empty() {
        return [Least::Never; 2];
    }
    let (grammar, mut least) = (&language.grammar, [Least::Above(1); 2]);
    let allowance = if effort == Effort::Quick { QUICK_WORDS } else { THOROUGH_WORDS };
    let conflicting: Vec<_> =
        grammar.nonterminals().filter(|&row| !language.table.conflicting(row).is_empty()).collect();
    let mut try_each_k = || -> Result<(), TooManyWords> {
        for k in 2..=MOST_LOOKAHEAD {
            let mut sets = Lookahead::of(grammar, k, allowance)?;
            let is_strong = sets.is_strong(&conflicting)?;
            least[1] = if is_strong { Least::Is(k) } else { Least::Above(k) };
            if least[0].k().is_none() {
                least[0] =
                    if is_strong || sets.is_ll(&conflicting)? { Least::Is(k) } else { Least::Above(k) };
            }
            if is_strong {
                break;
            }
        }
        Ok(())
    };
    // What was found before the limit was reached still holds.
    let _ = try_each_k();
    least
}
