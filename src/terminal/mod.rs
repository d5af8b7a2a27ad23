//! The terminal front end: crossterm, the clock, signals and the event loop.

mod device;
mod events;
mod external_editor;
mod progress_bar;
mod rescue;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::progress::Unwatched;
use crate::project::Project;
use crate::screen::{Flow, Keyboard, Launch, Opener, Theme, Workspace};
use crate::source::escape;
use crate::text::Role;
use device::Terminal;
use progress_bar::{DELAY, DELAY_AFTER_KEY, ProgressBar};
use rescue::Backup;

/// How often an idle debugger looks for changed files and for signals.
const HEARTBEAT: Duration = Duration::from_millis(250);

/// What is on screen first.
pub enum Opening {
    Start,
    Demos,
    Debugger(Box<Launch>),
}

/// Runs until the user leaves, and then writes the trace to `record`. `blank` has the flags for what is opened later.
pub fn debug(
    opening: Opening,
    blank: Project,
    opener: Opener,
    theme: Theme,
    record: Option<&Path>,
) -> Result<()> {
    let mut terminal = Terminal::open()?;
    let locale =
        ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().flat_map(std::env::var).find(|value| !value.is_empty());
    let keyboard = Keyboard::of_locale(&locale.unwrap_or_default());
    let mut workspace = Workspace::new(blank, opener, theme, keyboard, crossterm::terminal::size()?.0.into());
    let mut progress = ProgressBar::after(DELAY);
    match opening {
        Opening::Start => {}
        Opening::Demos => workspace.list_demos(),
        Opening::Debugger(launch) => match workspace.launch(*launch, &mut progress) {
            _ if progress.was_cancelled => return Ok(()),
            opened => opened?,
        },
    }
    let mut backup = Backup::default();
    backup.report_after_panic();
    let ended = interact(&mut terminal, &mut workspace, &mut backup, progress.has_drawn);
    drop(terminal);
    // The user's text and the trace are worth saving even if the terminal went away.
    let folders = Vec::from_iter([Some(PathBuf::new()), std::env::home_dir()].into_iter().flatten());
    let can_print = io::stderr().is_terminal() && !device::has_signal();
    for line in rescue::save(&workspace.unsaved_texts(), &folders, can_print).lines() {
        let _ = writeln!(io::stderr(), "{}", escape(line));
    }
    drop(backup);
    workspace.app.iter_mut().for_each(|app| app.end_practice());
    // On the screen, the mouse belongs to llstep, so a score is easier to copy from here.
    if let Some(score) = workspace.app.as_ref().and_then(|app| app.score()) {
        let _ = write!(
            io::stdout(),
            "{}",
            if theme.glyphs.is_ascii { theme.glyphs.plain(&score) } else { score }
        );
    }
    if let (Some(app), Some(path)) = (&workspace.app, record) {
        app.write_trace(path, &mut Unwatched)?;
    }
    device::exit_on_signal();
    ended
}

fn interact(
    terminal: &mut Terminal,
    workspace: &mut Workspace,
    backup: &mut Backup,
    mut shows_progress: bool,
) -> Result<()> {
    let (opened, mut has_changed, mut needs_repaint) = (Instant::now(), true, false);
    while !device::should_exit() {
        if std::mem::take(&mut needs_repaint) || terminal.has_resumed()? {
            terminal.repaint()?;
            has_changed = true;
        }
        if std::mem::take(&mut shows_progress) {
            terminal.draw_without_last_row(&mut |frame| workspace.draw(frame))?;
            has_changed = true;
        }
        if std::mem::take(&mut has_changed) {
            terminal.draw(&mut |frame| workspace.draw(frame))?;
            backup.update(workspace.unsaved_texts());
        }
        // All waiting keys are taken before the next frame, so they never queue up behind frames.
        let mut timeout = workspace.next_tick(opened.elapsed()).map_or(HEARTBEAT, |due| due.min(HEARTBEAT));
        while let Some(event) = events::next(timeout)? {
            let mut progress = ProgressBar::after(DELAY_AFTER_KEY);
            let flow = workspace.handle(&event, opened.elapsed(), &mut progress);
            shows_progress |= progress.has_drawn;
            match flow {
                Flow::Quit => return Ok(()),
                Flow::Suspend => terminal.suspend()?,
                Flow::Repaint => needs_repaint = true,
                Flow::EditExternally => {
                    if let Err(error) = external_editor::edit(terminal, workspace) {
                        workspace.show_notice(Role::Error.on(format!("{error:#}")));
                    }
                }
                Flow::Ignored => continue,
                Flow::Changed | Flow::Edit | Flow::SaveCorrections | Flow::Rewrite => {}
            }
            if progress.wants_to_quit {
                return Ok(());
            }
            (has_changed, timeout) = (true, Duration::ZERO);
        }
        let mut progress = ProgressBar::after(DELAY);
        has_changed |= workspace.tick(opened.elapsed(), &mut progress);
        shows_progress |= progress.has_drawn;
    }
    Ok(())
}
