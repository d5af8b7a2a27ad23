//! The front end for notations without a specification: arrows, BNF and EBNF as courses and authors write them.
//!
//! 1. `region` takes the markup away, and `survey` proposes what the rules are wrapped in and what their operator is.
//! 2. An `attempt` reads the text under one `dialect`, and guesses nothing.
//! 3. `search` tries the `candidates` that an attempt suggests, and keeps the dialect with the best `score`.
//! 4. `report` says what was ignored and where the runner-up was close. If even the best is poor, it is a `refusal`.
//!
//! A new dialect option needs a value in `dialect`, a line in `candidates`, its weight in `score`, and a golden file.

mod attempt;
mod candidates;
mod comments;
mod endings;
mod evidence;
mod heads;
mod idioms;
mod layout;
mod lexeme;
mod lexer;
mod markdown;
mod patterns;
mod refusal;
mod region;
mod repair;
mod report;
mod right_side;
mod roles;
mod score;
mod search;
mod sections;
mod shapes;
mod survey;
mod tex;
mod weights;
mod words;

use std::cell::Cell;

use super::corrections::Roles;
use super::dialect::{Dialect, DialectOption, Markup, Switch};
use super::directives::{Directives, Named};
use super::spelling::Backslash;
use super::written::Written;
use super::{Notation, Problems, vocabulary};
use crate::diagnostic::{Diagnostic, Severity};
use crate::sort::Sort;
use crate::source::Source;
use attempt::{Attempt, Input};
use lexeme::{Lexeme, Names};
use region::Region;
use repair::Repairs;
use search::{Outcome, RunnerUp};

/// One typo can hide another, so the text is repaired and read again up to this many times.
const MOST_REPAIR_ROUNDS: usize = 4;

pub fn read(source: &str, flags: &Directives, roles: Roles, problems: &mut Problems) -> Option<Written> {
    let is_explicit = flags.notation == Some(Notation::Explicit);
    let mut stated = Directives::default();
    for line in survey::closing_directives(source).lines() {
        line.strip_prefix("%dialect ").and_then(|option| stated.set("dialect", option.trim()));
    }
    let markups = match stated
        .dialect
        .iter()
        .chain(&flags.dialect)
        .rfind(|option| matches!(option, DialectOption::Markup(_)))
    {
        Some(DialectOption::Markup(stated)) => vec![stated.clone()],
        _ if is_explicit => vec![Markup::Plain],
        _ => survey::markups(source),
    };
    let work = Cell::new(0);
    let read_with = |roles: &Roles| {
        let views = markups.iter().map(|markup| View::of(source, markup.clone(), flags, roles, &work));
        best_reading(source, views.collect())
    };
    let text = Source::new("", source);
    let mut repairs = Repairs { source: &text, roles, warnings: Problems::default() };
    let (mut view, mut outcome) = read_with(&repairs.roles);
    for _ in 0..MOST_REPAIR_ROUNDS {
        if is_explicit || !repairs.extend(&outcome.attempt, problems.repairs_typos) {
            break;
        }
        (view, outcome) = read_with(&repairs.roles);
    }
    problems.work += work.get();
    let attempt = &outcome.attempt;
    let Some(first) = attempt.layout.statements.first() else {
        problems.add(refusal::no_rule(attempt.layout.other_text.first().map(|text| text.lexemes[0].span)));
        return None;
    };
    if flags.notation.is_none()
        && let Some(refusal) = refusal::foreign_notation(attempt).or_else(|| refusal::too_little(attempt))
    {
        problems.add(refusal);
        return None;
    }
    let View { region, mut directives, problems: of_directives, .. } = view;
    directives.report_unused(Severity::Warning, problems);
    directives.prefers_first_rule = attempt.is_tidy(source);
    directives.lexical_from = attempt.tokens_mark;
    if is_explicit {
        directives.start.get_or_insert_with(|| Named::bare(&first.name.text));
    } else if directives.start.is_none() {
        directives.start = announced_start(attempt, problems);
    }
    report::report(&text, &region, &outcome, &repairs.roles, problems);
    problems.pieces = attempt.pieces();
    problems.union_with(repairs.warnings);
    let attempt = outcome.attempt;
    problems.union_with(of_directives);
    problems.union_with(attempt.problems);
    Some(Written { rules: attempt.rules, directives, quotes_terminals: attempt.layout.quotes_terminals })
}

