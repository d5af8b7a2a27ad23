//! Runs a user's scanner: one with modes, trailing context, and tokens that are made of several matches.

use std::sync::Arc;

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use super::automaton::Patterns;
use super::dfa::{Dfa, first_equal};
use super::lexicon::{Outcome, RuleKind, RuleSet, ScanRule, parse_pattern};
use super::scan::{Match, Scanner, Walk, unknown_length};
use super::token::Token;
use crate::diagnostic::Diagnostic;
use crate::grammar::scan::{Cut, INITIAL, Scan, Switch, Yield};
use crate::grammar::{Grammar, Pattern, TerminalId};
use crate::source::boundary_before;

/// A rule may change the mode and consume no text. More such matches in a row than this are treated as an endless loop.
const MAX_EMPTY_MATCHES: usize = 50;

#[derive(Debug)]
pub struct UserScanner {
    pub set: RuleSet,
    /// One for each rule of `set`.
    pub scans: Vec<Scan<TerminalId>>,
    /// For a rule with trailing context, its two parts as patterns 0 and 1.
    parts: FxHashMap<usize, RuleSet>,
    pub modes: Vec<String>,
    at_end: Vec<Scan<TerminalId>>,
    /// The terminals that `Yield::Character` can give.
    pub characters: FxHashMap<char, TerminalId>,
    unknown: TerminalId,
}

