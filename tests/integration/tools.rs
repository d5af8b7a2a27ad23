//! The files of Bison, flex, ANTLR and Coco/R, as they stand.

use crate::common::Scratch;
use serde_json::json;

/// `command` is `parse` with a grammar and its flags.
#[track_caller]
fn holds(scratch: &Scratch, command: &str, accepted: &[&str], rejected: &[&str]) {
    for (texts, status) in [(accepted, 0), (rejected, 1)] {
        for text in texts {
            scratch.write("in", text);
            let ran = scratch.llstep(&format!("{command} in"));
            assert_eq!(ran.status, status, "{text:?}\n{}{}", ran.out, ran.err);
        }
    }
}

fn yacc(grammar: &str) -> Scratch {
    Scratch::with(&[("g.y", grammar)])
}

fn conflicts(grammar: &str) -> [usize; 2] {
    yacc(grammar).conflicts()
}

const LALR: &str = "parse g.y --engine lalr";
const MID_RULE: &str = "%%\ns : 'a' { enter(); } 'b' 'c' | 'a' 'b' 'd' ;";

#[test]
fn bisons_rules_have_bisons_sentences() {
    for (grammar, accepted, rejected) in [
        ("%token NUM '+'\n%%\nsum : NUM | sum '+' NUM ;", "1 + 2", "1 1 2"),
        (MID_RULE, "a b d", "a b c"),
        ("%define api.value.type union\n%%\ns : 'a' <int>{ $$ = 1; } 'b' ;", "a b", "a"),
        (
            "%union { int n; }\n%%\ns : a b ;\n%type <n> a\n  b ;\na : 'x' { $$ = 1; } ;\nb : 'y' { $$ = 2; } ;",
            "x y",
            "x",
        ),
        ("%token A B\n%%\ns : A ;\nt : u v w ;\nu : B ;\nv : B ;\nw : B s ;", "A", "B B B A"),
        ("%token A\n%% s : A s | A ;", "A A", ""),
        ("%token N /[0-9]+/\n%token N /0x[0-9a-f]+/\n%%\ns : N N ;", "0xff 12", "0xff"),
        ("%%\ns : '\\x41' '\\102' '\\'' ;", "A B '", "A"),
        ("%token END 0\n%token K\n%%\ns : K stop ;\nstop : ';' | END ;", "K", "K K"),
    ] {
        holds(&yacc(grammar), LALR, &[accepted], &[rejected]);
    }
}

#[test]
fn conflicts_are_counted_as_bison_counts_them() {
    assert_eq!(conflicts(MID_RULE), [1, 0]);
    assert_eq!(conflicts("%token DEREF \"*\"\n%%\ns : DEREF 'p' | '*' 'p' ;"), [0, 0]);
    let sums = "%left '+'\n%%\ne : e '+' e | 'n' ;";
    assert_eq!([conflicts(sums), conflicts(&format!("%no-default-prec\n{sums}"))], [[0, 0], [1, 0]]);
    assert_eq!(conflicts("%%\ns : 'a' | 'a' never | x ;\nx : 'b' ;\nnever : never never ;"), [0, 0]);
}

#[test]
fn expected_conflicts_are_no_fault() {
    let with =
        |number| yacc(&format!("%expect {number}\n%token IF ELSE X\n%%\ns : IF s | IF s ELSE s | X ;"));
    let [right, wrong] = [1, 2].map(|number| with(number).llstep("check g.y --engine lalr"));
    assert!(right.status == 0 && right.out.contains("as `%expect` says"), "{}", right.out);
    assert!(wrong.status == 1 && wrong.out.contains("`%expect` declares 2"), "{}", wrong.out);
    assert_eq!(with(1).llstep("parse g.y --engine lalr -e 'IF X'").err, "");
    assert!(right.out.contains("`bison -v` calls this state 4"), "{}", right.out);
    assert!(with(1).llstep("check g.y --engine lalr --numbers bison").out.contains("conflict in state 4 "));
}

