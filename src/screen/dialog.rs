//! The one kind of dialog: some text, and perhaps a field to type in and a list to choose from.

use std::borrow::Cow;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::widgets::{Clear, Widget};

use super::border::{Focus, draw_box, label_border};
use super::event::{Event, KeyCode, KeyPress, Modifier, Mouse, MouseAction, SWIPE_COLUMNS};
use super::text_field::TextField;
use super::{Command, Theme};
use crate::grammar::ProductionId;
use crate::text::{Line, Role, say, width_of};

const MIN_WIDTH: usize = 56;
const MAX_WIDTH: usize = 110;
const WHEEL_ROWS: isize = 3;

/// A line of a dialog's list, with the action that Enter takes on it.
pub struct Choice<Action> {
    label: Line,
    action: Action,
    /// Shown below the list while the choice is selected.
    pub detail: Vec<Line>,
    /// Replaces the dialog's hint while the choice is selected.
    pub hint: Option<&'static str>,
}

impl<Action> Choice<Action> {
    pub fn new(label: Line, action: Action) -> Self {
        Self { label, action, detail: Vec::new(), hint: None }
    }

    pub fn with_detail(self, detail: Vec<Line>) -> Self {
        Self { detail, ..self }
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

#[derive(Default)]
pub struct Dialog<Action> {
    pub title: String,
    /// The keys, written in the lower border.
    pub hint: &'static str,
    /// What Enter does when there is no list.
    pub action: Action,
    /// Stays in place above the rest.
    pub lead: Vec<Line>,
    pub field: Option<TextField>,
    pub choices: Vec<Choice<Action>>,
    /// `None` while the user is in the field, above a list of alternatives to typing.
    pub selected: Option<usize>,
    /// The text below the list, which scrolls.
    pub body: Vec<Line>,
    /// The productions to highlight in Grammar. The dialog then stays at the bottom, clear of that pane.
    pub explained: Vec<ProductionId>,
    /// The same command closes the dialog again.
    pub opened_by: Option<Command>,
    /// The front end shows the hint as buttons, so the border does not.
    pub has_buttons: bool,
    is_list_optional: bool,
    scroll: usize,
    /// How many columns the list is scrolled sideways.
    shift: usize,
    drawn: Drawn,
}

/// Where the parts of a dialog were last drawn.
#[derive(Default)]
struct Drawn {
    area: Rect,
    list: Rect,
    first_choice: usize,
    body_height: usize,
    has_more_text: bool,
}

impl<Action: Default> Dialog<Action> {
    pub fn list(title: impl Into<String>, hint: &'static str, choices: Vec<Choice<Action>>) -> Self {
        Self { title: title.into(), hint, choices, selected: Some(0), ..Self::default() }
    }

    pub fn message(title: impl Into<String>, body: Vec<Line>) -> Self {
        Self { body, ..Self::list(title, "Esc close", Vec::new()) }
    }

    pub fn prompt(title: impl Into<String>, action: Action, lead: impl Into<Line>, suggestion: &str) -> Self {
        let (lead, field) = (vec![lead.into()], Some(TextField::suggesting(suggestion)));
        Self { action, lead, field, ..Self::list(title, "Enter confirm · Esc cancel", Vec::new()) }
    }

    pub fn set_choices(&mut self, choices: Vec<Choice<Action>>) {
        (self.choices, self.selected) = (choices, Some(0));
    }

    /// Lists choices that the user can take instead of typing.
    pub fn set_alternatives(&mut self, choices: Vec<Choice<Action>>) {
        (self.choices, self.selected, self.is_list_optional) = (choices, None, true);
    }

    fn selected_choice(&self) -> Option<&Choice<Action>> {
        self.choices.get(self.selected?)
    }

    /// What Enter does now.
    pub fn chosen(&self) -> &Action {
        self.selected_choice().map_or(&self.action, |choice| &choice.action)
    }

    pub fn text(&self) -> &str {
        self.field.as_ref().map_or("", TextField::text)
    }

    /// The keys that work now, each with what it does.
    pub fn keys(&self) -> &'static str {
        self.selected_choice().and_then(|choice| choice.hint).unwrap_or(self.hint)
    }

    /// What it says, with only the selected choice of the list.
    #[cfg(feature = "web")]
    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        let choice = self.selected_choice().into_iter();
        let choice = choice.flat_map(|choice| std::iter::once(&choice.label).chain(&choice.detail));
        self.lead.iter().chain(choice).chain(&self.body)
    }

    pub fn has_typed_text(&self) -> bool {
        self.field.as_ref().is_some_and(|field| field.typed_text().is_some())
    }

    pub fn takes_text(&self) -> bool {
        self.field.is_some()
    }

