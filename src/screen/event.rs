//! What the user does, in terms that any shell can supply.

use serde::Deserialize;

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub enum Event {
    Key(KeyPress),
    Paste(String),
    Mouse(Mouse),
    Resize,
}

impl Event {
    pub fn key(&self) -> Option<KeyPress> {
        match self {
            Self::Key(key) => Some(*key),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct KeyPress {
    pub code: KeyCode,
    pub modifier: Modifier,
}

impl From<KeyCode> for KeyPress {
    fn from(code: KeyCode) -> Self {
        Self { code, modifier: Modifier::None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum KeyCode {
    /// With Shift or AltGr already applied.
    Char(char),
    Enter,
    Esc,
    Tab,
    BackTab,
    Backspace,
    Delete,
    Left,
    Right,
    Up,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
    F(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Modifier {
    None,
    Control,
    Alt,
}

/// At a cell of the screen, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct Mouse {
    pub gesture: Gesture,
    pub column: u16,
    pub row: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Gesture {
    Click,
    Drag,
    ScrollUp,
    ScrollDown,
    ScrollLeft,
    ScrollRight,
}
