//! A row of keys, each with a word. A click on one of them stands for its action.

use crate::text::{Line, Role, say};

pub struct Footer<Action>(pub Vec<(Line, Action)>);

pub fn key_hint(key: &str, word: &str) -> Line {
    say![" ", Role::Accent.on(key), Role::Dim.on(format!(" {word} "))]
}

impl<Action: Copy> Footer<Action> {
    pub fn line(&self) -> Line {
        Line::join(self.0.iter().map(|(hint, _)| hint.clone()), "")
    }

    pub fn action_at(&self, column: u16) -> Option<Action> {
        let mut end = 0;
        self.0.iter().find_map(|(hint, action)| {
            end += hint.width();
            (usize::from(column) < end).then_some(*action)
        })
    }
}
