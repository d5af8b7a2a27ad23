//! Writing files without damaging existing ones.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Files, Part, Place, Problem, Project};
use crate::export::Format;
use crate::language::Model;
use crate::limits;
use crate::progress::Cancelled;
use crate::source::unify_line_breaks;

const BYTE_ORDER_MARK: char = '\u{feff}';

impl Project {
    /// Saves an edited grammar to its file, keeping the file's line endings. `opened` is the text that was loaded.
    pub fn save_grammar(&self, path: &Path, text: &str, opened: &str) -> Result<(), Problem> {
        let refusal =
            |reason: &str| Problem::new(format!("`{}` {reason}", path.display()), "give a new name");
        let mut text = text.to_owned();
        if self.files.entry(path).is_some() {
            let bytes =
                self.files.read(path, limits::GRAMMAR_BYTES).map_err(|error| refusal(&error.to_string()))?;
            let present = String::from_utf8(bytes)
                .map_err(|_| refusal("is not UTF-8, and llstep writes only UTF-8"))?;
            if unify_line_breaks(present.trim_start_matches(BYTE_ORDER_MARK).to_owned()) != opened {
                return Err(refusal("was changed outside llstep, so it was not overwritten"));
            }
            if present.contains("\r\n") {
                text = text.replace('\n', "\r\n");
            }
            if present.starts_with(BYTE_ORDER_MARK) {
                text.insert(0, BYTE_ORDER_MARK);
            }
        }
        save(self.files, path, &mut |out| out.write_all(text.as_bytes()))
    }

    pub fn save_new(&self, path: &Path, text: &str) -> Result<(), Problem> {
        if path.as_os_str().is_empty() {
            return Err(Problem::new("the name is empty", ""));
        }
        if self.files.entry(path).is_some() {
            return Err(Problem::new(format!("`{}` already exists", path.display()), "give a new name"));
        }
        self.check_target(path)?;
        save(self.files, path, &mut |out| out.write_all(text.as_bytes()))
    }

    /// `path` with `ending` added to its stem, and then the first number that no file has yet.
    pub fn unused_path(&self, path: &Path, ending: &str) -> PathBuf {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let extension = path.extension().map_or("txt".into(), |extension| extension.to_string_lossy());
        let numbers = [String::new()].into_iter().chain((2..1000).map(|number| format!("-{number}")));
        let mut paths =
            numbers.map(|number| path.with_file_name(format!("{stem}{ending}{number}.{extension}")));
        paths.find(|path| self.files.entry(path).is_none()).unwrap_or_default()
    }

    /// From now on, the companions of `written` are not replaced either.
    pub fn protect(&mut self, written: &Model) {
        let companions =
            written.source().files().skip(1).map(|(name, _)| (PathBuf::from(name), Part::Grammar));
        self.protected.extend(companions);
    }

    pub fn check_trace_target(&self, path: &Path) -> Result<(), Problem> {
        let format = Format::of_path(path);
        if !Format::FOR_TABLES.contains(&format) {
            let message = format!("a trace cannot be written as {}", format.name());
            return Err(Problem::new(message, format.advice(Format::FOR_TABLES)));
        }
        self.check_target(path)
    }

    /// The grammar, the scanner and the input, as far as they are files.
    pub fn named_files(&self) -> Vec<(PathBuf, Part)> {
        let (scanner, input) = (self.all_directives().scanner, self.input.as_ref().and_then(Place::path));
        let all =
            [(self.grammar.path(), Part::Grammar), (scanner.as_deref(), Part::Scanner), (input, Part::Input)];
        all.into_iter().filter_map(|(path, part)| Some((path?.to_owned(), part))).collect()
    }

    /// Refuses a path that is the grammar or the input, or whose folder is not there.
    pub fn check_target(&self, path: &Path) -> Result<(), Problem> {
        let mut protected = self.named_files().into_iter().chain(self.protected.iter().cloned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let reason = match protected.find(|(file, _)| self.files.are_same(file, path)) {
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

/// Writes a file completely or not at all.
pub fn save(
    files: &dyn Files,
    path: &Path,
    fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Problem> {
    files.write(path, fill).map_err(|cause| match cause.kind() {
        io::ErrorKind::Interrupted => Cancelled.into(),
        _ => Problem::new(format!("cannot write `{}`: {cause}", path.display()), "choose another place"),
    })
}
