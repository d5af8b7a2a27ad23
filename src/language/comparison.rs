//! Compares the languages of two grammars that each have their own terminals and scanner.
//!
//! `analysis::equivalence` works on letters. Here a sentence that it finds is written as text, and counts as a counterexample only
//! if the other grammar really rejects that text.

use super::Language;
use super::alphabet::{Alphabet, Matching, TerminalReport};
use super::examples::Speller;
use crate::analysis::budget::Budget;
use crate::analysis::cfg::Cfg;
use crate::analysis::equivalence::{self, Inclusion, Method};
use crate::analysis::sentences::{Recogniser, Rejection};
use crate::grammar::{TerminalId, TerminalSet};
use crate::limits;
use crate::scanner::{Input, Token, TokenizeMode};
use crate::source::Source;

/// A counterexample without a text is taken only after this many have been skipped in the hope of a better one.
const MAX_TEXTLESS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equivalence {
    /// It is proved.
    Equivalent,
    Different,
    Undecided,
}

/// The first grammar is side 0, and the second is side 1.
#[derive(Clone, Debug)]
pub struct LanguageComparison {
    /// By side, a sentence that only it has.
    pub counterexamples: [Option<Counterexample>; 2],
    /// By side, the proof that the other side has all its sentences.
    pub proofs: [Option<Method>; 2],
    /// The languages have the same sentences of up to this many tokens.
    pub same_up_to: Option<usize>,
    pub terminals: TerminalReport,
    /// Whether both grammars accept the text of some sentence, but not as the same tokens.
    pub tokens_differ: bool,
}

#[derive(Clone, Debug)]
pub struct Counterexample {
    /// The side that has it.
    pub side: usize,
    /// The terminals of that side.
    pub tokens: Vec<TerminalId>,
    pub text: String,
    /// With `Words`, the text is names of terminals.
    pub tokenize_mode: TokenizeMode,
    /// Whether it is known that this side has no shorter one.
    pub is_shortest: bool,
    pub stop: Stop,
}

/// Where the other grammar rejects a counterexample.
#[derive(Clone, Debug)]
pub struct Stop {
    /// The counterexample's text, or where that is not scanned as the same tokens, their names in the other grammar.
    pub input: Input,
    pub token: Token,
    pub expected: TerminalSet,
}

impl LanguageComparison {
    /// The steps that `llstep equiv` allows for two grammars. A million steps take about 30 ms.
    pub fn usual_steps(languages: [&Language; 2]) -> usize {
        let productions: usize = languages.iter().map(|language| language.grammar.productions().len()).sum();
        (limits::COMPARISON_STEPS + productions * limits::COMPARISON_STEPS_PER_PRODUCTION)
            .min(limits::MAX_COMPARISON_STEPS)
    }

    /// Takes about `steps` steps at most. With `Words`, terminals of one name are the same, whatever they match. An automaton must
    /// have been turned into a grammar, by [`Language::as_grammar`].
    pub fn of(languages: [&Language; 2], tokenize_mode: TokenizeMode, steps: usize) -> Self {
        let matching = if tokenize_mode == TokenizeMode::Words { Matching::ByName } else { Matching::Usual };
        let comparison = Self::with_matching(languages, tokenize_mode, matching, steps);
        if comparison.tokens_differ && comparison.verdict() == Equivalence::Undecided {
            let finer = Self::with_matching(languages, tokenize_mode, Matching::Fine, steps / 2);
            if finer.verdict() != Equivalence::Undecided {
                return finer;
            }
        }
        comparison
    }

    fn with_matching(
        languages: [&Language; 2],
        tokenize_mode: TokenizeMode,
        matching: Matching,
        steps: usize,
    ) -> Self {
        let cfgs = languages.map(|language| Cfg::of_inputs(&language.grammar, |_| true));
        let mut spellers = languages.map(|language| Speller::new(language, tokenize_mode));
        let writers = spellers.each_mut().map(|speller| &mut speller.writer);
        let alphabet = Alphabet::new(languages, cfgs.each_ref(), writers, matching);
        let cfgs = [0, 1].map(|side| alphabet.translate(side, cfgs[side].clone()));
        let mut judge = Judge {
            languages,
            spellers,
            alphabet: &alphabet,
            found: [None, None],
            textless: [0; 2],
            tokens_differ: false,
        };
        let mut confirm = |side: usize, sentence: &[TerminalId]| judge.confirm(side, sentence);
        let outcome = equivalence::compare(cfgs.each_ref(), alphabet.letters.len(), &mut confirm, steps);
        let Judge { found: mut counterexamples, tokens_differ, .. } = judge;
        for (counterexample, inclusion) in counterexamples.iter_mut().zip(&outcome.inclusions) {
            if let (Some(counterexample), &Inclusion::Refuted { is_shortest, .. }) =
                (counterexample, inclusion)
            {
                counterexample.is_shortest = is_shortest;
            }
        }
        let proofs = outcome
            .inclusions
            .map(|inclusion| if let Inclusion::Proved(method) = inclusion { Some(method) } else { None });
        Self {
            counterexamples,
            proofs,
            same_up_to: outcome.same_up_to,
            terminals: alphabet.report,
            tokens_differ,
        }
    }

