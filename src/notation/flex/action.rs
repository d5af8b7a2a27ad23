//! What an action does to the stream of tokens, as far as can be told without running it.
//!
//! The statements are walked in order. What stands under an `if` or in a loop may or may not happen, so a `return` there
//! adds one more thing that the match may be.

use rustc_hash::FxHashSet;

use super::library::Library;
use super::sections::File;
use crate::grammar::scan::{Cut, INITIAL, Switch, Yield};
use crate::notation::c::{self, Lexeme};
use crate::notation::directives::Named;

/// Statements inside each other, and helpers that call helpers.
const DEEPEST: usize = 40;
const DEEPEST_CALL: usize = 3;

/// The tokens of the grammar, by the names that C code may give them.
pub struct Tokens<'a> {
    pub names: FxHashSet<&'a str>,
}

impl Tokens<'_> {
    /// Bison's `api.token.prefix` and `make_` go before a token's name.
    fn named(&self, name: &str) -> Option<Named> {
        let unprefixed = || {
            ["make_", "TOK_", "TOKEN_", "T_"].iter().fold(name, |name, prefix| {
                name.strip_prefix(prefix).filter(|_| !self.names.contains(name)).unwrap_or(name)
            })
        };
        self.names.get(unprefixed()).map(|name| Named::bare(name))
    }
}

#[derive(Default)]
pub struct Effect {
    pub yields: Vec<Yield<Named>>,
    pub switches: Vec<Switch>,
    /// Changes of mode that depend on a condition.
    pub uncertain_switches: Vec<Switch>,
    pub cut: Option<Cut>,
    /// What it returns could not be told.
    pub is_opaque: bool,
    /// It calls `input()`, and so takes more text than its pattern does.
    pub reads_on: bool,
    /// The pattern that is assumed for that text.
    pub extra_pattern: &'static str,
    /// The calls that are passed over, though they matter.
    pub ignored: Vec<String>,
    /// Texts for which a table or a comparison picks one of `yields`.
    pub keywords: Vec<(String, Named)>,
    /// What its `if`s ask.
    pub conditions: Vec<Vec<Lexeme>>,
}

pub struct Reader<'a> {
    pub file: &'a File<'a>,
    pub library: &'a Library,
    pub tokens: &'a Tokens<'a>,
}

/// Where a statement stands.
#[derive(Clone, Copy, Default)]
struct Place {
    is_conditional: bool,
    /// A helper's `return` goes back to the action, and is a token only if the action returns it.
    is_result_dropped: bool,
    depth: usize,
    calls: usize,
}

