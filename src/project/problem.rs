//! Why a job cannot be done, and the way forward.

use crate::debugger::{InjectionError, SessionError};
use crate::diagnostic::Diagnostic;
use crate::engine::RunError;
use crate::explain::outcome;
use crate::export::svg::TooLarge;
use crate::grammar::Grammar;
use crate::language::Unreadable;
use crate::limits;
use crate::progress::Cancelled;
use crate::source::Source;
use crate::text::{Line, Role, count, say, snippet};

#[derive(Debug)]
pub enum Problem {
    Plain {
        message: String,
        help: String,
    },
    /// Mistakes in a text.
    InText(Unreadable),
}

const CANCELLED: &str = "cancelled";

impl Problem {
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Plain { message: message.into(), help: help.into() }
    }

    pub fn is_cancellation(&self) -> bool {
        matches!(self, Self::Plain { message, .. } if message == CANCELLED)
    }

    pub fn in_text(source: &Source, problems: Vec<Diagnostic>) -> Self {
        Unreadable { source: Box::new(source.clone()), problems }.into()
    }

    pub fn of_session(error: SessionError, grammar: &Grammar) -> Self {
        match error {
            SessionError::Run(RunError::Cancelled) => Cancelled.into(),
            SessionError::Run(RunError::TooLong) => {
                let (steps, errors) =
                    (count(limits::RECORDED_STEPS, "step"), count(limits::RECORDED_ERRORS, "error"));
                let help = "on the command line, `llstep parse` and `llstep trace` keep no steps, and have no such limit";
                Self::new(format!("this run is too long to keep: the limit is {steps} and {errors}"), help)
            }
            SessionError::SettingsError(error) => {
                let (message, help) = outcome::settings_error(error, grammar);
                Self::new(message, help)
            }
            SessionError::Injection(InjectionError::PastTheEnd { tokens }) => Self::new(
                format!("there is no such token to change: the input has {}", count(tokens, "token")),
                "only an insertion can be made at the end",
            ),
            SessionError::Injection(InjectionError::NoTokenInText) => Self::new(
                "the text to inject holds no token",
                "give a terminal's name, or text for the scanner",
            ),
            SessionError::Injection(InjectionError::NothingIsAnError) => {
                Self::new("no change was found that is an error here", "choose the change yourself")
            }
        }
    }

    pub fn lines(&self, width: usize) -> Vec<Line> {
        match self {
            Self::Plain { message, help } => {
                let help = (!help.is_empty())
                    .then(|| say![Role::Accent.on("  = "), Role::Strong.on("help"), ": ", help.as_str()]);
                std::iter::once(say![Role::Error.on("error"), Role::Strong.on(format!(": {message}"))])
                    .chain(help)
                    .collect()
            }
            Self::InText(text) => {
                let each = text.problems.iter().map(|problem| snippet::render(problem, &text.source, width));
                each.collect::<Vec<_>>().join(&Line::default())
            }
        }
    }
}

impl From<Unreadable> for Problem {
    fn from(unreadable: Unreadable) -> Self {
        Self::InText(unreadable)
    }
}

impl From<TooLarge> for Problem {
    fn from(error: TooLarge) -> Self {
        Self::new(error.message(), "export it as DOT (a .dot file), which Graphviz can draw at any size")
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Plain { message, help } if help.is_empty() => f.write_str(message),
            Self::Plain { message, help } => write!(f, "{message}; {help}"),
            Self::InText(text) => f.write_str(text.problems.first().map_or("", |problem| &problem.message)),
        }
    }
}

impl std::error::Error for Problem {}

impl From<Cancelled> for Problem {
    fn from(_: Cancelled) -> Self {
        Self::new(CANCELLED, "")
    }
}
