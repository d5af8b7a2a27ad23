//! Symptoms in left sides: a rule that is missed because of what is attached to its name, or because of its operator.

use rustc_hash::FxHashMap;

use super::Symptom;
use super::outline::Outline;
use crate::notation::{
    ARROWS, Delimiters, DialectOption, Flag, OTHER_OPERATORS, Piece, PieceKind, Role, Target,
};
use crate::source::{Source, Span};

/// What is between a name and the operator is no longer than this.
const LONGEST_ATTACHMENT: usize = 40;
/// Fewer lines than this are no pattern.
const FEWEST_LINES: usize = 3;

pub fn symptoms(outline: &Outline) -> Vec<Symptom> {
    let mut found = Vec::new();
    found.extend(unusual_left_sides(outline));
    found.extend(annotations(outline));
    found
}

fn most_frequent<'a>(texts: impl Iterator<Item = &'a str>) -> Option<(&'a str, usize)> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    texts.for_each(|text| *counts.entry(text).or_default() += 1);
    counts.into_iter().max_by_key(|&(text, count)| (count, text))
}

/// `E" -> …`, `call(name) -> …`, `sum::Node = …`, `<a> ------> …`, or a name alone above its first `|`.
fn unusual_left_sides(outline: &Outline) -> Option<Symptom> {
    let source = &outline.language.source;
    let operators = outline.rules.iter().filter_map(|rule| rule.body.first());
    let (operator, _) =
        most_frequent(operators.map(|piece| outline.text(piece)).filter(|text| !text.is_empty()))?;
    let margin = outline.rules.iter().map(|rule| outline.position(rule.name).column).max()?;
    let ignore = |start: u32, length: usize| {
        Flag::role(Target::range_of(source, Span { start, end: start + length as u32 }), Role::Ignored)
    };
    let (mut flags, mut first) = (Vec::new(), None);
    for (index, line) in outline.lines.iter().enumerate() {
        let is_label =
            |piece: &&Piece| outline.text(piece).chars().all(|c| c.is_ascii_digit() || ".)".contains(c));
        let (label, rest) = line.split_at(line.iter().take_while(is_label).count());
        let Some(name) =
            rest.first().filter(|name| outline.is_word(name) && outline.position(name).column <= margin)
        else {
            continue;
        };
        if name.kind == PieceKind::RuleName && rest.get(1).is_some_and(|next| next.kind == PieceKind::Ignored)
        {
            continue;
        }
        let after = outline.text_after(name).lines().next().unwrap_or_default();
        let attached =
            after.split_once(operator).map(|(attached, _)| attached.trim_end()).filter(|attached| {
                let is_one_part = !attached.contains(' ') || attached.ends_with([')', ']']);
                attached.starts_with(|c: char| c.is_ascii_punctuation() && !".-=".contains(c))
                    && is_one_part
                    && attached.len() <= LONGEST_ATTACHMENT
            });
        let arrow = &after[..after.find(|c| !"-=~ \t".contains(c)).unwrap_or(after.len())];
        let is_arrow = arrow.contains(['-', '='])
            && after[arrow.len()..].starts_with('>')
            && !ARROWS
                .iter()
                .chain(OTHER_OPERATORS)
                .any(|usual| *usual == after[..=arrow.len()].trim_start());
        let has_bar_below = outline.lines.get(index + 1).is_some_and(|next| outline.text(&next[0]) == "|");
        let whole = attached.map(|attached| format!("{}{attached}", outline.text(name)));
        let added = match (attached, whole) {
            (Some(attached), Some(whole))
                if !attached.contains(char::is_alphanumeric)
                    && source.own_text().matches(&whole).count() > 1 =>
            {
                vec![Flag::role(Target::Symbol(whole), Role::Name)]
            }
            (Some(attached), _) if outline.uses_of(name) > 0 || attached.starts_with("::") => {
                vec![ignore(name.span.end, attached.len())]
            }
            _ if name.kind == PieceKind::RuleName || outline.has_role(name, Role::Rule) => continue,
            _ if is_arrow
                && outline.uses_of(name) > usize::from(name.is_symbol())
                && !after.trim_start().starts_with(operator) =>
            {
                let gap = arrow.len() - arrow.trim_start().len();
                let mut flags = vec![
                    outline.role(name, Role::Rule),
                    ignore(name.span.end + gap as u32, arrow.len() - gap + 1),
                ];
                flags.extend(outline.role_of_all(label, Role::Ignored));
                flags
            }
            _ if after.trim().is_empty()
                && has_bar_below
                && name.kind == PieceKind::Ignored
                && outline.uses_of(name) > 0 =>
            {
                vec![outline.role(name, Role::Rule)]
            }
            _ => continue,
        };
        first.get_or_insert(name);
        if !added.iter().all(|flag| flags.contains(flag)) {
            flags.extend(added);
        }
    }
    let message = "this line looks like a rule, but its left side or its operator is not understood";
    Some(Symptom {
        may_raise_cost: true,
        ..Symptom::new(first?.span, message, "it and the lines like it are rules", flags)
    })
}

