//! All the trees of an input, shared in its chart: counts them, ranks them, and gives any one of them.

use std::cell::OnceCell;
use std::cmp::Reverse;

use super::arena::Id;
use super::chart::{Chart, Item, PackedNode, TooMuchWork};
use super::disambiguation::{Disambiguation, Preference};
use super::rules::DotId;
use crate::grammar::{ProductionId, TerminalId};
use crate::sort::Sort;

/// A cycle gives endless trees. Those can be picked that go round at most this often on a path from the root.
const ROUNDS: usize = 3;
/// Going round a cycle is worse than any tree that does not.
const VIOLATIONS_OF_A_CYCLE: u32 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeCount {
    Exactly(u64),
    /// More than 64 bits can count.
    TooMany,
    /// With how many of them can be picked.
    Infinite(u64),
}

impl TreeCount {
    pub fn pickable(self) -> u64 {
        match self {
            Self::Exactly(count) | Self::Infinite(count) => count,
            Self::TooMany => u64::MAX,
        }
    }
}

/// An item, on a path that has gone round cycles so often.
#[derive(Clone, Copy)]
struct Vertex {
    item: Id<Item>,
    rounds: u8,
}

/// One step of a leftmost derivation.
#[derive(Clone, Copy)]
pub enum Move {
    Predict(ProductionId),
    /// The token at this position is this terminal.
    Match(usize, TerminalId),
}

pub struct Forest<'a> {
    pub chart: Chart<'a>,
    /// `$` is the last.
    tokens: &'a [TerminalId],
    /// By vertex: its number of trees, or 0 if it is not yet counted.
    counts: Vec<u64>,
    /// By vertex: those of its best tree. They are worked out only where there is a choice above.
    preference: Vec<Option<Preference>>,
    disambiguation: OnceCell<Disambiguation<'a>>,
    meets_cycle: bool,
}

impl<'a> Forest<'a> {
    pub fn new(chart: Chart<'a>, tokens: &'a [TerminalId]) -> Self {
        let (counts, preference, disambiguation) = Default::default();
        Self { chart, tokens, counts, preference, disambiguation, meets_cycle: false }
    }

    pub fn count(&mut self, item: Id<Item>) -> Result<TreeCount, TooMuchWork> {
        let root = Vertex { item, rounds: 0 };
        self.evaluate(root)?;
        Ok(match self.counts[self.index(root)] {
            count if self.meets_cycle => TreeCount::Infinite(count),
            u64::MAX => TreeCount::TooMany,
            count => TreeCount::Exactly(count),
        })
    }

    /// The violations of an item's best tree.
    pub fn violations(&mut self, item: Id<Item>) -> Result<u32, TooMuchWork> {
        let root = Vertex { item, rounds: 0 };
        self.evaluate(root)?;
        self.judge(root);
        Ok(self.preference_of(Some(root)).violations)
    }

    /// Emits the moves of an item's tree number `rank`, where 0 is the natural one. The item must have been counted.
    pub fn derive(&mut self, item: Id<Item>, rank: u64, mut emit: impl FnMut(Move)) {
        let Chart { tables, .. } = self.chart;
        enum Task {
            Derive(Vertex, u64),
            Emit(Move),
        }
        let mut pending = vec![Task::Derive(Vertex { item, rounds: 0 }, rank)];
        while let Some(task) = pending.pop() {
            let (vertex, rank) = match task {
                Task::Derive(vertex, rank) => (vertex, rank),
                Task::Emit(step) => {
                    emit(step);
                    continue;
                }
            };
            let Item { dot, end, .. } = self.chart.items[vertex.item];
            let Some(([before, child], rank)) = self.choose(vertex, rank) else {
                emit(Move::Predict(tables.rules.dot(dot).production));
                continue;
            };
            let of_child = self.count_of(child);
            match child {
                Some(child) => pending.push(Task::Derive(child, rank % of_child)),
                None => {
                    let dot = tables.rules.dot(dot);
                    let passed = tables.grammar[dot.production].rhs[dot.position as usize - 1];
                    let matched = passed.terminal().map(|terminal| Move::Match(end as usize - 1, terminal));
                    pending.extend(matched.map(Task::Emit));
                }
            }
            pending.extend(before.map(|before| Task::Derive(before, rank / of_child)));
        }
    }

    fn layers(&self) -> usize {
        if self.chart.tables.rules.has_cycle { ROUNDS + 1 } else { 1 }
    }

    fn index(&self, vertex: Vertex) -> usize {
        vertex.item.index() * self.layers() + usize::from(vertex.rounds)
    }

    fn count_of(&self, part: Option<Vertex>) -> u64 {
        part.map_or(1, |part| self.counts[self.index(part)])
    }

    fn preference_of(&self, part: Option<Vertex>) -> Preference {
        part.and_then(|part| self.preference[self.index(part)]).unwrap_or(Preference::PLAIN)
    }

