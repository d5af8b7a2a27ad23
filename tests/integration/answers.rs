//! What exercises and questions ask of grammars that are not LL(1), and the advice that they get.

use crate::common::{Ran, Scratch};
use serde_json::json;

/// Runs a command on a grammar, whose place in the command is `g`. With `%%` in it, it is yacc.
fn on(grammar: &str, line: &str) -> Ran {
    Scratch::with(&[("g", grammar)]).llstep(line)
}

const SUMS: &str = "E -> E + E | id";
const PALINDROMES: &str = "Z -> p Z p | q Z q | ε";
const NEEDS_LR1: &str = "S -> a A d | b B d | a B f | b A f\nA -> c\nB -> c";

#[test]
fn an_ambiguous_grammar_is_called_so_under_every_engine() {
    for grammar in [SUMS, "%token K\n%%\ntop : one | many ;\none : K ;\nmany : K | many K ;"] {
        for engine in ["ll1", "lr0", "slr", "lalr", "lr1", "earley"] {
            let ran = on(grammar, &format!("check g --engine {engine}"));
            let is_told = ran.out.contains("has two trees") && ran.out.contains('│') | ran.out.contains('┌');
            assert!(ran.status == 1 && is_told && ran.out.contains("is ambiguous"), "{engine}\n{}", ran.out);
            assert!(!ran.out.contains("--engine l"), "{engine}\n{}", ran.out);
        }
    }
}

#[test]
fn advice_is_given_only_where_it_helps() {
    for (grammar, engine, given, withheld) in [
        ("Top -> go Body p q\nBody -> p Body | q Body | ε", "lalr", "LL(3)", "%left"),
        ("Top -> U m p | V m q\nU -> k\nV -> k", "lalr", "more lookahead", "--engine lr1"),
        (NEEDS_LR1, "lalr", "--engine lr1 has no conflict", "more lookahead"),
        ("S -> L = R | R\nL -> * R | id\nR -> L", "slr", "--engine lalr has no conflict", "%left"),
        (
            "E -> E + E | E ^ E | id",
            "lalr",
            "`%left +`, then `%right ^` resolves these 4 conflicts",
            "--engine",
        ),
        ("E -> E E | id", "lalr", "`llstep fix` does that", "%left"),
        (PALINDROMES, "ll1", "--engine earley parses it", "llstep fix"),
        (PALINDROMES, "lalr", "--engine earley parses it", "more lookahead"),
        (
            "S -> a b | a c",
            "ll1",
            "`llstep fix` removes this conflict and makes the grammar LL(1)",
            "--engine",
        ),
        ("S -> A | B\nA -> a A b | x\nB -> a B c | y", "ll1", "--engine lalr parses it", "llstep fix"),
        ("L -> L a | a", "ll1", "--engine lalr needs no rewriting", "earley"),
        (SUMS, "ll1", "--engine earley needs no rewriting", "lalr"),
    ] {
        let report = on(grammar, &format!("check g --engine {engine}")).out;
        let helps: String = report.lines().filter(|line| line.contains("= help:")).collect();
        assert!(helps.contains(given) && !helps.contains(withheld), "{grammar}\n{report}");
    }
}

#[test]
fn the_operators_of_one_rule_are_reported_once_with_a_block_that_resolves_them() {
    let rules = "%%\ne : e '+' e | e '-' e | e '*' e | e '/' e | '(' e ')' | N ;";
    let report = on(&format!("%token N\n{rules}"), "check g --engine lalr").out;
    assert_eq!(report.matches("warning[conflict]").count(), 1, "{report}");
    let block: Vec<&str> = report.lines().map(str::trim).filter(|line| line.starts_with("%left")).collect();
    assert_eq!(block, ["%left '+' '-'", "%left '*' '/'"]);
    assert_eq!(on(&format!("%token N\n{}\n{rules}", block.join("\n")), "check g --engine lalr").status, 0);
}

