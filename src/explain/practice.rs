//! Exercises, and why an answer to one is wrong. The reasons are those of `why`.

use super::why::{self, Explanation};
use super::{automaton, errors};
use crate::analysis::lr::{LrAction, LrTable};
use crate::engine::{Action, Machine, Run};
use crate::grammar::automaton::MoveId;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::sort::Sort;
use crate::text::{Line, SymbolFormatter, say};
use crate::views::automaton::{Transitions, move_text};
use crate::views::lookahead::director_set;
use crate::views::lr;

/// They are in the order in which they are asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exercise {
    First(NonterminalId),
    Follow(NonterminalId),
    /// The cells that hold this production. A row of the table is asked one production at a time.
    Cells(ProductionId),
    /// The parser's next action.
    Action,
}

/// An action as a student would name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guess {
    Predict(ProductionId),
    Match,
    Shift,
    Reduce(ProductionId),
    Move(MoveId),
    Accept,
    Error,
    Skip,
    Pop,
}

impl Guess {
    /// `None` for what cannot be worked out by hand, such as the edit that a search has found.
    pub fn of(action: Action) -> Option<Self> {
        Some(match action {
            Action::Predict(production) => Self::Predict(production),
            Action::Match => Self::Match,
            Action::Shift(_) => Self::Shift,
            Action::Reduce(production, _) => Self::Reduce(production),
            Action::Move(id) => Self::Move(id),
            Action::Accept => Self::Accept,
            Action::Error => Self::Error,
            Action::Skip(_) => Self::Skip,
            Action::Pop(_) => Self::Pop,
            _ => return None,
        })
    }

    pub fn label(self, formatter: SymbolFormatter, run: &Run) -> Line {
        match self {
            Self::Predict(production) => formatter.production(production),
            Self::Reduce(production) => say!["reduce ", formatter.production(production)],
            Self::Move(id) => move_text(formatter, &run.parser, id),
            Self::Match => "match".into(),
            Self::Shift => "shift".into(),
            Self::Accept => "accept".into(),
            Self::Error => "error".into(),
            Self::Skip => "skip the token".into(),
            Self::Pop => "pop the stack".into(),
        }
    }
}

/// What the student chooses from. The right answer is among them, and their order does not reveal it.
pub fn guesses(run: &Run, now: usize) -> Vec<Guess> {
    let (grammar, right) = (run.grammar(), Guess::of(run.action(now)));
    let mut all: Vec<Guess> = match &run.parser.machine {
        _ if matches!(right, Some(Guess::Skip | Guess::Pop)) => return vec![Guess::Skip, Guess::Pop],
        Machine::Ll | Machine::Earley => {
            let top = run.top(now).symbol().nonterminal();
            let predictions = top.into_iter().flat_map(|top| grammar.productions_of(top)).map(Guess::Predict);
            predictions.chain([Guess::Match]).collect()
        }
        Machine::Lr(table) => {
            let items = table.automaton.items(grammar, &run.parser.language.sets, run.top(now).state());
            let begun = items.iter().filter(|(item, _)| item.dot > 0 || item.ahead(grammar).is_none());
            let mut reductions: Vec<ProductionId> = begun.filter_map(|(item, _)| item.production).collect();
            reductions.order();
            reductions.dedup();
            [Guess::Shift].into_iter().chain(reductions.into_iter().map(Guess::Reduce)).collect()
        }
        Machine::Automaton(automaton) => {
            automaton.moves_from(run.control(automaton, now)).iter().map(|&id| Guess::Move(id)).collect()
        }
    };
    all.extend([Guess::Accept, Guess::Error]);
    all
}

