//! The passes of `sets/textbook.rs` and the filling of the table, one addition at a time and each with its reason, to be shown.

use super::faults::Place;
use super::reasons::Reason;
use super::{Choice, Sets, Table};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};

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
    Settled,
}

#[derive(Clone, Copy, Debug)]
pub struct Addition {
    pub phase: Phase,
    /// From 1. What holds before the first pass has 0.
    pub pass: usize,
    pub fact: Fact,
}

/// The sets as they stand after some additions.
#[derive(Clone)]
pub struct PartialSets {
    pub nullable: Vec<bool>,
    pub first: Vec<TerminalSet>,
    pub follow: Vec<TerminalSet>,
}

impl PartialSets {
    pub fn after(grammar: &Grammar, additions: &[Addition]) -> Self {
        let empty = vec![grammar.empty_set(); grammar.nonterminals().len()];
        let mut sets = Self { nullable: vec![false; empty.len()], first: empty.clone(), follow: empty };
        additions.iter().for_each(|addition| _ = sets.add(addition.fact));
        sets
    }

    /// Whether the fact is new.
    pub fn add(&mut self, fact: Fact) -> bool {
        match fact {
            Fact::Nullable(nonterminal, _) => {
                !std::mem::replace(&mut self.nullable[nonterminal.index()], true)
            }
            Fact::First(nonterminal, terminal, _) => self.first[nonterminal.index()].insert(terminal),
            Fact::Follow(nonterminal, terminal, _) => self.follow[nonterminal.index()].insert(terminal),
            Fact::Cell(..) | Fact::Settled => true,
        }
    }

    fn first_of(&self, symbol: Symbol) -> Vec<TerminalId> {
        match symbol {
            Symbol::Terminal(terminal) => vec![terminal],
            Symbol::Nonterminal(nonterminal) => self.first[nonterminal.index()].iter().collect(),
        }
    }
}

/// Every addition in order, or `None` past the limits above.
pub fn construct(grammar: &Grammar, sets: &Sets, table: &Table) -> Option<Vec<Addition>> {
    let mut known = PartialSets::after(grammar, &[]);
    let mut additions = Vec::new();
    for phase in [Phase::Nullable, Phase::First, Phase::Follow] {
        if phase == Phase::Follow {
            let fact = Fact::Follow(grammar.start, grammar.end(), Reason::Start);
            known.add(fact);
            additions.push(Addition { phase, pass: 0, fact });
        }
        for pass in 1.. {
            let before = additions.len();
            for production in grammar.productions() {
                let facts = match phase {
                    Phase::Nullable => nullable_facts(grammar, &known, production),
                    Phase::First => first_facts(grammar, sets, &known, production),
                    _ => follow_facts(grammar, sets, &known, production),
                };
                additions.extend(facts.into_iter().filter(|&fact| known.add(fact)).map(|fact| Addition {
                    phase,
                    pass,
                    fact,
                }));
                if pass > MOST_PASSES || additions.len() > MOST_ADDITIONS {
                    return None;
                }
            }
            if additions.len() == before {
                additions.push(Addition { phase, pass, fact: Fact::Settled });
                break;
            }
        }
    }
    for production in grammar.productions() {
        let (lhs, first) = (grammar[production].lhs, table.first(production));
        let follow = sets
            .follow(lhs)
            .iter()
            .filter(|&terminal| table.is_nullable(production) && !first.contains(terminal));
        for terminal in first.iter().chain(follow) {
            let choice = Choice { production, consumes: first.contains(terminal) };
            additions.push(Addition {
                phase: Phase::Table,
                pass: 1,
                fact: Fact::Cell(lhs, terminal, choice),
            });
        }
    }
    Some(additions)
}

fn nullable_facts(grammar: &Grammar, known: &PartialSets, id: ProductionId) -> Vec<Fact> {
    let is_nullable =
        |symbol: &Symbol| symbol.nonterminal().is_some_and(|inner| known.nullable[inner.index()]);
    grammar[id]
        .rhs
        .iter()
        .all(is_nullable)
        .then_some(Fact::Nullable(grammar[id].lhs, Reason::Nullable(id)))
        .into_iter()
        .collect()
}

fn first_facts(grammar: &Grammar, sets: &Sets, known: &PartialSets, production: ProductionId) -> Vec<Fact> {
    let mut facts = Vec::new();
    for (position, &symbol) in sets.leading(&grammar[production].rhs).iter().enumerate() {
        let reason = Reason::Begins(Place { production, position });
        facts.extend(
            known
                .first_of(symbol)
                .into_iter()
                .map(|terminal| Fact::First(grammar[production].lhs, terminal, reason)),
        );
    }
    facts
}

fn follow_facts(grammar: &Grammar, sets: &Sets, known: &PartialSets, production: ProductionId) -> Vec<Fact> {
    let (lhs, rhs) = (grammar[production].lhs, &grammar[production].rhs);
    let mut facts = Vec::new();
    for (position, nonterminal) in
        rhs.iter().enumerate().filter_map(|(at, symbol)| Some((at, symbol.nonterminal()?)))
    {
        let (place, after) = (Place { production, position }, &rhs[position + 1..]);
        for (offset, &next) in sets.leading(after).iter().enumerate() {
            let reason =
                Reason::Follows { place, next: Place { production, position: position + 1 + offset } };
            facts.extend(
                known.first_of(next).into_iter().map(|terminal| Fact::Follow(nonterminal, terminal, reason)),
            );
        }
        if sets.all_nullable(after) {
            facts.extend(
                known.follow[lhs.index()]
                    .iter()
                    .map(|terminal| Fact::Follow(nonterminal, terminal, Reason::Ends(place))),
            );
        }
    }
    facts
}
