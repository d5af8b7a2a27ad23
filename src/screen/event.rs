//! User input, independent of the front end.

use ratatui::layout::Position;
use serde::Deserialize;

use crate::text::Glyphs;

pub const SWIPE_COLUMNS: isize = 3;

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

    /// The cell that was clicked.
    pub fn click(&self) -> Option<Position> {
        match *self {
            Self::Mouse(Mouse { action: MouseAction::Click, column, row }) => {
                Some(Position::new(column, row))
            }
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct KeyPress {
    pub code: KeyCode,
    pub modifier: Modifier,
}

impl KeyPress {
    pub const fn control(letter: char) -> Self {
        Self { code: KeyCode::Char(letter), modifier: Modifier::Control }
    }

    pub fn name(self, glyphs: Glyphs) -> String {
        match self.code {
            KeyCode::Char(c) if self.modifier == Modifier::Control => {
                format!("Ctrl-{}", c.to_ascii_uppercase())
            }
            KeyCode::Right if !glyphs.is_ascii => "→".into(),
            KeyCode::Left if !glyphs.is_ascii => "←".into(),
            KeyCode::Up if !glyphs.is_ascii => "↑".into(),
            KeyCode::Down if !glyphs.is_ascii => "↓".into(),
            KeyCode::PageUp => "PgUp".into(),
            KeyCode::PageDown => "PgDn".into(),
            KeyCode::BackTab => "Shift-Tab".into(),
            KeyCode::Char(' ') => "Space".into(),
            KeyCode::Char(c) => c.into(),
            KeyCode::F(number) => format!("F{number}"),
            code => format!("{code:?}"),
        }
    }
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

/// A mouse event at a cell of the screen, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct Mouse {
    pub action: MouseAction,
    pub column: u16,
    pub row: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum MouseAction {
    Click,
    Drag,
    ScrollUp,
    ScrollDown,
    ScrollLeft,
    ScrollRight,
    /// A finger scrolls what is under it: by rows, or sideways by [`SWIPE_COLUMNS`] at a time.
    Swipe {
        across: isize,
        down: isize,
    },
}