/// Why `guess` is not what the parser does next.
pub fn objection(formatter: SymbolFormatter, run: &Run, now: usize, guess: Guess) -> Line {
    let top = run.top_symbol(now).unwrap_or(Symbol::Terminal(formatter.grammar.end()));
    let (token, lookahead) = (run.lookahead(now), formatter.lookahead(&run.input, run.lookahead(now)));
    match (guess, &run.parser.machine) {
        (Guess::Skip | Guess::Pop, _) => super::sentence::of_step(formatter, run, now),
        (Guess::Accept, _) if token.terminal != formatter.grammar.end() => {
            say![lookahead, " is still to be read"]
        }
        (Guess::Accept, _) if run.live_error(now).is_none() && run.action(now) != Action::Error => {
            "the whole input is read, but the automaton still has moves to make".into()
        }
        (Guess::Move(id), Machine::Automaton(automaton)) => {
            let view = Transitions { formatter, automaton };
            if run.action(now) == Action::Move(id) || view.not_taken(run, now).contains(&id) {
                return say![view.transition(id), " is possible too, but this run takes another move"];
            }
            say![view.transition(id), " ", automaton::standing(view, run, now, id, &[])]
        }
        (Guess::Predict(id), _) => {
            let (production, columns) = (formatter.production(id), director_set(formatter.language, id));
            if columns.contains(token.terminal) {
                return say![
                    production,
                    " fits too, but this cell has a conflict, and the parser takes another production"
                ];
            }
            say![
                production,
                " is predicted only on ",
                formatter.set(&columns),
                ", and the lookahead is ",
                lookahead
            ]
        }
        (Guess::Match, _) if top.nonterminal().is_some() => {
            say!["only a terminal is matched, and ", formatter.symbol(top), " on top is a nonterminal"]
        }
        (Guess::Match, _) => say!["the top is ", formatter.symbol(top), ", and the lookahead is ", lookahead],
        (Guess::Shift | Guess::Reduce(_), Machine::Lr(table)) => {
            against_lr_action(formatter, run, now, table, guess)
        }
        (_, Machine::Automaton(_)) if run.action(now) != Action::Error => {
            "the automaton can still make a move".into()
        }
        _ => match run.live_error(now).filter(|_| run.action(now) == Action::Error) {
            Some(error) => errors::complaint(formatter, &run.input, error, 8),
            None => say!["the parser has an action for ", lookahead, " here"],
        },
    }
}

fn against_lr_action(
    formatter: SymbolFormatter,
    run: &Run,
    now: usize,
    table: &LrTable,
    guess: Guess,
) -> Line {
    let (state, token) = (run.top(now).state(), run.lookahead(now));
    let lookahead = formatter.lookahead(&run.input, token);
    let is_guessed = |action: &LrAction| match *action {
        LrAction::Shift(_) => guess == Guess::Shift,
        LrAction::Reduce(production) => guess == Guess::Reduce(production),
        _ => false,
    };
    if table.competing_actions(state, token.terminal).iter().any(is_guessed) {
        return say![
            "that fits too, but the conflict in this cell is resolved in favour of the other action"
        ];
    }
    let Guess::Reduce(production) = guess else {
        return say!["no item of state ", state.index(), " has ", lookahead, " after its dot"];
    };
    let items = table.automaton.items(formatter.grammar, &formatter.language.sets, state);
    let of_production =
        items.iter().map(|(item, _)| *item).filter(|item| item.production == Some(production));
    match of_production.max_by_key(|item| item.dot) {
        Some(item) if item.ahead(formatter.grammar).is_some() => {
            say![lr::item(formatter, item), " is not complete"]
        }
        _ => say!["that item is complete, but ", lookahead, " is not among the tokens that it reduces on"],
    }
}

impl Exercise {
    /// The nonterminal that it is about.
    pub fn row(self, grammar: &Grammar) -> Option<NonterminalId> {
        match self {
            Self::Action => None,
            Self::First(row) | Self::Follow(row) => Some(row),
            Self::Cells(production) => Some(grammar[production].lhs),
        }
    }

    /// The one of the same kind that comes after it in the grammar.
    pub fn next(self, grammar: &Grammar) -> Option<Self> {
        let after = |row: NonterminalId| grammar.nonterminals().nth(row.index() + 1);
        match self {
            Self::Action => Some(self),
            Self::First(row) => after(row).map(Self::First),
            Self::Follow(row) => after(row).map(Self::Follow),
            Self::Cells(id) => grammar.productions().nth(id.index() + 1).map(Self::Cells),
        }
    }

    pub fn subject(self, formatter: SymbolFormatter) -> Line {
        match self {
            Self::Action => "the next action".into(),
            Self::First(row) => formatter.first_of(&[row.into()]),
            Self::Follow(row) => formatter.follow_of(row),
            Self::Cells(id) => say!["the columns for ", formatter.production(id).cut(50)],
        }
    }

