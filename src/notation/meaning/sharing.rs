//! Finds the terminals that match the same text, and that only their place in a sentence can tell apart.

use crate::grammar::{Class, Terminal, TerminalId, TerminalKind};
use crate::notation::Matcher;
use crate::sort::Sort;

/// Texts on which the usual classes overlap.
const PROBES: &[&str] =
    &["a", "A", "ab", "Ab", "AB", "a1", "0", "1", "12", "1.5", "\"a\"", "'a'", "+", "-", "*", "=", "<"];
/// Overlaps are looked for among this many patterns.
const MOST_PATTERNS: usize = 100;

/// `is_guessed` picks the terminals whose tie no directive has decided. Keywords are not among them: they are reserved.
pub fn find(terminals: &[Terminal], is_guessed: impl Fn(TerminalId) -> bool) -> Vec<TerminalId> {
    let ids = || (0..terminals.len()).map(TerminalId::new);
    let regex_of = |id: TerminalId| match &terminals[id.index()].kind {
        TerminalKind::Pattern { pattern, .. } => Some(pattern.regex.as_str()),
        TerminalKind::Builtin(class) if **class != Class::BOOLEAN => Some(class.regex),
        _ => None,
    };
    let patterns: Vec<(TerminalId, &str)> =
        ids().filter_map(|id| Some((id, regex_of(id)?))).take(MOST_PATTERNS).collect();
    let mut shared: Vec<TerminalId> = Vec::new();
    for &(id, regex) in &patterns {
        if patterns.iter().any(|&(other, same)| other != id && same == regex) {
            shared.push(id);
        }
    }
    let guessed = patterns.iter().filter(|(id, _)| is_guessed(*id));
    let matchers: Vec<(TerminalId, Matcher)> =
        guessed.filter_map(|&(id, regex)| Some((id, Matcher::new(regex)?))).collect();
    let matching = |text: &str| {
        matchers.iter().filter(|(_, matcher)| matcher.matches(text)).map(|&(id, _)| id).collect::<Vec<_>>()
    };
    let samples: Vec<String> = matchers.iter().map(|(_, matcher)| matcher.sample()).collect();
    for text in PROBES.iter().copied().chain(samples.iter().map(String::as_str)) {
        shared.extend(Some(matching(text)).filter(|rivals| rivals.len() > 1).into_iter().flatten());
    }
    for id in ids().filter(|&id| is_guessed(id) && !matchers.is_empty()) {
        let terminal = &terminals[id.index()];
        let puncts =
            terminal.also.iter().map(String::as_str).filter(|text| !text.contains(char::is_alphabetic));
        for rivals in
            terminal.literal().filter(|_| terminal.also.is_empty()).into_iter().chain(puncts).map(matching)
        {
            if !rivals.is_empty() {
                shared.extend(rivals.into_iter().chain([id]));
            }
        }
    }
    shared.order();
    shared.dedup();
    shared
}
