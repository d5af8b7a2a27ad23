//! The real file system: reading within a limit, and writing all or nothing.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use crate::project::{Entry, Files};
use crate::source::FileError;

#[derive(Debug)]
pub struct Disk;

impl Files for Disk {
    fn entry(&self, path: &Path) -> Option<Entry> {
        let metadata = fs::metadata(path).ok()?;
        let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        Some(if metadata.is_file() {
            Entry::File { size: metadata.len(), modified: modified.unwrap_or_default() }
        } else if metadata.is_dir() {
            Entry::Folder
        } else {
            Entry::Stream
        })
    }

    fn read(&self, path: &Path, limit: usize) -> Result<Vec<u8>, FileError> {
        read_file(path, limit)
    }

    fn read_standard_input(&self, limit: usize) -> Result<Vec<u8>, FileError> {
        read_into(Vec::new(), io::stdin().lock(), limit)
    }

    fn write(&self, path: &Path, fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        write_atomically(path, fill)
    }

    fn are_same(&self, a: &Path, b: &Path) -> bool {
        matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
    }

    fn names_in(&self, folder: &Path, most: usize) -> Vec<OsString> {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .take(most)
            .map(|entry| entry.file_name())
            .collect()
    }

    fn home(&self) -> Option<PathBuf> {
        std::env::home_dir()
    }
}

fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>, FileError> {
    let metadata = fs::metadata(path).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => FileError::Missing,
        _ => FileError::Unreadable(cause),
    })?;
    if metadata.is_dir() {
        return Err(FileError::Folder);
    }
    if metadata.len() > limit as u64 {
        return Err(FileError::TooLarge { limit });
    }
    let file = File::open(path).map_err(FileError::Unreadable)?;
    read_into(Vec::with_capacity(metadata.len() as usize + 1), file, limit)
}

fn read_into(mut bytes: Vec<u8>, stream: impl Read, limit: usize) -> Result<Vec<u8>, FileError> {
    stream.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(FileError::Unreadable)?;
    if bytes.len() > limit { Err(FileError::TooLarge { limit }) } else { Ok(bytes) }
}

/// Writes beside `path` and renames, so that a failure leaves what was there.
fn write_atomically<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
    let buffered = |file: &File| {
        let mut out = io::BufWriter::with_capacity(1 << 16, file);
        let result = fill(&mut out)?;
        out.flush().map(|()| result)
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe must be written to, not replaced.
        return buffered(&File::options().write(true).open(path)?);
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new()
        .prefix(".llstep")
        .make_in(folder, |name| File::options().write(true).create_new(true).open(name))?;
    let result = buffered(draft.as_file())?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(&target).map_err(|failure| failure.error)?;
    Ok(result)
}
