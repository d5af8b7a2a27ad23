//! Text in pieces that each have a role, so that every output can style it in its own way.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::source::{Position, escape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Dim,
    Strong,
    Terminal,
    Nonterminal,
    Accent,
    Error,
    Warning,
    Good,
    /// The fact that decides the next step.
    Lit,
    /// What the user has selected.
    Chosen,
    /// Put in by the user.
    Injected,
    /// Inserted by error recovery.
    Supplied,
    Struck,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub text: String,
    pub role: Role,
}

/// Text goes in only through [`escape`], so a line is always safe to show.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    pieces: Vec<Piece>,
}

/// Joins strings, numbers and lines into a line. A part that is `None` is left out.
macro_rules! say {
    ($($part:expr),* $(,)?) => {{
        let mut line = $crate::text::Line::default();
        $(line.push($part);)*
        line
    }};
}
pub(crate) use say;

impl Role {
    pub fn on(self, text: impl AsRef<str>) -> Line {
        self.on_text(text.as_ref())
    }

    /// This and [`Line::append`] are called from thousands of places, and would be compiled into each.
    #[inline(never)]
    fn on_text(self, text: &str) -> Line {
        let text = escape(text).into_owned();
        Line { pieces: if text.is_empty() { Vec::new() } else { vec![Piece { text, role: self }] } }
    }
}

impl From<&str> for Line {
    fn from(text: &str) -> Self {
        Role::Plain.on(text)
    }
}

impl From<String> for Line {
    fn from(text: String) -> Self {
        Role::Plain.on(text)
    }
}

impl From<&Line> for Line {
    fn from(line: &Line) -> Self {
        line.clone()
    }
}

impl From<usize> for Line {
    fn from(number: usize) -> Self {
        number.to_string().into()
    }
}

impl From<Position> for Line {
    fn from(position: Position) -> Self {
        position.to_string().into()
    }
}

impl<T: Into<Line>> From<Option<T>> for Line {
    fn from(part: Option<T>) -> Self {
        part.map(T::into).unwrap_or_default()
    }
}

impl From<Line> for String {
    fn from(line: Line) -> Self {
        line.to_string()
    }
}

impl std::fmt::Display for Line {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.pieces.iter().try_for_each(|piece| f.write_str(&piece.text))
    }
}

/// In terminal columns.
pub fn width_of(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.graphemes(true).map(UnicodeWidthStr::width).sum() }
}

impl Line {
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn width(&self) -> usize {
        self.pieces.iter().map(|piece| width_of(&piece.text)).sum()
    }

    pub fn push(&mut self, more: impl Into<Line>) {
        self.append(more.into());
    }

    #[inline(never)]
    fn append(&mut self, more: Line) {
        if self.is_empty() {
            *self = more;
        } else {
            more.pieces.iter().for_each(|piece| self.push_piece(&piece.text, piece.role));
        }
    }

    fn push_piece(&mut self, text: &str, role: Role) {
        match self.pieces.last_mut() {
            Some(last) if last.role == role => last.text += text,
            _ => self.pieces.push(Piece { text: text.to_owned(), role }),
        }
    }

    pub fn join(parts: impl IntoIterator<Item = Line>, separator: impl Into<Line>) -> Self {
        let (mut line, separator) = (Self::default(), separator.into());
        for (index, part) in parts.into_iter().enumerate() {
            if index > 0 {
                line.push(&separator);
            }
            line.push(part);
        }
        line
    }

    /// `a, b or c`, with `last` as the last separator.
    pub fn series(parts: impl IntoIterator<Item = Line>, last: &str) -> Self {
        let mut parts: Vec<Line> = parts.into_iter().collect();
        match parts.pop() {
            Some(end) if !parts.is_empty() => say![Self::join(parts, ", "), format!(" {last} "), end],
            only => only.unwrap_or_default(),
        }
    }

    /// Two columns of lines, the second starting at `column`.
    pub fn beside(left: &[Line], right: &[Line], column: usize) -> Vec<Line> {
        let row = |at: usize| say![Line::from(left.get(at)).padded(column), right.get(at)].trimmed();
        (0..left.len().max(right.len())).map(row).collect()
    }

    /// All of it in one role.
    pub fn styled(self, role: Role) -> Self {
        role.on(self.to_string())
    }

    pub fn styled_if(self, condition: bool, role: Role) -> Self {
        if condition { self.styled(role) } else { self }
    }