#[test]
fn yyerrok_acts_where_it_stands() {
    let scratch = yacc("%token NUM\n%%\nask : NUM ';' | error ';' { yyerrok; } ask ;");
    assert!(scratch.llstep(&format!("{LALR} -e '; ; 1 ;'")).out.contains("2 errors"));
}

#[test]
fn what_bison_refuses_is_warned_of() {
    for (grammar, told) in [
        ("%token N\n%%\ne : N | call ;", "`call`"),
        ("%%\ne : 'n' { $$ = $2; } ;", "`$2` is out of range"),
        ("%union { int n; }\n%%\ne : 'n' { $$ = 1; } ;", "no declared type"),
        ("%%\ne : 'n' %empty ;", "`%empty`"),
        ("%%\ne : 'n' e' ;\ne' : 'm' ;", "not a valid name"),
        ("%%\ne : 'n'+ ;", "does not have this operator"),
        ("%name mine\n%%\ne : 'n' ;", "no directive `%name`"),
    ] {
        let report = yacc(grammar).llstep("check g.y --engine lalr").out;
        assert!(
            report.contains(told) && report.contains("Bison reports this as an error"),
            "{grammar}\n{report}"
        );
    }
}

const CALCULATOR: &str = "%token NUM\n%left '-'\n%left '/'\n%%\ntop : e { show($1); } ;\n\
    e : e '-' e { $$ = $1 - $3; } | e '/' e { $$ = $1 / $3; } | '(' e ')' { $$ = $2; } | NUM ;";

#[test]
fn arithmetic_is_evaluated_as_in_c() {
    let value = |grammar: &str, text: &str, engine: &str| {
        let parsed = yacc(grammar)
            .llstep(&format!("parse g.y -e '{text}' --engine {engine} --tree --format json"))
            .json();
        parsed["tree"][0]["children"][0]["value"].clone()
    };
    let reals = format!("%define api.value.type {{double}}\n{CALCULATOR}");
    for engine in ["lalr", "earley"] {
        assert_eq!(value(CALCULATOR, "9 - (1 - 8) / 2 - 1", engine), json!(11));
        assert_eq!(value(&reals, "9 - (1 - 8) / 2 - 1", engine), json!(11.5));
        assert_eq!(value(CALCULATOR, "1 / 0", engine), json!(null));
    }
    let typed = |kind: &str| format!("%{{\n#define YYSTYPE {kind}\n%}}\n{CALCULATOR}");
    assert_eq!(value(&typed("unsigned int"), "(1 - 3) / 2", "lalr"), json!(2147483647));
    assert_eq!(value(&typed("long double"), "1 / 2", "lalr"), json!(0.5));
    assert_eq!(value(&typed("short"), "0 - 30000 - 30000", "lalr"), json!(null));
    let trace = yacc(CALCULATOR).llstep("trace g.y -e '7 - 2' --engine lalr").out;
    assert!(trace.contains("{ $$ = $1 - $3; }  gives 5\n") && trace.contains("{ show($1); }\n"), "{trace}");
    let last = "%token NUM\n%%\ntop : e ;\ne : NUM { $$ = 2 * $1; } NUM { $$ = $2 + $3; } ;";
    assert_eq!(value(last, "4 1", "lalr"), json!(9));
}

const WORDS: &str = "%token WORD NUM IF\n%%\nlist : %empty | list item ;\nitem : WORD NUM | IF ';' ;";
const SCANNED: &str = "parse g.y --scanner s.l";

fn with_scanner(scanner: &str) -> Scratch {
    Scratch::with(&[("g.y", WORDS), ("s.l", scanner)])
}

