//! Writes the recursive-descent parser as one Python file. `runtime.py` is the part that every grammar shares.

use std::fmt::Write;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look};
use rustc_hash::FxHashSet;

use crate::grammar::{Grammar, NonterminalId, TerminalId};
use crate::scanner::{Outcome, ScanRule};
use crate::text::{Line, Words};
use crate::views::procedures;
use crate::views::procedures::Naming;

const RUNTIME: &str = include_str!("runtime.py");
/// A class with more ranges is kept out of the way, under a name.
const MOST_INLINE_RANGES: usize = 12;

struct Python<'a> {
    grammar: &'a Grammar,
    functions: Vec<String>,
}

/// A Python string literal, in ASCII but for letters.
fn string(text: &str) -> String {
    let spell = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ => character(c),
    };
    format!("\"{}\"", text.chars().map(spell).collect::<String>())
}

/// These escapes mean the same in a string and in a pattern.
fn character(c: char) -> String {
    match c as u32 {
        0x0a => r"\n".into(),
        0x09 => r"\t".into(),
        0x20..0x7f => c.to_string(),
        _ if c.is_alphabetic() && c < '\u{2000}' || ('\u{4e00}'..'\u{9fff}').contains(&c) => c.to_string(),
        code @ ..0x100 => format!(r"\x{code:02x}"),
        code @ ..0x10000 => format!(r"\u{code:04x}"),
        code => format!(r"\U{code:08x}"),
    }
}

impl<'a> Python<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        use unicode_normalization::UnicodeNormalization;
        let mut taken = FxHashSet::default();
        let function = |nonterminal: NonterminalId| {
            // Python compares names in this normal form.
            let name = grammar.name(nonterminal).nfkc().collect::<String>().replace('\'', "_prime");
            let is_safe = |c: char| {
                c.is_ascii_alphanumeric()
                    || (c.is_alphabetic() && c <= '\u{d7ff}' && !('\u{2000}'..'\u{3040}').contains(&c))
            };
            let mut name = format!("parse_{}", name.replace(|c| !is_safe(c), "_"));
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            name
        };
        Self { grammar, functions: grammar.nonterminals().map(function).collect() }
    }
}

impl Naming for Python<'_> {
    fn procedure(&self, nonterminal: NonterminalId) -> Line {
        self.functions[nonterminal.index()].as_str().into()
    }

    fn terminal(&self, terminal: TerminalId) -> Line {
        string(self.grammar.name(terminal)).into()
    }
}

