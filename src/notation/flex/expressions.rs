//! The forms of C expression that llstep understands in an action. Each is matched as a whole, never in part.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::scan::Yield;
use crate::notation::c::{self, Lexeme};
use crate::notation::directives::Named;

const INTEGER_TYPES: &[&str] = &[
    "int",
    "char",
    "unsigned",
    "signed",
    "long",
    "short",
    "const",
    "enum",
    "yytokentype",
    "yytoken_kind_t",
    "token_type",
    "token_kind_type",
    "size_t",
];

/// The tokens of the grammar, and the ways in which C code can name them.
pub struct Tokens<'a> {
    pub names: FxHashSet<&'a str>,
    /// Bison's `api.token.prefix`.
    pub prefix: &'a str,
    /// The tokens by the numbers that Bison gives them.
    pub codes: &'a FxHashMap<i64, String>,
}

impl Tokens<'_> {
    pub fn named(&self, name: &str) -> Option<Named> {
        let candidates = [name.strip_prefix(self.prefix), Some(name)];
        candidates.into_iter().flatten().find(|name| self.names.contains(name)).map(Named::bare)
    }

    /// The token that a name probably stands for, if a header or a build flag adds a prefix.
    pub fn guessed(&self, name: &str) -> Option<Named> {
        let unprefixed = || {
            ["make_", "TOK_", "TOKEN_", "T_"].iter().find_map(|prefix| self.named(name.strip_prefix(prefix)?))
        };
        self.named(name).or_else(unprefixed)
    }

    fn with_code(&self, code: i64) -> Yield<Named> {
        match (self.codes.get(&code), u8::try_from(code)) {
            _ if code <= 0 => Yield::Stop,
            (Some(name), _) => Yield::Token(Named::bare(name)),
            (None, Ok(byte)) => Yield::Token(Named::literal(&char::from(byte).to_string())),
            (None, Err(_)) => Yield::Unknown,
        }
    }

    /// What the parser receives if the scanner returns this expression.
    pub fn value(&self, code: &[Lexeme]) -> Option<Yield<Named>> {
        let code = plain(code);
        if let Some(number) = integer(code) {
            return Some(self.with_code(number));
        }
        if is_first_character(code) {
            return Some(Yield::Character);
        }
        let name = match (code, call(code)) {
            ([Lexeme::Name(name)], _) => name,
            (_, Some(("symbol_type", arguments))) => return self.value(arguments[0]),
            (_, Some((function, _))) => function.strip_prefix("make_")?,
            _ => return None,
        };
        self.named(name).map(Yield::Token).or(match name.strip_prefix(self.prefix).unwrap_or(name) {
            "EOF" | "YYEOF" | "YY_NULL" | "NULL" => Some(Yield::Stop),
            "YYerror" | "YYUNDEF" | "YYERRCODE" => Some(Yield::Unknown),
            _ => None,
        })
    }
}

/// The expression without its outer parentheses, its casts to an integer type and its C++ qualifiers.
pub fn plain(mut code: &[Lexeme]) -> &[Lexeme] {
    let is_type =
        |words: &[Lexeme]| words.last().is_some_and(|last| INTEGER_TYPES.iter().any(|name| last.is(name)));
    loop {
        code = c::without_parentheses(code);
        code = match code {
            [Lexeme::Name(_), Lexeme::Operator("::"), rest @ ..] | [Lexeme::Operator("::"), rest @ ..] => {
                rest
            }
            [this, Lexeme::Operator("->"), rest @ ..] if this.is("this") => rest,
            [Lexeme::Operator("("), ..] if code.get(1..c::closing(code, 0)).is_some_and(is_type) => {
                &code[c::closing(code, 0) + 1..]
            }
            [_, rest @ ..] if is_type(&code[..1]) && call(code).is_some() => rest,
            [cast, ..] if cast.is("static_cast") => {
                code.splitn(2, |lexeme| lexeme.is(">")).nth(1).unwrap_or(&[])
            }
            _ => return code,
        };
    }
}

/// The function and the arguments, if the whole expression is one call.
pub fn call(code: &[Lexeme]) -> Option<(&str, Vec<&[Lexeme]>)> {
    let [Lexeme::Name(name), Lexeme::Operator("("), arguments @ .., _] = code else { return None };
    (c::closing(code, 1) == code.len() - 1).then(|| (name.as_str(), c::split(arguments, ",")))
}

