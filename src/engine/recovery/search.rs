//! Trial parses of edited input: what `phrase` and `repair` share.

use crate::engine::action::Edit;
use crate::engine::stepper::TrialParser;
use crate::grammar::{Grammar, TerminalId};
use crate::scanner::Token;
use crate::sort::Sort;

/// An edit counts as a fix if the parse then takes this many tokens, or accepts.
pub const TOKENS_TO_CONFIRM: usize = 3;
/// How far a parse gets when it accepts.
pub const ACCEPTED: usize = usize::MAX;

/// Copying this many stack entries counts as one step of work.
const COPIES_PER_STEP: usize = 16;

/// Edits that start at an offset from the lookahead.
#[derive(Clone, Debug)]
pub struct Script {
    pub start: usize,
    pub edits: Vec<Edit>,
}

/// A trial parse, and the offset of its next token.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Probe<T> {
    trial: T,
    pub at: usize,
}

pub struct Search<'a, P> {
    pub parser: &'a mut P,
    pub grammar: &'a Grammar,
    pub input: &'a [Token],
    pub work: &'a mut usize,
}

impl<P: TrialParser> Search<'_, P> {
    pub fn origin(&self) -> Probe<P::Trial> {
        Probe { trial: self.parser.begin_trial(), at: 0 }
    }

    /// Parses on up to offset `goal`. False if it stops short, with `at` on the bad token.
    pub fn parse_to(&mut self, probe: &mut Probe<P::Trial>, goal: usize) -> bool {
        while probe.at < goal {
            let Some(token) = self.input.get(probe.at) else { return false };
            if !self.parser.try_token(&mut probe.trial, token.terminal, self.work) {
                return false;
            }
            probe.at = if token.terminal == self.grammar.end() { ACCEPTED } else { probe.at + 1 };
        }
        true
    }

    /// How far the parse gets from `probe`, up to `horizon`.
    pub fn reach(&mut self, probe: &Probe<P::Trial>, horizon: usize) -> usize {
        let mut probe = probe.clone();
        self.parse_to(&mut probe, horizon);
        probe.at
    }

    /// Every edit that the parse can take at `probe`, likeliest first: missing punctuation, a token too many, a missing
    /// name or number, whose text would have to be invented, and a wrong token.
    pub fn edits(&mut self, probe: &Probe<P::Trial>) -> Vec<(Edit, Probe<P::Trial>)> {
        let mut legal: Vec<(TerminalId, P::Trial)> = Vec::new();
        let mut trial = probe.trial.clone();
        for terminal in self.grammar.input_terminals() {
            let copied = P::copy_trial(&probe.trial, &mut trial);
            *self.work = self.work.saturating_sub(copied / COPIES_PER_STEP);
            if self.parser.try_token(&mut trial, terminal, self.work) {
                legal.push((terminal, trial.clone()));
            }
        }
        let is_separator = |terminal: TerminalId| matches!(self.grammar[terminal].literal(), Some(";" | ","));
        legal.order_by_key(|&(terminal, _)| (self.grammar[terminal].is_class(), !is_separator(terminal)));
        let literals = legal.partition_point(|&(terminal, _)| !self.grammar[terminal].is_class());
        let insert = |(terminal, trial): &(TerminalId, P::Trial)| {
            (Edit::Insert(*terminal), Probe { trial: trial.clone(), at: probe.at })
        };
        let mut edits: Vec<_> = legal[..literals].iter().map(insert).collect();
        let here =
            self.input.get(probe.at).map(|token| token.terminal).filter(|&here| here != self.grammar.end());
        edits.extend(here.map(|_| (Edit::Delete, Probe { trial: probe.trial.clone(), at: probe.at + 1 })));
        edits.extend(legal[literals..].iter().map(insert));
        for (terminal, trial) in legal {
            if here.is_some_and(|here| here != terminal) {
                edits.push((Edit::Replace(terminal), Probe { trial, at: probe.at + 1 }));
            }
        }
        *self.work = self.work.saturating_sub(4 * edits.len());
        edits
    }

    /// The single edits at `probe` after which the parse gets `TOKENS_TO_CONFIRM` tokens past `error_at`, each with its parse.
    pub fn single_fixes(
        &mut self,
        probe: &Probe<P::Trial>,
        error_at: usize,
    ) -> Vec<(Script, Probe<P::Trial>)> {
        let mut fixes = Vec::new();
        for (edit, mut after) in self.edits(probe) {
            let goal = after.at.max(error_at) + TOKENS_TO_CONFIRM;
            if self.parse_to(&mut after, goal) {
                fixes.push((Script { start: probe.at, edits: vec![edit] }, after));
            }
        }
        fixes
    }
}
