//! The one kind of pop-up: some text, and perhaps a field to type in and a list to choose from.

use std::path::PathBuf;
use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::widgets::{Clear, Widget};
use tui_input::InputRequest;

use super::event::{Event, Gesture, KeyCode, KeyPress, Modifier};
use super::{Theme, border};
use crate::engine::Strategy;
use crate::explain::finding::Demonstration;
use crate::explain::practice::Exercise;
use crate::grammar::ProductionId;
use crate::language::Language;
use crate::notation::Flag;
use crate::source::unify_line_breaks;
use crate::text::{Line, Role, say, width_of};

const WIDEST: usize = 110;
/// Longer pastes belong in a file.
const LONGEST_TEXT: usize = 100_000;

/// What Enter is to do.
pub enum Purpose {
    Read,
    NewInput,
    GoTo,
    Search,
    /// `confirmed` is an existing file that the user has been warned of.
    Save {
        grammar: Option<String>,
        confirmed: Option<PathBuf>,
    },
    /// `texts` are those of the choices.
    Inject {
        position: usize,
        placement: Placement,
        texts: Vec<String>,
    },
    Compare(Vec<Strategy>),
    Practise(Vec<Exercise>),
    /// An offer for each choice.
    Findings(Vec<Offer>),
    Fix {
        fixed: Arc<Language>,
        text: String,
    },
}

/// Where an injected token goes, from the chosen one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    Before,
    Instead,
}

/// What Enter does on a finding.
pub enum Offer {
    Nothing,
    Example(Demonstration),
    /// Reads the grammar with these flags.
    Reading(Vec<Flag>),
}

pub struct Choice {
    label: Line,
    /// Shown below the list while it is selected.
    detail: Vec<Line>,
}

