//! Sentential forms: one at a moment of a run, and all of them as a derivation.

use crate::engine::outline::{Node, Outline, Shape};
use crate::engine::{Machine, Run, TokenFate};
use crate::grammar::{Grammar, Symbol};
use crate::text::{Equation, Line, Role, SymbolFormatter, say, width_of};

/// This many symbols are shown on each side of the action, which keeps a derivation linear.
const IN_VIEW: usize = 40;

/// The symbols left and right of where the parser stands, and whether there are more on each side.
pub struct Form {
    pub left: Vec<Symbol>,
    pub right: Vec<Symbol>,
    pub is_cut: [bool; 2],
}

impl Form {
    /// Top-down: the tokens matched, then the stack. Bottom-up: the stack, then the tokens to come.
    pub fn at(run: &Run, now: usize) -> Self {
        let (position, height, tokens) = (run.position(now), run.height(now), run.tokens());
        let entries = run.upper_stack(now, IN_VIEW.min(height - 1));
        let stack = entries.into_iter().filter_map(|entry| run.parser.symbol(entry));
        let is_stack_cut = height - 1 > IN_VIEW;
        if run.parser.machine.is_bottom_up() {
            let to_come = &tokens[position..tokens.len() - 1];
            let right = to_come.iter().take(IN_VIEW).map(|token| token.terminal.into()).collect();
            return Self { left: stack.collect(), right, is_cut: [is_stack_cut, to_come.len() > IN_VIEW] };
        }
        let matched = (position.saturating_sub(IN_VIEW)..=position).flat_map(|at| {
            let is_matched =
                at < position && (run.errors.is_empty() || run.fate(at, now) == TokenFate::Matched);
            let supplied =
                run.supplied_before(at, now).filter(move |&token| Some(token) != run.supplied(now));
            supplied.chain(is_matched.then(|| tokens[at])).map(|token| token.terminal.into())
        });
        Self {
            left: matched.collect(),
            right: stack.rev().collect(),
            is_cut: [position > IN_VIEW, is_stack_cut],
        }
    }

    /// The symbols' names, with `null` where more are left out.
    pub fn json<'a>(&self, grammar: &'a Grammar) -> Vec<Option<&'a str>> {
        let [before, after] = self.is_cut.map(|is_cut| is_cut.then_some(None));
        let names = self.left.iter().chain(&self.right).map(|&symbol| Some(grammar.name(symbol)));
        before.into_iter().chain(names).chain(after).collect()
    }

    /// With `marks_place`, a dot shows where the parser stands.
    pub fn line(&self, formatter: SymbolFormatter, marks_place: bool) -> Line {
        let [left, right] =
            [&self.left, &self.right].map(|side| (!side.is_empty()).then(|| formatter.symbols(side)));
        let [before, after] = self.is_cut.map(|is_cut| is_cut.then(|| Role::Dim.on("…")));
        let parts = [before, left, marks_place.then(|| Role::Accent.on("•")), right, after];
        let line = Line::join(parts.into_iter().flatten(), " ");
        if line.is_empty() { formatter.epsilon() } else { line }
    }
}

/// Which nonterminal each step of a derivation rewrites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Leftmost,
    Rightmost,
}

impl Order {
    pub const ALL: [Self; 2] = [Self::Leftmost, Self::Rightmost];

    pub fn name(self) -> &'static str {
        match self {
            Self::Leftmost => "leftmost",
            Self::Rightmost => "rightmost",
        }
    }

    /// The one that the parser's own steps make.
    pub fn of(machine: &Machine) -> Self {
        if machine.is_top_down() { Self::Leftmost } else { Self::Rightmost }
    }
}

pub fn forms(run: &Run, order: Order) -> Box<dyn Iterator<Item = Form> + '_> {
    let steps = (0..run.len()).filter(|&step| run.actions()[step].production().is_some());
    if order != Order::of(&run.parser.machine) {
        Box::new(forms_of_tree(run, order))
    } else if order == Order::Leftmost {
        Box::new(std::iter::once(0).chain(steps.map(|step| step + 1)).map(|now| Form::at(run, now)))
    } else {
        Box::new(std::iter::once(run.len()).chain(steps.rev()).map(|now| Form::at(run, now)))
    }
}

/// The derivation that is not the parser's own is read off the finished tree, without what recovery has dropped.
fn forms_of_tree(run: &Run, order: Order) -> impl Iterator<Item = Form> + use<> {
    let outline = Outline::of(run, Shape { shows_helpers: true, flattens_lists: false });
    let forest = outline.as_ref().map(|outline| outline.at(run, run.len()));
    // Each node's symbol, and its children if it is rewritten. The first is only the parent of the roots.
    let mut nodes: Vec<(Symbol, Option<Vec<usize>>)> = vec![(run.grammar().end().into(), Some(Vec::new()))];
    let mut ancestors = vec![Some(0)];
    for (forest, row) in forest.into_iter().flat_map(|forest| forest.rows().map(move |row| (forest, row))) {
        ancestors.truncate(forest.level(row) + 1);
        let node = match forest.node(row) {
            Node::Branch { nonterminal, .. } => Some((nonterminal.into(), Some(Vec::new()))),
            Node::Leaf(token) => Some((token.terminal.into(), None)),
            Node::Pending(symbol) => Some((symbol, None)),
            Node::Missing(_) | Node::Abandoned(_) | Node::Skipped(_) | Node::Discarded => None,
        };
        let (number, kept) = (nodes.len(), node.zip(ancestors[ancestors.len() - 1]));
        ancestors.push(kept.as_ref().and(Some(number)));
        if let Some((node, parent)) = kept {
            nodes[parent].1.get_or_insert_default().push(number);
            nodes.push(node);
        }
    }
    // The symbols that the derivation has passed, and those ahead of it with the nearest last.
    let (mut passed, mut ahead) = (Vec::new(), vec![0]);
    std::iter::from_fn(move || {
        let mut children = loop {
            let next = ahead.pop()?;
            match nodes[next].1.take() {
                Some(children) => break children,
                None => passed.push(next),
            }
        };
        if order == Order::Leftmost {
            children.reverse();
        }
        ahead.extend(children);
        let [left, right] = if order == Order::Leftmost { [&passed, &ahead] } else { [&ahead, &passed] };
        let near = |side: &[usize]| {
            side[side.len().saturating_sub(IN_VIEW)..].iter().map(|&node| nodes[node].0).collect::<Vec<_>>()
        };
        let is_cut = [left, right].map(|side| side.len() > IN_VIEW);
        Some(Form { left: near(left), right: near(right).into_iter().rev().collect(), is_cut })
    })
}

/// The first sentential form, and the rows of the others. The first row begins with that form.
pub fn equations<'a>(
    formatter: SymbolFormatter<'a>,
    run: &'a Run,
    order: Order,
) -> (Line, impl Iterator<Item = Equation>) {
    let mut lines = forms(run, order).map(move |form| form.line(formatter, false));
    let first = lines.next().unwrap_or_default();
    let mut left = first.clone();
    (
        first,
        lines.map(move |right| Equation {
            left: std::mem::take(&mut left),
            operator: formatter.glyphs.derives,
            right,
        }),
    )
}

pub fn lines<'a>(formatter: SymbolFormatter<'a>, run: &'a Run, order: Order) -> impl Iterator<Item = Line> {
    let derives = formatter.glyphs.derives;
    forms(run, order).enumerate().map(move |(index, form)| {
        let arrow = if index == 0 { " ".repeat(width_of(derives)) } else { derives.to_owned() };
        say![Role::Dim.on(arrow), " ", form.line(formatter, false)]
    })
}