#[test]
fn expect_accepts_known_conflicts_in_every_notation() {
    let rules = "S -> if S E | go\nE -> else S | ε";
    for engine in ["ll1", "lalr"] {
        let check = |count| on(&format!("%expect {count}\n{rules}"), &format!("check g --engine {engine}"));
        assert_eq!([check(1).status, check(2).status], [0, 1]);
        assert!(check(2).out.contains("`%expect` declares 2"), "{}", check(2).out);
    }
    assert_eq!(on("%expect 1\nL -> L a | a", "check g").status, 1);
    assert!(on(&format!("%expect 1\n{rules}"), "read g").out.contains("%expect 1"));
}

#[test]
fn an_ambiguity_deep_below_many_levels_is_found_by_nesting_the_conflicting_productions() {
    let levels: String = (0..24).map(|n| format!("E{n} -> E{n} op{n} E{} | E{}\n", n + 1, n + 1)).collect();
    let grammar =
        format!("S -> f [ L ]\nL -> L , E0 | E0\n{levels}E24 -> C | ( E0 ) | x\nC -> cast E24 | cast E24 ,");
    let report = on(&grammar, "check g --engine lalr --brackets literal").out;
    assert!(report.contains("cast cast x , ] has two trees"), "{report}");
}

#[test]
fn the_advised_declarations_end_the_conflict() {
    let rules = "%%\ns : IF s | IF s ELSE s | X ;";
    let report = on(&format!("%token IF ELSE X\n{rules}"), "check g --engine lalr").out;
    assert!(report.contains("prefix: IF IF s • ELSE") && report.contains("reduce (s)"), "{report}");
    let declaration = report.split('`').find(|part| part.starts_with("%right")).unwrap();
    assert_eq!(on(&format!("%token IF ELSE X\n{declaration}\n{rules}"), "check g --engine lalr").status, 0);
}

#[test]
fn a_rejection_by_a_parser_with_conflicts_says_whether_the_input_is_valid() {
    let parsed = on(PALINDROMES, "parse g -e 'p q q p' --format json").json();
    let turn = json!({"step": 5, "line": 1, "column": 5, "nonterminal": "Z", "terminal": "q", "taken": "Z → q Z q", "right": "Z → ε"});
    assert_eq!((&parsed["in_language"], &parsed["wrong_turn"]), (&json!(true), &turn));
    assert_eq!(
        on(PALINDROMES, "parse g -e 'p q p q' --engine lalr --format json").json()["in_language"],
        false
    );
    let told = on(NEEDS_LR1, "parse g -e 'a c f' --engine lalr").err;
    assert!(told.contains("where it should reduce by B → c") && told.contains("--engine lr1 or"), "{told}");
    let early = on("S -> a | a b c", "parse g -e 'a b b'").err;
    assert!(early.contains("the first true error is `b` at 1:5"), "{early}");
    let forbidden = on("%nonassoc <\nE -> E < E | n", "parse g -e 'n < n < n' --engine lalr").err;
    assert!(forbidden.contains("made the parser report an error"), "{forbidden}");
}

#[test]
fn earley_counts_picks_and_repairs() {
    let parse = |flags: &str| on(SUMS, &format!("parse g --engine earley --format json {flags}")).json();
    let trees = ["a", "a+b+c+d", "a+"].map(|text| parse(&format!("-e {text}"))["trees"].clone());
    assert_eq!(trees, [1, 5, 0]);
    assert_eq!(on("S -> S | a", "parse g -e a --engine earley --format json").json()["trees"], json!(null));
    let both = parse("-e a+b+c --beside 2");
    assert_eq!(both["beside"], parse("-e a+b+c --pick 2 --tree")["tree"]);
    assert_eq!(
        [&both["tree"], &both["beside"]]
            .map(|tree| tree[0]["children"][0]["children"].as_array().unwrap().len()),
        [3, 1]
    );
    assert!(on(SUMS, "parse g -e a+b+c --pick 3").err.contains("there is no tree 3: the input has 2 trees"));
    assert!(
        crate::common::portable(&on(SUMS, "trace g -e a+b+c --pick 2").out)
            .starts_with("# llstep trace g -e a+b+c --engine earley --recovery repair --pick 2\n")
    );
    let broken = parse("-e 'a b + c + d + e + + f'");
    assert_eq!((&broken["reported"], &broken["errors"][0]["expected"]), (&json!(2), &json!(["+", "$"])));
    assert_eq!(parse("-e 'a b + c + d + e + + f' --recovery none")["reported"], 1);
    assert_eq!(on(SUMS, "parse g -e a --engine earley --recovery panic").status, 2);
}

