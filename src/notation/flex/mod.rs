//! The front end for a flex scanner, which `--scanner` puts beside a grammar. Each of its rules becomes a [`Scan`].

mod action;
mod library;
mod pattern;
mod sections;
mod variables;

use rustc_hash::FxHashSet;

use super::directives::{Directives, Named};
use super::written::Written;
use super::{Problems, listed, scan_directive, tools};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::Pattern;
use crate::grammar::scan::{EVERY_MODE, Scan, Yield};
use crate::source::Source;
use action::{Effect, Reader, Tokens};
use library::Library;
use sections::{File, Rule};

/// What an action that calls `input()` is assumed to read up to, by the text that its rule matches.
const READ_ON: &[(&str, &str)] = &[
    ("/*", r"(?s:.*?)\*/"),
    ("(*", r"(?s:.*?)\*\)"),
    ("{", r"[^}]*\}"),
    ("//", r"[^\n]*"),
    ("--", r"[^\n]*"),
    ("#", r"[^\n]*"),
    ("\"", r#"(?:[^"\\]|\\(?s:.))*""#),
];

/// The scanner is the last file of `source`.
pub fn read(
    source: &Source,
    written: &Written,
    flags: &Directives,
    problems: &mut Problems,
) -> Vec<Scan<Named>> {
    let part = source.files().last().map_or(0..0, |(_, part)| part);
    let file = sections::read(source.text(), part, flags.ignore_case, problems);
    let used: Vec<&str> = tools::names_without_rule(&written.rules)
        .into_iter()
        .map(|(name, _)| name)
        .filter(|name| *name != "error")
        .collect();
    let declared = written.directives.tokens.iter().map(|token| &token.name).filter(|name| !name.quoted);
    let tokens = Tokens { names: declared.map(|name| name.text.as_str()).chain(used.clone()).collect() };
    let library = Library::of(&file.code, |name| {
        tokens.names.contains(name) || file.has_mode(name) || name == "yyterminate"
    });
    let reader = Reader { file: &file, library: &library, tokens: &tokens };
    let is_bar = |rule: &Rule| rule.action.starts_with('|');
    let shared = file.rules.split_inclusive(|rule| !is_bar(rule));
    let actions: Vec<&str> =
        shared.flat_map(|rules| vec![rules[rules.len() - 1].action; rules.len()]).collect();
    let mut effects: Vec<Effect> = actions.iter().map(|action| reader.effect(action)).collect();
    variables::count_nesting(&file, &actions, &mut effects);
    variables::follow_setting(&file, &mut effects, problems);
    let line_of = |rule: &Rule| source.place(rule.span.start as usize).1.line;
    let mut refuse = |message, help| problems.add(Diagnostic::error(Code::Notation, message).help(help));
    for (line, word) in &flags.stand_ins {
        let result =
            scan_directive::yield_named(word).unwrap_or_else(|| Yield::Token(Named::from(word.as_str())));
        match file.rules.iter().position(|rule| line_of(rule) == *line) {
            Some(_) if matches!(&result, Yield::Token(name) if !name.quoted && !tokens.names.contains(word.as_str())) => {
                refuse(
                    format!("`--action` names `{word}`, which is not a token"),
                    "give a token's name, a character in quotes, or `skip`",
                )
            }
            Some(at) => {
                effects[at] = Effect {
                    yields: vec![result],
                    switches: effects[at].switches.clone(),
                    ..Effect::default()
                }
            }
            None => refuse(
                format!("`--action` names line {line}, where no rule of the scanner begins"),
                "give the line of the rule's pattern",
            ),
        }
    }
    let returned: FxHashSet<String> = (effects.iter().flat_map(|effect| &effect.yields))
        .filter_map(|result| if let Yield::Token(name) = result { Some(name.text.clone()) } else { None })
        .collect();
    let is_end = |name: &str| written.directives.end_token.as_ref().is_some_and(|end| end.text == name);
    let is_given = |name: &str| {
        written.directives.tokens.iter().any(|token| token.name.text == name && token.pattern.is_some())
    };
    let spare: Vec<&str> = used
        .into_iter()
        .filter(|name| !returned.contains(*name) && !is_end(name) && !is_given(name))
        .collect();
    if !spare.is_empty() && !effects.iter().any(|effect| effect.is_opaque) {
        let message = format!("no rule of the scanner returns {}", listed(&spare));
        let note = Diagnostic::new(Severity::Note, Code::Assumed, message);
        problems.add(note.help(format!("if one should, add --token '{}=REGEX'", spare[0])));
    }
    let mut scans = Vec::new();
    for (rule, effect) in file.rules.iter().zip(effects) {
        add_scans(&file, rule, settled(effect, rule, &spare, line_of(rule), problems), &mut scans);
    }
    // The rules for the end that name their conditions go before one that names none.
    scans.sort_by_key(|scan: &Scan<Named>| scan.pattern.is_none() && scan.modes == [EVERY_MODE]);
    if !file.lacks_default {
        scans.push(Scan::new(EVERY_MODE, Pattern { regex: "(?s:.)".into(), span: None }, Yield::Skip));
    }
    scans
}

/// Decides what could not be told from the code, and says so. `spare` are the tokens that no rule is seen to return.
fn settled(mut effect: Effect, rule: &Rule, spare: &[&str], line: u32, problems: &mut Problems) -> Effect {
    let tell = |problems: &mut Problems, severity, message: String, stand_in: &str| {
        let help = format!("to say what it returns, add --action {line}={stand_in}");
        problems.add(Diagnostic::new(severity, Code::Assumed, message).at(rule.span).help(help));
    };
    let names = |yields: &[Yield<Named>]| -> Vec<String> {
        let name = |result: &Yield<Named>| match result {
            Yield::Token(name) => name.text.clone(),
            Yield::Character => "yytext[0]".into(),
            _ => "skip".into(),
        };
        yields.iter().map(name).collect()
    };
    let keywords = &effect.keywords;
    if effect.yields.iter().any(
        |result| matches!(result, Yield::Token(name) if !keywords.iter().any(|(_, token)| token == name)),
    ) {
        effect
            .yields
            .retain(|result| !keywords.iter().any(|(_, token)| *result == Yield::Token(token.clone())));
    }
    if effect.is_opaque && effect.yields.iter().all(|result| *result == Yield::Skip) {
        effect.yields = spare.iter().map(|name| Yield::Token(Named::bare(name))).collect();
        let guess = match spare {
            [] => "an error".to_owned(),
            _ => {
                format!("what fits its place among the tokens that no other rule returns: {}", listed(spare))
            }
        };
        let message = format!("llstep cannot tell what this rule's action returns, and assumes {guess}");
        tell(problems, Severity::Warning, message, spare.first().unwrap_or(&"TOKEN"));
        effect.yields.extend(spare.is_empty().then_some(Yield::Unknown));
    } else if effect.yields.len() > 1 && !effect.yields.contains(&Yield::More) {
        let message = format!(
            "this rule's action chooses among {}; a match is assumed to be what fits its place",
            listed(names(&effect.yields))
        );
        tell(problems, Severity::Note, message, &names(&effect.yields)[0]);
    }
    if effect.yields.len() > 1 {
        effect.yields.retain(|result| *result != Yield::More);
    }
    let text =
        rule.pattern.as_ref().map(|pattern| pattern.regex.split_once(')').map_or("", |(_, regex)| regex));
    let read_on =
        READ_ON.iter().find(|(opening, _)| effect.reads_on && text == Some(&regex_syntax::escape(opening)));
    if let Some((opening, _)) = read_on {
        effect.ignored.retain(|call| call != "`unput`");
        let message = format!(
            "this rule's action calls `input()`; it is assumed to read to the end of what `{opening}` begins"
        );
        problems.add(
            Diagnostic::assumed(message, format!("if not, add --action {line}=skip and --skip REGEX"))
                .at(rule.span),
        );
    } else if effect.reads_on {
        effect.ignored.push("`input`".into());
    }
    if let Some(switch) = effect.uncertain_switches.pop().filter(|_| effect.switches.is_empty()) {
        effect.switches.push(switch);
        effect.ignored.push("the condition on its change of state".into());
    }
    if let Some(first) = effect.ignored.first() {
        let message = format!("this rule's action cannot be followed without running it: {first} is ignored");
        let help = format!(
            "--action {line}=TOKEN says what it returns, and --skip or --token can match the text in its place"
        );
        problems.add(Diagnostic::warning(Code::Assumed, message).at(rule.span).help(help));
    }
    Effect { extra_pattern: read_on.map_or("", |(_, rest)| rest), ..effect }
}

fn add_scans(file: &File, rule: &Rule, effect: Effect, scans: &mut Vec<Scan<Named>>) {
    let modes = match (&rule.modes[..], &rule.pattern) {
        ([], Some(_)) => file.inclusive.clone(),
        ([], None) => vec![EVERY_MODE.to_owned()],
        _ => rule.modes.clone(),
    };
    let pattern = |regex: String| Some(Pattern { regex, span: Some(rule.span) });
    let scan = Scan {
        modes,
        pattern: rule
            .pattern
            .as_ref()
            .and_then(|head| pattern(format!("{}{}", head.regex, effect.extra_pattern))),
        context: rule.pattern.as_ref().and_then(|pattern| pattern.context.clone()),
        yields: effect.yields,
        switches: effect.switches,
        cut: effect.cut,
    };
    let ignores_case = || {
        ["strcasecmp", "stricmp"].iter().any(|name| file.code.contains(name) || rule.action.contains(name))
    };
    for (text, token) in effect.keywords.into_iter().filter(|_| scan.pattern.is_some()) {
        let regex = format!("{}{}", if ignores_case() { "(?i)" } else { "" }, regex_syntax::escape(&text));
        scans.push(Scan { pattern: pattern(regex), yields: vec![Yield::Token(token)], ..scan.clone() });
    }
    scans.push(scan);
}
