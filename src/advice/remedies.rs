//! What the place of a failure suggests: a comment, letter case, keywords with another spelling, or another reading of
//! the grammar.

use super::{Basis, Remedy, Trial, classes, comments};
use crate::grammar::{Class, Terminal, TerminalId, name_parts};
use crate::notation::{Directives, Flag, ReadingReport, regex_for};
use crate::scanner::Token;

/// A keyword in the wrong case may have passed as a name this many tokens before the failure.
const LOOK_BACK: usize = 12;
/// Words that only say that a token is a keyword.
const KEYWORD_AFFIXES: &[&str] =
    &["t", "tk", "tok", "token", "kw", "k", "key", "keyword", "sym", "pr", "rw", "res"];

pub fn at_failure(trial: &Trial, given: &Directives, report: &ReadingReport) -> Vec<Remedy> {
    let mut remedies = Vec::new();
    // A scanner of the user's own leaves nothing to guess about the tokens.
    if trial.language.grammar.definition.scans.is_empty() {
        remedies.extend(comments(trial));
        remedies.extend(letter_case(trial));
        remedies.extend(keywords(trial, without_affix));
        remedies.extend(keywords(trial, in_lower_case));
        remedies.extend(blank_lines(trial));
        remedies.extend(white_space(trial));
        remedies.extend(classes::at_failure(trial));
        remedies.extend(end_marker(trial));
    }
    remedies.extend(other_readings(trial, report));
    let is_given = |flag: &Flag| match flag {
        Flag::Token { name, .. } => given.declares(name),
        Flag::Start(_) => given.start.is_some(),
        _ => false,
    };
    remedies.retain(|remedy| !remedy.flags.iter().any(is_given));
    remedies
}

/// The token that fails, and those just before it.
pub fn recent(trial: &Trial) -> &[Token] {
    &trial.tokens.list[trial.found.viable.saturating_sub(LOOK_BACK)..=trial.found.viable]
}

fn comments(trial: &Trial) -> Vec<Remedy> {
    let (text, grammar) = (trial.input.source.text(), &trial.language.grammar);
    let failure = trial.tokens.list[trial.found.viable];
    // The opening, and some words of the comment, may have passed as tokens.
    let on_line =
        recent(trial).iter().filter(|token| !text[token.start()..failure.start()].trim_end().contains('\n'));
    let mut found = Vec::new();
    for token in on_line {
        let rest = &text[token.start()..];
        let starts_line = comments::is_line_start(text, token.start());
        for (comment, is_distinctive) in comments::usual(rest) {
            let opening = comment.opening;
            let has_words = rest.chars().take_while(|&c| c != '\n').take(200).any(char::is_alphabetic);
            let is_out_of_place =
                token.terminal == grammar.unknown() || (starts_line && *token == failure && opening != "{");
            if (is_distinctive || is_out_of_place) && (has_words || starts_line || opening.contains('*')) {
                found.push(comment.remedy("", Basis::Evidence));
                // A line that is all comment may leave a line break behind that the grammar has no place for.
                if trial.language.line_breaks().is_some() {
                    found.push(comment.remedy(r"\s*", Basis::Evidence));
                }
            }
        }
    }

    found
}

fn word_at(text: &str, start: usize) -> &str {
    let rest = &text[start..];
    &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())]
}

fn letter_case(trial: &Trial) -> Option<Remedy> {
    let (text, grammar) = (trial.input.source.text(), &trial.language.grammar);
    let keywords = || {
        grammar
            .input_terminals()
            .filter_map(|terminal| grammar[terminal].literal())
            .flat_map(str::split_whitespace)
    };
    let differs_in_case = |word: &&str| {
        keywords().any(|keyword| keyword != *word && keyword.to_lowercase() == word.to_lowercase())
    };
    let word = recent(trial)
        .iter()
        .map(|token| word_at(text, token.start()))
        .filter(|word| word.chars().count() > 1)
        .rfind(differs_in_case)?;
    let reason = format!("letter case does not matter, as in `{word}`");
    (!grammar.definition.ignore_case).then(|| Remedy::new(Flag::IgnoreCase, reason, Basis::Evidence))
}

/// The keyword that a token such as `TK_IF`, `WHILE_KW` or `beginsym` is named after.
pub fn without_affix(name: &str) -> Option<String> {
    let mut parts = name_parts(name);
    let count = parts.len();
    parts.retain(|part| !KEYWORD_AFFIXES.contains(&part.as_str()));
    let stem = parts.concat();
    if parts.len() < count {
        return Some(stem);
    }
    ["sym", "tk", "kw", "keyword", "token"]
        .iter()
        .find_map(|affix| stem.strip_suffix(affix).map(str::to_owned))
}

