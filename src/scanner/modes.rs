//! Runs a scanner that is given rule by rule: with modes, trailing context, and matches that add up to one token.

use std::sync::Arc;

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use super::automaton::Patterns;
use super::dfa::Dfa;
use super::lexicon::{Outcome, RuleKind, RuleSet, ScanRule, parse_pattern};
use super::scan::{Match, Scanner, Walk, unknown_length};
use super::token::Token;
use crate::diagnostic::Diagnostic;
use crate::grammar::scan::{Cut, INITIAL, Scan, Switch, Yield};
use crate::grammar::{Grammar, Pattern, TerminalId};

/// So many matches in a row may take no text, as a change of mode does. The next would be going round in circles.
const MOST_IDLE_MATCHES: usize = 50;

#[derive(Debug)]
pub struct OwnScanner {
    pub set: RuleSet,
    /// By rule.
    pub scans: Vec<Scan<TerminalId>>,
    /// For a rule with trailing context, its two parts as patterns 0 and 1.
    parts: FxHashMap<usize, RuleSet>,
    pub modes: Vec<String>,
    at_end: Vec<Scan<TerminalId>>,
    characters: FxHashMap<char, TerminalId>,
    unknown: TerminalId,
}

impl OwnScanner {
    /// `first` are the tokens and skips from directives and flags, which win a tie. `None` if the patterns are too large.
    pub fn new(grammar: &Grammar, first: &[ScanRule]) -> Result<Option<Self>, Vec<Diagnostic>> {
        let as_scan = |rule: &ScanRule| {
            let result = if let Outcome::Token(terminal) = rule.outcome {
                Yield::Token(terminal)
            } else {
                Yield::Skip
            };
            Scan::new(INITIAL, Pattern { regex: rule.text.clone(), span: None }, result)
        };
        let (mut rules, mut scans) = (first.to_vec(), first.iter().map(as_scan).collect::<Vec<_>>());
        let (mut parts, mut at_end, mut problems) = (FxHashMap::default(), Vec::new(), Vec::new());
        for scan in &grammar.definition.scans {
            let Some(pattern) = &scan.pattern else {
                at_end.push(scan.clone());
                continue;
            };
            let outcome = scan.tokens().next().map_or(Outcome::Skip, |&terminal| Outcome::Token(terminal));
            let rule = |hir| ScanRule { kind: RuleKind::Own, outcome, text: pattern.regex.clone(), hir };
            let context =
                scan.context.iter().map(|regex| Pattern { regex: regex.clone(), span: pattern.span });
            let parse = |own: Pattern| parse_pattern(&own, RuleKind::Own, grammar.definition.ignore_case);
            match std::iter::once(pattern.clone()).chain(context).map(parse).collect::<Result<Vec<Hir>, _>>()
            {
                Err(problem) => problems.push(*problem),
                Ok(hirs) => {
                    if scan.context.is_some() {
                        let Some(set) = RuleSet::new(hirs.iter().cloned().map(rule).collect()) else {
                            return Ok(None);
                        };
                        parts.insert(rules.len(), set);
                    }
                    rules.push(rule(Hir::concat(hirs)));
                    scans.push(scan.clone());
                }
            }
        }
        if !problems.is_empty() {
            return Err(problems);
        }
        let mut modes = vec![INITIAL.to_owned()];
        for switch in grammar.definition.scans.iter().flat_map(|scan| &scan.switches) {
            if let Switch::Begin(mode) | Switch::Push(mode) = switch
                && !modes.contains(mode)
            {
                modes.push(mode.clone());
            }
        }
        let character = |terminal: TerminalId| {
            let mut text = grammar[terminal].literal().filter(|_| grammar[terminal].quoted)?.chars();
            text.next().filter(|_| text.next().is_none()).map(|only| (only, terminal))
        };
        let (characters, unknown) =
            (grammar.input_terminals().filter_map(character).collect(), grammar.unknown());
        Ok(RuleSet::new(rules).map(|set| Self { set, scans, parts, modes, at_end, characters, unknown }))
    }

