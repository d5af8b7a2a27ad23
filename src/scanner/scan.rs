//! Longest match over one text, in linear time.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::automaton::{Automaton, DEAD, DfaState, Patterns};
use super::lexicon::{Outcome, RuleSet};
use super::token::Token;
use crate::grammar::TerminalId;

/// Bytes scanned at a time: few enough for their tokens to stay in the nearest cache.
const BATCH: usize = 8192;
/// Bytes whose boundaries fit in one machine word.
const BLOCK: usize = 64;
/// A failed attempt is remembered at offsets that are multiples of this.
const CHECKPOINT: usize = 32;

pub struct Scanner<'a> {
    text: &'a str,
    automaton: Automaton,
    /// For each match number, the terminal and whether it makes a token.
    outcomes: Vec<(TerminalId, bool)>,
    unknown: TerminalId,
    /// Where the next token starts.
    pub offset: usize,
    /// The states from which, at a checkpoint, no match lies ahead. Without them, each of many unclosed comments would
    /// be followed to the end of the text.
    dead_ends: FxHashSet<(u32, DfaState)>,
    dead_ends_until: usize,
    generation: usize,
}

/// One match of a rule of a user's scanner.
#[derive(Clone, Copy)]
pub struct Match {
    /// `None` if no rule matches.
    pub rule: Option<usize>,
    pub mode: usize,
    pub start: usize,
    pub token: Option<Token>,
}

/// The states that the automaton goes through for one token, and for the characters that it reads after it.
#[derive(Default)]
pub struct Walk {
    pub steps: Vec<WalkStep>,
    /// The character with which no rule could continue. It is `None` at the end of the text.
    pub stopped_at: Option<char>,
    /// The match that gave the token, if a user's scanner made it.
    pub matched: Option<Match>,
}

pub struct WalkStep {
    pub character: char,
    pub state: usize,
    /// Indexes of the rules that could still match.
    pub alive: Vec<u16>,
    /// Indexes of the rules that match up to here, best first.
    pub matching: Vec<u16>,
}

impl<'a> Scanner<'a> {
    pub fn new(rules: &RuleSet, unknown: TerminalId, text: &'a str) -> Self {
        let outcomes = rules.rules.iter().map(|rule| match rule.outcome {
            Outcome::Token(terminal) => (terminal, true),
            Outcome::Skip => (unknown, false),
        });
        Self {
            text,
            automaton: Automaton::new(rules.patterns.clone()),
            outcomes: std::iter::once((unknown, true)).chain(outcomes).collect(),
            unknown,
            offset: 0,
            dead_ends: FxHashSet::default(),
            dead_ends_until: 0,
            generation: 0,
        }
    }

    /// A scanner that is used only for [`longest_match`](Self::longest_match) and for walks.
    pub fn matching(patterns: Arc<Patterns>, unknown: TerminalId, text: &'a str) -> Self {
        Self::new(&RuleSet { rules: Vec::new(), patterns }, unknown, text)
    }

    pub fn is_done(&self) -> bool {
        self.offset >= self.text.len()
    }

    /// Scans another text with the states built so far.
    pub fn restart(&mut self, text: &'a str) {
        (self.text, self.offset, self.dead_ends_until) = (text, 0, 0);
        self.dead_ends.clear();
    }

    /// Appends the tokens of the next few thousand bytes.
    pub fn scan_some(&mut self, tokens: &mut Vec<Token>) {
        let goal = self.text.len().min(self.offset + BATCH);
        while self.offset < goal {
            if self.offset < self.dead_ends_until || !self.follow_known_transitions(goal, tokens) {
                tokens.extend(self.scan_one());
            }
        }
    }

    /// Runs up to `goal` or a little further. False if it met a token that needs `scan_one`.
    fn follow_known_transitions(&mut self, goal: usize, tokens: &mut Vec<Token>) -> bool {
        let (bytes, automaton, outcomes) = (self.text.as_bytes(), &self.automaton, &self.outcomes[..]);
        let (mut state, mut at) = (automaton.start(bytes, self.offset), self.offset);
        let (mut match_numbers, mut found) = ([0; BLOCK], [Token::new(self.unknown, 0, 0); BLOCK]);
        while self.offset < goal {
            let Some(block) = bytes[at..].first_chunk::<BLOCK>().filter(|_| state != DEAD) else {
                return false;
            };
            // Neither loop branches on the text, which would be mispredicted once a token.
            let mut boundaries = 0u64;
            for (&byte, match_number) in block.iter().zip(&mut match_numbers) {
                let transition = automaton.known(state, byte);
                boundaries = 2 * boundaries + u64::from(transition.is_boundary);
                (state, *match_number) = (transition.next, transition.match_number);
            }
            let (mut boundaries, mut count, mut start) = (boundaries.reverse_bits(), 0, self.offset);
            while boundaries != 0 {
                let index = boundaries.trailing_zeros() as usize;
                let (terminal, is_token) = outcomes[usize::from(match_numbers[index])];
                found[count % BLOCK] = Token::new(terminal, start, at + index);
                (boundaries, count, start) =
                    (boundaries & (boundaries - 1), count + usize::from(is_token), at + index);
            }
            tokens.extend_from_slice(&found[..count]);
            (self.offset, at) = (start, at + BLOCK);
        }
        true
    }

