mod silence;

use super::{Directives, read, write};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::{Alternative, Bracket, Definition, Grammar, Item, ProductionId, TerminalKind};
use crate::language::Language;
use crate::source::{Decoding, Source, decode};
use crate::testing::{Features, random_language, seeds};

/// How one notation spells things.
struct Style {
    rule: fn(usize, &str, &str) -> String,
    name: fn(&str) -> String,
    literal: fn(&str) -> String,
    between: &'static str,
    epsilon: &'static str,
    postfix: bool,
}

/// Literals are in single quotes and classes start with `%`, so that nothing is left to interpret.
const PLAIN: Style = Style {
    rule: |_, name, body| format!("{name} -> {body}; "),
    name: str::to_owned,
    literal: |text| format!("'{text}'"),
    between: " ",
    epsilon: "ε",
    postfix: false,
};

impl Style {
    fn choice(&self, definition: &Definition, alternatives: &[Alternative]) -> String {
        let item = |item: &Item| match item {
            Item::Rule(rule) => (self.name)(&definition.rules[rule.index()].name),
            Item::Terminal(terminal) => {
                let terminal = &definition.terminals[terminal.index()];
                terminal.literal().map_or(format!("%{}", terminal.name), self.literal)
            }
            Item::Bracket(bracket, inner, _) => {
                let (open, close) = match (bracket, self.postfix) {
                    (Bracket::Group, _) => ("(", ")"),
                    (Bracket::Plus, _) => ("(", ")+"),
                    (Bracket::Option, false) => ("[", "]"),
                    (Bracket::Star, false) => ("{", "}"),
                    (Bracket::Option, true) => ("(", ")?"),
                    (Bracket::Star, true) => ("(", ")*"),
                };
                format!("{open} {} {close}", self.choice(definition, inner))
            }
        };
        let sequence = |own: &Alternative| match own.items.len() {
            0 => self.epsilon.to_owned(),
            _ => own.items.iter().map(item).collect::<Vec<_>>().join(self.between),
        };
        alternatives.iter().map(sequence).collect::<Vec<_>>().join(" | ")
    }

    fn print(&self, definition: &Definition) -> String {
        let rules = definition.rules.iter().enumerate();
        rules
            .map(|(index, rule)| {
                (self.rule)(index + 1, &(self.name)(&rule.name), &self.choice(definition, &rule.alternatives))
            })
            .collect()
    }
}

fn reading(text: &str) -> super::Reading {
    read(text, &Directives::default()).unwrap_or_else(|problems| panic!("{text}\n{problems:#?}"))
}

#[track_caller]
pub(super) fn reads_as(text: &str, expected: &str) {
    assert_eq!(PLAIN.print(&reading(text).grammar.definition).trim_end_matches("; "), expected, "\n{text}");
}

#[test]
fn a_random_grammar_reads_back_the_same_from_each_notation() {
    let quoted = |text: &str| format!("\"{text}\"");
    let bnf = [
        Style {
            rule: |_, name, body| format!("{name} → {body}\n"),
            literal: |text| format!("t{text}"),
            ..PLAIN
        },
        Style {
            rule: |n, name, body| format!("({n}) {name} --> {}\n", body.replace(" | ", "\n   | ")),
            epsilon: "epsilon",
            literal: |text| format!("t{text}"),
            ..PLAIN
        },
        Style {
            rule: |_, name, body| format!("{name} ::= {body}\r\n"),
            name: |name| format!("<{name}>"),
            epsilon: "<empty>",
            literal: quoted,
            ..PLAIN
        },
        Style {
            rule: |n, name, body| {
                format!("{}{name}\n  : {body} {{ $$ = '}}'; }}\n  ;\n", if n == 1 { "%%\n" } else { "" })
            },
            epsilon: "/* none */",
            ..PLAIN
        },
    ];
    let ebnf = [
        Style {
            rule: |_, name, body| format!("{name} = {body}. (* a comment *)\n"),
            literal: quoted,
            epsilon: "",
            ..PLAIN
        },
        Style { rule: |_, name, body| format!("{name} = {body};\n"), between: ", ", epsilon: "", ..PLAIN },
        Style {
            rule: |n, name, body| format!("[{n}] {name}\n  ::= {body}\n"),
            postfix: true,
            epsilon: "''",
            ..PLAIN
        },
        Style {
            rule: |_, name, body| format!("{name}: {body}  # a comment\n"),
            postfix: true,
            epsilon: "λ",
            literal: |text| format!("‘{text}’"),
            ..PLAIN
        },
    ];
    let mut misread = Vec::new();
    for (index, mut random) in seeds(300).enumerate() {
        let language =
            random_language(&mut random, Features { brackets: index % 2 == 0, error_productions: false });
        let (definition, has_brackets) =
            (&language.grammar.definition, language.source.text().contains(['(', '[', '{']));
        let productions = |grammar: &Grammar| {
            let spell = |id: ProductionId| {
                grammar[id]
                    .rhs
                    .iter()
                    .map(|&own| grammar.name(own).trim_start_matches('t').to_owned())
                    .collect()
            };
            grammar.productions().map(spell).collect::<Vec<Vec<_>>>()
        };
        // With no terminal to show it, nothing tells whether brackets are EBNF.
        let styles = bnf
            .iter()
            .filter(|_| !has_brackets)
            .chain(ebnf.iter().filter(|_| !definition.terminals.is_empty()));
        // Of two empty alternatives, the first is taken for a `|` that is only layout.
        let has_twins = |text: &String| {
            text.contains("=  | ") && (text.contains("|  |") || text.contains("| .") || text.contains("| ;"))
        };
        for text in styles
            .map(|style| format!("%start S\n{}", style.print(definition)))
            .filter(|text| !has_twins(text))
            .chain([write(&language.grammar), super::write_explicitly(&language.grammar)])
        {
            let text = if text.contains("( ") && !text.contains("%brackets") {
                format!("%brackets ebnf\n{text}")
            } else {
                text
            };
            let super::Reading { grammar, account } = reading(&text);
            // `A -> A | B | B` is how logic's "or" is written too.
            let doubts_a_bar =
                account.notes.iter().any(|note| note.is_doubt() && note.message.ends_with("`|`"));
            if productions(&grammar) != productions(&language.grammar) && !doubts_a_bar {
                misread.push(text);
            }
        }
    }
    assert!(misread.is_empty(), "{}", misread.join("====\n"));
}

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
        clashing.terminals().map(|own| clashing.name(own)).collect::<Vec<_>>(),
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
    assert_eq!(pattern("%token op\ns = op. op = '<' ['='] | '>'."), "<=?|>");
    reads_as("s = ident. ident = any letter followed by letters and digits.", "s -> %ident");
    reads_as("s = list. list = digit {',' digit}.", "s -> list; list -> %digit { ',' %digit }");
    reads_as("%rule n\ns = n. n = digit {digit}.", "s -> n; n -> %digit { %digit }");
    reads_as("number = digit {digit}.", "number -> %digit { %digit }");
    reads_as("s ::= [a-z] 'x'", "s -> ( %[a-z] | 'x' ) 'x'");
}

