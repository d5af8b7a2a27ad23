//! From the start screen to a saved grammar, on a screen in memory and a real folder.

use std::fs;

use super::*;
use crate::screen::test_user::{BROKEN, User};
use crate::testing::seeds;

const LIST: &str = "L -> x R\nR -> , x R | eps\n";

#[test]
fn a_pasted_grammar_is_checked_as_it_is_typed_and_then_run() {
    let mut user = User::at_start();
    user.paste(&LIST.replace('\n', "\r\n")).shows("is LL(1)").shows("R  , ε");
    user.press("L -> x").shows("not LL(1)");
    insta::assert_snapshot!("editor", user.text());
    user.press(&"\x1a".repeat(6)).shows("is LL(1)");
    user.press("\x1b").shows("Type or paste the text").press("x , x\n$").shows("Done: accept");
}

#[test]
fn unsaved_work_is_asked_about_and_saved_under_a_new_name_only() {
    let mut user = User::at_start();
    let (taken, new) = (user.path("taken"), user.path("new"));
    fs::write(&taken, "mine").unwrap();
    user.paste(LIST)
        .press("\x1b\nq")
        .shows("not saved")
        .press("\x1bq\n")
        .paste(&taken)
        .press("\n")
        .shows("already");
    assert!(!user.has_quit);
    user.press("\x15").paste(&new).press("\n");
    assert!(user.has_quit && user.workspace.unsaved_texts().is_empty());
    assert_eq!([user.read("taken"), user.read("new")], ["mine", LIST]);
}

#[test]
fn saving_keeps_the_line_ends_of_the_file() {
    let mut user = User::with_file(&format!("\u{feff}{}", LIST.replace('\n', "\r\n")));
    user.press("E$ | y\x13").shows("Saved").press("\x1bq");
    assert!(user.has_quit);
    assert_eq!(user.read("g.txt"), "\u{feff}L -> x R | y\r\nR -> , x R | eps\r\n");
}

#[test]
fn a_file_changed_outside_is_never_overwritten() {
    let mut user = User::with_file(LIST);
    user.press("E$ | y");
    fs::write(user.path("g.txt"), "S -> theirs").unwrap();
    user.press("\x13").shows("changed outside").press("\n").shows("Saved");
    assert_eq!(
        [user.read("g.txt"), user.read("g-2.txt")],
        ["S -> theirs", &LIST.replacen('\n', " | y\n", 1)]
    );
}

#[test]
fn discarding_an_edit_keeps_the_edit_before_it() {
    let mut user = User::with_file(LIST);
    user.press("E$ | y\x1b").shows("| y").press("E^").paste(BROKEN).press("\x1b").shows("cannot be run");
    user.press("↓\n").shows("| y").press("q").shows("not saved").press("\n");
    assert_eq!(user.read("g.txt"), LIST.replacen('\n', " | y\n", 1));
}

#[test]
fn a_pasted_grammar_asks_before_it_replaces_unsaved_edits() {
    let mut user = User::with_file(LIST);
    user.press("E$ | y\x1b")
        .paste("S -> new\n")
        .press("↓\n")
        .shows("not saved")
        .press("\n")
        .shows("S -> new");
    assert_eq!(user.read("g.txt"), LIST.replacen('\n', " | y\n", 1));
}

#[test]
fn the_prompt_lists_earlier_inputs() {
    User::with_file(LIST)
        .press("ex , y\nex\ne")
        .shows("typed earlier x , y")
        .press("↓\n")
        .shows("1 │ ⟦x⟧ , y");
}

#[test]
fn a_grammar_with_mistakes_is_corrected_or_discarded() {
    let mut user = User::with_file("L = \"x\" { \",\" \"x\" } .");
    user.press("E\x0bL = ( \"x\" .").shows("never closed").shows("FIRST");
    user.press("^%start Undefined\n")
        .shows("✗  1")
        .press("\x1b")
        .shows("cannot be run")
        .press("\n")
        .shows("editing");
    assert!(user.press("\x1b↓\n$").shows("Done: accept").press("q").has_quit);
}

