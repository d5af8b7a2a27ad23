//! Expands `ANY`, which matches every token that does not begin another alternative at that place.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::grammar::Bracket;
use crate::notation::written::{Branch, Node, RawRule, Term};

/// Terminals, as their texts and whether those are in quotes.
pub type Tokens = BTreeSet<(String, bool)>;

/// A FIRST set, and whether the symbols are nullable.
type First = (Tokens, bool);

struct Firsts(FxHashMap<String, First>);

/// Makes each `ANY` the choice of the tokens that it stands for.
pub fn resolve(rules: &mut [RawRule], all: &Tokens) {
    let mut firsts = Firsts(rules.iter().map(|rule| (rule.name.clone(), First::default())).collect());
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for rule in rules.iter().rev() {
            let first = firsts.of_choice(&rule.branches);
            has_grown |= firsts.0.insert(rule.name.clone(), first.clone()) != Some(first);
        }
    }
    for rule in rules {
        firsts.resolve_choice(&mut rule.branches, all, &Tokens::new(), all);
    }
}

impl Firsts {
    fn of_choice(&self, branches: &[Branch]) -> First {
        let each: Vec<First> = branches.iter().map(|branch| self.of_sequence(&branch.nodes)).collect();
        (
            each.iter().flat_map(|(tokens, _)| tokens.clone()).collect(),
            each.iter().any(|(_, is_nullable)| *is_nullable),
        )
    }

    fn of_sequence(&self, nodes: &[Node]) -> First {
        let mut tokens = Tokens::new();
        for node in nodes {
            let (first, is_nullable) = match &node.term {
                Term::Bracket(bracket, inner) => {
                    let (first, is_nullable) = self.of_choice(inner);
                    (first, is_nullable || *bracket != Bracket::Group)
                }
                Term::Name { text, .. } if text == "ANY" => First::default(),
                Term::Name { text, .. } => {
                    self.0.get(text).cloned().unwrap_or(([(text.clone(), false)].into(), false))
                }
                _ => (node.text().map(|text| (text.to_owned(), true)).into_iter().collect(), false),
            };
            tokens.extend(first);
            if !is_nullable {
                return (tokens, false);
            }
        }
        (tokens, true)
    }

    /// An `ANY` at the start of an alternative matches the tokens in `free` that begin no other alternative. The tokens in `after` can
    /// follow the choice within its rule.
    fn resolve_choice(&self, branches: &mut [Branch], free: &Tokens, after: &Tokens, all: &Tokens) {
        let firsts: Vec<Tokens> = branches.iter().map(|branch| self.of_sequence(&branch.nodes).0).collect();
        for (index, Branch { nodes, .. }) in branches.iter_mut().enumerate() {
            let is_taken = |token: &&(String, bool)| {
                firsts.iter().enumerate().any(|(other, first)| other != index && first.contains(*token))
            };
            let mut free: Tokens = free.iter().filter(|token| !is_taken(token)).cloned().collect();
            for at in 0..nodes.len() {
                let ((first, is_nullable), (next, ends)) =
                    (self.of_sequence(&nodes[at..=at]), self.of_sequence(&nodes[at + 1..]));
                let next = if ends { &next | after } else { next };
                let span = nodes[at].span;
                match &mut nodes[at].term {
                    Term::Bracket(Bracket::Group, inner) => self.resolve_choice(inner, &free, &next, all),
                    Term::Bracket(Bracket::Option, inner) => {
                        self.resolve_choice(inner, &(&free - &next), &next, all)
                    }
                    Term::Bracket(_, inner) => {
                        self.resolve_choice(inner, &(&free - &next), &(&next | &first), all)
                    }
                    Term::Name { text, .. } if text == "ANY" => {
                        let term = |(text, quoted): &(String, bool)| Term::symbol(text.clone(), *quoted);
                        let choices = free.iter().map(|token| Branch::of(Node { term: term(token), span }));
                        nodes[at].term = Term::Bracket(Bracket::Group, choices.collect());
                    }
                    _ => {}
                }
                free = if is_nullable { &free - &first } else { all.clone() };
            }
        }
    }
}
