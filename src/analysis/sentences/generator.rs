//! What it takes to steer a derivation: the shortest way down from each nonterminal, and the shortest way to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::pick;
use crate::analysis::cfg::{Cfg, total};
use crate::analysis::{Derivation, Shortest};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

/// How freely a terminal may be put in a sentence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Free,
    /// Only where there is no other way.
    Avoided,
    Never,
}

/// The length that an avoided terminal counts for.
const AVOIDED_LENGTH: u32 = 10_000;

/// A nonterminal in a right side: the production, and the position in it.
pub type Occurrence = (ProductionId, usize);

pub struct Generator<'a> {
    pub grammar: &'a Grammar,
    pub(super) shortest: Shortest<'a>,
    /// By production, the length of its shortest word.
    lengths: Vec<u32>,
    /// By nonterminal and by production, by how many tokens its longest word exceeds its shortest.
    pub(super) rooms: Vec<usize>,
    pub(super) production_rooms: Vec<usize>,
    /// By nonterminal, where it stands in a shortest sentence that has it. The start symbol has no such place.
    parents: Vec<Option<Occurrence>>,
    /// By nonterminal, all its places in useful productions.
    occurrences: Vec<Vec<Occurrence>>,
}

impl<'a> Generator<'a> {
    pub fn new(grammar: &'a Grammar, usage: &dyn Fn(TerminalId) -> Usage) -> Self {
        let shortest = Shortest::weighted(grammar, &|terminal| match usage(terminal) {
            Usage::Free => Some(1),
            Usage::Avoided => Some(AVOIDED_LENGTH),
            Usage::Never => None,
        });
        let count = grammar.nonterminals().len();
        let (mut parents, mut occurrences) = (vec![None; count], vec![Vec::new(); count]);
        let mut is_reached = vec![false; count];
        let mut queue = BinaryHeap::from([Reverse((0_u32, grammar.start, None))]);
        while let Some(Reverse((around, nonterminal, parent))) = queue.pop() {
            if std::mem::replace(&mut is_reached[nonterminal.index()], true) {
                continue;
            }
            parents[nonterminal.index()] = parent;
            for production in grammar.productions_of(nonterminal) {
                let rhs = &grammar[production].rhs;
                let length = shortest.total(rhs);
                for (position, &symbol) in rhs.iter().enumerate().filter(|_| length != u32::MAX) {
                    if let Symbol::Nonterminal(inner) = symbol {
                        let around = around.saturating_add(length - shortest.length(symbol));
                        queue.push(Reverse((around, inner, Some((production, position)))));
                        occurrences[inner.index()].push((production, position));
                    }
                }
            }
        }
        let longest = Cfg::of(grammar, |terminal| usage(terminal) != Usage::Never).longest_lengths();
        let room =
            |id: NonterminalId| longest[id.index()].saturating_sub(shortest.length(id.into()) as usize);
        let rooms: Vec<usize> = grammar.nonterminals().map(room).collect();
        let right_sides = || grammar.productions().map(|production| &grammar[production].rhs);
        let production_rooms = right_sides().map(|rhs| total(rhs, &rooms, |_| 0)).collect();
        let lengths = right_sides().map(|rhs| shortest.total(rhs)).collect();
        Self { grammar, shortest, lengths, rooms, production_rooms, parents, occurrences }
    }

    /// Whether some sentence uses the production.
    pub fn is_useful(&self, production: ProductionId) -> bool {
        let lhs = self.grammar[production].lhs;
        (lhs == self.grammar.start || self.parents[lhs.index()].is_some())
            && self.lengths[production.index()] != u32::MAX
    }

    pub fn useful_productions_of(&self, nonterminal: NonterminalId) -> impl Iterator<Item = ProductionId> {
        self.grammar.productions_of(nonterminal).filter(|&production| self.is_useful(production))
    }

    /// A shortest word of some symbols. `None` if there is none, or if its derivation is too long to be of use.
    pub fn shortest_word(&self, symbols: &[Symbol]) -> Option<Vec<TerminalId>> {
        let mut derivation = Derivation::default();
        self.shortest.derive(symbols, &mut derivation).map(|()| derivation.tokens)
    }

    /// A shortest sentence that uses the production.
    pub fn using(&self, production: ProductionId) -> Option<Derivation> {
        let path = self.path_to(self.grammar[production].lhs);
        self.along(&path, production, &mut |symbols, derivation| self.shortest.derive(symbols, derivation))
    }

