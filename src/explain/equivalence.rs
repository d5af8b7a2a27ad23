//! The result of comparing two languages: as a report and as JSON.

use serde::Serialize;

use crate::analysis::earley;
use crate::analysis::equivalence::Method;
use crate::grammar::{Associativity, TerminalId};
use crate::language::{Counterexample, Equivalence, LanguageComparison};
use crate::limits;
use crate::scanner::TokenizeMode;
use crate::source::Source;
use crate::text::{Line, Role, SymbolFormatter, count, say, width_of};
use crate::views::schema::Names;
use crate::views::{figure, sentences, tree};

const MAX_EXPECTED: usize = 6;
/// Of the terminals that one note is about.
const MAX_NAMED: usize = 8;
/// A larger tree is not drawn.
const MAX_TREE_NODES: usize = 400;
/// A drawing that is higher than this is shown as an outline, which puts a chain of rules on one line.
const MAX_DRAWING_LINES: usize = 25;

/// Two languages and how they compare.
#[derive(Clone, Copy)]
pub struct Compared<'a> {
    pub formatters: [SymbolFormatter<'a>; 2],
    /// What the files are called.
    pub names: [&'a str; 2],
    pub comparison: &'a LanguageComparison,
}

/// A line of `equiv`.
#[derive(Serialize, Default)]
pub struct ComparedJson<'a> {
    pub file: &'a str,
    pub verdict: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<CounterexampleJson<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub counterexamples: Vec<CounterexampleJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proofs: Option<BySide<Option<&'a str>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unmatched: Option<BySide<Names<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mistake: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
pub struct BySide<T> {
    first: T,
    second: T,
}

impl<T> From<[T; 2]> for BySide<T> {
    fn from([first, second]: [T; 2]) -> Self {
        Self { first, second }
    }
}

#[derive(Serialize)]
pub struct CounterexampleJson<'a> {
    tokens: Names<'a>,
    text: &'a str,
    only_in: &'a str,
    shortest: bool,
}

pub fn verdict_name(verdict: Equivalence) -> &'static str {
    match verdict {
        Equivalence::Equivalent => "equivalent",
        Equivalence::Different => "different",
        Equivalence::Undecided => "undecided",
    }
}

pub fn verdict(verdict: Equivalence) -> Line {
    let role = match verdict {
        Equivalence::Equivalent => Role::Good,
        Equivalence::Different => Role::Error,
        Equivalence::Undecided => Role::Warning,
    };
    role.on(verdict_name(verdict))
}

/// Its name in JSON, and in a sentence after "proved".
fn method_names(method: Method) -> (&'static str, &'static str) {
    match method {
        Method::SameRules => ("same-rules", "by renaming and reordering the rules"),
        Method::Listing => ("listing", "by listing all sentences"),
        Method::Matching => ("matching", "by matching the rules as finite automata"),
        Method::Ll1 => ("ll1", "by the decision procedure for LL(1) grammars"),
        Method::Counting => ("counting", "by counting the tokens of each kind"),
        Method::Induction => ("induction", "by induction on the length of a sentence"),
    }
}

fn some_of(items: Vec<Line>) -> Line {
    let others = (items.len() > MAX_NAMED).then(|| count(items.len() - MAX_NAMED, "other").into());
    Line::series(items.into_iter().take(MAX_NAMED).chain(others), "and")
}

impl<'a> Compared<'a> {
    /// Why the verdict is not `different`. For one that is, which language is the larger, if that is proved.
    pub fn reason(self) -> Line {
        let LanguageComparison { proofs, same_up_to, .. } = self.comparison;
        let method = proofs.iter().flatten().max().map_or("", |&method| method_names(method).1);
        match (self.comparison.verdict(), same_up_to) {
            (Equivalence::Equivalent, _) => format!("proved {method}").into(),
            (Equivalence::Different, _) => Line::default(),
            _ if proofs.iter().all(Option::is_some) => {
                "the same sequences of terminals, but perhaps not the same texts".into()
            }
            (_, Some(length)) => format!("the same sentences of up to {}", count(*length, "token")).into(),
            (_, None) => "not been compared at any length".into(),
        }
    }

