//! What the commands share: a loaded grammar, a parser and its input, and a place to write.

use std::cell::OnceCell;
use std::io;
use std::sync::Arc;

use anyhow::Result;

use super::Verdict;
use super::arguments::{GrammarArguments, Options, ParsingArguments, RunOptions};
use super::console::Console;
use crate::advice::{self, Advice, Effect};
use crate::analysis::lr::Method;
use crate::debugger;
use crate::debugger::{Injection, Plan, SessionError};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::engine::{Diagnosis, Engine, Outcome, Parser, Run, Settings, Strategy};
use crate::explain::{diagnosis, faults, outcome, remedies, trees};
use crate::export::svg::TooLarge;
use crate::export::{Format, Output};
use crate::language::{Language, Model};
use crate::notation::Flag;
use crate::progress::Unwatched;
use crate::project::{Place, Problem, Project};
use crate::scanner::Input;
use crate::screen::Launch;
use crate::source::Source;
use crate::source::shell::Shell;
use crate::text::{Line, Role, SymbolFormatter, count, say, snippet};

/// Before a command's own output; `check` reports them all.
const MOST_WARNINGS: usize = 5;

pub struct Job {
    pub console: Console,
    pub project: Project,
    pub format: Format,
    pub written: Model,
    /// With `--fix` applied.
    pub working: Model,
    /// That of the parser, once there is one. An LR engine may have its own expansion of the brackets.
    pub language: Arc<Language>,
    pub options: Options,
    /// What `--guess` applied.
    pub guessed: Option<Advice>,
}

/// A parser and its input, with the injections made.
pub struct Parsing {
    pub parser: Parser,
    pub original: Input,
    pub injections: Vec<Injection>,
    pub input: Input,
    advice: OnceCell<Option<Advice>>,
    diagnosis: OnceCell<Option<Diagnosis>>,
}

impl Parsing {
    /// For an input that was rejected.
    pub fn diagnosis(&self) -> Option<Diagnosis> {
        *self.diagnosis.get_or_init(|| Diagnosis::of(&self.parser, &self.input))
    }
}

pub fn no_input() -> Problem {
    Problem::new(
        "no input was given",
        "name a file after the grammar, or give the text with -e 'TEXT', or - for standard input",
    )
}

/// An input that is not in the language has no tree at all, and its errors say more than a refusal would.
pub fn refuse_missing_tree(parser: &Parser, input: &Input) -> Result<(), Problem> {
    if parser.settings.tree == 1 {
        return Ok(());
    }
    let found = parser.parse(input, &mut (), &mut Unwatched).ok().and_then(|outcome| outcome.trees);
    let reason = found.and_then(|found| trees::missing(found, parser.settings.tree));
    reason.map_or(Ok(()), |reason| Err(Problem::new(reason, "trees are numbered from 1")))
}

impl Job {
    /// `formats` are those that the command can write.
    pub fn open(
        console: Console,
        grammar: Place,
        input: Option<Place>,
        options: Options,
        formats: &[Format],
    ) -> Result<Self, Problem> {
        let (project, format) = (options.project(console.files, grammar, input)?, options.format());
        options.refuse_other_formats(formats)?;
        let by_name = options.output.as_deref().map_or(Format::Text, Format::of_path);
        if ![Format::Text, format].contains(&by_name) {
            console.warn(format!(
                "the file is written as {}, though its name suggests {}",
                format.name(),
                by_name.name()
            ));
        }
        // A command without CSV has warned already, and the debugger may still be asked to save some.
        if options.bom
            && format != Format::Csv
            && formats.contains(&Format::Csv)
            && (options.format.is_some() || options.output.is_some())
        {
            console.warn("--bom has no effect, because the output is not CSV");
        }
        Self::of_project(console, project, options)
    }

