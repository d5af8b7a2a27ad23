//! How well a terminal's name suggests a text or a class of texts.

use rustc_hash::FxHashSet;

use super::lexeme::{MARKED_NAME, Pattern, RADIX_NUMBER, SINGLE_MARKS};
use crate::advice::TOKENS_FOR_A_GUESS;
use crate::advice::classes::hints_at;
use crate::advice::remedies::without_affix;
use crate::grammar::{Class, Grammar, Terminal, TerminalId, TerminalKind, name_parts, punctuation_named};
use crate::notation::is_keyword;

pub type Cost = u32;
/// The name says so, as `TK_WHILE` says `while`.
const NAMED: Cost = 1;
/// A part of the name says so, as in `TYPE_NUM` for `num`.
pub const SUGGESTED: Cost = 2;
/// It only fits the grammar.
pub const UNSUGGESTED: Cost = 5;

/// Parts of names that suggest a punctuation mark, beside the names that match one unasked.
#[rustfmt::skip]
const PUNCTUATION_WORDS: &[(&str, &[&str])] = &[
    ("&&", &["and"]), ("||", &["or"]), ("!", &["not", "bang", "excl"]), ("%", &["mod"]),
    ("+", &["add", "sum", "mas", "mais"]), ("-", &["sub", "menos", "rest"]), ("*", &["mul"]), ("/", &["div"]),
    ("->", &["arrow"]), ("++", &["inc"]), ("--", &["dec"]), ("^", &["pow", "exp"]), ("..", &["range"]),
    (";", &["sem"]), (",", &["com", "virg"]), ("=", &["ass", "asig", "atrib"]), (":=", &["ass", "asig", "atrib"]),
    ("<", &["less", "menor"]), (">", &["great", "mayor", "maior"]), ("(", &["par"]), (")", &["par"]),
    ("[", &["sq", "brac", "corch", "colch"]), ("]", &["sq", "brac", "corch", "colch"]),
    ("{", &["cur", "brac", "llav", "chav"]), ("}", &["cur", "brac", "llav", "chav"]),
];
/// Parts of the names of terminals that stand for several operators, and for several keywords.
const OPERATOR_WORDS: &[&str] = &["op", "oper", "comp", "rel", "cmp"];
const KEYWORD_WORDS: &[&str] = &["type", "tipo", "func", "bool"];

pub struct Names<'a> {
    grammar: &'a Grammar,
    /// The words of the input, as they are and in lower case.
    words: FxHashSet<&'a str>,
    lower_case_words: FxHashSet<String>,
    /// In a short input, any wrong word could pass as a keyword.
    is_short: bool,
}

impl<'a> Names<'a> {
    pub fn of(grammar: &'a Grammar, input: &'a str, tokens: usize) -> Self {
        let words: FxHashSet<&str> = input.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let lower_case_words = words.iter().map(|word| word.to_lowercase()).collect();
        Self { grammar, words, lower_case_words, is_short: tokens <= TOKENS_FOR_A_GUESS }
    }

    /// Whether the terminal may match something else than it does: it is only a name, and the input does not have that name.
    pub fn is_open(&self, id: TerminalId) -> bool {
        let terminal = &self.grammar[id];
        let name = terminal.name.as_str();
        let is_open = match terminal.kind {
            // `INTEGER` may be the keyword `integer`.
            TerminalKind::Builtin(_) => self.lower_case_words.contains(&stem(name)),
            _ => terminal.literal() == Some(name) && is_word(name) && name.chars().count() > 1,
        };
        is_open && !self.words.contains(name)
    }

    /// `None` if the terminal cannot match that.
    pub fn cost(&self, id: TerminalId, pattern: Pattern) -> Option<Cost> {
        let terminal = Some(&self.grammar[id]).filter(|_| self.is_open(id))?;
        let name = terminal.name.as_str();
        let suggested = match pattern {
            Pattern::Text(word) if is_word(word) => cost_of_word(name, word),
            _ if terminal.is_class() => None,
            Pattern::Text(mark) => cost_of_mark(name, mark),
            Pattern::Class(_) if is_keyword(name) && Class::named(name).is_none() => None,
            // `TYPE_NUM` is the keyword `num`, and not any name.
            Pattern::Class(class) if *class == Class::IDENTIFIER && self.names_a_word(name) => None,
            Pattern::Class(class) => cost_of_class(name, class),
        };
        let is_plain_keyword = !is_token_name(terminal) && is_keyword(name);
        suggested
            .filter(|&cost| cost == NAMED || !is_plain_keyword)
            .or_else(|| self.cost_of_guess(terminal, pattern))
    }