    /// `command` gives the command line that steps through a text in the grammar of one side.
    pub fn report(self, width: usize, command: &dyn Fn(usize, &str, TokenizeMode) -> String) -> Vec<Line> {
        let ([first, second], mut lines) = (self.names, Vec::new());
        for counterexample in self.comparison.counterexamples.iter().flatten() {
            lines.extend(self.difference(counterexample, width, command));
            lines.push(Line::default());
        }
        let conclusion = match self.comparison.verdict() {
            Equivalence::Equivalent => {
                say![first, " and ", second, " have the same language, ", self.reason()]
            }
            Equivalence::Different => say![first, " and ", second, " do not have the same language"],
            Equivalence::Undecided => {
                say!["no difference was found, and no proof; they have ", self.reason()]
            }
        };
        lines.push(say![verdict(self.comparison.verdict()), ": ", conclusion]);
        let notes = self.inclusion_note().into_iter().chain(self.notes());
        lines.extend(notes.flat_map(|note| say!["  ", note].wrapped(width, 4)));
        lines
    }

    fn inclusion_note(self) -> Option<Line> {
        let LanguageComparison { proofs, counterexamples, .. } = self.comparison;
        let is_proved = |side: usize| proofs[side].is_some();
        let side = (0..2).find(|&side| is_proved(side) != is_proved(1 - side) && is_proved(side));
        if let Some(side) = side {
            return Some(say![
                "every sentence of ",
                self.names[side],
                " is proved to be one of ",
                self.names[1 - side]
            ]);
        }
        let side =
            (0..2).find(|&side| counterexamples[side].is_none() && counterexamples[1 - side].is_some())?;
        Some(say!["no sentence was found that only ", self.names[side], " has"])
    }

    fn difference(
        self,
        counterexample: &Counterexample,
        width: usize,
        command: &dyn Fn(usize, &str, TokenizeMode) -> String,
    ) -> Vec<Line> {
        let Counterexample { side, tokens, text, tokenize_mode, is_shortest, stop } = counterexample;
        let (formatter, other) = (self.formatters[*side], self.formatters[1 - side]);
        let size = format!(
            " ({}{})",
            count(tokens.len(), "token"),
            if *is_shortest { ", and none is shorter" } else { "" }
        );
        let mut lines = vec![say![
            Role::Accent.on(format!("only in {}", self.names[*side])),
            ": ",
            sentences::text(formatter, text),
            Role::Dim.on(size)
        ]];
        let tree = self.tree(counterexample, width.saturating_sub(4));
        lines.extend((!tree.is_empty()).then(Line::default));
        lines.extend(tree.into_iter().map(|line| say!["    ", line]));
        lines.push(Line::default());
        let (found, expected) =
            (other.found(&stop.input, stop.token), other.one_of(&stop.expected, MAX_EXPECTED));
        lines.push(say![
            "  ",
            self.names[1 - side],
            " stops at ",
            found,
            ", where it expects ",
            expected,
            ":"
        ]);
        let (stopped_text, span) = (stop.input.source.text(), stop.token.span().range());
        if !stopped_text.is_empty() {
            let shown = |range: std::ops::Range<usize>| Role::Terminal.on(&stopped_text[range]);
            let before = shown(0..span.start).cut_front(width / 2);
            let indent = before.width() + usize::from(span.is_empty());
            let marks = "^".repeat(width_of(&shown(span.clone()).to_string()).max(1));
            lines.push(say!["    ", before, shown(span.start..stopped_text.len())].cut(width));
            lines.push(say![" ".repeat(4 + indent), Role::Error.on(marks)]);
        }
        lines.push("  to step through it in each:".into());
        lines.push(say!["    ", command(*side, text, *tokenize_mode)]);
        lines.push(say!["    ", command(1 - side, stopped_text, stop.input.tokenize_mode())]);
        lines
    }

    /// Nothing for an automaton, whose grammar is not the user's.
    fn tree(self, counterexample: &Counterexample, width: usize) -> Vec<Line> {
        let formatter = self.formatters[counterexample.side];
        let language = formatter.language;
        let tokens = language
            .input(Source::new("", counterexample.text.as_str()), counterexample.tokenize_mode)
            .terminals();
        let parse = earley::parse(language.earley(), &tokens, 0, limits::MEMBERSHIP_ITEMS)
            .ok()
            .filter(|parse| parse.trees.is_some());
        let Some(parse) = parse.filter(|_| !language.grammar.is_hidden(language.grammar.start.into())) else {
            return Vec::new();
        };
        let sketch = tree::sketch_of_derivation(formatter, &parse.derivation);
        if sketch.len() > MAX_TREE_NODES {
            return Vec::new();
        }
        let drawing = figure::drawing(&sketch, width).filter(|lines| lines.len() <= MAX_DRAWING_LINES);
        drawing.unwrap_or_else(|| figure::compact_outline(&sketch))
    }

