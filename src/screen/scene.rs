//! What every pane draws from: one moment of the run, and the one fact that is lit in all of them.

use super::mode::Mode;
use crate::analysis::lr::{Item, StateId};
use crate::analysis::passes::Fact;
use crate::debugger::Session;
use crate::engine::{Action, Run, Why};
use crate::explain::practice::Exercise;
use crate::grammar::automaton::MoveId;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::text::{Line, SymbolFormatter, say};

#[derive(Clone, Copy, Default)]
pub struct Spotlight {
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
    pub spot: Spotlight,
    /// The productions behind the open explanation.
    pub explained: &'a [ProductionId],
    pub mode: &'a Mode,
    /// The flags that would let the input fit.
    pub advice: Option<&'a crate::advice::Advice>,
    pub shows_calls: bool,
    pub is_zoomed: bool,
    /// The LL(1) table is too wide to spell its productions out.
    pub numbers_cells: bool,
    /// What the student is to give, which nothing may show.
    pub exercise: Option<Exercise>,
}

impl Spotlight {
    pub fn of_step(run: &Run, now: usize) -> Self {
        let (action, terminal, language) =
            (run.action(now), run.lookahead(now).terminal, &run.parser.language);
        if now == run.len() || !run.parser.machine.is_top_down() {
            let production = if now < run.len() { action.production() } else { None };
            let nonterminal = production.map(|id| language.grammar[id].lhs);
            return Self {
                nonterminal,
                production,
                terminal: if now < run.len() { Some(terminal) } else { None },
                member: None,
            };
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
        let (nonterminal, production, terminal, member) = match fact {
            Fact::Nullable(own, reason) => (own, reason.production(), None, Target::Nullable(own)),
            Fact::First(own, terminal, reason) => {
                (own, reason.production(), None, Target::First(own, terminal))
            }
            Fact::Follow(own, terminal, reason) => {
                (own, reason.production(), None, Target::Follow(own, terminal))
            }
            Fact::Cell(own, terminal, choice) if choice.consumes => {
                (own, Some(choice.production), Some(terminal), Target::First(own, terminal))
            }
            Fact::Cell(own, terminal, choice) => {
                (own, Some(choice.production), Some(terminal), Target::Follow(own, terminal))
            }
            Fact::Settled => return Self::default(),
        };
        Self { nonterminal: Some(nonterminal), production, terminal, member: Some(member) }
    }
}

impl<'a> Scene<'a> {
    pub fn grammar(&self) -> &'a Grammar {
        self.formatter.grammar
    }

    /// Unless it is to be guessed.
    pub fn next_action(&self) -> Option<Action> {
        (self.now < self.run.len() && self.exercise.is_none()).then(|| self.run.action(self.now))
    }

    /// A helper stands a little to the right, under the rule that holds it.
    pub fn row_name(&self, row: NonterminalId) -> Line {
        say![if self.grammar().is_helper(row.into()) { " " } else { "" }, self.formatter.symbol(row)]
    }

    /// The state on top, under an LR engine.
    pub fn state(&self) -> Option<StateId> {
        (self.run.parser.machine.is_bottom_up() && self.mode.is_parsing())
            .then(|| self.run.top(self.now).state())
    }

    /// Whether the next step acts on this item of the top state.
    pub fn is_at_work(&self, item: Item) -> bool {
        let Some(action) = self.next_action() else { return false };
        match (action, item.ahead(self.grammar())) {
            (Action::Shift(_), Some((next, _))) => {
                next.terminal().is_some() && next.terminal() == self.spot.terminal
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
