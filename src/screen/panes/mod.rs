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
use transitions::{Listed, TransitionsPane};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
            Self::Grammar if subject == Subject::Code => Box::<code::CodePane>::default(),
            Self::Grammar => Box::<grammar::GrammarPane>::default(),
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
    Code,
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
    /// In place of that of its [`PaneId`].
    fn title(&self) -> Option<&'static str> {
        None
    }

    /// The room that shows everything. It does not change from step to step, so the layout holds still.
    fn wants(&mut self, _: &Scene) -> Size {
        Size::default()
    }

    /// The same for a pane whose lines wrap.
    fn height_at(&mut self, scene: &Scene, _width: usize) -> usize {
        self.wants(scene).height
    }

    /// `size` is never empty.
    fn draw(&mut self, scene: &Scene, size: Size) -> Content;

    /// Moves the selection, which starts at what is lit.
    fn shift(&mut self, scene: &Scene, motion: Motion);

    /// Selects what was last drawn at a place.
    fn click(&mut self, scene: &Scene, column: usize, row: usize);

    /// Drops the selection, and follows the action again. Whether there was one.
    fn follow(&mut self) -> bool;

    fn selection(&self, scene: &Scene) -> Option<Target>;

    /// Selects the next match after the selection. `needle` is in lower case.
    fn search(&mut self, scene: &Scene, needle: &str) -> bool;

    /// Enter. Whether the pane had a use for it.
    fn activate(&mut self, _: &Scene) -> bool {
        false
    }
}

/// The two columns before a row: an arrow at the action, a dot at a breakpoint.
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

/// A long name loses its middle, since brackets and primed rules end in what tells them apart.
fn fit_name(name: Line, width: usize) -> Line {
    let own = name.width();
    if own <= width || width < 5 {
        name.fitted(width)
    } else {
        // A bracket that is short already ends in an ellipsis of its own.
        let end = if name.columns(own - 2, own).to_string().contains('…') { 1 } else { 2 };
        say![name.clone().cut(width - end), name.columns(own - end, own)]
    }
}