fn told(text: &str) -> Vec<(Severity, Code, String)> {
    let source = Source::new("grammar", text);
    let all: Vec<Diagnostic> = Language::load(source.clone(), &Directives::default())
        .map_or_else(|bad| bad.problems, |good| good.account.notes);
    let place = |own: &Diagnostic| {
        own.span().map_or(String::new(), |span| source.position(span.start as usize).to_string())
    };
    all.iter()
        .filter(|own| own.severity != Severity::Note)
        .map(|own| (own.severity, own.code, place(own)))
        .collect()
}

#[test]
fn mistakes_are_told_together_each_at_its_place() {
    let errors = |places: &[&str], code| {
        places.iter().map(|place| (Severity::Error, code, place.to_string())).collect::<Vec<_>>()
    };
    assert_eq!(
        told("a = ( 'x' .\nb = 'y' ] .\nc = 'z .\nd = 'a'.. ."),
        errors(&["1:5", "2:9", "3:5", "4:8"], Code::Notation)
    );
    assert_eq!(told("S -> a B\nB = b c"), []);
    reads_as("S -> a B\nB = b c", "S -> 'a' B; B -> 'b' 'c'");
    assert_eq!(told("%tokn x /x/\n%start T\nS -> x"), errors(&["1:1"], Code::Notation));
    assert_eq!(told("%start T\nS -> x"), errors(&["1:8"], Code::Notation));
    assert_eq!(told("%token a /x(/\n%skip /y*/\nS -> a"), errors(&["1:12", "2:7"], Code::Pattern));
    assert_eq!(told("a B -> a b"), errors(&["1:1"], Code::Notation));
    assert_eq!(
        told(&format!("s = {}'x'{} .", "(".repeat(101), ")".repeat(101))),
        errors(&["1:105"], Code::Limit)
    );
    assert_eq!(told("%token a /(x{999}){9999}/\nS -> a"), errors(&["1:10"], Code::Limit));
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
        assert_eq!(told(text), [(Severity::Warning, Code::NearMiss, place.into())], "{text}");
    }
    for text in ["A -> a A | ε", "If -> if x", "name -> NAME", "<s> ::= <identifier>"] {
        assert_eq!(told(text), [], "{text}");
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

/// What is read must also be written so that it reads back.
fn survives(bytes: Vec<u8>) {
    let Ok((text, _)) = decode(bytes, Decoding::default()) else { return };
    if let Ok(language) = Language::load(Source::new("grammar", text), &Directives::default()) {
        let written = write(&language.grammar);
        let again = read(&written, &Directives::default())
            .unwrap_or_else(|problems| panic!("{:?}\n{written}\n{problems:#?}", language.source.text()));
        assert_eq!(
            again.grammar.rules().len(),
            language.grammar.rules().len(),
            "{:?}\n{written}",
            language.source.text()
        );
    }
}

#[test]
fn arbitrary_bytes_never_panic_the_reader() {
    const PIECES: &[&str] = &[
        "S",
        "A",
        "a",
        "b1",
        "id",
        "digit",
        "E'",
        "<x y>",
        " ",
        " ",
        " ",
        "\n",
        "\nS -> ",
        "\nA ::= ",
        "\nid = ",
        "\na: ",
        "->",
        "|",
        "|",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "*",
        "+",
        "?",
        "-",
        ",",
        ".",
        ";",
        "..",
        "'",
        "\"",
        "'x'",
        "\"+\"",
        "’",
        "\\",
        "#",
        "//",
        "/*",
        "*/",
        "(*",
        "ε",
        "$",
        "\n%%\n",
        "\n%token ",
        "/x/",
        "%prec ",
        "[a-z]",
        "#x41",
        "3",
        "名",
    ];
    for mut random in seeds(3000) {
        let mut bytes = (0..random.usize(..30))
            .flat_map(|_| PIECES[random.usize(..PIECES.len())].bytes())
            .collect::<Vec<u8>>();
        bytes.splice(0..0, "S -> ".bytes().filter(|_| random.u8(..30) > 0));
        for _ in 0..random.usize(..8).saturating_sub(5) {
            bytes.insert(random.usize(..=bytes.len()), random.u8(..));
        }
        survives(bytes);
    }
}
#[test]
fn habits_of_books_and_specifications() {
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
