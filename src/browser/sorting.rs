//! Decides what each opened file or pasted text is for. The page reports the decision, and the user can change it.

use std::path::Path;

use serde::Serialize;

use super::work::File;
use crate::language::{Model, Tokens, recognise};
use crate::notation::{self, Directives, Notation};
use crate::project::{is_scanner, is_yacc};
use crate::scanner::TokenizeMode;
use crate::sort::Sort;
use crate::source::Source;

const GRAMMAR_EXTENSIONS: &[&str] = &["g4", "bnf", "ebnf", "atg", "jff", "pda", "fa", "grammar"];
const PROGRAM_EXTENSIONS: &[&str] = &[
    "c", "h", "cc", "cpp", "hpp", "java", "kt", "cs", "go", "rs", "php", "js", "ts", "py", "ml", "hs", "pas",
    "pl0", "json",
];
/// Files that come with a project, and are neither its grammar nor a sample.
const PROJECT_STEMS: &[&str] =
    &["makefile", "gnumakefile", "cmakelists", "readme", "license", "licence", "copying"];
const PROJECT_EXTENSIONS: &[&str] = &["mk", "am", "cmake", "output", "tokens", "interp"];
/// A larger file is judged by its name alone, because reading it would take long.
const LARGEST_EXAMINED: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Purpose {
    Grammar,
    Scanner,
    /// The lexer or an import of an ANTLR grammar.
    Import,
    Input,
    Unused,
}

/// Why a file seems to be a grammar. The strongest is last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// It can be read as rules that use each other, which is also true of some programs.
    Readable,
    Arrows,
    /// It has the extension or the notation of a tool.
    Tool,
}

impl File {
    fn path(&self) -> &Path {
        Path::new(&self.name)
    }

    fn has_extension(&self, extensions: &[&str]) -> bool {
        self.path()
            .extension()
            .is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
    }

    fn is_project_file(&self) -> bool {
        let stem = self.name.split('.').next().unwrap_or_default().to_lowercase();
        PROJECT_STEMS.contains(&stem.as_str()) || stem.is_empty() || self.has_extension(PROJECT_EXTENSIONS)
    }

    fn is_lexer_grammar(&self) -> bool {
        self.text.lines().any(|line| line.split_whitespace().take(2).eq(["lexer", "grammar"]))
    }

    fn source(&self) -> Source {
        Source::new(self.name.as_str(), self.text.as_str())
    }

    /// Whether a fifth of the lines or more are rules with an arrow. `p->next = q;` has one too, but is a statement.
    fn has_arrow_rules(&self) -> bool {
        let lines: Vec<&str> = self.text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        let is_rule = |line: &str| {
            let Some((name, rest)) = ["->", "::=", "→"].iter().find_map(|arrow| line.split_once(arrow))
            else {
                return false;
            };
            let is_field = !name.ends_with(' ') && !rest.starts_with(' ') && line.ends_with([';', '{']);
            name.split_whitespace().count() == 1 && !is_field
        };
        let rules = lines.iter().filter(|line| is_rule(line)).count();
        rules > 0 && 5 * (rules + lines.iter().filter(|line| line.starts_with('|')).count()) >= lines.len()
    }

    fn evidence(&self) -> Option<Evidence> {
        if is_yacc(self.path()) || self.has_extension(GRAMMAR_EXTENSIONS) {
            return Some(Evidence::Tool);
        } else if self.has_extension(PROGRAM_EXTENSIONS) || self.text.len() > LARGEST_EXAMINED {
            return None;
        } else if self.text.lines().any(|line| line.trim_end() == "%%") {
            return Some(Evidence::Tool);
        } else if self.has_arrow_rules() {
            return Some(Evidence::Arrows);
        }
        let reading = notation::read(&self.text, &Directives::default()).ok()?;
        if reading.report.notation != Some(Notation::Informal) {
            return Some(Evidence::Tool);
        }
        let (grammar, ignored) = (&reading.grammar, &reading.report.ignored);
        let uses_rules = grammar
            .productions()
            .any(|id| grammar[id].rhs.iter().any(|symbol| symbol.nonterminal().is_some()));
        let is_mostly_rules =
            2 * ignored.iter().map(|span| span.range().len()).sum::<usize>() < self.text.len();
        let has_notation = self.text.contains(['|', '{', '[', '"', '\'']);
        (uses_rules && is_mostly_rules && has_notation).then_some(Evidence::Readable)
    }
}

