//! A few sentences of a language, found within a budget that keeps every key instant.

use std::sync::Arc;

use crate::analysis::budget::Budget;
use crate::language::{Example, Examples, Language, Model};
use crate::limits;
use crate::scanner::TokenizeMode;
use crate::text::{Line, Role};

/// How many tokens longer than a shortest sentence each random sentence may be.
const EXTRA_TOKENS: [usize; 4] = [6, 12, 20, 32];
const SHORTEST_COUNT: usize = 4;

#[derive(Default)]
pub struct Sentences {
    pub shortest: Vec<Example>,
    pub random: Vec<Example>,
    /// The texts are names of terminals, because the scanner has no text for some token.
    pub are_names: bool,
}

/// The model as a grammar, unless it is too large to analyse between two keys.
pub fn small_grammar(model: &Model) -> Option<Arc<Language>> {
    let size = match model {
        Model::Grammar(language) => language.grammar.productions().len(),
        Model::Automaton { automaton, .. } => automaton.moves.len() * automaton.states.len(),
    };
    (size <= limits::SCREEN_PRODUCTIONS).then(|| model.as_grammar())?
}

impl Sentences {
    pub fn of(model: &Model, tokenize_mode: TokenizeMode) -> Self {
        let Some(language) = small_grammar(model) else { return Self::default() };
        let (mut examples, mut found) = (Examples::new(&language, tokenize_mode), Self::default());
        let Some(least) = examples.shortest_length() else { return found };
        examples.shortest_first(
            0..=usize::MAX,
            &mut Budget::new(limits::SCREEN_LISTING_STEPS),
            &mut |example| {
                found.shortest.push(example);
                found.shortest.len() < SHORTEST_COUNT
            },
        );
        for (extra, seed) in EXTRA_TOKENS.into_iter().zip(1..) {
            examples.random(seed, least + extra / 2..=least + extra, &mut |example| {
                if found.shortest.iter().chain(&found.random).all(|known| known.tokens != example.tokens) {
                    found.random.push(example);
                }
                false
            });
        }
        Self { are_names: examples.speller.tokenize_mode == TokenizeMode::Words, ..found }
    }
}

/// An input on one line of at most `width` columns.
pub fn one_line(text: &str, width: usize) -> Line {
    let start: String = text.trim_matches(' ').chars().take(2 * width).collect();
    if start.is_empty() { Role::Dim.on("(empty)") } else { Line::from(start.replace('\n', "↵")).cut(width) }
}
