//! `llstep equiv`

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::{Result, bail};
use clap::{Args, ValueHint};

use super::Status;
use super::arguments::Options;
use super::console::{Console, Percentage};
use super::job::{Job, has_actions};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::explain::equivalence::Compared;
use crate::explain::marking::{Answer, Marking};
use crate::export::Format;
use crate::language::{Language, LanguageComparison};
use crate::progress::{Progress, Unwatched};
use crate::project::{self, Part, Place, Problem};
use crate::scanner::TokenizeMode;
use crate::sort::Sort;
use crate::source::Source;
use crate::source::shell::Shell;
use crate::text::SymbolFormatter;
use crate::views::json;

/// The most files that are read from one folder of answers.
const MAX_FILES: usize = 100_000;
/// Each comparison may take a few hundred megabytes.
const MAX_THREADS: usize = 8;

#[derive(Args)]
#[command(mut_arg("tokens", |flag| flag.help("Match terminals by their names, and not by their texts")))]
pub struct EquivArguments {
    /// The grammar or automaton that is known to be right
    #[arg(value_hint = ValueHint::FilePath)]
    first: PathBuf,
    /// The grammars to compare with it: files, or folders of files. A flex file belongs to the yacc file before it
    #[arg(required = true, value_hint = ValueHint::AnyPath)]
    second: Vec<PathBuf>,
    /// Search N times as long for a proof or a difference
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=20))]
    effort: u8,
    #[command(flatten)]
    options: Options,
}

/// A grammar's file, with its flex file if it has one.
struct Argument {
    path: PathBuf,
    scanner: Option<PathBuf>,
}

/// A file that could be read.
struct Loaded {
    job: Job,
    name: String,
    /// An automaton is turned into a grammar.
    language: Arc<Language>,
}

pub fn run(console: Console, arguments: EquivArguments) -> Result<Status> {
    let EquivArguments { first, second, effort, options } = arguments;
    let wants_table = second.iter().any(|path| console.files.is_folder(path));
    let mut files = files(console, first, second);
    let first = load(console, &files.remove(0), &options)?;
    first.job.warn();
    if files.is_empty() {
        bail!(Problem::new("there is no file to compare with", "name another grammar, or a folder of them"));
    }
    // A file that cannot be read must not be replaced by the output either.
    if let Some(output) = &options.output
        && files.iter().any(|file| console.files.are_same(&file.path, output))
    {
        bail!(Problem::new(
            format!("`{}` is one of the files to compare", output.display()),
            "choose another file name",
        ));
    }
    let loaded: Vec<_> = files.iter().map(|file| load(console, file, &options)).collect();
    if let Some(side) = loaded.iter().flatten().chain([&first]).find(|side| has_actions(&side.job.working)) {
        side.job.note_ignored_conditions();
    }
    let seconds: Vec<&Language> = loaded.iter().flatten().map(|second| &*second.language).collect();
    let (language, tokenize_mode) = (&*first.language, first.job.project.tokenize_mode);
    let mut comparisons = compare_all(&seconds, &|second| {
        let steps = LanguageComparison::usual_steps([language, second]) * usize::from(effort);
        LanguageComparison::of([language, second], tokenize_mode, steps)
    })
    .into_iter();
    let mut with_comparison =
        |second| (comparisons.next().expect("each file that was read is compared"), second);
    let results: Vec<_> = loaded.into_iter().map(|result| result.map(&mut with_comparison)).collect();
    let names: Vec<String> = files.iter().map(|file| file.path.display().to_string()).collect();
    let reasons: Vec<String> =
        results.iter().map(|result| result.as_ref().err().map_or(String::new(), reason)).collect();
    let answers = results.iter().enumerate().map(|(index, result)| match result {
        Ok((comparison, second)) => {
            Answer::Compared(Box::new(compared(&first, second, comparison)), guesses(&second.language))
        }
        Err(_) => Answer::Unreadable { name: &names[index], reason: &reasons[index] },
    });
    let marking = Marking::new(answers.collect());
    let single = if let ([only], false) = (&results[..], wants_table) { Some(only) } else { None };
    match single {
        Some(Ok((_, second))) => second.job.warn(),
        Some(Err(problem)) => console.report(problem.lines(console.width())),
        None => {}
    }
    first.job.write(|output| match (first.job.format, single) {
        (Format::Json, _) => marking.json().try_for_each(|line| json::write_line(output.out, &line)),
        (Format::Text, Some(Ok((comparison, second)))) => {
            let command = |side: usize, text: &str, mode| step_command([&first, second][side], text, mode);
            output.lines(compared(&first, second, comparison).report(console.width(), &command))
        }
        (Format::Text, Some(Err(_))) => {
            writeln!(output.out, "unreadable: the second file could not be compared")
        }
        (format, _) => output.document(format, &marking.blocks(format == Format::Text)),
    })?;
    Ok(Status::success_if(!marking.has_failures()))
}

