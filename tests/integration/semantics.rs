//! Semantic actions and context conditions: `%sem`.

use serde_json::{Value, json};

use crate::common::{Scratch, llstep, root};

/// The column and the message of each error.
fn errors(result: &Value) -> Vec<String> {
    let errors = result["errors"].as_array().unwrap().iter();
    errors.map(|error| format!("{} {}", error["column"], error["message"].as_str().unwrap())).collect()
}

fn root_value(grammar: &str, input: &str, engine: &str) -> Value {
    let ran = Scratch::with(&[("g", grammar)])
        .llstep(&format!("parse g -e '{input}' --tree --format json --engine {engine}"));
    assert_eq!(ran.status, 0, "{grammar}\n{}{}", ran.out, ran.err);
    ran.json()["tree"][0]["value"].clone()
}

#[test]
fn the_demo_finds_each_broken_condition_once() {
    let programs: [(&str, &[&str]); 9] = [
        ("int x; int[] a; { bool b; x = a[x]; } x = 1;", &[]),
        ("int x; { bool x; x = true; } x = 1; int[][] m; m[x][0] = x;", &[]),
        ("x = 1; int x;", &["1 `x` is not declared"]),
        ("{ int x; } int y; y = x[x2];", &["23 `x` is not declared", "25 `x2` is not declared"]),
        ("int x; bool b; b = x[0][1];", &["20 only an array can be indexed, and this is int"]),
        ("int[] a; bool b; b = a[b];", &["24 an index must be int, and this is bool"]),
        ("int[] a; a = a[0];", &["14 cannot assign int to int[]"]),
        ("int x; bool x; x = true; x = 1;", &["13 `x` is declared twice"]),
        ("int x; { int y; y = true; } int y;", &["21 cannot assign bool to int"]),
    ];
    for (engine, (program, expected)) in ["ll1", "lalr", "earley"]
        .into_iter()
        .flat_map(|engine| programs.iter().map(move |case| (engine, case)))
    {
        let ran = llstep(
            root(),
            &format!("parse demo:context-conditions -e '{program}' --format json --engine {engine}"),
        );
        assert_eq!(errors(&ran.json()), *expected, "{program} under {engine}");
        assert_eq!(
            (ran.status == 0, &ran.json()["accepted"]),
            (expected.is_empty(), &json!(expected.is_empty()))
        );
    }
    assert_eq!(llstep(root(), "trace demo:context-conditions -e 'x = 1;'").status, 1);
}

#[test]
fn a_syntax_error_causes_no_semantic_ones() {
    for flags in ["--recovery panic", "--recovery none", "--recovery repair", "--engine lalr"] {
        let ran = llstep(
            root(),
            &format!("parse demo:context-conditions -e '{{ int ; x = 1; }} }} y =' --format json {flags}"),
        );
        assert!(
            ran.status == 1 && errors(&ran.json()).iter().all(|error| error.contains("expected")),
            "{}",
            ran.out
        );
    }
}

#[test]
fn actions_work_in_every_notation() {
    let grammars = [
        "E -> E - num %sem { $$ = $1 - $3 }\n   | num\n",
        "<e> ::= <e> \"-\" num %sem { $$ = $e - $num } | num\n",
        "E = num { \"-\" num %sem { $$ = $$ - $2 } } .\n",
        "%token NUM\n%%\ne : e '-' NUM { if (a | b) go(); } %sem { $$ = $1 - $3 }\n  | NUM /* %sem { nonsense } */ ;\n",
        "grammar G;\ne : NUM ('-' NUM %sem { $$ = $$ - $NUM })* EOF;\nNUM : [0-9]+;\nWS : ' ' -> skip;\n",
        "COMPILER E\nCHARACTERS digit = '0'..'9'.\nTOKENS num = digit {digit}.\nPRODUCTIONS\nE = num (. int x; .) { \"-\" num %sem { $$ = $$ - $num } } .\nEND E.\n",
        "# E -> x %sem { no }\nE -> num R %sem { $$ = $R }\nR -> - num %sem { pass $0 - $2 } R %sem { $$ = $3 }\n   | ε %sem { $$ = $0 }\n",
        "E -> num R %sem { $$ = $2 }\nR -> %sem { $$ = $0 } | - num %sem { pass $0 - $2 } R %sem { $$ = $3 }\n",
    ];
    for grammar in grammars {
        for engine in ["lalr", "earley"] {
            assert_eq!(root_value(grammar, "10 - 3 - 2", engine), 5, "{grammar}");
        }
    }
}

