//! The ways in which people write a grammar, each by example.

use super::{reading, reads_as};
use crate::grammar::TerminalKind;

#[test]
fn operators_terminators_and_comments() {
    let expected = "S -> 'a' S | B; B -> 'b'";
    for text in [
        "S -> a S | B\nB -> b",
        "S --> a S | B // the start\nB → b",
        "S => a S |\n B\nB => b",
        "S ::= a S\nS ::= B\nB ::= b",
        "S := a S | B;\nB := b;",
        "S = a S | B. B = b.",
        "S : a S | B ;\n/* a\n comment */ B : b ;",
        "S -> a S | B ; B -> b",
        "S -> a S | B   B -> b",
        "1. S ⟶ a S ∣ B\n2. B ⟶ b",
        "R1: S -> a S\nR2: S -> B\nR3: B -> b",
        "1 S -> a S\n2   | B\n3 B -> b",
        "S -> a S | B  (1)\nB -> b  (2)",
        "• S → a S | B\n• B → b",
        "Ｓ\u{a0}－＞ ａ Ｓ ｜ Ｂ\nB -> b",
        "-- a title\nS -> a S | B  # it recurs\n(* only b *)\nB -> b",
        "```\nS -> a S | B\nB -> b\n```",
        "Homework 3: the parser's grammar\nTerminals: a, b\n\nS -> a S | B\nB -> b",
        "V = {S, B}\nT = {a, b}\nP = {\nS → a S | B,\nB → b\n}",
        "S -> aS / B\nB -> b",
        "S:\n  a S\n  B\nB:\n  b",
        "<S> ::=\n  | a <S>\n  | <B>\n<B> ::= b",
        "S -> a S | B\n\nNow the part for the letter\nB -> b",
    ] {
        reads_as(text, expected);
    }
}

#[test]
fn angle_brackets_around_a_sign_are_a_name_only_if_it_has_a_rule() {
    reads_as("<s> ::= a <+op>\n<+op> ::= b", "s -> 'a' +op; +op -> 'b'");
    reads_as("S -> a <-b> S | b", "S -> 'a' '<-' 'b' '>' S | 'b'");
}

#[test]
fn spellings_of_epsilon() {
    for epsilon in [
        "", "ε", "ϵ", "𝜀", "λ", "eps", "EPSILON", "lambda", "<empty>", "''", "\"\"", "%empty", "e", "#", "@",
        "^", "&", "~", "$", "!", "empty", "null",
    ] {
        reads_as(&format!("T -> S x\nS -> a S | {epsilon}\n"), "T -> S 'x'; S -> 'a' S | ε");
    }
    reads_as("S -> e S | e", "S -> 'e' S | 'e'");
    reads_as("S -> a S | e | ε", "S -> 'a' S | 'e' | ε");
    reads_as("%epsilon none\nS -> a S | e", "S -> 'a' S | 'e'");
    reads_as("%epsilon nil\nS -> a S | nil", "S -> 'a' S | ε");
    reads_as(
        "V -> L | true | false | null\nL -> [ V ]",
        "V -> L | 'true' | 'false' | 'null'; L -> '[' V ']'",
    );
    reads_as("T -> λ x . T | x", "T -> 'λ' 'x' '.' T | 'x'");
    reads_as("R -> = | # | <", "R -> '=' | '#' | '<'");
}

#[test]
fn unspaced_rules() {
    reads_as("E->TE'\nE'->+TE'|ε\nT->(E)|id", "E -> T E'; E' -> '+' T E' | ε; T -> '(' E ')' | %id");
    reads_as("S->aSb|ab", "S -> 'a' S 'b' | 'a' 'b'");
    reads_as("S→0S1|01", "S -> '0' S '1' | '0' '1'");
    reads_as("S->SS+|SS*|a", "S -> S S '+' | S S '*' | 'a'");
    reads_as("S->iEtSS’|a\nS′->eS|ε\nE->b", "S -> 'i' E 't' S S' | 'a'; S' -> 'e' S | ε; E -> 'b'");
    reads_as("E->E+T|E-T|T\nT->T*id|id", "E -> E '+' T | E '-' T | T; T -> T '*' %id | %id");
    reads_as("S->A1A2\nA1->a\nA2->ifA1", "S -> A1 A2; A1 -> 'a'; A2 -> 'if' A1");
    reads_as("S -> if E THEN S | PLUS\nE -> ab", "S -> 'if' E 'THEN' S | 'PLUS'; E -> 'ab'");
    reads_as("%split no\nS -> aSb", "S -> 'aSb'");
    reads_as("R -> R+R | R* | (R) | a", "R -> R '+' R | R '*' | '(' R ')' | 'a'");
}

