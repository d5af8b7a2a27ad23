//! `llstep test`

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::Status;
use super::arguments::GrammarArguments;
use super::console::{Console, Percentage};
use super::job::Job;
use crate::explain::remedies;
use crate::explain::suite::Report;
use crate::export::Format;
use crate::language::Examples;
use crate::project::{Part, Problem};
use crate::suite::{self, Outcome, Sample, Suite};
use crate::views::json;

/// Searching for advice is slow, so only a few samples get it.
const SAMPLES_TO_ADVISE_ON: usize = 3;

#[derive(Args)]
#[command(mut_arg("engine", |flag| flag.help("Use this parser, instead of asking whether each input is in the language")))]
pub struct TestArguments {
    #[command(flatten)]
    grammar: GrammarArguments,
    /// Files and folders of inputs that must be accepted
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Files and folders of inputs that must be rejected
    #[arg(long, value_name = "PATH", num_args = 1.., value_hint = ValueHint::AnyPath)]
    reject: Vec<PathBuf>,
    /// A file with one input on each line. Begin a line with `reject:` if it must be rejected
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    list: Vec<PathBuf>,
}

pub fn run(
    console: Console,
    TestArguments { grammar, paths, reject, list }: TestArguments,
) -> Result<Status> {
    let mut job = Job::on_grammar(console, grammar, Format::FOR_TABLES)?;
    let samples = read_samples(&mut job, &paths, &reject, &list)?;
    let suite = Suite { samples, tokenize_mode: job.project.tokenize_mode, engine: job.options.engine };
    let parser = suite::judge(&job.working, suite.engine).map_err(|error| job.problem(error))?;
    if parser.may_loop() {
        job.refuse_left_recursion()?;
    }
    job.note_ignored_conditions();
    let outcomes = suite.run(&parser, &mut Percentage::new()).map_err(std::io::Error::from)?;
    let (language, has_failed) = (job.working.language(), outcomes.iter().any(|outcome| !outcome.has_passed));
    let (productions, uncovered) =
        language.map(|language| suite::coverage(language, &outcomes)).unwrap_or_default();
    let suspects = language
        .filter(|_| has_failed)
        .map(|language| suite::suspects(language, &suite, &outcomes))
        .unwrap_or_default();
    let report = Report {
        formatter: job.formatter().with_brackets(),
        suite: &suite,
        outcomes: &outcomes,
        productions,
        uncovered,
        suspects,
    };
    let mut examples = language
        .filter(|_| !report.uncovered.is_empty())
        .map(|language| Examples::new(language, suite.tokenize_mode));
    let mut sentence_using = |production| Some(examples.as_mut()?.using(production)?.text);
    job.write(|output| match job.format {
        Format::Json => json::write_line(output.out, &report.json(&mut sentence_using)),
        format => output.document(format, &report.blocks(&mut sentence_using)),
    })?;
    let is_repaired =
        report.suspects.iter().flat_map(|suspect| &suspect.edit).any(|edit| edit.passed == outcomes.len());
    if !is_repaired {
        advise_on_tokens(&job, &outcomes);
    }
    Ok(Status::success_if(!has_failed))
}

fn read_samples(
    job: &mut Job,
    accept: &[PathBuf],
    reject: &[PathBuf],
    lists: &[PathBuf],
) -> Result<Vec<Sample>, Problem> {
    let (project, grammar, mut samples) = (&job.project, job.written.source().text(), Vec::new());
    let mut files = lists.to_vec();
    for (paths, others, must_accept) in [(accept, reject, true), (reject, accept, false)] {
        for place in project.sample_places(paths, &[others, lists].concat())? {
            samples.push(project.read_sample(&place, must_accept, grammar)?);
            files.extend(place.path().map(PathBuf::from));
        }
    }
    for list in lists {
        samples.extend(project.read_sample_list(list, grammar)?);
    }
    if samples.is_empty() {
        let help = "name files or folders after the grammar, or add --list FILE";
        return Err(Problem::new("no sample was given", help));
    }
    job.project.protected.extend(files.into_iter().map(|path| (path, Part::Input)));
    job.options.check_output(&job.project)?;
    Ok(samples)
}

/// The fault may be in what the tokens match, and not in any rule.
fn advise_on_tokens(job: &Job, outcomes: &[Outcome]) {
    let is_wrongly_rejected = |outcome: &&Outcome| !outcome.has_passed && outcome.used.is_none();
    let mut inputs =
        outcomes.iter().filter(is_wrongly_rejected).take(SAMPLES_TO_ADVISE_ON).map(|outcome| &outcome.input);
    if let Some((input, advice)) =
        inputs.find_map(|input| Some((input, job.project.advise(&job.written, input)?)))
    {
        let (name, effect) = (&input.source.name, remedies::effect(&advice));
        job.console.note(format!("for {name}, with these flags, {effect}"));
        job.console.report(remedies::list(&advice));
    }
}
