//! The one parser of right sides. A front end decides what each punctuation mark means, and hands over plain EBNF:
//!
//! ```text
//! choice     = sequence { BAR sequence } .
//! sequence   = { [ TIMES ] difference | MARK } .
//! difference = repetition { EXCEPT repetition } .
//! repetition = ( OPEN choice CLOSE | SYMBOL ) { POSTFIX } [ SEPARATOR ] .
//! ```

use std::iter::Peekable;
use std::vec::IntoIter;

use super::directives::Named;
use super::written::{Branch, Node, Term, any_node};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Bracket;
use crate::limits;
use crate::source::Span;

pub struct Atom {
    pub kind: AtomKind,
    pub span: Span,
}

pub enum AtomKind {
    Symbol(Term),
    Open(Bracket),
    Close,
    Postfix(Bracket),
    Bar,
    Except,
    /// ISO's `3 * x`.
    Times(usize),
    /// `x{2}`, `x{2,4}` or `x{2,}`: at least and at most so many times.
    Count(usize, Option<usize>),
    /// The `,` of `x+,`, which is a list of x with commas between them.
    Separator(Term),
    Mark(Mark),
}

/// What yacc lets an alternative say beside its symbols.
pub enum Mark {
    Errok,
    Clearin,
    Prec(Box<Named>),
}

type Atoms = Peekable<IntoIter<Atom>>;

/// Brackets must be matched. `operator` is where an empty first alternative is shown.
pub fn parse(atoms: Vec<Atom>, operator: Span) -> Vec<Branch> {
    if let Some(problem) = too_deep(&atoms) {
        return vec![Branch::of(mistake(problem))];
    }
    choice(&mut atoms.into_iter().peekable(), operator)
}

pub fn mistake(problem: Diagnostic) -> Node {
    Node { span: problem.span().unwrap_or_default(), term: Term::Mistake(Box::new(problem)) }
}

fn too_deep(atoms: &[Atom]) -> Option<Diagnostic> {
    let (mut depth, mut postfixes) = (0, 0);
    for atom in atoms {
        match atom.kind {
            AtomKind::Open(_) => depth += 1,
            AtomKind::Close => depth -= 1,
            _ => {}
        }
        postfixes = if matches!(atom.kind, AtomKind::Postfix(_)) { postfixes + 1 } else { 0 };
        let message = if depth > limits::BRACKET_DEPTH {
            format!("brackets nest deeper than the limit of {} here", limits::BRACKET_DEPTH)
        } else if postfixes > 2 {
            "too many of `*`, `+` and `?` in a row".to_owned()
        } else {
            continue;
        };
        return Some(
            Diagnostic::error(Code::Limit, message)
                .at(atom.span)
                .help("give the inner part a rule of its own"),
        );
    }
    None
}

fn choice(atoms: &mut Atoms, opening: Span) -> Vec<Branch> {
    let mut branches = vec![sequence(atoms, opening)];
    while let Some(bar) = atoms.next_if(|atom| matches!(atom.kind, AtomKind::Bar)) {
        branches.push(sequence(atoms, bar.span));
    }
    branches
}

fn sequence(atoms: &mut Atoms, opening: Span) -> Branch {
    let mut branch = Branch::default();
    let mut extent: Option<Span> = None;
    while let Some(first) = next_in_sequence(atoms) {
        let mut span = first.span;
        match first.kind {
            AtomKind::Mark(Mark::Errok) => branch.errok = true,
            AtomKind::Mark(Mark::Clearin) => branch.clearin = true,
            AtomKind::Mark(Mark::Prec(name)) => branch.prec = Some(name),
            AtomKind::Times(count) => branch.nodes.extend(copies(count, span, atoms)),
            _ => branch.nodes.push(difference(first, atoms)),
        }
        span = branch.nodes.last().map_or(span, |last| last.span.to(span));
        extent = Some(extent.map_or(span, |extent| extent.to(span)));
    }
    branch.span = extent.unwrap_or(opening);
    branch
}

fn next_in_sequence(atoms: &mut Atoms) -> Option<Atom> {
    atoms.next_if(|atom| !matches!(atom.kind, AtomKind::Bar | AtomKind::Close))
}

fn copies(count: usize, span: Span, atoms: &mut Atoms) -> Vec<Node> {
    let Some(first) = next_in_sequence(atoms) else { return vec![stray(span)] };
    repeated(difference(first, atoms), count, span)
}

