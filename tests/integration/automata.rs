//! Pushdown and finite automata: how they are read, how they run, and those that llstep makes.

use std::collections::BTreeSet;

use crate::common::{Ran, Scratch, llstep, root, seeds};
use serde_json::{Value, json};

fn on(machine: &str, line: &str) -> Ran {
    Scratch::with(&[("m", machine)]).llstep(line)
}

#[track_caller]
fn holds(machine: &str, flags: &str, accepted: &[&str], rejected: &[&str]) {
    for (texts, status) in [(accepted, 0), (rejected, 1)] {
        for text in texts {
            let ran = on(machine, &format!("parse m -e '{text}' {flags}"));
            assert_eq!(ran.status, status, "{text:?} in\n{machine}\n{}{}", ran.out, ran.err);
        }
    }
}

fn joined(names: &Value) -> String {
    names.as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect()
}

#[test]
fn the_machine_for_brackets_has_the_stacks_of_the_lecture() {
    let steps = llstep(root(), "trace grammars/brackets.pda -e '(()())' --format json").json_lines();
    let configurations: Vec<String> = steps
        .iter()
        .map(|step| format!("{} {}", step["state"].as_str().unwrap(), joined(&step["stack"])))
        .collect();
    assert_eq!(configurations, ["S X", "S XI", "S XII", "S XI", "S XII", "S XI", "S X", "T X"]);
    assert_eq!((&steps[7]["action"], &steps[0]["not_taken"][0]["to"]), (&json!("accept"), &json!("T")));
    let rejected = llstep(root(), "parse grammars/brackets.pda -e '())(' --format json").json();
    assert_eq!(
        (&rejected["errors"][0]["column"], &rejected["errors"][0]["expected"]),
        (&json!(3), &json!(["(", "$"]))
    );
}

#[test]
fn each_way_to_write_a_pushdown_automaton_has_the_same_language() {
    for machine in [
        "δ(p, a, Z) = {(p, AZ)}\nδ(p, a, A) = {(p, AA)}\nδ(p, b, A) = {(q, ε)}\nδ(q, b, A) = {(q, ε)}\nδ(q, ε, Z) = {(f, Z)}\nF = {f}",
        "p, a, Z -> p, AZ\np, a, A -> p, AA\np, b, A -> q, λ\nq, b, A -> q, λ\nq, λ, Z -> q, λ",
        "M = ({q0, q1, q2}, {a, b}, {a, Z0}, δ, q0, Z0, {q2})\n1. δ(q0, a, Z0) = (q0, aZ0)\n2. δ(q0, a, a) = (q0, aa)  // more\n3. δ(q0, b, a) = (q1, e)\n4. δ(q1, b, a) = (q1, e)\n5. δ(q1, e, Z0) = (q2, Z0)",
        "Start state: s\nAccept states: f\n(s, ε, ε) → (p, $)\n(p, a, ε) → (p, x)\n(p, b, x) → (q, ε)\n(q, b, x) → (q, ε)\n(q, ε, $) → (f, ε)",
        "delta(p, Z, a) = (ZA, p)\ndelta(p, A, a) = (AA, p)\ndelta(p, A, b) = (eps, q)\ndelta(q, A, b) = (eps, q)\ndelta(q, Z, eps) = (eps, q)",
    ] {
        holds(machine, "", &["ab", "aaabbb"], &["", "aab", "abb", "abab"]);
        holds(&on(machine, "read m").out, "", &["aabb"], &["aab"]);
    }
}

#[test]
fn what_is_settled_is_told_and_can_be_overruled() {
    let machine = "δ(q, ε, S) = {(q, ab), (q, (S))}\nδ(q, a, a) = (q, ε)\nδ(q, b, b) = (q, ε)\nδ(q, (, () = (q, ε)\nδ(q, ), )) = (q, ε)";
    holds(machine, "", &["ab", "(ab)"], &["ba"]);
    holds(machine, "--top right", &["ba", ")ba("], &["ab"]);
    holds(machine, "--accept final", &[], &["ab"]);
    let told = on(machine, "check m").out;
    assert!(
        ["(state, input, stack) to (state, push)", "--top right", "empty stack", "starts with `S`"]
            .iter()
            .all(|part| told.contains(part)),
        "{told}"
    );
    holds(&format!("{machine}\nF = {{q}}"), "", &["a", "(("], &["b"]);
    holds(&format!("{machine}\nF = {{q}}"), "--accept empty", &["ab"], &["a"]);
}