    /// The two parts of each packed node. An item's first is made of older items, so a cycle has one that leads to a newer item.
    fn parts(&self, vertex: Vertex) -> impl Iterator<Item = [Option<Vertex>; 2]> {
        let (chart, item) = (&self.chart, self.chart.items[vertex.item]);
        let cycle = move |item: Item| chart.tables.rules.cycle(chart.calls[item.call].nonterminal);
        let goes_round = move |part: Id<Item>| {
            let inner = chart.items[part];
            part.index() > vertex.item.index()
                && (chart.calls[inner.call].start, inner.end) == (chart.calls[item.call].start, item.end)
                && cycle(inner).is_some()
                && cycle(inner) == cycle(item)
        };
        chart.packed_nodes_of(vertex.item).filter_map(move |PackedNode { before, child, .. }| {
            let is_round = chart.tables.rules.has_cycle && before.into_iter().chain(child).any(goes_round);
            let rounds = vertex.rounds + u8::from(is_round);
            let vertex = |item| Vertex { item, rounds };
            (usize::from(rounds) <= ROUNDS).then_some([before.map(vertex), child.map(vertex)])
        })
    }

    /// Counts the trees of all that is below a vertex, inner ones first.
    fn evaluate(&mut self, root: Vertex) -> Result<(), TooMuchWork> {
        self.counts.resize(self.chart.items.len() * self.layers(), 0);
        let mut pending = vec![root];
        while let Some(&vertex) = pending.last() {
            if self.count_of(Some(vertex)) > 0 {
                pending.pop();
                continue;
            }
            self.chart.unfold(vertex.item)?;
            self.counts.resize(self.chart.items.len() * self.layers(), 0);
            let (waiting, mut count) = (pending.len(), 0u64);
            for parts in self.parts(vertex) {
                for &part in parts.iter().flatten().filter(|&&part| self.count_of(Some(part)) == 0) {
                    pending.push(part);
                }
                count = count.saturating_add(self.count_of(parts[0]).saturating_mul(self.count_of(parts[1])));
            }
            if pending.len() == waiting {
                let (index, call) = (self.index(vertex), self.chart.items[vertex.item].call);
                self.meets_cycle |=
                    self.chart.tables.rules.cycle(self.chart.calls[call].nonterminal).is_some();
                // A prediction has no packed node, and one tree.
                self.counts[index] = count.max(1);
            }
        }
        Ok(())
    }

    /// Finds the preference of the best tree of all that is below a vertex, inner ones first.
    fn judge(&mut self, root: Vertex) {
        self.preference.resize(self.counts.len(), None);
        let mut pending = vec![root];
        while let Some(&vertex) = pending.last() {
            let (index, waiting) = (self.index(vertex), pending.len());
            if self.preference[index].is_some() {
                pending.pop();
                continue;
            }
            let parts = self.parts(vertex).flatten().flatten();
            pending.extend(parts.filter(|&part| self.preference[self.index(part)].is_none()));
            if pending.len() == waiting {
                let best = self.parts(vertex).min_by_key(|&parts| self.order(vertex, parts));
                self.preference[index] =
                    Some(best.map_or(Preference::PLAIN, |best| self.preference_by(vertex, best)));
            }
        }
    }

    fn preference_by(&self, vertex: Vertex, [before, child]: [Option<Vertex>; 2]) -> Preference {
        let (Chart { tables, items, calls, .. }, item) = (&self.chart, self.chart.items[vertex.item]);
        let Some(inner) = child else { return self.preference_of(before) };
        let mut preference = self.preference_of(child);
        if item.dot != DotId::WHOLE {
            let start = calls[items[inner.item].call].start as usize;
            let around = [self.tokens[start.saturating_sub(1)], self.tokens[item.end as usize]];
            let disambiguation = self.disambiguation.get_or_init(|| Disambiguation::of(*tables));
            let dot = tables.rules.dot(item.dot);
            preference = disambiguation.after(self.preference_of(before), preference, dot, around);
        }
        if inner.rounds > vertex.rounds {
            preference.violations = preference.violations.saturating_add(VIOLATIONS_OF_A_CYCLE);
        }
        preference
    }

    /// Fewest violations first; then earlier symbols take as much as they can; then the earlier production.
    fn order(&self, vertex: Vertex, parts: [Option<Vertex>; 2]) -> impl Ord + use<> {
        let child = parts[1].map(|child| self.chart.items[child.item]);
        let place = child.map(|child| (Reverse(self.chart.calls[child.call].start), child.dot));
        (self.preference_by(vertex, parts).violations, place)
    }

    /// The packed node that tree number `rank` takes, and its number among the trees of that node. A prediction has none.
    fn choose(&mut self, vertex: Vertex, mut rank: u64) -> Option<([Option<Vertex>; 2], u64)> {
        if self.parts(vertex).nth(1).is_none() {
            return self.parts(vertex).next().map(|only| (only, rank));
        }
        self.judge(vertex);
        let mut packed_nodes: Vec<_> = self.parts(vertex).collect();
        packed_nodes.order_by_key(|&parts| self.order(vertex, parts));
        for parts in packed_nodes {
            match rank.checked_sub(self.count_of(parts[0]).saturating_mul(self.count_of(parts[1]))) {
                Some(later) => rank = later,
                None => return Some((parts, rank)),
            }
        }
        None
    }
}
