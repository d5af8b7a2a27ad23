//! The source, piece by piece, with what each piece was read as.

use crate::grammar::TerminalId;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub span: Span,
    pub kind: PieceKind,
}

impl Piece {
    /// Whether it is a terminal or a nonterminal on a right side.
    pub fn is_symbol(&self) -> bool {
        matches!(self.kind, PieceKind::Terminal(_) | PieceKind::Nonterminal)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PieceKind {
    /// The left side of a rule.
    RuleName,
    /// The name of a rule on a right side.
    Nonterminal,
    /// Inside a rule that became a token, a terminal has no id.
    Terminal(Option<TerminalId>),
    Epsilon,
    /// An arrow, a bar, or a bracket of EBNF.
    Notation,
    Ignored,
}

/// Sorts the pieces and removes overlaps. Later stages know more, so of two that start at one place the later one stays.
pub fn in_order(mut pieces: Vec<Piece>) -> Vec<Piece> {
    pieces.reverse();
    pieces.sort_by_key(|piece| piece.span.start);
    let mut covered = 0;
    pieces.retain(|piece| {
        let is_new = piece.span.start >= covered && piece.span.end > piece.span.start;
        covered = if is_new { piece.span.end } else { covered };
        is_new
    });
    pieces
}
