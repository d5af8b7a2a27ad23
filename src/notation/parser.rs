//! The one parser: plain EBNF over lexemes whose meaning is settled.

use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::preceded;
use nom::{IResult, Parser};
use rustc_hash::FxHashMap;

use super::directives::Named;
use super::lexer::{Kind, Lexeme};
use super::statements::Statement;
use super::{Problems, characters};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Bracket;
use crate::source::Span;

/// A rule whose names are not yet known as terminals or nonterminals.
pub struct RawRule {
    pub name: String,
    pub angled: bool,
    pub span: Span,
    pub branches: Vec<Branch>,
}

#[derive(Clone, Default)]
pub struct Branch {
    pub nodes: Vec<Node>,
    pub span: Span,
    pub errok: bool,
    pub clearin: bool,
    pub prec: Option<Named>,
}

#[derive(Clone)]
pub struct Node {
    pub term: Term,
    pub span: Span,
}

#[derive(Clone)]
pub enum Term {
    Name {
        text: String,
        angled: bool,
    },
    Literal {
        text: String,
        quoted: bool,
    },
    Range(char, char),
    /// A regular expression for one character.
    Class(String),
    Prose(String),
    Bracket(Bracket, Vec<Branch>),
    /// The first, without any of the others.
    Except(Vec<Node>),
    /// A `...` that is not yet part of a range.
    Ellipsis,
}

impl Node {
    pub fn name(&self) -> Option<&str> {
        match &self.term {
            Term::Name { text, .. } => Some(text),
            _ => None,
        }
    }

    /// The text of a name or sign that is not in quotes.
    pub fn bare_text(&self) -> Option<&str> {
        match &self.term {
            Term::Name { text, .. } | Term::Literal { text, quoted: false } => Some(text),
            _ => None,
        }
    }

    fn character(&self) -> Option<char> {
        match &self.term {
            Term::Name { text, angled: false } | Term::Literal { text, .. } => characters::only(text),
            _ => None,
        }
    }

    /// Visits this node and all inside it, in the order written.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        match &self.term {
            Term::Bracket(_, branches) => walk(branches, visit),
            Term::Except(operands) => operands.iter().for_each(|operand| operand.walk(visit)),
            _ => {}
        }
    }
}

pub fn walk<'a>(branches: &'a [Branch], visit: &mut impl FnMut(&'a Node)) {
    branches.iter().flat_map(|branch| &branch.nodes).for_each(|node| node.walk(visit));
}

/// Gives each list of alternatives to `change`, inner ones first.
pub fn change_choices(branches: &mut Vec<Branch>, change: &mut impl FnMut(&mut Vec<Branch>)) {
    for node in branches.iter_mut().flat_map(|branch| &mut branch.nodes) {
        if let Term::Bracket(_, inner) = &mut node.term {
            change_choices(inner, change);
        }
    }
    change(branches);
}

/// Parses the bodies, and gathers the statements that share a left side.
pub fn parse(statements: Vec<Statement>, problems: &mut Problems) -> Vec<RawRule> {
    let mut rules: Vec<RawRule> = Vec::with_capacity(statements.len());
    let mut by_name = FxHashMap::default();
    for Statement { name, body, operator, .. } in statements {
        let (Stream(unread), mut branches) =
            choice(Stream(&body), operator).unwrap_or((Stream(&body), Vec::new()));
        if let Some(stray) = unread.first() {
            let problem = Diagnostic::error(Code::Notation, format!("`{}` cannot stand here", stray.text));
            problems.add(problem.at(stray.span).help("if it is a terminal, put it in quotes"));
        }
        change_choices(&mut branches, &mut |branches| fill_ellipses(branches));
        walk(&branches, &mut |node| match node.term {
            Term::Range(low, high) if low <= high => {}
            Term::Ellipsis | Term::Range(..) => {
                let problem =
                    Diagnostic::error(Code::Notation, "a range goes from one character up to another");
                problems.add(
                    problem
                        .at(node.span)
                        .help("write `\"a\"..\"z\"`; for \"any number of x\", write `{ x }`"),
                );
            }
            _ => {}
        });
        let index = *by_name.entry(name.text.clone()).or_insert(rules.len());
        if index == rules.len() {
            let angled = name.kind == Kind::Angled;
            rules.push(RawRule { name: name.text, angled, span: name.span, branches: Vec::new() });
        }
        rules[index].branches.extend(branches);
    }
    rules
}

