//! Commands that make a new run: injections, undo, another strategy or engine.

use std::sync::Arc;

use super::{Action, App};
use crate::debugger::{Change, Direction, InjectionError, random_change};
use crate::engine::{Engine, SettingsError, Strategy};
use crate::explain::outcome;
use crate::grammar::{TerminalId, TerminalKind};
use crate::progress::Progress;
use crate::project::Problem;
use crate::screen::dialog::{Choice, Dialog};
use crate::screen::panes::{PaneId, safe_points};
use crate::screen::scene::Target;
use crate::sort::Sort;
use crate::text::{Line, Role, say};

impl App {
    /// The position of the token selected in Input, or else of the lookahead.
    pub(super) fn chosen_token(&self) -> usize {
        match self.panes[PaneId::Input as usize].selection(&self.scene()) {
            Some(Target::Token(position)) => position,
            _ => self.session.run.position(self.session.now()),
        }
    }

    pub(super) fn inject(
        &mut self,
        position: usize,
        change: Change,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let (run, formatter) = (&self.session.run, self.formatter());
        let name = |at: usize| match run.tokens().get(at) {
            Some(&token) => say!["`", formatter.token(&run.input, token), "`"],
            None => Line::default(),
        };
        let description = match &change {
            Change::Insert(text) => say![format!("Inserted `{text}` before "), name(position)],
            Change::Delete => say!["Deleted ", name(position)],
            Change::Replace(text) => say!["Replaced ", name(position), format!(" with `{text}`")],
            Change::Swap => say!["Swapped ", name(position), " and ", name(position + 1)],
        };
        self.session.inject(position, &change, progress).map_err(|error| self.problem(error))?;
        let (run, now) = (&self.session.run, self.session.now());
        let effect = match run.errors.last() {
            None => ". The input is still valid. Press u to undo",
            Some(_) if run.live_error(now).is_some() => {
                ", which is an error. Step to see the recovery, or press u to undo"
            }
            Some(&(last, _)) if last < now => ". Press C to go back to the error, or u to undo",
            Some(_) => ". Press c to run to the error, or u to undo",
        };
        self.notice = Some(say![description, Role::Dim.on(effect)]);
        self.reset_panes_from(PaneId::Stack);
        Ok(())
    }

    pub(super) fn inject_random_error(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let position = self.chosen_token();
        let plan = self.session.plan().map_err(|error| self.problem(error))?;
        let change = random_change(&self.session.run.parser, &plan, position, &mut self.random);
        self.inject(position, change.map_err(|error| self.problem(error))?, progress)
    }

    /// `change` makes the injection from the text that the user picks.
    pub(super) fn pick_token(&mut self, verb: &str, change: fn(String) -> Change) -> Result<(), Problem> {
        let (run, position) = (&self.session.run, self.chosen_token());
        if matches!(change(String::new()), Change::Replace(_)) && position + 1 == run.tokens().len() {
            return Err(self.problem(InjectionError::PastTheEnd { tokens: position }));
        }
        let title = format!("{verb} `{}`", self.formatter().token(&run.input, run.tokens()[position]));
        let action = Action::PickToken(position, change);
        self.dialog = Some(Dialog::prompt(title, action, "Choose a terminal, or type any text", ""));
        self.refresh_choices();
        Ok(())
    }

    /// Lists what was typed, then the terminals that contain it. Those that would be errors come first.
    pub(super) fn token_choices(
        &self,
        position: usize,
        change: fn(String) -> Change,
        typed: &str,
    ) -> Vec<Choice<Action>> {
        let (run, grammar, formatter) = (&self.session.run, self.session.grammar(), self.formatter());
        let legal = run.expected_at(position);
        let is_legal = |terminal: TerminalId| legal.as_ref().map(|legal| legal.contains(terminal));
        let mut terminals: Vec<TerminalId> = grammar.input_terminals().collect();
        terminals
            .retain(|&terminal| grammar.name(terminal).contains(typed) && grammar.name(terminal) != typed);
        terminals.order_by_key(|&terminal| is_legal(terminal));
        let choice = |text: &str, name: Line, terminal: TerminalId, meaning: Line| {
            let verdict = match is_legal(terminal) {
                Some(true) => Role::Good.on("✓ valid here"),
                Some(false) => Role::Error.on("✗ an error"),
                None => Line::default(),
            };
            let label = say![name.fitted(18), " ", verdict.padded(14), meaning.styled(Role::Dim)];
            Choice::new(label, Action::Inject(position, change(text.to_owned())))
        };
        let pieces = run.input.read_piece(typed);
        let free = pieces.first().map(|(first, _)| {
            let name = |terminal| {
                if terminal == grammar.unknown() { "unknown text".into() } else { formatter.symbol(terminal) }
            };
            let kinds = pieces.iter().take(8).map(|&(terminal, _)| name(terminal));
            choice(typed, typed.into(), *first, say!["read as ", Line::join(kinds, " ")])
        });
        let listed = terminals.into_iter().map(|terminal| {
            let meaning = match grammar[terminal].kind {
                TerminalKind::Builtin(class) => class.meaning,
                _ => "",
            };
            choice(grammar.name(terminal), formatter.symbol(terminal), terminal, meaning.into())
        });
        free.into_iter().chain(listed).collect()
    }

