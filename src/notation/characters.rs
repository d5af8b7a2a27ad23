//! Escapes, character codes and character classes.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::character::complete::{anychar, char, hex_digit1};
use nom::combinator::{opt, value};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::dialect::Dialect;
use crate::source::is_hidden;

fn from_hexadecimal(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

/// `#x20`
pub fn code(input: &str) -> IResult<&str, char> {
    preceded(tag("#x"), hex_digit1).map_opt(from_hexadecimal).parse(input)
}

fn escaped(input: &str) -> IResult<&str, char> {
    let digits = |count| take_while_m_n(count, count, |c: char| c.is_ascii_hexdigit());
    let number = alt((
        delimited(tag("u{"), hex_digit1, char('}')),
        preceded(char('u'), digits(4)),
        preceded(char('x'), digits(2)),
    ));
    let named = alt((
        value('\n', char('n')),
        value('\t', char('t')),
        value('\r', char('r')),
        value('\x0c', char('f')),
        value('\0', char('0')),
        nom::character::complete::one_of("\\'\"`"),
    ));
    preceded(char('\\'), alt((number.map_opt(from_hexadecimal), named))).parse(input)
}

/// A backslash that starts no known escape stands for itself.
pub fn unescape(text: &str) -> String {
    many0(alt((escaped, anychar)))
        .parse(text)
        .map(|(_, characters)| characters.into_iter().collect())
        .unwrap_or_default()
}

/// The regular expression for `[inside]`, if that is a character class and not an option.
pub fn class(inside: &str, dialect: &Dialect) -> Option<String> {
    let (negated, members) = inside.strip_prefix('^').map_or((false, inside), |members| (true, members));
    let protected = preceded(char('\\'), nom::character::complete::one_of("[]-^./"));
    let mut member = alt((code, escaped, protected, anychar));
    let mut member = move |input| member.parse(input);
    let mut rest = members;
    let mut ranges = Vec::new();
    while let Ok((after, low)) = member(rest) {
        let (after, high) = opt(preceded(char('-'), &mut member)).parse(after).ok()?;
        ranges.push((low, high.unwrap_or(low)));
        rest = after;
    }
    let has_range = ranges.iter().any(|(low, high)| low < high);
    let lone_letters = ranges.iter().filter(|(low, high)| low == high && low.is_alphabetic()).count();
    let has_quoted = ['"', '\''].iter().any(|&quote| {
        let mut pieces = members.split(quote);
        pieces.nth(1).is_some_and(|between| !between.is_empty()) && pieces.next().is_some()
    });
    let has_escape = members.contains("#x") || (members.contains('\\') && !has_quoted);
    let is_sure = (negated && !members.starts_with(' '))
        || has_escape
        || (has_range && lone_letters == 0 && !members.contains(' ') && !has_quoted);
    let has_word = members.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() > 8);
    let is_likely = dialect.classes
        && !(has_quoted || has_word || members.contains(' '))
        && !dialect.heads.contains(members.trim_matches(['<', '>']));
    let is_well_formed = !ranges.is_empty() && ranges.iter().all(|(low, high)| low <= high);
    (is_well_formed && !dialect.yacc && !dialect.heads.contains(members) && (is_sure || is_likely)).then(
        || {
            let members: String = ranges.iter().map(|&(low, high)| range_inside_class(low, high)).collect();
            format!("[{}{members}]", if negated { "^" } else { "" })
        },
    )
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
    characters.next().filter(|_| characters.next().is_none())
}
