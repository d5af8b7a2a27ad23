//! Saves what the user typed when the program ends without asking, or is killed.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{panic, process};

use tempfile::TempPath;

use crate::disk::Disk;
use crate::project::{Files, Part, Place, Project};
use crate::screen::UnsavedText;

/// Inputs up to this size in total are printed, so that trying a few inputs leaves no file behind.
const MAX_PRINTED_BYTES: usize = 2000;
/// As for any Rust program that panics.
const PANIC_STATUS: i32 = 101;

/// A copy of the unsaved texts in the temporary folder. Dropping it deletes it, so it remains only if llstep is killed or panics.
#[derive(Default)]
pub struct Backup {
    file: Arc<Mutex<Option<TempPath>>>,
    texts: Vec<UnsavedText>,
}

impl Backup {
    pub fn update(&mut self, texts: Vec<UnsavedText>) {
        if texts == self.texts {
            return;
        }
        // The old copy is deleted only when the new one is complete.
        let copy = (!texts.is_empty()).then(|| temporary_file(&joined(texts.iter()))).transpose();
        if let (Ok(copy), Ok(mut file)) = (copy, self.file.lock()) {
            *file = copy;
        }
        self.texts = texts;
    }

    /// From now on, a panic on any thread says where the copy is and ends the program, which keeps the copy.
    pub fn report_after_panic(&self) {
        let (file, report) = (Arc::downgrade(&self.file), panic::take_hook());
        panic::set_hook(Box::new(move |panic| {
            report(panic);
            if let Some(file) = file.upgrade()
                && let Ok(Some(path)) = file.lock().as_deref()
            {
                let _ = writeln!(io::stderr(), "Your unsaved text is in {}", path.display());
            }
            process::exit(PANIC_STATUS);
        }));
    }
}

fn joined<'a>(texts: impl Iterator<Item = &'a UnsavedText>) -> String {
    texts.map(|unsaved| unsaved.text.as_str()).collect::<Vec<_>>().join("\n")
}

/// Only its owner can read it.
fn temporary_file(text: &str) -> io::Result<TempPath> {
    let mut file = tempfile::Builder::new().prefix("llstep-unsaved-").suffix(".txt").tempfile()?;
    file.write_all(text.as_bytes())?;
    Ok(file.into_temp_path())
}

/// Writes a new file beside `name`, or else in the first of `folders` that allows it, or else in the temporary folder.
fn write_somewhere(name: &Path, text: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    let project = Project::new(&Disk, Place::Stdin);
    let beside = name.parent().filter(|folder| Disk.is_folder(folder));
    let file_name = name.file_name().unwrap_or_default();
    let folders = beside.into_iter().chain(folders.iter().map(PathBuf::as_path));
    let mut paths = folders.map(|folder| project.unused_path(&folder.join(file_name), "-unsaved"));
    paths.find(|path| project.save_new(path, text).is_ok()).or_else(|| temporary_file(text).ok()?.keep().ok())
}

/// Saves the texts, and returns the message that says where they are. `can_print` says that the user will see it.
pub fn save(texts: &[UnsavedText], folders: &[PathBuf], can_print: bool) -> String {
    let saved = |what: &str, name: &Path, text: &str| match write_somewhere(name, text, folders) {
        Some(path) => format!("Your unsaved {what} is in {}\n", path.display()),
        None => format!("Your {what} could not be saved anywhere, so here it is:\n\n{text}\n"),
    };
    let (inputs, grammars): (Vec<_>, Vec<_>) = texts.iter().partition(|unsaved| unsaved.part == Part::Input);
    let mut message: String =
        grammars.iter().map(|grammar| saved("grammar", &grammar.name, &grammar.text)).collect();
    let text = joined(inputs.iter().copied());
    match inputs.first() {
        None => {}
        Some(_) if can_print && text.len() <= MAX_PRINTED_BYTES => {
            message += if inputs.len() == 1 {
                "The input that you typed:\n"
            } else {
                "The inputs that you typed:\n"
            };
            message.extend(text.lines().map(|line| format!("  {line}\n")));
        }
        Some(input) => message += &saved("input", &input.name, &text),
    }
    message
}

#[cfg(test)]
mod tests;
