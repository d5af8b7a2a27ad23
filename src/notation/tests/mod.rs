mod dialects;
mod mistakes;
mod random;
mod silence;
mod writing;

use super::{Directives, read};
use crate::grammar::{Alternative, Bracket, Definition, Item};

/// How one notation spells things.
struct Style {
    rule: fn(usize, &str, &str) -> String,
    name: fn(&str) -> String,
    literal: fn(&str) -> String,
    between: &'static str,
    epsilon: &'static str,
    postfix: bool,
}

/// Literals are in single quotes and classes start with `%`, so that nothing is left to interpret.
const PLAIN: Style = Style {
    rule: |_, name, body| format!("{name} -> {body}; "),
    name: str::to_owned,
    literal: |text| format!("'{text}'"),
    between: " ",
    epsilon: "ε",
    postfix: false,
};

impl Style {
    fn choice(&self, definition: &Definition, alternatives: &[Alternative]) -> String {
        let item = |item: &Item| match item {
            Item::Rule(rule) => (self.name)(&definition.rules[rule.index()].name),
            Item::Terminal(terminal) => {
                let terminal = &definition.terminals[terminal.index()];
                terminal.literal().map_or(format!("%{}", terminal.name), self.literal)
            }
            Item::Bracket(bracket, inner, _) => {
                let (open, close) = match (bracket, self.postfix) {
                    (Bracket::Group, _) => ("(", ")"),
                    (Bracket::Plus, _) => ("(", ")+"),
                    (Bracket::Option, false) => ("[", "]"),
                    (Bracket::Star, false) => ("{", "}"),
                    (Bracket::Option, true) => ("(", ")?"),
                    (Bracket::Star, true) => ("(", ")*"),
                };
                format!("{open} {} {close}", self.choice(definition, inner))
            }
        };
        let sequence = |alternative: &Alternative| match alternative.items.len() {
            0 => self.epsilon.to_owned(),
            _ => alternative.items.iter().map(item).collect::<Vec<_>>().join(self.between),
        };
        alternatives.iter().map(sequence).collect::<Vec<_>>().join(" | ")
    }

    fn print(&self, definition: &Definition) -> String {
        let rules = definition.rules.iter().enumerate();
        rules
            .map(|(index, rule)| {
                (self.rule)(index + 1, &(self.name)(&rule.name), &self.choice(definition, &rule.alternatives))
            })
            .collect()
    }
}

fn reading(text: &str) -> super::Reading {
    read(text, &Directives::default()).unwrap_or_else(|problems| panic!("{text}\n{problems:#?}"))
}

#[track_caller]
pub(super) fn reads_as(text: &str, expected: &str) {
    assert_eq!(PLAIN.print(&reading(text).grammar.definition).trim_end_matches("; "), expected, "\n{text}");
}
