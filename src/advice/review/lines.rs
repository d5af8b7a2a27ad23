//! Symptoms in the layout: rules and alternatives that were not read as such.

use rustc_hash::FxHashSet;

use super::Likelihood::{Possible, Unlikely};
use super::outline::{Outline, WrittenRule};
use super::surroundings::is_list;
use super::{MOST_OF_A_KIND, Symptom};
use crate::notation::{
    ARROWS, DialectOption, Flag, Markup, OTHER_OPERATORS, Piece, PieceKind, Role, Target, is_keyword,
    may_mean_empty,
};
use crate::source::Span;

/// A line that is shorter than this was not broken for its length.
const SHORT_LINE: u32 = 40;
/// What may stand between two rules on one line, or around them.
const SEPARATORS: [&str; 7] = ["|", ",", ";", "{", "}", "│", "."];

pub fn symptoms(outline: &Outline) -> Vec<Symptom> {
    let mut found = Vec::new();
    found.extend(ignored_rules(outline));
    found.extend(rules_inside_lines(outline));
    found.extend(doubtful_lines(outline));
    found.extend(joined_rules(outline));
    found.extend(alternatives_without_prefix(outline));
    found.extend(missing_bars(outline));
    found.extend(aligned_lines(outline));
    found.extend(rules_in_comments(outline));
    found.extend(operator_at_line_ends(outline));
    found
}

/// The words that the rules use and nothing defines.
fn undefined_names<'a>(outline: &Outline<'a>) -> FxHashSet<&'a str> {
    let terminals = outline.language.grammar.definition.terminals.iter();
    let words = terminals.filter(|terminal| {
        !terminal.quoted && terminal.also.is_empty() && terminal.literal() == Some(&terminal.name)
    });
    words
        .map(|terminal| terminal.name.as_str())
        .filter(|name| name.starts_with(char::is_alphabetic) && !is_keyword(name))
        .collect()
}

/// An ignored line that starts like a rule, and either defines a name that is needed or uses the other rules.
fn ignored_rules(outline: &Outline) -> Option<Symptom> {
    let undefined: FxHashSet<String> = undefined_names(outline).into_iter().map(str::to_lowercase).collect();
    let operators = outline.rules.iter().filter_map(|rule| rule.body.first());
    let operators: FxHashSet<&str> =
        operators.map(|piece| outline.text(piece)).filter(|text| !text.is_empty()).collect();
    let rules: FxHashSet<String> =
        outline.rules.iter().map(|rule| outline.name(rule.name).to_lowercase()).collect();
    let has_operator = |name: &Piece| {
        let after = outline.text_after(name).trim_start_matches([' ', '\t']);
        operators.iter().any(|operator| after.starts_with(operator.get(..2).unwrap_or(operator)))
    };
    // Rules that use only each other have no connection to the rest, and are ignored together.
    let ignored = outline
        .lines
        .iter()
        .map(|line| &line[0])
        .filter(|name| name.kind == PieceKind::Ignored && has_operator(name));
    let ignored_names: FxHashSet<&str> =
        ignored.map(|name| outline.name(name)).filter(|name| name.len() > 2).collect();
    let is_rule = |&(at, line): &(usize, &&[Piece])| {
        let [name, body @ ..] = line else { return false };
        // Its further alternatives would go to the rule above it.
        let has_alternatives =
            outline.lines.get(at + 1).is_some_and(|next| outline.is_notation(&next[0], &["|"]));
        let after = outline.text_after(name).trim_start_matches([' ', '\t']);
        let is_needed = (undefined.contains(&outline.name(name).to_lowercase()) || has_alternatives)
            && after.starts_with(|c: char| ":=->".contains(c) || !(c.is_ascii() || c.is_alphanumeric()));
        let is_other_rule = |piece: &Piece| {
            rules.contains(&outline.name(piece).to_lowercase())
                || (outline.name(piece) != outline.name(name) && ignored_names.contains(outline.name(piece)))
        };
        let uses_rule = || body.iter().any(is_other_rule);
        let is_new = || !rules.contains(&outline.name(name).to_lowercase()) && body.len() > 2;
        line.iter().all(|piece| piece.kind == PieceKind::Ignored)
            && outline.is_word(name)
            && (is_needed || (has_operator(name) && uses_rule() && is_new() && !is_list(outline, body)))
    };
    let names: Vec<&Piece> =
        outline.lines.iter().enumerate().filter(is_rule).map(|(_, line)| &line[0]).collect();
    let message =
        format!("this line is ignored, but looks like a rule for `{}`", outline.name(names.first()?));
    let condition = if names.len() > 1 { "it and the lines like it are rules" } else { "it is one" };
    let flags = names.iter().map(|name| outline.role(name, Role::Rule)).collect();
    // More rules may have more faults, and are right all the same.
    Some(Symptom {
        may_raise_cost: names.len() > 1,
        ..Symptom::new(names[0].span, message, condition, flags)
    })
}

