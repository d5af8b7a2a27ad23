//! Finds the spellings of ε and takes them out.

use rustc_hash::FxHashSet;

use super::Problems;
use super::directives::Directives;
use super::parser::{Branch, Node, RawRule, Term, change_choices, walk};
use crate::diagnostic::Diagnostic;

/// These are ε anywhere.
const SIGNS: &[&str] = &["ε", "ϵ", "ɛ", "Ɛ", "ℇ"];
/// These are ε when they are a whole alternative: in `λ x . E`, the λ is a terminal.
const WORDS: &[&str] = &["λ", "Λ", "eps", "epsilon", "lambda", "є", "Є", "∈", "∊", "空"];
/// These are ε in angle brackets.
const ANGLED: &[&str] = &["empty", "vide", "leer", "vacío", "vazio", "vuoto", "пусто", "空"];
/// These are as often terminals.
const WEAK: &[&str] = &["e", "#", "@", "^", "&", "~", "$", "!", "€", "empty", "null"];

pub fn is_sure(text: &str) -> bool {
    SIGNS.iter().chain(WORDS).any(|spelling| spelling.eq_ignore_ascii_case(text))
}

pub fn is_weak(text: &str) -> bool {
    WEAK.contains(&text) || matches!(text, "EMPTY" | "NULL" | "Empty")
}

pub fn remove(rules: &mut [RawRule], directives: &Directives, problems: &mut Problems) {
    let tokens = directives.tokens.iter().map(|token| token.name.text.clone());
    let defined: FxHashSet<String> = rules.iter().map(|rule| rule.name.clone()).chain(tokens).collect();
    let declared = directives.epsilon.as_deref();
    let is_epsilon = |node: &Node, alone: bool| match &node.term {
        Term::Literal { text, quoted: true } => text.is_empty(),
        Term::Name { text, angled: true } if ANGLED.contains(&text.as_str()) => !defined.contains(text),
        _ => node.bare_text().is_some_and(|text| {
            let is_spelling = SIGNS.contains(&text) || (alone && is_sure(text));
            (is_spelling || (declared == Some(text) && text != "none")) && !defined.contains(text)
        }),
    };
    let mut has_sure = false;
    for rule in rules.iter_mut() {
        change_choices(&mut rule.branches, &mut |branches| {
            for Branch { nodes, .. } in branches {
                let alone = nodes.len() == 1;
                nodes.retain(|node| !is_epsilon(node, alone));
                has_sure |= nodes.is_empty();
            }
        });
    }
    if has_sure || declared.is_some() {
        return;
    }
    let Some(node) = weak_epsilon(rules, &defined) else { return };
    let (spelling, span) = (node.bare_text().unwrap_or_default().to_owned(), node.span);
    let otherwise = "if it is a terminal, put it in quotes, or add `%epsilon none`";
    problems.add(
        Diagnostic::assumed(format!("`{spelling}` is read as ε, the empty alternative"), otherwise).at(span),
    );
    for branch in rules.iter_mut().flat_map(|rule| &mut rule.branches) {
        branch.nodes.retain(|node| node.bare_text() != Some(&spelling));
    }
}

/// A weak spelling that is only ever a whole alternative, somewhere beside a longer one or a nonterminal.
fn weak_epsilon<'a>(rules: &'a [RawRule], defined: &FxHashSet<String>) -> Option<&'a Node> {
    let alone = |branch: &'a Branch| branch.nodes.first().filter(|_| branch.nodes.len() == 1);
    let is_terminal = |node: &Node| {
        !matches!(node.term, Term::Bracket(..)) && !node.name().is_some_and(|name| defined.contains(name))
    };
    let mut balance = rustc_hash::FxHashMap::<&str, isize>::default();
    let mut candidates = Vec::new();
    for rule in rules {
        let weak = |node: &'a Node| node.bare_text().filter(|text| is_weak(text) && !defined.contains(*text));
        walk(&rule.branches, &mut |node| {
            if let Some(text) = weak(node) {
                *balance.entry(text).or_default() += 1;
            }
        });
        let lone_terminals = rule.branches.iter().filter_map(alone).filter(|node| is_terminal(node)).count();
        for (node, text) in
            rule.branches.iter().filter_map(alone).filter_map(|node| Some((node, weak(node)?)))
        {
            *balance.entry(text).or_default() -= 1;
            // Among `true | false | null` it is one more value.
            if lone_terminals < rule.branches.len() && lone_terminals <= 2 {
                candidates.push((node, text));
            }
        }
    }
    candidates.into_iter().find(|(_, text)| balance[text] == 0).map(|(node, _)| node)
}
