//! flex's patterns, as regular expressions on bytes.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::limits;
use crate::notation::c;
use crate::source::Escapes;

pub struct Translation {
    pub regex: String,
    /// What comes after `/`, or the line break of `$`.
    pub context: Option<String>,
    /// Of the pattern, which ends at the first white space outside quotes and brackets.
    pub length: usize,
}

/// Why a pattern cannot be read.
pub type Fault = String;

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub ignores_case: bool,
    dot_takes_all: bool,
    ignores_space: bool,
}

impl Options {
    pub fn ignoring_case(ignores_case: bool) -> Self {
        Self { ignores_case, ..Self::default() }
    }
}

type Bytes = [bool; 256];

pub fn translate(
    text: &str,
    definitions: &FxHashMap<&str, &str>,
    options: Options,
) -> Result<Translation, Fault> {
    let mut reader = Reader { rest: text, definitions, depth: 0 };
    let flags = if options.ignores_case { "(?i-u)" } else { "(?-u)" };
    let anchor = if reader.take("^") { "^" } else { "" };
    let head = reader.choice(options)?;
    let mut context = if reader.take("/") { Some(reader.choice(options)?) } else { None };
    if reader.take("$") {
        context = Some(format!(r"(?:{})\n", context.unwrap_or_default()));
    }
    if let Some(stray) = reader.rest.chars().next().filter(|c| !c.is_whitespace()) {
        return Err(format!("has a `{stray}` that cannot stand there"));
    }
    let regex = if anchor.is_empty() { format!("{flags}{head}") } else { format!("{flags}^(?:{head})") };
    Ok(Translation {
        regex,
        context: context.map(|own| format!("{flags}{own}")),
        length: text.len() - reader.rest.len(),
    })
}

struct Reader<'a> {
    rest: &'a str,
    definitions: &'a FxHashMap<&'a str, &'a str>,
    /// Of brackets and definitions inside each other.
    depth: usize,
}

