//! Where names begin and end: `TE'` is two symbols, and ISO's `signed integer` is one.

use super::dialect::Dialect;
use super::directives::Directives;
use super::lexer::{Kind, Lexeme};
use super::statements::Statement;
use super::{Problems, epsilon};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::Class;
use crate::source::Span;

/// Words that stay whole inside an unspaced rule, longest first.
const KNOWN_WORDS: &[&str] = &[
    "identifier",
    "epsilon",
    "number",
    "return",
    "lambda",
    "begin",
    "while",
    "false",
    "ident",
    "digit",
    "float",
    "print",
    "other",
    "const",
    "then",
    "else",
    "true",
    "real",
    "char",
    "and",
    "end",
    "eps",
    "for",
    "int",
    "not",
    "num",
    "var",
    "do",
    "id",
    "if",
    "or",
];

pub fn is_single_capital(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(char::is_uppercase)
        && characters.all(|c| c.is_numeric() || c == '\'' || c == '_')
}

/// The length of the longest nonterminal that `word` starts with.
fn nonterminal_at(word: &str, dialect: &Dialect) -> Option<usize> {
    let ends = word.char_indices().take(16).map(|(at, c)| at + c.len_utf8());
    ends.filter(|&end| dialect.heads.contains(&word[..end])).last()
}

/// Whether splitting this word would bring a nonterminal into use.
pub fn hides_a_nonterminal(lexeme: &Lexeme, dialect: &Dialect) -> bool {
    let word = lexeme.text.as_str();
    if lexeme.kind != Kind::Name || dialect.heads.contains(word) || is_whole(word) || is_single_capital(word)
    {
        return false;
    }
    // `PLUS` and `THEN` are token names, though an `S` or an `E` is in them.
    let capitals = || word.char_indices().filter(|(_, c)| c.is_uppercase());
    let is_nonterminal = |(at, _)| nonterminal_at(&word[at..], dialect).is_some();
    capitals().next().is_some() && capitals().all(is_nonterminal)
}

fn is_whole(word: &str) -> bool {
    Class::named(word).is_some()
        || epsilon::is_sure(word)
        || matches!(word, "error" | "EOF" | "eof" | "empty" | "null")
}

pub fn regroup(
    statements: &mut [Statement],
    dialect: &Dialect,
    directives: &Directives,
    problems: &mut Problems,
) {
    let is_declared = |word: &str| directives.tokens.iter().any(|token| token.name.text == word);
    let has_spaced_names = dialect.heads.iter().any(|name| name.contains(' ')) && !dialect.angle_names;
    let has_hyphens = dialect.heads.iter().any(|name| name.contains('-'));
    for statement in statements {
        drop_private_suffixes(&mut statement.body, dialect, problems);
        if dialect.commas || has_spaced_names {
            join(&mut statement.body, dialect);
        }
        for lexeme in std::mem::take(&mut statement.body) {
            let word = lexeme.text.as_str();
            let is_settled = lexeme.kind != Kind::Name || dialect.heads.contains(word);
            let is_difference = || !has_hyphens && word.split('-').any(|part| dialect.heads.contains(part));
            if is_settled {
                statement.body.push(lexeme);
            } else if let Some(range) = bare_range(&lexeme) {
                statement.body.push(range);
            } else if dialect.split && !is_whole(word) && !is_declared(word) {
                statement.body.extend(cut(&lexeme, |rest| symbol_at(rest, dialect)));
            } else if word.contains('-')
                && !dialect.quotes_signs
                && is_difference()
                && !nearly_a_rule(word, dialect)
            {
                statement.body.extend(cut(&lexeme, |rest| rest.find('-').unwrap_or(rest.len()).max(1)));
            } else {
                statement.body.push(lexeme);
            }
        }
    }
}

fn nearly_a_rule(word: &str, dialect: &Dialect) -> bool {
    dialect.heads.contains(&word.replace('-', "_"))
}

fn bare_range(lexeme: &Lexeme) -> Option<Lexeme> {
    let is_range = ["a-z", "A-Z", "0-9", "1-9", "a-f", "A-F", "0-7"].contains(&lexeme.text.as_str());
    is_range.then(|| Lexeme { kind: Kind::Class, text: format!("[{}]", lexeme.text), ..lexeme.clone() })
}

fn symbol_at(rest: &str, dialect: &Dialect) -> usize {
    let known = KNOWN_WORDS.iter().find(|word| rest.starts_with(**word)).map(|word| word.len());
    let length =
        nonterminal_at(rest, dialect).or(known).unwrap_or(rest.chars().next().map_or(0, char::len_utf8));
    rest.len() - rest[length..].trim_start_matches('\'').len()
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
            kind: if &whole.text[from..to] == "-" { Kind::Sign } else { Kind::Name },
            text: whole.text[from..to].to_owned(),
            span: if is_as_written { Span::new(start + from, start + to) } else { whole.span },
            glued: from > 0 || whole.glued,
            indent: whole.indent.filter(|_| from == 0),
        });
        from = to;
    }
    pieces
}

/// Joins words into one name: all neighbours if commas separate items, else those that spell a rule's name.
fn join(body: &mut Vec<Lexeme>, dialect: &Dialect) {
    let mut joined = Vec::new();
    for mut run in body.chunk_by(|a, b| a.kind == Kind::Name && b.kind == Kind::Name) {
        while let Some(first) = run.first() {
            let spell = |count: usize| {
                run[..count].iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
            };
            let longest_rule =
                (1..=run.len().min(8)).rev().find(|&count| dialect.heads.contains(&spell(count)));
            // `a b` with a forgotten comma is still two rules.
            let all_rules = run.iter().take(8).all(|word| dialect.heads.contains(&word.text));
            let count = if dialect.commas && !all_rules { run.len() } else { longest_rule.unwrap_or(1) };
            joined.push(Lexeme {
                text: spell(count),
                span: first.span.to(run[count - 1].span),
                ..first.clone()
            });
            run = &run[count..];
        }
    }
    *body = joined;
}

/// REx's `name^token` only renames a symbol.
fn drop_private_suffixes(body: &mut Vec<Lexeme>, dialect: &Dialect, problems: &mut Problems) {
    if !dialect.quotes_signs {
        return;
    }
    let mut rest = std::mem::take(body).into_iter();
    while let Some(lexeme) = rest.next() {
        if let [hat, name, ..] = rest.as_slice()
            && hat.is_sign("^")
            && hat.glued
            && name.is_name()
            && name.glued
        {
            let note =
                Diagnostic::new(Severity::Note, Code::PassedOver, format!("`^{}` is passed over", name.text));
            problems.add(note.at(hat.span.to(name.span)).help("if `^` is a terminal, write it as \"^\""));
            rest.nth(1);
        }
        body.push(lexeme);
    }
}