    /// What the verdict depends on.
    pub fn notes(self) -> Vec<Line> {
        let (report, mut notes) = (&self.comparison.terminals, Vec::new());
        let name = |side: usize, terminal: TerminalId| say!["`", self.formatters[side].symbol(terminal), "`"];
        let mut add = |start: Line, items: Vec<Line>, end: &str| {
            notes.extend((!items.is_empty()).then(|| say![start, some_of(items), end]))
        };
        for (side, unmatched) in report.unmatched.iter().enumerate() {
            add(
                say!["terminals that only ", self.names[side], " has: "],
                unmatched.iter().map(|&terminal| name(side, terminal)).collect(),
                "",
            );
        }
        let firsts = |pairs: &[[TerminalId; 2]]| pairs.iter().map(|pair| name(0, pair[0])).collect();
        let renamed = report.renamed.iter().map(|pair| say![name(0, pair[0]), " = ", name(1, pair[1])]);
        add("terminals matched by their text: ".into(), renamed.collect(), "");
        add("terminals matched by their names alone: ".into(), firsts(&report.by_name_only), "");
        let hint = "; with --tokens, terminals of one name are the same";
        let partly_matched = report.partly_matched.iter().map(|(side, terminal, text)| {
            say![
                name(*side, *terminal),
                " matches `",
                Role::Terminal.on(text),
                "` only in ",
                self.names[*side]
            ]
        });
        add(Line::default(), partly_matched.collect(), hint);
        add("the two scanners have different rules for ".into(), firsts(&report.unverified), hint);
        if self.comparison.tokens_differ && self.comparison.verdict() == Equivalence::Undecided {
            notes.push("some texts are accepted by both, but are cut into tokens in different ways".into());
        }
        for counterexample in self.comparison.counterexamples.iter().flatten() {
            let lacks_text =
                counterexample.tokenize_mode == TokenizeMode::Words && !counterexample.tokens.is_empty();
            notes.extend(lacks_text.then(|| {
                say!["the sentence of ", self.names[counterexample.side], " is written as names of terminals"]
            }));
        }
        let ignores_case = self.formatters.map(|formatter| formatter.grammar.definition.ignore_case);
        if ignores_case[0] != ignores_case[1] {
            notes.push(say![
                "only ",
                self.names[usize::from(ignores_case[1])],
                " ignores letter case, which is not counted as a difference"
            ]);
        }
        for (formatter, name) in self.formatters.iter().zip(self.names) {
            let precedences =
                formatter.grammar.terminals().filter_map(|terminal| formatter.grammar[terminal].precedence);
            if precedences
                .map(|precedence| precedence.associativity)
                .any(|kind| kind == Associativity::Nonassoc)
            {
                notes.push(say![
                    "only the rules are compared; %nonassoc makes an LR parser of ",
                    name,
                    " reject some sentences"
                ]);
            }
        }
        notes
    }

    pub fn json(self) -> ComparedJson<'a> {
        let comparison = self.comparison;
        let names = |side: usize, terminals: &[TerminalId]| {
            terminals.iter().map(|&terminal| self.formatters[side].grammar.name(terminal)).collect()
        };
        let counterexample = |found: &'a Counterexample| CounterexampleJson {
            tokens: names(found.side, &found.tokens),
            text: &found.text,
            only_in: ["first", "second"][found.side],
            shortest: found.is_shortest,
        };
        ComparedJson {
            file: self.names[1],
            verdict: verdict_name(comparison.verdict()),
            counterexample: comparison.counterexample().map(counterexample),
            counterexamples: comparison.counterexamples.iter().flatten().map(counterexample).collect(),
            length: (comparison.verdict() == Equivalence::Undecided)
                .then(|| comparison.same_up_to.unwrap_or(0)),
            proofs: Some(comparison.proofs.map(|proof| proof.map(|method| method_names(method).0)).into()),
            unmatched: Some([0, 1].map(|side| names(side, &comparison.terminals.unmatched[side])).into()),
            notes: self.notes().iter().map(Line::to_string).collect(),
            ..ComparedJson::default()
        }
    }
}
