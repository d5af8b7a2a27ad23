//! Random grammars beside Bison, and random scanners beside flex. `.ci/run` installs those and asks for these tests.

use std::collections::BTreeSet;

use crate::common::Scratch;
use fastrand::Rng;

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// With actions in the middle, rules in two parts, and some rules that are of no use.
fn grammar(random: &mut Rng) -> String {
    let mut text = String::new();
    for sign in ["'x'", "'y'", "Z"] {
        text +=
            &format!("{} {sign}\n", pick(random, &["%token", "%left", "%right", "%nonassoc", "%precedence"]));
    }
    text += pick(random, &["", "", "", "%no-default-prec\n"]);
    text += "%%\ns: a b;\na: 'x';\nb: Z;\n";
    for _ in 0..random.usize(3..9) {
        text += pick(random, &["s:", "s:", "a:", "a:", "b:", "c:"]);
        for _ in 0..random.usize(..5) {
            text += pick(random, &[" s", " s", " a", " b", " c", " 'x'", " 'y'", " Z", " {}", " error"]);
        }
        text += pick(random, &[";\n", ";\n", " {};\n", " %prec 'y';\n"]);
    }
    text + "c: c 'y';\n"
}

/// For each state of a `bison -v` report: where it shifts or goes to, and the rules that it reduces by.
fn states_in(report: &str) -> Vec<[BTreeSet<u64>; 2]> {
    let numbers_after = |state: &str, words: &str| -> BTreeSet<u64> {
        state
            .split(words)
            .skip(1)
            .map(|rest| rest.split_whitespace().next().unwrap().parse().unwrap())
            .collect()
    };
    let states = report
        .split("\nState ")
        .filter(|part| part.lines().next().is_some_and(|number| number.parse::<u64>().is_ok()));
    states.map(|state| [numbers_after(state, "go to state "), numbers_after(state, "using rule ")]).collect()
}

#[test]
#[ignore = "needs bison"]
fn states_rules_and_conflicts_are_bisons() {
    let (scratch, mut with_conflicts) = (Scratch::with(&[]), 0);
    for mut random in (0..300).map(Rng::with_seed) {
        let grammar = grammar(&mut random);
        scratch.write("g.y", &grammar);
        let ran = scratch.tool("bison -v -Dlr.default-reduction=accepting g.y");
        assert_eq!(ran.status, 0, "{grammar}{}", ran.err);
        let counts = crate::common::conflict_counts(&ran.err);
        assert_eq!(scratch.conflicts(), counts, "{grammar}");
        with_conflicts += usize::from(counts != [0, 0]);

        let table = scratch.llstep("table g.y --engine lalr --numbers bison --format json").json();
        for (number, [mut targets, rules]) in states_in(&scratch.read("g.output")).into_iter().enumerate() {
            let state = &table["states"][number];
            let codes =
                state["actions"].as_object().unwrap().values().flat_map(|cell| cell.as_array().unwrap());
            let codes: Vec<&str> = codes.map(|code| code.as_str().unwrap()).collect();
            let numbered =
                |letter| codes.iter().filter_map(move |code| code.strip_prefix(letter)?.parse().ok());
            let gotos = state["goto"].as_object().unwrap().values().map(|next| next.as_u64().unwrap());
            // Bison shifts the end of input into a state that only accepts.
            let only_accepts =
                |next: u64| table["states"][next as usize]["actions"] == serde_json::json!({"$": ["acc"]});
            let ours: BTreeSet<u64> = numbered('s').chain(gotos).collect();
            targets.retain(|&next| !(codes.contains(&"acc") && only_accepts(next) && !ours.contains(&next)));
            assert_eq!(ours, targets, "state {number} of\n{grammar}");
            // A lone reduction that `%nonassoc` has overruled is in the report, and not in the table.
            let ours: BTreeSet<u64> = numbered('r').collect();
            assert!(
                ours == rules || (ours.is_subset(&rules) && grammar.contains("%nonassoc")),
                "state {number} of\n{grammar}"
            );
        }
    }
    assert!(with_conflicts > 100);
}

fn pattern(random: &mut Rng, depth: usize) -> String {
    let atoms = [
        "a",
        "b",
        "c",
        "A",
        "\"ab\"",
        "[a-c]",
        "[^a\\n]",
        ".",
        "\\n",
        "{D}",
        "\\x62",
        "[[:upper:]]",
        "[a-c]{-}[b]",
        "\" \"",
        "(?i:b)",
    ];
    let mut text = String::new();
    for _ in 0..random.usize(1..3) {
        text += &match random.usize(..4) {
            0 if depth > 0 => format!("({}|{})", pattern(random, depth - 1), pattern(random, depth - 1)),
            _ => pick(random, &atoms).to_owned(),
        };
        text += pick(random, &["", "", "", "+", "{2}", "{1,2}", "b*", "c?"]);
    }
    text
}

