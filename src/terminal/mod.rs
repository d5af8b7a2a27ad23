//! The screen's shell on a terminal: crossterm, the clock, signals, and the loop that joins them.

mod busy;
mod device;
mod events;
mod outside;

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::progress::Unwatched;
use crate::project::Project;
use crate::screen::{Desk, Flow, Keyboard, Launch, Opener, Theme};
use crate::source::escape;
use crate::text::Role;
use busy::Busy;
use device::Terminal;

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
        ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().flat_map(std::env::var).find(|own| !own.is_empty());
    let keyboard = Keyboard::of_locale(&locale.unwrap_or_default());
    let mut desk = Desk::new(blank, opener, theme, keyboard, crossterm::terminal::size()?.0.into());
    let mut busy = Busy::new();
    match opening {
        Opening::Start => {}
        Opening::Demos => desk.list_demos(),
        Opening::Debugger(launch) => match desk.launch(*launch, &mut busy) {
            _ if busy.was_cancelled => return Ok(()),
            opened => opened?,
        },
    }
    let ended = interact(&mut terminal, &mut desk, busy.has_drawn);
    drop(terminal);
    // The grammar and the trace are worth saving even if the terminal went away.
    for line in desk.rescue().unwrap_or_default().lines() {
        let _ = writeln!(io::stderr(), "{}", escape(line));
    }
    if let (Some(app), Some(path)) = (&desk.app, record) {
        app.write_trace(path, &mut Unwatched)?;
    }
    device::obey_signal();
    ended
}

fn interact(terminal: &mut Terminal, desk: &mut Desk, mut is_soiled: bool) -> Result<()> {
    let (opened, mut has_changed) = (Instant::now(), true);
    while !device::is_told_to_end() {
        if std::mem::take(&mut is_soiled) || terminal.has_resumed()? {
            terminal.repaint()?;
            has_changed = true;
        }
        if std::mem::take(&mut has_changed) {
            terminal.draw(|frame| desk.draw(frame))?;
        }
        // All waiting keys are taken before the next frame, so they never queue up behind frames.
        let mut step_limit = desk.next_tick(opened.elapsed()).map_or(HEARTBEAT, |due| due.min(HEARTBEAT));
        while let Some(event) = events::next(step_limit)? {
            let mut busy = Busy::new();
            match desk.handle(&event, opened.elapsed(), &mut busy) {
                Flow::Quit => return Ok(()),
                Flow::Suspend => terminal.suspend()?,
                Flow::Repaint => is_soiled = true,
                Flow::EditOutside => {
                    if let Err(error) = outside::edit(terminal, desk) {
                        desk.tell(Role::Error.on(format!("{error:#}")));
                    }
                }
                Flow::Ignored => continue,
                Flow::Changed | Flow::Edit => {}
            }
            if busy.wants_to_quit {
                return Ok(());
            }
            (is_soiled, has_changed, step_limit) = (is_soiled || busy.has_drawn, true, Duration::ZERO);
        }
        let mut busy = Busy::new();
        has_changed |= desk.tick(opened.elapsed(), &mut busy);
        is_soiled |= busy.has_drawn;
    }
    Ok(())
}
