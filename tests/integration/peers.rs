//! llstep beside other tools. These tests need bison, flex, cc, python3, pdflatex and dot, so `.ci/run` asks for them.

use std::process::Command;

use crate::common::{Ran, Scratch, root, run_in};

const AWKWARD: &str = r##"s = { "&" | "%" | "{" s "}" | "|" | "#" | "\\" | "_" | "<b>" | '"' | "=1+1" | "~" | "^" | "$" | "[" | "]" | "--" | "*" | "," | "`" | "'" | "&amp;" | a_b } . a_b = "x" tail . tail = ε ."##;
const AWKWARD_INPUT: &str = r#"& % { | # } \ _ <b> " =1+1 ~ ^ $ [ ] -- * , ` ' &amp; x ?"#;

#[test]
#[ignore = "needs bison, flex, cc and python3"]
fn lalr_recovery_reports_the_same_lines_as_bison() {
    let (grammar, scanner) =
        (include_str!("../../benches/peers/pl0.y"), include_str!("../../benches/peers/pl0.l"));
    let with_actions = grammar
        .replace("error ';'", "error ';' { yyerrok; }")
        .replace("'(' error ')'", "'(' error { yyclearin; }");
    for (grammar, mutants) in [(grammar, 200), (&with_actions, 60)] {
        let scratch = Scratch::with(&[
            ("pl0.y", grammar),
            ("pl0.l", scanner),
            ("workload.py", include_str!("../../benches/workload.py")),
        ]);
        for line in [
            "bison -d pl0.y",
            "flex pl0.l",
            "cc -o peer pl0.tab.c lex.yy.c",
            &format!("python3 workload.py mutants . {mutants} 3 1"),
        ] {
            scratch.must(line);
        }
        for file in (0..mutants).map(|number| format!("{number:04}.pl0")) {
            let report =
                Ran::of(Command::new(scratch.path().join("peer")).arg(scratch.path().join(&file))).out;
            let last_line = scratch.read(&file).lines().count() as u64;
            // Bison puts the end of input on the line after the last.
            let theirs = report
                .lines()
                .filter_map(|line| line.strip_prefix("line ")?.split(':').next()?.parse().ok())
                .map(|line: u64| line.min(last_line));
            let ours = scratch
                .llstep(&format!("parse pl0.y {file} --engine lalr --scanner pl0.l --format json"))
                .json();
            let ours: Vec<u64> = ours["errors"]
                .as_array()
                .unwrap()
                .iter()
                .map(|error| error["line"].as_u64().unwrap())
                .collect();
            assert!(!ours.is_empty() && theirs.eq(ours.iter().copied()), "{file}: {ours:?}\n{report}");
        }
    }
}

fn awkward_files() -> Scratch {
    let scratch = Scratch::with(&[("g", AWKWARD), ("in", AWKWARD_INPUT)]);
    scratch.write("pl0", std::fs::read(root().join("grammars/pl0.ebnf")).unwrap());
    scratch
}

