//! Judges a student's grammar for a language that the teacher's grammar defines. It never shows the teacher's rules.

use std::sync::Arc;

use super::ambiguity::Ambiguity;
use super::check::Check;
use super::equivalence::Compared;
use crate::diagnostic::Code;
use crate::engine::{Engine, Parser, Settings};
use crate::grammar::TerminalId;
use crate::language::{Counterexample, Effort, Equivalence, Language, LanguageComparison, Model, Speller};
use crate::scanner::TokenizeMode;
use crate::sort::Sort;
use crate::text::{Glyphs, Line, Role, SymbolFormatter, say};
use crate::views::sentences;

const MAX_SENTENCE_WIDTH: usize = 60;

/// What the student's grammar must be, besides having the right language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Requirement {
    Ll1,
    Unambiguous,
}

impl Requirement {
    pub const ALL: [Self; 2] = [Self::Ll1, Self::Unambiguous];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ll1 => "ll1",
            Self::Unambiguous => "unambiguous",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Ll1 => "LL(1)",
            Self::Unambiguous => "unambiguous",
        }
    }
}

/// From the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Wrong,
    /// Neither a mistake nor a proof was found.
    Undecided,
    Right,
}

/// One thing that was found out about the answer.
pub struct Comment {
    pub grade: Grade,
    pub text: Line,
    /// An input that shows it, for the student's grammar.
    pub example: Option<(String, TokenizeMode)>,
}

impl Comment {
    fn new(grade: Grade, text: impl Into<Line>) -> Self {
        Self { grade, text: text.into(), example: None }
    }

    pub fn line(&self) -> Line {
        let mark = match self.grade {
            Grade::Wrong => Role::Error.on("✗ "),
            Grade::Undecided => Role::Warning.on("? "),
            Grade::Right => Role::Good.on("✓ "),
        };
        say![mark, &self.text]
    }
}

pub struct Assessment {
    /// The worst comes first. There is at least one.
    pub comments: Vec<Comment>,
}

impl Assessment {
    pub fn of(
        answer: &Model,
        solution: &Language,
        requirement: Option<Requirement>,
        mode: TokenizeMode,
        glyphs: Glyphs,
    ) -> Self {
        let Some(answer) = answer.language() else {
            return Self {
                comments: vec![Comment::new(Grade::Wrong, "This is an automaton, and not a grammar")],
            };
        };
        let formatters = [solution, answer].map(|language| SymbolFormatter::new(language, glyphs));
        let mut comments = compare_languages(formatters, mode);
        comments.extend(requirement.map(|requirement| check_requirement(answer, requirement, mode, glyphs)));
        comments.order_by_key(|comment| comment.grade);
        Self { comments }
    }

    pub fn grade(&self) -> Grade {
        self.comments[0].grade
    }

    pub fn verdict(&self) -> Line {
        match self.grade() {
            Grade::Wrong => Role::Error.on("Not solved"),
            Grade::Undecided => Role::Warning.on("No mistake found, but no proof"),
            Grade::Right => Role::Good.on("Solved"),
        }
    }

    /// The comments, and then the verdict.
    pub fn lines(&self) -> Vec<Line> {
        self.comments.iter().map(Comment::line).chain([self.verdict()]).collect()
    }
}

fn quoted(formatter: SymbolFormatter, text: &str) -> Line {
    if text.is_empty() {
        return "the empty string".into();
    }
    say!["`", sentences::text(formatter, text).cut(MAX_SENTENCE_WIDTH), "`"]
}

/// The solution is side 0.
fn compare_languages(formatters: [SymbolFormatter; 2], mode: TokenizeMode) -> Vec<Comment> {
    let languages = formatters.map(|formatter| formatter.language);
    let comparison = LanguageComparison::of(languages, mode, LanguageComparison::usual_steps(languages));
    let reason =
        Compared { formatters, names: ["the language", "your grammar"], comparison: &comparison }.reason();
    let mistake = |Counterexample { side, text, tokenize_mode, stop, .. }: &Counterexample| {
        let sentence = quoted(formatters[*side], text);
        let (text, example) = if *side == 0 {
            let example = (stop.input.source.text().to_owned(), stop.input.tokenize_mode());
            (say!["Your grammar rejects ", sentence, ", which is in the language"], example)
        } else {
            (
                say!["Your grammar accepts ", sentence, ", which is not in the language"],
                (text.clone(), *tokenize_mode),
            )
        };
        Comment { grade: Grade::Wrong, text, example: Some(example) }
    };
    match comparison.verdict() {
        Equivalence::Different => comparison.counterexamples.iter().flatten().map(mistake).collect(),
        Equivalence::Equivalent => {
            vec![Comment::new(Grade::Right, "Your grammar has the right language (proved)")]
        }
        Equivalence::Undecided => {
            vec![Comment::new(Grade::Undecided, say!["Your grammar and the language have ", reason])]
        }
    }
}

fn check_requirement(
    answer: &Arc<Language>,
    requirement: Requirement,
    mode: TokenizeMode,
    glyphs: Glyphs,
) -> Comment {
    let right = Comment::new(Grade::Right, format!("Your grammar is {}", requirement.title()));
    let parser = Parser::new(answer.clone(), Settings::default_for(Engine::Ll1, &answer.grammar));
    let Some(parser) = parser.ok().filter(|_| !answer.is_ll1()) else { return right };
    let (check, formatter) =
        (Check::of(&parser, glyphs, Effort::Quick), SymbolFormatter::new(answer, glyphs));
    let spell = |tokens: &[TerminalId]| {
        let mut speller = Speller::new(answer, mode);
        speller
            .text(tokens, &[], None)
            .map_or_else(|| (speller.names(tokens), TokenizeMode::Words), |text| (text, mode))
    };
    match (requirement, check.ambiguity()) {
        (Requirement::Ll1, _) => {
            let found = [Code::LeftRecursion, Code::Conflict]
                .iter()
                .find_map(|&code| check.findings.iter().find(|finding| finding.diagnostic.code == code));
            let reason = found.map(|finding| format!(": {}", finding.diagnostic.message));
            let example =
                found.and_then(|finding| finding.example.as_ref()).map(|example| spell(&example.tokens));
            Comment { grade: Grade::Wrong, text: say!["Your grammar is not LL(1)", reason], example }
        }
        (_, Some(Ambiguity::Ambiguous(tokens))) => {
            let example = spell(tokens);
            let text = say!["Your grammar is ambiguous: ", quoted(formatter, &example.0), " has two trees"];
            Comment { grade: Grade::Wrong, text, example: Some(example) }
        }
        (_, Some(undecided @ Ambiguity::Undecided(_))) => Comment::new(
            Grade::Undecided,
            say!["Your grammar may be unambiguous: ", undecided.reason(formatter)],
        ),
        _ => right,
    }
}
