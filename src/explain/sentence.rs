//! One plain sentence on what a step does and why.

use super::outcome::stop_reason;
use super::{errors, hindsight, trees, why};
use crate::analysis::lr::{LrAction, Method};
use crate::engine::{Action, Hindsight, Machine, Run, Strategy, SyntaxError, Why};
use crate::grammar::{ProductionId, Symbol};
use crate::language::Language;
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::automaton::Transitions;
use crate::views::values;

struct Step<'a> {
    formatter: SymbolFormatter<'a>,
    run: &'a Run,
    now: usize,
    top: Line,
    lookahead: Line,
}

pub fn of_step(formatter: SymbolFormatter, run: &Run, now: usize) -> Line {
    let now = now.min(run.len() - 1);
    if let Some(machine) = Transitions::of(formatter, &run.parser) {
        return super::automaton::sentence(machine, run, now);
    }
    let top = run.top_symbol(now).map_or("state 0".into(), |symbol| formatter.symbol(symbol));
    let sentence =
        Step { formatter, run, now, top, lookahead: formatter.lookahead(&run.input, run.lookahead(now)) }
            .sentence();
    match run.wrong_turn().filter(|turn| turn.step == now && run.takes(turn)) {
        Some(turn) => {
            say![sentence, ". ", Role::Error.on("Wrong"), ": ", hindsight::at_the_turn(formatter, &turn)]
        }
        None => sentence,
    }
}