    pub(super) fn undo_or_redo(
        &mut self,
        direction: Direction,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let (verb, done) = match direction {
            Direction::Backward => ("undo", "Undone. Press U to redo"),
            Direction::Forward => ("redo", "Redone"),
        };
        let index = self.session.history_target(direction);
        let index = index.ok_or_else(|| Problem::new(format!("there is nothing to {verb}"), ""))?;
        self.session.restore(index, progress).map_err(|error| self.problem(error))?;
        self.notice = Some(done.into());
        self.record_current_input();
        self.reset_panes_from(PaneId::Stack);
        Ok(())
    }

    pub(super) fn next_strategy(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let (settings, strategies) = (self.session.settings(), self.session.strategies());
        let current = strategies.iter().position(|&strategy| strategy == settings.strategy);
        let next = strategies[current.map_or(0, |index| (index + 1) % strategies.len())];
        self.set_strategy(next, progress)?;
        if let (Strategy::Repair, Err(error @ SettingsError::NoErrorProductions)) =
            (next, Strategy::Yacc.fits(settings.engine, self.session.grammar()))
        {
            let advice = outcome::settings_error(error, self.session.grammar()).1;
            self.notice
                .iter_mut()
                .for_each(|notice| notice.push(Role::Dim.on(format!(". For yacc, {advice}"))));
        }
        Ok(())
    }

    pub(super) fn set_strategy(
        &mut self,
        strategy: Strategy,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        self.session.set_strategy(strategy, progress).map_err(|error| self.problem(error))?;
        let mut notice = say![Role::Strong.on(strategy.name()), ": ", strategy.summary()];
        if strategy == Strategy::Sync {
            let are_declared = self.session.language().safe_points().are_declared;
            notice.push(if are_declared { ": " } else { ". There is no %sync, so llstep chose " });
            notice.push(safe_points(self.formatter()));
        }
        self.notice = Some(notice);
        self.reset_panes_from(PaneId::Stack);
        Ok(())
    }

    /// An engine whose LR automaton is too large is skipped.
    pub(super) fn next_engine(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let current = self.session.settings().engine;
        let mut later = Engine::ALL.into_iter().cycle().skip_while(|&engine| engine != current).skip(1);
        let result = self.set_engine(later.next().unwrap_or(current), progress);
        // After Esc, the user does not want to wait for another table.
        if result.as_ref().is_err_and(|problem| !problem.is_cancellation()) {
            later.take(Engine::ALL.len()).find(|&engine| self.set_engine(engine, progress).is_ok());
        }
        result
    }

    pub(super) fn set_engine(&mut self, engine: Engine, progress: &mut dyn Progress) -> Result<(), Problem> {
        if self.shows_calls {
            self.toggle_calls()?;
        }
        let before = self.session.language().clone();
        self.session.set_engine(engine, progress).map_err(|error| self.problem(error))?;
        // Laying out a thousand rules again would take longer than a frame.
        let has_same_rules = Arc::ptr_eq(&before, self.session.language());
        self.reset_panes_from(if has_same_rules { PaneId::Sets } else { PaneId::Grammar });
        let way = match engine {
            Engine::Ll1 => "top-down, by predict and match",
            Engine::Lr(_) => "bottom-up, by shift and reduce",
            Engine::Earley => "parses any grammar; the steps follow the tree that it finds",
        };
        self.notice = Some(say![Role::Strong.on(engine.title()), ": ", way]);
        Ok(())
    }
}
