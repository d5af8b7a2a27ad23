//! A run as the calls that a recursive-descent parser would make.

use super::{json, schema};
use crate::engine::Run;
use crate::engine::outline::{Forest, Node};
use crate::grammar::NonterminalId;
use crate::text::{Line, Role, SymbolFormatter, say};

/// One line of a call trace.
pub enum Call {
    Enter(NonterminalId),
    Exit(NonterminalId),
    Other(Node),
}

/// The calls of a finished run, each with its depth. The forest must not have its lists flattened.
pub fn calls(forest: Forest<'_>) -> impl Iterator<Item = (usize, Call)> + '_ {
    let (mut rows, mut open) = (forest.rows().peekable(), Vec::new());
    std::iter::from_fn(move || {
        if open.len() > rows.peek().map_or(0, |&row| forest.level(row)) {
            return open.pop().map(|nonterminal| (open.len(), Call::Exit(nonterminal)));
        }
        let (depth, node) = (open.len(), forest.node(rows.next()?));
        let Node::Branch { nonterminal, .. } = node else { return Some((depth, Call::Other(node))) };
        open.push(nonterminal);
        Some((depth, Call::Enter(nonterminal)))
    })
    .filter(|(_, call)| !matches!(call, Call::Other(Node::Pending(_))))
}

pub fn call_line(formatter: SymbolFormatter, run: &Run, depth: usize, call: &Call) -> Line {
    let indent =
        if depth <= 40 { "  ".repeat(depth).into() } else { Role::Dim.on(format!("[depth {depth}] ")) };
    let event = match *call {
        Call::Enter(nonterminal) => say![Role::Strong.on("Enter "), formatter.symbol(nonterminal)],
        Call::Exit(nonterminal) => say![Role::Dim.on("Exit "), formatter.symbol(nonterminal)],
        Call::Other(Node::Leaf(token)) => say!["match ", formatter.token(&run.input, token)],
        Call::Other(Node::Skipped(token)) => {
            say![Role::Warning.on("skip "), formatter.token(&run.input, token)]
        }
        Call::Other(Node::Missing(symbol) | Node::Abandoned(symbol)) => {
            say![Role::Error.on("missing "), formatter.symbol(symbol)]
        }
        Call::Other(_) => Line::default(),
    };
    say![indent, event]
}

pub fn call_json<'a>(run: &'a Run, depth: usize, call: &Call) -> schema::Call<'a> {
    let grammar = run.grammar();
    let (event, symbol) = match *call {
        Call::Enter(nonterminal) => ("enter", grammar.name(nonterminal)),
        Call::Exit(nonterminal) => ("exit", grammar.name(nonterminal)),
        Call::Other(Node::Leaf(token)) => ("match", grammar.name(token.terminal)),
        Call::Other(Node::Skipped(token)) => ("skip", json::token_name(grammar, &run.input, token)),
        Call::Other(Node::Missing(symbol) | Node::Abandoned(symbol)) => ("missing", grammar.name(symbol)),
        Call::Other(_) => ("", ""),
    };
    schema::Call { event, symbol, depth }
}
