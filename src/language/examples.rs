//! Example inputs of a language: generated tokens, with a text that the language's own scanner reads back as those tokens.

use std::ops::RangeInclusive;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::Language;
use crate::analysis::budget::Budget;
use crate::analysis::cfg::Cfg;
use crate::analysis::sentences::{
    self, ByLength, Edit, Generator, Recogniser, Rejection, Usage, WordSets, Words,
};
use crate::grammar::{ProductionId, TerminalId, TerminalSet};
use crate::scanner::{Layout, TextWriter, TokenizeMode};
use crate::source::{Position, Source};

/// A search for new examples ends after this many tries in a row that give none.
const MAX_FAILURES: usize = 300;
/// Tries with other texts for the same tokens.
const RESPELLINGS: u64 = 3;
/// Random sentences that are tried for a production whose shortest sentence has no text.
const RETRIES: usize = 24;
/// For one near miss.
const EARLEY_STEPS: usize = 5_000_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    pub tokens: Vec<TerminalId>,
    pub text: String,
    /// Only for a near miss.
    pub error: Option<FirstError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FirstError {
    /// What was done to a sentence.
    pub edit: Edit,
    pub rejection: Rejection,
    pub position: Position,
}

/// Why a list of examples has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The caller wanted no more.
    Enough,
    /// There are no more of these lengths.
    Complete,
    /// The search found no more. Where sentences are listed by length, those of this length were too much work.
    GaveUp(Option<usize>),
}

/// Takes each example as it is made, and says whether it wants another.
pub type Receiver<'a> = &'a mut dyn FnMut(Example) -> bool;

/// Writes tokens as text, and checks the result.
pub struct Speller<'a> {
    language: &'a Language,
    pub writer: TextWriter<'a>,
    pub layout: Layout,
    /// With `Words`, the text is terminal names, for `--tokens`.
    pub tokenize_mode: TokenizeMode,
}

impl<'a> Speller<'a> {
    pub fn new(language: &'a Language, tokenize_mode: TokenizeMode) -> Self {
        let writer = TextWriter::new(&language.grammar, &language.lexicon);
        Self { language, writer, layout: Layout::Spaced, tokenize_mode }
    }

    /// `None` if no text was found that is read back as these tokens. For `spellings` and `random`, see [`TextWriter::write`].
    pub fn text(
        &mut self,
        tokens: &[TerminalId],
        spellings: &[Option<&str>],
        mut random: Option<&mut Rng>,
    ) -> Option<String> {
        let tokens = self.without_end_tokens(tokens);
        if self.tokenize_mode == TokenizeMode::Words {
            return Some(self.names(tokens)).filter(|text| self.is_read_as(text, tokens));
        }
        for turn in 0..=RESPELLINGS {
            let mut other = Rng::with_seed(turn);
            let (layout, random) =
                if turn == 0 { (self.layout, random.take()) } else { (Layout::Spaced, Some(&mut other)) };
            let text = self.writer.write(tokens, spellings, layout, random)?;
            let as_file =
                (self.layout == Layout::Program && !text.ends_with('\n')).then(|| format!("{text}\n"));
            if let Some(text) = as_file.into_iter().chain([text]).find(|text| self.is_read_as(text, tokens)) {
                return Some(text);
            }
        }
        None
    }

    /// The tokens as `--tokens` takes them.
    pub fn names(&self, tokens: &[TerminalId]) -> String {
        let names = self.without_end_tokens(tokens).iter().map(|&token| self.language.grammar.name(token));
        names.map(|name| name.replace('\n', r"\n")).collect::<Vec<_>>().join(" ")
    }

    /// The terminal for the end of input has no text: the scanner supplies it.
    fn without_end_tokens<'t>(&self, tokens: &'t [TerminalId]) -> &'t [TerminalId] {
        let grammar = &self.language.grammar;
        let is_end =
            |&&token: &&TerminalId| token == grammar.end() || Some(token) == grammar.definition.end_token;
        &tokens[..tokens.len() - tokens.iter().rev().take_while(is_end).count()]
    }

    fn is_read_as(&self, text: &str, tokens: &[TerminalId]) -> bool {
        self.without_end_tokens(&self.language.input(Source::new("", text), self.tokenize_mode).terminals())
            == tokens
    }
}

