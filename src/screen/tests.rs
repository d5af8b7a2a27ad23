//! The debugger on a screen in memory, and the parts of the manual that are made from it.

use std::fmt::Write;
use std::path::Path;

use ratatui::style::{Color, Modifier};

use super::app::Action;
use super::event::{Event, KeyCode};
use super::panes::PaneId;
use super::test_user::{COLOR, User};
use super::{BINDINGS, Theme, command_for};
use crate::progress::Unwatched;
use crate::project::Place;
use crate::project::demos::DEMOS;
use crate::testing::{keep_in_manual, seeds};
use crate::text::{Glyphs, width_of};

#[test]
fn screens() {
    let (small, medium) = ((80, 24), (120, 36));
    for (name, demo, size, keys) in [
        ("predict", "expr", small, "sssss"),
        ("drawn_tree", "expr", small, "$6z"),
        ("sentential_form", "expr", small, "sssssssss4z"),
        ("wide_grammar", "pl0", small, "g:9\ns"),
        ("large", "pl0", (200, 60), "g:19\nsss"),
        ("anchors", "statements-broken", medium, "ccrs"),
        ("unwinding", "error-productions", medium, "cs"),
        ("repair", "json-broken", small, "crrrrs"),
        ("injected", "expr", small, "ssssdi*\nc"),
        ("picker", "expr", small, "ssssi"),
        ("compare", "statements-broken", small, "R"),
        ("why", "expr", small, "ssssw"),
        ("conflicts", "dangling-else", medium, "o"),
        ("fix", "left-recursion", small, ""),
        ("building", "expr", small, "Bccssss"),
        ("handle", "calculator", medium, "g9\n"),
        ("calls", "json", medium, "vg24\n"),
        ("scanner", "pl0", small, "5lw"),
        ("help", "expr", small, "?"),
        ("commands", "expr", small, ":"),
        ("next_tree", "ambiguous", small, "]"),
        ("two_trees", "ambiguous", small, "T"),
        ("upright", "expr", (58, 42), "sssss"),
        ("tiny", "expr", (40, 14), "sss"),
    ] {
        insta::assert_snapshot!(name, User::demo(demo, size).press(keys).text());
    }
}

#[test]
fn other_scripts_keep_their_columns() {
    let grammar = "表达式 → 项 表达式'\n表达式' → 加 项 表达式' | ε\n项 → αριθμός | （ 表达式 ）";
    let mut screen = User::of_text(grammar, "αριθμός 加 （αριθμός）", (80, 24));
    screen.press("ssssss");
    assert!(screen.rows(false)[1..21].iter().all(|row| width_of(row) == 80), "{}", screen.text());
    insta::assert_snapshot!(screen.text());
}

#[test]
fn plain_themes_use_no_colour_and_no_box_characters() {
    let theme = Theme { has_color: false, glyphs: Glyphs::ASCII };
    for keys in ["cs", "?", "R", "dc$6z", "mssss", "o", "i", "Bsss", "v", "5lw"] {
        let mut screen =
            User::open(Place::demo("json").unwrap(), Place::demo("json-broken").ok(), (120, 36), theme);
        screen.press(keys);
        assert!(screen.rows(false).concat().is_ascii(), "{}", screen.text());
        let mut cells = screen.buffer().content.iter();
        assert!(cells.all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));
    }
}