    fn patterns(&self, mode: usize) -> Arc<Patterns> {
        let is_active = self.scans.iter().map(|scan| scan.is_in(&self.modes[mode])).collect();
        let Patterns { nfa, is_lazy, .. } = &*self.set.patterns;
        Arc::new(Patterns { nfa: nfa.clone(), is_lazy: is_lazy.clone(), is_active })
    }

    /// By mode.
    pub fn dfas(&self) -> Option<Vec<Dfa>> {
        let effect = |rule: usize| {
            let scan = &self.scans[rule];
            (&scan.yields, &scan.switches, scan.cut, &scan.context)
        };
        let first_alike = |rule: usize| (0..rule).find(|&own| effect(own) == effect(rule)).unwrap_or(rule);
        let firsts: Vec<usize> = (0..self.scans.len()).map(first_alike).collect();
        (0..self.modes.len())
            .map(|mode| Dfa::of(&self.set.rules, self.patterns(mode), |rule| firsts[rule]))
            .collect()
    }

    /// Whether the grammar must choose among the tokens of some rule.
    pub fn has_choices(&self) -> bool {
        self.scans.iter().any(|scan| scan.yields.len() > 1)
    }

    /// The terminals that a match may be. The unknown one after the first stands for no token at all.
    pub fn readings(&self, rule: usize, text: &str) -> Vec<TerminalId> {
        let yields = &self.scans[rule].yields;
        let mut readings: Vec<TerminalId> =
            yields.iter().filter_map(|own| self.terminal(own, text)).collect();
        if readings.len() > 1 {
            readings.retain(|&terminal| terminal != self.unknown);
        }
        if readings.is_empty() || yields.contains(&Yield::Skip) {
            readings.push(self.unknown);
        }
        readings
    }

    fn terminal(&self, result: &Yield<TerminalId>, text: &str) -> Option<TerminalId> {
        match result {
            Yield::Token(terminal) => Some(*terminal),
            Yield::Character => Some(
                text.chars().next().and_then(|c| self.characters.get(&c)).map_or(self.unknown, |own| *own),
            ),
            Yield::Unknown => Some(self.unknown),
            Yield::Skip | Yield::More | Yield::Stop => None,
        }
    }
}

/// An [`OwnScanner`] at work on one text.
pub struct Scanning<'a> {
    own: &'a OwnScanner,
    text: &'a str,
    /// By mode, once it is entered.
    matchers: Vec<Option<Scanner<'a>>>,
    /// By rule, once its trailing context has had to be searched for.
    part_matchers: FxHashMap<usize, Scanner<'a>>,
    offset: usize,
    mode: usize,
    saved_modes: Vec<usize>,
    /// Where the next token begins, if earlier matches belong to it.
    begun: Option<usize>,
    idle_matches: usize,
    pub is_done: bool,
}

impl<'a> Scanning<'a> {
    pub fn new(own: &'a OwnScanner, text: &'a str) -> Self {
        let matchers = own.modes.iter().map(|_| None).collect();
        Self {
            own,
            text,
            matchers,
            part_matchers: FxHashMap::default(),
            offset: 0,
            mode: 0,
            saved_modes: Vec::new(),
            begun: None,
            idle_matches: 0,
            is_done: false,
        }
    }

    /// The match that gave a token. Asked in the order of the text, this takes one pass over it.
    pub fn match_of(&mut self, token: Token) -> Option<Match> {
        if self.begun.unwrap_or(self.offset) > token.start() || self.is_done {
            *self = Self { matchers: std::mem::take(&mut self.matchers), ..Self::new(self.own, self.text) };
        }
        while self.begun.unwrap_or(self.offset) <= token.start() && !self.is_done {
            let found = self.next_match();
            if found.token.is_some_and(|own| own.span() == token.span()) {
                return Some(found);
            }
        }
        None
    }

    /// The automaton's way through a match, cut off after `most` characters.
    pub fn walk(&mut self, matched: Match, most: usize) -> Walk {
        Walk { matched: Some(matched), ..self.matcher(matched.mode).walk(matched.start, most) }
    }

