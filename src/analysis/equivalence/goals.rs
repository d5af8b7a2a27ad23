//! The search for a proof by induction, which the proof methods share.
//!
//! A goal holds if all the subgoals of one of its ways hold. A goal may depend on itself, so what is computed is a greatest
//! fixed point: every goal is assumed until it fails. That is sound only if each cycle of goals leads to a shorter word, and
//! each method says why its cycles do.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::analysis::budget::{Budget, TooMuchWork};

pub trait ProofRules {
    type Goal: Copy + Eq + Hash;

    /// The ways to prove a goal, each as its subgoals, and the most promising first.
    fn ways(&mut self, goal: Self::Goal, budget: &mut Budget) -> Result<Vec<Vec<Self::Goal>>, TooMuchWork>;

    /// A quick test that spares the search most false goals. No proof depends on it.
    fn is_plausible(&mut self, _: Self::Goal, _: &mut Budget) -> Result<bool, TooMuchWork> {
        Ok(true)
    }
}

struct Attempt<Goal> {
    /// The ways that have not failed. The last is the current one.
    ways: Vec<Vec<Goal>>,
    /// The latest pass that has visited it.
    pass: usize,
}

/// Depth-first passes over the current ways. A pass in which no goal fails has found a proof.
pub fn prove<Rules: ProofRules>(
    rules: &mut Rules,
    root: Rules::Goal,
    budget: &mut Budget,
) -> Result<bool, TooMuchWork> {
    let mut attempts: FxHashMap<Rules::Goal, Attempt<Rules::Goal>> = FxHashMap::default();
    for pass in 1.. {
        let mut has_failures = false;
        // Each goal with the number of its subgoals that have been visited.
        let mut stack = vec![(root, 0)];
        while let Some((goal, visited)) = stack.pop() {
            budget.spend(2)?;
            let attempt = match attempts.entry(goal) {
                std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
                new => new
                    .or_insert(Attempt { ways: rules.ways(goal, budget)?.into_iter().rev().collect(), pass }),
            };
            attempt.pass = pass;
            let Some(way) = attempts[&goal].ways.last() else {
                has_failures = true;
                continue;
            };
            let mut has_failed = false;
            for &subgoal in if visited == 0 { &way[..] } else { &way[visited - 1..visited] } {
                budget.spend(1)?;
                has_failed = match attempts.get(&subgoal) {
                    Some(known) => known.ways.is_empty(),
                    None => !rules.is_plausible(subgoal, budget)?,
                };
                if has_failed {
                    break;
                }
            }
            if has_failed {
                attempts.entry(goal).and_modify(|attempt| _ = attempt.ways.pop());
                stack.push((goal, 0));
            } else if let Some(&next) = way.get(visited) {
                stack.push((goal, visited + 1));
                if attempts.get(&next).is_none_or(|known| known.pass < pass && !known.ways.is_empty()) {
                    stack.push((next, 0));
                }
            }
        }
        if !has_failures || attempts[&root].ways.is_empty() {
            break;
        }
    }
    Ok(!attempts[&root].ways.is_empty())
}

/// Gives each different value a number, so that goals are small and quick to compare.
pub struct Interner<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    pub fn number(&mut self, value: T) -> usize {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }

    pub fn get(&self, number: usize) -> Option<&T> {
        self.values.get(number)
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }
}

impl<T> std::ops::Index<usize> for Interner<T> {
    type Output = T;

    fn index(&self, number: usize) -> &T {
        &self.values[number]
    }
}
