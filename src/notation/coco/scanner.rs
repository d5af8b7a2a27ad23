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
    sets: FxHashMap<String, ClassUnicode>,
}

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
                self.by_text.insert(text_of(only), named.text);
            }
            let alternatives = self.alternatives(cursor, 0)?;
            self.tokens.extend(alternatives.into_iter().filter_map(|(regex, context)| add(regex, context)));
            cursor.expect(".")?;
        } else {
            // A token without a definition is left to a hand-written scanner; here it is its own name.
            self.tokens.extend(add(regex_for(&named.text), None));
        }
        cursor.skip_code();
        Ok(())
    }

    fn set(&self, cursor: &mut Cursor) -> Result<ClassUnicode, Failure> {
        let (mut set, mut adds) = (ClassUnicode::empty(), true);
        loop {
            let first = cursor.next("a set of characters")?;
            let part = match self.sets.get(first.text) {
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
    fn alternatives(
        &self,
        cursor: &mut Cursor,
        depth: usize,
    ) -> Result<Vec<(String, Option<String>)>, Failure> {
        let mut all = vec![(String::new(), None)];
        while let Some(next) = cursor.peek().filter(|token| {
            !SECTIONS.contains(&token.text) && ![".", ")", "]", "}", "TO", "NESTED"].contains(&token.text)
        }) {
            cursor.next("")?;
            let last = all.len() - 1;
            match (next.kind, next.text) {
                (_, "|") => all.push((String::new(), None)),
                (_, "CONTEXT") => {
                    cursor.expect("(")?;
                    all[last].1 = Some(self.bracketed(cursor, ")", depth)?);
                }
                (_, "(") => all[last].0 += &self.bracketed(cursor, ")", depth)?,
                (_, "[") => all[last].0 += &(self.bracketed(cursor, "]", depth)? + "?"),
                (_, "{") => all[last].0 += &(self.bracketed(cursor, "}", depth)? + "*"),
                (Kind::Literal, _) => all[last].0 += &regex_for(&text_of(&next)),
                _ => {
                    let set = self
                        .sets
                        .get(next.text)
                        .ok_or_else(|| unexpected(&next, "a literal, or a set from CHARACTERS"))?;
                    all[last].0 += &regex_of(set);
                }
            }
            if all[last].0.len() > limits::EXPANDED_PATTERN_BYTES {
                return Err(unexpected(&next, "a smaller token"));
            }
        }
        Ok(all)
    }

    fn bracketed(&self, cursor: &mut Cursor, close: &str, depth: usize) -> Result<String, Failure> {
        if let Some(next) = cursor.peek().filter(|_| depth > limits::BRACKET_DEPTH) {
            return Err(unexpected(&next, "brackets that nest less deep"));
        }
        // Inside brackets, a context is matched like the rest.
        let inner = self
            .alternatives(cursor, depth + 1)?
            .into_iter()
            .map(|(regex, context)| regex + &context.unwrap_or_default());
        let regex = format!("(?:{})", inner.collect::<Vec<_>>().join("|"));
        cursor.expect(close).map(|()| regex)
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
