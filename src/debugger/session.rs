//! The debugger's state. Anything that changes the parse makes a new run, and the cursor is carried over to it.

use std::sync::Arc;

use super::injection::{Change, Injection, InjectionError, Plan};
use super::moves::{Direction, Move};
use super::{Breakpoint, moves};
use crate::analysis::earley::TreeCount;
use crate::engine::outline::{Forest, Outline, Shape};
use crate::engine::{Engine, Machine, Parser, Run, RunError, Settings, SettingsError, Strategy};
use crate::grammar::Grammar;
use crate::grammar::automaton::{Automaton, MoveId};
use crate::language::{Language, Model};
use crate::progress::{self, Progress};
use crate::scanner::{Input, Token};
use crate::source::Source;

/// Why a change was refused. The session is then unchanged.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SessionError {
    Run(RunError),
    SettingsError(SettingsError),
    Injection(InjectionError),
}

impl From<RunError> for SessionError {
    fn from(error: RunError) -> Self {
        Self::Run(error)
    }
}

impl From<SettingsError> for SessionError {
    fn from(error: SettingsError) -> Self {
        Self::SettingsError(error)
    }
}

impl From<InjectionError> for SessionError {
    fn from(error: InjectionError) -> Self {
        Self::Injection(error)
    }
}

/// One state of the input in the undo history.
#[derive(Clone)]
struct InputVersion {
    /// Its tokens are already scanned.
    original: Input,
    /// The language that scanned `original`. Undo may bring a version back after the grammar has changed.
    language: Arc<Language>,
    injections: Vec<Injection>,
}

impl InputVersion {
    /// Injections that do not fit the tokens are dropped.
    fn new(
        language: &Arc<Language>,
        input: &Input,
        injections: &[Injection],
        progress: &mut dyn Progress,
    ) -> Result<Self, SessionError> {
        let original = Run::list_tokens(input, progress)?;
        let injections =
            if Plan::of(&original, injections).is_ok() { injections.to_vec() } else { Vec::new() };
        Ok(Self { original, language: language.clone(), injections })
    }

    fn text(&self) -> &str {
        self.original.source.text()
    }
}

/// Of the injections that a session opens with, this many are undone one by one, and the rest together.
const MAX_INITIAL_UNDO_STEPS: usize = 100;

pub struct Session {
    pub run: Run,
    pub breakpoints: Vec<Breakpoint>,
    /// The original tokens that injections removed.
    pub removed: Vec<Token>,
    /// An automaton's run has no tree.
    outline: Option<Outline>,
    shape: Shape,
    now: usize,
    /// The undo history of the input, oldest first, and the index of the version in use.
    history: Vec<InputVersion>,
    current: usize,
    /// The position of the error that the user is comparing strategies on, until they move.
    watched_error: Option<usize>,
}

impl Session {
    pub fn open(
        parser: Parser,
        input: &Input,
        injections: Vec<Injection>,
        progress: &mut dyn Progress,
    ) -> Result<Self, SessionError> {
        let version = InputVersion { injections, ..InputVersion::new(&parser.given, input, &[], progress)? };
        let (run, removed) = Self::record(parser, &version, progress)?;
        let outline = Outline::of(&run, Shape::READABLE);
        let count = version.injections.len();
        let history: Vec<InputVersion> = (0..=count)
            .filter(|&kept| kept == 0 || count - kept < MAX_INITIAL_UNDO_STEPS)
            .map(|kept| InputVersion { injections: version.injections[..kept].to_vec(), ..version.clone() })
            .collect();
        let (breakpoints, current) = (Vec::new(), history.len() - 1);
        Ok(Self {
            run,
            breakpoints,
            removed,
            outline,
            shape: Shape::READABLE,
            now: 0,
            history,
            current,
            watched_error: None,
        })
    }

    fn record(
        parser: Parser,
        version: &InputVersion,
        progress: &mut dyn Progress,
    ) -> Result<(Run, Vec<Token>), SessionError> {
        let plan = Plan::of(&version.original, &version.injections)?;
        Ok((Run::record(parser, &plan.input(), progress)?, plan.removed()))
    }