#[test]
fn a_flex_scanner_gives_the_tokens() {
    let plain =
        "%%\nif return IF;\n[a-z]+ return WORD;\n [0-9]+ return NUM;\n[ \\n] ;\n. return yytext[0];\n";
    holds(&with_scanner(plain), SCANNED, &["if; a 1", "IF ; WORD NUM"], &["if 1", "a + 1"]);
    let remarks = "%x REMARK\nD [0-9]\n%%\n\"/*\" BEGIN(REMARK);\n<REMARK>\n{\n  \"*/\" BEGIN(INITIAL);\n  .|\\n ;\n}\n\
        {D}+ |\n0x{D}+ { yylval = 0; return NUM; }\n[[:alpha:]]+ { count(); return(WORD); }\n[ \\t\\n] {}\n";
    holds(&with_scanner(remarks), SCANNED, &["a 1 /* b\n c */ d 0x2"], &["a /* 1 */"]);
    let helpers = "%option caseless\n%{\n#define KEY(t) return T_ ## t\n%}\n%%\nif { KEY(IF); }\n[a-z]+ return note(WORD);\n\
        [0-9]+ return yy::parser::make_NUM(1);\n\";\" return ';';\n<<EOF>> yyterminate();\n";
    holds(&with_scanner(helpers), SCANNED, &["If; ? A 1"], &["iF 1"]);
    let table = "%%\n[a-z]+ { if (!strcmp(yytext, \"if\")) return IF; return WORD; }\n[0-9]+ return NUM;\n; return *yytext;\n";
    holds(&with_scanner(table), SCANNED, &["if; a 1"], &["a;", "if 1"]);
    let nested = "%x C\n%%\n\"(*\" { depth = 1; BEGIN(C); }\n<C>\"(*\" depth++;\n<C>\"*)\" { if (--depth == 0) BEGIN(INITIAL); }\n\
        <C>. ;\n[a-z]+ return WORD;\n[0-9]+ return NUM;\n";
    holds(&with_scanner(nested), SCANNED, &["a (* (* *) b *) 1"], &["a (* *) b *) 1"]);
}

#[test]
fn an_action_below_its_pattern_is_told_to_move_up() {
    let scanner = |gap| format!("%%\n[a-z]+ return WORD;\n[0-9]+{gap}{{\n  n++;\n  return NUM;\n}}\n");
    let told = with_scanner(&scanner("\n  ")).llstep("check g.y --scanner s.l").err;
    assert!(told.contains("--> s.l:4:3") && told.contains("up to the line of its pattern"), "{told}");
    assert_eq!(told.matches("error[").count(), 1, "{told}");
    assert_eq!(with_scanner(&scanner(" ")).llstep(&format!("{SCANNED} --engine lalr -e 'a 1'")).status, 0);
}

#[test]
fn a_token_from_a_table_is_one_of_those_in_the_table() {
    for action in [
        "return kinds[k];",
        "return kinds[yytext[0] & 1];",
        "return (int) kinds[*yytext];",
        "{ if (k) return NUM; return kinds[k]; }",
        "return hidden();",
    ] {
        let code = "int kinds[] = { WORD, NUM };\nint hidden() { done: return kinds[k]; }";
        let scratch = with_scanner(&format!("%{{\n{code}\n%}}\n%%\n[a-z0-9] {action}\n"));
        holds(&scratch, SCANNED, &["a1"], &["a"]);
    }
}

#[test]
fn an_action_that_is_not_understood_is_named_with_its_flag() {
    let scratch = with_scanner("%%\n[a-z]+ return WORD;\n[0-9]+ return classify(yytext);\n");
    let told = scratch.llstep(&format!("{SCANNED} -e 'a 1'")).err;
    assert!(told.contains("--> s.l:3:1") && told.contains("--action 3=NUM"), "{told}");
    let settled = scratch.llstep(&format!("{SCANNED} -e 'a 1' --action 3=NUM --engine lalr"));
    assert_eq!((settled.status, settled.err.as_str()), (0, ""));
    assert!(
        scratch
            .llstep(&format!("{SCANNED} -e a --action 9=NUM"))
            .err
            .contains("where no rule of the scanner begins")
    );
    let mistake =
        with_scanner("%%\n[a-z]+ return WORD;\n{DIGIT}+ return NUM;\n").llstep("check g.y --scanner s.l");
    assert!(mistake.status == 2 && mistake.err.contains("--> s.l:3:1"), "{}", mistake.err);
}

