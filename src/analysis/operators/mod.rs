//! The productions that are operators, and how tightly each binds: as declared, else by the usual meaning of its token,
//! else by rule order. Earley's parser ranks trees by this, and `fix` makes levels of it.

mod usual;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Sets;
use crate::grammar::{Associativity, Grammar, NonterminalId, Precedence, ProductionId, Symbol, TerminalId};
use crate::sort::Sort;
use usual::Rank;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

impl Fixity {
    pub fn has_left_operand(self) -> bool {
        self != Self::Prefix
    }

    pub fn has_right_operand(self) -> bool {
        self != Self::Postfix
    }
}

/// Where a precedence comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    Declared,
    UsualMeaning,
    RuleOrder,
}

#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub production: ProductionId,
    pub fixity: Fixity,
    /// The token that it begins with. Two operands side by side have none.
    pub token: Option<TerminalId>,
    /// Levels count from 0, without gaps.
    pub precedence: Precedence,
    pub basis: Basis,
}

impl Operator {
    /// The loosest level that may stand open at the end of its left operand.
    pub fn least_on_left(self) -> usize {
        self.precedence.level + usize::from(self.precedence.associativity != Associativity::Left)
    }

    /// The same at the beginning of its right operand.
    pub fn least_on_right(self) -> usize {
        let groups_right =
            matches!(self.precedence.associativity, Associativity::Right | Associativity::Unspecified);
        self.precedence.level + usize::from(!groups_right)
    }
}

/// In order of production. `E -> E op E` is an operator for each token that `op` can begin with.
pub struct Operators(Vec<Operator>);

/// An operator whose level is not yet known.
struct Candidate {
    production: ProductionId,
    fixity: Fixity,
    token: Option<TerminalId>,
    declared: Option<Precedence>,
    rank: Rank,
}

impl Operators {
    pub fn of(grammar: &Grammar, sets: &Sets) -> Self {
        let candidates = candidates(grammar, sets);
        let declared: Vec<(Rank, Precedence)> =
            candidates.iter().filter_map(|candidate| Some((candidate.rank, candidate.declared?))).collect();
        // An operator without a declaration goes with a declared one of its rank, or just above those that are looser.
        let place = |candidate: &Candidate| {
            let peer =
                declared.iter().find(|(rank, _)| *rank == candidate.rank && candidate.rank != Rank::Other);
            if let Some(known) = candidate.declared.or(peer.map(|(_, precedence)| *precedence)) {
                return ((Some(known.level), None), known.associativity);
            }
            let looser = declared.iter().filter(|(rank, _)| *rank <= candidate.rank);
            let level = looser.map(|(_, precedence)| precedence.level).max();
            let order = (candidate.rank == Rank::Other).then_some(candidate.production);
            ((level, Some((candidate.rank, order))), candidate.rank.associativity())
        };
        let places: Vec<_> = candidates.iter().map(place).collect();
        let mut levels: Vec<_> = places.iter().map(|(level, _)| *level).collect();
        levels.order();
        levels.dedup();
        let operators = candidates.iter().zip(places).map(|(candidate, (place, associativity))| Operator {
            production: candidate.production,
            fixity: candidate.fixity,
            token: candidate.token,
            precedence: Precedence { level: levels.partition_point(|level| *level < place), associativity },
            basis: match (candidate.declared, candidate.rank) {
                (Some(_), _) => Basis::Declared,
                (None, Rank::Other) => Basis::RuleOrder,
                (None, _) => Basis::UsualMeaning,
            },
        });
        Self(operators.collect())
    }

    pub fn in_production(&self, production: ProductionId) -> &[Operator] {
        let from = self.0.partition_point(|operator| operator.production < production);
        &self.0[from..self.0.partition_point(|operator| operator.production <= production)]
    }

    /// The operator that a production is where it has this token.
    pub fn with_token(&self, production: ProductionId, token: TerminalId) -> Option<Operator> {
        let all = self.in_production(production);
        all.iter().find(|operator| operator.token == Some(token)).or(all.first()).copied()
    }
}

fn candidates(grammar: &Grammar, sets: &Sets) -> Vec<Candidate> {
    let mut unit_derivations = UnitDerivations { grammar, known: FxHashMap::default() };
    let mut found = Vec::new();
    for production in grammar.productions().filter(|&id| !grammar.is_helper(grammar[id].lhs.into())) {
        let (lhs, rhs) = (grammar[production].lhs, &grammar[production].rhs[..]);
        let [first, .., last] = *rhs else { continue };
        let (fixity, inner) = match (unit_derivations.can_be(first, lhs), unit_derivations.can_be(last, lhs))
        {
            (true, true) => (Fixity::Infix, &rhs[1..rhs.len() - 1]),
            (true, false) => (Fixity::Postfix, &rhs[1..]),
            (false, true) => (Fixity::Prefix, &rhs[..rhs.len() - 1]),
            (false, false) => continue,
        };
        let mut tokens: Vec<Option<TerminalId>> = sets.first_of(inner).iter().map(Some).collect();
        if tokens.is_empty() || sets.all_nullable(inner) {
            tokens.insert(0, None);
        }
        for token in tokens {
            let later = inner.iter().rev().filter_map(|symbol| symbol.terminal());
            let mut deciding = grammar[production].marks.prec.into_iter().chain(token).chain(later);
            let declared = deciding.find_map(|terminal| grammar[terminal].precedence);
            let rank = usual::rank(grammar, fixity, token, inner.len());
            found.push(Candidate { production, fixity, token, declared, rank });
        }
    }
    found
}

/// What each nonterminal derives by unit productions. With `expr -> sum | id`, an `expr` is an operand of `sum`.
struct UnitDerivations<'a> {
    grammar: &'a Grammar,
    known: FxHashMap<NonterminalId, FxHashSet<NonterminalId>>,
}

impl UnitDerivations<'_> {
    /// A longer chain of unit productions is a grammar with levels already.
    const FURTHEST: usize = 200;

    fn can_be(&mut self, operand: Symbol, whole: NonterminalId) -> bool {
        let (Some(operand), grammar) = (operand.nonterminal(), self.grammar) else { return false };
        let reached = self.known.entry(operand).or_insert_with(|| {
            let (mut reached, mut pending) = (FxHashSet::default(), vec![operand]);
            while let Some(next) = pending.pop() {
                if reached.len() < Self::FURTHEST && reached.insert(next) {
                    for production in grammar.productions_of(next) {
                        if let [Symbol::Nonterminal(only)] = grammar[production].rhs[..] {
                            pending.push(only);
                        }
                    }
                }
            }
            reached
        });
        reached.contains(&whole)
    }
}
