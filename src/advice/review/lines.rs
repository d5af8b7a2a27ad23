//! Symptoms in the layout: text that was read as rules and is not, and rules that were not read as rules.

use rustc_hash::FxHashSet;

use super::Likelihood::{Possible, Unlikely};
use super::Symptom;
use super::outline::{Outline, WrittenRule};
use crate::grammar::Class;
use crate::notation::{
    ARROWS, DialectOption, Flag, Piece, PieceKind, Role, Target, is_keyword, may_mean_empty,
};
use crate::source::Span;

/// Of each kind of symptom, no more than these get a correction of their own.
const MOST_OF_A_KIND: usize = 3;
/// A line that is shorter than this was not broken for its length.
const SHORT_LINE: u32 = 40;
/// What may stand between two rules on one line, or around them.
const SEPARATORS: [&str; 7] = ["|", ",", ";", "{", "}", "│", "."];

pub fn symptoms(outline: &Outline) -> Vec<Symptom> {
    let mut found = Vec::new();
    found.extend(epsilon_on_the_left(outline));
    found.extend(restated_rules(outline));
    found.extend(foreign_rules(outline));
    found.extend(ignored_rules(outline));
    found.extend(rules_inside_lines(outline));
    found.extend(doubtful_lines(outline));
    found.extend(sets_after_alternatives(outline));
    found.extend(missing_bars(outline));
    found.extend(aligned_lines(outline));
    found.extend(rules_in_comments(outline));
    found.extend(operator_at_line_ends(outline));
    found
}

fn ignore_rules<'a>(outline: &Outline, rules: impl IntoIterator<Item = &'a WrittenRule<'a>>) -> Vec<Flag> {
    vec![Flag::ignore_lines(rules.into_iter().flat_map(|rule| outline.line_numbers(rule.span())))]
}

/// `epsilon = the empty string`
fn epsilon_on_the_left(outline: &Outline) -> Option<Symptom> {
    let is_legend = |rule: &&WrittenRule| {
        let name = outline.name(rule.name);
        let words = rule.body.iter().filter(|piece| {
            outline.terminal(piece).is_some_and(|terminal| !terminal.quoted) && outline.is_word(piece)
        });
        may_mean_empty(name)
            && !matches!(name, "E" | "e")
            && words.count() + 1 == rule.body.len()
            && rule.body.len() > 1
    };
    let rule = outline.rules.iter().find(is_legend)?;
    let message =
        format!("`{}` usually means ε, but this line is read as a rule for it", outline.name(rule.name));
    Some(Symptom::new(
        rule.name.span,
        message,
        "the line only explains the notation",
        ignore_rules(outline, [rule]),
    ))
}

/// `a, b, c`
fn is_list(outline: &Outline, pieces: &[Piece]) -> bool {
    3 * pieces.iter().filter(|piece| outline.text(piece) == ",").count() > pieces.len()
}

/// `{ a, b }`, as FIRST and FOLLOW sets are written.
fn is_set(outline: &Outline, pieces: &[Piece]) -> bool {
    let [open, inside @ .., close] = pieces else { return false };
    outline.text(open) == "{"
        && outline.text(close) == "}"
        && inside.iter().all(|piece| piece.kind != PieceKind::Nonterminal)
}

/// A block of rules that mostly defines names again is a list of sets, an example, or another version of the grammar.
fn restated_rules(outline: &Outline) -> Vec<Symptom> {
    let (mut defined, mut sets, mut restated) = (FxHashSet::default(), Vec::new(), Vec::new());
    for block in outline.blocks() {
        let names: FxHashSet<&str> = block.iter().map(|rule| outline.name(rule.name)).collect();
        if 2 * names.iter().filter(|name| defined.contains(*name)).count() > names.len() {
            if 2 * block.iter().filter(|rule| is_set(outline, rule.body.get(1..).unwrap_or_default())).count()
                > block.len()
            {
                sets.extend(block);
            } else if block[0].follows_text {
                restated.push(block);
            }
        }
        defined.extend(names);
    }
    let of_sets = sets.first().map(|first| {
        let message = "these lines look like FIRST or FOLLOW sets, but are read as rules";
        Symptom::new(
            first.name.span,
            message,
            "they are not rules",
            ignore_rules(outline, sets.iter().copied()),
        )
    });
    let of_rules = |rules: Vec<&WrittenRule>| {
        let message = format!(
            "`{}` is defined again here, and this is added to its alternatives",
            outline.name(rules[0].name)
        );
        Symptom::new(
            rules[0].name.span,
            message,
            "this repeats or explains earlier rules",
            ignore_rules(outline, rules),
        )
        .with(Possible)
    };
    let all = (restated.len() > 1).then(|| restated.iter().copied().flatten().collect());
    let each = restated.iter().take(MOST_OF_A_KIND).map(|block| block.iter().collect());
    of_sets.into_iter().chain(all.into_iter().chain(each).map(of_rules)).collect()
}