pub struct Examples<'a> {
    language: &'a Language,
    pub speller: Speller<'a>,
    generator: Generator<'a>,
    /// The terminals for which the scanner has no text. Examples do without them, unless they are written as names.
    pub textless: TerminalSet,
    /// How many generated inputs were left out, because no text was found for them.
    pub unwritten: usize,
}

impl<'a> Examples<'a> {
    /// If every sentence has a token without a text, the examples are terminal names, whatever `tokenize_mode` says.
    /// An automaton must have been turned into a grammar, by [`Model::as_grammar`](super::Model::as_grammar).
    pub fn new(language: &'a Language, tokenize_mode: TokenizeMode) -> Self {
        let (grammar, mut speller) = (&language.grammar, Speller::new(language, tokenize_mode));
        let end_token = grammar.definition.end_token;
        let used = grammar.set_of(Cfg::of(grammar, |_| true).terminals());
        let needs_text =
            |&terminal: &TerminalId| tokenize_mode == TokenizeMode::Scanner && Some(terminal) != end_token;
        let textless = grammar
            .set_of(used.iter().filter(needs_text).filter(|&terminal| !speller.writer.has_text(terminal)));
        if !textless.is_empty()
            && Cfg::of(grammar, |terminal| !textless.contains(terminal))[grammar.start].is_empty()
        {
            speller.tokenize_mode = TokenizeMode::Words;
        }
        let generator = Generator::new(grammar, &|terminal| match speller.tokenize_mode {
            TokenizeMode::Scanner if textless.contains(terminal) => Usage::Never,
            _ if Some(terminal) == end_token => Usage::Avoided,
            _ => Usage::Free,
        });
        Self { language, speller, generator, textless, unwritten: 0 }
    }

    fn is_allowed(&self, terminal: TerminalId) -> bool {
        self.speller.tokenize_mode == TokenizeMode::Words || !self.textless.contains(terminal)
    }

    fn example(&mut self, tokens: Vec<TerminalId>, random: Option<&mut Rng>) -> Option<Example> {
        let text = self.speller.text(&tokens, &[], random);
        self.unwritten += usize::from(text.is_none());
        Some(Example { text: text?, tokens, error: None })
    }

    /// Whether the language has no sentence.
    pub fn is_empty(&self) -> bool {
        self.generator.useful_productions_of(self.language.grammar.start).next().is_none()
    }

    /// The number of tokens in a shortest sentence. `None` if there is no sentence, or none of a usable size.
    pub fn shortest_length(&self) -> Option<usize> {
        self.generator.shortest_word(&[self.language.grammar.start.into()]).map(|tokens| tokens.len())
    }

    /// All sentences of these lengths, the shortest first, and each once.
    pub fn shortest_first(
        &mut self,
        lengths: RangeInclusive<usize>,
        budget: &mut Budget,
        receive: Receiver,
    ) -> Ending {
        let cfg = Cfg::of_inputs(&self.language.grammar, |terminal| self.is_allowed(terminal));
        let longest = cfg.longest_lengths()[cfg.start.index()];
        let (mut by_length, mut sets, mut failures) = (ByLength::new(&cfg), WordSets::default(), 0);
        for length in *lengths.start()..=longest.min(*lengths.end()) {
            let Ok(sentences) = by_length.sentences(length, &mut sets, budget) else {
                return Ending::GaveUp(Some(length));
            };
            let mut words = Words::of(sentences);
            while let Some(tokens) = words.next(&sets) {
                match self.example(tokens, None).map(&mut *receive) {
                    Some(true) => failures = 0,
                    Some(false) => return Ending::Enough,
                    None if failures == MAX_FAILURES => return Ending::GaveUp(Some(length)),
                    None => failures += 1,
                }
            }
        }
        Ending::Complete
    }

    /// Different random sentences, with sizes spread over these lengths.
    pub fn random(&mut self, seed: u64, lengths: RangeInclusive<usize>, receive: Receiver) -> Ending {
        self.distinct(seed, receive, &mut |examples, random, seen| {
            let tokens = examples.random_tokens(&lengths, random).filter(|tokens| !seen.contains(tokens))?;
            examples.example(tokens, Some(random))
        })
    }