#[test]
fn bare_brackets_are_judged_by_their_surroundings() {
    reads_as("B -> { L } | a [ L ]\nL -> B L | ε", "B -> '{' L '}' | 'a' '[' L ']'; L -> B L | ε");
    reads_as(
        "list -> item { , item }\nitem -> x [ = y ]",
        "list -> item { ',' item }; item -> 'x' [ '=' 'y' ]",
    );
    reads_as("<s> → if ( <s> ) <s> [else <s>] | x", "s -> 'if' '(' s ')' s [ 'else' s ] | 'x'");
    reads_as("sum -> n (+ n)* | n? m+", "sum -> 'n' { '+' 'n' } | [ 'n' ] ( 'm' )+");
    reads_as("op -> ( | ) | (*|/) x", "op -> '(' | ')' | ( '*' | '/' ) 'x'");
    reads_as("A = a { b } [ c ] .\nB = b .", "A -> 'a' { 'b' } [ 'c' ]; B -> 'b'");
    reads_as("%brackets literal\nS -> a { b | c }", "S -> 'a' '{' 'b' | 'c' '}'");
    reads_as("%brackets ebnf\nS -> { a }", "S -> { 'a' }");
    reads_as("E -> E + T | '(' E ')' | T\nT -> 'x'", "E -> E '+' T | '(' E ')' | T; T -> 'x'");
    reads_as("S -> 'if' ( S ) S | 'x'", "S -> 'if' '(' S ')' S | 'x'");
    reads_as(
        "C -> C || C | C && C | x <= y | v := x",
        "C -> C '||' C | C '&&' C | 'x' '<=' 'y' | 'v' ':=' 'x'",
    );
    reads_as("stmt -> id = x ;\n | y ;\nrest -> z ;", "stmt -> %id '=' 'x' ';' | 'y' ';'; rest -> 'z' ';'");
}

#[test]
fn names_and_quotes() {
    reads_as(
        "<if stmt> ::= if <a-b><if stmt> | <a-b> < x\n<a-b> ::= y",
        "if stmt -> 'if' a-b if stmt | a-b '<' 'x'; a-b -> 'y'",
    );
    reads_as(
        "top rule = sub rule, 'x', {sub rule}-;\nsub rule = 2 * \"y\";",
        "top rule -> sub rule 'x' ( sub rule )+; sub rule -> 'y' 'y'",
    );
    reads_as("表达式 → 项 加 表达式 | 项\n项 → 数", "表达式 -> 项 '加' 表达式 | 项; 项 -> '数'");
    reads_as("e\u{301}te\u{301} -> x été | y", "été -> 'x' été | 'y'");
    reads_as(
        r#"s = `a' “b” '"' "\"" '\t' """" "’" term'+'term . term = "x"."#,
        "s -> 'a' 'b' '\"' '\"' '\t' '\"' '’' term '+' term; term -> 'x'",
    );
    reads_as(r"s = '\' | '\n' ;", r"s -> '\' | '\n'");
    reads_as("str -> \" chars \"\nchars -> c chars | ε", "str -> '\"' chars '\"'; chars -> 'c' chars | ε");
    reads_as("s = 'a'..'c' | \"1\" | ... | \"4\" .", "s -> 'a' | 'b' | 'c' | '1' | '2' | '3' | '4'");
    reads_as("S -> E $\nE -> x", "S -> E; E -> 'x'");
    reads_as("start B\nA -> a\nB -> A", "A -> 'a'; B -> A");
    assert_eq!(reading("start B\nA -> a\nB -> A").grammar.start.index(), 1);
    let clashing = reading("s = \"s\" \"number\" number \"$\" .").grammar;
    assert_eq!(
        clashing.terminals().map(|terminal| clashing.name(terminal)).collect::<Vec<_>>(),
        ["\"s\"", "\"number\"", "number", "\"$\"", "$"]
    );
}

