//! A small set of sentences that together use every production, after Purdom (1972): go to a production that is still unused,
//! and take other unused ones wherever the derivation has the choice.

use std::cmp::Reverse;

use fastrand::Rng;

use super::Generator;
use crate::analysis::Derivation;
use crate::grammar::{ProductionId, Symbol};
use crate::sort::Sort;

/// Random sentences that are tried for a production whose first ones are refused.
const RETRIES: usize = 24;

impl Generator<'_> {
    /// A sentence takes further productions only while it stays within `length` tokens. `accept` may refuse a sentence.
    pub fn cover(&self, length: usize, accept: &mut dyn FnMut(&Derivation) -> bool) -> Vec<Derivation> {
        let mut uses = vec![0_usize; self.grammar.productions().len()];
        let mut cover: Vec<Derivation> = Vec::new();
        let mut random = Rng::with_seed(0);
        for production in self.grammar.productions() {
            if uses[production.index()] > 0 {
                continue;
            }
            let Some(shortest) = self.using(production) else { continue };
            let greedy = self.greedy(production, length.saturating_sub(shortest.tokens.len()), &uses);
            let retries = (0..RETRIES)
                .filter_map(|turn| self.random_using(production, turn % 4, turn / 4, &mut random));
            if let Some(found) =
                greedy.into_iter().chain([shortest]).chain(retries).find(|found| accept(found))
            {
                found.productions.iter().for_each(|used| uses[used.index()] += 1);
                cover.push(found);
            }
        }
        // Later sentences may have made an earlier one needless.
        cover.retain(|sentence| {
            sentence.productions.iter().for_each(|used| uses[used.index()] -= 1);
            let is_needed = sentence.productions.iter().any(|used| uses[used.index()] == 0);
            sentence.productions.iter().for_each(|used| uses[used.index()] += usize::from(is_needed));
            is_needed
        });
        cover.order_by(|a, b| (a.tokens.len(), &a.tokens).cmp(&(b.tokens.len(), &b.tokens)));
        cover
    }

    fn greedy(&self, production: ProductionId, mut extra: usize, uses: &[usize]) -> Option<Derivation> {
        let path = self.path_to(self.grammar[production].lhs);
        let mut is_used: Vec<bool> = uses.iter().map(|&count| count > 0).collect();
        for on_path in path.iter().map(|&(outer, _)| outer).chain([production]) {
            is_used[on_path.index()] = true;
        }
        self.along(&path, production, &mut |symbols, derivation| {
            let mut pending: Vec<Symbol> = symbols.iter().rev().copied().collect();
            while let Some(symbol) = pending.pop() {
                let Symbol::Nonterminal(nonterminal) = symbol else {
                    derivation.tokens.extend(symbol.terminal());
                    continue;
                };
                let fitting =
                    || self.useful_productions_of(nonterminal).filter(|&id| self.extra_length(id) <= extra);
                let inner =
                    |id: ProductionId| self.grammar[id].rhs.iter().filter_map(|symbol| symbol.nonterminal());
                let unused =
                    fitting().filter(|id| !is_used[id.index()]).min_by_key(|&id| Reverse(inner(id).count()));
                // A production that is taken again must cost a token, or a cycle would never end.
                let leads_to_unused = |&id: &ProductionId| {
                    let room = extra - self.extra_length(id);
                    let mut below = inner(id)
                        .filter(|&used| used != nonterminal && !pending.contains(&used.into()))
                        .flat_map(|used| self.useful_productions_of(used));
                    room < extra
                        && below.any(|next| !is_used[next.index()] && self.extra_length(next) <= room)
                };
                let chosen = unused.or_else(|| fitting().find(leads_to_unused));
                let chosen = chosen.or(self.shortest.production(nonterminal))?;
                is_used[chosen.index()] = true;
                extra -= self.extra_length(chosen);
                derivation.productions.push(chosen);
                pending.extend(self.grammar[chosen].rhs.iter().rev());
            }
            Some(())
        })
    }
}