    /// Different inputs that are not in the language. Each is one edit away from one of `sentences`, or if there are none, from
    /// a random sentence.
    pub fn near_misses(
        &mut self,
        seed: u64,
        lengths: RangeInclusive<usize>,
        sentences: &[Example],
        receive: Receiver,
    ) -> Ending {
        let (language, grammar) = (self.language, &self.language.grammar);
        let is_usable = |&terminal: &TerminalId| {
            self.is_allowed(terminal) && Some(terminal) != grammar.definition.end_token
        };
        let terminals: Vec<TerminalId> = grammar.input_terminals().filter(is_usable).collect();
        let mut given = sentences.iter().cycle();
        self.distinct(seed, receive, &mut |examples, random, seen| {
            let sentence = given
                .next()
                .map(|sentence| sentence.tokens.clone())
                .or_else(|| examples.random_tokens(&lengths, random))?;
            let (recogniser, budget) = (Recogniser(language.earley()), &mut Budget::new(EARLEY_STEPS));
            let miss = sentences::near_miss(recogniser, &sentence, &terminals, random, budget).ok()??;
            if seen.contains(&miss.tokens) || !lengths.contains(&miss.tokens.len()) {
                return None;
            }
            let text = examples.speller.text(&miss.tokens, &[], Some(random))?;
            // The scanner may supply an end token that makes a sentence of it after all.
            let input = language.input(Source::new("", text.as_str()), examples.speller.tokenize_mode);
            let scanned = input.stream().collect_all();
            let tokens: Vec<_> = scanned[..scanned.len() - 1].iter().map(|token| token.terminal).collect();
            let rejection = if tokens == miss.tokens {
                miss.rejection
            } else {
                recogniser.rejection(&tokens, budget).ok()??
            };
            let position = input.source.position(scanned[rejection.position].start());
            Some(Example {
                tokens: miss.tokens,
                text,
                error: Some(FirstError { edit: miss.edit, rejection, position }),
            })
        })
    }

    fn random_tokens(&self, lengths: &RangeInclusive<usize>, random: &mut Rng) -> Option<Vec<TerminalId>> {
        let shortest = self.shortest_length()?;
        let (least, most) = (lengths.start().saturating_sub(shortest), lengths.end().checked_sub(shortest)?);
        let extra = random.u64(least.min(most) as u64..=most as u64) as usize;
        self.generator
            .random(extra, random)
            .map(|sentence| sentence.tokens)
            .filter(|tokens| lengths.contains(&tokens.len()))
    }

    fn distinct(&mut self, seed: u64, receive: Receiver, make: &mut MadeBy<'_, 'a>) -> Ending {
        let (mut random, mut seen, mut failures) = (Rng::with_seed(seed), FxHashSet::default(), 0);
        while failures < MAX_FAILURES {
            failures += 1;
            if let Some(example) = make(self, &mut random, &seen) {
                failures = 0;
                seen.insert(example.tokens.clone());
                if !receive(example) {
                    return Ending::Enough;
                }
            }
        }
        Ending::GaveUp(None)
    }

    /// A few sentences that together use every production, and the productions that none of them uses. A sentence is longer than
    /// `length` only where a production has no shorter one.
    pub fn cover(&mut self, length: usize) -> (Vec<Example>, Vec<ProductionId>) {
        let (grammar, speller) = (&self.language.grammar, &mut self.speller);
        let cover =
            self.generator.cover(length, &mut |sentence| speller.text(&sentence.tokens, &[], None).is_some());
        let used: FxHashSet<_> = cover.iter().flat_map(|sentence| &sentence.productions).copied().collect();
        let mut examples: Vec<_> =
            cover.into_iter().filter_map(|sentence| self.example(sentence.tokens, None)).collect();
        examples.dedup();
        (examples, grammar.productions().filter(|production| !used.contains(production)).collect())
    }

    /// A short sentence that uses the production.
    pub fn using(&mut self, production: ProductionId) -> Option<Example> {
        let (generator, mut random) = (&self.generator, Rng::with_seed(0));
        let retries = (0..RETRIES)
            .filter_map(|turn| generator.random_using(production, turn % 4, turn / 4, &mut random));
        generator.using(production).into_iter().chain(retries).find_map(|sentence| {
            let text = self.speller.text(&sentence.tokens, &[], None)?;
            Some(Example { tokens: sentence.tokens, text, error: None })
        })
    }
}

/// Tries to make an example whose tokens are not among those that have been seen.
type MadeBy<'m, 'a> =
    dyn FnMut(&mut Examples<'a>, &mut Rng, &FxHashSet<Vec<TerminalId>>) -> Option<Example> + 'm;
