//! Finds the texts between two delimiters that the user names, as in `--role '<<...>>=ignored'`.

use super::spelling::{bracketed_name, is_name_character};
use crate::sort::Sort;
use crate::source::{Span, boundary_before};

const OPENINGS: &str = "([{<¿¡«‹⟨〈《【〔⟦「";
const CLOSINGS: &str = ")]}>?!»›⟩〉》】〕⟧」";
/// The search for a closing quote mark ends after this many bytes.
const LONGEST_QUOTE: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delimiters {
    pub opening: String,
    /// If it is empty, the text ends with its line.
    pub closing: String,
}

impl Delimiters {
    pub fn new(opening: &str, closing: &str) -> Self {
        Self { opening: opening.to_owned(), closing: closing.to_owned() }
    }

    /// `<<` is closed by `>>`, `{:` by `:}`, and `**` by `**`.
    pub fn mirrored(opening: &str) -> Self {
        let partner =
            |c| OPENINGS.chars().zip(CLOSINGS.chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
        Self { opening: opening.to_owned(), closing: opening.chars().rev().map(partner).collect() }
    }

    /// The part of an enclosed text that is between the delimiters.
    pub fn inside(&self, whole: Span) -> Span {
        Span { start: whole.start + self.opening.len() as u32, end: whole.end - self.closing.len() as u32 }
    }

    /// Each enclosed text with its delimiters, in order. Pairs may nest. Quoted text and directives are not searched.
    pub fn find(&self, text: &str) -> Vec<Span> {
        let has_angled_names =
            self.opening == "<" && text.lines().any(|line| line.trim_start().starts_with('<'));
        let (mut found, mut open, mut at) = (Vec::new(), Vec::new(), 0);
        while let Some(next) = text[at..].chars().next() {
            let (before, rest) = text.split_at(at);
            let line = || rest.find('\n').unwrap_or(rest.len());
            at += if rest.starts_with("%role ") {
                line()
            } else if !open.is_empty() && rest.starts_with(&self.closing) {
                found.extend(open.pop().map(|start| Span::new(start, at + self.closing.len())));
                self.closing.len()
            } else if let Some(length) = angled_name(rest).filter(|_| has_angled_names) {
                length
            } else if rest.starts_with(&self.opening) && self.closing.is_empty() {
                found.push(Span::new(at, at + line()));
                line()
            } else if rest.starts_with(&self.opening) {
                open.push(at);
                self.opening.len()
            } else {
                quoted(before, rest).unwrap_or(next.len_utf8())
            };
        }
        found.order();
        found
    }

    /// The same where the delimiters are quote marks: they are on one line, and may enclose themselves, as `<<>` and `<>>` do.
    pub fn find_as_quotes(&self, text: &str) -> Vec<Span> {
        let (mut found, mut at) = (Vec::new(), 0);
        while let Some(start) = text[at..].find(&self.opening).map(|offset| at + offset) {
            at = start + self.opening.len();
            let word = text[at..boundary_before(text, at + LONGEST_QUOTE)]
                .split(char::is_whitespace)
                .next()
                .unwrap_or_default();
            let first = word.chars().next().map_or(0, char::len_utf8);
            let Some(length) = word[first..].find(&self.closing).map(|offset| first + offset) else {
                continue;
            };
            // `<id>` is a terminal anyway if it has no rule, and keeps its built-in meaning.
            let is_name = self.opening == "<" && word.starts_with(is_name_character);
            let is_doubled = self.opening != self.closing && word[length..] == self.closing.repeat(2);
            at += length + self.closing.len() * (1 + usize::from(is_doubled));
            found.extend((!is_name && !text[..start].ends_with("%role ")).then(|| Span::new(start, at)));
        }
        found
    }
}

fn angled_name(text: &str) -> Option<usize> {
    text.strip_prefix('<').filter(|inside| inside.starts_with(is_name_character))?;
    bracketed_name(text, ['<', '>']).map(|(length, _)| length)
}

/// The length of the quoted text that `rest` starts with. After a name, `'` is a prime.
fn quoted(before: &str, rest: &str) -> Option<usize> {
    let is_prime = || before.trim_end_matches('\'').ends_with(is_name_character);
    let quote = rest.bytes().next().filter(|&byte| byte == b'"' || (byte == b'\'' && !is_prime()))?;
    let mut line = rest.bytes().take(LONGEST_QUOTE).skip(1).take_while(|&byte| byte != b'\n');
    line.position(|byte| byte == quote).map(|inside| inside + 2)
}

#[test]
fn pairs_nest_and_are_not_found_in_quotes() {
    let found = |opening, closing, text: &'static str| -> Vec<&str> {
        Delimiters::new(opening, closing).find(text).iter().map(|span| &text[span.range()]).collect()
    };
    assert_eq!(found("{", "}", "E' -> '{' a { f({}) \n } E' }"), ["{ f({}) \n }", "{}"]);
    assert_eq!(found("<", ">", "<a> -> <b> < \">\" <c> >"), ["< \">\" <c> >"]);
    assert_eq!(found("//", "", "a -> '//' b // c\n%role //...=ignored"), ["// c"]);
    assert_eq!(found("$", "$", "a $x$ b $y$ $"), ["$x$", "$y$"]);
    let text = "a -> <<> <id> <>> <>=> <>>> < b >";
    let quoted = Delimiters::new("<", ">").find_as_quotes(text);
    assert_eq!(
        quoted.iter().map(|span| &text[span.range()]).collect::<Vec<_>>(),
        ["<<>", "<>>", "<>=>", "<>>>"]
    );
}