#[test]
fn no_key_and_no_size_crashes_it() {
    let keys: Vec<_> = BINDINGS.iter().flat_map(|binding| &binding.keys).collect();
    let odd = [
        ("S -> ε", ""),
        ("S -> S", "x"),
        ("s = { \"\\n\" | \" \" | \"\\x1b\" } .", "\n \x1b\t名\n"),
        ("S -> error S | ( S ) | ε", "((?"),
    ];
    for (index, mut random) in seeds((DEMOS.len() + odd.len()) as _).enumerate() {
        let mut screen = match index % (DEMOS.len() + odd.len()) {
            at if at < odd.len() => User::of_text(odd[at].0, odd[at].1, (80, 24)),
            at => User::demo(DEMOS[at - odd.len()].name, (80, 24)),
        };
        for _ in 0..150 {
            let event = match random.u8(..20) {
                0 => {
                    let (width, height) = if random.bool() { (30, 12) } else { (150, 45) };
                    screen.terminal.backend_mut().resize(random.u16(..width), random.u16(..height));
                    Event::Resize
                }
                1..=3 => screen.random_mouse(&mut random),
                4 => Event::Key([KeyCode::Enter, KeyCode::Esc][random.usize(..2)].into()),
                5 if random.u8(..4) == 0 => Event::Paste("1 +\r\n\x1b[名".into()),
                _ => Event::Key(*keys[random.usize(..keys.len())]),
            };
            screen.app().handle(&event, Default::default(), &mut Unwatched);
            screen.app().dialog.take_if(|dialog| matches!(dialog.action, Action::Save { .. }));
            // Keys that come in a burst are all handled before the next frame.
            if random.bool() {
                screen.send(Event::Resize);
            }
            assert!(!screen.buffer().content.iter().any(|cell| cell.symbol().contains(char::is_control)));
        }
    }
}

#[test]
fn the_command_list_finds_commands_by_name_or_by_any_word() {
    let mut user = User::demo("expr-broken", (80, 24));
    user.press(":lalr\n").shows("LALR(1) · recovery: panic").press(":repair\n").shows("recovery: repair");
    user.press(":Recovery").shows("phrase").lacks("anchor").press("\x1b:anchor\n").shows("recovery: repair");
    user.press(":token swap\n").shows("Swapped").press(":nonsense\n").shows("No command matches");
}

#[test]
fn commands_can_be_clicked_in_the_footer_the_help_and_the_list() {
    let mut user = User::demo("expr", (80, 24));
    user.click("→ step").shows("step 1/").click("? help").click("Go one step back").shows("step 0/");
    user.click(": commands").click("SLR(1)").shows("· SLR(1)").press("Ex").click("Ctrl-Z").lacks("not saved");
}

#[test]
fn every_key_has_one_command_and_the_released_keys_remain() {
    for binding in BINDINGS.iter() {
        assert!(
            binding.keys.iter().all(|&key| command_for(key) == Some(binding.command)),
            "{}",
            binding.name
        );
    }
    for key in " sSweEVPqnNfFcCgp+=-bidxX!uUGrRoaBHmvW][T1234567zkjhl/t?".chars() {
        assert!(command_for(KeyCode::Char(key).into()).is_some(), "{key}");
    }
}

#[test]
fn the_trace_shows_the_whole_next_action() {
    User::demo("expr-broken", (120, 36)).press("c").shows("⟦error at 1:6: expected").shows("found `*`⟧");
}

#[test]
fn a_selection_takes_breakpoints_injections_and_why() {
    User::demo("expr", (80, 24)).press("1/T'\nbc").shows("step 4/17").shows("▶●T'");
    User::demo("expr", (80, 24)).press("5llb^c").shows("step 7/17").shows("●⟦b⟧");
    User::demo("expr", (80, 24)).press("3/T'\n/*\nbc").shows("step 10/17").shows("●⟦* F T'⟧");
    User::demo("expr", (80, 24))
        .press("5lllX")
        .shows("⟦a⟧ + b «+c» «-*» «+*» «-c»")
        .press("u")
        .shows("⟦a⟧ + b * c $");
    User::demo("expr", (80, 24))
        .press("2jjjlllw")
        .shows(") is in FOLLOW(T'), because")
        .shows(") follows E in F → ( E )")
        .shows("⟦( E )⟧");
}

#[test]
fn the_tree_folds_and_a_search_unfolds_it() {
    let mut folded = User::demo("expr", (80, 24));
    folded.press("$6/T\n\n").shows("⟦T⟧ ▸…");
    assert!(!folded.text().contains("id a"));
    folded.press("/id a\n").shows("⟦id a⟧");
}

