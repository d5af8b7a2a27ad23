//! What llstep assumes about C code that it does not understand completely. Every assumption becomes a warning.

use crate::diagnostic::{Code, Diagnostic};
use crate::notation::{Problems, listed, tools};
use crate::source::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Choice,
    UnknownResult,
    NotAToken,
    PassedThrough,
    Prefixed,
    KeywordTable,
    ChangedText,
    ErrorBranch,
    ModeBranch,
    UnknownMode,
    Counter,
    Setting,
    ReadsComment,
    Ignored,
    Reject,
    ReturningMacro,
    UnknownMacro,
    Preprocessor,
    RepeatedAtEnd,
}

/// An assumption about one action, and the names that it concerns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub kind: Kind,
    pub names: Vec<String>,
}

impl Kind {
    fn message(self, names: &str) -> String {
        let (problem, assumed) = match self {
            Self::Choice => (
                "this action chooses among {} by a condition that llstep cannot evaluate",
                "a match is whichever of these the grammar allows there",
            ),
            Self::UnknownResult if names.is_empty() => {
                ("llstep cannot tell what this action returns", "it returns an error")
            }
            Self::UnknownResult if !names.contains(" and ") => {
                ("llstep cannot tell what this action returns", "it returns {}")
            }
            Self::UnknownResult => (
                "llstep cannot tell what this action returns",
                "it returns whichever of {} the grammar allows there",
            ),
            Self::NotAToken => {
                ("this action returns {}, which the grammar does not declare", "the parser rejects it")
            }
            Self::PassedThrough => (
                "this action returns the result of {}, which this file does not define",
                "the result is the token that is named there",
            ),
            Self::Prefixed => (
                "this action returns {}, which the grammar does not declare",
                "it is the token of that name without the prefix",
            ),
            Self::KeywordTable => (
                "this action seems to look for keywords in a table",
                "each word there returns the token next to it",
            ),
            Self::ChangedText => {
                ("this action changes `yytext` before it uses it", "at most the letter case changes")
            }
            Self::ErrorBranch => (
                "this action stops or returns an error under a condition that llstep cannot evaluate",
                "this never happens",
            ),
            Self::ModeBranch => (
                "this action changes the start condition or puts text back under a condition that llstep cannot evaluate",
                "it always does {}",
            ),
            Self::UnknownMode => {
                ("this action takes the next start condition from {}", "it goes back to the previous one")
            }
            Self::Counter => ("this action seems to count nested comments in {}", "it closes one level"),
            Self::Setting => (
                "this action returns its token only under a condition that no action changes",
                "it always returns it",
            ),
            Self::ReadsComment => {
                ("this action reads more text with `input()`", "it reads to the end of what {} begins")
            }
            Self::Ignored => ("llstep cannot follow {} in this action", "this has no effect"),
            Self::Reject => (
                "this action uses `REJECT` in a way that llstep cannot follow",
                "it does not reject the match",
            ),
            Self::ReturningMacro => (
                "this action uses {}, which this file does not define",
                "it returns the token that it is given",
            ),
            Self::UnknownMacro => (
                "this action uses {}, which this file does not define",
                "it does not return a token or change the start condition",
            ),
            Self::Preprocessor => (
                "this action depends on an `#if` about {}",
                "the test fails, as it does for a name that is not defined",
            ),
            Self::RepeatedAtEnd => (
                "flex returns {} again on every call, so the parser never sees the end of input",
                "it is returned only once",
            ),
        };
        format!("{problem}; llstep assumes that {assumed}").replace("{}", names)
    }

    fn help(self, line: u32, token: &str) -> String {
        match self {
            Self::ReadsComment | Self::Ignored => format!(
                "to say what it does, add --action '{line}={token} give-back N' or --action {line}={token}; --skip and --token can match more text"
            ),
            Self::ModeBranch | Self::UnknownMode | Self::Counter => format!(
                "to say what it does, add --action '{line}={token} begin MODE', or use `push MODE`, `pop` or `stay`"
            ),
            Self::Reject => format!(
                "to say what it does, add --action {line}={token}, or --action {line}=never if it always rejects"
            ),
            _ => format!("to say what it returns, add --action {line}={token}"),
        }
    }
}

/// An assumption with the rule that it is about, and the result that is assumed for that rule.
pub struct Placed<'a> {
    pub assumption: &'a Assumption,
    pub span: Span,
    pub result: String,
}

/// Gives one warning for all the rules about which the same is assumed.
pub fn report(mut all: Vec<Placed>, source: &Source, problems: &mut Problems) {
    while let Some(first) = all.first().map(|placed| placed.assumption) {
        let are_names_merged = !matches!(first.kind, Kind::Choice | Kind::UnknownResult | Kind::ModeBranch);
        let is_same = |placed: &Placed| {
            placed.assumption == first || (are_names_merged && placed.assumption.kind == first.kind)
        };
        let (group, rest): (Vec<Placed>, _) = all.into_iter().partition(is_same);
        all = rest;
        let mut names: Vec<&String> = Vec::new();
        for name in group.iter().flat_map(|placed| &placed.assumption.names) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        let warning = Diagnostic::warning(Code::Assumed, first.kind.message(&listed(names)));
        let help = first.kind.help(tools::line_of(source, group[0].span), &group[0].result);
        problems.add(tools::at_all(warning, group.iter().map(|placed| placed.span), source).help(help));
    }
}
