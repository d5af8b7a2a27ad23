//! The help pages, and which flags apply to which command.

use std::fmt::Write;

use clap::builder::StyledStr;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

/// The commands, by what the user wants to do.
const GROUPS: &[(&str, &[&str])] = &[
    ("Watch a parser work", &["demo", "trace", "parse", "tokens", "compare"]),
    ("Find out whether a grammar is right", &["read", "check", "sentences", "test", "equiv"]),
    ("See how the parser is built", &["sets", "table", "why"]),
    ("Make something from a grammar", &["fix", "generate", "diagram", "automaton", "worksheet"]),
    ("Set up your shell", &["completions", "man"]),
];

/// Flags that all commands accept, with the commands on which they have no effect.
const NO_EFFECT: &[(&[&str], &[&str])] = &[
    (&["tokens", "guess"], &["read", "check", "sets", "table", "why", "fix", "generate", "automaton"]),
    (&["order", "result", "top", "accept"], &["compare", "sets", "why", "fix", "generate"]),
    (&["engine"], &["tokens", "read", "sets", "fix", "generate"]),
    (&["numbers"], &["tokens", "compare", "read", "fix", "generate"]),
    (&["bom"], &["parse", "read", "check", "why", "fix", "generate"]),
    (&["error_distance", "keep_start", "pick"], &["tokens"]),
    (&["recovery"], &["tokens", "compare"]),
    (&["fix"], &["fix"]),
    (&["guess", "numbers"], &["test"]),
    (&["engine", "tokens", "guess", "numbers", "bom"], &["diagram"]),
    (&["guess", "numbers", "bom", "order", "result", "top", "accept"], &["worksheet"]),
    (&["engine", "guess", "numbers"], &["sentences", "equiv"]),
];

fn has_no_effect(flag: &Arg, command: &str) -> bool {
    NO_EFFECT
        .iter()
        .any(|(flags, commands)| flags.contains(&flag.get_id().as_str()) && commands.contains(&command))
}

/// A warning for each flag that was given to a command on which it has no effect.
pub fn useless_flags(cli: &Command, matches: &ArgMatches) -> Vec<String> {
    let Some((name, given)) = matches.subcommand() else { return Vec::new() };
    let flags = cli.find_subcommand(name).into_iter().flat_map(Command::get_arguments);
    flags
        .filter(|flag| has_no_effect(flag, name))
        .filter(|flag| given.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine))
        .filter_map(|flag| Some(format!("--{} has no effect on `llstep {name}`", flag.get_long()?)))
        .collect()
}

/// Gives `cli` its front page, and hides from each command the flags that do not apply to it. `-h` also leaves out the rare ones.
pub fn arrange(cli: Command) -> Command {
    let hide_if_rare = |flag: Arg| {
        let is_rare = flag.get_help_heading().is_some();
        flag.hide_short_help(is_rare)
    };
    let cli = cli.mut_args(hide_if_rare);
    let front_page = front_page(&cli);
    cli.override_help(front_page).mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command
            .mut_args(|flag| if has_no_effect(&flag, &name) { flag.hide(true) } else { hide_if_rare(flag) })
    })
}

fn front_page(cli: &Command) -> StyledStr {
    let (heading, literal) = (cli.get_styles().get_header(), cli.get_styles().get_literal());
    let text = |text: Option<&StyledStr>| text.map(ToString::to_string).unwrap_or_default();
    let mut page = format!("{}\n", text(cli.get_about()));
    for (title, names) in GROUPS {
        let _ = writeln!(page, "\n{heading}{title}:{heading:#}");
        for command in names.iter().filter_map(|name| cli.find_subcommand(name)) {
            let _ = writeln!(
                page,
                "  {literal}{:<12}{literal:#} {}",
                command.get_name(),
                text(command.get_about())
            );
        }
    }
    let common = cli.get_arguments().filter(|flag| !flag.is_hide_short_help_set());
    let mut flags =
        Command::new("llstep").args(common.cloned()).disable_help_flag(true).help_template("{options}");
    let _ = write!(
        page,
        "\n{heading}Flags of the debugger:{heading:#}\n{}\n\
         `llstep COMMAND -h` lists the common flags of a command, and `llstep COMMAND --help` lists all.\n\
         `llstep demo --help` lists all flags of the debugger. `llstep --version` prints the version.\n\n{}\n",
        flags.render_help().ansi(),
        text(cli.get_after_help())
    );
    page.into()
}
