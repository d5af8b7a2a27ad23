//! The front end for Coco/R, as its user manual defines the language Cocol/R.

mod any;
mod lexer;
mod scanner;

use super::Problems;
use super::characters::regex_for;
use super::directives::{Directives, Named};
use super::ebnf::{Atom, AtomKind};
use super::tools::{self, Failure, Kind, Token, failure};
use super::written::{self, RawRule, Term, Written};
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

/// Each line's first word with its offset, and the word after it.
fn first_words(text: &str) -> impl Iterator<Item = (usize, &str, Option<&str>)> {
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
    starts.zip(text.split('\n')).filter_map(|(start, line)| {
        let mut words =
            line.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
        let first = words.next().filter(|word| line.trim_start().starts_with(word))?;
        Some((start, first, words.next()))
    })
}

/// Returns the offset of `COMPILER Name`, and that name.
pub fn heading(text: &str) -> Option<(usize, &str)> {
    let lines = first_words(if text.contains("PRODUCTIONS") { text } else { "" });
    lines.filter(|(_, first, _)| *first == "COMPILER").find_map(|(start, _, name)| Some((start, name?)))
}

pub fn read(text: &str, flags: &Directives, problems: &mut Problems) -> Option<Written> {
    translate(text, flags, problems).map_err(|failure| problems.add(*failure)).ok()
}

fn translate(text: &str, flags: &Directives, problems: &mut Problems) -> Result<Written, Failure> {
    // Any code may come between the heading and the first section.
    let (start, name) = heading(text).unzip();
    let from = start.unwrap_or(0);
    let section =
        first_words(&text[from..]).find(|(_, first, _)| SECTIONS.contains(first)).map(|(at, ..)| at);
    let section = section.or_else(|| SECTIONS.iter().filter_map(|word| text[from..].find(word)).min());
    let tokens = lexer::lex(text, section.map_or(text.len(), |at| from + at))?;
    let mut cursor = Cursor { rest: &tokens, end: Span::new(text.trim_end().len(), text.trim_end().len()) };
    let scanner = Scanner::read(&mut cursor)?;
    let mut rules = Vec::new();
    while cursor.peek().is_some_and(|next| !next.is("END")) {
        rules.push(production(&mut cursor, &scanner)?);
    }
    if rules.is_empty() {
        return Err(unexpected(&tokens[tokens.len() - cursor.rest.len() - 1], "a production after this"));
    }
    let code: Vec<Span> =
        tokens.iter().filter(|token| token.kind == Kind::Code).map(|token| token.span).collect();
    if let Some(&first) = code.first() {
        let note = Diagnostic::new(
            Severity::Note,
            Code::Ignored,
            "attributes, actions and the conditions of `IF` are ignored",
        );
        problems.add(note.at(first).help("a conflict that an `IF` resolves is still reported"));
        problems.ignored.extend(code);
    }
    let start = name.filter(|name| rules.iter().any(|rule| rule.name == *name)).map(Named::bare);
    let mut directives = Directives {
        start,
        end_token: Some(Named::bare("EOF")),
        ignore_case: scanner.ignores_case,
        ..Directives::default()
    };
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
    directives.overrule_with(flags);
    Ok(Written { rules: written::gather(rules), directives, quotes_terminals: true })
}

fn production(cursor: &mut Cursor, scanner: &Scanner) -> Result<RawRule, Failure> {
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
            (Kind::Literal, _) => AtomKind::Symbol(match scanner.by_text.get(&text_of(&token)) {
                Some(name) => Term::Name { text: name.clone(), angled: false },
                None => Term::Literal { text: text_of(&token), quoted: true },
            }),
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
