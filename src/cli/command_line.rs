//! Reads the words of the command line, including the short forms that clap cannot describe.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ContextValue};
use clap::{ArgMatches, Command, CommandFactory, FromArgMatches};

use super::arguments::Cli;
use super::help;
use crate::project;
use crate::sort::Sort;
use crate::source::{escape, shell};
use crate::views::derivation::Order;

pub fn read(words: Vec<OsString>) -> Result<Cli, clap::Error> {
    let words = with_order_joined(unescaped(words));
    // The help pages are arranged only if one is asked for, or the command line is wrong.
    read_with(Cli::command(), &words).or_else(|_| read_with(help::arrange(Cli::command()), &words))
}

fn read_with(mut command: Command, words: &[OsString]) -> Result<Cli, clap::Error> {
    let with_scanner = with_scanner_named(words).map(|words| command.try_get_matches_from_mut(words));
    let matches = match with_scanner {
        // In `parse lex.y test.l`, the second file is the text to parse.
        Some(matches) if !matches.as_ref().is_ok_and(lacks_input) => matches?,
        _ => command.try_get_matches_from_mut(words)?,
    };
    let cli = Cli::from_arg_matches(&matches).map_err(|error| error.format(&mut command))?;
    Ok(Cli { warnings: help::useless_flags(&command, &matches), ..cli })
}

/// Turns `calc.y calc.l`, in either order, into `calc.y --scanner calc.l`.
fn with_scanner_named(words: &[OsString]) -> Option<Vec<OsString>> {
    let is_scanner = |word: &OsString| project::is_scanner(Path::new(word));
    let is_yacc = |word: &OsString| project::is_yacc(Path::new(word));
    // `equiv` takes several grammars, and pairs them with their scanners itself.
    if words.iter().any(|word| word == "--scanner") || words.get(1).is_some_and(|word| word == "equiv") {
        return None;
    }
    let is_pair = |pair: &[OsString]| pair.iter().any(is_yacc) && pair.iter().any(is_scanner);
    let is_flag_value =
        |at: usize| ["-o", "--output", "--record", "-e"].iter().any(|flag| words[at - 1] == *flag);
    let at =
        (1..words.len().saturating_sub(1)).find(|&at| is_pair(&words[at..at + 2]) && !is_flag_value(at))?;
    let mut words = words.to_vec();
    words[at..at + 2].order_by_key(is_scanner);
    words.insert(at + 1, "--scanner".into());
    // The conflicts that matter in a Bison project are those that Bison finds.
    if words[1] == "check" && !words.iter().any(|word| word.to_string_lossy().starts_with("--engine")) {
        words.insert(2, "--engine=lalr".into());
    }
    Some(words)
}

/// Whether the command needs an input, and has none.
fn lacks_input(matches: &ArgMatches) -> bool {
    let is_absent = |given: &ArgMatches, id| matches!(given.try_contains_id(id), Ok(false));
    matches.subcommand().is_some_and(|(name, given)| {
        ["trace", "parse", "compare", "tokens"].contains(&name)
            && is_absent(given, "input")
            && is_absent(given, "text")
    })
}

/// `--derivation` may be followed by a file, so clap takes its order only after `=`. This allows a space as well.
fn with_order_joined(mut words: Vec<OsString>) -> Vec<OsString> {
    words.dedup_by(|later, flag| {
        let order = Order::ALL.into_iter().find(|order| flag == "--derivation" && later == order.name());
        order.inspect(|order| flag.push(format!("={}", order.name()))).is_some()
    });
    words
}

/// With `--escaped`, decodes the escape sequences in all arguments.
fn unescaped(words: Vec<OsString>) -> Vec<OsString> {
    if !words.windows(2).any(|pair| pair[1] == "--escaped" && pair[0] != "-e" && pair[0] != "--text") {
        return words;
    }
    words
        .into_iter()
        .map(|word| word.to_str().map_or(word.clone(), |text| shell::unescape(text).into()))
        .collect()
}

/// clap would repeat a wrong argument as it is, with its control characters.
pub fn exit_with(mut error: clap::Error) -> ! {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
        if let Some(ContextValue::String(text)) = error.get(kind).cloned()
            && escape(&text) != text
        {
            error.insert(kind, ContextValue::String(escape(&text).into_owned()));
            error.remove(ContextKind::Suggested);
        }
    }
    error.exit()
}
