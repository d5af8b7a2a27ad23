//! Reads crossterm's events and translates them for the screen.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use crossterm::event::{self as raw, KeyModifiers, MouseButton, MouseEventKind};

use crate::screen::event::{Event, KeyCode, KeyPress, Modifier, Mouse, MouseAction};

/// Keys that come closer together than this were not typed.
const WITHIN_A_BURST: Duration = Duration::from_millis(3);
/// Once a burst has a whole line, the rest of a paste may take this long.
const WITHIN_A_PASTE: Duration = Duration::from_millis(50);
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// Held while the terminal is read.
static READING: Mutex<()> = Mutex::new(());
static IS_PAUSED: AtomicBool = AtomicBool::new(false);

/// When the terminal goes away, crossterm's reading spins and never returns. So it has a thread to itself, and the
/// debugger can still notice, write its trace and end.
static EVENTS: LazyLock<Mutex<Receiver<Event>>> = LazyLock::new(|| {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || forward(&sender));
    Mutex::new(receiver)
});

/// The next key, paste, click or resize, if one comes within `timeout`.
pub fn next(timeout: Duration) -> io::Result<Option<Event>> {
    match EVENTS.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(timeout) {
        Ok(event) => Ok(Some(event)),
        Err(RecvTimeoutError::Timeout) => Ok(None),
        Err(RecvTimeoutError::Disconnected) => Err(io::Error::other("the terminal's keys cannot be read")),
    }
}

/// Leaves the keys to another program while `act` runs.
pub fn without_reading<T>(act: impl FnOnce() -> T) -> T {
    IS_PAUSED.store(true, Ordering::SeqCst);
    let _reading = READING.lock();
    let result = act();
    IS_PAUSED.store(false, Ordering::SeqCst);
    result
}

fn forward(sender: &Sender<Event>) -> io::Result<()> {
    let mut held = HeldKeys::default();
    loop {
        if IS_PAUSED.load(Ordering::SeqCst) {
            std::thread::sleep(WITHIN_A_PASTE);
            continue;
        }
        let _reading = READING.lock();
        read_burst(&mut held)?
            .into_iter()
            .try_for_each(|event| sender.send(event))
            .map_err(io::Error::other)?;
    }
}

/// Reads keys that arrive together. Several lines are a paste, which Windows and some terminals do not mark.
fn read_burst(held: &mut HeldKeys) -> io::Result<Vec<Event>> {
    let (mut burst, mut text, mut timeout) = (Vec::new(), String::new(), POLL_INTERVAL);
    let mut other = None;
    while other.is_none() && raw::poll(timeout)? {
        let Some(event) = translate(raw::read()?, held) else {
            if burst.is_empty() {
                break;
            }
            continue;
        };
        match event.key().and_then(character) {
            Some(c) => {
                let ends_line = matches!(c, '\r' | '\n') && !text.is_empty();
                timeout =
                    if ends_line || timeout == WITHIN_A_PASTE { WITHIN_A_PASTE } else { WITHIN_A_BURST };
                text.push(c);
                burst.push(event);
            }
            None => other = Some(event),
        }
    }
    if text.split(['\r', '\n']).filter(|line| !line.is_empty()).count() > 1 {
        burst = vec![Event::Paste(text)];
    }
    burst.extend(other);
    Ok(burst)
}

/// What a key would be in a pasted text.
fn character(key: KeyPress) -> Option<char> {
    match (key.code, key.modifier) {
        (KeyCode::Char(c), Modifier::None) => Some(c),
        (KeyCode::Tab, Modifier::None) => Some('\t'),
        (KeyCode::Enter, Modifier::None) => Some('\r'),
        (KeyCode::Char('j') | KeyCode::Enter, Modifier::Control) => Some('\n'),
        _ => None,
    }
}

/// The Windows console reports a character that is on no key, such as a pasted `ε`, as a release without a press.
#[derive(Default)]
struct HeldKeys(Vec<raw::KeyCode>);

