//! Turns arguments into the project that they describe.

use super::arguments::{InputArguments, Options};
use crate::export::Format;
use crate::grammar::Pattern;
use crate::notation::{Directives, TokenDirective};
use crate::project::{Files, Part, Place, Problem, Project};
use crate::scanner::TokenizeMode;
use crate::source::encoding_named;
use crate::text::Line;

impl Options {
    pub fn project(
        &self,
        files: &'static dyn Files,
        grammar: Place,
        input: Option<Place>,
    ) -> Result<Project, Problem> {
        if grammar == Place::Stdin && input == Some(Place::Stdin) {
            return Err(Problem::new(
                "the grammar and the input cannot both be standard input",
                "give the input with -e 'TEXT'",
            ));
        }
        let encoding = |name: &str| {
            let help = "try windows-1252, windows-1253, windows-1251, gbk or shift_jis";
            encoding_named(name).ok_or_else(|| Problem::new(format!("there is no encoding `{name}`"), help))
        };
        // Standard input may have been redirected from a file, which must not be replaced either.
        let piped = [(Some(&grammar), Part::Grammar), (input.as_ref(), Part::Input)]
            .into_iter()
            .filter(|(place, _)| *place == Some(&Place::Stdin));
        Ok(Project {
            protected: piped.map(|(_, part)| ("/dev/stdin".into(), part)).collect(),
            input,
            directives: self.directives()?,
            flags: self.reading_flags(),
            encoding: self.encoding.as_deref().map(encoding).transpose()?,
            tokenize_mode: if self.tokens { TokenizeMode::Words } else { TokenizeMode::Scanner },
            fix: self.fix,
            bom: self.bom,
            ..Project::new(files, grammar)
        })
    }

    pub fn directives(&self) -> Result<Directives, Problem> {
        let pattern = |regex: &str| Pattern { regex: regex.to_owned(), span: None };
        let token = |flag: &String| {
            // The name itself may be `=`.
            let equals = flag.char_indices().skip(1).find(|&(_, c)| c == '=').map(|(at, _)| at);
            let name = flag[..equals.unwrap_or(flag.len())].into();
            TokenDirective { name, pattern: equals.map(|at| pattern(&flag[at + 1..])), alias: None }
        };
        let action_flag = |flag: &String| {
            let parts =
                flag.split_once('=').and_then(|(line, word)| Some((line.parse().ok()?, word.to_owned())));
            let help = "write LINE=TOKEN, such as 12=NUM or 12=skip";
            parts.ok_or_else(|| Problem::new(format!("`--action {flag}` cannot be read"), help))
        };
        let mut directives = Directives {
            scanner: self.scanner.clone(),
            stand_ins: self.action.iter().map(action_flag).collect::<Result<_, _>>()?,
            numbering: self.numbers.unwrap_or_default(),
            start: self.start.as_deref().map(Into::into),
            tokens: self.token.iter().map(token).collect(),
            skips: self.skip.iter().map(|regex| pattern(regex)).collect(),
            rules: self.rule.iter().map(|name| name.as_str().into()).collect(),
            sync: self
                .sync
                .iter()
                .flat_map(|names| if names == "," { vec![","] } else { names.split(',').collect() })
                .map(Into::into)
                .collect(),
            ignore_case: self.ignorecase,
            shared: self.share.iter().map(|name| name.as_str().into()).collect(),
            ..Directives::default()
        };
        for (flag, values) in self.notation_flags() {
            for value in values {
                directives.set(&flag[2..], value).ok_or_else(|| {
                    let help = match flag {
                        "--ignore-lines" => "write line numbers and ranges, such as 2 or 10-14,20",
                        "--role" => "write LINE:COLUMN=ROLE or SYMBOL=ROLE; the roles are terminal, notation, epsilon, ignored, separator, name, rule and alternative; or OPEN...CLOSE=ROLE, with ignored, terminal, option or repetition",
                        "--replace" => "write WRITTEN=MEANT, such as exprr=expr",
                        "--like" => "write NAME=EXAMPLE, such as NUM=42, DATE=2024-01-05 or WORD=name",
                        _ => "write FEATURE=VALUE, such as braces=ebnf or commas=no; docs/reading.md lists the features",
                    };
                    Problem::new(format!("`{flag} {value}` cannot be read"), help)
                })?;
            }
        }
        Ok(directives)
    }

    fn notation_flags(&self) -> [(&str, &[String]); 15] {
        [
            ("--notation", self.notation.as_slice()),
            ("--epsilon", self.epsilon.as_slice()),
            ("--brackets", self.brackets.as_slice()),
            ("--split", self.split.as_slice()),
            ("--terminator", self.terminator.as_slice()),
            ("--escapes", self.escapes.as_slice()),
            ("--dialect", &self.dialect),
            ("--ignore-lines", &self.ignore_lines),
            ("--role", &self.role),
            ("--replace", &self.replace),
            ("--like", &self.like),
            ("--order", self.order.as_slice()),
            ("--result", self.result.as_slice()),
            ("--top", self.top.as_slice()),
            ("--accept", self.accept.as_slice()),
        ]
    }

    fn reading_flags(&self) -> Vec<String> {
        let scanner = self.scanner.clone().map_or(Vec::new(), |path| Place::File(path).arguments());
        let numbers = self.numbers.map(|numbering| numbering.name().to_owned());
        let valued = [
            ("--scanner", scanner.as_slice()),
            ("--action", &self.action),
            ("--numbers", numbers.as_slice()),
            ("--start", self.start.as_slice()),
            ("--token", &self.token),
            ("--skip", &self.skip),
            ("--rule", &self.rule),
            ("--sync", &self.sync),
            ("--share", &self.share),
        ];
        let flags = (valued
            .into_iter()
            .chain(self.notation_flags())
            .chain([("--encoding", self.encoding.as_slice())]))
        .flat_map(|(flag, values)| values.iter().flat_map(move |value| [flag.to_owned(), value.clone()]));
        flags.chain(self.ignorecase.then(|| "--ignorecase".to_owned())).collect()
    }

    /// `formats` are those that the command can write.
    pub fn refuse_other_formats(&self, formats: &[Format]) -> Result<(), Problem> {
        let format = self.format();
        if !formats.contains(&format) {
            let names = formats
                .iter()
                .filter(|format| Format::ALL.contains(format))
                .map(|format| format.name().into());
            let help = match self.format {
                Some(_) => format!("use --format {}", Line::series(names, "or")),
                None => format.advice(formats),
            };
            return Err(Problem::new(format!("this output cannot be written as {}", format.name()), help));
        }
        Ok(())
    }

    /// Fails if `-o` would replace one of the project's files.
    pub fn check_output(&self, project: &Project) -> Result<(), Problem> {
        self.output.iter().try_for_each(|path| project.check_target(path))
    }

    /// For a command whose default format is not text.
    pub fn default_to(&mut self, format: Format) {
        if self.format() == Format::Text {
            self.format.get_or_insert(format);
        }
    }

    pub fn format(&self) -> Format {
        self.format.or(self.output.as_deref().map(Format::of_path)).unwrap_or(Format::Text)
    }
}

impl InputArguments {
    pub fn place(&self, files: &dyn Files) -> Result<Option<Place>, Problem> {
        match &self.input {
            Some(path) => Place::of_argument(path, files).map(Some),
            None => Ok(self.text.clone().map(Place::Text)),
        }
    }
}
