//! Places at which `continue` stops.

use crate::analysis::lr::StateId;
use crate::engine::{Action, Run};
use crate::grammar::automaton::MoveId;
use crate::grammar::{NonterminalId, TerminalId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breakpoint {
    /// Any of its productions is about to be predicted or reduced.
    Rule(NonterminalId),
    /// The LL(1) table is about to be read here.
    Cell(NonterminalId, TerminalId),
    /// ACTION is about to be read here.
    ActionCell(StateId, TerminalId),
    /// This state is on top.
    State(StateId),
    /// An automaton is about to make this move.
    Move(MoveId),
    /// The token that starts at this offset has just become the lookahead. Injections do not change offsets.
    Token(usize),
}

impl Breakpoint {
    /// Whether it stops the run just before `step`.
    pub fn stops(self, run: &Run, step: usize) -> bool {
        let (action, is_lr) = (run.actions()[step], run.parser.machine.is_bottom_up());
        let lhs = || action.production().map(|production| run.grammar()[production].lhs);
        // The step before has usually just pushed the top, which saves searching for it.
        let state = || match step.checked_sub(1).map(|before| run.actions()[before]) {
            Some(Action::Shift(state) | Action::Reduce(_, state)) => state,
            _ => run.top(step).state(),
        };
        match self {
            Self::Rule(nonterminal) => lhs() == Some(nonterminal),
            Self::Cell(nonterminal, terminal) => {
                let is_on_top = lhs() == Some(nonterminal)
                    || (action.is_recovery() && run.top_symbol(step) == Some(nonterminal.into()));
                !is_lr && is_on_top && run.lookahead(step).terminal == terminal
            }
            Self::ActionCell(wanted, terminal) => {
                is_lr && state() == wanted && run.lookahead(step).terminal == terminal
            }
            Self::State(wanted) => is_lr && state() == wanted,
            Self::Move(id) => action == Action::Move(id),
            Self::Token(offset) => {
                run.tokens()[run.position(step)].start() == offset
                    && (step == 0 || run.position(step - 1) != run.position(step))
            }
        }
    }
}

/// A link holds each breakpoint as words. Symbols are given by name, so that they survive an edit of the grammar.
#[cfg(any(test, feature = "web"))]
impl Breakpoint {
    pub fn words(self, grammar: &crate::grammar::Grammar) -> Vec<String> {
        match self {
            Self::Rule(rule) => vec!["rule".into(), grammar.name(rule).into()],
            Self::Cell(row, column) => {
                vec!["cell".into(), grammar.name(row).into(), grammar.name(column).into()]
            }
            Self::ActionCell(row, column) => {
                vec!["action".into(), row.index().to_string(), grammar.name(column).into()]
            }
            Self::State(state) => vec!["state".into(), state.index().to_string()],
            Self::Move(id) => vec!["move".into(), id.index().to_string()],
            Self::Token(offset) => vec!["token".into(), offset.to_string()],
        }
    }

    pub fn of_words(words: &[String], grammar: &crate::grammar::Grammar) -> Option<Self> {
        let (rule, number) = (grammar.nonterminal_named(words.get(1)?), words[1].parse().ok());
        let terminal = words.get(2).and_then(|name| grammar.terminal_named(name));
        Some(match words[0].as_str() {
            "rule" => Self::Rule(rule?),
            "cell" => Self::Cell(rule?, terminal?),
            "action" => Self::ActionCell(StateId::new(number?), terminal?),
            "state" => Self::State(StateId::new(number?)),
            "move" => Self::Move(MoveId::new(number?)),
            "token" => Self::Token(number?),
            _ => return None,
        })
    }
}

#[test]
fn the_words_of_a_link_give_the_same_breakpoint_and_unknown_ones_give_none() {
    let language = crate::language::Language::from_text("S -> a T\nT -> b | ε");
    let read = |text: &str| {
        let words: Vec<String> = text.split(' ').map(Into::into).collect();
        Breakpoint::of_words(&words, &language.grammar).map(|found| found.words(&language.grammar).join(" "))
    };
    for text in ["rule T", "cell T $", "action 3 b", "state 2", "move 1", "token 4"] {
        assert_eq!(read(text).as_deref(), Some(text));
    }
    assert!(["", "rule U", "cell T", "state T", "line 1"].iter().all(|text| read(text).is_none()));
}
