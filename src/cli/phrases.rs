//! `llstep parse --phrases`

use anyhow::{Result, bail};

use super::Status;
use super::arguments::ParsingArguments;
use super::console::Console;
use super::job::Job;
use crate::analysis::earley::TreeCount;
use crate::analysis::phrases::{self, Parsed};
use crate::diagnostic::{Code, Diagnostic};
use crate::explain::trees;
use crate::export::{Format, dot, latex, svg};
use crate::grammar::Symbol;
use crate::project::Problem;
use crate::source::Span;
use crate::text::{say, snippet};
use crate::views::json;
use crate::views::phrases::{SententialForm, verdict};

/// This many trees of a short ambiguous form are searched for one that a rightmost derivation gives.
const TREES_SEARCHED: u64 = 200;
const SHORT_FORM: usize = 30;

pub fn run(console: Console, arguments: &ParsingArguments) -> Result<Status> {
    let formats = [Format::Text, Format::Json, Format::Latex, Format::Dot, Format::Svg];
    let mut job = Job::on_input(console, arguments, &formats)?;
    let (language, input) = (job.grammar("--phrases")?.clone(), job.project.load_input(&job.working)?);
    let form =
        language.read_form(&input).map_err(|problem| Problem::in_text(&input.source, vec![problem]))?;
    let (grammar, formatter) = (&language.grammar, job.formatter());
    let symbols: Vec<Symbol> = form.iter().map(|(symbol, _)| *symbol).collect();
    let too_long =
        |_| Problem::new("this form has too many parse trees", "replace a part of it by its nonterminal");
    let pick = arguments.run.pick;
    let (tree, count) = match phrases::parse(grammar, &symbols, pick.unwrap_or(1) - 1).map_err(too_long)? {
        Parsed::Form(tree, count) => (tree, count),
        Parsed::NoForm(viable) => {
            let end = input.source.text().trim_end().len();
            let (span, label) =
                form.get(viable).map_or((Span::new(end, end), "the form ends too early"), |(_, span)| {
                    (*span, "this cannot come here")
                });
            let message = say![
                "this is not a sentential form, because ",
                formatter.symbol(grammar.start),
                " does not derive it"
            ];
            let error = Diagnostic::error(Code::Syntax, message).label(span, label);
            let lines = snippet::render(&error, &input.source, console.width());
            let form = SententialForm::without_tree(symbols);
            match job.format {
                Format::Json => job.write(|output| {
                    json::write_line(output.out, &form.json(formatter, [false; 2], Some(0)))
                })?,
                Format::Text => job.write(|output| output.lines(lines))?,
                _ => console.report(lines),
            }
            return Ok(Status::Failure);
        }
    };
    if let Some(reason) = pick.and_then(|pick| trees::missing(count, pick)) {
        bail!(Problem::new(reason, "trees are numbered from 1"));
    }
    let sides = phrases::sides(grammar, &symbols).map_err(too_long)?;
    let (mut shown, mut number) = (SententialForm::of_tree(grammar, tree), pick.unwrap_or(1));
    let is_searched = sides[1] && pick.is_none() && symbols.len() <= SHORT_FORM;
    while is_searched
        && !phrases::is_rightmost(&symbols, &shown.phrases)
        && number < count.pickable().min(TREES_SEARCHED)
    {
        if let Parsed::Form(tree, _) = phrases::parse(grammar, &symbols, number).map_err(too_long)? {
            shown = SententialForm::of_tree(grammar, tree);
        }
        number += 1;
    }
    if job.format == Format::Svg {
        return job.write_picture(svg::tree::of_sketch(shown.sketch(formatter)));
    }
    let exact_count = if let TreeCount::Exactly(count) = count { Some(count) } else { None };
    job.write(|output| match job.format {
        Format::Json => json::write_line(output.out, &shown.json(formatter, sides, exact_count)),
        Format::Dot => dot::tree(output.out, shown.sketch(formatter).into_iter()),
        Format::Latex => latex::tree(output.out, shown.sketch(formatter).into_iter()),
        _ => {
            output.paragraph(shown.drawing(formatter, console.width()))?;
            output.paragraph(shown.lines(formatter, console.width(), usize::MAX))?;
            let others = (exact_count != Some(1)).then(|| {
                say![
                    "It has ",
                    trees::how_many(count),
                    format!(". This is tree {number}, and --pick N takes another.")
                ]
            });
            output.lines([verdict(sides)].into_iter().chain(others))
        }
    })?;
    Ok(Status::Success)
}
