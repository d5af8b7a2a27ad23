//! `llstep generate`, and its parsers as programs and as libraries. `src/codegen/tests` compares them with the table.

use crate::common::{Scratch, llstep, root};

/// The file, and how to compile and run it.
const PROGRAMS: [(&str, &str, &str); 4] = [
    ("p.c", "cc -std=c99 -Wall -Wextra -Werror -O2 -fsanitize=address,undefined -o p p.c", "./p"),
    ("P.java", "javac -J-XX:TieredStopAtLevel=1 -Xlint:all -Werror P.java", "java P"),
    ("P.cs", "mcs -warnaserror P.cs", "mono P.exe"),
    ("p.py", "true", "python3 p.py"),
];

#[test]
fn the_flag_or_the_extension_chooses_the_language() {
    let scratch = Scratch::with(&[]);
    for (flags, file, heading) in [
        ("", "a.c", "static void parse_e_prime(Parser *p)"),
        ("", "a.cpp", "static void parse_e_prime(Parser *p)"),
        ("", "Sums.java", "public final class Sums {"),
        ("", "Sums.cs", "public sealed class Sums\n"),
        ("", "a.py", "def parse_E_prime() -> None:"),
        ("", "a.txt", "def parse_E_prime() -> None:"),
        ("--language csharp", "a.txt", "private void ParseEPrime()"),
    ] {
        let ran = scratch.llstep(&format!("generate demo:expr {flags} -o {file}"));
        assert_eq!((ran.status, ran.err.as_str()), (0, ""));
        assert!(scratch.read(file).contains(heading), "{file}");
    }
    assert!(scratch.llstep("generate demo:expr --language java").out.contains("public final class Parser {"));
    let ran = scratch.llstep("generate demo:expr --language java -o b.c");
    assert!(ran.status == 2 && ran.err.contains("asks for Java") && !scratch.path().join("b.c").exists());
}

#[test]
fn the_manual_shows_real_code() {
    let page =
        std::fs::read_to_string(root().join("docs/recursive-descent.md")).unwrap().replace("\r\n", "\n");
    let shown = page.split("```c\n").nth(1).unwrap().split("```").next().unwrap();
    assert!(llstep(root(), "generate grammars/json.ebnf --language c").out.contains(shown));
}

#[test]
fn a_class_that_cannot_have_the_name_of_its_file_gets_a_similar_one() {
    let scratch = Scratch::with(&[]);
    for (file, class) in [
        ("my-parser.java", "\nfinal class MyParser {"),
        ("Token.java", "\nfinal class TokenParser {"),
        ("class.java", "\nfinal class Class {"),
        ("Main.cs", "class MainParser\n"),
        ("1.cs", "class Parser\n"),
    ] {
        let ran = scratch.llstep(&format!("generate demo:expr -o {file}"));
        assert!(
            ran.err.contains("cannot be the name of the class") && scratch.read(file).contains(class),
            "{file}"
        );
    }
    assert_eq!(scratch.llstep("generate demo:expr -o Main.java").err, "");
}

#[test]
fn what_is_not_carried_over_is_said_when_generating_and_in_the_file() {
    for (grammar, words) in [
        ("S -> if S | if S else S | x", "1 conflict in S"),
        ("%token a /[a-z]+/\n%token b /[a-c]+/\n%share a b\nS -> a b", "match the same text"),
        ("S -> x ; | error ;", "with `error`"),
        ("%on x say \"no x\" then insert x\nS -> x", "messages of `%on`"),
        (include_str!("../../grammars/context-conditions.ebnf"), "`%sem` actions"),
        ("%%\ns : 'x' { $$ = 1; } ;", "semantic actions"),
    ] {
        let scratch = Scratch::with(&[("g", grammar)]);
        for language in ["c", "java", "csharp", "python"] {
            let ran = scratch.llstep(&format!("generate g --language {language}"));
            assert!(ran.status == 0 && ran.err.contains(words) && ran.out.contains(words), "{ran:?}");
        }
    }
}

