//! FIRST and FOLLOW of length k, and the tests for LL(k) and strong LL(k), as Aho and Ullman (1972) define them.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};

/// The longest lookahead that a [`Word`] holds.
pub const LONGEST: usize = 8;

/// Up to [`LONGEST`] terminals, sixteen bits each, the first at the top. So words sort as in a dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(u128);

impl Word {
    pub const EMPTY: Self = Self(0);

    fn of(terminal: TerminalId) -> Self {
        Self((terminal.index() as u128 + 1) << 112)
    }

    fn len(self) -> usize {
        LONGEST - self.0.trailing_zeros() as usize / 16
    }

    fn cut(self, length: usize) -> Self {
        Self(self.0 & !u128::MAX.checked_shr(16 * length as u32).unwrap_or(0))
    }

    pub fn terminals(self) -> impl Iterator<Item = TerminalId> {
        (0..self.len()).map(move |at| TerminalId::new(usize::from((self.0 >> (112 - 16 * at)) as u16) - 1))
    }
}

/// A word that is shorter than k is all that is derived; in FOLLOW it ends in `$`.
pub type WordSet = BTreeSet<Word>;

/// The sets have grown past what was allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooManyWords;

pub struct Lookahead<'a> {
    grammar: &'a Grammar,
    k: usize,
    pub first: Vec<WordSet>,
    pub follow: Vec<WordSet>,
    /// How many more words may be made.
    allowance: usize,
}

impl<'a> Lookahead<'a> {
    pub fn of(grammar: &'a Grammar, k: usize, allowance: usize) -> Result<Self, TooManyWords> {
        let none = vec![WordSet::new(); grammar.nonterminals().len()];
        let mut sets = Self { grammar, k, first: none.clone(), follow: none, allowance };
        let size = |sets: &[WordSet]| sets.iter().map(WordSet::len).sum::<usize>();
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, size(&sets.first)) != known {
            // Later rules are mostly what earlier ones are made of.
            for production in (0..grammar.productions().len()).rev().map(ProductionId::new) {
                let words = sets.first_of(&grammar[production].rhs)?;
                sets.first[grammar[production].lhs.index()].extend(words);
            }
        }
        sets.follow[grammar.start.index()].insert(Word::of(grammar.end()));
        known = usize::MAX;
        while std::mem::replace(&mut known, size(&sets.follow)) != known {
            for production in grammar.productions() {
                let after = sets.follow[grammar[production].lhs.index()].clone();
                for (inner, words) in sets.contexts_in(production, after)? {
                    sets.follow[inner.index()].extend(words);
                }
            }
        }
        Ok(sets)
    }

    pub fn first_of(&mut self, symbols: &[Symbol]) -> Result<WordSet, TooManyWords> {
        self.first_before(symbols, &WordSet::from([Word::EMPTY]))
    }

    /// The lookaheads on which a strong LL(k) parser takes a production.
    pub fn predict(&mut self, production: ProductionId) -> Result<WordSet, TooManyWords> {
        let after = self.follow[self.grammar[production].lhs.index()].clone();
        self.first_before(&self.grammar[production].rhs, &after)
    }

    /// Whether k tokens decide among each of these rules' alternatives, wherever the rule stands.
    pub fn is_strong(&mut self, conflicting: &[NonterminalId]) -> Result<bool, TooManyWords> {
        for &nonterminal in conflicting {
            if !self.decides(nonterminal, &self.follow[nonterminal.index()].clone())? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same if the parser also knows where the rule stands, and so what can follow it there.
    pub fn is_ll(&mut self, conflicting: &[NonterminalId]) -> Result<bool, TooManyWords> {
        let mut pending = vec![(self.grammar.start, WordSet::from([Word::of(self.grammar.end())]))];
        let mut seen = FxHashSet::default();
        while let Some((nonterminal, after)) = pending.pop() {
            if conflicting.contains(&nonterminal) && !self.decides(nonterminal, &after)? {
                return Ok(false);
            }
            for production in self.grammar.productions_of(nonterminal) {
                let contexts = self.contexts_in(production, after.clone())?;
                pending.extend(contexts.into_iter().filter(|context| seen.insert(context.clone())));
            }
        }
        Ok(true)
    }

    fn decides(&mut self, nonterminal: NonterminalId, after: &WordSet) -> Result<bool, TooManyWords> {
        let mut taken = WordSet::new();
        for production in self.grammar.productions_of(nonterminal) {
            let words = self.first_before(&self.grammar[production].rhs, after)?;
            if !words.into_iter().all(|word| taken.insert(word)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each nonterminal of a production, with what can follow it there if `after` follows the whole.
    fn contexts_in(
        &mut self,
        production: ProductionId,
        mut after: WordSet,
    ) -> Result<Vec<(NonterminalId, WordSet)>, TooManyWords> {
        let (rhs, mut contexts) = (&self.grammar[production].rhs, Vec::new());
        let leftmost = rhs.iter().position(|symbol| symbol.nonterminal().is_some()).unwrap_or(rhs.len());
        for (at, &symbol) in rhs.iter().enumerate().skip(leftmost).rev() {
            let before = if at > leftmost { self.first_before(&[symbol], &after)? } else { WordSet::new() };
            let old_after = std::mem::replace(&mut after, before);
            self.spend(old_after.len())?;
            contexts.extend(symbol.nonterminal().map(|inner| (inner, old_after)));
        }
        Ok(contexts)
    }

    /// FIRST of the symbols and then a word of `after`.
    fn first_before(&mut self, symbols: &[Symbol], after: &WordSet) -> Result<WordSet, TooManyWords> {
        let (mut full, mut short) = (Vec::new(), vec![Word::EMPTY]);
        for symbol in symbols.iter().map(Some).chain([None]) {
            let single;
            let endings = match symbol {
                Some(Symbol::Nonterminal(nonterminal)) => &self.first[nonterminal.index()],
                Some(&Symbol::Terminal(terminal)) => {
                    single = WordSet::from([Word::of(terminal)]);
                    &single
                }
                None => after,
            };
            let mut longer = Vec::new();
            for length in (0..self.k).filter(|&length| short.iter().any(|word| word.len() == length)) {
                let mut cut: Vec<Word> = endings.iter().map(|ending| ending.cut(self.k - length)).collect();
                cut.dedup();
                let words = short.iter().filter(|word| word.len() == length);
                let work = 1 + endings.len() + words.clone().count() * cut.len();
                self.allowance = self.allowance.checked_sub(work).ok_or(TooManyWords)?;
                longer.extend(
                    words.flat_map(|word| cut.iter().map(move |end| Word(word.0 | end.0 >> (16 * length)))),
                );
            }
            longer.sort_unstable();
            longer.dedup();
            full.extend(longer.extract_if(.., |word| word.len() == self.k));
            short = longer;
        }
        Ok(full.into_iter().chain(short).collect())
    }

    fn spend(&mut self, work: usize) -> Result<(), TooManyWords> {
        self.allowance = self.allowance.checked_sub(work).ok_or(TooManyWords)?;
        Ok(())
    }
}
