//! Translates flex's patterns into regular expressions on bytes.

use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, HirKind};

use rustc_hash::FxHashMap;

use crate::limits;
use crate::notation::c;
use crate::source::Escapes;

const CASE_BIT: u8 = b'a' - b'A';

pub struct Translation {
    pub regex: String,
    /// What comes after `/`, or the line break of `$`.
    pub context: Option<String>,
    /// The length of the pattern, which ends at the first white space outside quotes and brackets.
    pub length: usize,
}

/// Why a pattern cannot be read.
pub type PatternError = String;

#[derive(Clone, Copy, Default)]
struct Options {
    ignores_case: bool,
    dot_takes_all: bool,
    ignores_space: bool,
}

/// What the definitions section says about patterns.
#[derive(Default)]
pub struct Settings<'a> {
    pub definitions: FxHashMap<&'a str, &'a str>,
    pub ignores_case: bool,
    /// With `%option posix-compat` or `lex-compat`, `ab{2}` is `abab`.
    pub is_posix: bool,
    /// With `%option lex-compat`, a definition is expanded without parentheses.
    pub is_lex: bool,
}

pub fn translate(text: &str, settings: &Settings) -> Result<Translation, PatternError> {
    let translation = translate_text(text, settings)?;
    if !settings.is_lex {
        return Ok(translation);
    }
    // The first translation has shown that the definitions are neither circular nor too large.
    let mut expanded = text[..translation.length].to_owned();
    for _ in 0..limits::BRACKET_DEPTH {
        let uses = settings
            .definitions
            .iter()
            .filter_map(|(name, body)| Some((expanded.find(&format!("{{{name}}}"))?, name, body)));
        let Some((at, name, body)) = uses.min() else { break };
        expanded.replace_range(at..at + name.len() + 2, body);
    }
    Ok(Translation { length: translation.length, ..translate_text(&expanded, settings)? })
}

fn translate_text(text: &str, settings: &Settings) -> Result<Translation, PatternError> {
    let options = Options { ignores_case: settings.ignores_case, ..Options::default() };
    let mut reader = Reader { rest: text, settings, depth: 0, ends_line: false };
    let flags = if options.ignores_case { "(?i-u)" } else { "(?-u)" };
    let anchor = if reader.take("^") { "^" } else { "" };
    let head = reader.choice(options)?;
    let mut context = if reader.take("/") { Some(reader.choice(options)?) } else { None };
    if reader.take("$") || reader.ends_line {
        context = Some(format!(r"(?:{})\n", context.unwrap_or_default()));
    }
    if let Some(stray) = reader.rest.chars().next().filter(|c| !c.is_whitespace()) {
        return Err(format!("has a `{stray}` that cannot stand there"));
    }
    let regex = if anchor.is_empty() { format!("{flags}{head}") } else { format!("{flags}^(?:{head})") };
    Ok(Translation {
        regex,
        context: context.map(|regex| format!("{flags}{regex}")),
        length: text.len() - reader.rest.len(),
    })
}

struct Reader<'a> {
    rest: &'a str,
    settings: &'a Settings<'a>,
    /// Whether a definition that ends in `$` has been used.
    ends_line: bool,
    /// How deeply the brackets and definitions are nested here.
    depth: usize,
}

