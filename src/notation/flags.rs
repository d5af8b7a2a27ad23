//! The flags that llstep itself proposes: the other reading of a doubt, or a remedy for an input that fails.

use std::path::PathBuf;

use super::dialect::DialectOption;
use super::directives::{Directives, TokenDirective};
use crate::grammar::Pattern;
use crate::source::shell::Shell;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flag {
    DialectOption(DialectOption),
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

    /// The flag as command-line arguments.
    pub fn words(&self) -> Vec<String> {
        let (flag, value) = match self {
            Self::DialectOption(option) => option.flag(),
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
