//! A pushdown or finite automaton: its moves, its table and diagram, and the configurations of a run.

use super::diagram::{Diagram, Edge, Vertex};
use super::{json, schema};
use crate::engine::{Parser, Run};
use crate::grammar::TerminalId;
use crate::grammar::automaton::{Acceptance, Automaton, ControlId, Move, MoveId, Side, StackSymbolId};
use crate::sort::Sort;
use crate::text::{Line, Role, SymbolFormatter, Table, say};

/// A stack is shown and exported down to this depth.
const DEEPEST_SHOWN: usize = 100;

#[derive(Clone, Copy)]
pub struct Transitions<'a> {
    pub formatter: SymbolFormatter<'a>,
    pub automaton: &'a Automaton,
}

/// A row of the table is a state and what is popped, and a column is what is read.
pub type RowKey = (ControlId, Vec<StackSymbolId>);

/// A move of a parser that is an automaton.
pub fn move_text(formatter: SymbolFormatter, parser: &Parser, id: MoveId) -> Line {
    Transitions::of(formatter, parser).map(|view| view.transition(id)).into()
}

impl<'a> Transitions<'a> {
    pub fn of(formatter: SymbolFormatter<'a>, parser: &'a Parser) -> Option<Self> {
        Some(Self { formatter, automaton: parser.automaton()? })
    }

    pub fn state(self, state: ControlId) -> Line {
        Role::Strong.on(&self.automaton[state].name)
    }

    /// With `→` for the start and `*` for a final state.
    pub fn marked(self, state: ControlId) -> Line {
        let start = (state == self.automaton.start).then(|| Role::Dim.on(self.formatter.glyphs.arrow));
        say![start, self.automaton[state].is_final.then(|| Role::Good.on("*")), self.state(state)]
    }

    /// Symbols of one character stand together, as books write them.
    fn string(self, names: impl Iterator<Item = Line>) -> Line {
        let names: Vec<Line> = names.collect();
        let is_short =
            |name: &Line| name.to_string().chars().filter(|c| !('₀'..='₉').contains(c)).count() == 1;
        let separator = if names.iter().all(is_short) { "" } else { " " };
        if names.is_empty() { self.formatter.epsilon() } else { Line::join(names, separator) }
    }

    pub fn reads(self, terminals: &[TerminalId]) -> Line {
        self.string(terminals.iter().map(|&terminal| self.formatter.symbol(terminal)))
    }

    pub fn stack_symbol(self, symbol: StackSymbolId) -> Line {
        let name = self.automaton.stack_name(symbol);
        Role::Nonterminal.on(if name.contains(' ') { format!("<{name}>") } else { name.to_owned() })
    }

