//! A grammar being rewritten, and the record of what was done to it.

use rustc_hash::FxHashSet;

use super::sequences::change_choices;
use crate::analysis::Sets;
use crate::analysis::faults::Faults;
use crate::grammar::{Alternative, Definition, Grammar, Item, Rule, RuleId};
use crate::source::Span;

#[derive(Clone)]
pub struct Draft {
    /// Without spans, so that equal items compare equal.
    pub definition: Definition,
    /// For each rule, the user's rule that it was made for.
    origins: Vec<RuleId>,
    names: FxHashSet<String>,
    /// The user's rules that nothing led to from the start. They are kept; rules that fall out of use are not.
    already_unused: Vec<RuleId>,
    changes: Vec<String>,
}

impl Draft {
    pub fn new(grammar: &Grammar) -> Self {
        let mut definition = grammar.definition.clone();
        for rule in &mut definition.rules {
            change_choices(&mut rule.alternatives, &mut |alternatives| {
                for alternative in alternatives {
                    alternative.span = Span::default();
                    for item in &mut alternative.items {
                        if let Item::Bracket(_, _, span) = item {
                            *span = Span::default();
                        }
                    }
                }
            });
        }
        let faults = Faults::of(grammar, &Sets::of(grammar));
        let origins: Vec<RuleId> = (0..definition.rules.len()).map(RuleId::new).collect();
        let terminal_names = definition
            .terminals
            .iter()
            .flat_map(|terminal| [terminal.literal().unwrap_or(""), &terminal.name]);
        Self {
            already_unused: origins
                .iter()
                .copied()
                .filter(|&rule| !faults.is_reachable(grammar.head_of(rule)))
                .collect(),
            names: definition
                .rules
                .iter()
                .map(|rule| rule.name.as_str())
                .chain(terminal_names)
                .map(String::from)
                .collect(),
            definition,
            origins,
            changes: Vec::new(),
        }
    }

    pub fn lower(&self) -> Grammar {
        Grammar::lower(self.definition.clone())
    }

    pub fn rule_count(&self) -> usize {
        self.definition.rules.len()
    }

    pub fn name(&self, rule: RuleId) -> &str {
        &self.definition.rules[rule.index()].name
    }

    /// The name that the user knows a rule by.
    pub fn origin_name(&self, rule: RuleId) -> &str {
        self.name(self.origins[rule.index()])
    }

    pub fn alternatives(&self, rule: RuleId) -> &[Alternative] {
        &self.definition.rules[rule.index()].alternatives
    }

    pub fn set(&mut self, rule: RuleId, alternatives: Vec<Alternative>) {
        self.definition.rules[rule.index()].alternatives = alternatives;
    }

    /// A rule without alternatives yet. It is named with primes after the one that it is made for.
    pub fn add_rule(&mut self, made_for: RuleId) -> RuleId {
        let origin = self.origins[made_for.index()];
        let name = fresh_name(self.name(origin), &self.names);
        self.names.insert(name.clone());
        self.origins.push(origin);
        self.definition.rules.push(Rule {
            name,
            span: Span::default(),
            alternatives: Vec::new(),
            made_by_fix: true,
        });
        RuleId::new(self.origins.len() - 1)
    }

    /// Takes back the rules that were added since there were `count`.
    pub fn truncate(&mut self, count: usize) {
        self.definition.rules.drain(count..).for_each(|rule| _ = self.names.remove(&rule.name));
        self.origins.truncate(count);
    }

    pub fn record(&mut self, change: String) {
        if !self.changes.iter().rev().take(100).any(|earlier| *earlier == change) {
            self.changes.push(change);
        }
    }

    /// Which rules are still needed.
    pub fn in_use(&self) -> Vec<bool> {
        let mut in_use = vec![false; self.rule_count()];
        let mut pending: Vec<RuleId> = [&[self.definition.start][..], &self.already_unused].concat();
        while let Some(rule) = pending.pop() {
            if !std::mem::replace(&mut in_use[rule.index()], true) {
                mentioned(self.alternatives(rule), &mut pending);
            }
        }
        in_use
    }

    pub fn forget_unused(&mut self, is_gone: impl Fn(RuleId) -> bool) {
        self.already_unused.retain(|&rule| !is_gone(rule));
    }

