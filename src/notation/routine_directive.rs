//! `%on SYMBOL at TOKEN... say "MESSAGE" then ACTION`.
//!
//! A line that cannot be used gets a warning and is ignored, as a directive of another tool is.

use super::Problems;
use super::directive_word::{Named, Word, WordKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::routine::{Expected, Routine, RoutineAction};
use crate::limits;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct RoutineDirective {
    expected: Option<Named>,
    at: Vec<Named>,
    message: String,
    action: Option<RoutineAction<Named>>,
    span: Span,
}

/// What is wrong with a line, and what to do about it.
type Mistake = (String, String);

const FORM: &str =
    "write it as `%on SYMBOL at TOKEN say \"MESSAGE\" then ACTION`; only `say` and its message are required";

fn warn(span: Span, (what, help): Mistake, problems: &mut Problems) {
    let warning = Diagnostic::warning(Code::Routine, format!("this `%on` is ignored, because {what}"));
    problems.add(warning.at(span).help(help));
    problems.ignored.push(span);
}

pub fn read(name: &Word, arguments: &[Word], problems: &mut Problems) -> Option<RoutineDirective> {
    let span = name.span.to(arguments.last().unwrap_or(name).span);
    parse(arguments, span).map_err(|mistake| warn(span, mistake, problems)).ok()
}

fn parse(words: &[Word], span: Span) -> Result<RoutineDirective, Mistake> {
    let is = |word: &Word, keyword: &str| word.kind == WordKind::Name && word.text == keyword;
    let mistake = |what: &str| (what.to_owned(), FORM.to_owned());
    if words.iter().any(|word| word.kind == WordKind::Unclosed) {
        return Err(mistake("a quote in it is never closed"));
    }
    let say = words.windows(2).rposition(|pair| is(&pair[0], "say") && pair[1].kind == WordKind::Quoted);
    let say = say.ok_or_else(|| mistake("it has no `say` with a message in quotes"))?;
    let (expected, at) = match &words[..say] {
        [] => (None, &[][..]),
        [symbol] => (Some(symbol), &[][..]),
        [symbol, at, tokens @ ..] if is(at, "at") && !tokens.is_empty() => (Some(symbol), tokens),
        [at, tokens @ ..] if is(at, "at") => (None, tokens),
        _ => return Err(mistake("it names more than one expected symbol")),
    };
    let action = match &words[say + 2..] {
        [] => None,
        [then, verb] if is(then, "then") && is(verb, "skip") => Some(RoutineAction::Skip),
        [then, verb] if is(then, "then") && is(verb, "pop") => Some(RoutineAction::Pop),
        [then, verb, token] if is(then, "then") && is(verb, "insert") => {
            Some(RoutineAction::Insert(token.into()))
        }
        [then, verb, token] if is(then, "then") && is(verb, "replace") => {
            Some(RoutineAction::Replace(token.into()))
        }
        _ => {
            let help = "after the message, write `then skip`, `then insert TOKEN`, `then replace TOKEN`, `then pop`, or nothing";
            return Err(("its action cannot be read".into(), help.into()));
        }
    };
    let is_separator = |word: &&Word| at.len() > 1 && word.kind == WordKind::Punctuation && word.text == ",";
    Ok(RoutineDirective {
        expected: expected.map(Named::from),
        at: at.iter().filter(|word| !is_separator(word)).map(Named::from).collect(),
        message: words[say + 1].text.clone(),
        action,
        span,
    })
}

/// `find` gives the symbol of a name. If there is none, `advise` says what may have been meant.
pub fn resolve(
    lines: &[RoutineDirective],
    find: &dyn Fn(&Named) -> Option<Expected>,
    advise: &dyn Fn(&Named) -> String,
    problems: &mut Problems,
) -> Vec<Routine> {
    let symbol = |name: &Named| {
        find(name).ok_or_else(|| (format!("the grammar has no symbol `{}`", name.text), advise(name)))
    };
    let not_a_token = |name: &Named| {
        (format!("`{}` is not a token", name.text), "`at`, `insert` and `replace` take terminals".to_owned())
    };
    let lookahead = |name: &Named| match symbol(name)? {
        Expected::Rule(_) => Err(not_a_token(name)),
        token => Ok(token),
    };
    let terminal = |name: &Named| match symbol(name)? {
        Expected::Terminal(terminal) => Ok(terminal),
        _ => Err(not_a_token(name)),
    };
    let routine = |line: &RoutineDirective| -> Result<Routine, Mistake> {
        Ok(Routine {
            expected: line.expected.as_ref().map(symbol).transpose()?,
            at: line.at.iter().map(lookahead).collect::<Result<_, _>>()?,
            message: line.message.clone(),
            action: match &line.action {
                None => None,
                Some(RoutineAction::Skip) => Some(RoutineAction::Skip),
                Some(RoutineAction::Pop) => Some(RoutineAction::Pop),
                Some(RoutineAction::Insert(name)) => Some(RoutineAction::Insert(terminal(name)?)),
                Some(RoutineAction::Replace(name)) => Some(RoutineAction::Replace(terminal(name)?)),
            },
            span: line.span,
        })
    };
    if let Some(line) = lines.get(limits::ROUTINES) {
        let what = format!("only the first {} routines are used", limits::ROUTINES);
        warn(line.span, (what, "one `at` can list several tokens".into()), problems);
    }
    let usable = |line| routine(line).map_err(|mistake| warn(line.span, mistake, problems)).ok();
    lines.iter().take(limits::ROUTINES).filter_map(usable).collect()
}