#[test]
fn a_derivation_can_be_had_in_either_order() {
    let forms = |flags: &str| {
        let out = on("Z -> Z Z + | n", &format!("parse g -e 'n n +' {flags}")).out;
        out.lines().take(4).map(|line| line.trim_start_matches([' ', '⇒'])).collect::<Vec<_>>().join(", ")
    };
    assert_eq!(forms("--engine earley --derivation"), "Z, Z Z +, n Z +, n n +");
    assert_eq!(forms("--engine lalr --derivation leftmost"), "Z, Z Z +, n Z +, n n +");
    assert_eq!(forms("--engine earley --derivation=rightmost"), "Z, Z Z +, Z n +, n n +");
    let scratch = Scratch::with(&[("g", "S -> a"), ("input", "a")]);
    assert_eq!(scratch.llstep("parse g --derivation input").status, 0);
}

#[test]
fn an_augmented_grammar_has_the_books_numbers() {
    let table = |grammar| on(grammar, "table g --engine slr --format json").json();
    assert_eq!(table("Z' -> Z\nZ -> p Z | q"), table("Z -> p Z | q"));
    assert_eq!(table("Goal -> Z $\nZ -> p Z | q"), table("Z -> p Z | q"));
    assert_eq!(table("Top -> Z\nZ -> p Z | q")["states"].as_array().unwrap().len(), 6);
}

#[test]
fn a_repetition_under_lr_has_no_conflict_and_the_same_tree() {
    let row = r#"row = { "k" "," } "k" ."#;
    assert_eq!(on(row, "check g --engine lalr").status, 0);
    let tree = |engine| {
        on(row, &format!("parse g -e 'k, k, k' --tree --format json --engine {engine}")).json()["tree"]
            .clone()
    };
    assert_eq!(tree("lalr"), tree("earley"));
}

#[test]
fn faults_are_named_in_full() {
    let both = on("P -> P x | Q y | k\nQ -> P z | m", "check g").out;
    assert!(both.contains("direct and indirect left recursion: P → Q → P"), "{both}");
    let barren = on("List -> List , item", "parse g -e 'item , item' --engine lalr").out;
    assert!(barren.contains("because List can derive no string of terminals"), "{barren}");
}

