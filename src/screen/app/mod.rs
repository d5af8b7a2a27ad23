//! The debugger's state on screen, and the dispatch of commands to the files that carry them out.

mod answers;
mod editing;
mod files;
mod moving;
mod practising;
mod rereading;
mod trees;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use ratatui::layout::Rect;

use super::dialog::{Dialog, Offer, Placement, Purpose, Reply};
use super::event::Event;
use super::keys::Command;
use super::mode::{Mode, Playback};
use super::panes::{Pane, PaneId, Subject};
use super::scene::{Scene, Spotlight};
use super::{Theme, keys, layout};
use crate::debugger::{Change, Injection, Session, SessionError};
use crate::engine::Parser;
use crate::explain::practice::Exercise;
use crate::language::Language;
use crate::progress::Progress;
use crate::project::{self, Problem, Project};
use crate::scanner::Input;
use crate::text::{Line, Role, SymbolFormatter};
use crate::views::tables;
use files::Watch;
use practising::Practice;
use rereading::Advisor;

pub struct Launch {
    pub project: Project,
    pub written: Arc<Language>,
    pub parser: Parser,
    pub input: Input,
    pub injections: Vec<Injection>,
    pub theme: Theme,
    /// For damage at random.
    pub seed: u64,
}

/// What the event loop is to do after an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Ignored,
    Changed,
    Repaint,
    Suspend,
    /// The user wants to change the grammar: in place, or in their own editor.
    Edit,
    EditOutside,
    Quit,
}

pub struct App {
    pub project: Project,
    /// The grammar as it is in the file. With the fix applied, the session works on another.
    pub written: Arc<Language>,
    pub theme: Theme,
    pub session: Session,
    /// By [`PaneId`].
    pub panes: Vec<Box<dyn Pane>>,
    pub focus: PaneId,
    pub dialog: Option<Dialog>,
    /// Stands in place of the footer until the next key.
    pub notice: Option<Line>,
    /// Where things were last drawn, for the mouse.
    pub placed: Vec<(PaneId, Rect)>,
    pub timeline: Range<usize>,
    pub width: usize,
    pub height: usize,
    pub advisor: Advisor,
    mode: Mode,
    practice: Option<Practice>,
    /// Of the LL(1) table with its productions spelt out, if that is the table on screen.
    spelt_width: usize,
    is_zoomed: bool,
    shows_calls: bool,
    /// The time since the debugger opened, as last told by the shell.
    clock: Duration,
    playback: Playback,
    speed: usize,
    last_search: String,
    random: fastrand::Rng,
    watch: Watch,
}

impl App {
    pub fn open(launch: Launch, width: usize, progress: &mut dyn Progress) -> Result<Self, Problem> {
        let Launch { project, written, parser, input, injections, theme, seed } = launch;
        let session = Session::open(parser, &input, injections, progress)
            .map_err(|error| Problem::of_session(error, &written.grammar))?;
        let mut app = Self {
            watch: Watch::of(&project, &written),
            notice: input.notes.first().map(|note| Role::Warning.on(&note.message)),
            project,
            written,
            theme,
            session,
            panes: PaneId::ALL.map(|id| id.create(Subject::Rules)).into(),
            focus: PaneId::Grammar,
            dialog: None,
            placed: Vec::new(),
            timeline: 0..0,
            width,
            height: 0,
            advisor: Advisor::default(),
            mode: Mode::Parsing,
            practice: None,
            spelt_width: 0,
            is_zoomed: false,
            shows_calls: false,
            clock: Duration::ZERO,
            playback: Playback::Paused,
            speed: moving::USUAL_SPEED,
            last_search: String::new(),
            random: fastrand::Rng::with_seed(seed),
        };
        app.renew_panes_from(PaneId::Grammar);
        app.refresh_advice();
        if app.session.run.parser.may_loop() {
            app.offer_fix()?;
        } else {
            app.ask_for_input_if_none();
        }
        Ok(app)
    }

