//! What the printer must know of a programming language.

use super::template::wrapped;

pub struct Syntax {
    /// Everything but the procedures and the contents of the tables.
    pub template: &'static str,
    pub blocks: Blocks,
    /// Whether a very large or deeply nested procedure must be split for the compiler to accept it.
    pub splits_procedures: bool,
    pub alphabet: Alphabet,
    pub function_case: Case,
    pub constant_case: Case,
    /// The words of a rule's name in the name of its procedure, if they are not the usual ones.
    pub procedure_words: Option<fn(&str) -> Vec<String>>,
    /// The enumerations of token kinds and of rules. Without them, both are strings.
    pub enums: Option<[Enumeration; 2]>,
    /// What stands before a procedure's name in its heading.
    pub heading: &'static str,
    /// The parameter that every procedure has, and the argument for it.
    pub state: Option<[&'static str; 2]>,
    pub followers_parameter: &'static str,
    /// The kind of the lookahead.
    pub lookahead: &'static str,
    /// What stands before a set's name to pass it.
    pub set_reference: &'static str,
    /// How to ask whether the kind `{}` was expected.
    pub is_expected: &'static str,
    /// The kind of the token at which a message is chosen.
    pub found: &'static str,
    pub string: fn(&str) -> String,
    pub comment: fn(&str) -> String,
    /// The members of a set, given how many kinds there are.
    pub members: fn(&[Member], usize) -> String,
    /// The rows of a table of numbers.
    pub numbers: fn(&[Vec<i64>]) -> String,
}

/// A kind of token in a set.
pub struct Member<'a> {
    pub number: usize,
    /// As it is declared.
    pub name: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blocks {
    /// A function's brace has its own line, and `case` stands below `switch`.
    C,
    /// Each opening brace ends a line.
    Java,
    /// Each brace has its own line.
    CSharp,
    /// There are no braces, no `switch` and no `do`.
    Python,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    /// Names are in ASCII, because compilers differ in what else they accept.
    Ascii,
    Unicode,
}

#[derive(Clone, Copy)]
pub enum Case {
    Snake,
    UpperSnake,
    Camel,
    Pascal,
}

#[derive(Clone, Copy)]
pub struct Enumeration {
    /// It is part of each member's name.
    pub prefix: &'static str,
    /// It stands before a member that is used.
    pub qualifier: &'static str,
}

/// A string literal. `escape` writes the characters that are not printable ASCII.
pub fn quoted(text: &str, escape: impl Fn(char) -> String) -> String {
    let character = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => r"\n".into(),
        '\t' => r"\t".into(),
        '\r' => r"\r".into(),
        ' '..='~' => c.to_string(),
        _ => escape(c),
    };
    format!("\"{}\"", text.chars().map(character).collect::<String>())
}

/// `\u00e9`, or two of those for a character outside the Basic Multilingual Plane.
pub fn utf16_escape(c: char) -> String {
    c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!(r"\u{unit:04x}")).collect()
}

/// Each row starts a line.
pub fn numbers_with_commas(rows: &[Vec<i64>]) -> String {
    rows.iter().map(|row| wrapped(row.iter().map(i64::to_string), ", ")).collect::<Vec<_>>().join(",\n")
}