impl Reader<'_> {
    fn take(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).inspect(|rest| self.rest = rest).is_some()
    }

    fn choice(&mut self, options: Options) -> Result<String, PatternError> {
        let (mut regex, mut series_start) = (String::new(), 0);
        loop {
            if options.ignores_space {
                self.rest = self.rest.trim_start();
                if self.rest.starts_with("/*") {
                    self.rest = &self.rest[c::skipped_length(self.rest).unwrap_or(0)..];
                    continue;
                }
            }
            let is_last = |rest: &str| self.depth == 0 && rest.chars().next().is_none_or(char::is_whitespace);
            match self.rest.chars().next() {
                None | Some(' ' | '\t' | '\n' | ')' | '/') => return Ok(regex),
                Some('$') if is_last(&self.rest[1..]) => return Ok(regex),
                Some('|') => {
                    self.rest = &self.rest[1..];
                    regex.push('|');
                    series_start = regex.len();
                }
                Some(_) if self.is_at_count() && regex.len() > series_start => {
                    let series = regex.split_off(series_start);
                    regex += &format!("(?:{series}){}", self.count()?);
                }
                Some(_) => regex += &self.repetition(options)?,
            }
            if regex.len() > limits::EXPANDED_PATTERN_BYTES {
                return Err(format!("grows past the limit of {} bytes", limits::EXPANDED_PATTERN_BYTES));
            }
        }
    }

    fn is_at_count(&self) -> bool {
        self.rest.strip_prefix('{').is_some_and(|inside| inside.starts_with(|c: char| c.is_ascii_digit()))
    }

    fn count(&mut self) -> Result<String, PatternError> {
        let (count, rest) = self.rest.split_once('}').ok_or("has a count that is never closed")?;
        self.rest = rest;
        Ok(format!("{count}}}"))
    }

    fn repetition(&mut self, options: Options) -> Result<String, PatternError> {
        let is_ascii = self.rest.as_bytes()[0].is_ascii();
        let mut before = self.atom(options)?;
        // flex knows only bytes, so in `é+` only the last byte is repeated.
        let mut regex = before.split_off(if is_ascii { 0 } else { before.len() - r"\xFF".len() });
        for _ in 0..limits::BRACKET_DEPTH {
            let operator = match ["*", "+", "?"].into_iter().find(|operator| self.take(operator)) {
                Some(operator) => operator.to_owned(),
                None if self.is_at_count() && !self.settings.is_posix && !self.settings.is_lex => {
                    self.count()?
                }
                None => break,
            };
            // To flex, `*?` is two repetitions, not a non-greedy one.
            let is_one_piece =
                regex.len() == 1 || (regex.starts_with('[') && regex.find(']') == Some(regex.len() - 1));
            regex = if is_one_piece { regex } else { format!("(?:{regex})") } + &operator;
        }
        Ok(before + &regex)
    }

    fn atom(&mut self, options: Options) -> Result<String, PatternError> {
        if self.take("(") {
            return self.group(options);
        }
        if self.take(".") {
            return Ok(if options.dot_takes_all { "(?s:.)" } else { r"[^\n]" }.into());
        }
        match self.rest.chars().next() {
            Some('[') => self.class(options),
            Some('{') => self.definition(options),
            Some(operator @ ('*' | '+' | '?')) => Err(format!("has a `{operator}` with nothing before it")),
            Some('"') => {
                self.take("\"");
                let mut regex = String::new();
                while !self.take("\"") {
                    regex.extend(self.character("a quote")?.into_iter().map(byte_regex));
                }
                Ok(regex)
            }

            _ => Ok(self.character("a `\\`")?.into_iter().map(byte_regex).collect()),
        }
    }

    /// The bytes of one character or escape. `inside` is what would be left open at the end of the line.
    fn character(&mut self, inside: &str) -> Result<Vec<u8>, PatternError> {
        let written = self.rest.strip_prefix('\\').unwrap_or(self.rest);
        let decoded =
            Escapes::C.first(self.rest).filter(|_| !written.is_empty() && !written.starts_with('\n'));
        let (character, rest) = decoded.ok_or(format!("has {inside} that is never closed"))?;
        self.rest = rest;
        let byte = u8::try_from(character).ok().filter(|_| written.as_bytes()[0].is_ascii());
        Ok(byte.map_or_else(|| character.to_string().into_bytes(), |byte| vec![byte]))
    }

    fn group(&mut self, mut options: Options) -> Result<String, PatternError> {
        if self.take("?#") {
            self.rest = self.rest.split_once(')').ok_or("has a comment that is never closed")?.1;
            return Ok(String::new());
        }
        let outer = options.ignores_case;
        if self.take("?") {
            let (flags, rest) = self.rest.split_once(':').ok_or("has a `(?` without its `:`")?;
            for (at, flag) in flags.char_indices() {
                let is_on = !flags[..at].contains('-');
                match flag {
                    'i' => options.ignores_case = is_on,
                    's' => options.dot_takes_all = is_on,
                    'x' => options.ignores_space = is_on,
                    '-' => {}
                    _ => return Err(format!("has the option `{flag}`, which flex does not know")),
                }
            }
            self.rest = rest;
        }
        self.depth += 1;
        if self.depth > limits::BRACKET_DEPTH {
            return Err("nests too deep, or uses a definition inside itself".into());
        }
        let inner = self.choice(options)?;
        self.depth -= 1;
        let flag = match (outer, options.ignores_case) {
            (false, true) => "i",
            (true, false) => "-i",
            _ => "",
        };
        if self.take(")") {
            Ok(format!("(?{flag}:{inner})"))
        } else {
            Err("has a `(` that is never closed, or a space outside quotes".into())
        }
    }

    fn definition(&mut self, options: Options) -> Result<String, PatternError> {
        let (name, rest) = self.rest[1..].split_once('}').ok_or("has a `{` that is never closed")?;
        let body =
            self.settings.definitions.get(name).ok_or(format!("uses `{{{name}}}`, which is not defined"))?;
        self.rest = rest;
        // flex puts a definition in brackets, unless it has an anchor.
        let (anchor, body) = body.strip_prefix('^').map_or(("", *body), |body| ("^", body));
        let without_end = body.strip_suffix('$').filter(|body| !body.ends_with('\\'));
        self.ends_line |= without_end.is_some();
        let body = without_end.unwrap_or(body);
        let closed = format!("{body})");
        let mut inner = Reader { rest: &closed, ..*self };
        let regex = inner.group(options).map_err(|error| {
            if error.contains(", in ") { error } else { format!("{error}, in `{{{name}}}`") }
        })?;
        Ok(format!("{anchor}{regex}"))
    }

    /// One class, or several with `{-}` and `{+}` between them.
    fn class(&mut self, options: Options) -> Result<String, PatternError> {
        let mut class = self.bracket(options)?;
        loop {
            if self.take("{+}") {
                class.union(&self.bracket(options)?);
            } else if self.take("{-}") {
                class.difference(&self.bracket(options)?);
            } else {
                let mut folded = class.clone();
                folded.case_fold_simple();
                let keeps_case = options.ignores_case && folded != class;
                return Ok(if keeps_case {
                    format!("(?-i:{})", class_regex(class))
                } else {
                    class_regex(class)
                });
            }
        }
    }

    fn bracket(&mut self, options: Options) -> Result<ClassBytes, PatternError> {
        if !self.take("[") {
            return Err("has a `{-}` or `{+}` without a class after it".into());
        }
        let (is_negated, mut class, mut is_first) = (self.take("^"), ClassBytes::empty(), true);
        while std::mem::take(&mut is_first) || !self.take("]") {
            if let Some((mut members, rest)) = posix_class(self.rest) {
                if options.ignores_case {
                    members.case_fold_simple();
                }
                class.union(&members);
                self.rest = rest;
                continue;
            }
            let from = self.character("a `[`")?;
            let is_range = self.rest.starts_with('-') && !self.rest.starts_with("-]");
            let to = if is_range && self.take("-") { self.character("a `[`")? } else { Vec::new() };
            let (low, high) = (from[from.len() - 1], *to.first().unwrap_or(&from[from.len() - 1]));
            if low > high {
                return Err("has a range that runs backwards".into());
            }
            let single = from.iter().chain(&to).map(|&byte| ClassBytesRange::new(byte, byte));
            class.union(&ClassBytes::new(single.chain([ClassBytesRange::new(low, high)])));
            // A range gets the other letter case only if both its ends are letters.
            if options.ignores_case
                && low.is_ascii_alphabetic()
                && high.is_ascii_alphabetic()
                && low ^ CASE_BIT <= high ^ CASE_BIT
            {
                class.push(ClassBytesRange::new(low ^ CASE_BIT, high ^ CASE_BIT));
            }
        }
        if is_negated {
            class.negate();
        }
        Ok(class)
    }
}

