//! The front end for Coco/R, as its user manual defines the language Cocol/R.

mod any;
mod lexer;
mod priorities;
mod scanner;

use rustc_hash::FxHashMap;

use super::characters::regex_for;
use super::directives::{Directives, Named};
use super::ebnf::{Atom, AtomKind};
use super::tools::{self, Failure, Kind, Token, failure};
use super::written::{self, RawRule, Term, Written};
use super::{Problems, c, listed};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::scan::{INITIAL, Scan, Yield};
use crate::grammar::{Bracket, Pattern};
use crate::source::Span;
use lexer::text_of;
use scanner::{SECTIONS, Scanner};

/// Each `SYNC` becomes a use of an empty rule with this name, which is a safe point for recovery.
const SYNC: &str = "SYNC";
/// Coco/R's name for a character that begins no token. `ANY` matches it.
const NO_TOKEN: &str = "noSym";

fn unexpected(token: &Token, expected: &str) -> Failure {
    token.unexpected(expected, "a declaration looks like `Name = a b | c .`")
}

struct Cursor<'t, 'a> {
    rest: &'t [Token<'a>],
    /// The end of the file.
    end: Span,
}

impl<'a> Cursor<'_, 'a> {
    fn peek(&self) -> Option<Token<'a>> {
        self.rest.first().copied()
    }

    fn next(&mut self, expected: &str) -> Result<Token<'a>, Failure> {
        let ends = || {
            failure(
                format!("expected {expected}, but the file ends"),
                self.end,
                "a Coco/R file ends with `END Name.`",
            )
        };
        let (&first, rest) = self.rest.split_first().ok_or_else(ends)?;
        self.rest = rest;
        Ok(first)
    }

    fn take(&mut self, text: &str) -> bool {
        self.peek().is_some_and(|next| next.is(text)) && self.next("").is_ok()
    }

    fn skip_code(&mut self) {
        self.rest = &self.rest[self.rest.iter().take_while(|token| token.kind == Kind::Code).count()..];
    }

    fn expect(&mut self, text: &str) -> Result<(), Failure> {
        let next = self.next(&format!("`{text}`"))?;
        if next.is(text) { Ok(()) } else { Err(unexpected(&next, &format!("`{text}`"))) }
    }
}

/// The names outside comments and strings, each with its offset and whether it is the first on its line.
fn words(text: &str) -> Vec<(usize, &str, bool)> {
    let names = c::lex(text).into_iter().filter(|(lexeme, _)| lexeme.name().is_some());
    let is_first =
        |at: usize| text[..at].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n');
    names.map(|(_, place)| (place.start, &text[place.clone()], is_first(place.start))).collect()
}

/// Returns the offset of `COMPILER Name`, and that name.
pub fn heading(text: &str) -> Option<(usize, &str)> {
    let words = words(if text.contains("PRODUCTIONS") { text } else { "" });
    words.windows(2).find(|pair| matches!(pair[0], (_, "COMPILER", true))).map(|pair| (pair[0].0, pair[1].1))
}

pub fn read(text: &str, flags: &Directives, problems: &mut Problems) -> Option<Written> {
    translate(text, flags, problems).map_err(|failure| problems.add(*failure)).ok()
}

fn translate(text: &str, flags: &Directives, problems: &mut Problems) -> Result<Written, Failure> {
    // Any code may come between the heading and the first section.
    let (start, name) = heading(text).unzip();
    let from = start.unwrap_or(0);
    let sections = words(&text[from..]).into_iter().filter(|(_, word, _)| SECTIONS.contains(word));
    // In the code, only these words are sure to begin a section in the middle of a line.
    let mut sections = sections.skip_while(|&(_, word, is_first)| {
        !is_first && !["IGNORECASE", "CHARACTERS", "PRODUCTIONS"].contains(&word)
    });
    let section = sections.next().map(|(at, ..)| at);
    let tokens = lexer::lex(text, section.map_or(text.len(), |at| from + at))?;
    let mut cursor = Cursor { rest: &tokens, end: Span::new(text.trim_end().len(), text.trim_end().len()) };
    let scanner = Scanner::read(&mut cursor)?;
    let (mut rules, mut spellings) = (Vec::new(), FxHashMap::default());
    while cursor.peek().is_some_and(|next| !next.is("END")) {
        rules.push(production(&mut cursor, &scanner, &mut spellings)?);
    }
    if rules.is_empty() {
        return Err(unexpected(&tokens[tokens.len() - cursor.rest.len() - 1], "a production after this"));
    }
    let code: Vec<Span> =
        tokens.iter().filter(|token| token.kind == Kind::Code).map(|token| token.span).collect();
    if let Some(&first) = code.first() {
        let note =
            Diagnostic::new(Severity::Note, Code::Ignored, "attributes, actions and `WEAK` are ignored");
        problems.add(note.at(first).help("they do not change which inputs are sentences"));
        problems.ignored.extend(code);
    }
    let start = name.filter(|name| rules.iter().any(|rule| rule.name == *name)).map(Named::bare);
    let mut directives = Directives {
        start,
        end_token: Some(Named::bare("EOF")),
        ignore_case: scanner.ignores_case,
        ..Directives::default()
    };
    report_assumptions(&tokens, &scanner, &rules, flags, problems);
    let ignored = scanner.ignored.clone();
    directives.scans = scans(scanner, &rules);
    let first_use = |name: &str| {
        tokens.iter().find(|token| token.is(name) && token.span > rules[0].span).map(|token| token.span)
    };
    let (sync, any) = (first_use(SYNC), first_use("ANY"));
    if let Some(span) = sync {
        rules.push(tools::rule(SYNC, span, Vec::new()));
        directives.sync.push(Named::bare(SYNC));
    }
    if let Some(span) = any {
        let other = Pattern { regex: "(?s:.)".into(), span: Some(span) };
        directives.scans.push(Scan::new(INITIAL, other, Yield::Token(Named::bare(NO_TOKEN))));
        let all =
            directives.scans.iter().flat_map(Scan::tokens).map(|token| (token.text.clone(), token.quoted));
        any::resolve(&mut rules, &all.collect());
    }
    priorities::apply(&mut directives.scans, ignored.as_ref(), directives.ignore_case);
    directives.overrule_with(flags);
    Ok(Written { rules: written::gather(rules), directives, quotes_terminals: true })
}

