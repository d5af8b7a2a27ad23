//! One reading of a region under one dialect, from lexemes to rules.

use std::cell::Cell;
use std::ops::Range;

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::comments::DoubtfulComment;
use super::idioms::{self, Dropped, Heads};
use super::layout::{self, Layout, Opening, Statement};
use super::lexeme::{Kind, Lexeme, Names, contains};
use super::region::Region;
use super::right_side::RightSideReader;
use super::sections::{self, Versions};

use super::{endings, lexer, words};
use crate::diagnostic::{Code, Diagnostic};
use crate::notation::corrections::Roles;
use crate::notation::dialect::Dialect;
use crate::notation::written::{self, RawRule, Term};
use crate::notation::{Directives, Piece, PieceKind, Problems, ebnf, epsilon, ranges};
use crate::source::Span;

/// What all attempts on one text share.
#[derive(Clone)]
pub struct Input<'a> {
    pub source: &'a str,
    pub region: &'a Region,
    /// The part of the region to read.
    pub part: Range<usize>,
    pub names: &'a Names,
    pub directives: &'a Directives,
    pub roles: &'a Roles,
    /// Counts the bytes that the attempts read.
    pub work: &'a Cell<usize>,
}

pub struct Attempt {
    pub dialect: Dialect,
    pub rules: Vec<RawRule>,
    /// The statements that the rules were made from, and the other text.
    pub layout: Layout,
    pub heads: Heads,
    pub doubtful_comments: Vec<DoubtfulComment>,
    pub dropped: Dropped,
    pub versions: Option<Versions>,
    pub epsilons: epsilon::Removed,
    /// How much all that is read as EBNF looks like it.
    pub ebnf_score: i32,
    /// The brackets whose meaning was decided one pair at a time, each with its EBNF score.
    pub mixed_brackets: Vec<(Span, i32)>,
    /// The spelling of a name counted as evidence for what a bracket means.
    pub has_used_spelling: bool,
    pub has_mostly_leading_bars: bool,
    /// The text may be the output of a `fix` that wrote no `%notation` line, which must keep its meaning.
    pub has_aligned_rules: bool,
    pub tokens_mark: Option<u32>,
    pub problems: Problems,
}

impl Attempt {
    pub fn new(input: &Input, dialect: Dialect) -> Self {
        input.work.set(input.work.get() + input.part.len());
        let lexed = lexer::lex(input.region, input.part.clone(), &dialect, input.names, input.roles);
        let mut layout = layout::lay_out(lexed.lexemes, &dialect);
        endings::find(&mut layout, &dialect);
        let has_aligned_rules = has_aligned_rules(&layout, &dialect, input.source);
        sections::drop_non_rules(&mut layout, &dialect, has_aligned_rules);
        let versions = sections::choose_version(&mut layout.statements, dialect.version);

        let heads: Heads =
            layout.statements.iter().map(|statement| statement.name.text.to_string()).collect();
        let mut dropped = Dropped { by_role: lexed.ignored, ..Dropped::default() };
        for statement in &mut layout.statements {
            idioms::rewrite(input.source, statement, &dialect, &heads, &mut dropped);
        }
        words::regroup(&mut layout.statements, &dialect, &heads, input.directives);

        let mut problems = Problems::default();
        let mut reader = RightSideReader::new(&layout, &dialect, &heads, input.names);
        let mut rules = parse(&layout, &mut reader, &mut problems);
        let (ebnf_score, has_used_spelling) = (reader.ebnf_score, reader.shapes.has_used_spelling.get());
        let mixed_brackets = reader.mixed_brackets;
        for rule in &mut rules {
            // Some authors put the dots of a range in quotes, but explicit notation has terminals there.
            if !dialect.is_explicit
                || written::any_node(&rule.branches, |node| matches!(node.term, Term::Ellipsis))
            {
                ranges::fill(rule, &mut problems);
            }
        }
        let epsilons = epsilon::remove(&mut rules, dialect.epsilon.as_deref(), input.directives);
        let barred = || layout.statements.iter().filter(|statement| contains(&statement.body, "|"));
        let leading = barred().filter(|statement| statement.body[0].is("|")).count();
        let has_mostly_leading_bars = leading >= 3 && leading * 4 > barred().count() * 3;

        Self {
            dialect,
            rules,
            layout,
            heads,
            doubtful_comments: lexed.doubtful_comments,
            dropped,
            versions,
            epsilons,
            ebnf_score,
            mixed_brackets,
            has_used_spelling,
            has_mostly_leading_bars,
            has_aligned_rules,
            tokens_mark: lexed.tokens_mark,
            problems,
        }
    }