#[test]
fn finite_automata_are_read_from_lines_and_tables() {
    for machine in [
        "δ(e, 0) = o\nδ(e, 1) = e\nδ(o, 0) = {e}\nδ(o, 1) = o\nF = {o}",
        "start: e\nfinal: f\ne, 0 -> o\ne, 1 -> e\no, 0 -> e\no, 1 -> o\no, ε -> f",
        "δ(e, 0) = \"o|1\"\nδ(e, 1) = e | dead\nδ(\"o|1\", 0) = e\nδ(\"o|1\", 1) = \"o|1\"\nF = {\"o|1\"}",
        "     0  1\n->e  o  e\n *o  e  o",
        "| δ | 0 | 1 |\n|---|---|---|\n| → e | {o} | e |\n| * o | e | o |",
    ] {
        holds(machine, "", &["0", "10100"], &["", "010", "2"]);
    }
}

fn jflap(kind: &str, body: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?><!--Made for a test.--><structure>&#13;\n<type>{kind}</type>{body}</structure>"
    )
}

/// An element of JFLAP 8's layout.
fn part(kind: &str, body: &str) -> String {
    format!("<structure type='{kind}'>{body}</structure>")
}

fn alphabet(kind: &str, symbols: &[&str]) -> String {
    part(kind, &symbols.iter().map(|symbol| format!("<symbol>{symbol}</symbol>")).collect::<String>())
}

#[test]
fn the_machines_of_jflap_8_run() {
    let state = |tag, id| format!("<{tag}><name>s{id}</name><id>{id}</id></{tag}>");
    let arrow =
        |tag, to, parts: &str| format!("<{tag}>{}{parts}{}</{tag}>", state("to", to), state("from", 1));
    let machine = |kind, rest: String| {
        let ends = part("final_states", &state("state", 0)) + &part("start_state", &state("state", 1));
        let whole =
            part(kind, &(ends + &part("state_set", &(state("state", 0) + &state("state", 1))) + &rest));
        part(
            "editor_panel",
            &part("transition_graph", &(whole + "<state_point><state>0</state></state_point>")),
        )
    };
    let arrows = arrow("fsa_trans", 1, "<input>ab</input>") + &arrow("fsa_trans", 0, "<input>a</input>");
    let finite = machine("fsa", part("transition_set", &arrows) + &alphabet("input_alph", &["a", "b"]));
    holds(&finite, "", &["a", "ababa"], &["", "ab", "aa"]);
    assert_eq!(on(&finite, "table m --format json").json()["states"], json!(["s0", "s1"]));

    let arrows = [
        arrow("transition", 1, "<input>do</input><pop/><push>X1X2</push>"),
        arrow("transition", 1, "<input>od</input><pop>X1X2</pop><push/>"),
        arrow("transition", 0, "<input/><pop>#</pop><push/>"),
    ];
    let parts = [
        part("transition_set", &arrows.concat()),
        alphabet("input_alph", &["do", "od"]),
        alphabet("stack_alph", &["#", "X1", "X2"]),
        part("BOS_symbol", "<value>#</value>"),
    ];
    let pushdown = machine("pda", parts.concat());
    holds(&pushdown, "", &["", "do do od od"], &["do", "od do"]);
    assert_eq!(on(&pushdown, "table m --format json").json()["moves"][0]["push"], json!(["X1", "X2"]));
}

