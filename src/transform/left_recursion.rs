//! Removes left recursion by Paull's algorithm, on just the rules that take part in it.
//!
//! That algorithm cannot see recursion behind a nullable symbol. Where there is some, each such X is first split
//! into ε and a new rule for the rest of X, and the next round finds the recursion in the open.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::sequences::{after, plain, rewrite, size, substitute, unfold};
use crate::analysis::Sets;
use crate::analysis::faults::{Faults, Loop};
use crate::grammar::{Alternative, Bracket, Item, RuleId};
use crate::source::Span;

const MOST_ROUNDS: usize = 12;
/// Substitution can multiply alternatives without bound. This many items may be written in a round.
const BUDGET: usize = 1_000_000;
/// Nobody can read a grammar that has grown by more items than these, and left factoring would take long on it.
const MOST_GROWTH: usize = 3_000;
const MOST_GROWTH_PER_ITEM: usize = 50;
/// A grammar with more items than this may not grow any more for it.
const LARGE_GRAMMAR: usize = 3_000;
/// A repetition gets a rule of its own if its copies would have more items than this.
const MOST_COPIED: usize = 30;

/// What becomes of `L -> L x | ε`, and of rules that are no longer used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// `L -> x L | ε`; they are left, as they will be dropped.
    Short,
    /// `L -> L'` and `L' -> x L' | ε`; they are rewritten too.
    Textbook,
}

/// Removing left recursion would make the grammar too large. This is the name of the rule that causes it.
pub struct Explodes(pub String);

/// What `A -> A x | y` becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Replacement {
    /// `A -> y A'` and `A' -> x A' | ε`
    RightRecursion,
    /// `A -> y { x }`
    Iteration,
}

pub fn remove(draft: &mut Draft, style: Style, replacement: Replacement) -> Result<(), Explodes> {
    let mut non_empty = FxHashMap::default();
    let largest = draft.size() + MOST_GROWTH + MOST_GROWTH_PER_ITEM * draft.first_size.min(LARGE_GRAMMAR);
    for _ in 0..MOST_ROUNDS {
        let grammar = draft.lower();
        let sets = Sets::of(&grammar);
        let faults = Faults::of(&grammar, &sets);
        let in_use = if style == Style::Short { draft.in_use() } else { vec![true; draft.rule_count()] };
        let rules_of = |found: &Loop| {
            let mut rules: Vec<RuleId> = found.members.iter().map(|&member| grammar[member].rule).collect();
            rules.dedup();
            rules
        };
        let loops: Vec<_> =
            faults.left_recursion.iter().map(rules_of).filter(|rules| in_use[rules[0].index()]).collect();
        let is_unproductive = |rule: &RuleId| !faults.is_productive(grammar.head_of(*rule));
        if loops.is_empty() || is_unproductive(&draft.definition.start) {
            break;
        }
        if loops.iter().flatten().any(is_unproductive) {
            draft.drop_unproductive();
            continue;
        }
        let before = draft.clone();
        let nullable = grammar.rules().iter().map(|&rule| sets.nullable(rule)).collect();
        let has_tokens = grammar.rules().iter().map(|&rule| !sets.first(rule).is_empty()).collect();
        let mut round = Round {
            draft,
            style,
            replacement,
            nullable,
            has_tokens,
            non_empty: &mut non_empty,
            undefined: Vec::new(),
            // Far more work than the largest result needs can only end in a result that is refused.
            budget: if style == Style::Short { BUDGET.min(4 * largest) } else { BUDGET },
        };
        // One step of the textbook's is asked for by name, and is given however long it is.
        let explodes = |members: &&Vec<RuleId>| {
            round.remove_loop(members).is_none() || (style == Style::Short && round.draft.size() > largest)
        };
        if let Some(members) = loops.iter().find(explodes) {
            *draft = before;
            return Err(Explodes(draft.origin_name(members[0]).to_owned()));
        }
    }
    Ok(())
}