#[test]
fn a_paste_in_the_debugger_is_no_command_and_replaces_no_file() {
    let mut user = User::with_file(LIST);
    user.paste("x ,\rx ,\rq").shows("3 lines").press("\n").shows("2 │ x ,");
    user.paste("S -> q S | eps").press("↓\n\x13").shows("A name for the new file");
    assert!(!user.has_quit);
    assert_eq!(user.read("g.txt"), LIST);
}

#[test]
fn files_are_picked_by_part_of_their_name() {
    let mut user = User::at_start();
    let folder = user.path("");
    fs::write(user.path("list.bnf"), LIST).unwrap();
    fs::write(user.path("words"), "x , x , x").unwrap();
    user.press("↓\n").paste(&folder).press("bnf\n").shows("Open the input").paste(&folder).press("w\t\n$");
    user.shows("list.bnf").shows("x , x , x").shows("Done: accept");
}

#[test]
fn greek_and_russian_letters_are_commands_but_stay_text_in_a_field() {
    User::with_file(LIST).press("σσыΣ").shows("step 2/").press("εσы").shows("› σы");
}

#[test]
fn no_key_and_no_size_crashes_the_editor() {
    use KeyCode::*;
    let codes = [Enter, Esc, Tab, Backspace, Delete, Left, Right, Up, Down, Home, End, PageUp, PageDown];
    for mut random in seeds(10) {
        let mut user = User::with_file(LIST);
        for _ in 0..60 {
            match random.u8(..8) {
                0 => user.terminal.backend_mut().resize(random.u16(..90), random.u16(..16)),
                1 => _ = user.send(user.random_mouse(&mut random)),
                2 => _ = user.paste("名\t-> \x1b[2J e\u{301} |\r"),
                3 => _ = user.press(["\x1a", "\x19", "\x0b", "\x17", "|", "("][random.usize(..6)]),
                _ if user.workspace.editor.is_some() => {
                    _ = user.send(Event::Key(codes[random.usize(..codes.len())].into()))
                }
                _ => _ = user.press("\x1bE"),
            }
            assert!(!user.text().replace('\n', "").contains(char::is_control));
        }
    }
}

#[test]
fn the_prompt_and_the_editor_offer_sentences_of_grammars_and_automata() {
    let mut user = User::with_file(LIST);
    user.press("E")
        .shows("Sentences  x │ x , x │ x , x , x")
        .press("$ | y")
        .shows("Sentences  x │ y │ x , x");
    let mut user = User::with_file(LIST);
    user.press("e")
        .shows("shortest      x , x , x")
        .press("↓↓↓↓↓↓\n$")
        .shows("x , x , x , x , x")
        .shows("Done: accept");
    User::demo("ends-in-abb", (80, 24)).press("e").shows("shortest").press("↓↓\n$").shows("Done: accept");
}

#[test]
fn an_edit_says_whether_the_language_changed_and_offers_the_counterexample() {
    let mut user = User::with_file(LIST);
    user.press("E$ | x , x\x1b").shows("The language is unchanged (proved)");
    // Saving in between does not hide the change.
    user.press("E$ | y\x13 \x13\x1b").shows("The language changed: `y` is now accepted");
    user.press("e").shows("now accepted  y").press("\n$").shows("1 │ y").shows("Done: accept");
    fs::write(user.path("g.txt"), "L -> x | y").unwrap();
    user.send(Event::Resize)
        .send(Event::Resize)
        .shows("Reloaded the grammar. The language changed: `x , x` is now");
}

#[test]
fn a_routine_is_added_at_an_error_and_runs_at_once() {
    let mut user = User::of_text("E -> id + T\nT -> - T | id\n", "a +", (100, 30));
    user.press("O").shows("no syntax error").press("cO").shows("%on T").press("\n").shows("Missing T");
    user.press("\n↓\n").shows("Added %on T say \"Missing T\" then insert id").shows("recovery: phrase");
    user.shows("Missing T [e1]").shows("(edited)");
}
