//! Symptoms in punctuation: notation that was read as a terminal, and terminals that were read as notation.

use super::Likelihood::{self, Likely, Possible, Unlikely};
use super::Symptom;
use super::outline::{Outline, WrittenRule};
use crate::grammar::{Class, name_parts};
use crate::notation::{ARROWS, Delimiters, DialectOption, Flag, Piece, PieceKind, Role, Target};
use crate::source::Span;

/// Fewer occurrences of a mark than this are no pattern.
const FREQUENT: usize = 4;
/// Few languages have these as terminals.
const MARKUP: [&str; 5] = ["...", "…", "\\", "\\|", "`"];
/// What authors write in place of `|`, and how many of its occurrences are compared.
const BARS: [&str; 13] = ["||", "/", "//", "\\", "!", ";", ",", "¦", "∣", "or", "OR", "ou", "I"];
const MOST_BARS: usize = 100;
/// What authors write between the symbols of an alternative.
const JOINING_MARKS: [&str; 6] = [",", ".", "+", "·", "~", "&"];

pub fn symptoms(outline: &Outline) -> Vec<Symptom> {
    let mut found = stray_marks(outline);
    found.extend(frequent_marks(outline));
    found.extend(other_bars(outline));
    found.extend(bars_without_alternative(outline));
    found.extend(quotes_around_symbols(outline));
    found.extend(brackets_of_the_language(outline));
    found.extend(split_names(outline));
    found.extend(doubled_parentheses(outline));
    found
}

fn is_glued(before: &Piece, after: &Piece) -> bool {
    before.span.end == after.span.start
}

/// Punctuation that is read as a terminal, although terminals are in quotes or it is usually notation. All the marks that
/// have the same text and the same likely meaning make one symptom.
fn stray_marks(outline: &Outline) -> Vec<Symptom> {
    let is_label = |three: &&[Piece]| {
        outline.text(&three[1]) == ":"
            && outline.is_bare_terminal(&three[1])
            && is_glued(&three[0], &three[1])
            && is_glued(&three[1], &three[2])
            && three[2].kind == PieceKind::Nonterminal
            && three[0].kind != PieceKind::Nonterminal
    };
    let has_labels = outline.language.report.pieces.windows(3).filter(is_label).count() >= FREQUENT;
    let mut found: Vec<Symptom> = Vec::new();
    for line in &outline.lines {
        for (at, mark) in line.iter().enumerate().skip(1) {
            let text = outline.text(mark);
            let is_unusual = outline.quotes_terminals
                || MARKUP.contains(&text)
                || ARROWS.contains(&text)
                || text == "_"
                || text == "//"
                || (has_labels && text.starts_with(':'));
            if !(is_unusual || is_like_a_postfix(outline, line, at))
                || !outline.is_bare_terminal(mark)
                || outline.is_word(mark)
                || outline.has_role(mark, Role::Separator)
                || outline.has_role(mark, Role::Terminal)
            {
                continue;
            }
            let Some((condition, flags, likelihood)) = meaning_of_mark(outline, line, at) else { continue };
            let message = format!("`{text}` is read as a terminal, but may be notation");
            match found.iter_mut().find(|known| known.condition == condition) {
                Some(known) if known.flags.ends_with(&flags) => {}
                Some(known) => known.flags.extend(flags),
                None => found.push(Symptom::new(mark.span, message, condition, flags).with(likelihood)),
            }
        }
    }
    found
}

/// A `*`, `+` or `?` that follows a named rule or a parenthesis, and has no operand after it.
fn is_like_a_postfix(outline: &Outline, line: &[Piece], at: usize) -> bool {
    let (before, after) = (&line[at - 1], line.get(at + 1));
    let is_named =
        |piece: &Piece| piece.kind == PieceKind::Nonterminal && outline.text(piece).chars().count() > 2;
    let ends_operand = is_named(before) || (outline.text(before) == ")" && line.iter().any(is_named));
    let is_last = after.is_none_or(|next| ["|", "}", ")", "]", ";", "end"].contains(&outline.text(next)));
    // In `type -> type *`, the star makes a pointer.
    let is_recursive = outline.name(&line[0]) == outline.name(before)
        || outline.name(before).to_lowercase().contains("type");
    ["*", "+", "?"].contains(&outline.text(&line[at])) && ends_operand && is_last && !is_recursive
}