#[test]
fn the_scanner_beside_a_grammar_is_offered_and_never_replaced() {
    let scanner = "%%\nsi return IF;\n@[a-z]+ return WORD;\n[0-9]+ return NUM;\n; return ';';\n";
    let scratch = with_scanner(scanner);
    scratch.write("other.l", "%%\nx return SOMETHING;\n");
    assert!(scratch.llstep(&format!("{LALR} -e 'si; @a 1'")).out.contains("add --scanner s.l, or --guess"));
    let guessed = scratch.llstep("trace g.y --engine lalr -e 'si; @a 1' --guess");
    assert!(guessed.status == 0 && guessed.out.contains(" --scanner s.l "), "{}", guessed.out);
    let tokens = scratch.llstep("tokens g.y --scanner s.l -e 'si 1' --format json").json_lines();
    assert_eq!([&tokens[0]["rule"], &tokens[1]["rule"]], ["s.l:2", "s.l:4"]);
    for flags in ["--scanner s.l", "--guess"] {
        assert_eq!(scratch.llstep(&format!("{LALR} -e 'si;' {flags} -o s.l")).status, 2);
        assert_eq!(scratch.llstep(&format!("g.y --engine lalr -e 'si;' {flags} --record s.l")).status, 2);
    }
    assert_eq!(scratch.read("s.l"), scanner);
}

const SUMS: &str = "grammar Sums;\noptions { caseInsensitive = true; }\n\
    line : 'let' name=ID '=' e EOF # Let ;\n\
    e : <assoc=right> e '^' e | '-' e | e op=('*'|'/') e | e '+' e | {ready()}? atom+=INT | TEXT ;\n\
    ID : LETTER+ ;\nfragment LETTER : [a-z] ;\nINT : '0'..'9'+ ;\nTEXT : '\"' ~[\"\\n]* '\"' ;\n\
    NOTE : '/*' .*? '*/' -> channel(HIDDEN) ;\nWS : [ \\n]+ -> skip ;\n";

#[test]
fn a_combined_antlr_grammar_parses_with_its_precedence() {
    let scratch = Scratch::with(&[("S.g4", SUMS)]);
    holds(&scratch, "parse S.g4", &["LET Ab = /* x */ 1 + \"*/\" /* y */"], &["let let = 1", "let a = 1 2"]);
    fn bracketed(node: &serde_json::Value) -> String {
        match node["children"].as_array().map(|all| all.iter().map(bracketed).collect::<Vec<_>>()) {
            Some(parts) if parts.len() > 1 => format!("({})", parts.concat()),
            Some(parts) => parts.concat(),
            None => node["text"].as_str().unwrap().to_owned(),
        }
    }
    let parsed =
        scratch.llstep("parse S.g4 -e 'let a = 1+-2^3^4*5/6+7' --engine earley --tree --format json").json();
    assert_eq!(bracketed(&parsed["tree"][0]), "(leta=((1+(((-(2^(3^4)))*5)/6))+7))");
    assert_eq!(scratch.llstep("check S.g4").out.matches("cannot evaluate this code").count(), 1);
    let tally =
        Scratch::with(&[("T.g4", "grammar Tally;\ntally: MARK+ EOF;\nMARK: '|';\nWS: [ \\n]+ -> skip;\n")]);
    holds(&tally, "parse T.g4", &["| | |"], &[""]);
}

