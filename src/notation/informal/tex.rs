//! TeX as a region: the commands that rules are set with become the characters that they print.

use super::region::{Region, SECTION_BREAK_LINE};

/// Commands that print something. One that is in none of these lists stays as it is.
#[rustfmt::skip]
const PRINTING: &[(&[&str], &str)] = &[
    (&["to", "rightarrow", "longrightarrow", "Rightarrow", "Longrightarrow", "mapsto", "Coloneqq", "coloneqq", "produces"], " → "),
    (&["mid", "vert", "textbar", "alt"], " | "),
    (&["epsilon", "varepsilon"], "ε"), (&["lambda"], "λ"), (&["Lambda"], "Λ"),
    (&["langle", "lt", "textless"], "<"), (&["rangle", "gt", "textgreater"], ">"),
    (&["le", "leq"], "<="), (&["ge", "geq"], ">="), (&["ne", "neq"], "!="),
    (&["lbrace"], "{"), (&["rbrace"], "}"), (&["lbrack"], "["), (&["rbrack"], "]"),
    (&["ast", "star", "times"], "*"), (&["div"], "/"), (&["prime"], "'"), (&["colon"], ":"), (&["sim"], "~"),
    (&["dots", "ldots", "cdots"], "..."), (&["backslash", "textbackslash"], "\\"),
    (&["quad", "qquad", "space", "enspace", "thinspace"], " "),
    (&["item", "newline", "cr"], "\n"),
];
/// Commands that only choose a font or a size.
#[rustfmt::skip]
const SILENT: &[&str] = &[
    "text", "textit", "textrm", "textsf", "textsc", "textbf", "texttt", "mathit", "mathrm", "mathsf", "mathbf", "mathtt",
    "mbox", "emph", "underline", "operatorname", "boldsymbol", "bf", "it", "tt", "rm", "left", "right", "big", "Big",
    "displaystyle", "nonumber", "notag", "hline", "noindent", "small", "large",
];
/// Commands whose first argument is not printed.
const WITH_SETTING: &[&str] =
    &["begin", "end", "textcolor", "color", "hspace", "vspace", "label", "tag", "phantom"];

pub fn is_likely(text: &str) -> bool {
    let is_arrow = |after: &str| command_name(after).is_some_and(|name| PRINTING[0].0.contains(&name));
    let is_command =
        |after: &str| command_name(after).is_some_and(|name| SILENT.contains(&name) || name == "langle");
    let is_set_in_tex =
        text.contains(r"\begin{") || text.contains(r"\alt ") || text.contains(r"\varepsilon$");
    is_set_in_tex
        || text
            .split('\\')
            .skip(1)
            .any(|after| is_arrow(after) || (is_command(after) && after.contains("::=")))
}

fn command_name(after_backslash: &str) -> Option<&str> {
    let length = after_backslash.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after_backslash.len());
    (length > 0).then(|| &after_backslash[..length])
}

/// The length of the `{argument}` that `text` starts with, and what it holds.
fn argument(text: &str) -> (usize, &str) {
    let inside = text
        .strip_prefix('{')
        .and_then(|inside| inside.split_inclusive(['{', '}', '\n']).next()?.strip_suffix('}'));
    inside.map_or((0, ""), |inside| (inside.len() + 2, inside))
}

