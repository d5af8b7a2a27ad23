//! Finds the rules that can never match, because an earlier rule matches every text that they match.

use std::collections::VecDeque;
use std::sync::Arc;

use regex_syntax::hir::{Class, Hir, HirKind};
use rustc_hash::FxHashSet;

use super::automaton::{Automaton, Patterns};
use super::lexicon::{Lexicon, Outcome, RuleKind};

/// The most DFA states that are searched for one rule, and the most transitions for all rules together. Past these, nothing is reported.
const MAX_STATES_PER_RULE: usize = 500;
const MAX_TRANSITIONS: usize = 50_000;
/// A byte of each kind that `^`, `$` and `\b` distinguish.
const NEIGHBOURS: [u8; 3] = *b"\na ";

/// A rule that never wins. The numbers are indexes into [`Lexicon::rules`].
#[derive(Clone, Debug)]
pub struct Shadowed {
    pub rule: usize,
    /// The rules that win in its place. There are none if the scanner never enters one of the rule's modes.
    pub winners: Vec<usize>,
    /// A shortest text that the rule matches, and that the first winner takes.
    pub example: String,
}

pub(super) fn find(lexicon: &Lexicon) -> Vec<Shadowed> {
    let modes: Vec<Arc<Patterns>> = match &lexicon.user_scanner {
        Some(scanner) => (0..scanner.modes.len()).map(|mode| scanner.patterns(mode)).collect(),
        None => vec![lexicon.for_text.patterns.clone()],
    };
    let mut automata: Vec<Automaton> = modes.iter().cloned().map(Automaton::new).collect();
    let mut budget = MAX_TRANSITIONS;
    let mut check = |rule: usize| {
        let mut found = Shadowed { rule, winners: Vec::new(), example: String::new() };
        let sample = sample(&lexicon.rules()[rule].hir)?;
        for (automaton, _) in automata.iter_mut().zip(&modes).filter(|(_, mode)| mode.is_active[rule]) {
            // Nearly every rule wins its own sample, which is much quicker to try than the search.
            if wins(automaton, rule, &sample) {
                return None;
            }
            // A search starts again if the automaton has dropped its states meanwhile.
            let generation = automaton.generation;
            search(automaton, lexicon, &mut found, &mut budget).or_else(|| {
                (automaton.generation != generation)
                    .then(|| search(automaton, lexicon, &mut found, &mut budget))?
            })?;
        }
        let is_never_entered = !modes.iter().any(|mode| mode.is_active[rule]);
        (is_never_entered || !found.winners.is_empty()).then_some(found)
    };
    let is_written = |&rule: &usize| {
        !matches!(lexicon.rules()[rule].kind, RuleKind::Name | RuleKind::Space | RuleKind::Unreachable)
    };
    (0..lexicon.rules().len()).filter(is_written).filter_map(&mut check).collect()
}

/// Some short text that a pattern matches, or `None` if it matches nothing.
fn sample(hir: &Hir) -> Option<Vec<u8>> {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(Vec::new()),
        HirKind::Literal(literal) => Some(literal.0.to_vec()),
        HirKind::Class(Class::Bytes(class)) => Some(vec![class.ranges().first()?.start()]),
        HirKind::Class(Class::Unicode(class)) => Some(class.ranges().first()?.start().to_string().into()),
        HirKind::Repetition(repetition) => match sample(&repetition.sub) {
            Some(once) => Some(once.repeat(repetition.min as usize)),
            None => (repetition.min == 0).then(Vec::new),
        },
        HirKind::Capture(capture) => sample(&capture.sub),
        HirKind::Concat(parts) => Some(parts.iter().map(sample).collect::<Option<Vec<_>>>()?.concat()),
        HirKind::Alternation(choices) => choices.iter().find_map(sample),
    }
}

fn wins(automaton: &mut Automaton, rule: usize, text: &[u8]) -> bool {
    let start = automaton.start(text, 0);
    let end = text.iter().try_fold(start, |state, &byte| {
        Some(automaton.transition(state, byte)).filter(|step| step.continues()).map(|step| step.next)
    });
    end.is_some_and(|state| automaton.matches(state, None).first() == Some(&(rule as u16)))
}

/// Searches breadth first through the states from which `found.rule` can match, and notes the rules that win there.
/// Returns `None` if the rule wins somewhere, or if the search is too large.
fn search(
    automaton: &mut Automaton,
    lexicon: &Lexicon,
    found: &mut Shadowed,
    budget: &mut usize,
) -> Option<()> {
    let (rule, generation, bytes) = (found.rule as u16, automaton.generation, automaton.distinct_bytes());
    let is_shared = |rule: u16| matches!(lexicon.rules()[usize::from(rule)].outcome, Outcome::Token(terminal) if lexicon.shared.contains(terminal));
    // An automaton for this rule alone tells cheaply which bytes are worth following.
    let mut alone = automaton.for_pattern(found.rule);
    let generation_alone = alone.generation;
    let starts = NEIGHBOURS.map(|byte| (automaton.start(&[byte], 1), alone.start(&[byte], 1), Vec::new()));
    let (mut pending, mut seen) = (VecDeque::from(starts), FxHashSet::default());
    while let Some((state, state_alone, text)) = pending.pop_front() {
        if !seen.insert(state) {
            continue;
        }

        for next in NEIGHBOURS.map(Some).into_iter().chain([None]) {
            let matches = automaton.matches(state, next);
            let Some(&winner) = matches.first().filter(|_| matches.contains(&rule)) else { continue };
            // The grammar chooses among shared terminals, so none of them shadows another.
            if winner == rule || (is_shared(winner) && is_shared(rule)) {
                return None;
            }
            if found.winners.is_empty() {
                found.example = String::from_utf8_lossy(&text).into_owned();
            }
            found.winners.extend((!found.winners.contains(&winner.into())).then_some(usize::from(winner)));
        }
        for &byte in &bytes {
            let step_alone = alone.transition(state_alone, byte);
            if step_alone.continues() {
                *budget = budget.checked_sub(1).filter(|_| seen.len() <= MAX_STATES_PER_RULE)?;
                pending.push_back((
                    automaton.transition(state, byte).next,
                    step_alone.next,
                    [&text[..], &[byte]].concat(),
                ));
            }
            if automaton.generation != generation || alone.generation != generation_alone {
                return None;
            }
        }
    }
    Some(())
}