    pub fn next_match(&mut self) -> Match {
        let (own, text, start, mode) = (self.own, self.text, self.offset, self.mode);
        if start == text.len() {
            return self.finish();
        }
        let is_of_use =
            |&(end, number): &(usize, usize)| end > start || !own.scans[number - 1].switches.is_empty();
        let found = self.matcher(mode).longest_match(start).filter(is_of_use);
        let Some((end, number)) = found.filter(|_| self.idle_matches < MOST_IDLE_MATCHES) else {
            (self.offset, self.idle_matches) = (start + unknown_length(&text[start..]), 0);
            let token = Token::new(own.unknown, self.begun.take().unwrap_or(start), self.offset);
            return Match { rule: None, mode, start, token: Some(token) };
        };
        let (rule, scan) = (number - 1, &own.scans[number - 1]);
        self.offset = self.kept_end(rule, start, end);
        self.idle_matches = if self.offset == start { self.idle_matches + 1 } else { 0 };
        scan.switches.iter().for_each(|switch| self.obey(switch));
        let from = self.begun.take().unwrap_or(start);
        let terminal = match &scan.yields[..] {
            [only] => own.terminal(only, &text[from..self.offset]),
            _ => own.readings(rule, &text[from..self.offset]).first().copied(),
        };
        self.begun = (scan.yields[0] == Yield::More).then_some(from);
        self.is_done = scan.yields[0] == Yield::Stop;
        Match {
            rule: Some(rule),
            mode,
            start,
            token: terminal.map(|terminal| Token::new(terminal, from, self.offset)),
        }
    }

    /// What was begun and not finished is an error, unless a rule for the end of input says otherwise.
    fn finish(&mut self) -> Match {
        let (own, end) = (self.own, self.text.len());
        let terminal = match own.at_end.iter().find(|scan| scan.is_in(&own.modes[self.mode])) {
            Some(scan) => own.terminal(&scan.yields[0], ""),
            None => self.begun.and(Some(own.unknown)),
        };
        self.is_done = true;
        let token = terminal.map(|terminal| Token::new(terminal, self.begun.unwrap_or(end), end));
        Match { rule: None, mode: self.mode, start: end, token }
    }

    fn matcher(&mut self, mode: usize) -> &mut Scanner<'a> {
        let Self { own, text, .. } = *self;
        self.matchers[mode].get_or_insert_with(|| Scanner::matching(own.patterns(mode), own.unknown, text))
    }

    /// Where a match ends without its trailing context and what its action gives back.
    fn kept_end(&mut self, rule: usize, start: usize, mut end: usize) -> usize {
        let Self { own, text, .. } = *self;
        if let Some(parts) = own.parts.get(&rule) {
            let [head, context] = [0, 1].map(|part| {
                let properties = parts.rules[part].hir.properties();
                properties.minimum_len().filter(|&least| Some(least) == properties.maximum_len())
            });
            let search = || {
                let matcher = self
                    .part_matchers
                    .entry(rule)
                    .or_insert_with(|| Scanner::matching(parts.patterns.clone(), own.unknown, text));
                let mut is_cut = |at: usize| {
                    matcher.rules_matching(at..end).contains(&1)
                        && matcher.rules_matching(start..at).contains(&0)
                };
                (start..=end).rev().find(|&at| is_cut(at)).unwrap_or(end)
            };
            end = head
                .map(|length| start + length)
                .or(context.map(|length| end - length))
                .unwrap_or_else(search);
        }
        let from = self.begun.unwrap_or(start);
        end = match self.own.scans[rule].cut {
            Some(Cut::Keep(length)) => end.min(from.saturating_add(length)),
            Some(Cut::GiveBack(length)) => end.saturating_sub(length),
            None => end,
        };
        // flex matches bytes, and may stop inside a character.
        (end.max(start)..).find(|&at| self.text.is_char_boundary(at)).unwrap_or(end)
    }

    fn obey(&mut self, switch: &Switch) {
        let number = |name: &String| self.own.modes.iter().position(|own| own == name).unwrap_or(0);
        self.mode = match switch {
            Switch::Begin(mode) => number(mode),
            Switch::Push(mode) => {
                self.saved_modes.push(self.mode);
                number(mode)
            }
            Switch::Pop => self.saved_modes.pop().unwrap_or(0),
        };
    }
}
