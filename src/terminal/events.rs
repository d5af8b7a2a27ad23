//! crossterm's events as the screen's.

use crossterm::event::{self as raw, KeyModifiers, MouseButton, MouseEventKind};

use crate::screen::event::{Event, Gesture, KeyCode, KeyPress, Modifier, Mouse};

/// `None` for what the screen has no use for, such as the release of a key.
pub fn translate(event: raw::Event) -> Option<Event> {
    match event {
        raw::Event::Key(key) if key.is_press() => press(key).map(Event::Key),
        raw::Event::Paste(text) => Some(Event::Paste(text)),
        raw::Event::Mouse(raw::MouseEvent { kind, column, row, .. }) => {
            Some(Event::Mouse(Mouse { gesture: gesture(kind)?, column, row }))
        }
        raw::Event::Resize(..) => Some(Event::Resize),
        _ => None,
    }
}

fn press(key: raw::KeyEvent) -> Option<KeyPress> {
    let code = match key.code {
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
    // AltGr, which many keyboards need for signs, arrives as Control and Alt together.
    let modifier = match key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT) {
        KeyModifiers::CONTROL => Modifier::Control,
        KeyModifiers::ALT => Modifier::Alt,
        _ => Modifier::None,
    };
    Some(KeyPress { code, modifier })
}

fn gesture(kind: MouseEventKind) -> Option<Gesture> {
    Some(match kind {
        MouseEventKind::Down(MouseButton::Left) => Gesture::Click,
        MouseEventKind::Drag(MouseButton::Left) => Gesture::Drag,
        MouseEventKind::ScrollUp => Gesture::ScrollUp,
        MouseEventKind::ScrollDown => Gesture::ScrollDown,
        MouseEventKind::ScrollLeft => Gesture::ScrollLeft,
        MouseEventKind::ScrollRight => Gesture::ScrollRight,
        _ => return None,
    })
}
