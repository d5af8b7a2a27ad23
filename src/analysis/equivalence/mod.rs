//! Do two grammars have the same language? That is undecidable. So this searches for a difference and for a proof in turn, with
//! growing budgets, and otherwise says how far it got.
//!
//! The grammars are *sides* 0 and 1. Each side has its own question: are all its sentences in the other language?

mod bounded;
mod deterministic;
mod fingerprint;
mod goals;
mod induction;
mod network;
mod refinement;
mod sampling;
mod semilinear;
mod simulation;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;

use super::budget::{Budget, TooMuchWork};
use super::cfg::Cfg;
use super::sentences::{ByLength, WordSet, WordSets, Words};
use crate::grammar::{Grammar, TerminalId};
use crate::limits;
use bounded::RunLengths;
pub(super) use network::{State, minimised};
use sampling::Sampler;
use simulation::Prepared;

/// How an inclusion was proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    /// The grammars differ only in names and order.
    SameRules,
    /// The language is finite, and all its sentences were compared.
    Listing,
    /// See `simulation.rs`.
    Matching,
    /// See `deterministic.rs`.
    Ll1,
    /// See `bounded.rs`.
    Counting,
    /// See `induction.rs`.
    Induction,
}

/// Whether all sentences of one side are sentences of the other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inclusion {
    Unknown,
    Proved(Method),
    Refuted { sentence: Vec<TerminalId>, is_shortest: bool },
}

pub struct Outcome {
    /// By side.
    pub inclusions: [Inclusion; 2],
    /// The languages have the same sentences of up to this many tokens.
    pub same_up_to: Option<usize>,
}

/// Has the last word on a sentence that only this side has. One that it refuses is no counterexample.
pub type Confirm<'a> = &'a mut dyn FnMut(usize, &[TerminalId]) -> bool;

#[derive(Clone, Copy)]
enum Stage {
    Listing,
    Sampling,
    Proof(Method),
}

/// The stages of a round, each with its percentage of the round's steps for each side.
const STAGES: [(Stage, usize); 6] = [
    (Stage::Listing, 5),
    (Stage::Proof(Method::Matching), 12),
    (Stage::Proof(Method::Ll1), 3),
    (Stage::Sampling, 12),
    (Stage::Proof(Method::Counting), 3),
    (Stage::Proof(Method::Induction), 18),
];
/// The percentage of all steps that each round has. Once the languages are known to differ, the last round is left out.
const ROUNDS: [usize; 3] = [2, 12, 80];
/// The percentage of all steps for shrinking a counterexample, and again for showing that none is shorter.
const SHRINKING: usize = 8;
/// Of one length, how many sentences are offered for confirmation.
const MAX_OFFERED: usize = 12;
const STEPS_PER_CONFIRMATION: usize = 10_000;

/// Both grammars must be reduced, and number their `terminals` terminals alike.
pub fn compare(cfgs: [&Cfg; 2], terminals: usize, confirm: Confirm, steps: usize) -> Outcome {
    let (grammars, budget) = (OnceCell::new(), &mut Budget::new(steps));
    if budget.with_part(steps / 10, |budget| refinement::have_same_rules(cfgs, budget)) == Ok(true) {
        return Outcome {
            inclusions: [0, 1].map(|_| Inclusion::Proved(Method::SameRules)),
            same_up_to: None,
        };
    }
    let mut search = Search {
        cfgs,
        terminals,
        confirm,
        outcome: Outcome { inclusions: [Inclusion::Unknown, Inclusion::Unknown], same_up_to: None },
        listing: Listing::new(cfgs),
        grammars: &grammars,
        sampler: None,
        prepared: [None, None],
        run_lengths: [None, None],
        failed: Vec::new(),
    };
    for (round, share) in ROUNDS.into_iter().enumerate() {
        if round + 1 == ROUNDS.len() && search.is_refuted() {
            break;
        }
        for (stage, percentage) in STAGES {
            for side in [0, 1] {
                if search.outcome.inclusions[side] == Inclusion::Unknown {
                    // A stage that runs out of steps has found nothing, and the next one takes over.
                    let _ = budget.with_part(steps / 100 * share / 100 * percentage, |budget| {
                        search.run(stage, side, budget)
                    });
                }
            }
        }
    }
    for side in [0, 1] {
        search.shrink(side, &mut Budget::new(steps / 100 * SHRINKING));
    }
    let _ = search.list(&mut Budget::new(steps / 100 * SHRINKING));
    search.outcome
}

