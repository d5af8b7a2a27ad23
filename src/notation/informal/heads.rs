//! Finds where a rule might begin on a line: perhaps a number or a bullet, then a name, then an operator.

use std::ops::Range;

use super::lexeme::{Kind, Lexeme};
use crate::limits;

const BULLETS: &[&str] = &["•", "◦", "▪", "●", "·", "-", "*", "+", "■", "○", "\u{f0b7}"];
/// A label such as `- (1.2)` has no more lexemes than this.
const LONGEST_LABEL: usize = 6;

/// Places are counted from the start of the line.
#[derive(Clone, Debug)]
pub struct Head {
    /// What is before it is a label.
    pub name: Range<usize>,
    /// Where the right side begins.
    pub body: usize,
}

/// `is_operator` says which punctuation marks may follow the name.
pub fn find(line: &[Lexeme], is_operator: impl Fn(&Lexeme) -> bool) -> Option<Head> {
    let head_after = |label: usize| {
        let words = line[label..].iter().take(limits::NAME_WORDS).take_while(|word| word.is_name()).count();
        let operator =
            line.get(label + words).filter(|punct| punct.kind == Kind::Punctuation && is_operator(punct));
        let is_named = words > 0 && !line[label].text.bytes().all(|byte| byte.is_ascii_digit())
            || line[label].kind == Kind::Angled;
        (is_named && operator.is_some())
            .then_some(Head { name: label..label + words, body: label + words + 1 })
    };
    let labels = (0..line.len().min(LONGEST_LABEL + 1)).rev();
    labels.filter_map(head_after).find(|head| is_label(&line[..head.name.start]))
}

/// For rules without an operator: the first name.
pub fn first_word(line: &[Lexeme]) -> Option<Head> {
    let at = line.iter().take(LONGEST_LABEL).position(|word| word.is_name() && !word.is_number())?;
    is_label(&line[..at]).then_some(Head { name: at..at + 1, body: at + 1 })
}

/// Nothing, a bullet, `P:`, or a number such as `1.`, `(1)`, `[12a]`, `a)`, `2.3`, `R1:` or `Rule 1:`.
pub fn is_label(lexemes: &[Lexeme]) -> bool {
    let is_punctuation = |part: &Lexeme| part.is_any(&["(", ")", "[", "]", ".", ":", "、", "-", ","]);
    let is_number = |word: &Lexeme| {
        let digits = word.text.trim_start_matches(['R', 'P', 'r', 'p']);
        word.is_number()
            || (word.kind == Kind::Name && !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()))
    };
    match lexemes {
        [] => true,
        [bullet, rest @ ..] if bullet.is_any(BULLETS) => {
            rest.first().is_none_or(|next| !next.is_any(BULLETS)) && is_label(rest)
        }
        [only] => only.is_number() || (only.kind == Kind::Name && only.text.chars().all(char::is_numeric)),
        [letter, close]
            if letter.text.len() == 1 && letter.kind == Kind::Name && close.is_any(&[")", "."]) =>
        {
            true
        }
        [productions, colon] if productions.text == "P" && colon.is(":") => true,
        [word, rest @ ..] if word.text.eq_ignore_ascii_case("rule") => rest[0].is_number() && is_label(rest),
        _ => {
            lexemes.iter().any(is_number)
                && lexemes.iter().all(|part| is_number(part) || is_punctuation(part))
        }
    }
}

/// The lines of a text. An operator that is below a lone name is on that name's line.
pub fn lines(lexemes: &[Lexeme], is_operator: impl Fn(&Lexeme) -> bool) -> Vec<Range<usize>> {
    let mut lines: Vec<Range<usize>> = Vec::new();
    for line in lexemes.chunk_by(|_, next| !next.starts_line()) {
        let start = lines.last().map_or(0, |last| last.end);
        match lines.last_mut() {
            Some(last) if is_operator(&line[0]) && is_whole_head(&lexemes[last.start..=start]) => {
                last.end += line.len()
            }
            _ => lines.push(start..start + line.len()),
        }
    }
    lines
}

fn is_whole_head(lexemes: &[Lexeme]) -> bool {
    find(lexemes, |_| true).is_some_and(|head| head.body == lexemes.len())
}

/// The name that is made of these words.
pub fn name_of(words: &[Lexeme]) -> Lexeme {
    if let [word] = words {
        return word.clone();
    }
    let texts: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
    Lexeme::merged(words, words[0].kind, texts.join(" "))
}

/// `E.val := …` or `L[1].type = …`, which an attribute grammar has below its rules.
pub fn is_equation(line: &[Lexeme]) -> bool {
    let Some(equals) = line.iter().take(8).position(|punct| punct.is_any(&["=", ":="])) else {
        return false;
    };
    matches!(&line[..equals], [owner, .., dot, attribute]
        if owner.is_name() && dot.is(".") && attribute.is_name() && line[1..equals].iter().all(Lexeme::is_glued))
}
