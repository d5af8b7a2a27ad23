//! The screen's shell on a terminal: crossterm, the clock, signals, and the loop that joins them.

mod busy;
mod device;
mod events;

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::progress::Unwatched;
use crate::project::demos::{DEMOS, Demo};
use crate::screen::event::{Event, KeyCode};
use crate::screen::{self, App, Choice, Command, Dialog, Flow, Launch, Purpose, Reply, Theme};
use crate::text::{Role, say};
use busy::Busy;
use device::Terminal;

/// How often an idle debugger looks for changed files and for signals.
const HEARTBEAT: Duration = Duration::from_millis(250);

/// Runs the debugger until the user leaves, and then writes the trace to `record`.
pub fn debug(launch: Launch, record: Option<&Path>) -> Result<()> {
    let mut terminal = Terminal::open()?;
    let mut busy = Busy::new();
    let opened = App::open(launch, crossterm::terminal::size()?.0.into(), &mut busy);
    if busy.was_cancelled {
        return Ok(());
    }
    let mut app = opened?;
    let ended = interact(&mut terminal, &mut app, busy.has_drawn);
    drop(terminal);
    // The trace is worth saving even if the terminal went away.
    record.into_iter().try_for_each(|path| app.write_trace(path, &mut Unwatched))?;
    device::obey_signal();
    ended
}

fn interact(terminal: &mut Terminal, app: &mut App, mut is_soiled: bool) -> Result<()> {
    let (opened, mut has_changed) = (Instant::now(), true);
    while !device::is_told_to_end() {
        if std::mem::take(&mut is_soiled) || terminal.has_resumed()? {
            terminal.repaint()?;
            has_changed = true;
        }
        if std::mem::take(&mut has_changed) {
            terminal.draw(|frame| screen::draw(frame, app))?;
        }
        // All waiting keys are taken before the next frame, so they never queue up behind frames.
        let mut patience = app.next_tick(opened.elapsed()).map_or(HEARTBEAT, |due| due.min(HEARTBEAT));
        while let Some(event) = device::next_event(patience)? {
            let mut busy = Busy::new();
            match app.handle(&event, opened.elapsed(), &mut busy) {
                Flow::Quit => return Ok(()),
                Flow::Suspend => terminal.suspend()?,
                Flow::Repaint => is_soiled = true,
                Flow::Ignored => continue,
                Flow::Changed => {}
            }
            if busy.wants_to_quit {
                return Ok(());
            }
            (is_soiled, has_changed, patience) = (is_soiled || busy.has_drawn, true, Duration::ZERO);
        }
        let mut busy = Busy::new();
        has_changed |= app.tick(opened.elapsed(), &mut busy);
        is_soiled |= busy.has_drawn;
    }
    Ok(())
}

/// A list of the bundled examples. `None` if the user leaves it.
pub fn choose_demo(theme: Theme) -> Result<Option<&'static Demo>> {
    let width = DEMOS.iter().map(|demo| demo.name.len()).max().unwrap_or(0);
    let choices = DEMOS
        .iter()
        .map(|demo| Choice::new(say![Role::Strong.on(demo.name).padded(width + 2), demo.lesson], Vec::new()));
    let mut dialog = Dialog::new("Choose an example", Purpose::Read, "Enter open · Esc leave");
    dialog.choices = choices.collect();
    let mut terminal = Terminal::open()?;
    let chosen = loop {
        terminal.draw(|frame| screen::draw_alone(frame, &mut dialog, theme))?;
        if device::is_told_to_end() {
            break None;
        }
        let Some(event) = device::next_event(HEARTBEAT)? else { continue };
        let is_quit = |event: &Event| {
            event.key().is_some_and(|key| {
                key.code == KeyCode::Esc || screen::command_for(key) == Some(Command::Quit)
            })
        };
        match dialog.handle(&event) {
            Reply::Confirmed => break Some(&DEMOS[dialog.selected]),
            _ if is_quit(&event) => break None,
            _ => {}
        }
    };
    drop(terminal);
    device::obey_signal();
    Ok(chosen)
}
