//! Where output goes, and what it is fit for: files, shells, paper and spreadsheets.

use crate::common::Scratch;

const LIST: &str = "L -> x R\nR -> , x R | ε\n";

#[cfg(unix)]
mod like_a_shell {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::path::Path;
    use std::process::Command;

    use super::*;
    use crate::common::{BINARY, Ran, run_in};

    fn sh(scratch: &Scratch, line: &str) -> Ran {
        let path =
            format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Ran::of(Command::new("sh").args(["-c", line]).env("PATH", path).current_dir(scratch.path()))
    }

    #[test]
    fn an_open_descriptor_is_written_where_it_stands() {
        let scratch = Scratch::with(&[("g", LIST), ("log", "before\n")]);
        sh(&scratch, "llstep sets g -o /dev/stdout >> log; llstep sets g -o /dev/fd/3 3>> log");
        assert_eq!(scratch.read("log"), format!("before\n{}", scratch.llstep("sets g").out.repeat(2)));
    }

    #[test]
    fn links_and_modes_stay() {
        let scratch = Scratch::with(&[("g", LIST), ("one", "old"), ("private", "old")]);
        let at = |name: &str| scratch.path().join(name);
        symlink("target", at("dangling")).unwrap();
        fs::hard_link(at("one"), at("two")).unwrap();
        fs::set_permissions(at("private"), fs::Permissions::from_mode(0o600)).unwrap();
        for (name, holder) in [("dangling", "target"), ("one", "two"), ("private", "private")] {
            assert_eq!(scratch.llstep(&format!("sets g -o {name}")).status, 0);
            assert_eq!(scratch.read(holder), scratch.llstep("sets g").out);
        }
        assert!(at("dangling").is_symlink());
        assert_eq!(fs::metadata(at("private")).unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn a_header_gives_its_trace_again_in_plain_sh() {
        let scratch = Scratch::with(&[("it's $g", LIST)]);
        for input in ["x ,\nx\n", "x\t'\"\\n $HOME `x` !", "x \x1b[0m é", "-x", "--escaped"] {
            let first = run_in(scratch.path(), ["trace", "it's $g", "-e", input]).out;
            let header = first.lines().next().unwrap();
            assert_eq!(sh(&scratch, &header[2..]).out, first, "{header}");
        }
    }
}

#[cfg(windows)]
#[test]
fn a_header_gives_its_trace_again_in_cmd() {
    let scratch = Scratch::with(&[("it's g", LIST)]);
    std::fs::copy(crate::common::BINARY, scratch.path().join("llstep.exe")).unwrap();
    for input in ["x ,\nx\n", "x \"%PATH%\" & ^ | $x !y! \\", "", "007"] {
        let first = crate::common::run_in(scratch.path(), ["trace", "it's g", "-e", input]).out;
        scratch.write("again.bat", format!("@{}\r\n", &first.lines().next().unwrap()[2..]));
        assert_eq!(scratch.tool("cmd /c again.bat").out, first);
    }
}

#[test]
fn the_null_device_takes_output() {
    let device = if cfg!(windows) { "NUL" } else { "/dev/null" };
    let ran = Scratch::with(&[]).llstep(&format!("sets demo:expr -o {device}"));
    assert_eq!((ran.status, ran.out.as_str()), (0, ""), "{}", ran.err);
}

#[test]
fn a_read_only_file_is_refused() {
    let scratch = Scratch::with(&[("g", LIST)]);
    let path = scratch.write("kept", "old");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    let ran = scratch.llstep("sets g -o kept");
    assert!(ran.status == 2 && ran.err.contains("read-only"), "{ran:?}");
    assert_eq!(scratch.read("kept"), "old");
}

#[test]
fn ascii_leaves_the_users_own_symbols_alone() {
    let scratch = Scratch::with(&[("g", "S -> \"→\" T\nT -> \"•\" \"…\" T | eps\n"), ("in", "→ • …")]);
    let trace = scratch.llstep("trace g in --ascii").out;
    assert!(
        ["S -> → T", "match •", "match …", "T -> eps"].iter().all(|part| trace.contains(part)),
        "{trace}"
    );
}

#[test]
fn steps_gives_just_those_rows() {
    let scratch = Scratch::with(&[("g", LIST)]);
    let rows = |flags: &str| scratch.llstep(&format!("trace g -e x,x,x --format csv {flags}")).out;
    let (all, part) = (rows(""), rows("--steps 3..5"));
    let all: Vec<&str> = all.lines().collect();
    assert_eq!(part.lines().collect::<Vec<_>>(), [&all[..1], &all[3..6]].concat());
    assert_eq!(scratch.llstep("trace g -e x --steps 5..3").status, 2);
}

#[test]
fn bom_marks_csv_and_nothing_else() {
    let scratch = Scratch::with(&[("g", LIST)]);
    let out = |flags: &str| scratch.llstep(&format!("table g {flags}")).out;
    assert_eq!(out("--format csv --bom"), format!("\u{feff}{}", out("--format csv")));
    assert_eq!(out("--format json --bom"), out("--format json"));
}

#[test]
fn a_wide_latex_table_is_split_and_keeps_every_column() {
    let names: Vec<String> = (10..50).map(|number| format!("word{number}")).collect();
    let scratch = Scratch::with(&[("g", &format!("S -> {}", names.join(" S | ")))]);
    let latex = scratch.llstep("table g --format latex").out;
    let headings: Vec<&str> = latex.lines().filter(|line| line.matches("word").count() > 1).collect();
    assert!(headings.len() > 3, "{latex}");
    assert!(names.iter().all(|name| headings.concat().contains(name)), "{latex}");
}

#[test]
fn a_well_known_extension_gets_its_format_or_a_refusal_with_advice() {
    let scratch = Scratch::with(&[]);
    for (line, file, advice) in [
        ("generate demo:expr -o", "parser.go", "end the file's name in .c, .cpp, .java, .cs, .py or .txt"),
        ("parse demo:expr -e a --tree -o", "t.png", "rsvg-convert"),
        ("trace demo:expr -e a -o", "t.PDF", "pdflatex"),
        ("demo expr --record", "t.html", ".md, .csv"),
        ("sets demo:expr -o", "sets.py", ".tex"),
        ("demo -o", "demos.xlsx", ".txt or .json"),
    ] {
        let ran = scratch.llstep(&format!("{line} {file}"));
        assert!(
            ran.status == 2 && ran.err.contains(advice) && !scratch.path().join(file).exists(),
            "{ran:?}"
        );
    }
    for line in
        ["generate demo:expr -o p.py", "sets demo:expr -o sets.out", "sets demo:expr --format json -o s.txt"]
    {
        let ran = scratch.llstep(line);
        assert_eq!((ran.status, ran.err.as_str()), (0, ""), "{line}");
    }
}

#[test]
fn a_flag_that_changes_nothing_in_this_case_says_so() {
    let scratch = Scratch::with(&[]);
    for (line, warning) in [
        ("sets demo:expr --bom -o s.md", "--bom has no effect"),
        ("check demo:expr --top left", "--top has no effect"),
        ("table demo:expr --recovery repair", "--recovery has no effect"),
        ("parse demo:expr -e a --keep-start --engine slr", "--keep-start has an effect only"),
        ("parse demo:expr -e a --format dot -o t.svg", "written as dot, though its name suggests svg"),
    ] {
        let ran = scratch.llstep(line);
        assert!(ran.status == 0 && ran.err.contains(warning), "{line}: {ran:?}");
    }
}

#[test]
fn a_trace_that_cannot_be_written_prints_nothing() {
    for format in ["text", "csv", "markdown", "latex"] {
        let ran = Scratch::with(&[]).llstep(&format!("trace demo:expr -e a --steps 99.. --format {format}"));
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{format}");
    }
}

#[test]
#[cfg(unix)]
fn the_file_that_standard_input_reads_is_never_replaced() {
    let scratch = Scratch::with(&[("in.txt", "a + b"), ("g.txt", "S -> a")]);
    for (line, file) in [("tokens demo:expr - -o in.txt", "in.txt"), ("sets - -o g.txt", "g.txt")] {
        let (before, piped) = (scratch.read(file), std::fs::File::open(scratch.path().join(file)).unwrap());
        let mut command = std::process::Command::new(crate::common::BINARY);
        let output = command.args(line.split(' ')).current_dir(scratch.path()).stdin(piped).output().unwrap();
        assert_eq!((output.status.code(), scratch.read(file)), (Some(2), before), "{line}");
    }
}

#[test]
fn grammars_explanations_and_derivations_have_markdown_and_latex_forms() {
    let scratch = Scratch::with(&[]);
    for (line, markdown, latex) in [
        ("read demo:json", "member -> string", r"\row{\textit{member}}"),
        ("fix demo:left-recursion", "- Sum: turned left recursion", r"\row{\textit{Sum}$'$}"),
        ("why demo:expr follow F", "- \\+ is in FOLLOW(F), because\n  - F can end", r"\llap"),
        (
            "parse demo:expr -e a --derivation",
            "E ⇒ T E'\n  ⇒ F T' E'\n",
            r"\row{}{$\Rightarrow$}{\texttt{id}}",
        ),
    ] {
        for (format, expected) in [("markdown", markdown), ("latex", latex)] {
            let ran = scratch.llstep(&format!("{line} --format {format}"));
            assert!(ran.status == 0 && ran.out.contains(expected), "{line}\n{}{}", ran.out, ran.err);
        }
    }
    scratch.llstep("fix demo:left-recursion -o fixed.md");
    assert!(scratch.llstep("equiv demo:left-recursion fixed.md").out.starts_with("equivalent"));
}
