//! The user's files and flags: loading them, saving beside them, and the command that names them all.

mod command;
mod companions;
pub mod demos;
mod files;
mod place;
mod problem;
mod samples;
mod saving;

use std::path::PathBuf;
use std::sync::Arc;

use encoding_rs::Encoding;

pub use companions::{is_scanner, is_yacc};
pub use files::{Entry, Files};
pub use place::{Part, Place};
pub use problem::Problem;
pub use saving::save;

use crate::analysis::lr::Method;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::engine::Engine;
use crate::explain::assignment::Assignment;
use crate::language::{Language, Model};
use crate::notation::{Directives, Flag, Notation};
use crate::scanner::Input;
use crate::scanner::TokenizeMode;
use crate::source::shell::Shell;
use crate::source::{Decoding, Source, Span};
use crate::transform;

/// A grammar's only characters beyond ASCII are often these, and they then tell its code page.
const USUAL_IN_GRAMMARS: &str = "εδλ→“”‘’…′";
/// Piped input up to this size goes into a recorded command, which then needs nothing else.
const LONGEST_QUOTED_INPUT: usize = 2000;
const LARGEST_SWAPPED_GRAMMAR: u64 = 200_000;

#[derive(Clone, Debug)]
pub struct Project {
    pub files: &'static dyn Files,
    pub grammar: Place,
    /// The grammar as it is edited, while that is not what `grammar` has.
    pub draft: Option<String>,
    pub input: Option<Place>,
    pub directives: Directives,
    /// The flags that gave `directives` and `encoding`, as they were typed.
    pub flags: Vec<String>,
    /// The flags that llstep proposed and the user took, by `--guess` or in the debugger.
    pub adopted: Vec<Flag>,
    pub encoding: Option<&'static Encoding>,
    /// `--tokens`
    pub tokenize_mode: TokenizeMode,
    pub fix: bool,
    /// `--bom`
    pub bom: bool,
    pub assignment: Assignment,
    /// Other files that are not to be replaced: the grammar's companions, and an input that the debugger has left.
    pub protected: Vec<(PathBuf, Part)>,
}

fn guessed_encoding(source: &Source, encoding: &'static Encoding) -> Diagnostic {
    let first = source
        .text()
        .char_indices()
        .find(|(_, c)| !c.is_ascii())
        .map(|(at, c)| Span::new(at, at + c.len_utf8()));
    let message = match encoding.name() {
        "UTF-8" => "some bytes of this file are not UTF-8, and are read as \u{fffd}".to_owned(),
        name => format!("this file is not UTF-8, and is read as {name}"),
    };
    Diagnostic::new(Severity::Note, Code::Encoding, message)
        .help("if its letters look wrong, give --encoding NAME, or save it as UTF-8")
        .at(first)
}

impl Project {
    /// Without an input or any flag.
    pub fn new(files: &'static dyn Files, grammar: Place) -> Self {
        Self {
            files,
            grammar,
            draft: None,
            input: None,
            directives: Directives::default(),
            flags: Vec::new(),
            adopted: Vec::new(),
            encoding: None,
            tokenize_mode: TokenizeMode::Scanner,
            fix: false,
            bom: false,
            assignment: Assignment::default(),
            protected: Vec::new(),
        }
    }

    pub fn all_directives(&self) -> Directives {
        self.directives.with(&self.adopted)
    }

    /// A pipe can be read only once.
    pub fn can_read_again(&self) -> bool {
        let is_pipe = self.grammar.path().is_some_and(|path| self.files.entry(path) == Some(Entry::Stream));
        self.draft.is_some() || (self.grammar != Place::Stdin && !is_pipe)
    }

    /// The grammar's text, and its encoding if that had to be guessed.
    pub fn read_grammar(&self) -> Result<(Source, Option<&'static Encoding>), Problem> {
        let decoding = Decoding { chosen: self.encoding, familiar: USUAL_IN_GRAMMARS };
        match &self.draft {
            Some(text) => Ok((Source::new(self.grammar.name(Part::Grammar), text.as_str()), None)),
            None => self.grammar.read(self.files, Part::Grammar, decoding),
        }
    }

