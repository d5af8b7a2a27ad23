//! What each release printed for the bundled and worked examples still holds: exit codes, JSON fields and values, flags,
//! and the command at the top of a trace. Fields may be added, and sentences reworded.
//!
//! `LLSTEP_RELEASE=path/to/COMMIT cargo test released` records the answers of that binary in `tests/released/COMMIT.jsonl`.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex, OnceLock};

use crate::common::{BINARY, Ran, llstep, portable, root, samples};
use serde_json::{Value, json};

/// Fields that hold sentences for people.
const WORDING: &[&str] = &[
    "message",
    "remarks",
    "recovery",
    "help",
    "verdict",
    "claim",
    "reasons",
    "changes",
    "remaining",
    "shows",
];
/// Results of the first release that were wrong, each with the part of its output that has been corrected.
const CORRECTED: &[(&str, &[&str])] = &[
    ("check --engine lalr grammars/dangling-else.txt --format json", ONE_IF),
    ("check --engine lalr tests/worked/dangling-else.ebnf --format json", ONE_IF),
    ("check --engine lalr tests/worked/sync.ebnf --format json", ONE_IF),
    ("compare grammars/assignments.txt samples/assignments-broken.txt --format json", GIVEN_UP_TOKENS),
    (
        "compare grammars/error-productions.ebnf samples/error-productions-broken.txt --format json",
        GIVEN_UP_TOKENS,
    ),
    ("fix grammars/calculator.y --format json", AMBIGUOUS_OPERATORS),
    ("fix tests/worked/ambiguous.ebnf --format json", AMBIGUOUS_OPERATORS),
    ("check --engine lalr tests/worked/ambiguous.ebnf --format json", ONE_REPORT),
    ("fix tests/worked/indirect.ebnf --format json", MANY_PRIMES),
];
/// The same for the second release.
const CORRECTED_SINCE_SECOND: &[(&str, &[&str])] = &[
    ("check --engine lalr grammars/ambiguous.txt --format json", ONE_REPORT),
    ("check --engine lalr tests/worked/ambiguous.ebnf --format json", ONE_REPORT),
    ("fix tests/worked/indirect.ebnf --format json", MANY_PRIMES),
];
/// Four new rules were told apart only by their primes.
const MANY_PRIMES: &[&str] = &[".printed[0].grammar"];
/// Each operator of a rule had a warning of its own. `conflicts` still lists every cell.
const ONE_REPORT: &[&str] = &[".printed[0].diagnostics"];
/// After just one `if`, a reduction on `else` leads nowhere, so that prefix did not show the conflict.
const ONE_IF: &[&str] = &[".printed[0].conflicts[0].prefix", ".printed[0].conflicts[0].example"];
/// Top-down, the tokens that an error production gave up were counted as matched.
const GIVEN_UP_TOKENS: &[&str] = &[".printed[0].strategies[5]"];
/// The operators were left ambiguous, and parsed against their precedence.
const AMBIGUOUS_OPERATORS: &[&str] = &[".status", ".printed[0].ok", ".printed[0].grammar"];
const COMMANDS: &[&str] = &[
    "",
    "demo",
    "trace",
    "parse",
    "compare",
    "tokens",
    "check",
    "read",
    "sets",
    "table",
    "why",
    "fix",
    "generate",
    "automaton",
];
/// The worked examples with an input each, and the flags that it is about.
const WORKED_RUNS: &[&str] = &[
    "expr.txt -e 'id+id*id'",
    "expr.txt -e 'a + b' --inject delete@2 --inject 'insert@1=(' --error-distance 1 --recovery phrase",
    "expr.txt -e 'id + id' --tokens --start T --ignorecase --skip '#.*' --token 'id=[a-z]+'",
    "expr.txt -e '(a)' --epsilon none --brackets literal --split no --terminator no --escapes yes",
    "ab.txt -e aabb --encoding windows-1253",
    "statements.txt -e 'x = 2 * (y + 1) print x'",
    "angle.bnf -e '(sum + 47) / total'",
    "dangling-else.ebnf -e 'if (a) if (b) x; else y;'",
    "greek.ebnf -e '(27-*)'",
    "anchors.ebnf -e 'a b x e' --recovery anchor",
    "sync.ebnf -e 'if a>b then max = a;' --recovery sync",
    "error-factor.ebnf -e '27-*8'",
    "error-statement.ebnf -e 'a = = 1; b = 2; c 3; d = 4;'",
    "lr-expr.txt -e 'id * id' --engine slr",
    "lr-expr.txt -e 'id * id' --fix",
    "lr-expr.txt -e 'id * id'",
    "calc.y -e '27-*8' --engine lalr",
    "calc-errok.y -e '27 8' --engine lalr",
];

fn relative(path: &Path) -> String {
    path.strip_prefix(root()).unwrap().to_str().unwrap().replace('\\', "/")
}

