//! Why a file gives no text.

use std::io;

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
