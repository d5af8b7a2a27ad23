//! Remedies for a terminal that stands for a class of texts, and has no pattern that says so.

use rustc_hash::FxHashSet;

use super::{Basis, Remedy, Trial};
use crate::grammar::{Class, Terminal, TerminalId, TerminalKind, TerminalSet, name_parts};
use crate::language::{self, Language};
use crate::notation::{Flag, Matcher, is_keyword};

/// A word or a number may have been cut into this many tokens before one of them failed.
const MOST_PIECES: usize = 4;
/// Of the terminals that could stand for a text, no more than these are tried as a guess.
const MOST_GUESSES: usize = 6;
/// Patterns for texts that a built-in class just misses.
const WIDER: &[(Class, &str)] = &[
    (Class::LETTER, Class::IDENTIFIER.regex),
    (Class::DIGIT, "0[xX][0-9a-fA-F]+|[0-9]+(\\.[0-9]+)?"),
    (Class::IDENTIFIER, r"[$@%#]?[\p{L}_][\p{L}\p{Nd}_]*[?!'$]?"),
    (Class::IDENTIFIER, r"[\p{L}_][\p{L}\p{Nd}_]*(-[\p{L}\p{Nd}_]+)*"),
    (Class::INTEGER, "-?(0[xX][0-9a-fA-F]+|[0-9]+)"),
    (Class::NUMBER, r"-?(0[xX][0-9a-fA-F]+|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)"),
    (Class::FLOAT, r"-?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"),
    (Class::STRING, r#""([^"\\]|\\(?s:.))*"|'([^'\\]|\\(?s:.))*'|`[^`]*`"#),
];
pub const SIGNED: Class =
    Class { regex: r"-[0-9]+(\.[0-9]+)?", meaning: "a negative number", ..Class::NUMBER };
/// Parts of names that point to a class, though they do not name it.
const HINTS: &[(Class, &[&str])] = &[
    (SIGNED, &["int", "flo", "num", "sig", "neg"]),
    (
        Class::IDENTIFIER,
        &[
            "id",
            "ident",
            "identifier",
            "name",
            "nom",
            "var",
            "label",
            "word",
            "symbol",
            "type",
            "tipo",
            "func",
        ],
    ),
    (Class::INTEGER, &["int", "ent", "num", "nb", "dig", "cte", "const", "lit", "val"]),
    (Class::FLOAT, &["flo", "real", "num", "doub", "dec", "cte", "const", "lit", "val"]),
    (Class::STRING, &["str", "text", "cad", "ch", "lit", "msg", "const", "val"]),
    (Class::CHARACTER, &["ch", "car", "lit", "const"]),
    (Class::BOOLEAN, &["bool", "logic"]),
    (Class::NEWLINE, &["line", "linea", "linha", "enter", "salto"]),
];

pub fn at_failure(trial: &Trial) -> Vec<Remedy> {
    let (tokens, text, failure) = (&trial.tokens.list, trial.input.source.text(), trial.found.viable);
    let mut remedies = line_break(trial);
    let is_glued = |&position: &usize| {
        position == failure || tokens[position].span().end as usize == tokens[position + 1].start()
    };
    for position in (failure.saturating_sub(MOST_PIECES)..=failure).rev().take_while(is_glued) {
        let Some(expected) = expected_at(trial, position) else { continue };
        let (rest, found) = (&text[tokens[position].start()..], tokens[position].terminal);
        let place = Place { trial, rest, found, expected };
        let must_cover = tokens[failure].start() - tokens[position].start();
        for (class, piece) in shapes(place.rest).into_iter().filter(|(_, piece)| piece.len() > must_cover) {
            remedies.extend(place.for_class(class, piece));
        }
        remedies.extend(place.wider_patterns(must_cover));
    }
    remedies.extend(sharing(trial));
    let found = tokens[failure].terminal;
    if found != trial.language.grammar.unknown() && is_from_rule(&trial.language, found) {
        let name = trial.language.grammar.name(found);
        let reason = format!("`{name}` is parsed character by character");
        remedies.push(Remedy::new(Flag::Rule(name.to_owned()), reason, Basis::Guess));
    }

    remedies
}

fn expected_at(trial: &Trial, position: usize) -> Option<TerminalSet> {
    if position == trial.found.viable {
        return Some(trial.found.expected.clone());
    }
    let tokens = trial.tokens.broken_off_at(position, trial.language.grammar.unknown());
    language::recognise(&trial.language, &tokens).map(|found| found.expected)
}

fn longest_match<'a>(regex: &str, text: &'a str) -> Option<&'a str> {
    longest_match_of(&Matcher::new(regex)?, text)
}

/// The longest start of `text` that matches. A matcher sees only some dozens of bytes, so a longer quoted text is judged by
/// its quotes.
pub fn longest_match_of<'a>(matcher: &Matcher, text: &'a str) -> Option<&'a str> {
    let found = matcher.longest_match(text).map(|length| &text[..length]);
    let quote = text
        .get(..1)
        .filter(|&first| matches!(first, "\"" | "'") && matcher.matches(&format!("{first}a b{first}")));
    found.or_else(|| quote.and_then(|quote| Some(&text[..text[1..].find(quote)? + 2])))
}