#[test]
fn a_split_antlr_grammar_finds_its_lexer() {
    let lexer = "lexer grammar L;\nOPEN : '<' -> pushMode(TAG) ;\nTEXT : ~'<'+ ;\nmode TAG;\nCLOSE : '>' -> popMode ;\n\
        QUOTE : '\"' -> more, mode(IN) ;\nNAME : [a-z]+ ;\nmode IN;\nEND : '\"' -> type(NAME), mode(TAG) ;\nANY : . -> more ;\n";
    let parser = "parser grammar P;\noptions { tokenVocab = L; }\nhint : TEXT EOF ;\npage : (TEXT | tag)* EOF ;\ntag : '<' ~CLOSE '>' ;\n";
    let scratch = Scratch::with(&[("P.g4", parser), ("L.g4", lexer)]);
    holds(&scratch, "parse P.g4", &["a > b <i> c <\"x > y\">"], &["a <>", "<i j>"]);
    assert_eq!(scratch.llstep("sets P.g4 -o L.g4").status, 2);
    assert!(Scratch::with(&[("P.g4", parser)]).llstep("check P.g4").out.contains("`L.g4` was not found"));
}

const BAG: &str = "COMPILER Bag\nint total;\nCHARACTERS\n  digit = '0'..'9'.\nTOKENS\n  count = digit {digit}.\n\
    COMMENTS FROM \"(*\" TO \"*)\" NESTED\nIGNORE '\\n'\nPRODUCTIONS\n\
    Bag (. int n; .) = { SYNC Item<out n> WEAK \";\" } [ \"[\" ANY { ANY } ] \".\" .\n\
    Item<out int n> = \"put\" count (. n = 1; .) .\nEND Bag.\n";

#[test]
fn a_coco_grammar_has_its_scanner_any_and_sync() {
    let scratch = Scratch::with(&[("B.atg", BAG)]);
    holds(
        &scratch,
        "parse B.atg",
        &["put 1; (* a (* b *) c *)\nput 22; [ 1 ? put ."],
        &["put 1 2; .", "[ 1 . ."],
    );
    assert_eq!(scratch.llstep("check B.atg").status, 0);
    let recovered = scratch
        .llstep("parse B.atg -e 'put 1; 7 7 put 2; put 3; put; .' --recovery sync --format json")
        .json();
    assert_eq!((&recovered["reported"], &recovered["unchecked"]), (&json!(2), &json!(0)));
}

#[test]
fn what_read_prints_of_a_tools_file_has_the_same_sentences() {
    let scanner = "%x C\n%%\n^#.* ;\n\"{\" BEGIN(C);\n<C>\"}\" BEGIN(0);\n<C>. ;\n[a-z]+/[ ] return WORD;\n[0-9]+ return NUM;\n";
    let scratch = Scratch::with(&[("g.y", WORDS), ("s.l", scanner), ("S.g4", SUMS), ("B.atg", BAG)]);
    scratch.write("L.g4", "grammar L;\ns : 'x' word ;\nword : LAMBDA | 'y' ;\nLAMBDA : 'fn' ;");
    for (grammar, accepted, rejected) in [
        ("L.g4", "xfn", "x"),
        ("g.y --scanner s.l", "# x y\na { b } 1", "a1"),
        ("S.g4", "LET a = 1*2", "let a"),
        ("B.atg", "put 1;(*(**)*).", "put;."),
    ] {
        scratch.write("plain", scratch.llstep(&format!("read {grammar}")).out);
        holds(&scratch, "parse plain --engine earley", &[accepted], &[rejected]);
    }
}

#[test]
fn a_dot_may_stand_anywhere_in_a_name_that_is_defined() {
    for name in ["opt.", "..a", "a..b", "._x", ".a-b.c"] {
        let rule = yacc(&format!("%%\ns : 'x' {name} 'y' ;\n{name}\n  : 'z' ;"));
        holds(&rule, LALR, &["x z y"], &["x y"]);
        let token = yacc(&format!("%token {name} /z+/\n%%\ns : 'x' {name} 'y' ;"));
        holds(&token, LALR, &["x zz y"], &["x y"]);
        assert!(![rule, token].iter().any(|own| own.llstep("check g.y").out.contains("warning")), "{name}");
    }
    holds(&yacc("%%\nprogram : block. ;\nblock : 'b' ;"), LALR, &["b ."], &["b"]);
}