impl Reader<'_> {
    fn take(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).inspect(|rest| self.rest = rest).is_some()
    }

    fn choice(&mut self, options: Options) -> Result<String, Fault> {
        let mut regex = String::new();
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
                }
                Some(_) => regex += &self.repetition(options)?,
            }
            if regex.len() > limits::EXPANDED_PATTERN_BYTES {
                return Err(format!("grows past the limit of {} bytes", limits::EXPANDED_PATTERN_BYTES));
            }
        }
    }

    fn repetition(&mut self, options: Options) -> Result<String, Fault> {
        let mut regex = self.atom(options)?;
        for _ in 0..limits::BRACKET_DEPTH {
            let is_count = self
                .rest
                .strip_prefix('{')
                .is_some_and(|inside| inside.starts_with(|c: char| c.is_ascii_digit()));
            let length = match self.rest.chars().next() {
                Some('*' | '+' | '?') => 1,
                Some('{') if is_count => self.rest.find('}').ok_or("has a count that is never closed")? + 1,
                _ => break,
            };
            // To flex, `*?` is two repetitions and no lazy one.
            let is_one_piece =
                regex.len() == 1 || (regex.starts_with('[') && regex.find(']') == Some(regex.len() - 1));
            regex = if is_one_piece { regex } else { format!("(?:{regex})") } + &self.rest[..length];
            self.rest = &self.rest[length..];
        }
        Ok(regex)
    }

    fn atom(&mut self, options: Options) -> Result<String, Fault> {
        if self.take("(") {
            return self.group(options);
        }
        if self.take(".") {
            return Ok(if options.dot_takes_all { "(?s:.)" } else { r"[^\n]" }.into());
        }
        match self.rest.chars().next() {
            Some('[') => self.class(options),
            Some('{') => self.definition(options),
            Some(sign @ ('*' | '+' | '?')) => Err(format!("has a `{sign}` with nothing before it")),
            Some('"') => {
                self.take("\"");
                let mut regex = String::new();
                while !self.take("\"") {
                    regex.extend(self.character("a quote")?.into_iter().map(spelt));
                }
                Ok(regex)
            }
            // A repetition applies to the last byte alone, but whoever writes `é+` means the whole character.
            _ => Ok(self.character("a `\\`")?.into_iter().map(spelt).collect()),
        }
    }

    /// The bytes of one character or escape. `inside` is what would be left open at the end of the line.
    fn character(&mut self, inside: &str) -> Result<Vec<u8>, Fault> {
        let written = self.rest.strip_prefix('\\').unwrap_or(self.rest);
        let decoded =
            Escapes::C.first(self.rest).filter(|_| !written.is_empty() && !written.starts_with('\n'));
        let (character, rest) = decoded.ok_or(format!("has {inside} that is never closed"))?;
        self.rest = rest;
        let byte = u8::try_from(character).ok().filter(|_| written.as_bytes()[0].is_ascii());
        Ok(byte.map_or_else(|| character.to_string().into_bytes(), |byte| vec![byte]))
    }

    fn group(&mut self, mut options: Options) -> Result<String, Fault> {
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

    fn definition(&mut self, options: Options) -> Result<String, Fault> {
        let (name, rest) = self.rest[1..].split_once('}').ok_or("has a `{` that is never closed")?;
        let body = self.definitions.get(name).ok_or(format!("uses `{{{name}}}`, which is not defined"))?;
        self.rest = rest;
        // flex puts a definition in brackets, unless it has an anchor.
        let (anchor, body) = body.strip_prefix('^').map_or(("", *body), |body| ("^", body));
        let (body, end) =
            body.strip_suffix('$').filter(|own| !own.ends_with('\\')).map_or((body, ""), |body| (body, "$"));
        let closed = format!("{body})");
        let mut inner = Reader { rest: &closed, definitions: self.definitions, depth: self.depth };
        let regex = inner.group(options).map_err(|fault| {
            if fault.contains(", in ") { fault } else { format!("{fault}, in `{{{name}}}`") }
        })?;
        Ok(format!("{anchor}{regex}{end}"))
    }

    /// One class, or several with `{-}` and `{+}` between them.
    fn class(&mut self, options: Options) -> Result<String, Fault> {
        let mut bytes = self.bracket(options)?;
        while let Some(adds) =
            [("{+}", true), ("{-}", false)].into_iter().find(|(sign, _)| self.take(sign)).map(|own| own.1)
        {
            let other = self.bracket(options)?;
            (0..256).filter(|&byte| other[byte]).for_each(|byte| bytes[byte] = adds);
        }
        if !bytes.contains(&true) {
            return Ok(r"[^\x00-\xFF]".into());
        }
        let is_negated = bytes[255] && bytes.contains(&false);
        let members: Vec<u8> = (0..=255).filter(|&byte| bytes[usize::from(byte)] != is_negated).collect();
        let mut regex = String::from(if is_negated { "[^" } else { "[" });
        for run in members.chunk_by(|a, b| *a + 1 == *b) {
            let _ = match *run {
                [first, _, .., last] => write!(regex, "{}-{}", spelt(first), spelt(last)),
                _ => write!(regex, "{}", run.iter().copied().map(spelt).collect::<String>()),
            };
        }
        Ok(regex + "]")
    }

    fn bracket(&mut self, options: Options) -> Result<Bytes, Fault> {
        if !self.take("[") {
            return Err("has a `{-}` or `{+}` without a class after it".into());
        }
        let (is_negated, mut bytes, mut is_first) = (self.take("^"), [false; 256], true);
        while std::mem::take(&mut is_first) || !self.take("]") {
            if let Some((test, rest)) = self.rest.strip_prefix("[:").and_then(posix_class) {
                (0..=255).filter(|&byte| test(byte)).for_each(|byte| bytes[usize::from(byte)] = true);
                self.rest = rest;
                continue;
            }
            let from = self.character("a `[`")?;
            let is_range = self.rest.starts_with('-') && !self.rest.starts_with("-]");
            let to = if is_range && self.take("-") { self.character("a `[`")? } else { Vec::new() };
            let range = from[from.len() - 1]..=*to.first().unwrap_or(&from[from.len() - 1]);
            if range.is_empty() {
                return Err("has a range that runs backwards".into());
            }
            from.iter().chain(&to).copied().chain(range).for_each(|byte| bytes[usize::from(byte)] = true);
        }
        if options.ignores_case {
            for letter in (b'a'..=b'z').map(usize::from) {
                let is_in = bytes[letter] || bytes[letter - 32];
                (bytes[letter], bytes[letter - 32]) = (is_in, is_in);
            }
        }
        Ok(bytes.map(|is_in| is_in != is_negated))
    }
}

/// The test for `alpha:]` or `^alpha:]`, and the text after it.
fn posix_class(text: &str) -> Option<(impl Fn(u8) -> bool + use<>, &str)> {
    let end =
        text.bytes().take(9).position(|byte| byte == b':').filter(|&end| text[end..].starts_with(":]"))?;
    let (name, is_negated) = (text[..end].trim_start_matches('^'), text.starts_with('^'));
    let test: fn(&u8) -> bool = match name.to_lowercase().as_str() {
        "alpha" => u8::is_ascii_alphabetic,
        "alnum" => u8::is_ascii_alphanumeric,
        "digit" => u8::is_ascii_digit,
        "xdigit" => u8::is_ascii_hexdigit,
        "lower" => u8::is_ascii_lowercase,
        "upper" => u8::is_ascii_uppercase,
        "punct" => u8::is_ascii_punctuation,
        "graph" => u8::is_ascii_graphic,
        "cntrl" => u8::is_ascii_control,
        "print" => |byte| (b' '..=b'~').contains(byte),
        "blank" => |byte| b" \t".contains(byte),
        "space" => |byte| b" \t\n\x0b\x0c\r".contains(byte),
        _ => return None,
    };
    Some((move |byte| test(&byte) != is_negated, &text[end + 2..]))
}

fn spelt(byte: u8) -> String {
    match byte {
        b'\n' => r"\n".into(),
        b'\t' => r"\t".into(),
        b'\r' => r"\r".into(),
        b']' => r"\x5D".into(),
        b' '..=b'~' => regex_syntax::escape(&char::from(byte).to_string()),
        _ => format!(r"\x{byte:02X}"),
    }
}