/// The classes that the start of `text` belongs to, each with that start.
fn shapes(text: &str) -> Vec<(&'static Class, &str)> {
    let classes = [
        &SIGNED,
        &Class::BOOLEAN,
        &Class::FLOAT,
        &Class::INTEGER,
        &Class::CHARACTER,
        &Class::STRING,
        &Class::IDENTIFIER,
    ];
    let mut found: Vec<_> =
        classes.into_iter().filter_map(|class| Some((class, longest_match(class.regex, text)?))).collect();
    let longest = found.iter().map(|(_, piece)| piece.len()).max();
    found.retain(|(_, piece)| Some(piece.len()) == longest);
    found
}

fn occurs_as_word(word: &str, text: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|other| other.eq_ignore_ascii_case(word))
}

/// Whether a part of `name` points to `class`.
pub fn hints_at(name: &str, class: &Class) -> bool {
    let hints = HINTS.iter().find(|(known, _)| known == class).map_or(&[][..], |(_, hints)| hints);
    name_parts(name)
        .iter()
        .any(|part| hints.iter().any(|hint| part.starts_with(hint) || part.ends_with(hint)))
}

/// Whether its pattern was made from a rule, and not given as one.
fn is_from_rule(language: &Language, terminal: TerminalId) -> bool {
    let TerminalKind::Pattern { pattern, .. } = &language.grammar[terminal].kind else { return false };
    pattern.span.is_some_and(|span| !language.source.text()[span.range()].starts_with('/'))
}

/// Where a token starts that may be part of the failure.
struct Place<'a> {
    trial: &'a Trial,
    /// The text from there on.
    rest: &'a str,
    found: TerminalId,
    expected: TerminalSet,
}

impl Place<'_> {
    /// The expected terminals that are words, match only themselves, and stand nowhere in the input.
    fn placeholders(&self) -> impl Iterator<Item = &Terminal> {
        let is_placeholder = |terminal: &&Terminal| {
            let is_word = terminal
                .literal()
                .is_some_and(|text| text.starts_with(char::is_alphabetic) && text == terminal.name);
            is_word && !occurs_as_word(&terminal.name, self.trial.input.source.text())
        };
        self.expected.iter().map(|terminal| &self.trial.language.grammar[terminal]).filter(is_placeholder)
    }

    /// Whether the input has several different words that nothing matches, as it has if names lack their token.
    fn has_many_unknown_words(&self) -> bool {
        let Trial { tokens, language, input, .. } = self.trial;
        let unknown = tokens.list.iter().filter(|token| token.terminal == language.grammar.unknown());
        let words: FxHashSet<&str> = unknown
            .map(|&token| input.text_of(token))
            .filter(|text| text.starts_with(char::is_alphabetic))
            .collect();
        words.len() > 2
    }

    /// The pattern that an earlier remedy gave a terminal.
    fn guessed_pattern(&self, terminal: &str) -> Option<&str> {
        self.trial.remedies.iter().flat_map(|remedy| &remedy.flags).rev().find_map(|flag| match flag {
            Flag::Token { name, regex } if name == terminal => regex.as_deref(),
            _ => None,
        })
    }

    fn for_class(&self, shape: &'static Class, piece: &str) -> Vec<Remedy> {
        let grammar = &self.trial.language.grammar;
        let is_unknown = self.found == grammar.unknown()
            || grammar[self.found].literal().is_some_and(|text| text != piece);

        let covers = |class: &&Class| longest_match(class.regex, piece) == Some(piece);
        let has_hint = |name: &str| hints_at(name, shape);
        let is_typo = self
            .placeholders()
            .any(|keyword| keyword.name.len() > 2 && strsim::osa_distance(&keyword.name, piece) <= 1);
        let (mut named, mut hinted, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for Terminal { name, quoted, .. } in self.placeholders().filter(|terminal| terminal.also.is_empty()) {
            let is_plain_word = name.chars().all(char::is_lowercase)
                && (*quoted || !grammar.definition.terminals.iter().any(|terminal| terminal.quoted));
            match Class::named(name).filter(covers) {
                Some(class) if is_unknown || !is_keyword(name) => {
                    named.push(Remedy::class(name, class, Basis::Evidence))
                }
                _ if is_typo || (is_keyword(name) && is_plain_word) => {}
                _ if has_hint(name) && name.len() > 1 => {
                    hinted.push(Remedy::class(name, shape, Basis::Guess))
                }
                _ if is_keyword(name)
                    || (name.chars().count() == 1 && !matches!(name.as_str(), "i" | "n" | "d")) => {}
                // Any wrong word would pass as a name, so a plain keyword is not taken for one.
                _ if *shape == Class::IDENTIFIER
                    && is_plain_word
                    && name != "i"
                    && !self.has_many_unknown_words() => {}
                _ if is_unknown || !is_plain_word => others.push(Remedy::class(name, shape, Basis::Guess)),
                _ => {}
            }
        }
        // `constant` may stand for numbers and for strings.
        for name in self.expected.iter().map(|terminal| grammar.name(terminal)).filter(|name| has_hint(name))
        {
            if let Some(earlier) = self.guessed_pattern(name)
                && Class::named(name).is_none()
            {
                let (regex, meaning) =
                    (format!("{earlier}|{}", shape.regex), format!("{} too", shape.meaning));
                hinted.push(Remedy::token(name, regex, &meaning, Basis::Guess));
            }
        }
        // The rules for a class are often only a sketch of it.
        let tokens =
            grammar.input_terminals().filter(|&terminal| is_from_rule(&self.trial.language, terminal));
        let rules = grammar.rules().iter().filter(|&&rule| {
            rule != grammar.start && self.trial.language.sets.first(rule).intersects(&self.expected)
        });
        for name in tokens
            .filter(|&terminal| self.expected.contains(terminal) || terminal == self.found)
            .map(|terminal| grammar.name(terminal))
            .chain(rules.map(|&rule| grammar.name(rule)))
        {
            let class = Class::named(name).filter(|class| covers(class) && !class.is_character);
            hinted.extend(class.map(|class| Remedy::class(name, class, Basis::Guess)));
        }
        named.into_iter().chain(hinted.into_iter().chain(others).take(MOST_GUESSES)).collect()
    }

    fn wider_patterns(&self, must_cover: usize) -> Vec<Remedy> {
        let grammar = &self.trial.language.grammar;
        let mut remedies = Vec::new();
        for terminal in
            self.expected.iter().chain([self.found]).filter(|&terminal| terminal != grammar.unknown())
        {
            let name = grammar.name(terminal);
            let is_guessed = matches!(grammar[terminal].kind, TerminalKind::Builtin(_))
                || self.guessed_pattern(name).is_some();
            let Some(class) = Class::named(name) else { continue };
            let is_signed = terminal == self.found && self.rest.starts_with(['-', '+']);
            if is_signed && class.is_numeric() && is_from_rule(&self.trial.language, terminal) {
                remedies.push(Remedy::token(
                    name,
                    class.regex,
                    "a number without its `+` or `-`",
                    Basis::Guess,
                ));
            }
            for (_, regex) in WIDER
                .iter()
                .filter(|(narrow, _)| narrow == class && is_guessed && self.expected.contains(terminal))
            {
                let usual = longest_match(class.regex, self.rest).map_or(0, str::len);
                if let Some(piece) =
                    longest_match(regex, self.rest).filter(|piece| piece.len() > must_cover.max(usual))
                {
                    let shown: String = piece.chars().take(20).collect();
                    remedies.push(Remedy::token(name, *regex, &format!("`{shown}` too"), Basis::Guess));
                }
            }
        }
        remedies
    }
}