fn report_assumptions(
    tokens: &[Token],
    scanner: &Scanner,
    rules: &[RawRule],
    flags: &Directives,
    problems: &mut Problems,
) {
    let mut warn = |message: String, span: Span, help: &str| {
        problems.add(Diagnostic::warning(Code::Assumed, message).at(span).help(help))
    };
    if let Some(resolver) = tokens.iter().find(|token| token.is("IF")) {
        let message =
            "llstep cannot evaluate the conditions of `IF`, and assumes that they only resolve conflicts";
        warn(
            message.into(),
            resolver.span,
            "the conflicts remain, so add --engine earley to try every alternative",
        );
    }
    if let Some(span) = scanner.inner_context {
        warn("llstep follows `CONTEXT` only at the end of a token, and assumes that this text is part of the token".into(), span, "move it to the end, or give the token with --token NAME=REGEX");
    }
    if let Some((name, span)) = scanner.undefined.iter().find(|(name, _)| !flags.declares(name)) {
        warn(
            format!(
                "`{name}` is left to a hand-written scanner; llstep assumes that each such token is its own name"
            ),
            *span,
            &format!("add --token '{name}=REGEX'"),
        );
    }
    let mut missing = tools::names_without_rule(rules);
    missing.retain(|(name, _)| {
        ![SYNC, "ANY", "EOF"].contains(name)
            && !scanner.tokens.iter().flat_map(Scan::tokens).any(|token| token.text == *name)
    });
    if let Some(&(_, span)) = missing.first() {
        warn(
            format!(
                "no token or production defines {}; Coco/R reports this as an error",
                listed(missing.iter().map(|(name, _)| name))
            ),
            span,
            "look for a misspelled name",
        );
    }
    let mut seen = rustc_hash::FxHashSet::default();
    if let Some(rule) = rules.iter().find(|rule| !seen.insert(&rule.name)) {
        warn(
            format!(
                "`{}` has two productions; Coco/R reports this as an error, and llstep uses both",
                rule.name
            ),
            rule.span,
            "join them with `|`",
        );
    }
}

/// `spellings` holds the first spelling of each literal.
fn production(
    cursor: &mut Cursor,
    scanner: &Scanner,
    spellings: &mut FxHashMap<String, String>,
) -> Result<RawRule, Failure> {
    let name = cursor.next("a production")?;
    if name.kind != Kind::Name {
        return Err(unexpected(&name, "a production"));
    }
    cursor.skip_code();
    cursor.expect("=")?;
    let (mut atoms, mut closers) = (Vec::new(), vec!["."]);
    while let Some(&closer) = closers.last() {
        let token = cursor.next(&format!("`{closer}`"))?;
        let kind = match (token.kind, token.text) {
            (Kind::Code, _) | (_, "WEAK" | "IF") => continue,
            (Kind::Name, text) => AtomKind::Symbol(Term::Name { text: text.into(), angled: false }),
            (Kind::Literal, _) => {
                AtomKind::Symbol(match scanner.by_text.get(&scanner.key(&text_of(&token))) {
                    Some(name) => Term::Name { text: name.clone(), angled: false },
                    None => Term::Literal {
                        text: spellings
                            .entry(scanner.key(&text_of(&token)))
                            .or_insert(text_of(&token))
                            .clone(),
                        quoted: true,
                    },
                })
            }
            (_, "|") => AtomKind::Bar,
            (_, open @ ("(" | "[" | "{")) => {
                let index = "([{".find(open).unwrap_or(0);
                closers.push([")", "]", "}"][index]);
                AtomKind::Open([Bracket::Group, Bracket::Option, Bracket::Star][index])
            }
            (_, text) if closers.pop() == Some(text) => AtomKind::Close,
            _ => return Err(unexpected(&token, &format!("`{closer}`"))),
        };
        atoms.push(Atom { kind, span: token.span });
    }
    atoms.pop();
    Ok(tools::rule(name.text, name.span, atoms))
}

/// On a tie, a comment wins against a literal, and a literal against a class of tokens. Blanks are always ignored.
fn scans(scanner: Scanner, rules: &[RawRule]) -> Vec<Scan<Named>> {
    let Scanner { comments: mut scans, tokens, by_text, ignored, .. } = scanner;
    let blank = ignored.map_or(" ".into(), |set| format!(" |{}", scanner::regex_of(&set)));
    scans.push(Scan::new(INITIAL, Pattern { regex: blank, span: None }, Yield::Skip));
    let mut seen = rustc_hash::FxHashSet::default();
    for rule in rules {
        written::walk(&rule.branches, &mut |node| {
            if let Term::Literal { text, .. } = &node.term
                && seen.insert(text)
            {
                let pattern = Pattern { regex: regex_for(text), span: Some(node.span) };
                scans.push(Scan::new(INITIAL, pattern, Yield::Token(Named::literal(text))));
            }
        });
    }
    let is_one_text =
        |scan: &Scan<Named>| scan.tokens().any(|token| by_text.values().any(|name| *name == token.text));
    let (texts, classes): (Vec<_>, Vec<_>) = tokens.into_iter().partition(is_one_text);
    [scans, texts, classes].concat()
}
