//! The real binary in a real pseudo-terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::common::{BINARY, Scratch};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

const EXPR: &str = include_str!("../../grammars/expr.txt");
const RIGHT: &str = "\x1b[C";
const LEFT: &str = "\x1b[D";
const END: &str = "\x1b[F";
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Terminal {
    master: Box<dyn MasterPty>,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    screen: vt100::Parser,
}

impl Terminal {
    /// `line` is for the shell, with the binary in `$0`.
    fn run(scratch: &Scratch, line: &str) -> Self {
        let pty = native_pty_system().openpty(PtySize { rows: 24, cols: 80, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", line, BINARY]);
        command.cwd(scratch.path());
        command.env("TERM", "xterm-256color");
        let child = pty.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pty.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 8192];
            while reader
                .read(&mut bytes)
                .is_ok_and(|count| count > 0 && sender.send(bytes[..count].to_vec()).is_ok())
            {}
        });
        Self {
            keyboard: pty.master.take_writer().unwrap(),
            master: pty.master,
            child,
            output,
            screen: vt100::Parser::new(24, 80, 0),
        }
    }

    #[track_caller]
    fn press(&mut self, keys: &str, until: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        while !self.screen.screen().contents().contains(until) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                panic!("no `{until}` on\n{}", self.screen.screen().contents())
            };
            self.screen.process(&bytes);
        }
        self
    }

    /// Waits for the end, checks that the terminal is as it was, and says whether the status was 0.
    fn ends_restored(&mut self, keys: &str) -> bool {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        while let Ok(bytes) = self.output.recv_timeout(PATIENCE) {
            self.screen.process(&bytes);
        }
        let screen = self.screen.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert!(format!("{:?}", self.master.get_termios().unwrap().local_flags).contains("ICANON"));
        self.child.wait().unwrap().success()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn steps_goes_back_saves_and_quits() {
    let scratch = Scratch::with(&[("g", EXPR), ("in", "a + b * c")]);
    let mut terminal = Terminal::run(&scratch, r#"exec "$0" g in"#);
    terminal
        .press("", "step 0/17")
        .press(&RIGHT.repeat(6), "step 6/17")
        .press(LEFT, "step 5/17")
        .press("", "predict E' → + T E'");
    terminal
        .press("t", "trace.txt")
        .press("\r", "Saved trace.txt")
        .press("tg\r", "never replaces")
        .press("out.md\r", "Saved out.md");
    assert!(terminal.press(END, "Done: accept").ends_restored("q"));
    assert_eq!(
        [scratch.read("trace.txt"), scratch.read("g")],
        [scratch.llstep("trace g in").out, EXPR.into()]
    );
    assert_eq!(scratch.read("out.md"), scratch.llstep("trace g in --format markdown").out);
}

#[test]
fn keys_work_while_a_slow_analysis_runs_and_its_result_arrives() {
    // Substitution never ends on these rules, so `fix` uses its whole budget.
    let rules: String =
        (0..12).map(|n| format!("A{n} -> a A{n} b{n} | A{} | a A{n} A{n} c\n", n + 1)).collect();
    let scratch = Scratch::with(&[("g", &format!("{rules}A12 -> x"))]);
    let mut terminal = Terminal::run(&scratch, r#"exec "$0" g -e x"#);
    terminal
        .press("", "step 0/")
        .press("o", "Checking the grammar")
        .press(RIGHT, "step 1/")
        .press("", "Problems, and how");
    assert!(terminal.ends_restored("\x03"));
}

#[test]
fn with_piped_input_keys_still_come_from_the_terminal_and_the_record_replays() {
    let scratch = Scratch::with(&[("g", EXPR)]);
    let mut terminal = Terminal::run(&scratch, r#"echo 'a + b * c' | "$0" g - --record run.txt"#);
    terminal
        .press("", "step 0/17")
        .press("sssssssd", "«-b»")
        .press("", "Next: error")
        .press("r", "recovery: anchor");
    assert!(terminal.ends_restored("\x03"));
    let recorded = scratch.read("run.txt");
    let command = recorded.lines().next().unwrap();
    assert_eq!(command, "# llstep trace g -e 'a + b * c' --recovery anchor --inject delete@3");
    assert_eq!(scratch.llstep(&command["# llstep ".len()..]).out, recorded);
}

#[test]
fn a_signal_restores_the_terminal_and_writes_the_record() {
    for signal in ["TERM", "HUP", "INT"] {
        let scratch = Scratch::with(&[]);
        let mut terminal = Terminal::run(&scratch, r#"exec "$0" demo expr --record run.txt"#);
        let id = terminal.press("", "step 0/17").child.process_id().unwrap();
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -{signal} {id}")])
                .status()
                .unwrap()
                .success()
        );
        assert!(!terminal.ends_restored(""));
        assert!(scratch.read("run.txt").ends_with("accept\n"));
    }
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_the_debugger_is_resumed() {
    let mut terminal =
        Terminal::run(&Scratch::with(&[]), r#"set -m; "$0" demo expr; echo stopped; read line; fg"#);
    terminal.press("", "step 0/17").press("ss", "step 2/17").press("\x1a", "stopped");
    assert!(!terminal.screen.screen().alternate_screen());
    assert!(terminal.press("\n", "step 2/17").press("s", "step 3/17").ends_restored("q"));
}

#[test]
fn saving_a_file_reloads_it_and_a_broken_save_keeps_the_last_good_one() {
    let scratch = Scratch::with(&[("g", EXPR), ("in", "a + b - c")]);
    let mut terminal = Terminal::run(&scratch, r#"exec "$0" g in"#);
    terminal.press("", "step 0/").press("sssss", "step 5/");
    scratch.write("g", EXPR.replace("| ε\nT ", "| - T E' | ε\nT "));
    terminal.press("", "Reloaded the grammar").press("", "step 5/19");
    scratch.write("g", "%start Undefined\nE -> x");
    terminal.press("", "Undefined").press(END, "Done: accept").press("", "file has errors");
    scratch.write("g", EXPR);
    scratch.write("in", "x * y");
    assert!(terminal.press("", "x * y").press("", "step 11/11").ends_restored("q"));
}

#[test]
fn a_demo_is_chosen_from_the_list_and_survives_a_resize() {
    let mut terminal = Terminal::run(&Scratch::with(&[]), r#"exec "$0" demo"#);
    terminal.press("", "Choose an example").press("jj\r", "json.ebnf");
    terminal.screen.screen_mut().set_size(40, 130);
    terminal.master.resize(PtySize { rows: 40, cols: 130, ..PtySize::default() }).unwrap();
    assert!(terminal.press("", "7 Trace").ends_restored("q"));
}

#[test]
fn lines_that_arrive_as_plain_keys_are_a_paste() {
    let scratch = Scratch::with(&[]);
    let mut terminal = Terminal::run(&scratch, r#"exec "$0""#);
    terminal
        .press("", "Paste or type")
        .press("q -> s q\rq -> d\r", "is LL(1)")
        .press("\x1b", "Type or paste");
    terminal.press("\r", "predict q").press("s s\nq d\n", "Pasted text").press("\r", "2 │ q d");
    assert!(terminal.ends_restored("\x03"));
    assert_eq!(scratch.read("grammar-unsaved.txt"), "q -> s q\nq -> d\n");
}

#[test]
fn the_users_own_editor_gets_the_keys() {
    let script = r#"echo ready; read rule; echo "$rule" >> "$1""#;
    for (arguments, sign) in [("g -e z", "Reloaded"), ("demo expr -e z", "(edited)")] {
        let scratch = Scratch::with(&[("g", EXPR), ("edit", script)]);
        let mut terminal = Terminal::run(&scratch, &format!(r#"VISUAL='sh edit' exec "$0" {arguments}"#));
        terminal.press("", "step 0/").press("V", "ready").press("Z -> zed\r", sign).press("", "→ zed");
        assert!(terminal.ends_restored("\x03"));
    }
}

#[test]
fn typed_text_survives_a_hangup_without_its_folder_and_a_kill() {
    for signal in ["HUP", "KILL"] {
        let scratch = Scratch::with(&[("g", EXPR)]);
        let line = r#"mkdir gone && cp g gone && TMPDIR=. exec "$0" gone/g -e x"#;
        let mut terminal = Terminal::run(&scratch, line);
        terminal.press("", "step 0/").press("E", "editing").press("# mine", "# mine").press("!", "# mine!");
        let id = terminal.child.process_id().unwrap();
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("rm -r gone && kill -{signal} {id}")]).current_dir(scratch.path());
        assert!(shell.status().unwrap().success());
        terminal.child.wait().unwrap();
        let paths = std::fs::read_dir(scratch.path()).unwrap().map(|entry| entry.unwrap().path());
        let texts: Vec<String> = paths.map(|path| std::fs::read_to_string(path).unwrap()).collect();
        assert!(texts.iter().any(|text| text.starts_with("# mine")), "{signal}: {texts:?}");
    }
}
