//! Compiles and runs generated parsers, and compares their errors, trees and traces with the table-driven parser's.
//! These tests need compilers, so `.ci/run` asks for them. Each parser is started once, for all of its inputs.

mod cases;

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use cases::Case;
use tempfile::TempDir;

use super::{Request, Target, generate};
use crate::text::{Glyphs, SymbolFormatter};

static CASES: LazyLock<Vec<Case>> = LazyLock::new(cases::all);

/// Runs `P0`, `P1` and so on, each on the arguments in its `.args` file.
const JAVA_DRIVER: &str = r#"
import java.io.PrintStream;
import java.nio.file.*;

class Driver {
    public static void main(String[] arguments) throws Exception {
        for (int number = 0; Files.exists(Paths.get("P" + number + ".args")); number++) {
            String name = "P" + number;
            String[] words = Files.readAllLines(Paths.get(name + ".args")).get(0).split(" ");
            try (PrintStream out = new PrintStream(name + ".out", "UTF-8"); PrintStream err = new PrintStream(name + ".err", "UTF-8")) {
                Class.forName(name).getMethod("execute", String[].class, PrintStream.class, PrintStream.class).invoke(null, words, out, err);
            }
        }
    }
}"#;
const CSHARP_DRIVER: &str = r#"
using System;
using System.IO;

class Driver {
    static void Main() {
        for (var number = 0; File.Exists($"P{number}.args"); number++) {
            var words = File.ReadAllText($"P{number}.args").Split(' ');
            using (StreamWriter output = new StreamWriter($"P{number}.out"), errors = new StreamWriter($"P{number}.err"))
                Type.GetType($"P{number}").GetMethod("Execute").Invoke(null, new object[] { words, output, errors });
        }
    }
}"#;

/// A folder with the parser of each case, its inputs and its arguments.
fn write_cases(target: Target, extension: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    for (number, Case { language, settings, inputs }) in CASES.iter().enumerate() {
        let file = format!("P{number}.{extension}");
        let (strategy, error_distance) = (settings.strategy, settings.error_distance);
        let request = Request { target, file_name: Some(&file), strategy, error_distance };
        let parser = generate(SymbolFormatter::new(language, Glyphs::UNICODE), &request);
        write(&file, &parser.unwrap_or_else(|reason| panic!("{reason:?}: {}", language.source.text())).code);
        let names: Vec<String> = (0..inputs.len()).map(|input| format!("{number}-{input}")).collect();
        names.iter().zip(inputs).for_each(|(name, input)| write(name, &input.text));
        write(&format!("P{number}.args"), &format!("--trace --tree {}", names.join(" ")));
    }
    folder
}

/// Runs a shell script, which must succeed without a word. The locale is the one in which compilers accept least.
#[track_caller]
fn quietly(folder: &Path, script: &str) {
    let ran =
        Command::new("sh").args(["-ec", script]).current_dir(folder).env("LC_ALL", "C").output().unwrap();
    let said = String::from_utf8_lossy(&[ran.stdout, ran.stderr].concat()).into_owned();
    assert!(ran.status.success() && said.is_empty(), "{script}\n{said}");
}

/// `run` starts the parser `$p`. Status 1 is for syntax errors.
fn run_each(folder: &Path, run: &str) {
    let script = format!(
        r#"for f in *.args; do p=${{f%.args}}; {run} $(cat $f) > $p.out 2> $p.err || [ $? = 1 ]; done"#
    );
    quietly(folder, &script);
}

fn compare(folder: &Path) {
    let (mut errors, mut accepted) = (0, 0);
    for (number, case) in CASES.iter().enumerate() {
        let read =
            |extension| std::fs::read_to_string(folder.join(format!("P{number}.{extension}"))).unwrap();
        let (out, err) = (read("out"), read("err"));
        let (mut out, mut err) = (out.lines(), err.lines().peekable());
        for (index, sample) in case.inputs.iter().enumerate() {
            let name = format!("{number}-{index}:");
            let context =
                || format!("{}\n{:?}\n{name} {:?}", case.language.source.text(), case.settings, sample.text);
            let reported = std::iter::from_fn(|| err.next_if(|line| line.starts_with(&name)));
            let reported: Vec<&str> = reported.map(|line| &line[name.len()..]).collect();
            assert_eq!(reported, sample.errors, "{}\n{:?}", context(), err.peek());
            let verdict = format!("{name} {}", if reported.is_empty() { "accepted" } else { "rejected" });
            let printed: Vec<&str> = out.by_ref().take_while(|&line| line != verdict).collect();
            sample.output.iter().for_each(|output| assert_eq!(&printed, output, "{}", context()));
            (errors, accepted) = (errors + reported.len(), accepted + usize::from(reported.is_empty()));
        }
        assert_eq!((out.next(), err.next()), (None, None), "{}", case.language.source.text());
    }
    assert!(errors > 1500 && accepted > 300, "{errors} errors, {accepted} inputs accepted");
}

#[test]
#[ignore = "needs cc and c++"]
fn c_agrees_with_the_table() {
    let folder = write_cases(Target::C, "c");
    quietly(folder.path(), "c++ -x c++ -Wall -Wextra -pedantic -fsyntax-only *.c");
    let compile =
        "cc -std=c99 -Wall -Wextra -pedantic -fsanitize=address,undefined -fno-sanitize-recover=all";
    quietly(folder.path(), &format!("for f in *.c; do {compile} -o ${{f%.c}} $f; done"));
    run_each(folder.path(), "./$p");
    compare(folder.path());
}

#[test]
#[ignore = "needs javac"]
fn java_agrees_with_the_table() {
    let folder = write_cases(Target::Java, "java");
    std::fs::write(folder.path().join("Driver.java"), JAVA_DRIVER).unwrap();
    quietly(
        folder.path(),
        "javac -J-XX:TieredStopAtLevel=1 --release 8 -Xlint:all,-options *.java; java Driver",
    );
    compare(folder.path());
}

#[test]
#[ignore = "needs mcs and mono"]
fn csharp_agrees_with_the_table() {
    let folder = write_cases(Target::CSharp, "cs");
    std::fs::write(folder.path().join("Driver.cs"), CSHARP_DRIVER).unwrap();
    quietly(folder.path(), "mcs -langversion:6 -warn:4 -define:NO_MAIN -out:all.exe *.cs; mono all.exe");
    compare(folder.path());
}

#[test]
#[ignore = "needs python3"]
fn python_agrees_with_the_table() {
    let folder = write_cases(Target::Python, "py");
    run_each(folder.path(), "python3 -X utf8 -W error $p.py");
    compare(folder.path());
}
