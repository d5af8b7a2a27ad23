//! `%scan`: one rule of a scanner, read and written.

use super::directive_word::{Named, Word, WordKind, pattern};
use crate::grammar::scan::{Cut, INITIAL, Scan, Switch, Yield};

/// `None` if the words are no such rule.
pub fn read(words: &[Word]) -> Option<Scan<Named>> {
    let is_subject = |word: &Word| word.kind == WordKind::Regex || word.text == "at-end";
    let (modes, rest) = words.split_at(words.iter().position(is_subject)?);
    let modes = match modes {
        [] => vec![INITIAL.to_owned()],
        [first, modes @ ..] if first.text == "in" => modes.iter().map(|mode| mode.text.clone()).collect(),
        _ => return None,
    };
    let (subject, mut rest) = (&rest[0], rest[1..].iter());
    let subject = (subject.kind == WordKind::Regex).then(|| pattern(subject));
    let mut scan =
        Scan { modes, pattern: subject, context: None, yields: Vec::new(), switches: Vec::new(), cut: None };
    while let Some(word) = rest.next() {
        match word.text.as_str() {
            "before" => {
                scan.context = Some(rest.next().filter(|next| next.kind == WordKind::Regex)?.text.clone())
            }
            "token" => scan.yields.push(Yield::Token(rest.next()?.into())),
            "begin" => scan.switches.push(Switch::Begin(rest.next()?.text.clone())),
            "push" => scan.switches.push(Switch::Push(rest.next()?.text.clone())),
            "pop" => scan.switches.push(Switch::Pop),
            "keep" => scan.cut = Some(Cut::Keep(rest.next()?.text.parse().ok()?)),
            "give-back" => scan.cut = Some(Cut::GiveBack(rest.next()?.text.parse().ok()?)),
            other => scan.yields.push(yield_named(other)?),
        }
    }
    (!scan.yields.is_empty()).then_some(scan)
}

pub fn yield_named<T>(word: &str) -> Option<Yield<T>> {
    Some(match word {
        "character" => Yield::Character,
        "skip" => Yield::Skip,
        "more" => Yield::More,
        "unknown" => Yield::Unknown,
        "stop" => Yield::Stop,
        _ => return None,
    })
}

/// `slashed` and `spell` write a pattern and a terminal.
pub fn write<T>(scan: &Scan<T>, slashed: impl Fn(&str) -> String, spell: impl Fn(&T) -> String) -> String {
    let mut words = vec!["%scan".to_owned()];
    if scan.modes != [INITIAL] {
        words.push(format!("in {}", scan.modes.join(" ")));
    }
    words.push(scan.pattern.as_ref().map_or("at-end".into(), |pattern| slashed(&pattern.regex)));
    words.extend(scan.context.iter().map(|regex| format!("before {}", slashed(regex))));
    words.extend(scan.yields.iter().map(|result| match result {
        Yield::Token(terminal) => format!("token {}", spell(terminal)),
        Yield::Character => "character".into(),
        Yield::Skip => "skip".into(),
        Yield::More => "more".into(),
        Yield::Unknown => "unknown".into(),
        Yield::Stop => "stop".into(),
    }));
    words.extend(scan.switches.iter().map(|switch| match switch {
        Switch::Begin(mode) => format!("begin {mode}"),
        Switch::Push(mode) => format!("push {mode}"),
        Switch::Pop => "pop".into(),
    }));
    words.extend(scan.cut.map(|cut| match cut {
        Cut::Keep(length) => format!("keep {length}"),
        Cut::GiveBack(length) => format!("give-back {length}"),
    }));
    words.join(" ")
}