/// The comparison of all sentences, length by length.
struct Listing {
    sets: WordSets,
    sentences: [ByLength; 2],
    longest: [usize; 2],
    next_length: usize,
    /// By side: whether the other side has all its sentences so far.
    is_included: [bool; 2],
    /// This bounds the memory.
    budget: Budget,
}

impl Listing {
    fn new(cfgs: [&Cfg; 2]) -> Self {
        Self {
            sets: WordSets::default(),
            sentences: cfgs.map(ByLength::new),
            longest: cfgs.map(|cfg| cfg.longest_lengths()[cfg.start.index()]),
            next_length: 0,
            is_included: [true; 2],
            budget: Budget::new(limits::LISTING_STEPS),
        }
    }

    /// By side, the sentences of the next length that the other side lacks.
    fn next_differences(&mut self, budget: &mut Budget) -> Result<[WordSet; 2], TooMuchWork> {
        let (before, sets) = (budget.left(), &mut self.sets);
        let differences = budget.with_part(self.budget.left(), |budget| {
            budget.spend(1)?;
            let first = self.sentences[0].sentences(self.next_length, sets, budget)?;
            let second = self.sentences[1].sentences(self.next_length, sets, budget)?;
            Ok([sets.difference(first, second, budget)?, sets.difference(second, first, budget)?])
        });
        self.budget.spend(before - budget.left())?;
        differences.inspect(|_| self.next_length += 1)
    }
}

struct Search<'a, 'c> {
    cfgs: [&'a Cfg; 2],
    terminals: usize,
    confirm: Confirm<'c>,
    outcome: Outcome,
    listing: Listing,
    /// For the sampler's parsers. This and what follows is made when it is first needed.
    grammars: &'a OnceCell<[Grammar; 2]>,
    sampler: Option<Sampler<'a>>,
    prepared: [Option<Prepared>; 2],
    run_lengths: [Option<Option<RunLengths>>; 2],
    /// The methods that have failed for a side, and not for lack of steps.
    failed: Vec<(Method, usize)>,
}

impl<'a> Search<'a, '_> {
    fn is_refuted(&self) -> bool {
        self.outcome.inclusions.iter().any(|inclusion| matches!(inclusion, Inclusion::Refuted { .. }))
    }

    fn run(&mut self, stage: Stage, side: usize, budget: &mut Budget) -> Result<(), TooMuchWork> {
        match stage {
            Stage::Listing => self.list(budget)?,
            Stage::Sampling => {
                while self.outcome.inclusions[side] == Inclusion::Unknown {
                    let sentence = self.sampler().next_difference(side, budget)?;
                    self.offer(side, sentence, false, budget);
                }
            }
            Stage::Proof(method)
                if self.failed.contains(&(method, side)) || !self.listing.is_included[side] => {}
            Stage::Proof(method) if self.proves(method, side, budget)? => {
                self.outcome.inclusions[side] = Inclusion::Proved(method)
            }
            Stage::Proof(method) => self.failed.push((method, side)),
        }
        Ok(())
    }

