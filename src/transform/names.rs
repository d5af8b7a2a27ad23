//! Names for the rules that a transformation makes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Alternative, Definition, Item, RuleId, name_of_punctuation};

/// A name this short, such as `E`, is a textbook's, and takes two primes as it would there.
const SHORT_NAME: usize = 2;

/// `E'`, `E''`, `E'''`, and then `E_4'`, since nobody can count more primes.
pub fn primed(name: &str, taken: &FxHashSet<String>) -> String {
    let stem = name.trim_end_matches('\'');
    let candidates = (1..).map(|count| {
        if count <= 3 { format!("{stem}{}", "'".repeat(count)) } else { format!("{stem}_{count}'") }
    });
    candidates.into_iter().find(|candidate| !taken.contains(candidate)).unwrap_or_default()
}

/// A word for a symbol, to be part of a name.
pub fn word_for(definition: &Definition, item: &Item) -> Option<String> {
    let name = match item {
        Item::Rule(rule) => definition.rules[rule.index()].name.trim_end_matches('\''),
        Item::Terminal(terminal) => {
            let terminal = &definition.terminals[terminal.index()];
            terminal.literal().and_then(name_of_punctuation).unwrap_or(terminal.name.trim_matches('"'))
        }
        Item::Bracket(..) => return None,
    };
    let word = name.replace([' ', '-'], "_");
    (word.contains(char::is_alphanumeric) && word.chars().all(|c| c.is_alphanumeric() || c == '_'))
        .then_some(word)
}

/// Names the `new` rules, each of which comes with the name of the rule that it was made for. One new rule gets a prime.
/// Several say what they are for: `stmt_after_if`, `expr_tail`.
pub fn name_new_rules(
    definition: &mut Definition,
    new: &[(RuleId, String)],
    in_use: &[bool],
    taken: &mut FxHashSet<String>,
) {
    let (mut before, mut repeats) = (vec![None; definition.rules.len()], vec![false; definition.rules.len()]);
    let is_new: FxHashSet<RuleId> = new.iter().map(|(rule, _)| *rule).collect();
    for (index, rule) in definition.rules.iter().enumerate().filter(|(index, _)| in_use[*index]) {
        each_sequence(&rule.alternatives, &mut |items| {
            for (at, item) in items.iter().enumerate() {
                let Item::Rule(used) = item else { continue };
                repeats[index] |= used.index() == index;
                if is_new.contains(used) && before[used.index()].is_none() {
                    let named = items[..at]
                        .iter()
                        .rfind(|item| !matches!(item, Item::Rule(rule) if is_new.contains(rule)));
                    before[used.index()] = named.and_then(|item| word_for(definition, item));
                }
            }
        });
    }
    let mut counts = FxHashMap::<&str, usize>::default();
    new.iter().for_each(|(_, origin)| *counts.entry(origin).or_default() += 1);
    for (rule, origin) in new {
        let (stem, with_primes) = (origin.trim_end_matches('\''), primed(origin, taken));
        let most_primes = if stem.chars().count() <= SHORT_NAME { 2 } else { 1 };
        let words = match &before[rule.index()] {
            _ if repeats[rule.index()] => vec!["tail"],
            Some(word) => vec!["after", word],
            None => vec!["rest"],
        };
        let takes_primes =
            counts[origin.as_str()] <= most_primes && with_primes.len() <= stem.len() + most_primes;
        let name = if takes_primes { with_primes } else { numbered(joined(stem, &words), taken) };
        taken.insert(name.clone());
        definition.rules[rule.index()].name = name;
    }
}

/// `name`, or else with the first number from 2 that makes it new.
pub fn numbered(name: String, taken: &FxHashSet<String>) -> String {
    let joint = if name.ends_with(char::is_numeric) { "_" } else { "" };
    let others = (2..).map(|number| format!("{name}{joint}{number}"));
    std::iter::once(name.clone())
        .chain(others)
        .find(|candidate| !taken.contains(candidate))
        .unwrap_or_default()
}

/// In the style of `stem`: `StmtAfterIf`, `if-stmt-tail` or `stmt_after_if`.
fn joined(stem: &str, words: &[&str]) -> String {
    let is_camel_case = stem.contains(char::is_uppercase) && stem.contains(char::is_lowercase);
    let joint = ["_", "-", " "].into_iter().find(|joint| stem.contains(joint)).unwrap_or(if is_camel_case {
        ""
    } else {
        "_"
    });
    let part = |word: &&str| {
        let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
        if joint.is_empty() { first.to_uppercase() + rest } else { format!("{joint}{word}") }
    };
    words.iter().map(part).fold(stem.to_owned(), |name, part| name + &part)
}

fn each_sequence(alternatives: &[Alternative], visit: &mut dyn FnMut(&[Item])) {
    for Alternative { items, .. } in alternatives {
        visit(items);
        for item in items {
            if let Item::Bracket(_, inner, _) = item {
                each_sequence(inner, visit);
            }
        }
    }
}