/// A rule that has no connection to the grammar may be part of the text around it.
fn foreign_rules(outline: &Outline) -> Option<Symptom> {
    let is_unreachable = |rule: &&WrittenRule| {
        outline.nonterminal(rule.name).is_some()
            && !outline.is_reachable(rule.name)
            && Class::named(outline.name(rule.name)).is_none()
    };
    let is_connected = |rule: &WrittenRule| {
        outline.is_reachable(rule.name)
            || rule
                .body
                .iter()
                .any(|piece| piece.kind == PieceKind::Nonterminal && outline.is_reachable(piece))
    };
    let mut rules: Vec<&WrittenRule> = Vec::new();
    for block in outline.blocks() {
        let is_foreign = !block.iter().any(is_connected);
        rules.extend(
            block.iter().filter(is_unreachable).filter(|rule| is_foreign || is_list(outline, rule.body)),
        );
    }
    // Above the first rule, a title or the head of a table is as likely as other text is.
    let is_title = |rule: &WrittenRule| rule.name == outline.rules[0].name;
    let first = rules.first().filter(|rule| is_title(rule) || !outline.language.report.ignored.is_empty())?;
    let message = format!(
        "`{}` has no connection to the other rules, and may be an example or a list",
        outline.name(first.name)
    );
    Some(
        Symptom::new(
            first.name.span,
            message,
            "such lines are not rules",
            ignore_rules(outline, rules.iter().copied()),
        )
        .with(Possible),
    )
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
    let undefined = undefined_names(outline);
    let operator =
        outline.rules.iter().find_map(|rule| rule.body.first()).map_or("", |piece| outline.text(piece));
    let rules: FxHashSet<String> =
        outline.rules.iter().map(|rule| outline.name(rule.name).to_lowercase()).collect();
    let is_rule = |line: &&&[Piece]| {
        let [name, body @ ..] = line else { return false };
        let after = outline.text_after(name).trim_start_matches([' ', '\t']);
        let is_needed =
            undefined.contains(outline.name(name)) && after.starts_with([':', '=', '-', '>', '→']);
        let uses_rule = || body.iter().any(|piece| rules.contains(&outline.name(piece).to_lowercase()));
        let is_like_the_others =
            !operator.is_empty() && after.starts_with(operator.get(..2).unwrap_or(operator));
        let is_new = || !rules.contains(&outline.name(name).to_lowercase()) && body.len() > 2;
        line.iter().all(|piece| piece.kind == PieceKind::Ignored)
            && outline.is_word(name)
            && (is_needed || (is_like_the_others && uses_rule() && is_new() && !is_list(outline, body)))
    };
    let names: Vec<&Piece> = outline.lines.iter().filter(is_rule).map(|line| &line[0]).collect();
    let message =
        format!("this line is ignored, but looks like a rule for `{}`", outline.name(names.first()?));
    let condition = if names.len() > 1 { "it and the lines like it are rules" } else { "it is one" };
    Some(Symptom::new(
        names[0].span,
        message,
        condition,
        names.iter().map(|name| outline.role(name, Role::Rule)).collect(),
    ))
}

/// An arrow in the middle of a line: rules in the columns of a table, in a set, or with a line break missing.
fn rules_inside_lines(outline: &Outline) -> Option<Symptom> {
    let (mut flags, mut first) = (Vec::new(), None);
    let is_separator = |piece: &&Piece| {
        SEPARATORS.contains(&outline.text(piece)) || outline.text(piece).chars().all(|c| c == '|')
    };
    for line in &outline.lines {
        let starts_rule = |&at: &usize| {
            let is_arrow =
                |piece: &Piece| ARROWS.contains(&outline.text(piece)) && piece.kind != PieceKind::Notation;
            let is_set_apart = line[at].kind != PieceKind::Ignored || is_separator(&&line[at - 1]);
            outline.is_word(&line[at]) && line.get(at + 1).is_some_and(is_arrow) && is_set_apart
        };
        let names: Vec<usize> = (1..line.len()).filter(starts_rule).collect();
        let Some(&first_name) = names.first() else { continue };
        first.get_or_insert(&line[first_name + 1]);
        // In `P = { S → …` and `| S → …`, the line has no rule before this one.
        let is_enclosed = !line[..first_name].iter().any(|piece| ARROWS.contains(&outline.text(piece)))
            && is_separator(&&line[first_name - 1]);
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
    for piece in ignored.into_iter().take(MOST_OF_A_KIND) {
        let condition = "it is an alternative of the rule above";
        found.push(
            Symptom::new(piece.span, "this line is ignored", condition, alternatives(&[piece]))
                .with(Unlikely),
        );
    }
    found
}

/// `stmt -> IF expr stmt   { IF }`: the lookahead set of each alternative, written beside it.
fn sets_after_alternatives(outline: &Outline) -> Option<Symptom> {
    let set_of = |line: &&'_ [Piece]| {
        let open = line
            .iter()
            .rposition(|piece| outline.text(piece) == "{")
            .filter(|&open| open > 1 && line[open].kind != PieceKind::Ignored)?;
        is_set(outline, &line[open..]).then_some(open)
    };
    let sets: Vec<&[Piece]> = outline.lines.iter().filter_map(|line| Some(&line[set_of(line)?..])).collect();
    let has_comma = |set: &&&[Piece]| {
        set.len() >= 4
            && outline.text(&set[1]) != ","
            && outline.language.source.text()[set[0].span.to(set[2].span).range()].contains(',')
    };
    let first =
        sets.iter().find(has_comma).filter(|_| sets.len() >= 3 && 2 * sets.len() >= outline.rules.len())?;
    let flags = sets.iter().filter_map(|set| outline.role_of_all(set, Role::Ignored)).collect();
    Some(Symptom::new(
        first[0].span,
        "this looks like a set of tokens, but is read as part of the rule",
        "the sets are only comments",
        flags,
    ))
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
        if rest.iter().any(is_bar) && lines.windows(2).all(is_aligned) {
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