/// What the mark at `line[at]` may mean, judged by its neighbours: a clause, and the flags that say so.
fn meaning_of_mark(outline: &Outline, line: &[Piece], at: usize) -> Option<(String, Vec<Flag>, Likelihood)> {
    let (before, mark, after) = (&line[at - 1], &line[at], &line[at + 1..]);
    let (source, text, is_attached) = (&outline.language.source, outline.text(mark), is_glued(before, mark));
    let (condition, flags, likelihood) = match text {
        "," | ";" if is_attached && outline.is_notation(before, &["+", "*"]) => (
            "such a mark separates the items of the list before it".into(),
            vec![outline.role(mark, Role::Separator)],
            Likely,
        ),
        "//" if !after.iter().any(|next| next.kind == PieceKind::Nonterminal && !is_glued(mark, next))
            && before.kind != PieceKind::Notation
            && after.first().is_none_or(|next| outline.is_undefined(next)) =>
        {
            let flag = Flag::role(Target::Between(Delimiters::new(text, "")), Role::Ignored);
            ("`//` starts a comment".into(), vec![flag], Possible)
        }
        // Formatters of Markdown take two stars for emphasis, and write that with underscores.
        "_" if is_attached && [")", "]", "}"].contains(&outline.text(before)) => {
            let quoted = ["\"_\"", "'_'"].into_iter().filter(|quoted| source.own_text().contains(quoted));
            let flags = quoted.chain(["_"]).map(|written| Flag::replace(written, &written.replace('_', "*")));
            ("`_` stands for `*`".into(), flags.collect(), Likely)
        }
        _ if text.starts_with([':', '='])
            && is_attached
            && outline.text_after(mark).starts_with(|c: char| !c.is_whitespace()) =>
        {
            let colon = mark.span.start as usize;
            let label = source.text()[..colon]
                .trim_end_matches(|c: char| c.is_alphanumeric() || "_@+".contains(c))
                .len();
            let likelihood = if outline.uses_of(mark) >= FREQUENT { Likely } else { Possible };
            let flag = Flag::role(Target::all_of(source, Span::new(label, colon + 1)), Role::Ignored);
            (
                "it and the name before it are a label".into(),
                (label < colon).then_some(vec![flag])?,
                likelihood,
            )
        }
        "(" | "[" | "{" => (format!("`{text}` is EBNF"), vec![outline.role(mark, Role::Notation)], Possible),
        "*" | "+" | "?" if before.is_symbol() || outline.is_notation(before, &[")", "]", "}"]) => {
            let group =
                Some(before).filter(|close| outline.text(close) == ")" && outline.is_bare_terminal(close));
            let flags = group.into_iter().chain([mark]).map(|piece| outline.role(piece, Role::Notation));
            (format!("`{text}` is EBNF"), flags.collect(), Possible)
        }
        "/" | "|" | "\\|" if before.is_symbol() && !after.is_empty() => (
            format!("`{text}` separates alternatives"),
            vec![outline.role_of_all(&line[at..=at], Role::Notation)?],
            Possible,
        ),
        _ if !is_attached
            && ![")", "]", "}", "=", ":="].contains(&text)
            && !MARKUP.contains(&text)
            && before.kind != PieceKind::Notation
            && after.iter().any(|word| outline.is_undefined(word) && outline.uses_of(word) == 1) =>
        {
            (
                format!("`{text}` starts a comment"),
                vec![outline.role_of_all(&line[at..], Role::Ignored)?],
                Unlikely,
            )
        }
        _ if MARKUP.contains(&text)
            || (after.is_empty() && [".", ";", ","].contains(&text) && outline.has_doubt(mark)) =>
        {
            (
                format!("`{text}` is not part of the grammar"),
                vec![outline.role_of_all(&line[at..=at], Role::Ignored)?],
                Unlikely,
            )
        }
        "#" | "^" | "@" | "!" | "~" | "&" | "$"
            if (text == "~" || (is_attached && before.is_symbol())) && outline.uses_of(mark) >= FREQUENT =>
        {
            (
                format!("`{text}` is not part of the grammar"),
                vec![outline.role(mark, Role::Ignored)],
                Possible,
            )
        }
        _ => return None,
    };
    Some((condition, flags, likelihood))
}