    pub fn padded(mut self, width: usize) -> Self {
        self.push(" ".repeat(width.saturating_sub(self.width())));
        self
    }

    pub fn right_aligned(self, width: usize) -> Self {
        say![" ".repeat(width.saturating_sub(self.width())), self]
    }

    /// The part between two columns. Half of a wide character becomes a space.
    pub fn columns(&self, from: usize, to: usize) -> Self {
        let (mut line, mut column) = (Self::default(), 0);
        for piece in &self.pieces {
            for grapheme in piece.text.graphemes(true) {
                let end = column + grapheme.width();
                match (column >= from, end <= to) {
                    _ if column >= to => return line,
                    (true, true) => line.push_piece(grapheme, piece.role),
                    _ if end > from => line.push_piece(" ", Role::Plain),
                    _ => {}
                }
                column = end;
            }
        }
        line
    }

    /// At most `width` wide, with `…` where its end is cut off.
    pub fn cut(self, width: usize) -> Self {
        if self.width() <= width || width == 0 {
            self.columns(0, width)
        } else {
            say![self.columns(0, width - 1), Role::Dim.on("…")]
        }
    }

    /// Likewise, but the end is kept.
    pub fn cut_front(self, width: usize) -> Self {
        let used = self.width();
        if used <= width || width == 0 {
            self.columns(0, width)
        } else {
            say![Role::Dim.on("…"), self.columns(used + 1 - width, used)]
        }
    }

    /// Exactly `width` wide.
    pub fn fitted(self, width: usize) -> Self {
        self.cut(width).padded(width)
    }

    /// Broken at spaces where possible. Later lines are indented by `hang`.
    pub fn wrapped(&self, width: usize, hang: usize) -> Vec<Self> {
        let (width, mut lines) = (width.max(4), Vec::new());
        let hang = hang.min(width / 2);
        let (mut line, mut used) = (Self::default(), 0);
        let mut word = Self::default();
        let mut place = |word: &mut Self| {
            let mut rest = std::mem::take(word);
            let visible = width_of(rest.to_string().trim_end());
            while used + visible > width && !rest.is_empty() {
                if visible > width - hang {
                    let fitting = rest.longest_start(width.saturating_sub(used));
                    line.push(rest.columns(0, fitting));
                    rest = rest.columns(fitting, usize::MAX);
                }
                if visible > width - hang && rest.is_empty() {
                    used = line.width();
                    return;
                }
                lines.push(std::mem::replace(&mut line, " ".repeat(hang).into()).trimmed());
                used = hang;
                if visible <= width - hang {
                    break;
                }
            }
            used += rest.width();
            line.push(rest);
        };
        for piece in &self.pieces {
            for part in piece.text.split_inclusive(' ') {
                word.push_piece(part, piece.role);
                if part.ends_with(' ') {
                    place(&mut word);
                }
            }
        }
        place(&mut word);
        lines.push(line.trimmed());
        lines
    }

    /// The width of the most whole characters that fit in `width`.
    fn longest_start(&self, width: usize) -> usize {
        let mut used = 0;
        for grapheme in self.pieces.iter().flat_map(|piece| piece.text.graphemes(true)) {
            if used + grapheme.width() > width {
                break;
            }
            used += grapheme.width();
        }
        used
    }

    /// Without spaces at the end.
    pub fn trimmed(mut self) -> Self {
        while let Some(last) = self.pieces.last_mut() {
            last.text.truncate(last.text.trim_end_matches(' ').len());
            if !last.text.is_empty() {
                break;
            }
            self.pieces.pop();
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_keeps_every_character_and_the_width() {
        let line = say![
            "predict ",
            Role::Nonterminal.on("表达式表达式表达式表达式"),
            "'s, because the lookahead is in FIRST"
        ];
        for width in 4..50 {
            let lines = line.wrapped(width, 2);
            assert!(lines.iter().all(|line| line.width() <= width), "{width}: {lines:?}");
            assert_eq!(
                lines.iter().map(Line::to_string).collect::<String>().replace(' ', ""),
                line.to_string().replace(' ', "")
            );
        }
    }

    #[test]
    fn cutting_never_splits_a_wide_character() {
        assert_eq!(Line::from("名字名字").fitted(6).to_string(), "名字 …");
        assert_eq!(Line::from("名字名字").cut_front(6).to_string(), "… 名字");
    }
}
