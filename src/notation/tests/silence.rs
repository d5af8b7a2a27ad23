//! Nothing is dropped or reinterpreted in silence.
//!
//! Every terminal of a generated file is a word that occurs once. The oracle follows each of them into the grammar that
//! is read: it must be in the rule where it was written, or a note must point at the lines concerned.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::diagnostic::{Diagnostic, Severity};
use crate::grammar::{Alternative, Definition, Item};
use crate::notation::{Directives, ReadingReport, read, write_explicitly};
use crate::source::Span;
use crate::testing::seeds;

const NAMES: [&str; 7] = ["unit", "block", "clause", "phrase", "factor", "entry", "suffix"];
const OPERATORS: [&str; 6] = ["+", "<=", "==", "&&", "%", ","];
const PROSE: [&str; 4] = [
    "The rules below are those of the second exercise.",
    "Note that the parser of this language has no need to look ahead.",
    "Die Grammatik ist nicht eindeutig, und das ist so gewollt.",
    "Exercise 4",
];

/// How an author writes.
struct Author {
    operator: &'static str,
    has_angles: bool,
    quote: &'static str,
    terminator: &'static str,
    /// Between alternatives. If `None`, each has a rule of its own.
    bar: Option<&'static str>,
    is_numbered: bool,
}

impl Author {
    fn random(random: &mut Rng) -> Self {
        let quote = pick(random, &["", "", "\"", "'"]);
        Self {
            operator: pick(random, &["->", "→", "::=", "=", ":", ":=", "=>", "-->"]),
            has_angles: random.u8(..3) == 0,
            quote,
            terminator: if quote.is_empty() { "" } else { pick(random, &["", " ;", " ."]) },
            bar: pick(random, &[Some(" | "), Some("\n    | "), None]),
            is_numbered: random.u8(..6) == 0,
        }
    }

    fn symbol(&self, text: &str) -> String {
        match (NAMES.contains(&text), self.has_angles) {
            (true, true) => format!("<{text}>"),
            (true, false) => text.to_owned(),
            (false, _) => format!("{0}{text}{0}", self.quote),
        }
    }

    fn write(&self, rules: &Rules) -> Vec<String> {
        let mut statements = Vec::new();
        for (name, alternatives) in rules {
            let spell = |symbols: &Vec<String>| {
                symbols.iter().map(|text| self.symbol(text)).collect::<Vec<_>>().join(" ")
            };
            let bodies: Vec<String> = alternatives.iter().map(spell).collect();
            for body in self.bar.map_or(bodies.clone(), |bar| vec![bodies.join(bar)]) {
                let number =
                    if self.is_numbered { format!("{}. ", statements.len() + 1) } else { String::new() };
                statements.push(format!(
                    "{number}{} {} {body}{}",
                    self.symbol(name),
                    self.operator,
                    self.terminator
                ));
            }
        }
        statements.iter().flat_map(|statement| statement.lines()).map(str::to_owned).collect()
    }
}

type Rules = Vec<(String, Vec<Vec<String>>)>;

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Each rule uses the next, and each alternative has a word of its own.
fn random_rules(random: &mut Rng) -> Rules {
    let names = &NAMES[..random.usize(3..=NAMES.len())];
    let mut words = ('a'..='z').map(|letter| format!("word{letter}z"));
    let mut rules = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let mut alternatives = Vec::new();
        for place in 0..random.usize(1..4) {
            let mut symbols: Vec<String> = words.next().into_iter().collect();
            symbols.extend(random.bool().then(|| pick(random, &OPERATORS).to_owned()));
            let used = if place == 0 { names.get(index + 1).copied() } else { Some(pick(random, names)) };
            symbols.extend(used.map(str::to_owned));
            alternatives.push(symbols);
        }
        rules.push(((*name).to_owned(), alternatives));
    }
    rules
}

/// The lines in a page of prose, a Markdown file or a mail.
fn wrap(random: &mut Rng, lines: &[String]) -> (String, usize) {
    let (before, after) = (pick(random, &PROSE), pick(random, &PROSE));
    let (head, prefix, tail) = match random.u8(..5) {
        0 => (format!("{before}\n\n"), "", format!("\n{after}\n")),
        1 => (format!("# Syntax\n\n{before}\n\n```\n"), "", format!("```\n\n{after}\n")),
        2 => (format!("{before}\n\n"), "> ", String::new()),
        _ => (String::new(), "", String::new()),
    };
    let body: String = lines.iter().map(|line| format!("{prefix}{line}\n")).collect();
    (format!("{head}{body}{tail}"), head.lines().count())
}

