//! Escapes, character codes and character classes.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{anychar, char, hex_digit1, satisfy, space0};
use nom::combinator::{all_consuming, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::source::{Escapes, is_hidden};

/// `#x20`
pub fn code(input: &str) -> IResult<&str, char> {
    preceded(tag("#x"), hex_digit1)
        .map_opt(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?))
        .parse(input)
}

/// What is between `[` and `]`, taken as a character class.
pub struct ClassText {
    pub regex: String,
    /// It has a range, an escape or a `^`, which an option would not have.
    pub is_sure: bool,
}

pub fn class(inside: &str) -> Option<ClassText> {
    let (negation, members) = inside.strip_prefix('^').map_or(("", inside), |members| ("^", members));
    let spell = |ranges: &[(char, char)]| {
        let members: String = ranges.iter().map(|&(low, high)| range_inside_class(low, high)).collect();
        format!("[{negation}{members}]")
    };
    if let Some(ranges) = spaced_ranges(members) {
        return Some(ClassText { regex: spell(&ranges), is_sure: true });
    }
    let member =
        |text| code(text).ok().map(|(rest, c)| (c, rest)).or_else(|| Escapes::INFORMAL_CLASS.first(text));
    let (mut rest, mut ranges) = (members, Vec::new());
    while !rest.is_empty() {
        if let Some((name, meant)) = SHORTHANDS.iter().find(|(name, _)| rest.starts_with(name)) {
            ranges.extend_from_slice(meant);
            rest = &rest[name.len()..];
            continue;
        }
        let (low, after) = member(rest)?;
        let (high, after) = after.strip_prefix('-').and_then(member).unwrap_or((low, after));
        ranges.push((low, high));
        rest = after;
    }
    let has_range = ranges.iter().any(|(low, high)| low < high);
    let has_lone_letter = ranges.iter().any(|(low, high)| low == high && low.is_ascii_alphabetic());
    let has_quoted = ['"', '\''].iter().any(|&quote| {
        let mut pieces = members.split(quote);
        pieces.nth(1).is_some_and(|between| !between.is_empty()) && pieces.next().is_some()
    });
    let has_escape = members.contains("#x") || (members.contains('\\') && !has_quoted);
    let has_usual_range = ["a-z", "A-Z", "0-9"].iter().any(|range| members.contains(range));
    let is_sure = (!negation.is_empty() && (!members.starts_with(' ') || members.len() == 1))
        || has_escape
        || (has_range && !has_quoted && !members.contains(['[', '(']) && has_usual_range)
        || (has_range && !has_quoted && !has_lone_letter && !members.contains(' '));
    let is_well_formed = !ranges.is_empty() && ranges.iter().all(|(low, high)| low <= high);
    let is_possible = is_sure || !(has_quoted || members.contains(' '));
    (is_well_formed && is_possible).then(|| ClassText { regex: spell(&ranges), is_sure })
}

const SHORTHANDS: &[(&str, &[(char, char)])] = &[
    (r"\d", &[('0', '9')]),
    (r"\w", &[('0', '9'), ('A', 'Z'), ('a', 'z'), ('_', '_')]),
    (r"\s", &[('\t', '\r'), (' ', ' ')]),
];

/// `0..9`, `'a'-'z' | '_'` or `a-z, A-Z`: ranges and single characters, set apart from each other.
fn spaced_ranges(members: &str) -> Option<Vec<(char, char)>> {
    let character = || {
        let quoted = |mark| delimited(char(mark), anychar, char(mark));
        alt((quoted('"'), quoted('\''), satisfy(|c| c.is_alphanumeric() || c == '_')))
    };
    let dots = delimited(space0, alt((tag("..."), tag(".."), tag("…"), tag("-"))), space0);
    let range = (character(), opt(preceded(dots, character()))).map(|(low, high)| (low, high.unwrap_or(low)));
    let list = separated_list1(take_while1(|c| " ,|".contains(c)), range);
    let parsed: IResult<_, _> = all_consuming(list).parse(members.trim());
    let (_, ranges) = parsed.ok()?;
    let is_of_one_kind = |low: char, high: char| {
        (low.is_numeric(), low.is_lowercase()) == (high.is_numeric(), high.is_lowercase())
    };
    let are_ranges = ranges.iter().all(|&(low, high)| low <= high && is_of_one_kind(low, high));
    (are_ranges && ranges.iter().any(|(low, high)| low < high)).then_some(ranges)
}

pub fn range_inside_class(low: char, high: char) -> String {
    let spell = |c: char| if r"\[]^-&~/".contains(c) { format!("\\{c}") } else { visible(c) };
    if low == high { spell(low) } else { format!("{}-{}", spell(low), spell(high)) }
}

/// A regular expression for exactly `text`.
pub fn regex_for(text: &str) -> String {
    text.chars().map(|c| if r"\.+*?()|[]{}^$/".contains(c) { format!("\\{c}") } else { visible(c) }).collect()
}

fn visible(c: char) -> String {
    match c {
        '\n' => r"\n".into(),
        '\t' => r"\t".into(),
        '\r' => r"\r".into(),
        _ if is_hidden(c) || !(c.is_ascii() || c.is_alphanumeric()) => format!(r"\x{{{:X}}}", c as u32),
        _ => c.to_string(),
    }
}

/// The characters that a regular expression for one character matches.
pub fn members(regex: &str) -> ClassUnicode {
    match regex_syntax::parse(regex).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        Ok(HirKind::Literal(literal)) => ClassUnicode::new(
            String::from_utf8_lossy(&literal.0).chars().map(|c| ClassUnicodeRange::new(c, c)),
        ),
        _ => ClassUnicode::empty(),
    }
}

/// The one character of `text`, if it has just one.
pub fn only(text: &str) -> Option<char> {
    let mut characters = text.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) => Some(only),
        _ => None,
    }
}
