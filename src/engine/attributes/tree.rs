//! The tree of a run as the author's rules make it, and the path that a node's children take through their rule.

use crate::engine::Run;
use crate::engine::outline::{self, Outline, Shape};
use crate::grammar::semantics::{Instruction, Program};
use crate::grammar::{Grammar, Item, Symbol};
use crate::scanner::Token;

pub struct Node {
    pub symbol: Symbol,
    /// The step that made it, and the step that completed it.
    pub step: usize,
    pub last_step: usize,
    /// A token has none, and nor has a symbol that recovery took as missing.
    pub children: Option<Vec<usize>>,
    pub token: Option<Token>,
    /// Where its tokens start and end in the input.
    pub extent: Option<(Token, Token)>,
}

/// The nodes in preorder, and those that are roots. There are several if recovery has left the tree in parts.
pub fn of(run: &Run) -> (Vec<Node>, Vec<usize>) {
    let (grammar, mut nodes, mut roots) = (run.grammar(), Vec::<Node>::new(), Vec::new());
    let Some(outline) = Outline::of(run, Shape { shows_helpers: true, flattens_lists: false }) else {
        return (nodes, roots);
    };
    let (forest, last_step) = (outline.at(run, run.len()), run.len() - 1);
    // For each level: the node that takes the children. An LR parser never reduces by the author's S' → S.
    let mut parents = vec![None];
    if grammar.goal.is_some() && run.parser.machine.is_bottom_up() && run.outcome.stop.is_none() {
        nodes.push(Node {
            symbol: grammar.start.into(),
            step: last_step,
            last_step,
            children: Some(Vec::new()),
            token: None,
            extent: None,
        });
        (parents, roots) = (vec![Some(0)], vec![0]);
    }
    for row in forest.rows() {
        parents.truncate(forest.level(row) + 1);
        let (parent, step) = (parents[parents.len() - 1], forest.step(row).unwrap_or(last_step));
        parent.into_iter().for_each(|parent| nodes[parent].last_step = step.max(nodes[parent].last_step));
        let (symbol, children, token) = match forest.node(row) {
            outline::Node::Branch { nonterminal, .. } => (Some(nonterminal.into()), Some(Vec::new()), None),
            outline::Node::Leaf(token) => (Some(token.terminal.into()), None, Some(token)),
            outline::Node::Pending(symbol) | outline::Node::Missing(symbol) => (Some(symbol), None, None),
            outline::Node::Abandoned(_) | outline::Node::Skipped(_) | outline::Node::Discarded => {
                (None, None, None)
            }
        };
        let Some(symbol) = symbol.filter(|&symbol| !grammar.is_hidden(symbol)) else {
            parents.push(parent);
            continue;
        };
        let index = nodes.len();
        parent.and_then(|parent| nodes[parent].children.as_mut()).unwrap_or(&mut roots).push(index);
        nodes.push(Node { symbol, step, last_step: step, children, token, extent: token.zip(token) });
        parents.push(Some(index));
    }
    for index in (0..nodes.len()).rev() {
        let Some(children) = &nodes[index].children else { continue };
        let last_step =
            children.iter().map(|&child| nodes[child].last_step).fold(nodes[index].last_step, usize::max);
        let extent = children
            .iter()
            .filter_map(|&child| nodes[child].extent)
            .reduce(|(first, _), (_, last)| (first, last));
        (nodes[index].last_step, nodes[index].extent) = (last_step, extent);
    }
    (nodes, roots)
}

/// The instructions on the first path through `program` that reads `children`. It runs all paths side by side, so the time is
/// linear. `None` if recovery has left children that fit no alternative.
pub fn path(
    grammar: &Grammar,
    program: &Program,
    children: impl Iterator<Item = Symbol>,
) -> Option<Vec<usize>> {
    let instructions = &program.instructions;
    // Each instruction that a path has passed, with the index of the one before it. A thread is one such index.
    let mut passed: Vec<(usize, Option<usize>)> = Vec::new();
    let (mut threads, mut visited_at) = (vec![(0, None)], vec![usize::MAX; instructions.len()]);
    for (position, child) in children.map(Some).chain([None]).enumerate() {
        let child = child.map(|symbol| match symbol {
            Symbol::Terminal(terminal) => Item::Terminal(terminal),
            Symbol::Nonterminal(nonterminal) => Item::Rule(grammar[nonterminal].rule),
        });
        let mut pending: Vec<(usize, Option<usize>)> = threads.drain(..).rev().collect();
        while let Some((at, before)) = pending.pop() {
            if std::mem::replace(&mut visited_at[at], position) == position {
                continue;
            }
            let mut pass = || {
                passed.push((at, before));
                (at + 1, Some(passed.len() - 1))
            };
            match &instructions[at] {
                Instruction::Child(item, _) => threads.extend((Some(item) == child.as_ref()).then(pass)),
                Instruction::Clear(_) | Instruction::Run { .. } => pending.push(pass()),
                Instruction::Fork(other) => pending.extend([(*other, before), (at + 1, before)]),
                Instruction::Jump(target) => pending.push((*target, before)),
                Instruction::End if child.is_some() => {}
                Instruction::End => {
                    let mut path: Vec<usize> = std::iter::successors(before, |&index| passed[index].1)
                        .map(|index| passed[index].0)
                        .collect();
                    path.reverse();
                    return Some(path);
                }
            }
        }
    }
    None
}
