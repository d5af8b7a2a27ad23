//! Reads the samples of a test suite from files, folders and lists.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Part, Place, Problem, Project};
use crate::limits;
use crate::sort::Sort;
use crate::source::{Decoding, Position, Source};
use crate::suite::Sample;

/// A link may lead back to a folder above it.
const DEEPEST_FOLDER: usize = 20;

impl Project {
    /// The files that `paths` name, and those in the folders that they name, in the order of their names.
    /// In a folder, hidden files, the grammar's own files and those under `except` are left out.
    pub fn sample_places(&self, paths: &[PathBuf], except: &[PathBuf]) -> Result<Vec<Place>, Problem> {
        let own_files: Vec<PathBuf> =
            self.named_files().into_iter().chain(self.protected.clone()).map(|(path, _)| path).collect();
        let absolute = |path: &PathBuf| std::path::absolute(path).unwrap_or(path.clone());
        let except: FxHashSet<PathBuf> = except.iter().map(absolute).collect();
        let is_left_out = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
                || except.contains(&absolute(path))
                || own_files.iter().any(|file| self.files.are_same(path, file))
        };
        let mut places = Vec::new();
        for path in paths {
            let (before, mut pending) = (places.len(), vec![(path.clone(), 0)]);
            while let Some((path, depth)) = pending.pop() {
                if self.files.is_folder(&path) {
                    let mut inside: Vec<_> =
                        self.files.names_in(&path, usize::MAX).iter().map(|name| path.join(name)).collect();
                    inside.order_by(|a, b| b.cmp(a));
                    pending.extend(
                        inside
                            .into_iter()
                            .filter(|path| depth < DEEPEST_FOLDER && !is_left_out(path))
                            .map(|path| (path, depth + 1)),
                    );
                } else if depth == 0 || self.files.is_file(&path) {
                    places.push(Place::of_argument(&path, self.files)?);
                }
                if places.len() + pending.len() > limits::SAMPLES {
                    let message = format!(
                        "there are more than the limit of {} samples",
                        crate::text::grouped(limits::SAMPLES)
                    );
                    return Err(Problem::new(message, "name a smaller folder"));
                }
            }
            if places.len() == before {
                return Err(Problem::new(
                    format!("the folder `{}` has no samples", path.display()),
                    "put one input in each file there",
                ));
            }
        }
        Ok(places)
    }

    /// `grammar` is the text of the grammar, which helps to guess an encoding.
    pub fn read_sample(&self, place: &Place, must_accept: bool, grammar: &str) -> Result<Sample, Problem> {
        let (source, _) =
            place.read(self.files, Part::Input, Decoding { chosen: self.encoding, familiar: grammar })?;
        Ok(Sample { source, listed_at: None, must_accept })
    }

    /// Each line that is not blank is a sample. It may begin with `accept:` or `reject:`, and `ε` alone is the empty input.
    pub fn read_sample_list(&self, path: &Path, grammar: &str) -> Result<Vec<Sample>, Problem> {
        let list = self
            .read_sample(&Place::of_argument(path, self.files)?, true, grammar)?
            .source
            .with_unified_line_breaks();
        let sample = |(whole, line): (&str, u32)| {
            let rejected = whole.trim_start().strip_prefix("reject:");
            let text = rejected.or(whole.trim_start().strip_prefix("accept:")).map_or(whole, str::trim_start);
            let column = whole[..whole.len() - text.len()].chars().count() as u32 + 1;
            let source = Source::new(list.name.as_str(), if text.trim() == "ε" { "" } else { text });
            Sample { source, listed_at: Some(Position { line, column }), must_accept: rejected.is_none() }
        };
        Ok(list.text().lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()).map(sample).collect())
    }
}