impl UserScanner {
    /// `first` holds the rules from directives and flags, which win a tie. Returns `None` if the patterns are too large.
    pub fn new(grammar: &Grammar, first: &[ScanRule]) -> Result<Option<Self>, Vec<Diagnostic>> {
        let as_scan = |rule: &ScanRule| {
            let result = match rule.outcome {
                Outcome::Token(terminal) => Yield::Token(terminal),
                Outcome::Skip => Yield::Skip,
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
            let rule = |hir| ScanRule { kind: RuleKind::User, outcome, text: pattern.regex.clone(), hir };
            let context =
                scan.context.iter().map(|regex| Pattern { regex: regex.clone(), span: pattern.span });
            let parse = |part: Pattern| parse_pattern(&part, RuleKind::User, grammar.definition.ignore_case);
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

    pub(super) fn patterns(&self, mode: usize) -> Arc<Patterns> {
        let is_active = self.scans.iter().map(|scan| scan.is_in(&self.modes[mode])).collect();
        let Patterns { nfa, is_lazy, .. } = &*self.set.patterns;
        Arc::new(Patterns { nfa: nfa.clone(), is_lazy: is_lazy.clone(), is_active })
    }

    /// One DFA for each mode.
    pub fn dfas(&self) -> Option<Vec<Dfa>> {
        let alike = first_equal(
            self.scans.iter().map(|scan| (&scan.yields, &scan.switches, scan.cut, &scan.context)),
        );
        (0..self.modes.len()).map(|mode| Dfa::of(&self.set.rules, self.patterns(mode), &alike)).collect()
    }

    /// Whether the grammar must choose among the tokens of some rule.
    pub fn has_choices(&self) -> bool {
        self.scans.iter().any(|scan| scan.yields.len() > 1)
    }

    /// The terminals that a match may be. If the unknown terminal follows another, the match may also be skipped.
    pub fn candidates(&self, rule: usize, text: &str) -> Vec<TerminalId> {
        let yields = &self.scans[rule].yields;
        let mut candidates: Vec<TerminalId> =
            yields.iter().filter_map(|result| self.terminal(result, text)).collect();
        if candidates.len() > 1 {
            candidates.retain(|&terminal| terminal != self.unknown);
        }
        if candidates.is_empty() || yields.contains(&Yield::Skip) {
            candidates.push(self.unknown);
        }
        candidates
    }

    fn terminal(&self, result: &Yield<TerminalId>, text: &str) -> Option<TerminalId> {
        match result {
            Yield::Token(terminal) => Some(*terminal),
            Yield::Character => Some(
                text.chars()
                    .next()
                    .and_then(|c| self.characters.get(&c))
                    .map_or(self.unknown, |terminal| *terminal),
            ),
            Yield::Unknown => Some(self.unknown),
            Yield::Skip | Yield::More | Yield::Stop => None,
        }
    }
}

/// The state of a [`UserScanner`] that is scanning one text.
pub struct ScannerRun<'a> {
    scanner: &'a UserScanner,
    text: &'a str,
    /// One for each mode, built when the mode is first entered.
    matchers: Vec<Option<Scanner<'a>>>,
    /// For each rule whose trailing context has been searched for, a matcher of its two parts.
    part_matchers: FxHashMap<usize, Scanner<'a>>,
    offset: usize,
    mode: usize,
    saved_modes: Vec<usize>,
    /// Where the next token begins, if earlier matches belong to it.
    token_start: Option<usize>,
    empty_matches: usize,
    pub is_done: bool,
}

impl<'a> ScannerRun<'a> {
    pub fn new(scanner: &'a UserScanner, text: &'a str) -> Self {
        let matchers = scanner.modes.iter().map(|_| None).collect();
        Self {
            scanner,
            text,
            matchers,
            part_matchers: FxHashMap::default(),
            offset: 0,
            mode: 0,
            saved_modes: Vec::new(),
            token_start: None,
            empty_matches: 0,
            is_done: false,
        }
    }

    /// Finds the match that gave a token. If the tokens are asked for in order, the text is scanned only once.
    pub fn match_of(&mut self, token: Token) -> Option<Match> {
        if self.next_start() > token.start() || self.is_done {
            *self =
                Self { matchers: std::mem::take(&mut self.matchers), ..Self::new(self.scanner, self.text) };
        }
        while self.next_start() <= token.start() && !self.is_done {
            let found = self.next_match();
            if found.token.is_some_and(|scanned| scanned.span() == token.span()) {
                return Some(found);
            }
        }
        None
    }

    fn next_start(&self) -> usize {
        boundary_before(self.text, self.token_start.unwrap_or(self.offset))
    }

    /// All the rules of a mode that match exactly this part of the text.
    pub fn rules_matching(&mut self, mode: usize, part: std::ops::Range<usize>) -> Vec<u16> {
        self.matcher(mode).rules_matching(part)
    }

    /// The automaton's walk through a match, for at most `most` characters.
    pub fn walk(&mut self, matched: Match, most: usize) -> Walk {
        Walk { matched: Some(matched), ..self.matcher(matched.mode).walk(matched.start, most) }
    }

    /// flex matches bytes, so a match may end inside a character. The character then belongs to the token that has its last byte.
    pub fn next_match(&mut self) -> Match {
        let (scanner, text, start, mode) = (self.scanner, self.text, self.offset, self.mode);
        if start == text.len() {
            return self.finish();
        }
        let has_effect =
            |&(end, number): &(usize, usize)| end > start || !scanner.scans[number - 1].switches.is_empty();
        let found = self.matcher(mode).longest_match(start).filter(has_effect);
        let Some((end, number)) = found.filter(|_| self.empty_matches < MAX_EMPTY_MATCHES) else {
            let (start, from) = (boundary_before(text, start), self.next_start());
            (self.offset, self.empty_matches, self.token_start) =
                (start + unknown_length(&text[start..]), 0, None);
            return Match {
                rule: None,
                mode,
                start,
                token: Some(Token::new(scanner.unknown, from, self.offset)),
            };
        };
        let (rule, scan, from) = (number - 1, &scanner.scans[number - 1], self.next_start());
        self.offset = self.kept_end(rule, start, end);
        self.empty_matches = if self.offset == start { self.empty_matches + 1 } else { 0 };
        scan.switches.iter().for_each(|switch| self.switch_mode(switch));

        let terminal = match &scan.yields[..] {
            [only] => scanner.terminal(only, &text[from..]),
            _ => scanner.candidates(rule, &text[from..]).first().copied(),
        };
        // One character is one token, and one error.
        if terminal == Some(scanner.unknown) || scan.yields[0] == Yield::Character {
            self.offset = (self.offset..).find(|&at| text.is_char_boundary(at)).unwrap_or(self.offset);
        }
        self.token_start = (scan.yields[0] == Yield::More).then_some(from);
        self.is_done = scan.yields[0] == Yield::Stop;
        let token = terminal.map(|terminal| Token::new(terminal, from, boundary_before(text, self.offset)));
        Match { rule: Some(rule), mode, start: boundary_before(text, start), token }
    }

    /// An unfinished token at the end of input is an error, unless a rule for the end of input applies.
    fn finish(&mut self) -> Match {
        let (scanner, end) = (self.scanner, self.text.len());
        let (mode, scan) =
            (self.mode, scanner.at_end.iter().find(|scan| scan.is_in(&scanner.modes[self.mode])));
        let terminal = scan.map_or(self.token_start.and(Some(scanner.unknown)), |scan| {
            scanner.terminal(&scan.yields[0], "")
        });
        scan.iter().flat_map(|scan| &scan.switches).for_each(|switch| self.switch_mode(switch));
        // If the rule changes the mode, the new mode's rule for the end of input runs next.
        self.empty_matches += 1;
        self.is_done = self.mode == mode
            || self.empty_matches > MAX_EMPTY_MATCHES
            || scan.is_some_and(|scan| scan.yields[0] == Yield::Stop);
        let token = terminal.map(|terminal| Token::new(terminal, self.next_start(), end));
        self.token_start = None;
        Match { rule: None, mode, start: end, token }
    }

    fn matcher(&mut self, mode: usize) -> &mut Scanner<'a> {
        let Self { scanner, text, .. } = *self;
        self.matchers[mode]
            .get_or_insert_with(|| Scanner::matching(scanner.patterns(mode), scanner.unknown, text))
    }

    /// Where a match ends, without its trailing context and the text that its action puts back.
    fn kept_end(&mut self, rule: usize, start: usize, mut end: usize) -> usize {
        let Self { scanner, text, .. } = *self;
        if let Some(parts) = scanner.parts.get(&rule) {
            let [head, context] = [0, 1].map(|part| {
                let properties = parts.rules[part].hir.properties();
                properties.minimum_len().filter(|&least| Some(least) == properties.maximum_len())
            });
            let search = || {
                let matcher = self
                    .part_matchers
                    .entry(rule)
                    .or_insert_with(|| Scanner::matching(parts.patterns.clone(), scanner.unknown, text));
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
        let from = self.token_start.unwrap_or(start);
        end = match self.scanner.scans[rule].cut {
            Some(Cut::Keep(length)) => end.min(from.saturating_add(length)),
            Some(Cut::GiveBack(length)) => end.saturating_sub(length),
            None => end,
        };
        end.max(start)
    }

    fn switch_mode(&mut self, switch: &Switch) {
        let number = |name: &String| self.scanner.modes.iter().position(|mode| mode == name).unwrap_or(0);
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
