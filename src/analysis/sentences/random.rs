//! Random sentences of a chosen size.
//!
//! Choosing productions blindly gives either tiny sentences or endless ones. Here each nonterminal is handed a number of extra
//! tokens, beyond its shortest word. It takes a production that fits, and shares out the rest among that production's symbols.

use fastrand::Rng;

use super::Generator;
use crate::analysis::Derivation;
use crate::grammar::{NonterminalId, ProductionId, Symbol};

/// For each extra token. Past this many productions, as in a cycle, the derivation is finished by the shortest way.
const PRODUCTIONS_PER_TOKEN: usize = 100;
/// The weight of a production that can use all the extra tokens. That of another falls with the number that it leaves over.
const FULL_WEIGHT: u64 = 1 << 20;
/// The largest random weight of a symbol, when extra tokens are shared out.
const LARGEST_SHARE: u64 = 16;

impl Generator<'_> {
    /// A sentence with at most `extra` tokens more than a shortest one, and mostly close to that.
    pub fn random(&self, extra: usize, random: &mut Rng) -> Option<Derivation> {
        let mut derivation = Derivation::default();
        self.derive_at_random(&[self.grammar.start.into()], extra, random, &mut derivation)?;
        Some(derivation)
    }

    pub(super) fn derive_at_random(
        &self,
        symbols: &[Symbol],
        extra: usize,
        random: &mut Rng,
        derivation: &mut Derivation,
    ) -> Option<()> {
        // This refuses symbols without a word, and those whose shortest word is huge.
        let shortest = self.shortest_word(symbols)?.len();
        let most_productions = derivation.productions.len() + PRODUCTIONS_PER_TOKEN * (1 + shortest + extra);
        let mut pending = Vec::new();
        // What one symbol leaves unused goes to the next.
        let mut unused = self.share_out(symbols, None, extra, random, &mut pending);
        while let Some((symbol, share)) = pending.pop() {
            unused += share;
            match symbol {
                Symbol::Terminal(terminal) => derivation.tokens.push(terminal),
                Symbol::Nonterminal(nonterminal) => {
                    let must_end = derivation.productions.len() > most_productions;
                    if must_end || (unused == 0 && self.shortest.length(symbol) == 0) {
                        let mut rest = Derivation::default();
                        self.shortest.derive(&[symbol], &mut rest)?;
                        derivation.productions.extend(rest.productions);
                        derivation.tokens.extend(rest.tokens);
                        continue;
                    }
                    let production = self.choose(nonterminal, unused, random)?;
                    derivation.productions.push(production);
                    let (rhs, rest) = (&self.grammar[production].rhs, unused - self.extra_length(production));
                    unused = self.share_out(rhs, Some(nonterminal), rest, random, &mut pending);
                }
            }
        }
        Some(())
    }

    /// By how many tokens the longest word of a symbol exceeds its shortest.
    fn room(&self, symbol: Symbol) -> usize {
        symbol.nonterminal().map_or(0, |nonterminal| self.rooms[nonterminal.index()])
    }

    fn choose(&self, nonterminal: NonterminalId, extra: usize, random: &mut Rng) -> Option<ProductionId> {
        let (mut chosen, mut sum) = (None, 0);
        for production in self.useful_productions_of(nonterminal) {
            let Some(rest) = extra.checked_sub(self.extra_length(production)) else { continue };
            let left_over = rest.saturating_sub(self.production_rooms[production.index()]) as u64;
            let weight = 1 + FULL_WEIGHT / (1 + left_over * left_over / 4);
            sum += weight;
            if random.u64(..sum) < weight {
                chosen = Some(production);
            }
        }
        chosen
    }

    /// Pushes the symbols, each with its share of `extra`. Gives what is left over.
    fn share_out(
        &self,
        symbols: &[Symbol],
        lhs: Option<NonterminalId>,
        extra: usize,
        random: &mut Rng,
        pending: &mut Vec<(Symbol, usize)>,
    ) -> usize {
        // The rest of a list gets more than one element does, so that programs have many statements and not one huge one.
        let is_list = |symbol: Symbol| {
            symbol.nonterminal().is_some_and(|inner| Some(inner) == lhs || self.grammar[inner].repeats())
        };
        let mut weight = |symbol: Symbol| match self.room(symbol) {
            0 => 0,
            _ if is_list(symbol) => random.u64(1..=LARGEST_SHARE) * (1 + extra.isqrt() as u64 / 3),
            _ => random.u64(1..=LARGEST_SHARE),
        };
        let weights: Vec<u64> = symbols.iter().map(|&symbol| weight(symbol)).collect();
        let (mut left, mut weight_left) = (extra, weights.iter().sum::<u64>());
        for (&symbol, weight) in symbols.iter().zip(weights).rev() {
            let share = (left as u64 * weight).checked_div(weight_left).unwrap_or(0) as usize;
            let share = share.min(self.room(symbol));
            pending.push((symbol, share));
            (left, weight_left) = (left - share, weight_left - weight);
        }
        left
    }
}
