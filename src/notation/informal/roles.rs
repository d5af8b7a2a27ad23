//! Makes the lexemes what `--role`, `--replace` and the repairs of typos say that they are.

use super::lexeme::{Gap, Kind, Lexeme};
use super::region::Region;
use crate::notation::corrections::{Role, Roles};
use crate::notation::dialect::Dialect;
use crate::notation::spelling::is_name_character;
use crate::notation::vocabulary::{ARROWS, OTHER_OPERATORS};
use crate::source::{Span, boundary_before};

const BRACKETS: [&str; 6] = ["(", ")", "[", "]", "{", "}"];

/// The role of what starts at `at`, and its length if that is stated too. `line` is the rest of the line from there.
pub fn stated(roles: &Roles, region: &Region, at: usize, line: &str) -> Option<(Role, Option<usize>)> {
    if let Some((span, role)) = roles.at(region.locate(at, at).start) {
        let length = line[..boundary_before(line, span.range().len())].trim_end().len();
        return Some((role, (length > 0).then_some(length)));
    }
    // A quote mark or a comment marker must get its role before it swallows what follows it.
    let first = line.get(..1).filter(|first| first.starts_with(|c: char| c.is_ascii_punctuation()))?;
    roles
        .of_symbol(first)
        .filter(|role| *role == Role::Terminal && !line[1..].starts_with('='))
        .map(|role| (role, None))
}

/// The length of the mistyped text that `line` starts with, and what it is read as.
pub fn replacement<'a>(roles: &'a Roles, line: &str) -> Option<(usize, &'a str)> {
    let is_whole = |written: &str, after: &str| {
        let name_goes_on = after.starts_with('\'')
            || after.strip_prefix('-').unwrap_or(after).starts_with(is_name_character);
        !(written.ends_with(is_name_character) && name_goes_on)
    };
    let matching = roles
        .replacements
        .iter()
        .filter(|(written, _)| line.strip_prefix(written).is_some_and(|after| is_whole(written, after)));
    matching.map(|(written, meant)| (written.len(), meant.as_str())).max_by_key(|&(length, _)| length)
}

/// Returns the places of the lexemes that it removed. Brackets and postfixes keep their role for the reader of right sides.
pub fn apply(lexemes: &mut Vec<Lexeme>, roles: &Roles, dialect: &Dialect) -> Vec<Span> {
    let (mut ignored, mut ignored_gap) = (Vec::new(), None::<(Gap, u32)>);
    let mut rest = std::mem::take(lexemes).into_iter().peekable();
    while let Some(mut lexeme) = rest.next() {
        if let Some((gap, column)) = ignored_gap.take().filter(|(gap, _)| *gap > lexeme.gap) {
            (lexeme.gap, lexeme.column) = (gap, if gap >= Gap::Line { column } else { lexeme.column });
        }
        let (start, end) =
            (Span { end: lexeme.span.start, ..lexeme.span }, Span { start: lexeme.span.end, ..lexeme.span });
        let column = lexeme.column;
        let inserted = |text: &str, span, gap| Lexeme {
            kind: Kind::Punctuation,
            text: text.into(),
            span,
            gap,
            column,
            role: None,
        };
        // A name in angle brackets may be given without them.
        if lexeme.kind == Kind::Angled
            && let Some((_, meant)) = roles.replacements.iter().rfind(|(written, _)| *written == lexeme.text)
        {
            lexeme.text = meant.trim_matches(['<', '>']).into();
        }
        if let Some(bracket) = roles.bracket_at(start.start) {
            (lexeme.kind, lexeme.text) = (Kind::Punctuation, bracket.into());
        }
        if roles.is_quoted_at(start.start) {
            (lexeme.kind, lexeme.role) = (Kind::Quoted, None);
        }
        let (role, mut after) = (lexeme.role, None);
        match role {
            Some(Role::Ignored) => {
                ignored.push(lexeme.span);
                ignored_gap = Some((lexeme.gap.max(Gap::Space), lexeme.column));
            }
            Some(Role::Rule) => {
                let written = rest.next_if(|next| {
                    !next.starts_line()
                        && (next.is_any(ARROWS)
                            || next.is_any(OTHER_OPERATORS)
                            || dialect.operator.as_deref() == Some(&next.text))
                });
                let span = written.as_ref().map_or(end, |operator| operator.span);
                after = dialect
                    .operator
                    .as_deref()
                    .map(|operator| inserted(operator, span, Gap::Space))
                    .or(written);
                lexeme.column = if lexeme.starts_line() { lexeme.column } else { 0 };
                lexeme.gap = lexeme.gap.max(Gap::Line);
                lexeme.kind = if lexeme.is_name() { lexeme.kind } else { Kind::Name };
            }
            Some(Role::Alternative) => {
                lexemes.push(inserted("|", start, lexeme.gap));
                lexeme.gap = Gap::Space;
            }
            Some(Role::Epsilon) => (lexeme.kind, lexeme.text) = (Kind::Name, "ε".into()),
            Some(Role::Terminal) if !lexeme.is_any(&BRACKETS) => {
                let unquoted = lexeme.text.trim_matches(['"', '\'']);
                (lexeme.kind, lexeme.text) =
                    (Kind::Quoted, if unquoted.is_empty() { &lexeme.text } else { unquoted }.into());
            }
            Some(Role::Notation) if !lexeme.is_any(&BRACKETS) && !lexeme.is_any(&["*", "+", "?"]) => {
                (lexeme.kind, lexeme.text) = (Kind::Punctuation, "|".into());
            }
            _ => {}
        }
        let missing = roles.missing_brackets.iter().filter(|(offset, _)| *offset == end.start);
        let closings = missing.map(|(_, text)| inserted(text, end, Gap::Space));
        lexemes
            .extend((role != Some(Role::Ignored)).then_some(lexeme).into_iter().chain(after).chain(closings));
    }
    ignored
}