pub fn generate(words: Words) -> String {
    let (language, grammar, lexicon) = (words.language, words.grammar, &words.language.lexicon);
    let python = Python::new(grammar);
    let mut functions = String::new();
    for line in procedures::code(language, &python) {
        let gap = if line.indent == 0 { "\n\n" } else { "" };
        let _ = writeln!(functions, "{gap}{}{}", "    ".repeat(line.indent), line.text);
        if line.indent == 0 {
            words.rule(line.procedure, 94).iter().for_each(|part| _ = writeln!(functions, "    # {part}"));
        }
    }
    let mut patterns = Patterns::default();
    let list = |names: &mut dyn Iterator<Item = &str>| names.map(string).collect::<Vec<_>>().join(", ");
    let name_rules = if lexicon.class_names().is_empty() { &[] } else { lexicon.name_rules() };
    let rules = format!(
        "KINDS = [{}]\nCLASS_NAMES = [{}]\nEND_MARKERS = [{}]\n\n\n{}\n\n{}",
        list(&mut grammar.input_terminals().map(|terminal| grammar.name(terminal))),
        list(&mut lexicon.class_names().iter().map(|(name, _)| name.as_str())),
        list(&mut lexicon.end_markers.iter().map(String::as_str)),
        patterns.rules("text_rules", grammar, lexicon.rules()),
        patterns.rules("name_rules", grammar, name_rules),
    );
    let text = if lexicon.wants_carriage_returns() { "text" } else { r#"re.sub(r"\r\n?", "\n", text)"# };
    let (start, line_breaks, classes) =
        (&python.functions[grammar.start.index()], line_breaks(words), patterns.definitions());
    // One pass, so that a user's terminal that looks like a placeholder stays text.
    let fill = |(index, part)| match (index % 2, part) {
        (1, "PROCEDURES") => functions.strip_prefix('\n').unwrap_or(&functions),
        (1, "START") => start,
        (1, "RULES") => &rules,
        (1, "LINE_BREAKS") => &line_breaks,
        (1, "TEXT") => text,
        (1, _) => &classes,
        _ => part,
    };
    RUNTIME.split('@').enumerate().map(fill).collect()
}

/// The statements that make the line breaks at the edges of the input fit the grammar.
fn line_breaks(words: Words) -> String {
    let Some(rule) = words.language.line_breaks() else { return String::new() };
    let kind = string(words.grammar.name(rule.terminal));
    let statements = [
        (!rule.may_start, format!("    while found and found[0][0] == {kind}:\n        found.pop(0)\n")),
        (!rule.may_end, format!("    while found and found[-1][0] == {kind}:\n        found.pop()\n")),
        (
            rule.must_end,
            format!(
                "    if found and found[-1][0] != {kind}:\n        found.append(({kind}, \"\", len(text)))\n"
            ),
        ),
    ];
    statements.into_iter().filter(|(is_needed, _)| *is_needed).map(|(_, statement)| statement).collect()
}

/// Translates patterns for Python's `re`.
#[derive(Default)]
struct Patterns {
    large_classes: Vec<String>,
}

impl Patterns {
    fn rules(&mut self, function: &str, grammar: &Grammar, rules: &[ScanRule]) -> String {
        let mut text = format!("def {function}():\n    return [\n");
        for rule in rules {
            let kind = match rule.outcome {
                Outcome::Token(terminal) if terminal == grammar.unknown() => "None".into(),
                Outcome::Token(terminal) => string(grammar.name(terminal)),
                Outcome::Skip => "SKIP".into(),
            };
            let mut arguments = vec![kind, Self::literal(&self.pattern(&rule.hir))];
            if !rule.first_match_is_longest() {
                arguments.push(Self::literal(&self.class(&alphabet(&rule.hir))));
            }
            let _ = writeln!(text, "        rule({}),", arguments.join(", "));
        }
        text + "    ]\n"
    }

    /// A large class stands in a pattern as its name between two NULs.
    fn literal(pattern: &str) -> String {
        let parts = pattern.split('\0').enumerate().filter(|(_, part)| !part.is_empty());
        parts
            .map(|(index, part)| if index % 2 == 1 { part.to_owned() } else { format!("r\"{part}\"") })
            .collect::<Vec<_>>()
            .join(" + ")
    }

    fn pattern(&mut self, hir: &Hir) -> String {
        match hir.kind() {
            HirKind::Empty => String::new(),
            HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0)
                .chars()
                .map(|c| protected(c, "\\.^$*+?{}[]|()\""))
                .collect(),
            HirKind::Class(class) => self.class(&unicode(class)),
            HirKind::Look(Look::Start | Look::StartLF | Look::StartCRLF) => "^".into(),
            HirKind::Look(Look::End) => r"\Z".into(),
            HirKind::Look(Look::EndLF | Look::EndCRLF) => "$".into(),
            HirKind::Look(Look::WordAsciiNegate | Look::WordUnicodeNegate) => r"\B".into(),
            HirKind::Look(_) => r"\b".into(),
            HirKind::Capture(capture) => self.pattern(&capture.sub),
            HirKind::Concat(parts) => parts.iter().map(|part| self.pattern(part)).collect(),
            HirKind::Alternation(parts) => {
                format!("(?:{})", parts.iter().map(|part| self.pattern(part)).collect::<Vec<_>>().join("|"))
            }
            HirKind::Repetition(repetition) => {
                let mut inner = &*repetition.sub;
                while let HirKind::Capture(capture) = inner.kind() {
                    inner = &capture.sub;
                }
                let is_one_piece = matches!(inner.kind(), HirKind::Class(_) | HirKind::Alternation(_))
                    || inner.properties().maximum_len() == Some(1) && inner.properties().is_literal();
                let body =
                    if is_one_piece { self.pattern(inner) } else { format!("(?:{})", self.pattern(inner)) };
                let times = match (repetition.min, repetition.max) {
                    (0, None) => "*".into(),
                    (1, None) => "+".into(),
                    (0, Some(1)) => "?".into(),
                    (min, Some(max)) if min == max => format!("{{{min}}}"),
                    (min, max) => format!("{{{min},{}}}", max.map_or(String::new(), |max| max.to_string())),
                };
                body + &times + if repetition.greedy { "" } else { "?" }
            }
        }
    }

    fn class(&mut self, class: &ClassUnicode) -> String {
        let mut opposite = class.clone();
        opposite.negate();
        let is_negated = class.ranges().last().is_some_and(|last| last.end() == char::MAX)
            && !opposite.ranges().is_empty();
        let ranges = if is_negated { opposite.ranges() } else { class.ranges() };
        let spell = |range: &ClassUnicodeRange| {
            let [low, high] = [range.start(), range.end()].map(|c| protected(c, "\\[]^-&~|\""));
            if low == high { low } else { format!("{low}-{high}") }
        };
        let text = format!(
            "[{}{}]",
            if is_negated { "^" } else { "" },
            ranges.iter().map(spell).collect::<Vec<_>>().join("\0")
        );
        if ranges.len() <= MOST_INLINE_RANGES {
            return text.replace('\0', "");
        }
        let known =
            self.large_classes.iter().position(|other| *other == text).unwrap_or(self.large_classes.len());
        if known == self.large_classes.len() {
            self.large_classes.push(text);
        }
        format!("\0CLASS_{}\0", known + 1)
    }

    fn definitions(&self) -> String {
        let mut text = String::from(if self.large_classes.is_empty() {
            ""
        } else {
            "\n# ---- Large character classes, such as the letters of all scripts.\n"
        });
        for (index, class) in self.large_classes.iter().enumerate() {
            let mut lines = vec![String::new()];
            for range in class.split('\0') {
                if lines.last().is_some_and(|line| line.len() > 160) {
                    lines.push(String::new());
                }
                lines.last_mut().into_iter().for_each(|line| line.push_str(range));
            }
            let _ = writeln!(text, "\nCLASS_{} = (\n    r\"{}\"\n)", index + 1, lines.join("\"\n    r\""));
        }
        text
    }
}

fn protected(c: char, special: &str) -> String {
    match c {
        _ if special.contains(c) => format!("\\{c}"),
        _ if c.is_ascii() || c < '\u{530}' => character(c),
        // Written out, these could turn the line right to left, or hide among their neighbours.
        _ if c < '\u{10000}' && !('\u{4e00}'..'\u{9fff}').contains(&c) => format!(r"\u{:04x}", c as u32),
        _ => character(c),
    }
}

fn unicode(class: &Class) -> ClassUnicode {
    match class {
        Class::Unicode(class) => class.clone(),
        Class::Bytes(class) => class.to_unicode_class().unwrap_or_else(ClassUnicode::empty),
    }
}

/// Every character that a match can hold.
fn alphabet(hir: &Hir) -> ClassUnicode {
    let mut all = match hir.kind() {
        HirKind::Class(class) => unicode(class),
        HirKind::Literal(literal) => ClassUnicode::new(
            String::from_utf8_lossy(&literal.0).chars().map(|c| ClassUnicodeRange::new(c, c)),
        ),
        _ => ClassUnicode::empty(),
    };
    hir.kind().subs().iter().for_each(|inner| all.union(&alphabet(inner)));
    all
}