fn load<'a>(grammar: &File, companions: impl Iterator<Item = &'a File>) -> Option<Model> {
    let mut companions: Vec<&File> = companions.collect();
    companions.order_by_key(|file| is_scanner(file.path()));
    let scanner = companions.last().map(|file| file.path().to_owned()).filter(|path| is_scanner(path));
    let source = companions.iter().fold(grammar.source(), |source, file| source.joined(file.source()));
    Model::load(source, &Directives { scanner, ..Directives::default() }).ok()
}

/// The percentage of the file's tokens that come before its first error.
fn fit(model: Option<&Model>, file: &File) -> Option<usize> {
    let language = model?.language().filter(|_| file.text.len() <= LARGEST_EXAMINED)?;
    let tokens = Tokens::of(&language.input(file.source(), TokenizeMode::Scanner));
    Some(100 * recognise(language, &tokens)?.viable / tokens.list.len())
}

/// The index of the first of the best files. `score` is `None` for a file that is not a candidate.
fn best<Score: Ord>(files: &[File], score: impl Fn(usize, &File) -> Option<Score>) -> Option<usize> {
    let scored =
        files.iter().enumerate().rev().filter_map(|(index, file)| Some((score(index, file)?, index)));
    scored.max_by(|a, b| a.0.cmp(&b.0)).map(|(_, index)| index)
}

/// The purpose of each of `files`. `open` are the grammar that is on the page and its companions.
pub fn sort(files: &[File], open: &[File]) -> Vec<Purpose> {
    let mut purposes = vec![Purpose::Unused; files.len()];
    let open_grammar = open.first().filter(|file| !file.text.trim().is_empty());
    let open_model = open_grammar.and_then(|grammar| load(grammar, open[1..].iter()));
    let is_candidate = |file: &File| {
        !is_scanner(file.path()) && !file.is_lexer_grammar() && (files.len() == 1 || !file.is_project_file())
    };
    let evidence_for = |file: &File| match is_candidate(file).then(|| file.evidence())? {
        Some(Evidence::Readable) if file.is_project_file() || fit(open_model.as_ref(), file) == Some(100) => {
            None
        }
        evidence => evidence,
    };
    let evidence: Vec<Option<Evidence>> = files.iter().map(evidence_for).collect();
    let imported: Vec<String> =
        files.iter().flat_map(|file| notation::wanted_files(&file.text, &Directives::default())).collect();
    let grammar = best(files, |index, file| {
        let may_fill_empty_box =
            open_grammar.is_none() && is_candidate(file) && !file.has_extension(PROGRAM_EXTENSIONS);
        (evidence[index].is_some() || may_fill_empty_box)
            .then(|| (evidence[index], !imported.contains(&file.name)))
    });
    let stem = grammar.map(|index| &files[index]).or(open_grammar).and_then(|file| file.path().file_stem());
    let scanner = best(files, |_, file| is_scanner(file.path()).then(|| file.path().file_stem() == stem));
    for (index, file) in files.iter().enumerate() {
        if Some(index) == grammar {
            purposes[index] = Purpose::Grammar;
        } else if Some(index) == scanner {
            purposes[index] = Purpose::Scanner;
        } else if file.is_lexer_grammar() || imported.contains(&file.name) {
            purposes[index] = Purpose::Import;
        }
    }

    let is_companion = |purpose: &Purpose| matches!(purpose, Purpose::Scanner | Purpose::Import);
    let companions =
        files.iter().zip(&purposes).filter(|(_, purpose)| is_companion(purpose)).map(|(file, _)| file);
    let model = if grammar.is_none() && scanner.is_none() {
        open_model
    } else {
        grammar.map(|index| &files[index]).or(open_grammar).and_then(|grammar| load(grammar, companions))
    };
    let input = best(files, |index, file| {
        let is_free = purposes[index] == Purpose::Unused && evidence[index] <= Some(Evidence::Readable);
        let fit = (is_free && is_candidate(file)).then(|| fit(model.as_ref(), file))?;
        // The main program of a project is not a sample of its language.
        let is_main_program = files.len() > 1 && fit == Some(0) && file.has_extension(PROGRAM_EXTENSIONS);
        (!is_main_program).then_some(fit)
    });
    input.into_iter().for_each(|index| purposes[index] = Purpose::Input);
    purposes
}
