//! What a release printed for the bundled and worked examples still holds: exit codes, JSON fields and values, flags,
//! and the command at the top of a trace. Fields may be added, and sentences reworded.
//!
//! `LLSTEP_RELEASE=path/to/llstep cargo test released` records that binary's answers in `tests/released.jsonl`.

use std::path::Path;
use std::process::Command;

use crate::common::{BINARY, Ran, root, samples};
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
/// Results of the release that were wrong, each with the first place at which today's differs.
const CORRECTED: &[(&str, &str)] = &[
    // After just one `if`, a reduction on `else` leads nowhere, so that prefix did not show the conflict.
    ("check --engine lalr grammars/dangling-else.txt --format json", ".printed[0].conflicts[0].prefix"),
    ("check --engine lalr tests/worked/dangling-else.ebnf --format json", ".printed[0].conflicts[0].prefix"),
    ("check --engine lalr tests/worked/sync.ebnf --format json", ".printed[0].conflicts[0].prefix"),
    // Top-down, the tokens that an error production gave up were counted as matched.
    (
        "compare grammars/assignments.txt samples/assignments-broken.txt --format json",
        ".printed[0].strategies[5]",
    ),
    (
        "compare grammars/error-productions.ebnf samples/error-productions-broken.txt --format json",
        ".printed[0].strategies[5]",
    ),
    // The operators were left ambiguous, and parsed against their precedence.
    ("fix grammars/calculator.y --format json", ".status"),
    ("fix tests/worked/ambiguous.ebnf --format json", ".status"),
];
const COMMANDS: &[&str] =
    &["", "demo", "trace", "parse", "compare", "tokens", "check", "sets", "table", "why", "fix", "generate"];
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
            for command in ["check", "check --engine lalr", "sets", "table", "fix"] {
                lines.push(format!("{command} {grammar} --format json"));
            }
        }
    }
    for (grammar, sample, _) in samples() {
        let files = format!("{} {}", relative(&grammar), relative(&sample));
        for command in ["parse", "parse --engine lalr", "parse --recovery repair", "compare"] {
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
    ] {
        lines.push(format!("{question} --format json"));
    }
    lines.sort();
    lines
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

/// Where `now` first fails to say what `then` said.
fn first_break(then: &Value, now: &Value) -> Option<String> {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            then.iter().find_map(|(name, value)| match now.get(name) {
                // Later demos come after these.
                Some(Value::Array(all)) if name == "demos" => {
                    first_break(value, &all.iter().take(value.as_array()?.len()).cloned().collect())
                }
                Some(present) => first_break(value, present).map(|place| format!(".{name}{place}")),
                None => Some(format!(".{name} is gone")),
            })
        }
        (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
            (0..then.len()).find_map(|index| {
                first_break(&then[index], &now[index]).map(|place| format!("[{index}]{place}"))
            })
        }
        (Value::String(then), Value::String(now))
            if then.starts_with("# llstep")
                && crate::common::portable(then) == crate::common::portable(now) =>
        {
            None
        }
        _ if then == now => None,
        _ => Some(format!(" was {then} and is {now}")),
    }
}

#[test]
fn what_the_release_printed_still_holds() {
    let path = root().join("tests/released.jsonl");
    if let Some(release) = std::env::var_os("LLSTEP_RELEASE") {
        let answers =
            command_lines().into_iter().map(|line| format!("{}\n", answer(release.as_ref(), &line)));
        std::fs::write(&path, answers.collect::<String>()).unwrap();
    }
    let recorded = std::fs::read_to_string(path).unwrap();
    let mut breaks = Vec::new();
    for then in recorded.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let line = then["command"].as_str().unwrap();
        let is_corrected =
            |place: &String| CORRECTED.iter().any(|&(own, at)| own == line && place.starts_with(at));
        if let Some(place) =
            first_break(&then, &answer(BINARY.as_ref(), line)).filter(|place| !is_corrected(place))
        {
            breaks.push(format!("llstep {line}: {place}"));
        }
    }
    assert!(recorded.lines().count() > 200 && breaks.is_empty(), "{}", breaks.join("\n"));
}

#[test]
fn an_added_field_is_no_break_but_a_changed_or_lost_one_is() {
    let then = json!({ "cells": [{ "terminal": "a" }] });
    assert_eq!(first_break(&then, &json!({ "cells": [{ "terminal": "a", "new": 1 }] })), None);
    assert_eq!(first_break(&then, &json!({ "cells": [{}] })).unwrap(), ".cells[0].terminal is gone");
    assert!(first_break(&then, &json!({ "cells": [{ "terminal": "b" }] })).is_some());
    assert!(first_break(&then, &json!({ "cells": [] })).is_some());
}
