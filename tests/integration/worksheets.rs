//! `llstep worksheet`

use std::collections::BTreeSet;

use crate::common::{Scratch, llstep, root};

/// The first grammar of each sheet in Markdown, without the numbers of its productions.
fn grammars(document: &str) -> Vec<String> {
    let grammar = |sheet: &str| {
        let rules = sheet.split("```").nth(1).unwrap().lines().skip(1);
        rules
            .map(|rule| {
                format!("{}\n", rule.strip_prefix('(').map_or(rule, |rest| rest.split_once(") ").unwrap().1))
            })
            .collect()
    };
    document.split("\n---\n").map(grammar).collect()
}

/// Teachers keep a seed in place of the sheets, so `tests/worksheets.txt` may gain seeds, but must never change.
#[test]
fn a_seed_gives_the_grammars_and_the_inputs_that_it_always_gave() {
    let kept = std::fs::read_to_string(root().join("tests/worksheets.txt")).unwrap().replace("\r\n", "\n");
    let cases: Vec<_> = kept.split("$ llstep ").skip(1).map(|case| case.split_once('\n').unwrap()).collect();
    assert!(cases.len() >= 4);
    for (line, expected) in cases {
        let document = llstep(root(), line).out;
        let is_kept =
            |line: &&str| (line.contains(" → ") && !line.starts_with('|')) || line.starts_with("Input: ");
        assert_eq!(
            document.lines().filter(is_kept).collect::<Vec<_>>(),
            expected.trim_end().lines().collect::<Vec<_>>(),
            "{line}"
        );
    }
}

#[test]
fn each_variant_is_another_grammar_of_the_same_classes_without_a_useless_rule() {
    for (file, engine) in [
        ("grammars/expr.txt", "ll1"),
        ("grammars/left-recursion.txt", "ll1"),
        ("tests/worked/lr-expr.txt", "slr"),
    ] {
        let classes = |report: &serde_json::Value| {
            ["ll1", "lr0", "slr", "lalr", "lr1"].map(|class| report["classes"][class].clone())
        };
        let original = llstep(root(), &format!("check {file} --format json")).json();
        let variants = grammars(
            &llstep(root(), &format!("worksheet {file} --engine {engine} --variants 4 --seed 99")).out,
        );
        assert_eq!(BTreeSet::from_iter(&variants).len(), 4);
        for variant in variants {
            let scratch =
                Scratch::with(&[("g", &format!("%notation explicit\n%brackets literal\n{variant}"))]);
            let report = scratch.llstep("check g --format json").json();
            let mut codes =
                report["diagnostics"].as_array().unwrap().iter().map(|note| note["code"].as_str().unwrap());
            assert!(
                !codes.any(|code| ["unreachable", "unproductive", "cycle", "duplicate"].contains(&code)),
                "{variant}"
            );
            assert_eq!(classes(&report), classes(&original), "{variant}");
        }
    }
}

#[test]
fn a_variant_has_no_two_operators_side_by_side_and_no_stray_keyword() {
    for (demo, odd) in
        [("expr", r"[-+*;,:!] [-+*;,:!]"), ("dangling-else", r"[^→|] (if|else)\b|id id|Rest Rest")]
    {
        for variant in grammars(&llstep(root(), &format!("worksheet demo:{demo} --variants 6 --seed 3")).out)
        {
            assert!(!regex::Regex::new(odd).unwrap().is_match(&variant), "{variant}");
        }
    }
}

#[test]
fn the_solutions_are_the_same_sheet_filled_in() {
    let [blank, solved] = ["", "--solutions"]
        .map(|flag| llstep(root(), &format!("worksheet demo:expr -e 'a * + b' {flag}")).out);
    let tasks = |sheet: &str| sheet.lines().skip(1).filter(|line| !line.starts_with('|')).collect::<String>();
    assert_eq!(tasks(&blank), tasks(&solved));
    for answer in [
        r"| T' | yes | \* ε | + ) \$ |",
        r"| T' | ε | \* F T' |  | ε |  | ε |",
        r"| \$ E' T' F | + id \$ | pop F |",
    ] {
        assert!(solved.contains(answer) && !blank.contains(answer), "{answer}\n{solved}");
    }
    assert!(!blank.contains("Transformation") && blank.contains("| T' |  |  |  |\n"), "{blank}");

    let blank = llstep(root(), "worksheet demo:left-recursion").out;
    assert!(blank.contains("remove the left recursion") && !blank.contains("Sum'"), "{blank}");
    let solved = llstep(root(), "worksheet tests/worked/lr-expr.txt --engine slr --solutions").out;
    assert!(solved.contains("| 2 | r2 | s7 |  | r2 |  | r2 |  |  |  |"), "{solved}");
}

#[test]
fn what_cannot_be_a_worksheet_gets_a_reason() {
    for (arguments, reason) in [
        ("demo:expr --engine earley", "no table"),
        ("demo:expr -e 'a ? b'", "matches no token"),
        ("'text:S -> a' --variants 40", "could be found"),
        ("'text:S -> a\nU -> b' --start S --variants 2", "useless rules"),
        ("'text:S -> a S'", "no sentence"),
        ("demo:brackets", "needs a grammar"),
    ] {
        let ran = llstep(root(), &format!("worksheet {arguments}"));
        assert!(ran.status == 2 && ran.err.contains(reason) && ran.out.is_empty(), "{arguments}: {ran:?}");
    }
}
