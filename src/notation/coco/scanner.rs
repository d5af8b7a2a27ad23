//! The sections of a Coco/R file that describe its scanner: CHARACTERS, TOKENS, PRAGMAS, COMMENTS and IGNORE.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};
use rustc_hash::FxHashMap;

use super::lexer::text_of;
use super::{Cursor, unexpected};
use crate::grammar::Pattern;
use crate::grammar::scan::{INITIAL, Scan, Switch, Yield};
use crate::limits;
use crate::notation::characters::regex_for;
use crate::notation::directives::Named;
use crate::notation::tools::{Failure, Kind, Token};
use crate::source::Span;

pub const SECTIONS: &[&str] =
    &["IGNORECASE", "CHARACTERS", "TOKENS", "NAMES", "PRAGMAS", "COMMENTS", "IGNORE", "PRODUCTIONS"];

#[derive(Default)]
pub struct Scanner {
    pub ignores_case: bool,
    /// The rules for comments, which Coco/R tries before the tokens.
    pub comments: Vec<Scan<Named>>,
    pub tokens: Vec<Scan<Named>>,
    /// For a fixed text, the name of the token that matches only that text.
    pub by_text: FxHashMap<String, String>,
    pub ignored: Option<ClassUnicode>,
    /// The tokens that are left to a hand-written scanner.
    pub undefined: Vec<(String, Span)>,
    /// A `CONTEXT` that is not at the end of its token.
    pub inner_context: Option<Span>,
    sets: FxHashMap<String, ClassUnicode>,
}

/// A regular expression, and that of its CONTEXT.
type Alternative = (String, Option<String>);

pub fn regex_of(set: &ClassUnicode) -> String {
    let regex = Hir::class(Class::Unicode(set.clone())).to_string();
    regex.replace('\n', r"\n").replace('\r', r"\r").replace('\t', r"\t")
}

fn characters(text: &str) -> ClassUnicode {
    ClassUnicode::new(text.chars().map(|c| ClassUnicodeRange::new(c, c)))
}

impl Scanner {
    /// Reads up to and including PRODUCTIONS.
    pub fn read(cursor: &mut Cursor) -> Result<Self, Failure> {
        let mut scanner = Self::default();
        loop {
            let section = cursor.next("PRODUCTIONS")?;
            let has_more = |cursor: &Cursor| cursor.peek().is_some_and(|next| !SECTIONS.contains(&next.text));
            match section.text {
                "PRODUCTIONS" => return Ok(scanner),
                "IGNORECASE" => scanner.ignores_case = true,
                "IGNORE" if cursor.take("CASE") => scanner.ignores_case = true,
                "IGNORE" => {
                    let set = scanner.set(cursor)?;
                    scanner.ignored.get_or_insert(ClassUnicode::empty()).union(&set);
                }
                "COMMENTS" => scanner.comment(cursor, section.span)?,
                "CHARACTERS" | "TOKENS" | "PRAGMAS" | "NAMES" => {
                    while has_more(cursor) {
                        scanner.declaration(cursor, section.text)?;
                    }
                }
                _ => {
                    return Err(unexpected(&section, "CHARACTERS, TOKENS, COMMENTS, IGNORE or PRODUCTIONS"));
                }
            }
        }
    }

    /// Under IGNORECASE, all spellings of a literal are one token.
    pub fn key(&self, text: &str) -> String {
        if self.ignores_case { text.to_lowercase() } else { text.to_owned() }
    }

    fn declaration(&mut self, cursor: &mut Cursor, section: &str) -> Result<(), Failure> {
        let name = cursor.next("a name")?;
        let named =
            if name.kind == Kind::Literal { Named::literal(&text_of(&name)) } else { Named::bare(name.text) };
        let result = if section == "PRAGMAS" { Yield::Skip } else { Yield::Token(named.clone()) };
        let add = |regex, context| {
            let scan = Scan::new(INITIAL, Pattern { regex, span: Some(name.span) }, result.clone());
            (section != "NAMES").then_some(Scan { context, ..scan })
        };
        if section == "CHARACTERS" {
            cursor.expect("=")?;
            self.sets.insert(named.text, self.set(cursor)?);
            cursor.expect(".")?;
        } else if cursor.take("=") {
            if let ([only, stop, ..], "TOKENS") = (cursor.rest, section)
                && only.kind == Kind::Literal
                && stop.is(".")
            {
                self.by_text.insert(self.key(&text_of(only)), named.text);
            }
            let alternatives = self.alternatives(cursor, 0)?;
            self.tokens.extend(alternatives.into_iter().filter_map(|(regex, context)| add(regex, context)));
            cursor.expect(".")?;
        } else {
            // A token without a definition is left to a hand-written scanner; here it is its own name.
            self.tokens.extend(add(regex_for(&named.text), None));
            self.undefined.extend((!named.quoted && section == "TOKENS").then_some((named.text, name.span)));
        }
        cursor.skip_code();
        Ok(())
    }