impl HeldKeys {
    fn is_typed(&mut self, key: raw::KeyEvent) -> bool {
        if key.is_release() {
            // If Shift is released first, the release has a different character than the press, so we only count.
            return self.0.pop().is_none() && key.code.as_char().is_some_and(|c| !c.is_ascii());
        }
        if !self.0.contains(&key.code) {
            self.0.push(key.code);
        }
        true
    }
}

/// `None` for what the screen has no use for, such as the release of a key.
fn translate(event: raw::Event, held: &mut HeldKeys) -> Option<Event> {
    match event {
        raw::Event::Key(key) if held.is_typed(key) => press(key).map(Event::Key),
        raw::Event::Paste(text) => Some(Event::Paste(text)),
        raw::Event::Mouse(raw::MouseEvent { kind, column, row, .. }) => {
            Some(Event::Mouse(Mouse { action: action(kind)?, column, row }))
        }
        raw::Event::Resize(..) => Some(Event::Resize),
        _ => None,
    }
}

fn press(key: raw::KeyEvent) -> Option<KeyPress> {
    let code = match key.code {
        // Windows applies Caps Lock to Ctrl-C too.
        raw::KeyCode::Char(c) if key.modifiers - KeyModifiers::SHIFT == KeyModifiers::CONTROL => {
            KeyCode::Char(c.to_ascii_lowercase())
        }
        raw::KeyCode::Char(c) => KeyCode::Char(c),
        raw::KeyCode::Enter => KeyCode::Enter,
        raw::KeyCode::Esc => KeyCode::Esc,
        raw::KeyCode::Tab => KeyCode::Tab,
        raw::KeyCode::BackTab => KeyCode::BackTab,
        raw::KeyCode::Backspace => KeyCode::Backspace,
        raw::KeyCode::Delete => KeyCode::Delete,
        raw::KeyCode::Left => KeyCode::Left,
        raw::KeyCode::Right => KeyCode::Right,
        raw::KeyCode::Up => KeyCode::Up,
        raw::KeyCode::Down => KeyCode::Down,
        raw::KeyCode::Home => KeyCode::Home,
        raw::KeyCode::End => KeyCode::End,
        raw::KeyCode::PageUp => KeyCode::PageUp,
        raw::KeyCode::PageDown => KeyCode::PageDown,
        raw::KeyCode::F(number) => KeyCode::F(number),
        _ => return None,
    };
    // AltGr, which many keyboards need for punctuation, arrives as Control and Alt together.
    let modifier = match key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT) {
        KeyModifiers::CONTROL => Modifier::Control,
        KeyModifiers::ALT => Modifier::Alt,
        _ => Modifier::None,
    };
    Some(KeyPress { code, modifier })
}

fn action(kind: MouseEventKind) -> Option<MouseAction> {
    Some(match kind {
        MouseEventKind::Down(MouseButton::Left) => MouseAction::Click,
        MouseEventKind::Drag(MouseButton::Left) => MouseAction::Drag,
        MouseEventKind::ScrollUp => MouseAction::ScrollUp,
        MouseEventKind::ScrollDown => MouseAction::ScrollDown,
        MouseEventKind::ScrollLeft => MouseAction::ScrollLeft,
        MouseEventKind::ScrollRight => MouseAction::ScrollRight,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use raw::KeyEventKind::{Press, Release};

    use super::*;

    #[test]
    fn the_keys_of_a_windows_console_are_each_taken_once() {
        let mut held = HeldKeys::default();
        let mut take = |(c, kind, modifiers)| {
            let key = raw::KeyEvent::new_with_kind(raw::KeyCode::Char(c), modifiers, kind);
            translate(raw::Event::Key(key), &mut held)?.key()?.code.into()
        };
        let (plain, control) = (KeyModifiers::NONE, KeyModifiers::CONTROL);
        let keys = [
            ('?', Press, plain),
            ('ß', Release, plain),
            ('ε', Release, plain),
            ('x', Release, plain),
            ('C', Press, control),
        ];
        let taken: Vec<KeyCode> = keys.into_iter().filter_map(&mut take).collect();
        assert_eq!(taken, ['?', 'ε', 'c'].map(KeyCode::Char));
    }
}
