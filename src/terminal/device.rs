//! Takes over the terminal, and restores it on every exit: return, error, panic, Ctrl-Z and signals.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::process::{Command, ExitStatus};
use std::sync::Once;
use std::time::Duration;

use anyhow::{Context, Result};
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue, style};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;
use ratatui::widgets::Clear;

use super::events;
pub use signals::{exit_on_signal, has_signal};

/// Whether a signal asks us to exit, or the terminal is gone.
pub fn should_exit() -> bool {
    has_signal() || !io::stdout().is_terminal()
}

pub struct Terminal(std::mem::ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>);

fn enter() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen)?;
    // The debugger works without these. On Windows, crossterm does not support bracketed paste.
    let _ = execute!(io::stdout(), EnableMouseCapture);
    if cfg!(unix) {
        let _ = execute!(io::stdout(), EnableBracketedPaste);
    }
    Ok(())
}

fn restore() {
    if terminal::is_raw_mode_enabled().unwrap_or(true) {
        let _ = execute!(io::stdout(), DisableMouseCapture);
        let _ = execute!(io::stdout(), DisableBracketedPaste);
        let reset = style::SetAttribute(style::Attribute::Reset);
        let _ = execute!(io::stdout(), reset, LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

impl Terminal {
    pub fn open() -> Result<Self> {
        static PREPARE: Once = Once::new();
        PREPARE.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                restore();
                report(panic);
            }));
            signals::watch();
            // The theme decides about colour. Otherwise crossterm would obey NO_COLOR even after `--color always`.
            style::force_color_output(true);
        });
        let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout()));
        // ratatui's own drop prints to a terminal that may be gone, and `restore` does its job anyway.
        let terminal = Self(std::mem::ManuallyDrop::new(ratatui::Terminal::new(backend)?));
        enter().context("the debugger needs a terminal; `llstep trace` does not")?;
        Ok(terminal)
    }

    pub fn draw(&mut self, draw: &mut dyn FnMut(&mut Frame)) -> io::Result<()> {
        self.0.draw(draw).map(drop)
    }

    /// Empties the last row, whatever was written over it. Repainting the whole screen for that would flicker.
    pub fn draw_without_last_row(&mut self, draw: &mut dyn FnMut(&mut Frame)) -> io::Result<()> {
        let row = Rect::from(self.0.size()?).rows().next_back().unwrap_or_default();
        queue!(
            self.0.backend_mut(),
            cursor::MoveTo(0, row.y),
            terminal::Clear(terminal::ClearType::CurrentLine)
        )?;
        self.draw(&mut |frame| {
            draw(frame);
            frame.render_widget(Clear, row.intersection(frame.area()));
        })
    }

    /// The next frame is drawn in full. `clear` would ask the terminal a question, and wait for the answer.
    pub fn repaint(&mut self) -> io::Result<()> {
        let size = self.0.size()?;
        self.0.resize(size.into())
    }

    /// Hands the terminal to the shell until the debugger is in the foreground again.
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        signals::stop();
        enter()?;
        self.repaint()
    }

    /// Lets another program have the screen and the keys until it ends.
    pub fn run_program(&mut self, command: &mut Command) -> io::Result<ExitStatus> {
        let ended = events::without_reading(|| {
            restore();
            let ended = wait_for(command);
            signals::forget_interrupt();
            enter().and(ended)
        });
        self.repaint().and(ended)
    }

    /// Suspends if a signal asked for that. Returns whether it did.
    pub fn has_resumed(&mut self) -> io::Result<bool> {
        if signals::should_suspend() { self.suspend().map(|()| true) } else { Ok(false) }
    }
}

fn wait_for(command: &mut Command) -> io::Result<ExitStatus> {
    let mut child = command.spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        // Ctrl-Z there stops both programs, and the shell waits for this one.
        if signals::should_suspend() {
            signals::stop();
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

#[cfg(unix)]
mod signals {
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
    use std::sync::{Arc, LazyLock};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    use signal_hook::{flag, low_level};

    static ENDING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
    static STOPPING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

    pub fn watch() {
        for signal in [SIGTERM, SIGINT, SIGHUP, SIGQUIT] {
            let _ = flag::register_usize(signal, ENDING.clone(), signal as usize);
        }
        let _ = flag::register(SIGTSTP, STOPPING.clone());
    }

    pub fn has_signal() -> bool {
        ENDING.load(Ordering::Relaxed) != 0
    }

    pub fn should_suspend() -> bool {
        STOPPING.swap(false, Ordering::Relaxed)
    }

    /// Ignores a Ctrl-C that was meant for another program.
    pub fn forget_interrupt() {
        let _ = ENDING.compare_exchange(SIGINT as usize, 0, Ordering::Relaxed, Ordering::Relaxed);
    }

    /// Exits with the signal that was received, now that the terminal is restored.
    pub fn exit_on_signal() {
        if has_signal() {
            let _ = low_level::emulate_default_handler(ENDING.load(Ordering::Relaxed) as i32);
        }
    }

    pub fn stop() {
        let _ = low_level::emulate_default_handler(SIGTSTP);
    }
}

#[cfg(not(unix))]
mod signals {
    pub fn watch() {}

    pub fn has_signal() -> bool {
        false
    }

    pub fn should_suspend() -> bool {
        false
    }

    pub fn forget_interrupt() {}

    pub fn exit_on_signal() {}

    pub fn stop() {}
}
