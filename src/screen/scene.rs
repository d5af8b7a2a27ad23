//! What every pane draws from: one step of the run, and the symbols that are highlighted in all panes.

use super::construction::Mode;
use crate::analysis::lr::{Item, StateId};
use crate::analysis::passes::Fact;
use crate::debugger::{Breakpoint, Session};
use crate::engine::{Action, Run, Why};
use crate::explain::practice::Exercise;
use crate::grammar::automaton::MoveId;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::text::{Line, SymbolFormatter, say};

#[derive(Clone, Copy, Default)]
pub struct Highlight {
    pub nonterminal: Option<NonterminalId>,
    pub production: Option<ProductionId>,
    pub terminal: Option<TerminalId>,
    /// The member of a set that decides the step.
    pub member: Option<Target>,
}

pub struct Scene<'a> {
    pub session: &'a Session,
    pub run: &'a Run,
    pub now: usize,
    pub formatter: SymbolFormatter<'a>,
    pub highlight: Highlight,
    /// The productions that the open explanation refers to.
    pub explained: &'a [ProductionId],
    pub mode: &'a Mode,
    /// The flags that would let the input fit.
    pub advice: Option<&'a crate::advice::Advice>,
    pub shows_calls: bool,
    pub is_zoomed: bool,
    pub is_table_focused: bool,
    /// The LL(1) table is too wide for productions, so its cells hold their numbers.
    pub has_numbered_cells: bool,
    /// The current practice exercise, whose answer must stay hidden.
    pub exercise: Option<Exercise>,
}

impl Highlight {
    pub fn of_step(run: &Run, now: usize) -> Self {
        let (action, terminal, language) =
            (run.action(now), run.lookahead(now).terminal, &run.parser.language);
        if now == run.len() || !run.parser.machine.is_top_down() {
            let production = if now < run.len() { action.production() } else { None };
            let nonterminal = production.map(|id| language.grammar[id].lhs);
            let terminal = (now < run.len()).then_some(terminal);
            return Self { nonterminal, production, terminal, member: None };
        }
        let nonterminal = run.top(now).symbol().nonterminal();
        let member = nonterminal.and_then(|top| match action {
            Action::Predict(production) if language.table.first(production).contains(terminal) => {
                Some(Target::First(top, terminal))
            }
            Action::Predict(_) | Action::Pop(Why::InFollow | Why::Anchor | Why::InputEnded) => {
                Some(Target::Follow(top, terminal))
            }
            _ => None,
        });
        Self { nonterminal, production: action.production(), terminal: Some(terminal), member }
    }

    pub fn of_fact(fact: Fact) -> Self {
        let (rule, production, member) = match fact {
            Fact::Nullable(rule, reason) => (rule, reason.production(), Target::Nullable(rule)),
            Fact::First(rule, terminal, reason) => (rule, reason.production(), Target::First(rule, terminal)),
            Fact::Follow(rule, terminal, reason) => {
                (rule, reason.production(), Target::Follow(rule, terminal))
            }
            Fact::Cell(rule, terminal, choice) => {
                let set = if choice.consumes { Target::First } else { Target::Follow };
                (rule, Some(choice.production), set(rule, terminal))
            }
            Fact::Complete => return Self::default(),
        };
        let terminal = if let Fact::Cell(_, column, _) = fact { Some(column) } else { None };
        Self { nonterminal: Some(rule), production, terminal, member: Some(member) }
    }
}

impl<'a> Scene<'a> {
    pub fn grammar(&self) -> &'a Grammar {
        self.formatter.grammar
    }

    /// Returns `None` at the end, and during practice.
    pub fn next_action(&self) -> Option<Action> {
        (self.now < self.run.len() && self.exercise.is_none()).then(|| self.run.action(self.now))
    }

    /// Whether the answer to an exercise is hidden. Later answers would give the current one away, and may be asked next.
    pub fn hides(&self, exercise: Exercise) -> bool {
        self.exercise.is_some_and(|current| current <= exercise)
    }

    /// A helper is indented under the rule that contains it.
    pub fn row_name(&self, row: NonterminalId) -> Line {
        say![if self.grammar().is_helper(row.into()) { " " } else { "" }, self.formatter.symbol(row)]
    }

    /// The state on top, under an LR engine.
    pub fn state(&self) -> Option<StateId> {
        (self.run.parser.machine.is_bottom_up() && self.mode.is_parsing())
            .then(|| self.run.top(self.now).state())
    }

    /// Whether the next step acts on this item of the top state.
    pub fn is_current(&self, item: Item) -> bool {
        let Some(action) = self.next_action() else { return false };
        match (action, item.ahead(self.grammar())) {
            (Action::Shift(_), Some((next, _))) => {
                next.terminal().is_some() && next.terminal() == self.highlight.terminal
            }
            (Action::Reduce(production, _), None) => item.production == Some(production),
            (Action::Accept, None) => item.production.is_none(),
            _ => false,
        }
    }
}

/// What `w`, `b`, Enter or an injection acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Rule(NonterminalId),
    First(NonterminalId, TerminalId),
    Nullable(NonterminalId),
    Follow(NonterminalId, TerminalId),
    Cell(NonterminalId, TerminalId),
    LrCell(StateId, Symbol),
    /// By its index from the bottom.
    StackEntry(usize),
    /// By its position in the input.
    Token(usize),
    Step(usize),
    Move(MoveId),
}

impl Target {
    /// The breakpoint on a table cell.
    pub fn cell_breakpoint(self) -> Option<Breakpoint> {
        match self {
            Self::Cell(row, column) => Some(Breakpoint::Cell(row, column)),
            Self::LrCell(state, column) => Some(Breakpoint::ActionCell(state, column.terminal()?)),
            Self::Move(id) => Some(Breakpoint::Move(id)),
            _ => None,
        }
    }
}
