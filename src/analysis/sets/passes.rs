//! Records what each pass of `textbook` adds, and why, so that the sets and the table can be shown as they grow.

use super::{Sets, textbook};
use crate::analysis::faults::Place;
use crate::analysis::reasons::{Reason, beginnings, followers};
use crate::analysis::{Choice, Table};
use crate::grammar::{Grammar, NonterminalId, ProductionId, TerminalId};

/// Nobody follows a longer construction, and its table of passes would not fit anywhere.
pub const MOST_PASSES: usize = 100;
pub const MOST_ADDITIONS: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Nullable,
    First,
    Follow,
    Table,
}

#[derive(Clone, Copy, Debug)]
pub enum Fact {
    Nullable(NonterminalId, Reason),
    First(NonterminalId, TerminalId, Reason),
    Follow(NonterminalId, TerminalId, Reason),
    Cell(NonterminalId, TerminalId, Choice),
    /// A whole pass added nothing, so the phase is over.
    Complete,
}

#[derive(Clone, Copy, Debug)]
pub struct Addition {
    pub phase: Phase,
    /// From 1. What holds before the first pass has 0.
    pub pass: usize,
    pub fact: Fact,
}

impl Sets {
    /// The sets as they stand after some additions.
    pub fn after(grammar: &Grammar, additions: &[Addition]) -> Self {
        let mut sets = Self::none(grammar);
        additions.iter().for_each(|addition| _ = sets.add(addition.fact));
        sets
    }

    /// Returns whether the fact is new.
    fn add(&mut self, fact: Fact) -> bool {
        match fact {
            Fact::Nullable(row, _) => !std::mem::replace(&mut self.nullable[row.index()], true),
            Fact::First(row, terminal, _) => self.first[row.index()].insert(terminal),
            Fact::Follow(row, terminal, _) => self.follow[row.index()].insert(terminal),
            Fact::Cell(..) | Fact::Complete => true,
        }
    }
}

/// Every addition in order, or `None` past the limits above.
pub fn construct(grammar: &Grammar, sets: &Sets, table: &Table) -> Option<Vec<Addition>> {
    // `known` is what the textbook's rules have computed, and `recorded` is what the additions say so far.
    let (mut known, mut recorded) = (Sets::none(grammar), Sets::none(grammar));
    let mut additions = Vec::new();
    let rules = [textbook::add_nullable, textbook::add_first, textbook::add_follow];
    for (phase, rule) in [Phase::Nullable, Phase::First, Phase::Follow].into_iter().zip(rules) {
        if phase == Phase::Follow {
            let fact = Fact::Follow(grammar.start, grammar.end(), Reason::Start);
            known.add(fact);
            recorded.add(fact);
            additions.push(Addition { phase, pass: 0, fact });
        }
        for pass in 1.. {
            let before = additions.len();
            for production in grammar.productions() {
                if rule(&mut known, &grammar[production]) {
                    let mut facts = facts(grammar, phase, production, &recorded, &known);
                    facts.retain(|&fact| recorded.add(fact));
                    additions.extend(facts.into_iter().map(|fact| Addition { phase, pass, fact }));
                }
                if pass > MOST_PASSES || additions.len() > MOST_ADDITIONS {
                    return None;
                }
            }
            if additions.len() == before {
                additions.push(Addition { phase, pass, fact: Fact::Complete });
                break;
            }
        }
    }
    for production in grammar.productions() {
        let (lhs, first) = (grammar[production].lhs, table.first(production));
        let follow =
            sets.follow(lhs).iter().filter(|&next| table.is_nullable(production) && !first.contains(next));
        for terminal in first.iter().chain(follow) {
            let fact = Fact::Cell(lhs, terminal, Choice { production, consumes: first.contains(terminal) });
            additions.push(Addition { phase: Phase::Table, pass: 1, fact });
        }
    }
    Some(additions)
}

/// The members of the sets in `after` that a production accounts for, given the sets as they were `before`.
fn facts(
    grammar: &Grammar,
    phase: Phase,
    production: ProductionId,
    before: &Sets,
    after: &Sets,
) -> Vec<Fact> {
    let (lhs, mut facts) = (grammar[production].lhs, Vec::new());
    if phase == Phase::Nullable {
        facts.push(Fact::Nullable(lhs, Reason::Nullable(production)));
    } else if phase == Phase::First {
        for terminal in after.first(lhs).iter() {
            let reasons = beginnings(grammar, before, [production], terminal);
            facts.extend(reasons.map(|(reason, _)| Fact::First(lhs, terminal, reason)));
        }
    } else {
        for (position, symbol) in grammar[production].rhs.iter().enumerate() {
            let Some(row) = symbol.nonterminal() else { continue };
            for terminal in after.follow(row).iter() {
                let reasons = followers(grammar, before, Place { production, position }, terminal);
                facts.extend(reasons.map(|reason| Fact::Follow(row, terminal, reason)));
            }
        }
    }
    facts
}
