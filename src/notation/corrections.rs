//! What the user says about a text that was misread: `--ignore-lines`, `--role`, `--replace` and `--like`.

use std::fmt;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::characters::regex_for;
use super::matcher::Matcher;
use super::vocabulary::is_keyword;
use super::{Delimiters, Problems};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Class;
use crate::sort::Sort;
use crate::source::{Source, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Correction {
    IgnoreLines(Vec<RangeInclusive<u32>>),
    Role(Target, Role),
    /// A symbol is mistyped, wherever it occurs.
    Replace {
        written: String,
        meant: String,
    },
    /// A terminal matches text like these examples, or the built-in class of this name.
    Like {
        name: String,
        examples: String,
    },
}

/// What a piece of the text is meant to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The left side of a rule, even if its arrow is missing or it is in the middle of a line.
    Rule,
    /// The first symbol of an alternative, even if no `|` comes before it.
    Alternative,
    Terminal,
    /// A bracket or postfix of EBNF. Any other punctuation then separates alternatives.
    Notation,
    Epsilon,
    Ignored,
    /// The terminal between the items of the repetition before it, as in `id+,`.
    Separator,
    /// One name, whatever its characters are and whatever is next to it.
    Name,
    /// What two delimiters make of the symbols between them.
    Option,
    Repetition,
}

const ROLES: [(Role, &str); 10] = [
    (Role::Rule, "rule"),
    (Role::Alternative, "alternative"),
    (Role::Terminal, "terminal"),
    (Role::Notation, "notation"),
    (Role::Epsilon, "epsilon"),
    (Role::Ignored, "ignored"),
    (Role::Separator, "separator"),
    (Role::Name, "name"),
    (Role::Option, "option"),
    (Role::Repetition, "repetition"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// The symbol that starts at this column, or all the text up to the last column.
    Place { line: u32, column: u32, last_column: Option<u32> },
    /// Every occurrence of this symbol.
    Symbol(String),
    /// Every text between these, written as `<<...>>`.
    Between(Delimiters),
}

impl Target {
    /// The symbol that `span` starts with.
    pub fn start_of(source: &Source, span: Span) -> Self {
        let position = source.position(span.start as usize);
        Self::Place { line: position.line, column: position.column, last_column: None }
    }

    /// All of `span`, which is on one line.
    pub fn all_of(source: &Source, span: Span) -> Self {
        let [first, after] = [span.start, span.end].map(|offset| source.position(offset as usize));
        let last_column =
            (after.line == first.line && after.column > first.column + 1).then(|| after.column - 1);
        Self::Place { line: first.line, column: first.column, last_column }
    }

    /// The same, where even one character is to be cut off from what follows it.
    pub fn range_of(source: &Source, span: Span) -> Self {
        let [first, after] = [span.start, span.end].map(|offset| source.position(offset as usize));
        Self::Place { line: first.line, column: first.column, last_column: Some(after.column - 1) }
    }

    fn parse(text: &str) -> Self {
        let place = || {
            let (line, columns) = text.split_once(':')?;
            let columns = parse_range(columns)?;
            let last_column = text.contains('-').then_some(*columns.end());
            Some(Self::Place { line: line.parse().ok()?, column: *columns.start(), last_column })
        };
        // In `(.....)`, each delimiter has one of the dots.
        let between = || {
            let dots = text.find("...")?;
            let dots = dots
                + text[dots + "...".len()..].bytes().take_while(|&byte| byte == b'.').count().div_ceil(2);
            let (opening, closing) = (&text[..dots], &text[dots + "...".len()..]);
            opening.contains(|c| c != '.').then(|| Self::Between(Delimiters::new(opening, closing)))
        };
        place().or_else(between).unwrap_or_else(|| Self::Symbol(text.to_owned()))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Place { line, column, last_column: None } => write!(f, "{line}:{column}"),
            Self::Place { line, column, last_column: Some(last) } => write!(f, "{line}:{column}-{last}"),
            Self::Symbol(text) => f.write_str(text),
            Self::Between(Delimiters { opening, closing }) => write!(f, "{opening}...{closing}"),
        }
    }
}