/// The members of the `[:alpha:]` or `[:^alpha:]` that `text` starts with, and the text after it.
fn posix_class(text: &str) -> Option<(ClassBytes, &str)> {
    let rest = text
        .strip_prefix("[:")?
        .trim_start_matches('^')
        .trim_start_matches(char::is_alphabetic)
        .strip_prefix(":]")?;
    let regex = format!("(?-u)[{}]", text[..text.len() - rest.len()].to_lowercase());
    match regex_syntax::ParserBuilder::new().utf8(false).build().parse(&regex).ok()?.into_kind() {
        HirKind::Class(Class::Bytes(class)) => Some((class, rest)),
        _ => None,
    }
}

fn class_regex(mut class: ClassBytes) -> String {
    let is_negated = match class.ranges() {
        [only] if only.len() == 256 => false,
        ranges => ranges.last().is_none_or(|last| last.end() == u8::MAX),
    };
    if is_negated {
        class.negate();
    }
    let members = class.iter().map(|range| match range.len() {
        1 | 2 => (range.start()..=range.end()).map(byte_regex).collect(),
        _ => format!("{}-{}", byte_regex(range.start()), byte_regex(range.end())),
    });
    format!("[{}{}]", if is_negated { "^" } else { "" }, members.collect::<String>())
}

fn byte_regex(byte: u8) -> String {
    match byte {
        b'\n' => r"\n".into(),
        b'\t' => r"\t".into(),
        b'\r' => r"\r".into(),
        b']' => r"\x5D".into(),
        b' '..=b'~' => regex_syntax::escape(&char::from(byte).to_string()),
        _ => format!(r"\x{byte:02X}"),
    }
}