    /// Whether terminals are quoted with hardly an exception, and not only where they would clash with the notation.
    pub fn quotes_strictly(&self) -> bool {
        self.layout.quotes_terminals && self.layout.bare_punctuation <= 3
    }

    /// Whether the text is nothing but rules with their arrows in one column, as `fix` has always laid them out.
    pub fn is_tidy(&self, source: &str) -> bool {
        has_aligned_rules(&self.layout, &self.dialect, source)
            && self.dialect.terminator.is_none()
            && self.layout.statements.len() == self.rules.len()
    }

    /// What each lexeme was read as. Of two pieces at one place, the later one is right.
    pub fn pieces(&self) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut add = |span, kind| pieces.push(Piece { span, kind });
        self.layout
            .other_text
            .iter()
            .flat_map(|text| &text.lexemes)
            .for_each(|lexeme| add(lexeme.span, PieceKind::Ignored));
        for statement in &self.layout.statements {
            add(statement.operator, PieceKind::Notation);
            add(statement.name.span, PieceKind::RuleName);
            // A symbol that is in no rule any more was ε.
            for lexeme in &statement.body {
                let is_symbol =
                    lexeme.is_operand() || self.dialect.epsilon.as_deref() == Some(lexeme.text.as_str());
                add(lexeme.span, if is_symbol { PieceKind::Epsilon } else { PieceKind::Notation });
            }
        }
        for rule in &self.rules {
            written::walk(&rule.branches, &mut |node| match &node.term {
                Term::Bracket(..) | Term::Except(_) => {}
                Term::Name { text, .. } if self.heads.contains(text) => {
                    add(node.span, PieceKind::Nonterminal)
                }
                _ => add(node.span, PieceKind::Terminal(None)),
            });
        }
        pieces
    }

    /// The lexemes of all right sides.
    pub fn lexemes(&self) -> impl Iterator<Item = &Lexeme> + Clone {
        layout::right_sides(&self.layout.statements)
    }
}

fn parse(layout: &Layout, reader: &mut RightSideReader, problems: &mut Problems) -> Vec<RawRule> {
    let mut rules = Vec::with_capacity(layout.statements.len());
    for statement in &layout.statements {
        let Lexeme { kind, text, span, .. } = &statement.name;
        if statement.opening == Opening::SeveralSymbols {
            let problem = Diagnostic::error(Code::Notation, "this left side has several symbols").at(*span);
            problems.add(
                problem.help("a context-free rule defines one name; write a name with spaces as <a name>"),
            );
        }
        let branches = ebnf::parse(reader.atoms(statement), statement.operator);
        rules.push(RawRule { name: text.to_string(), angled: *kind == Kind::Angled, span: *span, branches });
    }
    written::gather(rules)
}

/// Whether the text is nothing but rules, with their `->` in one column.
fn has_aligned_rules(layout: &Layout, dialect: &Dialect, source: &str) -> bool {
    let column = |statement: &Statement| {
        source
            .get(statement.name.span.start as usize..statement.operator.start as usize)
            .map_or(0, str::width)
    };
    let columns: FxHashSet<usize> =
        layout.statements.iter().map(column).filter(|&column| column <= 25).collect();
    dialect.operator.as_deref() == Some("->") && layout.other_text.is_empty() && columns.len() <= 1
}