/// In `"1" | "2" | ... | "9"`, the dots are the characters between their neighbours.
fn fill_ellipses(branches: &mut [Branch]) {
    for at in 1..branches.len().saturating_sub(1) {
        let character =
            |branch: &Branch| branch.nodes.first().filter(|_| branch.nodes.len() == 1)?.character();
        let low = character(&branches[at - 1]).and_then(|low| char::from_u32(low as u32 + 1));
        let high =
            character(&branches[at + 1]).and_then(|high| char::from_u32((high as u32).checked_sub(1)?));
        if let ([Node { term: term @ Term::Ellipsis, .. }], Some(low), Some(high)) =
            (&mut branches[at].nodes[..], low, high)
        {
            *term = Term::Range(low, high);
        }
    }
}

type Parsed<'a, T> = IResult<Stream<'a>, T, ()>;

/// `opening` is what comes just before, and stands in for an empty first alternative.
fn choice(input: Stream, opening: Span) -> Parsed<Vec<Branch>> {
    let later = |input| {
        let (input, bar) = kind(Kind::Bar).parse(input)?;
        sequence(input, bar.span)
    };
    let (input, (first, mut branches)) = (|input| sequence(input, opening), many0(later)).parse(input)?;
    branches.insert(0, first);
    Ok((input, branches))
}

fn sequence(mut input: Stream, opening: Span) -> Parsed<Branch> {
    let whole = input.0;
    let mut branch = Branch::default();
    let mut mark = alt((kind(Kind::Directive), kind(Kind::Action)));
    loop {
        if let Ok((rest, (count, node))) = (opt(kind(Kind::Times)), difference).parse(input) {
            let count = count.map_or(Ok(1), |count| count.text.parse::<u8>());
            let is_plain = !matches!(node.term, Term::Bracket(..)) || node.span.range().len() < 40;
            let Some(count) = count
                .ok()
                .filter(|&count| count == 1 || (count <= 64 && is_plain && !has_times(input, rest)))
            else {
                break;
            };
            branch.nodes.extend(std::iter::repeat_n(node, count.into()));
            input = rest;
        } else if let Ok((rest, mark)) = mark.parse(input) {
            input = rest;
            let says = |directive, call| {
                mark.text == directive || (mark.kind == Kind::Action && mark.text.contains(call))
            };
            branch.errok |= says("errok", "yyerrok");
            branch.clearin |= says("clearin", "yyclearin");
            match (mark.kind, mark.text.as_str()) {
                (Kind::Directive, "empty") => {
                    branch.nodes.push(Node {
                        term: Term::Literal { text: String::new(), quoted: true },
                        span: mark.span,
                    });
                }
                (Kind::Directive, name @ ("prec" | "dprec" | "merge")) => {
                    let (rest, argument) =
                        opt(lexeme(|next| next.is_operand() || next.kind == Kind::Sign)).parse(input)?;
                    branch.prec = argument.filter(|_| name == "prec").map(Named::from).or(branch.prec);
                    input = rest;
                }
                _ => {}
            }
        } else {
            break;
        }
    }
    let written = whole[..whole.len() - input.0.len()].iter().filter(|lexeme| lexeme.kind != Kind::Action);
    branch.span = written.map(|lexeme| lexeme.span).reduce(Span::to).unwrap_or(opening);
    Ok((input, branch))
}

/// Counts inside counts would multiply without bound.
fn has_times(from: Stream, to: Stream) -> bool {
    from.0[1..from.0.len() - to.0.len()].iter().any(|lexeme| lexeme.kind == Kind::Times)
}