struct Round<'a> {
    draft: &'a mut Draft,
    style: Style,
    replacement: Replacement,
    nullable: Vec<bool>,
    /// Whether a rule derives more than ε.
    has_tokens: Vec<bool>,
    /// For a nullable rule, the new rule for all of it but ε.
    non_empty: &'a mut FxHashMap<RuleId, RuleId>,
    /// Those new rules that still lack their alternatives, with the ones to make them from.
    undefined: Vec<(RuleId, Vec<Alternative>)>,
    budget: usize,
}

impl Round<'_> {
    fn remove_loop(&mut self, members: &[RuleId]) -> Option<()> {
        let mut exposed = Vec::new();
        for &member in members {
            let mut budget = self.budget;
            let hides_member = |items: &[Item]| matches!(items, [bracket @ Item::Bracket(..), ..] if self.can_begin_with(bracket, members));
            exposed.push(rewrite(self.draft.alternatives(member), &mut budget, |a| {
                hides_member(&a.items).then(|| unfold(a))
            })?);
            self.budget = budget;
        }
        let is_hidden = |alternative: &Alternative| {
            self.leading(&alternative.items).iter().skip(1).any(|item| self.can_begin_with(item, members))
        };
        if exposed.iter().flatten().any(is_hidden) {
            self.expose_hidden_recursion(members)?;
        } else {
            for (index, alternatives) in exposed.into_iter().enumerate() {
                self.substitute_and_eliminate(&alternatives, members, index)?;
            }
        }
        while let Some((rule, alternatives)) = self.undefined.pop() {
            let alternatives = self.without_epsilon(&alternatives)?;
            self.draft.set(rule, alternatives);
        }
        Some(())
    }

    fn expose_hidden_recursion(&mut self, members: &[RuleId]) -> Option<()> {
        for &member in members {
            let alternatives = if self.nullable[member.index()] {
                let non_empty = self.non_empty_part(member).map(|item| plain(vec![item]));
                non_empty.into_iter().chain([plain(Vec::new())]).collect()
            } else {
                let alternatives = self.draft.alternatives(member).to_vec();
                self.without_epsilon(&alternatives)?
            };
            self.draft.set(member, alternatives);
            let name = self.draft.origin_name(member);
            self.draft.record(format!(
                "{name}: separated ε from the nullable symbols at the start, because they hid left recursion."
            ));
        }
        Some(())
    }

    fn substitute_and_eliminate(
        &mut self,
        alternatives: &[Alternative],
        members: &[RuleId],
        index: usize,
    ) -> Option<()> {
        let (rule, earlier) = (members[index], &members[..index]);
        let name = self.draft.origin_name(rule).to_owned();
        let mut substituted = Vec::new();
        let draft = &*self.draft;
        let alternatives = rewrite(alternatives, &mut self.budget, |alternative| {
            let head = *earlier.iter().find(|&&head| alternative.items.first() == Some(&Item::Rule(head)))?;
            substituted.push(head);
            Some(substitute(draft.alternatives(head), alternative))
        })?;
        for head in substituted {
            let head = self.draft.origin_name(head);
            if head != name {
                self.draft.record(format!(
                    "{name}: substituted {head} at the front, because the left recursion runs through it."
                ));
            }
        }
        let (recursive, bases): (Vec<_>, Vec<_>) =
            alternatives.into_iter().partition(|a| a.items.first() == Some(&Item::Rule(rule)));
        let mut rounds = Vec::new();
        for tail in recursive.iter().map(|alternative| after(alternative, 1)) {
            rounds.extend(if self.is_nullable(&tail.items) {
                self.without_epsilon(&[tail])?
            } else {
                vec![tail]
            });
        }
        if rounds.is_empty() {
            if !recursive.is_empty() {
                self.draft
                    .record(format!("{name}: dropped the cycle, because it added nothing to the language."));
            }
            self.draft.set(rule, bases);
            return Some(());
        }
        if self.replacement == Replacement::Iteration {
            // A bracket would hide the start of this rule from the later ones, into which it is substituted.
            let is_grouped = bases.len() > 1 && index + 1 == members.len();
            let bracket = |kind, inner| plain(vec![Item::Bracket(kind, inner, Span::default())]);
            let bases = if is_grouped { vec![bracket(Bracket::Group, bases)] } else { bases };
            let is_too_long = !is_grouped && members.len() > 1 && bases.len() * size(&rounds) > MOST_COPIED;
            let mut repetition = bracket(Bracket::Star, rounds);
            if is_too_long {
                let tail = self.add_rule(rule);
                self.nullable[tail.index()] = true;
                self.draft.set(tail, vec![std::mem::replace(&mut repetition, plain(vec![Item::Rule(tail)]))]);
            }
            self.draft.set(rule, bases.iter().map(|base| base.then(&repetition)).collect());
            self.draft.record(format!(
                "{name}: turned left recursion into iteration, because a top-down parser would loop on it."
            ));
            return Some(());
        }
        let is_own_tail = self.style == Style::Short && bases == [plain(Vec::new())];
        let tail = if is_own_tail { rule } else { self.add_rule(rule) };
        self.nullable[tail.index()] = true;
        let go_on = |alternative: &Alternative| alternative.then(&plain(vec![Item::Rule(tail)]));
        self.draft.set(rule, bases.iter().map(go_on).collect());
        self.draft.set(tail, rounds.iter().map(go_on).chain([plain(Vec::new())]).collect());
        self.draft.record(format!(
            "{name}: turned left recursion into right recursion, because a top-down parser would loop on it."
        ));
        Some(())
    }

    fn add_rule(&mut self, made_for: RuleId) -> RuleId {
        self.nullable.push(false);
        self.has_tokens.push(true);
        self.draft.add_rule(made_for)
    }

    /// The rule for all that a nullable rule derives but ε, if it derives more.
    fn non_empty_part(&mut self, rule: RuleId) -> Option<Item> {
        if !self.has_tokens[rule.index()] {
            return None;
        }
        if !self.non_empty.contains_key(&rule) {
            let non_empty = self.add_rule(rule);
            self.non_empty.insert(rule, non_empty);
            self.undefined.push((non_empty, self.draft.alternatives(rule).to_vec()));
        }
        Some(Item::Rule(self.non_empty[&rule]))
    }

    /// Alternatives for the same texts but ε, each starting with a symbol that is not nullable.
    fn without_epsilon(&mut self, alternatives: &[Alternative]) -> Option<Vec<Alternative>> {
        let mut budget = self.budget;
        let result = rewrite(alternatives, &mut budget, |alternative| match alternative.items.first() {
            None => Some(Vec::new()),
            Some(Item::Bracket(..)) => Some(unfold(alternative)),
            Some(&Item::Rule(head)) if self.nullable[head.index()] => {
                let rest = after(alternative, 1);
                let non_empty = self.non_empty_part(head).map(|item| plain(vec![item]).then(&rest));
                Some(non_empty.into_iter().chain([rest]).collect())
            }
            Some(_) => None,
        });
        self.budget = budget;
        result
    }

    fn is_nullable(&self, items: &[Item]) -> bool {
        items.iter().all(|item| match item {
            Item::Terminal(_) => false,
            Item::Rule(rule) => self.nullable[rule.index()],
            Item::Bracket(Bracket::Option | Bracket::Star, ..) => true,
            Item::Bracket(_, inner, _) => inner.iter().any(|choice| self.is_nullable(&choice.items)),
        })
    }

    fn leading<'i>(&self, items: &'i [Item]) -> &'i [Item] {
        items
            .iter()
            .position(|item| !self.is_nullable(std::slice::from_ref(item)))
            .map_or(items, |at| &items[..=at])
    }

    fn can_begin_with(&self, item: &Item, members: &[RuleId]) -> bool {
        match item {
            Item::Terminal(_) => false,
            Item::Rule(rule) => members.binary_search(rule).is_ok(),
            Item::Bracket(_, inner, _) => inner
                .iter()
                .flat_map(|choice| self.leading(&choice.items))
                .any(|item| self.can_begin_with(item, members)),
        }
    }
}