/// `7` or `10-14`, counted from 1.
fn parse_range(text: &str) -> Option<RangeInclusive<u32>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
        .filter(|range| *range.start() > 0 && !range.is_empty())
}

/// The left part may itself be `=`. Neither part may be empty.
fn split_at_equals(value: &str) -> Option<(String, String)> {
    let (equals, _) = value.char_indices().skip(1).find(|&(_, c)| c == '=')?;
    let (left, right) = (value[..equals].trim(), value[equals + 1..].trim());
    (!left.is_empty() && !right.is_empty()).then(|| (left.to_owned(), right.to_owned()))
}

impl Correction {
    /// The names of the flags and directives.
    pub const NAMES: [&str; 4] = ["ignore-lines", "role", "replace", "like"];

    /// `None` if the value does not fit the flag.
    pub fn parse(flag: &str, value: &str) -> Option<Self> {
        match flag {
            "ignore-lines" => value.split(',').map(parse_range).collect::<Option<_>>().map(Self::IgnoreLines),
            "role" => {
                let (target, role) = value.rsplit_once('=').filter(|(target, _)| !target.is_empty())?;
                let (target, role) = (Target::parse(target), ROLES.iter().find(|(_, name)| *name == role)?.0);
                let fits = match (&target, role) {
                    (_, Role::Ignored) => true,
                    (Target::Between(pair), Role::Terminal | Role::Option | Role::Repetition) => {
                        !pair.closing.is_empty()
                    }
                    (Target::Between(_), _) | (_, Role::Option | Role::Repetition) => false,
                    _ => true,
                };
                fits.then_some(Self::Role(target, role))
            }
            "replace" => split_at_equals(value).map(|(written, meant)| Self::Replace { written, meant }),
            "like" => split_at_equals(value).map(|(name, examples)| Self::Like { name, examples }),
            _ => None,
        }
    }

    /// Ignores these lines, which may come in any order.
    pub fn ignore_lines(lines: impl IntoIterator<Item = u32>) -> Self {
        let mut lines: Vec<u32> = lines.into_iter().collect();
        lines.order();
        Self::IgnoreLines(lines.chunk_by(|a, b| a + 1 >= *b).map(|run| run[0]..=run[run.len() - 1]).collect())
    }

