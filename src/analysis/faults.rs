//! Left recursion, cycles, and unproductive or unreachable nonterminals.

use super::graph::{self, Graph};
use super::sets::{Sets, derive_only};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol};

/// A symbol in a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub production: ProductionId,
    pub position: usize,
}

impl Place {
    pub fn symbol(self, grammar: &Grammar) -> Symbol {
        grammar[self.production].rhs[self.position]
    }
}

/// Nonterminals that lead to each other.
#[derive(Clone, Debug)]
pub struct Loop {
    pub members: Vec<NonterminalId>,
    /// A shortest path from the first member back to itself.
    pub path: Vec<Place>,
}

#[derive(Clone, Debug)]
pub struct Faults {
    pub left_recursion: Vec<Loop>,
    /// Nonterminals that derive themselves alone.
    pub cycles: Vec<Loop>,
    productive: Vec<bool>,
    reachable: Vec<bool>,
}

impl Faults {
    pub fn of(grammar: &Grammar, sets: &Sets) -> Self {
        let leading = |production| 0..sets.leading(grammar.written_rhs(production)).len();
        let alone = |production| sets.alone(grammar.written_rhs(production));
        let left_recursion = find_loops(grammar, leading);
        Self {
            // Every cycle is left recursion too.
            cycles: if left_recursion.is_empty() { Vec::new() } else { find_loops(grammar, alone) },
            left_recursion,
            productive: derive_only(grammar, |_| true),
            reachable: grammar.reached(),
        }
    }

    pub fn is_productive(&self, nonterminal: NonterminalId) -> bool {
        self.productive[nonterminal.index()]
    }

    pub fn is_reachable(&self, nonterminal: NonterminalId) -> bool {
        self.reachable[nonterminal.index()]
    }

    /// The left recursion that a parse can run into.
    pub fn live_left_recursion(&self) -> impl Iterator<Item = &Loop> {
        self.left_recursion.iter().filter(|found| self.is_reachable(found.members[0]))
    }

    pub fn is_sound(&self) -> bool {
        self.left_recursion.is_empty() && !self.productive.contains(&false)
    }
}

type Positions = std::ops::Range<usize>;

fn places(
    grammar: &Grammar,
    from: NonterminalId,
    positions: &impl Fn(ProductionId) -> Positions,
) -> impl Iterator<Item = (Place, NonterminalId)> {
    let all = grammar.productions_of(from).flat_map(move |production| {
        positions(production).map(move |position| Place { production, position })
    });
    all.filter_map(|place| Some((place, place.symbol(grammar).nonterminal()?)))
}

/// An edge from each nonterminal to those at the given positions of its productions.
pub fn graph_of(grammar: &Grammar, positions: impl Fn(ProductionId) -> Positions) -> Graph {
    let successors = |from| places(grammar, from, &positions).map(|(_, to)| to.index()).collect();
    grammar.nonterminals().map(successors).collect()
}

fn find_loops(grammar: &Grammar, positions: impl Fn(ProductionId) -> Positions) -> Vec<Loop> {
    let describe = |members: Vec<usize>| {
        let members: Vec<_> = members.into_iter().map(NonterminalId::new).collect();
        // A path that stays in the first rule would not show how the others take part.
        let has_others = members.iter().any(|&member| grammar[member].owner != grammar[members[0]].owner);
        let path = graph::shortest_path(members[0], |from| {
            let inside = places(grammar, from, &positions)
                .filter(|&(_, to)| members.binary_search(&to).is_ok() && !(has_others && to == from));
            inside.map(|(place, to)| (place, Some(to).filter(|&to| to != members[0]))).collect()
        });
        Loop { path: path.unwrap_or_default(), members }
    };
    graph::loops(&graph_of(grammar, &positions)).into_iter().map(describe).collect()
}