    fn sampler(&mut self) -> &mut Sampler<'a> {
        let (cfgs, terminals, grammars) = (self.cfgs, self.terminals, self.grammars);
        self.sampler.get_or_insert_with(|| {
            let grammars = grammars.get_or_init(|| cfgs.map(|cfg| cfg.to_grammar(terminals)));
            Sampler::new(grammars.each_ref(), refinement::suspects(cfgs))
        })
    }

    /// Makes the sentence the counterexample of its side, if it is confirmed.
    fn offer(
        &mut self,
        side: usize,
        sentence: Vec<TerminalId>,
        is_shortest: bool,
        budget: &mut Budget,
    ) -> bool {
        let _ = budget.spend(STEPS_PER_CONFIRMATION);
        let is_confirmed = (self.confirm)(side, &sentence);
        if is_confirmed {
            self.outcome.inclusions[side] = Inclusion::Refuted { sentence, is_shortest };
        }
        is_confirmed
    }

    /// Goes on for as long as a longer list can change the outcome.
    fn list(&mut self, budget: &mut Budget) -> Result<(), TooMuchWork> {
        loop {
            let length = self.listing.next_length;
            let is_open = [0, 1].map(|side| match &self.outcome.inclusions[side] {
                Inclusion::Unknown => length <= self.listing.longest[side],
                Inclusion::Refuted { sentence, is_shortest } => !is_shortest && length <= sentence.len(),
                Inclusion::Proved(_) => false,
            });
            if is_open == [false; 2] {
                return Ok(());
            }
            let differences = self.listing.next_differences(budget)?;
            for side in [0, 1] {
                let (mut words, is_shortest) = (Words::of(differences[side]), self.listing.is_included[side]);
                for _ in (0..MAX_OFFERED).filter(|_| is_open[side]) {
                    let Some(sentence) = words.next(&self.listing.sets) else { break };
                    if self.offer(side, sentence, is_shortest, budget) {
                        break;
                    }
                }
                self.listing.is_included[side] &= differences[side] == WordSet::EMPTY;
                if is_open[side] && self.listing.is_included[side] && length == self.listing.longest[side] {
                    self.outcome.inclusions[side] = Inclusion::Proved(Method::Listing);
                }
            }
            if self.listing.is_included == [true; 2] {
                self.outcome.same_up_to = Some(length);
            }
        }
    }

    fn proves(&mut self, method: Method, side: usize, budget: &mut Budget) -> Result<bool, TooMuchWork> {
        let other = 1 - side;
        match method {
            Method::SameRules | Method::Listing => Ok(false),
            Method::Induction => induction::proves_inclusion(self.cfgs[side], self.cfgs[other], budget),
            Method::Matching | Method::Ll1 => {
                for (prepared, cfg) in
                    self.prepared.iter_mut().zip(self.cfgs).filter(|(known, _)| known.is_none())
                {
                    *prepared = Some(Prepared::new(cfg, self.terminals, budget)?);
                }
                let (Some(left), Some(right)) = (&self.prepared[side], &self.prepared[other]) else {
                    return Ok(false);
                };
                match method {
                    Method::Ll1 => deterministic::proves_equivalence([&left.network, &right.network], budget),
                    _ => simulation::proves_inclusion(left, right, budget),
                }
            }
            Method::Counting => {
                for (lengths, cfg) in
                    self.run_lengths.iter_mut().zip(self.cfgs).filter(|(known, _)| known.is_none())
                {
                    *lengths = Some(RunLengths::of(cfg, budget)?);
                }
                let (Some(Some(left)), Some(Some(right))) =
                    (&self.run_lengths[side], &self.run_lengths[other])
                else {
                    return Ok(false);
                };
                let Some(runs) = left.find_outside(right, budget)? else { return Ok(true) };
                if runs.iter().map(|&(_, length)| length).fold(0, usize::saturating_add)
                    <= limits::COUNTEREXAMPLE_TOKENS
                {
                    let sentence =
                        runs.into_iter().flat_map(|(terminal, length)| vec![terminal; length]).collect();
                    self.offer(side, sentence, false, budget);
                }
                Ok(false)
            }
        }
    }

    fn shrink(&mut self, side: usize, budget: &mut Budget) {
        if let Inclusion::Refuted { sentence, is_shortest: false } = self.outcome.inclusions[side].clone() {
            let shrunk = self.sampler().shrink(side, sentence.clone(), budget);
            if shrunk != sentence {
                self.offer(side, shrunk, false, budget);
            }
        }
    }
}
