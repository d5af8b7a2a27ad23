//! `--action LINE=…`, by which the user says what the code on a line does, where llstep cannot tell.

use super::Problems;
use super::directives::{Directives, Named};
use super::scan_directive::yield_named;
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::scan::{Cut, Switch, Yield};

/// The value which says that a rule never matches, that a predicate is false, or that an alternative ends in an error.
const NEVER: &str = "never";

/// What a scanner's rule does with its match.
#[derive(Default)]
pub struct Override {
    /// If there are none, the rule never matches.
    pub yields: Vec<Yield<Named>>,
    /// `None` keeps the changes of mode that were found in the code.
    pub switches: Option<Vec<Switch>>,
    pub cut: Option<Cut>,
}

fn value_for<'a>(
    flags: &'a Directives,
    line: u32,
    is_wanted: impl Fn(&str) -> bool,
    problems: &mut Problems,
) -> Option<&'a str> {
    let (_, value) = flags.stand_ins.iter().rfind(|(given, value)| *given == line && is_wanted(value))?;
    problems.overridden_lines.push(line);
    Some(value)
}

/// For a predicate or a parser's action: `Some(true)` for `LINE=always`, and `Some(false)` for `LINE=never`.
pub fn holds(flags: &Directives, line: u32, problems: &mut Problems) -> Option<bool> {
    value_for(flags, line, |value| value == NEVER || value == "always", problems).map(|value| value != NEVER)
}

/// For the scanner's rule that begins on `line`. `token` and `has_mode` look up the names that the value uses.
pub fn take(
    flags: &Directives,
    line: u32,
    token: &dyn Fn(&str) -> Option<Named>,
    has_mode: &dyn Fn(&str) -> bool,
    problems: &mut Problems,
) -> Option<Override> {
    // The same line of the grammar's file may have been meant.
    let is_taken = problems.overridden_lines.contains(&line);
    let value = value_for(flags, line, |value| value != "always" && !(value == NEVER && is_taken), problems)?;
    let parsed = if value == NEVER { Ok(Override::default()) } else { parse(value, token, has_mode) };
    let help = "give a token's name, a character in quotes, or `skip`; `begin MODE`, `push MODE`, `pop`, `stay`, `keep N` or `give-back N` may follow";
    parsed
        .map_err(|problem| {
            problems.add(Diagnostic::error(Code::Notation, format!("`--action` {problem}")).help(help))
        })
        .ok()
}

fn parse(
    value: &str,
    token: &dyn Fn(&str) -> Option<Named>,
    has_mode: &dyn Fn(&str) -> bool,
) -> Result<Override, String> {
    // The space in `' '` separates nothing.
    let first_length = if value.starts_with("' '") { 3 } else { value.find(' ').unwrap_or(value.len()) };
    let (first, mut words) = (&value[..first_length], value[first_length..].split_whitespace());
    let named = Some(Named::from(first)).filter(|name| name.quoted).or_else(|| token(first));
    let result = yield_named(first)
        .or(named.map(Yield::Token))
        .ok_or(format!("names `{first}`, which is not a token"))?;
    let mut given = Override { yields: vec![result], ..Override::default() };
    while let Some(word) = words.next() {
        let argument = if ["pop", "stay"].contains(&word) { "" } else { words.next().unwrap_or("") };
        let mode = || {
            has_mode(argument)
                .then(|| argument.to_owned())
                .ok_or(format!("names `{argument}`, which is not a mode"))
        };
        let length = || argument.parse().map_err(|_| format!("needs a number after `{word}`"));
        match word {
            "begin" => given.switches.get_or_insert_default().push(Switch::Begin(mode()?)),
            "push" => given.switches.get_or_insert_default().push(Switch::Push(mode()?)),
            "pop" => given.switches.get_or_insert_default().push(Switch::Pop),
            "stay" => given.switches = Some(Vec::new()),
            "keep" => given.cut = Some(Cut::Keep(length()?)),
            "give-back" => given.cut = Some(Cut::GiveBack(length()?)),
            _ => return Err(format!("does not know the word `{word}`")),
        }
    }
    Ok(given)
}

pub fn report_unused(flags: &Directives, problems: &mut Problems) {
    if let Some((line, _)) =
        flags.stand_ins.iter().find(|(line, _)| !problems.overridden_lines.contains(line))
    {
        let message = format!("`--action` names line {line}, where no rule of the scanner begins");
        let help = "give the line that the warning names; for a flex file, also add --scanner FILE.l";
        problems.add(Diagnostic::error(Code::Notation, message).help(help));
    }
}
