//! Texts for the rules of a scanner. A text counts only if that rule wins on it, so a name is never a keyword.

use std::rc::Rc;

use fastrand::Rng;
use regex_syntax::hir::{Class, Hir, HirKind};
use rustc_hash::FxHashMap;

use super::automaton::Automaton;
use super::lexicon::{Lexicon, Outcome, RuleKind, parse_pattern};
use crate::grammar::scan::{Cut, Scan, Yield};
use crate::grammar::{Grammar, Pattern, TerminalId};
use crate::sort::Sort;

/// What people write for the usual classes of tokens. They are tried before any text is made from a pattern.
#[rustfmt::skip]
const FAMILIAR: &[&[&str]] = &[
    &["x", "y", "n", "i", "count", "total", "item", "value"],
    &["X", "Y", "N", "Item", "Node", "MAX"],
    &["1", "2", "0", "7", "10", "42", "100"],
    &["1.5", "0.25", "3.14"],
    &["\"text\"", "\"hello\"", "\"name\"", "\"a\""],
    &["'a'", "'z'", "'text'"],
];
/// Of a class of characters, the first of these ranges that it has anything of.
const READABLE: [(char, char); 6] =
    [('a', 'z'), ('1', '9'), ('A', 'Z'), ('!', '~'), (' ', ' '), ('\n', '\n')];
/// Texts that are made from a pattern: from readable characters, and if the rule wins on none of those, from any.
const READABLE_TRIES: usize = 12;
const ALL_TRIES: usize = 80;

pub struct Samples<'a> {
    pub grammar: &'a Grammar,
    pub lexicon: &'a Lexicon,
    /// One for each mode.
    pub automata: Vec<Automaton>,
    /// By mode and rule.
    texts: FxHashMap<(usize, usize), Rc<[String]>>,
}

impl<'a> Samples<'a> {
    pub fn new(grammar: &'a Grammar, lexicon: &'a Lexicon) -> Self {
        let automata = match &lexicon.user_scanner {
            Some(scanner) => {
                (0..scanner.modes.len()).map(|mode| Automaton::new(scanner.patterns(mode))).collect()
            }
            None => vec![Automaton::new(lexicon.for_text.patterns.clone())],
        };
        Self { grammar, lexicon, automata, texts: FxHashMap::default() }
    }

