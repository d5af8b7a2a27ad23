//! The inputs of a sheet: a sentence whose trace fits on a page, and one with an error that can be recovered from by hand.

use rustc_hash::FxHashSet;
use std::cmp::Reverse;

use super::random::Random;
use crate::analysis::shortest::Shortest;
use crate::engine::{Action, Parser, Run, Stop};
use crate::grammar::{Grammar, ProductionId, Symbol, TerminalId};
use crate::progress::Unwatched;
use crate::scanner::TokenizeMode;
use crate::source::Source;

/// Each trace has about this many steps, so that all sheets are equally long.
const STEPS: usize = 17;
/// Differences below this do not count.
const STEP_TOLERANCE: usize = 3;
const CANDIDATES: usize = 120;
/// A sentence has at most this many more tokens than a shortest one.
const EXTRA_TOKENS: usize = 10;
const MAX_EXPANSIONS: usize = 300;

pub fn run(parser: &Parser, tokens: &[TerminalId]) -> Option<Run> {
    let (language, grammar) = (&parser.language, &parser.language.grammar);
    let names: Vec<&str> =
        tokens.iter().filter(|&&token| token != grammar.end()).map(|&token| grammar.name(token)).collect();
    let input = language.input(Source::new("input", names.join(" ")), TokenizeMode::Words);
    Run::record(parser.clone(), &input, &mut Unwatched).ok()
}

/// A leftmost derivation that chooses among the productions with which the sentence can still be short enough.
fn sentence(grammar: &Grammar, shortest: &Shortest, random: &mut Random) -> Option<Vec<TerminalId>> {
    let (mut stack, mut tokens) = (vec![Symbol::from(grammar.start)], Vec::new());
    let mut spare = 1 + random.below(EXTRA_TOKENS)? as u32;
    for _ in 0..MAX_EXPANSIONS {
        while let Some(Symbol::Terminal(terminal)) = stack.pop_if(|top| top.terminal().is_some()) {
            tokens.push(terminal);
        }
        let Some(Symbol::Nonterminal(top)) = stack.pop() else { return Some(tokens) };
        let cost = |id: ProductionId| shortest.total(&grammar[id].rhs) - shortest.length(top.into());
        let affordable: Vec<_> = grammar.productions_of(top).filter(|&id| cost(id) <= spare).collect();
        let chosen = random.pick(&affordable)?;
        spare -= cost(chosen);
        stack.extend(grammar[chosen].rhs.iter().rev());
    }
    None
}

fn distance(run: &Run) -> usize {
    run.len().abs_diff(STEPS) / STEP_TOLERANCE
}

fn productions_used(run: &Run) -> usize {
    run.actions().iter().filter_map(|action| action.production()).collect::<FxHashSet<_>>().len()
}

/// Chooses a run that accepts, and one that recovers from an error.
pub fn choose(parser: &Parser, random: &mut Random) -> [Option<Run>; 2] {
    let grammar = &parser.language.grammar;
    let shortest = Shortest::of(grammar);
    let sentences: Vec<_> = (0..CANDIDATES).filter_map(|_| sentence(grammar, &shortest, random)).collect();
    let accepted =
        sentences.iter().filter_map(|tokens| run(parser, tokens)).filter(|run| run.outcome.stop.is_none());
    let accepted = accepted.min_by_key(|run| (distance(run), Reverse(productions_used(run))));
    let terminals: Vec<TerminalId> = grammar.input_terminals().collect();
    let damaged = sentences.into_iter().filter_map(|mut tokens| {
        let (at, other) = (random.below(tokens.len())?, random.pick(&terminals)?);
        match random.below(3)? {
            0 => _ = tokens.remove(at),
            1 => tokens.insert(at, other),
            _ => tokens[at] = other,
        }
        run(parser, &tokens)
    });
    let recovered =
        damaged.filter(is_simple_recovery).min_by_key(|run| (distance(run), Reverse(teaching_value(run))));
    [accepted, recovered]
}

/// Whether there is exactly one error, and the parser goes on to the end of the input by the rule that the sheet states.
fn is_simple_recovery(run: &Run) -> bool {
    let starts_again = run.actions().iter().any(|action| matches!(action, Action::Push(..)))
        && run.grammar().error.is_none();
    run.errors.len() == 1 && run.outcome.stop == Some(Stop::Recovered) && !starts_again
}

/// Scores how much a recovery teaches. Reading tokens before and after the error counts most, then skipping and popping.
fn teaching_value(run: &Run) -> usize {
    let (before, after) = run.actions().split_at(run.errors[0].0);
    let reads =
        |steps: &[Action]| steps.iter().any(|action| matches!(action, Action::Match | Action::Shift(_)));
    let skips = after.iter().any(|action| matches!(action, Action::Skip(_)));
    let pops = after.iter().any(|action| matches!(action, Action::Pop(_)));
    2 * (usize::from(reads(before)) + usize::from(reads(after))) + usize::from(skips) + usize::from(pops)
}