pub fn render(source: &str, region: &mut Region) {
    let (mut at, mut is_in_cases) = (0, false);
    while let Some(next) = source[at..].chars().next() {
        let rest = &source[at..];
        let (length, printed) = match (next, rest.get(1..).and_then(command_name)) {
            ('\\', Some(name)) if WITH_SETTING.contains(&name) => {
                let (length, setting) = argument(&rest[1 + name.len()..]);
                let has_columns =
                    name == "begin" && matches!(setting, "array" | "tabular" | "alignat" | "alignat*");
                let columns = if has_columns { argument(&rest[1 + name.len() + length..]).0 } else { 0 };
                if setting == "cases" {
                    is_in_cases = name == "begin";
                }
                let is_block = matches!(name, "begin" | "end") && setting != "cases";
                (1 + name.len() + length + columns, if is_block { SECTION_BREAK_LINE } else { "" })
            }
            ('\\', Some(name)) if SILENT.contains(&name) => {
                // Two words in their own fonts are two symbols, though no space is between them.
                let follows_word =
                    region.text.ends_with(char::is_alphanumeric) && source[..at].ends_with('}');
                (1 + name.len(), if follows_word { " " } else { "" })
            }
            ('\\', Some(name)) => match PRINTING.iter().find(|(names, _)| names.contains(&name)) {
                Some(&(_, printed)) => (1 + name.len(), printed),
                None => (1 + name.len(), &rest[..1 + name.len()]),
            },
            // A line break in the middle of a rule.
            ('\\', None) if !is_in_cases && continued_line(rest).is_some() => {
                (continued_line(rest).unwrap_or(1), " ")
            }
            ('\\', None) => escaped(rest, is_in_cases),
            // The `syntax` package sets a terminal as it is written.
            ('`', _) => {
                let end = rest
                    .bytes()
                    .take(40)
                    .skip(2)
                    .take_while(|&byte| byte != b'\n')
                    .position(|byte| byte == b'\'');
                let length = end.map_or(1, |end| end + 3);
                (length, &rest[..length])
            }
            ('%', _)
                if source[..at]
                    .trim_end_matches([' ', '\t'])
                    .chars()
                    .next_back()
                    .is_none_or(|c| c == '\n') =>
            {
                let line = rest.find('\n').unwrap_or(rest.len());
                region.outside.push(crate::source::Span::new(at, at + line));
                (line, "")
            }
            ('\n', _) if is_in_cases => (1, " "),
            // The second column of `cases` says when a case holds.
            ('&', _) if is_in_cases && region.text.trim_end().ends_with(|c| c != '|' && c != '→') => {
                let line = rest.lines().next().unwrap_or(rest);
                let length = line.find(r"\\").or(line.find(r"\end")).unwrap_or(line.len());
                region.outside.push(crate::source::Span::new(at, at + length));
                (length, " ")
            }
            ('&' | '~', _) => (1, " "),
            ('$' | '{' | '}', _) => (1, ""),
            ('^', _) if rest[1..].starts_with(['*', '+', '?', '{', '\\']) => (1, ""),
            _ => (next.len_utf8(), &rest[..next.len_utf8()]),
        };
        if printed == &rest[..length] {
            region.copy(source, at..at + length)
        } else {
            region.put(printed, at..at + length)
        }
        at += length;
    }
}

/// The length of a `\\` and the space after it, if a symbol follows on a line that is no new rule.
fn continued_line(text: &str) -> Option<usize> {
    let next = text.strip_prefix(r"\\")?.trim_start();
    let line = next[..crate::source::boundary_before(next, 200)].lines().next()?;
    (line.starts_with(['<', '`']) && !line.contains("::=") && !is_likely(line) && !line.contains("->"))
        .then_some(text.len() - next.len())
}

/// What a backslash and the punctuation mark after it print. Markdown makes authors double their backslashes.
fn escaped(text: &str, is_in_cases: bool) -> (usize, &str) {
    let backslashes = text.len() - text.trim_start_matches('\\').len();
    let after = &text[backslashes..];
    match after.chars().next() {
        Some('{' | '}' | '_') => (backslashes + 1, &after[..1]),
        _ if backslashes > 1 && is_in_cases => {
            (backslashes, if after.trim_start().starts_with(r"\end") { " " } else { " | " })
        }
        _ if backslashes > 1 => {
            (backslashes, if after.trim_start_matches(' ').starts_with('\n') { "" } else { "\n" })
        }
        Some(' ' | ',' | ';' | ':' | '!' | '>') => (2, " "),
        Some('[' | ']' | '(' | ')') => (2, ""),
        Some(punct @ ('$' | '&' | '%' | '#' | '|' | '^' | '~' | '*')) => (2, &after[..punct.len_utf8()]),
        _ => (1, ""),
    }
}
