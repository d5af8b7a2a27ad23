//! The state of the debugger's screen, and the dispatch of commands.

mod action;
mod assignment;
#[cfg(feature = "web")]
pub mod buttons;
mod command_list;
mod explanations;
mod files;
mod inputs;
mod language_change;
mod navigation;
mod pending;
mod pictures;
mod practice;
mod reading_view;
mod rereading;
mod rerunning;
mod routines;
mod saving;
mod trees;

use std::ops::Range;
use std::time::Duration;

use ratatui::layout::Rect;

use super::commands::{Command, Needs, command_for};
use super::construction::Mode;
use super::dialog::{Dialog, Reply};
use super::event::Event;
use super::footer::Footer;
use super::panes::{Pane, PaneId, Subject};
use super::scene::{Highlight, Scene};
use super::{Theme, layout};
use crate::debugger::{Change, Injection, Session, SessionError};
use crate::engine::Parser;
use crate::explain::assessment::Assessment;
use crate::explain::practice::Exercise;
use crate::language::{Counterexample, Model};
use crate::progress::Progress;
use crate::project::{self, Problem, Project};
use crate::scanner::Input;
use crate::text::{Line, Role, SymbolFormatter};
use crate::views::tables;
pub use action::Action;
use files::FileWatcher;
use pending::Pending;
pub use pending::{POLL_INTERVAL, waiting_line};
use practice::Practice;
use reading_view::ReadingView;
use rereading::Advisor;
use saving::Saved;

pub struct Launch {
    pub project: Project,
    pub written: Model,
    pub parser: Parser,
    pub input: Input,
    pub injections: Vec<Injection>,
    pub theme: Theme,
    /// Seeds the random errors.
    pub seed: u64,
}

/// What the event loop must do after an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Ignored,
    Changed,
    Repaint,
    Suspend,
    /// The user wants to change the grammar: in place, or in their own editor.
    Edit,
    EditExternally,
    /// The user wants the corrections of the reading written into the grammar.
    SaveCorrections,
    /// The user has changed the grammar in a dialog. [`App::rewritten`] has its text.
    Rewrite,
    Quit,
}

/// What the front end draws around the screen.
#[derive(Clone, Copy, PartialEq, Eq, serde::Deserialize)]
pub enum Controls {
    None,
    /// They take the place of the footer, and show the engine and the recovery strategy.
    Buttons,
    /// There is also a tab for each pane, so one pane is shown at a time.
    ButtonsAndTabs,
}

pub struct App {
    pub project: Project,
    /// The grammar as it is in the file. With the fix applied, the session works on another.
    pub written: Model,
    pub theme: Theme,
    pub session: Session,
    /// Indexed by [`PaneId`].
    pub panes: Vec<Box<dyn Pane>>,
    pub focus: PaneId,
    pub controls: Controls,
    pub dialog: Option<Dialog<Action>>,
    /// Replaces the footer until the next key or click.
    pub notice: Option<Line>,
    /// Where things were last drawn, for the mouse.
    pub placed: Vec<(PaneId, Rect)>,
    pub timeline: Range<usize>,
    pub footer: Footer<Command>,
    pub width: usize,
    pub height: usize,
    pub advisor: Advisor,
    /// It is in front of the panes while it is open.
    pub reading_view: Option<ReadingView>,
    /// Every input that the user has typed or pasted, oldest first. Nothing is ever removed.
    pub typed_inputs: Vec<String>,
    /// The grammar before an edit, until the user has been told whether the language changed.
    pub before_edit: Option<Model>,
    /// The new text of the grammar, and the notice for when it runs.
    pub rewritten: Option<(String, Line)>,
    /// The sentences that the last edit removed from the language (side 0) or added to it.
    counterexamples: Vec<Counterexample>,
    pending: Option<Pending>,
    /// Whether anything was running in the background when that was last looked at.
    is_waiting: bool,
    mode: Mode,
    practice: Option<Practice>,
    /// Of the practice that ended last.
    last_score: Option<Vec<Line>>,
    /// Of the grammar, if the exercise is to write one.
    pub assessment: Option<Assessment>,
    /// The width of the LL(1) table with its productions written out, or 0 if another table is shown.
    table_width: usize,
    is_zoomed: bool,
    shows_calls: bool,
    code_language: crate::codegen::Target,
    /// The time since the debugger opened, as last reported by the front end.
    clock: Duration,
    /// When the next step is due, while the run is playing.
    next_step: Option<Duration>,
    speed: usize,
    last_search: String,
    random: fastrand::Rng,
    watcher: FileWatcher,
}

