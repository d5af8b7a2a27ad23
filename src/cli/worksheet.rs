//! `llstep worksheet`

use anyhow::Result;
use clap::Args;

use super::Status;
use super::arguments::{GrammarArguments, InputArguments};
use super::console::Console;
use super::job::Job;
use crate::engine::Engine;
use crate::export::{Format, sheet};
use crate::limits;
use crate::project::{Place, Problem};
use crate::text::count;
use crate::worksheet::{self, Request, WorksheetError};

#[derive(Args)]
pub struct WorksheetArguments {
    /// Fill in the answers
    #[arg(long)]
    solutions: bool,
    /// Write N sheets, each on another grammar of the same class and difficulty
    #[arg(long, value_name = "N", conflicts_with_all = ["input", "text"])]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=limits::VARIANTS as i64))]
    variants: Option<u16>,
    /// The seed from which the inputs and the variants are chosen
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    grammar: GrammarArguments,
    #[command(flatten)]
    input: InputArguments,
}

pub fn run(console: Console, arguments: WorksheetArguments) -> Result<Status> {
    let WorksheetArguments { solutions, variants, seed, grammar, input } = arguments;
    let GrammarArguments { grammar, mut options } = grammar;
    options.default_to(Format::Markdown);
    let (grammar, input) = (Place::of_argument(&grammar, console.files)?, input.place(console.files)?);
    let mut job = Job::open(console, grammar, input, options, &[Format::Markdown, Format::Latex])?;
    job.warn();
    job.note_ignored_conditions();
    let input = job.project.input.is_some().then(|| job.project.load_input(&job.working)).transpose()?;
    let request = Request {
        engine: if job.options.engine.is_none() && job.engine() == Engine::Earley {
            Engine::Ll1
        } else {
            job.engine()
        },
        variants: variants.map(usize::from),
        seed,
        input: input.map(|input| input.terminals()),
        glyphs: console.glyphs,
    };
    let language = job.grammar("`llstep worksheet`")?;
    let sheets = console
        .while_waiting("Making the sheets", || worksheet::sheets(language, &request))
        .map_err(problem)?;
    for (title, missing) in
        worksheet::TRACE_TITLES.into_iter().zip(["that the parser accepts", "with a simple recovery"])
    {
        if !sheets[0].exercises.iter().any(|exercise| exercise.title == title) {
            console.note(format!("no short input {missing} was found, so that exercise is left out"));
        }
    }
    job.write(|output| sheet::write(output.out, job.format, &sheets, solutions))?;
    Ok(Status::Success)
}

fn problem(reason: WorksheetError) -> Problem {
    let (productions, rows) = (limits::WORKSHEET_PRODUCTIONS, limits::WORKSHEET_ROWS);
    match reason {
        WorksheetError::NoTable => {
            Problem::new("Earley's parser has no table to fill in", "use --engine ll1, lr0, slr, lalr or lr1")
        }
        WorksheetError::TooLarge => Problem::new(
            format!(
                "this grammar is too large for a worksheet: the limit is {productions} productions and {rows} LR states"
            ),
            "copy a few of its rules into a new file",
        ),
        WorksheetError::LeftRecursive => Problem::new(
            "the textbook's method does not remove this grammar's left recursion",
            "add --fix, or use --engine slr",
        ),
        WorksheetError::NoSentence => Problem::new("this grammar has no sentence", "`llstep check` says why"),
        WorksheetError::UselessRules => Problem::new(
            "variants need a grammar without useless rules, cycles and repeated alternatives",
            "`llstep check` lists them",
        ),
        WorksheetError::TooFewVariants(found) => Problem::new(
            format!("only {} of the same class and difficulty could be found", count(found, "variant")),
            "ask for fewer, or start from a grammar with more rules",
        ),
        WorksheetError::UnknownToken => Problem::new(
            "the input has text that matches no token of this grammar",
            "`llstep tokens` shows where",
        ),
        WorksheetError::LongInput => Problem::new(
            format!("the trace of this input has more than {rows} steps"),
            "give a shorter input, or none",
        ),
    }
}
