//! How the user's own file is written: an interpolated n-gram model of its token kinds.
//!
//! It ranks edits as a spelling corrector ranks words, by the noisy channel: how likely the edited text is, times how likely
//! the mistake is that the edit would undo.

use rustc_hash::FxHashMap;

use crate::engine::action::Edit;
use crate::grammar::TerminalId;
use crate::scanner::{Input, TokenStream};

/// A token is predicted from the four before it. More context is seldom seen twice in one file.
const ORDER: usize = 5;
/// How often a context must have been seen to count as much as the shorter one inside it.
const TRUST: f64 = 4.0;
/// The model is learnt from this many tokens on each side of an error, and learnt again when an error comes near its edge.
const REACH: usize = 20_000;
const EDGE: usize = 100;
/// A shorter input lacks too many ordinary tokens, so the model would rather delete than supply one of them.
const FEWEST_TOKENS: usize = 150;

/// Up to `ORDER` terminals, 16 bits each.
type Gram = u128;

pub struct Ngrams<'a> {
    input: &'a Input,
    /// Opened at the first error, so that a valid input costs nothing.
    stream: Option<TokenStream<'a>>,
    tokens: Vec<TerminalId>,
    /// The position of the first of them in the input.
    first: usize,
    counts: FxHashMap<Gram, i32>,
    kinds: usize,
}

fn gram(tokens: &[TerminalId]) -> Gram {
    tokens.iter().fold(0, |gram, token| gram << 16 | (token.index() as Gram + 1))
}

impl<'a> Ngrams<'a> {
    pub fn new(input: &'a Input, kinds: usize) -> Self {
        Self { input, stream: None, tokens: Vec::new(), first: 0, counts: FxHashMap::default(), kinds }
    }

    /// Whether there is enough to learn from.
    pub fn learn_around(&mut self, position: usize) -> bool {
        let stream = self.stream.get_or_insert_with(|| self.input.stream_here());
        if !stream.is_done() && position + EDGE > self.first + self.tokens.len() {
            let mut batch = Vec::new();
            while !stream.is_done() && self.first + self.tokens.len() < position + REACH {
                stream.fill(&mut batch);
                self.tokens.extend(batch.drain(..).map(|token| token.terminal));
                let stale = position.saturating_sub(self.first + REACH).min(self.tokens.len());
                self.tokens.drain(..stale);
                self.first += stale;
            }
            self.counts.clear();
            self.count(0..self.tokens.len(), 1);
        }
        self.tokens.len() >= FEWEST_TOKENS
    }

    /// Adds `change` for each gram that ends at one of these places.
    fn count(&mut self, ends: std::ops::Range<usize>, change: i32) {
        for end in ends {
            for length in 0..=ORDER.min(end + 1) {
                *self.counts.entry(gram(&self.tokens[end + 1 - length..=end])).or_default() += change;
            }
        }
    }

    /// That of the last token after the others. Each longer context refines what the shorter one says.
    fn probability(&self, tokens: &[TerminalId]) -> f64 {
        let seen = |tokens| f64::from(self.counts.get(&gram(tokens)).copied().unwrap_or(0));
        let (last, mut probability) = (tokens.len() - 1, 1.0 / self.kinds as f64);
        for from in (tokens.len().saturating_sub(ORDER)..=last).rev() {
            probability = (seen(&tokens[from..]) + TRUST * probability) / (seen(&tokens[from..last]) + TRUST);
        }
        probability
    }

    /// For each edit at `position`: how much likelier it makes the text, allowing for how common the token is that it removes.
    pub fn weigh(&mut self, position: usize, edits: impl Iterator<Item = Edit>) -> Vec<f64> {
        let at = position - self.first;
        // The text at the edit must not count as evidence for itself.
        let doubted = at..self.tokens.len().min(at + ORDER);
        self.count(doubted.clone(), -1);
        let (before, after) = (&self.tokens[at.saturating_sub(ORDER - 1)..at], &self.tokens[doubted.clone()]);
        let likelihood = |middle: Option<TerminalId>, rest: &[TerminalId]| -> f64 {
            let text = [before, middle.as_slice(), rest].concat();
            (before.len()..text.len()).map(|end| self.probability(&text[..=end])).product()
        };
        let (as_it_is, removed) = (likelihood(None, after), self.probability(&after[..1]));
        let weight = |edit| match edit {
            Edit::Insert(terminal) => likelihood(Some(terminal), after),
            Edit::Replace(terminal) => likelihood(Some(terminal), &after[1..]) * removed,
            Edit::Delete | Edit::Keep => likelihood(None, &after[1..]) * removed,
        };
        let weights = edits.map(|edit| weight(edit) / as_it_is).collect();
        self.count(doubted, 1);
        weights
    }
}
