//! All that llstep asks of a file system, so that a shell without one can stand in.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::source::FileError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// `modified` counts from any fixed moment.
    File {
        size: u64,
        modified: Duration,
    },
    Folder,
    /// A device or a pipe.
    Stream,
}

pub trait Files: std::fmt::Debug + Sync {
    /// `None` if nothing is there.
    fn entry(&self, path: &Path) -> Option<Entry>;

    fn read(&self, path: &Path, limit: usize) -> Result<Vec<u8>, FileError>;

    fn read_standard_input(&self, limit: usize) -> Result<Vec<u8>, FileError>;

    /// Writes all that `fill` gives, or else leaves what was there.
    fn write(&self, path: &Path, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()>;

    /// Makes a folder and those above it, unless they exist. Where there are no folders, this does nothing.
    fn create_folder(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }

    /// Whether two paths lead to one existing file, however they are written.
    fn are_same(&self, a: &Path, b: &Path) -> bool;

    fn names_in(&self, folder: &Path, most: usize) -> Vec<OsString>;

    /// What `~` stands for.
    fn home(&self) -> Option<PathBuf>;

    /// A path as it is typed, or as a terminal quotes a file that is dropped on it.
    fn typed_path(&self, typed: &str) -> PathBuf {
        let typed = typed.trim();
        let bare = ['"', '\'']
            .into_iter()
            .find_map(|quote| typed.strip_prefix(quote)?.strip_suffix(quote))
            .unwrap_or(typed);
        bare.strip_prefix("~/").and_then(|rest| Some(self.home()?.join(rest))).unwrap_or(bare.into())
    }

    /// In the folder of a file.
    fn names_beside(&self, path: &Path) -> Vec<OsString> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        self.names_in(folder.unwrap_or(Path::new(".")), 5000)
    }

    fn is_file(&self, path: &Path) -> bool {
        matches!(self.entry(path), Some(Entry::File { .. }))
    }

    fn is_folder(&self, path: &Path) -> bool {
        self.entry(path) == Some(Entry::Folder)
    }
}
