//! Each conflict as the user wrote it, with a shortest example, its cause, and a remedy that was tried.

pub mod bottom_up;
mod precedence;
pub mod top_down;
mod trials;

pub use trials::Trials;

use super::finding::Finding;
use crate::analysis::Derivation;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::{NonterminalId, TerminalId};
use crate::text::{Line, SymbolFormatter, count, say};
use crate::views::{figure, tree};

/// At most this many findings of each kind are shown. The rest are counted.
pub const MOST_REPORTED: usize = 50;
const FIGURE_WIDTH: usize = 76;
const MOST_FIGURE_LINES: usize = 80;

pub fn sentence(formatter: SymbolFormatter, tokens: &[TerminalId]) -> Line {
    formatter.symbols(&tokens.iter().map(|&terminal| terminal.into()).collect::<Vec<_>>()).cut_front(200)
}

fn on_terminals(formatter: SymbolFormatter, terminals: impl IntoIterator<Item = TerminalId>) -> Line {
    formatter.one_of(&formatter.grammar.set_of(terminals), 6)
}

fn unreported(total: usize) -> Option<Finding> {
    let more = total.checked_sub(MOST_REPORTED).filter(|&more| more > 0)?;
    let message = format!("{} not shown; --format json lists them all", count(more, "more conflict"));
    Some(Diagnostic::new(Severity::Note, Code::Conflict, message).into())
}

/// Two trees for a finding, unless they are too tall, or differ only in helpers and so look the same.
fn figure_of(sketches: [Vec<tree::Sketch>; 2], titles: Option<[Line; 2]>) -> Vec<Line> {
    let lines = figure::side_by_side(&sketches, titles, FIGURE_WIDTH);
    let is_useful = sketches[0] != sketches[1] && lines.len() <= MOST_FIGURE_LINES;
    if is_useful { [vec![Line::default()], lines].concat() } else { Vec::new() }
}

/// Adds the proof that the grammar is ambiguous.
fn add_trees(formatter: SymbolFormatter, finding: &mut Finding, derivations: &[Derivation; 2]) {
    let sketches = derivations.each_ref().map(|one| tree::sketch_of_derivation(formatter, &one.productions));
    let claim = if sketches[0] == sketches[1] { " can be parsed in two ways" } else { " has two trees" };
    finding.prove_ambiguity(say![sentence(formatter, &derivations[0].tokens), claim], &derivations[0].tokens);
    finding.figure = figure_of(sketches, None);
}

/// The finding that a rule is ambiguous.
fn ambiguous(
    formatter: SymbolFormatter,
    rule: NonterminalId,
    derivations: &[Derivation; 2],
    trials: &Trials,
) -> Finding {
    let message = say![formatter.subject(rule), " is ambiguous"];
    let mut finding = Diagnostic::warning(Code::Conflict, message).at(formatter.grammar[rule].span).into();
    add_trees(formatter, &mut finding, derivations);
    finding.add_remark("help", trials.for_ambiguity(&derivations[0].tokens));
    finding
}