    /// Replaces the run by one on `version`, and returns the old run.
    fn rerun(
        &mut self,
        parser: Parser,
        version: &InputVersion,
        progress: &mut dyn Progress,
    ) -> Result<Run, SessionError> {
        let (mut run, removed) = Self::record(parser, version, progress)?;
        // If the selected tree no longer exists, the parser has followed the last one.
        let settings = &mut run.parser.settings;
        settings.tree = settings.tree.min(run.outcome.trees.map_or(1, TreeCount::pickable));
        self.outline = Outline::of(&run, self.shape);
        self.removed = removed;
        Ok(std::mem::replace(&mut self.run, run))
    }

    /// How many steps are done.
    pub fn now(&self) -> usize {
        self.now
    }

    pub fn language(&self) -> &Arc<Language> {
        &self.run.parser.language
    }

    /// The grammar or the automaton that is running.
    pub fn model(&self) -> Model {
        let given = self.run.parser.given.clone();
        match &self.run.parser.machine {
            Machine::Automaton(automaton) => {
                Model::Automaton { automaton: automaton.clone(), alphabet: given }
            }
            _ => Model::Grammar(given),
        }
    }

    pub fn grammar(&self) -> &Grammar {
        self.run.grammar()
    }

    pub fn settings(&self) -> Settings {
        self.run.parser.settings
    }

    fn version(&self) -> &InputVersion {
        &self.history[self.current]
    }

    pub fn original(&self) -> &Input {
        &self.version().original
    }

    pub fn injections(&self) -> &[Injection] {
        &self.version().injections
    }

    pub fn forest(&self) -> Option<Forest<'_>> {
        Some(self.outline.as_ref()?.at(&self.run, self.now))
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn reshape(&mut self, shape: Shape) {
        (self.outline, self.shape) = (Outline::of(&self.run, shape), shape);
    }

    pub fn go_to(&mut self, step: usize) {
        (self.now, self.watched_error) = (step.min(self.run.len()), None);
    }

    pub fn go(&mut self, kind: Move, direction: Direction) {
        self.go_to(moves::destination(
            &self.run,
            self.now,
            self.forest(),
            &self.breakpoints,
            kind,
            direction,
        ));
    }

    /// Goes to the moment when the first token at or after `offset` becomes the lookahead.
    pub fn go_to_offset(&mut self, offset: usize) {
        self.go_to(
            self.run.moment_of_position(self.run.tokens().partition_point(|token| token.start() < offset)),
        );
    }

    /// Returns whether the breakpoint is now set.
    pub fn toggle(&mut self, breakpoint: Breakpoint) -> bool {
        let before = self.breakpoints.len();
        self.breakpoints.retain(|&other| other != breakpoint);
        let is_new = self.breakpoints.len() == before;
        if is_new {
            self.breakpoints.push(breakpoint);
        }
        is_new
    }