impl Step<'_> {
    fn sentence(&self) -> Line {
        let Self { formatter, run, now, top, lookahead } = self;
        let token = run.lookahead(*now);
        let found = || formatter.found(&run.input, token);
        let strategy = run.parser.settings.strategy;
        let gain = if strategy == Strategy::Phrase {
            "the one edit here that gets the parse furthest"
        } else {
            "part of the cheapest repair"
        };
        let gain = if run.live_error(*now).is_some_and(|error| error.fix.len() == 1) {
            gain.trim_start_matches("part of ")
        } else {
            gain
        };
        match run.action(*now) {
            Action::Predict(production) => self.predict(production),
            Action::Match if Some(token.terminal) == formatter.grammar.error => {
                say!["match ", top, ", which stands for whatever went wrong"]
            }
            Action::Match if run.supplied(*now).is_some() => {
                say!["match ", top, ", the token that recovery put in"]
            }
            Action::Match => {
                say!["match ", found(), ", because the top of the stack and the lookahead are both ", top]
            }
            Action::Shift(state) if Some(token.terminal) == formatter.grammar.error => {
                say![
                    "shift ",
                    lookahead,
                    format!(" and go to state {}; it stands for whatever went wrong", state.index())
                ]
            }
            Action::Shift(state) => {
                say![
                    "shift ",
                    found(),
                    format!(
                        " and go to state {}, because an item of state {} has ",
                        state.index(),
                        self.state()
                    ),
                    lookahead,
                    " after its dot",
                    self.lr_conflict()
                ]
            }
            Action::Reduce(production, state) => say![
                "reduce by ",
                formatter.production(production),
                format!(" and go to state {}, because ", state.index()),
                self.reduce_reason(production),
                self.lr_conflict(),
                self.semantic_action()
            ],
            Action::Move(_) => Line::default(),
            Action::Error => run.live_error(*now).map_or(Line::default(), |error| self.error(error)),
            Action::Skip(why) => say!["skip ", found(), ", because ", self.reason(why)],
            Action::Pop(Why::Unwind) if run.parser.machine.is_top_down() => {
                say!["pop ", top, ", to get back to the innermost error production"]
            }
            Action::Pop(why) if run.parser.machine.is_top_down() => {
                say!["pop ", top, " as missing, because ", self.reason(why)]
            }
            Action::Pop(why) => say!["pop ", top, ", because ", self.reason(why)],
            Action::Push(entry, Why::Restart) => {
                say!["push ", formatter.symbol(entry.symbol()), " again, because ", self.reason(Why::Restart)]
            }
            Action::Push(entry, _) => say![
                "push ",
                formatter.symbol(entry.symbol()),
                " back, to return to the innermost error production"
            ],
            Action::Insert(terminal) => {
                say!["insert ", formatter.quoted(terminal), " before ", found(), format!(": {gain}")]
            }
            Action::Delete => say!["delete ", found(), format!(": {gain}")],
            Action::Replace(terminal) => {
                say!["replace ", found(), " with ", formatter.quoted(terminal), format!(": {gain}")]
            }
            Action::Accept if run.parser.machine.is_bottom_up() => {
                say![Role::Good.on("accept"), ", because the whole input is reduced to ", top]
            }
            Action::Accept => {
                let trees =
                    run.outcome.trees.map(|trees| format!("; the input has {}", trees::how_many(trees)));
                say![
                    Role::Good.on("accept"),
                    ", because both the stack and the input have reached $",
                    trees.unwrap_or_default()
                ]
            }
            Action::Reject(stop) => {
                let is_telling = |found: &Hindsight| {
                    found.is_in_language() == Some(true) || run.parser.conflict_count() > 0
                };
                let finding = run
                    .hindsight()
                    .filter(is_telling)
                    .map(|found| say!["; ", hindsight::finding(*formatter, &run.input, found, &run.outcome)]);
                say![
                    Role::Error.on("reject"),
                    ": ",
                    stop_reason(*formatter, stop, &run.outcome),
                    finding.unwrap_or_default()
                ]
            }
        }
    }

    fn state(&self) -> usize {
        self.run.top(self.now).state().index()
    }

    fn predict(&self, production: ProductionId) -> Line {
        let (formatter, Language { grammar, sets, table, .. }) = (self.formatter, self.formatter.language);
        let terminal = self.run.lookahead(self.now).terminal;
        let choices = table.choices(grammar, sets, grammar[production].lhs, terminal);
        if let (Machine::Earley, [_, _, ..]) = (&self.run.parser.machine, &choices[..]) {
            let action_text = say!["predict ", formatter.production(production).cut(70)];
            let reason =
                format!(" leaves {} choices, and this is the one in the tree that was found", choices.len());
            return say![action_text, "; the lookahead ", &self.lookahead, reason];
        }
        let rival = choices.get(1).map_or(Line::default(), |rival| {
            let rule = if choices[0].consumes && !rival.consumes {
                "the production that consumes the token is taken"
            } else {
                "the first production is taken"
            };
            say![
                "; ",
                Role::Warning.on("conflict"),
                " with ",
                formatter.symbols(&grammar[rival.production].rhs).cut(30),
                format!(", and {rule}")
            ]
        });
        let (lhs, rhs) = (grammar[production].lhs, &grammar[production].rhs);
        let reason = if rhs.first() != Some(&terminal.into()) {
            say!["the lookahead ", why::choice(formatter, choices[0], terminal)]
        } else if choices.len() == 1 && grammar.productions_of(lhs).len() > 1 {
            say!["it begins with the lookahead ", &self.lookahead, ", and no other alternative fits that"]
        } else {
            say!["it begins with the lookahead ", &self.lookahead]
        };
        say!["predict ", formatter.production(production).cut(70), ", because ", reason, rival]
    }

    fn reduce_reason(&self, production: ProductionId) -> Line {
        let (state, terminal) = (self.run.top(self.now).state(), self.run.lookahead(self.now).terminal);
        match &self.run.parser.machine {
            Machine::Lr(table) if table.action(state, terminal) == LrAction::Error => {
                "yacc reduces by default where the cell is empty".into()
            }
            Machine::Lr(table) if table.automaton.method == Method::Lr0 => {
                "the item is complete, and LR(0) does not look ahead".into()
            }
            Machine::Lr(table) if table.automaton.method == Method::Slr => {
                say![
                    "the item is complete and ",
                    &self.lookahead,
                    " is in ",
                    self.formatter.follow_of(self.formatter.grammar[production].lhs)
                ]
            }
            _ => say!["the item is complete and ", &self.lookahead, " is among its lookaheads"],
        }
    }

    fn semantic_action(&self) -> Line {
        let code =
            values::code(self.formatter, self.run.action(self.now)).map(|code| Line::from(code).cut(70));
        match (code, self.run.value(self.now, self.now + 1)) {
            (Some(code), Some(value)) => {
                say!["; the action ", code, " gives ", Role::Accent.on(value.to_string())]
            }
            (Some(code), None) => say!["; yacc now runs ", code],
            (None, _) => Line::default(),
        }
    }

    fn lr_conflict(&self) -> Line {
        let (state, terminal) = (self.run.top(self.now).state(), self.run.lookahead(self.now).terminal);
        match &self.run.parser.machine {
            Machine::Lr(table) if table.actions(state, terminal).len() > 1 => {
                say!["; this action is preferred in a ", Role::Warning.on("conflict")]
            }
            Machine::Lr(table) if table.settled_in(state, terminal).is_some() => {
                "; precedence decides".into()
            }
            _ => Line::default(),
        }
    }

    fn error(&self, error: &SyntaxError) -> Line {
        let Self { formatter, run, now, top, lookahead } = self;
        let complaint = errors::complaint(*formatter, &run.input, error, 6);
        if error.suppressed {
            return say![
                Role::Warning.on("error, suppressed"),
                " because the previous error probably caused it: ",
                complaint
            ];
        }
        let cause = match run.top_symbol(*now) {
            _ if error.position > run.position(*now) => format!(
                ", at {}; the cheapest fix starts here",
                run.input.source.position(error.found.start())
            )
            .into(),
            _ if !error.fix.is_empty() || error.found.terminal == formatter.grammar.unknown() => {
                errors::found_early(&run.parser, run.top(*now), error.found.terminal, error)
                    .unwrap_or_default()
                    .into()
            }
            _ if matches!(run.parser.machine, Machine::Earley) => " (no sentence continues with it)".into(),
            _ if run.parser.machine.is_bottom_up() => {
                say![format!(" (ACTION[{}, ", self.state()), lookahead, "] is empty)"]
            }
            Some(Symbol::Nonterminal(row))
                if formatter.language.table.cell(row, error.found.terminal).is_none() =>
            {
                say![" (", why::cell_name(*formatter, row, error.found.terminal), " is empty)"]
            }
            Some(Symbol::Nonterminal(_)) => say![" (checked at the synchronisation point ", top, ")"],
            _ => say![" (the top of the stack is ", top, ")"],
        };
        say![Role::Error.on("error"), ": ", complaint, cause]
    }

    fn reason(&self, why: Why) -> Line {
        let Self { top, lookahead, .. } = self;
        match why {
            Why::NotInFirstOrFollow => {
                say!["it is in neither FIRST(", top, ") nor FOLLOW(", top, "): the cell says \"scan\""]
            }
            Why::CannotBegin => say!["it cannot begin ", top],
            Why::NoAnchor => "it is not an anchor: nothing on the stack begins with it".into(),
            Why::NotAtSafePoint => say!["it cannot come at the synchronisation point ", top],
            Why::NoStateTakes => "no state on the stack can continue with it".into(),
            Why::NotExpected => "no sentence continues with it, and no repair was found".into(),
            Why::NotChosen => "it is not one of the tokens that %sync names".into(),
            Why::Chosen => say![lookahead, " is a token that %sync names"],
            Why::NoFit => "it cannot come after error".into(),
            Why::Cleared => "the production just completed calls yyclearin".into(),
            Why::InFollow => say![lookahead, " is in FOLLOW(", top, "): the cell says \"pop\""],
            Why::Anchor => say![lookahead, " is an anchor: something below on the stack begins with it"],
            Why::InputEnded => "the input has ended".into(),
            Why::StateBelowTakes => {
                say![format!("state {} cannot continue with ", self.state()), lookahead, " and one below can"]
            }
            Why::Missing => say!["the lookahead is ", lookahead],
            Why::NotSafe => "tokens are skipped only at synchronisation points".into(),
            Why::Unwind => format!("state {} cannot shift error", self.state()).into(),
            Why::Restart => "input remains after a complete sentence".into(),
        }
    }
}
