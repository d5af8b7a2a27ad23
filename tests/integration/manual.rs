//! Keeps the manual true. With `LLSTEP_BLESS=1`, the output shown in it is rewritten instead.

use std::path::PathBuf;

use crate::common::{Scratch, commands, flags_in, llstep, root};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([root().join("README.md")]);
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"))).collect()
}

/// What a line such as `llstep sets g | head -3` prints on standard output.
fn output_of(line: &str) -> String {
    let (command, filter) =
        line.split_once(" | ").map_or((line, None), |(command, filter)| (command, filter.split_once(" -")));
    let ran = llstep(root(), command.strip_prefix("llstep ").unwrap());
    assert!(ran.status < 2, "{line}\n{}", ran.err);
    let lines: Vec<&str> = ran.out.split_inclusive('\n').collect();
    match filter.map(|(name, count)| (name, lines.len().min(count.parse().unwrap()))) {
        Some(("head", count)) => lines[..count].concat(),
        Some((_, count)) => lines[lines.len() - count..].concat(),
        None => ran.out,
    }
}

#[test]
fn shown_output_is_what_the_commands_print() {
    let mut commands = 0;
    for (path, page) in pages() {
        let refresh = |part: &str| match part.strip_prefix("console\n") {
            Some(block) => {
                let typed =
                    block.lines().filter_map(|line| line.strip_prefix("$ llstep")).inspect(|_| commands += 1);
                typed.fold("console\n".to_owned(), |shown, rest| {
                    format!("{shown}$ llstep{rest}\n{}", output_of(&format!("llstep{rest}")))
                })
            }
            None => part.to_owned(),
        };
        let fresh = page.split("```").map(refresh).collect::<Vec<_>>().join("```");
        if std::env::var_os("LLSTEP_BLESS").is_some() && fresh != page {
            std::fs::write(&path, &fresh).unwrap();
        } else {
            assert!(
                fresh == page,
                "{} is out of date; LLSTEP_BLESS=1 cargo test rewrites it",
                path.display()
            );
        }
    }
    assert!(commands > 15);
}

#[test]
fn the_grammar_in_each_notation_is_ll1_and_has_the_same_sentences() {
    let page = std::fs::read_to_string(root().join("docs/grammars.md")).unwrap();
    let grammars: Vec<&str> =
        page.split("```").filter_map(|part| part.strip_prefix("text grammar")).collect();
    assert_eq!(grammars.len(), 8);
    for grammar in grammars {
        let scratch = Scratch::with(&[("g", grammar)]);
        let statuses = ["check g", "parse g -e '10 + (2 + 3)'", "parse g -e '1 + (2 3)'"]
            .map(|line| scratch.llstep(line).status);
        assert_eq!(statuses, [0, 0, 1], "{grammar}");
    }
}

#[test]
fn links_lead_to_pages_and_headings_that_exist() {
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        for target in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|target| !target.contains("://"))
        {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let linked = std::fs::read_to_string(path.with_file_name(file))
                .unwrap_or_else(|_| panic!("{target} in {}", path.display()));
            let mut anchors = linked
                .lines()
                .filter_map(|line| line.strip_prefix("## ").or(line.strip_prefix("### ")))
                .map(|title| title.to_lowercase().replace(' ', "-").replace('\'', ""));
            assert!(
                heading.is_empty() || anchors.any(|anchor| anchor == heading),
                "{target} in {}",
                path.display()
            );
        }
    }
}

#[test]
fn every_command_and_flag_is_in_the_manual() {
    let manual: String = pages().into_iter().map(|(_, page)| page).collect();
    for command in commands() {
        assert!(manual.contains(&format!("llstep {command}")), "{command}");
        let help = llstep(root(), &format!("{command} --help")).out;
        for flag in flags_in(&help) {
            let is_described =
                [format!("--{flag}"), format!("%{flag}")].iter().any(|form| manual.contains(form));
            assert!(is_described || ["help", "text", "output"].contains(&flag), "--{flag}");
        }
    }
}
