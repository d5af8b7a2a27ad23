//! Saving the trace, a picture or the fixed grammar under a name that the user types.

use std::path::{Path, PathBuf};

use super::pictures::PictureKind;
use super::{Action, App, Flow};
use crate::export::{Excerpt, Format, Output, Steps, trace};
use crate::progress::Progress;
use crate::project::{self, Place, Problem};
use crate::screen::dialog::Dialog;
use crate::text::{Line, Role, say};

#[derive(Clone)]
pub enum Saved {
    Trace,
    Picture(PictureKind),
    /// The text of the fixed grammar.
    Grammar(String),
}

impl App {
    pub(super) fn ask_where_to_save(&mut self, saved: Saved) -> Flow {
        let stem = Path::new(&self.written.source().name)
            .file_stem()
            .filter(|_| matches!(self.project.grammar, Place::File(_) | Place::Demo(_)))
            .map_or("grammar".into(), |stem| stem.to_string_lossy());
        let (name, lead) = match saved {
            Saved::Trace => {
                ("trace.txt".into(), "The extension selects the format: .txt .md .csv .tex .json")
            }
            Saved::Picture(kind) => (format!("{}.svg", kind.name()), "A name for the SVG file"),
            Saved::Grammar(_) => (format!("{stem}-fixed.txt"), "A name for the new file"),
        };
        let offer = self.project.unused_path(Path::new(&name), "").display().to_string();
        self.ask_for_path(saved, None, lead.into(), &offer);
        Flow::Changed
    }

    fn ask_for_path(&mut self, saved: Saved, confirmed: Option<PathBuf>, lead: Line, offer: &str) {
        let title = match saved {
            Saved::Trace => "Save the trace",
            Saved::Picture(_) => "Save the picture",
            Saved::Grammar(_) => "Save the grammar",
        };
        self.dialog = Some(Dialog::prompt(title, Action::Save { saved, confirmed }, lead, offer));
    }

    pub(super) fn save(
        &mut self,
        name: &str,
        saved: Saved,
        confirmed: Option<PathBuf>,
        progress: &mut dyn Progress,
    ) {
        let path = self.project.files.typed_path(name);
        let allowed = if name.trim().is_empty() {
            Err(Problem::new("the name is empty", ""))
        } else {
            self.project.check_target(&path)
        };
        if allowed.is_ok() && self.project.files.is_file(&path) && confirmed.as_ref() != Some(&path) {
            let warning = Role::Warning.on("That file exists. Press Enter again to replace it.");
            return self.ask_for_path(saved, Some(path), warning, name);
        }
        match allowed.and_then(|()| self.write(&saved, &path, progress)) {
            Ok(()) => self.notice = Some(say![Role::Good.on("Saved "), path.display().to_string()]),
            Err(problem) => self.ask_for_path(saved, None, Role::Error.on(problem.to_string()), name),
        }
    }

    fn write(&self, saved: &Saved, path: &Path, progress: &mut dyn Progress) -> Result<(), Problem> {
        let text = match (saved, Format::of_path(path)) {
            // Whoever types such a name wants the picture, whichever key they pressed.
            (Saved::Trace, Format::Svg) => self.picture(self.pictures()[0], progress)?,
            (Saved::Trace, _) => return self.write_trace(path, progress),
            (Saved::Picture(kind), Format::Svg) => self.picture(*kind, progress)?,
            (Saved::Picture(_), other) => {
                return Err(Problem::new("a picture is saved as SVG", other.advice(&[Format::Svg])));
            }
            (Saved::Grammar(text), _) => text.clone(),
        };
        project::save(self.project.files, path, &mut |out| out.write_all(text.as_bytes()))
    }

    /// Writes the whole run, as `llstep trace` prints it.
    pub fn write_trace(&self, path: &Path, progress: &mut dyn Progress) -> Result<(), Problem> {
        self.project.check_trace_target(path)?;
        let (run, format) = (&self.session.run, Format::of_path(path));
        let command = self.project.trace_command(&run.parser, self.session.injections(), &[]);
        let mut write = |out: &mut dyn std::io::Write| {
            let output = &mut Output { out, color: false, glyphs: self.theme.glyphs };
            output.begin(format, self.project.bom)?;
            let excerpt = Excerpt { command: &command, steps: Steps::ALL };
            let formatter = self.formatter().with_names();
            trace::write(output, format, formatter, (&run.parser, &run.input), excerpt, progress)
        };
        project::save(self.project.files, path, &mut |out| write(out).map(drop))
    }
}
