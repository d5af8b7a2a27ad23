//! Cutting and joining alternatives.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::grammar::{Alternative, Bracket, Item};
use crate::source::Span;

pub fn plain(items: Vec<Item>) -> Alternative {
    Alternative { items, ..Alternative::default() }
}

/// What is left of an alternative after its first `count` items. The marks stay with its end.
pub fn after(alternative: &Alternative, count: usize) -> Alternative {
    Alternative { items: alternative.items[count..].to_vec(), ..*alternative }
}

/// The alternative, with each of `choices` in place of its first item.
pub fn substitute(choices: &[Alternative], alternative: &Alternative) -> Vec<Alternative> {
    choices.iter().map(|choice| choice.then(&after(alternative, 1))).collect()
}

/// The alternatives that together mean the same, with the leading bracket taken apart by one round.
pub fn unfold(alternative: &Alternative) -> Vec<Alternative> {
    let Some(Item::Bracket(bracket, inner, _)) = alternative.items.first() else {
        return vec![alternative.clone()];
    };
    let rest = after(alternative, 1);
    let again = match bracket {
        Bracket::Star | Bracket::Plus => {
            plain(vec![Item::Bracket(Bracket::Star, inner.clone(), Span::default())]).then(&rest)
        }
        Bracket::Group | Bracket::Option => rest.clone(),
    };
    let skipped = matches!(bracket, Bracket::Option | Bracket::Star).then_some(rest);
    inner.iter().map(|choice| choice.then(&again)).chain(skipped).collect()
}

/// An alternative, in one of the forms in which it is rewritten.
pub trait Counted: Clone + Eq + Hash {
    /// The number of its items, those inside brackets included.
    fn size(&self) -> usize;
}

impl Counted for Alternative {
    fn size(&self) -> usize {
        size(std::slice::from_ref(self))
    }
}

/// Replaces alternatives, in place and again and again, for as long as `replace` has replacements for them.
/// One that comes up twice is kept once, which also ends the unfolding of a nullable repetition.
pub fn rewrite<A: Counted>(
    alternatives: &[A],
    budget: &mut usize,
    mut replace: impl FnMut(&A) -> Option<Vec<A>>,
) -> Option<Vec<A>> {
    let mut pending: Vec<A> = alternatives.iter().rev().cloned().collect();
    let (mut seen, mut done) = (FxHashSet::default(), Vec::new());
    while let Some(alternative) = pending.pop() {
        *budget = budget.checked_sub(1 + alternative.size())?;
        if seen.insert(alternative.clone()) {
            match replace(&alternative) {
                Some(replacements) => pending.extend(replacements.into_iter().rev()),
                None => done.push(alternative),
            }
        }
    }
    Some(done)
}

/// The number of items, those inside brackets included.
pub fn size(alternatives: &[Alternative]) -> usize {
    let of_item = |item: &Item| if let Item::Bracket(_, inner, _) = item { 1 + size(inner) } else { 1 };
    alternatives.iter().flat_map(|alternative| &alternative.items).map(of_item).sum()
}

/// At least as many as these alternatives have in plain BNF.
pub fn production_count(alternatives: &[Alternative]) -> usize {
    let of_item =
        |item: &Item| if let Item::Bracket(_, inner, _) = item { 2 + production_count(inner) } else { 0 };
    alternatives.len()
        + alternatives.iter().flat_map(|alternative| &alternative.items).map(of_item).sum::<usize>()
}

/// Gives each list of alternatives to `change`, inner ones first.
pub fn change_choices(alternatives: &mut Vec<Alternative>, change: &mut impl FnMut(&mut Vec<Alternative>)) {
    for item in alternatives.iter_mut().flat_map(|alternative| &mut alternative.items) {
        if let Item::Bracket(_, inner, _) = item {
            change_choices(inner, change);
        }
    }
    change(alternatives);
}
