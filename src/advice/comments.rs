//! The comments that an input may have, of which grammars hardly ever say anything.

use super::{Basis, Remedy};
use crate::grammar::Grammar;
use crate::notation::{Delimiters, Flag, regex_for};

#[derive(Clone, Copy, PartialEq)]
pub struct Comment<'a> {
    pub opening: &'a str,
    /// Empty for a comment that ends with its line.
    closing: &'a str,
}

/// How the usual comments open and close, and whether the opening is strong evidence even if the grammar uses it too.
#[rustfmt::skip]
const USUAL: &[(&str, &str, bool)] = &[
    ("//", "", true), ("/*", "*/", true), ("(*", "*)", true), ("{-", "-}", true), ("<!--", "-->", true),
    ("--[[", "]]", true), ("-- ", "", true), ("# ", "", true),
    ("--", "", false), ("#", "", false), ("{", "}", false), ("%", "", false), (";", "", false), ("!", "", false),
];
/// By themselves, these start no comment.
const OPERATORS: [&str; 11] = ["+", "-", "/", "<", ">", "=", "&", ",", ".", "(", "["];
const LONGEST_OPENING: usize = 3;
/// An unusual comment is looked for in this many bytes.
const LONGEST_COMMENT: usize = 4000;

impl Comment<'_> {
    /// `before` is a pattern for what is skipped together with the comment.
    pub fn remedy(self, before: &str, basis: Basis) -> Remedy {
        let Self { opening, closing } = self;
        let is_word = opening.starts_with(char::is_alphabetic);
        let (regex, reason) = match closing {
            "" => (if is_word { " .*" } else { ".*" }.to_owned(), format!("`{opening}` starts a comment")),
            _ => (
                format!("(?s:.*?){}", regex_for(closing)),
                format!("`{opening}` and `{closing}` enclose a comment"),
            ),
        };
        let regex = format!("{before}{}{regex}", regex_for(opening)).replace(r"\/", "/");
        Remedy::new(Flag::Skip(regex), reason, basis)
    }

    /// The length of this comment at the start of `text`.
    fn length_in(self, text: &str) -> Option<usize> {
        match self.closing {
            "" => Some(text.find('\n').unwrap_or(text.len())),
            closing => Some(self.opening.len() + text[self.opening.len()..].find(closing)? + closing.len()),
        }
    }
}

/// The usual comments that `text` may start with, each with whether its opening is strong evidence.
pub fn usual(text: &str) -> impl Iterator<Item = (Comment<'static>, bool)> {
    let found = USUAL.iter().filter(move |(opening, ..)| text.starts_with(opening));
    found.map(|&(opening, closing, is_strong)| (Comment { opening: opening.trim_end(), closing }, is_strong))
}

/// The comments that may start at `at`, each with its length and whether its opening is strong evidence. An unusual one
/// opens with marks that the grammar does not use, or with a word that opens other lines of words too.
pub fn possible<'a>(text: &'a str, at: usize, grammar: &Grammar) -> Vec<(Comment<'a>, usize, bool)> {
    let (before, rest) = text.split_at(at);
    let rest = &rest[..crate::source::boundary_before(rest, LONGEST_COMMENT)];
    let starts_line = is_line_start(text, at);
    let is_mark = |c: char| !c.is_alphanumeric() && !c.is_whitespace() && !"\"'_".contains(c);
    let marks = rest.char_indices().take_while(|&(_, c)| is_mark(c)).take(LONGEST_OPENING);
    let mut found: Vec<(Comment, bool)> = usual(rest).filter(|&(_, is_strong)| is_strong).collect();
    let is_possible = found.is_empty() && (starts_line || before.ends_with(char::is_whitespace));
    let is_known = |mark: &str| {
        grammar
            .input_terminals()
            .map(|id| &grammar[id])
            .any(|known| known.name == mark || known.also.iter().any(|also| also == mark))
    };
    let openings: Vec<&str> = marks.map(|(at, c)| &rest[..at + c.len_utf8()]).collect();
    // The longest comes first, so that it wins if several fit.
    for opening in
        openings.into_iter().rev().filter(|mark| is_possible && !is_known(mark) && !OPERATORS.contains(mark))
    {
        let mirrored = Delimiters::mirrored(opening).closing;
        let inside = &rest[opening.len()..];
        let find = |closing: &str| inside.find(closing).map(|at| &inside[at..][..closing.len()]);
        let is_bracket = opening.contains(|c| "([{".contains(c));
        let closings =
            if is_bracket { vec![find(&mirrored)] } else { vec![find(&mirrored), find(opening), Some("")] };
        found.extend(closings.into_iter().flatten().map(|closing| (Comment { opening, closing }, false)));
    }
    let word = rest.split(' ').next().filter(|word| starts_line && word.len() > 1 && is_word(word));
    if let Some(opening) = word.filter(|word| grammar.terminal_named(word).is_none()) {
        let is_comment = |line: &&str| {
            line.split_whitespace().next() == Some(opening)
                && line.split_whitespace().take_while(is_word).count() > 3
        };
        let is_one = rest.lines().next().is_some_and(|line| is_comment(&line));
        if is_one && (opening.eq_ignore_ascii_case("rem") || text.lines().filter(is_comment).nth(1).is_some())
        {
            found.push((Comment { opening, closing: "" }, false));
        }
    }
    found.dedup_by_key(|&mut (comment, _)| comment);
    let measured = found
        .into_iter()
        .filter_map(|(comment, is_strong)| Some((comment, comment.length_in(&text[at..])?, is_strong)));
    measured.collect()
}

/// Whether only spaces and tabs are before `at` on its line.
pub fn is_line_start(text: &str, at: usize) -> bool {
    text[..at].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n')
}

/// Whether the text of a comment reads like one: it has two words side by side, or is in a script without spaces.
pub fn is_prose(comment: &str) -> bool {
    let words: Vec<&str> = comment.trim_matches(|c: char| !c.is_alphanumeric()).split_whitespace().collect();
    words.windows(2).any(|pair| pair.iter().all(is_word))
        || words.iter().any(|word| is_word(word) && !word.is_ascii())
}

fn is_word(word: &&str) -> bool {
    word.trim_end_matches(['.', ',', ':']).chars().all(char::is_alphabetic)
}