#[test]
fn a_grammar_of_jflap_8_has_the_variables_and_the_start_that_it_lists() {
    let production = |left, right| format!("<production><rhs>{right}</rhs><lhs>{left}</lhs></production>");
    let productions =
        [production("(item)", "X"), production("(list)", "(item),(list)"), production("(list)", "")];
    let parts = [
        part("production_set", &productions.concat()),
        alphabet("terminal_alph", &["X", ","]),
        alphabet("variable_alph", &["(item)", "(list)"]),
        part("start_var", "<value>(list)</value>"),
    ];
    let grammar = part("grammar", &parts.concat());
    for text in [&grammar, &on(&grammar, "read m").out] {
        holds(text, "", &["", "X,X,"], &["X", "X,,"]);
    }
}

#[test]
fn a_lambda_in_a_jflap_file_is_the_empty_string_with_a_note() {
    let grammar = |empty: &str| {
        let production = |right| format!("<production><left>S</left><right>{right}</right></production>");
        jflap("grammar", &(production("λS") + &production(empty)))
    };
    for sign in ["λ", "ε"] {
        holds(&grammar(sign), "--engine earley", &["", "λλ"], &[]);
        holds(&grammar(sign), "--engine earley --epsilon none", &[sign], &[""]);
        assert!(on(&grammar(sign), "check m").out.contains("is read as the empty string"));
        assert!(!on(&grammar(sign), "check m --epsilon none").out.contains("empty string"));
    }
    holds(&grammar("!"), "--epsilon '!'", &["", "λ"], &["!"]);
    let machine = "<state id='0'><initial/></state><state id='1'><final/></state>\
        <transition><from>0</from><to>1</to><read>λ</read></transition>";
    holds(&jflap("fa", machine), "", &[""], &["λ"]);
}

#[test]
fn jflaps_files_run() {
    let states = "<state id='0' name='in'><x>1</x><initial/></state><state id='1'><final/></state>";
    let arrow = |to, parts: &str| format!("<transition><from>0</from><to>{to}</to>{parts}</transition>");
    let finite =
        format!("<automaton>{states}{}{}</automaton>", arrow(0, "<read>a&lt;</read>"), arrow(1, "<read/>"));
    holds(&jflap("fa", &finite), "", &["", "a<a<"], &["a", "a<a"]);
    let moves = [
        arrow(0, "<read>a</read><pop/><push>XY</push>"),
        arrow(0, "<read>b</read><pop>XY</pop><push/>"),
        arrow(1, "<read/><pop>Z</pop><push/>"),
    ];
    holds(&jflap("pda", &format!("{states}{}", moves.concat())), "", &["aabbab"], &["aab", "ba"]);
    let rules = "<production><left>S</left><right>aSb</right></production><production><left>S</left><right/></production>";
    holds(&jflap("grammar", rules), "", &["aabb", ""], &["aab"]);
    for (text, told) in [
        (jflap("turing", ""), "type `turing`"),
        (part("editor_panel", &part("turing", "")), "type `turing`"),
        ("<structure/>".into(), "does not say which type"),
        (jflap("fa", "<state id='0'>"), "not the XML"),
        (jflap("fa", &"<a>".repeat(100_000)), "nested more deeply"),
        (
            "<!DOCTYPE structure [<!ENTITY x SYSTEM \"m\">]><structure><type>&x;</type></structure>".into(),
            "not the XML",
        ),
    ] {
        let ran = on(&text, "check m");
        assert!(ran.status == 2 && ran.err.contains(told), "{}", ran.err);
    }
}

#[test]
fn check_names_clashes_and_states_out_of_reach() {
    let machine = "δ(p, a, Z) = (p, Z)\nδ(p, ε, Z) = (q, Z)\nδ(q, b, Y) = (r, Y)\nF = {q}";
    let report = on(machine, "check m --format json").json();
    assert_eq!(
        (&report["deterministic"], &report["unreachable"], &report["clashes"][0][1]["to"]),
        (&json!(false), &json!(["r"]), &json!("q"))
    );
    assert_eq!(on("δ(p, a) = q\nδ(p, b) = p\nF = {q}", "check m").status, 0);
    for command in [
        "sets m",
        "fix m",
        "why m first Z",
        "generate m",
        "compare m -e a",
        "parse m -e a --tree",
        "parse m -e a --engine lalr",
        "diagram m S",
    ] {
        let ran = on(machine, command);
        assert!(ran.status == 2 && ran.err.contains(" a grammar, and "), "{command}: {}", ran.err);
    }
    assert!(on(machine, "table m --format dot").out.contains("s0 -> s1 [label=\"ε, Z / Z\"]"));
}

