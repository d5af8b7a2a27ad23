//! `llstep equiv`

use serde_json::{Value, json};

use crate::common::{Scratch, llstep, root};

fn compare(first: &str, second: &str, flags: &str) -> Value {
    Scratch::with(&[("a", first), ("b", second)]).llstep(&format!("equiv a b --format json {flags}")).json()
}

/// The verdict, and the texts that only the first and only the second has.
fn outcome(first: &str, second: &str) -> String {
    let line = compare(first, second, "");
    let found = line["counterexamples"].as_array().into_iter().flatten();
    let texts = found.map(|found| {
        format!(", {}: {}", found["only_in"].as_str().unwrap(), found["text"].as_str().unwrap())
    });
    format!("{}{}", line["verdict"].as_str().unwrap(), texts.collect::<String>())
}

#[test]
fn a_difference_has_a_shortest_sentence_in_each_direction_and_commands_that_work() {
    let scratch = Scratch::with(&[("a", "S -> a S b | ε\n"), ("b", "S -> a S b | a S | a b\n")]);
    let line = scratch.llstep("equiv a b --format json").json();
    assert_eq!(
        line["counterexample"],
        json!({"tokens": [], "text": "", "only_in": "first", "shortest": true})
    );
    assert_eq!(line["counterexamples"][1]["tokens"], json!(["a", "a", "b"]));
    let ran = scratch.llstep("equiv a b");
    assert_eq!(ran.status, 1);
    let commands = ran.out.lines().filter_map(|line| line.trim().strip_prefix("llstep "));
    assert_eq!(commands.map(|command| scratch.llstep(command).status).collect::<Vec<_>>(), [0, 1, 0, 1]);
}

#[test]
fn terminals_are_matched_by_text_or_by_name() {
    let sums = "S -> num \"+\" S | num\n";
    assert_eq!(outcome(sums, "%token PLUS /[+]/\nS -> S PLUS number | number\n"), "equivalent");
    assert_eq!(outcome(sums, "%token NUM /[0-9]+/\nS -> S \"+\" NUM | NUM\n"), "equivalent");
    assert_eq!(outcome("%token A /[0-9]+/\nS -> A\n", "%token B /[0-9][0-9]*/\nS -> B\n"), "equivalent");
    assert_eq!(
        outcome("%token P /x/\n%token Q /y/\nS -> P Q\n", "%token P /y/\n%token Q /x/\nS -> P Q\n"),
        "different, first: x y, second: y x"
    );
    assert_eq!(outcome("S -> \"a\" S | ε\n", "S -> \"A\" S | ε\n"), "different, first: a, second: A");
    assert_eq!(
        outcome("S -> \"BEGIN\" \"END\"\n", "%ignorecase\nS -> \"begin\"\n"),
        "different, first: BEGIN END, second: BEGIN"
    );
    assert_eq!(
        compare(sums, "S -> num \"-\" S | num\n", "")["unmatched"],
        json!({"first": ["+"], "second": ["-"]})
    );
}

#[test]
fn no_verdict_is_wrong_because_the_tokens_are_cut_in_another_way() {
    assert_eq!(outcome("%token OP /[-+]/\nS -> x OP x\n", "S -> x \"+\" x | x \"-\" x\n"), "equivalent");
    assert_eq!(
        outcome("%token OP /[-+*]/\nS -> x OP x\n", "S -> x \"+\" x | x \"-\" x\n"),
        "different, first: x * x"
    );
    assert_eq!(outcome("S -> id\n", "S -> id | \"if\"\n"), "equivalent");
    let (narrow, wide) = ("%token ID /[a-z]+/\nS -> ID\n", "%token ID /[a-z][a-z0-9]*/\nS -> ID\n");
    assert_eq!(outcome(narrow, wide), "different, second: a0");
    assert_eq!(compare(narrow, wide, "--tokens")["verdict"], "equivalent");
}

#[test]
fn automata_are_compared_with_grammars() {
    let verdict =
        |line: &str| llstep(root(), &format!("equiv {line} --format json")).json()["verdict"].clone();
    assert_eq!(verdict("grammars/ends-in-abb.fa 'text:S -> a S | b S | a b b'"), "equivalent");
    assert_eq!(verdict("grammars/ends-in-abb.fa 'text:S -> a S | b a S | a b b'"), "different");
    assert_eq!(verdict("grammars/palindromes.pda 'text:S -> a S a | b S b | ε'"), "equivalent");
}

