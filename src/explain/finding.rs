//! One thing that is wrong with a grammar, with what shows it.

use crate::debugger::Breakpoint;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::TerminalId;
use crate::language::Language;
use crate::text::{Line, say, snippet};

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// Drawn below it: the two trees of an ambiguous sentence.
    pub figure: Vec<Line>,
    pub example: Option<Demonstration>,
}

/// An input that shows a finding.
pub struct Demonstration {
    pub tokens: Vec<TerminalId>,
    /// Stops at the conflicting cell.
    pub conflict: Option<Breakpoint>,
}

impl From<Diagnostic> for Finding {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, figure: Vec::new(), example: None }
    }
}

impl Finding {
    pub fn is_only_a_note(&self) -> bool {
        self.diagnostic.severity == Severity::Note && self.diagnostic.code != Code::Conflict
    }

    pub fn lines(&self, language: &Language, width: usize) -> Vec<Line> {
        let figure = self.figure.iter().map(|line| say!["    ", line].trimmed());
        snippet::render(&self.diagnostic, &language.source, width).into_iter().chain(figure).collect()
    }
}
