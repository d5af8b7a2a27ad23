//! Golden files: each of `tests/reading` holds claims, a grammar, and how llstep reads it.
//!
//! A claim is a word and a JSON value. `take_offers [1]` adds the flags of the first doubt that has any, for the claims after it.
//! `LLSTEP_BLESS=1 cargo test` rewrites the readings, but never the claims.

use crate::common::{Scratch, root, run_in};
use serde_json::Value;

const GRAMMAR: &str = "---- grammar\n";
const READING: &str = "---- reading\n";

struct Case {
    scratch: Scratch,
    flags: Vec<String>,
}

impl Case {
    fn run(&self, command: &str, arguments: &[&str]) -> crate::common::Ran {
        let words = [command, "grammar"].into_iter().chain(arguments.iter().copied());
        run_in(self.scratch.path(), words.chain(self.flags.iter().map(String::as_str)))
    }

    /// Earley's engine accepts exactly the sentences of the grammar, whatever conflicts it has.
    fn status_on(&self, text: &str) -> i32 {
        self.run("parse", &[&format!("--text={text}"), "--engine=earley"]).status
    }

    /// Adds the flags of the doubt with this number, as a user does who follows the help line.
    fn take_offer(&mut self, number: usize) -> bool {
        let report = self.run("read", &["--format=json"]).json();
        let offers =
            report["doubts"].as_array().unwrap().iter().filter_map(|doubt| doubt["flags"].as_array());
        let Some(flags) = offers.filter(|flags| !flags.is_empty()).nth(number - 1) else { return false };
        self.flags.extend(flags.iter().map(|flag| flag.as_str().unwrap().to_owned()));
        true
    }

    /// The notes on its reading, a line each.
    fn notes(&self) -> String {
        let report = self.run("check", &["--format=json"]).json();
        let is_about_reading = |note: &&Value| {
            ["assumed", "near-miss", "notation", "foreign-format"].iter().any(|code| note["code"] == *code)
        };
        let is_doubt = |note: &Value| {
            report["doubts"]
                .as_array()
                .is_some_and(|all| all.iter().any(|own| own["message"] == note["message"]))
        };
        let line = |note: &Value| {
            let kind = if is_doubt(note) { "doubt" } else { note["severity"].as_str().unwrap() };
            format!("{kind} at {}:{}: {}\n", note["line"], note["column"], note["message"].as_str().unwrap())
        };
        report["diagnostics"].as_array().unwrap().iter().filter(is_about_reading).map(line).collect()
    }
}

fn faults(claims: &str, case: &mut Case) -> Vec<String> {
    let (mut faults, mut command) = (Vec::new(), vec!["check".to_owned()]);
    for line in claims.lines() {
        let (claim, value) = line.split_once(' ').unwrap();
        let value: Value = serde_json::from_str(value).unwrap();
        let words =
            || value.as_array().unwrap().iter().map(|word| word.as_str().unwrap().to_owned()).collect();
        let run =
            |case: &Case| case.run(&command[0], &command[1..].iter().map(String::as_str).collect::<Vec<_>>());
        let says = |case: &Case| {
            let ran = run(case);
            (ran.out + &ran.err).to_lowercase().contains(&value.as_str().unwrap().to_lowercase())
        };
        let holds = match claim {
            "flags" | "run" => {
                *(if claim == "run" { &mut command } else { &mut case.flags }) = words();
                continue;
            }
            "take_offers" => value
                .as_array()
                .unwrap()
                .iter()
                .all(|number| case.take_offer(number.as_u64().unwrap() as usize)),
            "accepts" => case.status_on(value.as_str().unwrap()) == 0,
            "rejects" => case.status_on(value.as_str().unwrap()) == 1,
            "status" => value == run(case).status,
            "says" => says(case),
            "never_says" => !says(case),
            _ => panic!("there is no claim `{claim}`"),
        };
        if !holds {
            faults.push(line.to_owned());
        }
    }
    faults
}

