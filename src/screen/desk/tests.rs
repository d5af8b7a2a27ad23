//! From the start screen to a saved grammar, on a screen in memory and a real folder.

use std::fs;

use ratatui::backend::TestBackend;
use tempfile::TempDir;

use super::*;
use crate::disk::Disk;
use crate::engine::{Parser, Settings};
use crate::progress::Unwatched;
use crate::screen::event::{Gesture, Mouse};
use crate::testing::seeds;
use crate::text::Glyphs;

const THEME: Theme = Theme { has_color: true, glyphs: Glyphs::UNICODE };
const LIST: &str = "L -> x R\nR -> , x R | eps\n";

fn launch(mut project: Project) -> Result<Launch, Problem> {
    let written = project.load_written()?;
    let settings = Settings::default_for(project.opening_engine(&written), &written.grammar);
    let (parser, input) = (Parser::new(written.clone(), settings).unwrap(), project.load_input(&written)?);
    Ok(Launch { project, written, parser, input, injections: Vec::new(), theme: THEME, seed: 1 })
}

struct User {
    desk: Desk<'static>,
    terminal: ratatui::Terminal<TestBackend>,
    folder: TempDir,
    now: Duration,
    has_quit: bool,
}

impl User {
    fn at_start() -> Self {
        let blank = Project::new(&Disk, Place::Text(String::new()));
        Self {
            desk: Desk::new(blank, &launch, THEME, Keyboard::default(), 80),
            terminal: ratatui::Terminal::new(TestBackend::new(80, 24)).unwrap(),
            folder: tempfile::tempdir().unwrap(),
            now: Duration::ZERO,
            has_quit: false,
        }
    }

    /// In the debugger, on the file `g.txt` and the input `x , x`.
    fn with_file(text: &str) -> Self {
        let mut user = Self::at_start();
        fs::write(user.path("g.txt"), text).unwrap();
        let grammar = Project::new(&Disk, Place::File(user.path("g.txt").into()));
        let project = Project { input: Some(Place::Text("x , x".into())), ..grammar };
        user.desk.launch(launch(project).unwrap(), &mut Unwatched).unwrap();
        user
    }

    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.now += Duration::from_secs(1);
        self.has_quit |= self.desk.handle(&event, self.now, &mut Unwatched) == Flow::Quit;
        self.desk.tick(self.now, &mut Unwatched);
        self.terminal.draw(|frame| self.desk.draw(frame)).unwrap();
        self
    }

    /// Control characters are the keys that a terminal sends them for; `↓` is Down and `⇥` End.
    fn press(&mut self, keys: &str) -> &mut Self {
        for c in keys.chars() {
            self.send(Event::Key(match c {
                '\n' => KeyCode::Enter.into(),
                '\x1b' => KeyCode::Esc.into(),
                '\t' => KeyCode::Tab.into(),
                '↓' => KeyCode::Down.into(),
                '⇥' => KeyCode::End.into(),
                '\x01'..='\x1a' => {
                    KeyPress { code: KeyCode::Char((c as u8 + 96).into()), modifier: Modifier::Control }
                }
                _ => KeyCode::Char(c).into(),
            }));
        }
        self
    }

    fn paste(&mut self, text: &str) -> &mut Self {
        self.send(Event::Paste(text.into()))
    }

    fn screen(&self) -> String {
        let rows = self.terminal.backend().buffer().content.chunks(80);
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>() + "\n").collect()
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        assert!(self.screen().contains(text), "no `{text}` on\n{}", self.screen());
        self
    }
}

#[test]
fn a_pasted_grammar_is_checked_as_it_is_typed_and_then_run() {
    let mut user = User::at_start();
    user.paste(&LIST.replace('\n', "\r\n")).sees("is LL(1)").sees("R  , ε");
    user.press("L -> x").sees("not LL(1)");
    insta::assert_snapshot!("editor", user.screen());
    user.press(&"\x1a".repeat(6)).sees("is LL(1)");
    user.press("\x1b").sees("Type or paste the text").press("x , x\n⇥").sees("Done: accept");
}

#[test]
fn unsaved_work_is_asked_about_and_saved_under_a_new_name_only() {
    let mut user = User::at_start();
    let (taken, new) = (user.path("taken"), user.path("new"));
    fs::write(&taken, "mine").unwrap();
    user.paste(LIST)
        .press("\x1b\nq")
        .sees("not saved")
        .press("\x1bq\n")
        .paste(&taken)
        .press("\n")
        .sees("already");
    assert!(!user.has_quit);
    user.press("\x15").paste(&new).press("\n");
    assert!(user.has_quit && user.desk.rescue().is_none());
    assert_eq!([user.read("taken"), user.read("new")], ["mine", LIST]);
}

