//! Says which front end a text is for, and names the formats of other tools that llstep has none for.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Arrows, BNF and EBNF, in any of their dialects.
    Informal,
    Yacc,
    Antlr,
    Coco,
    /// The transitions of a pushdown or finite automaton.
    Automaton,
    Jflap,
    /// What `llstep read` prints: one fixed dialect, in which no name has a meaning of its own.
    Explicit,
}

impl Notation {
    pub const ALL: [Self; 7] =
        [Self::Informal, Self::Yacc, Self::Antlr, Self::Coco, Self::Automaton, Self::Jflap, Self::Explicit];

    pub fn name(self) -> &'static str {
        match self {
            Self::Informal => "informal",
            Self::Yacc => "yacc",
            Self::Antlr => "antlr",
            Self::Coco => "coco",
            Self::Automaton => "automaton",
            Self::Jflap => "jflap",
            Self::Explicit => "explicit",
        }
    }

    /// What a `%notation` line of the text says.
    pub(super) fn declared_in(text: &str) -> Option<Self> {
        let starts_line =
            |at: usize| text[..at].trim_end_matches([' ', '\t']).chars().last().is_none_or(|c| c == '\n');
        let (at, directive) = text.match_indices("%notation").find(|&(at, _)| starts_line(at))?;
        let value = text[at + directive.len()..].split_whitespace().next()?;
        Self::ALL.into_iter().find(|notation| notation.name() == value)
    }
}

pub struct Foreign {
    name: &'static str,
    advice: &'static str,
}

pub const ANTLR: Foreign = Foreign {
    name: "a part of an ANTLR grammar",
    advice: "begin the file with `grammar Name;`, or add --notation antlr",
};
pub const PEG: Foreign = Foreign {
    name: "a parsing expression grammar (PEG)",
    advice: "its ordered choice and predicates have no context-free meaning: rewrite it with `->` and `|`, without `!` and `&`",
};
pub const ABNF: Foreign = Foreign {
    name: "ABNF",
    advice: "write `|` for `/`, `{ x }` for `*x`, `x+` for `1*x` and `[a-z]` for `%x61-7A`",
};
pub const MENHIR: Foreign = Foreign {
    name: "a Menhir grammar",
    advice: "drop the `x =` bindings, and write `list(x)` and the like as rules of their own; the rest is yacc",
};
const JAVACC: Foreign =
    Foreign { name: "a JavaCC grammar", advice: "jjdoc prints its rules as BNF, which llstep reads" };
pub const LEX: Foreign = Foreign {
    name: "a lex scanner, or a grammar that contains one",
    advice: "give llstep the yacc file as the grammar, and the scanner with --scanner FILE.l",
};
const LARK: Foreign = Foreign {
    name: "a Lark grammar",
    advice: "write terminals as `%token NAME /regex/` and `%ignore` as `%skip /regex/`; drop `%import`, `?` prefixes and `->` aliases",
};
const LALRPOP: Foreign = Foreign {
    name: "a LALRPOP grammar",
    advice: "write each rule as `Name -> a | b`, without its type, its `<x:…>` bindings and its `=>` actions",
};
const CUP: Foreign =
    Foreign { name: "a CUP grammar", advice: "keep the rules, without their `:labels` and `{: actions :}`" };
const TREE_SITTER: Foreign =
    Foreign { name: "a tree-sitter grammar", advice: "it is a JavaScript program; write its rules as EBNF" };

impl Foreign {
    pub fn refusal(&self, span: Span) -> Diagnostic {
        let message = format!("this is {}, which llstep does not read", self.name);
        let overrule = "if it is not, say what it is with --notation informal or --notation yacc";
        Diagnostic::error(Code::Foreign, message).at(span).help(self.advice).remark("note", overrule)
    }
}

/// The first line that only another tool's files have.
pub fn foreign_line(text: &str) -> Option<(&'static Foreign, Span)> {
    let has_cup_actions = text.contains("{:");
    let (mut offset, mut is_inside_rule) = (0, false);
    for line in text.split_inclusive('\n') {
        let mut words = line.split_whitespace();
        let is_name = |word: &str| word.starts_with(char::is_alphabetic);
        let is_header = |word: &str| is_name(word) && word.ends_with(';');
        let format = match [words.next(), words.next(), words.next()].map(Option::unwrap_or_default) {
            _ if is_inside_rule => None,
            ["grammar", name, ""] | ["parser" | "lexer", "grammar", name] if is_header(name) => Some(&ANTLR),
            ["grammar;", "", _] => Some(&LALRPOP),
            [first, ..] if ["grammar<'", "grammar("].iter().any(|opening| first.starts_with(opening)) => {
                Some(&LALRPOP)
            }
            ["%lex", "", _] | ["%option", ..] => Some(&LEX),
            ["%import" | "%ignore", what, _] if !what.is_empty() => Some(&LARK),
            [first, ..] if first.starts_with("PARSER_BEGIN(") => Some(&JAVACC),
            ["module.exports", "=", call] | ["export", "default", call] if call.starts_with("grammar") => {
                Some(&TREE_SITTER)
            }
            ["non", "terminal", _] | ["nonterminal", ..] => {
                let is_declaration = line.trim_end().ends_with(';') && !line.contains(['=', ':', '>', '→']);
                (is_declaration && has_cup_actions).then_some(&CUP)
            }
            _ => None,
        };
        if let Some(format) = format {
            return Some((format, Span::new(offset, offset + line.trim_end().len())));
        }
        is_inside_rule = line.trim_end().ends_with([',', '|', '=', ':'])
            && !line.trim_start().starts_with(['/', '*', '#']);
        offset += line.len();
    }
    None
}
