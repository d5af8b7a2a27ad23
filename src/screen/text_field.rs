//! A one-line text field.

use tui_input::{Input, InputRequest};

use super::event::{KeyCode, KeyPress, Modifier};
use crate::source::unify_line_breaks;
use crate::text::{Line, Role, say};

#[derive(Default)]
pub struct TextField {
    input: Input,
    /// The text is a suggestion, which typing replaces.
    is_suggestion: bool,
}

impl TextField {
    pub fn suggesting(text: &str) -> Self {
        Self { input: text.into(), is_suggestion: true }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// The text, unless it is blank or an unchanged suggestion.
    pub fn typed_text(&self) -> Option<&str> {
        Some(self.text()).filter(|text| !self.is_suggestion && !text.trim().is_empty())
    }

    pub fn set_text(&mut self, text: &str) {
        *self = Self { input: text.into(), is_suggestion: false };
    }

    pub fn press(&mut self, key: KeyPress) {
        if let (KeyCode::Char(c), Modifier::None) = (key.code, key.modifier) {
            self.insert(&c.to_string());
        } else if let Some(request) = editing_request(key) {
            self.input.handle(request);
        }
        self.is_suggestion = false;
    }

    pub fn insert(&mut self, text: &str) {
        if std::mem::take(&mut self.is_suggestion) {
            self.input.reset();
        }
        let (mut characters, at): (Vec<char>, _) = (self.text().chars().collect(), self.input.cursor());
        let added: Vec<char> = unify_line_breaks(text.to_owned()).chars().collect();
        let cursor = at + added.len();
        characters.splice(at..at, added);
        self.input = Input::new(characters.into_iter().collect()).with_cursor(cursor);
    }

    /// The part of the field that fits in `width`, and the cursor's column.
    pub fn line(&self, width: usize) -> (Line, usize) {
        let (characters, cursor) = (self.text().chars(), self.input.cursor());
        let show =
            |text: String| Line::from(text.replace('\n', "↵")).styled_if(self.is_suggestion, Role::Chosen);
        let before = characters.clone().take(cursor).skip(cursor.saturating_sub(2 * width));
        let before = say![Role::Accent.on("› "), show(before.collect()).cut_front(width.saturating_sub(4))];
        let column = before.width();
        (say![before, show(characters.skip(cursor).take(width).collect())], column)
    }
}

/// The keys of a text field, with those of Emacs that shells have too.
fn editing_request(key: KeyPress) -> Option<InputRequest> {
    use KeyCode::*;
    use Modifier::{Alt, Control, None as Plain};
    Some(match (key.modifier, key.code) {
        (Plain, Backspace) | (Control, Char('h')) => InputRequest::DeletePrevChar,
        (Plain, Delete) => InputRequest::DeleteNextChar,
        (Plain, Left) | (Control, Char('b')) => InputRequest::GoToPrevChar,
        (Plain, Right) | (Control, Char('f')) => InputRequest::GoToNextChar,
        (Control, Left) => InputRequest::GoToPrevWord,
        (Control, Right) => InputRequest::GoToNextWord,
        (Plain, Home) | (Control, Char('a')) => InputRequest::GoToStart,
        (Plain, End) | (Control, Char('e')) => InputRequest::GoToEnd,
        (Alt, Backspace) | (Control, Char('w')) => InputRequest::DeletePrevWord,
        (Control, Delete) => InputRequest::DeleteNextWord,
        (Control, Char('u')) => InputRequest::DeleteLine,
        (Control, Char('k')) => InputRequest::DeleteTillEnd,
        (Control, Char('y')) => InputRequest::Yank,
        _ => return None,
    })
}
