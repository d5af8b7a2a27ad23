//! What the page's boxes hold, and the command line that it stands for.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::memory::Memory;
use crate::cli::embedded;
use crate::project::{self, Problem};
use crate::screen::Launch;
use crate::screen::buttons::View;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

/// Everything that a link contains.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Work {
    pub grammar: File,
    /// A flex scanner, or the lexer and the imports of an ANTLR grammar.
    pub companions: Vec<File>,
    pub input: String,
    /// Empty if the input came from no file.
    pub input_name: String,
    /// A command made the input from names of terminals. Unlike `--tokens`, this holds only for that input.
    pub input_is_names: bool,
    /// As on a command line.
    pub flags: String,
    pub injections: Vec<String>,
    pub step: usize,
    pub view: View,
    pub exercise: Option<Exercise>,
}

/// What a teacher's link asks of the student. The fields stand for `--task`, `--practise`, `--solution` and `--require`.
#[derive(Serialize, Deserialize)]
pub struct Exercise {
    task: String,
    topics: Vec<String>,
    /// The text of a grammar or an automaton.
    solution: String,
    require: String,
}

impl Exercise {
    /// Also puts the solution into [`Memory`].
    fn flags(&self) -> Vec<String> {
        let solution = if self.solution.is_empty() {
            String::new()
        } else {
            Memory.add("solution.txt".into(), &self.solution)
        };
        let values = [
            ("task", &self.task),
            ("practise", &self.topics.join(",")),
            ("solution", &solution),
            ("require", &self.require),
        ];
        values
            .iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(flag, value)| format!("--{flag}={value}"))
            .collect()
    }
}

/// The names under which a [`Work`] is in [`Memory`].
#[derive(Default)]
pub struct Names {
    pub grammar: String,
    pub input: String,
    pub scanner: Option<String>,
}

/// Returns a name that the command line cannot mistake for a flag, a command, a folder or a demo.
fn file_name(name: &str, otherwise: &str) -> String {
    match name.rsplit(['/', '\\', ':']).next().unwrap_or(name).trim_start_matches('-') {
        "" => otherwise.to_owned(),
        name if !name.contains('.') => format!("{name}.txt"),
        name => name.to_owned(),
    }
}

impl Work {
    /// Replaces the files in [`Memory`].
    pub fn store(&self) -> Names {
        Memory.clear();
        let mut scanner = None;
        for companion in self.companions.iter().filter(|file| !file.text.trim().is_empty()) {
            let name = Memory.add(file_name(&companion.name, "extra.txt"), &companion.text);
            if project::is_scanner(Path::new(&name)) {
                scanner = Some(name);
            }
        }
        let grammar = Memory.add(file_name(&self.grammar.name, "grammar.txt"), &self.grammar.text);
        let mut input = file_name(&self.input_name, "input.txt");
        // After a yacc file, the command line would take this name for its scanner.
        if project::is_scanner(Path::new(&input)) {
            input += ".txt";
        }
        Names { grammar, input: Memory.add(input, &self.input), scanner }
    }

    pub fn words(&self) -> Result<Vec<String>, Problem> {
        shlex::split(&self.flags).ok_or_else(|| Problem::new("a quote in the options is not closed", ""))
    }

    pub fn launch(&self, names: &Names, seed: u64) -> Result<Launch, Problem> {
        let injections = self.injections.iter().map(|text| text.parse()).collect::<Result<_, _>>();
        let injections = injections.map_err(|reason| Problem::new("an injection cannot be read", reason))?;
        let (mut words, flags) = (vec![names.grammar.clone(), names.input.clone()], self.words()?);
        words.extend(names.scanner.iter().flat_map(|name| ["--scanner".to_owned(), name.clone()]));
        if self.input_is_names && !flags.iter().any(|word| word == "--tokens") {
            words.push("--tokens".to_owned());
        }
        words.extend(self.exercise.iter().flat_map(Exercise::flags));
        embedded::launch(&Memory, [words, flags].concat(), injections, seed)
    }
}