/// The text as one kind of markup shows it.
struct View<'w> {
    region: Region,
    /// The directives of the text, overridden by the flags.
    directives: Directives,
    problems: Problems,
    seeds: Vec<(Dialect, Names)>,
    roles: Roles,
    work: &'w Cell<usize>,
}

impl<'w> View<'w> {
    fn of(source: &str, markup: Markup, flags: &Directives, roles: &Roles, work: &'w Cell<usize>) -> Self {
        work.set(work.get() + source.len());
        let region = survey::region(source, &markup);
        let mut start = match flags.notation {
            Some(Notation::Explicit) => Dialect::explicit(),
            _ => Dialect::usual().with(&DialectOption::Markup(markup)),
        };
        let mut fixed = flags.dialect.clone();
        if flags.notation == Some(Notation::Explicit) {
            fixed.insert(0, DialectOption::Operator(start.operator.clone()));
        } else if source.contains("#x") && source.contains("::=") {
            // W3C's notation has `#x20` in place of escapes.
            start = start.with(&DialectOption::Off(Switch::Escapes));
        }
        let mut survey = survey::survey(&region, &start, &fixed, roles);
        let (mut directives, mut problems) = (Directives::default(), Problems::default());
        for line in &survey.directives {
            let locate = |from, to| region.locate(line.start + from, line.start + to);
            directives.read_line(&region.text[line.clone()], Backslash::Escapes, locate, &mut problems);
        }
        let has_dialect_directives = !directives.dialect.is_empty();
        directives.overrule_with(flags);
        if has_dialect_directives {
            fixed.splice(0..0, directives.dialect.iter().cloned());
            survey = survey::survey(&region, &start, &fixed, roles);
        }
        Self { region, directives, problems, seeds: survey.seeds, roles: roles.clone(), work }
    }

    fn input<'a>(&'a self, source: &'a str, names: &'a Names) -> Input<'a> {
        Input {
            source,
            region: &self.region,
            part: 0..self.region.text.len(),
            names,
            directives: &self.directives,
            roles: &self.roles,
            work: self.work,
        }
    }

    fn search(&self, source: &str, (seed, names): &(Dialect, Names)) -> Outcome {
        let input = self.input(source, names);
        let is_explicit = self.directives.notation == Some(Notation::Explicit);
        let is_open = |option: &DialectOption| {
            let is_stated = self.directives.dialect.iter().any(|stated| stated.feature() == option.feature());
            let is_ruled_out = self.directives.has_terminator && *option == DialectOption::Terminator(None);
            !is_stated && !is_ruled_out && !is_explicit
        };
        let mut seed = seed.clone();
        if self.directives.has_terminator && seed.terminator.is_none() && !is_explicit {
            let first = Attempt::new(&input, seed.clone());
            let mut options = candidates::candidates(source, &first).into_iter();
            seed = seed
                .with_all(options.find(|option| matches!(option, DialectOption::Terminator(_))).as_slice());
        }
        let mut outcome = search::search(&input, seed.clone(), &is_open);
        if outcome.attempt.has_used_spelling && !outcome.attempt.layout.quotes_terminals {
            let names = Names { ignores_spelling: true, ..names.clone() };
            let other = search::search(&self.input(source, &names), seed, &is_open).attempt;
            outcome.depends_on_spelling = search::differences(&outcome.attempt, &other).into_iter().min();
        }
        outcome
    }
}

