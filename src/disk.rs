//! The real file system: reading within a limit, and writing as the shell's `>` does, but all or nothing.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use tempfile::NamedTempFile;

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
        write_file(path, fill)
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    fn are_same(&self, a: &Path, b: &Path) -> bool {
        self.is_file(a) && self.is_file(b) && same_file::is_same_file(a, b).unwrap_or(false)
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

type Fill<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

fn write_file(path: &Path, fill: Fill) -> io::Result<()> {
    let target = match destination(path)? {
        Destination::Open(1) => return write_buffered(io::stdout(), fill),
        Destination::Open(2) => return write_buffered(io::stderr(), fill),
        Destination::Open(_) => return write_buffered(File::options().append(true).open(path)?, fill),
        Destination::Named(target) => target,
    };
    if fs::metadata(&target).is_ok_and(|file| file.is_file() && file.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let mut file = match File::options().write(true).open(&target) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            return replace(draft_beside(&target)?, &target, fill);
        }
        opened => opened?,
    };
    // Windows' devices, such as NUL, can be opened but have no metadata.
    let Some(existing) = fs::metadata(&target).ok().filter(fs::Metadata::is_file) else {
        return write_buffered(file, fill);
    };
    if let Some(draft) = draft_beside(&target).ok().filter(|draft| can_stand_for(draft.as_file(), &existing))
    {
        drop(file);
        draft.as_file().set_permissions(existing.permissions())?;
        return replace(draft, &target, fill);
    }
    // The file must keep its identity, so it is overwritten in place, but only once the new content is complete.
    let mut content = tempfile::tempfile()?;
    write_buffered(&content, fill)?;
    content.rewind()?;
    let length = io::copy(&mut content, &mut file)?;
    file.set_len(length)
}

enum Destination {
    /// A descriptor that this process was given, as in `/dev/stdout`.
    Open(u32),
    /// The target of all symbolic links. It need not exist yet.
    Named(PathBuf),
}

fn destination(path: &Path) -> io::Result<Destination> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let is_descriptor =
            cfg!(unix) && folder_of(&path).canonicalize().ok() == Path::new("/dev/fd").canonicalize().ok();
        if is_descriptor && let Some(number) = path.file_name().and_then(|name| name.to_str()?.parse().ok()) {
            return Ok(Destination::Open(number));
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(Destination::Named(path)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    let create = |name: &Path| File::options().write(true).create_new(true).open(name);
    tempfile::Builder::new().prefix(".llstep").make_in(folder_of(target), create)
}

/// A rename would break the file's hard links, and could change its owner.
#[cfg(unix)]
fn can_stand_for(draft: &File, existing: &fs::Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    existing.nlink() == 1 && fchown(draft, Some(existing.uid()), Some(existing.gid())).is_ok()
}

#[cfg(not(unix))]
fn can_stand_for(_: &File, _: &fs::Metadata) -> bool {
    true
}

fn replace(draft: NamedTempFile, target: &Path, fill: Fill) -> io::Result<()> {
    write_buffered(draft.as_file(), fill)?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}

fn write_buffered(out: impl Write, fill: Fill) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    fill(&mut out)?;
    out.flush()
}
