//! Merges alternatives that begin alike, as determinising the rule's automaton does.
//!
//! A state of that automaton is the set of what may still come. Leading brackets and rules are taken apart until any
//! two members begin with the same symbol or with different tokens; those that begin with the same go on together
//! into the next state, which becomes a rule. Parts in which the parser need not guess stay as they were written.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::lookahead::{Depth, Lookahead, Profile};
use super::sequences::{after, plain, rewrite, size, substitute, unfold};
use crate::analysis::faults::Faults;
use crate::analysis::{Sets, Table};
use crate::grammar::{Alternative, Definition, Grammar, Item, NonterminalId, RuleId};

/// Substitution may never come to an end, and then it makes new states until this many are reached.
const MOST_STATES: usize = 150;
/// How many items may be written: for one rule, by the size of the grammar, and for all together.
const BUDGET_PER_PRODUCTION: usize = 600;
const BUDGET: usize = 10_000_000;

pub fn merge(draft: &mut Draft, depth: Depth) {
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
    let mut budget = BUDGET;
    // Substitution copies rules, and is worth that only if conflicts go away. It may take several rules to end one.
    let mut best = (depth != Depth::AsWritten).then(|| (count_conflicts(draft), draft.clone()));
    for rule in candidates {
        let (before, rule_count) = (draft.alternatives(rule).to_vec(), draft.rule_count());
        let granted = (BUDGET_PER_PRODUCTION * grammar.productions().len()).min(budget / 4);
        let mut merger = Merger {
            lookahead: &lookahead,
            frozen: &grammar.definition,
            draft,
            rule,
            states: FxHashMap::default(),
            pending: Vec::new(),
            substituted: Vec::new(),
            shared: None,
            budget: granted,
        };
        let is_done = merger.merge(&before).is_some();
        let reason = merger.reason();
        budget -= granted - merger.budget;
        let is_changed = is_done && draft.alternatives(rule) != before;
        let conflicts =
            best.as_ref().filter(|_| is_changed).map(|(fewest, _)| (count_conflicts(draft), *fewest));
        budget = budget.saturating_sub(conflicts.map_or(0, |_| 50 * grammar.productions().len()));
        if !is_changed || conflicts.is_some_and(|(now, fewest)| now > fewest) {
            draft.set(rule, before);
            draft.truncate(rule_count);
            continue;
        }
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
    let (in_use, mut definition) = (draft.in_use(), draft.definition.clone());
    for (rule, _) in definition.rules.iter_mut().zip(in_use).filter(|(_, used)| !used) {
        rule.alternatives.clear();
    }
    let grammar = Grammar::lower(definition);
    let sets = Sets::of(&grammar);
    let table = Table::new(&grammar, &sets);
    let cells =
        grammar.nonterminals().flat_map(|n| table.conflicting(n).iter().map(move |terminal| (n, terminal)));
    let is_first_first = |&(n, terminal): &_| {
        table.choices(&grammar, &sets, n, terminal).get(1).is_some_and(|second| second.consumes)
    };
    (cells.filter(is_first_first).count(), table.conflict_count())
}

struct Merger<'a> {
    lookahead: &'a Lookahead,
    /// What is substituted comes from here, so that it never holds a state.
    frozen: &'a Definition,
    draft: &'a mut Draft,
    rule: RuleId,
    states: FxHashMap<Vec<Alternative>, RuleId>,
    pending: Vec<(RuleId, Vec<Alternative>)>,
    substituted: Vec<RuleId>,
    /// The first item that alternatives were found to share.
    shared: Option<Item>,
    budget: usize,
}

