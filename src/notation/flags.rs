//! The flags that llstep itself proposes: the other reading of a doubt, or a remedy for an input that fails.

use std::path::PathBuf;

use super::corrections::{Correction, Role, Target};
use super::dialect::DialectOption;
use super::directives::{Directives, TokenDirective};
use super::formats::Notation;
use super::write::{quote, slashed};
use crate::grammar::Pattern;
use crate::source::shell::Shell;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flag {
    DialectOption(DialectOption),
    Correction(Correction),
    Notation(Notation),
    Start(String),
    /// Without a pattern, the rule of that name becomes a token.
    Token {
        name: String,
        regex: Option<String>,
    },
    Skip(String),
    Share(Vec<String>),
    Rule(String),
    IgnoreCase,
    Scanner(PathBuf),
}

impl Flag {
    pub fn epsilon(spelling: String) -> Self {
        Self::DialectOption(DialectOption::Epsilon(Some(spelling)))
    }

    pub fn role(target: Target, role: Role) -> Self {
        Self::Correction(Correction::Role(target, role))
    }

    pub fn ignore_lines(lines: impl IntoIterator<Item = u32>) -> Self {
        Self::Correction(Correction::ignore_lines(lines))
    }

    pub fn replace(written: &str, meant: &str) -> Self {
        Self::Correction(Correction::Replace { written: written.to_owned(), meant: meant.to_owned() })
    }

    pub fn like(name: &str, examples: &str) -> Self {
        Self::Correction(Correction::Like { name: name.to_owned(), examples: examples.to_owned() })
    }

    /// The line that says the same in the grammar's text. A scanner can be named only by a flag.
    pub fn directive(&self) -> Option<String> {
        let is_word = |name: &str| name.chars().all(super::spelling::is_name_character);
        let rule = |name: &String| if is_word(name) { name.clone() } else { format!("<{name}>") };
        let terminal =
            |name: &String| if is_word(name) { name.clone() } else { quote(&name.replace(r"\n", "\n")) };
        Some(match self {
            Self::Start(name) => format!("%start {}", rule(name)),
            Self::Rule(name) => format!("%rule {}", rule(name)),
            Self::Token { name, regex: None } => format!("%token {}", rule(name)),
            Self::Token { name, regex: Some(regex) } => {
                format!("%token {} {}", terminal(name), slashed(regex))
            }
            Self::Skip(regex) => format!("%skip {}", slashed(regex)),
            Self::Share(names) => {
                format!("%share {}", names.iter().map(terminal).collect::<Vec<_>>().join(" "))
            }
            Self::Scanner(_) => return None,
            Self::DialectOption(_) | Self::Correction(_) | Self::Notation(_) | Self::IgnoreCase => {
                format!("%{}", &self.words().join(" ")[2..])
            }
        })
    }

    /// The flag as command-line arguments.
    pub fn words(&self) -> Vec<String> {
        let (flag, value) = match self {
            Self::DialectOption(option) => option.flag(),
            Self::Correction(correction) => correction.flag(),
            Self::Notation(notation) => ("notation", notation.name().to_owned()),
            Self::Start(name) => ("start", name.clone()),
            Self::Token { name, regex: Some(regex) } => ("token", format!("{name}={regex}")),
            Self::Token { name, regex: None } => ("token", name.clone()),
            Self::Skip(regex) => ("skip", regex.clone()),
            Self::Share(names) => ("share", names.join(",")),
            Self::Rule(name) => ("rule", name.clone()),
            Self::Scanner(path) => ("scanner", path.display().to_string()),
            Self::IgnoreCase => return vec!["--ignorecase".to_owned()],
        };
        vec![format!("--{flag}"), value]
    }

    /// The flag as it is typed in a shell.
    pub fn typed(&self) -> String {
        Shell::HERE.line(&self.words())
    }
}

impl Directives {
    /// These directives, with `flags` added as if on the command line.
    pub fn with<'a>(&self, flags: impl IntoIterator<Item = &'a Flag>) -> Self {
        let mut all = self.clone();
        let pattern = |regex: &String| Pattern { regex: regex.clone(), span: None };
        for flag in flags {
            match flag {
                Flag::DialectOption(option) => all.dialect.push(option.clone()),
                Flag::Correction(correction) => all.correct(correction.clone()),
                Flag::Notation(notation) => all.notation = Some(*notation),
                Flag::Start(name) => all.start = Some(name.as_str().into()),
                Flag::Token { name, regex } => all.tokens.push(TokenDirective {
                    name: name.as_str().into(),
                    pattern: regex.as_ref().map(pattern),
                    alias: None,
                }),
                Flag::Skip(regex) => all.skips.push(pattern(regex)),
                Flag::Share(names) => all.shared.extend(names.iter().map(|name| name.as_str().into())),
                Flag::Rule(name) => all.rules.push(name.as_str().into()),
                Flag::Scanner(path) => all.scanner = Some(path.clone()),
                Flag::IgnoreCase => all.ignore_case = true,
            }
        }
        all
    }
}

/// The text of an informal grammar with `flags` as directives. They go at the end, so that their line numbers stay right.
pub fn with_directives(text: &str, flags: &[Flag]) -> String {
    let directives: String = flags.iter().filter_map(Flag::directive).map(|line| line + "\n").collect();
    if directives.is_empty() {
        text.to_owned()
    } else {
        format!("{}\n\n{directives}", text.trim_end_matches('\n'))
    }
}