fn difference(input: Stream) -> Parsed<Node> {
    let (input, (first, mut operands)) =
        (repetition, many0(preceded(kind(Kind::Except), repetition))).parse(input)?;
    let Some(span) = operands.last().map(|last| first.span.to(last.span)) else { return Ok((input, first)) };
    operands.insert(0, first);
    Ok((input, Node { term: Term::Except(operands), span }))
}

fn repetition(input: Stream) -> Parsed<Node> {
    let postfix = lexeme(|sign| matches!(sign.kind, Kind::Postfix(_)));
    let (input, (mut node, signs)) = (alt((bracket, range, symbol)), many0(postfix)).parse(input)?;
    for sign in signs {
        let Kind::Postfix(bracket) = sign.kind else { continue };
        let span = node.span.to(sign.span);
        let branches = match node.term {
            Term::Bracket(Bracket::Group, inner) => inner,
            // `{ x }+` and `{ x }-` say how often the braces repeat.
            Term::Bracket(Bracket::Star, inner) if bracket != Bracket::Option => inner,
            _ => vec![Branch { span: node.span, nodes: vec![node], ..Branch::default() }],
        };
        node = Node { term: Term::Bracket(bracket, branches), span };
    }
    Ok((input, node))
}

fn bracket(input: Stream) -> Parsed<Node> {
    let Some((open @ Lexeme { kind: Kind::Open(bracket), .. }, inside)) = input.0.split_first() else {
        return Err(nom::Err::Error(()));
    };
    let (input, (branches, close)) =
        (|input| choice(input, open.span), kind(Kind::Close)).parse(Stream(inside))?;
    Ok((input, Node { term: Term::Bracket(*bracket, branches), span: open.span.to(close.span) }))
}

fn range(input: Stream) -> Parsed<Node> {
    let character =
        || lexeme(Lexeme::is_operand).map_opt(|end| Some((characters::only(&end.text)?, end.span)));
    let (input, (low, _, high)) = (character(), kind(Kind::Ellipsis), character()).parse(input)?;
    Ok((input, Node { term: Term::Range(low.0, high.0), span: low.1.to(high.1) }))
}

fn symbol(input: Stream) -> Parsed<Node> {
    let node = |lexeme: &Lexeme| {
        let text = || lexeme.text.clone();
        let term = match lexeme.kind {
            Kind::Name | Kind::Angled => Term::Name { text: text(), angled: lexeme.kind == Kind::Angled },
            Kind::Quoted | Kind::Sign => Term::Literal { text: text(), quoted: lexeme.kind == Kind::Quoted },
            Kind::Class => Term::Class(text()),
            Kind::Prose => Term::Prose(text()),
            Kind::Ellipsis => Term::Ellipsis,
            _ => return None,
        };
        Some(Node { term, span: lexeme.span })
    };
    lexeme(|_| true).map_opt(node).parse(input)
}

fn kind<'a>(kind: Kind) -> impl Parser<Stream<'a>, Output = &'a Lexeme, Error = ()> {
    lexeme(move |lexeme| lexeme.kind == kind)
}

fn lexeme<'a>(fits: impl Fn(&Lexeme) -> bool) -> impl Parser<Stream<'a>, Output = &'a Lexeme, Error = ()> {
    move |input: Stream<'a>| match input.0.split_first() {
        Some((first, rest)) if fits(first) => Ok((Stream(rest), first)),
        _ => Err(nom::Err::Error(())),
    }
}

/// Lexemes as input for nom.
#[derive(Clone, Copy)]
struct Stream<'a>(&'a [Lexeme]);

impl<'a> nom::Input for Stream<'a> {
    type Item = &'a Lexeme;
    type Iter = std::slice::Iter<'a, Lexeme>;
    type IterIndices = std::iter::Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.0.len()
    }

    fn take(&self, count: usize) -> Self {
        Self(&self.0[..count])
    }

    fn take_from(&self, count: usize) -> Self {
        Self(&self.0[count..])
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.0.iter().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.0.iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.0.iter().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, nom::Needed> {
        if count <= self.0.len() { Ok(count) } else { Err(nom::Needed::new(count - self.0.len())) }
    }
}
