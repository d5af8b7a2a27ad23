//! Looks for a sentence with two parse trees by generating sentences and counting their trees.

use fastrand::Rng;

use super::Derivation;
use super::budget::{Budget, TooMuchWork};
use super::cfg::Cfg;
use super::earley::{self, Tables};
use super::sentences::{ByLength, Generator, Usage, WordSets, Words};
use crate::grammar::{Grammar, ProductionId, TerminalId};

const LONGEST_LISTED: usize = 40;
/// Random sentences have up to this many tokens more than a shortest one.
const MOST_EXTRA_TOKENS: usize = 40;
const RANDOM_SENTENCES: usize = 2_000;

pub enum Search {
    Found(Vec<TerminalId>),
    /// No sentence that is shorter than this has two trees.
    NoneShorterThan(usize),
}

/// Half of the budget goes to all sentences, shortest first. The rest goes to random ones, which reach deeper into a large grammar.
pub fn search(tables: Tables, budget: &mut Budget) -> Search {
    let mut length = 0;
    let found = budget.with_part(budget.left() / 2, |part| among_shortest(tables, &mut length, part));
    match found.or_else(|TooMuchWork| among_random(tables, budget)) {
        Ok(Some(sentence)) => Search::Found(sentence),
        Ok(None) | Err(TooMuchWork) => Search::NoneShorterThan(length),
    }
}

/// `length` is left at the first length that was not searched to its end.
fn among_shortest(
    tables: Tables,
    length: &mut usize,
    budget: &mut Budget,
) -> Result<Option<Vec<TerminalId>>, TooMuchWork> {
    let cfg = Cfg::of(tables.grammar, |_| true).without_end_token(tables.grammar.end());
    let (mut by_length, mut sets) = (ByLength::new(&cfg), WordSets::default());
    while *length <= LONGEST_LISTED {
        let mut words = Words::of(by_length.sentences(*length, &mut sets, budget)?);
        while let Some(word) = words.next(&sets) {
            if earley::has_two_trees(tables, &word, budget)? {
                return Ok(Some(word));
            }
        }
        *length += 1;
    }
    Ok(None)
}

fn among_random(tables: Tables, budget: &mut Budget) -> Result<Option<Vec<TerminalId>>, TooMuchWork> {
    let (generator, mut random) = (generator(tables.grammar), Rng::with_seed(0));
    let for_each_production =
        tables.grammar.productions().filter_map(|production| generator.using(production));
    let others = (0..RANDOM_SENTENCES).filter_map(|n| generator.random(n % MOST_EXTRA_TOKENS, &mut random));
    among(tables, &mut for_each_production.chain(others), budget)
}

/// Tries the sentences in which one of these productions stands inside another, or inside itself.
pub fn among_nested(
    tables: Tables,
    productions: &[ProductionId],
    budget: &mut Budget,
) -> Option<Vec<TerminalId>> {
    budget.spend(productions.len().pow(2) * tables.grammar.productions().len()).ok()?;
    let generator = generator(tables.grammar);
    let pairs = productions.iter().flat_map(|&outer| productions.iter().map(move |&inner| (outer, inner)));
    among(tables, &mut pairs.flat_map(|(outer, inner)| generator.nesting(outer, inner)), budget).ok()?
}

fn generator(grammar: &Grammar) -> Generator<'_> {
    Generator::new(grammar, &|terminal| {
        if Some(terminal) == grammar.error { Usage::Never } else { Usage::Free }
    })
}

fn among(
    tables: Tables,
    sentences: &mut dyn Iterator<Item = Derivation>,
    budget: &mut Budget,
) -> Result<Option<Vec<TerminalId>>, TooMuchWork> {
    for sentence in sentences {
        let word: Vec<_> =
            sentence.tokens.into_iter().take_while(|&token| token != tables.grammar.end()).collect();
        if earley::has_two_trees(tables, &word, budget)? {
            return Ok(Some(word));
        }
    }
    Ok(None)
}
