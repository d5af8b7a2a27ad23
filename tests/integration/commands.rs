//! The commands as scripts and people meet them: files, mistakes, limits, and text that must stay text.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::common::{BINARY, Scratch, llstep, root, run_in, samples};
use encoding_rs::{GBK, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253};

const EXPR: &str = include_str!("../../grammars/expr.txt");
const JSON: &str = include_str!("../../grammars/json.ebnf");

#[test]
fn each_sample_is_as_good_or_broken_as_its_name_says() {
    for (grammar, sample, is_valid) in samples() {
        let top_down = if grammar.extension().unwrap() == "y" { "--engine=slr" } else { "--fix" };
        let is_automaton = ["pda", "fa"].iter().any(|own| grammar.extension().unwrap() == *own);
        for flag in
            if is_automaton { vec!["--ascii"] } else { vec![top_down, "--engine=lalr", "--engine=lr1"] }
        {
            let ran =
                run_in(root(), ["parse".as_ref(), grammar.as_os_str(), sample.as_os_str(), flag.as_ref()]);
            assert_eq!(ran.status, i32::from(!is_valid), "{sample:?} {flag}\n{ran:?}");
        }
    }
}

#[test]
fn demos_run_far_from_the_repository() {
    let scratch = Scratch::with(&[]);
    for name in scratch.llstep("demo").out.lines().skip(1).filter_map(|line| line.split(' ').next()) {
        let engine = if name == "left-recursion" { "--engine lalr" } else { "" };
        let ran = scratch.llstep(&format!("demo {name} {engine}"));
        assert!(
            ran.status < 2 && ran.out.starts_with(&format!("# llstep trace demo:{name} demo:{name}")),
            "{ran:?}"
        );
    }
}

#[test]
fn a_trace_opens_with_the_command_that_gives_it_again() {
    let scratch = Scratch::with(&[("my grammar", EXPR), ("in", "a + (b * c) // d")]);
    for arguments in [
        "in --skip '//.*' --inject random@7 --inject random@8 --recovery repair --error-distance 1",
        r#"-e "- a's" --inject 'insert@2=( x' --inject swap@1 --engine lalr"#,
        "-e 'id + id' --tokens --fix --inject delete@3",
    ] {
        let first = scratch.llstep(&format!("'my grammar' {arguments}"));
        let command = first.out.lines().next().unwrap().strip_prefix("# llstep ").unwrap();
        assert!(first.status == 1 && !command.contains("random"), "{first:?}");
        assert_eq!(scratch.llstep(command).out, first.out);
    }
}

#[test]
fn the_wrong_kind_of_file_is_told_as_such() {
    let scratch = Scratch::with(&[
        ("g.txt", EXPR),
        ("in.txt", "a + b"),
        ("empty", "\n"),
        ("pl0", include_str!("../../grammars/pl0.ebnf")),
    ]);
    scratch.write("binary", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\xff\xfe");
    scratch.write("program", include_str!("../../samples/pl0.pl0"));
    for (line, complaint) in [
        ("parse in.txt g.txt", "swapped"),
        ("parse program pl0", "swapped"),
        ("check .", "is a folder"),
        ("parse g.txt .", "is a folder"),
        ("check g.tx", "did you mean `g.txt`"),
        ("parse g.txt 'a + b'", "write -e 'TEXT'"),
        ("check empty", "is empty"),
        ("check binary", "binary file"),
        ("parse g.txt binary", "binary file"),
        ("chek g.txt", "did you mean `llstep check`"),
        ("parse g.txt", "no input was given"),
        ("parse g.txt in.txt --recovery yacc", "add an alternative such as `| error`"),
        ("parse g.txt in.txt --recovery sync --engine slr", "only top-down"),
        ("parse g.txt in.txt --inject delete@4", "the input has 3 tokens"),
        ("sets g.txt --start X", "`--start` names `X`"),
        ("sets g.txt --format dot", "cannot be written as dot"),
        ("why g.txt first E x", "no terminal `x`"),
    ] {
        let ran = scratch.llstep(line);
        assert!(ran.status == 2 && ran.err.contains(complaint) && ran.out.is_empty(), "{line}\n{ran:?}");
    }
}

#[test]
fn output_never_replaces_the_grammar_or_the_input() {
    let scratch = Scratch::with(&[("g", EXPR), ("in", "a"), ("old.txt", "kept")]);
    for line in [
        "trace g in -o ./g",
        "trace g in -o in",
        "g in --record in",
        "fix g -o g",
        "trace missing in -o old.txt",
    ] {
        assert_eq!(scratch.llstep(line).status, 2, "{line}");
    }
    assert_eq!(["g", "in", "old.txt"].map(|name| scratch.read(name)), [EXPR, "a", "kept"]);
    assert_eq!(scratch.llstep("trace g in -o old.txt").out, "");
    assert_eq!(scratch.read("old.txt"), scratch.llstep("trace g in").out);
    assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), 3);
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for (grammar, input, legacy) in [
        (
            "λίστα = \"αρχή\" { όνομα } \"τέλος\" .\nόνομα = ident | ε .\n",
            "αρχή ένα\nδύο ? τέλος\n",
            WINDOWS_1253,
        ),
        ("S -> a S | ε\n", "a a\nb\n", WINDOWS_1253),
        ("список = \"начало\" { ident } \"конец\" .\n", "начало раз\nдва ? конец\n", WINDOWS_1251),
        ("表达式 → 项 \"加\" 表达式 | 项 \"止\"\n项 → num\n", "1 加\n加 2 止\n", GBK),
        ("année = \"début\" { ident } \"fin\" .\n", "début été\n? fin\n", WINDOWS_1252),
    ] {
        let result = |save: &dyn Fn(&str) -> Vec<u8>, grammar: &str| {
            let scratch = Scratch::with(&[]);
            scratch.write("g", save(grammar));
            scratch.write("in", save(input));
            (scratch.llstep("sets g --format json").out, scratch.llstep("parse g in --format json").json())
        };
        let clean = result(&|text| text.into(), grammar);
        type Encode<'a> = &'a dyn Fn(&str) -> Vec<u8>;
        let ways: [Encode; 7] = [
            &|text| format!("\u{feff}{text}").into(),
            &|text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            &|text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            &|text| legacy.encode(text).0.into(),
            &|text| text.replace('\n', "\r\n").into(),
            &|text| text.replace('\n', "\r").into(),
            &|text| text.trim_end().into(),
        ];
        ways.iter().for_each(|save| assert_eq!(result(save, grammar), clean, "{grammar}"));
        let curled = grammar.replace(" \"", " “").replace("\" ", "” ").replace("\"\n", "”\n");
        assert_eq!(result(&|text| text.into(), &format!("Exercise 2: a grammar\n\n{curled}")), clean);
    }
}