    pub fn of_project(mut console: Console, mut project: Project, options: Options) -> Result<Self, Problem> {
        options.output.iter().try_for_each(|path| project.check_target(path))?;
        let written = project.load_written()?;
        project.protect(&written);
        options.output.iter().try_for_each(|path| project.check_target(path))?;
        let working = console.while_waiting("Fixing the grammar", || project.working(&written))?;
        let conventions = [
            ("order", &options.order),
            ("result", &options.result),
            ("top", &options.top),
            ("accept", &options.accept),
        ];
        for (flag, _) in
            conventions.iter().filter(|(_, value)| value.is_some() && written.language().is_some())
        {
            console.warn(format!("--{flag} has no effect, because it is for an automaton"));
        }
        let has_actions = |model: &Model| model.vocabulary().grammar.definition.semantics.is_some();
        if has_actions(&written) && !has_actions(&working) {
            console.warn("--fix leaves out the `%sem` actions, so no context condition is checked");
        }
        console.glyphs.spare(&written.vocabulary().grammar, "");
        Ok(Self {
            console,
            format: options.format(),
            language: working.vocabulary().clone(),
            working,
            written,
            project,
            options,
            guessed: None,
        })
    }

    /// For a command that reads only a grammar. Warnings about it are reported on standard error.
    pub fn on_grammar(
        console: Console,
        arguments: GrammarArguments,
        formats: &[Format],
    ) -> Result<Self, Problem> {
        Self::open(
            console,
            Place::of_argument(&arguments.grammar, console.files)?,
            None,
            arguments.options,
            formats,
        )
        .inspect(Self::warn)
    }

    pub fn on_input(
        console: Console,
        arguments: &ParsingArguments,
        formats: &[Format],
    ) -> Result<Self, Problem> {
        let (GrammarArguments { grammar, options }, input) =
            (&arguments.grammar, arguments.input.place(console.files)?.ok_or_else(no_input)?);
        Self::open(
            console,
            Place::of_argument(grammar, console.files)?,
            Some(input),
            options.clone(),
            formats,
        )
        .inspect(Self::warn)
    }