    /// The grammar as written.
    pub fn load_written(&self) -> Result<Model, Problem> {
        let (source, guessed) = self.read_grammar()?;
        if source.text().trim().is_empty() {
            let message = format!("the grammar `{}` is empty", source.name);
            return Err(Problem::new(
                message,
                "a rule looks like `E -> T + E | T`; `llstep demo` has examples",
            ));
        }
        let directives = self.all_directives();
        let mut model = Model::load(self.with_companions(source, &directives)?, &directives).map_err(
            |mut unreadable| {
                let offers = crate::advice::for_refused(&unreadable, &directives);
                let is_foreign = unreadable.problems.iter().any(|problem| problem.code == Code::Foreign);
                if let Some(last) = unreadable.problems.last_mut() {
                    // Other refusals name `--notation` themselves.
                    let best = offers
                        .into_iter()
                        .next()
                        .filter(|(_, flags)| is_foreign || !matches!(flags[..], [Flag::Notation(_)]));
                    last.remarks.extend(best.and_then(|(mut doubt, _)| doubt.remarks.pop()));
                }
                if is_foreign { unreadable.into() } else { self.swapped(None).unwrap_or(unreadable.into()) }
            },
        )?;
        model.add_notes(guessed.map(|encoding| guessed_encoding(model.source(), encoding)));
        self.swapped(Some(model.vocabulary())).map_or(Ok(model), Err)
    }

    /// The text of `written` again, with other flags adopted.
    pub fn reread(&self, written: &Model, adopted: &[Flag]) -> Result<Model, Problem> {
        let text = Source::new(written.source().name.as_str(), written.source().own_text());
        let directives = self.directives.with(adopted);
        let mut model = Model::load(self.with_companions(text, &directives)?, &directives)?;
        model.add_notes(written.report().notes.iter().filter(|note| note.code == Code::Encoding).cloned());
        Ok(model)
    }

    /// What to work on. With `--fix`, that is another grammar than the written one.
    pub fn working(&self, written: &Model) -> Result<Model, Problem> {
        // Rewriting would lose the actions of `%sem`, and gain nothing.
        let is_kept =
            |language: &Arc<Language>| language.is_ll1() && language.grammar.definition.semantics.is_some();
        if !self.fix || written.language().is_some_and(is_kept) {
            return Ok(written.clone());
        }
        Ok(Model::Grammar(transform::fix(need_grammar(written, "--fix")?)?.language))
    }

    pub fn load_input(&mut self, model: &Model) -> Result<Input, Problem> {
        let (empty, language) = (Place::Text(String::new()), model.vocabulary());
        let decoding = Decoding { chosen: self.encoding, familiar: language.source.text() };
        let (source, guessed) =
            self.input.as_ref().unwrap_or(&empty).read(self.files, Part::Input, decoding)?;
        if self.input == Some(Place::Stdin)
            && source.text().len() <= LONGEST_QUOTED_INPUT
            && !source.text().contains('\0')
        {
            let text =
                if language.line_breaks().is_some() { source.text() } else { source.text().trim_end() };
            self.input = Some(Place::Text(text.to_owned()));
        }
        let mut input = model.input(source, self.tokenize_mode);
        input.notes.extend(guessed.map(|encoding| guessed_encoding(&input.source, encoding)));
        if input.source.text().trim_start().is_empty() && self.input.is_some() {
            input.notes.push(Diagnostic::new(
                Severity::Note,
                Code::Syntax,
                format!("the input `{}` is empty", input.source.name),
            ));
        }
        let lacks_scanner =
            language.grammar.definition.yacc.is_some() && language.grammar.definition.scans.is_empty();
        if lacks_scanner && self.input.as_ref().and_then(Place::path).is_some_and(is_scanner) {
            let message = format!(
                "`{}` is taken as the text to parse; if it is the scanner, put --scanner before it",
                input.source.name
            );
            input.notes.push(Diagnostic::new(Severity::Note, Code::Assumed, message));
        }
        Ok(input)
    }