    pub fn plan(&self) -> Result<Plan<'_>, InjectionError> {
        Plan::of(self.original(), self.injections())
    }

    /// Changes the token at `position`.
    pub fn inject(
        &mut self,
        position: usize,
        change: &Change,
        progress: &mut dyn Progress,
    ) -> Result<(), SessionError> {
        let injections = self.plan()?.with(position, change, self.grammar())?;
        self.edit(InputVersion { injections, ..self.version().clone() }, progress)
    }

    /// Switches to another input and goes to its first step.
    pub fn set_input(&mut self, input: &Input, progress: &mut dyn Progress) -> Result<(), SessionError> {
        self.edit(InputVersion::new(&self.run.parser.given, input, &[], progress)?, progress)?;
        self.go_to(0);
        Ok(())
    }

    fn edit(&mut self, version: InputVersion, progress: &mut dyn Progress) -> Result<(), SessionError> {
        self.switch_version(&version, progress)?;
        self.current += 1;
        self.history.splice(self.current.., [version]);
        Ok(())
    }

    /// The index in the history that undo (backward) or redo (forward) leads to, if any.
    pub fn history_target(&self, direction: Direction) -> Option<usize> {
        let offset = if direction == Direction::Backward { -1 } else { 1 };
        self.current.checked_add_signed(offset).filter(|&index| index < self.history.len())
    }

    pub fn restore(&mut self, index: usize, progress: &mut dyn Progress) -> Result<(), SessionError> {
        let (mut version, language) = (self.history[index].clone(), &self.run.parser.given);
        if !Arc::ptr_eq(&version.language, language) {
            let input =
                self.model().input(Source::clone(&version.original.source), version.original.tokenize_mode());
            version = InputVersion::new(language, &input, &version.injections, progress)?;
        }
        self.switch_version(&version, progress)?;
        (self.history[index], self.current) = (version, index);
        Ok(())
    }

    /// The cursor stays, or moves back to just before the first change.
    fn switch_version(
        &mut self,
        version: &InputVersion,
        progress: &mut dyn Progress,
    ) -> Result<(), SessionError> {
        let old = self.rerun(self.run.parser.clone(), version, progress)?;
        let is_same = |(a, b): &(&Token, &Token)| a.terminal == b.terminal && a.span() == b.span();
        let unchanged = old.tokens().iter().zip(self.run.tokens()).take_while(is_same).count();
        let shared = self.run.shared_steps(&old);
        let still_waiting = old.position(self.now) <= unchanged;
        self.go_to(if still_waiting { self.now } else { self.run.moment_of_position(unchanged) }.min(shared));
        Ok(())
    }

    /// The strategies that fit the grammar and the engine, in the order in which they are cycled.
    pub fn strategies(&self) -> Vec<Strategy> {
        let fits = |strategy: &Strategy| strategy.fits(self.settings().engine, self.grammar()).is_ok();
        Strategy::ALL.into_iter().filter(fits).collect()
    }

    /// Keeps the cursor at the current error, or at the last one before it.
    pub fn set_strategy(
        &mut self,
        strategy: Strategy,
        progress: &mut dyn Progress,
    ) -> Result<(), SessionError> {
        let parser = self.parser_with(Settings { strategy, ..self.settings() })?;
        let passed = self.run.errors.iter().take_while(|(step, _)| *step <= self.now);
        let last_reported =
            passed.filter(|(_, error)| !error.suppressed).last().map(|(_, error)| error.position);
        let watched = self.watched_error.or(last_reported);
        let old = self.rerun(parser, &self.version().clone(), progress)?;
        let errors = &self.run.errors;
        let same_error = watched.and_then(|position| {
            let after = errors.partition_point(|(_, error)| error.position < position);
            let exact = errors.get(after).filter(|(_, error)| error.position == position);
            // This strategy may have skipped that token while recovering from an error before it.
            exact.or(errors[..after].iter().rfind(|(_, error)| !error.suppressed)).or(errors.first())
        });
        self.now = same_error.map_or(self.now.min(self.run.shared_steps(&old)), |(step, _)| *step);
        self.watched_error = watched;
        Ok(())
    }

    /// Keeps the cursor at the same token.
    pub fn set_engine(&mut self, engine: Engine, progress: &mut dyn Progress) -> Result<(), SessionError> {
        let parser =
            Self::fitting_parser(&self.run.parser.model(), Settings { engine, ..self.settings() }, progress)?;
        let old = self.rerun(parser, &self.version().clone(), progress)?;
        self.carry_breakpoints_from(&old.parser);
        let same_token = self.run.moment_of_position(old.position(self.now));
        self.go_to(if self.now == old.len() { usize::MAX } else { same_token });
        Ok(())
    }

    /// Switches to another of Earley's trees, at the first step where it differs from this one.
    pub fn set_tree(&mut self, tree: u64, progress: &mut dyn Progress) -> Result<(), SessionError> {
        let parser = self.parser_with(Settings { tree, ..self.settings() })?;
        let old = self.rerun(parser, &self.version().clone(), progress)?;
        self.go_to(if self.now == old.len() { usize::MAX } else { self.run.shared_steps(&old) });
        Ok(())
    }

    pub fn parser_with(&self, settings: Settings) -> Result<Parser, SettingsError> {
        Parser::of_model(&self.run.parser.model(), settings)
    }

    /// Keeps the breakpoints whose symbols exist in the new grammar. LR states get new numbers, so theirs are dropped.
    fn carry_breakpoints_from(&mut self, old: &Parser) {
        let (before, after) = (&old.language.grammar, self.run.grammar());
        let same_rule = |nonterminal| after.nonterminal_named(before.name(nonterminal));
        let carried = self.breakpoints.iter().filter_map(|breakpoint| match *breakpoint {
            Breakpoint::Rule(nonterminal) => same_rule(nonterminal).map(Breakpoint::Rule),
            Breakpoint::Cell(nonterminal, terminal) => {
                Some(Breakpoint::Cell(same_rule(nonterminal)?, after.terminal_named(before.name(terminal))?))
            }
            Breakpoint::Token(_) => Some(*breakpoint),
            Breakpoint::Move(id) => {
                let (wanted, new) = (move_key(before, old.automaton()?, id), self.run.parser.automaton()?);
                let same = new.move_ids().filter(|&other| move_key(after, new, other) == wanted);
                same.min_by_key(|other| other.index().abs_diff(id.index())).map(Breakpoint::Move)
            }
            Breakpoint::ActionCell(..) | Breakpoint::State(_) => None,
        });
        self.breakpoints = carried.collect();
    }

    /// Keeps as much of `settings` as applies to `model`.
    fn fitting_parser(
        model: &Model,
        settings: Settings,
        progress: &mut dyn Progress,
    ) -> Result<Parser, SessionError> {
        let engine = model.language().map_or(Engine::Ll1, |_| settings.engine);
        let fits = model
            .language()
            .is_some_and(|language| settings.strategy.fits(engine, &language.grammar).is_ok());
        let strategy = if fits { settings.strategy } else { Settings::for_model(engine, model).strategy };
        let (model, task) = (model.clone(), format!("Building the {} table", engine.title()));
        let build = move || Parser::of_model(&model, Settings { engine, strategy, ..settings });
        Ok(progress::wait_for(progress, &task, build).map_err(RunError::from)??)
    }

    /// Switches to a new grammar or text. The position, the injections and the breakpoints are kept where they apply.
    pub fn reload(
        &mut self,
        model: &Model,
        input: &Input,
        progress: &mut dyn Progress,
    ) -> Result<(), SessionError> {
        let is_same_text = input.source.text() == self.version().text();
        let injections = if is_same_text { self.injections() } else { &[] };
        let version = InputVersion::new(model.vocabulary(), input, injections, progress)?;
        let parser = Self::fitting_parser(model, self.settings(), progress)?;
        let old = self.rerun(parser, &version, progress)?;
        if is_same_text {
            self.history[self.current] = version;
        } else {
            // Undo does not lead to an outdated text of a file, but it still leads to typed inputs.
            self.history.retain(|earlier| earlier.original.source.name != input.source.name);
            self.current = self.history.len();
            self.history.push(version);
        }
        self.carry_breakpoints_from(&old.parser);
        self.breakpoints.retain(|breakpoint| is_same_text || !matches!(breakpoint, Breakpoint::Token(_)));
        let position = old.position(self.now);
        let steps_on_token = self.now - old.moment_of_position(position).min(self.now);
        let same_place = (self.run.moment_of_position(position) + steps_on_token)
            .min(self.run.moment_of_position(position + 1));
        self.go_to(if self.now == old.len() { usize::MAX } else { same_place });
        Ok(())
    }
}

/// The names by which a move is recognised after its automaton has been edited.
fn move_key<'a>(alphabet: &'a Grammar, automaton: &'a Automaton, id: MoveId) -> Vec<&'a str> {
    let reads = automaton[id].reads.iter().map(|&terminal| alphabet.name(terminal));
    let pops = automaton[id].pops.iter().map(|&symbol| automaton.stack_name(symbol));
    reads
        .chain(pops)
        .chain([automaton[id].from, automaton[id].to].map(|state| &*automaton[state].name))
        .collect()
}
