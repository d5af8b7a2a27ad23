//! Remedies for a punctuation mark that no token matches: which terminal may stand for it.

use super::{MOST_GUESSES, Place, longest_match, names_operators};

use crate::advice::{Basis, Remedy};
use crate::grammar::{Class, Terminal, name_parts, punctuation_named};
use crate::notation::{Flag, is_keyword, regex_for};

/// Punctuation marks that words name less surely than those that are matched unasked.
const PUNCTUATION_WORDS: &[(&str, &[&str])] = &[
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
    pub(super) fn for_punctuation(&self, must_cover: usize) -> Vec<Remedy> {
        let grammar = &self.trial.language.grammar;
        let run = self
            .rest
            .chars()
            .take(3)
            .take_while(|c| c.is_ascii_punctuation() && !"\"'_".contains(*c))
            .count();
        let is_one_operator =
            |punct: &&str| punct.len() == 1 || punct.chars().all(|c| "<>=!&|+-*/:.".contains(c));
        let (mut named, mut others) = (Vec::new(), Vec::new());
        for punct in (must_cover + 1..=run).rev().map(|length| &self.rest[..length]).filter(is_one_operator) {
            let is_named = |name: &str| {
                let parts = name_parts(name);
                let words = PUNCTUATION_WORDS
                    .iter()
                    .find(|(known, _)| *known == punct)
                    .map_or(&[][..], |(_, words)| words);
                parts.iter().chain([&parts.concat()]).any(|part| {
                    punctuation_named(part).is_some_and(|(_, puncts)| puncts.contains(&punct))
                        || words.iter().any(|word| part == word || (word.len() > 2 && part.starts_with(word)))
                })
            };
            let is = |name: &str, basis| Remedy::token(name, regex_for(punct), &format!("`{punct}`"), basis);
            // Authors do not agree on which bracket is a brace.
            let is_guessed = self.found != grammar.unknown()
                && grammar[self.found].also.iter().any(|known| known == punct);
            let is_unknown = self.found == grammar.unknown() || punct.len() > 1 || is_guessed;
            let is_other_bracket = |name: &str| {
                let sides = ["([{", ")]}"];
                let side = |punct: &str| sides.iter().position(|side| side.contains(punct));
                punctuation_named(name)
                    .is_some_and(|(_, puncts)| side(punct).is_some() && side(puncts[0]) == side(punct))
            };
            // A punctuation mark that is also a terminal by itself is shared with the class of operators.
            let as_operator = |name: &str, regex: String| {
                let mut remedy = Remedy::token(name, regex, &format!("`{punct}` too"), Basis::Guess);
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
                    Some(earlier) => {
                        others.push(as_operator(name, format!("{earlier}|{}", regex_for(punct))))
                    }
                    None if !is_unknown && self.placeholders().any(|known| known.name == name) => {
                        others.push(as_operator(name, regex_for(punct)))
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
                    Class::named(name).filter(|class| longest_match(class.regex, self.rest) == Some(punct))
                {
                    named.push(Remedy::class(name, class, Basis::Evidence));
                } else if is_named(name) {
                    named.push(is(name, if is_keyword(name) { Basis::Guess } else { Basis::Evidence }));
                } else if is_unknown && (is_other_bracket(name) || is_free) {
                    others.push(is(name, Basis::Guess));
                }
            }
        }
        named.into_iter().chain(others.into_iter().take(MOST_GUESSES)).collect()
    }
}
