//! Identifiers for a grammar's symbols. Each has a prefix or is in capitals, so none can be a keyword.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::syntax::{Alphabet, Case};
use crate::grammar::{Grammar, Symbol, name_parts};

const MAX_WORDS: usize = 8;

#[rustfmt::skip]
const PUNCTUATION: &[(char, &str)] = &[
    ('(', "lparen"), (')', "rparen"), ('[', "lbracket"), (']', "rbracket"), ('{', "lbrace"), ('}', "rbrace"),
    ('+', "plus"), ('-', "minus"), ('*', "star"), ('/', "slash"), ('%', "percent"), ('^', "caret"), ('=', "equal"),
    ('<', "less"), ('>', "greater"), ('!', "bang"), ('?', "question"), ('&', "ampersand"), ('|', "bar"),
    ('~', "tilde"), (',', "comma"), (';', "semicolon"), (':', "colon"), ('.', "dot"), ('"', "quote"),
    ('\'', "apostrophe"), ('`', "backtick"), ('\\', "backslash"), ('#', "hash"), ('$', "dollar"), ('@', "at"),
    ('_', "underscore"), (' ', "space"), ('\t', "tab"), ('\n', "newline"), ('\r', "return"),
];
/// The Greek letters from α on, the Cyrillic letters from а on, and Latin letters that are not a letter with an accent.
const GREEK: &str = "a v g d e z i th i k l m n x o p r s s t y f ch ps o";
const CYRILLIC: &str = "a b v g d e zh z i j k l m n o p r s t u f h c ch sh sch y y j e yu ya";
const OTHER_LETTERS: &[(char, &str)] =
    &[('ß', "ss"), ('æ', "ae"), ('ø', "o"), ('ł', "l"), ('đ', "d"), ('ı', "i"), ('і', "i"), ('є', "e")];

/// A character in ASCII, if it is ASCII or a Latin, Greek or Cyrillic letter.
pub fn in_latin_letters(c: char) -> Option<String> {
    let base = c.to_lowercase().nfd().next().filter(|_| c.is_ascii() || c.is_alphabetic())?;
    let latin = match base {
        _ if c.is_ascii() => return Some(c.into()),
        'a'..='z' => &base.to_string(),
        'α'..='ω' => GREEK.split(' ').nth(base as usize - 'α' as usize)?,
        'а'..='я' => CYRILLIC.split(' ').nth(base as usize - 'а' as usize)?,
        _ => OTHER_LETTERS.iter().find(|(letter, _)| *letter == base)?.1,
    };
    Some(if c.is_uppercase() { latin.to_uppercase() } else { latin.to_owned() })
}

/// The letters that even old compilers accept in a name: Latin, Greek, Cyrillic, Hebrew, Arabic, Devanagari, Thai,
/// kana, Han and Hangul.
pub fn is_common_letter(c: char) -> bool {
    let is_in_script = matches!(c as u32, 0..0x180 | 0x386..0x3cf | 0x400..0x482 | 0x5d0..0x5eb | 0x621..0x64b
        | 0x905..0x93a | 0xe01..0xe2f | 0x3041..0x3095 | 0x30a1..0x30fd | 0x4e00..0x9fa6 | 0xac00..0xd7a4);
    c.is_ascii_digit() || (c.is_alphabetic() && is_in_script)
}

/// The words of a text in lower case. Characters that the alphabet lacks are given by their codes.
pub fn words_of(text: &str, alphabet: Alphabet) -> Vec<String> {
    let character = |c: char| match alphabet {
        Alphabet::Ascii => in_latin_letters(c),
        Alphabet::Unicode => is_common_letter(c).then(|| c.into()),
    };
    let spell = |c: char| character(c).unwrap_or_else(|| format!(" u{:x} ", c as u32));
    let spelled: Vec<String> =
        name_parts(text).iter().map(|part| part.chars().map(spell).collect()).collect();
    spelled.iter().flat_map(|part| part.split_whitespace()).map(str::to_owned).collect()
}

/// `E'` gives "e prime", and `:=` gives "colon equal".
pub fn words_of_symbol(grammar: &Grammar, symbol: Symbol, alphabet: Alphabet) -> Vec<String> {
    let name = grammar.name(symbol);
    let literal = symbol.terminal().and_then(|terminal| grammar[terminal].literal());
    let text = literal.filter(|_| name.starts_with(['"', '\'', '\\'])).unwrap_or(name);
    let has_letters = text.contains(char::is_alphanumeric);
    let spell = |c: char| match PUNCTUATION.iter().find(|(mark, _)| *mark == c) {
        _ if c == '\'' && symbol.terminal().is_none() => " prime ".to_owned(),
        Some(_) if has_letters && (literal.is_none() || "_- ".contains(c)) => " ".to_owned(),
        Some((_, word)) => format!(" {word} "),
        None if has_letters => c.into(),
        None => format!(" u{:x} ", c as u32),
    };
    let mut words = words_of(&text.nfkc().map(spell).collect::<String>(), alphabet);
    words.truncate(MAX_WORDS);
    if words.is_empty() { vec!["symbol".into()] } else { words }
}

pub fn split(words: &str) -> Vec<String> {
    words.split([' ', '_']).map(str::to_owned).collect()
}

pub fn identifier(words: &[String], case: Case) -> String {
    let capitalised = |word: &String| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    match case {
        Case::Snake => words.join("_"),
        Case::UpperSnake => words.join("_").to_uppercase(),
        Case::Camel => words[..1].iter().cloned().chain(words[1..].iter().map(capitalised)).collect(),
        Case::Pascal => words.iter().map(capitalised).collect(),
    }
}

/// Hands out identifiers that differ from each other.
#[derive(Default)]
pub struct Scope {
    taken: FxHashSet<String>,
    /// How often each name has been asked for.
    requests: FxHashMap<String, usize>,
}

impl Scope {
    pub fn declare(&mut self, prefix: &str, words: &[String], case: Case) -> String {
        let mut wanted = format!("{prefix}{}", identifier(words, case));
        if wanted.starts_with(|c: char| c.is_ascii_digit()) {
            wanted.insert(0, '_');
        }
        let joins = matches!(case, Case::Camel | Case::Pascal) && !wanted.ends_with(char::is_numeric);
        let (count, separator) =
            (self.requests.entry(wanted.clone()).or_default(), if joins { "" } else { "_" });
        loop {
            *count += 1;
            let name = if *count == 1 { wanted.clone() } else { format!("{wanted}{separator}{count}") };
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
