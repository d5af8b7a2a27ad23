//! What one token of lookahead shows about EBNF items. The FIRST sets of rules come from `Sets`; they are combined here
//! for the sequences that factoring creates, which are not productions of any grammar yet.

use fixedbitset::FixedBitSet;

use crate::analysis::faults::graph_of;
use crate::analysis::{Sets, graph};
use crate::grammar::{Alternative, Bracket, Grammar, Item, NonterminalId, ProductionId, TerminalSet};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Each rule's name is a letter like a terminal, and only brackets are taken apart.
    AsWritten,
    /// Rules are substituted where alternatives begin alike inside them.
    Beginnings,
    /// Also where a rule could go on with what comes after it.
    Everywhere,
}

/// One or more items as a parser with one token of lookahead sees them.
#[derive(Clone, Default)]
pub struct Profile {
    pub first: FixedBitSet,
    pub nullable: bool,
    /// What it can take next at a point where it could also be over.
    pub goes_on: FixedBitSet,
    /// Somewhere inside it the parser would have to guess, and taking a part of it apart may help.
    pub is_undecided: bool,
}

pub struct Lookahead {
    depth: Depth,
    terminals: usize,
    rules: Vec<Profile>,
    /// A rule ranks above those that it can begin with.
    ranks: Vec<usize>,
}

impl Lookahead {
    pub fn new(grammar: &Grammar, sets: &Sets, depth: Depth) -> Self {
        let goes_on = |nonterminal| depth == Depth::Everywhere && sets.nullable(nonterminal);
        let initial = |nonterminal| {
            if goes_on(nonterminal) { sets.first(nonterminal).clone() } else { grammar.empty_set() }
        };
        let mut goes_on: Vec<TerminalSet> = grammar.nonterminals().map(initial).collect();
        let trailing = |id: ProductionId| {
            grammar[id].rhs.len() - sets.trailing(&grammar[id].rhs).len()..grammar[id].rhs.len()
        };
        graph::propagate(&graph_of(grammar, trailing), &mut goes_on);
        let mut ranks = vec![0; grammar.nonterminals().len()];
        let left_corners = graph_of(grammar, |id| 0..sets.leading(&grammar[id].rhs).len());
        for (rank, members) in graph::components(&left_corners).iter().enumerate() {
            members.iter().for_each(|&member| ranks[member] = rank);
        }
        let letters = |set: &TerminalSet| set.iter().map(|terminal| terminal.index()).collect();
        let profile = |&rule: &NonterminalId| Profile {
            first: letters(sets.first(rule)),
            nullable: sets.nullable(rule),
            goes_on: letters(&goes_on[rule.index()]),
            is_undecided: false,
        };
        Self {
            depth,
            terminals: grammar.terminals().len(),
            rules: grammar.rules().iter().map(profile).collect(),
            ranks: grammar.rules().iter().map(|rule| ranks[rule.index()]).collect(),
        }
    }

    /// How soon to take an item apart when two begin alike. `None` if it cannot be.
    pub fn rank(&self, item: &Item) -> Option<usize> {
        match item {
            Item::Bracket(..) => Some(usize::MAX),
            Item::Rule(rule) if self.depth != Depth::AsWritten => Some(self.ranks[rule.index()]),
            _ => None,
        }
    }

    fn letter(letter: usize) -> Profile {
        Profile { first: [letter].into_iter().collect(), ..Profile::default() }
    }

    pub fn of_item(&self, item: &Item) -> Profile {
        let (bracket, inner) = match item {
            Item::Terminal(terminal) => return Self::letter(terminal.index()),
            Item::Rule(rule) if self.depth == Depth::AsWritten => {
                return Self::letter(self.terminals + rule.index());
            }
            Item::Rule(rule) => return self.rules[rule.index()].clone(),
            Item::Bracket(bracket, inner, _) => (*bracket, inner),
        };
        let mut profile = self.of_choice(inner);
        profile.is_undecided |= profile.nullable && bracket != Bracket::Group;
        if matches!(bracket, Bracket::Star | Bracket::Plus) {
            profile.is_undecided |= !profile.goes_on.is_disjoint(&profile.first);
        }
        profile.nullable |= matches!(bracket, Bracket::Option | Bracket::Star);
        if profile.nullable || bracket == Bracket::Plus {
            profile.goes_on.union_with(&profile.first);
        }
        profile
    }

    fn of_choice(&self, alternatives: &[Alternative]) -> Profile {
        let mut union = Profile::default();
        for profile in alternatives.iter().map(|alternative| self.of_sequence(&alternative.items)) {
            union.is_undecided |= profile.is_undecided || union.overlaps(&profile);
            union.nullable |= profile.nullable;
            union.first.union_with(&profile.first);
            union.goes_on.union_with(&profile.goes_on);
        }
        union
    }

    fn of_sequence(&self, items: &[Item]) -> Profile {
        items.iter().rev().fold(Profile::of_nothing(), |rest, item| rest.behind(&self.of_item(item)))
    }
}

impl Profile {
    pub fn of_nothing() -> Self {
        Self { nullable: true, ..Self::default() }
    }

    /// That of `item` and then this.
    pub fn behind(mut self, item: &Self) -> Self {
        self.is_undecided |= item.clashes_with(&self);
        if self.nullable {
            self.goes_on.union_with(&item.goes_on);
        }
        if !item.nullable {
            self.first.clear();
        }
        self.first.union_with(&item.first);
        self.nullable &= item.nullable;
        self
    }

    /// Whether the two would conflict as alternatives of one rule.
    fn overlaps(&self, other: &Self) -> bool {
        !self.first.is_disjoint(&other.first) || (self.nullable && other.nullable)
    }

    /// Whether there is a conflict when `rest` follows it.
    pub fn clashes_with(&self, rest: &Self) -> bool {
        self.is_undecided || !self.goes_on.is_disjoint(&rest.first)
    }
}
