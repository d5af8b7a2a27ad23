//! The languages that a parser can be generated in. Each has its syntax in a Rust file, and its template beside that.

mod c;
mod csharp;
mod java;
mod python;

use super::syntax::Syntax;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    C,
    Java,
    CSharp,
    #[default]
    Python,
}

impl Target {
    pub const ALL: [Self; 4] = [Self::C, Self::Java, Self::CSharp, Self::Python];

    /// The value of `--language`.
    pub fn name(self) -> &'static str {
        ["c", "java", "csharp", "python"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["C", "Java", "C#", "Python"][self as usize]
    }

    /// The file name that is assumed when the parser is written to standard output.
    pub(super) fn usual_file(self) -> &'static str {
        ["parser.c", "Parser.java", "Parser.cs", "parser.py"][self as usize]
    }

    pub(super) fn syntax(self) -> &'static Syntax {
        [&c::SYNTAX, &java::SYNTAX, &csharp::SYNTAX, &python::SYNTAX][self as usize]
    }

    /// The words that cannot name a class. There are none if the parser is not a class.
    pub(super) fn keywords(self) -> Option<&'static str> {
        [None, Some(java::KEYWORDS), Some(csharp::KEYWORDS), None][self as usize]
    }
}
