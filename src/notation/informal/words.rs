//! Where names begin and end: `TE'` is two symbols, and ISO's `signed integer` is one.

use rustc_hash::FxHashSet;

use super::heads::name_of;
use super::idioms::Heads;
use super::layout::Statement;
use super::lexeme::{Gap, Kind, Lexeme, is_bar};
use crate::grammar::Class;
use crate::limits;
use crate::notation::dialect::{Dialect, Switch};
use crate::notation::vocabulary::{is_keyword, is_single_capital};
use crate::notation::{Directives, epsilon};
use crate::source::Span;

/// Words that stay whole inside an unspaced rule, longest first.
#[rustfmt::skip]
const KNOWN_WORDS: &[&str] = &[
    "identifier", "epsilon", "number", "return", "lambda", "begin", "while", "false", "ident", "digit", "float", "print",
    "other", "const", "then", "else", "true", "real", "char", "and", "end", "eps", "for", "int", "not", "num", "var", "do",
    "id", "if", "or",
];
const BARE_RANGES: &[&str] = &["a-z", "A-Z", "0-9", "1-9", "a-f", "A-F", "0-7", "а-я", "А-Я"];

/// Whether at least half of the rules are named by a single capital, so that their symbols need no spaces.
pub fn capitals_are_rules(heads: &Heads) -> bool {
    2 * heads.iter().filter(|name| is_single_capital(name)).count() >= heads.len()
}

/// Whether this character alone is the name of a rule.
pub fn is_rule_letter(letter: char, heads: &Heads) -> bool {
    heads.contains(letter.encode_utf8(&mut [0; 4]) as &str)
}

/// The words that are one symbol each because the grammar is well spaced, although they contain names of rules: `PLUS`
/// and `ELSE` beside the rules `P`, `L`, `E` and `S`.
pub fn spaced_words(statements: &[Statement], heads: &Heads) -> FxHashSet<String> {
    let alternatives = || statements.iter().flat_map(|statement| statement.body.split(is_bar));
    let pairs = || alternatives().flat_map(|alternative| alternative.windows(2));
    if pairs().count() < 2 || pairs().any(|pair| pair[1].is_glued() && pair.iter().all(Lexeme::is_name)) {
        return FxHashSet::default();
    }
    let is_word = |word: &str, has_neighbour: bool| {
        let has_other_capital = word.chars().any(|c| c.is_uppercase() && !is_rule_letter(c, heads));
        let (length, is_mixed) = (word.chars().count(), word.contains(char::is_lowercase));
        (has_other_capital && (length > 3 || !is_mixed))
            || (is_keyword(word) && (has_neighbour || length > 2))
            || (has_neighbour && length > 3 && !is_mixed)
    };
    let mut words = FxHashSet::default();
    for alternative in alternatives().filter(|lexemes| lexemes.iter().skip(1).all(|next| !next.is_glued())) {
        let names = alternative.iter().filter(|word| word.kind == Kind::Name && !word.text.contains('\''));
        words.extend(
            names.filter(|word| is_word(&word.text, alternative.len() > 1)).map(|word| word.text.to_string()),
        );
    }
    words
}

pub fn regroup(statements: &mut [Statement], dialect: &Dialect, heads: &Heads, directives: &Directives) {
    let has_spaced_names = statements
        .iter()
        .any(|statement| statement.name.kind == Kind::Name && statement.name.text.contains(' '));
    let has_hyphens = heads.iter().any(|name| name.contains('-'));
    let is_unsettled = |word: &Lexeme| word.kind == Kind::Name && !heads.contains(word.text.as_str());
    let spaced =
        if dialect.has(Switch::Split) { spaced_words(statements, heads) } else { FxHashSet::default() };
    for Statement { body, .. } in statements {
        if dialect.has(Switch::Commas) || has_spaced_names {
            join(body, dialect, heads);
        }
        if dialect.has(Switch::Idioms) && !dialect.has(Switch::Split) {
            join_compounds(body, heads);
        }
        if !dialect.has(Switch::Split)
            && !body.iter().any(|word| word.text.contains('-') && is_unsettled(word))
        {
            continue;
        }
        let whole = std::mem::take(body);
        for (at, lexeme) in whole.iter().enumerate() {
            let word = lexeme.text.as_str();
            let is_difference = || {
                !has_hyphens
                    && word.contains('-')
                    && word.split('-').all(|part| heads.contains(part) || Class::named(part).is_some())
                    && !heads.contains(&word.replace('-', "_"))
            };
            if !is_unsettled(lexeme) || directives.declares(word) || spaced.contains(word) {
                body.push(lexeme.clone());
            } else if BARE_RANGES.contains(&word) && dialect.has(Switch::Classes) {
                body.push(Lexeme { kind: Kind::Class, text: format!("[{word}]").into(), ..lexeme.clone() });
            } else if dialect.has(Switch::Split) && !stays_whole(&whole, at, heads) {
                body.extend(cut(lexeme, |rest| symbol_length(rest, heads)));
            } else if dialect.has(Switch::Idioms) && is_difference() {
                body.extend(cut(lexeme, |rest| rest.find('-').unwrap_or(rest.len()).max(1)));
            } else {
                body.push(lexeme.clone());
            }
        }
    }
}

