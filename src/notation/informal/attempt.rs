//! One reading of a region under one dialect, from lexemes to rules.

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
use super::shapes::Shapes;
use super::{endings, lexer, words};
use crate::diagnostic::{Code, Diagnostic};
use crate::notation::dialect::{Dialect, Switch};
use crate::notation::written::{self, RawRule, Term};
use crate::notation::{Directives, Problems, ebnf, epsilon, ranges};

/// What all attempts on one text share.
#[derive(Clone)]
pub struct Input<'a> {
    pub source: &'a str,
    pub region: &'a Region,
    /// The part of the region to read.
    pub part: Range<usize>,
    pub names: &'a Names,
    pub directives: &'a Directives,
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
    pub has_mostly_leading_bars: bool,
    pub tokens_mark: Option<u32>,
    pub problems: Problems,
}

impl Attempt {
    pub fn new(input: &Input, dialect: Dialect) -> Self {
        let lexed = lexer::lex(input.region, input.part.clone(), &dialect, input.names);
        let mut layout = layout::lay_out(lexed.lexemes, &dialect);
        endings::find(&mut layout, &dialect);
        sections::drop_non_rules(&mut layout, &dialect);
        let versions = sections::choose_version(&mut layout.statements, dialect.version);

        let heads: Heads = layout.statements.iter().map(|statement| statement.name.text.clone()).collect();
        let mut dropped = Dropped::default();
        for statement in &mut layout.statements {
            idioms::rewrite(input.source, statement, &dialect, &heads, &mut dropped);
        }
        words::regroup(&mut layout.statements, &dialect, &heads, input.directives);

        let mut problems = Problems::default();
        let (mut rules, ebnf_score) = parse(&layout, &dialect, &heads, &mut problems);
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
            has_mostly_leading_bars,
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
        let column = |statement: &Statement| {
            source
                .get(statement.name.span.start as usize..statement.operator.start as usize)
                .map_or(0, str::width)
        };
        let columns: FxHashSet<usize> =
            self.layout.statements.iter().map(column).filter(|&column| column <= 25).collect();
        self.dialect.operator.as_deref() == Some("->")
            && self.dialect.terminator.is_none()
            && self.layout.other_text.is_empty()
            && self.layout.statements.len() == self.rules.len()
            && columns.len() <= 1
    }

    /// The lexemes of all right sides.
    pub fn lexemes(&self) -> impl Iterator<Item = &Lexeme> + Clone {
        layout::right_sides(&self.layout.statements)
    }
}

fn parse(layout: &Layout, dialect: &Dialect, heads: &Heads, problems: &mut Problems) -> (Vec<RawRule>, i32) {
    let is_set =
        |word: &Lexeme| matches!(word.kind, Kind::Class | Kind::Prose) || word.is_any(&["..", "..."]);
    let has_sets = dialect.has(Switch::Commas) || layout::right_sides(&layout.statements).any(is_set);
    let shapes = Shapes::of(&layout.statements, dialect, layout.quotes_terminals);
    let mut marker = RightSideReader { dialect, heads, shapes, has_sets, ebnf_score: 0 };
    let mut rules = Vec::with_capacity(layout.statements.len());
    for statement in &layout.statements {
        let Lexeme { kind, text, span, .. } = &statement.name;
        if statement.opening == Opening::SeveralSymbols {
            let problem = Diagnostic::error(Code::Notation, "this left side has several symbols").at(*span);
            problems.add(
                problem.help("a context-free rule defines one name; write a name with spaces as <a name>"),
            );
        }
        let branches = ebnf::parse(marker.atoms(statement), statement.operator);
        rules.push(RawRule { name: text.clone(), angled: *kind == Kind::Angled, span: *span, branches });
    }
    (written::gather(rules), marker.ebnf_score)
}
