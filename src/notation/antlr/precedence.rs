//! In a left-recursive rule, ANTLR gives earlier alternatives higher precedence. This module expresses that with `%left` and `%prec`.

use rustc_hash::FxHashSet;

use super::syntax::is_token_name;
use crate::grammar::{Associativity, Bracket};
use crate::notation::directives::Named;
use crate::notation::written::{Node, RawRule, Term};

/// The precedence levels from the lowest, and the operators that already have one.
#[derive(Default)]
pub struct Levels {
    pub declared: Vec<(Associativity, Vec<Named>)>,
    taken: FxHashSet<(String, bool)>,
}

impl Levels {
    /// `associativities` has an entry for each alternative. If an operator already has a level, the new level gets a generated name.
    pub fn add(&mut self, rule: &mut RawRule, associativities: &[Associativity]) {
        let is_recursive = |node: Option<&Node>| node.and_then(Node::name) == Some(&rule.name);
        let edges: Vec<[bool; 2]> = (rule.branches.iter())
            .map(|branch| {
                [branch.nodes.first(), branch.nodes.last()]
                    .map(|node| branch.nodes.len() > 1 && is_recursive(node))
            })
            .collect();
        if !edges.iter().any(|[left, _]| *left) || !edges.iter().any(|[_, right]| *right) {
            return;
        }
        for (index, branch) in
            rule.branches.iter_mut().enumerate().rev().filter(|(index, _)| edges[*index] != [false; 2])
        {
            let mut operators = Vec::new();
            if edges[index][0] {
                first_tokens(&branch.nodes[1], &mut operators);
            }
            operators.retain(|operator| self.taken.insert((operator.text.clone(), operator.quoted)));
            if operators.is_empty() {
                operators.push(Named::bare(&format!("{}_level_{}", rule.name, index + 1)));
            }
            branch.prec = Some(operators[0].clone().into());
            self.declared.push((
                if edges[index][0] { associativities[index] } else { Associativity::Right },
                operators,
            ));
        }
    }
}

fn first_tokens(node: &Node, found: &mut Vec<Named>) {
    match &node.term {
        Term::Literal { text, .. } => found.push(Named::literal(text)),
        Term::Name { text, .. } if is_token_name(text) => found.push(Named::bare(text)),
        Term::Bracket(Bracket::Group, inner) => inner
            .iter()
            .filter_map(|branch| branch.nodes.first())
            .for_each(|first| first_tokens(first, found)),
        _ => {}
    }
}
