//! The single steps that exercises ask for, each done as the books do it and no further.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::names::word_for;
use super::sequences::{after, change_choices, plain, rewrite};
use crate::analysis::Sets;
use crate::grammar::{Alternative, Bracket, Item, RuleId};
use crate::limits;
use crate::sort::Sort;

/// Items that one step may write.
const BUDGET: usize = 1_000_000;

/// The Dragon Book's Algorithm 4.21: the longest prefix that alternatives share gets a rule for what comes after it.
pub fn factor(draft: &mut Draft) {
    for rule in draft.rules() {
        let mut alternatives = distinct(draft.alternatives(rule).iter().map(without_idle_brackets).collect());
        while let Some(prefix) = longest_shared_prefix(&alternatives) {
            let place =
                alternatives.iter().position(|candidate| candidate.items.starts_with(&prefix)).unwrap_or(0);
            let sharing = alternatives.extract_if(.., |candidate| candidate.items.starts_with(&prefix));
            let mut rests: Vec<Alternative> =
                sharing.map(|candidate| after(&candidate, prefix.len())).collect();
            rests.order_by_key(|rest| rest.items.is_empty());
            let tail = draft.add_rule(rule);
            draft.set(tail, rests);
            alternatives.insert(place, plain([prefix, vec![Item::Rule(tail)]].concat()));
            draft.record(format!("{}: left-factored, because alternatives began alike.", draft.name(rule)));
        }
        draft.set(rule, alternatives);
    }
}

/// Round brackets around a single alternative would hide a prefix.
fn without_idle_brackets(alternative: &Alternative) -> Alternative {
    let opened = alternative.items.iter().flat_map(|item| match item {
        Item::Bracket(Bracket::Group, inner, _) if inner.len() == 1 => without_idle_brackets(&inner[0]).items,
        _ => vec![item.clone()],
    });
    Alternative { items: opened.collect(), ..*alternative }
}

fn longest_shared_prefix(alternatives: &[Alternative]) -> Option<Vec<Item>> {
    let mut sorted: Vec<(&[Item], usize)> =
        alternatives.iter().map(|candidate| &candidate.items[..]).zip(0..).collect();
    sorted.order();
    let shared = sorted.windows(2).map(|pair| {
        let length = pair[0].0.iter().zip(pair[1].0).take_while(|(a, b)| a == b).count();
        (&pair[0].0[..length], pair[0].1.min(pair[1].1))
    });
    let longest = shared.max_by_key(|&(prefix, place)| (prefix.len(), std::cmp::Reverse(place)))?.0;
    (!longest.is_empty()).then(|| longest.to_vec())
}

/// Each production is written with and without each nullable symbol (Hopcroft and Ullman). If ε is a sentence,
/// the start symbol keeps it, and is then used nowhere.
pub fn remove_epsilon(draft: &mut Draft) -> Option<()> {
    name_brackets(draft);
    let grammar = draft.lower();
    let (sets, start) = (Sets::of(&grammar), draft.definition.start);
    let is_nullable = |item: &Item| matches!(item, Item::Rule(rule) if sets.nullable(grammar.head_of(*rule)));
    let is_start_used = grammar.productions().any(|id| grammar[id].rhs.contains(&grammar.start.into()));
    let mut budget = BUDGET;
    for rule in draft.rules() {
        let mut all = Vec::new();
        for alternative in draft.alternatives(rule) {
            let mut variants = vec![Alternative { items: Vec::new(), ..*alternative }];
            for item in alternative.items.iter().rev() {
                let with = variants.iter().map(|rest| plain(vec![item.clone()]).then(rest));
                let without = if is_nullable(item) { &variants[..] } else { &[] };
                variants = distinct(with.chain(without.iter().cloned()).collect());
                budget = budget.checked_sub(variants.len() * variants[0].items.len())?;
            }
            // A renaming of itself that arises so adds nothing.
            variants.retain(|candidate| candidate == alternative || candidate.items != [Item::Rule(rule)]);
            all.extend(variants);
        }
        let keeps_epsilon = rule == start && !is_start_used;
        all.retain(|candidate| keeps_epsilon || !candidate.items.is_empty());
        all.order_by_key(|candidate| candidate.items.is_empty());
        let all = distinct(all);
        if all.len() != draft.alternatives(rule).len()
            || all.iter().any(|candidate| !draft.alternatives(rule).contains(candidate))
        {
            draft.record(format!(
                "{}: removed ε, and wrote each production with and without its nullable symbols.",
                draft.name(rule)
            ));
            draft.set(rule, all);
        }
    }
    if is_start_used && sets.nullable(grammar.start) {
        let new = draft.add_rule(start);
        draft.set(new, vec![plain(vec![Item::Rule(start)]), plain(Vec::new())]);
        draft.definition.start = new;
        draft.record(format!("{} is the new start symbol, because ε is a sentence.", draft.name(new)));
    }
    drop_empty_rules(draft);
    Some(())
}

