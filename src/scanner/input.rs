//! An input, the way it is to be read, and its stream of tokens.

use std::sync::mpsc::Receiver;
use std::sync::{Arc, OnceLock};

use super::lexicon::{Lexicon, Outcome, RuleSet, ScanRule};
use super::modes::{ScannerRun, UserScanner};
use super::scan::{Scanner, Walk};
use super::token::{Origin, Token};
use crate::diagnostic::Diagnostic;
use crate::grammar::TerminalId;
use crate::source::lookalike::fold;
use crate::source::{Source, Span, unify_line_breaks};

/// How the user wants an input to be split into tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenizeMode {
    Scanner,
    /// `--tokens`
    Words,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Text,
    /// Only terminal names and literals, spaced or not: `id+id*id`.
    Names,
    /// `--tokens`: each word is one token.
    Words,
}

/// Where a grammar allows its line-break token. Editors add and drop final line breaks without asking,
/// so the line breaks at the start and the end of an input are adjusted to the grammar.
#[derive(Clone, Copy, Debug)]
pub struct LineBreaks {
    pub terminal: TerminalId,
    pub may_start: bool,
    pub may_end: bool,
    pub must_end: bool,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub source: Arc<Source>,
    pub reading: Reading,
    pub notes: Vec<Diagnostic>,
    lexicon: Arc<Lexicon>,
    line_breaks: Option<LineBreaks>,
    /// All tokens, ending with `$`, if they have been stored.
    listed: Option<Arc<Vec<Token>>>,
    injected: Vec<String>,
    /// The result of `language::token_lost_to_shadowing`, once it is asked for.
    pub lost_token: OnceLock<Option<(Token, Token, TerminalId)>>,
}

impl Input {
    pub fn new(
        source: Source,
        lexicon: Arc<Lexicon>,
        tokenize_mode: TokenizeMode,
        line_breaks: Option<LineBreaks>,
    ) -> Self {
        let (name, text) = (source.name.clone(), source.into_text());
        let mut text = if lexicon.wants_carriage_returns() { text } else { unify_line_breaks(text) };
        let mut notes = Vec::new();
        let reading = match tokenize_mode {
            TokenizeMode::Words => Reading::Words,
            TokenizeMode::Scanner if lexicon.user_scanner.is_none() && is_only_names(&text, &lexicon) => {
                Reading::Names
            }
            TokenizeMode::Scanner => Reading::Text,
        };
        if tokenize_mode == TokenizeMode::Scanner
            && lexicon.user_scanner.is_none()
            && let Some((folded, first)) = fold_unknown_lookalikes(&text, &lexicon)
        {
            let message =
                "curly quotes and other look-alikes that no token matches are read as the plain characters";
            notes.push(Diagnostic::assumed(message, "to keep them, give them a token").at(first));
            text = folded;
        }
        let source = Arc::new(Source::new(name, text));
        let line_breaks = match line_breaks {
            _ if reading != Reading::Text => None,
            // Only a single typed line gets the line break that Enter would add.
            Some(_) if lexicon.user_scanner.is_some() && source.text().contains('\n') => None,
            _ => line_breaks,
        };
        Self {
            source,
            reading,
            notes,
            lexicon,
            line_breaks,
            listed: None,
            injected: Vec::new(),
            lost_token: OnceLock::new(),
        }
    }

    /// Reads the same text as terminal names, if it contains nothing else.
    pub fn as_names(&self) -> Option<Self> {
        is_only_names(self.source.text(), &self.lexicon).then(|| Self {
            reading: Reading::Names,
            line_breaks: None,
            ..self.clone()
        })
    }

    /// The user's scanner, if it is what makes the tokens.
    pub fn user_scanner(&self) -> Option<&UserScanner> {
        self.lexicon.user_scanner.as_ref().filter(|_| self.reading == Reading::Text)
    }