/// A terminal that ends most rules, or that stands between most symbols, is part of the notation.
fn frequent_marks(outline: &Outline) -> Option<Symptom> {
    let is_mark = |piece: &Piece, text: &str| outline.text(piece) == text && outline.is_bare_terminal(piece);
    let terminator = [";", "."].into_iter().find_map(|text| {
        let ends: Vec<&Piece> = outline
            .rules
            .iter()
            .filter_map(|rule| rule.body.last())
            .filter(|last| is_mark(last, text))
            .collect();
        let message = format!("`{text}` is read as a terminal, but ends most rules");
        let flags = vec![Flag::DialectOption(DialectOption::Terminator(Some(text.into())))];
        (ends.len() >= FREQUENT && 3 * ends.len() >= 2 * outline.rules.len())
            .then(|| Symptom::new(ends[0].span, message, "it only ends them", flags).with(Possible))
    });
    terminator.or_else(|| {
        let pieces = &outline.language.report.pieces;
        let is_symbol = |piece: &Piece, mark| piece.is_symbol() && !is_mark(piece, mark);
        JOINING_MARKS.into_iter().find_map(|text| {
            let marks: Vec<&Piece> = pieces.iter().filter(|piece| is_mark(piece, text)).collect();
            let neighbours = pieces.windows(2).filter(|pair| pair.iter().all(|piece| is_symbol(piece, text)));
            let is_frequent = marks.len() >= FREQUENT && marks.len() > 2 * neighbours.count();
            let first = marks.first().filter(|_| is_frequent && (text == "," || outline.quotes_terminals))?;
            let is_also_quoted = pieces.iter().any(|piece| {
                outline.is_quoted(piece) && outline.text(piece).trim_matches(['"', '\'']) == text
            });
            let flags = match is_also_quoted {
                true => marks.iter().map(|mark| outline.role(mark, Role::Ignored)).collect(),
                false => vec![Flag::role(Target::Symbol(text.into()), Role::Ignored)],
            };
            let message = format!("`{text}` is read as a terminal, but stands between most symbols");
            let likelihood = if outline.quotes_terminals { Likely } else { Possible };
            Some(Symptom::new(first.span, message, "it only separates them", flags).with(likelihood))
        })
    })
}

/// Recursive rules have no other alternative, because what separates the alternatives is read as a terminal.
fn other_bars(outline: &Outline) -> Option<Symptom> {
    let is_endless = |rule: &&WrittenRule| {
        outline.nonterminal(rule.name).is_some_and(|id| !outline.language.faults.is_productive(id))
    };
    let bodies: Vec<&[Piece]> = outline.rules.iter().filter(is_endless).map(|rule| rule.body).collect();
    let has = |body: &[Piece], text: &str| body.iter().any(|piece| outline.text(piece) == text);
    let inner = bodies.iter().flat_map(|body| body.get(2..body.len().saturating_sub(1)).unwrap_or_default());
    let marks = inner.filter(|piece| outline.is_bare_terminal(piece) && BARS.contains(&outline.text(piece)));
    let count =
        |mark: &Piece| bodies.iter().filter(|body| has(body, outline.text(mark)) && !has(body, "|")).count();
    let mark = marks
        .rev()
        .take(MOST_BARS)
        .max_by_key(|mark| count(mark))
        .filter(|mark| 3 * count(mark) > bodies.len() && count(mark) > 1)?;
    let text = outline.text(mark);
    let flag = match outline.is_word(mark) {
        true => Flag::role(Target::Symbol(text.to_owned()), Role::Notation),
        false => Flag::DialectOption(DialectOption::Bar(Some(text.to_owned()))),
    };
    let message = format!("`{text}` is read as a terminal, so that the rules with it derive no sentence");
    let likelihood = if [";", ","].contains(&text) { Unlikely } else { Likely };
    Some(Symptom::new(mark.span, message, "it separates alternatives", vec![flag]).with(likelihood))
}

