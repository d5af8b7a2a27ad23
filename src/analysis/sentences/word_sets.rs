//! Sets of words of one length, as minimal acyclic DFAs that share their states.
//!
//! As in a binary decision diagram (Bryant, 1986), each state is made once. So two sets are equal exactly if their numbers
//! are, and a set of billions of words may take a few hundred states. The operations recurse once for each token of a word,
//! which [`crate::limits::LISTED_TOKENS`] bounds.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::budget::{Budget, TooMuchWork};
use crate::grammar::TerminalId;
use crate::ids::id_type;

id_type!(
    /// A state of [`WordSets`], which stands for the words that lead from it to the end.
    WordSet
);

impl WordSet {
    pub const EMPTY: Self = Self::new(0);
    /// The set of the empty word.
    pub const EPSILON: Self = Self::new(1);
}

/// In the order of the terminals. None leads to the empty set.
type Edges = Rc<[(TerminalId, WordSet)]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    Difference,
    Concatenation,
}

pub struct WordSets {
    edges: Vec<Edges>,
    numbers: FxHashMap<Edges, WordSet>,
    results: FxHashMap<(Operation, WordSet, WordSet), WordSet>,
}

impl Default for WordSets {
    fn default() -> Self {
        Self {
            edges: vec![Edges::default(); 2],
            numbers: FxHashMap::default(),
            results: FxHashMap::default(),
        }
    }
}

impl WordSets {
    pub fn single(&mut self, terminal: TerminalId) -> WordSet {
        self.with_edges(&[(terminal, WordSet::EPSILON)])
    }

    /// Both must have words of the same length.
    pub fn union(&mut self, a: WordSet, b: WordSet, budget: &mut Budget) -> Result<WordSet, TooMuchWork> {
        match (a.min(b), a.max(b)) {
            (a, b) if a == WordSet::EMPTY || a == b => Ok(b),
            (a, b) => self.apply(Operation::Union, a, b, budget),
        }
    }

    /// Both must have words of the same length.
    pub fn difference(
        &mut self,
        a: WordSet,
        b: WordSet,
        budget: &mut Budget,
    ) -> Result<WordSet, TooMuchWork> {
        match (a, b) {
            _ if a == b => Ok(WordSet::EMPTY),
            (WordSet::EMPTY, _) | (_, WordSet::EMPTY) => Ok(a),
            _ => self.apply(Operation::Difference, a, b, budget),
        }
    }

    pub fn concatenation(
        &mut self,
        a: WordSet,
        b: WordSet,
        budget: &mut Budget,
    ) -> Result<WordSet, TooMuchWork> {
        match (a, b) {
            (WordSet::EMPTY, _) | (_, WordSet::EPSILON) => Ok(a),
            (_, WordSet::EMPTY) | (WordSet::EPSILON, _) => Ok(b),
            _ => self.apply(Operation::Concatenation, a, b, budget),
        }
    }

    fn apply(
        &mut self,
        operation: Operation,
        a: WordSet,
        b: WordSet,
        budget: &mut Budget,
    ) -> Result<WordSet, TooMuchWork> {
        if let Some(&known) = self.results.get(&(operation, a, b)) {
            return Ok(known);
        }
        /// Making a state costs about as much as this many of its edges.
        const STATE_COST: usize = 4;
        let (left, right) = (self.edges[a.index()].clone(), self.edges[b.index()].clone());
        let (mut edges, mut others) = (Vec::with_capacity(left.len()), right.iter().copied().peekable());
        for &(terminal, rest) in left.iter() {
            while let Some(earlier) = others.next_if(|edge| edge.0 < terminal) {
                edges.extend((operation == Operation::Union).then_some(earlier));
            }
            let other = others.next_if(|edge| edge.0 == terminal).map_or(WordSet::EMPTY, |edge| edge.1);
            let rest = match operation {
                Operation::Union => self.union(rest, other, budget)?,
                Operation::Difference => self.difference(rest, other, budget)?,
                Operation::Concatenation => self.concatenation(rest, b, budget)?,
            };
            edges.extend((rest != WordSet::EMPTY).then_some((terminal, rest)));
        }
        edges.extend(others.filter(|_| operation == Operation::Union));
        budget.spend(STATE_COST + edges.len() / 2)?;
        let result = self.with_edges(&edges);
        self.results.insert((operation, a, b), result);
        Ok(result)
    }

    fn with_edges(&mut self, edges: &[(TerminalId, WordSet)]) -> WordSet {
        if edges.is_empty() {
            return WordSet::EMPTY;
        }
        if let Some(&known) = self.numbers.get(edges) {
            return known;
        }
        let (set, edges) = (WordSet::new(self.edges.len()), Edges::from(edges));
        self.edges.push(edges.clone());
        self.numbers.insert(edges, set);
        set
    }
}

/// Goes through the words of a set in the order of their terminals.
pub struct Words {
    /// The states along the latest word, each with the number of its edges that have been taken.
    path: Vec<(WordSet, usize)>,
}

impl Words {
    pub fn of(set: WordSet) -> Self {
        Self { path: vec![(set, 0)] }
    }

    pub fn next(&mut self, sets: &WordSets) -> Option<Vec<TerminalId>> {
        loop {
            let (set, taken) = self.path.pop()?;
            if set == WordSet::EPSILON {
                return Some(
                    self.path.iter().map(|&(set, taken)| sets.edges[set.index()][taken - 1].0).collect(),
                );
            }
            if let Some(&(_, rest)) = sets.edges[set.index()].get(taken) {
                self.path.extend([(set, taken + 1), (rest, 0)]);
            }
        }
    }
}