/// The state, what is read and popped, the next state, and what is pushed.
type Move = (usize, &'static str, &'static str, usize, &'static str);

/// Whether it accepts, and how much it can read, with a stack of at most 12 symbols.
fn simulate(moves: &[Move], text: &str, is_done: impl Fn(usize, &str) -> bool) -> (bool, usize) {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(0, 0, "Z".to_owned())]);
    while let Some((state, at, stack)) = pending.pop() {
        if stack.len() <= 12 && seen.insert((state, at, stack.clone())) {
            let fitting = moves.iter().filter(|(from, read, pop, ..)| {
                *from == state && text[at..].starts_with(read) && stack.starts_with(pop)
            });
            pending.extend(fitting.map(|(_, read, pop, to, push)| {
                (*to, at + read.len(), format!("{push}{}", &stack[pop.len()..]))
            }));
        }
    }
    (
        seen.iter().any(|(state, at, stack)| *at == text.len() && is_done(*state, stack)),
        seen.iter().map(|(_, at, _)| *at).max().unwrap(),
    )
}

#[test]
fn runs_agree_with_a_naive_simulator() {
    let mut accepted = 0;
    for mut random in seeds(150) {
        let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
        let parts: Vec<_> = (0..8)
            .map(|_| {
                (
                    pick(&["", "a", "b", "a", "b"]),
                    pick(&["", "Z", "A", "A", "AZ"]),
                    pick(&["", "", "A", "Z", "AZ", "AA"]),
                )
            })
            .collect();
        let moves: Vec<Move> = parts
            .into_iter()
            .map(|(read, pop, push)| (random.usize(..3), read, pop, random.usize(..3), push))
            .collect();
        let spell = |text: &str| {
            if text.is_empty() {
                "ε".into()
            } else {
                text.chars().map(String::from).collect::<Vec<_>>().join(" ")
            }
        };
        let lines: String = moves
            .iter()
            .map(|(from, read, pop, to, push)| {
                format!("δ(q{from}, {}, {}) = (q{to}, {})\n", spell(read), spell(pop), spell(push))
            })
            .collect();
        let scratch = Scratch::with(&[(
            "m",
            &format!(
                "%order input-first\n%top left\nΣ = {{a, b}}\nstart = q0\nbottom = Z\nF = {{q2}}\n{lines}"
            ),
        )]);
        for way in ["final", "empty", "final"] {
            let text: String =
                (0..random.usize(..5)).map(|_| if random.bool() { 'a' } else { 'b' }).collect();
            let is_done = |state, stack: &str| if way == "final" { state == 2 } else { stack.is_empty() };
            let steps =
                scratch.llstep(&format!("trace m -e '{text}' --accept {way} --format json")).json_lines();
            let (mut state, mut read, mut stack) = ("q0".to_owned(), String::new(), "Z".to_owned());
            for own in steps.iter().map(|step| &step["move"]).filter(|own| !own.is_null()) {
                assert_eq!(own["from"], *state, "{lines}{text}");
                stack = joined(&own["push"]) + stack.strip_prefix(&joined(&own["pop"])).unwrap();
                (state, read) = (own["to"].as_str().unwrap().to_owned(), read + &joined(&own["read"]));
            }
            let is_accepted = steps[steps.len() - 1]["action"] == "accept";
            assert!(
                text.starts_with(&read) && (!is_accepted || is_done(state[1..].parse().unwrap(), &stack)),
                "{lines}{text}"
            );
            assert_eq!((is_accepted, read.len()), simulate(&moves, &text, is_done), "{way} {text}\n{lines}");
            accepted += usize::from(is_accepted);
        }
    }
    assert!(accepted > 20);
}