#[test]
fn yacc_files() {
    let text = r#"%{ int a = '%'; /* } */ %}
%union { int n; }
%token <n> NUM 258 "number" PLUS "+"
   IF
%type <n> e
%define api.pure full
%start s
%%
e : e[left] "+" NUM { if (x) { puts("}"); } } | IF ;
s: e ';' | error { yyerrok; yyclearin; } | %empty
%%
int main() { return '"; }"#;
    reads_as(text, "e -> e '+' %NUM | 'IF'; s -> e ';' | %error | ε");
    let grammar = reading(text).grammar;
    let marks = grammar[grammar.productions_of(grammar.start).nth(1).unwrap()].marks;
    assert!(marks.errok && marks.clearin);
}

#[test]
fn lexical_rules_become_tokens() {
    let pattern = |text: &str| match &reading(text).grammar.definition.terminals[0].kind {
        TerminalKind::Pattern { pattern, .. } => pattern.regex.clone(),
        other => format!("{other:?}"),
    };
    assert_eq!(pattern("s = word. word = lower {lower | '_'}. lower = 'a'..'z'."), "[a-z][a-z_]*");
    assert_eq!(pattern("s ::= num\nnum ::= [1-9] [0-9]* ('.' [0-9]+)?"), r"[1-9][0-9]*(\.[0-9]+)?");
    assert_eq!(pattern("s : STR ;\nSTR : '\"' [^\"]* '\"' ;"), "\"[[^\"]]*\"");
    let quoted = |class: &str| pattern(&format!("s : STR ;\nSTR : '\"' {class}* '\"' ;"));
    assert_eq!([quoted("~[a-z]"), quoted("~[^a-z]")], [quoted("[^a-z]"), quoted("[a-z]")]);
    assert_eq!(pattern("%token op\ns = op. op = '<' ['='] | '>'."), "<=?|>");
    reads_as("s = ident. ident = any letter followed by letters and digits.", "s -> %ident");
    reads_as("s = list. list = digit {',' digit}.", "s -> list; list -> %digit { ',' %digit }");
    reads_as("%rule n\ns = n. n = digit {digit}.", "s -> n; n -> %digit { %digit }");
    reads_as("number = digit {digit}.", "number -> %digit { %digit }");
    reads_as("s ::= [a-z] 'x'", "s -> ( %[a-z] | 'x' ) 'x'");
}

#[test]
fn conventions_of_books_and_specifications() {
    for epsilon in [r"\epsilon", r"\varepsilon", r"\lambda", "(empty)", "空"] {
        reads_as(&format!("S -> a S | {epsilon}"), "S -> 'a' S | ε");
    }
    for (text, expected) in [
        ("%token IDENT \"ident\" INT \"int\"\n%%\ns: \"int\" \"ident\";", "s -> 'int' %IDENT"),
        ("S ::= a S\n  ::= b", "S -> 'a' S | 'b'"),
        ("S\n ::= a T\nT\n ::= b", "S -> 'a' T; T -> 'b'"),
        ("s ::= 'a' t  -- a comment\nt ::= 'b'", "s -> 'a' t; t -> 'b'"),
        ("S -> a -- b | c", "S -> 'a' '--' 'b' | 'c'"),
        ("E->aE`\nE`->+aE`|ε", "E -> 'a' E'; E' -> '+' 'a' E' | ε"),
        ("Exp → id  (IdExp)\nExp → num (NumExp)", "Exp -> %id | %num"),
        ("Exp → f (Exp)\nExp → g (Exp)", "Exp -> 'f' '(' Exp ')' | 'g' '(' Exp ')'"),
        ("编译单元 Unit → Decl\n声明 Decl → a", "Unit -> Decl; Decl -> 'a'"),
        ("N = {S, A}\nΣ = {a, b}\nP: S → aA, A → b", "S -> 'a' A; A -> 'b'"),
        ("S -> a S | b\n\nNote: this grammar is LL(1).", "S -> 'a' S | 'b'"),
        (
            "Stmt:\n  a Op_opt\n  b\nOp: one of\n  += -=\n  |",
            "Stmt -> 'a' [ Op ] | 'b'; Op -> '+=' | '-=' | '|'",
        ),
        ("%%\n%start u;\ne[r]: e[a] '+' | 'n';\n%left '+';\nu[x]: e;", "e -> e '+' | 'n'; u -> e"),
        ("file: stmt* ENDMARKER\nstmt: 'a' LiteralString", "file -> { stmt }; stmt -> 'a' %LiteralString"),
        ("s = \"var\" ident .\nident = l { l } .\nl = /* a Unicode letter */ .", "s -> 'var' %ident"),
        ("s = \"a\" t .\nt = /* nothing */ .", "s -> 'a' t; t -> ε"),
        ("<s> ::= <n> \"+\" <n>\n<n> ::= \\d+", "s -> %n '+' %n"),
    ] {
        reads_as(text, expected);
    }
}
