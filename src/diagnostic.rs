//! Problems as plain data. `snippet` draws them.

use crate::source::Span;

/// How a message names a command. The page has no command line, so there it names the debugger's command.
pub mod commands {
    const IS_PAGE: bool = cfg!(feature = "web");
    pub const FIX: &str = if IS_PAGE { "the command `fix`" } else { "`llstep fix`" };
    pub const CHECK: &str = if IS_PAGE { "the command `problems`" } else { "`llstep check`" };
    pub const READ: &str = if IS_PAGE { "the command `reading`" } else { "`llstep read`" };
    pub const TABLE: &str = if IS_PAGE { "the exported parse table" } else { "`llstep table`" };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// The grammar's text is malformed.
    Notation,
    /// The text is in another tool's format.
    Foreign,
    Pattern,
    Limit,
    /// The reader assumed something that the text does not state.
    Assumed,
    /// Another reading is about as likely, and gives another grammar.
    Doubt,
    /// The file's encoding was guessed.
    Encoding,
    /// The reader left some text unread.
    Ignored,
    NearMiss,
    LeftRecursion,
    Cycle,
    Unproductive,
    Unreachable,
    /// A rule has the same alternative twice.
    Duplicate,
    /// A rule of the scanner can never match.
    Shadowed,
    Conflict,
    /// An error routine cannot be read, never applies, or can loop.
    Routine,
    /// The input does not fit the grammar.
    Syntax,
    /// The input breaks a context condition.
    Semantic,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Self::Notation => "notation",
            Self::Foreign => "foreign-format",
            Self::Pattern => "pattern",
            Self::Limit => "limit",
            Self::Assumed | Self::Doubt | Self::Encoding | Self::Ignored => "assumed",
            Self::NearMiss => "near-miss",
            Self::LeftRecursion => "left-recursion",
            Self::Cycle => "cycle",
            Self::Unproductive => "unproductive",
            Self::Unreachable => "unreachable",
            Self::Duplicate => "duplicate",
            Self::Shadowed => "shadowed",
            Self::Conflict => "conflict",
            Self::Routine => "routine",
            Self::Semantic => "semantic",
            Self::Syntax => "syntax",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// A line under the excerpt, such as `help: …`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub heading: &'static str,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// The first label gives the diagnostic its line and column.
    pub labels: Vec<Label>,
    pub remarks: Vec<Remark>,
}

impl Diagnostic {
    pub fn new(severity: Severity, code: Code, message: impl Into<String>) -> Self {
        Self { severity, code, message: message.into(), labels: Vec::new(), remarks: Vec::new() }
    }

    pub fn error(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    /// A guess, and how to overrule it.
    pub fn assumed(message: impl Into<String>, otherwise: impl Into<String>) -> Self {
        Self::new(Severity::Note, Code::Assumed, message).help(otherwise)
    }

    /// A guess that could well be wrong, and how to overrule it.
    pub fn doubt(message: impl Into<String>, otherwise: impl Into<String>) -> Self {
        Self::new(Severity::Note, Code::Doubt, message).help(otherwise)
    }

    /// A note if the guess is very likely right, and a doubt if not.
    pub fn guess(is_likely: bool, message: impl Into<String>, otherwise: impl Into<String>) -> Self {
        if is_likely { Self::assumed(message, otherwise) } else { Self::doubt(message, otherwise) }
    }

    /// Whether the grammar may not be the one that its author meant.
    pub fn is_doubt(&self) -> bool {
        let is_about_reading = matches!(self.code, Code::Assumed | Code::Ignored | Code::NearMiss);
        self.code == Code::Doubt || (is_about_reading && self.severity == Severity::Warning)
    }

    /// Points at `span`. What came from a flag has no span, and gets no excerpt.
    pub fn label(mut self, span: impl Into<Option<Span>>, text: impl Into<String>) -> Self {
        self.labels.extend(span.into().map(|span| Label { span, text: text.into() }));
        self
    }

    pub fn at(self, span: impl Into<Option<Span>>) -> Self {
        self.label(span, "")
    }

    pub fn remark(mut self, heading: &'static str, text: impl Into<String>) -> Self {
        self.remarks.push(Remark { heading, text: text.into() });
        self
    }

    pub fn help(self, text: impl Into<String>) -> Self {
        self.remark("help", text)
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
