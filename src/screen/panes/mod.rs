//! The seven panes. Each makes only the lines that are in view, as plain [`Line`]s.

mod code;
mod grammar;
mod grid;
mod input;
mod sets;
mod stack;
mod sync_set;
mod table;
mod trace;
mod transitions;
mod tree;
mod viewport;

use super::scene::{Scene, Target};
use crate::text::{Line, Role, say};
pub use sync_set::safe_points;
use transitions::{Listed, TransitionsPane};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum PaneId {
    Grammar,
    Sets,
    Table,
    Stack,
    Input,
    Tree,
    Trace,
}

impl PaneId {
    pub const ALL: [Self; 7] =
        [Self::Grammar, Self::Sets, Self::Table, Self::Stack, Self::Input, Self::Tree, Self::Trace];

    pub fn title(self) -> &'static str {
        ["Grammar", "Sets", "Table", "Stack", "Input", "Tree", "Trace"][self as usize]
    }

    /// A pane with nothing selected, folded or cached.
    pub fn create(self, subject: Subject) -> Box<dyn Pane> {
        match self {
            Self::Grammar if subject == Subject::Automaton => Box::new(TransitionsPane::new(Listed::All)),
            Self::Sets if subject == Subject::Automaton => Box::new(TransitionsPane::new(Listed::OfState)),
            Self::Grammar => match subject {
                Subject::Code(language) => Box::new(code::CodePane::new(language)),
                _ => Box::<grammar::GrammarPane>::default(),
            },
            Self::Sets => Box::<sets::SetsPane>::default(),
            Self::Table => Box::<table::TablePane>::default(),
            Self::Stack => Box::<stack::StackPane>::default(),
            Self::Input => Box::<input::InputPane>::default(),
            Self::Tree => Box::<tree::TreePane>::default(),
            Self::Trace => Box::<trace::TracePane>::default(),
        }
    }
}

/// What the first panes show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Rules,
    Code(crate::codegen::Target),
    Automaton,
}

/// Inside the border.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Rows(isize),
    Pages(isize),
    Columns(isize),
    /// Moves the selection to the edge and beyond, so that the rows scroll at once.
    Scroll(isize),
}

#[derive(Default)]
pub struct Content {
    pub lines: Vec<Line>,
    /// Shown after the title.
    pub note: Line,
    /// Whether there is more above, below, to the left and to the right.
    pub more: [bool; 4],
}

pub trait Pane {
    /// Overrides the title of its [`PaneId`].
    fn title(&self) -> Option<&'static str> {
        None
    }

    /// The size that shows everything. It does not change from step to step, so the layout is stable.
    fn preferred_size(&mut self, _: &Scene) -> Size {
        Size::default()
    }

    /// The same height for a pane whose lines wrap.
    fn height_at(&mut self, scene: &Scene, _width: usize) -> usize {
        self.preferred_size(scene).height
    }

    /// `size` is never empty.
    fn draw(&mut self, scene: &Scene, size: Size) -> Content;

    /// Moves the selection. A new selection starts at the highlighted item.
    fn move_selection(&mut self, scene: &Scene, motion: Motion);

    /// Selects what was last drawn at a place.
    fn click(&mut self, scene: &Scene, column: usize, row: usize);

    /// Clears the selection, so that the pane follows the parse again. Returns whether there was one.
    fn clear_selection(&mut self) -> bool;

    fn selection(&self, scene: &Scene) -> Option<Target>;

    /// Selects the next match after the selection. `needle` is in lower case.
    fn search(&mut self, scene: &Scene, needle: &str) -> bool;

    /// Handles Enter. Returns whether the pane used it.
    fn activate(&mut self, _: &Scene) -> bool {
        false
    }
}

/// The two columns before a row: an arrow for the current row, and a dot for a breakpoint.
fn marker(is_current: bool, has_breakpoint: bool) -> Line {
    match (is_current, has_breakpoint) {
        (true, true) => say![Role::Accent.on("▶"), Role::Error.on("●")],
        (true, false) => Role::Accent.on("▶ "),
        (false, true) => Role::Error.on("● "),
        (false, false) => "  ".into(),
    }
}

fn mentions(line: &Line, needle: &str) -> bool {
    line.to_string().to_lowercase().contains(needle)
}

/// Cuts the middle out of a long name, because brackets and primed names differ at their ends.
fn fit_name(name: Line, width: usize) -> Line {
    let full = name.width();
    if full <= width || width < 5 {
        name.fitted(width)
    } else {
        // A bracket that was already shortened ends in an ellipsis.
        let end = if name.columns(full - 2, full).to_string().contains('…') { 1 } else { 2 };
        say![name.clone().cut(width - end), name.columns(full - end, full)]
    }
}
