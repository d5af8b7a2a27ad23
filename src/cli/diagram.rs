//! `llstep diagram`

use std::io::{self, IsTerminal};

use anyhow::{Result, bail};
use clap::Args;

use super::arguments::GrammarArguments;
use super::console::Console;
use super::job::Job;
use super::{Status, why};
use crate::export::Format;
use crate::export::svg::railroad;
use crate::grammar::Symbol;
use crate::project::Problem;

#[derive(Args)]
pub struct DiagramArguments {
    #[command(flatten)]
    grammar: GrammarArguments,
    /// The rules to draw [default: all]
    #[arg(value_name = "RULE")]
    rules: Vec<String>,
}

pub fn run(console: Console, DiagramArguments { mut grammar, rules }: DiagramArguments) -> Result<Status> {
    let options = &mut grammar.options;
    if options.format.is_none() && options.output.is_none() && io::stdout().is_terminal() {
        let help = "add -o syntax.svg, or -o syntax.html for a page with links";
        bail!(Problem::new("a terminal cannot show the picture", help));
    }
    options.default_to(Format::Svg);
    let job = Job::on_grammar(console, grammar, &[Format::Svg, Format::Html])?;
    if job.working.language().is_none() && job.format == Format::Svg && rules.is_empty() {
        return super::automaton::write_model(&job, &job.working);
    }
    let grammar = &job.grammar("a railroad diagram")?.grammar;
    let find = |name: &String| {
        let known = grammar.rules().iter().copied().map(Symbol::from);
        let found = grammar.nonterminal_named(name).map(|nonterminal| grammar[nonterminal].owner);
        found.ok_or_else(|| why::unknown(grammar, "rule", name, known))
    };
    let rules = if rules.is_empty() {
        grammar.rules().to_vec()
    } else {
        rules.iter().map(find).collect::<Result<_, _>>()?
    };
    let draw = if job.format == Format::Html { railroad::page } else { railroad::picture };
    job.write_text(&draw(job.formatter(), &rules))
}