impl App {
    pub fn open(launch: Launch, width: usize, progress: &mut dyn Progress) -> Result<Self, Problem> {
        let Launch { project, written, parser, input, injections, theme, seed } = launch;
        let session = Session::open(parser, &input, injections, progress)
            .map_err(|error| Problem::of_session(error, &written.vocabulary().grammar))?;
        let mut app = Self {
            watcher: FileWatcher::of(&project, &written),
            notice: input.notes.first().map(|note| Role::Warning.on(&note.message)),
            project,
            written,
            theme,
            session,
            panes: PaneId::ALL.map(|id| id.create(Subject::Rules)).into(),
            focus: PaneId::Grammar,
            controls: Controls::None,
            dialog: None,
            placed: Vec::new(),
            timeline: 0..0,
            footer: Footer(Vec::new()),
            width,
            height: 0,
            advisor: Advisor::default(),
            reading_view: None,
            typed_inputs: Vec::new(),
            before_edit: None,
            rewritten: None,
            counterexamples: Vec::new(),
            pending: None,
            is_waiting: false,
            mode: Mode::Parsing,
            practice: None,
            last_score: None,
            assessment: None,
            table_width: 0,
            is_zoomed: false,
            shows_calls: false,
            code_language: Default::default(),
            clock: Duration::ZERO,
            next_step: None,
            speed: navigation::DEFAULT_SPEED,
            last_search: String::new(),
            random: fastrand::Rng::with_seed(seed),
        };
        app.reset_panes_from(PaneId::Grammar);
        if !app.begin_assignment(progress)? && !app.show_reading_if_doubtful() {
            app.ask_first_question(progress)?;
        }
        app.take_results(progress);
        Ok(app)
    }

    fn ask_first_question(&mut self, progress: &dyn Progress) -> Result<(), Problem> {
        if self.session.run.parser.may_loop() {
            return self.offer_fix(progress);
        }
        self.ask_for_input_if_none();
        Ok(())
    }