impl Merger<'_> {
    fn merge(&mut self, alternatives: &[Alternative]) -> Option<()> {
        let opened = self.open(alternatives)?;
        self.states.insert(sorted(&opened), self.rule);
        self.pending.push((self.rule, opened));
        while let Some((state, members)) = self.pending.pop() {
            let merged = by_head(&members)
                .into_iter()
                .map(|group| self.merge_group(&group))
                .collect::<Option<Vec<_>>>()?;
            self.draft.set(state, merged.concat());
        }
        Some(())
    }

    /// Takes leading items apart until none is in the way.
    fn open(&mut self, alternatives: &[Alternative]) -> Option<Vec<Alternative>> {
        let mut members = rewrite(alternatives, &mut self.budget, |_| None)?;
        // A nullable repetition unfolds into itself, and what was taken apart once adds nothing the next time.
        let mut taken_apart = FxHashSet::default();
        while let Some(head) = self.obstacle(&members) {
            members = rewrite(&members, &mut self.budget, |member| match &head {
                _ if member.items.first() != Some(&head) => None,
                _ if !taken_apart.insert(member.clone()) => Some(Vec::new()),
                Item::Rule(rule) => {
                    self.substituted.push(*rule);
                    Some(substitute(&self.frozen.rules[rule.index()].alternatives, member))
                }
                _ => Some(unfold(member)),
            })?;
        }
        Some(members)
    }

    /// The leading item that must be taken apart next.
    fn obstacle(&self, members: &[Alternative]) -> Option<Item> {
        let groups = by_head(members);
        let profiles: Vec<Profile> = groups.iter().map(|group| self.lookahead.of_choice(group)).collect();
        let is_in_the_way = |&(index, head): &(usize, &Item)| {
            let overlaps = |other: usize| other != index && profiles[other].overlaps(&profiles[index]);
            self.clashes(&groups[index], 0, head) || (0..groups.len()).any(overlaps)
        };
        let heads =
            groups.iter().enumerate().filter_map(|(index, group)| Some((index, group[0].items.first()?)));
        let mut heads: Vec<_> = heads.filter(|(_, head)| self.lookahead.rank(head).is_some()).collect();
        heads.sort_by_key(|(_, head)| std::cmp::Reverse(self.lookahead.rank(head)));
        heads.into_iter().find(is_in_the_way).map(|(_, head)| head.clone())
    }

    /// Whether the parser would have to guess in `item`, which all of the group have at `position`, or on leaving it.
    fn clashes(&self, group: &[Alternative], position: usize, item: &Item) -> bool {
        let profile = self.lookahead.of_item(item);
        let can_clash = profile.is_undecided || !profile.goes_on.is_clear();
        can_clash
            && group.iter().any(|member| {
                profile.clashes_with(&self.lookahead.of_sequence(&member.items[position + 1..]))
            })
    }

    /// What the group shares, then a state for the rest.
    fn merge_group(&mut self, group: &[Alternative]) -> Option<Vec<Alternative>> {
        let is_plain = |&(position, item): &(usize, &Item)| {
            position == 0
                || (group.iter().all(|member| member.items.get(position) == Some(item))
                    && !self.clashes(group, position, item))
        };
        let shared = group[0].items.iter().enumerate().take_while(is_plain).count();
        self.budget = self.budget.checked_sub(size(group) * (1 + shared / 8))?;
        if group.iter().all(|member| member.items.len() == shared) {
            return Some(group.to_vec());
        }
        if group.len() > 1 {
            self.shared.get_or_insert_with(|| group[0].items[0].clone());
        }
        let rests: Vec<Alternative> = group.iter().map(|member| after(member, shared)).collect();
        let members = self.open(&rests)?;
        let state = match self.states.get(&sorted(&members)) {
            Some(&known) => known,
            None if self.states.len() >= MOST_STATES => return None,
            None => {
                let state = self.draft.add_rule(self.rule);
                self.states.insert(sorted(&members), state);
                self.pending.insert(0, (state, members));
                state
            }
        };
        Some(vec![plain([&group[0].items[..shared], &[Item::Rule(state)]].concat())])
    }

    fn reason(&self) -> String {
        let name = self.draft.origin_name(self.rule);
        let shared = match &self.shared {
            Some(Item::Terminal(terminal)) => {
                format!("alternatives began with `{}`", self.frozen.terminals[terminal.index()].name)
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

fn sorted(members: &[Alternative]) -> Vec<Alternative> {
    let mut members = members.to_vec();
    members.sort();
    members
}

/// Groups by first item, in order of appearance.
fn by_head(members: &[Alternative]) -> Vec<Vec<Alternative>> {
    let (mut groups, mut places) = (Vec::new(), FxHashMap::default());
    for member in members {
        let place = *places.entry(member.items.first()).or_insert(groups.len());
        groups.resize(groups.len().max(place + 1), Vec::new());
        groups[place].push(member.clone());
    }
    groups
}
