//! What the commands share: a loaded grammar, a parser and its input, and a place to write.

use std::cell::OnceCell;
use std::io;
use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use super::Status;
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
use crate::text::{Block, Line, Role, SymbolFormatter, count, say, snippet};
use crate::views::json;

/// The warnings about the grammar that are printed before a command's own output. `check` reports them all.
const MAX_WARNINGS: usize = 5;

pub struct Job {
    pub console: Console,
    pub project: Project,
    pub format: Format,
    pub written: Model,
    /// The grammar or automaton with `--fix` applied.
    pub working: Model,
    /// The parser's language, once there is a parser. An LR engine may have its own expansion of the brackets.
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
    /// Says whether a rejected input is in the language after all.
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

/// Fails if the tree of `--pick` does not exist. An input that is not in the language passes, because its errors say more.
pub fn refuse_missing_tree(parser: &Parser, input: &Input) -> Result<(), Problem> {
    if parser.settings.tree == 1 {
        return Ok(());
    }
    let found = parser.parse(input, &mut (), &mut Unwatched).ok().and_then(|outcome| outcome.trees);
    let reason = found.and_then(|found| trees::missing(found, parser.settings.tree));
    reason.map_or(Ok(()), |reason| Err(Problem::new(reason, "trees are numbered from 1")))
}

pub fn has_actions(model: &Model) -> bool {
    model.vocabulary().grammar.definition.semantics.is_some()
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
            let (written, named) = (format.name(), by_name.name());
            console.warn(format!("the file is written as {written}, though its name suggests {named}"));
        }
        // A command without CSV has warned already, and the debugger may still be asked to save some.
        let is_written = options.format.is_some() || options.output.is_some();
        if options.bom && is_written && format != Format::Csv && formats.contains(&Format::Csv) {
            console.warn("--bom has no effect, because the output is not CSV");
        }
        Self::of_project(console, project, options)
    }

    pub fn of_project(mut console: Console, mut project: Project, options: Options) -> Result<Self, Problem> {
        options.check_output(&project)?;
        let written = project.load_written()?;
        // The grammar may name more files, such as its imports.
        project.protect(&written);
        options.check_output(&project)?;
        let working = if project.fix {
            console.while_waiting("Fixing the grammar", || project.working(&written))?
        } else {
            written.clone()
        };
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
        let grammar = Place::of_argument(&arguments.grammar, console.files)?;
        Self::open(console, grammar, None, arguments.options, formats).inspect(Self::warn)
    }

    pub fn on_input(
        console: Console,
        arguments: &ParsingArguments,
        formats: &[Format],
    ) -> Result<Self, Problem> {
        let input = arguments.input.place(console.files)?.ok_or_else(no_input)?;
        let grammar = Place::of_argument(&arguments.grammar.grammar, console.files)?;
        Self::open(console, grammar, Some(input), arguments.grammar.options.clone(), formats)
            .inspect(Self::warn)
    }

    pub fn formatter(&self) -> SymbolFormatter<'_> {
        SymbolFormatter::new(&self.language, self.console.glyphs)
    }

    pub fn engine(&self) -> Engine {
        self.options.engine.unwrap_or(self.project.usual_engine())
    }

    /// Builds the parser with the default recovery.
    pub fn parser(&mut self) -> Result<Parser, Problem> {
        self.parser_with(Settings::for_model(self.engine(), &self.working))
    }

    fn parser_with(&mut self, settings: Settings) -> Result<Parser, Problem> {
        let build = || Parser::of_model(&self.working, settings);
        // The other engines have their tables already.
        let parser = match settings.engine {
            Engine::Lr(method) => {
                self.console.while_waiting(&format!("Building the {} table", method.title()), build)
            }
            Engine::Ll1 | Engine::Earley => build(),
        };
        let parser = parser.map_err(|error| self.problem(error))?;
        self.language = parser.language.clone();
        Ok(parser)
    }

    /// The grammar to work on. `what` is the command or the flag that cannot work on an automaton.
    pub fn grammar(&self, what: &str) -> Result<&Arc<Language>, Problem> {
        crate::project::need_grammar(&self.working, what)
    }

    /// Selects the engine that `flag` needs, or fails if the user has chosen another.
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

    pub fn report<'a>(&self, diagnostics: impl Iterator<Item = &'a Diagnostic>, source: &Source) {
        let render =
            |note| snippet::render(note, source, self.console.width()).into_iter().chain([Line::default()]);
        self.console.report(diagnostics.flat_map(render));
    }

    pub fn warn(&self) {
        // A warning that Bison would refuse the grammar matters only with an LR engine.
        let matters =
            |note: &Diagnostic| note.code != Code::Notation || matches!(self.engine(), Engine::Lr(_));
        let notes = self.written.report().notes.iter();
        let warnings = notes.filter(|note| note.severity == Severity::Warning && matters(note));
        self.report(warnings.take(MAX_WARNINGS), self.written.source());
    }

    /// For a command that does not run the actions of `%sem`.
    pub fn note_ignored_conditions(&self) {
        if has_actions(&self.working) {
            self.console
                .note("this command ignores the context conditions of `%sem`; `llstep parse` checks them");
        }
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
        let (advice, diagnosis) = Default::default();
        Ok(Parsing { parser, original, injections, input, advice, diagnosis })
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
        self.options.check_output(&self.project)?;
        self.written = self.project.reread(&self.written, &self.project.adopted)?;
        self.working = self.project.working(&self.written)?;
        let heading = say![Role::Accent.on("guessed"), ": with these flags, ", remedies::effect(&advice)];
        self.console.report([heading].into_iter().chain(remedies::list(&advice)).chain([Line::default()]));
        self.guessed = Some(advice);
        Ok(self.working.input(Source::clone(&input.source), self.project.tokenize_mode))
    }

    /// The advice for an input that has failed. It is computed only once.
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
            self.refuse_left_recursion().inspect_err(|_| self.suggest_lalr())?;
        }
        let parsing = self.prepare(run)?;
        let Settings { engine, strategy, .. } = parsing.parser.settings;
        if run.keep_start && (engine, strategy) != (Engine::Ll1, Strategy::Panic) {
            self.console.warn("--keep-start has an effect only on panic mode with --engine ll1");
        }
        self.report(parsing.input.notes.iter(), &parsing.input.source);
        if !parsing.parser.machine.has_expected_conflicts(&self.language) {
            self.warn_of_conflicts(parsing.parser.conflict_count());
        }
        Ok(parsing)
    }

    /// Suggests `--engine lalr` for a yacc file that was clearly not written for LL(1).
    pub fn suggest_lalr(&self) {
        if self.options.engine.is_some()
            || self.project.opening_engine(&self.working) != Engine::Lr(Method::Lalr)
            || self.engine() != Engine::Ll1
        {
            return;
        }
        let scanner = self.project.scanner_beside(&self.written).map(|(path, _)| Flag::Scanner(path).words());
        let flags =
            Shell::HERE.line(&[vec!["--engine".into(), "lalr".into()], scanner.unwrap_or_default()].concat());
        self.console
            .note(format!("this result is for LL(1); to get the parser that Bison makes, add {flags}"));
    }

    pub fn refuse_left_recursion(&self) -> Result<(), Problem> {
        let Some(language) = self.working.language() else { return Ok(()) };
        faults::refuse_left_recursion(language, self.console.glyphs)
            .map_err(|problems| Problem::in_text(&self.language.source, problems))
    }

    pub fn warn_of_conflicts(&self, conflicts: usize) {
        let (choice, flag) = match self.engine() {
            Engine::Ll1 => ("the first alternative that consumes the token", String::new()),
            engine => ("a shift, or else the earlier rule", format!(" --engine {}", engine.name())),
        };
        let table = format!("the {} table has {}", self.engine().title(), count(conflicts, "conflict"));
        if conflicts > 0 {
            self.console.warn(format!("{table}, where the parser takes {choice}; see `llstep check{flag}`"));
        }
    }

    /// Returns the exit status of a run. If the tokens or the grammar may be the cause of an error, a note says so.
    pub fn conclude(&self, parsing: &Parsing, outcome: &Outcome) -> Result<Status> {
        if let Some(reason) = outcome::failure(self.formatter().with_brackets(), outcome) {
            return Err(Problem::new(reason, "").into());
        }
        if outcome.stop.is_none() {
            return Ok(Status::Success);
        } else if outcome.semantic_errors > 0 {
            return Ok(Status::Failure);
        }
        // With only one error, the advice has just been printed below it.
        let was_printed = parsing.advice.get().is_some() && outcome.reported == 1;
        if let Some(advice) = self.advice(parsing)
            && !was_printed
        {
            self.console.note(format!("with these flags, or with --guess, {}", remedies::effect(advice)));
            self.console.report(remedies::list(advice));
        }
        if self.advice(parsing).is_none_or(|advice| advice.effect != Effect::Fits)
            && parsing.injections.is_empty()
            && let Some(note) =
                self.written.language().and_then(|written| advice::cause(written, &parsing.original))
        {
            self.console.note("the error may come from how the grammar was read:");
            self.report([&note].into_iter(), self.written.source());
        }
        if let Some(found) = parsing.diagnosis() {
            self.report_diagnosis(parsing, found, outcome);
        }
        Ok(Status::Failure)
    }

    fn report_diagnosis(&self, Parsing { parser, input, .. }: &Parsing, found: Diagnosis, outcome: &Outcome) {
        // If precedence has resolved every conflict, an ordinary error needs no note.
        if found.is_in_language() != Some(true) && parser.conflict_count() == 0 {
            return;
        }
        let finding = diagnosis::finding(self.formatter().with_brackets(), input, found, outcome);
        self.console.note(finding);
        if found.is_in_language() == Some(true) {
            let flags = diagnosis::flags_that_accept(parser, input);
            self.console.report([say![Role::Accent.on("help"), ": it is accepted with ", flags]]);
        }
    }

    pub fn write_picture(&self, svg: Result<String, TooLarge>) -> Result<Status> {
        self.write_text(&svg.map_err(Problem::from)?)
    }

    pub fn write_text(&self, text: &str) -> Result<Status> {
        self.write(|output| output.out.write_all(text.as_bytes())).map(|()| Status::Success)
    }

    /// Writes the value for JSON, and the document for any other format.
    pub fn write_document<T: Serialize>(
        &self,
        json: impl FnOnce() -> T,
        document: impl FnOnce() -> Vec<Block>,
    ) -> Result<Status> {
        match self.format {
            Format::Json => self.write(|output| json::write_line(output.out, &json()))?,
            format => self.write(|output| output.document(format, &document()))?,
        }
        Ok(Status::Success)
    }

    /// Writes to `-o`, or to standard output.
    pub fn write<T>(&self, fill: impl FnOnce(&mut Output) -> io::Result<T>) -> Result<T> {
        self.console.write(self.options.output.as_deref(), |output| {
            output.begin(self.format, self.project.bom)?;
            fill(output)
        })
    }
}
