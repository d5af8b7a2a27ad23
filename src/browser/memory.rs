//! A file system in memory for the page's text boxes. Each file that is written becomes a download.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::project::{Entry, Files};
use crate::source::FileError;

thread_local! {
    static TEXTS: RefCell<BTreeMap<PathBuf, String>> = RefCell::default();
    static WRITTEN: RefCell<Vec<(PathBuf, Vec<u8>)>> = RefCell::default();
}

#[derive(Debug)]
pub struct Memory;

impl Memory {
    pub fn put(&self, name: &str, text: &str) {
        TEXTS.with_borrow_mut(|texts| texts.insert(name.into(), text.to_owned()));
    }

    /// Returns the name of the new file, which is in a folder if `name` is taken.
    pub fn add(&self, mut name: String, text: &str) -> String {
        while self.is_file(Path::new(&name)) {
            name.insert_str(0, "other/");
        }
        self.put(&name, text);
        name
    }

    pub fn clear(&self) {
        TEXTS.take();
    }

    pub fn take_written(&self) -> Vec<(PathBuf, Vec<u8>)> {
        WRITTEN.take()
    }
}

impl Files for Memory {
    fn entry(&self, path: &Path) -> Option<Entry> {
        let size = TEXTS.with_borrow(|texts| texts.get(path).map(String::len))?;
        Some(Entry::File { size: size as u64, modified: Duration::ZERO })
    }

    fn read(&self, path: &Path, limit: usize) -> Result<Vec<u8>, FileError> {
        let text = TEXTS.with_borrow(|texts| texts.get(path).cloned()).ok_or(FileError::Missing)?;
        if text.len() > limit { Err(FileError::TooLarge { limit }) } else { Ok(text.into_bytes()) }
    }

    fn read_standard_input(&self, _: usize) -> Result<Vec<u8>, FileError> {
        Err(FileError::Missing)
    }

    fn write(&self, path: &Path, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let mut bytes = Vec::new();
        fill(&mut bytes)?;
        WRITTEN.with_borrow_mut(|written| written.push((path.to_owned(), bytes)));
        Ok(())
    }

    fn are_same(&self, a: &Path, b: &Path) -> bool {
        a == b && self.is_file(a)
    }

    fn names_in(&self, _: &Path, most: usize) -> Vec<OsString> {
        TEXTS.with_borrow(|texts| texts.keys().take(most).map(Into::into).collect())
    }

    fn home(&self) -> Option<PathBuf> {
        None
    }
}