#[test]
#[ignore = "needs cc, javac, mcs, mono and python3"]
fn programs_survive_deep_long_and_damaged_input() {
    let grammar = "%skip /\\/\\*.*?\\*\\//\nlist -> item list | ε\nitem -> \"[\" list \"]\" | \"(\" item \")\" | \"x\" | \"/\" | \"*\"";
    let mut random = fastrand::Rng::with_seed(1);
    let scratch = Scratch::with(&[("g", grammar), ("good", "\u{feff}[ x ]"), ("bad", "[ x\n ]]")]);
    scratch.write("deep", "(".repeat(1_000_000));
    scratch.write("long", "x ".repeat(100_000));
    scratch.write("unclosed", "/* ".repeat(50_000));
    scratch.write("bytes", (0..20_000).map(|_| random.u8(..)).chain([0xf0, 0x9f]).collect::<Vec<u8>>());
    for (file, compile, run) in PROGRAMS {
        assert_eq!(scratch.llstep(&format!("generate g --recovery anchor -o {file}")).status, 0);
        scratch.must(compile);
        let run = |arguments: &str| scratch.tool(&format!("sh -c '{run} {arguments}'"));
        let good = run("- --tree < good");
        assert!(good.status == 0 && good.out.starts_with("list\n  item\n    [\n"), "{file}: {good:?}");
        assert!(good.out.ends_with("\naccepted\n") && good.err.is_empty(), "{file}: {good:?}");
        let ran = run("long unclosed bad deep");
        assert_eq!(
            ran.out, "long: accepted\nunclosed: accepted\nbad: rejected\ndeep: rejected\n",
            "{file}: {ran:?}"
        );
        let (bad, deep) = ran.err.split_once('\n').unwrap();
        assert_eq!(
            (ran.status, bad),
            (1, "bad:2:3: expected `[`, `(`, `x`, `/`, `*` or end of input, found `]`")
        );
        assert!(deep.starts_with("deep:1:") && deep.lines().count() == 1, "{file}: {deep}");
        // Python refuses a file that is not UTF-8, and the others read U+FFFD.
        let bytes = run("bytes --trace");
        assert!(
            bytes.err.lines().all(|line| line.starts_with("bytes:") || file == "p.py"),
            "{file}: {}",
            bytes.err
        );
        assert_eq!(bytes.status, if file == "p.py" { 2 } else { 1 });
        assert_eq!((run("missing").status, run("").status), (2, 2), "{file}");
    }
}

/// Each program prints the rule and the first token of the tree's first child, and the place of an error.
#[test]
#[ignore = "needs cc, c++, javac, mcs, mono and python3"]
fn the_users_code_gets_the_tree_and_the_errors() {
    let c = r#"#define HEADER_ONLY
        #include "json.c"
        int main(void) {
            Result good = parse("[1]", 3, true), bad = parse("[\n 1 1", 6, false);
            Node *array = good.tree->first_child;
            printf("%s %s ", array->rule == RULE_ARRAY ? array->name : "", array->first_child->text);
            printf("%d:%d\n", (int)bad.errors[0].line, (int)bad.errors[0].column);
            free_result(&good);
            free_result(&bad);
        }"#;
    let java = r#"class User { public static void main(String[] arguments) {
        Json.Node array = Json.parse("[1]").tree.children.get(0);
        Json.SyntaxError error = Json.parse("[\n 1 1", false).errors.get(0);
        System.out.printf("%s %s %d:%d\n", array.rule == Json.Rule.ARRAY ? array.name : "", array.token.text, error.line, error.column);
    } }"#;
    let csharp = r#"class User { static void Main() {
        var array = Json.Parse("[1]").Tree.Children[0];
        var error = Json.Parse("[\n 1 1", false).Errors[0];
        System.Console.WriteLine($"{(array.Rule == Json.Rule.Array ? array.Name : "")} {array.Token.Text} {error.Line}:{error.Column}");
    } }"#;
    // `parse`, `find_errors`, `scan` and `parse_value` are as the releases offered them.
    let python = "import json_parser as p\nassert p.parse('[1]') is None and p.parse_value\n\
        assert p.scan('[1')[1] == ('number', '1', 1) and p.parse('[\\n 1 1') == p.find_errors('[\\n 1 1')[0]\n\
        array = p.build_tree('[1]')[0].children[0]\nprint(array.name, array.token.text, '%d:%d' % p.parse('[\\n 1 1')[:2])";
    let scratch =
        Scratch::with(&[("user.c", c), ("User.java", java), ("User.cs", csharp), ("user.py", python)]);
    for (file, script) in [
        ("json.c", "c++ -x c++ -DNO_MAIN -Wall -Wextra -Werror -O2 user.c json.c && ./a.out"),
        ("Json.java", "javac -J-XX:TieredStopAtLevel=1 User.java Json.java && java User"),
        ("Json.cs", "mcs -define:NO_MAIN User.cs Json.cs && mono User.exe"),
        ("json_parser.py", "python3 user.py"),
    ] {
        let grammar = root().join("grammars/json.ebnf");
        assert_eq!(scratch.llstep(&format!("generate '{}' -o {file}", grammar.display())).status, 0);
        assert_eq!(scratch.must(&format!("sh -c '{script}'")), "array [ 2:4\n", "{file}");
    }
}
