//! Arguments by counting, such as "every word of A has as many a as b".
//!
//! A weighting gives each terminal a small integer, and a word the sum of those. With a = 1 and b = -1, every word of that A has
//! the weight 0, and so no word of b+ can be one of them.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::Cfg;
use crate::grammar::{Symbol, TerminalId};
use crate::sort::Sort;

/// Remainders by this number also give those by 2, 3, 4 and 6.
const MODULUS: u32 = 12;
/// A bound of this size stands for no bound.
const UNBOUNDED: i64 = 1 << 40;
/// By the number of terminals, the greatest weight with which every weighting is tried. With more terminals, only some are.
const GREATEST_WEIGHT: [i64; 5] = [0, 1, 4, 3, 2];
const PAIRED_TERMINALS: usize = 12;

/// A superset of the weights of some words: those within two bounds that have one of some remainders.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sums {
    least: i64,
    greatest: i64,
    /// One bit for each remainder.
    remainders: u32,
}

impl Sums {
    const NONE: Self = Self { least: UNBOUNDED, greatest: -UNBOUNDED, remainders: 0 };

    fn exactly(sum: i64) -> Self {
        Self { least: sum, greatest: sum, remainders: 1 << sum.rem_euclid(MODULUS.into()) }
    }

    fn each_remainder(self) -> impl Iterator<Item = u32> {
        (0..MODULUS).filter(move |remainder| self.remainders >> remainder & 1 == 1)
    }

    fn plus(self, other: Self) -> Self {
        let shifted = self.each_remainder().fold(0, |all, remainder| all | other.remainders << remainder);
        let remainders = (shifted | shifted >> MODULUS) & ((1 << MODULUS) - 1);
        // A huge bound is weakened, so that it can neither overflow nor look like the lack of one.
        let add = |a: i64, b: i64| {
            if a.max(b) == UNBOUNDED { UNBOUNDED } else { (a + b).clamp(-UNBOUNDED / 2, UNBOUNDED) }
        };
        let (least, greatest) = (-add(-self.least, -other.least), add(self.greatest, other.greatest));
        if remainders == 0 { Self::NONE } else { Self { least, greatest, remainders } }
    }

    fn or(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            remainders: self.remainders | other.remainders,
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            least: self.least.max(other.least),
            greatest: self.greatest.min(other.greatest),
            remainders: self.remainders & other.remainders,
        }
    }

    fn is_empty(self) -> bool {
        let mut candidates = (self.least..=self.greatest).take(MODULUS as usize);
        !candidates.any(|sum| self.remainders & Self::exactly(sum).remainders != 0)
    }

    /// What one of the sums minus another can be.
    pub fn differences(self) -> Self {
        let remainders =
            self.each_remainder().fold(0, |all, remainder| all | 1 << ((MODULUS - remainder) % MODULUS));
        self.plus(Self { least: -self.greatest, greatest: -self.least, remainders })
    }
}

/// A terminal that it lacks has the weight 0.
type Weighting = FxHashMap<TerminalId, i64>;

fn sums_of_form(form: &[Symbol], weighting: &Weighting, by_nonterminal: &[Sums]) -> Sums {
    form.iter().fold(Sums::exactly(0), |sums, &symbol| match symbol {
        Symbol::Terminal(terminal) => {
            sums.plus(Sums::exactly(weighting.get(&terminal).copied().unwrap_or(0)))
        }
        Symbol::Nonterminal(nonterminal) => sums.plus(by_nonterminal[nonterminal.index()]),
    })
}

/// By nonterminal. As in Bellman and Ford's algorithm, a bound that still moves after one pass for each rule has no limit.
fn sums_of_rules(cfg: &Cfg, weighting: &Weighting, budget: &mut Budget) -> Result<Vec<Sums>, TooMuchWork> {
    let (mut sums, rule_count) =
        (vec![Sums::NONE; cfg.rules.len()], cfg.rules.iter().filter(|rule| !rule.is_empty()).count());
    for pass in 0.. {
        let before = sums.clone();
        for (lhs, rhs) in cfg.productions() {
            budget.spend(1 + rhs.len())?;
            let old = sums[lhs.index()];
            let mut new = old.or(sums_of_form(rhs, weighting, &sums));
            if pass > rule_count {
                new.least = if new.least < old.least { -UNBOUNDED } else { new.least };
                new.greatest = if new.greatest > old.greatest { UNBOUNDED } else { new.greatest };
            }
            sums[lhs.index()] = new;
        }
        if sums == before {
            break;
        }
    }
    Ok(sums)
}

pub struct Weightings<'a> {
    cfg: &'a Cfg,
    /// The simplest first.
    all: Vec<Weighting>,
    /// For the first of those, the sums of each nonterminal.
    sums: Vec<Vec<Sums>>,
}

impl<'a> Weightings<'a> {
    pub fn of(cfg: &'a Cfg) -> Self {
        let terminals: BTreeSet<TerminalId> =
            cfg.productions().flat_map(|(_, rhs)| rhs).filter_map(|symbol| symbol.terminal()).collect();
        let mut all = vec![Weighting::default()];
        if let Some(&greatest) = GREATEST_WEIGHT.get(terminals.len()) {
            for &terminal in &terminals {
                let extended = |weight| {
                    all.iter().map(move |weighting| {
                        weighting.clone().into_iter().chain([(terminal, weight)]).collect()
                    })
                };
                all = (-greatest..=greatest).flat_map(extended).collect();
            }
            // The negative of a weighting shows nothing new.
            all.truncate(all.len() / 2);
            all.order_by_key(|weighting| weighting.values().map(|weight| weight.abs()).sum::<i64>());
        } else {
            all[0].extend(terminals.iter().map(|&terminal| (terminal, 1)));
            for &terminal in terminals.iter().take(PAIRED_TERMINALS) {
                all.push(Weighting::from_iter([(terminal, 1)]));
                all.extend(
                    terminals
                        .range(..terminal)
                        .map(|&other| Weighting::from_iter([(terminal, 1), (other, -1)])),
                );
            }
        }
        Self { cfg, all, sums: Vec::new() }
    }

    /// Whether under some weighting, no word of `words` has a weight that is `allowed` by the sums of both forms.
    pub fn rule_out(
        &mut self,
        words: &Cfg,
        forms: [&[Symbol]; 2],
        allowed: fn(Sums) -> Sums,
        budget: &mut Budget,
    ) -> Result<bool, TooMuchWork> {
        for (index, weighting) in self.all.iter().enumerate() {
            if index == self.sums.len() {
                self.sums.push(sums_of_rules(self.cfg, weighting, budget)?);
            }
            budget.spend(forms[0].len() + forms[1].len())?;
            let [left, right] = forms.map(|form| allowed(sums_of_form(form, weighting, &self.sums[index])));
            let possible = left.and(right);
            let is_anything = (possible.least, possible.greatest) == (-UNBOUNDED, UNBOUNDED)
                && possible.remainders.count_ones() == MODULUS;
            if !is_anything
                && possible.and(sums_of_rules(words, weighting, budget)?[words.start.index()]).is_empty()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
