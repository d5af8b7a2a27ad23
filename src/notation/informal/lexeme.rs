//! The words, quoted texts and punctuation marks that an informal grammar is made of.

use compact_str::CompactString;
use rustc_hash::FxHashSet;

use crate::notation::Role;
use crate::notation::dialect::Dialect;
use crate::notation::vocabulary::ARROWS;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// `<name>`
    Angled,
    Quoted,
    Punctuation,
    /// `[a-z]`; the text is a regular expression.
    Class,
    /// A pattern for a whole token.
    Regex,
    /// `? any character ?`
    Prose,
    /// `%prec` and the like, without the `%`, or a count such as `{2,4}`.
    Mark,
    /// A quote or comment that never closes; the text is its opening.
    Unclosed,
}

/// What is between a lexeme and the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    Space,
    /// Several spaces, or a tab.
    Wide,
    Line,
    BlankLine,
    SectionBreak,
}

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub kind: Kind,
    /// A short one needs no allocation, and a large grammar has tens of thousands.
    pub text: CompactString,
    /// Its place in the file.
    pub span: Span,
    pub gap: Gap,
    pub column: u32,
    /// What the user or a repair says that it is.
    pub role: Option<Role>,
}

impl Lexeme {
    /// One lexeme that replaces all of `parts`.
    pub fn merged(parts: &[Self], kind: Kind, text: impl Into<CompactString>) -> Self {
        Self { kind, text: text.into(), span: span_of(parts), ..parts[0] }
    }

    pub fn is(&self, punct: &str) -> bool {
        // Marks are so short that this is quicker than a call to compare them.
        self.kind == Kind::Punctuation && self.text.bytes().eq(punct.bytes())
    }

    pub fn is_any(&self, puncts: &[&str]) -> bool {
        self.kind == Kind::Punctuation && puncts.iter().any(|punct| self.is(punct))
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Angled)
    }

    pub fn is_number(&self) -> bool {
        self.kind == Kind::Name && self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Whether it is a symbol in any dialect.
    pub fn is_operand(&self) -> bool {
        !matches!(self.kind, Kind::Punctuation | Kind::Mark | Kind::Unclosed)
    }

    /// Whether the author put it in quotes. `\{` has no room for two of them.
    pub fn has_quotes(&self) -> bool {
        self.kind == Kind::Quoted
            && self.role.is_none()
            && !(self.span.range().len() == 2 && self.text.len() == 1)
    }

    pub fn is_glued(&self) -> bool {
        self.gap == Gap::None
    }

    pub fn starts_line(&self) -> bool {
        self.gap >= Gap::Line
    }
}

pub fn span_of(lexemes: &[Lexeme]) -> Span {
    lexemes.first().zip(lexemes.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}

pub fn contains(lexemes: &[Lexeme], text: &str) -> bool {
    lexemes.iter().any(|lexeme| lexeme.is(text))
}

pub fn is_bar(lexeme: &Lexeme) -> bool {
    lexeme.is("|")
}

/// How many more brackets open than close.
pub fn open_brackets(lexemes: &[Lexeme]) -> isize {
    let count = |puncts| lexemes.iter().filter(|punct| punct.is_any(puncts)).count() as isize;
    count(&["(", "[", "{"]) - count(&[")", "]", "}"])
}

/// The lexemes as written, but for the width of the gaps.
pub fn text_of(lexemes: &[Lexeme]) -> String {
    let spell = |(index, lexeme): (usize, &Lexeme)| {
        let gap = if index == 0 || lexeme.is_glued() { "" } else { " " };
        if lexeme.kind == Kind::Quoted {
            format!("{gap}'{}'", lexeme.text)
        } else {
            format!("{gap}{}", lexeme.text)
        }
    };
    lexemes.iter().enumerate().map(spell).collect()
}

/// What a first look has found out about the names of a text.
#[derive(Clone, Default)]
pub struct Names {
    /// Those that are before the operator.
    pub heads: FxHashSet<String>,
    /// Some `[ ]` is surely a character class, so `[eE]` is one too.
    pub has_classes: bool,
    /// No left side is written as `<name>`.
    pub has_only_bare_heads: bool,
    /// Names such as `block` and `list` are no evidence for what their brackets mean.
    pub ignores_spelling: bool,
}

/// The file's own operator, or an arrow beside an arrow.
pub fn is_operator(punct: &Lexeme, dialect: &Dialect) -> bool {
    dialect.operator.as_deref().is_some_and(|operator| punct.is(operator))
        || (punct.is_any(ARROWS) && dialect.has_arrow())
}
