//! From an error in the input to the doubt or note about the grammar that may have caused it.

use super::{Trial, reviewed};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::notation::{Piece, PieceKind};

/// The note that bears most on the first error of `trial`, if any does.
pub(super) fn of_failure(trial: &Trial) -> Option<Diagnostic> {
    let (language, failure) = (&*trial.language, *trial.tokens.list.get(trial.found.viable)?);
    let (report, source, grammar) = (reviewed(language), &language.source, &language.grammar);
    let line_of = |offset: u32| source.position(offset as usize).line;
    let text = trial.input.text_of(failure);

    // The grammar has the text, but in a place that was ignored or taken for notation or ε.
    let is_misplaced = |piece: &&Piece| {
        let is_unused = matches!(piece.kind, PieceKind::Ignored | PieceKind::Notation | PieceKind::Epsilon);
        is_unused && source.text()[piece.span.range()].trim_matches(['"', '\'']) == text && !text.is_empty()
    };
    let is_unknown = failure.terminal == grammar.unknown();
    let misplaced: Vec<&Piece> = report.pieces.iter().filter(is_misplaced).collect();
    let is_at_misplaced = |note: &&Diagnostic| {
        let covers = |piece: &&Piece| {
            note.span().is_some_and(|span| span.range().contains(&(piece.span.start as usize)))
        };
        (note.is_doubt() || is_unknown) && misplaced.iter().any(covers)
    };
    if let Some(note) = report.notes.iter().find(is_at_misplaced) {
        return Some(note.clone());
    }

    // A doubt is about a terminal that the parser expected, or is on a line that has one or has the token before the error.
    let previous = trial.found.viable.checked_sub(1).map(|before| trial.tokens.list[before].terminal);
    let is_involved = |piece: &&Piece| matches!(piece.kind, PieceKind::Terminal(Some(id)) if trial.found.expected.contains(id) || Some(id) == previous);
    let involved: Vec<&Piece> = report.pieces.iter().filter(is_involved).collect();
    let is_at_expected = |note: &&Diagnostic| {
        let is_expected = |piece: &&Piece| matches!(piece.kind, PieceKind::Terminal(Some(id)) if trial.found.expected.contains(id) && !grammar[id].is_class());
        (note.is_doubt() || is_unknown)
            && involved.iter().filter(|piece| is_expected(piece)).any(|piece| note.span() == Some(piece.span))
    };
    let is_on_line = |note: &&Diagnostic| {
        note.is_doubt()
            && note.span().is_some_and(|span| {
                involved.iter().any(|piece| line_of(piece.span.start) == line_of(span.start))
            })
    };
    if let Some(note) =
        report.notes.iter().find(is_at_expected).or_else(|| report.notes.iter().find(is_on_line))
    {
        return Some(note.clone());
    }

    let is_word = text.starts_with(char::is_alphabetic) && text.len() > 1;
    let ignored = misplaced.iter().find(|piece| piece.kind == PieceKind::Ignored && is_unknown && is_word)?;
    let note = Diagnostic::new(
        Severity::Note,
        Code::Ignored,
        format!("the grammar has `{text}` only in text that is ignored"),
    );
    Some(note.at(ignored.span).help("if a rule starts on this line, say so with --role LINE:COLUMN=rule"))
}