    pub fn formatter(&self) -> SymbolFormatter<'_> {
        SymbolFormatter::new(self.session.language(), self.theme.glyphs).with_brackets()
    }

    pub fn scene(&self) -> Scene<'_> {
        let (run, now) = (&self.session.run, self.session.now());
        let is_zoomed = self.is_zoomed || self.controls == Controls::ButtonsAndTabs;
        let exercise = self.practice.as_ref().map(|practice| practice.exercise);
        let highlight = match &self.mode {
            _ if exercise.is_some() => Highlight {
                nonterminal: exercise.and_then(|exercise| exercise.row(run.grammar())),
                ..Highlight::default()
            },
            Mode::Parsing => Highlight::of_step(run, now),
            Mode::Building(built) => {
                built.latest().map_or(Highlight::default(), |latest| Highlight::of_fact(latest.fact))
            }
        };
        Scene {
            session: &self.session,
            run,
            now,
            formatter: self.formatter(),
            highlight,
            explained: self.dialog.as_ref().map_or(&[], |dialog| &dialog.explained),
            mode: &self.mode,
            advice: self.advisor.advice.as_ref(),
            shows_calls: self.shows_calls,
            is_zoomed,
            is_table_focused: self.focus == PaneId::Table,
            has_numbered_cells: self.table_width > layout::widest_table(self.width, self.height, is_zoomed),
            exercise,
        }
    }

    pub fn with_panes<T>(&mut self, act: impl FnOnce(&mut [Box<dyn Pane>], &Scene) -> T) -> T {
        let mut panes = std::mem::take(&mut self.panes);
        let result = act(&mut panes, &self.scene());
        self.panes = panes;
        result
    }

    fn with_focused<T>(&mut self, act: impl FnOnce(&mut dyn Pane, &Scene) -> T) -> T {
        let focus = self.focus;
        self.with_panes(|panes, scene| act(&mut *panes[focus as usize], scene))
    }

    /// Resets selections and caches. A new run invalidates the panes from Stack on, a new engine from Sets, and a new grammar all.
    fn reset_panes_from(&mut self, first: PaneId) {
        self.practice = None;
        self.theme.glyphs.spare(self.session.grammar(), self.session.original().source.text());
        self.shows_calls &= self.session.run.parser.machine.is_top_down();
        let subject = match self.session.run.parser.automaton() {
            Some(_) => Subject::Automaton,
            None if self.shows_calls && self.mode.is_parsing() => Subject::Code(self.code_language),
            None => Subject::Rules,
        };
        if matches!(first, PaneId::Grammar | PaneId::Sets) {
            self.pending = None;
            let predicts = subject == Subject::Rules && self.scene().state().is_none();
            self.table_width = if predicts { tables::written_width(self.formatter()) } else { 0 };
        }
        if !self.has_pane(self.focus) {
            self.focus = PaneId::Grammar;
        }
        for id in &PaneId::ALL[first as usize..] {
            self.panes[*id as usize] = id.create(subject);
        }
    }

    /// An automaton builds no tree, and a finite one has no stack.
    fn has_pane(&self, id: PaneId) -> bool {
        self.session
            .run
            .parser
            .automaton()
            .is_none_or(|automaton| id != PaneId::Tree && (id != PaneId::Stack || automaton.has_stack))
    }

    /// The number of steps done and the total, for the parse or for the construction.
    pub fn place(&self) -> (usize, usize) {
        match &self.mode {
            Mode::Parsing => (self.session.now(), self.session.run.len()),
            Mode::Building(built) => (built.done, built.len()),
        }
    }

    fn problem(&self, error: impl Into<SessionError>) -> Problem {
        Problem::of_session(error.into(), self.session.grammar())
    }

    /// How long until `tick` has a step to make, or may have a result to show.
    pub fn next_tick(&self, now: Duration) -> Option<Duration> {
        self.next_step
            .map(|due| due.saturating_sub(now))
            .into_iter()
            .chain(self.is_waiting.then_some(POLL_INTERVAL))
            .min()
    }

    /// Plays the next step if it is due, and reloads changed files. Returns whether anything changed.
    pub fn tick(&mut self, now: Duration, progress: &mut dyn Progress) -> bool {
        self.clock = now;
        self.play_if_due() | self.reload_if_changed(progress) | self.take_results(progress)
    }

    pub fn handle(&mut self, event: &Event, now: Duration, progress: &mut dyn Progress) -> Flow {
        self.clock = now;
        let on_footer = event.click().filter(|click| usize::from(click.y) + 1 == self.height);
        let command = event
            .key()
            .and_then(command_for)
            .or_else(|| self.footer.action_at(on_footer.filter(|_| self.reading_view.is_none())?.x));
        let had_notice = (event.key().is_some() || event.click().is_some()) && self.notice.take().is_some();
        if self.is_practising()
            && self.dialog.is_none()
            && let Some(flow) = self.practise(event)
        {
            return flow;
        }
        let in_reading = self.handle_in_reading(event, progress);
        let result = in_reading.unwrap_or_else(|| {
            match (self.dialog.as_mut().map(|dialog| dialog.handle(event)), event) {
                (_, Event::Resize) | (Some(Reply::Handled), _) => Ok(Flow::Changed),
                (Some(Reply::Confirmed), _) => self.confirm(progress),
                (Some(Reply::Closed), _) => Ok(self.close_dialog()),
                (Some(Reply::Unhandled), Event::Mouse(_)) if command.is_none() => Ok(self.click_outside()),
                (Some(Reply::Edited), _) => Ok(self.refresh_choices()),
                (None, Event::Mouse(mouse)) if command.is_none() && self.handle_mouse(*mouse) => {
                    Ok(Flow::Changed)
                }
                (reply, _) => match command {
                    Some(command) if reply.is_some() => self.execute_in_dialog(command, progress),
                    Some(command) => self.execute(command, progress),
                    None => Ok(if had_notice { Flow::Changed } else { Flow::Ignored }),
                },
            }
        });
        self.take_results(progress);
        result.unwrap_or_else(|problem| {
            self.notice = Some(Role::Error.on(problem.to_string()));
            Flow::Changed
        })
    }

    /// Whether typed letters go into a text field instead of running commands.
    pub fn takes_text(&self) -> bool {
        match &self.dialog {
            Some(dialog) => dialog.takes_text(),
            None => self.practice.as_ref().is_some_and(|practice| practice.exercise != Exercise::Action),
        }
    }

    fn close_dialog(&mut self) -> Flow {
        if let Some(Action::Fix { .. }) = self.dialog.take().map(|dialog| dialog.action) {
            self.ask_for_input_if_none();
        }
        Flow::Changed
    }

    /// A stray click must not discard what the user has typed.
    fn click_outside(&mut self) -> Flow {
        if self.dialog.as_ref().is_some_and(Dialog::has_typed_text) {
            Flow::Changed
        } else {
            self.close_dialog()
        }
    }

    /// Fills the list of a dialog whose field filters it.
    fn refresh_choices(&mut self) -> Flow {
        let Some(mut dialog) = self.dialog.take() else { return Flow::Ignored };
        match dialog.action {
            Action::PickCommand => self.filter_commands(&mut dialog),
            Action::PickToken(position, change) => {
                dialog.set_choices(self.token_choices(position, change, dialog.text()))
            }
            _ => {}
        }
        self.dialog = Some(dialog);
        Flow::Changed
    }

    /// A key that the dialog does not use closes it and runs its command, unless that command opened the dialog.
    fn execute_in_dialog(&mut self, command: Command, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some(dialog) = &self.dialog else { return Ok(Flow::Ignored) };
        match (command, &dialog.action) {
            (Command::Quit | Command::Suspend | Command::Repaint, _) => self.execute(command, progress),
            _ if dialog.takes_text() || self.reading_view.is_some() => Ok(Flow::Ignored),
            (Command::Save, Action::Fix { text, .. }) => {
                Ok(self.ask_where_to_save(Saved::Grammar(text.clone())))
            }
            (Command::Fix, Action::Fix { .. }) => Ok(self.close_dialog()),
            _ if dialog.opened_by == Some(command) => Ok(self.close_dialog()),
            _ => {
                self.dialog = None;
                self.execute(command, progress)
            }
        }
    }

    fn execute(&mut self, command: Command, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        use Command::*;
        if command.needs_grammar() {
            project::need_grammar(&self.written, "that command")?;
        }
        let was_playing = self.is_playing();
        if !matches!(command, Speed(_) | Zoom | NextPane(_) | Focus(_) | Repaint) {
            self.next_step = None;
        }
        if command.binding().needs != Needs::Nothing && command != Build {
            self.leave_construction();
        }
        match command {
            Go(kind, direction) => self.go(kind, direction),
            GoTo => self.ask_where_to_go(),
            Play if was_playing => {}
            Play => self.play(),
            Speed(change) => self.change_speed(change),
            Breakpoint => self.toggle_breakpoint(),
            Insert => self.pick_token("Insert before", Change::Insert)?,
            Replace => self.pick_token("Replace", Change::Replace)?,
            Delete => self.inject(self.chosen_token(), Change::Delete, progress)?,
            Swap => self.inject(self.chosen_token(), Change::Swap, progress)?,
            RandomError => self.inject_random_error(progress)?,
            History(direction) => self.undo_or_redo(direction, progress)?,
            NewInput => self.ask_for_input(),
            NextStrategy => self.next_strategy(progress)?,
            SetStrategy(strategy) => self.set_strategy(strategy, progress)?,
            SetEngine(engine) => self.set_engine(engine, progress)?,
            Compare => self.compare(progress)?,
            NextEngine => self.next_engine(progress)?,
            OtherTree(direction) => self.other_tree(direction, progress)?,
            TwoTrees => self.show_two_trees(progress)?,
            WrongStep => self.go_to_wrong_step(progress)?,
            Why => self.explain(),
            AddRoutine => self.offer_routine()?,
            Phrases => self.show_phrases()?,
            Findings => self.list_findings(progress),
            Reading => self.show_reading(),
            NameToken => self.ask_which_terminal()?,
            Guess => self.apply_advice(progress)?,
            Fix => self.offer_fix(progress)?,
            Build => self.toggle_construction()?,
            Calls => self.toggle_calls()?,
            CodeIn(language) => self.show_code_in(language)?,
            Helpers => self.toggle_helpers(),
            Practise => self.offer_practice(),
            ShowExercise => self.show_exercise(progress),
            Edit => return Ok(Flow::Edit),
            EditExternally => return Ok(Flow::EditExternally),
            Save => _ = self.ask_where_to_save(Saved::Trace),
            SavePicture => self.offer_pictures(),
            NextPane(direction) => self.next_pane(direction),
            Focus(pane) => self.focus_on(pane),
            Zoom => self.is_zoomed = !self.is_zoomed,
            Select(motion) => self.with_focused(|pane, scene| pane.move_selection(scene, motion)),
            Search => self.ask_what_to_find(),
            Activate => self.activate(),
            Dismiss if self.pending.take().is_some() => {}
            Dismiss => self.dismiss(),
            ListCommands => self.list_commands(),
            Help => self.help(),
            Repaint => return Ok(Flow::Repaint),
            Suspend => return Ok(Flow::Suspend),
            Quit => return Ok(Flow::Quit),
        }
        if let Some(dialog) = &mut self.dialog {
            dialog.opened_by = Some(command);
        } else if let Some(pending) = &mut self.pending {
            pending.command.get_or_insert(command);
        }
        Ok(Flow::Changed)
    }
}
