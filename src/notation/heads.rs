//! Finds the places where a rule might begin: a name, and an operator after it.

use std::ops::Range;

use super::lexer::{Kind, Lexeme};

pub const TERMINATORS: &[&str] = &[".", ";", ","];
/// No name has more words than this.
const MOST_WORDS: usize = 8;

#[derive(Clone, Debug)]
pub struct Head {
    /// Where it begins, its rule number included.
    pub from: usize,
    /// The words before the operator, which is the lexeme at `name.end`.
    pub name: Range<usize>,
    pub starts_line: bool,
}

impl Head {
    /// Whether it starts a line or follows the end of another rule.
    pub fn is_set_apart(&self, lexemes: &[Lexeme]) -> bool {
        self.starts_line || self.follows_terminator(lexemes)
    }

    pub fn follows_terminator(&self, lexemes: &[Lexeme]) -> bool {
        self.from > 0
            && (lexemes[self.from - 1].is_any_sign(TERMINATORS) || lexemes[self.from - 1].is_sign("%%"))
    }
}

pub fn candidates<'a>(
    lexemes: &'a [Lexeme],
    is_operator: impl Fn(&Lexeme) -> bool + 'a,
) -> impl Iterator<Item = Head> + 'a {
    (1..lexemes.len()).filter(move |&at| is_operator(&lexemes[at]) && lexemes[at - 1].is_name()).filter_map(
        |at| {
            let mut start = at - 1;
            let extends = |start: usize| {
                let [before, word] = [&lexemes[start - 1], &lexemes[start]];
                !word.starts_line()
                    && word.kind == Kind::Name
                    && before.kind == Kind::Name
                    && !before.is_number()
            };
            while start > 0 && at - start < MOST_WORDS && extends(start) {
                start -= 1;
            }
            let line = (start.saturating_sub(5)..=start).rev().find(|&first| lexemes[first].starts_line());
            let numbered = line.filter(|&first| is_rule_label(&lexemes[first..start]));
            let head =
                Head { from: numbered.unwrap_or(start), name: start..at, starts_line: numbered.is_some() };
            // In `1: E -> T`, the 1 is a rule number.
            (!lexemes[start].text.bytes().all(|byte| byte.is_ascii_digit())).then_some(head)
        },
    )
}

/// Nothing, a bullet, `P:`, or a number such as `1.`, `(1)`, `[12a]`, `2.3` or `R1:`.
pub fn is_rule_label(lexemes: &[Lexeme]) -> bool {
    let is_number = |lexeme: &Lexeme| {
        let digits = lexeme.text.trim_start_matches(['R', 'P', 'r', 'p']);
        lexeme.is_number()
            || (lexemes.len() > 1 && !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()))
    };
    match lexemes {
        [] => true,
        [productions, colon] if productions.text == "P" && colon.is_sign(":") => true,
        [bullet] if bullet.kind == Kind::Sign => {
            bullet.is_any_sign(&["•", "◦", "▪", "●", "·", "-", "*", "\u{f0b7}"])
        }
        _ => {
            lexemes.iter().any(is_number)
                && lexemes
                    .iter()
                    .all(|part| is_number(part) || part.is_any_sign(&["(", ")", "[", "]", ".", ":", "、"]))
        }
    }
}
