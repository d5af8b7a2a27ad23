//! The table of commands. The keys, the `:` list, the help, the man page and the manual all come from it.
//!
//! A new command needs a variant of [`Command`], a row in the table, and an arm in `App::execute`.

use std::sync::LazyLock;

use super::event::{KeyCode, KeyPress, Modifier};
use super::panes::{Motion, PaneId};
use crate::codegen::Target;
use crate::debugger::Direction::{Backward, Forward};
use crate::debugger::{Direction, Move};
use crate::engine::{Engine, Strategy};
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
    RandomError,
    /// Backward undoes, forward redoes.
    History(Direction),
    NewInput,
    NextStrategy,
    SetStrategy(Strategy),
    Compare,
    AddRoutine,
    Phrases,
    NextEngine,
    SetEngine(Engine),
    OtherTree(Direction),
    TwoTrees,
    WrongStep,
    Why,
    Findings,
    Reading,
    NameToken,
    Guess,
    Fix,
    Build,
    Calls,
    CodeIn(Target),
    Helpers,
    Practise,
    ShowExercise,
    Edit,
    EditExternally,
    Save,
    SavePicture,
    NextPane(Direction),
    Focus(PaneId),
    Zoom,
    Select(Motion),
    Search,
    Activate,
    Dismiss,
    ListCommands,
    Help,
    Repaint,
    Suspend,
    Quit,
}

/// What a command works on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// A parse or an automaton's run, so the command ends the step-by-step construction of the table.
    Run,
    /// The same, but an automaton is not enough.
    Grammar,
}

pub struct Binding {
    pub command: Command,
    /// Empty for a command that is only in the `:` list.
    pub keys: Vec<KeyPress>,
    /// What the user types after `:`.
    pub name: String,
    pub needs: Needs,
    pub help: String,
}

/// The help shows this many rows from the start of the table.
pub const ESSENTIAL_COMMANDS: usize = 9;

pub static BINDINGS: LazyLock<Vec<Binding>> = LazyLock::new(bindings);