#[test]
fn each_grammar_is_read_as_its_file_says() {
    let (mut failures, mut count) = (Vec::new(), 0);
    for path in std::fs::read_dir(root().join("tests/reading")).unwrap().map(|entry| entry.unwrap().path()) {
        let file = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let (claims, rest) = file.split_once(GRAMMAR).unwrap();
        let (grammar, expected) = rest.split_once(READING).unwrap_or((rest, ""));
        let mut case = Case { scratch: Scratch::with(&[("grammar", grammar)]), flags: Vec::new() };
        let mut faults = faults(claims, &mut case);
        let explicit = case.run("read", &[]).out;
        let reading = case.notes() + &explicit;
        if std::env::var_os("LLSTEP_BLESS").is_some() {
            std::fs::write(&path, format!("{claims}{GRAMMAR}{grammar}{READING}{reading}")).unwrap();
        } else if reading != expected {
            faults.push(format!("is now read as:\n{reading}"));
        }
        let again = Scratch::with(&[("explicit", &explicit)]).llstep("read explicit");
        if !explicit.is_empty() && (again.out != explicit || !again.err.is_empty()) {
            faults.push(format!("does not read back without a guess:\n{}{}", again.err, again.out));
        }
        failures
            .extend(faults.iter().map(|fault| format!("{}: {fault}", path.file_name().unwrap().display())));
        count += 1;
    }
    assert!(count >= 50 && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_roles_of_delimiters_and_names_can_be_saved_as_directives() {
    let grammar = "S -> a ⟦ E\" ⟧ (. f(x);\n  g(y); .)\nE\" -> $($ b $)$ ;; a remark\n";
    let roles = ["⟦...⟧=option", "(.....)=ignored", "$...$=terminal", ";;...=ignored", "E\"=name"];
    let saved = format!("{grammar}{}", roles.map(|role| format!("%role {role}\n")).concat());
    let scratch =
        Scratch::with(&[("saved", &saved), ("whole", "a ( b )"), ("short", "a"), ("wrong", "a ( b")]);
    let statuses =
        ["whole", "short", "wrong"].map(|input| scratch.llstep(&format!("parse saved {input}")).status);
    assert_eq!(statuses, [0, 0, 1]);
}

#[test]
fn a_correction_means_the_same_as_a_flag_and_as_a_directive() {
    let grammar = "Note = an example\nlist -> { when } rest\nrest -> , lsit | BLK\n";
    let directives =
        "%ignore-lines 1\n%role 2:9=terminal\n%role BLK=epsilon\n%replace lsit=list\n%like when=2024-01-05\n";
    let flags =
        "--ignore-lines 1 --role 2:9=terminal --role BLK=epsilon --replace lsit=list --like when=2024-01-05";
    let scratch = Scratch::with(&[("plain", grammar), ("saved", &format!("{grammar}{directives}"))]);
    assert_eq!(scratch.llstep(&format!("read plain {flags}")).out, scratch.llstep("read saved").out);
    assert_eq!(scratch.llstep("parse saved -e '{1-2-3},{4-5-6}'").status, 0);
    assert_eq!(scratch.llstep("parse saved -e '{1-2}'").status, 1);
    for wrong in ["--ignore-lines 3-1", "--role 1:1=verb", "--like when", "--replace lsit="] {
        assert_eq!(scratch.llstep(&format!("read plain {wrong}")).status, 2, "{wrong}");
    }
}

#[test]
fn a_parse_error_shows_the_doubt_that_causes_it() {
    let scratch = Scratch::with(&[("g", "S -> a A B z\nA -> x A | BLK\nB -> y B | BLK\n")]);
    let ran = scratch.llstep("parse g -e 'a x z'");
    assert!((ran.out + &ran.err).contains("--epsilon BLK"));
    assert_eq!(scratch.llstep("parse g -e 'a x z' --epsilon BLK").status, 0);
}

#[test]
fn fix_writes_what_the_extension_promises() {
    let scratch = Scratch::with(&[
        ("g.txt", "item -> item x | rest | ! \"->\"\nrest -> y"),
        ("g.y", "%token NUM\n%%\nsum : sum '+' NUM { $$ = $1 + $3; } | NUM ;"),
        ("endless.txt", "S -> a S"),
    ]);
    assert_eq!(scratch.llstep("fix g.txt -o fixed.txt").status, 0);
    assert_eq!(scratch.llstep("parse fixed.txt -e '! -> x'").status, 0);
    assert!(scratch.llstep("fix g.y -o fixed.y").err.contains("actions"));
    assert!(scratch.read("fixed.y").ends_with("sum_tail\n  : '+' NUM sum_tail\n  | %empty\n  ;\n"));
    assert_eq!(scratch.llstep("parse fixed.y -e '1 + 2'").status, 0);
    assert_eq!(
        ["fix g.txt -o g.g4", "fix endless.txt -o g2.y"].map(|line| scratch.llstep(line).status),
        [2, 2]
    );
}