/// Searches from each seed that is not hopeless, and gives the best with its view.
fn best_reading<'w>(source: &str, mut views: Vec<View<'w>>) -> (View<'w>, Outcome) {
    let mut starts: Vec<(usize, &(Dialect, Names))> = views
        .iter()
        .enumerate()
        .flat_map(|(index, view)| view.seeds.iter().map(move |seed| (index, seed)))
        .collect();
    let fallback = (Dialect::usual().with(&DialectOption::Operator(Some("->".into()))), Names::default());
    if starts.len() > 1 {
        let rules = |&(index, (dialect, names)): &(usize, &(Dialect, Names))| {
            let sample = search::sample(&views[index].input(source, names), dialect);
            let attempt = Attempt::new(&sample, dialect.clone());
            attempt.layout.statements.len()
                + attempt.lexemes().filter(|word| attempt.heads.contains(word.text.as_str())).count()
        };
        let sizes: Vec<usize> = starts.iter().map(rules).collect();
        let largest = sizes.iter().copied().max().unwrap_or(0);
        let mut sizes = sizes.into_iter();
        starts.retain(|_| sizes.next().is_some_and(|size| 4 * size >= largest));
    } else if starts.is_empty() {
        starts.push((0, &fallback));
    }
    let mut outcomes: Vec<(usize, Outcome)> =
        starts.iter().map(|&(index, seed)| (index, views[index].search(source, seed))).collect();
    if outcomes.len() > 1 {
        let is_poor = |attempt: &Attempt| attempt.rules.is_empty() || refusal::too_little(attempt).is_some();
        outcomes.order_by_key(|(_, outcome)| (is_poor(&outcome.attempt), -score::score(&outcome.attempt)));
        let (best, others) = outcomes.split_at_mut(1);
        let Outcome { attempt, runners_up, .. } = &mut best[0].1;
        let best_score = score::score(attempt);
        for (_, Outcome { attempt: other, .. }) in others.iter().filter(|(_, other)| !is_poor(&other.attempt))
        {
            let option = match other.dialect.markup == attempt.dialect.markup {
                true => DialectOption::Operator(other.dialect.operator.clone()),
                false => DialectOption::Markup(other.dialect.markup.clone()),
            };
            runners_up.extend(RunnerUp::of(option, best_score - score::score(other), attempt, other));
        }
    }
    let (index, outcome) = outcomes.swap_remove(0);
    (views.swap_remove(index), outcome)
}

/// A line such as `start: E`, `Axioma = P` or `G[S]`.
fn announced_start(attempt: &Attempt, problems: &mut Problems) -> Option<Named> {
    let is_rule = |word: &&Lexeme| word.is_name() && attempt.heads.contains(word.text.as_str());
    let announces = |word: &Lexeme| {
        vocabulary::START_WORDS.iter().any(|start| word.text.to_lowercase().starts_with(start))
    };
    let lines = attempt.layout.other_text.iter().map(|text| &text.lexemes[..]);
    let mut announcements = lines.clone().filter(|line| {
        let names_grammar = matches!(line, [name, open, ..] if name.text == "G" && open.is("["));
        line.len() <= 7 && !heads::is_equation(line) && (line.iter().take(3).any(announces) || names_grammar)
    });
    // A name that stands alone above the rules counts too, unless it is a heading for a rule that others use.
    let alone = || match lines.clone().next()? {
        [name] if name.span < attempt.rules[0].span && !is_used_by_others(name, attempt) => Some(name),
        _ => None,
    };
    let name = announcements.find_map(|line| line[1..].iter().rev().take(3).find(is_rule));
    let name = name.or_else(|| alone().filter(|name| attempt.heads.contains(name.text.as_str())))?;
    let start = Named { span: Some(name.span), ..Named::bare(&name.text) };
    if start.text != attempt.rules[0].name {
        let otherwise = format!("if not, add `%start {}`", attempt.rules[0].name);
        problems.add(
            Diagnostic::assumed(format!("this line makes `{}` the start symbol", start.text), otherwise)
                .at(start.span),
        );
    }
    Some(start)
}

fn is_used_by_others(name: &Lexeme, attempt: &Attempt) -> bool {
    let mut others = attempt.layout.statements.iter().filter(|statement| statement.name.text != name.text);
    others.any(|statement| statement.body.iter().any(|word| word.text == name.text))
}
