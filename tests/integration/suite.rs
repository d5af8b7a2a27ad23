//! `llstep test`

use serde_json::json;

use crate::common::Scratch;

const BLOCKS: &str = "%notation explicit
block -> \"begin\" { stmt \";\" } \"end\"
stmt -> id \"=\" expr | \"while\" expr \"do\" stmt | block
expr -> term { \"+\" term }
term -> id | num | \"(\" expr \")\"
%token id /[a-z]+/
%token num /[0-9]+/
";
const SAMPLES: &str = "begin end
begin a = 1; end
begin while a do b = a + 1; end

reject: begin a = ; end
reject: begin while a b = 1; end
";

#[test]
fn a_passing_suite_lists_the_unused_productions_with_sentences_that_use_them() {
    let scratch = Scratch::with(&[("g", BLOCKS), ("list", SAMPLES)]);
    let ran = scratch.llstep("test g --list list --format json");
    let report = ran.json();
    assert_eq!(
        (ran.status, &report["passed"], &report["failed"], &report["suspects"]),
        (0, &json!(5), &json!(0), &json!([]))
    );
    let uncovered = report["uncovered"].as_array().unwrap();
    let productions: Vec<_> = uncovered.iter().map(|unused| json!([unused["lhs"], unused["rhs"]])).collect();
    assert_eq!(productions, [json!(["stmt", ["block"]]), json!(["term", ["(", "expr", ")"]])]);
    let more: Vec<_> = uncovered.iter().map(|unused| unused["sentence"].as_str().unwrap()).collect();
    scratch.write("more", more.join("\n"));
    assert_eq!(
        scratch.llstep("test g --list list --list more").out,
        "passed: 7 samples; 12 of 12 productions used\n"
    );
}

#[test]
fn each_kind_of_fault_gets_the_edit_that_undoes_it() {
    for (right, wrong, advice) in [
        ("\"do\" stmt", "stmt", "with `do` after `while expr` on line 3, all 5 pass"),
        ("\"=\" expr", "\"=\" \"=\" expr", "without `=` on line 3, all 5 pass"),
        ("\"+\" term }", "\"+\" id }", "in place of `id` on line 4, all 5 pass"),
        ("\"=\" expr", "\"=\" [ expr ]", "with `[expr]` required on line 3, all 5 pass"),
    ] {
        let scratch = Scratch::with(&[("g", &BLOCKS.replacen(right, wrong, 1)), ("list", SAMPLES)]);
        let ran = scratch.llstep("test g --list list");
        let first = ran.out.split("an edit that was tried\n").nth(1).and_then(|rest| rest.lines().next());
        assert!(ran.status == 1 && first.is_some_and(|line| line.ends_with(advice)), "{wrong}\n{}", ran.out);
    }
    let scratch = Scratch::with(&[("g", BLOCKS), ("list", &format!("{SAMPLES}accept:  begin a = 1 end"))]);
    let report = scratch.llstep("test g --list list --format json").json();
    assert_eq!(report["suspects"][0]["edit"], "with `;` optional on line 2");
    assert_eq!([&report["failures"][0]["line"], &report["failures"][0]["column"]], [7, 22]);
}

#[test]
fn folders_are_searched_without_hidden_files_the_grammar_or_the_inputs_to_reject() {
    let scratch = Scratch::with(&[]);
    std::fs::create_dir_all(scratch.path().join("t/deep")).unwrap();
    std::fs::create_dir_all(scratch.path().join("t/bad")).unwrap();
    for (name, text) in [
        ("g", "S -> a S b | ε"),
        (".hidden", "?"),
        ("empty", ""),
        ("deep/one", "a b"),
        ("bad/1", "a"),
        ("bad/2", "b a"),
    ] {
        scratch.write(&format!("t/{name}"), text);
    }
    for reject in ["t/bad", "./t/bad/", "t/bad/1 t/bad/2"] {
        assert_eq!(
            scratch.llstep(&format!("test t/g t --reject {reject}")).out,
            "passed: 4 samples; 2 of 2 productions used\n"
        );
    }
    let refused = scratch.llstep("test t/g t/deep -o t/deep/one");
    assert_eq!((refused.status, scratch.read("t/deep/one").as_str()), (2, "a b"));
    assert_eq!([scratch.llstep("test t/g").status, scratch.llstep("test t/g missing").status], [2, 2]);
}

#[test]
fn membership_decides_unless_an_engine_is_named() {
    let scratch = Scratch::with(&[("g", "S -> a S a | b S b | ε"), ("list", "ε\na b b a\nreject: a b")]);
    assert_eq!(scratch.llstep("test g --list list").status, 0);
    let ran = scratch.llstep("test g --list list --engine ll1");
    assert!(ran.status == 1 && ran.out.contains("a conflict has misled the LL(1) parser"), "{ran:?}");
    scratch.write("brackets", "(())\nreject: (()\nreject: ()");
    let ran = scratch.llstep("test demo:brackets --list brackets");
    assert!(ran.status == 1 && ran.out.ends_with("failed: 1 of 3 samples\n"), "{ran:?}");
}