    pub fn finish(mut self) -> (Grammar, Vec<String>) {
        self.inline_trivial_rules();
        let in_use = self.in_use();
        let all = (0..self.rule_count()).map(RuleId::new);
        let (mut kept, dropped): (Vec<RuleId>, Vec<RuleId>) = all.partition(|rule| in_use[rule.index()]);
        let dropped: Vec<&str> = dropped
            .iter()
            .filter(|&&rule| self.origins[rule.index()] == rule)
            .map(|&rule| self.name(rule))
            .collect();
        if !dropped.is_empty() {
            self.record(format!("Dropped {}, which nothing uses any more.", dropped.join(", ")));
        }
        kept.sort_by_key(|rule| self.origins[rule.index()]);
        let mut new_ids = vec![None; self.rule_count()];
        kept.iter().enumerate().for_each(|(index, rule)| new_ids[rule.index()] = Some(RuleId::new(index)));
        let renumber = |rule: RuleId| new_ids[rule.index()].unwrap_or(rule);

        // Inlining leaves gaps among the primes, so the new rules are named afresh.
        self.definition
            .rules
            .iter()
            .filter(|rule| rule.made_by_fix)
            .for_each(|rule| _ = self.names.remove(&rule.name));
        let mut rules = Vec::new();
        for &old in &kept {
            let mut rule = self.definition.rules[old.index()].clone();
            if rule.made_by_fix {
                rule.name = fresh_name(self.origin_name(old), &self.names);
                self.names.insert(rule.name.clone());
            }
            change_choices(&mut rule.alternatives, &mut |alternatives| {
                for item in alternatives.iter_mut().flat_map(|alternative| &mut alternative.items) {
                    if let Item::Rule(used) = item {
                        *used = renumber(*used);
                    }
                }
            });
            rules.push(rule);
        }
        let sync = self.definition.sync.iter().filter_map(|rule| new_ids[rule.index()]).collect();
        (
            Grammar::lower(Definition {
                rules,
                start: renumber(self.definition.start),
                sync,
                ..self.definition
            }),
            self.changes,
        )
    }

    /// A new rule with one short alternative is only a detour.
    fn inline_trivial_rules(&mut self) {
        let is_trivial = |rule: &Rule| {
            rule.made_by_fix
                && matches!(&rule.alternatives[..], [only] if only.marks == Default::default() && only.items.len() <= 6)
        };
        let trivial: Vec<bool> = self.definition.rules.iter().map(is_trivial).collect();
        let bodies: Vec<Option<Vec<Item>>> = (self.definition.rules.iter().zip(&trivial))
            .map(|(rule, &is_trivial)| {
                let mut used = Vec::new();
                mentioned(&rule.alternatives, &mut used);
                (is_trivial && used.iter().all(|inner| !trivial[inner.index()]))
                    .then(|| rule.alternatives[0].items.clone())
            })
            .collect();
        for rule in &mut self.definition.rules {
            change_choices(&mut rule.alternatives, &mut |alternatives| {
                for Alternative { items, .. } in alternatives {
                    let inline = |item: Item| match item {
                        Item::Rule(used) => bodies[used.index()].clone().unwrap_or(vec![item]),
                        _ => vec![item],
                    };
                    *items = std::mem::take(items).into_iter().flat_map(inline).collect();
                }
            });
        }
    }
}

fn mentioned(alternatives: &[Alternative], found: &mut Vec<RuleId>) {
    for item in alternatives.iter().flat_map(|alternative| &alternative.items) {
        match item {
            Item::Rule(rule) => found.push(*rule),
            Item::Bracket(_, inner, _) => mentioned(inner, found),
            Item::Terminal(_) => {}
        }
    }
}

/// `E'`, `E''`, `E'''`, and then `E_4'`, since nobody can count more primes.
fn fresh_name(name: &str, taken: &FxHashSet<String>) -> String {
    let stem = name.trim_end_matches('\'');
    let candidates = (1..).map(|count| {
        if count <= 3 { format!("{stem}{}", "'".repeat(count)) } else { format!("{stem}_{count}'") }
    });
    candidates.into_iter().find(|candidate| !taken.contains(candidate)).unwrap_or_default()
}