    fn user_run(&self) -> Option<ScannerRun<'_>> {
        self.user_scanner().map(|user_scanner| ScannerRun::new(user_scanner, self.source.text()))
    }

    /// The same source with these tokens, of which the injected ones have these texts.
    pub fn with_tokens(&self, tokens: Vec<Token>, injected: Vec<String>) -> Self {
        Self { listed: Some(Arc::new(tokens)), injected, lost_token: OnceLock::new(), ..self.clone() }
    }

    /// The stored tokens, or an empty list if they are not stored.
    pub fn listed(&self) -> &[Token] {
        self.listed.as_ref().map_or(&[], |tokens| tokens)
    }

    /// The terminal of each token, `$` last.
    pub fn terminals(&self) -> Vec<TerminalId> {
        let (mut stream, mut batch, mut terminals) = (self.stream(), Vec::new(), Vec::new());
        while !stream.is_done() {
            stream.fill(&mut batch);
            terminals.extend(batch.drain(..).map(|token| token.terminal));
        }
        terminals
    }

    #[inline]
    pub fn text_of(&self, token: Token) -> &str {
        match token.origin() {
            Origin::Injected(number) => &self.injected[number],
            Origin::Source | Origin::Supplied => &self.source.text()[token.span().range()],
        }
    }

    /// Scans `text` as a separate input, and returns its terminals with their texts.
    pub fn read_piece(&self, text: &str) -> Vec<(TerminalId, String)> {
        if let Some(terminal) = self.lexicon.word(text)
            && (self.reading == Reading::Words || !text.contains(['"', '\'']) || text.len() < 3)
        {
            return vec![(terminal, text.to_owned())];
        }
        let piece = Self::new(Source::new("", text), self.lexicon.clone(), self.tokenize_mode(), None);
        let tokens = piece.stream().collect_all();
        tokens[..tokens.len() - 1]
            .iter()
            .map(|&token| (token.terminal, piece.text_of(token).to_owned()))
            .collect()
    }

    fn rule_set(&self) -> &RuleSet {
        let for_names = (self.reading == Reading::Names).then(|| self.lexicon.for_names()).flatten();
        for_names.unwrap_or(&self.lexicon.for_text)
    }

    pub fn rules(&self) -> &[ScanRule] {
        &self.user_scanner().map_or(self.rule_set(), |user_scanner| &user_scanner.set).rules
    }

    fn scanner(&self) -> Scanner<'_> {
        Scanner::new(self.rule_set(), self.lexicon.unknown, self.source.text())
    }

    /// A function from a token to the automaton's walk through it, of at most `most` characters.
    pub fn walker(&self, most: usize) -> impl FnMut(Token) -> Walk {
        let (mut scanner, mut user_run) = (self.scanner(), self.user_run());
        move |token| match &mut user_run {
            Some(run) => run.match_of(token).map_or_else(Walk::default, |matched| run.walk(matched, most)),
            None => scanner.walk(token.start(), most),
        }
    }

    /// Returns a function from an offset to the first token that the scanner finds from there on.
    pub fn next_token(&self) -> impl FnMut(usize) -> Option<Token> {
        let mut scanner = self.scanner();
        move |offset| {
            scanner.offset = offset;
            std::iter::from_fn(|| (!scanner.is_done()).then(|| scanner.scan_one())).flatten().next()
        }
    }

    /// Returns a function that lists the terminals that a token may be: the scanned one, and those that share its text.
    /// Shared white space may also be skipped, which is listed as the unknown terminal.
    pub fn candidates(&self) -> impl FnMut(Token) -> Vec<TerminalId> {
        let (mut scanner, shared) = (self.scanner(), &self.lexicon.shared);
        let mut choosing =
            self.user_scanner().filter(|user_scanner| user_scanner.has_choices()).zip(self.user_run());
        move |token| {
            if let Some((user_scanner, user_run)) = &mut choosing
                && let Some(rule) = user_run.match_of(token).and_then(|found| found.rule)
            {
                return user_scanner.candidates(rule, self.text_of(token));
            }
            let mut candidates = vec![token.terminal];
            if self.reading == Reading::Text
                && self.lexicon.user_scanner.is_none()
                && token.terminal != self.lexicon.unknown
                && shared.contains(token.terminal)
            {
                for rule in scanner.rules_matching(token.span().range()) {
                    match self.rules()[usize::from(rule)].outcome {
                        Outcome::Token(other) if shared.contains(other) && !candidates.contains(&other) => {
                            candidates.push(other)
                        }
                        _ => {}
                    }
                }
                if self.text_of(token).trim().is_empty() {
                    candidates.push(self.lexicon.unknown);
                }
            }
            candidates
        }
    }

    /// Returns a function that lists the rules that match all of a token's text, including those that lost the tie.
    pub fn matching_rules(&self) -> impl FnMut(Token) -> Vec<usize> {
        let (mut scanner, mut user_run) = (self.scanner(), self.user_run());
        move |token| {
            let part = token.span().range();
            let rules = match &mut user_run {
                _ if self.reading != Reading::Text || part.is_empty() => Vec::new(),
                Some(run) => run
                    .match_of(token)
                    .map_or(Vec::new(), |found| run.rules_matching(found.mode, found.start..part.end)),
                None => scanner.rules_matching(part),
            };
            rules.into_iter().map(usize::from).collect()
        }
    }

    pub fn tokenize_mode(&self) -> TokenizeMode {
        match self.reading {
            Reading::Words => TokenizeMode::Words,
            Reading::Text | Reading::Names => TokenizeMode::Scanner,
        }
    }

    pub fn stream(&self) -> TokenStream<'_> {
        let ahead = if self.listed.is_none() { super::ahead::scan(self) } else { None };
        TokenStream { ahead, ..self.stream_here() }
    }

    /// A stream that scans on the calling thread.
    pub fn stream_here(&self) -> TokenStream<'_> {
        TokenStream {
            ahead: None,
            input: self,
            scanner: self.scanner(),
            user_run: self.user_run(),
            position: 0,
            held: Vec::new(),
            last: None,
            is_done: false,
        }
    }
}

