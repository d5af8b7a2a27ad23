//! `ANY` is any token that is no alternative to it where it stands.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::grammar::Bracket;
use crate::notation::written::{Branch, Node, RawRule, Term};

/// Terminals, as their texts and whether those are in quotes.
pub type Tokens = BTreeSet<(String, bool)>;

/// What something can begin with, and whether it can vanish.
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
            each.iter().any(|(_, vanishes)| *vanishes),
        )
    }

    fn of_sequence(&self, nodes: &[Node]) -> First {
        let mut tokens = Tokens::new();
        for node in nodes {
            let (own, vanishes) = match &node.term {
                Term::Bracket(bracket, inner) => {
                    let (own, vanishes) = self.of_choice(inner);
                    (own, vanishes || *bracket != Bracket::Group)
                }
                Term::Name { text, .. } if text == "ANY" => First::default(),
                Term::Name { text, .. } => {
                    self.0.get(text).cloned().unwrap_or(([(text.clone(), false)].into(), false))
                }
                _ => (node.text().map(|text| (text.to_owned(), true)).into_iter().collect(), false),
            };
            tokens.extend(own);
            if !vanishes {
                return (tokens, false);
            }
        }
        (tokens, true)
    }

    /// An `ANY` at the front of an alternative can be those of `free` that no other alternative begins with. `after` can
    /// follow the choice within its rule.
    fn resolve_choice(&self, branches: &mut [Branch], free: &Tokens, after: &Tokens, all: &Tokens) {
        let firsts: Vec<Tokens> = branches.iter().map(|branch| self.of_sequence(&branch.nodes).0).collect();
        for (index, Branch { nodes, .. }) in branches.iter_mut().enumerate() {
            let is_taken = |token: &&(String, bool)| {
                firsts.iter().enumerate().any(|(other, first)| other != index && first.contains(*token))
            };
            let mut free: Tokens = free.iter().filter(|token| !is_taken(token)).cloned().collect();
            for at in 0..nodes.len() {
                let ((own, vanishes), (next, ends)) =
                    (self.of_sequence(&nodes[at..=at]), self.of_sequence(&nodes[at + 1..]));
                let next = if ends { &next | after } else { next };
                let span = nodes[at].span;
                match &mut nodes[at].term {
                    Term::Bracket(Bracket::Group, inner) => self.resolve_choice(inner, &free, &next, all),
                    Term::Bracket(Bracket::Option, inner) => {
                        self.resolve_choice(inner, &(&free - &next), &next, all)
                    }
                    Term::Bracket(_, inner) => {
                        self.resolve_choice(inner, &(&free - &next), &(&next | &own), all)
                    }
                    Term::Name { text, .. } if text == "ANY" => {
                        let term = |(text, quoted): &(String, bool)| Term::symbol(text.clone(), *quoted);
                        let choices = free.iter().map(|token| Branch::of(Node { term: term(token), span }));
                        nodes[at].term = Term::Bracket(Bracket::Group, choices.collect());
                    }
                    _ => {}
                }
                free = if vanishes { &free - &own } else { all.clone() };
            }
        }
    }
}