    pub fn handle(&mut self, event: &Event) -> Reply {
        let reply = match (event, &mut self.field) {
            (Event::Key(key), _) => self.press(*key),
            (Event::Paste(text), Some(field)) => {
                field.insert(text);
                Reply::Edited
            }
            (Event::Mouse(mouse), _) => self.point(*mouse),
            _ => Reply::Handled,
        };
        self.selected.take_if(|_| self.is_list_optional && reply == Reply::Edited);
        reply
    }

    /// The wheel and a finger scroll the list or the text, whichever they are on.
    fn point(&mut self, Mouse { action, column, row }: Mouse) -> Reply {
        let Drawn { list, first_choice, has_more_text, .. } = self.drawn;
        let is_on_text = has_more_text && row >= list.bottom();
        let (shown, mut text_rows) = (usize::from(list.height), 0);
        match action {
            MouseAction::Click => return self.click(Position::new(column, row)),
            MouseAction::ScrollUp if is_on_text => text_rows = -WHEEL_ROWS,
            MouseAction::ScrollDown if is_on_text => text_rows = WHEEL_ROWS,
            MouseAction::ScrollUp => return self.move_by(-1, WHEEL_ROWS),
            MouseAction::ScrollDown => return self.move_by(1, WHEEL_ROWS),
            MouseAction::Swipe { across, down: 0 } => {
                self.shift = self.shift.saturating_add_signed(across * SWIPE_COLUMNS)
            }
            MouseAction::Swipe { down, .. } if is_on_text || shown >= self.choices.len() => text_rows = down,
            MouseAction::Swipe { down, .. } => {
                // The list scrolls to keep its selection in the middle.
                self.selected = Some(first_choice + shown.saturating_sub(1) / 2);
                return self.move_by(down, 1);
            }
            _ => {}
        }
        self.scroll = self.scroll.saturating_add_signed(text_rows);
        Reply::Handled
    }

    /// A choice with details takes two clicks, so that the user can read them first.
    fn click(&mut self, position: Position) -> Reply {
        let Drawn { area, list, first_choice, .. } = self.drawn;
        let clicked = first_choice + usize::from(position.y.saturating_sub(list.y));
        let Some(choice) = self.choices.get(clicked).filter(|_| list.contains(position)) else {
            return if area.contains(position) { Reply::Handled } else { Reply::Unhandled };
        };
        let is_confirmed = Some(clicked) == self.selected || choice.detail.is_empty();
        (self.selected, self.scroll) = (Some(clicked), 0);
        if is_confirmed { Reply::Confirmed } else { Reply::Handled }
    }

    fn press(&mut self, key: KeyPress) -> Reply {
        let is_control = key.modifier == Modifier::Control;
        match (key.code, &mut self.field) {
            (KeyCode::Esc, _) => Reply::Closed,
            (KeyCode::Enter, _) => Reply::Confirmed,
            // A terminal without bracketed paste sends a line feed as Ctrl-J.
            (KeyCode::Char('j'), _) if is_control => Reply::Confirmed,
            (KeyCode::Up, _) | (KeyCode::Char('k'), None) => self.move_by(-1, 1),
            (KeyCode::Down, _) | (KeyCode::Char('j'), None) => self.move_by(1, 1),
            (KeyCode::PageUp, _) => self.turn_page(-1),
            (KeyCode::PageDown, _) => self.turn_page(1),
            (KeyCode::Char('c' | 'z' | 'l'), _) if is_control => Reply::Unhandled,
            (_, Some(field)) => {
                field.press(key);
                Reply::Edited
            }
            (_, None) => Reply::Unhandled,
        }
    }

    /// Scrolls the text, or without any, the list.
    fn turn_page(&mut self, direction: isize) -> Reply {
        if self.drawn.body_height == 0 {
            return self.move_by(direction * self.drawn.list.height as isize, 1);
        }
        let page = (self.drawn.body_height - 1).max(1) as isize;
        self.scroll = self.scroll.saturating_add_signed(direction * page);
        Reply::Handled
    }

    /// Moves the selection, or without a list scrolls the text `speed` times as far.
    fn move_by(&mut self, rows: isize, speed: isize) -> Reply {
        match self.choices.len().checked_sub(1) {
            Some(last) => {
                let row = self.selected.map_or(-1, |row| row as isize) + rows;
                let row = usize::try_from(row).ok().or((!self.is_list_optional).then_some(0));
                (self.selected, self.scroll) = (row.map(|row| row.min(last)), 0)
            }
            None => self.scroll = self.scroll.saturating_add_signed(rows * speed),
        }
        Reply::Handled
    }

