//! Where a grammar or an input comes from.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::demos::{DEMOS, Demo};
use super::files::Files;
use super::problem::Problem;
use crate::limits;
use crate::source::{Decoding, FileError, Source, decode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Grammar,
    Scanner,
    Input,
}

impl Part {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Grammar => "grammar",
            Self::Scanner => "scanner",
            Self::Input => "input",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    File(PathBuf),
    Stdin,
    /// From `-e` or `text:`, or typed in the debugger.
    Text(String),
    /// `demo:NAME`
    Demo(&'static Demo),
}

impl Place {
    /// The name of an input that is given as text.
    pub const TYPED: &str = "<input>";

    pub fn of_argument(argument: &Path, files: &dyn Files) -> Result<Self, Problem> {
        match argument.to_str() {
            Some("-") => Ok(Self::Stdin),
            Some(text) if text.starts_with("demo:") && files.entry(argument).is_none() => {
                Self::demo(&text["demo:".len()..])
            }
            Some(text) if text.starts_with("text:") && files.entry(argument).is_none() => {
                Ok(Self::Text(text["text:".len()..].to_owned()))
            }
            _ => Ok(Self::File(argument.to_owned())),
        }
    }

    pub fn demo(name: &str) -> Result<Self, Problem> {
        let names = || DEMOS.iter().map(|demo| demo.name).collect::<Vec<_>>().join(", ");
        let unknown =
            || Problem::new(format!("there is no demo `{name}`"), format!("the demos are {}", names()));
        Demo::named(name).map(Self::Demo).ok_or_else(unknown)
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            _ => None,
        }
    }

    /// What messages call it.
    pub fn name(&self, part: Part) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Stdin => "<stdin>".to_owned(),
            Self::Text(_) if part == Part::Input => Self::TYPED.to_owned(),
            Self::Text(_) => "<grammar>".to_owned(),
            Self::Demo(demo) => demo.part(part).file.to_owned(),
        }
    }

    /// The arguments that name it.
    pub fn arguments(&self) -> Vec<String> {
        match self {
            Self::File(path) if path.to_string_lossy().starts_with('-') => {
                vec![format!("./{}", path.display())]
            }
            Self::File(path) => vec![path.display().to_string()],
            Self::Stdin => vec!["-".into()],
            Self::Text(text) => vec!["-e".into(), text.clone()],
            Self::Demo(demo) => vec![format!("demo:{}", demo.name)],
        }
    }

    /// The text, and its encoding if that had to be guessed.
    pub fn read(
        &self,
        files: &dyn Files,
        part: Part,
        decoding: Decoding,
    ) -> Result<(Source, Option<&'static Encoding>), Problem> {
        let limit = if part == Part::Input { limits::INPUT_BYTES } else { limits::GRAMMAR_BYTES };
        let name = self.name(part);
        let bytes = match self {
            Self::File(path) => files.read(path, limit),
            Self::Stdin => files.read_standard_input(limit),
            Self::Text(text) => return Ok((Source::new(name, text.as_str()), None)),
            Self::Demo(demo) => return Ok((Source::new(name, demo.part(part).text), None)),
        };
        match bytes.and_then(|bytes| decode(bytes, decoding)) {
            Ok((text, guessed)) => Ok((Source::new(name, text), guessed)),
            Err(error) => Err(Problem::new(
                format!("the {} `{name}` {error}", part.noun()),
                self.advice(files, part, &error),
            )),
        }
    }

    fn advice(&self, files: &dyn Files, part: Part, error: &FileError) -> String {
        match error {
            FileError::Missing => match self.path().and_then(|path| similar_file(files, path)) {
                Some(similar) => format!("did you mean `{}`?", similar.display()),
                None if part == Part::Input => {
                    "to give the input itself and not a file, write -e 'TEXT'".into()
                }
                None => "check the path; `llstep demo` has examples, and `llstep --help` the commands".into(),
            },
            FileError::Folder => "name a file inside it".into(),
            FileError::Binary => {
                "from a PDF or a word processor, copy the text into a plain text file".into()
            }
            FileError::TooLarge { .. } => "try a smaller part of it".into(),
            FileError::Unreadable(_) => "check its permissions".into(),
        }
    }
}

/// A file in the same folder whose name differs by a typing error, or only in its extension.
fn similar_file(files: &dyn Files, missing: &Path) -> Option<PathBuf> {
    let wanted = missing.file_name()?.to_string_lossy().into_owned();
    let distance = |name: &std::ffi::OsStr| match Path::new(name).file_stem() {
        Some(stem) if stem == wanted.as_str() => 1,
        _ => strsim::osa_distance(&name.to_string_lossy(), &wanted),
    };
    let names = files.names_beside(missing).into_iter();
    if wanted.len() >= 256 {
        return None;
    }
    let (distance, name) = names.map(|name| (distance(&name), name)).min()?;
    (distance <= 2 && distance * 3 < wanted.len()).then(|| missing.with_file_name(name))
}
