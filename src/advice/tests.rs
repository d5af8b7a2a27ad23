use super::{Effect, advise};
use crate::language::Language;
use crate::notation::{Directives, Flag};
use crate::scanner::TokenizeMode;
use crate::source::Source;

/// The flags advised, and the line of the error that remains.
fn advised(grammar: &str, text: &str) -> (String, Option<u32>) {
    let language = Language::from_text(grammar);
    let Some(advice) = advise(
        &language,
        &Directives::default(),
        &language.input(Source::new("input", text), TokenizeMode::Scanner),
    ) else {
        return (String::new(), None);
    };
    let remains = if let Effect::FitsUpTo(position) = advice.effect { Some(position.line) } else { None };
    (advice.flags().iter().flat_map(Flag::words).collect::<Vec<_>>().join(" "), remains)
}

#[test]
fn the_flags_that_make_an_input_fit_are_found() {
    for (grammar, text, flags) in [
        ("S -> go id S | ε", "go up // a remark\ngo down", "--skip //.*"),
        ("S -> E S | ε\nE -> id | id / E", "a / b // half of it\nc", "--skip //.*"),
        ("S -> BEGIN id END", "begin x end", "--ignorecase"),
        ("s = 'put' 'intLit' .", "put 12", "--token intLit=[0-9]+"),
        ("S -> give amount", "give 12", "--token amount=[0-9]+"),
        ("S -> TK_IF id TK_THEN id", "if a then b", "--token TK_IF=if --token TK_THEN=then"),
        ("s = id 'LT' id .", "a < b", "--token LT=<"),
        ("S -> id comp id comp id", "a < b > c", "--token comp=<|>"),
        ("S -> num opsum num opsum num", "1 + 2 - 3", r"--token opsum=\+|-"),
        ("S -> TYPE_NUM NAME | TYPE_STR NAME", "str x", "--token TYPE_STR=str"),
        ("S -> id AB num BA S | ε", "a [ 1 ] b [ 2 ]", r"--token AB=\[ --token BA=\]"),
        ("S -> go id S | ε", "go up ** not far\nfrom here ** go down", r"--skip \*\*(?s:.*?)\*\*"),
        ("S -> go id S | ε", "go up #| not far\nfrom here |# go down", r"--skip #\|(?s:.*?)\|#"),
        (
            "S -> K1 id K2 id K3 S | ε",
            "si a alors b fin si c alors d fin si e alors f fin",
            "--token K1=si --token K2=alors --token K3=fin",
        ),
        ("s = { 'go' id CR } .", "go a\ngo b\n", r"--token CR=\n([ \t]*\n)*"),
        ("s = { 'go' '\\n' } .", "go\n\ngo\n", r"--token \n=\n([ \t]*\n)*"),
        ("%token A /[a-z]+/\n%token B /[a-c]+/\nS -> A B", "x abc", "--share A,B"),
    ] {
        assert_eq!(advised(grammar, text), (flags.to_owned(), None), "{grammar}");
    }
}

#[test]
fn an_error_of_the_input_gets_no_advice() {
    for (grammar, text) in [
        ("S -> turn left | turn right", "turn up"),
        ("S -> while id | print id", "whlie x"),
        ("S -> a S b | c", "a d b"),
        ("S -> int id = num ;", "int 5 = 5 ;"),
        ("S -> if ( id ) { id ; }", "if ( a ) { x }"),
        ("E -> E + id | id", "a + + b"),
        ("S -> DO id S | WHILE id S | ε", "DO a DO b DO c DO d DO e DO f WHLIE g"),
        ("S -> id = id ; S | ε", "a = b ;\n= not a statement ;\nc = d ;"),
        ("%token id /[a-z]+/\nS -> id", "a_1"),
    ] {
        assert_eq!(advised(grammar, text), (String::new(), None), "{grammar}");
    }
}

#[test]
fn advice_says_where_an_error_remains() {
    assert_eq!(advised("S -> go id S | ε", "# moves\ngo up\ngo go"), ("--skip #.*".to_owned(), Some(3)));
}

#[test]
fn inferred_tokens_do_not_hide_an_error_further_on() {
    let text = format!("{}a [ 1 b [ 2 ]", "a [ 1 ]\n".repeat(10));
    assert_eq!(
        advised("S -> id AB num BA S | ε", &text),
        (r"--token AB=\[ --token BA=\]".to_owned(), Some(11))
    );
}
