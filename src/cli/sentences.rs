//! `llstep sentences`

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::Verdict;
use super::arguments::GrammarArguments;
use super::console::Console;
use super::job::Job;
use crate::analysis::budget::Budget;
use crate::analysis::sentences::{Generator, Usage};
use crate::export::Format;
use crate::grammar::ProductionId;
use crate::language::{Ending, Example, Examples};
use crate::limits;
use crate::project::{self, Problem};
use crate::scanner::{Layout, TokenizeMode};
use crate::sort::Sort;
use crate::text::{Block, Line, SymbolFormatter, count, grouped, say};
use crate::views::{json, sentences};

const USUAL_COUNT: usize = 20;
/// How many tokens longer than a shortest sentence the generated ones may be, unless `--max-length` says otherwise.
const USUAL_EXTRA_LENGTH: usize = 40;
/// A near miss is easier to read if it is short.
const USUAL_EXTRA_LENGTH_OF_NEAR_MISS: usize = 8;
/// Of the productions or terminals that a note is about.
const MAX_NAMED: usize = 5;

#[derive(Args)]
pub struct SentencesArguments {
    /// How many to print [default: 20, or all up to --max-length]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=limits::SENTENCES as i64))]
    count: Option<u32>,
    /// Only those of at least N tokens
    #[arg(long, value_name = "N", conflicts_with = "cover")]
    #[arg(value_parser = clap::value_parser!(u32).range(..=limits::GENERATED_TOKENS as i64))]
    min_length: Option<u32>,
    /// Only those of at most N tokens
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=limits::GENERATED_TOKENS as i64))]
    max_length: Option<u32>,
    /// Print random sentences. The same seed gives the same ones
    #[arg(long, value_name = "SEED", conflicts_with = "cover")]
    random: Option<u64>,
    /// Print a few sentences that together use every production
    #[arg(long)]
    cover: bool,
    /// Print near misses that are not in the language, each with its first error
    #[arg(long)]
    invalid: bool,
    /// Write each to a file of its own in this folder
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    folder: Option<PathBuf>,
    #[command(flatten)]
    grammar: GrammarArguments,
}

/// The flags that say which examples are wanted.
struct Request {
    count: Option<usize>,
    min_length: Option<usize>,
    max_length: Option<usize>,
    seed: Option<u64>,
    cover: bool,
    invalid: bool,
}

pub fn run(console: Console, arguments: SentencesArguments) -> Result<Verdict> {
    let SentencesArguments { count, min_length, max_length, random, cover, invalid, folder, grammar } =
        arguments;
    let [count, min_length, max_length] =
        [count, min_length, max_length].map(|flag| flag.map(|number| number as usize));
    if min_length.zip(max_length).is_some_and(|(least, most)| least > most) {
        return Err(Problem::new("--min-length is greater than --max-length", "swap the two numbers").into());
    }
    let request = Request { count, min_length, max_length, seed: random, cover, invalid };
    let job = Job::on_grammar(console, grammar, Format::FOR_TABLES)?;
    let language = project::as_grammar(&job.working)?;
    let formatter = SymbolFormatter::new(&language, job.console.glyphs).with_brackets();
    let mut examples = Examples::new(&language, job.project.tokenize_mode);
    if folder.is_some() {
        examples.speller.layout = Layout::Program;
    }
    let mut notes: Vec<Line> = textless_note(formatter, &examples).into_iter().collect();
    let found = generate(formatter, &request, &mut examples, &mut notes);
    if examples.unwritten > 0 && request.seed.is_none() && !invalid {
        let left_out = crate::text::count(examples.unwritten, "sentence");
        notes.push(
            format!("left out {left_out} whose tokens no text was found for; --tokens lists them too").into(),
        );
    }
    let files = match &folder {
        Some(folder) => save(&job, folder, if invalid { "invalid" } else { "sentence" }, &found)?,
        None => Vec::new(),
    };
    job.write(|output| match job.format {
        Format::Json => found.iter().enumerate().try_for_each(|(index, example)| {
            json::write_line(
                output.out,
                &sentences::json(formatter.grammar, example, files.get(index).map(String::as_str)),
            )
        }),
        Format::Text if found.is_empty() || (!invalid && files.is_empty()) => {
            output.lines(sentences::listing(formatter, &found))
        }
        format => output.document(format, &[Block::Table(sentences::table(formatter, &found, &files))]),
    })?;
    notes.into_iter().for_each(|note| job.console.note(note));
    Ok(Verdict::Fine)
}