#[test]
#[ignore = "needs pdflatex"]
fn latex_compiles_with_just_the_packages_that_it_names_and_fits_the_page() {
    let scratch = awkward_files();
    let symbols = ('¡'..='ž').chain('Α'..='ω').chain('←'..='⌋').chain("Яя式😀₁ℕ⟨⟩⟶⟹⟺□◇◊○".chars());
    let symbols: Vec<String> =
        symbols.filter(|&c| c != 'ε' && c != '\u{ad}').map(|c| format!("\"{c}\"")).collect();
    let rules: String = symbols.chunks(20).map(|chunk| format!("s -> {}\n", chunk.join(" | "))).collect();
    scratch.write(
        "symbols",
        format!("%notation explicit\n{rules}s -> έκφραση\nέκφραση -> \"∀∀\" \"λ\" \"выражение\"\n"),
    );
    for command in [
        "sets symbols --predict",
        "parse symbols -e '∀∀ λ выражение'",
        "sets g",
        "sets g --passes",
        "table g",
        "table pl0",
        "sets pl0",
        "table pl0 --engine lalr",
        "table g --engine lalr --items",
        "trace g in",
        "compare g in",
        "tokens g in",
        "parse g in",
        "parse g in --derivation --tree",
        "read g",
        "read pl0",
        "fix g",
        "why g first s",
        "parse demo:json demo:json",
        "parse demo:pl0 demo:pl0",
        "parse demo:ambiguous demo:ambiguous --beside 2",
        "parse g in --engine slr",
        "trace demo:brackets -e '(())'",
        "table demo:brackets",
        "trace demo:ends-in-abb -e abb",
    ] {
        assert!(scratch.llstep(&format!("{command} -o part.tex")).status < 2, "{command}");
        let part = scratch.read("part.tex");
        let packages = part.lines().find_map(|line| line.strip_prefix("% Needs ")).unwrap();
        let on_slide = r"\begin{frame}[allowframebreaks]\input{part}\end{frame}";
        let pages = [("article", r"\input{part}"), ("beamer", on_slide)];
        for (class, body) in &pages[..if command.contains("pl0") { 2 } else { 1 }] {
            scratch.write(
                "page.tex",
                format!(r"\documentclass{{{class}}}{packages}\begin{{document}}{body}\end{{document}}"),
            );
            let log = scratch.must("pdflatex -interaction=nonstopmode -halt-on-error page.tex");
            // The substitutes for other scripts are wider than what they stand for.
            assert!(
                command.contains("symbols") || !log.contains("too wide) in alignment"),
                "{command} runs off the page of {class}\n{log}"
            );
            assert!(
                !part.contains("forest") || !log.contains("Overfull"),
                "{command} does not fit {class}\n{log}"
            );
        }
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn worksheets_compile_and_fit_the_page() {
    let scratch = awkward_files();
    for arguments in [
        "g",
        "pl0",
        "demo:left-recursion --variants 2",
        "demo:ambiguous --engine lalr",
        "demo:json --engine lr1",
    ] {
        for flag in ["", "--solutions"] {
            assert_eq!(
                scratch.llstep(&format!("worksheet {arguments} {flag} -o sheet.tex")).status,
                0,
                "{arguments}"
            );
            let log = scratch.must("pdflatex -interaction=nonstopmode -halt-on-error sheet.tex");
            assert!(!log.contains("Overfull"), "{arguments} {flag}\n{log}");
        }
    }
}

#[test]
#[ignore = "needs dot"]
fn dot_draws_every_terminal_as_it_is() {
    let scratch = awkward_files();
    // With the repetition, every state would lead to every other.
    scratch.write("flat", AWKWARD.replacen("{ ", "( ", 1).replace("a_b }", "a_b )").replace(" s \"", " \""));
    for command in ["parse g in", "table flat --engine slr"] {
        assert!(scratch.llstep(&format!("{command} -o picture.dot")).status < 2);
        let drawn = scratch.must("dot -Tsvg picture.dot");
        for text in ["&amp;", "%", "{", "|", "#", "\\", "_", "&lt;b&gt;", "&quot;", "=1+1", "&amp;amp;"] {
            assert!(drawn.contains(&format!(">{text}</text>")), "{command}: {text}");
        }
    }
}

#[test]
#[ignore = "needs bison"]
fn bison_accepts_what_fix_writes_to_a_yacc_file() {
    let scratch = Scratch::with(&[
        ("awkward", AWKWARD),
        ("greek", "λίστα -> λίστα ≤ <a b> | error ; | id\n<a b> -> if | \"<=\" | ε"),
    ]);
    let bundled = std::fs::read_dir(root().join("grammars")).unwrap().map(|entry| entry.unwrap().path());
    let grammars = bundled
        .filter(|path| path.extension().is_some_and(|kind| kind == "y" || kind == "ebnf" || kind == "txt"));
    for grammar in grammars.chain(["awkward", "greek"].map(|name| scratch.path().join(name))) {
        let fixed = run_in(scratch.path(), ["fix", grammar.to_str().unwrap(), "-o", "fixed.y"]);
        assert!(fixed.status < 2, "{}", fixed.err);
        scratch.must("bison -o fixed.c fixed.y");
        assert_eq!(scratch.llstep("check fixed.y").status, fixed.status, "{}", scratch.read("fixed.y"));
    }
}