    /// The cost of a pattern that the name does not suggest.
    fn cost_of_guess(&self, terminal: &Terminal, pattern: Pattern) -> Option<Cost> {
        let (name, stem) = (terminal.name.as_str(), stem(&terminal.name));
        let names_a_mark = !terminal.also.is_empty() || name_parts(name).iter().any(|part| part == "op");
        let has_meaning = is_keyword(&stem) || !terminal.also.is_empty();
        let is_free = is_token_name(terminal) && !self.is_short;
        let is_possible = match pattern {
            _ if terminal.is_class() => false,
            Pattern::Text(word) if is_word(word) => {
                let is_typo = strsim::osa_distance(&stem, &word.to_lowercase()) == 1;
                let is_one_of_several = !self.is_short && may_have_several(name, pattern);
                ((is_free && !names_a_mark) || is_one_of_several) && !is_typo && !word.contains(['-', '.'])
            }
            Pattern::Text(_) if has_meaning => is_free,
            Pattern::Class(_) if names_a_mark || has_meaning => false,
            Pattern::Class(class) if [Class::IDENTIFIER, Class::NEWLINE].contains(class) => is_free,
            _ => !terminal.quoted,
        };
        // A class would hide more errors than one text does. The word that a terminal is named after may still come.
        let is_class = matches!(pattern, Pattern::Class(_));
        let has_word = self.lower_case_words.contains(&stem);
        is_possible.then_some(
            UNSUGGESTED + Cost::from(is_class) + Cost::from(has_meaning) + SUGGESTED * Cost::from(has_word),
        )
    }

    /// Whether it is the name of a type, and one of its other parts is a word of the input.
    fn names_a_word(&self, name: &str) -> bool {
        let parts = name_parts(name);
        let is_word =
            |part: &String| self.lower_case_words.contains(part) && !hints_at(part, &Class::IDENTIFIER);
        parts.len() > 1
            && parts.iter().any(|part| part.len() > 2 && is_word(part))
            && has_part(name, &["type", "tipo"])
    }
}

/// Whether the terminal may match this beside other texts, as `RELOP`, `TYPE` and `constant` may.
pub fn may_have_several(name: &str, pattern: Pattern) -> bool {
    match pattern {
        Pattern::Text(word) if is_word(word) => {
            has_part(name, KEYWORD_WORDS) || (has_part(name, OPERATOR_WORDS) && is_keyword(word))
        }
        Pattern::Text(mark) => has_part(name, OPERATOR_WORDS) && !SINGLE_MARKS.contains(mark),
        Pattern::Class(class) => cost_of_class(name, class).is_some(),
    }
}

/// Other names are keywords as they stand, and a text that differs from them is an error in the input.
fn is_token_name(terminal: &Terminal) -> bool {
    !terminal.quoted && !terminal.name.chars().all(char::is_lowercase)
}

/// `while` for `TK_WHILE`.
fn stem(name: &str) -> String {
    without_affix(name).unwrap_or_else(|| name.to_lowercase())
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

fn has_part(name: &str, words: &[&str]) -> bool {
    let has_word = |part: &String| words.iter().any(|word| part.starts_with(word) || part.ends_with(word));
    name_parts(name).iter().any(|part| has_word(part) && !part.starts_with("open"))
}

fn cost_of_word(name: &str, word_as_written: &str) -> Option<Cost> {
    let (parts, word) = (name_parts(name), name_parts(word_as_written).concat());
    let whole = parts.concat();
    if word == whole || without_affix(name).is_some_and(|stem| stem == word) {
        return Some(NAMED);
    }
    let is_joined = word_as_written.contains(['-', '.']);
    // One may be short for the other, as `fun` is for `FUNCTION`. A difference of one letter is rather a typo.
    let is_short_for = |short: &str, long: &str| {
        short.len() > 2 && long.len() > short.len() + 1 && (long.starts_with(short) || long.ends_with(short))
    };
    let is_similar = |part: &String| *part == word || is_short_for(part, &word) || is_short_for(&word, part);
    let is_token_name = !name.chars().all(char::is_lowercase);
    (is_token_name && !is_joined && word.len() > 1 && (parts.iter().any(is_similar) || whole[1..] == word))
        .then_some(SUGGESTED)
}

fn cost_of_mark(name: &str, mark: &str) -> Option<Cost> {
    let names_it = |name: &str| punctuation_named(name).is_some_and(|(_, marks)| marks.contains(&mark));
    let words =
        PUNCTUATION_WORDS.iter().find(|(known, _)| *known == mark).map_or(&[][..], |(_, words)| words);
    let suggests_it = |part: &String| {
        let part = part.strip_prefix("op").unwrap_or(part);
        names_it(part) || words.iter().any(|word| part == *word || (*word != "or" && part.contains(word)))
    };
    if names_it(name) { Some(NAMED) } else { name_parts(name).iter().any(suggests_it).then_some(SUGGESTED) }
}

fn cost_of_class(name: &str, class: &'static Class) -> Option<Cost> {
    let usual = match class {
        _ if *class == MARKED_NAME => &Class::IDENTIFIER,
        _ if *class == RADIX_NUMBER || *class == Class::NUMBER => &Class::INTEGER,
        _ => class,
    };
    if Class::named(name) == Some(class) {
        Some(NAMED)
    } else {
        hints_at(name, usual).then_some(SUGGESTED + 1)
    }
}
