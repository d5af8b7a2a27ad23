//! The exercises that a teacher sets by flags.

use super::test_user::User;
use crate::explain::assessment::Requirement;
use crate::explain::assignment::{Assignment, Topic};
use crate::language::Language;

#[test]
fn assigned_practice_hides_every_answer_until_it_is_given_and_ends_with_a_score() {
    let assignment =
        Assignment { topics: Topic::ALL.into(), task: Some("Week 3".into()), ..Assignment::default() };
    let mut user = User::assigned("S -> A close\nA -> open | ε", Some("close"), assignment);
    user.shows("Week 3").shows("FIRST(S)").lacks("close open").lacks("open ε").lacks("predict");
    user.press("open close\n").shows("Right").lacks("open ε").press("open\n").shows("No:").press("\t");
    user.shows("open ε").paste("$").press("\nclose\n\t\t\t").shows("Next?");
    user.press("1").click("2 A → ε").click("show me").click("Esc stop");
    let score = user.shows("Your score").app().score().unwrap();
    assert!(score.contains("FIRST sets: 1 of 2\nFOLLOW sets: 2 of 2\nLL(1) table: 0 of 3\n"), "{score}");
    assert!(
        score.ends_with("Score: 5 of 11 right on the first try, with 1 question not answered\n"),
        "{score}"
    );
}

#[test]
fn a_wrong_grammar_gets_its_counterexample_to_step_and_an_edit_is_judged_at_once() {
    let solution = Some(Language::from_text("Secret -> a Secret b | ε"));
    let assignment = Assignment { solution, requirement: Some(Requirement::Ll1), ..Assignment::default() };
    let mut user = User::assigned("S -> a b | ε", None, assignment);
    user.shows("It must be LL(1)").shows("rejects `a a b b`").lacks("Secret").press("\n");
    assert_eq!(user.app().session.original().source.text(), "a a b b");
    user.press("E")
        .shows("Terminals: a b")
        .paste("S -> a S b\n")
        .press("\x1b")
        .shows("Not solved. Your grammar is not LL(1)");
    assert!(user.app().score().unwrap().contains("✓ Your grammar has the right language"));
}

#[test]
fn the_picture_that_is_saved_is_of_the_current_step() {
    let mut user = User::demo("expr", (100, 30));
    let (png, svg) = (user.path("tree.png"), user.path("tree.svg"));
    user.press("sssD\n")
        .paste(&png)
        .press("\n")
        .shows("saved as SVG")
        .press("\x1bD\n")
        .paste(&svg)
        .press("\n")
        .shows("Saved");
    assert!(
        user.read("tree.svg").contains("after 3 of 17 steps")
            && user.read("tree.svg").contains("class=\"current\"")
    );
}