/// A rule takes the other productions of all that it derives by unit productions alone.
pub fn remove_units(draft: &mut Draft) -> Option<()> {
    name_brackets(draft);
    let (before, mut budget) = (draft.definition.rules.clone(), BUDGET);
    for rule in draft.rules() {
        let written = &before[rule.index()].alternatives;
        let alternatives = rewrite(written, &mut budget, |alternative| match alternative.items[..] {
            [Item::Rule(inner)] => Some(before[inner.index()].alternatives.clone()),
            _ => None,
        });
        if written.iter().any(|candidate| matches!(candidate.items[..], [Item::Rule(_)])) {
            draft.set(rule, alternatives?);
            draft.record(format!("{}: replaced each unit production by what it leads to.", draft.name(rule)));
        }
    }
    drop_empty_rules(draft);
    Some(())
}

/// For Chomsky normal form: each terminal that does not stand alone gets a rule of its own.
pub fn isolate_terminals(draft: &mut Draft) {
    let (last, mut rules) = (RuleId::new(draft.rule_count() - 1), FxHashMap::default());
    for rule in draft.rules() {
        let mut alternatives = draft.alternatives(rule).to_vec();
        let long = alternatives.iter_mut().filter(|alternative| alternative.items.len() > 1);
        for item in long
            .flat_map(|alternative| &mut alternative.items)
            .filter(|item| matches!(item, Item::Terminal(_)))
        {
            *item = Item::Rule(*rules.entry(item.clone()).or_insert_with(|| {
                let new = draft.add_called(
                    last,
                    format!("T_{}", word_for(&draft.definition, item).unwrap_or("symbol".into())),
                );
                draft.set(new, vec![plain(vec![item.clone()])]);
                new
            }));
        }
        draft.set(rule, alternatives);
    }
}

/// For Chomsky normal form: `A -> B C D` becomes `A -> B A1` and `A1 -> C D`. Equal endings share their rule.
pub fn split_long_productions(draft: &mut Draft) -> Option<()> {
    let (mut endings, mut budget) = (FxHashMap::default(), BUDGET);
    for rule in draft.rules() {
        let mut alternatives = draft.alternatives(rule).to_vec();
        for Alternative { items, .. } in &mut alternatives {
            let mut made = Vec::new();
            for from in 1..items.len().saturating_sub(1) {
                budget = budget
                    .checked_sub(items.len() - from)
                    .filter(|_| draft.rule_count() < limits::NONTERMINALS)?;
                made.push(*endings.entry(items[from..].to_vec()).or_insert_with(|| draft.add_numbered(rule)));
            }
            for ending in made.into_iter().rev() {
                draft.set(ending, vec![plain(items.split_off(items.len() - 2))]);
                items.push(Item::Rule(ending));
            }
        }
        draft.set(rule, alternatives);
    }
    Some(())
}

/// A rule without alternatives cannot be written, and nor can those that use it.
fn drop_empty_rules(draft: &mut Draft) {
    let mut is_gone = vec![false; draft.rule_count()];
    while let Some(empty) =
        draft.rules().find(|&rule| !is_gone[rule.index()] && draft.alternatives(rule).is_empty())
    {
        is_gone[empty.index()] = true;
        draft.record(format!("{}: removed, because it has no production left.", draft.name(empty)));
        for rule in &mut draft.definition.rules {
            rule.alternatives.retain(|candidate| !candidate.items.contains(&Item::Rule(empty)));
        }
    }
}

/// Makes a rule of each EBNF bracket, for the steps that are defined on plain productions.
fn name_brackets(draft: &mut Draft) {
    for rule in draft.rules() {
        let mut alternatives = draft.alternatives(rule).to_vec();
        change_choices(&mut alternatives, &mut |alternatives| {
            for item in alternatives.iter_mut().flat_map(|alternative| &mut alternative.items) {
                if let Item::Bracket(bracket, inner, _) = item {
                    *item = Item::Rule(rule_for(draft, rule, *bracket, inner));
                }
            }
        });
        draft.set(rule, alternatives);
    }
}

fn rule_for(draft: &mut Draft, owner: RuleId, bracket: Bracket, inner: &[Alternative]) -> RuleId {
    let rule = draft.add_numbered(owner);
    let again: Vec<Alternative> =
        inner.iter().map(|round| round.then(&plain(vec![Item::Rule(rule)]))).collect();
    let empty = [plain(Vec::new())];
    let parts: [&[Alternative]; 2] = match bracket {
        Bracket::Group => [inner, &[]],
        Bracket::Option => [inner, &empty],
        Bracket::Star => [&again, &empty],
        Bracket::Plus => [&again, inner],
    };
    draft.set(rule, parts.concat());
    draft.record(format!("{}: made rules of its EBNF brackets first.", draft.name(owner)));
    rule
}

fn distinct(mut alternatives: Vec<Alternative>) -> Vec<Alternative> {
    let mut seen = FxHashSet::default();
    alternatives.retain(|candidate| seen.insert(candidate.clone()));
    alternatives
}