/// Makes one typing mistake, and gives the lines that it may affect.
fn damage(random: &mut Rng, lines: &mut Vec<String>, author: &Author) -> RangeInclusive<usize> {
    let at = random.usize(..lines.len());
    let operator = format!(" {} ", author.operator);
    let line = lines[at].clone();
    match random.u8(..8) {
        0 => lines[at] = line.replacen(&operator, " ", 1),
        1 => {
            lines[at] =
                line.replacen(&operator, pick(random, &[" - ", " > ", " :: ", " = ", " -> ", " ~ "]), 1)
        }
        2 if !author.quote.is_empty() => lines[at] = line.replacen(author.quote, "", 1),
        3 if author.has_angles => lines[at] = line.replacen(pick(random, &['<', '>']), "", 1),
        4 if at + 1 < lines.len() => lines[at] = format!("{line} {}", lines.remove(at + 1)),
        5 => lines.insert(at, pick(random, &PROSE).to_owned()),
        6 => lines[at] = line.trim_end_matches(author.terminator).to_owned(),
        _ => {
            let (first, rest) = line.split_at(line.find("word").unwrap_or(0) - author.quote.len());
            lines.splice(at..=at, [first.to_owned(), rest.to_owned()]);
        }
    }
    let goes_on = lines[at + 1..].iter().skip(1).take_while(|line| line.starts_with(' ')).count();
    at..=at + 1 + goes_on
}

/// For each word of the grammar, the rule that it is in.
fn homes(definition: &Definition) -> BTreeMap<String, &str> {
    fn texts<'a>(definition: &'a Definition, alternatives: &[Alternative], found: &mut Vec<&'a str>) {
        for item in alternatives.iter().flat_map(|alternative| &alternative.items) {
            match item {
                Item::Terminal(terminal) => found.push(&definition.terminals[terminal.index()].name),
                Item::Bracket(_, inner, _) => texts(definition, inner, found),
                Item::Rule(_) => {}
            }
        }
    }
    let mut homes = BTreeMap::new();
    for rule in &definition.rules {
        let mut found = Vec::new();
        texts(definition, &rule.alternatives, &mut found);
        homes.extend(found.into_iter().map(|text| (text.to_owned(), rule.name.as_str())));
    }
    homes
}

fn lines_of(text: &str, span: Span) -> RangeInclusive<usize> {
    let line = |offset: u32| text[..offset as usize].matches('\n').count();
    line(span.start)..=line(span.end)
}

/// The lines that the user is asked to look at.
fn reported_lines(text: &str, report: &ReadingReport) -> Vec<usize> {
    let alarms = report.notes.iter().filter(|note| note.is_doubt() || note.severity == Severity::Warning);
    let spans = alarms.filter_map(Diagnostic::span).chain(report.ignored.iter().copied());
    spans.flat_map(|span| lines_of(text, span)).collect()
}

#[test]
fn a_sound_file_is_read_whole_and_its_prose_is_accounted_for() {
    for mut random in seeds(75) {
        let (rules, author) = (random_rules(&mut random), Author::random(&mut random));
        let (text, _) = wrap(&mut random, &author.write(&rules));
        let reading = super::reading(&text);
        let plain = Author {
            operator: "->",
            has_angles: false,
            quote: "'",
            terminator: ";",
            bar: Some(" | "),
            is_numbered: false,
        };
        super::reads_as(&text, plain.write(&rules).join(" ").trim_end_matches(';'));

        let reported = reported_lines(&text, &reading.report);
        for (number, _) in text.lines().enumerate().filter(|(_, line)| PROSE.contains(line)) {
            assert!(reported.contains(&number), "{text}\nnothing is said of line {}", number + 1);
        }
        let says_so = reading.report.notes.iter().any(|note| note.message.contains("ignored"));
        assert_eq!(says_so, !reading.report.ignored.is_empty(), "{text}");
    }
}

#[test]
fn a_damaged_file_is_refused_or_read_as_before_or_the_place_is_reported() {
    let mut silent = Vec::new();
    for mut random in seeds(250) {
        let (rules, author) = (random_rules(&mut random), Author::random(&mut random));
        let mut lines = author.write(&rules);
        let damaged = damage(&mut random, &mut lines, &author);
        let (text, offset) = wrap(&mut random, &lines);
        let reading = match read(&text, &Directives::default()) {
            Ok(reading) => reading,
            Err(problems) => {
                assert!(problems.iter().all(|problem| problem.span().is_some()), "{text}\n{problems:#?}");
                continue;
            }
        };
        let homes = homes(&reading.grammar.definition);
        let is_at_home = |(name, alternatives): &(String, Vec<Vec<String>>)| {
            alternatives.iter().all(|symbols| homes.get(&symbols[0]) == Some(&name.as_str()))
        };
        let is_reported = reported_lines(&text, &reading.report)
            .iter()
            .any(|line| damaged.contains(&line.wrapping_sub(offset)));
        if !is_reported && !rules.iter().all(is_at_home) {
            silent.push(text);
        }

        let explicit = write_explicitly(&reading.grammar);
        let again = super::reading(&explicit);
        assert_eq!((write_explicitly(&again.grammar), again.report.notes), (explicit, Vec::new()));
    }
    assert!(silent.is_empty(), "{} are misread in silence:\n{}", silent.len(), silent.join("====\n"));
}
