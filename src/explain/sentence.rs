//! One plain sentence on what a step does and why.

use super::outcome::stop_reason;
use super::{diagnosis, errors, trees, why};
use crate::analysis::lr::{LrAction, Method, StateId};
use crate::engine::{Action, Diagnosis, Machine, Run, Strategy, SyntaxError, Why};
use crate::grammar::{ProductionId, Symbol};
use crate::language::Language;
use crate::text::{Line, Role, SymbolFormatter, say, width_of};
use crate::views::automaton::Transitions;
use crate::views::{lr, values};

struct Step<'a> {
    formatter: SymbolFormatter<'a>,
    run: &'a Run,
    now: usize,
    top: Line,
    lookahead: Line,
}

pub fn of_step(formatter: SymbolFormatter, run: &Run, now: usize) -> Line {
    let now = now.min(run.len() - 1);
    if let Some(view) = Transitions::of(formatter, &run.parser) {
        return super::automaton::sentence(view, run, now);
    }
    let top = run.top_symbol(now).map_or("state 0".into(), |symbol| formatter.symbol(symbol));
    let lookahead = formatter.lookahead(&run.input, run.lookahead(now));
    let sentence = Step { formatter, run, now, top, lookahead }.sentence();
    // There may be little room, and then what the actions do matters more than the parser's reason.
    let sentence = match values::effects(formatter, run, now) {
        effects if effects.is_empty() => sentence,
        effects => {
            let length = sentence
                .to_string()
                .split_once(", because")
                .map_or(usize::MAX, |(action, _)| width_of(action));
            say![sentence.columns(0, length), ". Then: ", Line::join(effects, "; ")]
        }
    };
    match run.diagnosis().zip(run.wrong_turn().filter(|turn| turn.step == now && run.takes(turn))) {
        Some((found, turn)) => {
            say![
                sentence,
                ". ",
                Role::Error.on("Wrong"),
                ": ",
                diagnosis::at_the_wrong_step(formatter, found, &turn)
            ]
        }
        None => sentence,
    }
}

