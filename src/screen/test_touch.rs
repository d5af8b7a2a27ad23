//! The debugger under a finger or a mouse, as on the page.

use super::app::Controls;
use super::event::{Event, Mouse, MouseAction};
use super::test_user::User;

fn phone(demo: &str) -> User {
    let mut user = User::demo(demo, (45, 19));
    user.app().controls = Controls::ButtonsAndTabs;
    user
}

fn point(user: &mut User, action: MouseAction, column: u16, row: u16) -> &mut User {
    user.send(Event::Mouse(Mouse { action, column, row }))
}

fn swipe(user: &mut User, row: u16, across: isize, down: isize) -> &mut User {
    point(user, MouseAction::Swipe { across, down }, 10, row)
}

#[test]
fn a_swipe_scrolls_a_pane_at_once() {
    for pane in ["1", "2", "3", "6", "7"] {
        let mut user = phone("pl0");
        let before = user.press("g90\n").press(pane).rows(false);
        let down = if before.iter().any(|row| row.contains('▲')) { -1 } else { 1 };
        assert_ne!(swipe(&mut user, 5, 0, down).rows(false)[2..5], before[2..5], "pane {pane}");
    }
    let mut user = phone("expr");
    swipe(user.press("$6").shows("▲"), 5, 0, -40).lacks("▲");
}

#[test]
fn a_swipe_scrolls_the_part_of_a_dialog_that_it_is_on() {
    let mut user = phone("expr");
    swipe(user.press("?").lacks("+3 -3"), 15, 0, 40).shows("+3 -3");
    swipe(user.press(":").lacks("example sentence"), 6, 4, 0).shows("example sentence");
}

#[test]
fn a_drag_past_the_timeline_stops_at_its_end() {
    let mut user = phone("expr");
    point(user.press("s"), MouseAction::Drag, 44, 0).shows("step 17/17");
    point(&mut user, MouseAction::Drag, 0, 0).shows("step 0/17");
}

#[test]
fn a_click_outside_closes_a_dialog_unless_text_would_be_lost() {
    let mut user = User::demo("expr", (100, 30));
    point(user.press("?").shows("Help"), MouseAction::Click, 0, 2).lacks("Help");
    point(user.press("eid + id"), MouseAction::Click, 0, 20).shows("› id + id");
}
