//! The help pages, and which flags apply to which command.

use std::fmt::Write;

use clap::builder::StyledStr;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

use crate::export::Format;
use crate::text::Line;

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
    (
        &["tokens", "guess"],
        &["read", "check", "sets", "table", "why", "fix", "generate", "automaton", "diagram"],
    ),
    (&["order", "result", "top", "accept"], &["compare", "sets", "why", "fix", "generate", "worksheet"]),
    (&["engine"], &["tokens", "read", "sets", "fix", "generate", "diagram", "sentences", "equiv"]),
    (&["numbers"], &["tokens", "compare", "read", "fix", "generate", "diagram"]),
    (&["bom"], &["parse", "read", "why", "fix", "generate", "diagram", "worksheet"]),
    (&["error_distance", "keep_start", "pick"], &["tokens"]),
    (&["recovery"], &["tokens", "compare"]),
    (&["fix"], &["fix"]),
    (&["guess", "numbers"], &["test", "worksheet", "sentences", "equiv"]),
];

/// The formats that the help page of a command offers. The first is its default.
fn formats_of(command: &str) -> &'static [Format] {
    match command {
        "parse" => Format::FOR_TREES,
        "table" | "automaton" => Format::FOR_AUTOMATA,
        "read" | "why" | "fix" => Format::FOR_TEXTS,
        "check" => &[Format::Text, Format::Json],
        "diagram" => &[Format::Svg, Format::Html],
        "worksheet" => &[Format::Markdown, Format::Latex],
        "generate" => &[Format::Text],
        _ => Format::FOR_TABLES,
    }
}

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
    let cli = cli.mut_args(|flag| arrange_flag(flag, ""));
    let front_page = front_page(&cli);
    cli.override_help(front_page).mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.mut_args(|flag| arrange_flag(flag, &name))
    })
}

fn arrange_flag(flag: Arg, command: &str) -> Arg {
    if flag.get_id() == "format" {
        let formats = formats_of(command);
        let names = Line::series(formats.iter().map(|format| format.name().into()), "or");
        let help = format!("Write {names} [default: by the extension of -o, or {}]", formats[0].name());
        return flag.help(help).hide_possible_values(true).hide(formats.len() == 1);
    }
    let (is_useless, is_rare) = (has_no_effect(&flag, command), flag.get_help_heading().is_some());
    flag.hide(is_useless).hide_short_help(is_rare)
}

fn front_page(cli: &Command) -> StyledStr {
    let (heading, literal) = (cli.get_styles().get_header(), cli.get_styles().get_literal());
    let text = |text: Option<&StyledStr>| text.map(ToString::to_string).unwrap_or_default();
    let mut page = format!("{}\n", text(cli.get_about()));
    for (title, names) in GROUPS {
        let _ = writeln!(page, "\n{heading}{title}:{heading:#}");
        for command in names.iter().filter_map(|name| cli.find_subcommand(name)) {
            let (name, about) = (command.get_name(), text(command.get_about()));
            let _ = writeln!(page, "  {literal}{name:<12}{literal:#} {about}");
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
