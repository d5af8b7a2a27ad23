//! Merges alternatives that begin alike, as determinising the rule's automaton does.
//!
//! A state of that automaton is the set of what may still come. Leading brackets and rules are taken apart until any
//! two members begin with the same symbol or with different tokens; those that begin with the same go on together
//! into the next state, which becomes a rule. Parts in which the parser need not guess stay as they were written.

use std::cmp::Reverse;
use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::lookahead::{Depth, Lookahead};
use super::sequences::{Counted, plain, production_count, rewrite};
use super::suffixes::{ItemId, Rest, Suffixes};
use crate::analysis::faults::Faults;
use crate::analysis::{Sets, Table};
use crate::grammar::{Alternative, Item, NonterminalId, RuleId};

/// Substitution may never come to an end, and then it makes new states until this many are reached.
const MOST_STATES: usize = 150;
/// How many items may be written: for one rule, by the size of the grammar, and for all together.
const BUDGET_PER_PRODUCTION: usize = 600;
const BUDGET: usize = 10_000_000;

/// The table of the result may have up to `most_cells` cells.
pub fn merge(draft: &mut Draft, depth: Depth, most_cells: usize) {
    let grammar = draft.lower();
    let sets = Sets::of(&grammar);
    let table = Table::new(&grammar, &sets);
    let in_use = draft.in_use();
    let is_used = |nonterminal: NonterminalId| in_use[grammar[nonterminal].rule.index()];
    let loops = Faults::of(&grammar, &sets).left_recursion.iter().any(|found| is_used(found.members[0]));
    if table.conflict_count() == 0 || (depth != Depth::AsWritten && loops) {
        return;
    }
    // A rule that goes on with what follows it is fixed where it is used, and those rules have no conflict.
    let is_candidate = |&nonterminal: &NonterminalId| {
        is_used(nonterminal) && (depth == Depth::Everywhere || !table.conflicting(nonterminal).is_empty())
    };
    let mut candidates: Vec<RuleId> =
        grammar.nonterminals().filter(is_candidate).map(|nonterminal| grammar[nonterminal].rule).collect();
    candidates.dedup();
    let lookahead = Lookahead::new(&grammar, &sets, depth);
    let (mut suffixes, mut budget) = (Suffixes::new(&lookahead, &grammar.definition), BUDGET);
    // Substitution copies rules, and is worth that only if conflicts go away. It may take several rules to end one.
    let mut best = (depth != Depth::AsWritten).then(|| (count_conflicts(draft), draft.clone()));
    let mut room = (most_cells / grammar.terminals().len()).saturating_sub(grammar.productions().len());
    for rule in candidates {
        let (before, rule_count) = (draft.alternatives(rule).to_vec(), draft.rule_count());
        let granted = (BUDGET_PER_PRODUCTION * grammar.productions().len()).min(budget / 4);
        suffixes.clear();
        let mut merger = Merger {
            suffixes: &mut suffixes,
            draft,
            rule,
            states: FxHashMap::default(),
            pending: VecDeque::new(),
            substituted: Vec::new(),
            shared: None,
            budget: granted,
        };
        let is_done = merger.merge(&before).is_some();
        let reason = merger.reason();
        budget -= granted - merger.budget;
        let written = draft
            .rules()
            .skip(rule_count)
            .chain([rule])
            .map(|rule| production_count(draft.alternatives(rule)));
        let added = written.sum::<usize>().saturating_sub(before.len());
        let mut is_changed = is_done && draft.alternatives(rule) != before;
        if is_changed && added > room {
            let name = draft.origin_name(rule);
            draft
                .record(format!("{name}: not left-factored, because that would make the grammar too large."));
            is_changed = false;
        }
        let conflicts =
            best.as_ref().filter(|_| is_changed).map(|(fewest, _)| (count_conflicts(draft), *fewest));
        budget = budget.saturating_sub(conflicts.map_or(0, |_| 50 * grammar.productions().len()));
        if !is_changed || conflicts.is_some_and(|(now, fewest)| now > fewest) {
            draft.set(rule, before);
            draft.truncate(rule_count);
            continue;
        }
        room -= added;
        draft.record(reason);
        if let Some((now, _)) = conflicts.filter(|(now, fewest)| now < fewest) {
            best = Some((now, draft.clone()));
        }
    }
    if let Some((_, kept)) = best {
        *draft = kept;
    }
}