    /// What a rule of a user's scanner does.
    pub fn scan(&self, rule: usize) -> Option<&'a Scan<TerminalId>> {
        self.lexicon.user_scanner.as_ref().map(|scanner| &scanner.scans[rule])
    }

    /// Whether a match of the rule can pass without a token.
    pub fn is_silent(&self, rule: usize) -> bool {
        match self.scan(rule) {
            Some(scan) => matches!(scan.yields[..], [Yield::Skip | Yield::More]),
            None => self.lexicon.rules()[rule].outcome == Outcome::Skip,
        }
    }

    /// Where the longest match from `start` ends, and its rule.
    pub fn longest_match(&mut self, mode: usize, text: &str, start: usize) -> Option<(usize, usize)> {
        let (automaton, bytes) = (&mut self.automata[mode], text.as_bytes());
        let (mut state, mut best) = (automaton.start(bytes, start), None);
        for (at, &byte) in bytes.iter().enumerate().skip(start) {
            let transition = automaton.transition(state, byte);
            best = transition.match_number.checked_sub(1).map(|rule| (at, rule.into())).or(best);
            if !transition.continues() {
                return best;
            }
            state = transition.next;
        }
        automaton.matches(state, None).first().map(|&rule| (bytes.len(), rule.into())).or(best)
    }

    /// Whether a text that `winner` matches best can be a match of `rule`: tokens that share a text stand for each other.
    pub fn can_stand_for(&self, winner: usize, rule: usize) -> bool {
        let is_shared = |rule: usize| matches!(self.lexicon.rules()[rule].outcome, Outcome::Token(terminal) if self.lexicon.shared.contains(terminal));
        let is_alike = || self.lexicon.rules()[winner].outcome == self.lexicon.rules()[rule].outcome;
        winner == rule
            || (self.scan(rule).is_none() && (is_alike() || (is_shared(winner) && is_shared(rule))))
    }

    /// The rules that give a terminal in a mode, each with its texts. The most natural comes first.
    pub fn of_terminal(&mut self, mode: usize, terminal: TerminalId) -> Vec<(usize, Rc<[String]>)> {
        let (rules, mut found) = (self.lexicon.rules(), Vec::new());
        for (rule, definition) in rules.iter().enumerate() {
            let gives = |result| self.scan(rule).is_some_and(|scan| scan.yields.contains(&result));
            if definition.outcome == Outcome::Token(terminal) || gives(Yield::Token(terminal)) {
                found.push((rule, self.of_rule(mode, rule)));
            } else if gives(Yield::Character)
                && let Some(text) = self.grammar[terminal].literal().filter(|text| text.chars().count() == 1)
                && self.longest_match(mode, text, 0) == Some((text.len(), rule))
            {
                found.push((rule, [text.to_owned()].into()));
            }
        }
        found.retain(|(_, texts)| !texts.is_empty());
        // A class is better written as an instance than by its name, and `PLUS` is better written as `+`.
        let is_class = self.grammar[terminal].is_class();
        found.order_by_key(|&(rule, _)| (rules[rule].kind == RuleKind::Name) == is_class);
        found
    }

    pub fn of_rule(&mut self, mode: usize, rule: usize) -> Rc<[String]> {
        if !self.texts.contains_key(&(mode, rule)) {
            let texts = self.find_texts(mode, rule).unwrap_or_default();
            self.texts.insert((mode, rule), texts.into());
        }
        self.texts[&(mode, rule)].clone()
    }

    fn find_texts(&mut self, mode: usize, rule: usize) -> Option<Vec<String>> {
        let (definition, scan) = (&self.lexicon.rules()[rule], self.scan(rule));
        if !self.lexicon.user_scanner.iter().all(|scanner| scanner.scans[rule].is_in(&scanner.modes[mode])) {
            return None;
        }
        let ignore_case = self.grammar.definition.ignore_case;
        let parse = |regex: &String| {
            parse_pattern(&Pattern { regex: regex.clone(), span: None }, RuleKind::User, ignore_case).ok()
        };
        let mut random = Rng::with_seed(0);
        // The pattern of a rule with trailing context includes that context, which is no part of the token.
        let (head, context) = match scan.and_then(|scan| scan.context.as_ref()) {
            Some(context) => (Some(parse(&definition.text)?), text_of(&parse(context)?, 0, &mut random)),
            None => (None, String::new()),
        };
        let is_literal =
            matches!(definition.kind, RuleKind::Literal | RuleKind::Name | RuleKind::Unreachable);
        let mut wins = |text: &String| {
            let whole = format!("{text}{context}");
            let winner = self.longest_match(mode, &whole, 0).filter(|&(end, _)| end == whole.len());
            winner.is_some_and(|(_, winner)| {
                self.can_stand_for(winner, rule) && self.matches(mode, rule, &whole)
            })
        };
        if is_literal {
            return Some(vec![definition.text.clone()]).filter(|texts| wins(&texts[0]));
        }
        let mut families = FAMILIAR
            .iter()
            .map(|family| family.iter().map(|&text| text.to_owned()).filter(&mut wins).collect::<Vec<_>>());
        let mut texts = families.find(|texts| !texts.is_empty()).unwrap_or_default();
        for turn in 0..ALL_TRIES {
            if (turn == 0 && texts.len() > 1) || (turn >= READABLE_TRIES && !texts.is_empty()) {
                break;
            }
            let text = text_of(head.as_ref().unwrap_or(&definition.hir), turn, &mut random);
            if !texts.contains(&text) && wins(&text) {
                texts.push(text);
            }
        }
        for text in &mut texts {
            let kept = match scan.and_then(|scan| scan.cut) {
                Some(Cut::Keep(length)) => length,
                Some(Cut::GiveBack(length)) => text.len().saturating_sub(length),
                None => text.len(),
            };
            text.truncate(crate::source::boundary_before(text, kept));
        }
        Some(texts)
    }

    /// Whether the rule matches all of the text, whether it wins or not.
    fn matches(&mut self, mode: usize, rule: usize, text: &str) -> bool {
        let automaton = &mut self.automata[mode];
        let start = automaton.start(&[], 0);
        let end = text.bytes().fold(start, |state, byte| automaton.transition(state, byte).next);
        automaton.matches(end, None).contains(&(rule as u16))
    }
}

/// A text that a pattern matches, look-arounds apart. Turn 0 gives the plainest, and later turns longer and odder ones.
fn text_of(hir: &Hir, turn: usize, random: &mut Rng) -> String {
    let mut below = |count: u32| if turn == 0 || count == 0 { 0 } else { random.u32(..count) };
    let (mut bytes, mut pending) = (Vec::new(), vec![hir]);
    while let Some(hir) = pending.pop() {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => bytes.extend(&literal.0),
            HirKind::Class(class) => {
                let ranges: Vec<(char, char)> = match class {
                    Class::Unicode(class) => class.iter().map(|range| (range.start(), range.end())).collect(),
                    Class::Bytes(class) => {
                        class.iter().map(|range| (range.start().into(), range.end().into())).collect()
                    }
                };
                let within = |(from, to): (char, char)| -> Vec<_> {
                    ranges
                        .iter()
                        .map(|range| (range.0.max(from), range.1.min(to)))
                        .filter(|range| range.0 <= range.1)
                        .collect()
                };
                let readable = READABLE.into_iter().map(within).find(|ranges| !ranges.is_empty());
                let ranges = readable.filter(|_| turn < READABLE_TRIES || below(2) == 0).unwrap_or(ranges);
                if let Some(&(from, to)) = ranges.get(below(ranges.len() as u32) as usize) {
                    let character =
                        char::from_u32(from as u32 + below(to as u32 - from as u32 + 1)).unwrap_or(from);
                    bytes.extend(character.to_string().bytes());
                }
            }
            HirKind::Repetition(repetition) => {
                // Nested repetitions would otherwise multiply without bound.
                let most_extra = if bytes.len() + pending.len() < 40 { 2 + turn as u32 / 16 } else { 0 };
                let rounds = (repetition.min + below(most_extra)).min(repetition.max.unwrap_or(u32::MAX));
                pending.extend(std::iter::repeat_n(&*repetition.sub, rounds as usize));
            }
            HirKind::Capture(capture) => pending.push(&capture.sub),
            HirKind::Concat(parts) => pending.extend(parts.iter().rev()),
            HirKind::Alternation(choices) => pending.push(&choices[below(choices.len() as u32) as usize]),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
