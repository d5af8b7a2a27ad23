//! The help pages, and the short forms of the command line.

use crate::common::{Scratch, commands, flags_in, llstep, root};

#[test]
fn the_front_page_lists_every_command_and_each_short_page_has_few_flags() {
    let script = llstep(root(), "completions fish").out;

    let mut all: Vec<_> = script
        .lines()
        .filter_map(|line| line.split("needs_command\" -a \"").nth(1)?.split('"').next())
        .collect();
    let mut listed = commands();
    listed.push("help".into());
    listed.sort();
    all.sort_unstable();
    assert_eq!(listed, all);
    for command in commands().into_iter().chain([String::new()]) {
        let help = llstep(root(), &format!("{command} -h")).out;
        assert!((1..=14).contains(&flags_in(&help).len()), "{help}");
    }
}

#[test]
fn a_help_page_offers_only_the_formats_that_its_command_writes() {
    let mut offered = 0;
    for command in commands() {
        let help = llstep(root(), &format!("{command} -h")).out;
        let Some((_, rest)) = help.split_once("--format <FORMAT>") else { continue };
        let formats = rest.split("[default").next().unwrap().split([' ', ',', '\n']);
        for format in formats.filter(|word| !["", "Write", "or"].contains(word)) {
            // The format is checked before the grammar is read.
            let rest = match command.as_str() {
                "demo" => "expr",
                "trace" | "parse" | "tokens" | "compare" | "equiv" => "missing other",
                "why" => "missing first S",
                _ => "missing",
            };
            let ran = llstep(root(), &format!("{command} {rest} --format {format}"));
            assert!(ran.status == 0 || ran.err.contains("`missing`"), "{command} {format}: {}", ran.err);
            offered += 1;
        }
    }
    assert!(offered > 60);
}

#[test]
fn a_flag_without_effect_is_hidden_and_still_accepted_with_a_warning() {
    let help = llstep(root(), "sets --help").out;
    assert!(help.contains("--token <") && !help.contains("--guess") && !help.contains("--top"), "{help}");
    let (plain, flagged) = (llstep(root(), "sets demo:expr"), llstep(root(), "sets demo:expr --guess"));
    assert_eq!((flagged.status, flagged.out, plain.err), (0, plain.out, String::new()));
    assert_eq!(flagged.err, "warning: --guess has no effect on `llstep sets`\n");
}

#[test]
fn every_command_takes_a_flex_file_beside_a_yacc_file() {
    let scanner = "%%\n[0-9]+ return NUM;\n[ ] ;\n";
    let scratch =
        Scratch::with(&[("c.y", "%token NUM\n%%\nlist : NUM list | ;\n"), ("c.l", scanner), ("in", "1 2")]);
    for line in [
        "read FILES",
        "check FILES --engine slr",
        "sets FILES",
        "table FILES --engine lalr",
        "why FILES 'FIRST(list)'",
        "fix FILES",
        "generate FILES",
        "automaton FILES --scanner-dfa",
        "parse FILES --tree in",
        "tokens FILES --text=12",
        "compare FILES in",
        "trace FILES in",
        "FILES in",
    ] {
        let named = scratch.llstep(&line.replace("FILES", "c.y --scanner c.l"));
        for files in ["c.y c.l", "c.l c.y"] {
            let ran = scratch.llstep(&line.replace("FILES", files));
            assert_eq!((ran.status, &ran.out), (0, &named.out), "{line}: {}", ran.err);
        }
    }
    // Without another input, the flex file is the text to parse.
    assert_eq!(scratch.llstep("parse c.y c.l").status, 1);
}