#[test]
fn the_machine_of_a_grammar_has_its_language() {
    let mut accepted = 0;
    for mut random in seeds(30) {
        let mut side = || {
            (0..random.usize(..4))
                .map(|_| ["S ", "A ", "\"(\" ", "\",\" ", "\"(\" "][random.usize(..5)])
                .collect::<String>()
        };
        let [a, b, c, d] = [(); 4].map(|()| Some(side()).filter(|own| !own.is_empty()).unwrap_or("ε".into()));
        let scratch = Scratch::with(&[(
            "g",
            &format!("%notation explicit\nS -> {a} | {b} | S \",\"\nA -> {c} | {d} | \"(\""),
        )]);
        scratch.llstep("automaton g -o m");
        for _ in 0..4 {
            let text: String =
                (0..random.usize(..5)).map(|_| if random.bool() { '(' } else { ',' }).collect();
            let [own, machine] = ["g --engine earley --recovery none", "m"]
                .map(|file| scratch.llstep(&format!("parse {file} -e '{text}'")).status);
            assert_eq!(own, machine, "{text}\n{}", scratch.read("m"));
            accepted += usize::from(own == 0);
        }
    }
    assert!(accepted > 15);
    for (grammar, sample) in [
        ("left-recursion.txt", "left-recursion.txt"),
        ("pl0.ebnf", "pl0.pl0"),
        ("json.ebnf", "json.json"),
        ("calculator.y", "calculator.txt"),
    ] {
        let machine = llstep(root(), &format!("automaton grammars/{grammar}")).out;
        let ran = on(&machine, &format!("parse m '{}'", root().join("samples").join(sample).display()));
        assert_eq!((ran.status, ran.err.as_str()), (0, ""), "{machine}\n{}", ran.out);
    }
}

#[test]
fn the_scanners_dfa_is_minimal() {
    let dfas = on("%token word /(a|b)*abb/\ns = word .", "automaton m --scanner-dfa --format json").json();
    // The textbook's four states, a start of its own for white space, and the state after that.
    let accepts: Vec<&Value> =
        dfas["dfas"][0]["states"].as_array().unwrap().iter().map(|state| &state["accepts"]).collect();
    assert_eq!((accepts.len(), accepts.iter().filter(|own| ***own == "word").count()), (6, 1));
    let large = on("%token word /[ab]*a[ab]{20}/\ns = word .", "automaton m --scanner-dfa");
    assert!(large.status == 2 && large.err.contains("limit of 8,000 states"), "{}", large.err);
    assert!(large.err.contains("the count 20 in /[ab]*a[ab]{20}/"), "{}", large.err);
    let keywords: Vec<String> =
        (10..100).map(|number| format!("\"k{}\"", number.to_string().repeat(50))).collect();
    let grammar = format!("%token year /[0-9]{{4}}/\ns = year | {} .", keywords.join(" | "));
    let refusal = on(&grammar, "automaton m --scanner-dfa").err;
    assert!(refusal.contains("keywords need") && !refusal.contains("count"), "{refusal}");
}

#[test]
fn a_long_class_of_the_scanners_dfa_is_cut_to_what_can_be_read() {
    let headings =
        |grammar| on(grammar, "automaton m --scanner-dfa --format csv").out.lines().next().map(String::from);
    assert_eq!(headings("s -> id").unwrap(), r"state,accepts,[\t-\r\x1a␣…],[0-9…],[A-Z_a-z…]");
    assert!(headings("%token mark /\\p{M}/\ns = mark .").unwrap().ends_with(r"[\u{300}-\u{36f}…]"));
}

#[test]
fn delta_is_known_in_the_greek_code_page_and_an_umlaut_stays_one() {
    let scratch = Scratch::with(&[]);
    scratch.write("m", b"\xe4(p, a) = q\n\xe4(q, \xe5) = p\nF = {q}\n");
    assert_eq!(scratch.llstep("parse m -e aa").status, 0);
    scratch.write("g", b"Pr\xe4fix -> a Pr\xe4fix | b\n");
    assert!(scratch.llstep("sets g").out.contains("Präfix"));
}