impl Choice {
    pub fn new(label: Line, detail: Vec<Line>) -> Self {
        Self { label, detail }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reply {
    Confirmed,
    Closed,
    Edited,
    Handled,
    Unhandled,
}

pub struct Dialog {
    title: String,
    pub purpose: Purpose,
    hint: &'static str,
    /// Stays in place above the rest.
    pub lead: Vec<Line>,
    field: Option<tui_input::Input>,
    /// The field holds a suggestion, which typing replaces.
    is_offered: bool,
    pub choices: Vec<Choice>,
    pub selected: usize,
    /// Scrolls.
    pub body: Vec<Line>,
    /// The productions to light in Grammar. The pop-up then keeps to the bottom, clear of that pane.
    pub explained: Vec<ProductionId>,
    scroll: usize,
    /// As last drawn: the height of the body, and the screen row of the first choice, which may be above the list.
    drawn: (usize, isize),
}

impl Dialog {
    pub fn new(title: impl Into<String>, purpose: Purpose, hint: &'static str) -> Self {
        let (lead, choices, body, explained) = Default::default();
        Self {
            title: title.into(),
            purpose,
            hint,
            lead,
            field: None,
            is_offered: false,
            choices,
            selected: 0,
            body,
            explained,
            scroll: 0,
            drawn: (1, 0),
        }
    }

    pub fn reading(title: impl Into<String>, body: Vec<Line>) -> Self {
        Self { body, ..Self::new(title, Purpose::Read, "Esc close") }
    }

    pub fn asking(title: impl Into<String>, purpose: Purpose, lead: impl Into<Line>, offer: &str) -> Self {
        let field = Some(tui_input::Input::new(offer.to_owned()));
        Self {
            lead: vec![lead.into()],
            field,
            is_offered: !offer.is_empty(),
            ..Self::new(title, purpose, "Enter confirm · Esc cancel")
        }
    }

    fn hint(&self) -> &'static str {
        let Purpose::Findings(offers) = &self.purpose else { return self.hint };
        match offers.get(self.selected) {
            Some(Offer::Example(_)) => "Enter step through its example · Esc close",
            Some(Offer::Reading(_)) => "Enter read it the other way · Esc close",
            Some(Offer::Nothing) | None => self.hint,
        }
    }

    pub fn text(&self) -> &str {
        self.field.as_ref().map_or("", tui_input::Input::value)
    }

    pub fn set_text(&mut self, text: String) {
        (self.field, self.is_offered) = (Some(tui_input::Input::new(text)), false);
    }

    pub fn takes_text(&self) -> bool {
        self.field.is_some()
    }

    pub fn handle(&mut self, event: &Event) -> Reply {
        match event {
            Event::Paste(text) => self.type_text(&unify_line_breaks(text.clone())),
            Event::Mouse(mouse) => match mouse.gesture {
                Gesture::ScrollUp => self.move_by(-1, 3),
                Gesture::ScrollDown => self.move_by(1, 3),
                Gesture::Click => match usize::try_from(mouse.row as isize - self.drawn.1) {
                    Ok(clicked) if clicked < self.choices.len() && clicked == self.selected => {
                        Reply::Confirmed
                    }
                    Ok(clicked) if clicked < self.choices.len() => {
                        self.move_by(clicked as isize - self.selected as isize, 1)
                    }
                    _ => Reply::Handled,
                },
                _ => Reply::Unhandled,
            },
            _ => event.key().map_or(Reply::Unhandled, |key| self.press(key)),
        }
    }

    fn press(&mut self, key: KeyPress) -> Reply {
        let is_typed = key.modifier == Modifier::None;
        let page = self.drawn.0.saturating_sub(1).max(1) as isize;
        match (key.code, &mut self.field) {
            (KeyCode::Esc, _) => Reply::Closed,
            (KeyCode::Enter, _) => Reply::Confirmed,
            // A terminal without bracketed paste sends a line feed as Ctrl-J.
            (KeyCode::Char('j'), _) if key.modifier == Modifier::Control => Reply::Confirmed,
            (KeyCode::Up, _) | (KeyCode::Char('k'), None) => self.move_by(-1, 1),
            (KeyCode::Down, _) | (KeyCode::Char('j'), None) => self.move_by(1, 1),
            (KeyCode::PageUp | KeyCode::PageDown, _) => {
                self.scroll =
                    self.scroll.saturating_add_signed(if key.code == KeyCode::PageUp { -page } else { page });
                Reply::Handled
            }
            (KeyCode::Char(c), Some(_)) if is_typed => self.type_text(&c.to_string()),
            (KeyCode::Char('c' | 'z' | 'l'), _) if key.modifier == Modifier::Control => Reply::Unhandled,
            (_, Some(field)) => {
                if let Some(request) = editing_request(key) {
                    field.handle(request);
                }
                self.is_offered = false;
                Reply::Edited
            }
            (_, None) => Reply::Unhandled,
        }
    }

    fn type_text(&mut self, text: &str) -> Reply {
        let Some(field) = &mut self.field else { return Reply::Handled };
        if std::mem::take(&mut self.is_offered) {
            field.reset();
        }
        let mut characters: Vec<char> = field.value().chars().collect();
        let added: Vec<char> = text.chars().take(LONGEST_TEXT.saturating_sub(characters.len())).collect();
        let cursor = field.cursor() + added.len();
        characters.splice(field.cursor()..field.cursor(), added);
        *field = tui_input::Input::new(characters.into_iter().collect());
        field.handle(InputRequest::SetCursor(cursor));
        Reply::Edited
    }

    /// Moves the selection, or without a list scrolls the text `speed` times as far.
    fn move_by(&mut self, rows: isize, speed: isize) -> Reply {
        match self.choices.len().checked_sub(1) {
            Some(last) => {
                (self.selected, self.scroll) = (self.selected.saturating_add_signed(rows).min(last), 0)
            }
            None => self.scroll = self.scroll.saturating_add_signed(rows * speed),
        }
        Reply::Handled
    }

    /// The field as it fits in `width`, and the cursor's column.
    pub fn field_line(&self, width: usize) -> (Line, usize) {
        let Some(field) = &self.field else { return (Line::default(), 0) };
        let show =
            |text: String| Line::from(text.replace('\n', "↵")).styled_if(self.is_offered, Role::Chosen);
        let before =
            field.value().chars().take(field.cursor()).skip(field.cursor().saturating_sub(2 * width));
        let before = say![Role::Accent.on("› "), show(before.collect()).cut_front(width.saturating_sub(4))];
        let column = before.width();
        (say![before, show(field.value().chars().skip(field.cursor()).take(width).collect())], column)
    }

    /// Gives the place for the text cursor, if there is a field.
    pub fn draw(&mut self, buffer: &mut Buffer, screen: Rect, theme: Theme) -> Option<(u16, u16)> {
        let details = self.choices.iter().flat_map(|choice| choice.detail.iter().chain([&choice.label]));
        let natural = self
            .lead
            .iter()
            .chain(&self.body)
            .chain(details)
            .take(2000)
            .map(|line| line.width() + 2)
            .max()
            .unwrap_or(0);
        let most = usize::from(screen.width).saturating_sub(4);
        let width = natural.clamp(56, if self.body.len() > 8 { most.max(56) } else { WIDEST }).min(most);
        let wrap =
            |line: &Line| line.wrapped(width, line.to_string().chars().take_while(|&c| c == ' ').count() + 2);
        let mut lines: Vec<Line> = self.lead.iter().flat_map(wrap).collect();
        let field = self.field.as_ref().map(|_| (lines.len(), self.field_line(width)));
        lines.extend(field.iter().map(|(_, (line, _))| line.clone()));

        let body_of = |choice: Option<&Choice>| -> Vec<Line> {
            choice.into_iter().flat_map(|own| &own.detail).chain(&self.body).flat_map(wrap).collect()
        };
        let body = body_of(self.choices.get(self.selected));
        // The box keeps one height while the selection moves.
        let tallest = self
            .choices
            .iter()
            .take(60)
            .map(|choice| body_of(Some(choice)).len())
            .fold(body.len(), usize::max);
        let screen_height = usize::from(screen.height);
        let most_height = if self.explained.is_empty() || screen_height < 16 {
            screen_height.saturating_sub(3)
        } else {
            screen_height / 2
        };
        let room = most_height.saturating_sub(lines.len());
        let list_height = self.choices.len().min(if tallest == 0 {
            room
        } else {
            room.saturating_sub(tallest + 1).max(room / 3).max(1)
        });
        let first =
            (self.selected + 1).saturating_sub(list_height.div_ceil(2)).min(self.choices.len() - list_height);
        let list_row = lines.len();
        lines.extend(self.choices.iter().enumerate().skip(first).take(list_height).map(|(index, choice)| {
            if index == self.selected {
                say![Role::Accent.on("▶ "), choice.label.clone().styled(Role::Chosen)]
            } else {
                say!["  ", &choice.label]
            }
        }));
        if tallest > 0 && !lines.is_empty() {
            lines.push(Role::Dim.on("─".repeat(width)));
        }
        let body_height = tallest.min(most_height.saturating_sub(lines.len()));
        self.scroll = self.scroll.min(body.len().saturating_sub(body_height));
        let height = lines.len() + body_height;
        lines.extend(body.iter().skip(self.scroll).take(body_height).cloned());

        let (outer_width, outer_height) = ((width + 4) as u16, (height + 2) as u16);
        let spare = screen.height.saturating_sub(outer_height);
        let y = if self.explained.is_empty() { spare.div_ceil(2) } else { spare };
        let area = Rect::new(screen.width.saturating_sub(outer_width) / 2, y, outer_width, outer_height)
            .intersection(screen);
        if area.width < 6 || area.height < 3 {
            return None;
        }
        // Half of a wide character may stand just left of the box, and would cover its border.
        let split = (area.y..area.bottom())
            .filter(|&y| area.x > 0 && width_of(buffer[(area.x - 1, y)].symbol()) > 1)
            .collect::<Vec<_>>();
        split.into_iter().for_each(|y| buffer[(area.x - 1, y)].reset());
        Clear.render(area, buffer);
        border::draw_box(
            buffer,
            theme,
            area,
            border::Focus::Here,
            &Role::Accent.on(format!(" {} ", self.title)),
        );
        let keys = if self.choices.is_empty() && !theme.glyphs.is_ascii { "↑ ↓" } else { "PgUp PgDn" };
        let more = if body.len() > body_height {
            format!("{keys} more ({}/{}) · ", self.scroll + body_height, body.len())
        } else {
            String::new()
        };
        border::label_border(
            buffer,
            theme,
            area.inner(Margin::new(1, 0)),
            usize::from(area.height - 1),
            &format!(" {more}{} ", self.hint()).into(),
        );
        let inside = area.inner(Margin::new(2, 1));
        lines.iter().enumerate().for_each(|(row, line)| theme.put(buffer, inside, row, line));
        self.drawn = (body_height, inside.y as isize + list_row as isize - first as isize);
        field
            .map(|(row, (_, column))| (inside.x + column as u16, inside.y + row as u16))
            .filter(|&(x, y)| inside.contains((x, y).into()))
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