    fn set(&self, cursor: &mut Cursor) -> Result<ClassUnicode, Failure> {
        let (mut set, mut adds) = (ClassUnicode::empty(), true);
        loop {
            let first = cursor.next("a set of characters")?;
            let mut part = match self.sets.get(first.text) {
                Some(known) => known.clone(),
                None if first.is("ANY") => ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)]),
                None => {
                    let from = text(&first, cursor)?;
                    let to = if cursor.take("..") {
                        text(&cursor.next("a character")?, cursor)?.chars().next()
                    } else {
                        None
                    };
                    from.chars().next().zip(to).map_or(characters(&from), |(from, to)| {
                        ClassUnicode::new([ClassUnicodeRange::new(from, to)])
                    })
                }
            };
            if self.ignores_case && !first.is("ANY") && !self.sets.contains_key(first.text) {
                part.case_fold_simple();
            }
            if adds {
                set.union(&part)
            } else {
                set.difference(&part)
            }
            adds = cursor.take("+");
            if !adds && !cursor.take("-") {
                return Ok(set);
            }
        }
    }

    /// Returns each alternative as a regular expression, with its CONTEXT.
    fn alternatives(&mut self, cursor: &mut Cursor, depth: usize) -> Result<Vec<Alternative>, Failure> {
        // A bracket with a CONTEXT inside splits the current alternative into several.
        let (mut finished, mut current): (Vec<Alternative>, Vec<Alternative>) =
            (Vec::new(), vec![Alternative::default()]);
        let is_end = |token: &Token| {
            SECTIONS.contains(&token.text) || [".", ")", "]", "}", "TO", "NESTED"].contains(&token.text)
        };
        while let Some(next) = cursor.peek().filter(|token| !is_end(token)) {
            cursor.next("")?;
            if next.is("|") {
                finished.extend(std::mem::replace(&mut current, vec![Alternative::default()]));
                continue;
            }
            let (start, factors) = (self.join(&current, next.span), self.factor(&next, cursor, depth)?);
            if start.len() > limits::EXPANDED_PATTERN_BYTES {
                return Err(unexpected(&next, "a smaller token"));
            }
            current =
                factors.into_iter().map(|(regex, context)| (format!("{start}{regex}"), context)).collect();
        }
        Ok([finished, current].concat())
    }

    fn factor(
        &mut self,
        first: &Token,
        cursor: &mut Cursor,
        depth: usize,
    ) -> Result<Vec<Alternative>, Failure> {
        let (close, operator) = match (first.kind, first.text) {
            (Kind::Literal, _) => return Ok(vec![(regex_for(&text_of(first)), None)]),
            (_, "CONTEXT") => cursor.expect("(").map(|()| (")", ""))?,
            (_, "(") => (")", ""),
            (_, "[") => ("]", "?"),
            (_, "{") => ("}", "*"),
            (_, name) => {
                let set = self
                    .sets
                    .get(name)
                    .ok_or_else(|| unexpected(first, "a literal, or a set from CHARACTERS"))?;
                return Ok(vec![(regex_of(set), None)]);
            }
        };
        if depth > limits::BRACKET_DEPTH {
            return Err(unexpected(first, "brackets that are nested less deeply"));
        }
        let mut inner = self.alternatives(cursor, depth + 1)?;
        cursor.expect(close)?;
        if first.is("CONTEXT") {
            Ok(vec![(String::new(), Some(self.join(&inner, first.span)))])
        } else if operator != "*" && inner.iter().any(|(_, context)| context.is_some()) {
            inner.extend((operator == "?").then(Alternative::default));
            Ok(inner)
        } else {
            Ok(vec![(format!("(?:{}){operator}", self.join(&inner, first.span)), None)])
        }
    }

    /// One regular expression for the alternatives, in which a CONTEXT becomes part of the token.
    fn join(&mut self, alternatives: &[Alternative], span: Span) -> String {
        if alternatives.iter().any(|(_, context)| context.is_some()) {
            self.inner_context.get_or_insert(span);
        }
        let parts: Vec<String> = alternatives
            .iter()
            .map(|(regex, context)| format!("{regex}{}", context.as_deref().unwrap_or("")))
            .collect();
        if parts.len() == 1 { parts.concat() } else { format!("(?:{})", parts.join("|")) }
    }

    /// Inside a comment the scanner is in a mode of its own, which a nested comment enters again.
    fn comment(&mut self, cursor: &mut Cursor, span: Span) -> Result<(), Failure> {
        let mut delimiter = |word| -> Result<String, Failure> {
            cursor.expect(word)?;
            Ok(self.alternatives(cursor, 0)?.swap_remove(0).0.replace(r"\r\n", r"\r?\n"))
        };
        let (open, close, mode) =
            (delimiter("FROM")?, delimiter("TO")?, format!("COMMENT{}", self.comments.len() / 3 + 1));
        let scan = |regex: &str, switches| Scan {
            switches,
            ..Scan::new(&mode, Pattern { regex: regex.into(), span: Some(span) }, Yield::Skip)
        };
        let mut opening = scan(&open, vec![Switch::Push(mode.clone())]);
        opening.modes =
            std::iter::once(INITIAL.to_owned()).chain(cursor.take("NESTED").then(|| mode.clone())).collect();
        self.comments.extend([scan(&close, vec![Switch::Pop]), opening, scan("(?s:.)", Vec::new())]);
        Ok(())
    }
}

/// A literal, or the older `CHR(10)`.
fn text(first: &Token, cursor: &mut Cursor) -> Result<String, Failure> {
    if first.kind == Kind::Literal {
        return Ok(text_of(first));
    }
    if !first.is("CHR") {
        return Err(unexpected(first, "a literal, or a set that is declared above"));
    }
    cursor.expect("(")?;
    let number = cursor.next("a number")?;
    let character =
        number.text.parse().ok().and_then(char::from_u32).ok_or_else(|| unexpected(&number, "a number"))?;
    cursor.expect(")").map(|()| character.into())
}
