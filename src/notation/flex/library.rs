//! The macros, functions and tables of a scanner's own C code, which its actions may lean on.

use rustc_hash::FxHashMap;

use crate::notation::c::{self, Lexeme};

/// How often macros are expanded in what they have expanded to, and how long an action may grow by that.
const MOST_ROUNDS: usize = 6;
const MOST_LEXEMES: usize = 5000;

struct Macro {
    parameters: Option<Vec<String>>,
    body: Vec<Lexeme>,
}

#[derive(Default)]
pub struct Library {
    macros: FxHashMap<String, Macro>,
    /// The body of each function, and the entries of each table.
    bodies: FxHashMap<String, Vec<Lexeme>>,
}

impl Library {
    /// The names for which `is_kept` holds are never expanded: a scanner may `#define` its tokens' numbers.
    pub fn of(code: &str, is_kept: impl Fn(&str) -> bool) -> Self {
        let (mut library, mut plain) = (Self::default(), String::new());
        for line in code.replace("\\\n", " ").lines() {
            match line.trim_start().strip_prefix('#').map(|rest| rest.trim_start().strip_prefix("define")) {
                Some(Some(definition)) => library.define(definition, &is_kept),
                Some(None) => {}
                None => plain.extend([line.trim_start_matches("%{").trim_start_matches("%}"), "\n"]),
            }
        }
        let (lexemes, mut at, mut name) = (c::lexemes(&plain), 0, None);
        while let Some(lexeme) = lexemes.get(at) {
            let is_bracket = matches!(lexeme, Lexeme::Operator("(" | "[" | "{"));
            let end = if is_bracket { c::closing(&lexemes, at) } else { at };
            if lexeme.is("{") {
                library
                    .bodies
                    .extend(name.take().map(|name: &str| (name.to_owned(), lexemes[at..=end].to_vec())));
            } else if is_bracket {
                name = at.checked_sub(1).and_then(|before| lexemes[before].name()).or(name);
            } else if lexeme.is(";") {
                name = None;
            }
            at = end + 1;
        }
        library
    }

    fn define(&mut self, definition: &str, is_kept: impl Fn(&str) -> bool) {
        let found = c::lex(definition);
        let has_parameters =
            matches!(&found[..], [(_, name), (Lexeme::Operator("("), open), ..] if name.end == open.start);
        let lexemes: Vec<Lexeme> = found.into_iter().map(|(lexeme, _)| lexeme).collect();
        let Some(name) = lexemes.first().and_then(Lexeme::name).filter(|name| !is_kept(name)) else { return };
        let end = if has_parameters { c::closing(&lexemes, 1) } else { 0 };
        let names =
            lexemes[1..=end.max(1).min(lexemes.len() - 1)].iter().filter_map(Lexeme::name).map(String::from);
        let parameters = has_parameters.then(|| names.collect());
        self.macros.insert(name.to_owned(), Macro { parameters, body: lexemes[end + 1..].to_vec() });
    }

    pub fn expanded(&self, mut lexemes: Vec<Lexeme>) -> Vec<Lexeme> {
        for _ in 0..MOST_ROUNDS {
            let (mut result, mut at) = (Vec::new(), 0);
            while let Some(lexeme) = lexemes.get(at) {
                let is_called = lexemes.get(at + 1).is_some_and(|next| next.is("("));
                match lexeme
                    .name()
                    .and_then(|name| self.macros.get(name))
                    .filter(|_| result.len() < MOST_LEXEMES)
                {
                    Some(Macro { parameters: None, body }) => result.extend_from_slice(body),
                    Some(Macro { parameters: Some(parameters), body }) if is_called => {
                        let close = c::closing(&lexemes, at + 1);
                        let arguments = c::split(lexemes.get(at + 2..close).unwrap_or(&[]), ",");
                        substitute(body, parameters, &arguments, &mut result);
                        at = close;
                    }
                    _ => result.push(lexeme.clone()),
                }
                at += 1;
            }
            lexemes = result;
        }
        lexemes
    }

    pub fn body(&self, name: &str) -> Option<Vec<Lexeme>> {
        self.bodies.get(name).map(|body| self.expanded(body.clone()))
    }

    /// Some code, and after it the functions and tables that it leads to.
    pub fn reached_from(&self, code: &[Lexeme]) -> Vec<Lexeme> {
        let (mut all, mut seen, mut at) = (code.to_vec(), Vec::new(), 0);
        while at < all.len().min(4 * MOST_LEXEMES) {
            if let Some(name) = all[at].name().filter(|name| !seen.iter().any(|item| item == name))
                && let Some(body) = self.body(name)
            {
                seen.push(name.to_owned());
                all.extend(body);
            }
            at += 1;
        }
        all
    }
}

fn substitute(body: &[Lexeme], parameters: &[String], arguments: &[&[Lexeme]], result: &mut Vec<Lexeme>) {
    for (at, lexeme) in body.iter().enumerate() {
        let argument =
            parameters.iter().position(|item| lexeme.is(item)).and_then(|index| arguments.get(index));
        let text = argument.copied().unwrap_or(std::slice::from_ref(lexeme));
        match (at.checked_sub(1).map(|before| &body[before]), result.last_mut(), text) {
            _ if lexeme.is("##") => {}
            (
                Some(Lexeme::Operator("##")),
                Some(Lexeme::Name(front)),
                [Lexeme::Name(back) | Lexeme::Number(back)],
            ) => *front += back,
            _ => result.extend_from_slice(&text[..text.len().min(MOST_LEXEMES)]),
        }
    }
}
