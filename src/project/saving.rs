//! Writing files without harm to those that are there.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Files, Part, Place, Problem, Project};
use crate::export::Format;
use crate::language::Language;
use crate::limits;
use crate::source::unify_line_breaks;

const BYTE_ORDER_MARK: char = '\u{feff}';

impl Project {
    /// Puts an edited grammar in its own file, with the line ends that the file has. `opened` is what it held then.
    pub fn save_grammar(&self, path: &Path, text: &str, opened: &str) -> Result<(), Problem> {
        let refusal =
            |reason: &str| Problem::new(format!("`{}` {reason}", path.display()), "give a new name");
        let mut text = text.to_owned();
        if self.files.entry(path).is_some() {
            let bytes =
                self.files.read(path, limits::GRAMMAR_BYTES).map_err(|error| refusal(&error.to_string()))?;
            let present = String::from_utf8(bytes)
                .map_err(|_| refusal("is not UTF-8, which is all that llstep writes"))?;
            if unify_line_breaks(present.trim_start_matches(BYTE_ORDER_MARK).to_owned()) != opened {
                return Err(refusal("has been changed outside llstep, and stays as it is"));
            }
            if present.contains("\r\n") {
                text = text.replace('\n', "\r\n");
            }
            if present.starts_with(BYTE_ORDER_MARK) {
                text.insert(0, BYTE_ORDER_MARK);
            }
        }
        save(self.files, path, |out| out.write_all(text.as_bytes()))
    }

    pub fn save_new(&self, path: &Path, text: &str) -> Result<(), Problem> {
        if path.as_os_str().is_empty() {
            return Err(Problem::new("the name is empty", ""));
        }
        if self.files.entry(path).is_some() {
            return Err(Problem::new(format!("`{}` is there already", path.display()), "give a new name"));
        }
        self.check_target(path)?;
        save(self.files, path, |out| out.write_all(text.as_bytes()))
    }

    /// `stem.extension` in `folder`, or with the first number that makes it new.
    pub fn new_path(&self, folder: &Path, stem: &str, extension: &str) -> PathBuf {
        let numbered = (2..1000).map(|number| format!("{stem}-{number}.{extension}"));
        let names = [format!("{stem}.{extension}")].into_iter().chain(numbered);
        names.map(|name| folder.join(name)).find(|path| self.files.entry(path).is_none()).unwrap_or_default()
    }

    /// From now on, the companions of `written` are not replaced either.
    pub fn protect(&mut self, written: &Language) {
        let companions = written.source.files().skip(1).map(|(name, _)| (PathBuf::from(name), Part::Grammar));
        self.protected.extend(companions);
    }

    pub fn check_trace_target(&self, path: &Path) -> Result<(), Problem> {
        if !Format::FOR_TABLES.contains(&Format::of_path(path)) {
            return Err(Problem::new(
                "a trace has no dot form",
                "end the name in .txt, .md, .csv, .tex or .json",
            ));
        }
        self.check_target(path)
    }

    /// Refuses a path that is the grammar or the input, or whose folder is not there.
    pub fn check_target(&self, path: &Path) -> Result<(), Problem> {
        let scanner = self.all_directives().scanner;
        let own = [
            (self.grammar.path(), Part::Grammar),
            (scanner.as_deref(), Part::Scanner),
            (self.input.as_ref().and_then(Place::path), Part::Input),
        ];
        let mut protected =
            own.into_iter().chain(self.protected.iter().map(|(path, part)| (Some(path.as_path()), *part)));
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let reason = match protected
            .find(|(own, _)| own.is_some_and(|own| self.files.is_file(own) && self.files.are_same(own, path)))
        {
            Some((_, part)) => format!("is the {}, and llstep never replaces that", part.noun()),
            None if self.files.is_folder(path) => "is a folder".to_owned(),
            None if folder.is_some_and(|folder| !self.files.is_folder(folder)) => {
                "is in a folder that does not exist".to_owned()
            }
            None => return Ok(()),
        };
        Err(Problem::new(format!("`{}` {reason}", path.display()), "choose another file name"))
    }
}

/// Writes a file whole or not at all.
pub fn save<T>(
    files: &dyn Files,
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> Result<T, Problem> {
    let (mut fill, mut result) = (Some(fill), None);
    let written = files.write(path, &mut |out| {
        result = fill.take().map(|fill| fill(out)).transpose()?;
        Ok(())
    });
    written.and_then(|()| result.ok_or_else(|| io::Error::other("nothing was written"))).map_err(|cause| {
        match cause.kind() {
            io::ErrorKind::Interrupted => Problem::new("cancelled", ""),
            _ => Problem::new(format!("cannot write `{}`: {cause}", path.display()), "choose another place"),
        }
    })
}