    pub fn formatter(&self) -> SymbolFormatter<'_> {
        SymbolFormatter::new(self.session.language(), self.theme.glyphs).with_brackets()
    }

    pub fn scene(&self) -> Scene<'_> {
        let (run, now) = (&self.session.run, self.session.now());
        let exercise = self.practice.as_ref().map(|practice| practice.exercise);
        let spot = match &self.mode {
            _ if exercise.is_some() => Spotlight {
                nonterminal: exercise.and_then(|own| own.row(run.grammar())),
                ..Spotlight::default()
            },
            Mode::Parsing => Spotlight::of_step(run, now),
            Mode::Building(built) => {
                built.latest().map_or(Spotlight::default(), |latest| Spotlight::of_fact(latest.fact))
            }
        };
        Scene {
            session: &self.session,
            run,
            now,
            formatter: self.formatter(),
            spot,
            explained: self.dialog.as_ref().map_or(&[], |dialog| &dialog.explained),
            mode: &self.mode,
            advice: self.advisor.advice.as_ref(),
            shows_calls: self.shows_calls,
            is_zoomed: self.is_zoomed,
            numbers_cells: self.spelt_width > layout::widest_table(self.width, self.height, self.is_zoomed),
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

    /// Panes keep selections and caches, which a new run makes void from Stack on, and a new grammar or engine in all.
    fn renew_panes_from(&mut self, first: PaneId) {
        self.practice = None;
        self.theme.glyphs.spare(self.session.grammar(), self.session.original().source.text());
        self.shows_calls &= self.session.run.parser.machine.is_top_down();
        let subject = match self.session.grammar().automaton() {
            Some(_) => Subject::Automaton,
            None if self.shows_calls && self.mode.is_parsing() => Subject::Code,
            None => Subject::Rules,
        };
        if first == PaneId::Grammar {
            let predicts = subject == Subject::Rules && self.scene().state().is_none();
            self.spelt_width = if predicts { tables::spelt_width(self.formatter()) } else { 0 };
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
            .grammar()
            .automaton()
            .is_none_or(|own| id != PaneId::Tree && (id != PaneId::Stack || own.has_stack))
    }

    /// Steps done and steps in all, of the parse or of the construction.
    pub fn place(&self) -> (usize, usize) {
        match &self.mode {
            Mode::Parsing => (self.session.now(), self.session.run.len()),
            Mode::Building(built) => (built.done, built.len()),
        }
    }

    fn problem(&self, error: impl Into<SessionError>) -> Problem {
        Problem::of_session(error.into(), self.session.grammar())
    }

    /// How long until `tick` has a step to make.
    pub fn next_tick(&self, now: Duration) -> Option<Duration> {
        match self.playback {
            Playback::Paused => None,
            Playback::Playing { next_step } => Some(next_step.saturating_sub(now)),
        }
    }

    /// Plays on, and reloads changed files. Whether anything changed.
    pub fn tick(&mut self, now: Duration, progress: &mut dyn Progress) -> bool {
        self.clock = now;
        let has_changed = self.play_if_due() | self.reload_if_changed(progress);
        self.refresh_advice();
        has_changed
    }

    pub fn handle(&mut self, event: &Event, now: Duration, progress: &mut dyn Progress) -> Flow {
        self.clock = now;
        let command = event.key().and_then(keys::command_for);
        let had_notice = event.key().is_some() && self.notice.take().is_some();
        if self.is_practising()
            && self.dialog.is_none()
            && let Some(flow) = self.practise(event)
        {
            return flow;
        }
        let result = match (self.dialog.as_mut().map(|dialog| dialog.handle(event)), event) {
            (_, Event::Resize) | (Some(Reply::Handled), _) => Ok(Flow::Changed),
            (Some(Reply::Confirmed), _) => self.confirm(progress).map(|()| Flow::Changed),
            (Some(Reply::Closed), _) => Ok(self.close_dialog()),
            (Some(Reply::Edited), _) => Ok(self.refresh_picker()),
            (Some(Reply::Unhandled), _) => {
                command.map_or(Ok(Flow::Ignored), |command| self.obey_in_dialog(command, progress))
            }
            (None, Event::Mouse(mouse)) => Ok(self.point(*mouse)),
            (None, _) => command
                .map_or(Ok(if had_notice { Flow::Changed } else { Flow::Ignored }), |command| {
                    self.execute(command, progress)
                }),
        };
        self.refresh_advice();
        result.unwrap_or_else(|problem| {
            self.notice = Some(Role::Error.on(problem.to_string()));
            Flow::Changed
        })
    }

    /// Whether letters are now text, and not commands.
    pub fn takes_text(&self) -> bool {
        match &self.dialog {
            Some(dialog) => dialog.takes_text(),
            None => self.practice.as_ref().is_some_and(|practice| practice.exercise != Exercise::Action),
        }
    }

    fn close_dialog(&mut self) -> Flow {
        if let Some(Purpose::Fix { .. }) = self.dialog.take().map(|dialog| dialog.purpose) {
            self.ask_for_input_if_none();
        }
        Flow::Changed
    }

    /// A key that the pop-up has no use for closes it and does its usual job, unless it is the key that opened it.
    fn obey_in_dialog(&mut self, command: Command, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some(dialog) = &self.dialog else { return Ok(Flow::Ignored) };
        match (command, &dialog.purpose) {
            (Command::Quit | Command::Suspend | Command::Repaint, _) => self.execute(command, progress),
            _ if dialog.takes_text() => Ok(Flow::Ignored),
            (Command::Save, Purpose::Fix { text, .. }) => Ok(self.ask_where_to_save(Some(text.clone()))),
            (Command::Help | Command::Why | Command::TwoTrees, Purpose::Read)
            | (Command::Compare, Purpose::Compare(_))
            | (Command::Findings, Purpose::Findings(_))
            | (Command::Fix, Purpose::Fix { .. }) => Ok(self.close_dialog()),
            _ => {
                self.dialog = None;
                self.execute(command, progress)
            }
        }
    }

    fn execute(&mut self, command: Command, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        use Command::*;
        if command.needs_grammar() {
            project::need_grammar(&self.written, "that key")?;
        }
        let was_playing = self.is_playing();
        if !matches!(command, Speed(_) | Zoom | NextPane(_) | Focus(_) | Repaint) {
            self.playback = Playback::Paused;
        }
        if matches!(
            command,
            Breakpoint
                | Insert
                | Delete
                | Replace
                | Swap
                | Damage
                | History(_)
                | NewInput
                | NextStrategy
                | Compare
                | NextEngine
                | OtherTree(_)
                | TwoTrees
                | WrongTurn
                | Findings
                | Guess
                | Fix
                | Calls
                | Practise
        ) {
            self.leave_construction();
        }
        match command {
            Go(kind, direction) => self.go(kind, direction),
            GoTo => self.ask_where_to_go(),
            Play if was_playing => {}
            Play => self.play(),
            Speed(change) => self.change_speed(change),
            Breakpoint => self.toggle_breakpoint(),
            Insert => self.pick_token(Placement::Before)?,
            Replace => self.pick_token(Placement::Instead)?,
            Delete => self.inject(self.chosen_token(), Change::Delete, progress)?,
            Swap => self.inject(self.chosen_token(), Change::Swap, progress)?,
            Damage => self.damage(progress)?,
            History(direction) => self.travel(direction, progress)?,
            NewInput => self.ask_for_input(),
            NextStrategy => self.next_strategy(progress)?,
            Compare => self.compare(progress)?,
            NextEngine => self.next_engine(progress)?,
            OtherTree(direction) => self.other_tree(direction, progress)?,
            TwoTrees => self.show_two_trees(progress)?,
            WrongTurn => self.go_to_wrong_turn(progress)?,
            Why => self.explain(),
            Findings => self.list_findings(),
            Guess => self.take_advice(progress)?,
            Fix => self.offer_fix()?,
            Build => self.toggle_construction()?,
            Calls => self.toggle_calls()?,
            Helpers => self.toggle_helpers(),
            Practise => self.offer_practice(),
            Edit => return Ok(Flow::Edit),
            EditOutside => return Ok(Flow::EditOutside),
            Save => _ = self.ask_where_to_save(None),
            NextPane(direction) => self.next_pane(direction),
            Focus(pane) => self.focus_on(pane),
            Zoom => self.is_zoomed = !self.is_zoomed,
            Select(motion) => self.with_focused(|pane, scene| pane.shift(scene, motion)),
            Search => self.ask_what_to_find(),
            Activate => self.activate(),
            Dismiss => self.dismiss(),
            Help => self.help(),
            Repaint => return Ok(Flow::Repaint),
            Suspend => return Ok(Flow::Suspend),
            Quit => return Ok(Flow::Quit),
        }
        Ok(Flow::Changed)
    }

    /// Enter in a pop-up.
    fn confirm(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let Some(dialog) = self.dialog.take() else { return Ok(()) };
        let (text, selected) = (dialog.text().to_owned(), dialog.selected);
        match dialog.purpose {
            Purpose::Read => {}
            Purpose::NewInput => self.take_input(text, self.project.tokenize_mode, progress)?,
            Purpose::GoTo => self.go_to(&text)?,
            Purpose::Search => self.search(text),
            Purpose::Save { grammar, confirmed } => self.save(&text, grammar, confirmed, progress),
            Purpose::Inject { position, placement, mut texts } if selected < texts.len() => {
                let text = texts.swap_remove(selected);
                self.inject(
                    position,
                    match placement {
                        Placement::Before => Change::Insert(text),
                        Placement::Instead => Change::Replace(text),
                    },
                    progress,
                )?;
            }
            Purpose::Inject { .. } => {}
            Purpose::Practise(exercises) => self.begin_practice(exercises[selected]),
            Purpose::Compare(strategies) => self.set_strategy(strategies[selected], progress)?,
            Purpose::Findings(mut offers) if selected < offers.len() => match offers.swap_remove(selected) {
                Offer::Nothing => {}
                Offer::Example(example) => self.step_through_example(&example, progress)?,
                Offer::Reading(flags) => self.adopt(flags, progress)?,
            },
            Purpose::Findings(_) => {}
            Purpose::Fix { fixed, .. } => self.toggle_fix(fixed, progress)?,
        }
        Ok(())
    }
}
