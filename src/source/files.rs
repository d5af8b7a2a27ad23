//! Reading within a limit, and writing all or nothing.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

/// Why a file gave no text. It displays as the end of a sentence that starts with the file's name.
#[derive(Debug)]
pub enum FileError {
    Missing,
    Folder,
    Binary,
    TooLarge { limit: usize },
    Unreadable(io::Error),
}

impl std::fmt::Display for FileError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Missing => write!(f, "does not exist"),
            Self::Folder => write!(f, "is a folder, not a file"),
            Self::Binary => write!(f, "is a binary file, not text"),
            Self::TooLarge { limit } => write!(f, "is larger than the limit of {} MiB", limit >> 20),
            Self::Unreadable(cause) => write!(f, "cannot be read: {cause}"),
        }
    }
}

pub fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>, FileError> {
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

pub fn read_stream(stream: impl Read, limit: usize) -> Result<Vec<u8>, FileError> {
    read_into(Vec::new(), stream, limit)
}

fn read_into(mut bytes: Vec<u8>, stream: impl Read, limit: usize) -> Result<Vec<u8>, FileError> {
    stream.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(FileError::Unreadable)?;
    if bytes.len() > limit { Err(FileError::TooLarge { limit }) } else { Ok(bytes) }
}

/// Whether two paths lead to one existing file, however they are spelt.
pub fn same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Writes beside `path` and renames, so that a failure leaves what was there.
pub fn write_atomically<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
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