#[test]
fn a_counterexample_can_be_longer_than_any_list() {
    let powers: String = (0..11).map(|level| format!("N{level} -> N{0} N{0}\n", level + 1)).collect();
    let line = compare(
        "S -> \"a\" S | \"b\"\n",
        &format!("%start S\nS -> \"a\" S | \"b\" | N0 \"c\"\n{powers}N11 -> \"a\"\n"),
        "",
    );
    assert_eq!(line["counterexample"]["tokens"].as_array().unwrap().len(), 2049);
}

#[test]
fn a_folder_gives_one_table_with_the_same_mistakes_together() {
    let scratch = Scratch::with(&[("right", "S -> a S b | ε\n")]);
    std::fs::create_dir(scratch.path().join("in")).unwrap();
    let answers =
        ["S -> a S b | a S | ε", "S -> a S b | a b", "", "S -> a T | ε\nT -> S b", "S -> a T b\nT -> S | ε"];
    answers.iter().zip(1..).for_each(|(text, number)| _ = scratch.write(&format!("in/{number}"), text));
    let ran = scratch.llstep("equiv right in --format csv");
    let rows: Vec<String> = ran
        .out
        .lines()
        .map(|row| row.split(',').take(5).collect::<Vec<_>>().join(",").replace('\\', "/"))
        .collect();
    let expected = [
        "in/4,equivalent,,,",
        "in/2,different,1,ε,",
        "in/5,different,1,ε,",
        "in/1,different,2,,a",
        "in/3,unreadable,,,",
    ];
    assert_eq!((ran.status, &rows[1..]), (1, &expected.map(String::from)[..]));
    assert_eq!(scratch.llstep("equiv right in/4 right").status, 0);
    assert_eq!(scratch.llstep("equiv right in/3").status, 1);
    assert_eq!(scratch.llstep("equiv in/3 right").status, 2);
    assert_eq!(scratch.llstep("equiv right in -o in/3").status, 2);
}

#[test]
fn each_yacc_file_has_its_own_scanner() {
    let scanner = |name: &str| format!("%%\n[0-9]+ return {name};\n\" \" ;\n. return yytext[0];\n");
    let (old, new) = ("%token NUM\n%%\ne : e '+' e | NUM ;\n", "%token INT\n%%\ne : INT | INT '+' e ;\n");
    let scratch = Scratch::with(&[
        ("old.y", old),
        ("old.l", &scanner("NUM")),
        ("new.y", new),
        ("new.l", &scanner("INT")),
    ]);
    assert_eq!(scratch.llstep("equiv old.y old.l new.y new.l --format json").json()["verdict"], "equivalent");
}

#[test]
fn an_end_token_inside_the_rules_is_no_part_of_a_sentence() {
    let antlr = "grammar T;\nfile : line+ EOF ;\nline : 'x' (';' | EOF) ;\nSPACE : ' ' -> skip ;\n";
    let scratch = Scratch::with(&[("T.g4", antlr), ("g", "S -> \"x\" | \"x\" \";\" | \"x\" \";\" S\n")]);
    assert_eq!(scratch.llstep("equiv T.g4 g --format json").json()["verdict"], "equivalent");
    assert_eq!(scratch.llstep("sentences T.g4 --count 3").out, "x\nx ;\nx ; x\n");
}

#[test]
fn an_exercise_judges_the_language_and_what_else_is_required() {
    let scratch =
        Scratch::with(&[("teacher.txt", "Secret -> x Tail\nTail -> + x Tail | ε"), ("empty.txt", "")]);
    for (answer, flags, status, says) in [
        ("'text:E -> E + x | x'", "--require unambiguous", 0, "Solved"),
        ("'text:E -> E + x | x'", "--require ll1", 1, "is not LL(1)"),
        ("'text:E -> E + E | x'", "", 0, "Solved"),
        ("'text:E -> E + E | x'", "--require unambiguous", 1, "`x + x + x` has two trees"),
        ("'text:E -> E + x | x | + x'", "", 1, "accepts `+ x`"),
        ("empty.txt", "", 1, "rejects `x`"),
    ] {
        let ran = scratch.llstep(&format!("{answer} --solution teacher.txt {flags}"));
        assert!(
            ran.status == status && ran.out.contains(says) && !ran.out.contains("Secret"),
            "{answer}: {ran:?}"
        );
    }
    assert!(scratch.llstep("demo expr --practise").err.contains("needs a terminal"));
}
