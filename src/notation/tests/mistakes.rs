//! What is reported about a file that is wrong, doubtful or another tool's.

use super::reads_as;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::language::Language;
use crate::notation::{Directives, read};
use crate::source::Source;

fn reported(text: &str) -> Vec<(Severity, Code, String)> {
    let source = Source::new("grammar", text);
    let all: Vec<Diagnostic> = Language::load(source.clone(), &Directives::default())
        .map_or_else(|bad| bad.problems, |good| good.report.notes);
    let place = |problem: &Diagnostic| {
        problem.span().map_or(String::new(), |span| source.position(span.start as usize).to_string())
    };
    all.iter()
        .filter(|problem| problem.severity != Severity::Note)
        .map(|problem| (problem.severity, problem.code, place(problem)))
        .collect()
}

#[test]
fn mistakes_are_reported_together_each_at_its_place() {
    let errors = |places: &[&str], code| {
        places.iter().map(|place| (Severity::Error, code, place.to_string())).collect::<Vec<_>>()
    };
    let typos = "a = ( 'x' .\nb = 'y' ] .\nc = 'z .\nd = 'a'.. .";
    let places: Vec<_> = reported(typos).into_iter().map(|(severity, _, place)| (severity, place)).collect();
    assert_eq!(places, ["1:5", "2:9", "3:5", "4:8"].map(|place| (Severity::Warning, place.to_owned())));
    assert_eq!(reported("S -> a B\nB = b c"), []);
    reads_as("S -> a B\nB = b c", "S -> 'a' B; B -> 'b' 'c'");
    assert_eq!(reported("%tokn x /x/\n%start T\nS -> x"), errors(&["1:1"], Code::Notation));
    assert_eq!(reported("%start T\nS -> x"), errors(&["1:8"], Code::Notation));
    assert_eq!(reported("%token a /x(/\n%skip /y*/\nS -> a"), errors(&["1:12", "2:7"], Code::Pattern));
    assert_eq!(reported("a B -> a b"), errors(&["1:1"], Code::Notation));
    assert_eq!(
        reported(&format!("s = {}'x'{} .", "(".repeat(101), ")".repeat(101))),
        errors(&["1:105"], Code::Limit)
    );
    assert_eq!(reported("%token a /(x{999}){9999}/\nS -> a"), errors(&["1:10"], Code::Limit));
}

#[test]
fn names_that_nearly_spell_a_rule_are_doubted() {
    for (text, place) in [
        ("s -> low\nLow -> x", "1:6"),
        ("s -> a_b\na-b -> x", "1:6"),
        ("s -> statment\nstatement -> x", "1:6"),
        ("<s> ::= <t>", "1:9"),
        ("S -> a B", "1:8"),
    ] {
        assert_eq!(reported(text), [(Severity::Warning, Code::NearMiss, place.into())], "{text}");
    }
    for text in ["A -> a A | ε", "If -> if x", "name -> NAME", "<s> ::= <identifier>"] {
        assert_eq!(reported(text), [], "{text}");
    }
}

#[test]
fn other_tools_formats_are_named() {
    for (text, name) in [
        ("%x NOTE\n%%\n[0-9]+ return NUM;", "lex scanner"),
        ("e : e '+' INT ;\nWS : [ \\t]+ -> skip ;", "ANTLR"),
        ("Sum <- Product ('+' Product)*\nProduct <- [0-9]+ / '(' Sum ')'", "PEG"),
        ("sum = { number ~ \"+\" ~ number }", "PEG"),
        ("date = 4DIGIT \"-\" month\nmonth = \"jan\" / \"feb\"", "ABNF"),
        ("word = 1*ALPHA\nALPHA = %x41-5A", "ABNF"),
        ("non terminal list;\nlist ::= expr:e {: print(e); :} SEMI ;", "CUP"),
        ("%token <int> K\n%%\ntop: v = K { v }", "Menhir"),
        ("grammar;\npub Sum: i32 = { <a:Sum> \"+\" <b:Num> => a + b };", "LALRPOP"),
        ("start: WORD\n%import common.WORD", "Lark"),
    ] {
        let problems = read(text, &Directives::default()).err().unwrap_or_else(|| panic!("{text}"));
        assert!(
            problems[0].code == Code::Foreign && problems[0].message.contains(name),
            "{text}\n{problems:?}"
        );
    }
}
