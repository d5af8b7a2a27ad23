//! `llstep completions` and `llstep man`

use std::io::{self, Write};

use anyhow::Result;
use clap::CommandFactory;
use clap::builder::StyledStr;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::Status;
use super::arguments::Cli;
use crate::screen::BINDINGS;
use crate::text::Glyphs;

pub fn completions(shell: Shell) -> Result<Status> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "llstep", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Success)
}

/// Writes one page for all commands, so that there is only one file to install.
pub fn man_page() -> Result<Status> {
    let plain = |text: Option<&StyledStr>| text.map(ToString::to_string).unwrap_or_default();
    let command = Cli::command();
    let about = plain(command.get_about());
    let (summary, examples) = about.split_once("\n\n").unwrap_or((&about, ""));
    let page = Man::new(command.clone().about(summary.trim_end_matches('.').to_owned()));
    let mut more = Roff::new();
    more.control("SH", ["COMMANDS"]);
    for subcommand in command.get_subcommands() {
        let places: String = subcommand
            .get_positionals()
            .map(|argument| format!(" {}", argument.get_id().as_str().to_uppercase()))
            .collect();
        more.control("TP", []).text([bold(format!("llstep {}", subcommand.get_name())), roman(places)]);
        more.text([roman(plain(subcommand.get_about()))]);
        let is_own =
            |flag: &&clap::Arg| command.get_arguments().all(|common| common.get_id() != flag.get_id());
        for (flag, long) in
            subcommand.get_arguments().filter(is_own).filter_map(|flag| Some((flag, flag.get_long()?)))
        {
            more.control("br", [])
                .text([bold(format!("--{long}")), roman(format!(": {}", plain(flag.get_help())))]);
        }
    }
    more.control("SH", ["KEYS"]);
    for binding in BINDINGS.iter() {
        more.control("TP", []).text([bold(binding.label(Glyphs::ASCII))]).text([roman(&binding.help)]);
    }
    more.control("SH", ["EXAMPLES"]).control("nf", []).text([roman(examples)]).control("fi", []);
    more.control("SH", ["EXIT STATUS"]).text([roman(plain(command.get_after_help()))]);
    let out = &mut io::stdout().lock();
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    more.to_writer(out)?;
    Ok(Status::Success)
}