/// An arrow in the middle of a line: rules in the columns of a table, in a set, or with a line break missing.
fn rules_inside_lines(outline: &Outline) -> Option<Symptom> {
    let (mut flags, mut first, undefined) = (Vec::new(), None, undefined_names(outline));
    let is_separator = |piece: &&Piece| {
        SEPARATORS.contains(&outline.text(piece)) || outline.text(piece).chars().all(|c| c == '|')
    };
    for line in &outline.lines {
        let starts_rule = |&at: &usize| {
            let is_arrow =
                |piece: &Piece| ARROWS.contains(&outline.text(piece)) && piece.kind != PieceKind::Notation;
            let is_set_apart = line[at].kind != PieceKind::Ignored
                || is_separator(&&line[at - 1])
                || undefined.contains(outline.name(&line[at]));
            outline.is_word(&line[at]) && line.get(at + 1).is_some_and(is_arrow) && is_set_apart
        };
        let names: Vec<usize> = (1..line.len()).filter(starts_rule).collect();
        let Some(&first_name) = names.first() else { continue };
        first.get_or_insert(&line[first_name + 1]);
        // In `P = { S → …` and `| S → …`, the line has no rule before this one.
        let is_enclosed = !line[..first_name].iter().any(|piece| ARROWS.contains(&outline.text(piece)))
            && (is_separator(&&line[first_name - 1]) || line[0].kind == PieceKind::Ignored);
        for &at in &names {
            let separators = line[..at].iter().rev().take_while(is_separator).count();
            let from = if is_enclosed && at == first_name { 0 } else { at - separators };
            flags.extend(outline.role_of_all(&line[from..at], Role::Ignored));
            flags.push(outline.role(&line[at], Role::Rule));
        }
        let closing = line.iter().rev().take_while(|piece| is_enclosed && is_separator(piece)).count();
        flags.extend(outline.role_of_all(&line[line.len() - closing..], Role::Ignored));
    }
    Some(Symptom::new(
        first?.span,
        "an arrow in the middle of a line is not read as the start of a rule",
        "each such arrow starts a rule",
        flags,
    ))
}

/// A line at the margin that has a name and another operator than the file's, and is joined to the rule above.
fn joined_rules(outline: &Outline) -> Option<Symptom> {
    let mut names: Vec<&Piece> = Vec::new();
    for rule in &outline.rules {
        let starts_rule = |three: &&[Piece]| {
            outline.gap(&three[0], &three[1]).contains('\n')
                && three[0].kind != PieceKind::Notation
                && three[1].is_symbol()
                && outline.is_word(&three[1])
                && OTHER_OPERATORS.contains(&outline.text(&three[2]))
                && outline.position(&three[1]).column <= outline.position(rule.name).column
                && outline.position(&rule.body[0]).line == outline.position(&rule.body[1]).line
        };
        names.extend(rule.body.windows(3).filter(starts_rule).map(|three| &three[1]));
    }
    let message = format!(
        "this line looks like a rule for `{}`, but continues the rule above",
        outline.name(names.first()?)
    );
    let flags = names.iter().map(|name| outline.role(name, Role::Rule)).collect();
    Some(Symptom::new(names[0].span, message, "it and the lines like it are rules", flags))
}

