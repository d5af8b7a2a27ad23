//! The tables of a generated parser's scanner. They are llstep's own DFAs, so both find the same tokens, in linear time.

use super::literal::string;
use crate::grammar::scan::{Scan, Switch, Yield};
use crate::language::Language;
use crate::scanner::{Dfa, Outcome, ScanRule};
use crate::source::escape;

const LINE_WIDTH: usize = 110;

/// Why a scanner has no Python form.
pub enum Unwritable {
    TooLarge,
    /// It has trailing context, gives text back, or has a token for the end of input.
    LooksAhead,
}

pub fn tables(language: &Language) -> Result<String, Unwritable> {
    let (grammar, lexicon) = (&language.grammar, &language.lexicon);
    let is_at_end = |scan: &Scan<_>| scan.pattern.is_none() && scan.tokens().next().is_some();
    let looks_ahead = |scan: &Scan<_>| scan.context.is_some() || scan.cut.is_some() || is_at_end(scan);
    if grammar.definition.end_token.is_some() || grammar.definition.scans.iter().any(looks_ahead) {
        return Err(Unwritable::LooksAhead);
    }
    let list = |names: &mut dyn Iterator<Item = &str>| wrapped(names.map(string));
    let reads_names = lexicon.user_scanner.is_none() && !lexicon.class_names().is_empty();
    let mut text = format!(
        "KINDS = [{}]\nCLASS_NAMES = [{}]\nEND_MARKERS = [{}]\n",
        list(&mut grammar.input_terminals().map(|terminal| grammar.name(terminal))),
        list(&mut lexicon.class_names().iter().filter(|_| reads_names).map(|(name, _)| name.as_str())),
        list(&mut lexicon.end_markers.iter().filter(|_| lexicon.user_scanner.is_none()).map(String::as_str)),
    );
    text += &scanner(language, "TEXT", lexicon.rules(), &lexicon.dfas().ok_or(Unwritable::TooLarge)?);
    if reads_names {
        let dfa = lexicon.dfa_for_names().ok_or(Unwritable::TooLarge)?;
        text += &scanner(language, "NAMES", lexicon.name_rules(), &[dfa]);
    } else {
        text += "NAMES = None\n";
    }
    Ok(text)
}

/// Items with commas between them, on lines that fit.
fn wrapped(items: impl Iterator<Item = String>) -> String {
    let (mut text, mut column) = (String::new(), 20);
    for item in items {
        if !text.is_empty() {
            let is_full = column + item.len() > LINE_WIDTH;
            text += if is_full { ",\n        " } else { ", " };
            column = if is_full { 8 } else { column + 2 };
        }
        column += item.len();
        text += &item;
    }
    text
}

fn scanner(language: &Language, name: &str, rules: &[ScanRule], dfas: &[Dfa]) -> String {
    let (grammar, written) = (&language.grammar, language.lexicon.user_scanner.as_ref());
    let mut text = format!("{name} = Scanner(\n    rules=[\n");
    for (index, rule) in rules.iter().enumerate() {
        let user_scanner = written.map(|scanner| (&scanner.scans[index], &scanner.modes));
        let kind = match (user_scanner.map(|(scan, _)| &scan.yields[0]), rule.outcome) {
            (Some(Yield::Character), _) => "CHARACTER".into(),
            (Some(Yield::More), _) => "MORE".into(),
            (Some(Yield::Stop), _) => "STOP".into(),
            (Some(Yield::Unknown), _) => "None".into(),
            (_, Outcome::Token(terminal)) if terminal == grammar.unknown() => "None".into(),
            (_, Outcome::Token(terminal)) => string(grammar.name(terminal)),
            (_, Outcome::Skip) => "SKIP".to_owned(),
        };
        let switches = user_scanner.into_iter().flat_map(|(scan, modes)| {
            let number = |mode: &String| modes.iter().position(|name| name == mode).unwrap_or(0);
            scan.switches.iter().map(move |switch| match switch {
                Switch::Begin(mode) => format!(r#", ("begin", {})"#, number(mode)),
                Switch::Push(mode) => format!(r#", ("push", {})"#, number(mode)),
                Switch::Pop => r#", ("pop", 0)"#.to_owned(),
            })
        });
        let pattern: String = escape(&rule.text).chars().take(80).collect();
        text += &format!("        [{kind}{}],  # {index}: {pattern}\n", switches.collect::<String>());
    }
    text + "    ],\n    modes=[" + &dfas.iter().map(dfa).collect::<Vec<_>>().join(", ") + "],\n)\n"
}

fn dfa(dfa: &Dfa) -> String {
    let ranges = dfa.classes.iter().enumerate().flat_map(|(class, set)| {
        set.iter().map(move |range| (range.start() as u32, range.end() as u32, class))
    });
    let mut ranges: Vec<_> = ranges.collect();
    ranges.sort();
    let mut text = format!("Dfa(\n      starts={:?},\n      states=[\n", dfa.starts);
    for state in &dfa.states {
        let rule = |winner: &Option<usize>| winner.map_or("None".into(), |rule| rule.to_string());
        let accepts = match &state.accepts {
            [first, rest @ ..] if rest.iter().all(|other| other == first) => rule(first),
            all => format!("({})", wrapped(all.iter().map(rule))),
        };
        let moves =
            state.moves.iter().enumerate().filter_map(|(class, next)| Some(format!("{class}: {}", (*next)?)));
        text += &format!("        ({accepts}, {{{}}}),\n", wrapped(moves));
    }
    let classes = wrapped(ranges.iter().map(|range| format!("{range:?}")));
    format!("{text}      ],\n      classes=[{classes}],\n    )")
}
