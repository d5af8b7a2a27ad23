//! Remedies for a sign that no token matches: which terminal may stand for it.

use super::{MOST_HUNCHES, Place, longest_match, names_operators};

use crate::advice::{Ground, Remedy};
use crate::grammar::{Class, Terminal, name_parts, punctuation_named};
use crate::notation::{Flag, is_keyword, regex_for};

/// Signs that words name less surely than those that are matched unasked.
const SIGN_WORDS: &[(&str, &[&str])] = &[
    ("&&", &["and"]),
    ("||", &["or"]),
    ("!", &["not", "bang", "excl"]),
    ("%", &["mod"]),
    ("+", &["add", "sum", "mas"]),
    ("-", &["sub", "menos"]),
    ("->", &["arrow"]),
    ("++", &["inc"]),
    ("--", &["dec"]),
];

impl Place<'_> {
    pub(super) fn for_sign(&self, must_cover: usize) -> Vec<Remedy> {
        let grammar = &self.trial.language.grammar;
        let run = self
            .rest
            .chars()
            .take(3)
            .take_while(|c| c.is_ascii_punctuation() && !"\"'_".contains(*c))
            .count();
        let is_one_sign = |sign: &&str| sign.len() == 1 || sign.chars().all(|c| "<>=!&|+-*/:.".contains(c));
        let (mut named, mut others) = (Vec::new(), Vec::new());
        for sign in (must_cover + 1..=run).rev().map(|length| &self.rest[..length]).filter(is_one_sign) {
            let is_named = |name: &str| {
                let parts = name_parts(name);
                let words =
                    SIGN_WORDS.iter().find(|(own, _)| *own == sign).map_or(&[][..], |(_, words)| words);
                parts.iter().chain([&parts.concat()]).any(|part| {
                    punctuation_named(part).is_some_and(|(_, signs)| signs.contains(&sign))
                        || words.iter().any(|word| part == word || (word.len() > 2 && part.starts_with(word)))
                })
            };
            let is = |name: &str, ground| Remedy::token(name, regex_for(sign), &format!("`{sign}`"), ground);
            // Authors do not agree on which bracket is a brace.
            let is_guessed_sign =
                self.found != grammar.unknown() && grammar[self.found].also.iter().any(|own| own == sign);
            let is_unknown = self.found == grammar.unknown() || sign.len() > 1 || is_guessed_sign;
            let is_other_bracket = |name: &str| {
                let sides = ["([{", ")]}"];
                let side = |sign: &str| sides.iter().position(|side| side.contains(sign));
                punctuation_named(name)
                    .is_some_and(|(_, signs)| side(sign).is_some() && side(signs[0]) == side(sign))
            };
            // A sign that is also a terminal by itself is shared with the class of operators.
            let as_operator = |name: &str, regex: String| {
                let mut remedy = Remedy::token(name, regex, &format!("`{sign}` too"), Ground::Hunch);
                if !is_unknown && !grammar.name(self.found).contains(',') {
                    remedy
                        .flags
                        .push(Flag::Share(vec![name.to_owned(), grammar.name(self.found).to_owned()]));
                }
                remedy
            };
            let names = self.expected.iter().map(|terminal| grammar.name(terminal));
            for name in names.filter(|name| names_operators(name)) {
                match self.guessed_pattern(name) {
                    Some(earlier) => others.push(as_operator(name, format!("{earlier}|{}", regex_for(sign)))),
                    None if !is_unknown && self.placeholders().any(|own| own.name == name) => {
                        others.push(as_operator(name, regex_for(sign)))
                    }
                    None => {}
                }
            }
            for Terminal { name, quoted, .. } in self.placeholders() {
                let is_keyword_only = is_keyword(name) || (*quoted && name.chars().all(char::is_lowercase));
                let is_free = !is_keyword_only
                    && name.chars().count() > 1
                    && Class::named(name).is_none()
                    && punctuation_named(name).is_none();
                if let Some(class) =
                    Class::named(name).filter(|class| longest_match(class.regex, self.rest) == Some(sign))
                {
                    named.push(Remedy::class(name, class, Ground::Evidence));
                } else if is_named(name) {
                    named.push(is(name, if is_keyword(name) { Ground::Hunch } else { Ground::Evidence }));
                } else if is_unknown && (is_other_bracket(name) || is_free) {
                    others.push(is(name, Ground::Hunch));
                }
            }
        }
        named.into_iter().chain(others.into_iter().take(MOST_HUNCHES)).collect()
    }
}
