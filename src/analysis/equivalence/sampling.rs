//! Looks for a difference that is too deep for the list by length: generates sentences of one grammar, and parses them with
//! the other. A sentence that fails is then made as short as possible.

use std::ops::Range;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::earley::{self, Rules, Tables};
use crate::analysis::sentences::{Generator, Recogniser, Usage, pick};
use crate::analysis::{Sets, Table};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::sort::Sort;

type Word = Vec<TerminalId>;

/// What it costs to generate a sentence and to start a parser, and what a token adds to the cost of a tree.
const STEPS_PER_SENTENCE: usize = 40;
const STEPS_PER_PARSED_TOKEN: usize = 200;
/// Of the chain of productions that is drawn at random above the one that a sentence is to use.
const MAX_DEPTH: u32 = 6;
/// Random sentences for each production that is tried in the other grammar's contexts.
const RANDOM_PER_TURN: usize = 12;
/// One random sentence in this many is a whole large one. Its extra tokens are at most the next number.
const LARGE_EVERY: usize = 16;
const MAX_EXTRA_TOKENS: u32 = 64;
/// Shrinking tries to delete up to this many adjacent tokens, whatever the tree says.
const MAX_DELETED: usize = 3;

/// One grammar with its generator and parser.
struct Side<'a> {
    grammar: &'a Grammar,
    generator: Generator<'a>,
    sets: Sets,
    table: Table,
    rules: Rules,
    suspects: Vec<ProductionId>,
}

pub struct Sampler<'a> {
    sides: [Side<'a>; 2],
    /// For each side, how many turns its search has had.
    turns: [usize; 2],
    /// For each side, its sentences that are still to be tried, the next one last.
    pending: [Vec<Word>; 2],
    /// For each side, its sentences that have been tried.
    tried: [FxHashSet<Word>; 2],
    /// For each side, the sentence during which the budget last ended.
    interrupted: [Option<Word>; 2],
    random: Rng,
}

