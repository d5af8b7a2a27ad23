//! A grammar as its author wrote it: rules with their EBNF brackets, and tokens.

use std::sync::Arc;

use super::TerminalId;
use super::routine::Routine;
use super::scan::Scan;
use super::semantics::Semantics;
use super::yacc::Yacc;
use crate::ids::id_type;
use crate::source::Span;

id_type!(
    /// A rule of a [`Definition`].
    #[derive(Default)]
    RuleId
);

#[derive(Clone, Debug, Default)]
pub struct Definition {
    /// In order of first use. The end of input is not among them.
    pub terminals: Vec<Terminal>,
    pub rules: Vec<Rule>,
    pub start: RuleId,
    pub skips: Vec<Pattern>,
    /// Where several of these match a token's text, it is the one that fits its place.
    pub shared: Vec<TerminalId>,
    pub sync: Vec<RuleId>,
    pub sync_tokens: Vec<TerminalId>,
    pub routines: Vec<Routine>,
    /// The actions of `%sem`. They hold only for the rules as they were written.
    pub semantics: Option<Arc<Semantics>>,
    pub ignore_case: bool,
    /// What `%expect` and `%expect-rr` declare.
    pub expected_conflicts: Option<(usize, usize)>,
    /// The `$` or `EOF` that closed the start rule.
    pub end_marker: Option<String>,
    /// A terminal for the end of input that also stands elsewhere. The scanner supplies it there as often as it fits.
    pub end_token: Option<TerminalId>,
    /// If there are any, these rules make the tokens, and neither literals nor white space are matched without one.
    pub scans: Vec<Scan<TerminalId>>,
    pub yacc: Option<Yacc<TerminalId>>,
    /// Whether the author writes `x*` rather than `{ x }`.
    pub postfix: bool,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub span: Span,
    pub alternatives: Vec<Alternative>,
    pub maker: MadeBy,
}

/// Who made a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MadeBy {
    Author,
    Fix,
    /// It stands for a part of another rule, so trees hide it as they hide helpers.
    Expansion,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Alternative {
    pub items: Vec<Item>,
    pub marks: Marks,
    pub span: Span,
}

impl Alternative {
    /// Its items and then those of `back`, with the marks of both.
    pub fn then(&self, back: &Self) -> Self {
        let marks = self.marks.then(back.marks);
        Self { items: [&self.items[..], &back.items[..]].concat(), marks, span: self.span }
    }
}

/// What yacc lets an alternative say beside its symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Marks {
    /// `yyerrok`: completing it ends the quiet period.
    pub errok: bool,
    /// `yyclearin`: completing it drops the lookahead.
    pub clearin: bool,
    /// `%prec`: it has this terminal's precedence.
    pub prec: Option<TerminalId>,
}

impl Marks {
    /// Those of an alternative that is joined from two.
    pub fn then(self, back: Self) -> Self {
        Self {
            errok: self.errok || back.errok,
            clearin: self.clearin || back.clearin,
            prec: back.prec.or(self.prec),
        }
    }

    /// As directives.
    pub fn written(self, spell: impl Fn(TerminalId) -> String) -> String {
        let prec = self.prec.map(|terminal| format!("%prec {}", spell(terminal)));
        let words = [prec.as_deref(), self.errok.then_some("%errok"), self.clearin.then_some("%clearin")];
        words.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Terminal(TerminalId),
    Rule(RuleId),
    Bracket(Bracket, Vec<Alternative>, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bracket {
    Group,
    Option,
    /// Zero or more times.
    Star,
    /// One or more times.
    Plus,
}

#[derive(Clone, Debug)]
pub struct Terminal {
    /// Unique among the grammar's symbols.
    pub name: String,
    pub kind: TerminalKind,
    /// Whether the author put it in quotes.
    pub quoted: bool,
    /// Further texts that it matches: `(` for `LPAREN`, or a class's own name.
    pub also: Vec<String>,
    pub precedence: Option<Precedence>,
}

#[derive(Clone, Debug)]
pub enum TerminalKind {
    Literal(String),
    /// From `%token` or a lexical rule. The lower rank wins a tie.
    Pattern {
        pattern: Pattern,
        rank: usize,
    },
    Builtin(&'static super::Class),
    /// Whatever the scanner's rules give.
    Scanned,
    /// yacc's `error`, which no text matches.
    Error,
    End,
}

impl Terminal {
    pub fn literal(&self) -> Option<&str> {
        match &self.kind {
            TerminalKind::Literal(text) => Some(text),
            _ => None,
        }
    }

    pub fn pattern(&self) -> Option<&str> {
        match &self.kind {
            TerminalKind::Pattern { pattern, .. } => Some(&pattern.regex),
            TerminalKind::Builtin(class) => Some(class.regex),
            _ => None,
        }
    }

    /// Whether it stands for many texts.
    pub fn is_class(&self) -> bool {
        matches!(self.kind, TerminalKind::Pattern { .. } | TerminalKind::Builtin(_) | TerminalKind::Scanned)
    }
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub regex: String,
    /// `None` if a flag gave it.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precedence {
    /// Higher levels bind tighter.
    pub level: usize,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Nonassoc,
    /// Bison's `%precedence`: a level only.
    Unspecified,
}

impl Associativity {
    pub const ALL: [Self; 4] = [Self::Left, Self::Right, Self::Nonassoc, Self::Unspecified];

    pub fn directive(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::Nonassoc => "nonassoc",
            Self::Unspecified => "precedence",
        }
    }
}