#[test]
fn actions_do_not_depend_on_how_an_lr_engine_expands_brackets() {
    let grammar = "S = [ \"a\" %sem { $$ = 1 } ] \"a\" \"b\" %sem { $$ = \"$$/$1/$3\" } | %sem { $$ = 2 } \"a\" ( \"c\" %sem { $$ = $$ * 2 } )+ .\n";
    assert_eq!(
        ["a a b", "a b", "a c c"].map(|input| root_value(grammar, input, "lalr")),
        [json!("1/a/b"), json!("a//b"), json!(8)]
    );
}

#[test]
fn expressions_have_their_usual_meaning() {
    let cases = [
        ("1 + 2 * 3 - 7 / 2 % 2", json!(6)),
        ("-1.5 * 2 < -2 && !(1 == 2) ? \"yes\" : 1 / 0", json!("yes")),
        ("\"a\" < \"b\" || 1 / 0", json!(true)),
        ("$id + length($id) + \"\\$\\\"}\"", json!("ab2$\"}")),
        ("starts_with($1, \"a\") == ends_with($1, \"a\")", json!(false)),
        ("lookup($1) + 1", Value::Null),
    ];
    for (expression, value) in cases {
        assert_eq!(
            root_value(
                &format!("S -> id ; %sem {{ $$ = {expression} }}\nT -> S S\n%start S\n"),
                "ab ;",
                "ll1"
            ),
            value,
            "{expression}"
        );
    }
}

#[test]
fn what_cannot_be_computed_is_one_error() {
    for (action, reason) in [
        ("$$ = 1 / 0", "divides by zero"),
        ("$$ = $1 * 2", "`*` has no result"),
        ("close_scope()", "no `open_scope()`"),
        ("$$ = \"$$$$\"", "longer than the limit"),
    ] {
        let grammar = format!(
            "S -> A %sem {{ require $A != 0 else \"follow-up\" }}\nA -> id {{ \"+\" %sem {{ {action} }} }}\n"
        );
        let input = if reason.contains("limit") { " +".repeat(40) } else { " +".into() };
        let found = errors(
            &Scratch::with(&[("g", &grammar)]).llstep(&format!("parse g -e 'a{input}' --format json")).json(),
        );
        assert!(found.len() == 1 && found[0].contains(reason), "{found:?}");
    }
}

#[test]
fn a_mistake_in_an_action_is_reported_at_its_place() {
    let deep = format!("$$ = {}1 }}", "(".repeat(5000));
    let mistakes = [
        ("$$ = $3 }", "1:22", "no `$3`"),
        ("$$ = int }", "1:22", "`\"int\"`"),
        ("require $1 = 2 }", "1:28", "`else`"),
        ("$$ = size($1) }", "1:22", "no function"),
        ("$$ = 1", "1:10", "never closed"),
        (&deep, "1:", "limit"),
    ];
    for (action, place, words) in mistakes {
        let ran = Scratch::with(&[("g", &format!("S -> a S %sem {{ {action}\n | b\n"))]).llstep("check g");
        assert!(
            ran.status == 2 && ran.err.contains(place) && ran.err.contains(words),
            "{action}\n{}",
            ran.err
        );
    }
}

#[test]
fn a_command_that_ignores_the_conditions_says_so_once() {
    let grammar = "S -> id %sem { require declared($id) else \"unknown\" }\n";
    let scratch = Scratch::with(&[("g", grammar), ("plain", "S -> id\n")]);
    for line in [
        "compare g -e x",
        "sentences g",
        "test g text:x",
        "equiv plain g",
        "equiv g g",
        "worksheet g",
        "generate g",
    ] {
        let notes = |line: &str| scratch.llstep(line).err.matches("context condition").count();
        assert_eq!((notes(line), notes(&line.replace(" g", " plain"))), (1, 0), "{line}");
    }
}
