//! Commands that make a new run: injections, undo, a new input, another strategy or engine.

use super::{App, Flow};
use crate::debugger::{Change, Direction, InjectionError, random_change};
use crate::engine::{Engine, Strategy, Unfit};
use crate::explain::outcome;
use crate::grammar::{TerminalId, TerminalKind};
use crate::progress::Progress;
use crate::project::{Place, Problem};
use crate::scanner::TokenizeMode;
use crate::screen::dialog::Placement;
use crate::screen::dialog::{Choice, Dialog, Purpose};
use crate::screen::panes::PaneId;
use crate::screen::scene::Target;
use crate::source::Source;
use crate::text::{Line, Role, say};

/// A longer input is not offered for editing.
const LONGEST_OFFERED_INPUT: usize = 400;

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
        let name = |at: usize| {
            run.tokens()
                .get(at)
                .map_or(Line::default(), |&token| say!["`", formatter.token(&run.input, token), "`"])
        };
        let deed = match &change {
            Change::Insert(text) => say![format!("Inserted `{text}` before "), name(position)],
            Change::Delete => say!["Deleted ", name(position)],
            Change::Replace(text) => say!["Replaced ", name(position), format!(" with `{text}`")],
            Change::Swap => say!["Swapped ", name(position), " and ", name(position + 1)],
        };
        self.session.inject(position, &change, progress).map_err(|error| self.problem(error))?;
        let (run, now) = (&self.session.run, self.session.now());
        let effect = match run.errors.last() {
            None => "; the input is still valid. u undoes",
            Some(_) if run.live_error(now).is_some() => {
                ", which is an error. s steps through the recovery, u undoes"
            }
            Some(&(last, _)) if last < now => ". C goes back to the error, u undoes",
            Some(_) => ". c continues to the error, u undoes",
        };
        self.notice = Some(say![deed, Role::Dim.on(effect)]);
        self.renew_panes_from(PaneId::Stack);
        Ok(())
    }

    pub(super) fn damage(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let position = self.chosen_token();
        let change = self
            .session
            .plan()
            .and_then(|plan| random_change(&self.session.run.parser, &plan, position, &mut self.random));
        self.inject(position, change.map_err(|error| self.problem(error))?, progress)
    }

    pub(super) fn pick_token(&mut self, placement: Placement) -> Result<(), Problem> {
        let (run, position) = (&self.session.run, self.chosen_token());
        if placement == Placement::Instead && position + 1 == run.tokens().len() {
            return Err(self.problem(InjectionError::PastTheEnd { tokens: position }));
        }
        let title = format!(
            "{} `{}`",
            if placement == Placement::Instead { "Replace" } else { "Insert before" },
            self.formatter().token(&run.input, run.tokens()[position])
        );
        let purpose = Purpose::Inject { position, placement, texts: Vec::new() };
        self.dialog = Some(Dialog::asking(title, purpose, "Choose a terminal, or type any text", ""));
        self.refresh_picker();
        Ok(())
    }

    /// Lists what was typed, then the terminals that contain it; those that would be errors come first.
    pub(super) fn refresh_picker(&mut self) -> Flow {
        let Some(Dialog { purpose: Purpose::Inject { position, .. }, .. }) = self.dialog else {
            return Flow::Changed;
        };
        let (run, formatter, typed) =
            (&self.session.run, self.formatter(), self.dialog.as_ref().map_or("", Dialog::text));
        let legal = run.expected_at(position);
        let is_legal = |terminal: TerminalId| legal.as_ref().map(|legal| legal.contains(terminal));
        let mut terminals: Vec<TerminalId> = formatter
            .grammar
            .input_terminals()
            .filter(|&t| formatter.grammar.name(t).contains(typed) && formatter.grammar.name(t) != typed)
            .collect();
        terminals.sort_by_key(|&terminal| is_legal(terminal));
        let label = |name: Line, terminal: TerminalId, meaning: Line| {
            let verdict = match is_legal(terminal) {
                Some(true) => Role::Good.on("✓ legal here"),
                Some(false) => Role::Error.on("✗ an error"),
                None => Line::default(),
            };
            Choice::new(say![name.fitted(18), " ", verdict.padded(14), meaning.styled(Role::Dim)], Vec::new())
        };
        let pieces = run.input.read_piece(typed);
        let free = pieces.first().map(|(first, _)| {
            let kinds = pieces.iter().take(8).map(|&(terminal, _)| {
                if terminal == formatter.grammar.unknown() {
                    "unknown text".into()
                } else {
                    formatter.symbol(terminal)
                }
            });
            (typed.to_owned(), label(typed.into(), *first, say!["read as ", Line::join(kinds, " ")]))
        });
        let listed = terminals.into_iter().map(|terminal| {
            let meaning = if let TerminalKind::Builtin(class) = formatter.grammar[terminal].kind {
                class.meaning
            } else {
                ""
            };
            (
                formatter.grammar.name(terminal).to_owned(),
                label(formatter.symbol(terminal), terminal, meaning.into()),
            )
        });
        let (all_texts, choices) = free.into_iter().chain(listed).unzip();
        if let Some(Dialog { purpose: Purpose::Inject { texts, .. }, choices: own, selected, .. }) =
            &mut self.dialog
        {
            (*texts, *own, *selected) = (all_texts, choices, 0);
        }
        Flow::Changed
    }

    pub(super) fn travel(
        &mut self,
        direction: Direction,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let has_moved = self.session.travel(direction, progress).map_err(|error| self.problem(error))?;
        self.notice = Some(Line::from(match (direction, has_moved) {
            (Direction::Backward, true) => "Undone; U redoes",
            (Direction::Backward, false) => "There is nothing to undo",
            (Direction::Forward, true) => "Redone",
            (Direction::Forward, false) => "There is nothing to redo",
        }));
        self.note_input_in_use();
        self.renew_panes_from(PaneId::Stack);
        Ok(())
    }

    pub(super) fn ask_for_input_if_none(&mut self) {
        if self.project.input.is_none() {
            self.ask_for_input();
        }
    }

    pub(super) fn ask_for_input(&mut self) {
        let current = self.session.original().source.text().trim_end();
        let sample = || self.session.language().sample_sentence().unwrap_or_default();
        let offer = if current.is_empty() { sample() } else { current.to_owned() };
        let offer = if offer.len() <= LONGEST_OFFERED_INPUT { &offer } else { "" };
        self.dialog = Some(Dialog::asking(
            "Input",
            Purpose::NewInput,
            "Type or paste the text to parse; terminal names work too",
            offer,
        ));
    }

    pub fn take_input(
        &mut self,
        text: String,
        tokenize_mode: TokenizeMode,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let input = self.session.language().input(Source::new(Place::TYPED, text), tokenize_mode);
        self.session.set_input(&input, progress).map_err(|error| self.problem(error))?;
        self.note_input_in_use();
        self.renew_panes_from(PaneId::Stack);
        Ok(())
    }

    pub(super) fn next_strategy(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let (settings, strategies) = (self.session.settings(), self.session.strategies());
        let next = strategies
            .iter()
            .copied()
            .skip_while(|&strategy| strategy != settings.strategy)
            .nth(1)
            .unwrap_or(strategies[0]);
        self.set_strategy(next, progress)?;
        if let (Strategy::Repair, Err(unfit @ Unfit::NoErrorProductions)) =
            (next, Strategy::Yacc.fits(settings.engine, self.session.grammar()))
        {
            let advice = outcome::unfit(unfit, self.session.grammar()).1;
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
            let safe = self.session.language().safe_points();
            let points =
                Line::join(safe.points.iter().take(8).map(|&point| self.formatter().symbol(point)), ", ");
            notice.push(say![
                if safe.are_declared { ": " } else { "; with no %sync, these are picked: " },
                points
            ]);
        }
        self.notice = Some(notice);
        self.renew_panes_from(PaneId::Stack);
        Ok(())
    }

    /// An automaton that is too large is passed over.
    pub(super) fn next_engine(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let current = self.session.settings().engine;
        let mut later = Engine::ALL.into_iter().cycle().skip_while(|&engine| engine != current).skip(1);
        let result = self.set_engine(later.next().unwrap_or(current), progress);
        if result.is_err() {
            later.take(Engine::ALL.len()).find(|&engine| self.set_engine(engine, progress).is_ok());
        }
        result
    }

    pub(super) fn set_engine(&mut self, engine: Engine, progress: &mut dyn Progress) -> Result<(), Problem> {
        if self.shows_calls {
            self.toggle_calls()?;
        }
        self.session.set_engine(engine, progress).map_err(|error| self.problem(error))?;
        self.renew_panes_from(PaneId::Grammar);
        let way = match engine {
            Engine::Ll1 => "top-down, by predict and match",
            Engine::Lr(_) => "bottom-up, by shift and reduce",
            Engine::Earley => "any grammar; the steps are those of the tree that it finds",
        };
        self.notice = Some(say![Role::Strong.on(engine.title()), ": ", way]);
        Ok(())
    }
}