    pub fn verdict(&self) -> Equivalence {
        match (&self.counterexamples, self.proofs) {
            ([None, None], [Some(_), Some(_)]) if self.terminals.unverified.is_empty() => {
                Equivalence::Equivalent
            }
            ([None, None], _) => Equivalence::Undecided,
            _ => Equivalence::Different,
        }
    }

    /// The shorter one, or that of the first grammar.
    pub fn counterexample(&self) -> Option<&Counterexample> {
        self.counterexamples.iter().flatten().min_by_key(|counterexample| counterexample.tokens.len())
    }
}

/// Turns the sentences that the search finds into counterexamples.
struct Judge<'a> {
    languages: [&'a Language; 2],
    spellers: [Speller<'a>; 2],
    alphabet: &'a Alphabet,
    found: [Option<Counterexample>; 2],
    /// By side, how many sentences had no text.
    textless: [usize; 2],
    tokens_differ: bool,
}

impl Judge<'_> {
    fn confirm(&mut self, side: usize, sentence: &[TerminalId]) -> bool {
        let Some(counterexample) = self.counterexample(side, sentence) else {
            self.tokens_differ = true;
            return false;
        };
        let wanted_mode = self.spellers[side].tokenize_mode;
        if counterexample.tokenize_mode != wanted_mode {
            self.textless[side] += 1;
            let has_text = self.found[side].as_ref().is_some_and(|known| known.tokenize_mode == wanted_mode);
            if has_text || self.textless[side] <= MAX_TEXTLESS {
                self.found[side].get_or_insert(counterexample);
                return false;
            }
        }
        let is_better = |known: &Counterexample| {
            known.tokenize_mode == counterexample.tokenize_mode && known.tokens.len() < sentence.len()
        };
        if !self.found[side].as_ref().is_some_and(is_better) {
            self.found[side] = Some(counterexample);
        }
        true
    }

    fn counterexample(&mut self, side: usize, sentence: &[TerminalId]) -> Option<Counterexample> {
        let (other, speller) = (self.languages[1 - side], &mut self.spellers[side]);
        let letters = || sentence.iter().map(|letter| &self.alphabet.letters[letter.index()]);
        let tokens: Vec<TerminalId> =
            letters().map(|letter| letter.terminals[side]).collect::<Option<_>>()?;
        let translated: Vec<TerminalId> =
            letters().map(|letter| letter.terminals[1 - side].unwrap_or(other.grammar.unknown())).collect();
        let spellings: Vec<Option<&str>> = letters().map(|letter| letter.text.as_deref()).collect();
        let text = speller
            .text(&tokens, &spellings, None)
            .filter(|_| speller.tokenize_mode == TokenizeMode::Scanner);
        let by_text = match &text {
            Some(text) => Some(stop(other, text, TokenizeMode::Scanner)?),
            None => None,
        };
        // The text may be rejected for the wrong reason, where the other scanner writes an earlier token in another way.
        let is_scanned_alike = |(stop, scanned): &(Stop, Vec<TerminalId>)| {
            let at = scanned.len();
            let goes_on_alike = translated.get(at).is_none_or(|&next| !stop.expected.contains(next));
            translated.starts_with(scanned) && goes_on_alike
        };
        let by_names = || {
            let name = |(&own, &translated): (&TerminalId, &TerminalId)| match translated
                == other.grammar.unknown()
            {
                true => self.spellers[side].names(&[own]),
                false => self.spellers[1 - side].names(&[translated]),
            };
            stop(
                other,
                &tokens.iter().zip(&translated).map(name).collect::<Vec<_>>().join(" "),
                TokenizeMode::Words,
            )
        };
        let (stop, _) = by_text.clone().filter(is_scanned_alike).or_else(by_names).or(by_text)?;
        let tokenize_mode = if text.is_some() { TokenizeMode::Scanner } else { TokenizeMode::Words };
        let text = text.unwrap_or_else(|| self.spellers[side].names(&tokens));
        Some(Counterexample { side, tokens, text, tokenize_mode, is_shortest: false, stop })
    }
}

/// Where a language rejects a text, with the terminals before that. `None` if it does not, or if that is too much work.
fn stop(language: &Language, text: &str, tokenize_mode: TokenizeMode) -> Option<(Stop, Vec<TerminalId>)> {
    let input = language.input(Source::new("", text), tokenize_mode);
    let tokens = input.stream().collect_all();
    let mut terminals: Vec<TerminalId> =
        tokens[..tokens.len() - 1].iter().map(|token| token.terminal).collect();
    let rejection =
        Recogniser(language.earley()).rejection(&terminals, &mut Budget::new(limits::MEMBERSHIP_ITEMS));
    let Rejection { position, expected } = rejection.ok()??;
    terminals.truncate(position);
    Some((Stop { input, token: tokens[position], expected }, terminals))
}