/// The cells where two alternatives want to consume the token, then all conflicting cells, in the rules in use.
fn count_conflicts(draft: &Draft) -> (usize, usize) {
    let grammar = draft.lower_rules_in_use();
    let (sets, mut counts) = (Sets::of(&grammar), (0, 0));
    for row in grammar.nonterminals().filter(|&row| grammar.productions_of(row).len() > 1) {
        let [mut consumed, mut consumed_twice, mut predicted, mut predicted_twice] =
            [(); 4].map(|()| grammar.empty_set());
        for rhs in grammar.productions_of(row).map(|id| &grammar[id].rhs) {
            let mut terminals = sets.first_of(rhs);
            consumed_twice.union_with(&consumed.intersection(&terminals));
            consumed.union_with(&terminals);
            if sets.all_nullable(rhs) {
                terminals.union_with(sets.follow(row));
            }
            predicted_twice.union_with(&predicted.intersection(&terminals));
            predicted.union_with(&terminals);
        }
        counts = (counts.0 + consumed_twice.len(), counts.1 + predicted_twice.len());
    }
    counts
}

/// A member as it is, or else the number of its items that stay, and the state that follows them.
type Merged = (Rest, Option<(usize, RuleId)>);

struct Merger<'a, 's> {
    suffixes: &'a mut Suffixes<'s>,
    draft: &'a mut Draft,
    rule: RuleId,
    states: FxHashMap<Vec<Rest>, RuleId>,
    pending: VecDeque<(RuleId, Vec<Rest>)>,
    substituted: Vec<RuleId>,
    /// The first item that alternatives were found to share.
    shared: Option<ItemId>,
    budget: usize,
}

impl Merger<'_, '_> {
    fn merge(&mut self, alternatives: &[Alternative]) -> Option<()> {
        let members: Vec<Rest> =
            alternatives.iter().map(|alternative| self.suffixes.add(alternative)).collect();
        let opened = self.open(&members)?;
        self.states.insert(sorted(&opened), self.rule);
        self.pending.push_back((self.rule, opened));
        let mut finished = Vec::new();
        while let Some((state, members)) = self.pending.pop_front() {
            let mut merged = Vec::new();
            for group in self.by_head(&members).chunk_by(|a, b| a.0 == b.0) {
                merged.extend(self.merge_group(group.iter().map(|&(_, member)| member).collect())?);
            }
            finished.push((state, merged));
        }
        // Most attempts fail, so the alternatives are written out only now.
        for (state, merged) in finished {
            let write = |(member, next): Merged| {
                let whole = self.suffixes.alternative(member);
                next.map(|(shared, next)| plain([&whole.items[..shared], &[Item::Rule(next)]].concat()))
                    .unwrap_or(whole)
            };
            self.draft.set(state, merged.into_iter().map(write).collect());
        }
        Some(())
    }

    /// Takes leading items apart until none is in the way.
    fn open(&mut self, members: &[Rest]) -> Option<Vec<Rest>> {
        let mut members = rewrite(members, &mut self.budget, |_| None)?;
        // A nullable repetition unfolds into itself, and what was taken apart once adds nothing the next time.
        let mut taken_apart = FxHashSet::default();
        while let Some(head) = self.obstacle(&members) {
            if let Item::Rule(rule) = self.suffixes.item(head) {
                self.substituted.push(*rule);
            }
            members = rewrite(&members, &mut self.budget, |&member| {
                (self.suffixes.first(member) == Some(head)).then(|| {
                    if taken_apart.insert(member) {
                        self.suffixes.take_first_apart(member)
                    } else {
                        Vec::new()
                    }
                })
            })?;
        }
        Some(members)
    }

    /// The leading item that must be taken apart next.
    fn obstacle(&self, members: &[Rest]) -> Option<ItemId> {
        let (suffixes, grouped) = (&self.suffixes, self.by_head(members));
        let groups = || grouped.chunk_by(|a, b| a.0 == b.0);
        let rank =
            |group: &[(usize, Rest)]| suffixes.lookahead.rank(suffixes.item(suffixes.first(group[0].1)?));
        groups().find_map(rank)?;
        let is_nullable =
            |group: &[(usize, Rest)]| group.iter().any(|&(_, member)| suffixes.profile(member).nullable);
        let are_two_nullable = groups().filter(|group| is_nullable(group)).count() > 1;
        // The letters that begin one group, and those that begin several.
        let [mut first, mut once, mut twice] = [(); 3].map(|()| FixedBitSet::new());
        for group in groups() {
            first.clear();
            group.iter().for_each(|&(_, member)| first.union_with(&suffixes.profile(member).first));
            if !first.is_disjoint(&once) {
                twice.union_with(&(&first & &once));
            }
            once.union_with(&first);
        }
        let is_in_the_way = |group: &&[(usize, Rest)]| {
            (are_two_nullable && is_nullable(group))
                || group.iter().any(|&(_, member)| {
                    self.clashes(member) || !suffixes.profile(member).first.is_disjoint(&twice)
                })
        };
        let obstacles = groups().filter(|group| rank(group).is_some()).filter(is_in_the_way);
        suffixes.first(obstacles.min_by_key(|group| Reverse(rank(group)))?[0].1)
    }