fn scanner(random: &mut Rng) -> String {
    let mut text =
        format!("%option noyywrap stack{}\n%x OWN\n%s BOTH\nD a|cb\n", pick(random, &["", "", " caseless"]));
    text += "%{\nenum { T1 = 301, T2, T3 };\n#define ECHO\n#define GIVE(t) return t\nstatic int pass(int t) { return t; }\n%}\n%%\n";
    for _ in 0..random.usize(3..9) {
        text += pick(random, &["", "", "", "", "<OWN>", "<BOTH>", "<*>", "<INITIAL,OWN>"]);
        text += pick(random, &["", "", "", "", "", "^"]);
        text += &pattern(random, 2);
        text += pick(random, &["", "", "", "", "", "$", "/b", "/ab"]);
        text += pick(
            random,
            &[
                " return T1;",
                " { return (T2); }",
                " GIVE(T3);",
                " return pass(T2);",
                " ;",
                " return 'x';",
                " { BEGIN OWN; return T3; }",
                " BEGIN(BOTH);",
                " { BEGIN(INITIAL); return T1; }",
                " { yyless(1); return T2; }",
                " yy_push_state(OWN);",
            ],
        );
        text += "\n";
        if random.usize(..6) == 0 {
            text += &format!("{} |\n{} return T3;\n", pattern(random, 0), pattern(random, 0));
        }
    }
    text + "[bc] return yytext[0];\n%%\nint main(int count, char **files) {\n  while (*++files) {\n    yyrestart(fopen(*files, \"r\"));\n    BEGIN(INITIAL);\n    for (int t; (t = yylex());) printf(t > 300 ? \"T%d %d,\" : \"%c %d,\", t % 300, (int) yyleng);\n    puts(\"\");\n  }\n}\n"
}

#[test]
#[ignore = "needs flex and cc"]
fn tokens_are_those_of_compiled_flex() {
    let scratch = Scratch::with(&[(
        "g.y",
        "%token T1 T2 T3\n%%\nall: %empty | all any;\nany: T1 | T2 | T3 | 'b' | 'c' | 'B' | 'C' | 'x';",
    )]);
    let mut tokens = 0;
    for mut random in (0..100).map(Rng::with_seed) {
        let scanner = scanner(&mut random);
        scratch.write("s.l", &scanner);
        scratch.must("flex s.l");
        scratch.must("cc -w -o peer lex.yy.c");
        let inputs = [0, 1, 2].map(|number| {
            let text: String =
                (0..60).map(|_| pick(&mut random, &["a", "a", "b", "b", "c", "A", "B", " ", "\n"])).collect();
            scratch.write(&format!("in{number}"), text.clone() + "\n");
            text
        });
        let theirs = scratch.must(&format!("{} in0 in1 in2", scratch.path().join("peer").display()));
        for (number, theirs) in theirs.lines().enumerate() {
            let found =
                scratch.llstep(&format!("tokens g.y in{number} --scanner s.l --format json")).json_lines();
            let spell = |token: &serde_json::Value| {
                format!("{} {},", token["terminal"].as_str().unwrap(), token["text"].as_str().unwrap().len())
            };
            assert_eq!(
                found.iter().map(spell).collect::<String>(),
                theirs,
                "{scanner}\n{:?}",
                inputs[number]
            );
            tokens += found.len();
        }
    }
    assert!(tokens > 2000);
}

#[test]
#[ignore = "needs flex"]
fn rules_that_can_never_match_are_those_that_flex_reports() {
    let scratch = Scratch::with(&[("g.y", "%token T\n%%\nall: T;")]);
    let mut shadowed = 0;
    for mut random in (0..100).map(Rng::with_seed) {
        let rule =
            |_| format!("{}{} return T;\n", pick(&mut random, &["", "", "", "^"]), pattern(&mut random, 1));
        let scanner = format!("D a|cb\n%%\n{}", (0..7).map(rule).collect::<String>());
        scratch.write("s.l", &scanner);
        let (theirs, ours) =
            (scratch.tool("flex s.l").err, scratch.llstep("check g.y s.l --format json").json());
        let messages =
            ours["diagnostics"].as_array().unwrap().iter().map(|found| found["message"].as_str().unwrap());
        let losers: String =
            messages.filter_map(|message| Some(message.split_once("can never match")?.0)).collect();
        for line in 3..10 {
            let is_shadowed = theirs.contains(&format!("s.l:{line}: warning, rule cannot be matched"));
            assert_eq!(losers.contains(&format!("s.l:{line})")), is_shadowed, "line {line} of\n{scanner}");
            shadowed += usize::from(is_shadowed);
        }
    }
    assert!(shadowed > 30);
}