    /// Scans one match, backing up to the last accepting point. Gives nothing for skipped text.
    pub fn scan_one(&mut self) -> Option<Token> {
        let start = self.offset;
        let (end, match_number) =
            self.longest_match(start).unwrap_or_else(|| (start + unknown_length(&self.text[start..]), 0));
        self.offset = end;
        let (terminal, is_token) = self.outcomes[match_number];
        is_token.then(|| Token::new(terminal, start, end))
    }

    /// Returns the end of the match, and the index of its rule plus one.
    pub fn longest_match(&mut self, start: usize) -> Option<(usize, usize)> {
        let bytes = self.text.as_bytes();
        let mut state = self.automaton.start(bytes, start);
        let mut best = None;
        let mut checkpoints = Vec::new();
        let mut at = start;
        loop {
            let Some(&byte) = bytes.get(at) else {
                best =
                    self.automaton.matches(state, None).first().map(|&rule| (at, rule as usize + 1)).or(best);
                break;
            };
            if at.is_multiple_of(CHECKPOINT) && at > start {
                if self.generation != self.automaton.generation {
                    self.generation = self.automaton.generation;
                    self.dead_ends.clear();
                    checkpoints.clear();
                }
                if self.dead_ends.contains(&(at as u32, state)) {
                    break;
                }
                checkpoints.push((at as u32, state));
            }
            let transition = self.automaton.transition(state, byte);
            if transition.match_number > 0 {
                best = Some((at, transition.match_number.into()));
                checkpoints.clear();
            }
            if !transition.continues() {
                break;
            }
            state = transition.next;
            at += 1;
        }
        if let Some(&(last, _)) = checkpoints.last()
            && at > best.map_or(start, |(end, _)| end) + CHECKPOINT
        {
            if start >= self.dead_ends_until {
                self.dead_ends = FxHashSet::default();
            }
            self.dead_ends_until = self.dead_ends_until.max(last as usize);
            self.dead_ends.extend(checkpoints);
        }
        best
    }

    /// The indexes of all the rules that match exactly this part of the text.
    pub fn rules_matching(&mut self, part: std::ops::Range<usize>) -> Vec<u16> {
        let bytes = self.text.as_bytes();
        let mut state = self.automaton.start(bytes, part.start);
        for &byte in &bytes[part.clone()] {
            state = self.automaton.transition(state, byte).next;
        }
        self.automaton.matches(state, bytes.get(part.end).copied())
    }

    /// The walk from `start`, cut off after `most` characters.
    pub fn walk(&mut self, start: usize, most: usize) -> Walk {
        let bytes = self.text.as_bytes();
        let mut state = self.automaton.start(bytes, start);
        let mut steps = Vec::new();
        for (offset, character) in self.text[start..].char_indices().take(most) {
            let end = start + offset + character.len_utf8();
            for &byte in &bytes[start + offset..end] {
                let transition = self.automaton.transition(state, byte);
                if !transition.continues() {
                    return Walk { steps, stopped_at: Some(character), matched: None };
                }
                state = transition.next;
            }
            let matching = self.automaton.matches(state, bytes.get(end).copied());
            steps.push(WalkStep {
                character,
                state: self.automaton.number(state),
                alive: self.automaton.alive(state),
                matching,
            });
        }
        Walk { steps, stopped_at: None, matched: None }
    }
}

/// Text that nothing matches is one word, or else one character.
pub fn unknown_length(text: &str) -> usize {
    let is_in_word = |c: char| {
        c.is_alphanumeric()
            || c == '_'
            || (!c.is_ascii() && unicode_normalization::char::is_combining_mark(c))
    };
    match text.find(|c| !is_in_word(c)) {
        Some(0) => text.chars().next().map_or(0, char::len_utf8),
        end => end.unwrap_or(text.len()),
    }
}