/// Unlike --ignorecase, this leaves a name such as `Print` alone.
fn in_lower_case(name: &str) -> Option<String> {
    (!name.contains(char::is_lowercase)).then(|| name.to_lowercase())
}

/// All the tokens that are named after a word of the input, at once.
fn keywords(trial: &Trial, word_of: fn(&str) -> Option<String>) -> Option<Remedy> {
    let (text, grammar) = (trial.input.source.text(), &trial.language.grammar);
    let stem_of = |terminal: TerminalId| {
        let entry = &grammar[terminal];
        let is_word = (entry.literal() == Some(&entry.name) && entry.also.is_empty())
            || (entry.is_class() && entry.name.contains('_') && Class::is_also_a_type(&entry.name));
        word_of(&entry.name).filter(|stem| is_word && stem.len() > 1 && *stem != entry.name)
    };
    let words: rustc_hash::FxHashSet<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let in_input = |stem: String| {
        [stem.to_uppercase(), stem]
            .into_iter()
            .rfind(|word| words.contains(word.as_str()) && grammar.terminal_named(word).is_none())
    };
    let pairs: Vec<(&str, String)> = grammar
        .input_terminals()
        .filter_map(|terminal| Some((grammar.name(terminal), in_input(stem_of(terminal)?)?)))
        .collect();
    let (name, word) = pairs
        .iter()
        .find(|(_, word)| recent(trial).iter().any(|token| word_at(text, token.start()) == word))?;
    let flags = pairs
        .iter()
        .map(|(name, word)| Flag::Token { name: (*name).to_owned(), regex: Some(regex_for(word)) });
    let others = if pairs.len() > 1 { ", and so on" } else { "" };
    Some(Remedy {
        flags: flags.collect(),
        reason: format!("`{name}` is the keyword `{word}`{others}"),
        basis: Basis::Evidence,
    })
}

fn blank_lines(trial: &Trial) -> Option<Remedy> {
    let line_break = trial.language.line_breaks()?.terminal;
    let [.., before, failure] = recent(trial) else { return None };
    let name = trial.language.grammar.name(line_break).replace('\n', r"\n");
    let flag = Flag::Token { name, regex: Some(Class::NEWLINE.regex.to_owned()) };
    (before.terminal == line_break && failure.terminal == line_break)
        .then(|| Remedy::new(flag, "blank lines are ignored", Basis::Evidence))
}

/// The grammar names white space in some places, and programs have it in others too.
fn white_space(trial: &Trial) -> Option<Remedy> {
    let (grammar, failure) = (&trial.language.grammar, trial.tokens.list[trial.found.viable]);
    let text = trial.input.text_of(failure);
    if text.is_empty() || !text.trim().is_empty() || failure.terminal == grammar.unknown() {
        return None;
    }
    let (noun, basis) =
        if text.contains('\n') { ("a line break", Basis::Guess) } else { ("white space", Basis::Evidence) };
    let flag = Flag::Share(vec![grammar.name(failure.terminal).replace('\n', r"\n")]);
    Some(Remedy::new(flag, format!("{noun} may also appear where the grammar has none"), basis))
}

/// The grammar asks for an end marker that programs do not write.
fn end_marker(trial: &Trial) -> Option<Remedy> {
    let grammar = &trial.language.grammar;
    let last = trial.language.sets.last_of_start(grammar);
    let is_marker = |entry: &&Terminal| {
        entry.literal().is_some_and(|text| {
            ["#", "$", "eof", "<eof>", "endmarker"].contains(&text.to_lowercase().as_str())
        })
    };
    let marker = last.iter().map(|terminal| &grammar[terminal]).find(is_marker)?;
    let text = marker.literal()?;
    let flag = Flag::epsilon(if marker.quoted { format!("\"{text}\"") } else { text.to_owned() });
    let is_at_end = trial.tokens.list[trial.found.viable].terminal == grammar.end();
    is_at_end.then(|| Remedy::new(flag, format!("`{text}` only marks the end of the input"), Basis::Guess))
}

/// `report` is that of the grammar without any remedy.
fn other_readings(trial: &Trial, report: &ReadingReport) -> Vec<Remedy> {
    let mut remedies = Vec::new();
    for (note, flags) in &report.other_readings {
        let line = trial.language.source.place(note.span().map_or(0, |span| span.start as usize)).1.line;
        let reason = match &flags[..] {
            [Flag::Start(name)] => format!("the start symbol is `{name}`"),
            _ if note.is_doubt() => format!("line {line} of the grammar has its other possible meaning"),
            _ => continue,
        };
        remedies.push(Remedy { flags: flags.clone(), reason, basis: Basis::Guess });
    }
    remedies
}
