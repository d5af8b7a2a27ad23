//! Which of an input's trees is the natural one: that with the fewest violations against what a reader expects.
//!
//! It is a violation to have an operator open at the edge of an operand that binds too loosely to stand there, and to end a
//! production that could go on with the next token, as an `if` can with `else`. Both are judged along the whole edge of an
//! operand, so that declared precedence gives the tree that yacc builds.

use super::chart::Tables;
use super::rules::Dot;
use crate::analysis::operators::Operators;
use crate::grammar::{ProductionId, Symbol, TerminalId, TerminalSet};
use crate::sort::Sort;

/// What matters of a tree, or of a production up to its dot, to those around it.
#[derive(Clone, Copy)]
pub struct Preference {
    pub violations: u32,
    /// The loosest operator that is open at the left edge, and at the right.
    loosest: [Level; 2],
    /// The innermost production at the right edge that has a longer form.
    unfinished: Option<ProductionId>,
}

type Level = u16;
const CLOSED: Level = Level::MAX;

impl Preference {
    pub const PLAIN: Self = Self { violations: 0, loosest: [CLOSED; 2], unfinished: None };
}

pub struct Disambiguation<'a> {
    tables: Tables<'a>,
    operators: Operators,
    /// By production: the tokens with which its longer forms go on, if it ends in a nonterminal.
    continuations: Vec<TerminalSet>,
}

impl<'a> Disambiguation<'a> {
    pub fn of(tables: Tables<'a>) -> Self {
        let Tables { grammar, sets, .. } = tables;
        let mut continuations = vec![TerminalSet::default(); grammar.productions().len()];
        for nonterminal in grammar.nonterminals() {
            let mut sorted: Vec<ProductionId> = grammar.productions_of(nonterminal).collect();
            sorted.order_by_key(|&id| &grammar[id].rhs);
            for (at, &short) in sorted.iter().enumerate() {
                let rhs = &grammar[short].rhs;
                if let [_, .., Symbol::Nonterminal(_)] = rhs[..] {
                    for rest in
                        sorted[at + 1..].iter().map_while(|&id| grammar[id].rhs.strip_prefix(&rhs[..]))
                    {
                        continuations[short.index()].union_with(&sets.first_of(rest));
                    }
                }
            }
        }
        Self { tables, operators: Operators::of(grammar, sets), continuations }
    }

    /// The preference of an item whose dot has just passed `child`, a nonterminal between the tokens `around`.
    pub fn after(
        &self,
        before: Preference,
        child: Preference,
        dot: Dot,
        around: [TerminalId; 2],
    ) -> Preference {
        let (is_first, is_last) = (dot.position == 1, dot.next.is_none());
        if is_first && is_last {
            return child;
        }
        let mut preference =
            Preference { violations: before.violations.saturating_add(child.violations), ..before };
        let mut violates = false;
        if is_first
            && let Some(operator) = self.operators.with_token(dot.production, around[1])
            && operator.fixity.has_left_operand()
        {
            violates |= usize::from(child.loosest[1]) < operator.least_on_left();
            preference.loosest[0] = child.loosest[0].min(operator.precedence.level as Level);
        }
        if is_last
            && let Some(operator) = self.operators.with_token(dot.production, around[0])
            && operator.fixity.has_right_operand()
        {
            violates |= usize::from(child.loosest[0]) < operator.least_on_right();
            preference.loosest[1] = child.loosest[1].min(operator.precedence.level as Level);
        }
        if is_last {
            let has_longer_form = !self.continuations[dot.production.index()].is_empty();
            preference.unfinished = child.unfinished.or(has_longer_form.then_some(dot.production));
        } else if let Some(unfinished) = child.unfinished {
            let takes_next = dot.next.is_some_and(|next| self.tables.sets.starts_with(next, around[1]));
            violates |= takes_next && self.continuations[unfinished.index()].contains(around[1]);
        }
        preference.violations = preference.violations.saturating_add(u32::from(violates));
        preference
    }
}
