//! One thing that is wrong with a grammar, with what shows it.

use crate::debugger::Breakpoint;
use crate::diagnostic::{Code, Diagnostic, Remark, Severity};
use crate::grammar::TerminalId;
use crate::language::Language;
use crate::text::{Line, say, snippet};

/// The heading of the remark that names a sentence with two trees.
pub const AMBIGUOUS: &str = "ambiguous";

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// Drawn below it: the two trees of an ambiguous sentence.
    pub figure: Vec<Line>,
    pub example: Option<Demonstration>,
}

/// An input that shows a finding.
#[derive(Clone)]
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

    pub fn is_ambiguity(&self) -> bool {
        self.remark(AMBIGUOUS).is_some()
    }

    pub fn remark(&self, heading: &str) -> Option<&str> {
        self.diagnostic.remarks.iter().find(|remark| remark.heading == heading).map(|remark| &remark.text[..])
    }

    pub fn add_remark(&mut self, heading: &'static str, text: impl Into<String>) {
        self.diagnostic.remarks.push(Remark { heading, text: text.into() });
    }

    /// The whole sentence becomes the example, because it reaches `accept`, while the shortest example ends at the conflict.
    pub fn prove_ambiguity(&mut self, claim: Line, sentence: &[TerminalId]) {
        self.add_remark(AMBIGUOUS, claim);
        let conflict = self.example.as_ref().and_then(|example| example.conflict);
        self.example = Some(Demonstration { tokens: sentence.to_vec(), conflict });
    }

    pub fn lines(&self, language: &Language, width: usize) -> Vec<Line> {
        let figure = self.figure.iter().map(|line| say!["    ", line].trimmed());
        snippet::render(&self.diagnostic, &language.source, width).into_iter().chain(figure).collect()
    }
}
