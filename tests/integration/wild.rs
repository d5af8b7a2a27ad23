//! Grammars and programs that other people wrote. They are not part of this project: `LLSTEP_WILD` names their folder,
//! whose `SOURCES.tsv` lists each file with its start symbol.

use std::path::PathBuf;
use std::process::Command;

use crate::common::{Ran, Scratch, conflict_counts, root};

fn folder() -> PathBuf {
    std::env::var_os("LLSTEP_WILD").expect("LLSTEP_WILD names the folder").into()
}

fn llstep(line: &str) -> Ran {
    crate::common::llstep(&folder(), line)
}

#[test]
#[ignore = "needs LLSTEP_WILD"]
fn every_grammar_loads_with_its_start_symbol_and_no_doubt() {
    let sources = std::fs::read_to_string(folder().join("SOURCES.tsv")).unwrap();
    for (file, start) in sources
        .lines()
        .skip(1)
        .filter_map(|row| row.split('\t').next().zip(row.split('\t').nth(1)))
        .filter(|(_, start)| *start != "-")
    {
        let ran = llstep(&format!("sets {file} --format json"));
        assert_eq!((ran.json()["start"].as_str(), ran.err.as_str()), (Some(start), ""), "{file}");
    }
}

#[test]
#[ignore = "needs LLSTEP_WILD and python3"]
fn their_programs_parse() {
    let scratch = Scratch::with(&[]);
    let workload =
        Ran::of(Command::new("python3").arg(root().join("benches/workload.py")).args(["json", "10000"])).out;
    for arguments in [
        "pl0.ebnf primes.pl0",
        "pl0.ebnf factorial.pl0",
        "pl0.ebnf complex.pl0",
        "teeny.ebnf fib.teeny",
        "teeny.ebnf average.teeny --skip '#.*'",
        "lox.ebnf factorial.lox --fix --skip '//.*'",
        "english.bnf -e 'shy girl will not be playing the piano next week .'",
        r"tui-markup.ebnf -e 'a <fg:red b \< c>'",
        &format!("json-rex.ebnf '{}'", scratch.write("workload.json", workload).display()),
    ] {
        let ran = llstep(&format!("parse {arguments}"));
        assert_eq!(ran.status, 0, "{arguments}\n{ran:?}");
    }
    assert!(llstep("parse teeny.ebnf average.teeny").out.contains("--skip '#.*'"));
}

#[test]
#[ignore = "needs LLSTEP_WILD"]
fn fixed_grammars_take_real_programs_and_reject_damaged_ones() {
    for (grammar, program) in [
        ("c-minus.txt", "sort.cminus"),
        ("oberon0.ebnf", "sieve.oberon"),
        ("python38.pgen --start file_input --tokens", "report.python-tokens"),
    ] {
        let command = format!("parse {grammar} '{}'", root().join("tests/programs").join(program).display());
        let ran = llstep(&format!("{command} --fix"));
        assert_eq!(ran.status, 0, "{ran:?}");
        // The unchanged grammar under an LR parser is the judge, where it has no conflict.
        let has_judge = !grammar.starts_with("python");
        let verdicts = (1..140).step_by(7).map(|token| {
            let status = |flag| llstep(&format!("{command} {flag} --inject delete@{token}")).status;
            let fixed = status("--fix");
            assert!(!has_judge || fixed == status("--engine lalr"), "{program} without token {token}");
            fixed
        });
        assert!(verdicts.filter(|&status| status == 1).count() >= 10, "{program}");
    }
}

#[test]
#[ignore = "needs LLSTEP_WILD and bison"]
fn the_conflicts_of_lua_are_bisons() {
    let text = std::fs::read_to_string(folder().join("lua53.y")).unwrap();
    let for_bison: Vec<&str> =
        text.lines().filter(|line| !line.starts_with("%epp") && !line.starts_with("%expect")).collect();
    let scratch = Scratch::with(&[("lua.y", &for_bison.join("\n"))]);
    let theirs =
        conflict_counts(&Ran::of(Command::new("bison").arg("lua.y").current_dir(scratch.path())).err);
    assert_ne!(theirs, [0, 0]);
    assert_eq!(
        conflict_counts(
            llstep("check lua53.y --engine lalr")
                .out
                .lines()
                .rfind(|line| line.starts_with("lua53.y "))
                .unwrap()
        ),
        theirs
    );
}
