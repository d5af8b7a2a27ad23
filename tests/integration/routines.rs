//! Error routines: `%on`.

use serde_json::json;

use crate::common::Scratch;

const TOP_DOWN: &str = "E -> T E'\nE' -> + T E' | ε\nT -> F T'\nT' -> * F T' | ε\nF -> ( E ) | id\n";
const BOTTOM_UP: &str = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id\n";
const ROUTINES: &str = r#"
%on F say "Missing operand" then insert id
%on ")" say "Missing parenthesis" then insert ")"
%on at ")" say "Unbalanced parenthesis" then skip
"#;

fn with(rules: &str, routines: &str) -> Scratch {
    Scratch::with(&[("g", &format!("{rules}{routines}"))])
}

fn messages(scratch: &Scratch, input: &str, flags: &str) -> Vec<String> {
    let errors = &scratch.llstep(&format!("parse g -e '{input}' --format json {flags}")).json()["errors"];
    errors.as_array().unwrap().iter().map(|error| error["message"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_error_gets_its_one_message_under_every_engine() {
    let cases = [
        ("a + * b", "Missing operand"),
        ("( a + b * c", "Missing parenthesis"),
        ("a + b )", "Unbalanced parenthesis"),
        ("a ) * b", "Unbalanced parenthesis"),
    ];
    for (rules, engines) in
        [(TOP_DOWN, &["ll1", "slr", "lalr"][..]), (BOTTOM_UP, &["slr", "lalr", "lr1", "earley"])]
    {
        let scratch = with(rules, ROUTINES);
        for (engine, (input, message)) in engines.iter().flat_map(|engine| cases.map(|case| (engine, case))) {
            assert_eq!(
                messages(&scratch, input, &format!("--engine {engine}")),
                [message],
                "{input} under {engine}"
            );
        }
    }
    for strategy in ["none", "panic", "anchor", "sync", "repair"] {
        assert_eq!(
            messages(&with(TOP_DOWN, ROUTINES), "a + * b", &format!("--recovery {strategy}")),
            ["Missing operand"]
        );
    }
}

/// The Dragon Book's figures 4.53 and 4.54.
#[test]
fn the_textbooks_routines_fill_its_cells_and_give_its_messages() {
    let routines = r#"
%left +
%left *
%on at ")" say "unbalanced right parenthesis" then skip
%on E say "missing operand" then insert id
%on + at id "(" say "missing operator" then insert +
%on ")" at $ say "missing right parenthesis" then insert ")"
"#;
    let scratch = with("E -> E + E | E * E | ( E ) | id\n", routines);
    assert_eq!(
        messages(&scratch, "id + )", "--engine slr"),
        ["unbalanced right parenthesis", "missing operand"]
    );
    let table = scratch.llstep("table g --engine slr --format json").json();
    let row = |state: &str| -> Vec<String> {
        let cells = table["error_cells"].as_array().unwrap().iter().filter(|cell| cell["row"] == state);
        cells
            .map(|cell| {
                format!("{} {}", cell["terminal"].as_str().unwrap(), cell["routine"].as_str().unwrap())
            })
            .collect()
    };
    assert_eq!(row("0"), ["+ e2", "* e2", ") e1", "$ e2"]);
    assert_eq!(row("1"), ["( e3", ") e1", "id e3"]);
    assert_eq!(row("6"), ["( e3", "id e3", "$ e4"]);
}

#[test]
fn the_most_specific_line_wins_and_then_the_first() {
    let routines = "%on say \"any\"\n%on F say \"factor\"\n%on at * say \"star\"\n%on E say \"expression\"\n%on F at + say \"plus\"\n";
    let scratch = with(TOP_DOWN, routines);
    for (input, message) in [("a a", "any"), ("a * *", "factor"), ("( )", "expression"), ("( +", "plus")] {
        assert_eq!(messages(&scratch, input, "--recovery none"), [message], "{input}");
    }
}

#[test]
fn what_follows_a_phrase_that_may_end_is_expected_too() {
    let rules = "P = { S } .\nS = id \"=\" id { \"+\" id } End .\nEnd = \";\" .\n";
    for routine in ["\";\"", "End"] {
        let scratch = with(rules, &format!("%on {routine} say \"semicolon\" then insert \";\"\n"));
        for engine in ["ll1", "slr", "lr1"] {
            assert_eq!(messages(&scratch, "a = b c = d;", &format!("--engine {engine}")), ["semicolon"]);
        }
    }
}

#[test]
fn each_action_is_carried_out_or_left_to_the_automatic_edit() {
    let recovery = |action: &str, input: &str| {
        let ran = with(TOP_DOWN, &format!("%on F say \"m\" {action}\n"))
            .llstep(&format!("parse g -e '{input}' --format json"));
        assert_eq!((ran.status, &ran.json()["reported"]), (1, &json!(1)), "{action}");
        ran.json()["errors"][0]["recovery"].as_str().unwrap().to_owned()
    };
    assert_eq!(recovery("then skip", "a + * b"), "routine e1: skipped `*`");
    assert_eq!(recovery("then replace id", "a + * + b"), "routine e1: replace `*` with id");
    assert_eq!(recovery("then pop", "a + + b"), "routine e1: took T as missing");
    assert_eq!(recovery("then skip", "a +"), "insert id before end of input");
    assert_eq!(recovery("then insert +", "a +"), "insert id before end of input");
    assert_eq!(recovery("", "a +"), "insert id before end of input");
}

#[test]
fn a_loop_is_stopped_and_check_warns_of_it() {
    for engine in ["ll1", "lalr"] {
        let scratch = with(
            TOP_DOWN,
            "%on F say \"m\" then insert \"(\"\n%on id say \"n\"\n%on at id say \"o\" then insert id\n",
        );
        let ran = scratch.llstep(&format!("parse g -e 'a +' --engine {engine}"));
        assert!(ran.status == 1 && ran.out.contains("would act for ever"), "{}", ran.out);
        let report = scratch.llstep(&format!("check g --engine {engine}")).out;
        for warning in ["e1 can loop", "e2 never applies: e1 wins", "action of e3 is never carried out"] {
            assert!(report.contains(warning), "{warning}\n{report}");
        }
        let scratch = with(TOP_DOWN, ROUTINES);
        assert!(!scratch.llstep(&format!("check g --engine {engine}")).out.contains("warning"));
        assert_eq!(messages(&scratch, "( ( ( ( ( a", &format!("--engine {engine}")).len(), 5);
    }
}

#[test]
fn listed_errors_have_no_message_and_the_suggested_lines_cover_them() {
    for (rules, engine) in [(TOP_DOWN, "ll1"), (BOTTOM_UP, "lalr"), (BOTTOM_UP, "earley")] {
        let list = |scratch: &Scratch| {
            scratch.llstep(&format!("check g --list-errors --format json --engine {engine}")).json()
        };
        let (scratch, mut more) = (with(rules, ROUTINES), ROUTINES.to_owned());
        let found = list(&scratch);
        assert_eq!((&found["complete"], &found["errors"][0]["input"]), (&json!(true), &json!(["id", "("])));
        for error in found["errors"].as_array().unwrap() {
            let input: Vec<&str> =
                error["input"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
            assert!(
                messages(&scratch, &input.join(" "), &format!("--engine {engine}"))[0]
                    .starts_with("expected")
            );
            more += &format!("%on {} say \"m\"\n", error["on"].as_str().unwrap());
        }
        assert_eq!(list(&with(rules, &more))["errors"], json!([]));
    }
}

#[test]
fn routines_survive_fix_and_work_in_a_yacc_file() {
    assert_eq!(messages(&with(BOTTOM_UP, ROUTINES), "a + * b", "--fix"), ["Missing operand"]);
    let lost = with("S -> A | a c\nA -> a b\n", "%on A say \"m\"\n").llstep("fix g").out;
    assert!(lost.contains("e1 is left out") && !lost.contains("%on"), "{lost}");
    let yacc = "%token NUM\n%on e at '+' $ say \"no operand\" then insert NUM\n%%\ne : e '+' NUM | NUM ;\n";
    assert_eq!(messages(&with(yacc, ""), "+ 1", "--engine lalr"), ["no operand"]);
}

#[test]
fn a_line_that_cannot_be_used_is_ignored_with_a_warning() {
    for (line, reason) in [
        ("%on off", "no `say`"),
        ("%on G say \"m\"", "no symbol `G`"),
        ("%on F say \"m\" then insert T", "not a token"),
        ("%on F say \"m\" then jump", "action"),
        ("%on F say \"m", "never closed"),
    ] {
        let ran = with(TOP_DOWN, line).llstep("parse g -e a");
        assert!(
            ran.status == 0 && ran.err.contains("g:6:1") && ran.err.contains(reason),
            "{line}\n{}",
            ran.err
        );
    }
}