/// Every rule starts with a mark such as `#`, and the lines with its further alternatives are ignored because they have none.
fn alternatives_without_prefix(outline: &Outline) -> Option<Symptom> {
    let source = &outline.language.source;
    let is_lost = |pair: &&[Piece]| {
        pair[0].kind != PieceKind::Ignored
            && pair[1].kind == PieceKind::Ignored
            && outline.text(&pair[1]).starts_with('|')
    };
    let lost = outline.language.report.pieces.windows(2).find(is_lost)?[1];
    let mark_of = |rule: &WrittenRule| {
        let start = source.line(outline.position(rule.name).line).start;
        let before = source.text()[start..rule.name.span.start as usize].trim_end();
        let mark = Span::new(start + before.len() - before.trim_start().len(), start + before.len());
        (!before.is_empty()).then(|| Flag::role(Target::all_of(source, mark), Role::Ignored))
    };
    let mut flags: Vec<Flag> = outline.rules.iter().map(mark_of).collect::<Option<_>>()?;
    flags.insert(0, Flag::DialectOption(DialectOption::Markup(Markup::Plain)));
    let message =
        "this line starts with `|`, but is ignored because it lacks the mark that the rules start with";
    Some(Symptom::new(lost.span, message, "it is an alternative", flags))
}

/// The lines that the reader has ignored, or joined to the rule above, with a warning.
fn doubtful_lines(outline: &Outline) -> Vec<Symptom> {
    let (mut joined, mut ignored) = (Vec::new(), Vec::new());
    let mut margin = 0;
    for (at, line) in outline.lines.iter().enumerate() {
        let column = outline.position(&line[0]).column;
        let follows_symbol =
            || outline.lines[at - 1].last().is_some_and(|last| last.kind != PieceKind::Notation);
        match line[0].kind {
            PieceKind::RuleName => margin = column,
            PieceKind::Ignored if outline.has_doubt(&line[0]) => ignored.push(&line[0]),
            PieceKind::Ignored | PieceKind::Notation => {}
            // `joined_rules` has a better correction for this.
            _ if line.get(1).is_some_and(|next| OTHER_OPERATORS.contains(&outline.text(next)))
                && outline.text(&line[0]).starts_with('<') => {}
            _ if column <= margin && follows_symbol() => joined.push(&line[0]),
            _ => {}
        }
    }
    let mut found = Vec::new();
    let ignore =
        |pieces: &[&Piece]| vec![Flag::ignore_lines(pieces.iter().map(|piece| outline.position(piece).line))];
    let alternatives =
        |pieces: &[&Piece]| pieces.iter().map(|piece| outline.role(piece, Role::Alternative)).collect();
    if let Some(first) = joined.iter().find(|piece| outline.has_doubt(piece)) {
        found.push(Symptom::new(
            first.span,
            "this line may not be part of the grammar",
            "it and the lines like it are not",
            ignore(&joined),
        ));
        let condition = "it and the lines like it are alternatives";
        found.push(
            Symptom::new(
                first.span,
                "a `|` may be missing before this line",
                condition,
                alternatives(&joined),
            )
            .with(Possible),
        );
    }
    // A line of other text has none of the grammar's names.
    let has_name = |piece: &&Piece| {
        let line = outline.lines.iter().find(|line| line[0] == **piece);
        line.is_some_and(|line| line.iter().any(|word| outline.uses_of(word) > 0 || outline.is_quoted(word)))
    };
    for piece in ignored.into_iter().filter(has_name).take(MOST_OF_A_KIND) {
        let condition = "it is an alternative of the rule above";
        found.push(
            Symptom::new(piece.span, "this line is ignored", condition, alternatives(&[piece]))
                .with(Unlikely),
        );
    }
    found
}

/// In a rule whose alternatives are all single symbols, the two around a line break are read as one alternative.
fn missing_bars(outline: &Outline) -> Option<Symptom> {
    let mut starts: Vec<&Piece> = Vec::new();
    for rule in &outline.rules {
        let alternatives: Vec<&[Piece]> =
            rule.body.get(1..).unwrap_or_default().split(|piece| outline.text(piece) == "|").collect();
        let is_broken = |pieces: &[Piece]| matches!(pieces, [a, b] if b.kind != PieceKind::Notation && outline.position(a).line < outline.position(b).line);
        if alternatives.len() > 3 && alternatives.iter().all(|pieces| pieces.len() == 1 || is_broken(pieces))
        {
            starts.extend(alternatives.iter().filter_map(|pieces| pieces.get(1)));
        }
    }
    starts.retain(|piece| !outline.has_role(piece, Role::Alternative));
    let flags = starts.iter().map(|piece| outline.role(piece, Role::Alternative)).collect();
    Some(Symptom::new(
        starts.first()?.span,
        "no `|` comes before this symbol, so it continues the alternative above",
        "it is an alternative",
        flags,
    ))
}

