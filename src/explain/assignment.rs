//! What a teacher asks of a student in the debugger, and the score that comes of it.

use std::sync::Arc;

use super::assessment::Requirement;
use super::practice::Exercise;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::text::{Glyphs, Line, Role, SymbolFormatter, count, say};

/// It is empty unless a flag sets an exercise.
#[derive(Clone, Debug, Default)]
pub struct Assignment {
    /// The teacher's own words.
    pub task: Option<String>,
    /// What is practised from the first frame on, in this order.
    pub topics: Vec<Topic>,
    /// The student writes a grammar that has the language of this one.
    pub solution: Option<Arc<Language>>,
    pub requirement: Option<Requirement>,
}

impl Assignment {
    /// They are empty unless the exercise is to write a grammar.
    pub fn instructions(&self, glyphs: Glyphs) -> Vec<Line> {
        let Some(solution) = &self.solution else { return Vec::new() };
        let requirement = self.requirement.map(|requirement| format!(" It must be {}.", requirement.title()));
        let terminals = solution.grammar.set_of(solution.grammar.input_terminals());
        let mut lines = vec![say![Role::Strong.on("Write a grammar for this language."), requirement]];
        lines.extend(self.task.iter().flat_map(|task| task.lines()).map(Line::from));
        lines.push(say![
            Role::Dim.on("Terminals: "),
            SymbolFormatter::new(solution, glyphs).members(&terminals)
        ]);
        lines
    }
}

/// A kind of question. The answers to each are needed for the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    First,
    Follow,
    Table,
    Actions,
}

impl Topic {
    pub const ALL: [Self; 4] = [Self::First, Self::Follow, Self::Table, Self::Actions];

    pub fn name(self) -> &'static str {
        match self {
            Self::First => "first",
            Self::Follow => "follow",
            Self::Table => "table",
            Self::Actions => "actions",
        }
    }

    fn title(self) -> &'static str {
        match self {
            Self::First => "FIRST sets",
            Self::Follow => "FOLLOW sets",
            Self::Table => "LL(1) table",
            Self::Actions => "Parser actions",
        }
    }

    pub fn of(exercise: Exercise) -> Self {
        match exercise {
            Exercise::First(_) => Self::First,
            Exercise::Follow(_) => Self::Follow,
            Exercise::Cells(_) => Self::Table,
            Exercise::Action => Self::Actions,
        }
    }

    pub fn first_exercise(self, grammar: &Grammar) -> Option<Exercise> {
        match self {
            Self::First => grammar.nonterminals().next().map(Exercise::First),
            Self::Follow => grammar.nonterminals().next().map(Exercise::Follow),
            Self::Table => grammar.productions().next().map(Exercise::Cells),
            Self::Actions => Some(Exercise::Action),
        }
    }
}

/// The questions of one topic.
#[derive(Clone, Copy)]
pub struct Tally {
    pub topic: Topic,
    /// At the first try.
    pub right: usize,
    pub tried: usize,
    pub questions: usize,
}

/// A line for each topic, and one for all of them. A question that was never tried counts as not right.
pub fn score(tallies: &[Tally]) -> Vec<Line> {
    let sum = |part: fn(&Tally) -> usize| tallies.iter().map(part).sum::<usize>();
    let (right, tried, questions) = (sum(|t| t.right), sum(|t| t.tried), sum(|t| t.questions));
    let of_topic = |tally: &Tally| say![tally.topic.title(), ": ", tally.right, " of ", tally.questions];
    let left =
        (tried < questions).then(|| format!(", with {} not answered", count(questions - tried, "question")));
    let total =
        say![Role::Strong.on(format!("Score: {right} of {questions}")), " right on the first try", left];
    tallies.iter().map(of_topic).chain([total]).collect()
}