#[test]
fn names_that_start_with_a_sign_read_back() {
    let scratch = yacc("%%\n.s : 'a' { enter(); } .rest | 'a' { $$ = 1; } 'c' { use($2); } ;\n.rest : 'b' ;");
    holds(&scratch, LALR, &["a b", "a c"], &["a"]);
    for command in ["read", "fix"] {
        scratch.write("printed", &scratch.llstep(&format!("{command} g.y")).out);
        holds(&scratch, "parse printed --engine lalr", &["a b", "a c"], &["a"]);
        assert!(!scratch.llstep("check printed --engine lalr").out.contains("warning"));
    }
}

#[test]
fn a_bison_student_is_led_to_the_scanner_and_to_lalr() {
    let scratch = Scratch::with(&[
        ("p.y", "%token N ADD\n%%\ne : e ADD e | N ;\n"),
        ("p.l", "%%\n[0-9]+ return N;\nplus return ADD;\n"),
        ("in", "1plus2"),
    ]);
    let ran = scratch.llstep("parse p.y p.l in");
    assert!(ran.status == 0 && ran.err.contains("see `llstep check --engine lalr`"), "{ran:?}");
    for line in ["parse p.y in", "check p.y"] {
        assert!(scratch.llstep(line).err.contains("add --engine lalr --scanner p.l"), "{line}");
    }
    assert!(scratch.llstep("parse p.y p.l --engine lalr").err.contains("put --scanner before it"));
}

/// Each token is returned only if `condition` holds.
fn guarded_scanner(condition: &str, other_rules: &str) -> Scratch {
    let rule = |(pattern, token)| format!("{pattern} {{ if ({condition}) return {token}; else ECHO; }}\n");
    let rules = [("if", "IF"), ("[a-z]+", "WORD"), ("[0-9]+", "NUM"), (";", "';'")].map(rule).concat();
    with_scanner(&format!("%%\n{rules}{other_rules}"))
}

#[test]
fn a_setting_that_guards_every_return_hides_no_error() {
    for condition in ["!ONLY_LIST", "mode == PARSING"] {
        let scratch = guarded_scanner(condition, "");
        holds(&scratch, SCANNED, &["if; a 1"], &["if 1;", "a 1 1"]);
        let told = scratch.llstep("read g.y --scanner s.l").err;
        assert_eq!(told.matches("--> s.l").count(), 1, "{told}");
        assert!(told.contains("that no action changes") && told.contains("lines 3, 4 and 5"), "{told}");
    }
}

#[test]
fn a_match_that_is_taken_to_be_skipped_is_pointed_at() {
    let scratch = guarded_scanner("!in_remark", "\"<\" in_remark = 1;\n\">\" in_remark = 0;\n");
    let ran = scratch.llstep(&format!("{SCANNED} -e 'a 1 < 2 3 >'"));
    assert_eq!(ran.status, 0);
    assert!(ran.err.contains("skips it (the first of 2 such places)\n --> <input>:1:7"), "{}", ran.err);
    assert!(scratch.llstep(&format!("{SCANNED} -e '< if > a 1'")).err.contains("skips it\n --> <input>:1:3"));
    assert!(!scratch.llstep(&format!("{SCANNED} -e 'a 1'")).err.contains("skips it"));
}

#[test]
fn the_end_token_comes_in_an_input_too_large_to_fit() {
    let padded = |text: &str| format!("{}{text}", " ".repeat(1 << 20));
    let declared = "%token END 0\n%token K\n%%\n";
    let always = yacc(&format!("{declared}top : file ;\nfile : K ';' END ;"));
    holds(&always, LALR, &[&padded("K ;")], &[&padded("K")]);
    let at_need = yacc(&format!("{declared}s : K stop ;\nstop : ';' | END ;"));
    holds(&at_need, LALR, &[&padded("K"), &padded("K ;")], &[&padded("K K")]);
}
