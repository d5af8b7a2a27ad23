//! A grammar being rewritten, and the record of what was done to it.

use rustc_hash::FxHashSet;

use super::names;
use super::sequences::change_choices;
use crate::analysis::Sets;
use crate::analysis::faults::Faults;
use crate::grammar::{
    Alternative, Bracket, Definition, Grammar, Item, MadeBy, Rule, RuleId, Terminal, TerminalKind,
};
use crate::sort::Sort;
use crate::source::Span;

/// The items of a rule that is put in place of its name, those inside brackets included.
const MOST_INLINED: usize = 15;

#[derive(Clone)]
pub struct Draft {
    /// Without spans, so that equal items compare equal.
    pub definition: Definition,
    /// For each rule, the user's rule that it was made for.
    origins: Vec<RuleId>,
    /// The rules before this one were there when the draft was begun.
    first_new: usize,
    /// Its [`Self::size`] when it was begun.
    pub first_size: usize,
    names: FxHashSet<String>,
    /// The user's rules that nothing led to from the start. They are kept; rules that fall out of use are not.
    already_unused: Vec<RuleId>,
    changes: Vec<String>,
}

impl Draft {
    pub fn new(grammar: &Grammar) -> Self {
        // The number of conflicts is about to change, and so are the places of the actions.
        let mut definition =
            Definition { expected_conflicts: None, semantics: None, ..grammar.definition.clone() };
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
        let is_reached = grammar.reached();
        let origins: Vec<RuleId> = (0..definition.rules.len()).map(RuleId::new).collect();
        let already_unused =
            origins.iter().copied().filter(|&rule| !is_reached[grammar.head_of(rule).index()]).collect();
        let mut names: FxHashSet<String> = definition.rules.iter().map(|rule| rule.name.clone()).collect();
        for terminal in &definition.terminals {
            names.extend(terminal.literal().into_iter().chain([terminal.name.as_str()]).map(String::from));
        }
        let first_size = size_of_rules(&definition);
        Self {
            first_size,
            already_unused,
            names,
            first_new: origins.len(),
            definition,
            origins,
            changes: Vec::new(),
        }
    }

    pub fn lower(&self) -> Grammar {
        Grammar::lower(self.definition.clone())
    }

    /// Only what the sets depend on. It is made often, so the tokens' patterns and names are not copied.
    pub fn lower_rules_in_use(&self) -> Grammar {
        let unnamed = Terminal {
            name: String::new(),
            kind: TerminalKind::Scanned,
            quoted: false,
            also: Vec::new(),
            precedence: None,
        };
        let keep = |(rule, is_used): (&Rule, bool)| {
            if is_used {
                rule.clone()
            } else {
                Rule { name: String::new(), alternatives: Vec::new(), ..*rule }
            }
        };
        Grammar::lower(Definition {
            terminals: vec![unnamed; self.definition.terminals.len()],
            rules: self.definition.rules.iter().zip(self.in_use()).map(keep).collect(),
            start: self.definition.start,
            ..Definition::default()
        })
    }

    /// The number of items in all rules.
    pub fn size(&self) -> usize {
        size_of_rules(&self.definition)
    }

    pub fn rule_count(&self) -> usize {
        self.definition.rules.len()
    }