/// A terminal such as `CR` is expected where a line ends.
fn line_break(trial: &Trial) -> Vec<Remedy> {
    let (tokens, text, grammar) = (&trial.tokens.list, trial.input.source.text(), &trial.language.grammar);
    let is_named = |name: &&str| {
        Class::named(name) == Some(&Class::NEWLINE)
            || ["cr", "lf", "crlf", "endl", "endline", "linebreak", "endofline", "br"]
                .contains(&name_parts(name).concat().as_str())
    };
    let failure = tokens[trial.found.viable];
    let has_line_ended = failure.terminal == grammar.end() || text[..failure.start()].contains('\n');
    let literals =
        grammar.input_terminals().filter(|&terminal| has_line_ended && grammar[terminal].literal().is_some());
    let names = literals.map(|terminal| grammar.name(terminal)).filter(is_named);
    names.map(|name| Remedy::class(name, &Class::NEWLINE, Basis::Evidence)).collect()
}

/// The failing token's text is matched by an expected class too, which lost the tie.
fn sharing(trial: &Trial) -> Vec<Remedy> {
    let grammar = &trial.language.grammar;
    let failure = trial.tokens.list[trial.found.viable];
    if failure.terminal == grammar.unknown() || failure.terminal == grammar.end() {
        return Vec::new();
    }
    let (winner, text) = (&grammar[failure.terminal], trial.input.text_of(failure));
    let is_keyword = !winner.is_class() && text.starts_with(char::is_alphabetic) && text.chars().count() > 1;
    let matches = |terminal: &&Terminal| {
        terminal.pattern().is_some_and(|regex| longest_match(regex, text) == Some(text))
    };
    let losers = trial.found.expected.iter().map(|terminal| &grammar[terminal]).filter(matches);
    let share = |loser: &Terminal| {
        let shown: String = text.chars().take(20).collect();
        let reason = format!("`{shown}` may be `{}` as well as `{}`", loser.name, winner.name);
        Remedy::new(Flag::Share(vec![winner.name.clone(), loser.name.clone()]), reason, Basis::Guess)
    };
    if is_keyword || winner.name.contains(',') { Vec::new() } else { losers.map(share).collect() }
}