    /// Returns the position of the text cursor, if there is a field.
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
        let width = natural.clamp(MIN_WIDTH, if self.body.len() > 8 { usize::MAX } else { MAX_WIDTH });
        // The box does not shrink while typing filters its list.
        let width = width.max(usize::from(self.drawn.list.width)).min(most);
        let wrap =
            |line: &Line| line.wrapped(width, line.to_string().chars().take_while(|&c| c == ' ').count() + 2);
        let mut lines: Vec<Line> = self.lead.iter().flat_map(wrap).collect();
        let field = self.field.as_ref().map(|field| (lines.len(), field.line(width)));
        lines.extend(field.iter().map(|(_, (line, _))| line.clone()));

        // A body may have thousands of lines, so only those that are too long are copied.
        let fitted = |line| {
            if Line::width(line) <= width {
                vec![Cow::Borrowed(line)]
            } else {
                wrap(line).into_iter().map(Cow::Owned).collect()
            }
        };
        let detail =
            self.selected.and_then(|row| self.choices.get(row)).into_iter().flat_map(|choice| &choice.detail);
        let detail_height = detail.clone().flat_map(fitted).count();
        let body: Vec<Cow<Line>> = detail.chain(&self.body).flat_map(fitted).collect();
        // The box keeps one height while the selection moves.
        let heights = self
            .choices
            .iter()
            .take(60)
            .map(|choice| choice.detail.iter().flat_map(fitted).take(screen.height.into()).count());
        let tallest = body.len() - detail_height + heights.fold(detail_height, usize::max);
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
        let position = self.selected.map_or(0, |row| row + 1);
        let first = position.saturating_sub(list_height.div_ceil(2)).min(self.choices.len() - list_height);
        let list_row = lines.len();
        let listed = self.choices.iter().enumerate().skip(first).take(list_height);
        let widest = listed.clone().map(|(_, choice)| choice.label.width() + 2).max().unwrap_or(0);
        self.shift = self.shift.min(widest.saturating_sub(width));
        lines.extend(listed.map(|(index, choice)| {
            let label = choice.label.columns(self.shift, usize::MAX);
            if Some(index) == self.selected {
                say![Role::Accent.on("▶ "), label.styled(Role::Chosen)]
            } else {
                say!["  ", label]
            }
        }));
        if tallest > 0 && !lines.is_empty() {
            lines.push(Role::Dim.on("─".repeat(width)));
        }
        let body_height = tallest.min(most_height.saturating_sub(lines.len()));
        self.scroll = self.scroll.min(body.len().saturating_sub(body_height));
        let height = lines.len() + body_height;
        lines.extend(body.iter().skip(self.scroll).take(body_height).map(|line| Line::clone(line)));

        let (outer_width, outer_height) = ((width + 4) as u16, (height + 2) as u16);
        let spare = screen.height.saturating_sub(outer_height);
        let y = match field {
            _ if !self.explained.is_empty() => spare,
            // The field stays in place while the list below it changes.
            Some(_) => spare.div_ceil(2).min(2),
            None => spare.div_ceil(2),
        };
        let area = Rect::new(screen.width.saturating_sub(outer_width) / 2, y, outer_width, outer_height)
            .intersection(screen);
        if area.width < 6 || area.height < 3 {
            return None;
        }
        // Half of a wide character may stand just left of the box, and would cover its border.
        for y in (area.y..area.bottom()).filter(|_| area.x > 0) {
            if width_of(buffer[(area.x - 1, y)].symbol()) > 1 {
                buffer[(area.x - 1, y)].reset();
            }
        }
        Clear.render(area, buffer);
        draw_box(buffer, theme, area, Focus::Here, &Role::Accent.on(format!(" {} ", self.title)));
        let keys = match self.choices.is_empty() && !theme.glyphs.is_ascii {
            _ if self.has_buttons => "scroll for",
            true => "↑ ↓",
            false => "PgUp PgDn",
        };
        let more = if body.len() > body_height {
            Some(format!("{keys} more ({}/{})", self.scroll + body_height, body.len()))
        } else {
            (self.choices.len() > list_height).then(|| format!("{position}/{}", self.choices.len()))
        };
        let hints = more.into_iter().chain((!self.has_buttons).then(|| self.keys().to_owned()));
        let hints = Line::join(hints.map(|hint| format!(" {hint} ").into()), "·");
        let (border, last_row) = (area.inner(Margin::new(1, 0)), usize::from(area.height - 1));
        label_border(buffer, theme, border, last_row, &hints);
        let inside = area.inner(Margin::new(2, 1));
        lines.iter().enumerate().for_each(|(row, line)| theme.put(buffer, inside, row, line));
        let list = Rect { y: inside.y + list_row as u16, height: list_height as u16, ..inside };
        self.drawn =
            Drawn { area, list, first_choice: first, body_height, has_more_text: body.len() > body_height };
        field
            .map(|(row, (_, column))| (inside.x + column as u16, inside.y + row as u16))
            .filter(|&(x, y)| inside.contains((x, y).into()))
    }
}