    /// The complaint, if the input is plainly the grammar. `first` is what the first file gave, if it could be read.
    fn swapped(&self, first: Option<&Language>) -> Option<Problem> {
        if self.draft.is_some() || !self.files.is_file(self.grammar.path()?) {
            return None;
        }
        let input = self.input.as_ref()?;
        let Entry::File { size, .. } = self.files.entry(input.path()?)? else { return None };
        let uses_rules = |language: &Language| {
            let grammar = &language.grammar;
            grammar
                .productions()
                .any(|id| grammar[id].rhs.iter().any(|symbol| symbol.nonterminal().is_some()))
        };
        let is_tidy = |language: &Language| {
            let has_doubts = language.report.notes.iter().any(|note| note.severity == Severity::Warning);
            uses_rules(language)
                && language.faults.is_sound()
                && !has_doubts
                && language.grammar.nonterminals().all(|rule| language.faults.is_reachable(rule))
        };
        let is_formal =
            |language: &Language| !matches!(language.report.notation, Some(Notation::Informal) | None);
        if size > LARGEST_SWAPPED_GRAMMAR || first.is_some_and(|first| is_formal(first) || is_tidy(first)) {
            return None;
        }
        let strangers = |language: &Language, text: &Source| {
            let tokens = language.input(text.clone(), TokenizeMode::Scanner).stream().collect_all();
            tokens.iter().filter(|token| token.terminal == language.grammar.unknown()).count()
        };
        // Reading a program as a grammar takes long, so it is tried only if the first file has no tokens for it.
        let source = input.read(self.files, Part::Grammar, Decoding::default()).ok()?.0;
        if first.is_some_and(|first| strangers(first, &source) == 0) {
            return None;
        }
        let second = Language::load(source, &self.directives).ok().filter(uses_rules)?;
        let text = self.grammar.read(self.files, Part::Grammar, Decoding::default()).ok()?.0;
        let fits_better = match first {
            Some(first) => strangers(&second, &text) * 4 < strangers(first, &second.source),
            None => is_tidy(&second) || strangers(&second, &text) == 0,
        };
        let message = format!(
            "the arguments seem swapped: `{}` is a grammar, and `{}` is not",
            second.source.name, text.name
        );
        fits_better.then(|| {
            Problem::new(
                message,
                format!(
                    "the grammar comes first: {}",
                    Shell::HERE.line(&[second.source.name.clone(), text.name])
                ),
            )
        })
    }

    /// The engine without `--engine`.
    pub fn usual_engine(&self) -> Engine {
        if let Place::Demo(demo) = self.grammar { demo.engine } else { Engine::Ll1 }
    }

    /// The engine to parse with, if none is named. A project of another tool that is not LL(1) gets one that takes it.
    pub fn parsing_engine(&self, model: &Model) -> Engine {
        let Some(language) = model.language() else { return self.usual_engine() };
        match language.report.notation {
            _ if language.is_ll1() => self.usual_engine(),
            Some(Notation::Antlr) => Engine::Earley,
            Some(Notation::Yacc) if !language.grammar.definition.scans.is_empty() => Engine::Lr(Method::Lalr),
            _ => self.usual_engine(),
        }
    }

    /// The engine that the debugger opens with. Whoever opens a yacc file with left recursion means yacc's parser.
    pub fn opening_engine(&self, model: &Model) -> Engine {
        let is_for_yacc = model.language().is_some_and(|language| {
            language.grammar.definition.yacc.is_some() && !language.faults.left_recursion.is_empty()
        });
        // A student's grammar for an exercise need not suit any other parser.
        if self.assignment.solution.is_some() && model.language().is_some() {
            return Engine::Earley;
        }
        if is_for_yacc { Engine::Lr(Method::Lalr) } else { self.parsing_engine(model) }
    }
}

/// Refuses an automaton. `what` is the command, flag or key that was asked for.
pub fn need_grammar<'a>(model: &'a Model, what: &str) -> Result<&'a Arc<Language>, Problem> {
    match model {
        Model::Grammar(language) => Ok(language),
        Model::Automaton { automaton, .. } => Err(Problem::new(
            format!("{what} needs a grammar, and `{}` is a {}", model.source().name, automaton.title()),
            "the debugger, `trace`, `parse`, `table`, `check` and `read` work on it",
        )),
    }
}

/// A grammar as it is, and an automaton turned into a grammar.
pub fn as_grammar(model: &Model) -> Result<Arc<Language>, Problem> {
    let message =
        || format!("the automaton `{}` is too large to be turned into a grammar", model.source().name);
    model.as_grammar().ok_or_else(|| Problem::new(message(), "use fewer states or stack symbols"))
}