#[test]
fn a_conflicts_example_becomes_the_input_until_it_is_undone() {
    let mut screen = User::demo("dangling-else", (120, 36));
    screen.press("o\nc").shows("id ; ⟦else⟧ id ;").shows("conflict with ε");
    screen.press("u").shows("if (b) x; else y;");
}

#[test]
fn the_rules_are_shown_beside_the_source_and_a_guess_can_be_changed() {
    let mut screen = User::of_text("Exercise 3\n\nS -> a S b | e\n", "a e b", (80, 24));
    screen.press("oj");
    insta::assert_snapshot!("reading", screen.text());
    screen.press("\n\x1b$").shows("a S b | e").shows("accept");
}

#[test]
fn one_key_applies_the_advice_on_tokens() {
    let mut screen = User::of_text("S -> begin id end", "BEGIN x END // done", (80, 24));
    screen.press("c");
    insta::assert_snapshot!("advice", screen.text());
    screen.press("G").shows("--ignorecase").press("\x1b$").shows("accept");
}

#[test]
fn without_an_input_it_asks_for_one_after_offering_the_fix() {
    let mut screen = User::open(Place::demo("left-recursion").unwrap(), None, (80, 24), COLOR);
    screen.shows("Left recursion: Sum → Sum");
    screen
        .press("\n")
        .shows("shortest")
        .press("1 + 2\n$")
        .shows("Done: accept")
        .press("a\nm$")
        .shows("SLR(1)")
        .shows("Done: accept");
}

