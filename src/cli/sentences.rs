//! `llstep sentences`

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueHint};

use super::Status;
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

const DEFAULT_COUNT: usize = 20;
/// How many tokens longer than a shortest sentence the generated ones may be, unless `--max-length` says otherwise.
const EXTRA_LENGTH: usize = 40;
/// A near miss is easier to read if it is short.
const EXTRA_LENGTH_OF_NEAR_MISS: usize = 8;
/// A note names at most this many productions or terminals.
const MAX_NAMED: usize = 5;

#[derive(Args)]
#[command(mut_arg("tokens", |flag| flag.help("Print the names of the terminals in place of text")))]
pub struct SentencesArguments {
    #[command(flatten)]
    request: Request,
    /// Write each sentence to its own file in this folder
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    folder: Option<PathBuf>,
    #[command(flatten)]
    grammar: GrammarArguments,
}

// The flags that say which examples are wanted.
#[derive(Args)]
struct Request {
    /// Print this many sentences [default: 20, or all up to --max-length]
    #[arg(long, value_name = "N", value_parser = up_to(limits::SENTENCES))]
    count: Option<usize>,
    /// Print only sentences of at least N tokens
    #[arg(long, value_name = "N", value_parser = up_to(limits::GENERATED_TOKENS), conflicts_with = "cover")]
    min_length: Option<usize>,
    /// Print only sentences of at most N tokens
    #[arg(long, value_name = "N", value_parser = up_to(limits::GENERATED_TOKENS))]
    max_length: Option<usize>,
    /// Print random sentences. The same seed gives the same ones
    #[arg(long = "random", value_name = "SEED", conflicts_with = "cover")]
    seed: Option<u64>,
    /// Print a few sentences that together use every production
    #[arg(long)]
    cover: bool,
    /// Print near misses that are not in the language, each with its first error
    #[arg(long)]
    invalid: bool,
}

fn up_to(limit: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(..=limit as u64)
}

pub fn run(
    console: Console,
    SentencesArguments { request, folder, grammar }: SentencesArguments,
) -> Result<Status> {
    if request.min_length.zip(request.max_length).is_some_and(|(least, most)| least > most) {
        bail!(Problem::new("--min-length is greater than --max-length", "swap the two numbers"));
    }
    let (job, invalid) = (Job::on_grammar(console, grammar, Format::FOR_TABLES)?, request.invalid);
    job.note_ignored_conditions();
    let language = project::as_grammar(&job.working)?;
    let formatter = SymbolFormatter::new(&language, job.console.glyphs).with_brackets();
    let mut examples = Examples::new(&language, job.project.tokenize_mode);
    if folder.is_some() {
        examples.speller.layout = Layout::Program;
    }
    let mut notes: Vec<Line> = textless_note(formatter, &examples).into_iter().collect();
    let found = generate(formatter, &request, &mut examples, &mut notes);
    if examples.unwritten > 0 && request.seed.is_none() && !invalid {
        let left_out = count(examples.unwritten, "sentence");
        notes.push(
            format!("left out {left_out}, for lack of a text that scans as those tokens; --tokens lists all")
                .into(),
        );
    }
    let files = match &folder {
        Some(folder) => save(&job, folder, if invalid { "invalid" } else { "sentence" }, &found)?,
        None => Vec::new(),
    };
    job.write(|output| match job.format {
        Format::Json => found.iter().enumerate().try_for_each(|(index, example)| {
            let file = files.get(index).map(String::as_str);
            json::write_line(output.out, &sentences::json(formatter.grammar, example, file))
        }),
        Format::Text if found.is_empty() || (!invalid && files.is_empty()) => {
            output.lines(sentences::listing(formatter, &found))
        }
        format => output.document(format, &[Block::Table(sentences::table(formatter, &found, &files))]),
    })?;
    notes.into_iter().for_each(|note| job.console.note(note));
    Ok(Status::Success)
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
        _ => DEFAULT_COUNT,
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
    let extra = if is_short { EXTRA_LENGTH_OF_NEAR_MISS } else { EXTRA_LENGTH };
    let most = if is_listing { usize::MAX } else { (shortest + extra).max(2 * least) };
    least..=request.max_length.unwrap_or(most)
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

/// Writes one file for each example, and returns their names.
fn save(job: &Job, folder: &Path, stem: &str, examples: &[Example]) -> Result<Vec<String>, Problem> {
    job.console.files.create_folder(folder).map_err(|cause| {
        let message = format!("cannot make the folder `{}`: {cause}", folder.display());
        Problem::new(message, "choose another place")
    })?;
    let digits = examples.len().to_string().len().max(3);
    let paths: Vec<PathBuf> =
        (1..=examples.len()).map(|number| folder.join(format!("{stem}-{number:0digits$}.txt"))).collect();
    paths.iter().try_for_each(|path| job.project.check_target(path))?;
    for (path, example) in paths.iter().zip(examples) {
        project::save(job.console.files, path, &mut |out| out.write_all(example.text.as_bytes()))?;
    }
    Ok(paths.iter().map(|path| path.display().to_string()).collect())
}