fn repeated(node: Node, count: usize, span: Span) -> Vec<Node> {
    let item = [Branch::of(node)];
    let size = std::cell::Cell::new(0_usize);
    // Counts inside counts would multiply without bound.
    let is_too_large = any_node(&item, |_| {
        size.set(size.get().saturating_add(count));
        size.get() > limits::COUNTED_SYMBOLS
    });
    if is_too_large {
        let message = format!("this count makes more than the limit of {} symbols", limits::COUNTED_SYMBOLS);
        return vec![mistake(
            Diagnostic::error(Code::Limit, message).at(span).help("write `{ x }` for any number of x"),
        )];
    }
    vec![item[0].nodes[0].clone(); count]
}

fn difference(first: Atom, atoms: &mut Atoms) -> Node {
    let node = repetition(first, atoms);
    let mut others = Vec::new();
    while let Some(punct) = atoms.next_if(|atom| matches!(atom.kind, AtomKind::Except)) {
        others
            .push(next_in_sequence(atoms).map_or_else(|| stray(punct.span), |next| repetition(next, atoms)));
    }
    let Some(span) = others.last().map(|last| node.span.to(last.span)) else { return node };
    others.insert(0, node);
    Node { term: Term::Except(others), span }
}

fn repetition(first: Atom, atoms: &mut Atoms) -> Node {
    let mut is_braces = matches!(first.kind, AtomKind::Open(Bracket::Star));
    let mut node = match first.kind {
        AtomKind::Symbol(term) | AtomKind::Separator(term) => Node { term, span: first.span },
        AtomKind::Open(bracket) => {
            let branches = choice(atoms, first.span);
            let close = atoms.next().map_or(first.span, |close| close.span);
            Node { term: Term::Bracket(bracket, branches), span: first.span.to(close) }
        }
        _ => stray(first.span),
    };
    if let Some(&Atom { kind: AtomKind::Count(least, most), span }) = atoms.peek() {
        atoms.next();
        let span = node.span.to(span);
        let mut nodes = repeated(node, most.unwrap_or(least.saturating_add(1)), span);
        let bracket = if most.is_some() { Bracket::Option } else { Bracket::Star };
        // `x{1,3}` is `x [ x [ x ] ]`, and `x{1,}` is `x { x }`.
        for at in (least..nodes.len()).rev() {
            let inner = Branch { nodes: nodes.split_off(at), span, ..Branch::default() };
            nodes.push(Node { term: Term::Bracket(bracket, vec![inner]), span });
        }
        let term = Term::Bracket(Bracket::Group, vec![Branch { nodes, span, ..Branch::default() }]);
        (node, is_braces) = (Node { term, span }, false);
    }
    while let Some(&Atom { kind: AtomKind::Postfix(bracket), span }) = atoms.peek() {
        atoms.next();
        let span = node.span.to(span);
        let term = match node.term {
            Term::Bracket(Bracket::Group, inner) => Term::Bracket(bracket, inner),
            // `{ x }+` says how often the braces repeat.
            Term::Bracket(Bracket::Star, inner) if is_braces && bracket != Bracket::Option => {
                Term::Bracket(bracket, inner)
            }
            // `x*+` and `[ x ]*` are both any number of x.
            Term::Bracket(Bracket::Star | Bracket::Option, inner) if bracket != Bracket::Option => {
                Term::Bracket(Bracket::Star, inner)
            }
            _ => Term::Bracket(bracket, vec![Branch::of(node)]),
        };
        (node, is_braces) = (Node { term, span }, false);
    }
    let is_separator = |atom: &Atom| matches!(atom.kind, AtomKind::Separator(_));
    if let Term::Bracket(bracket @ (Bracket::Star | Bracket::Plus), item) = &mut node.term
        && let Some(Atom { kind: AtomKind::Separator(term), span }) = atoms.next_if(is_separator)
    {
        return separated_list(*bracket, std::mem::take(item), Node { term, span }, node.span.to(span));
    }
    node
}

/// `x+,` is `( x { "," x } )`, and `x*,` is `[ x { "," x } ]`.
fn separated_list(repetition: Bracket, mut item: Vec<Branch>, separator: Node, span: Span) -> Node {
    let bracket = |bracket, nodes| Node {
        term: Term::Bracket(bracket, vec![Branch { nodes, span, ..Branch::default() }]),
        span,
    };
    let item = match &mut item[..] {
        [only] if only.nodes.len() == 1 => only.nodes.remove(0),
        _ => Node { term: Term::Bracket(Bracket::Group, item), span },
    };
    let mut nodes = repeated(item, 2, span);
    let further = std::iter::once(separator).chain(nodes.split_off(1)).collect();
    nodes.push(bracket(Bracket::Star, further));
    bracket(if repetition == Bracket::Star { Bracket::Option } else { Bracket::Group }, nodes)
}

fn stray(span: Span) -> Node {
    let problem = Diagnostic::error(Code::Notation, "this symbol is not allowed here");
    mistake(problem.at(span).help("if it is a terminal, put it in quotes"))
}