impl<'a> Sampler<'a> {
    /// The grammars must be reduced, and have the same terminals.
    pub fn new(grammars: [&'a Grammar; 2], mut suspects: [Vec<ProductionId>; 2]) -> Self {
        let sides = [0, 1].map(|side| {
            let (grammar, sets) = (grammars[side], Sets::of(grammars[side]));
            let (generator, suspects) =
                (Generator::new(grammar, &|_| Usage::Free), std::mem::take(&mut suspects[side]));
            Side {
                grammar,
                generator,
                table: Table::new(grammar, &sets),
                rules: Rules::of(grammar, &sets),
                sets,
                suspects,
            }
        });
        Self {
            sides,
            turns: [0; 2],
            pending: Default::default(),
            tried: Default::default(),
            interrupted: [None, None],
            random: Rng::with_seed(0),
        }
    }

    /// The next sentence of `side` that the other side rejects. It searches until the budget ends, and can then go on.
    pub fn next_difference(&mut self, side: usize, budget: &mut Budget) -> Result<Word, TooMuchWork> {
        loop {
            let Some(word) = self.pending[side].pop() else {
                budget.spend(1)?;
                self.pending[side] = self.candidates(side, self.turns[side], budget)?;
                self.pending[side].reverse();
                self.turns[side] += 1;
                continue;
            };
            if !self.tried[side].contains(&word) {
                let is_accepted = self.sides[1 - side].accepts(&word, budget);
                // A sentence that used up the budget gets one more chance with the next budget.
                match is_accepted {
                    Err(TooMuchWork)
                        if self.interrupted[side].replace(word.clone()).as_ref() != Some(&word) =>
                    {
                        self.pending[side].push(word)
                    }
                    Ok(false) if self.tried[side].insert(word.clone()) => return Ok(word),
                    _ => _ = self.tried[side].insert(word),
                }
            }
            budget.spend(STEPS_PER_SENTENCE)?;
        }
    }

    /// The first turn has a shortest sentence for each production. Each later one has one production's contexts, and random ones.
    fn candidates(
        &mut self,
        side: usize,
        turn: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Word>, TooMuchWork> {
        let (own, other, random) = (&self.sides[side], &self.sides[1 - side], &mut self.random);
        if turn == 0 {
            budget.spend(own.suspects.len())?;
            return Ok(own
                .suspects
                .iter()
                .filter_map(|&production| Some(own.generator.using(production)?.tokens))
                .collect());
        }
        let mut words = match other.suspects.get(turn - 1) {
            Some(&production) => own.in_place_of(other, production, budget)?,
            None => Vec::new(),
        };
        for number in turn * RANDOM_PER_TURN..(turn + 1) * RANDOM_PER_TURN {
            // Each order of magnitude of the suspects gets the same attention.
            let among = own.suspects.len().min(4 << random.u32(..=own.suspects.len().max(2).ilog2()));
            let Some(&production) = pick(&own.suspects[..among], random) else { break };
            let (depth, extra) =
                (random.u32(..=MAX_DEPTH) as usize, random.u32(..=MAX_EXTRA_TOKENS) as usize);
            let sentence = match number % LARGE_EVERY {
                0 => own.generator.random(extra, random),
                size => own.generator.random_using(production, depth, extra * size / 100, random),
            };
            budget.spend(sentence.as_ref().map_or(1, |sentence| 2 * sentence.productions.len()))?;
            words.extend(sentence.map(|sentence| sentence.tokens));
        }
        Ok(words)
    }

    /// A shorter sentence of `side` that the other side rejects too, or else `word`. It stops quietly when the budget ends.
    pub fn shrink(&self, side: usize, mut word: Word, budget: &mut Budget) -> Word {
        while let Ok(Some(shorter)) = self.shorter(side, &word, budget) {
            word = shorter;
        }
        word
    }

    fn shorter(
        &self,
        side: usize,
        word: &[TerminalId],
        budget: &mut Budget,
    ) -> Result<Option<Word>, TooMuchWork> {
        let (own, other) = (&self.sides[side], &self.sides[1 - side]);
        let (nodes, mut candidates) = (own.tree(word, budget)?, Vec::new());
        for (index, (nonterminal, span)) in nodes.iter().enumerate().filter(|(_, node)| !node.1.is_empty()) {
            let inside = nodes[index + 1..].iter().take_while(|inner| inner.1.start < span.end);
            let mut parts = own.shortest_words(*nonterminal);
            parts.extend(
                inside.filter(|inner| inner.0 == *nonterminal).map(|inner| word[inner.1.clone()].to_vec()),
            );
            budget.spend(nodes.len() / 8 + parts.len() * (4 + word.len() / 4))?;
            candidates.extend(parts.iter().map(|part| spliced(word, span, part)));
            let context = own.generator.context_of(*nonterminal);
            candidates.extend(context.map(|[before, after]| [&before, &word[span.clone()], &after].concat()));
        }
        let stretches = (1..=MAX_DELETED.min(word.len()))
            .flat_map(|length| (0..=word.len() - length).map(move |at| at..at + length));
        budget.spend(word.len().pow(2) / 4)?;
        candidates.extend(stretches.map(|stretch| spliced(word, &stretch, &[])));
        candidates.retain(|candidate| candidate.len() < word.len());
        candidates.order_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        candidates.dedup();
        for candidate in candidates {
            if !other.accepts(&candidate, budget)? && own.accepts(&candidate, budget)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }
}

fn spliced(word: &[TerminalId], span: &Range<usize>, part: &[TerminalId]) -> Word {
    [&word[..span.start], part, &word[span.end..]].concat()
}

impl Side<'_> {
    fn tables(&self) -> Tables<'_> {
        Tables { grammar: self.grammar, sets: &self.sets, table: &self.table, rules: &self.rules }
    }

    fn accepts(&self, word: &[TerminalId], budget: &mut Budget) -> Result<bool, TooMuchWork> {
        Recogniser(self.tables()).accepts(word, budget)
    }

    /// A shortest word of each production.
    fn shortest_words(&self, nonterminal: NonterminalId) -> Vec<Word> {
        let right_sides = self.grammar.productions_of(nonterminal).map(|id| &self.grammar[id].rhs);
        right_sides.filter_map(|rhs| self.generator.shortest_word(rhs)).collect()
    }

    /// The inner nodes of one tree of a sentence, in preorder, each with the tokens below it. None if it is no sentence.
    fn tree(
        &self,
        word: &[TerminalId],
        budget: &mut Budget,
    ) -> Result<Vec<(NonterminalId, Range<usize>)>, TooMuchWork> {
        budget.spend(STEPS_PER_PARSED_TOKEN * (1 + word.len()))?;
        let parse = earley::parse(self.tables(), &[word, &[self.grammar.end()]].concat(), 0, budget.left())?;
        let (mut nodes, mut position) = (Vec::new(), 0);
        // The nodes that are not finished, each with the symbols that are still to come.
        let mut open: Vec<(usize, &[Symbol])> = Vec::new();
        for &production in parse.derivation.iter().filter(|_| parse.trees.is_some()) {
            open.push((nodes.len(), &self.grammar[production].rhs));
            nodes.push((self.grammar[production].lhs, position..position));
            while let Some((node, rest)) = open.pop() {
                let Some((next, rest)) = rest.split_first() else {
                    nodes[node].1.end = position;
                    continue;
                };
                open.push((node, rest));
                if next.nonterminal().is_some() {
                    break;
                }
                position += 1;
            }
        }
        Ok(nodes)
    }

    /// Takes a shortest sentence in which `other` uses a production, and gives all that this grammar allows at that place. This
    /// finds what `other` lacks in just one context, however deep that is.
    fn in_place_of(
        &self,
        other: &Self,
        production: ProductionId,
        budget: &mut Budget,
    ) -> Result<Vec<Word>, TooMuchWork> {
        let production = &other.grammar[production];
        let parts =
            other.generator.context_of(production.lhs).zip(other.generator.shortest_word(&production.rhs));
        let Some(([before, after], middle)) = parts else { return Ok(Vec::new()) };
        let (place, word) = (before.len()..before.len() + middle.len(), [before, middle, after].concat());
        let nodes = self.tree(&word, budget)?;
        let contains =
            |outer: &Range<usize>, inner: &Range<usize>| outer.start <= inner.start && inner.end <= outer.end;
        let around = nodes.iter().rposition(|(_, span)| contains(span, &place) && *span != place);
        let near = nodes
            .iter()
            .enumerate()
            .filter(|&(index, (_, span))| contains(&place, span) || Some(index) == around);
        let variants = |(_, (nonterminal, span)): (usize, &(NonterminalId, Range<usize>))| {
            self.shortest_words(*nonterminal)
                .iter()
                .map(|part| spliced(&word, span, part))
                .collect::<Vec<_>>()
        };
        Ok(near.flat_map(variants).collect())
    }
}
