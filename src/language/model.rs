//! What a file describes: a grammar, or an automaton.

use std::sync::Arc;

use super::{Language, Unreadable};
use crate::diagnostic::Diagnostic;
use crate::grammar::automaton::Automaton;
use crate::notation::{self, Directives, Reading, ReadingReport};
use crate::scanner::{Input, Lexicon, TokenizeMode};
use crate::source::Source;

/// Both kinds can be run on an input. Sets, parse tables, trees and error recovery need a [`Language`].
#[derive(Clone, Debug)]
pub enum Model {
    Grammar(Arc<Language>),
    /// `alphabet` is Σ*, the language of all strings of the automaton's input symbols. It names them, and scans the input.
    Automaton {
        automaton: Arc<Automaton>,
        alphabet: Arc<Language>,
    },
}

impl Model {
    pub fn load(source: Source, flags: &Directives) -> Result<Self, Unreadable> {
        let source = source.with_unified_line_breaks();
        let read = notation::read_files(&source, flags)
            .and_then(|reading| Ok((Lexicon::new(&reading.grammar)?, reading)));
        let (lexicon, Reading { grammar, automaton, report }) = match read {
            Ok(read) => read,
            Err(problems) => return Err(Unreadable { source: Box::new(source), problems }),
        };
        let language = Arc::new(Language::new(source, grammar, report, Arc::new(lexicon)));
        Ok(match automaton {
            Some(automaton) => Self::Automaton { automaton: Arc::new(automaton), alphabet: language },
            None => Self::Grammar(language),
        })
    }

    pub fn language(&self) -> Option<&Arc<Language>> {
        if let Self::Grammar(language) = self { Some(language) } else { None }
    }

    /// What both kinds have: the text of the file, the names of the terminals, and the scanner.
    pub fn vocabulary(&self) -> &Arc<Language> {
        match self {
            Self::Grammar(language) | Self::Automaton { alphabet: language, .. } => language,
        }
    }

    pub fn source(&self) -> &Source {
        &self.vocabulary().source
    }

    pub fn report(&self) -> &ReadingReport {
        &self.vocabulary().report
    }

    /// Adds notes about how the file was read. They can be added only before the model is shared.
    pub fn add_notes(&mut self, notes: impl IntoIterator<Item = Diagnostic>) {
        let (Self::Grammar(language) | Self::Automaton { alphabet: language, .. }) = self;
        Arc::get_mut(language).expect("the model has just been loaded").report.notes.extend(notes);
    }

    pub fn input(&self, source: Source, mode: TokenizeMode) -> Input {
        match self {
            Self::Grammar(language) => language.input(source, mode),
            Self::Automaton { alphabet, .. } => Input::new(source, alphabet.lexicon.clone(), mode, None),
        }
    }
}
