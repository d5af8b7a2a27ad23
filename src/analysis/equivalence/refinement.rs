//! Compares how two grammars are written, without looking at names or at order, by partition refinement.
//!
//! At first all nonterminals are in one class. In each round, a nonterminal's new class is the set of its right sides, with each
//! nonterminal replaced by its class. Nonterminals that no round tells apart have the same language.

use fixedbitset::FixedBitSet;

use super::goals::Interner;
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::Cfg;
use crate::grammar::{NonterminalId, ProductionId, Symbol};
use crate::sort::Sort;

/// After this many rounds, a production is too far from any difference to be a suspect.
const SUSPECT_ROUNDS: usize = 6;

/// For each of the two grammars.
struct Classes {
    of_nonterminals: [Vec<usize>; 2],
    of_right_sides: [Vec<usize>; 2],
    count: usize,
}

impl Classes {
    fn new(cfgs: [&Cfg; 2]) -> Self {
        Self {
            of_nonterminals: cfgs.map(|cfg| vec![0; cfg.rules.len()]),
            of_right_sides: Default::default(),
            count: 1,
        }
    }

    fn refined(&self, cfgs: [&Cfg; 2]) -> Self {
        let (mut right_sides, mut rules) = (Interner::default(), Interner::default());
        let (mut of_nonterminals, mut of_right_sides) = <([Vec<usize>; 2], [Vec<usize>; 2])>::default();
        for side in [0, 1] {
            let class = |&symbol: &Symbol| match symbol {
                Symbol::Nonterminal(inner) => {
                    NonterminalId::new(self.of_nonterminals[side][inner.index()]).into()
                }
                terminal => terminal,
            };
            for rule in &cfgs[side].rules {
                let mut classes: Vec<usize> = rule
                    .iter()
                    .map(|rhs| right_sides.number(rhs.iter().map(class).collect::<Vec<_>>()))
                    .collect();
                of_right_sides[side].extend(&classes);
                classes.sort_unstable();
                classes.dedup();
                of_nonterminals[side].push(rules.number(classes));
            }
        }
        Self { of_nonterminals, of_right_sides, count: rules.len() }
    }
}

/// Whether the grammars differ only in names, in order, and in copies of rules.
pub fn have_same_rules(cfgs: [&Cfg; 2], budget: &mut Budget) -> Result<bool, TooMuchWork> {
    let mut classes = Classes::new(cfgs);
    loop {
        budget.spend(cfgs[0].size() + cfgs[1].size())?;
        let refined = classes.refined(cfgs);
        let [first, second] = [0, 1].map(|side| refined.of_nonterminals[side][cfgs[side].start.index()]);
        if first != second || refined.count == classes.count {
            return Ok(first == second);
        }
        classes = refined;
    }
}

/// For each grammar, all its productions, those nearest to a difference first. The sooner the other grammar has nothing in
/// the class of a production, the nearer it is.
pub fn suspects(cfgs: [&Cfg; 2]) -> [Vec<ProductionId>; 2] {
    let mut ranks = cfgs.map(|cfg| vec![usize::MAX; cfg.productions().count()]);
    let mut classes = Classes::new(cfgs);
    for round in 0..SUSPECT_ROUNDS {
        classes = classes.refined(cfgs);
        for side in [0, 1] {
            let [other_right_sides, other_nonterminals] = [&classes.of_right_sides, &classes.of_nonterminals]
                .map(|of| of[1 - side].iter().copied().collect::<FixedBitSet>());
            for (index, (lhs, _)) in cfgs[side].productions().enumerate() {
                let rank = &mut ranks[side][index];
                if !other_right_sides.contains(classes.of_right_sides[side][index]) {
                    *rank = (2 * round).min(*rank);
                } else if !other_nonterminals.contains(classes.of_nonterminals[side][lhs.index()]) {
                    *rank = (2 * round + 1).min(*rank);
                }
            }
        }
    }
    ranks.map(|ranks| {
        let mut productions: Vec<_> = (0..ranks.len()).map(ProductionId::new).collect();
        productions.order_by_key(|production| ranks[production.index()]);
        productions
    })
}