#[test]
fn epsilon_survives_a_short_comment_in_a_legacy_encoding_and_a_stray_byte() {
    let rules = "S -> a S | T\nT -> b | ε\n";
    for bytes in [
        encoding_rs::GBK.encode(&format!("# 喂衣\n{rules}")).0.into_owned(),
        encoding_rs::EUC_KR.encode(&format!("# 귤여\n{rules}")).0.into_owned(),
        [b"# \xff", format!("Gôlü\n{rules}").as_bytes()].concat(),
    ] {
        let scratch = Scratch::with(&[]);
        scratch.write("g", bytes);
        assert_eq!(scratch.llstep("sets g --format json").json()["terminals"], serde_json::json!(["a", "b"]));
    }
}

#[test]
fn escape_sequences_never_reach_the_terminal() {
    let scratch = Scratch::with(&[
        ("g", "s = \"\\x1b[2J\" <\u{9b}> \"\u{202e}\" | \"\\x1b[2J\" .\n\x07 = x ."),
        ("in", "\x1b[2J \x1b]0;x\x07 \u{9b}"),
    ]);
    for command in [
        "check g",
        "sets g",
        "table g",
        "fix g",
        "generate g",
        "trace g in",
        "parse g in --tree",
        "tokens g in --explain",
        "compare g in",
    ] {
        for format in ["text", "json", "markdown", "csv", "latex", "dot"] {
            let ran = scratch.llstep(&format!("{command} --format {format}"));
            assert!(
                !(ran.out + &ran.err).contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
                "{command} {format}"
            );
        }
    }
    for arguments in [["check", "\x1b[2J"], ["--\x1b[2J", "g"], ["g", "--recovery=\x1b[2J"]] {
        let ran = run_in(scratch.path(), arguments);
        assert!(ran.status == 2 && !ran.err.contains('\x1b'), "{ran:?}");
    }
}

