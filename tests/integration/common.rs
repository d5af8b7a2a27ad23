//! Runs the built binary.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_llstep");

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output =
            command.stdin(Stdio::null()).output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().expect("ended by a signal"),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn run_in(folder: &Path, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Ran {
    Ran::of(Command::new(BINARY).args(arguments).current_dir(folder).env_remove("NO_COLOR"))
}

/// Runs a command line, without `llstep` in front, in a folder.
pub fn llstep(folder: &Path, line: &str) -> Ran {
    run_in(folder, shlex::split(line).unwrap())
}

/// A temporary folder for grammars and inputs.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| _ = scratch.write(name, text));
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path().join(name), content).unwrap();
        self.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// Runs another program in the folder.
    pub fn tool(&self, line: &str) -> Ran {
        let words = shlex::split(line).unwrap();
        Ran::of(Command::new(&words[0]).args(&words[1..]).current_dir(self.path()))
    }

    /// The same for one that has to succeed; gives its output.
    #[track_caller]
    pub fn must(&self, line: &str) -> String {
        let ran = self.tool(line);
        assert_eq!(ran.status, 0, "{line}\n{}\n{}", ran.out, ran.err);
        ran.out
    }

    pub fn llstep(&self, line: &str) -> Ran {
        llstep(self.path(), line)
    }

    /// The [`conflict_counts`] of `g.y` under LALR(1).
    pub fn conflicts(&self) -> [usize; 2] {
        let report = self.llstep("check g.y --engine lalr").out;
        conflict_counts(report.lines().rfind(|line| line.starts_with("g.y ")).unwrap())
    }
}

/// A JSON array of strings, in sorted order with spaces between.
pub fn sorted(names: &Value) -> String {
    let mut names: Vec<&str> = names.as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
    names.sort_unstable();
    names.join(" ")
}

/// Each bundled grammar with each of its samples, and whether that one is valid.
pub fn samples() -> Vec<(PathBuf, PathBuf, bool)> {
    let files =
        |folder: &str| std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let stem = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let pair = |sample: PathBuf| {
        let grammar = files("grammars")
            .find(|grammar| stem(grammar) == stem(&sample).trim_end_matches("-broken"))
            .unwrap();
        (grammar, sample.clone(), !stem(&sample).ends_with("-broken"))
    };
    files("samples").map(pair).collect()
}

/// The numbers of shift/reduce and reduce/reduce conflicts in a report by Bison or by llstep.
pub fn conflict_counts(report: &str) -> [usize; 2] {
    let words: Vec<&str> = report.split_whitespace().collect();
    ["shift/reduce", "reduce/reduce"].map(|kind| {
        words.windows(2).find_map(|pair| pair[0].parse().ok().filter(|_| pair[1] == kind)).unwrap_or(0)
    })
}

/// A trace with the quotes taken out of its header, on Windows, whose shells need other ones.
pub fn portable(trace: &str) -> String {
    let (header, rest) = trace.split_at(trace.find('\n').unwrap_or(trace.len()));
    if cfg!(windows) { header.replace(['"', '\''], "") + rest } else { trace.to_owned() }
}

/// The commands that the front page of the help lists.
pub fn commands() -> Vec<String> {
    let help = llstep(root(), "--help").out;
    let names = help.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names
        .filter(|name| name.starts_with(char::is_lowercase) && *name != "llstep")
        .map(str::to_owned)
        .collect()
}

/// The long flags that a page of help describes, without their dashes.
pub fn flags_in(help: &str) -> Vec<&str> {
    let lines = help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
    lines.filter_map(|line| line.split_once("--")?.1.split([' ', '[']).next()).collect()
}

/// `LLSTEP_ROUNDS=50` makes a property test try fifty times as many cases.
pub fn seeds(count: u64) -> impl Iterator<Item = fastrand::Rng> {
    let rounds = std::env::var("LLSTEP_ROUNDS").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(1);
    (0..count * rounds).map(fastrand::Rng::with_seed)
}
