//! Runs the user's text editor.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::device::Terminal;
use crate::progress::Unwatched;
use crate::screen::{ExternalEdit, Workspace};

pub fn edit(terminal: &mut Terminal, workspace: &mut Workspace) -> Result<()> {
    let text = match workspace.external_edit()? {
        ExternalEdit::File(path) => return run_on(terminal, &path),
        ExternalEdit::Text(text) => text,
    };
    let folder = tempfile::tempdir().context("cannot create a temporary file for the editor")?;
    let path = folder.path().join("grammar.txt");
    std::fs::write(&path, &text)?;
    let ended = run_on(terminal, &path);
    // Saved text is used even if the editor failed.
    let edited = String::from_utf8_lossy(&std::fs::read(&path)?).trim_start_matches('\u{feff}').to_owned();
    if edited != text {
        workspace.apply_external_edit(&edited, &mut Unwatched)?;
    }
    ended
}

fn run_on(terminal: &mut Terminal, path: &Path) -> Result<()> {
    let chosen =
        ["VISUAL", "EDITOR"].into_iter().flat_map(std::env::var).find(|value| !value.trim().is_empty());
    let editor = chosen.unwrap_or(if cfg!(windows) { "notepad" } else { "vi" }.to_owned());
    let mut command = command_for(&editor, &std::path::absolute(path)?);
    // The input may have come through a pipe, and the editor needs the keys.
    if cfg!(unix) && !io::stdin().is_terminal() {
        command.stdin(std::fs::File::open("/dev/tty")?);
    }
    let status = terminal.run_program(&mut command)?;
    ensure!(status.success(), "`{editor}` failed; set EDITOR to your editor, or press E to edit here");
    Ok(())
}

/// The variable may contain flags too, so the shell must parse it.
#[cfg(not(windows))]
fn command_for(editor: &str, path: &Path) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("{editor} \"$1\"")).arg("sh").arg(path);
    command
}

#[cfg(windows)]
fn command_for(editor: &str, path: &Path) -> Command {
    use std::os::windows::process::CommandExt;
    // The path goes through a variable, so that cmd does not interpret its `%` and `&`.
    let mut command = Command::new("cmd");
    command.env("LLSTEP_GRAMMAR", path).raw_arg(format!("/S /C \"{editor} \"%LLSTEP_GRAMMAR%\"\""));
    command
}