/// `ID(name)` and `expr[left]`, in a file whose own brackets are in quotes.
fn annotations(outline: &Outline) -> Option<Symptom> {
    let is_annotation = |five: &&[Piece]| {
        let [symbol, open, word, close, next] = five else { return false };
        let is_glued = five[..4].windows(2).all(|pair| pair[0].span.end == pair[1].span.start);
        let is_bare = |piece: &Piece| {
            piece.is_symbol() && outline.is_word(piece) && !outline.text(piece).starts_with('<')
        };
        is_glued
            && is_bare(symbol)
            && is_bare(word)
            && ["()", "[]"]
                .iter()
                .any(|pair| pair[..1] == *outline.text(open) && pair[1..] == *outline.text(close))
            && !outline.is_notation(next, &["*", "+", "?"])
    };
    let all: Vec<&[Piece]> =
        outline.language.report.pieces.windows(5).filter(is_annotation).map(|five| &five[1..4]).collect();
    let undefined = all.iter().filter(|three| outline.is_undefined(&three[1])).count();
    let first = all
        .first()
        .filter(|_| outline.quotes_terminals && undefined >= FEWEST_LINES && 2 * undefined > all.len())?;
    let flags = all.iter().filter_map(|three| outline.role_of_all(three, Role::Ignored)).collect();
    let message = format!(
        "`{}` looks like a label of the symbol before it, but is read as a symbol",
        outline.text_of_all(first)
    );
    Some(Symptom::new(first[0].span, message, "it and the texts like it are labels", flags))
}

/// What the lines of a refused text have in common: a bracket around each, or a mark after the first word.
pub fn of_refused(source: &Source) -> Vec<Symptom> {
    let text = source.own_text();
    let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let is_usual = |count: usize| count >= FEWEST_LINES && 2 * count > lines.len();
    let span_of = |part: &str| {
        let start = part.as_ptr() as usize - text.as_ptr() as usize;
        Span::new(start, start + part.len())
    };
    let mut found = Vec::new();
    for opening in ["{", "[", "("] {
        let enclosed: Vec<&&str> = lines.iter().filter(|line| line.starts_with(opening)).collect();
        if is_usual(enclosed.len()) {
            let Delimiters { closing, .. } = Delimiters::mirrored(opening);
            let flags =
                [opening, &closing].map(|mark| Flag::role(Target::Symbol(mark.to_owned()), Role::Ignored));
            let (message, condition) = (
                format!("most lines start with `{opening}`"),
                format!("`{opening}` and `{closing}` are only layout"),
            );
            found.push(Symptom::new(span_of(&enclosed[0][..1]), message, condition, flags.into()));
        }
    }
    let heads: Vec<(&str, &str)> = lines.iter().filter_map(|line| name_and_mark(line)).collect();
    if let Some((operator, _)) =
        most_frequent(heads.iter().map(|&(_, mark)| mark)).filter(|&(_, count)| is_usual(count))
    {
        let mut flags = vec![Flag::DialectOption(DialectOption::Operator(Some("->".into())))];
        let rules: Vec<&(&str, &str)> = heads.iter().filter(|(_, mark)| *mark == operator).collect();
        for (name, mark) in &rules {
            let roles = [(name, Role::Rule), (mark, Role::Ignored)];
            flags.extend(roles.map(|(part, role)| Flag::role(Target::range_of(source, span_of(part)), role)));
        }
        let message = format!("most lines have `{operator}` after their first word");
        found.push(Symptom::new(
            span_of(rules[0].1),
            message,
            format!("`{operator}` is the operator of the rules"),
            flags,
        ));
    }
    found
}

fn name_and_mark(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = line.split_at(line.find(|c: char| !c.is_alphanumeric() && !"_'".contains(c))?);
    let rest = rest.trim_start();
    let length = rest.find(|c: char| !"-=:>~,;".contains(c))?;
    (length > 0 && name.starts_with(char::is_alphabetic)).then(|| (name, &rest[..length]))
}
