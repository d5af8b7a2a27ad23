//! What `repair` suggests, the traces of the textbooks, and how `compare` counts.

use crate::common::{Scratch, llstep, root};
use serde_json::{Value, json};

const BLOCKS: &str = r#"block = { statement } .
statement = ident ( "=" value | "(" [ value { "," value } ] ")" ) [ ";" ] | "while" "(" value ")" "{" block "}" | "{" block "}" "." .
value = ( ident | number ) { ( "+" | "*" ) ( ident | number ) } ."#;

fn first_fix(text: &str, engine: &str) -> Value {
    let scratch = Scratch::with(&[("g", BLOCKS), ("in", text)]);
    let fix = &scratch
        .llstep(&format!("parse g in --recovery repair --engine {engine} --format json"))
        .json()["errors"][0]["fix"][0];
    json!([fix["edit"], fix["terminal"]])
}

#[test]
fn the_same_error_is_mended_as_the_rest_of_the_file_is_written() {
    for engine in ["ll1", "lalr", "earley"] {
        for (usual, terminal) in [("f(a, 1);", ","), ("f(a * 1);", "*"), ("f(a + 1);", "+")] {
            let text = format!("{0} f(a 1); {0}", usual.repeat(20));
            assert_eq!(first_fix(&text, engine), json!(["insert", terminal]), "{engine}");
        }
        let text = format!("{0} f(a 1); {0}", "f(a); x = 1;".repeat(20));
        assert_eq!(first_fix(&text, engine), json!(["delete", null]), "{engine}");
    }
}

#[test]
fn a_misspelt_keyword_is_that_keyword() {
    let calls = "f(x) { a = 1; }.".repeat(20);
    for word in ["whlie", "While", "whil"] {
        assert_eq!(
            first_fix(&format!("{calls} {word} (x) {{ a = 1; }} b = 2;"), "ll1"),
            json!(["replace", "while"])
        );
    }
    assert_eq!(first_fix(&format!("{calls} other (x) {{ a = 1; }} b = 2;"), "ll1"), json!(["insert", "."]));
}

fn recovery_steps(folder: &std::path::Path, arguments: &str) -> String {
    let steps = llstep(folder, &format!("trace {arguments} --format json")).json_lines();
    let spell = |step: &Value| match step["action"].as_str().unwrap() {
        "skip" => Some(format!("skip {}", step["lookahead"].as_str().unwrap())),
        "pop" => Some(format!("pop {}", step["top"].as_str().unwrap())),
        "error" => Some(if step["suppressed"] == true { "echo" } else { "error" }.to_owned()),
        "push" => Some("push".to_owned()),
        _ => None,
    };
    steps.iter().filter_map(spell).collect::<Vec<_>>().join(", ")
}

#[test]
fn keeping_the_start_symbol_gives_the_dragon_books_trace() {
    let arguments = "grammars/expr.txt -e ') id * + id' --keep-start --error-distance 1";
    assert_eq!(recovery_steps(root(), arguments), "error, skip ), error, pop F");
    assert!(
        llstep(root(), &format!("trace {arguments}")).out.lines().next().unwrap().contains("--keep-start")
    );
}

#[test]
fn wirths_expect_gives_up_its_token_even_where_skipping_finds_it() {
    let scratch = Scratch::with(&[("g", "S -> a T ; z\nT -> b ;")]);
    assert_eq!(recovery_steps(scratch.path(), "g -e 'a b ? ; z' --recovery anchor"), "error, skip ?, pop ;");
}

#[test]
fn panic_mode_stops_at_chosen_tokens() {
    let scratch = Scratch::with(&[
        ("g", "L -> L S | S\nS -> id = E ;\nE -> E + id | id"),
        ("ll", "L -> S L | ε\nS -> id = E ! ;\nE -> id"),
    ]);
    let steps = |text| recovery_steps(scratch.path(), &format!("g -e '{text}' --engine lalr --sync ';'"));
    assert_eq!(steps("a = b c + d; x = y;"), "error, skip id, skip +, skip id");
    assert_eq!(steps("a = = b; x = y;"), "error, skip =, skip id, skip ;, pop =, pop id");
    assert_eq!(
        recovery_steps(scratch.path(), "ll -e 'a = ; x = y!;' --sync ';'"),
        "error, pop E, echo, pop !"
    );
    assert!(scratch.llstep("read g --sync ';'").out.contains("%sync \";\""));
}

#[test]
fn compare_counts_abandoned_tokens_alike_under_every_engine() {
    let grammar = "L -> S L | ε\nS -> id = num ; | { L } | error ;";
    for text in ["a = = 1; b = 2;", "a = 1; { b = 2; c = ; d = 3; } e 4;", "{ a = 1; } b = c; d = ;"] {
        let rows = ["ll1", "lalr"].map(|engine| {
            let all = Scratch::with(&[("g", grammar)])
                .llstep(&format!("compare g -e '{text}' --engine {engine} --format json"))
                .json();
            let row =
                all["strategies"].as_array().unwrap().iter().find(|row| row["strategy"] == "yacc").unwrap();
            [&row["skipped"], &row["checked"], &row["reported"]].map(Value::clone)
        });
        assert!(rows[0] == rows[1] && rows[0][0].as_u64() > Some(1), "{text}: {rows:?}");
    }
}

#[test]
fn bottom_up_panic_mode_finds_its_state_under_a_stack_of_any_depth() {
    let scratch = Scratch::with(&[("g", "L -> L S | S\nS -> E ;\nE -> ( E ) | id\n")]);
    for depth in [150, 250, 5000] {
        let input = format!("{} ; a ; b b ; c ;", "(".repeat(depth));
        let report =
            scratch.llstep(&format!("parse g -e '{input}' --engine lalr --sync ';' --format json")).json();
        assert_eq!([&report["reported"], &report["unchecked"]], [2, 0], "{depth}");
    }
}

#[test]
fn an_error_that_is_shown_before_the_table_detects_it_says_why() {
    let scratch = Scratch::with(&[("g", "E -> E - T | T\nT -> T * F | F\nF -> ( E ) | num\n")]);
    let error_of = |input: &str, recovery: &str| {
        let trace = scratch.llstep(&format!("trace g -e '{input}' --engine slr --recovery {recovery}")).out;
        trace.lines().find(|line| line.contains("error at")).unwrap().to_owned()
    };
    assert!(error_of("(27-5*8", "phrase").contains("found by parsing ahead"));
    assert!(!error_of("(27-5*8", "panic").contains("ahead"));
    assert!(!error_of("27-*8", "phrase").contains("ahead"));
}
