//! All sentences of length 0, then 1, then 2, for any grammar, and each once however ambiguous it is.
//!
//! Right sides are cut into pairs, as for the CYK algorithm. The words of length n of a pair YZ are then those of Y of length
//! i followed by those of Z of length n - i.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::word_sets::{WordSet, WordSets};
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::{Cfg, INFINITE};
use crate::analysis::graph::{self, Graph};
use crate::grammar::{NonterminalId, Symbol, TerminalId};
use crate::limits;
use crate::sort::Sort;

/// The first nodes are the nonterminals.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Choice(Vec<usize>),
    Pair(usize, usize),
    Terminal(TerminalId),
    Epsilon,
}

pub struct ByLength {
    nodes: Vec<Node>,
    start: usize,
    /// By node, the length of its shortest word.
    shortest: Vec<usize>,
    /// By node, the nodes whose words are its own as well, because all that stands beside them is nullable.
    units: Graph,
    /// Nodes that have the same words, each group after those that it needs. With each, the fewest tokens that stand around
    /// it in a sentence: its words that are too long for the sentences wanted so far are not worked out.
    groups: Vec<(usize, Vec<usize>)>,
    /// By node and length.
    words: Vec<Vec<WordSet>>,
    /// By node, the lengths at which it has words.
    lengths: Vec<Vec<usize>>,
    /// The sentences that are shorter than this are known.
    known: usize,
}

impl ByLength {
    /// `cfg` must be reduced.
    pub fn new(cfg: &Cfg) -> Self {
        Self::with_roots(cfg, &[cfg.start])
    }

    /// For the words of several nonterminals.
    pub fn with_roots(cfg: &Cfg, roots: &[NonterminalId]) -> Self {
        let (nodes, shortest) = nodes_of(cfg);
        let units_of = |node: &Node| match *node {
            Node::Choice(ref alternatives) => alternatives.clone(),
            Node::Pair(left, right) => {
                let sides = [(left, right), (right, left)].into_iter();
                sides.filter(|&(_, other)| shortest[other] == 0).map(|(side, _)| side).collect()
            }
            Node::Terminal(_) | Node::Epsilon => Vec::new(),
        };
        let units: Graph = nodes.iter().map(units_of).collect();
        let around = tokens_around(&nodes, &shortest, roots);
        let mut groups: Vec<_> =
            graph::components(&units).into_iter().map(|group| (around[group[0]], group)).collect();
        groups.order_by_key(|&(around, _)| Reverse(around));
        let (words, lengths) = (vec![Vec::new(); nodes.len()], vec![Vec::new(); nodes.len()]);
        Self { nodes, start: cfg.start.index(), shortest, units, groups, words, lengths, known: 0 }
    }

    /// If the budget ends first, a later call goes on from there.
    pub fn sentences(
        &mut self,
        length: usize,
        sets: &mut WordSets,
        budget: &mut Budget,
    ) -> Result<WordSet, TooMuchWork> {
        self.words_of(NonterminalId::new(self.start), length, sets, budget)
    }

    /// `root` must be one of the roots.
    pub fn words_of(
        &mut self,
        root: NonterminalId,
        length: usize,
        sets: &mut WordSets,
        budget: &mut Budget,
    ) -> Result<WordSet, TooMuchWork> {
        if length > limits::LISTED_TOKENS {
            return Err(TooMuchWork);
        }
        while self.known <= length {
            for index in 0..self.groups.len() {
                let (around, group) = &self.groups[index];
                if self.known.checked_sub(*around) != Some(self.words[group[0]].len()) {
                    continue;
                }
                let length = self.known - around;
                let words = self.words_of_group(group, length, sets, budget)?;
                for &node in group {
                    self.words[node].push(words);
                    self.lengths[node].extend((words != WordSet::EMPTY).then_some(length));
                }
            }
            self.known += 1;
        }
        Ok(self.at(root.index(), length))
    }