    pub fn formatter(&self) -> SymbolFormatter<'_> {
        SymbolFormatter::new(&self.language, self.console.glyphs)
    }

    pub fn engine(&self) -> Engine {
        self.options.engine.unwrap_or(self.project.usual_engine())
    }

    /// With the usual recovery.
    pub fn parser(&mut self) -> Result<Parser, Problem> {
        self.parser_with(Settings::for_model(self.engine(), &self.working))
    }

    fn parser_with(&mut self, settings: Settings) -> Result<Parser, Problem> {
        let task = format!("Building the {} table", settings.engine.title());
        let parser = self.console.while_waiting(&task, || Parser::of_model(&self.working, settings));
        let parser = parser.map_err(|unfit| self.problem(unfit))?;
        self.language = parser.language.clone();
        Ok(parser)
    }

    /// The grammar to work on. `what` is the command or the flag that cannot work on an automaton.
    pub fn grammar(&self, what: &str) -> Result<&Arc<Language>, Problem> {
        crate::project::need_grammar(&self.working, what)
    }

    /// For a flag that only one engine has.
    pub fn need_engine(&mut self, engine: Engine, flag: &str) -> Result<(), Problem> {
        self.grammar(flag)?;
        if *self.options.engine.get_or_insert(engine) == engine {
            return Ok(());
        }
        Err(Problem::new(format!("{flag} needs --engine {}", engine.name()), "leave out the other --engine"))
    }

    pub fn problem(&self, error: impl Into<SessionError>) -> Problem {
        Problem::of_session(error.into(), &self.language.grammar)
    }

    pub fn tell<'a>(&self, diagnostics: impl Iterator<Item = &'a Diagnostic>, source: &Source) {
        let render =
            |note| snippet::render(note, source, self.console.width()).into_iter().chain([Line::default()]);
        self.console.tell(diagnostics.flat_map(render));
    }

    pub fn warn(&self) {
        // What Bison would refuse matters only to whoever asks for its kind of parser.
        let matters =
            |note: &Diagnostic| note.code != Code::Notation || matches!(self.engine(), Engine::Lr(_));
        let warnings = self
            .written
            .report()
            .notes
            .iter()
            .filter(|note| note.severity == Severity::Warning && matters(note));
        self.tell(warnings.take(MOST_WARNINGS), self.written.source());
    }

    pub fn prepare(&mut self, run: &RunOptions) -> Result<Parsing, Problem> {
        if run.pick.is_some() {
            self.need_engine(Engine::Earley, "--pick")?;
        }
        let mut original = self.project.load_input(&self.working)?;
        self.console.glyphs.spare(&self.written.vocabulary().grammar, original.source.text());
        if self.options.guess {
            original = self.guess(original)?;
        }
        let usual = Settings::for_model(self.engine(), &self.working);
        let parser = self.parser_with(Settings {
            strategy: run.recovery.unwrap_or(usual.strategy),
            error_distance: run.error_distance,
            keeps_start: run.keep_start,
            tree: run.pick.unwrap_or(usual.tree),
            ..usual
        })?;
        let (mut input, mut injections) = (original.clone(), Vec::new());
        if !run.inject.is_empty() {
            original = Run::list_tokens(&original, &mut Unwatched).map_err(|error| self.problem(error))?;
            injections =
                debugger::resolve(&parser, &original, &run.inject).map_err(|error| self.problem(error))?;
            input = Plan::of(&original, &injections).map_err(|error| self.problem(error))?.input();
        }
        refuse_missing_tree(&parser, &input)?;
        Ok(Parsing {
            parser,
            original,
            injections,
            input,
            advice: OnceCell::new(),
            diagnosis: OnceCell::new(),
        })
    }

    /// All that the debugger needs to open.
    pub fn launch(mut self, run: &RunOptions, seed: u64) -> Result<Launch, Problem> {
        if self.options.engine.is_none() && run.pick.is_none() && run.recovery.is_none() {
            self.options.engine = Some(self.project.opening_engine(&self.working));
        }
        let Parsing { parser, original: input, injections, .. } = self.prepare(run)?;
        let Self { project, written, console, .. } = self;
        Ok(Launch { project, written, parser, input, injections, theme: console.theme(), seed })
    }

    /// Adopts the advice for an input, if there is any, and scans it again.
    fn guess(&mut self, input: Input) -> Result<Input, Problem> {
        let Some(advice) = self.project.advise(&self.written, &input) else {
            return Ok(input);
        };
        self.project.adopted = advice.flags();
        self.options.output.iter().try_for_each(|path| self.project.check_target(path))?;
        self.written = self.project.reread(&self.written, &self.project.adopted)?;
        self.working = self.project.working(&self.written)?;
        let heading = say![Role::Accent.on("guessed"), ": with these flags, ", remedies::effect(&advice)];
        self.console.tell([heading].into_iter().chain(remedies::list(&advice)).chain([Line::default()]));
        self.guessed = Some(advice);
        Ok(self.working.input(Source::clone(&input.source), self.project.tokenize_mode))
    }

    /// It is worked out only for an input that has failed, and once.
    pub fn advice<'a>(&self, parsing: &'a Parsing) -> Option<&'a Advice> {
        let advise = || self.project.advise(&self.written, &parsing.original);
        parsing.advice.get_or_init(|| if self.options.guess { None } else { advise() }).as_ref()
    }

    /// As `prepare`, for a command that runs the parser to its end.
    pub fn prepare_to_parse(&mut self, run: &RunOptions) -> Result<Parsing, Problem> {
        let suitable = self.project.parsing_engine(&self.working);
        if self.options.engine.is_none() && run.pick.is_none() && suitable != self.engine() {
            self.options.engine = Some(suitable);
            self.console.note(format!("the grammar is not LL(1), so --engine {} is used", suitable.name()));
        }
        if self.engine() == Engine::Ll1 && run.pick.is_none() {
            self.refuse_left_recursion().inspect_err(|_| self.point_to_bisons_parser())?;
        }
        let parsing = self.prepare(run)?;
        let Settings { engine, strategy, .. } = parsing.parser.settings;
        if run.keep_start && (engine, strategy) != (Engine::Ll1, Strategy::Panic) {
            self.console.warn("--keep-start has an effect only on panic mode with --engine ll1");
        }
        self.tell(parsing.input.notes.iter(), &parsing.input.source);
        if !parsing.parser.machine.has_expected_conflicts(&self.language) {
            self.warn_of_conflicts(parsing.parser.conflict_count());
        }
        Ok(parsing)
    }

    /// For a yacc file that was plainly not written for LL(1).
    pub fn point_to_bisons_parser(&self) {
        if self.options.engine.is_some()
            || self.project.opening_engine(&self.working) != Engine::Lr(Method::Lalr)
            || self.engine() != Engine::Ll1
        {
            return;
        }
        let mut flags = vec!["--engine".to_owned(), "lalr".to_owned()];
        flags.extend(
            self.project
                .scanner_beside(&self.written)
                .into_iter()
                .flat_map(|(path, _)| Flag::Scanner(path).words()),
        );
        let flags = Shell::HERE.line(&flags);
        self.console
            .note(format!("this result is for LL(1); to get the parser that Bison makes, add {flags}"));
    }

    pub fn refuse_left_recursion(&self) -> Result<(), Problem> {
        let Some(language) = self.working.language() else { return Ok(()) };
        faults::refuse_left_recursion(language, self.console.glyphs)
            .map_err(|problems| Problem::in_text(&self.language.source, problems))
    }

    pub fn warn_of_conflicts(&self, conflicts: usize) {
        let choice = if self.engine() == Engine::Ll1 {
            "the first alternative that consumes the token"
        } else {
            "a shift, or else the earlier rule"
        };
        let table = format!("the {} table has {}", self.engine().title(), count(conflicts, "conflict"));
        let flag = if self.engine() == Engine::Ll1 {
            String::new()
        } else {
            format!(" --engine {}", self.engine().name())
        };
        if conflicts > 0 {
            self.console.warn(format!("{table}, where the parser takes {choice}; see `llstep check{flag}`"));
        }
    }

    /// The exit status for a run, after a word on what else than the input may be at fault.
    pub fn conclude(&self, parsing: &Parsing, outcome: &Outcome) -> Result<Verdict> {
        if let Some(reason) = outcome::failure(self.formatter().with_brackets(), outcome) {
            return Err(Problem::new(reason, "").into());
        }
        if outcome.stop.is_none() {
            return Ok(Verdict::Fine);
        } else if outcome.semantic_errors > 0 {
            return Ok(Verdict::Faulty);
        }
        // With one error, the advice has just been read below it.
        let is_told = parsing.advice.get().is_some() && outcome.reported == 1;
        if let Some(advice) = self.advice(parsing)
            && !is_told
        {
            self.console.note(format!("with these flags, or with --guess, {}", remedies::effect(advice)));
            self.console.tell(remedies::list(advice));
        }
        if self.advice(parsing).is_none_or(|advice| advice.effect != Effect::Fits)
            && parsing.injections.is_empty()
            && let Some(note) =
                self.written.language().and_then(|written| advice::cause(written, &parsing.original))
        {
            self.console.note("the error may come from how the grammar was read:");
            self.tell([&note].into_iter(), self.written.source());
        }
        if let Some(found) = parsing.diagnosis() {
            self.tell_diagnosis(parsing, found, outcome);
        }
        Ok(Verdict::Faulty)
    }

    fn tell_diagnosis(&self, Parsing { parser, input, .. }: &Parsing, found: Diagnosis, outcome: &Outcome) {
        // Where precedence has settled every conflict, an ordinary error needs no more words.
        if found.is_in_language() != Some(true) && parser.conflict_count() == 0 {
            return;
        }
        let finding = diagnosis::finding(self.formatter().with_brackets(), input, found, outcome);
        self.console.note(finding);
        if found.is_in_language() == Some(true) {
            let flags = diagnosis::flags_that_accept(parser, input);
            self.console.tell([say![Role::Accent.on("help"), ": it is accepted with ", flags]]);
        }
    }

    pub fn write_picture(&self, svg: Result<String, TooLarge>) -> Result<Verdict> {
        let svg = svg.map_err(Problem::from)?;
        self.write(|output| output.out.write_all(svg.as_bytes())).map(|()| Verdict::Fine)
    }

    /// Writes to `-o`, or to standard output.
    pub fn write<T>(&self, fill: impl FnOnce(&mut Output) -> io::Result<T>) -> Result<T> {
        self.console.write(self.options.output.as_deref(), |output| {
            output.begin(self.format, self.project.bom)?;
            fill(output)
        })
    }
}
