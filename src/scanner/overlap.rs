//! Which terminals of two scanners match the same texts. It is a search in the product of their DFAs.

use std::collections::VecDeque;

use regex_syntax::hir::HirKind;
use rustc_hash::FxHashSet;

use super::automaton::DEAD;
use super::lexicon::{Outcome, RuleKind};
use super::samples::Samples;
use super::writer::TextWriter;
use crate::grammar::scan::Yield;
use crate::grammar::{TerminalId, TerminalSet};
use crate::sort::Sort;

/// Of the product.
const MAX_STATES: usize = 4_000;

/// A text that each scanner reads as this one token, or as something else.
pub struct Overlap {
    pub terminals: [Option<TerminalId>; 2],
    pub text: String,
}

/// How a terminal is defined. Terminals with the same definition match the same texts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Spelling {
    Literal(String),
    Patterns(Vec<String>),
}

impl TextWriter<'_> {
    /// A literal can have several, as `PLUS` is also spelled `+`.
    pub fn spellings(&self, terminal: TerminalId) -> Vec<Spelling> {
        let (samples, definition) = (&self.samples, &self.samples.grammar[terminal]);
        let literal = definition.literal().map(str::to_owned);
        let gives_it = |&rule: &usize| {
            samples.lexicon.rules()[rule].kind != RuleKind::Name && samples.can_give(rule, terminal)
        };
        let rules: Vec<_> = (0..samples.lexicon.rules().len())
            .filter(gives_it)
            .map(|rule| &samples.lexicon.rules()[rule])
            .collect();
        if literal.is_some() && (samples.lexicon.user_scanner.is_none() || definition.quoted) {
            return definition.also.iter().cloned().chain(literal).map(Spelling::Literal).collect();
        }
        if let [only] = rules[..]
            && let HirKind::Literal(bytes) = only.hir.kind()
        {
            return vec![Spelling::Literal(String::from_utf8_lossy(&bytes.0).into_owned())];
        }
        let mut patterns: Vec<String> = rules.iter().map(|rule| rule.hir.to_string()).collect();
        patterns.order();
        if patterns.is_empty() { Vec::new() } else { vec![Spelling::Patterns(patterns)] }
    }

    /// Whether each text of the terminal is one match in the first mode, and is always that terminal.
    pub fn is_simple(&self, terminal: TerminalId) -> bool {
        let samples = &self.samples;
        let Some(scanner) = &samples.lexicon.user_scanner else {
            return !samples.lexicon.shared.contains(terminal);
        };
        let is_plain = |rule: usize| {
            let scan = &scanner.scans[rule];
            let is_in_other_mode = scanner.modes[1..].iter().any(|mode| scan.is_in(mode));
            scan.yields.len() == 1 && scan.context.is_none() && scan.cut.is_none() && !is_in_other_mode
        };
        let has_more = scanner.scans.iter().any(|scan| {
            scan.is_in(&scanner.modes[0]) && scan.yields[0] == Yield::More && scan.switches.is_empty()
        });
        !has_more && (0..scanner.scans.len()).filter(|&rule| samples.can_give(rule, terminal)).all(is_plain)
    }

    /// The texts that were found for a terminal, in the first mode.
    pub fn texts(&mut self, terminal: TerminalId) -> Vec<String> {
        self.samples.of_terminal(0, terminal).iter().flat_map(|(_, texts)| texts.iter().cloned()).collect()
    }

    /// The terminal that all of the text is, in the first mode.
    pub fn terminal_of(&mut self, text: &str) -> Option<TerminalId> {
        let (_, rule) = self.samples.longest_match(0, text, 0).filter(|&(end, _)| end == text.len())?;
        self.samples.terminal(rule, text.as_bytes())
    }
}