#[test]
fn what_exercises_ask_for() {
    let lr0 = on("Z -> p L\nL -> L p | q", "check g --engine lr0");
    assert!(
        lr0.status == 1 && lr0.out.contains("shift/reduce") && lr0.out.contains("--engine slr has no"),
        "{lr0:?}"
    );
    assert_eq!(
        on("S -> ( S ) | a", "table g --engine lr0 --format json").json()["states"][3]["actions"]["("],
        json!(["r2"])
    );
    let list = "E -> T E'\nE' -> + T E' | ε\nT -> n";
    let sets = on(list, r#"sets g --predict --of "E'T" --lookahead 2 --format json"#).json();
    assert_eq!(sets["predict"][2], json!({"lhs": "E'", "rhs": [], "predict": ["$"], "predict_k": [["$"]]}));
    assert_eq!(
        sets["of"][0],
        json!({"symbols": ["E'", "T"], "nullable": false, "first": ["+", "n"], "first_k": [["+", "n"], ["n"]]})
    );
    assert_eq!(sets["nonterminals"][2]["follow_k"], json!([["+", "n"], ["$"]]));
    assert!(on(list, "sets g --predict --format latex").out.contains("PREDICT"));
    assert_eq!(on(list, "why g 'FOLLOW(T)' +").out, on(list, "why g follow T +").out);
    assert!(on(list, "why g 'FOLLOW(T)'").out.starts_with("FOLLOW(T) is { + $ }:"));
    let merges = on("S -> C C\nC -> c C | d", "table g --merges --format json").json();
    assert_eq!(merges["merges"], json!([[0], [1], [2], [3, 6], [4, 7], [5], [8, 9]]));
}

#[test]
fn a_dropped_rule_takes_the_directives_about_its_terminals_along() {
    for grammar in [
        "%token A PLUS MINUS\n%left MINUS\n%%\ns : A | u ;\nu : u PLUS | u MINUS %prec MINUS ;",
        "%token k /[a-z]/\n%token id /[a-z]+/\n%share id k\n%also k \"K\"\n%sync U \"z\"\nS -> \"A\" | U\nU -> k id U \"z\"",
        "%sync \";\"\nS -> \"A\" | U\nU -> id num U \";\" PLUS",
    ] {
        let fixed = on(grammar, "fix g --only useless");
        assert_eq!(fixed.status, 0, "{fixed:?}");
        assert_eq!(on(&fixed.out, "parse g -e A").status, 0, "{}", fixed.out);
    }
}

#[test]
fn fix_makes_operator_rules_ll1_and_does_single_steps() {
    for grammar in [
        SUMS,
        "%left +\n%left *\nX -> X + X | X * X | ( X ) | n",
        "R -> R + R | R R | R ! | ( R ) | c",
        "W -> p W | W q | k",
    ] {
        assert_eq!(on(grammar, "fix g").status, 0, "{grammar}");
    }
    let step = on("S -> A a | b\nA -> A c | S d | f", "fix g --only left-recursion");
    assert!(
        step.status == 0 && step.out.ends_with("A  -> b d A' | f A'\nA' -> c A' | a d A' | ε\n"),
        "{step:?}"
    );
    assert!(
        on("S -> A | a\nA -> b | ε\nB -> c", "fix g --only epsilon,unit,useless")
            .out
            .contains("S -> b | a | ε\n")
    );
}

#[test]
fn fix_is_advised_under_lr_only_if_it_removes_the_conflicts() {
    let needs_two_tokens = "Path -> root | root dot name | Path dot star";
    let advice = on(needs_two_tokens, "check g --engine lalr").out;
    assert!(advice.contains("`llstep fix` rewrites the grammar so that it is LALR(1)"), "{advice}");
    assert_eq!(on(needs_two_tokens, "check g --engine lalr --fix").status, 0);
    assert!(!on("S -> a S a | b S b | a | b", "check g --engine lalr").out.contains("llstep fix"));
}

#[test]
fn a_duplicate_alternative_is_named_under_every_engine() {
    for engine in ["ll1", "lalr", "earley"] {
        let said = |grammar| on(grammar, &format!("check g --engine {engine}")).out;
        assert!(said("L -> x L | y\nL -> x L").contains("a duplicate alternative: L → x L"), "{engine}");
        assert!(!said("L -> x L | M\nM -> x L | y").contains("duplicate"), "{engine}");
    }
}

#[test]
fn a_bison_grammar_with_its_scanner_is_checked_as_bison_would() {
    let scratch =
        Scratch::with(&[("c.y", "%token N\n%%\nsum : N | sum N ;\n"), ("c.l", "%%\n[0-9] return N;\n")]);
    let statuses = ["check c.y c.l", "check c.y c.l --engine ll1"].map(|line| scratch.llstep(line).status);
    assert_eq!(statuses, [0, 1]);
}

#[test]
fn fix_stops_where_the_grammar_would_explode_and_names_the_rule() {
    let tangle = "%notation explicit\nS -> A C | B A S | C\nA -> { S { S \"a\" } } C | \"a\" { A | \"b\" } | S \"b\"\n\
                  B -> S ( A C | \"b\" A )+ \"b\" | ε | S\nC -> B | ε";
    let fixed = on(tangle, "fix g");
    assert!(fixed.out.contains("S: left recursion remains, because removing it would"), "{}", fixed.out);
    assert!(fixed.status == 1 && fixed.out.len() < 30_000, "{} bytes", fixed.out.len());
}