    fn at(&self, node: usize, length: usize) -> WordSet {
        self.words[node].get(length).copied().unwrap_or(WordSet::EMPTY)
    }

    fn words_of_group(
        &self,
        group: &[usize],
        length: usize,
        sets: &mut WordSets,
        budget: &mut Budget,
    ) -> Result<WordSet, TooMuchWork> {
        if length == 0 {
            return Ok(if self.shortest[group[0]] == 0 { WordSet::EPSILON } else { WordSet::EMPTY });
        }
        let mut words = WordSet::EMPTY;
        for &node in group {
            budget.spend(1 + self.units[node].len())?;
            for &unit in &self.units[node] {
                words = sets.union(words, self.at(unit, length), budget)?;
            }
            match self.nodes[node] {
                Node::Terminal(terminal) if length == 1 => words = sets.single(terminal),
                Node::Pair(left, right) => {
                    let by_left = self.lengths[left].len() <= self.lengths[right].len();
                    let parts = &self.lengths[if by_left { left } else { right }];
                    budget.spend(parts.len())?;
                    for &part in parts.iter().filter(|&&part| 0 < part && part < length) {
                        let cut = if by_left { part } else { length - part };
                        let both =
                            sets.concatenation(self.at(left, cut), self.at(right, length - cut), budget)?;
                        words = sets.union(words, both, budget)?;
                    }
                }
                _ => {}
            }
        }
        Ok(words)
    }
}

/// The nodes, and the length of the shortest word of each.
fn nodes_of(cfg: &Cfg) -> (Vec<Node>, Vec<usize>) {
    let (mut nodes, mut shortest) = (vec![Node::Epsilon; cfg.rules.len()], cfg.shortest_lengths());
    let mut numbers = FxHashMap::default();
    for lhs in cfg.nonterminals() {
        let mut add = |node: Node| {
            *numbers.entry(node).or_insert_with_key(|node| {
                shortest.push(match *node {
                    Node::Pair(left, right) => shortest[left].saturating_add(shortest[right]),
                    Node::Terminal(_) => 1,
                    Node::Epsilon | Node::Choice(_) => 0,
                });
                nodes.push(node.clone());
                nodes.len() - 1
            })
        };
        let mut alternatives = Vec::new();
        for rhs in &cfg[lhs] {
            let mut rest = None;
            for &symbol in rhs.iter().rev() {
                let first = match symbol {
                    Symbol::Terminal(terminal) => add(Node::Terminal(terminal)),
                    Symbol::Nonterminal(nonterminal) => nonterminal.index(),
                };
                rest = Some(rest.map_or(first, |rest| add(Node::Pair(first, rest))));
            }
            alternatives.push(rest.unwrap_or_else(|| add(Node::Epsilon)));
        }
        nodes[lhs.index()] = Node::Choice(alternatives);
    }
    (nodes, shortest)
}

/// By node, the fewest tokens beside it in a word of a root (Dijkstra's algorithm).
fn tokens_around(nodes: &[Node], shortest: &[usize], roots: &[NonterminalId]) -> Vec<usize> {
    let mut around = vec![INFINITE; nodes.len()];
    let mut queue: BinaryHeap<_> = roots.iter().map(|root| Reverse((0_usize, root.index()))).collect();
    while let Some(Reverse((tokens, node))) = queue.pop() {
        if tokens < around[node] {
            around[node] = tokens;
            match nodes[node] {
                Node::Choice(ref alternatives) => {
                    queue.extend(alternatives.iter().map(|&inner| Reverse((tokens, inner))))
                }
                Node::Pair(left, right) => queue.extend([
                    Reverse((tokens.saturating_add(shortest[right]), left)),
                    Reverse((tokens.saturating_add(shortest[left]), right)),
                ]),
                Node::Terminal(_) | Node::Epsilon => {}
            }
        }
    }
    around
}
