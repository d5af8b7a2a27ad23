//! Standard course examples with their known answers, and traps that other tools have fallen into.

use crate::common::{Ran, Scratch, root, sorted};
use serde_json::{Value, json};

fn llstep(line: &str) -> Ran {
    crate::common::llstep(&root().join("tests/worked"), line)
}

/// Rules are separated by ` ; `.
fn trap(rules: &str) -> Scratch {
    Scratch::with(&[("g", &rules.replace(" ; ", "\n"))])
}

fn row<'a>(sets: &'a Value, name: &str) -> &'a Value {
    sets["nonterminals"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Each step in a few characters.
fn steps(arguments: &str) -> Vec<String> {
    let describe = |step: &Value| match text(&step["action"]) {
        "predict" if list(&step["rhs"]).is_empty() => format!("{}→ε", text(&step["top"])),
        "predict" => {
            format!("{}→{}", text(&step["top"]), list(&step["rhs"]).iter().map(text).collect::<String>())
        }
        "pop" => format!("pop {}", text(&step["top"])),
        "skip" => format!("skip {}", text(&step["lookahead"])),
        "error" if step["suppressed"] == true => "suppressed".into(),
        "match" | "shift" if step["lookahead"] == "error" => "take error".into(),
        other => other.into(),
    };
    llstep(&format!("trace {arguments} --format json")).json_lines().iter().map(describe).collect()
}

/// The steps that recovery made.
fn recovery(arguments: &str) -> String {
    let is_ordinary =
        |step: &String| step.contains('→') || ["match", "shift", "reduce"].contains(&step.as_str());
    steps(arguments).into_iter().filter(|step| !is_ordinary(step)).collect::<Vec<_>>().join(", ")
}

/// The column and the expected terminals of each error.
fn errors(ran: &Ran) -> Vec<(u64, String)> {
    list(&ran.json()["errors"])
        .iter()
        .map(|error| (error["column"].as_u64().unwrap(), sorted(&error["expected"])))
        .collect()
}

fn codes(check: &Value) -> Vec<&str> {
    list(&check["diagnostics"])
        .iter()
        .filter(|found| found["severity"] == "error")
        .map(|found| text(&found["code"]))
        .collect()
}

#[test]
fn expr_sets_and_table() {
    let sets = llstep("sets expr.txt --format json").json();
    let both = |name| (sorted(&row(&sets, name)["first"]), sorted(&row(&sets, name)["follow"]));
    let expected = [("( id", "$ )"), ("+", "$ )"), ("( id", "$ ) +"), ("*", "$ ) +"), ("( id", "$ ) * +")];
    assert_eq!(
        ["E", "E'", "T", "T'", "F"].map(both),
        expected.map(|(first, follow)| (first.into(), follow.into()))
    );
    assert_eq!(list(&llstep("table expr.txt --format json").json()["cells"]).len(), 13);
}

#[test]
fn expr_trace() {
    let expected = "E→TE' T→FT' F→id match T'→ε E'→+TE' match T→FT' F→id match T'→*FT' match F→id match T'→ε E'→ε accept";
    assert_eq!(steps("expr.txt -e id+id*id").join(" "), expected);
    assert_eq!(steps("expr.txt -e 'a + b * c'").join(" "), expected);
}

#[test]
fn ab_trace() {
    assert_eq!(steps("ab.txt -e aabb").join(" "), "S→aB match B→aBb match B→b match match accept");
}

#[test]
fn statements() {
    assert_eq!(llstep("parse statements.txt -e 'x = 2 * (y + 1) print x'").status, 0);
    assert_eq!(
        sorted(&row(&llstep("sets statements.txt --format json").json(), "Expr")["follow"]),
        "$ ) id print"
    );
}

#[test]
fn numbered_rules() {
    let sets = llstep("sets numbered.ebnf --format json").json();
    assert_eq!(sorted(&row(&sets, "S")["first"]), "e f g h");
    assert_eq!(
        ["S", "A", "B", "C", "D"].map(|name| sorted(&row(&sets, name)["follow"])),
        ["$", "h", "$", "f", "f g"]
    );
    let nullable = list(&sets["nonterminals"]).iter().filter(|row| row["nullable"] == true);
    assert_eq!(nullable.map(|row| text(&row["name"])).collect::<Vec<_>>(), ["A"]);
}

#[test]
fn angle_brackets_and_call_order() {
    let ran = llstep("trace angle.bnf -e '(sum + 47) / total' --calls");
    let entered: Vec<&str> = ran.out.lines().filter_map(|line| line.trim().strip_prefix("Enter ")).collect();
    assert_eq!(
        (ran.status, entered.join(" ")),
        (0, "expr term factor expr term factor term factor factor".into())
    );
    assert_eq!(ran.out.matches("Exit ").count(), entered.len());
}

#[test]
fn dangling_else() {
    let check = llstep("check dangling-else.ebnf --format json").json();
    let [conflict] = list(&check["conflicts"]) else { panic!("{check}") };
    assert_eq!(
        (text(&conflict["terminal"]), text(&conflict["kind"]), codes(&check).len()),
        ("else", "first/follow", 0)
    );
    let parsed = llstep("parse dangling-else.ebnf -e 'if (a) if (b) x; else y;' --tree --format json").json();
    let outer = list(&parsed["tree"][0]["children"]);
    assert_eq!(
        (&parsed["accepted"], outer.len(), &outer[4]["children"][5]["symbol"]),
        (&json!(true), 5, &json!("else"))
    );
    // No choice in the conflict would have helped this input.
    assert!(llstep("parse dangling-else.ebnf -e 'if (a) else'").err.contains("is not in the language"));
    let longer = Scratch::with(&[("g", "S -> a | a b")]).llstep("parse g -e 'a b'");
    assert!(longer.err.contains("the input is in the language. At step 1 "), "{}", longer.err);
}

#[test]
fn panic_mode() {
    assert_eq!(errors(&llstep("parse greek.ebnf -e '(27-*)' --format json")), [(5, "( αριθμός".into())]);
    assert_eq!(recovery("greek.ebnf -e '(27-*)'"), "error, skip *, pop όρος, reject");
    let table = llstep("table greek.ebnf --recovery panic --format json").json();
    let pops = |name| {
        let cells =
            list(&table["empty"]).iter().filter(|cell| cell["nonterminal"] == name && cell["panic"] == "pop");
        sorted(&cells.map(|cell| cell["terminal"].clone()).collect())
    };
    assert_eq!(
        ["έκφραση", "όρος", "παράγοντας", "υπ_όροι", "υπ_παραγ"].map(pops),
        ["$ )", "$ ) + -", "$ ) * + - /", "", ""]
    );
}

#[test]
fn anchors() {
    let arguments = "anchors.ebnf -e 'a b x e' --recovery anchor";
    assert_eq!(steps(arguments)[4..].join(", "), "error, skip x, pop c, suppressed, pop d, match, reject");
    assert_eq!(sorted(&llstep(&format!("trace {arguments} --format json")).json_lines()[4]["sync"]), "$ d e");
}

#[test]
fn safe_points() {
    let arguments = "sync.ebnf -e 'if a>b then max = a;' --recovery sync";
    assert_eq!(
        errors(&llstep(&format!("parse {arguments} --format json"))),
        [(4, "(".into()), (8, ")".into())]
    );
    assert_eq!(recovery(arguments), "error, pop (, error, pop ), suppressed, skip THEN, reject");
}

#[test]
fn error_productions() {
    assert_eq!(recovery("error-factor.ebnf -e 27-*8"), "error, take error, reject");
    let ran = llstep("parse error-statement.ebnf -e 'a = = 1; b = 2; c 3; d = 4;' --tree --format json");
    assert_eq!(errors(&ran), [(5, "number".into()), (19, "=".into())]);
    let parsed = ran.json();
    let whole = list(&parsed["tree"][0]["children"]).iter().filter(|statement| {
        statement["children"][2]["text"].is_string() && statement["children"][1]["text"] == "="
    });
    assert_eq!(
        whole
            .filter(|own| own["children"][2]["mark"].is_null())
            .map(|own| text(&own["children"][0]["text"]))
            .collect::<Vec<_>>(),
        ["b", "d"]
    );
    assert_eq!(errors(&llstep("parse error-statement.ebnf -e '{ { a' --format json")).len(), 1);
}

fn rules_of(grammar: &str) -> Vec<&str> {
    grammar.lines().filter(|line| !line.is_empty() && !line.starts_with(['#', '%'])).collect()
}

#[test]
fn fixing_left_recursion_gives_the_textbooks_grammar() {
    let expected = std::fs::read_to_string(root().join("tests/worked/expr.txt"))
        .unwrap()
        .replace("id | ( E )", "( E ) | id");
    assert_eq!(rules_of(&llstep("fix lr-expr.txt").out), rules_of(&expected));
}

#[test]
fn fixing_indirect_recursion_and_a_hidden_prefix() {
    assert_eq!(llstep("fix indirect.ebnf").status, 0);
    for (sentence, status) in
        [("b", 0), ("f a", 0), ("b d c a d a", 0), ("f a d a", 0), ("f", 1), ("b d", 1), ("f a d", 1)]
    {
        assert_eq!(
            llstep(&format!("parse indirect.ebnf --fix -e '{sentence}'")).status,
            status,
            "{sentence}"
        );
    }
    let fixed = llstep("fix inline.ebnf");
    assert!(fixed.status == 0 && fixed.out.contains("substituted Location"));
    assert_eq!(rules_of(&fixed.out)[0], "Statement  -> ident Statement'");
}

#[test]
fn an_ambiguous_grammar_is_shown_with_two_trees() {
    let report = llstep("check ambiguous.ebnf").out;
    assert!(
        report.contains("1 - 1 + 1 has two trees") && report.contains("`llstep fix` does that"),
        "{report}"
    );
    assert_eq!(report.matches('┼').count(), 4);
}

#[test]
fn the_slr_table_has_the_textbooks_numbering() {
    let table = llstep("table lr-expr.txt --engine slr --format json").json();
    let states = list(&table["states"]);
    assert_eq!(states.len(), 12);
    assert_eq!(states[0], json!({"actions": {"id": ["s5"], "(": ["s4"]}, "goto": {"E": 1, "T": 2, "F": 3}}));
    assert_eq!(states[1]["actions"]["$"], json!(["acc"]));
    assert_eq!(states[2]["actions"], json!({"*": ["s7"], "+": ["r2"], ")": ["r2"], "$": ["r2"]}));
    assert_eq!(states[8]["actions"], json!({"+": ["s6"], ")": ["s11"]}));
}

#[test]
fn the_lr_classes_are_told_apart() {
    let classes = |rules| trap(rules).llstep("check g --format json").json()["classes"].clone();
    assert_eq!(
        classes("S -> L = R | R ; L -> * R | id ; R -> L"),
        json!({"ll1": false, "slr": false, "lalr": true, "lr1": true, "lr0": false, "ll_k": null, "strong_ll_k": null})
    );
    let only_canonical = classes("S -> a A d | b B d | a B f | b A f ; A -> c ; B -> c");
    assert_eq!(
        only_canonical,
        json!({"ll1": false, "slr": false, "lalr": false, "lr1": true, "lr0": false, "ll_k": 3, "strong_ll_k": 3})
    );
    let states = |engine| {
        list(
            &trap("S -> C C ; C -> c C | d")
                .llstep(&format!("table g --engine {engine} --format json"))
                .json()["states"],
        )
        .len()
    };
    assert_eq!((states("lalr"), states("lr1")), (7, 10));
}

#[test]
fn yacc_recovery_bottom_up() {
    assert_eq!(recovery("calc.y -e 27-*8 --engine lalr"), "error, take error, reject");
    assert_eq!(
        errors(&llstep("parse calc.y -e '(27-5*8' --engine lalr --format json")),
        [(8, ") * + - /".into())]
    );
    let looping = llstep("parse calc-errok.y -e '27 8' --engine lalr");
    assert!(
        looping.status == 1 && looping.out.contains("loop for ever") && looping.out.contains("yyerrok"),
        "{looping:?}"
    );
}

#[test]
fn traps_in_sets() {
    let sets = |rules| trap(rules).llstep("sets g --format json").json();
    let optional = sets("Cfg -> Opt Tag end ; Opt -> flag | ε ; Tag -> word");
    assert_eq!(
        (sorted(&row(&optional, "Cfg")["first"]), &row(&optional, "Cfg")["nullable"]),
        ("flag word".into(), &json!(false))
    );
    assert_eq!(sorted(&row(&sets("Doc -> Run stop ; Run -> Run tick | ε"), "Run")["first"]), "tick");
    let ring = sets("Top -> Ping end ; Ping -> p Pong | ε ; Pong -> q Relay | ε ; Relay -> r Ping | ε");
    assert_eq!(["Ping", "Pong", "Relay"].map(|name| sorted(&row(&ring, name)["follow"])), ["end"; 3]);
    assert_eq!(
        sorted(&row(&sets("Rec -> Gap k Gap v | Hole v ; Gap -> ε ; Hole -> ε"), "Gap")["follow"]),
        "k v"
    );
}

#[test]
fn traps_in_tables() {
    let check = trap("Doc -> Run stop ; Run -> Run tick | ε").llstep("check g --format json").json();
    let [conflict] = list(&check["conflicts"]) else { panic!("{check}") };
    assert_eq!((text(&conflict["nonterminal"]), text(&conflict["terminal"])), ("Run", "tick"));
    let table =
        trap("Msg -> Head Body ; Head -> h | ε ; Body -> b | ε").llstep("table g --format json").json();
    let cells = list(&table["cells"]).iter().filter(|cell| cell["nonterminal"] == "Msg");
    assert_eq!(sorted(&cells.map(|cell| cell["terminal"].clone()).collect()), "$ b h");
}

#[test]
fn traps_in_faults() {
    let indirect = trap("Tree -> Pair | leaf ; Pair -> Node Tree ; Node -> Tree dot");
    for (line, status) in [("check g", 1), ("parse g -e leaf", 2), ("trace g -e leaf", 2)] {
        let ran = indirect.llstep(line);
        assert!(ran.status == status && (ran.out + &ran.err).contains("Tree → Pair → Node → Tree"), "{line}");
    }
    let barren =
        trap("Job -> run Loop | halt ; Loop -> Loop x | Loop y").llstep("check g --format json").json();
    assert!(
        barren["ok"] == false
            && list(&barren["conflicts"]).is_empty()
            && codes(&barren).contains(&"unproductive")
    );
    assert!(
        codes(&trap("A -> a b | B ; B -> b b | A").llstep("check g --format json").json()).contains(&"cycle")
    );
    assert!(trap("S -> N S x | y ; N -> n | ε").llstep("check g").out.contains("hidden left recursion"));
}

#[test]
fn traps_in_fixing() {
    let layered = trap("Q -> Q and Q | not Q | atom").llstep("fix g");
    assert!(layered.status == 0 && layered.out.contains("prefix `not`, as is usual"), "{layered:?}");
    let ambiguous = trap("Q -> if Q | if Q else Q | atom").llstep("fix g");
    assert!(
        ambiguous.status == 1 && ambiguous.out.contains("# Remains: first/follow conflict in Q' on `else`"),
        "{ambiguous:?}"
    );
    let sound = trap("Rec -> Gap k Gap v | Hole v ; Gap -> ε ; Hole -> ε").llstep("fix g");
    assert_eq!(
        (sound.status, sound.out.as_str()),
        (0, "%notation explicit\n\nRec  -> Gap k Gap v | Hole v\nGap  -> ε\nHole -> ε\n")
    );
    let bars = trap("Sum -> Sum '|' n | ε");
    bars.write("fixed", bars.llstep("fix g").out);
    assert_eq!(
        ["parse fixed -e '| n | n'", "parse fixed -e 'n'"].map(|line| bars.llstep(line).status),
        [0, 1]
    );
}

#[test]
fn traps_in_expected_sets() {
    let nested = trap("File -> open Rows close ; Rows -> row Rows | ε")
        .llstep("parse g -e 'open open row close' --format json");
    assert_eq!(errors(&nested), [(6, "close row".into())]);
    assert_eq!(errors(&llstep("parse expr.txt -e 'id )' --format json")), [(4, "$ * +".into())]);
}

#[test]
fn why_gives_the_shortest_chain() {
    let chain = llstep(r#"why expr.txt follow "T'" ')' --format json"#).json();
    assert_eq!(
        chain["reasons"],
        json!(["T' ends T → F T'", "T can end E → T E', as E' can derive ε", ") follows E in F → ( E )"])
    );
    assert_eq!(llstep("why expr.txt cell E + --format json").json()["holds"], false);
}