fn command_lines() -> Vec<String> {
    let mut lines: Vec<String> = COMMANDS.iter().map(|command| format!("{command} --help")).collect();
    for folder in ["grammars", "tests/worked"] {
        for entry in std::fs::read_dir(root().join(folder)).unwrap() {
            let grammar = relative(&entry.unwrap().path());
            for command in ["check", "check --engine lalr", "read", "sets", "table", "fix"] {
                lines.push(format!("{command} {grammar} --format json"));
            }
        }
    }
    for (grammar, sample, _) in samples() {
        let files = format!("{} {}", relative(&grammar), relative(&sample));
        for command in
            ["parse", "parse --engine lalr", "parse --engine earley", "parse --recovery repair", "compare"]
        {
            lines.push(format!("{command} {files} --format json"));
        }
        lines.push(format!("trace {files}"));
    }
    for run in WORKED_RUNS {
        for command in ["trace", "tokens", "parse --tree --derivation"] {
            lines.push(format!("{command} tests/worked/{run} --format json"));
        }
        lines.push(format!("trace tests/worked/{run}"));
    }
    for question in [
        "demo",
        "sets demo:expr --passes",
        "table demo:expr --recovery panic",
        "table demo:expr --engine slr",
        "table demo:calculator --engine lr1",
        "trace demo:expr demo:expr --calls",
        "tokens demo:expr demo:expr --explain",
        "why demo:expr follow T +",
        "why demo:expr cell E +",
        "sets demo:expr --predict --of 'T E' --lookahead 2",
        "table demo:calculator --merges",
        "parse demo:ambiguous demo:ambiguous --pick 2 --beside 3",
        "parse demo:json demo:json-broken --guess",
        "trace demo:palindromes demo:palindromes",
        "trace demo:expr-broken demo:expr-broken --keep-start --steps 2..9",
        "automaton demo:expr",
        "automaton demo:expr --scanner-dfa",
        "fix demo:left-recursion --only left-recursion",
    ] {
        lines.push(format!("{question} --format json"));
    }
    lines.sort();
    lines
}

/// Most commands were recorded for both releases, and need to run only once.
fn run_once<T: Clone>(
    done: &Mutex<BTreeMap<String, Arc<OnceLock<T>>>>,
    line: &str,
    run: impl FnOnce() -> T,
) -> T {
    let result = done.lock().unwrap().entry(line.to_owned()).or_default().clone();
    result.get_or_init(run).clone()
}

fn answer_today(line: &str) -> Value {
    static DONE: Mutex<BTreeMap<String, Arc<OnceLock<Value>>>> = Mutex::new(BTreeMap::new());
    run_once(&DONE, line, || answer(BINARY.as_ref(), line))
}

/// The part of a command's output that is promised.
fn answer(binary: &Path, line: &str) -> Value {
    let ran = Ran::of(Command::new(binary).args(shlex::split(line).unwrap()).current_dir(root()));
    let printed: Value = if line.ends_with("--help") {
        // The first page lists the rarer flags by name alone.
        let (described, listed) = ran.out.split_once("overrule a guess:").unwrap_or((&ran.out, ""));
        let words = described
            .lines()
            .flat_map(|line| line.split_whitespace().take(2))
            .chain(listed.split_whitespace());
        let flags = words.filter(|word| word.starts_with('-'));
        Value::Object(
            flags.map(|flag| (flag.split([',', '[']).next().unwrap().to_owned(), true.into())).collect(),
        )
    } else if line.ends_with("json") && line.contains("--format") {
        ran.json_lines().into_iter().map(promised).collect()
    } else {
        ran.out.lines().next().into()
    };
    json!({ "command": line, "status": ran.status, "printed": printed })
}

/// Leaves out the sentences, and the notes on how a grammar was read.
fn promised(value: Value) -> Value {
    match value {
        Value::Array(items) => {
            items.into_iter().filter(|item| item["code"] != "assumed").map(promised).collect()
        }
        Value::Object(fields) => {
            let keep = |(name, value): (String, Value)| match value {
                Value::String(_) if WORDING.contains(&name.as_str()) => (name, "".into()),
                Value::Array(_) if WORDING.contains(&name.as_str()) => (name, json!([])),
                value => (name, promised(value)),
            };
            Value::Object(fields.into_iter().map(keep).collect())
        }
        other => other,
    }
}

/// The text of a grammar keeps its rules and directives. Its comments may be reworded, and directives may be added.
fn is_same_grammar(then: &str, now: &str) -> bool {
    let is_rule = |line: &&str| !line.is_empty() && !line.starts_with(['#', '%']);
    let mut directives = then.lines().filter(|line| line.starts_with('%'));
    then.contains(" -> ")
        && then.lines().filter(is_rule).eq(now.lines().filter(is_rule))
        && directives.all(|directive| now.lines().any(|line| line.starts_with(directive)))
}

