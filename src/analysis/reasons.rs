//! The shortest chain of rules behind a member of a set.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Sets;
use super::faults::Place;
use super::graph::shortest_path;
use super::shortest::{Derivation, Shortest};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The symbol can begin its production, as all before it can derive ε.
    Begins(Place),
    /// The symbol can end its production, as all after it can derive ε.
    Ends(Place),
    /// `next` can come right after `place`.
    Follows { place: Place, next: Place },
    /// The end of input follows the start symbol.
    Start,
    /// Every symbol of the production can derive ε.
    Nullable(ProductionId),
}

impl Reason {
    pub fn production(self) -> Option<ProductionId> {
        match self {
            Self::Begins(place) | Self::Ends(place) | Self::Follows { place, .. } => Some(place.production),
            Self::Nullable(production) => Some(production),
            Self::Start => None,
        }
    }
}

/// Why the terminal is in FIRST of one of these productions.
pub fn why_first(
    grammar: &Grammar,
    sets: &Sets,
    productions: &[ProductionId],
    terminal: TerminalId,
) -> Option<Vec<Reason>> {
    shortest_path(None, |node: Option<NonterminalId>| {
        let productions =
            node.map_or(productions.to_vec(), |nonterminal| grammar.productions_of(nonterminal).collect());
        let found = beginnings(grammar, sets, productions, terminal);
        found.map(|(reason, inner)| (reason, inner.map(Some))).collect()
    })
}

/// The places where one of `productions` can begin with `terminal`, each with the nonterminal to look into next.
pub fn beginnings(
    grammar: &Grammar,
    sets: &Sets,
    productions: impl IntoIterator<Item = ProductionId>,
    terminal: TerminalId,
) -> impl Iterator<Item = (Reason, Option<NonterminalId>)> {
    let leading = |production: ProductionId| {
        (0..sets.leading(&grammar[production].rhs).len()).map(move |position| Place { production, position })
    };
    let places = productions.into_iter().flat_map(leading);
    let places = places.filter(move |place| sets.starts_with(place.symbol(grammar), terminal));
    places.map(|place| (Reason::Begins(place), place.symbol(grammar).nonterminal()))
}

/// Where each nonterminal is used.
pub fn uses(grammar: &Grammar) -> FxHashMap<NonterminalId, Vec<Place>> {
    let mut uses: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for production in grammar.productions() {
        for (position, symbol) in grammar[production].rhs.iter().enumerate() {
            if let Symbol::Nonterminal(used) = symbol {
                uses.entry(*used).or_default().push(Place { production, position });
            }
        }
    }
    uses
}

pub fn why_follow(
    grammar: &Grammar,
    sets: &Sets,
    nonterminal: NonterminalId,
    terminal: TerminalId,
) -> Option<Vec<Reason>> {
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Question {
        Follow(NonterminalId),
        First(NonterminalId),
    }
    let uses = uses(grammar);
    shortest_path(Question::Follow(nonterminal), |question| match question {
        Question::First(inner) => {
            let found = beginnings(grammar, sets, grammar.productions_of(inner), terminal);
            found.map(|(reason, inner)| (reason, inner.map(Question::First))).collect()
        }
        Question::Follow(outer) if outer == grammar.start && terminal == grammar.end() => {
            vec![(Reason::Start, None)]
        }
        Question::Follow(outer) => {
            let places = uses.get(&outer).into_iter().flatten();
            let next_question = |reason| match reason {
                Reason::Follows { next, .. } => next.symbol(grammar).nonterminal().map(Question::First),
                _ => reason.production().map(|id| Question::Follow(grammar[id].lhs)),
            };
            let reasons = places.flat_map(|&place| followers(grammar, sets, place, terminal));
            reasons.map(|reason| (reason, next_question(reason))).collect()
        }
    })
}

/// Why `terminal` can follow the symbol at `place`: it begins what comes next, or it follows the whole production.
pub fn followers(
    grammar: &Grammar,
    sets: &Sets,
    place: Place,
    terminal: TerminalId,
) -> impl Iterator<Item = Reason> {
    let production = &grammar[place.production];
    let after = &production.rhs[place.position + 1..];
    let offset = sets.leading(after).iter().position(|&next| sets.starts_with(next, terminal));
    let next = offset.map(|offset| Place { position: place.position + 1 + offset, ..place });
    let ends = sets.all_nullable(after) && sets.follow(production.lhs).contains(terminal);
    next.map(|next| Reason::Follows { place, next }).into_iter().chain(ends.then_some(Reason::Ends(place)))
}

/// The productions by which some nullable symbols derive ε.
pub fn why_nullable(grammar: &Grammar, symbols: &[Symbol]) -> Vec<Reason> {
    let mut derivation = Derivation::default();
    Shortest::of(grammar).derive(symbols, &mut derivation);
    let mut seen = FxHashSet::default();
    derivation.productions.into_iter().filter(|&id| seen.insert(id)).map(Reason::Nullable).collect()
}
