//! The flags that set an exercise in the debugger.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, ValueHint};

use super::Status;
use super::arguments::{DebuggerOptions, named};
use super::console::Console;
use super::job::Job;
use crate::explain::assessment::{Assessment, Grade, Requirement};
use crate::explain::assignment::{Assignment, Topic};
use crate::export::Format;
use crate::language::Language;
use crate::notation;
use crate::project::{self, Files, Place, Problem, Project};
use crate::sort::Sort;

const EXERCISES: &str = "Exercises";

#[derive(Args)]
pub struct AssignmentOptions {
    /// Start in practice mode, with the answers hidden [default: actions]
    #[arg(long, alias = "practice", value_name = "TOPICS", help_heading = EXERCISES, conflicts_with = "solution")]
    #[arg(require_equals = true, num_args = 0..=1, value_delimiter = ',', default_missing_value = "actions")]
    #[arg(value_parser = named(Topic::ALL, Topic::name))]
    practise: Vec<Topic>,
    /// Ask the student for a grammar with the language of this grammar or automaton
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = EXERCISES)]
    pub solution: Option<PathBuf>,
    /// A property that the student's grammar must also have
    #[arg(long, value_name = "PROPERTY", requires = "solution", help_heading = EXERCISES)]
    #[arg(value_parser = named(Requirement::ALL, Requirement::name))]
    require: Option<Requirement>,
    /// The instructions that the student sees
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = EXERCISES)]
    task: Option<String>,
}

impl AssignmentOptions {
    /// The solution is read without the flags, because those are about the student's grammar.
    pub fn assignment(&self, files: &'static dyn Files) -> Result<Assignment, Problem> {
        let load = |path: &PathBuf| {
            project::as_grammar(&Project::new(files, Place::of_argument(path, files)?).load_written()?)
        };
        let (solution, mut topics) = (self.solution.as_ref().map(load).transpose()?, self.practise.clone());
        if self.task.is_some() && solution.is_none() && topics.is_empty() {
            return Err(Problem::new("--task needs an exercise", "add --practise or --solution"));
        }
        topics.order();
        topics.dedup();
        Ok(Assignment { task: self.task.clone(), topics, solution, requirement: self.require })
    }
}

/// The grammar that a student starts from.
pub fn first_draft(solution: &Language) -> String {
    format!("{}S -> ε\n", notation::token_directives(&solution.grammar))
}

/// The debugger's grammar and input, with the exercise if there is one.
pub fn open(
    console: Console,
    grammar: Place,
    input: Option<Place>,
    all: &DebuggerOptions,
) -> Result<Job, Problem> {
    let assignment = all.assignment.assignment(console.files)?;
    let Some(solution) = assignment.solution.clone() else {
        let mut job = Job::open(console, grammar, input, all.options.clone(), Format::FOR_TABLES)?;
        job.project.assignment = assignment;
        return Ok(job);
    };
    all.options.refuse_other_formats(&[Format::Text])?;
    let mut project = Project { assignment, ..all.options.project(console.files, grammar, input)? };
    project.protected.extend(all.assignment.solution.clone().map(|path| (path, project::Part::Grammar)));
    if project.can_read_again() && project.read_grammar()?.0.text().trim().is_empty() {
        match &mut project.grammar {
            Place::Text(text) => *text = first_draft(&solution),
            _ => project.draft = Some(first_draft(&solution)),
        }
    }
    Job::of_project(console, project, all.options.clone())
}

/// Without a terminal, the verdict on a grammar is printed. Returns `None` if there is no exercise.
pub fn without_terminal(job: &Job) -> Result<Option<Status>> {
    let Assignment { topics, solution, requirement, .. } = &job.project.assignment;
    if !topics.is_empty() {
        bail!(Problem::new("--practise needs a terminal", "`llstep worksheet` writes exercises for paper",));
    }
    let Some(solution) = solution else { return Ok(None) };
    job.warn();
    let assessment =
        Assessment::of(&job.written, solution, *requirement, job.project.tokenize_mode, job.console.glyphs);
    job.write(|output| output.lines(assessment.lines()))?;
    Ok(Some(Status::success_if(assessment.grade() != Grade::Wrong)))
}