    /// The terminals of the right answer, and whether ε is in it.
    fn members(self, formatter: SymbolFormatter) -> (TerminalSet, bool) {
        let sets = &formatter.language.sets;
        match self {
            Self::Action => (formatter.grammar.empty_set(), false),
            Self::First(row) => (sets.first(row).clone(), sets.nullable(row)),
            Self::Follow(row) => (sets.follow(row).clone(), false),
            Self::Cells(id) => (director_set(formatter.language, id), false),
        }
    }

    pub fn solution(self, formatter: SymbolFormatter) -> Line {
        let (terminals, has_epsilon) = self.members(formatter);
        let members = terminals.iter().map(|member| formatter.symbol(member));
        say![
            self.subject(formatter),
            ": ",
            Line::join(members.chain(has_epsilon.then(|| formatter.epsilon())), " ")
        ]
    }

    /// The first thing that is wrong with a typed set, if anything is.
    pub fn fault_in(self, formatter: SymbolFormatter, typed: &str) -> Option<Line> {
        let (given, gives_epsilon) = match read_set(formatter.grammar, typed) {
            Ok(set) => set,
            Err(word) => {
                return Some(say!["`", word, "` is not a terminal of this grammar; put spaces between them"]);
            }
        };
        let (right, has_epsilon) = self.members(formatter);
        let surplus = given.iter().find(|&member| !right.contains(member));
        let wrong = surplus.or_else(|| right.iter().find(|&member| !given.contains(member)));
        let explanation = match (self, wrong) {
            (Self::First(row), Some(terminal)) => why::first(formatter, row, terminal),
            (Self::Follow(row), Some(terminal)) => why::follow(formatter, row, terminal),
            (Self::Cells(id), Some(terminal)) if surplus.is_some() => {
                return Some(against_column(formatter, id, terminal));
            }
            (Self::Cells(id), Some(terminal)) => why::cell(formatter, formatter.grammar[id].lhs, terminal),
            _ if gives_epsilon == has_epsilon => return None,
            (Self::First(row), None) => why::nullable(formatter, row),
            _ => return Some(say![formatter.epsilon(), " is not a token, so it is never a lookahead"]),
        };
        Some(in_one_line(explanation))
    }
}

fn against_column(formatter: SymbolFormatter, production: ProductionId, terminal: TerminalId) -> Line {
    let written = &formatter.grammar[production];
    let rest = if formatter.language.table.is_nullable(production) {
        say![", nor in ", formatter.follow_of(written.lhs)]
    } else {
        ", and that right side is not nullable".into()
    };
    say![formatter.symbol(terminal), " is not in ", formatter.first_of(&written.rhs), rest]
}

fn in_one_line(Explanation { claim, reasons, .. }: Explanation) -> Line {
    let mut line = claim;
    for (index, reason) in reasons.into_iter().take(8).enumerate() {
        let indent = reason.to_string().chars().take_while(|&c| c == ' ').count();
        let goes_on = index == 0 || line.to_string().ends_with(':');
        line.push(say![if goes_on { " " } else { "; " }, reason.columns(indent, usize::MAX)]);
    }
    line
}

/// Terminals between spaces. Commas and braces around them are ignored, where they are not terminals themselves.
fn read_set<'a>(grammar: &Grammar, typed: &'a str) -> Result<(TerminalSet, bool), &'a str> {
    let is_punctuation = |c: char| ",{}".contains(c);
    let (mut set, mut has_epsilon) = (grammar.empty_set(), false);
    let named = |word: &str| {
        grammar.terminal_named(word).or_else(|| grammar.terminal_named(word.trim_matches(['"', '\''])))
    };
    for word in typed.split_whitespace() {
        let parts: Vec<&str> =
            if named(word).is_some() { vec![word] } else { word.split(is_punctuation).collect() };
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            match named(part) {
                Some(terminal) => _ = set.insert(terminal),
                None if matches!(part, "ε" | "λ" | "eps" | "epsilon") => has_epsilon = true,
                None => return Err(part),
            }
        }
    }
    Ok((set, has_epsilon))
}
