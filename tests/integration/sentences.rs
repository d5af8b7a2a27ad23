//! `llstep sentences`

use serde_json::{Value, json};

use crate::common::{Scratch, llstep, root, run_in};

const MODES: &str = r#"grammar T;
text : item+ EOF ;
item : WORD | OPEN NAME (NAME EQUALS STRING)* CLOSE ;
OPEN : '<' -> pushMode(TAG) ;
WORD : [a-z]+ ;
SPACE : ' ' -> skip ;
mode TAG;
CLOSE : '>' -> popMode ;
NAME : [a-z]+ ;
EQUALS : '=' ;
QUOTE : '"' -> more, pushMode(QUOTED) ;
BLANK : ' ' -> skip ;
mode QUOTED;
STRING : '"' -> popMode ;
ANY : . -> more ;
"#;

fn texts(lines: &[Value]) -> Vec<&str> {
    lines.iter().map(|line| line["text"].as_str().unwrap()).collect()
}

#[test]
fn the_shortest_come_first_and_each_once() {
    let scratch = Scratch::with(&[("g", "S -> S S | a S b | ε\n"), ("finite", "S -> A A\nA -> a | b\n")]);
    assert_eq!(scratch.llstep("sentences g --max-length 4").out, "ε\na b\na a b b\na b a b\n");
    assert_eq!(scratch.llstep("sentences g").out.lines().count(), 20);
    assert_eq!(scratch.llstep("sentences g --max-length 10").out.lines().count(), 1 + 1 + 2 + 5 + 14 + 42);
    let first = scratch.llstep("sentences g --min-length 1 --count 1 --format json").json();
    assert_eq!(first, json!({"tokens": ["a", "b"], "text": "a b"}));
    assert_eq!(scratch.llstep("sentences finite").out, "a a\na b\nb a\nb b\n");
}

#[test]
fn an_automaton_has_sentences_too() {
    assert_eq!(
        llstep(root(), "sentences grammars/ends-in-abb.fa --count 3").out,
        "a b b\na a b b\nb a b b\n"
    );
}

#[test]
fn an_empty_language_is_explained() {
    let ran = Scratch::with(&[("g", "S -> a S\n")]).llstep("sentences g");
    assert_eq!((ran.status, ran.out.as_str()), (0, ""));
    assert!(ran.err.contains("the language is empty"), "{}", ran.err);
}

#[test]
fn every_text_is_scanned_as_its_tokens_and_judged_as_announced() {
    let flex = "%x STR\n%%\n[a-z]+ return ID;\n\\\" BEGIN(STR);\n<STR>[^\"]+ ;\n<STR>\\\" { BEGIN(INITIAL); return TEXT; }\n\
                \" \" ;\n. return yytext[0];\n";
    let yacc = "%token ID TEXT\n%%\nlist : item | list ',' item ;\nitem : ID ID | TEXT | '(' list ')' ;\n";
    let scratch = Scratch::with(&[("T.g4", MODES), ("c.l", flex), ("c.y", yacc)]);
    scratch.write("pl0", std::fs::read(root().join("grammars/pl0.ebnf")).unwrap());
    for grammar in ["T.g4", "c.y --scanner c.l", "pl0"] {
        for flags in ["--count 2", "--cover", "--random 7 --count 2", "--invalid --count 2"] {
            let ran = scratch.llstep(&format!("sentences {grammar} {flags} --folder out/here --format json"));
            assert!(ran.err.is_empty() && !ran.out.is_empty(), "{grammar} {flags}: {}", ran.err);
            for line in ran.json_lines().iter().take(2) {
                let file = line["file"].as_str().unwrap();
                assert_eq!(scratch.read(file), line["text"]);
                let tokens = scratch.llstep(&format!("tokens {grammar} {file} --format json")).json_lines();
                assert_eq!(
                    tokens.iter().map(|token| token["terminal"].clone()).collect::<Value>(),
                    line["tokens"]
                );
                let parse = scratch
                    .llstep(&format!("parse {grammar} {file} --engine earley --recovery none --format json"))
                    .json();
                assert_eq!(parse["accepted"], line["error"].is_null(), "{line}");
                for field in ["line", "column", "expected"] {
                    assert_eq!(parse["errors"][0][field], line["error"][field], "{line}");
                }
            }
        }
    }
}

#[test]
fn random_sentences_follow_their_seed_and_their_lengths() {
    let run = |seed| {
        llstep(
            root(),
            &format!("sentences demo:json --random {seed} --min-length 30 --max-length 60 --format json"),
        )
    };
    let (lines, mut again) = (run(1).json_lines(), run(1).json_lines());
    assert_eq!(lines, again);
    assert_ne!(texts(&lines), texts(&run(2).json_lines()));
    assert!(lines.iter().all(|line| (30..=60).contains(&line["tokens"].as_array().unwrap().len())));
    again.sort_by_key(|line| line["tokens"].to_string());
    again.dedup_by_key(|line| line["tokens"].clone());
    assert_eq!(again.len(), 20);
}

#[test]
fn a_token_that_the_scanner_never_returns_is_reported() {
    let grammar = |rule: &str| format!("text:%token WORD /[a-z]+/\n%token HIDDEN /[a-c]+/\nS -> {rule}\n");
    let ran = run_in(root(), ["sentences", &grammar("WORD | HIDDEN")]);
    assert!(ran.out == "x\n" && ran.err.contains("HIDDEN"), "{ran:?}");
    let ran = run_in(root(), ["sentences", &grammar("WORD HIDDEN")]);
    assert!(ran.out == "WORD HIDDEN\n" && ran.err.contains("names of terminals"), "{ran:?}");
}
