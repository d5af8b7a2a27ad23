//! Each conflict as the user wrote it, with a shortest example, its cause, and a remedy that was tried.

pub mod bottom_up;
mod precedence;
pub mod top_down;
mod trials;

pub use trials::Trials;

use super::finding::Finding;
use crate::analysis::Derivation;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::TerminalId;
use crate::source::Span;
use crate::text::{Line, SymbolFormatter, count, say};
use crate::views::{figure, tree};

/// Of each sort of finding. The rest are counted.
pub const MOST_REPORTED: usize = 50;
const FIGURE_WIDTH: usize = 76;
const MOST_FIGURE_LINES: usize = 80;

fn sentence(formatter: SymbolFormatter, tokens: &[TerminalId]) -> Line {
    formatter.symbols(&tokens.iter().map(|&terminal| terminal.into()).collect::<Vec<_>>()).cut_front(200)
}

fn on_terminals(formatter: SymbolFormatter, terminals: &[TerminalId]) -> Line {
    formatter.one_of(&formatter.grammar.set_of(terminals.iter().copied()), 6)
}

fn unreported(total: usize) -> Option<Finding> {
    let message = || {
        format!("{} not shown; --format json lists them all", count(total - MOST_REPORTED, "more conflict"))
    };
    (total > MOST_REPORTED).then(|| Diagnostic::new(Severity::Note, Code::Conflict, message()).into())
}

/// Two trees for a finding, unless they are too tall, or differ only in helpers and so look the same.
fn figure_of(sketches: [Vec<tree::Sketch>; 2], titles: Option<[Line; 2]>) -> Vec<Line> {
    let lines = figure::side_by_side(&sketches, titles, FIGURE_WIDTH);
    let is_telling = sketches[0] != sketches[1] && lines.len() <= MOST_FIGURE_LINES;
    if is_telling { [vec![Line::default()], lines].concat() } else { Vec::new() }
}

/// Adds the proof that the grammar is ambiguous.
fn with_trees(formatter: SymbolFormatter, mut finding: Finding, derivations: &[Derivation; 2]) -> Finding {
    let sketches = derivations
        .each_ref()
        .map(|derivation| tree::sketch_of_derivation(formatter, &derivation.productions));
    let claim = if sketches[0] == sketches[1] { " can be parsed in two ways" } else { " has two trees" };
    finding.prove_ambiguity(say![sentence(formatter, &derivations[0].tokens), claim], &derivations[0].tokens);
    Finding { figure: figure_of(sketches, None), ..finding }
}

/// That a rule, which is written at `span`, is ambiguous.
fn ambiguous(
    formatter: SymbolFormatter,
    name: Line,
    span: Span,
    derivations: &[Derivation; 2],
    trials: &Trials,
) -> Finding {
    let diagnostic = Diagnostic::warning(Code::Conflict, say![name, " is ambiguous"].to_string()).at(span);
    let finding = with_trees(formatter, diagnostic.into(), derivations);
    let help = trials.for_ambiguity(&derivations[0].tokens).to_string();
    Finding { diagnostic: finding.diagnostic.help(help), ..finding }
}