#[test]
fn awkward_terminals_survive_markdown_and_csv() {
    let scratch =
        Scratch::with(&[("g", r#"s = "&" | "|" | "\\" | "_" | "<b>" | '"' | "=1+1" | "@a" | "-" | "," ."#)]);
    let markdown = scratch.llstep("table g --format markdown").out;
    assert_eq!(
        markdown.lines().next().unwrap(),
        r#"|  | &amp; | \| | \\ | \_ | &lt;b&gt; | " | =1+1 | @a | - | , | \$ |"#
    );
    let csv = scratch.llstep("table g --format csv").out;
    let rows: Vec<csv::StringRecord> = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(csv.as_bytes())
        .records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(rows[1], vec!["s", "&", "|", "\\", "_", "<b>", "\"", "'=1+1", "'@a", "'-", ",", ""]);
}

#[test]
fn many_errors_are_capped_with_a_count() {
    let scratch = Scratch::with(&[("g", JSON), ("in", &format!("[{}1]", "1, 2, 3 4,\n".repeat(30)))]);
    let (capped, all) = (scratch.llstep("parse g in").out, scratch.llstep("parse g in --max-errors 0").out);
    assert_eq!([&capped, &all].map(|out| out.matches("error: expected").count()), [20, 30]);
    assert!(capped.contains("10 more errors not shown") && capped.ends_with("rejected: 30 errors\n"));
}

#[test]
fn the_skip_that_an_error_suggests_for_a_comment_works() {
    for comment in ["# note", "// note", "/* a\n note */", "(* note *)", "-- note", "{ note }"] {
        let scratch = Scratch::with(&[("g", EXPR), ("in", &format!("a + {comment}\nb"))]);
        let report = scratch.llstep("parse g in").out;
        let flag = &report[report.find("--skip").unwrap_or_else(|| panic!("{report}"))
            ..report.find(", or `%skip").unwrap()];
        assert_eq!(scratch.llstep(&format!("parse g in {flag}")).status, 0, "{flag}");
    }
}

#[test]
fn deep_and_long_inputs_give_output_of_linear_size() {
    let scratch = Scratch::with(&[("json", JSON), ("expr", EXPR)]);
    scratch.write("deep", "[".repeat(1_000_000) + &"]".repeat(1_000_000));
    assert_eq!(
        ["parse json deep", "parse json deep --engine lalr"].map(|line| scratch.llstep(line).status),
        [0, 0]
    );
    for (grammar, make) in [
        ("json", (|n| "[".repeat(n) + &"]".repeat(n)) as fn(usize) -> String),
        ("expr", |n| "a + ".repeat(n) + "a"),
    ] {
        for command in [
            "trace",
            "trace --calls",
            "parse --tree",
            "parse --derivation",
            "parse --tree --engine lalr",
            "parse --format latex",
        ] {
            let [small, large] = [400, 1600].map(|size| {
                (
                    scratch.write("in", make(size)),
                    scratch.llstep(&format!("{command} {grammar} in")).out.len(),
                )
                    .1
            });
            assert!(small > 400 && large < 5 * small, "{command} {grammar}: {small}, {large}");
        }
    }
}

fn piped(arguments: &[&str]) -> std::process::Child {
    Command::new(BINARY)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn an_endless_stream_is_refused() {
    for arguments in [&["check", "-"][..], &["parse", "demo:expr", "-"]] {
        let mut child = piped(arguments);
        let (mut stdin, block) = (child.stdin.take().unwrap(), [b'a'; 1 << 16]);
        while stdin.write_all(&block).is_ok() {}
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8_lossy(&output.stderr).contains("larger than the limit")
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = piped(&["trace", "demo:expr", "-"]);
    child.stdin.take().unwrap().write_all(("a + ".repeat(20_000) + "a").as_bytes()).unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn colour_and_ascii_are_as_asked() {
    assert!(llstep(root(), "check demo:dangling-else --color always").out.contains("\x1b[1;35mwarning"));
    for line in [
        "trace demo:json demo:json-broken",
        "parse demo:expr demo:expr --tree --derivation",
        "table demo:expr --engine slr --items",
        "check demo:left-recursion",
        "compare demo:pl0 demo:pl0-broken",
    ] {
        let ran = llstep(root(), &format!("{line} --ascii"));
        assert!(ran.status < 2 && ran.out.is_ascii() && !ran.out.contains('\x1b'), "{}", ran.out);
    }
}

#[test]
fn compare_marks_the_tokens_that_an_lr_recovery_pops() {
    let grammar = "%%\nlist : list stmt | ;\nstmt : ID '=' NUM ';' | error ';' ;";
    let scratch = Scratch::with(&[("g", grammar), ("in", "a = 1; b = = 2; c = 3;")]);
    let ran = scratch.llstep("compare g in --engine lalr --format json");
    let report: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    let of = |name: &str| {
        let found =
            report["strategies"].as_array().unwrap().iter().find(|own| own["strategy"] == name).unwrap();
        (found["understood"].as_str().unwrap(), found["checked"].as_u64().unwrap())
    };
    assert_eq!(of("panic"), ("a = 1 ; b [-=-] = 2 ; c = 3 ;", 12));
    assert_eq!(of("yacc"), ("a = 1 ; [-b = = 2-] {+error+} ; c = 3 ;", 9));
}

#[test]
fn completions_and_the_man_page_know_the_commands() {
    for line in ["completions bash", "completions zsh", "completions fish", "completions powershell", "man"] {
        let out = llstep(root(), line).out;
        assert!(out.contains("compare") && out.contains("recovery"), "{line}");
    }
}

/// Traces are saved to be read again by their first line, so each released form of that line must keep working.
#[test]
fn a_recorded_trace_is_given_again_by_its_command() {
    let recorded = include_str!("../recorded-trace.txt").replace("\r\n", "\n");
    assert_eq!(
        crate::common::portable(
            &llstep(root(), recorded.lines().next().unwrap().strip_prefix("# llstep ").unwrap()).out
        ),
        crate::common::portable(&recorded)
    );
}

#[test]
fn a_guessed_trace_opens_with_plain_flags_that_give_it_again() {
    let scratch = Scratch::with(&[("g", "S -> begin id end"), ("in", "BEGIN x END // done")]);
    assert_eq!(scratch.llstep("trace g in").status, 1);
    let guessed = scratch.llstep("trace g in --guess");
    let command = guessed.out.lines().next().unwrap().strip_prefix("# llstep ").unwrap();
    assert!(
        guessed.status == 0 && !command.contains("--guess") && guessed.err.contains("--skip"),
        "{command}"
    );
    assert!(scratch.llstep(command).out.lines().skip(1).eq(guessed.out.lines().skip(1)));
}
