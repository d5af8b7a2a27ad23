//! The one table of keys. Dispatch, the footer, the help, the man page and the manual all come from it.

use super::event::{KeyCode, KeyPress, Modifier};
use super::panes::{Motion, PaneId};
use crate::debugger::Direction::{Backward, Forward};
use crate::debugger::{Direction, Move};
use crate::text::Glyphs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Go(Move, Direction),
    GoTo,
    Play,
    Speed(isize),
    Breakpoint,
    Insert,
    Delete,
    Replace,
    Swap,
    Damage,
    /// Backward undoes, forward redoes.
    History(Direction),
    NewInput,
    NextStrategy,
    Compare,
    NextEngine,
    OtherTree(Direction),
    TwoTrees,
    WrongTurn,
    Why,
    Findings,
    Guess,
    Fix,
    Build,
    Calls,
    Helpers,
    Practise,
    Edit,
    EditOutside,
    Save,
    NextPane(Direction),
    Focus(PaneId),
    Zoom,
    Select(Motion),
    Search,
    Activate,
    Dismiss,
    Help,
    Repaint,
    Suspend,
    Quit,
}

impl Command {
    /// Whether it makes no sense for an automaton.
    pub fn needs_grammar(self) -> bool {
        use Command::*;
        matches!(
            self,
            NextStrategy
                | Compare
                | NextEngine
                | OtherTree(_)
                | TwoTrees
                | WrongTurn
                | Guess
                | Fix
                | Build
                | Calls
                | Helpers
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Plain(KeyCode),
    Control(char),
}

pub struct Binding {
    pub group: &'static str,
    pub keys: &'static [(Key, Command)],
    pub help: &'static str,
}

const fn key(c: char) -> Key {
    Key::Plain(KeyCode::Char(c))
}

const FIRST: &str = "Start here";
const STEPPING: &str = "Stepping";
const ERRORS: &str = "Errors";
const UNDERSTANDING: &str = "The grammar";
const MACHINES: &str = "Other machines";
const PANES: &str = "Panes";
const OTHER: &str = "Other";

#[rustfmt::skip]
pub const BINDINGS: &[Binding] = {
    use Command::*;
    use Key::{Control, Plain};
    const fn bind(group: &'static str, help: &'static str, keys: &'static [(Key, Command)]) -> Binding {
        Binding { group, keys, help }
    }
    const STEP: Command = Go(Move::Step, Forward);
    const BACK: Command = Go(Move::Step, Backward);
    const UP: Command = Select(Motion::Rows(-1));
    const DOWN: Command = Select(Motion::Rows(1));
    &[
        bind(FIRST, "one step forward", &[(Plain(KeyCode::Right), STEP), (key(' '), STEP), (key('s'), STEP)]),
        bind(FIRST, "one step back", &[(Plain(KeyCode::Left), BACK), (key('S'), BACK)]),
        bind(FIRST, "why: explain the next step or the selection", &[(key('w'), Why)]),
        bind(FIRST, "type a new input", &[(key('e'), NewInput)]),
        bind(FIRST, "edit the grammar; in your own $EDITOR", &[(key('E'), Edit), (key('V'), EditOutside)]),
        bind(FIRST, "practise: you give the next action, or a set", &[(key('P'), Practise)]),
        bind(FIRST, "quit", &[(key('q'), Quit), (Control('c'), Quit)]),
        bind(STEPPING, "step over this nonterminal; backwards", &[(key('n'), Go(Move::Over, Forward)), (key('N'), Go(Move::Over, Backward))]),
        bind(STEPPING, "finish the enclosing one; backwards", &[(key('f'), Go(Move::Out, Forward)), (key('F'), Go(Move::Out, Backward))]),
        bind(STEPPING, "continue to a breakpoint or error; backwards", &[(key('c'), Go(Move::Continue, Forward)), (key('C'), Go(Move::Continue, Backward))]),
        bind(STEPPING, "first step; last step", &[(Plain(KeyCode::Home), Go(Move::AllTheWay, Backward)), (Plain(KeyCode::End), Go(Move::AllTheWay, Forward))]),
        bind(STEPPING, "go to a step or a line", &[(key('g'), GoTo)]),
        bind(STEPPING, "play or pause; faster; slower", &[(key('p'), Play), (key('+'), Speed(1)), (key('-'), Speed(-1))]),
        bind(STEPPING, "breakpoint on the selected rule, cell or token", &[(key('b'), Breakpoint)]),
        bind(ERRORS, "insert a token before the lookahead or selection", &[(key('i'), Insert)]),
        bind(ERRORS, "delete it; replace it; swap it with the next", &[(key('d'), Delete), (key('x'), Replace), (key('X'), Swap)]),
        bind(ERRORS, "damage it at random", &[(key('!'), Damage)]),
        bind(ERRORS, "undo; redo", &[(key('u'), History(Backward)), (key('U'), History(Forward))]),
        bind(ERRORS, "guess the tokens that make the input fit", &[(key('G'), Guess)]),
        bind(ERRORS, "next recovery strategy; compare them all", &[(key('r'), NextStrategy), (key('R'), Compare)]),
        bind(UNDERSTANDING, "conflicts, doubts, and the grammar as it is read", &[(key('o'), Findings)]),
        bind(UNDERSTANDING, "fix the grammar: before and after", &[(key('a'), Fix)]),
        bind(UNDERSTANDING, "watch the sets and the table being built", &[(key('B'), Build)]),
        bind(UNDERSTANDING, "show or hide EBNF helpers in the tree", &[(key('H'), Helpers)]),
        bind(MACHINES, "next machine: LL(1), the LR family, Earley", &[(key('m'), NextEngine)]),
        bind(MACHINES, "view the run as recursive descent", &[(key('v'), Calls)]),
        bind(MACHINES, "go to where a conflict misled the parser", &[(key('W'), WrongTurn)]),
        bind(MACHINES, "the input's next tree; previous; two side by side", &[(key(']'), OtherTree(Forward)), (key('['), OtherTree(Backward)), (key('T'), TwoTrees)]),
        bind(PANES, "next pane; previous pane", &[(Plain(KeyCode::Tab), NextPane(Forward)), (Plain(KeyCode::BackTab), NextPane(Backward))]),
        bind(PANES, "focus a pane", &[
            (key('1'), Focus(PaneId::Grammar)), (key('2'), Focus(PaneId::Sets)), (key('3'), Focus(PaneId::Table)), (key('4'), Focus(PaneId::Stack)),
            (key('5'), Focus(PaneId::Input)), (key('6'), Focus(PaneId::Tree)), (key('7'), Focus(PaneId::Trace)),
        ]),
        bind(PANES, "zoom the pane", &[(key('z'), Zoom)]),
        bind(PANES, "select up or down", &[(Plain(KeyCode::Up), UP), (Plain(KeyCode::Down), DOWN), (key('k'), UP), (key('j'), DOWN)]),
        bind(PANES, "select left or right; fold or unfold", &[(key('h'), Select(Motion::Columns(-1))), (key('l'), Select(Motion::Columns(1)))]),
        bind(PANES, "select a page up or down", &[(Plain(KeyCode::PageUp), Select(Motion::Pages(-1))), (Plain(KeyCode::PageDown), Select(Motion::Pages(1)))]),
        bind(PANES, "search the pane", &[(key('/'), Search)]),
        bind(PANES, "fold a node; go to a step or token", &[(Plain(KeyCode::Enter), Activate)]),
        bind(OTHER, "save the trace: .txt .md .csv .tex .json", &[(key('t'), Save)]),
        bind(OTHER, "close a pop-up, selection or zoom", &[(Plain(KeyCode::Esc), Dismiss)]),
        bind(OTHER, "this help", &[(key('?'), Help), (Plain(KeyCode::F(1)), Help)]),
        bind(OTHER, "redraw; suspend", &[(Control('l'), Repaint), (Control('z'), Suspend)]),
    ]
};

impl Key {
    pub fn name(self, glyphs: Glyphs) -> String {
        let arrow = |sign: &str, word: &str| if glyphs.is_ascii { word } else { sign }.to_owned();
        match self {
            Self::Control(c) => format!("Ctrl-{}", c.to_ascii_uppercase()),
            Self::Plain(KeyCode::Right) => arrow("→", "Right"),
            Self::Plain(KeyCode::Left) => arrow("←", "Left"),
            Self::Plain(KeyCode::Up) => arrow("↑", "Up"),
            Self::Plain(KeyCode::Down) => arrow("↓", "Down"),
            Self::Plain(KeyCode::PageUp) => "PgUp".into(),
            Self::Plain(KeyCode::PageDown) => "PgDn".into(),
            Self::Plain(KeyCode::BackTab) => "Shift-Tab".into(),
            Self::Plain(KeyCode::Char(' ')) => "Space".into(),
            Self::Plain(KeyCode::Char(c)) => c.into(),
            Self::Plain(KeyCode::F(number)) => format!("F{number}"),
            Self::Plain(code) => format!("{code:?}"),
        }
    }
}

impl Binding {
    pub fn label(&self, glyphs: Glyphs) -> String {
        self.keys.iter().map(|(key, _)| key.name(glyphs)).collect::<Vec<_>>().join(" ")
    }
}

pub fn command_for(event: KeyPress) -> Option<Command> {
    let pressed = match (event.code, event.modifier) {
        (KeyCode::Char(c), Modifier::Control) => Key::Control(c),
        // On most keyboards `+` is the shifted `=`.
        (KeyCode::Char('='), _) => key('+'),
        (code, _) => Key::Plain(code),
    };
    BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .find(|(key, _)| *key == pressed)
        .map(|&(_, command)| command)
}

/// The first key that gives a command.
pub fn key_for(command: Command, glyphs: Glyphs) -> String {
    let found = BINDINGS.iter().flat_map(|binding| binding.keys).find(|(_, own)| *own == command);
    found.map_or(String::new(), |(key, _)| key.name(glyphs))
}