/// Every place where `now` fails to say what `then` said.
fn breaks(then: &Value, now: &Value) -> Vec<String> {
    let below =
        |place: String, then, now| breaks(then, now).into_iter().map(move |rest| format!("{place}{rest}"));
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            let of_field = |(name, value): (&String, &Value)| match (value, now.get(name)) {
                // Later demos come after these.
                (Value::Array(old), Some(Value::Array(all))) if name == "demos" => {
                    breaks(value, &all.iter().take(old.len()).cloned().collect())
                }
                (_, Some(present)) => {
                    breaks(value, present).into_iter().map(|rest| format!(".{name}{rest}")).collect()
                }
                (_, None) => vec![format!(".{name} is gone")],
            };
            then.iter().flat_map(of_field).collect()
        }
        (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
            (0..then.len()).flat_map(|index| below(format!("[{index}]"), &then[index], &now[index])).collect()
        }
        (Value::String(then), Value::String(now))
            if then.starts_with("# llstep") && portable(then) == portable(now) =>
        {
            Vec::new()
        }
        (Value::String(then), Value::String(now)) if is_same_grammar(then, now) => Vec::new(),
        _ if then == now => Vec::new(),
        _ => vec![format!(" was {then} and is {now}")],
    }
}

/// A flag may be hidden from the help, but the command must still know it. With `--help` last, nothing else is done.
fn refused_flags(command: &str, flags: &Value) -> Vec<String> {
    static DONE: Mutex<BTreeMap<String, Arc<OnceLock<bool>>>> = Mutex::new(BTreeMap::new());
    let is_refused = |flag: &&String| {
        let line = format!("{command} {flag} --help");
        run_once(&DONE, &line, || llstep(root(), &line).err.contains("unexpected argument"))
    };
    flags.as_object().unwrap().keys().filter(is_refused).map(|flag| format!("{flag} is refused")).collect()
}

fn assert_release_holds(commit: &str, corrected: &[(&str, &[&str])]) {
    let path = root().join(format!("tests/released/{commit}.jsonl"));
    if let Some(binary) = std::env::var("LLSTEP_RELEASE").ok().filter(|binary| binary.ends_with(commit)) {
        let answers = command_lines().into_iter().map(|line| format!("{}\n", answer(binary.as_ref(), &line)));
        std::fs::write(&path, answers.collect::<String>()).unwrap();
    }
    let (recorded, mut found) = (std::fs::read_to_string(path).unwrap(), Vec::new());
    for then in recorded.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let line = then["command"].as_str().unwrap();
        let places = match line.strip_suffix(" --help") {
            Some(command) => refused_flags(command, &then["printed"]),
            None => breaks(&then, &answer_today(line)),
        };
        found.extend(places.into_iter().map(|place| (line.to_owned(), place)));
    }
    for (command, part) in
        corrected.iter().flat_map(|&(command, parts)| parts.iter().map(move |part| (command, part)))
    {
        let before = found.len();
        found.retain(|(line, place)| line != command || !place.starts_with(part));
        assert!(found.len() < before, "{part} of `{command}` is listed as corrected, but is unchanged");
    }
    let report: Vec<_> = found.iter().map(|(line, place)| format!("llstep {line}: {place}")).collect();
    assert!(recorded.lines().count() > 200 && report.is_empty(), "{}", report.join("\n"));
}

#[test]
fn what_release_128b044_printed_still_holds() {
    assert_release_holds("128b044", CORRECTED);
}

#[test]
fn what_release_29062bf_printed_still_holds() {
    assert_release_holds("29062bf", CORRECTED_SINCE_SECOND);
}

#[test]
fn an_added_field_is_no_break_but_each_changed_or_lost_one_is() {
    let then = json!({ "cells": [{ "terminal": "a" }], "ok": true });
    assert!(breaks(&then, &json!({ "cells": [{ "terminal": "a", "new": 1 }], "ok": true })).is_empty());
    assert_eq!(
        breaks(&then, &json!({ "cells": [{}], "ok": false })),
        [".cells[0].terminal is gone", ".ok was true and is false"]
    );
    assert_eq!(breaks(&then, &json!({ "cells": [], "ok": true })).len(), 1);
    assert_eq!(
        refused_flags("sets", &json!({ "--guess": true, "--start": true, "--lost": true })),
        ["--lost is refused"]
    );
}

/// Those releases wrote no `%notation` line, so only the column of arrows tells their output from a text that needs a guess.
#[test]
fn what_a_released_fix_wrote_keeps_its_meaning() {
    for (grammar, sentence) in [
        ("S  -> K S' ;\nS' -> - K S' | ;\nK  -> M K' ;\nK' -> / M K' | ;\nM  -> ( S ) | id\n", "a ; ; ; ;"),
        ("%start deck\n\nε    -> blank input\ndeck -> ε card\ncard -> face | rank\n", "blank input face"),
    ] {
        let ran = crate::common::Scratch::with(&[("g", grammar)]).llstep(&format!("parse g -e '{sentence}'"));
        assert_eq!(ran.status, 0, "{grammar}{}", ran.out);
    }
}