fn is_end_marker(token: Token, text: &str, lexicon: &Lexicon) -> bool {
    let rest = text[token.start()..].trim_end();
    // `EOF` may have been scanned as a name.
    let is_free = || {
        token.terminal == lexicon.unknown
            || (rest.starts_with(char::is_alphabetic) && lexicon.word(rest).is_none())
    };
    let is_usual = matches!(rest, "EOF" | "eof") && token.terminal == lexicon.unknown;
    is_usual || (lexicon.end_markers.iter().any(|marker| marker == rest) && is_free())
}

fn is_only_names(text: &str, lexicon: &Lexicon) -> bool {
    // An input of names has a name near its start, and searching for one is faster than scanning.
    let head = &text[..crate::source::boundary_before(text, 1 << 14)];
    if !lexicon.class_names().iter().any(|(name, _)| head.contains(name.as_str())) {
        return false;
    }
    let Some(rules) = lexicon.for_names() else { return false };
    let mut scanner = Scanner::new(rules, lexicon.unknown, text);
    while !scanner.is_done() {
        if scanner
            .scan_one()
            .is_some_and(|token| token.terminal == lexicon.unknown && !is_end_marker(token, text, lexicon))
        {
            return false;
        }
    }
    true
}

/// Replaces the look-alike characters that no token matches. Returns the new text and the place of the first replacement.
fn fold_unknown_lookalikes(text: &str, lexicon: &Lexicon) -> Option<(String, Span)> {
    let is_lookalike = |c: char| fold(c).is_ascii_graphic() && fold(c) != c;
    if text.is_ascii() || !text.contains(is_lookalike) {
        return None;
    }
    let mut scanner = Scanner::new(&lexicon.for_text, lexicon.unknown, text);
    let (mut folded, mut copied, mut first) = (String::new(), 0, None);
    while !scanner.is_done() {
        let Some(token) = scanner.scan_one().filter(|token| token.terminal == lexicon.unknown) else {
            continue;
        };
        let rest = &text[token.start()..];
        let Some(opening) = rest.chars().next().filter(|&c| is_lookalike(c)) else { continue };
        folded += &text[copied..token.start()];
        first.get_or_insert(Span::new(folded.len(), folded.len() + 1));
        folded.extend(text[token.span().range()].chars().map(fold));
        copied = scanner.offset;
        // The text between two curly quotes is left unchanged.
        let mut is_escaped = false;
        let mut line = text[copied..]
            .char_indices()
            .take(10_000)
            .take_while(|&(_, c)| c != '\n' && "\"'".contains(fold(opening)));
        if let Some((at, closing)) =
            line.find(|&(_, c)| !std::mem::replace(&mut is_escaped, c == '\\') && fold(c) == fold(opening))
        {
            folded += &text[copied..copied + at];
            folded.push(fold(closing));
            copied += at + closing.len_utf8();
            scanner.offset = copied;
        }
    }
    first.map(|first| (folded + &text[copied..], first))
}

/// Hands out an input's tokens in batches, so that a parse needs no room for all of them.
pub struct TokenStream<'a> {
    input: &'a Input,
    scanner: Scanner<'a>,
    /// The user's scanner, which is used instead of `scanner`.
    user_run: Option<ScannerRun<'a>>,
    /// Where the batches come from, if another thread scans.
    ahead: Option<Receiver<Vec<Token>>>,
    /// An index into the stored tokens, or an offset into the text if it is read as words.
    position: usize,
    /// Line breaks that may turn out to be the last tokens.
    held: Vec<Token>,
    last: Option<Token>,
    is_done: bool,
}

