//! Proves a grammar unambiguous, as Brabrand, Giegerich and Møller (2010) do.
//!
//! A reduced grammar is unambiguous exactly if no two alternatives of a rule derive the same word, and no word of a right side
//! can be divided among its symbols in two ways. Both questions are asked of regular supersets of the languages. The words that
//! those leave in doubt may still be ruled out by counting their tokens.

mod regular;
mod weights;

use super::budget::{Budget, TooMuchWork};
use super::cfg::Cfg;
use crate::grammar::Symbol;
pub(super) use regular::Approximations;
use weights::{Sums, Weightings};

/// How many levels of recursion are written out before a language is approximated. More are tried only if fewer do not suffice.
const UNFOLDINGS: [usize; 3] = [0, 1, 2];

/// `false` means only that no proof was found. `cfg` must be reduced.
pub fn proves_unambiguous(cfg: &Cfg, budget: &mut Budget) -> Result<bool, TooMuchWork> {
    let mut prover =
        Prover { approximations: Approximations::of(cfg), weightings: Weightings::of(cfg), budget };
    for right_sides in &cfg.rules {
        for (index, rhs) in right_sides.iter().enumerate() {
            for other in &right_sides[..index] {
                if !prover.are_disjoint(rhs, other)? {
                    return Ok(false);
                }
            }
            if !prover.has_one_division(rhs)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

struct Prover<'a> {
    approximations: Approximations<'a>,
    weightings: Weightings<'a>,
    budget: &'a mut Budget,
}

impl Prover<'_> {
    fn are_disjoint(&mut self, first: &[Symbol], second: &[Symbol]) -> Result<bool, TooMuchWork> {
        self.rules_out([first, second], regular::intersection, |sums| sums)
    }

    /// Two divisions would differ at a first boundary and at a last one, so it is enough to rule out either.
    fn has_one_division(&mut self, rhs: &[Symbol]) -> Result<bool, TooMuchWork> {
        let from_left: Vec<_> = (1..rhs.len()).map(|at| [&rhs[at - 1..at], &rhs[at..]]).collect();
        let from_right: Vec<_> = (1..rhs.len()).map(|at| [&rhs[..at], &rhs[at..=at]]).collect();
        Ok(self.have_no_overlap(&from_left)? || self.have_no_overlap(&from_right)?)
    }

    /// An overlap of two neighbours is a word a, not ε, for which the left one derives x and xa, and the right one ay and y.
    fn have_no_overlap(&mut self, neighbours: &[[&[Symbol]; 2]]) -> Result<bool, TooMuchWork> {
        for &pair in neighbours {
            let has_fixed_length =
                pair.iter().any(|symbols| symbols.iter().all(|symbol| symbol.terminal().is_some()));
            if !has_fixed_length && !self.rules_out(pair, regular::overlap, Sums::differences)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether none of the words is possible that `doubtful` finds in the approximations of two forms. `allowed` turns the
    /// weights of a form's words into the weights that such a word can have.
    fn rules_out(
        &mut self,
        forms: [&[Symbol]; 2],
        doubtful: regular::Operation,
        allowed: fn(Sums) -> Sums,
    ) -> Result<bool, TooMuchWork> {
        for depth in UNFOLDINGS {
            let left = self.approximations.dfa(forms[0], depth, self.budget)?;
            let right = self.approximations.dfa(forms[1], depth, self.budget)?;
            let words = doubtful(&left, &right, self.budget)?;
            if words[words.start].is_empty()
                || self.weightings.rule_out(&words, forms, allowed, self.budget)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