impl Reader<'_> {
    pub fn effect(&self, action: &str) -> Effect {
        let (code, mut effect) = (self.library.expanded(c::lexemes(action)), Effect::default());
        if !self.sequence(&code, Place::default(), &mut effect) && !effect.yields.contains(&Yield::More) {
            effect.add(Yield::Skip);
        }
        effect.is_opaque |= effect.yields.is_empty();
        let reached = self.library.reached_from(&code);
        effect.reads_on =
            reached.windows(2).any(|pair| (pair[0].is("input") || pair[0].is("yyinput")) && pair[1].is("("));
        if effect.is_opaque {
            // A variable or a table holds the token, so it is one of those that the code names.
            reached
                .iter()
                .filter_map(|item| self.tokens.named(item.name()?))
                .for_each(|item| effect.add(Yield::Token(item)));
        }
        for (at, lexeme) in reached.iter().enumerate().filter(|_| effect.yields.len() > 1) {
            let Lexeme::String(text) = lexeme else { continue };
            let mut after =
                reached[at + 1..].iter().take(12).take_while(|item| !matches!(item, Lexeme::String(_)));
            let is_word = !text.is_empty() && !text.contains([' ', '%', '\n']);
            let is_compared = reached[at.saturating_sub(4)..at].iter().any(|item| {
                item.is("{") || item.is("==") || item.name().is_some_and(|name| name.contains("cmp"))
            });
            let token =
                after.find_map(|item| self.tokens.named(item.name()?)).filter(|_| is_word && is_compared);
            effect.keywords.extend(token.map(|token| (text.clone(), token)));
        }
        // An error on some condition is taken not to happen.
        let gives_token = |item: &Yield<Named>| {
            matches!(item, Yield::Token(_) | Yield::Character | Yield::Skip | Yield::More)
        };
        if effect.yields.iter().any(gives_token) {
            effect.yields.retain(gives_token);
        }
        effect
    }

    /// Whether the end of the statements is never reached.
    fn sequence(&self, mut code: &[Lexeme], place: Place, effect: &mut Effect) -> bool {
        let mut place = Place { depth: place.depth + 1, ..place };
        while !code.is_empty() && place.depth < DEEPEST {
            let known = effect.yields.len();
            let (length, has_left) = self.statement(code, place, effect);
            // In a `switch`, the next label is reached all the same.
            code = &code[length..];
            if has_left && !code.first().is_some_and(|item| item.is("case") || item.is("default")) {
                return true;
            }
            place.is_conditional |= effect
                .yields
                .iter()
                .skip(known)
                .any(|item| matches!(item, Yield::Token(_) | Yield::Character));
        }
        false
    }

    /// The length of the first statement, and whether it always leaves.
    fn statement(&self, code: &[Lexeme], place: Place, effect: &mut Effect) -> (usize, bool) {
        let inner = Place { is_conditional: true, depth: place.depth + 1, ..place };
        let body = |from: usize, place, effect: &mut Effect| match code
            .get(from..)
            .filter(|rest| !rest.is_empty() && inner.depth < DEEPEST)
        {
            Some(rest) => self.statement(rest, place, effect),
            None => (code.len().saturating_sub(from), false),
        };
        match code[0].name() {
            None if code[0].is("{") => {
                let close = c::closing(code, 0);
                (close + 1, self.sequence(code.get(1..close).unwrap_or(&[]), place, effect))
            }
            Some(word @ ("if" | "while" | "for" | "switch")) if code.len() > 1 => {
                let head = c::closing(code, 1) + 1;
                effect.conditions.extend(code.get(1..head).filter(|_| word == "if").map(<[Lexeme]>::to_vec));
                let (length, has_left) = body(head, inner, effect);
                if word == "if" && code.get(head + length).is_some_and(|item| item.is("else")) {
                    let (other, has_also_left) = body(head + length + 1, inner, effect);
                    return (head + length + 1 + other, has_left && has_also_left);
                }
                (head + length, word == "switch" && has_left)
            }
            Some("do") => {
                let (length, has_left) = body(1, Place { depth: inner.depth, ..place }, effect);
                (1 + length, has_left)
            }
            Some("case" | "default") => (c::split(code, ":")[0].len().min(code.len() - 1) + 1, false),
            _ => {
                let simple = c::split(code, ";")[0];
                ((simple.len() + 1).min(code.len()), self.simple(simple, place, effect))
            }
        }
    }

    /// A statement up to its `;`. Whether it leaves.
    fn simple(&self, code: &[Lexeme], place: Place, effect: &mut Effect) -> bool {
        let Some((Lexeme::Name(first), rest)) = code.split_first() else { return false };
        let mode = || self.mode(rest);
        let switch = match first.as_str() {
            "return" if place.is_result_dropped => return true,
            "return" => {
                self.returned(rest, place, effect);
                return true;
            }
            "yyterminate" | "exit" | "abort" | "throw" | "YY_FATAL_ERROR" => {
                effect.add(if first == "yyterminate" { Yield::Stop } else { Yield::Unknown });
                return true;
            }
            "BEGIN" => mode().map(Switch::Begin),
            "yy_push_state" => mode().map(Switch::Push),
            "yy_pop_state" => Some(Switch::Pop),
            _ => return self.call(first, rest, place, effect),
        };
        match switch {
            Some(switch) if place.is_conditional => effect.uncertain_switches.push(switch),
            Some(switch) => effect.switches.push(switch),
            None => {
                effect.switches.push(Switch::Begin(INITIAL.into()));
                effect.ignored.push(format!("the state that `{first}` is given"));
            }
        }
        false
    }

    fn mode(&self, code: &[Lexeme]) -> Option<String> {
        code.iter().find_map(|item| match item {
            Lexeme::Name(name) if self.file.has_mode(name) => Some(name.clone()),
            Lexeme::Number(zero) if zero == "0" => Some(INITIAL.into()),
            _ => None,
        })
    }

    fn call(&self, name: &str, rest: &[Lexeme], place: Place, effect: &mut Effect) -> bool {
        let number = |text: &String| text.parse().ok();
        let cut = match (name, rest) {
            ("yyless", [_, Lexeme::Number(length), _]) => number(length).map(Cut::Keep),
            ("yyless", [_, length, Lexeme::Operator("-"), Lexeme::Number(less), _])
                if length.is("yyleng") =>
            {
                number(less).map(Cut::GiveBack)
            }
            ("unput", _) if rest.iter().any(|item| item.is("yytext")) => match effect.cut {
                Some(Cut::GiveBack(more)) => Some(Cut::GiveBack(more + 1)),
                _ => Some(Cut::GiveBack(1)),
            },
            ("yymore", _) => {
                effect.add(Yield::More);
                return false;
            }
            ("yyless" | "unput" | "REJECT", _) => None,
            _ if !rest.first().is_some_and(|item| item.is("(")) => return false,
            _ => return self.other_call(name, rest, place, effect),
        };
        match cut.filter(|_| !place.is_conditional) {
            Some(cut) => effect.cut = Some(cut),
            None => effect.ignored.push(format!("`{name}`")),
        }
        false
    }

    /// A helper may change the mode or end the program. A macro from a header that is given a token is taken to return it.
    fn other_call(&self, name: &str, arguments: &[Lexeme], place: Place, effect: &mut Effect) -> bool {
        if let Some(body) = self.library.body(name).filter(|_| place.calls < DEEPEST_CALL) {
            let mut inside = Effect::default();
            let ends = self.sequence(
                &body,
                Place { is_result_dropped: true, calls: place.calls + 1, ..place },
                &mut inside,
            );
            effect.switches.extend(inside.switches);
            let is_fatal =
                ends && inside.yields == [Yield::Unknown] && !body.iter().any(|item| item.is("return"));
            effect.yields.extend(is_fatal.then_some(Yield::Unknown));
            return is_fatal;
        }
        let is_macro =
            !name.contains(char::is_lowercase) && ["RET", "TOK"].iter().any(|part| name.contains(part));
        let found = self.named_in(arguments);
        if is_macro && !found.is_empty() && !place.is_result_dropped {
            found.into_iter().for_each(|item| effect.add(item));
            return true;
        }
        false
    }

    /// The tokens that an expression names; if none, its characters.
    fn named_in(&self, code: &[Lexeme]) -> Vec<Yield<Named>> {
        let names: Vec<_> =
            code.iter().filter_map(|item| self.tokens.named(item.name()?)).map(Yield::Token).collect();
        let character = |item: &Lexeme| {
            if let Lexeme::Character(c) = item {
                Some(Yield::Token(Named::literal(&c.to_string())))
            } else {
                None
            }
        };
        // In `table[*yytext]`, the character is only an index.
        let opens_table = |pair: &[Lexeme]| pair[1].is("[") && !pair[0].is("yytext");
        let is_first_character = code.windows(2).take_while(|pair| !opens_table(pair)).any(|pair| {
            (pair[0].is("*") && pair[1].is("yytext")) || (pair[0].is("yytext") && pair[1].is("["))
        });
        match code.iter().filter_map(character).collect::<Vec<_>>() {
            _ if !names.is_empty() => names,
            characters if characters.is_empty() && is_first_character => vec![Yield::Character],
            characters => characters,
        }
    }

    fn returned(&self, code: &[Lexeme], place: Place, effect: &mut Effect) {
        // What stands before a `?` only chooses.
        let values = &c::split(code, "?")[usize::from(c::split(code, "?").len() > 1)..].concat();
        let found = self.named_in(values);
        let plain: Vec<&Lexeme> = values.iter().filter(|item| !item.is("(") && !item.is(")")).collect();
        let helper = plain
            .first()
            .and_then(|item| self.library.body(item.name()?))
            .filter(|_| place.calls < DEEPEST_CALL);
        let is_constant = |name: &str| !name.contains(char::is_lowercase);
        match (&plain[..], helper) {
            _ if !found.is_empty() => found.into_iter().for_each(|item| effect.add(item)),
            (_, Some(body)) => {
                let has_left = self.sequence(&body, Place { calls: place.calls + 1, ..place }, effect);
                // A table has a body too, but no `return`.
                effect.is_opaque |= !has_left && !body.iter().any(|item| item.is("return"));
            }
            ([Lexeme::Number(code)], _) => {
                effect.add(match code.parse().ok().map(char::from as fn(u8) -> char) {
                    Some('\0') => Yield::Stop,
                    Some(character) => Yield::Token(Named::literal(&character.to_string())),
                    None => Yield::Unknown,
                })
            }
            ([Lexeme::Operator("-"), Lexeme::Number(_)], _) => effect.add(Yield::Stop),
            _ if values
                .iter()
                .any(|item| ["EOF", "YYEOF", "YY_NULL", "make_YYEOF"].iter().any(|end| item.is(end))) =>
            {
                effect.add(Yield::Stop)
            }
            ([.., Lexeme::Name(name)], _) if (plain.len() == 1 && is_constant(name)) || name == "YYerror" => {
                effect.add(Yield::Unknown)
            }
            _ => effect.is_opaque = true,
        }
    }
}

impl Effect {
    pub fn may_return(&self) -> bool {
        self.yields.iter().any(|item| matches!(item, Yield::Token(_) | Yield::Character))
    }

    fn add(&mut self, result: Yield<Named>) {
        if !self.yields.contains(&result) {
            self.yields.push(result);
        }
    }
}
