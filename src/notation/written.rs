//! Rules as written: what every front end gives. No name is known as a terminal or a nonterminal yet.

use rustc_hash::FxHashMap;

use super::characters;
use super::directives::{Directives, Named};
use crate::diagnostic::Diagnostic;
use crate::grammar::Bracket;
use crate::source::Span;

pub struct Written {
    pub rules: Vec<RawRule>,
    pub directives: Directives,
    /// Terminals are in quotes, so a bare name is more likely a token than a keyword.
    pub quotes_terminals: bool,
}

#[derive(Clone)]
pub struct RawRule {
    pub name: String,
    pub angled: bool,
    pub span: Span,
    pub branches: Vec<Branch>,
}

#[derive(Clone, Default)]
pub struct Branch {
    pub nodes: Vec<Node>,
    pub span: Span,
    pub errok: bool,
    pub clearin: bool,
    pub prec: Option<Box<Named>>,
}

#[derive(Clone)]
pub struct Node {
    pub term: Term,
    pub span: Span,
}

#[derive(Clone)]
pub enum Term {
    Name {
        text: String,
        angled: bool,
    },
    Literal {
        text: String,
        quoted: bool,
    },
    Range(char, char),
    /// A regular expression for one character.
    Class(String),
    /// A regular expression for a whole token.
    Regex(String),
    /// A description in words.
    Prose(String),
    Bracket(Bracket, Vec<Branch>),
    /// The first, without any of the others.
    Except(Vec<Node>),
    /// Dots that are not yet part of a range.
    Ellipsis,
    /// A mistake in the rule. It is fatal unless the rule turns out only to describe a known class of tokens.
    Mistake(Box<Diagnostic>),
}

impl Term {
    /// A literal if it is quoted, else a name.
    pub fn symbol(text: String, quoted: bool) -> Self {
        if quoted { Self::Literal { text, quoted } } else { Self::Name { text, angled: false } }
    }
}

impl Branch {
    pub fn of(node: Node) -> Self {
        Self { span: node.span, nodes: vec![node], ..Self::default() }
    }

    /// Its node, if it has just one.
    pub fn only(&self) -> Option<&Node> {
        match &self.nodes[..] {
            [only] => Some(only),
            _ => None,
        }
    }
}

impl Node {
    pub fn name(&self) -> Option<&str> {
        match &self.term {
            Term::Name { text, .. } => Some(text),
            _ => None,
        }
    }

    /// The text of a name or punctuation mark that is not in quotes.
    pub fn bare_text(&self) -> Option<&str> {
        match &self.term {
            Term::Name { text, .. } | Term::Literal { text, quoted: false } => Some(text),
            _ => None,
        }
    }

    /// The text of a name or a literal.
    pub fn text(&self) -> Option<&str> {
        match &self.term {
            Term::Name { text, .. } | Term::Literal { text, .. } => Some(text),
            _ => None,
        }
    }

    pub fn character(&self) -> Option<char> {
        match &self.term {
            Term::Name { text, angled: false } | Term::Literal { text, .. } => characters::only(text),
            _ => None,
        }
    }

    /// Visits this node and all inside it, in the order written.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Node)) {
        visit(self);
        match &self.term {
            Term::Bracket(_, branches) => walk(branches, visit),
            Term::Except(operands) => operands.iter().for_each(|operand| operand.walk(visit)),
            _ => {}
        }
    }
}

pub fn walk<'a>(branches: &'a [Branch], visit: &mut dyn FnMut(&'a Node)) {
    branches.iter().flat_map(|branch| &branch.nodes).for_each(|node| node.walk(visit));
}

pub fn any_node(branches: &[Branch], test: impl Fn(&Node) -> bool) -> bool {
    let mut found = false;
    walk(branches, &mut |node| found = found || test(node));
    found
}

/// Gives each list of alternatives to `visit`, outer ones first.
pub fn each_choice<'a>(branches: &'a [Branch], visit: &mut dyn FnMut(&'a [Branch])) {
    visit(branches);
    for node in branches.iter().flat_map(|branch| &branch.nodes) {
        if let Term::Bracket(_, inner) = &node.term {
            each_choice(inner, visit);
        }
    }
}

/// Gives each list of alternatives to `change`, inner ones first.
pub fn change_choices(branches: &mut Vec<Branch>, change: &mut dyn FnMut(&mut Vec<Branch>)) {
    for node in branches.iter_mut().flat_map(|branch| &mut branch.nodes) {
        if let Term::Bracket(_, inner) = &mut node.term {
            change_choices(inner, change);
        }
    }
    change(branches);
}

/// Makes one rule of those that share a left side.
pub fn gather(parts: Vec<RawRule>) -> Vec<RawRule> {
    let (mut rules, mut places) = (Vec::<RawRule>::with_capacity(parts.len()), FxHashMap::default());
    for part in parts {
        let place = *places.entry(part.name.clone()).or_insert(rules.len());
        match rules.get_mut(place) {
            Some(rule) => rule.branches.extend(part.branches),
            None => rules.push(part),
        }
    }
    rules
}

/// The place of each rule, by its name.
pub fn index(rules: &[RawRule]) -> FxHashMap<&str, usize> {
    rules.iter().enumerate().map(|(index, rule)| (rule.name.as_str(), index)).collect()
}

/// The rules that each rule mentions.
pub fn mentions(rules: &[RawRule]) -> Vec<Vec<usize>> {
    let by_name = index(rules);
    let of_rule = |rule: &RawRule| {
        let mut found = Vec::new();
        walk(&rule.branches, &mut |node| found.extend(node.name().and_then(|name| by_name.get(name))));
        found
    };
    rules.iter().map(of_rule).collect()
}

/// For each rule, whether another rule mentions it.
pub fn used_by_others(rules: &[RawRule]) -> Vec<bool> {
    let mut is_used = vec![false; rules.len()];
    for (user, used) in mentions(rules).into_iter().enumerate() {
        used.into_iter().for_each(|rule| is_used[rule] |= rule != user);
    }
    is_used
}