    fn stack_names(self, symbols: &[StackSymbolId]) -> Vec<&'a str> {
        symbols.iter().map(|&symbol| self.automaton.stack_name(symbol)).collect()
    }

    /// With the top where the author has it.
    pub fn stack(self, top_first: &[StackSymbolId]) -> Line {
        let symbols = top_first.iter().map(|&symbol| self.stack_symbol(symbol));
        if self.automaton.top == Side::Left { self.string(symbols) } else { self.string(symbols.rev()) }
    }

    /// `δ(p, a, Z)`
    pub fn condition(self, id: MoveId) -> Line {
        let Move { from, reads, pops, .. } = &self.automaton[id];
        let pops = self.automaton.has_stack.then(|| say![", ", self.stack(pops)]);
        let delta = Role::Dim.on(if self.formatter.glyphs.is_ascii { "d(" } else { "δ(" });
        say![delta, self.state(*from), ", ", self.reads(reads), pops, Role::Dim.on(")")]
    }

    /// `(q, AZ)`
    pub fn result(self, id: MoveId) -> Line {
        let Move { to, pushes, .. } = &self.automaton[id];
        if !self.automaton.has_stack {
            return self.state(*to);
        }
        say![Role::Dim.on("("), self.state(*to), ", ", self.stack(pushes), Role::Dim.on(")")]
    }

    pub fn transition(self, id: MoveId) -> Line {
        say![self.condition(id), Role::Dim.on(" = "), self.result(id)]
    }

    pub fn rows(self) -> Vec<RowKey> {
        let of_state = |state| {
            let mut pops: Vec<_> =
                self.automaton.moves_from(state).iter().map(|&id| self.automaton[id].pops.clone()).collect();
            pops.order();
            pops.dedup();
            pops.extend(pops.is_empty().then(Vec::new));
            pops.into_iter().map(move |pops| (state, pops))
        };
        self.automaton.state_ids().flat_map(of_state).collect()
    }

    /// ε comes last.
    pub fn columns(self) -> Vec<Vec<TerminalId>> {
        let singles = self.formatter.grammar.input_terminals().map(|terminal| vec![terminal]);
        let mut columns: Vec<_> =
            singles.chain(self.automaton.moves.iter().map(|transition| transition.reads.clone())).collect();
        columns.order_by_key(|reads| (reads.is_empty(), reads.clone()));
        columns.dedup();
        columns
    }

    pub fn results(self, moves: &[MoveId]) -> Line {
        Line::join(moves.iter().map(|&id| self.result(id)), " ")
    }

    /// What a row pops, if the automaton has a stack and the state has moves.
    pub fn top_of(self, (state, pops): &RowKey) -> Option<Line> {
        self.automaton.has_stack.then(|| {
            if self.automaton.moves_from(*state).is_empty() { Line::default() } else { self.stack(pops) }
        })
    }

    pub fn table(self) -> Table {
        let (columns, top) = (self.columns(), self.automaton.has_stack.then(|| "top".into()));
        let mut table =
            Table::grid("state", top.into_iter().chain(columns.iter().map(|reads| self.reads(reads))));
        for row in self.rows() {
            let cells = columns.iter().map(|reads| self.results(&self.automaton.cell(row.0, &row.1, reads)));
            table.add_row(self.marked(row.0), self.top_of(&row).into_iter().chain(cells));
        }
        table
    }

    pub fn diagram(self) -> Diagram {
        let vertex = |state| Vertex {
            label: self.state(state),
            is_start: state == self.automaton.start,
            is_final: self.automaton[state].is_final,
        };
        let edges = self.automaton.moves.iter().map(|Move { from, reads, pops, to, pushes, .. }| {
            let stack =
                self.automaton.has_stack.then(|| say![", ", self.stack(pops), " / ", self.stack(pushes)]);
            Edge { from: from.index(), to: to.index(), label: say![self.reads(reads), stack] }
        });
        Diagram { vertices: self.automaton.state_ids().map(vertex).collect(), edges: edges.collect() }
    }

    /// The upper part of the stack, bottom first.
    fn entries(self, run: &Run, now: usize) -> Vec<StackSymbolId> {
        run.upper_stack(now, DEEPEST_SHOWN).into_iter().filter_map(|entry| entry.stack_symbol()).collect()
    }

    /// The state, the stack from its bottom if there is one, and the remaining input.
    pub fn configuration(self, run: &Run, now: usize, width: usize) -> Vec<Line> {
        let stack = self.automaton.has_stack.then(|| {
            let more = (run.height(now) > DEEPEST_SHOWN + 1).then_some("…");
            let symbols = self.entries(run, now).into_iter().map(|symbol| self.stack_symbol(symbol));
            say![more, self.string(symbols)].cut_front(width)
        });
        let ahead = &run.tokens()[run.position(now)..run.tokens().len() - 1];
        let texts: Vec<Line> =
            ahead.iter().take(width + 1).map(|&token| self.formatter.token(&run.input, token)).collect();
        let separator = if texts.iter().all(|text| text.width() == 1) { "" } else { " " };
        let remaining =
            if ahead.is_empty() { self.formatter.epsilon() } else { Line::join(texts, separator).cut(width) };
        [self.state(run.control(self.automaton, now))].into_iter().chain(stack).chain([remaining]).collect()
    }

    /// The moves that the step at `now` could have made instead.
    pub fn not_taken(self, run: &Run, now: usize) -> Vec<MoveId> {
        let mut moves = run.possible_moves(self.automaton, now);
        moves.retain(|&id| run.action(now).transition().is_some_and(|taken| taken != id));
        moves
    }

    pub fn move_json(self, id: MoveId) -> schema::Move<'a> {
        let (transition, grammar) = (&self.automaton[id], self.formatter.grammar);
        schema::Move {
            from: &self.automaton[transition.from].name,
            read: json::names(grammar, transition.reads.iter().copied()),
            pop: self.stack_names(&transition.pops),
            to: &self.automaton[transition.to].name,
            push: self.stack_names(&transition.pushes),
        }
    }

    pub fn json(self) -> schema::Automaton<'a> {
        let automaton = self.automaton;
        let finals = automaton.states.iter().filter(|state| state.is_final);
        schema::Automaton {
            states: automaton.states.iter().map(|state| state.name.as_str()).collect(),
            start: &automaton[automaton.start].name,
            finals: finals.map(|state| state.name.as_str()).collect(),
            bottom: automaton.bottom.map(|symbol| automaton.stack_name(symbol)),
            accept: if automaton.acceptance == Acceptance::FinalState { "final" } else { "empty" },
            moves: automaton.move_ids().map(|id| self.move_json(id)).collect(),
        }
    }

    pub fn step_json(self, run: &'a Run, now: usize) -> schema::Configuration<'a> {
        schema::Configuration {
            step: now + 1,
            action: run.action(now).name(),
            state: &self.automaton[run.control(self.automaton, now)].name,
            stack: self.stack_names(&self.entries(run, now)),
            lookahead: json::token_name(self.formatter.grammar, &run.input, run.lookahead(now)),
            taken: run.action(now).transition().map(|id| self.move_json(id)),
            not_taken: self.not_taken(run, now).into_iter().map(|id| self.move_json(id)).collect(),
        }
    }
}