/// Runs the comparisons on several cores. The results are in the order of the languages.
fn compare_all(
    languages: &[&Language],
    compare: &(dyn Fn(&Language) -> LanguageComparison + Sync),
) -> Vec<LanguageComparison> {
    let (next, results) =
        (AtomicUsize::new(0), languages.iter().map(|_| OnceLock::new()).collect::<Vec<_>>());
    let work = |progress: &mut dyn Progress| {
        while let Some(index) =
            Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < languages.len())
        {
            let _ = progress.report("comparing", index as f64 / languages.len() as f64);
            results[index].get_or_init(|| compare(languages[index]));
        }
    };
    let threads =
        std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS).min(languages.len());
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If no thread can be started, this one does all the work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || work(&mut Unwatched));
        }
        work(&mut Percentage::new());
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// The first file, and then the others, with folders opened.
fn files(console: Console, first: PathBuf, others: Vec<PathBuf>) -> Vec<Argument> {
    let mut files = vec![Argument { path: first, scanner: None }];
    for path in others {
        if console.files.is_folder(&path) {
            let mut names = console.files.names_in(&path, MAX_FILES);
            names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
            names.order();
            let inside: Vec<PathBuf> = names
                .into_iter()
                .map(|name| path.join(name))
                .filter(|path| console.files.is_file(path))
                .collect();
            for path in inside.iter().filter(|path| !project::is_scanner(path)) {
                let is_its_scanner = |other: &&PathBuf| {
                    project::is_yacc(path)
                        && project::is_scanner(other)
                        && other.file_stem() == path.file_stem()
                };
                if !console.files.are_same(path, &files[0].path) {
                    files.push(Argument {
                        path: path.clone(),
                        scanner: inside.iter().find(is_its_scanner).cloned(),
                    });
                }
            }
        } else if let Some(last) = files.last_mut().filter(|last| {
            last.scanner.is_none() && project::is_yacc(&last.path) && project::is_scanner(&path)
        }) {
            last.scanner = Some(path);
        } else {
            files.push(Argument { path, scanner: None });
        }
    }
    files
}

fn load(console: Console, file: &Argument, options: &Options) -> Result<Loaded, Problem> {
    let mut options = options.clone();
    options.scanner = file.scanner.clone().or(options.scanner);
    let place = Place::of_argument(&file.path, console.files)?;
    let name = match place {
        Place::File(_) | Place::Demo(_) => file.path.display().to_string(),
        _ => place.name(Part::Grammar),
    };
    let job = Job::open(console, place, None, options, Format::FOR_TABLES)?;
    Ok(Loaded { language: project::as_grammar(&job.working)?, job, name })
}

fn compared<'a>(first: &'a Loaded, second: &'a Loaded, comparison: &'a LanguageComparison) -> Compared<'a> {
    let formatters = [first, second]
        .map(|side| SymbolFormatter::new(&side.language, side.job.console.glyphs).with_brackets());
    // Grammars that are given as text have no names of their own.
    let names = if first.name == second.name && first.job.project.grammar != second.job.project.grammar {
        ["the first", "the second"]
    } else {
        [&*first.name, &*second.name]
    };
    Compared { formatters, names, comparison }
}

fn with_line(diagnostic: &Diagnostic, source: &Source) -> String {
    let line = diagnostic.labels.first().map(|label| source.place(label.span.start as usize).1.line);
    line.map_or(diagnostic.message.clone(), |line| format!("line {line}: {}", diagnostic.message))
}

/// Why a file is unreadable, on one line.
fn reason(problem: &Problem) -> String {
    match problem {
        Problem::InText(text) if !text.problems.is_empty() => with_line(&text.problems[0], &text.source),
        _ => problem.to_string(),
    }
}

/// The first guess about the notation, because a misreading could be the reason for a verdict.
fn guesses(language: &Language) -> Vec<String> {
    let is_doubtful = |note: &&Diagnostic| {
        note.code == Code::Doubt || (note.severity == Severity::Warning && note.code != Code::Notation)
    };
    let first = language.report.notes.iter().find(is_doubtful);
    Vec::from_iter(first.map(|note| with_line(note, &language.source)))
}

/// The command that opens the debugger on a text. Earley's parser is used where a conflict could mislead the LL(1) parser.
fn step_command(side: &Loaded, text: &str, tokenize_mode: TokenizeMode) -> String {
    let project = &side.job.project;
    let mut words = vec!["llstep".to_owned()];
    match &project.grammar {
        Place::Text(grammar) => words.push(format!("text:{grammar}")),
        place => words.extend(place.arguments()),
    }
    words.extend(["-e".to_owned(), text.to_owned()]);
    words.extend(project.reading_flags());
    words.extend((tokenize_mode != project.tokenize_mode).then(|| "--tokens".to_owned()));
    let is_automaton = side.job.working.language().is_none();
    if !is_automaton && !side.language.is_ll1() {
        words.extend(["--engine".to_owned(), "earley".to_owned()]);
    }
    Shell::HERE.line(&words)
}
