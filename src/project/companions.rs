//! The files that go with a grammar: the lexer and the imports that an ANTLR grammar names, and a flex scanner.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Part, Place, Problem, Project};
use crate::advice::{self, Advice};
use crate::grammar::{Grammar, TerminalId};
use crate::language::{Language, Model};
use crate::notation::{self, Directives, Flag};
use crate::scanner::Input;
use crate::source::{Decoding, Source};

const SCANNER_EXTENSIONS: &[&str] = &["l", "ll", "lex", "flex", "lpp", "lxx"];
/// A folder with more scanners is a collection, and only one with the grammar's own name is looked at.
const MOST_SCANNERS: usize = 8;
const MOST_IMPORTS: usize = 50;

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

pub fn is_scanner(path: &Path) -> bool {
    has_extension(path, SCANNER_EXTENSIONS)
}

pub fn is_yacc(path: &Path) -> bool {
    has_extension(path, &["y", "yy", "ypp", "yxx", "yacc"])
}

impl Project {
    /// `source` with its companions joined on, the scanner last.
    pub(super) fn with_companions(
        &self,
        mut source: Source,
        directives: &Directives,
    ) -> Result<Source, Problem> {
        let read = |path: PathBuf, part| {
            let decoding = Decoding { chosen: self.encoding, ..Decoding::default() };
            Place::File(path).read(self.files, part, decoding).map(|(source, _)| source)
        };
        let (mut wanted, mut next) = (notation::wanted_files(source.text(), directives), 0);
        while let Some(path) = self
            .grammar
            .path()
            .zip(wanted.get(next))
            .map(|(grammar_path, name)| grammar_path.with_file_name(name))
        {
            let is_new = !wanted[..next].contains(&wanted[next]) && self.grammar.path() != Some(&path);
            if is_new && self.files.is_file(&path) && source.files().count() <= MOST_IMPORTS {
                let other = read(path, Part::Grammar)?;
                wanted.extend(notation::wanted_files(other.text(), directives));
                source = source.joined(other);
            }
            next += 1;
        }
        match &directives.scanner {
            Some(path) => Ok(source.joined(read(path.clone(), Part::Scanner)?)),
            None => Ok(source),
        }
    }

    /// The companions of `written`, and those that it names and lacks.
    pub fn companions(&self, written: &Source) -> Vec<PathBuf> {
        let wanted = notation::wanted_files(written.own_text(), &self.directives);
        let named = wanted.iter().filter_map(|name| Some(self.grammar.path()?.with_file_name(name)));
        written.files().skip(1).map(|(name, _)| PathBuf::from(name)).chain(named).collect()
    }

    /// For an input that fails. The user's own scanner comes before any guess at what it does.
    pub fn advise(&self, model: &Model, input: &Input) -> Option<Advice> {
        let written = model.language()?;
        let by_scanner = self
            .scanner_beside(model)
            .and_then(|(path, language)| advice::take_scanner(written, &language, path, input));
        by_scanner.or_else(|| advice::advise(written, &self.all_directives(), input))
    }

    /// The one flex file beside a yacc file that returns most of its tokens, and the language that the two make.
    pub fn scanner_beside(&self, written: &Model) -> Option<(PathBuf, Arc<Language>)> {
        let definition = &written.language()?.grammar.definition;
        let grammar_path =
            self.grammar.path().filter(|_| definition.yacc.is_some() && definition.scans.is_empty())?;
        let names = self.files.names_beside(grammar_path).into_iter();
        let mut paths: Vec<PathBuf> =
            names.map(|name| grammar_path.with_file_name(name)).filter(|path| is_scanner(path)).collect();
        let is_namesake = |path: &Path| path.file_stem() == grammar_path.file_stem();
        if paths.len() > MOST_SCANNERS {
            paths.retain(|path| is_namesake(path));
        }
        let paired = paths.into_iter().filter_map(|path| {
            let flags = [self.adopted.clone(), vec![Flag::Scanner(path.clone())]].concat();
            Some((path, self.reread(written, &flags).ok()?.language()?.clone()))
        });
        let mut fitting: Vec<_> =
            paired.filter(|(_, language)| returns_most_tokens(&language.grammar)).collect();
        if fitting.len() > 1 {
            fitting.retain(|(path, _)| is_namesake(path));
        }
        fitting.pop().filter(|_| fitting.is_empty())
    }
}

/// A rule whose action was not understood yields every token that is left, and so proves nothing.
fn returns_most_tokens(grammar: &Grammar) -> bool {
    let sure = grammar.definition.scans.iter().filter(|scan| scan.yields.len() <= 2);
    let returned = grammar.set_of(sure.flat_map(|scan| scan.tokens().copied()));
    let named: Vec<TerminalId> =
        grammar.input_terminals().filter(|&terminal| !grammar[terminal].quoted).collect();
    2 * named.iter().filter(|&&terminal| returned.contains(terminal)).count() >= named.len()
}
