//! Looks for the dialect with the best score, one feature at a time: a hill climb over the candidates.

use super::attempt::{Attempt, Input};
use super::candidates::candidates;
use super::score::score;
use crate::notation::dialect::{Dialect, DialectOption};
use crate::notation::written::{Branch, RawRule, Term};
use crate::source::Span;

/// Each round tries every candidate once. Two are usual: one that changes things, and one that finds nothing better.
const MOST_ROUNDS: usize = 5;
/// A text of more than twice this size is decided on a sample of it.
const SAMPLE_BYTES: usize = 16 << 10;

pub struct Outcome {
    pub attempt: Attempt,
    pub runners_up: Vec<RunnerUp>,
    /// The first place that would be read differently if the rules had other names.
    pub depends_on_spelling: Option<Span>,
}

/// An option that was rejected, and would have given another grammar.
pub struct RunnerUp {
    pub option: DialectOption,
    /// By how many points it lost.
    pub margin: i32,
    /// Where the two grammars first differ.
    pub place: Span,
    /// In how many rules they differ.
    pub rules: usize,
}

/// The part of a large region that the search looks at: some lines, from the first that has the operator.
pub fn sample<'a>(input: &Input<'a>, dialect: &Dialect) -> Input<'a> {
    let text = &input.region.text;
    if text.len() <= 2 * SAMPLE_BYTES {
        return input.clone();
    }
    let first = dialect.operator.as_ref().and_then(|operator| text.find(operator.as_str())).unwrap_or(0);
    let start = text[..first].rfind("\n\n").map_or(0, |at| at + 1);
    let from = crate::source::boundary_before(text, first + SAMPLE_BYTES);
    let end = text[from..].find('\n').map_or(text.len(), |at| from + at);
    Input { part: start..end, ..input.clone() }
}

/// `is_open` says which options may be tried.
pub fn search(whole: &Input, seed: Dialect, is_open: &dyn Fn(&DialectOption) -> bool) -> Outcome {
    let sample = sample(whole, &seed);
    let mut tried = Vec::new();
    let settled = climb(&sample, Attempt::new(&sample, seed), is_open, &mut tried);
    if sample.part == whole.part {
        return settled;
    }
    // The rest may hold punctuation marks that the sample lacks.
    let is_new = |option: &DialectOption| {
        is_open(option) && !tried.iter().any(|earlier: &DialectOption| earlier.feature() == option.feature())
    };
    let mut outcome = climb(whole, Attempt::new(whole, settled.attempt.dialect), &is_new, &mut Vec::new());
    outcome.runners_up.extend(settled.runners_up);
    outcome
}

fn climb(
    input: &Input,
    mut best: Attempt,
    is_open: &dyn Fn(&DialectOption) -> bool,
    tried: &mut Vec<DialectOption>,
) -> Outcome {
    let mut best_score = None;
    let mut runners_up = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let mut has_changed = false;
        runners_up.clear();
        for option in candidates(input.source, &best).into_iter().filter(is_open) {
            let to_beat = *best_score.get_or_insert_with(|| score(&best));
            let other = Attempt::new(input, best.dialect.with(&option));
            let other_score = score(&other);
            if other_score > to_beat {
                (best, best_score, has_changed) = (other, Some(other_score), true);
            } else {
                runners_up.extend(RunnerUp::of(option.clone(), to_beat - other_score, &best, &other));
            }
            tried.push(option);
        }
        if !has_changed {
            break;
        }
    }
    runners_up.retain(|runner_up| best.dialect.in_place_of(&runner_up.option) != runner_up.option);
    Outcome { attempt: best, runners_up, depends_on_spelling: None }
}

impl RunnerUp {
    /// `None` if both give the same rules.
    pub fn of(option: DialectOption, margin: i32, best: &Attempt, other: &Attempt) -> Option<Self> {
        let places = differences(best, other);
        Some(Self { option, margin, place: *places.iter().min()?, rules: places.len() })
    }
}

/// For each rule that two readings disagree on, the first place where they do.
pub fn differences(best: &Attempt, other: &Attempt) -> Vec<Span> {
    let [chosen, others] = [best, other].map(|attempt| crate::notation::written::index(&attempt.rules));
    let changed = best.rules.iter().filter_map(|rule| match others.get(rule.name.as_str()) {
        Some(&index) => first_difference(rule, &other.rules[index]),
        None => Some(rule.span),
    });
    let added =
        other.rules.iter().filter(|rule| !chosen.contains_key(rule.name.as_str())).map(|rule| rule.span);
    changed.chain(added).collect()
}

/// A right side as a flat series of what it is made of, each with its place.
fn spell<'a>(branches: &'a [Branch], spelling: &mut Vec<(&'a str, Span)>) {
    for branch in branches {
        spelling.push((" |", branch.nodes.first().map_or(branch.span, |first| first.span)));
        for node in &branch.nodes {
            match &node.term {
                Term::Name { text, .. }
                | Term::Literal { text, .. }
                | Term::Class(text)
                | Term::Regex(text)
                | Term::Prose(text) => {
                    spelling.push((text, node.span));
                }
                Term::Bracket(bracket, inner) => {
                    spelling.push(([" (", " [", " {", " +"][*bracket as usize], node.span));
                    spell(inner, spelling);
                    spelling.push((" )", node.span));
                }
                _ => spelling.push((" ?", node.span)),
            }
        }
    }
}

fn first_difference(chosen: &RawRule, other: &RawRule) -> Option<Span> {
    let [chosen, other] = [chosen, other].map(|rule| {
        let mut spelling = Vec::new();
        spell(&rule.branches, &mut spelling);
        spelling
    });
    let at = (0..chosen.len().max(other.len()))
        .find(|&at| chosen.get(at).map(|part| part.0) != other.get(at).map(|part| part.0))?;
    [chosen.get(at), other.get(at)]
        .into_iter()
        .flatten()
        .map(|part| part.1)
        .min_by_key(|span| (span.start, std::cmp::Reverse(span.end)))
}