    /// Whether the parser would have to guess in the first item, or on leaving it.
    fn clashes(&self, member: Rest) -> bool {
        let suffixes = &self.suffixes;
        let rest = suffixes.profile(suffixes.after_first(member));
        suffixes.first(member).is_some_and(|first| suffixes.item_profile(first).clashes_with(rest))
    }

    /// What the group shares, then a state for the rest.
    fn merge_group(&mut self, group: Vec<Rest>) -> Option<Vec<Merged>> {
        let (mut rests, mut shared) = (group.clone(), 0);
        while let Some(first) = self.suffixes.first(rests[0])
            && (shared == 0
                || rests.iter().all(|&rest| self.suffixes.first(rest) == Some(first) && !self.clashes(rest)))
        {
            rests.iter_mut().for_each(|rest| *rest = self.suffixes.after_first(*rest));
            shared += 1;
        }
        self.budget =
            self.budget.checked_sub(group.iter().map(Rest::size).sum::<usize>() * (1 + shared / 8))?;
        if rests.iter().all(|rest| rest.size() == 0) {
            return Some(group.into_iter().map(|member| (member, None)).collect());
        }
        if group.len() > 1 {
            self.shared = self.shared.or(self.suffixes.first(group[0]));
        }
        let members = self.open(&rests)?;
        let key = sorted(&members);
        let state = match self.states.get(&key) {
            Some(&known) => known,
            None if self.states.len() >= MOST_STATES => return None,
            None => {
                let state = self.draft.add_rule(self.rule);
                self.states.insert(key, state);
                self.pending.push_back((state, members));
                state
            }
        };
        Some(vec![(group[0], Some((shared, state)))])
    }

    /// Those with the same first item get the same number and stand together, in order of appearance.
    fn by_head(&self, members: &[Rest]) -> Vec<(usize, Rest)> {
        let mut numbers = FxHashMap::with_capacity_and_hasher(members.len(), Default::default());
        let number = |&member: &Rest| {
            let next = numbers.len();
            (*numbers.entry(self.suffixes.first(member)).or_insert(next), member)
        };
        let mut numbered: Vec<_> = members.iter().map(number).collect();
        numbered.sort_by_key(|&(number, _)| number);
        numbered
    }

    fn reason(&self) -> String {
        let name = self.draft.origin_name(self.rule);
        let shared = match self.shared.map(|id| self.suffixes.item(id)) {
            Some(Item::Terminal(terminal)) => {
                format!("alternatives began with `{}`", self.suffixes.frozen.terminals[terminal.index()].name)
            }
            Some(Item::Rule(rule)) => format!("alternatives began with `{}`", self.draft.origin_name(*rule)),
            _ => "one token could not decide between its parts".to_owned(),
        };
        let mut seen = FxHashSet::from_iter([name]);
        let origins = self.substituted.iter().map(|&rule| self.draft.origin_name(rule));
        let substituted: Vec<&str> = origins.filter(|inner| seen.insert(inner)).collect();
        match substituted[..] {
            [] => format!("{name}: left-factored, because {shared}."),
            _ => {
                format!("{name}: substituted {} and left-factored, because {shared}.", substituted.join(", "))
            }
        }
    }
}

fn sorted(members: &[Rest]) -> Vec<Rest> {
    let mut members = members.to_vec();
    members.sort_unstable();
    members
}

#[test]
fn factoring_stops_at_the_limit_on_size_and_names_the_rule() {
    let language = crate::language::Language::from_text("S -> a b | a c");
    let factored = |most_cells| {
        let mut draft = Draft::new(&language.grammar);
        merge(&mut draft, Depth::AsWritten, most_cells);
        let (grammar, changes) = draft.finish();
        (grammar.productions().len(), changes.join(" ").contains("S: not left-factored"))
    };
    let columns = language.grammar.terminals().len();
    assert_eq!([factored(2 * columns), factored(3 * columns)], [(2, true), (3, false)]);
}