#[test]
fn saving_keeps_the_line_ends_of_the_file() {
    let mut user = User::with_file(&format!("\u{feff}{}", LIST.replace('\n', "\r\n")));
    user.press("E⇥ | y\x13").sees("Saved").press("\x1bq");
    assert!(user.has_quit);
    assert_eq!(user.read("g.txt"), "\u{feff}L -> x R | y\r\nR -> , x R | eps\r\n");
}

#[test]
fn a_file_changed_outside_is_never_overwritten() {
    let mut user = User::with_file(LIST);
    user.press("E⇥ | y");
    fs::write(user.path("g.txt"), "S -> theirs").unwrap();
    user.press("\x13").sees("changed outside").press("\n").sees("Saved");
    assert_eq!(
        [user.read("g.txt"), user.read("g-2.txt")],
        ["S -> theirs", &LIST.replacen('\n', " | y\n", 1)]
    );
}

#[test]
fn ctrl_c_quits_at_once_and_the_edits_are_rescued() {
    let mut user = User::with_file(LIST);
    assert!(user.press("E⇥ | y\x03").has_quit);
    assert!(user.desk.rescue().unwrap().ends_with("g-unsaved.txt"));
    assert_eq!([user.read("g.txt"), user.read("g-unsaved.txt")], [LIST, &LIST.replacen('\n', " | y\n", 1)]);
}

#[test]
fn a_grammar_with_mistakes_is_mended_or_given_up() {
    let mut user = User::with_file("L = \"x\" { \",\" \"x\" } .");
    user.press("E\x0bL = ( \"x\" .")
        .sees("✗  1")
        .press("\x1b")
        .sees("cannot be run")
        .press("\n")
        .sees("editing");
    assert!(user.press("\x1b↓\n⇥").sees("Done: accept").press("q").has_quit);
}

#[test]
fn a_paste_in_the_debugger_is_no_command_and_replaces_no_file() {
    let mut user = User::with_file(LIST);
    user.paste("x ,\rx ,\rq").sees("3 lines").press("\n").sees("2 │ x ,");
    user.paste("S -> q S | eps").press("↓\n\x13").sees("A name for the new file");
    assert!(!user.has_quit);
    assert_eq!(user.read("g.txt"), LIST);
}

#[test]
fn files_are_picked_by_part_of_their_name() {
    let mut user = User::at_start();
    let folder = user.path("");
    fs::write(user.path("list.bnf"), LIST).unwrap();
    fs::write(user.path("words"), "x , x , x").unwrap();
    user.press("↓\n").paste(&folder).press("bnf\n").sees("Open the input").paste(&folder).press("w\t\n⇥");
    user.sees("list.bnf").sees("x , x , x").sees("Done: accept");
}

#[test]
fn greek_and_russian_letters_are_commands_but_stay_text_in_a_field() {
    User::with_file(LIST).press("σσыΣ").sees("step 2/").press("εσы").sees("› σы");
}

#[test]
fn no_key_and_no_size_crashes_the_editor() {
    use KeyCode::*;
    let codes = [Enter, Esc, Tab, Backspace, Delete, Left, Right, Up, Down, Home, End, PageUp, PageDown];
    for mut random in seeds(12) {
        let mut user = User::with_file(LIST);
        for _ in 0..150 {
            let gesture = [Gesture::Click, Gesture::ScrollUp, Gesture::ScrollDown][random.usize(..3)];
            match random.u8(..8) {
                0 => user.terminal.backend_mut().resize(random.u16(..90), random.u16(..16)),
                1 => {
                    _ = user.send(Event::Mouse(Mouse {
                        gesture,
                        column: random.u16(..90),
                        row: random.u16(..16),
                    }))
                }
                2 => _ = user.paste("名\t-> \x1b[2J e\u{301} |\r"),
                3 => {
                    _ = user.press(
                        &random.choice("\x1a\x19\x0b\x17|(".chars().collect::<Vec<_>>()).unwrap().to_string(),
                    )
                }
                _ if user.desk.is_editing => {
                    _ = user.send(Event::Key(codes[random.usize(..codes.len())].into()))
                }
                _ => _ = user.press("\x1bE"),
            }
            assert!(!user.screen().replace('\n', "").contains(char::is_control));
        }
    }
}