#[rustfmt::skip]
fn bindings() -> Vec<Binding> {
    use Command::*;
    use Needs::{Grammar, Nothing, Run};
    let (key, special, control) = (|c| KeyPress::from(KeyCode::Char(c)), KeyPress::from, KeyPress::control);
    let mut all = Vec::new();
    let mut add = |command, keys: &[KeyPress], name: &str, needs, help: &str| {
        all.push(Binding { command, keys: keys.to_vec(), name: name.into(), needs, help: help.into() })
    };
    add(ListCommands, &[key(':')], "commands", Nothing, "Search the list of all commands");
    add(Go(Move::Step, Forward), &[special(KeyCode::Right), key(' '), key('s')], "step", Nothing, "Go one step forward");
    add(Go(Move::Step, Backward), &[special(KeyCode::Left), key('S')], "back", Nothing, "Go one step back");
    add(Go(Move::Continue, Forward), &[key('c')], "continue", Nothing, "Run to the next error or breakpoint");
    add(Why, &[key('w')], "why", Nothing, "Explain the next step, or the selection");
    add(NewInput, &[key('e')], "input", Run, "Type an input, or pick an example sentence");
    add(Edit, &[key('E')], "edit", Nothing, "Edit the grammar");
    add(Findings, &[key('o')], "problems", Run, "List conflicts, warnings and the rules as read");
    add(Quit, &[key('q'), control('c')], "quit", Nothing, "Leave llstep");

    for engine in Engine::ALL {
        add(SetEngine(engine), &[], engine.name(), Grammar, &format!("Parse with the {} engine", engine.title()));
    }
    add(NextEngine, &[key('m')], "engine", Grammar, "Switch to the next parsing engine");
    add(Fix, &[key('a')], "fix", Grammar, "Rewrite the grammar for LL(1), with a preview");
    add(Build, &[key('B')], "build", Grammar, "Build FIRST, FOLLOW and the table step by step");
    add(Practise, &[key('P')], "practise", Run, "Test yourself on the next action or on a set");
    add(ShowExercise, &[key('A')], "exercise", Run, "Show the exercise's verdict, or your score");
    add(Calls, &[key('v')], "calls", Grammar, "Show or hide the recursive-descent code");
    add(Phrases, &[], "phrases", Grammar, "Show the phrases and handle of an LR parser's form");
    add(Helpers, &[key('H')], "helpers", Grammar, "Show or hide EBNF brackets in the tree");
    add(Guess, &[key('G')], "guess tokens", Grammar, "Use the token patterns that accept the input");
    add(Reading, &[], "reading", Grammar, "See how the grammar was read, and correct that");
    add(NameToken, &[], "terminal", Grammar, "Say which terminal the current token is");
    add(WrongStep, &[key('W')], "wrong step", Grammar, "Go to where a conflict misled the parser");
    add(OtherTree(Forward), &[key(']')], "next tree", Grammar, "Show the next parse tree of an ambiguous input");
    add(OtherTree(Backward), &[key('[')], "previous tree", Grammar, "Show the previous parse tree");
    add(TwoTrees, &[key('T')], "two trees", Grammar, "Show two parse trees side by side");
    add(Save, &[key('t')], "save trace", Nothing, "Export the trace: .txt .md .csv .tex .json");
    add(SavePicture, &[key('D')], "save picture", Run, "Draw this step's tree or automaton as SVG");
    add(EditExternally, &[key('V')], "editor", Nothing, "Edit the grammar in your own text editor");

    add(Insert, &[key('i')], "insert", Run, "Insert a token before the current one");
    add(Delete, &[key('d')], "delete", Run, "Delete the current token");
    add(Replace, &[key('x')], "replace", Run, "Replace the current token");
    add(Swap, &[key('X')], "swap", Run, "Swap the current token with the next one");
    add(RandomError, &[key('!')], "random error", Run, "Inject a random error at the current token");
    add(History(Backward), &[key('u')], "undo", Run, "Undo the last change to the input");
    add(History(Forward), &[key('U')], "redo", Run, "Redo a change to the input");
    for strategy in Strategy::ALL {
        add(SetStrategy(strategy), &[], strategy.name(), Grammar, &format!("Recovery: {}", strategy.summary()));
    }
    add(NextStrategy, &[key('r')], "recovery", Grammar, "Switch to the next error recovery strategy");
    add(AddRoutine, &[key('O')], "routine", Grammar, "Add a message and an action for this error");
    add(Compare, &[key('R')], "compare", Grammar, "Compare all recovery strategies on this input");

    add(Go(Move::Over, Forward), &[key('n')], "over", Nothing, "Step over this nonterminal");
    add(Go(Move::Over, Backward), &[key('N')], "back over", Nothing, "Step back over the last nonterminal");
    add(Go(Move::Out, Forward), &[key('f')], "finish", Nothing, "Run to the end of the enclosing nonterminal");
    add(Go(Move::Out, Backward), &[key('F')], "back out", Nothing, "Go to the start of the enclosing nonterminal");
    add(Go(Move::Continue, Backward), &[key('C')], "continue back", Nothing, "Run back to the last error or breakpoint");
    add(Go(Move::AllTheWay, Backward), &[special(KeyCode::Home)], "first", Nothing, "Go to the first step");
    add(Go(Move::AllTheWay, Forward), &[special(KeyCode::End)], "last", Nothing, "Go to the last step");
    add(GoTo, &[key('g')], "go to", Nothing, "Go to a step, or to a line of the input");
    add(Play, &[key('p')], "play", Nothing, "Play or pause the run");
    // On most keyboards `+` is the shifted `=`.
    add(Speed(1), &[key('+'), key('=')], "faster", Nothing, "Play faster");
    add(Speed(-1), &[key('-')], "slower", Nothing, "Play slower");
    add(Breakpoint, &[key('b')], "breakpoint", Run, "Set or remove one on a rule, cell or token");
    for language in Target::ALL {
        let help = format!("Show the recursive-descent code in {}", language.title());
        add(CodeIn(language), &[], &format!("code in {}", language.name()), Grammar, &help);
    }

    add(Zoom, &[key('z')], "zoom", Nothing, "Zoom the focused pane in or out");
    add(Search, &[key('/')], "search", Nothing, "Find text in the focused pane");
    add(NextPane(Forward), &[special(KeyCode::Tab)], "next pane", Nothing, "Focus the next pane");
    add(NextPane(Backward), &[special(KeyCode::BackTab)], "previous pane", Nothing, "Focus the previous pane");
    for (pane, digit) in PaneId::ALL.into_iter().zip('1'..) {
        let name = format!("{} pane", pane.title().to_lowercase());
        add(Focus(pane), &[key(digit)], &name, Nothing, &format!("Focus pane {digit}"));
    }
    add(Select(Motion::Rows(-1)), &[special(KeyCode::Up), key('k')], "up", Nothing, "Move the selection up");
    add(Select(Motion::Rows(1)), &[special(KeyCode::Down), key('j')], "down", Nothing, "Move the selection down");
    add(Select(Motion::Columns(-1)), &[key('h')], "left", Nothing, "Move the selection left, or fold a node");
    add(Select(Motion::Columns(1)), &[key('l')], "right", Nothing, "Move the selection right, or unfold a node");
    add(Select(Motion::Pages(-1)), &[special(KeyCode::PageUp)], "page up", Nothing, "Move the selection up by a page");
    add(Select(Motion::Pages(1)), &[special(KeyCode::PageDown)], "page down", Nothing, "Move the selection down by a page");
    add(Activate, &[special(KeyCode::Enter)], "open", Nothing, "Go to the selected step or token; fold a node");
    add(Dismiss, &[special(KeyCode::Esc)], "close", Nothing, "Close a dialog, a selection or the zoom");
    add(Help, &[key('?'), special(KeyCode::F(1))], "help", Nothing, "Show the main keys and what the marks mean");
    add(Repaint, &[control('l')], "redraw", Nothing, "Draw the screen again");
    add(Suspend, &[control('z')], "suspend", Nothing, "Return to the shell until you type fg");
    all
}

impl Command {
    pub fn binding(self) -> &'static Binding {
        BINDINGS.iter().find(|binding| binding.command == self).expect("every command is in the table")
    }

    /// Whether it makes no sense for an automaton.
    pub fn needs_grammar(self) -> bool {
        self.binding().needs == Needs::Grammar
    }
}

impl Binding {
    /// All of its keys, or without any, what to type.
    pub fn label(&self, glyphs: Glyphs) -> String {
        let names: Vec<String> = self.keys.iter().map(|key| key.name(glyphs)).collect();
        if names.is_empty() { format!(":{}", self.name) } else { names.join(" ") }
    }

    pub fn first_key(&self, glyphs: Glyphs) -> String {
        self.keys.first().map(|key| key.name(glyphs)).unwrap_or_default()
    }
}

pub fn command_for(mut key: KeyPress) -> Option<Command> {
    // Only Ctrl with a letter makes a different key.
    if !matches!((key.code, key.modifier), (KeyCode::Char(_), Modifier::Control)) {
        key.modifier = Modifier::None;
    }
    BINDINGS.iter().find(|binding| binding.keys.contains(&key)).map(|binding| binding.command)
}