#[test]
fn the_readme_has_a_picture_of_the_real_screen() {
    const CELL: (usize, usize) = (9, 19);
    let (paper, ink) = ("#1b1d23", "#dcdfe4");
    let mut screen = User::demo("expr-broken", (110, 31));
    screen.press("cs");
    let (width, height) = (usize::from(screen.buffer().area.width), usize::from(screen.buffer().area.height));
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-8 -8 {} {}\" font-size=\"15\" font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\">\n\
         <rect x=\"-8\" y=\"-8\" width=\"100%\" height=\"100%\" rx=\"8\" fill=\"{paper}\"/>\n",
        width * CELL.0 + 16,
        height * CELL.1 + 16
    );
    for (row, cells) in screen.buffer().content.chunks(width).enumerate() {
        let (mut column, y) = (0, row * CELL.1);
        for run in cells.chunk_by(|a, b| (a.fg, a.modifier) == (b.fg, b.modifier)) {
            let has = |modifier| run[0].modifier.contains(modifier);
            let mut color = match run[0].fg {
                Color::Indexed(31) => "#56c2d6",
                Color::Indexed(33) => "#6cabff",
                Color::Red => "#ff6b6b",
                Color::Magenta => "#d58cf0",
                Color::Indexed(28) => "#7fd88f",
                _ if has(Modifier::DIM) => "#7d8491",
                _ => ink,
            };
            if has(Modifier::REVERSED) {
                let _ = writeln!(
                    svg,
                    r#"<rect x="{}" y="{y}" width="{}" height="{}" fill="{color}"/>"#,
                    column * CELL.0,
                    run.len() * CELL.0,
                    CELL.1
                );
                color = paper;
            }
            // Each word is placed and stretched by itself, so that the columns hold in any font.
            let weight = if has(Modifier::BOLD) { r#" font-weight="bold""# } else { "" };
            let mut x = column * CELL.0;
            for word in run.split(|cell| cell.symbol() == " ") {
                let text: String = word.iter().map(|cell| cell.symbol()).collect();
                let (text, width) = (text.replace('&', "&amp;").replace('<', "&lt;"), word.len() * CELL.0);
                if width > 0 {
                    let place = format!(r#"x="{x}" y="{}" textLength="{width}""#, y + 14);
                    let _ = writeln!(svg, r#"<text {place} fill="{color}"{weight}>{text}</text>"#);
                }
                x += width + CELL.0;
            }
            column += run.len();
        }
    }
    keep_in_manual(Path::new("docs/screen.svg"), None, &(svg + "</svg>\n"));
}

#[test]
fn one_key_goes_to_the_step_at_which_a_conflict_misled_the_parser() {
    let palindromes = || User::of_text("Z -> p Z p | q Z q | ε", "p q q p", (100, 24));
    assert!(palindromes().press("c").text().contains("W wrong step"));
    // `repair` edits the input before that step, so the command must switch to another strategy.
    for (keys, step) in [("W", 4), ("rrrrW", 4), ("mmW", 2)] {
        let mut screen = palindromes();
        screen.press(keys);
        assert_eq!(screen.app().session.now(), step, "{keys}");
        assert!(screen.text().contains("Wrong: the input is in"), "{}", screen.text());
    }
    assert!(palindromes().press("dW").text().contains("not in the language"));
}

#[test]
fn practice_hides_the_action_and_gives_the_reason_against_a_wrong_one() {
    let mut screen = User::demo("expr", (100, 30));
    screen.press("ssP\n").shows("1 ⟦F → ( E )⟧");
    assert!(!screen.text().contains("predict") && !screen.text().contains("⟦id⟧"), "{}", screen.text());
    screen.press("1").shows("No: F → ( E ) is predicted only on { ( }").shows("0/1 right");
    screen.press("2").shows("Right: predict F → id").press("1\x1b").shows("1 of 2 right");
    User::demo("calculator", (100, 30)).press("P1").shows("No:").press("\t").shows("Shown:").shows("step 1/");
}

#[test]
fn practice_judges_a_set_and_a_row() {
    let screen = || User::demo("expr", (100, 30));
    screen().press("ssssPj\n*\n").shows("No: T' is nullable").press(" eps\n").shows("Right: FIRST(T'): * ε");
    screen().press("ssssPjj\n{+, )}\n").shows("No: $ is in FOLLOW(T')");
    screen()
        .press("ssssPjjj\nid\n")
        .shows("No: id is not in FIRST(* F T')")
        .press("\t")
        .shows("T' → * F T': *");
}

#[test]
fn a_large_table_holds_numbers_and_no_helper_has_a_name() {
    for size in [(80, 24), (120, 36), (200, 55)] {
        let mut screen = User::demo("pl0", size);
        screen.press("g90\n").shows("⟦25⟧").lacks("25:").lacks("……").press("3").shows("25:");
        for keys in ["", "w", "o", "mss", "Bccsss", "$6z"] {
            let text = User::demo("pl0", size).press("g90\n").press(keys).text();
            assert!(!text.contains("_1") && !text.contains("_2"), "{text}");
        }
    }
}

#[test]
fn the_highlighted_row_of_sets_is_whole_at_any_size() {
    let names: Vec<String> = (10..30).map(|number| format!("w{number}")).collect();
    let grammar = format!("S -> A B\nA -> x\nB -> {}", names.join(" | "));
    for size in [(80, 24), (120, 36), (200, 55)] {
        let mut screen = User::of_text(&grammar, "x w10", size);
        let area = screen.press("s").app().placed.iter().find(|(id, _)| *id == PaneId::Sets).unwrap().1;
        let sets: String = area.positions().map(|at| screen.buffer()[at].symbol()).collect();
        assert!(names.iter().all(|name| sets.contains(name)), "{}", screen.text());
    }
}

#[test]
fn the_symbol_table_and_the_values_follow_the_steps_both_ways() {
    for engine in ["", ":lalr\n"] {
        let mut user = User::demo("context-conditions-broken", (120, 40));
        user.press(engine)
            .press("c")
            .shows("`x` is declared twice")
            .shows("Type = bool")
            .shows("a: int[],  x: int");
        user.press("c").shows("an index must be int").shows("scope 1  i: int,  b: bool");
        user.press("C").lacks("scope 1").press("$").shows("5 semantic errors");
    }
}

#[test]
fn an_lr_run_shows_the_phrases_of_its_form() {
    let mut user = User::demo("phrases", (100, 40));
    user.press("ssss4z")
        .shows("simple phrases")
        .shows("handle")
        .press("z:phrases\n")
        .shows("The form is right-sentential");
}