    /// For each nonterminal of `outer` that can lead to `inner`, a shortest sentence in which it does.
    pub fn nesting(&self, outer: ProductionId, inner: ProductionId) -> Vec<Derivation> {
        let (grammar, mut children) = (self.grammar, vec![None; self.parents.len()]);
        let mut queue = BinaryHeap::from([Reverse((0_u32, grammar[inner].lhs, None))]);
        while let Some(Reverse((around, nonterminal, child))) = queue.pop() {
            if children[nonterminal.index()].is_none() {
                children[nonterminal.index()] = Some(child);
                for &(production, position) in &self.occurrences[nonterminal.index()] {
                    let added = self.lengths[production.index()] - self.shortest.length(nonterminal.into());
                    queue.push(Reverse((
                        around.saturating_add(added),
                        grammar[production].lhs,
                        Some((production, position)),
                    )));
                }
            }
        }
        let child = |(production, position): Occurrence| {
            children[grammar[production].rhs[position].nonterminal()?.index()]
        };
        let sentence = |position: usize| {
            child((outer, position)).filter(|_| self.is_useful(outer))?;
            let mut path = self.path_to(grammar[outer].lhs);
            path.extend(std::iter::successors(Some((outer, position)), |&place| child(place)?));
            self.along(&path, inner, &mut |symbols, derivation| self.shortest.derive(symbols, derivation))
        };
        (0..grammar[outer].rhs.len()).filter_map(sentence).collect()
    }

    /// A sentence that uses the production. The `depth` productions above it are drawn at random, and its own symbols derive
    /// up to `extra` tokens more than they must. What stands around it is mostly as short as can be.
    pub fn random_using(
        &self,
        production: ProductionId,
        depth: usize,
        extra: usize,
        random: &mut Rng,
    ) -> Option<Derivation> {
        let (mut top, mut below) = (self.grammar[production].lhs, Vec::new());
        for _ in 0..depth {
            let Some(&occurrence) = pick(&self.occurrences[top.index()], random) else { break };
            below.push(occurrence);
            top = self.grammar[occurrence.0].lhs;
        }
        let mut path = self.path_to(top);
        path.extend(below.into_iter().rev());
        let mut parts_before = path.len() as isize;
        self.along(&path, production, &mut |symbols, derivation| {
            let distance = parts_before.unsigned_abs();
            parts_before -= 1;
            let may_grow = distance == 0 || (distance <= depth && random.u32(..=depth as u32) == 0);
            self.derive_at_random(symbols, if may_grow { extra } else { 0 }, random, derivation)
        })
    }

    /// The places that lead from the start symbol down to a nonterminal, in a shortest sentence that has it.
    pub(super) fn path_to(&self, nonterminal: NonterminalId) -> Vec<Occurrence> {
        let parent = |nonterminal: NonterminalId| self.parents[nonterminal.index()];
        let mut path: Vec<_> = std::iter::successors(parent(nonterminal), |&(production, _)| {
            parent(self.grammar[production].lhs)
        })
        .collect();
        path.reverse();
        path
    }

    /// The leftmost derivation that follows `path` and then takes `production`. `derive` does all the other symbols.
    pub(super) fn along(
        &self,
        path: &[Occurrence],
        production: ProductionId,
        derive: &mut dyn FnMut(&[Symbol], &mut Derivation) -> Option<()>,
    ) -> Option<Derivation> {
        if !self.is_useful(production) {
            return None;
        }
        let mut derivation = Derivation::default();
        for &(outer, position) in path {
            derivation.productions.push(outer);
            derive(&self.grammar[outer].rhs[..position], &mut derivation)?;
        }
        derivation.productions.push(production);
        derive(&self.grammar[production].rhs, &mut derivation)?;
        for &(outer, position) in path.iter().rev() {
            derive(&self.grammar[outer].rhs[position + 1..], &mut derivation)?;
        }
        Some(derivation)
    }

    /// The tokens before and after a nonterminal in a shortest sentence that has it.
    pub fn context_of(&self, nonterminal: NonterminalId) -> Option<[Vec<TerminalId>; 2]> {
        let (path, rhs) =
            (self.path_to(nonterminal), |production: ProductionId| &self.grammar[production].rhs);
        let before: Vec<Symbol> = path.iter().flat_map(|&(outer, at)| &rhs(outer)[..at]).copied().collect();
        let after: Vec<Symbol> =
            path.iter().rev().flat_map(|&(outer, at)| &rhs(outer)[at + 1..]).copied().collect();
        Some([self.shortest_word(&before)?, self.shortest_word(&after)?])
    }

    /// How many more tokens a useful production needs than the shortest one of its nonterminal.
    pub(super) fn extra_length(&self, production: ProductionId) -> usize {
        (self.lengths[production.index()] - self.shortest.length(self.grammar[production].lhs.into()))
            as usize
    }
}
