//! The command line that gives a run again.

use super::{Place, Project};
use crate::debugger::Injection;
use crate::engine::{Engine, Parser, Settings};
use crate::notation::Flag;
use crate::scanner::TokenizeMode;
use crate::source::shell::Shell;

impl Project {
    /// The command that prints the trace of a run. `more` are flags about the printing.
    pub fn trace_command(&self, parser: &Parser, injections: &[Injection], more: &[String]) -> String {
        let grammar = match (&self.draft, &self.grammar) {
            (Some(text), _) | (None, Place::Text(text)) => vec![format!("text:{text}")],
            (None, place) => place.arguments(),
        };
        let input = self.input.as_ref().unwrap_or(&Place::Text(String::new())).arguments();
        let command = vec!["llstep".to_owned(), "trace".to_owned()];
        Shell::HERE
            .line(&[command, grammar, input, self.run_flags(parser, injections), more.to_vec()].concat())
    }

    /// The flags that give the grammar and the tokens.
    pub fn reading_flags(&self) -> Vec<String> {
        let mut words = self.flags.clone();
        words.extend(self.adopted.iter().flat_map(Flag::words));
        if self.tokenize_mode == TokenizeMode::Words {
            words.push("--tokens".to_owned());
        }
        if self.fix {
            words.push("--fix".to_owned());
        }
        words
    }

    pub fn run_flags(&self, parser: &Parser, injections: &[Injection]) -> Vec<String> {
        let (settings, mut words) = (parser.settings, self.reading_flags());
        if settings.keeps_start {
            words.push("--keep-start".to_owned());
        }
        let mut add = |flag: &str, value: String| words.extend([flag.to_owned(), value]);
        if settings.engine != Engine::Ll1 || self.parsing_engine(&parser.model()) != Engine::Ll1 {
            add("--engine", settings.engine.name().into());
        }
        add("--recovery", settings.strategy.name().into());
        if settings.tree > 1 && settings.engine == Engine::Earley {
            add("--pick", settings.tree.to_string());
        }
        if settings.error_distance != Settings::ERROR_DISTANCE {
            add("--error-distance", settings.error_distance.to_string());
        }
        injections.iter().for_each(|injection| add("--inject", injection.to_string()));
        words
    }
}