    pub fn rules(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rule_count()).map(RuleId::new)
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
        self.add_named(made_for, names::primed(self.origin_name(made_for), &self.names))
    }

    /// The same, with a number in place of primes: `E1`, `E2`.
    pub fn add_numbered(&mut self, made_for: RuleId) -> RuleId {
        let stem = self.origin_name(made_for).trim_end_matches('\'');
        let joint = if stem.ends_with(char::is_numeric) { "_" } else { "" };
        let name =
            (1..).map(|number| format!("{stem}{joint}{number}")).find(|name| !self.names.contains(name));
        self.add_named(made_for, name.unwrap_or_default())
    }

    /// The same, with this name, or with a number after it if that is taken.
    pub fn add_called(&mut self, made_for: RuleId, name: String) -> RuleId {
        self.add_named(made_for, names::numbered(name, &self.names))
    }

    fn add_named(&mut self, made_for: RuleId, name: String) -> RuleId {
        let origin = self.origins[made_for.index()];
        self.names.insert(name.clone());
        self.origins.push(origin);
        let rule = Rule { name, span: Span::default(), alternatives: Vec::new(), maker: MadeBy::Fix };
        self.definition.rules.push(rule);
        RuleId::new(self.origins.len() - 1)
    }

    /// Takes back the rules that were added since there were `count`.
    pub fn truncate(&mut self, count: usize) {
        self.definition.rules.drain(count..).for_each(|rule| _ = self.names.remove(&rule.name));
        self.origins.truncate(count);
    }

    pub fn record(&mut self, change: String) {
        // An indented line belongs to the change above it.
        if change.starts_with(' ') || !self.changes.iter().rev().take(100).any(|earlier| *earlier == change) {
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

    /// Takes the rules out that derive nothing, with the alternatives that use them. No sentence is lost by it.
    pub fn drop_unproductive(&mut self) {
        let grammar = self.lower();
        let faults = Faults::of(&grammar, &Sets::of(&grammar));
        let is_unproductive = |rule: RuleId| !faults.is_productive(grammar.head_of(rule));
        for rule in &mut self.definition.rules {
            change_choices(&mut rule.alternatives, &mut |alternatives| {
                alternatives.retain_mut(|Alternative { items, .. }| {
                    items.retain(|item| !matches!(item, Item::Bracket(Bracket::Option | Bracket::Star, inner, _) if inner.is_empty()));
                    !items.iter().any(|item| match item {
                        Item::Rule(used) => is_unproductive(*used),
                        Item::Bracket(_, inner, _) => inner.is_empty(),
                        Item::Terminal(_) => false,
                    })
                });
            });
        }
        self.forget_unused(is_unproductive);
        for rule in (0..self.first_new).map(RuleId::new).filter(|&rule| is_unproductive(rule)) {
            let reason =
                "removed with the alternatives that use it, because it derives no string of terminals";
            self.record(format!("{}: {reason}.", self.name(rule)));
        }
    }

    pub fn forget_unused(&mut self, is_gone: impl Fn(RuleId) -> bool) {
        self.already_unused.retain(|&rule| !is_gone(rule));
    }

    /// The finished grammar, with trivial new rules inlined and unused rules removed.
    pub fn finish(mut self) -> (Grammar, Vec<String>) {
        self.inline_trivial_rules();
        self.rename_new_rules(&self.in_use());
        self.finish_in_use()
    }

    /// Only now is it known which new rules are left, and what each is for.
    pub fn rename_new_rules(&mut self, in_use: &[bool]) {
        self.definition.rules[self.first_new..].iter().for_each(|rule| _ = self.names.remove(&rule.name));
        let new = self.rules().skip(self.first_new).filter(|rule| in_use[rule.index()]);
        let new: Vec<_> = new.map(|rule| (rule, self.origin_name(rule).to_owned())).collect();
        names::name_new_rules(&mut self.definition, &new, in_use, &mut self.names);
    }

    /// The finished grammar, with unused rules removed.
    pub fn finish_in_use(mut self) -> (Grammar, Vec<String>) {
        let in_use = self.in_use();
        let dropped: Vec<&str> = (0..self.first_new)
            .filter(|&index| !in_use[index])
            .map(|index| self.name(RuleId::new(index)))
            .collect();
        if !dropped.is_empty() {
            self.record(format!("Dropped {}, which nothing uses any more.", dropped.join(", ")));
        }
        self.finish_with(&in_use)
    }

    /// The finished grammar as a textbook's step leaves it: only rules without alternatives are removed.
    pub fn finish_whole(self) -> (Grammar, Vec<String>) {
        let is_kept: Vec<bool> =
            self.definition.rules.iter().map(|rule| !rule.alternatives.is_empty()).collect();
        self.finish_with(&is_kept)
    }

    /// Each new rule goes after the one that it was made for, but a new start rule before it.
    fn finish_with(self, is_kept: &[bool]) -> (Grammar, Vec<String>) {
        let mut kept: Vec<RuleId> =
            (0..self.rule_count()).filter(|&index| is_kept[index]).map(RuleId::new).collect();
        kept.order_by_key(|&rule| (self.origins[rule.index()], rule != self.definition.start));
        let mut new_ids = vec![None; self.rule_count()];
        kept.iter().enumerate().for_each(|(index, rule)| new_ids[rule.index()] = Some(RuleId::new(index)));
        let renumber = |rule: RuleId| new_ids[rule.index()].unwrap_or(rule);
        let mut rules = Vec::new();
        for &old in &kept {
            let mut rule = self.definition.rules[old.index()].clone();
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
        let start = renumber(self.definition.start);
        (Grammar::lower(Definition { rules, start, sync, ..self.definition }), self.changes)
    }

    /// A new rule with one short alternative is only a detour.
    fn inline_trivial_rules(&mut self) {
        let is_trivial = |(index, rule): (usize, &Rule)| {
            index >= self.first_new
                && matches!(&rule.alternatives[..], [only] if only.marks == Default::default() && only.items.len() <= 6)
                && super::sequences::size(&rule.alternatives) <= MOST_INLINED
        };
        let trivial: Vec<bool> = self.definition.rules.iter().enumerate().map(is_trivial).collect();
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

fn size_of_rules(definition: &Definition) -> usize {
    definition.rules.iter().map(|rule| super::sequences::size(&rule.alternatives)).sum()
}