impl TokenStream<'_> {
    const BATCH: usize = 2048;

    /// Whether `$` has been handed out.
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// The share of the input that has been handed out.
    pub fn share(&self) -> f64 {
        self.last.map_or(0.0, |last| last.start() as f64 / self.input.source.text().len().max(1) as f64)
    }

    pub fn collect_all(mut self) -> Vec<Token> {
        let mut tokens = Vec::new();
        while !self.is_done {
            self.fill(&mut tokens);
        }
        tokens
    }

    /// Appends the next batch, which may be empty.
    pub fn fill(&mut self, tokens: &mut Vec<Token>) {
        if let Some(ahead) = &self.ahead {
            let batch = ahead.recv().expect("the scanning thread ends only after `$`");
            tokens.extend_from_slice(&batch);
            self.last = batch.last().copied();
            self.is_done = self.last.is_some_and(|last| last.terminal == self.input.lexicon.end);
            return;
        }
        if let Some(listed) = &self.input.listed {
            let end = listed.len().min(self.position + Self::BATCH);
            tokens.extend_from_slice(&listed[self.position..end]);
            (self.position, self.is_done, self.last) = (end, end == listed.len(), Some(listed[end - 1]));
            return;
        }
        let (text, lexicon) = (self.input.source.text(), &*self.input.lexicon);
        let from = tokens.len();
        let at_end = if self.input.reading == Reading::Words {
            self.read_words(tokens)
        } else if let Some(user_run) = &mut self.user_run {
            while !user_run.is_done && tokens.len() < from + Self::BATCH {
                tokens.extend(user_run.next_match().token);
            }
            user_run.is_done
        } else {
            self.scanner.scan_some(tokens);
            self.scanner.is_done()
        };
        // `$$` is scanned as two.
        while self.user_run.is_none()
            && tokens.len() > from
            && tokens.pop_if(|last| is_end_marker(*last, text, lexicon)).is_some()
        {}
        if let Some(line_breaks) = self.input.line_breaks {
            self.adjust_line_breaks(line_breaks, tokens, from, at_end);
        }
        self.last = tokens[from..].last().copied().or(self.last);
        if at_end {
            // An error at the end belongs just after the last token, not on some blank line below.
            let after_last = self.last.map_or(0, |last| last.span().end as usize).min(text.trim_end().len());
            let offset = after_last.max(self.last.map_or(0, Token::start));
            tokens.push(Token::new(lexicon.end, offset, offset));
            self.is_done = true;
        }
    }

    fn read_words(&mut self, tokens: &mut Vec<Token>) -> bool {
        let (text, lexicon) = (self.input.source.text(), &*self.input.lexicon);
        for _ in 0..Self::BATCH {
            let rest = text[self.position..].trim_start();
            let Some(word) = rest.split_whitespace().next() else { return true };
            let scanned = |scanner: &mut Scanner| {
                let token = scanner.scan_one()?;
                if scanner.is_done() { Some(token.terminal) } else { None }
            };
            self.scanner.restart(word);
            let is_marker =
                lexicon.end_markers.iter().any(|marker| marker == word) && rest.trim_end() == word;
            let terminal = lexicon.word(word).or_else(|| {
                scanned(&mut self.scanner).filter(|_| !is_marker && !lexicon.is_nonterminal(word))
            });
            let start = text.len() - rest.len();
            self.position = start + word.len();
            tokens.push(Token::new(terminal.unwrap_or(lexicon.unknown), start, self.position));
        }
        false
    }

    fn adjust_line_breaks(&mut self, rule: LineBreaks, tokens: &mut Vec<Token>, from: usize, at_end: bool) {
        // A terminal that matches a line break may match other text too, such as `;`, and that text is never dropped.
        let text = self.input.source.text();
        let is_break =
            |token: &&Token| token.terminal == rule.terminal && text[token.span().range()].trim().is_empty();
        if !rule.may_start && self.last.is_none() {
            let leading = tokens[from..].iter().take_while(is_break).count();
            tokens.drain(from..from + leading);
        }
        if !rule.may_end {
            let trailing = tokens[from..].iter().rev().take_while(is_break).count();
            let trailing = tokens.split_off(tokens.len() - trailing);
            if tokens.len() > from {
                tokens.splice(from..from, self.held.drain(..));
            }
            self.held.extend(trailing);
        }
        let last = tokens[from..].last().or(self.last.as_ref());
        if let Some(end) = last
            .filter(|last| at_end && rule.must_end && last.terminal != rule.terminal)
            .map(|last| last.span().end as usize)
        {
            tokens.push(Token::new(rule.terminal, end, end));
        }
    }
}