/// A known word, or one that stands spaced among other symbols and holds no nonterminal.
fn stays_whole(body: &[Lexeme], at: usize, heads: &Heads) -> bool {
    let word = body[at].text.as_str();
    let is_made_of_heads = word.chars().all(|c| is_rule_letter(c, heads));
    let is_known = Class::named(word).is_some()
        || is_keyword(word)
        || epsilon::is_sure(word)
        || epsilon::says_empty(word);
    let is_spaced_from = |neighbour: Option<&Lexeme>, gap: Option<Gap>| {
        neighbour.is_some_and(|other| !other.is("|")) && gap.is_some_and(|gap| gap > Gap::None)
    };
    let after = body.get(at + 1);
    let is_spaced = is_spaced_from(at.checked_sub(1).map(|before| &body[before]), Some(body[at].gap))
        || is_spaced_from(after, after.map(|next| next.gap));
    let is_plain_word = word.chars().count() > 2 && word.chars().all(|c| c.is_lowercase() || c == '_');
    // Exercises have small alphabets: `abba` is four symbols, and `literal` is one.
    let is_long = word.chars().filter(|c| c.is_alphabetic()).collect::<FxHashSet<_>>().len() > 4
        && word.contains(['a', 'e', 'i', 'o', 'u'])
        && !word.as_bytes().is_sorted();
    let other_letters = word.chars().filter(|&c| c.is_alphabetic() && !is_rule_letter(c, heads)).count();
    let is_token_name = word.len() > 3 && !word.contains(char::is_lowercase) && other_letters > 1;
    (is_known && !is_made_of_heads)
        || matches!(word, "error" | "EOF" | "eof")
        || (is_plain_word && (is_spaced || is_long))
        || (is_token_name && is_spaced)
}

/// The longest nonterminal or known word that `rest` starts with, or else one character; with its subscript and primes.
fn symbol_length(rest: &str, heads: &Heads) -> usize {
    let ends = rest.char_indices().take(16).map(|(at, c)| at + c.len_utf8());
    let nonterminal = ends.filter(|&end| heads.contains(&rest[..end])).last();
    let known = KNOWN_WORDS.iter().find(|word| rest.starts_with(**word)).map(|word| word.len());
    let length = nonterminal.or(known).unwrap_or(rest.chars().next().map_or(0, char::len_utf8));
    rest.len() - rest[length..].trim_start_matches(|c| c == '\'' || ('₀'..='ₜ').contains(&c)).len()
}

/// Cuts a name into pieces whose lengths `next_length` gives.
fn cut(whole: &Lexeme, next_length: impl Fn(&str) -> usize) -> Vec<Lexeme> {
    // Folding may have changed the length, and then only the whole has a known place.
    let is_as_written = whole.span.range().len() == whole.text.len();
    let (mut pieces, mut from) = (Vec::new(), 0);
    while from < whole.text.len() {
        let to = from + next_length(&whole.text[from..]);
        let start = whole.span.start as usize;
        pieces.push(Lexeme {
            kind: if &whole.text[from..to] == "-" { Kind::Punctuation } else { Kind::Name },
            text: whole.text[from..to].into(),
            span: if is_as_written { Span::new(start + from, start + to) } else { whole.span },
            gap: if from == 0 { whole.gap } else { Gap::None },
            column: whole.column + from as u32,
            role: None,
        });
        from = to;
    }
    pieces
}

/// `System.out.println`, `KEYWORD:IF`, `#include` and `.EQ.` are one terminal each.
fn join_compounds(body: &mut Vec<Lexeme>, heads: &Heads) {
    let is_word = |word: &Lexeme| {
        word.kind == Kind::Name
            && word.text.chars().nth(1).is_some()
            && !heads.contains(word.text.as_str())
            && Class::named(&word.text).is_none()
    };
    let is_joint = |punct: &Lexeme| punct.is_glued() && punct.is_any(&[".", ":"]);
    let is_prefix = |punct: &Lexeme| !punct.is_glued() && punct.is_any(&["#", "@"]);
    if !body.iter().any(|punct| is_joint(punct) || is_prefix(punct)) {
        return;
    }
    for word in std::mem::take(body) {
        match &mut body[..] {
            [.., first, joint] if is_joint(joint) && word.is_glued() && is_word(&word) && is_word(first) => {
                first.text += &joint.text;
                first.text += &word.text;
                first.span = first.span.to(word.span);
                body.pop();
            }
            [.., prefix] if is_prefix(prefix) && word.is_glued() && is_word(&word) => {
                prefix.text += &word.text;
                prefix.span = prefix.span.to(word.span);
            }
            [.., dot, inner]
                if word.is(".")
                    && word.is_glued()
                    && dot.is(".")
                    && !dot.is_glued()
                    && inner.is_glued()
                    && inner.kind == Kind::Name
                    && !heads.contains(inner.text.as_str()) =>
            {
                (dot.text, dot.span) = (format!(".{}.", inner.text).into(), dot.span.to(word.span));
                body.pop();
            }
            _ => body.push(word),
        }
    }
}

/// Joins the words that spell a rule's name. Where commas separate items, it joins all neighbours that have no rule.
fn join(body: &mut Vec<Lexeme>, dialect: &Dialect, heads: &Heads) {
    let mut joined = Vec::new();
    for mut run in body.chunk_by(|a, b| a.kind == Kind::Name && b.kind == Kind::Name) {
        while !run.is_empty() {
            let longest = run.len().min(limits::NAME_WORDS);
            let longest_rule =
                (1..=longest).rev().find(|&count| heads.contains(name_of(&run[..count]).text.as_str()));
            let is_symbol =
                |word: &Lexeme| heads.contains(word.text.as_str()) || !word.text.contains(char::is_lowercase);
            let is_one_name = dialect.has(Switch::Commas) && !run[..longest].iter().any(is_symbol);
            let count = longest_rule.unwrap_or(if is_one_name { run.len() } else { 1 });
            joined.push(name_of(&run[..count]));
            run = &run[count..];
        }
    }
    *body = joined;
}