fn generate(
    formatter: SymbolFormatter,
    request: &Request,
    examples: &mut Examples,
    notes: &mut Vec<Line>,
) -> Vec<Example> {
    let Some(shortest) = examples.shortest_length() else {
        notes.push(match examples.is_empty() {
            true => "the language is empty; `llstep check` says why".into(),
            false => "even the shortest sentence is too long to be generated".into(),
        });
        return Vec::new();
    };
    let is_listing = request.seed.is_none() && !request.cover && !request.invalid;
    let lengths = lengths(request, shortest, is_listing);
    let mut cover = Vec::new();
    if request.cover {
        let (sentences, unused) = examples.cover(*lengths.end());
        let all = Generator::new(formatter.grammar, &|_| Usage::Free);
        let (textless, useless): (Vec<_>, Vec<_>) =
            unused.into_iter().partition(|&production| all.is_useful(production));
        notes.extend(unused_note(formatter, "no sentence can use ", &useless));
        notes.extend(unused_note(formatter, "no text was found for a sentence that uses ", &textless));
        cover = sentences;
    }
    let wanted = request.count.unwrap_or(match request.max_length {
        _ if request.cover => cover.len(),
        Some(_) if is_listing => limits::SENTENCES,
        _ => USUAL_COUNT,
    });
    let mut found = Vec::new();
    let mut tokens = 0;
    let mut receive = |example: Example| {
        tokens += example.tokens.len();
        found.push(example);
        found.len() < wanted && tokens < limits::GENERATED_TOKENS_IN_ALL
    };
    let ending = match request.seed {
        _ if wanted == 0 => Ending::Enough,
        _ if request.invalid && request.cover => {
            examples.near_misses(0, 0..=usize::MAX, &cover, &mut receive)
        }
        seed if request.invalid => examples.near_misses(seed.unwrap_or(0), lengths, &[], &mut receive),
        Some(seed) => examples.random(seed, lengths, &mut receive),
        None if request.cover => {
            if cover.len() > wanted {
                notes.push(
                    format!("it takes {} to use every production", count(cover.len(), "sentence")).into(),
                );
            }
            cover.truncate(wanted);
            return cover;
        }
        None => examples.shortest_first(lengths, &mut Budget::new(limits::LISTING_STEPS), &mut receive),
    };
    if request.invalid && request.seed.is_none() {
        found.order_by_key(|example| example.tokens.len());
    }
    let noun = if request.invalid { "invalid input" } else { "sentence" };
    let note = match ending {
        Ending::Enough if found.len() < wanted || wanted == limits::SENTENCES => {
            Some(format!("stopped at the limit, after {}", count(found.len(), noun)))
        }
        Ending::Complete if found.is_empty() => {
            Some(format!("no sentence has such a length; the shortest has {}", count(shortest, "token")))
        }
        Ending::Enough | Ending::Complete => None,
        Ending::GaveUp(Some(length)) => Some(format!(
            "the list stops at the sentences of {} tokens; --random gives longer ones",
            grouped(length)
        )),
        Ending::GaveUp(None) => {
            Some(format!("the search found {} of these lengths", count(found.len(), noun)))
        }
    };
    notes.extend(note.map(Line::from));
    found
}

fn lengths(request: &Request, shortest: usize, is_listing: bool) -> RangeInclusive<usize> {
    let least = request.min_length.unwrap_or(0);
    let is_short = request.invalid && request.seed.is_none() && !request.cover;
    let extra = if is_short { USUAL_EXTRA_LENGTH_OF_NEAR_MISS } else { USUAL_EXTRA_LENGTH };
    least..=request.max_length.unwrap_or(if is_listing {
        usize::MAX
    } else {
        (shortest + extra).max(2 * least)
    })
}

fn some_of(names: impl ExactSizeIterator<Item = Line>) -> Line {
    let others = (names.len() > MAX_NAMED).then(|| count(names.len() - MAX_NAMED, "other").into());
    Line::series(names.take(MAX_NAMED).chain(others), "and")
}

fn textless_note(formatter: SymbolFormatter, examples: &Examples) -> Option<Line> {
    let names: Vec<Line> = examples.textless.iter().map(|terminal| formatter.quoted(terminal)).collect();
    let consequence = match examples.speller.tokenize_mode {
        TokenizeMode::Words => "the sentences are written as names of terminals, for --tokens",
        TokenizeMode::Scanner => "those sentences are left out; --tokens lists them too",
    };
    (!names.is_empty()).then(|| {
        say!["no text was found that is scanned as ", some_of(names.into_iter()), ", so ", consequence]
    })
}

fn unused_note(formatter: SymbolFormatter, start: &str, unused: &[ProductionId]) -> Option<Line> {
    let names = unused.iter().map(|&production| say!["`", formatter.production(production).cut(50), "`"]);
    (!unused.is_empty()).then(|| say![start, count(unused.len(), "production"), ": ", some_of(names)])
}

/// Gives the names of the files.
fn save(job: &Job, folder: &Path, stem: &str, examples: &[Example]) -> Result<Vec<String>, Problem> {
    job.console.files.create_folder(folder).map_err(|cause| {
        Problem::new(
            format!("cannot make the folder `{}`: {cause}", folder.display()),
            "choose another place",
        )
    })?;
    let digits = examples.len().to_string().len().max(3);
    let paths: Vec<PathBuf> =
        (1..=examples.len()).map(|number| folder.join(format!("{stem}-{number:0digits$}.txt"))).collect();
    paths.iter().try_for_each(|path| job.project.check_target(path))?;
    for (path, example) in paths.iter().zip(examples) {
        project::save(job.console.files, path, |out| out.write_all(example.text.as_bytes()))?;
    }
    Ok(paths.iter().map(|path| path.display().to_string()).collect())
}
