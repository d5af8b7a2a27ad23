//! Lists, and the places where the `sync` strategy may resynchronise.

use super::faults::graph_of;
use super::graph;
use crate::grammar::{Grammar, NonterminalId, Production, ProductionId, Symbol};
use crate::sort::Sort;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recursion {
    Left,
    Right,
}

/// The productions that go on with a list: their first or last symbol leads back to their left side in the same way.
pub fn list_productions(grammar: &Grammar, recursion: Recursion) -> Vec<bool> {
    let edge = |id: ProductionId| match grammar[id].rhs.len() {
        0 => 0..0,
        _ if recursion == Recursion::Left => 0..1,
        length => length - 1..length,
    };
    let mut component = vec![0; grammar.nonterminals().len()];
    for (index, members) in graph::components(&graph_of(grammar, edge)).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member] = index);
    }
    let goes_on = |id: ProductionId| {
        let next = grammar[id].rhs[edge(id)].first().and_then(|symbol| symbol.nonterminal());
        next.is_some_and(|next| component[next.index()] == component[grammar[id].lhs.index()])
    };
    grammar.productions().map(goes_on).collect()
}

#[derive(Clone, Debug)]
pub struct SafePoints {
    /// The `%sync` nonterminals, or those picked in their place.
    pub points: Vec<NonterminalId>,
    pub are_declared: bool,
    /// The points, and the lists of them.
    is_safe: Vec<bool>,
}

impl SafePoints {
    pub fn of(grammar: &Grammar) -> Self {
        let goes_on = list_productions(grammar, Recursion::Right);
        let rounds: Vec<&Production> =
            grammar.productions().filter(|id| goes_on[id.index()]).map(|id| &grammar[id]).collect();
        let items = |round: &Production| -> Vec<NonterminalId> {
            round.rhs[..round.rhs.len() - 1].iter().filter_map(|symbol| symbol.nonterminal()).collect()
        };
        let declared: Vec<_> = grammar.definition.sync.iter().map(|&rule| grammar.head_of(rule)).collect();
        let is_list = |round: &&&Production| {
            grammar[round.lhs].repeats()
                || grammar.productions_of(round.lhs).any(|id| grammar[id].rhs.is_empty())
        };
        let mut lists: Vec<&Production> = rounds.iter().filter(is_list).copied().collect();
        let mut points = declared.clone();
        if declared.is_empty() {
            // Operands are poor safe points, as the tokens that start them start most other things too.
            if !lists.iter().all(|round| is_operator_round(grammar, round)) {
                lists.retain(|round| !is_operator_round(grammar, round));
            }
            let named_items = |round: &&Production| {
                let named: Vec<_> =
                    items(round).into_iter().filter(|&item| !grammar.is_helper(item.into())).collect();
                if named.is_empty() { vec![round.lhs] } else { named }
            };
            points = lists.iter().flat_map(named_items).collect();
            if points.is_empty() {
                points.push(grammar.start);
            }
            points.order();
            points.dedup();
        }
        let mut is_safe = vec![false; grammar.nonterminals().len()];
        points.iter().for_each(|point| is_safe[point.index()] = true);
        lists.retain(|round| items(round).iter().any(|item| is_safe[item.index()]));
        lists.iter().for_each(|round| is_safe[round.lhs.index()] = true);
        Self { points, are_declared: !declared.is_empty(), is_safe }
    }

    pub fn contains(&self, nonterminal: NonterminalId) -> bool {
        self.is_safe[nonterminal.index()]
    }
}

/// `op operand more`, where `op` is one token but not a separator.
fn is_operator_round(grammar: &Grammar, round: &Production) -> bool {
    let is_operator = |symbol: &Symbol| {
        symbol.terminal().is_some_and(|t| !matches!(grammar[t].literal(), Some(";" | "," | "\n") | None))
    };
    match round.rhs[..] {
        [Symbol::Nonterminal(operators), Symbol::Nonterminal(_), _] => grammar
            .productions_of(operators)
            .all(|id| matches!(&grammar[id].rhs[..], [only] if is_operator(only))),
        [operator, Symbol::Nonterminal(_), _] => is_operator(&operator),
        _ => false,
    }
}