pub fn integer(code: &[Lexeme]) -> Option<i64> {
    match plain(code) {
        [Lexeme::Number(text)] => c::integer(text),
        [Lexeme::Operator("-"), Lexeme::Number(text)] => c::integer(text).map(|number| -number),
        [Lexeme::Character(character)] => Some(u32::from(*character).into()),
        [Lexeme::Name(name)] if name == "true" || name == "false" => Some((name == "true").into()),
        _ => None,
    }
}

/// Whether the expression is the text of the match, or a copy of it.
pub fn is_text(code: &[Lexeme]) -> bool {
    match (plain(code), call(plain(code))) {
        (_, Some(("YYText" | "yyget_text", _))) => true,
        (_, Some(("string" | "string_view" | "strdup", arguments))) => is_text(arguments[0]),
        (code, _) => matches!(code, [only] if only.is("yytext")),
    }
}

/// The index, if the expression is one character of the match.
pub fn index_in_text(code: &[Lexeme]) -> Option<&[Lexeme]> {
    let [rest @ .., Lexeme::Operator("]")] = plain(code) else { return None };
    let open = rest.iter().position(|lexeme| lexeme.is("["))?;
    is_text(&rest[..open]).then(|| &rest[open + 1..])
}

pub fn is_first_character(code: &[Lexeme]) -> bool {
    matches!(plain(code), [Lexeme::Operator("*"), text @ ..] if is_text(text))
        || index_in_text(code).and_then(integer) == Some(0)
}

/// The `n` of `yyleng - n`.
pub fn distance_from_end(code: &[Lexeme]) -> Option<usize> {
    let (length, distance) = match c::split(plain(code), "-")[..] {
        [length] => (plain(length), 0),
        [length, distance] => (plain(length), integer(distance)?.try_into().ok()?),
        _ => return None,
    };
    let is_length = match call(length) {
        Some(("strlen", arguments)) => is_text(arguments[0]),
        Some((function, _)) => matches!(function, "YYLeng" | "yyget_leng"),
        None => matches!(length, [only] if only.is("yyleng")),
    };
    is_length.then_some(distance)
}

/// A text that an action compares the match with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Keyword {
    pub text: String,
    pub ignores_case: bool,
}

/// Whether a function that compares strings ignores letter case. Returns `None` for any other function.
pub fn ignores_case(function: &str) -> Option<bool> {
    match function.trim_start_matches('_') {
        "strcmp" => Some(false),
        "strcasecmp" | "stricmp" | "strcmpi" => Some(true),
        _ => None,
    }
}

/// For a condition that compares the match with a keyword: that keyword, and the value of the condition if they are equal.
pub fn keyword_test(code: &[Lexeme], is_one_character: bool) -> Option<(Keyword, bool)> {
    let keyword = |left: &[Lexeme], right: &[Lexeme], ignores_case| {
        [(left, right), (right, left)].into_iter().find_map(|(subject, other)| match plain(other) {
            [Lexeme::String(text)] if is_text(subject) => Some(Keyword { text: text.clone(), ignores_case }),
            [Lexeme::Character(c)] if is_one_character && is_first_character(subject) => {
                Some(Keyword { text: c.to_string(), ignores_case })
            }
            _ => None,
        })
    };
    let comparison = |code: &[Lexeme]| {
        let (function, arguments) = call(plain(code))?;
        keyword(arguments[0], arguments.get(1)?, ignores_case(function)?)
    };
    for (operator, if_equal) in [("==", true), ("!=", false)] {
        let [left, right] = c::split(code, operator)[..] else { continue };
        // `yytext == "if"` compares two pointers, and is always false.
        let is_pointer = |side: &[Lexeme]| matches!(plain(side), [only] if only.is("yytext"));
        let found = match (integer(left), integer(right)) {
            (Some(0), _) => comparison(right),
            (_, Some(0)) => comparison(left),
            _ => keyword(left, right, false).filter(|_| !is_pointer(left) && !is_pointer(right)),
        };
        return found.map(|keyword| (keyword, if_equal));
    }
    comparison(code).map(|keyword| (keyword, false))
}
