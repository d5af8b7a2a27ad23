//! In a rule that begins with itself, ANTLR lets earlier alternatives bind tighter. That is written down as `%left` and `%prec`.

use rustc_hash::FxHashSet;

use crate::grammar::{Associativity, Bracket};
use crate::notation::directives::Named;
use crate::notation::written::{Node, RawRule, Term};

/// From the loosest, with the signs that have a level already.
#[derive(Default)]
pub struct Levels {
    pub declared: Vec<(Associativity, Vec<Named>)>,
    taken: FxHashSet<(String, bool)>,
}

impl Levels {
    /// `associativities` are by alternative. A sign that has another level elsewhere leaves its place to a made-up name.
    pub fn add(
        &mut self,
        rule: &mut RawRule,
        associativities: &[Associativity],
        is_token: impl Fn(&str) -> bool,
    ) {
        let is_own = |node: Option<&Node>| node.and_then(Node::name) == Some(&rule.name);
        let edges: Vec<[bool; 2]> = (rule.branches.iter())
            .map(|own| [own.nodes.first(), own.nodes.last()].map(|node| own.nodes.len() > 1 && is_own(node)))
            .collect();
        if !edges.iter().any(|[left, _]| *left) || !edges.iter().any(|[_, right]| *right) {
            return;
        }
        for (index, branch) in
            rule.branches.iter_mut().enumerate().rev().filter(|(index, _)| edges[*index] != [false; 2])
        {
            let mut signs = Vec::new();
            if edges[index][0] {
                first_tokens(&branch.nodes[1], &is_token, &mut signs);
            }
            signs.retain(|sign| self.taken.insert((sign.text.clone(), sign.quoted)));
            if signs.is_empty() {
                signs.push(Named::bare(&format!("{}_level_{}", rule.name, index + 1)));
            }
            branch.prec = Some(signs[0].clone().into());
            self.declared
                .push((if edges[index][0] { associativities[index] } else { Associativity::Right }, signs));
        }
    }
}

fn first_tokens(node: &Node, is_token: &impl Fn(&str) -> bool, found: &mut Vec<Named>) {
    match &node.term {
        Term::Literal { text, .. } => found.push(Named::literal(text)),
        Term::Name { text, .. } if is_token(text) => found.push(Named::bare(text)),
        Term::Bracket(Bracket::Group, inner) => inner
            .iter()
            .filter_map(|branch| branch.nodes.first())
            .for_each(|own| first_tokens(own, is_token, found)),
        _ => {}
    }
}
