//! A bounded search for a sentence with two trees.
//!
//! Two derivations differ at a conflict. They are expanded side by side, and a symbol that both begin with is removed.
//! If they ever have the same symbols left, both can finish the same sentence.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::examples::Examples;
use super::shortest::Derivation;
use crate::grammar::{ProductionId, Symbol, TerminalId};

/// A stack that grows this much beyond the conflict is unlikely to lead to a short example.
const MOST_GROWTH: usize = 12;

#[derive(Clone, Copy)]
enum Move {
    Expand { side: usize, production: ProductionId },
    Pass(Symbol),
}

struct Attempt {
    stacks: [Vec<Symbol>; 2],
    passed: u32,
    came_by: Option<(usize, Move)>,
}

/// Two leftmost derivations of one sentence, which take `choices` at the conflict. Spends from `allowance`.
pub fn two_derivations(
    examples: &mut Examples,
    choices: [ProductionId; 2],
    terminal: TerminalId,
    allowance: &mut usize,
) -> Option<[Derivation; 2]> {
    let (grammar, sets) = (examples.grammar, examples.sets);
    let approach = examples.approach(grammar[choices[0]].lhs, terminal)?;
    let shortest = &examples.shortest;
    let stacks = choices
        .map(|choice| grammar[choice].rhs.iter().chain(&approach.below).rev().copied().collect::<Vec<_>>());
    let tallest = stacks[0].len().max(stacks[1].len()) + MOST_GROWTH;
    let mut attempts = vec![Attempt { stacks, passed: 0, came_by: None }];
    let mut seen = FxHashSet::default();
    let mut queue = BinaryHeap::from([Reverse((0, 0))]);
    let mut found = loop {
        if attempts.len() >= 6000 {
            return None;
        }
        let Reverse((_, index)) = queue.pop()?;
        let Attempt { stacks, passed, .. } = &attempts[index];
        if stacks[0] == stacks[1] {
            break index;
        }
        let tops = [stacks[0].last().copied(), stacks[1].last().copied()];
        let mut moves: Vec<Move> = match tops {
            [Some(one), Some(other)] if one == other => vec![Move::Pass(one)],
            _ => Vec::new(),
        };
        for (side, top) in tops.into_iter().enumerate() {
            let productions =
                top.and_then(Symbol::nonterminal).into_iter().flat_map(|top| grammar.productions_of(top));
            moves.extend(productions.map(|production| Move::Expand { side, production }));
        }
        let (stacks, passed) = (stacks.clone(), *passed);
        let first = |stack: &[Symbol]| {
            let mut first = sets.first_of_stack(stack);
            if sets.all_nullable(stack) {
                first.insert(grammar.end());
            }
            first
        };
        let firsts = [first(&stacks[0]), first(&stacks[1])];
        for step in moves {
            *allowance = allowance.checked_sub(tallest)?;
            // Most productions cannot begin as the other side does, and that is seen without copying the stacks.
            if let Move::Expand { side, production } = step
                && !examples.table.is_nullable(production)
                && !examples.table.first(production).intersects(&firsts[1 - side])
            {
                continue;
            }
            let (mut stacks, mut passed) = (stacks.clone(), passed);
            match step {
                Move::Pass(symbol) => {
                    stacks.iter_mut().for_each(|stack| _ = stack.pop());
                    passed = passed.saturating_add(shortest.length(symbol));
                }
                Move::Expand { side, production } => {
                    stacks[side].pop();
                    stacks[side].extend(grammar[production].rhs.iter().rev());
                }
            }
            let length = passed.saturating_add(shortest.total(&stacks[0]).max(shortest.total(&stacks[1])));
            let is_useful = length < u32::MAX && stacks.iter().all(|stack| stack.len() <= tallest);
            if is_useful && first(&stacks[0]).intersects(&first(&stacks[1])) && seen.insert(stacks.clone()) {
                queue.push(Reverse((length, attempts.len())));
                attempts.push(Attempt { stacks, passed, came_by: Some((index, step)) });
            }
        }
    };
    let mut moves: Vec<Move> = attempts[found].stacks[0].iter().copied().map(Move::Pass).collect();
    while let Some((before, step)) = attempts[found].came_by {
        moves.push(step);
        found = before;
    }
    let mut derivations = [approach.derivation.clone(), approach.derivation];
    for (side, derivation) in derivations.iter_mut().enumerate() {
        derivation.productions.push(choices[side]);
        for step in moves.iter().rev() {
            match *step {
                Move::Pass(symbol) => shortest.derive(&[symbol], derivation)?,
                Move::Expand { side: its, production } if its == side => {
                    derivation.productions.push(production)
                }
                Move::Expand { .. } => {}
            }
        }
    }
    Some(derivations)
}
