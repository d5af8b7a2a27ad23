//! The rule: nothing destroys text that the user typed, unless they chose that for that text.

use std::collections::BTreeSet;
use std::fs;

use fastrand::Rng;

use super::*;
use crate::progress::Unwatched;
use crate::screen::ExternalEdit;
use crate::screen::event::Event;
use crate::screen::test_user::{BROKEN, User};
use crate::testing::seeds;

const LIST: &str = "L -> x R\nR -> , x R | eps\n";

fn files_in(folder: &Path) -> String {
    fs::read_dir(folder).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect()
}

#[test]
fn ctrl_c_quits_at_once_and_saves_the_edits_beside_the_grammar_or_elsewhere() {
    let (mut user, spare) = (User::with_file(LIST), tempfile::tempdir().unwrap());
    let (folders, edited) = (["missing".into(), spare.path().to_owned()], LIST.replacen('\n', " | y\n", 1));
    assert!(user.press("E$ | y\x03").has_quit);
    assert!(save(&user.workspace.unsaved_texts(), &folders, true).ends_with("g-unsaved.txt\n"));
    assert_eq!([user.read("g.txt"), user.read("g-unsaved.txt")], [LIST, &edited]);
    fs::remove_dir_all(user.path("")).unwrap();
    save(&user.workspace.unsaved_texts(), &folders, false);
    assert_eq!(files_in(spare.path()), edited);
}

/// A user who acts at random and knows only the screen. Each text that they type has a unique word in it.
struct RandomUser {
    user: User,
    random: Rng,
    words: usize,
    /// The words that must survive, by where they are.
    inputs: Vec<String>,
    running: Vec<String>,
    in_editor: Vec<String>,
    pasted: Vec<String>,
    saved: Vec<String>,
}

impl RandomUser {
    fn new_word(&mut self) -> String {
        self.words += 1;
        format!("w{}w", self.words)
    }

    fn sees(&self, text: &str) -> bool {
        self.user.text().contains(text)
    }

    /// Takes one action, and returns the name of the screen that it was taken on.
    fn act(&mut self) -> &'static str {
        let screens = [
            "Save the grammar",
            "Replace the grammar",
            "Save and quit",
            "cannot be run",
            "Pasted text",
            "editing",
        ];
        let screen = screens.into_iter().find(|title| self.sees(title)).unwrap_or("debugger");
        let (choice, word) = (self.random.usize(..60), self.new_word());
        match (screen, choice % 3) {
            ("debugger", _) => self.act_in_debugger(choice % 10, word),
            ("editing", _) => self.act_in_editor(choice % 10, word),
            ("Save the grammar", 1 | 2) => {
                let path = self.user.path(&format!("{word}.txt"));
                self.user.paste(&path).press("\n");
            }
            ("Replace the grammar" | "Save and quit", 1) => _ = self.user.press("\n"),
            ("Replace the grammar" | "Save and quit", 2) => {
                self.running.clear();
                self.user.press("↓\n");
            }
            ("cannot be run", 1 | 2) => {
                self.in_editor.clear();
                self.user.press("↓\n");
            }
            ("Pasted text", _) if choice < 15 => {
                self.inputs.append(&mut self.pasted);
                self.user.press("\n");
            }
            ("Pasted text", _) => _ = self.user.press("↓\n"),
            _ => {
                self.pasted.clear();
                self.user.press("\x1b");
            }
        }
        if self.sees("editing") {
            self.in_editor.append(&mut self.pasted);
        } else {
            self.running.append(&mut self.in_editor);
        }
        if self.sees("Saved ") && screen != "Replace the grammar" && screen != "Save the grammar" {
            self.saved.append(&mut self.in_editor);
        }
        screen
    }

    fn act_in_debugger(&mut self, choice: usize, word: String) {
        match choice {
            0..=2 => _ = self.user.press("E"),
            3 | 4 => {
                self.user.paste(&format!("P -> {word}\n"));
                self.pasted.push(word);
            }
            5 => {
                self.user.press("e").paste(&word).press("\n");
                self.inputs.push(word);
            }
            6 => _ = self.user.press(["u", "U", "d", "m"][self.random.usize(..4)]),
            7 => {
                let changed = format!("{}Z -> {word}\n", self.user.read("g.txt"));
                fs::write(self.user.path("g.txt"), changed).unwrap();
                self.user.send(Event::Resize).send(Event::Resize).press("\x1b");
                self.saved.push(word);
            }
            8 => {
                if let Ok(ExternalEdit::Text(text)) = self.user.workspace.external_edit() {
                    self.user
                        .workspace
                        .apply_external_edit(&format!("{text}\nV -> {word}\n"), &mut Unwatched)
                        .unwrap();
                    self.user.send(Event::Resize);
                    self.in_editor.push(word);
                }
            }
            _ if !self.running.is_empty() => _ = self.user.press("q"),
            _ => {}
        }
    }

    fn act_in_editor(&mut self, choice: usize, word: String) {
        match choice {
            0..=3 => {
                let broken = if choice == 0 { BROKEN } else { "" };
                self.user.press("^").paste(&format!("{broken}A -> {word}\n")).press("\x1a\x19");
                self.in_editor.push(word);
            }
            4 => _ = self.user.paste("never mind").press("\x1a"),
            5 => _ = self.user.press("\x13"),
            _ => _ = self.user.press("\x1b"),
        }
    }
}

