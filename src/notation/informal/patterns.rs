//! Regular expressions among the rules: `NUM = /[0-9]+/`, `r"\d+"`, or a bare `[a-z]\w*`.

use super::lexeme::Names;
use crate::notation::characters;
use crate::notation::spelling::{self, Backslash, is_name_character};

/// What only a regular expression has.
const DISTINCTIVE: &[&str] = &[r"\d", r"\w", r"\s", r"\.", "[^", ".*", ".+", "a-z", "A-Z", "0-9", "1-9"];

fn is_regex(text: &str) -> bool {
    text.len() <= crate::limits::PATTERN_BYTES
        && regex_syntax::parse(text).is_ok_and(|hir| hir.properties().minimum_len() > Some(0))
}

fn is_distinctive(text: &str) -> bool {
    let has_class = text.contains('[');
    DISTINCTIVE.iter().any(|part| text.contains(part) && (has_class || !part.contains('-')))
}

/// The length and the expression of Python's `r"…"`, or of the `#"…"` of some parser generators.
pub fn raw_string(line: &str) -> Option<(usize, String)> {
    let quoted = line.strip_prefix(['r', '#']).filter(|quoted| quoted.starts_with(['"', '\'']))?;
    let reach = &quoted[..crate::source::boundary_before(quoted, crate::limits::BRACKETED_BYTES)];
    let (length, _) = spelling::quoted(reach, Backslash::Escapes)?;
    let regex = quoted.get(1..length - 1)?.to_owned();
    ((is_distinctive(&regex) || regex.contains(['\\', '['])) && is_regex(&regex))
        .then_some((1 + length, regex))
}

/// The length and the expression, if all of a right side is one. A terminator or a comment may follow it.
pub fn whole_body(line: &str, names: &Names) -> Option<(usize, String)> {
    if !line.contains(['[', '\\', '.', '^']) {
        return None;
    }
    let length = unspaced_length(line);
    let after = line[length..].trim_start();
    let ends_line = matches!(after.trim_end(), "" | ";" | ".")
        || ["#", "//", "/*", "(*", "; "].iter().any(|marker| after.starts_with(marker));
    let written = if after.is_empty() { line[..length].trim_end_matches(';') } else { &line[..length] };
    let is_anchored = written.starts_with('^') && written.ends_with('$');
    if !ends_line || !(is_anchored || is_distinctive(written)) {
        return None;
    }
    let inside = |mark: char| written.strip_prefix(mark)?.strip_suffix(mark);
    let regex = match (inside('/').or(inside('`')), inside('"').or(inside('\''))) {
        (Some(regex), _) => regex,
        // The quotes of `"[^"]*"` are part of the token, and those of `"[a-z]+"` are not.
        (_, Some(regex)) if regex.starts_with(['"', '\'']) => return None,
        (_, Some(regex))
            if regex.contains("[^") || regex.starts_with(".*") || regex.contains(['"', '\'']) =>
        {
            written
        }
        (_, Some(regex)) if regex.contains(['[', '\\']) => regex,
        (_, Some(_)) => return None,
        _ if !is_anchored && is_ebnf(written, names) => return None,
        _ => written,
    };
    let regex = regex.strip_prefix('^').unwrap_or(regex);
    let regex = regex.strip_suffix('$').filter(|rest| !rest.ends_with('\\')).unwrap_or(regex);
    is_regex(regex).then(|| (written.len(), regex.to_owned()))
}

/// The length and the expression of a `/regex/` anywhere in a rule. Unless the file has other patterns, it must look like one.
pub fn slashed(line: &str, names: &Names) -> Option<(usize, String)> {
    let word = &line
        [..unspaced_length(&line[..crate::source::boundary_before(line, crate::limits::BRACKETED_BYTES)])];
    let (regex, after) = word.strip_prefix('/')?.rsplit_once('/')?;
    let is_likely = names.has_classes || is_distinctive(regex) || regex.contains(['[', '\\']);
    let ends_symbol = after.chars().all(|c| ";.,|)]}*+?".contains(c));
    (is_likely && ends_symbol && is_regex(regex)).then(|| (regex.len() + 2, regex.to_owned()))
}

/// The least and the most repetitions that `{2}`, `{2,4}` or `{2,}` allows.
pub fn count(text: &str) -> Option<(usize, Option<usize>)> {
    let inside = text.strip_prefix('{')?.strip_suffix('}')?;
    let number = |digits: &str| digits.parse::<usize>().ok().filter(|_| !digits.starts_with('+'));
    let (least, most) = match inside.split_once(',') {
        None => (number(inside)?, number(inside)),
        Some((least, "")) => (number(least)?, None),
        Some((least, most)) => (number(least)?, Some(number(most.trim_start())?)),
    };
    // Each optional repetition is a bracket inside the one before.
    most.is_none_or(|most| most > 0 && least <= most && most - least <= crate::limits::BRACKET_DEPTH)
        .then_some((least, most))
}

/// The class that `"a-z"` or `"0..9"` stands for.
pub fn quoted_ranges(text: &str) -> Option<String> {
    let starts_range = ["a-z", "A-Z", "0-9", "1-9", "a..z", "A..Z", "0..9", "1..9"]
        .iter()
        .any(|range| text.starts_with(range));
    if starts_range { characters::class(text).map(|class| class.regex) } else { None }
}

/// Up to the first space that is not inside a class.
fn unspaced_length(line: &str) -> usize {
    let mut is_in_class = false;
    let mut ends = |c: char| {
        is_in_class = c == '[' || (is_in_class && c != ']');
        c.is_whitespace() && !is_in_class
    };
    line.find(&mut ends).unwrap_or(line.len())
}

/// Whether it uses a rule or a quoted terminal, or has nothing but classes that EBNF can repeat as well.
fn is_ebnf(written: &str, names: &Names) -> bool {
    let outside_classes: String =
        written.split('[').map(|part| part.rsplit(']').next().unwrap_or(part)).collect();
    let mut words = outside_classes.split(|c: char| !is_name_character(c));
    outside_classes.contains(['"', '\'', '<'])
        || words.any(|word| names.heads.contains(word) || word.len() > 4)
        || outside_classes.chars().all(|c| "*+?".contains(c))
}