    /// The flag without its dashes, and its value.
    pub fn flag(&self) -> (&'static str, String) {
        let range = |lines: &RangeInclusive<u32>| match (lines.start(), lines.end()) {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        match self {
            Self::IgnoreLines(ranges) => {
                ("ignore-lines", ranges.iter().map(range).collect::<Vec<_>>().join(","))
            }
            Self::Role(target, role) => ("role", format!("{target}={}", ROLES[*role as usize].1)),
            Self::Replace { written, meant } => ("replace", format!("{written}={meant}")),
            Self::Like { name, examples } => ("like", format!("{name}={examples}")),
        }
    }

    /// The `%ignore-lines`, `%role` and `%replace` lines of a text. They are needed before the text can be read.
    pub fn in_text(text: &str) -> impl Iterator<Item = Self> {
        let lines = text.lines().filter_map(|line| line.trim().strip_prefix('%')?.split_once(' '));
        lines.filter(|(name, _)| *name != "like").filter_map(|(name, value)| Self::parse(name, value.trim()))
    }
}

/// The parts of a text that `corrections` ignore, each within one line.
pub fn ignored_text(source: &Source, corrections: &[Correction]) -> Vec<Span> {
    let line_of = |offset: usize| source.position(offset).line;
    let mut spans = Vec::new();
    for correction in corrections {
        match correction {
            Correction::IgnoreLines(ranges) => {
                let last_line = line_of(source.own_text().len());
                let lines = ranges.iter().flat_map(|range| *range.start()..=last_line.min(*range.end()));
                spans.extend(
                    lines.map(|line| source.line(line)).map(|bytes| Span::new(bytes.start, bytes.end)),
                );
            }
            Correction::Role(Target::Between(delimiters), Role::Ignored) => {
                let mut covered = 0;
                for pair in delimiters.find(source.own_text()).iter().map(|pair| pair.range()) {
                    if pair.start >= covered {
                        let lines = (line_of(pair.start)..=line_of(pair.end)).map(|line| source.line(line));
                        spans.extend(
                            lines.map(|line| Span::new(line.start.max(pair.start), line.end.min(pair.end))),
                        );
                        covered = pair.end;
                    }
                }
            }
            _ => {}
        }
    }
    spans
}

fn enclosed(source: &Source, delimiters: &Delimiters, role: Role) -> Vec<Span> {
    let text = source.own_text();
    if role == Role::Terminal { delimiters.find_as_quotes(text) } else { delimiters.find(text) }
}

pub(super) fn report_unused_pairs(source: &Source, corrections: &[Correction], problems: &mut Problems) {
    for correction in corrections {
        if let Correction::Role(target @ Target::Between(delimiters), role) = correction
            && enclosed(source, delimiters, *role).is_empty()
        {
            let message = format!("a role is given for `{target}`, but the grammar has no such text");
            problems.add(
                Diagnostic::warning(Code::Ignored, message).help("correct or remove the `--role` or `%role`"),
            );
        }
    }
}

/// The stated roles, with their places as offsets into the text.
#[derive(Clone, Default)]
pub struct Roles {
    /// A span is empty if only its start was stated. Of two that start at one place, the later one counts.
    pub places: Vec<(Span, Role)>,
    symbols: Vec<(String, Role)>,
    /// Each mistyped symbol, and what it is read as.
    pub replacements: Vec<(String, String)>,
    /// Closing brackets that the text lacks, each with the offset at which the symbol before it ends.
    pub missing_brackets: Vec<(u32, &'static str)>,
    /// The parts of the enclosed texts, by where they start. A delimiter may stand for a bracket of EBNF.
    paired: FxHashMap<u32, (Span, Role, Option<&'static str>)>,
}

impl Roles {
    pub fn of(source: &Source, corrections: &[Correction]) -> Self {
        let mut roles = Self::default();
        for correction in corrections {
            match correction {
                Correction::Role(Target::Symbol(text), Role::Name) => {
                    roles.replacements.push((text.clone(), text.clone()))
                }
                Correction::Role(Target::Symbol(text), role) => roles.symbols.push((text.clone(), *role)),
                Correction::Replace { written, meant } => {
                    roles.replacements.push((written.clone(), meant.clone()))
                }
                &Correction::Role(Target::Place { line, column, last_column }, role) => {
                    let bytes = source.line(line.clamp(1, source.line_count() + 1));
                    let offset = |column: u32| {
                        let mut characters = source.text()[bytes.clone()].char_indices();
                        characters.nth(column as usize - 1).map_or(bytes.end, |(at, _)| bytes.start + at)
                    };
                    let end = offset(last_column.map_or(column, |last| last.saturating_add(1)));
                    roles.places.push((Span::new(offset(column), end), role));
                }
                Correction::Role(Target::Between(delimiters), role) if *role != Role::Ignored => {
                    for pair in enclosed(source, delimiters, *role) {
                        roles.add_pair(pair, delimiters.inside(pair), *role);
                    }
                }
                _ => {}
            }
        }
        roles
    }

    fn add_pair(&mut self, whole: Span, inside: Span, role: Role) {
        let (opening, closing) = (Span { end: inside.start, ..whole }, Span { start: inside.end, ..whole });
        let parts = match role {
            Role::Terminal => {
                vec![(opening, Role::Ignored, None), (inside, role, None), (closing, Role::Ignored, None)]
            }
            Role::Option => vec![(opening, Role::Notation, Some("[")), (closing, Role::Notation, Some("]"))],
            _ => vec![(opening, Role::Notation, Some("{")), (closing, Role::Notation, Some("}"))],
        };
        self.paired.extend(parts.into_iter().map(|part| (part.0.start, part)));
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
            && self.paired.is_empty()
            && self.symbols.is_empty()
            && self.replacements.is_empty()
            && self.missing_brackets.is_empty()
    }

    pub fn at(&self, offset: u32) -> Option<(Span, Role)> {
        let paired = || self.paired.get(&offset).map(|&(span, role, _)| (span, role));
        self.places.iter().rfind(|(span, _)| span.start == offset).copied().or_else(paired)
    }

    /// Whether a terminal starts here that has the user's own kind of quotes around it.
    pub fn is_quoted_at(&self, offset: u32) -> bool {
        self.paired.get(&offset).is_some_and(|&(_, role, _)| role == Role::Terminal)
    }

    pub fn bracket_at(&self, offset: u32) -> Option<&'static str> {
        self.paired.get(&offset)?.2
    }

    pub fn of_symbol(&self, text: &str) -> Option<Role> {
        self.symbols.iter().rfind(|(symbol, _)| symbol == text).map(|&(_, role)| role)
    }
}

/// A regular expression for text like the examples, which are separated by spaces. The name of a class stands for that class.
pub fn regex_like(examples: &str) -> String {
    let is_one_string = Matcher::new(Class::STRING.regex).is_some_and(|string| string.matches(examples));
    let examples = if is_one_string { vec![examples] } else { examples.split_whitespace().collect() };
    let mut patterns: Vec<String> = Vec::new();
    for pattern in examples.into_iter().map(generalise) {
        if !patterns.contains(&pattern) {
            patterns.push(pattern);
        }
    }
    patterns.join("|")
}

/// Digits stand for any digits, and a word for any word. Keywords and punctuation stand for themselves.
fn generalise(example: &str) -> String {
    let classes = [Class::BOOLEAN, Class::INTEGER, Class::NUMBER, Class::CHARACTER, Class::STRING];
    let matches = |class: &&Class| Matcher::new(class.regex).is_some_and(|matcher| matcher.matches(example));
    if let Some(class) = Class::named(example).or_else(|| classes.iter().find(matches)) {
        return class.regex.to_owned();
    }
    if is_keyword(example) {
        return example.to_owned();
    }
    let (mut regex, mut rest) = (String::new(), example);
    while let Some(first) = rest.chars().next() {
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let (length, pattern) = match first {
            '0' if rest.starts_with("0x") => (run(char::is_alphanumeric), "0[xX][0-9a-fA-F]+".to_owned()),
            '-' if regex.is_empty() && rest[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                (1, "-?".to_owned())
            }
            '0'..='9' => (run(|c| c.is_ascii_digit()), Class::INTEGER.regex.to_owned()),
            _ if first.is_alphabetic() => {
                (run(|c| c.is_alphanumeric() || c == '_'), Class::IDENTIFIER.regex.to_owned())
            }
            _ => (first.len_utf8(), regex_for(&rest[..first.len_utf8()])),
        };
        regex += &pattern;
        rest = &rest[length..];
    }
    regex
}

#[test]
fn an_example_stands_for_the_texts_that_are_like_it() {
    for (examples, like, unlike) in [
        ("42", "7", "x"),
        ("3.14", "20.5", "."),
        ("-1", "12", "--1"),
        ("number", "1e9", "number"),
        ("total", "x_1", "1x"),
        ("begin", "begin", "end"),
        ("$x", "$count", "count"),
        ("0x1F", "0xff", "0xg"),
        ("2024-01-05", "1-2-3", "1-2"),
        ("+ - <=", "<=", "<"),
        ("\"two words\"", "\"\"", "two"),
    ] {
        let matcher = Matcher::new(&regex_like(examples)).unwrap();
        assert!(matcher.matches(like) && !matcher.matches(unlike), "{examples}");
    }
}