impl Step<'_> {
    fn sentence(&self) -> Line {
        let &Self { formatter, run, now, ref top, ref lookahead } = self;
        let found = formatter.found(&run.input, run.lookahead(now));
        let is_error_token = Some(run.lookahead(now).terminal) == formatter.grammar.error;
        let is_top_down = run.parser.machine.is_top_down();
        let gain: Line = match run.live_error(now) {
            Some(error) if error.runs_routine => say![", because ", self.reason(Why::Routine)],
            _ if run.parser.settings.strategy == Strategy::Phrase => {
                ": the one edit here that gets the parse furthest".into()
            }
            Some(error) if error.fix.len() == 1 => ": the cheapest repair".into(),
            _ => ": part of the cheapest repair".into(),
        };
        match run.action(now) {
            Action::Predict(production) => self.predict(production),
            Action::Match if is_error_token => say!["match ", top, ", which stands for whatever went wrong"],
            Action::Match if run.supplied(now).is_some() => {
                say!["match ", top, ", the token that recovery inserted"]
            }
            Action::Match => {
                say!["match ", found, ", because the top of the stack and the lookahead are both ", top]
            }
            Action::Shift(next) if is_error_token => {
                say![
                    "shift ",
                    lookahead,
                    " and go to state ",
                    next.index(),
                    "; it stands for whatever went wrong"
                ]
            }
            Action::Shift(next) => {
                let reason =
                    say!["an item of state ", self.state().index(), " has ", lookahead, " after its dot"];
                say![
                    "shift ",
                    found,
                    " and go to state ",
                    next.index(),
                    ", because ",
                    reason,
                    self.lr_conflict()
                ]
            }
            Action::Reduce(id, next) => {
                let action = say!["reduce by ", formatter.production(id), " and go to state ", next.index()];
                say![action, ", because ", self.reduce_reason(id), self.lr_conflict(), self.semantic_action()]
            }
            Action::Move(_) => Line::default(),
            Action::Error => run.live_error(now).map(|error| self.error(error)).into(),
            Action::Skip(why) => say!["skip ", found, ", because ", self.reason(why)],
            Action::Pop(Why::Unwind) if is_top_down => {
                say!["pop ", top, ", to get back to the innermost error production"]
            }
            Action::Pop(why) => {
                say!["pop ", top, is_top_down.then_some(" as missing"), ", because ", self.reason(why)]
            }
            Action::Push(entry, Why::Restart) => {
                say!["push ", formatter.symbol(entry.symbol()), " again, because ", self.reason(Why::Restart)]
            }
            Action::Push(entry, _) => {
                say![
                    "push ",
                    formatter.symbol(entry.symbol()),
                    " back, to return to the innermost error production"
                ]
            }
            Action::Insert(terminal) => say!["insert ", formatter.quoted(terminal), " before ", found, gain],
            Action::Delete => say!["delete ", found, gain],
            Action::Replace(terminal) => say!["replace ", found, " with ", formatter.quoted(terminal), gain],
            Action::Accept if is_top_down => {
                let trees = run.outcome.trees.map(|trees| say!["; the input has ", trees::how_many(trees)]);
                say![Role::Good.on("accept"), ", because both the stack and the input have reached $", trees]
            }
            Action::Accept => say![Role::Good.on("accept"), ", because the whole input is reduced to ", top],
            Action::Reject(stop) => {
                let is_useful = |found: &Diagnosis| {
                    found.is_in_language() == Some(true) || run.parser.conflict_count() > 0
                };
                let found = run.diagnosis().filter(is_useful);
                let finding = found
                    .map(|found| say!["; ", diagnosis::finding(formatter, &run.input, found, &run.outcome)]);
                say![Role::Error.on("reject"), ": ", stop_reason(formatter, stop, &run.outcome), finding]
            }
        }
    }

    fn state(&self) -> StateId {
        self.run.top(self.now).state()
    }

    fn predict(&self, production: ProductionId) -> Line {
        let (formatter, Language { grammar, sets, table, .. }) = (self.formatter, self.formatter.language);
        let terminal = self.run.lookahead(self.now).terminal;
        let choices = table.choices(grammar, sets, grammar[production].lhs, terminal);
        let action = say!["predict ", formatter.production(production).cut(70)];
        if let (Machine::Earley, [_, _, ..]) = (&self.run.parser.machine, &choices[..]) {
            let reason = " choices, and this is the one in the tree that was found";
            return say![action, "; the lookahead ", &self.lookahead, " leaves ", choices.len(), reason];
        }
        let conflict = choices.get(1).map(|other| {
            let rule = if choices[0].consumes && !other.consumes {
                "the production that consumes the token is taken"
            } else {
                "the first production is taken"
            };
            let other = formatter.symbols(&grammar[other.production].rhs).cut(30);
            say!["; ", Role::Warning.on("conflict"), " with ", other, ", and ", rule]
        });
        let (lhs, rhs) = (grammar[production].lhs, &grammar[production].rhs);
        let reason = if rhs.first() != Some(&terminal.into()) {
            say!["the lookahead ", why::choice(formatter, choices[0], terminal)]
        } else if choices.len() == 1 && grammar.productions_of(lhs).len() > 1 {
            say!["it begins with the lookahead ", &self.lookahead, ", and no other alternative fits that"]
        } else {
            say!["it begins with the lookahead ", &self.lookahead]
        };
        say![action, ", because ", reason, conflict]
    }

    fn reduce_reason(&self, production: ProductionId) -> Line {
        let Some(table) = self.run.parser.machine.lr_table() else { return Line::default() };
        if table.action(self.state(), self.run.lookahead(self.now).terminal) == LrAction::Error {
            return "yacc reduces by default where the cell is empty".into();
        }
        let follow = self.formatter.follow_of(self.formatter.grammar[production].lhs);
        match table.automaton.method {
            Method::Lr0 => "the item is complete, and LR(0) does not look ahead".into(),
            Method::Slr => say!["the item is complete and ", &self.lookahead, " is in ", follow],
            _ => say!["the item is complete and ", &self.lookahead, " is among its lookaheads"],
        }
    }

    fn semantic_action(&self) -> Option<Line> {
        let code = Line::from(values::code(self.formatter, self.run.action(self.now))?).cut(70);
        Some(
            match self
                .run
                .value(self.now, self.now + 1)
                .filter(|_| self.formatter.grammar.definition.semantics.is_none())
            {
                Some(value) => say!["; the action ", code, " gives ", Role::Accent.on(value.to_string())],
                None => say!["; yacc now runs ", code],
            },
        )
    }

    fn lr_conflict(&self) -> Option<Line> {
        let (table, terminal) = (self.run.parser.machine.lr_table()?, self.run.lookahead(self.now).terminal);
        if table.has_conflict(self.state(), terminal) {
            return Some(say!["; this action is preferred in a ", Role::Warning.on("conflict")]);
        }
        table.is_resolved(self.state(), terminal).then(|| "; precedence decides".into())
    }

    fn error(&self, error: &SyntaxError) -> Line {
        let &Self { formatter, run, now, ref top, .. } = self;
        let (complaint, terminal) =
            (errors::complaint(formatter, &run.input, error, 6), error.found.terminal);
        if error.suppressed {
            let reason = " because the previous error probably caused it: ";
            return say![Role::Warning.on("error, suppressed"), reason, complaint];
        }
        let cause = match run.top_symbol(now) {
            _ if error.position > run.position(now) => {
                say![
                    ", at ",
                    run.input.source.position(error.found.start()),
                    "; the cheapest fix starts here"
                ]
            }
            _ if error.runs_routine
                && errors::found_early(&run.parser, run.top(now), terminal, error).is_some() =>
            {
                " (found by parsing ahead, before the table closes a phrase that may go on)".into()
            }
            _ if (!error.fix.is_empty() && !error.runs_routine)
                || terminal == formatter.grammar.unknown() =>
            {
                errors::found_early(&run.parser, run.top(now), terminal, error).into()
            }
            _ if matches!(run.parser.machine, Machine::Earley) => " (no sentence continues with it)".into(),
            _ if run.parser.machine.is_bottom_up() => {
                say![" (", lr::cell_name(formatter, self.state(), terminal.into()), " is empty)"]
            }
            Some(Symbol::Nonterminal(row)) if formatter.language.table.cell(row, terminal).is_none() => {
                say![" (", why::cell_name(formatter, row, terminal), " is empty)"]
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
            Why::NoStateContinues => "no state on the stack can continue with it".into(),
            Why::NotExpected => "no sentence continues with it, and no repair was found".into(),
            Why::NotSyncToken => "it is not one of the tokens that %sync names".into(),
            Why::SyncToken => say![lookahead, " is a token that %sync names"],
            Why::CannotFollowError => "it cannot come after error".into(),
            Why::Cleared => "the production just completed calls yyclearin".into(),
            Why::Routine => {
                let routine = self.run.live_error(self.now).and_then(|error| error.routine);
                say!["that is the action of the routine ", routine.map(|routine| routine.name())]
            }
            Why::InFollow => say![lookahead, " is in FOLLOW(", top, "): the cell says \"pop\""],
            Why::Anchor => say![lookahead, " is an anchor: something below on the stack begins with it"],
            Why::InputEnded => "the input has ended".into(),
            Why::StateBelowContinues => {
                say![
                    "state ",
                    self.state().index(),
                    " cannot continue with ",
                    lookahead,
                    " and one below can"
                ]
            }
            Why::Missing => say!["the lookahead is ", lookahead],
            Why::NotSafePoint => "tokens are skipped only at synchronisation points".into(),
            Why::Unwind => say!["state ", self.state().index(), " cannot shift error"],
            Why::Restart => "input remains after a complete sentence".into(),
        }
    }
}