/// A `|` leaves an empty alternative in the middle of a rule, at the end of every rule, or in a file that has a symbol for ε.
fn bars_without_alternative(outline: &Outline) -> Vec<Symptom> {
    let has_epsilon = outline.language.report.pieces.iter().any(|piece| piece.kind == PieceKind::Epsilon);
    let is_bar = |piece: &Piece| outline.is_notation(piece, &["|"]);
    let ending_in_bar = outline.rules.iter().filter(|rule| rule.body.last().is_some_and(is_bar)).count();
    let is_layout = ending_in_bar >= FREQUENT && ending_in_bar == outline.rules.len();
    let (mut terminals, mut spare): (Vec<&Piece>, Vec<&Piece>) = Default::default();
    for body in outline.rules.iter().map(|rule| rule.body) {
        for (at, bar) in body.iter().enumerate().skip(2).filter(|(_, piece)| is_bar(piece)) {
            let (follows_bar, next) = (is_bar(&body[at - 1]), body.get(at + 1));
            if terminals.last().is_some_and(|last| last.span.start >= body[at - 1].span.start) {
                continue;
            }
            // In `| |E|`, the bars are brackets.
            let partner = next
                .filter(|next| is_glued(bar, next))
                .and_then(|_| body[at..].windows(2).find(|pair| is_bar(&pair[1])));
            match partner.filter(|pair| is_glued(&pair[0], &pair[1]) && !is_glued(&body[at - 1], bar)) {
                Some(pair) if follows_bar => terminals.extend([bar, &pair[1]]),
                _ if follows_bar
                    && !outline.quotes_terminals
                    && !outline.gap(&body[at - 1], bar).contains('\n') =>
                {
                    terminals.push(bar)
                }
                _ if (has_epsilon || is_layout) && (follows_bar || next.is_none()) => spare.push(bar),
                _ => {}
            }
        }
    }
    let symptom = |bars: &[&Piece], condition, role| {
        let flags = bars.iter().map(|bar| outline.role(bar, role)).collect();
        Some(
            Symptom::new(bars.first()?.span, "this `|` makes an empty alternative", condition, flags)
                .with(Possible),
        )
    };
    [
        symptom(&terminals, "it is a terminal", Role::Terminal),
        symptom(&spare, "it is one too many", Role::Ignored),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// In `" <text> "` and `' id '`, the quote marks are the terminals.
fn quotes_around_symbols(outline: &Outline) -> Option<Symptom> {
    let language = outline.language;
    let holds_symbol = |piece: &&Piece| {
        let Some(inside) = outline.terminal(piece).and_then(|terminal| terminal.literal()) else {
            return false;
        };
        let is_rule = |name: &str| language.grammar.nonterminal_named(name).is_some();
        let is_padded = inside.starts_with(' ') && inside.ends_with(' ');
        let has_angled_rule =
            inside.split('<').skip(1).filter_map(|rest| rest.split_once('>')).any(|(name, _)| is_rule(name));
        outline.is_quoted(piece)
            && (has_angled_rule
                || (is_padded && inside.split(' ').any(|word| is_rule(word) || Class::named(word).is_some())))
    };
    let quoted: Vec<&Piece> = language.report.pieces.iter().filter(holds_symbol).collect();
    let marks = quoted.iter().flat_map(|piece| {
        let last = outline.text(piece).char_indices().next_back().map_or(0, |(at, _)| at as u32);
        [piece.span, Span { start: piece.span.start + last, ..piece.span }]
    });
    let flags =
        marks.map(|mark| Flag::role(Target::start_of(&language.source, mark), Role::Terminal)).collect();
    let message = format!("all of {} is read as one terminal", outline.text(quoted.first()?));
    Some(Symptom::new(quoted[0].span, message, "the quote marks are terminals", flags))
}

/// Brackets that are read as EBNF where languages have their own, as in `a [ 3 ]` and `if ( c ) { s }`, or around a
/// nullable symbol, where EBNF adds nothing.
fn brackets_of_the_language(outline: &Outline) -> Option<Symptom> {
    let pieces = &outline.language.report.pieces;
    let is_terminal = |text: &str| outline.language.grammar.terminal_named(text).is_some();
    let is_named = |piece: &Piece, test: &dyn Fn(&Class) -> bool| {
        piece.is_symbol() && Class::named(outline.name(piece)).is_some_and(test)
    };
    let is_suspect = |four: &&[Piece]| {
        let [before, open, inside, close] = four else { return false };
        if !outline.is_notation(open, &["[", "{"])
            || !outline.is_notation(close, &["]", "}"])
            || outline.has_role(open, Role::Notation)
        {
            return false;
        }
        let is_nullable =
            outline.nonterminal(inside).is_some_and(|rule| outline.language.sets.nullable(rule));
        let is_usual_place = match outline.text(open) {
            "[" => {
                is_named(before, &|class| *class == Class::IDENTIFIER)
                    && (is_named(inside, &Class::is_numeric)
                        || name_parts(outline.name(inside))
                            .first()
                            .is_some_and(|part| part.starts_with("exp")))
            }
            _ => before.is_symbol() && [")", "else"].contains(&outline.text(before)),
        };
        is_usual_place || (is_nullable && !is_terminal(outline.text(open)))
    };
    let openings: Vec<&Piece> = pieces.windows(4).filter(is_suspect).map(|four| &four[1]).collect();
    let first = openings.first().filter(|_| !outline.quotes_terminals)?;
    let flags = openings.iter().map(|open| outline.role(open, Role::Terminal)).collect();
    let message = "these brackets are read as EBNF, but may belong to the language";
    Some(Symptom::new(first.span, message, "they and those like them are terminals", flags).with(Possible))
}

/// `<+->` among names in angle brackets, which falls apart into several terminals.
fn split_names(outline: &Outline) -> Option<Symptom> {
    outline.rules.first().filter(|rule| outline.text(rule.name).starts_with('<'))?;
    let is_bare = |piece: &Piece| {
        outline.terminal(piece).is_some_and(|terminal| !terminal.quoted) && !outline.is_word(piece)
    };
    let runs = outline
        .language
        .report
        .pieces
        .chunk_by(|a, b| a.span.end == b.span.start && is_bare(a) && is_bare(b));
    let names: Vec<&[Piece]> = runs
        .filter(|run| {
            run.len() > 1
                && outline.text_of_all(run).starts_with('<')
                && outline.text_of_all(run).ends_with('>')
        })
        .collect();
    let message = format!("`{}` is read as several terminals", outline.text_of_all(names.first()?));
    let flags = names.iter().filter_map(|run| outline.role_of_all(run, Role::Terminal)).collect();
    Some(Symptom::new(names[0][0].span, message, "it is one symbol", flags))
}

/// In `((a | b)?)`, the inner parentheses are EBNF and the outer ones terminals.
fn doubled_parentheses(outline: &Outline) -> Option<Symptom> {
    let is_bare =
        |piece: &Piece, text: &str| outline.text(piece) == text && outline.terminal(piece).is_some();
    let outer = outline.rules.iter().find_map(|rule| {
        let open = rule.body.windows(2).position(|pair| {
            is_bare(&pair[0], "(") && outline.is_notation(&pair[1], &["("]) && pair[0].span.end == pair[1].span.start
        })?;
        let rest = &rule.body[open + 2..];
        let after = &rest[rest.iter().position(|piece| outline.is_notation(piece, &[")"]))? + 1..];
        matches!(after, [postfix, close, ..] if outline.is_notation(postfix, &["?", "*", "+"]) && is_bare(close, ")"))
            .then_some(&rule.body[open])
    })?;
    let message = "these parentheses are read as terminals, but hold only a group";
    Some(
        Symptom::new(outer.span, message, "they only group too", vec![outline.role(outer, Role::Notation)])
            .with(Possible),
    )
}
