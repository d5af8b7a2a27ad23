//! The `:` list and the help, which are both lists of commands.

use super::{Action, App, Controls};
use crate::screen::commands::{BINDINGS, Binding, Command, ESSENTIAL_COMMANDS};
use crate::screen::dialog::{Choice, Dialog};
use crate::sort::Sort;
use crate::text::{Line, Role, say};

/// How well a command matches the typed text. The best is first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    Name,
    StartOfName,
    WordsInName,
    WordsInHelp,
}

fn find_match(binding: &Binding, typed: &str) -> Option<Match> {
    let has_words = |text: &str| typed.split_whitespace().all(|word| text.to_lowercase().contains(word));
    match &binding.name {
        name if name == typed => Some(Match::Name),
        name if name.starts_with(typed) => Some(Match::StartOfName),
        name if has_words(name) => Some(Match::WordsInName),
        name => has_words(&format!("{name} {}", binding.help)).then_some(Match::WordsInHelp),
    }
}

impl App {
    /// Whether the command would do something useful now.
    pub fn applies(&self, command: Command) -> bool {
        let (run, grammar) = (&self.session.run, self.session.grammar());
        match command {
            _ if self.session.run.parser.automaton().is_some() && command.needs_grammar() => false,
            Command::SetStrategy(strategy) => self.session.strategies().contains(&strategy),
            Command::History(direction) => self.session.history_target(direction).is_some(),
            Command::NameToken => grammar.definition.scans.is_empty(),
            Command::ShowExercise => self.assessment.is_some() || self.last_score.is_some(),
            Command::Guess => self.advisor.advice.is_some(),
            Command::WrongStep => run.wrong_turn().is_some(),
            Command::OtherTree(_) | Command::TwoTrees => match run.outcome.trees {
                Some(trees) => trees.pickable() > 1,
                None => run.parser.conflict_count() > 0,
            },
            Command::Fix if self.assessment.is_some() => false,
            Command::Fix => self.written.language().is_some_and(|language| !language.is_ll1()),
            Command::Calls | Command::CodeIn(_) => !run.parser.machine.is_bottom_up(),
            Command::Helpers => grammar.has_helpers(),
            Command::Focus(pane) => self.has_pane(pane),
            Command::Suspend => cfg!(unix),
            Command::EditExternally | Command::Repaint | Command::Quit => cfg!(feature = "terminal"),
            _ => true,
        }
    }

    pub(super) fn list_commands(&mut self) {
        let lead = "Type a name or any word, such as lalr, recovery or tree";
        self.dialog = Some(Dialog::prompt("Commands", Action::PickCommand, lead, ""));
        self.refresh_choices();
    }

    /// A command that does not apply is listed only under its full name. Running it then says why it does not.
    pub(super) fn filter_commands(&self, dialog: &mut Dialog<Action>) {
        let typed = dialog.text().trim().to_lowercase();
        let mut found: Vec<(Match, &Binding)> =
            BINDINGS.iter().filter_map(|binding| Some((find_match(binding, &typed)?, binding))).collect();
        found.retain(|(_, binding)| binding.command != Command::ListCommands);
        found.retain(|(quality, binding)| *quality == Match::Name || self.applies(binding.command));
        found.order_by(|a, b| a.0.cmp(&b.0));
        dialog.body = found.is_empty().then(|| Role::Dim.on("No command matches.")).into_iter().collect();
        dialog.set_choices(found.into_iter().map(|(_, binding)| self.command_choice(binding)).collect());
    }

    fn command_choice(&self, binding: &Binding) -> Choice<Action> {
        let settings = self.session.settings();
        let in_use = [Command::SetEngine(settings.engine), Command::SetStrategy(settings.strategy)];
        let key = if in_use.contains(&binding.command) {
            Role::Good.on("✓")
        } else {
            Role::Accent.on(binding.first_key(self.theme.glyphs))
        };
        // A phone has no keys, and little room.
        if self.controls == Controls::ButtonsAndTabs {
            return Choice::new(binding.help.as_str().into(), Action::Execute(binding.command));
        }
        let name = say![key.padded(6), " ", Role::Strong.on(&binding.name)];
        Choice::new(say![name.padded(20), " ", binding.help.as_str()], Action::Execute(binding.command))
    }

    pub(super) fn help(&mut self) {
        let choices = BINDINGS[..ESSENTIAL_COMMANDS].iter().filter(|binding| self.applies(binding.command));
        let choices = choices.map(|binding| self.command_choice(binding));
        let mut dialog = Dialog::list("Help", "Enter run · Esc close", choices.collect());
        let is_phone = self.controls == Controls::ButtonsAndTabs;
        let marks = [
            match is_phone {
                true => (Role::Accent.on("Touch"), "Tap to select, swipe to scroll, and pinch to zoom"),
                false => {
                    (Role::Accent.on("Tab  j k h l"), "Choose a pane; select in it. The mouse works too")
                }
            },
            (Role::Injected.on("«+x» «-x»"), "A token that you inserted; one that you deleted"),
            (
                say![Role::Supplied.on("‹x›"), " ", Role::Struck.on("x")],
                "A token that recovery inserted; one that it skipped",
            ),
            (
                say![Role::Error.on("✗"), " ", Role::Warning.on("○")],
                "An error on the timeline; a suppressed error",
            ),
            (Role::Error.on("● !"), "A breakpoint; a table cell with a conflict"),
            (Role::Dim.on("pop p  scan ·"), "What panic mode does in an empty table cell"),
            (Role::Warning.on("+3 -3"), "A tree node is this much deeper or higher than drawn"),
        ];
        let line = |(mark, meaning): (Line, &str)| match is_phone {
            true => say![mark, "  ", meaning],
            false => say!["  ", mark.padded(16), meaning],
        };
        dialog.body = marks.into_iter().map(line).collect();
        self.dialog = Some(dialog);
    }
}
