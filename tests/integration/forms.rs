//! Phrases of sentential forms, regular grammars, state tables and normal forms.

use serde_json::{Value, json};

use crate::common::Scratch;

const EXPRESSIONS: &str = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id\n";

fn phrases(grammar: &str, form: &str) -> Value {
    Scratch::with(&[("g", grammar)]).llstep(&format!("parse g --phrases -e '{form}' --format json")).json()
}

#[test]
fn a_form_has_the_textbooks_phrases_and_handle() {
    for form in ["E + T * id", "E+T*id", "<E> + T * x $"] {
        let found = phrases(EXPRESSIONS, form);
        assert_eq!(found["phrases"], json!(["E + T * id", "T * id", "id"]));
        assert_eq!((&found["simple_phrases"], &found["handle"]), (&json!(["id"]), &json!("id")));
    }
    let sides =
        |form| ["left_sentential", "right_sentential"].map(|side| phrases(EXPRESSIONS, form)[side] == true);
    assert_eq!(
        ["E + T * id", "id + T", "F + F * F", "E"].map(sides),
        [[false, true], [true, false], [false, false], [true, true]]
    );
    assert_eq!(
        phrases("S -> a A b | b B A\nA -> a b | a A B\nB -> a B | b\n", "aaAbb")["phrases"],
        json!(["a a A b b", "a A b", "b"])
    );
    assert_eq!(phrases("L = I { \",\" I } .\nI = id .\n", "I , id")["phrases"], json!(["I , id", "id"]));
    assert_eq!(phrases("E -> E + E | id\n", "E + E + E")["handle_position"], 3);
    assert_eq!(phrases(EXPRESSIONS, "E")["handle"], Value::Null);
}

#[test]
fn what_is_no_sentential_form_is_refused_at_its_place() {
    let scratch = Scratch::with(&[("g", EXPRESSIONS)]);
    let ran = scratch.llstep("parse g --phrases -e 'T * E'");
    assert!(ran.status == 1 && ran.out.contains("1:5"), "{}", ran.out);
    assert_eq!(scratch.llstep("parse g --phrases -e 'T ? E'").status, 2);
}

#[test]
fn a_regular_grammar_is_named_and_its_dfa_has_its_language() {
    let grammars = [
        ("S -> a S | b S | a A\nA -> b B\nB -> b\n", "right-linear", 4),
        ("S -> S a | A b\nA -> A a | ε\n", "left-linear", 2),
        ("L = I { \",\" I } .\nI = id [ \"=\" num ] .\n", "no-recursion", 4),
        ("S -> A B\nA -> A a | a\nB -> b B | b\n", "no-self-embedding", 3),
    ];
    for (grammar, form, states) in grammars {
        let scratch = Scratch::with(&[("g", grammar)]);
        assert_eq!(scratch.llstep("check g --format json").json()["regular_form"], form);
        assert_eq!(
            scratch.llstep("automaton g --dfa --format json").json()["states"].as_array().unwrap().len(),
            states,
            "{grammar}"
        );
        scratch.llstep("automaton g --dfa -o dfa.txt");
        assert_eq!(
            ["check dfa.txt", "equiv g dfa.txt"].map(|line| scratch.llstep(line).status),
            [0, 0],
            "{grammar}"
        );
    }
    let scratch = Scratch::with(&[("g", EXPRESSIONS)]);
    assert!(scratch.llstep("check g --classes").out.contains("F is self-embedding, by F → ( E )"));
    assert!(scratch.llstep("automaton g --dfa").err.contains("F is self-embedding"));
    assert_eq!(
        scratch.llstep("automaton demo:ends-in-abb --dfa --format json").json()["states"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
}

#[test]
fn a_state_table_is_read_as_lecture_notes_print_it() {
    let tables = [
        "δ   Letter  Digit\ns0  s1      error\ns1  s1      s1\n",
        "Names and numbers\nδ\tletter\tdigit\nS\tA\tΣφάλμα\nA\tA\tA\nF = {A}\n",
        "| State | a-z | 0-9 |\n|---|---|---|\n| →1 | 2 | Error |\n| *2 | 2 | 2 |\n",
        "δ  Letter  Digit\n0  1  error\n1  1  1\nFinal: 1\nAn identifier is accepted in state 1.\n",
        "δ | Letter | Digit\nS | A |\nA | A | A\n",
        "     letters  digits\n-> p  q  x\n * q  q  q\n",
    ];
    for table in tables {
        let scratch = Scratch::with(&[("g", table)]);
        scratch.llstep("automaton g --dfa -o dfa.txt");
        for file in ["g", "dfa.txt"] {
            assert_eq!(
                ["ab12c", "1a", "''"].map(|input| scratch.llstep(&format!("parse {file} -e {input}")).status),
                [0, 1, 1],
                "{file}: {table}"
            );
        }
    }
}

#[test]
fn a_parse_table_below_a_grammar_is_no_state_table() {
    let text = "S -> a S | b\n\nState  a   b   S\n0  s2  s3  1\n1  error  error  error\n2  s2  s3  1\n";
    assert!(!Scratch::with(&[("g", text)]).llstep("read g").out.contains("%notation automaton"));
}