impl Samples<'_> {
    fn can_give(&self, rule: usize, terminal: TerminalId) -> bool {
        let Some(scan) = self.scan(rule) else {
            return self.lexicon.rules()[rule].outcome == Outcome::Token(terminal);
        };
        let is_character = || {
            self.grammar[terminal].quoted
                && self.grammar[terminal].literal().is_some_and(|text| text.chars().count() == 1)
        };
        scan.yields.contains(&Yield::Token(terminal))
            || (scan.yields.contains(&Yield::Character) && is_character())
    }

    fn terminal(&self, rule: usize, text: &[u8]) -> Option<TerminalId> {
        let terminal = match (&self.lexicon.user_scanner, self.lexicon.rules()[rule].outcome) {
            (Some(scanner), _) => scanner.candidates(rule, &String::from_utf8_lossy(text))[0],
            (None, Outcome::Token(terminal)) => terminal,
            (None, Outcome::Skip) => return None,
        };
        (terminal != self.lexicon.unknown).then_some(terminal)
    }
}

/// Every combination of terminals that some text has, and in which a `wanted` terminal takes part, each with a shortest such
/// text. The wanted terminals must be [simple](TextWriter::is_simple). `None` if the product is too large.
pub fn overlaps(writers: [&mut TextWriter; 2], wanted: &[TerminalSet; 2]) -> Option<Vec<Overlap>> {
    let sides = writers.map(|writer| &mut writer.samples);
    let is_wanted_rule = [0, 1].map(|side| {
        let gives_wanted = |rule| wanted[side].iter().any(|terminal| sides[side].can_give(rule, terminal));
        (0..sides[side].lexicon.rules().len()).map(gives_wanted).collect::<Vec<_>>()
    });
    // `return yytext[0]` tells characters apart that the DFA does not.
    let has_character_rules = sides.iter().any(|samples| {
        samples
            .lexicon
            .user_scanner
            .iter()
            .flat_map(|scanner| &scanner.scans)
            .any(|scan| scan.yields.contains(&Yield::Character))
    });
    // The texts are shown to the user, so readable bytes go first.
    let mut bytes: Vec<u8> = (0..=u8::MAX).collect();
    bytes.order_by_key(|byte| {
        (!byte.is_ascii_lowercase(), !byte.is_ascii_alphanumeric(), !byte.is_ascii_graphic())
    });
    let generations = sides.each_ref().map(|samples| samples.automata[0].generation);
    let mut queue =
        VecDeque::from([(sides.each_ref().map(|samples| samples.automata[0].start(&[], 0)), Vec::new())]);
    let (mut seen, mut found) = (FxHashSet::default(), Vec::<Overlap>::new());
    while let Some((states, text)) = queue.pop_front() {
        let is_alive = |side: usize| {
            sides[side].automata[0]
                .alive(states[side])
                .iter()
                .any(|&rule| is_wanted_rule[side][usize::from(rule)])
        };
        if !is_alive(0) && !is_alive(1) {
            continue;
        }
        let terminals = [0, 1].map(|side| {
            let winner = *sides[side].automata[0].matches(states[side], None).first()?;
            sides[side].terminal(winner.into(), &text).filter(|_| !text.is_empty())
        });
        let is_wanted =
            (0..2).any(|side| terminals[side].is_some_and(|terminal| wanted[side].contains(terminal)));
        if is_wanted && found.iter().all(|known| known.terminals != terminals) {
            found.push(Overlap { terminals, text: String::from_utf8_lossy(&text).into_owned() });
        }
        for &byte in &bytes {
            let next = [0, 1].map(|side| {
                let transition = sides[side].automata[0].transition(states[side], byte);
                if transition.continues() { transition.next } else { DEAD }
            });
            if seen.len() > MAX_STATES
                || (0..2).any(|side| sides[side].automata[0].generation != generations[side])
            {
                return None;
            }
            if seen.insert((next, has_character_rules.then(|| *text.first().unwrap_or(&byte)))) {
                queue.push_back((next, [&text[..], &[byte]].concat()));
            }
        }
    }
    Some(found)
}