#[test]
fn no_sequence_of_edits_pastes_undo_reloads_and_exits_loses_typed_text() {
    let mut screens = BTreeSet::new();
    for (seed, mut random) in seeds(30).enumerate() {
        let (actions, can_print) = (random.usize(5..40), random.bool());
        let (inputs, running, in_editor, pasted, saved) = Default::default();
        let user = User::with_file(LIST);
        let mut model = RandomUser { user, random, words: 0, inputs, running, in_editor, pasted, saved };
        for _ in 0..actions {
            screens.insert(model.act());
            // A signal can come after any action.
            let unsaved = model.user.workspace.unsaved_texts();
            let kept = joined(unsaved.iter()) + &files_in(Path::new(&model.user.path("")));
            for word in [&model.inputs, &model.running, &model.in_editor, &model.pasted, &model.saved]
                .into_iter()
                .flatten()
            {
                assert!(kept.contains(word), "seed {seed} lost {word}:\n{}", model.user.text());
            }
            if model.user.has_quit {
                break;
            }
        }
        let (unsaved, folder) = (model.user.workspace.unsaved_texts(), PathBuf::from(model.user.path("")));
        let message = save(&unsaved, std::slice::from_ref(&folder), can_print);
        let kept = files_in(&folder) + if can_print { &message } else { "" };
        assert!(
            unsaved.iter().flat_map(|text| text.text.lines()).all(|line| kept.contains(line)),
            "seed {seed}"
        );
    }
    assert_eq!(screens.len(), 7, "the test reached only {screens:?}");
}

/// The panic ends the process, so the test starts itself again to have one.
#[test]
fn a_panic_on_another_thread_leaves_the_text_in_a_file_and_names_it() {
    const IS_CHILD: &str = "LLSTEP_TEST_PANICS";
    if std::env::var_os(IS_CHILD).is_some() {
        let mut backup = Backup::default();
        backup.report_after_panic();
        backup.update(vec![UnsavedText { part: Part::Grammar, name: "g.txt".into(), text: LIST.into() }]);
        _ = std::thread::spawn(|| panic!("a fault")).join();
        return;
    }
    let mut child = process::Command::new(std::env::current_exe().unwrap());
    let ended = child.args(["a_panic_on_another_thread", "--nocapture"]).env(IS_CHILD, "1").output().unwrap();
    let message = String::from_utf8(ended.stderr).unwrap();
    let path = message.split_once("Your unsaved text is in ").unwrap().1.trim();
    assert_eq!((ended.status.code(), fs::read_to_string(path).unwrap()), (Some(PANIC_STATUS), LIST.into()));
    fs::remove_file(path).unwrap();
}
