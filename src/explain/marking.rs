//! One table for many answers to an exercise, with identical mistakes grouped.

use super::equivalence::{self, Compared, ComparedJson};
use crate::language::Equivalence;
use crate::sort::Sort;
use crate::text::{Block, Line, Role, Table, count, say};
use crate::views::sentences;

/// On a terminal, a counterexample is cut to this width.
const SENTENCE_WIDTH: usize = 40;
const UNREADABLE: &str = "unreadable";

pub enum Answer<'a> {
    /// With what the reader had to guess about the file.
    Compared(Box<Compared<'a>>, Vec<String>),
    Unreadable {
        name: &'a str,
        reason: &'a str,
    },
}

pub struct Marking<'a> {
    answers: Vec<Answer<'a>>,
    /// By answer. Answers with the same counterexamples have the same number, and the most common mistake has number 1.
    mistakes: Vec<Option<usize>>,
}

impl Answer<'_> {
    fn verdict(&self) -> Option<Equivalence> {
        if let Self::Compared(compared, _) = self { Some(compared.comparison.verdict()) } else { None }
    }

    fn counterexamples(&self) -> Option<[Option<&str>; 2]> {
        let Self::Compared(compared, _) = self else { return None };
        let texts = compared
            .comparison
            .counterexamples
            .each_ref()
            .map(|found| found.as_ref().map(|found| found.text.as_str()));
        (texts != [None, None]).then_some(texts)
    }
}

impl<'a> Marking<'a> {
    pub fn new(answers: Vec<Answer<'a>>) -> Self {
        let mut groups: Vec<([Option<&str>; 2], usize)> = Vec::new();
        for texts in answers.iter().filter_map(Answer::counterexamples) {
            match groups.iter_mut().find(|(known, _)| *known == texts) {
                Some((_, size)) => *size += 1,
                None => groups.push((texts, 1)),
            }
        }
        groups.order_by_key(|&(_, size)| std::cmp::Reverse(size));
        let number = |answer: &Answer| {
            groups
                .iter()
                .position(|(texts, _)| Some(*texts) == answer.counterexamples())
                .map(|index| index + 1)
        };
        Self { mistakes: answers.iter().map(number).collect(), answers }
    }

    pub fn has_failures(&self) -> bool {
        self.answers.iter().any(|answer| matches!(answer.verdict(), None | Some(Equivalence::Different)))
    }

    /// In the order of the files.
    pub fn json(&self) -> impl Iterator<Item = ComparedJson<'a>> {
        self.answers.iter().zip(&self.mistakes).map(|(answer, &mistake)| match answer {
            Answer::Compared(compared, guesses) => {
                let mut json = ComparedJson { mistake, ..compared.json() };
                json.notes.extend(guesses.iter().cloned());
                json
            }
            &Answer::Unreadable { name, reason } => ComparedJson {
                file: name,
                verdict: UNREADABLE,
                error: Some(reason.to_owned()),
                ..ComparedJson::default()
            },
        })
    }

    /// The right answers come first, then those with the most common mistake. `cuts_sentences` is for a terminal.
    pub fn blocks(&self, cuts_sentences: bool) -> Vec<Block> {
        let verdicts =
            [Some(Equivalence::Equivalent), Some(Equivalence::Undecided), Some(Equivalence::Different), None];
        let mut order: Vec<usize> = (0..self.answers.len()).collect();
        order.order_by_key(|&index| {
            (
                verdicts.iter().position(|&verdict| verdict == self.answers[index].verdict()),
                self.mistakes[index],
            )
        });
        let width = if cuts_sentences { SENTENCE_WIDTH } else { usize::MAX };
        let mut table = Table::with_headings([
            "file",
            "verdict",
            "mistake",
            "wrongly rejects",
            "wrongly accepts",
            "notes",
        ]);
        table.rows = order.into_iter().map(|index| self.row(index, width)).collect();
        let counts = verdicts.into_iter().filter_map(|verdict| {
            let number = self.answers.iter().filter(|answer| answer.verdict() == verdict).count();
            (number > 0)
                .then(|| format!("{number} {}", verdict.map_or(UNREADABLE, equivalence::verdict_name)).into())
        });
        let summary = say![count(self.answers.len(), "file"), ": ", Line::join(counts, ", ")];
        vec![Block::Table(table), Block::Paragraph(summary)]
    }

    fn row(&self, index: usize, width: usize) -> Vec<Line> {
        let (compared, guesses) = match &self.answers[index] {
            Answer::Compared(compared, guesses) => (compared, guesses),
            &Answer::Unreadable { name, reason } => {
                return vec![
                    name.into(),
                    Role::Error.on(UNREADABLE),
                    "".into(),
                    "".into(),
                    "".into(),
                    reason.into(),
                ];
            }
        };
        let [missing, extra] = compared.comparison.counterexamples.each_ref().map(|found| {
            found.as_ref().map_or(Line::default(), |found| {
                sentences::text(compared.formatters[found.side], &found.text).cut(width)
            })
        });
        let verdict = compared.comparison.verdict();
        let reason = (verdict == Equivalence::Undecided).then(|| compared.reason());
        let notes = reason
            .into_iter()
            .chain(compared.notes())
            .chain(guesses.iter().map(|guess| guess.as_str().into()));
        let mistake = self.mistakes[index].map_or(String::new(), |number| number.to_string());
        vec![
            compared.names[1].into(),
            equivalence::verdict(verdict),
            mistake.into(),
            missing,
            extra,
            Line::join(notes, "; "),
        ]
    }
}