/// Short lines that start below the first alternative of a rule, and are joined to its last one.
fn aligned_lines(outline: &Outline) -> Option<Symptom> {
    let is_bar = |piece: &Piece| piece.kind == PieceKind::Notation && outline.text(piece) == "|";
    let mut starts: Vec<&Piece> = Vec::new();
    for rule in &outline.rules {
        let lines: Vec<&[Piece]> =
            rule.body.chunk_by(|a, b| outline.position(a).line == outline.position(b).line).collect();
        let Some([_, first, rest @ ..]) = lines.first() else { continue };
        let is_aligned = |pair: &[&[Piece]]| {
            let (end, start) = (&pair[0][pair[0].len() - 1], &pair[1][0]);
            !is_bar(end)
                && !is_bar(start)
                && outline.position(end).column < SHORT_LINE
                && outline.position(start).column == outline.position(first).column
        };
        // A bar inside brackets does not show that the rule is a list of alternatives.
        let has_outer_bar = !outline.is_notation(first, &["(", "[", "{"]) && rest.iter().any(is_bar);
        if has_outer_bar && lines.windows(2).all(is_aligned) {
            starts.extend(lines[1..].iter().map(|line| &line[0]));
        }
    }
    starts.retain(|piece| !outline.has_role(piece, Role::Alternative));
    let flags = starts.iter().map(|piece| outline.role(piece, Role::Alternative)).collect();
    let message = "this line has no `|`, so it continues the alternative above";
    Some(
        Symptom::new(starts.first()?.span, message, "each such line is an alternative", flags).with(Possible),
    )
}

/// More rules are behind comment marks than outside them, as when `#` is used to tick them off.
fn rules_in_comments(outline: &Outline) -> Option<Symptom> {
    let source = &outline.language.source;
    let operator = outline.text(outline.rules.first()?.body.first()?);
    let read: FxHashSet<u32> = outline.lines.iter().map(|line| outline.position(&line[0]).line).collect();
    let mark_of = |number: u32| {
        let bytes = source.line(number);
        let line = source.text()[bytes.clone()].trim_start();
        let after = line.trim_start_matches(['#', '/']);
        let (name, _) = after.split_once(operator)?;
        (after.len() < line.len() && name.split_whitespace().count() == 1)
            .then(|| Span::new(bytes.end - line.len(), bytes.end - after.len()))
    };
    let numbers = 1..=source.position(source.own_text().len()).line;
    let marks: Vec<Span> = numbers.filter(|number| !read.contains(number)).filter_map(mark_of).collect();
    let first = *marks.first().filter(|_| marks.len() > outline.rules.len())?;
    let flags = marks.iter().map(|&mark| Flag::role(Target::all_of(source, mark), Role::Ignored)).collect();
    Some(Symptom::new(
        first,
        "most of the rules are in comments, and are ignored",
        "they are part of the grammar",
        flags,
    ))
}

/// In a file of lines such as `list item list` and `list #`, the mark for ε was taken for the operator.
fn operator_at_line_ends(outline: &Outline) -> Option<Symptom> {
    let operator = outline.rules.first()?.body.first()?;
    let ends_line = |rule: &WrittenRule| {
        rule.body.first().is_some_and(|piece| {
            outline.text_after(piece).lines().next().is_none_or(|rest| rest.trim().is_empty())
        })
    };
    let text = outline.text(operator);
    (may_mean_empty(text) && outline.rules.iter().all(ends_line)).then(|| {
        let message = format!("`{text}` is read as the operator of the rules, but always ends its line");
        Symptom::new(
            operator.span,
            message,
            "the rules have no operator",
            vec![Flag::DialectOption(DialectOption::Operator(None))],
        )
    })
}
