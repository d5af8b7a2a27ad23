//! The grammar as it is understood: in explicit notation, as JSON, and beside its source.

use super::json;
use super::schema;
use crate::advice::reviewed;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Grammar, Terminal, TerminalId, TerminalKind};
use crate::language::{Language, Model};
use crate::notation::{Flag, write_automaton, write_explicitly};
use crate::sort::Sort;
use crate::source::{Source, escape};
use crate::text::{Line, Role, SymbolFormatter, say};

/// The comment that lists the literals is wrapped at this width.
const LINE_WIDTH: usize = 88;
/// Beside the source, no more lines of it are shown.
const MOST_LINES: u32 = 2000;

pub fn text(model: &Model) -> String {
    let language = match model {
        Model::Grammar(language) => language,
        Model::Automaton { automaton, alphabet } => return write_automaton(&alphabet.grammar, automaton),
    };
    let is_plain = |terminal: &&Terminal| {
        let names = [terminal.name.trim_matches('"'), &terminal.name];
        terminal.also.is_empty() && terminal.literal().is_some_and(|text| names.contains(&text))
    };
    let literals =
        language.grammar.definition.terminals.iter().filter(is_plain).filter_map(Terminal::literal);
    let literals = Line::join(
        literals
            .map(|text| Line::from(if text.trim() == text { text.to_owned() } else { format!("{text:?}") })),
        " ",
    );
    let mut text = write_explicitly(&language.grammar);
    if !literals.is_empty() {
        text.push('\n');
        for line in say!["These match only their own text: ", literals].wrapped(LINE_WIDTH - 2, 0) {
            text += &format!("# {}\n", line.trimmed());
        }
    }
    text
}

/// `written` is the grammar whose notes are reported. It differs from `language` only under `--fix`.
pub fn json<'a>(model: &'a Model, written: &'a Language) -> schema::Reading<'a> {
    let grammar = &model.vocabulary().grammar;
    let (start, rules, productions) = match model {
        Model::Grammar(_) => {
            let productions = grammar.productions().map(|id| json::production(grammar, id)).collect();
            (grammar.name(grammar.start), json::names(grammar, grammar.rules().iter().copied()), productions)
        }
        // These fields list the stack symbols, or one empty name if there is no stack.
        Model::Automaton { automaton, .. } => {
            let mut names: Vec<&str> = automaton.stack_symbols.iter().map(String::as_str).collect();
            names.resize(names.len().max(1), "");
            (names[0], names, Vec::new())
        }
    };
    let terminals = grammar.input_terminals().map(|id| {
        let terminal = &grammar[id];
        let texts: Vec<&str> =
            terminal.literal().into_iter().chain(terminal.also.iter().map(String::as_str)).collect();
        schema::Terminal {
            name: &terminal.name,
            texts,
            pattern: terminal.pattern(),
            shared: grammar.definition.shared.contains(&id),
        }
    });
    let notes = reviewed(written).notes.iter().map(|note| json::diagnostic(note, &written.source));
    schema::Reading {
        grammar: text(model),
        start,
        rules,
        productions,
        terminals: terminals.collect(),
        diagnostics: notes.collect(),
        doubts: doubts_json(written),
    }
}

/// The doubts that have a correction, the best first, and then the others.
pub fn doubts(language: &Language) -> impl Iterator<Item = &Diagnostic> {
    let report = reviewed(language);
    let offered = report.other_readings.iter().map(|(note, _)| note);
    offered
        .chain(report.notes.iter().filter(|note| report.other_reading(note).is_none()))
        .filter(|note| note.is_doubt())
}

pub fn doubts_json(language: &Language) -> Vec<schema::Diagnostic<'_>> {
    let flags_of = |doubt| reviewed(language).other_reading(doubt).unwrap_or_default();
    doubts(language).map(|doubt| doubt_json(doubt, flags_of(doubt), &language.source)).collect()
}

pub fn doubt_json<'a>(doubt: &'a Diagnostic, flags: &[Flag], source: &'a Source) -> schema::Diagnostic<'a> {
    schema::Diagnostic {
        flags: Some(flags.iter().flat_map(Flag::words).collect()),
        ..json::diagnostic(doubt, source)
    }
}

/// Each rule as understood, on the row where its source begins. What is ignored is dim.
pub fn beside_source(formatter: SymbolFormatter, model: &Model, width: usize) -> Vec<Line> {
    let (Language { source, report, .. }, grammar) = (formatter.language, formatter.grammar);
    if model.language().is_none() {
        return std::iter::once(Role::Strong.on("As read"))
            .chain(text(model).lines().take(MOST_LINES as usize).map(Line::from))
            .collect();
    }
    let last_line = source.position(source.own_text().trim_end_matches('\n').len()).line.min(MOST_LINES);
    let margin = last_line.to_string().len();
    let source_line = |number: u32| {
        let range = source.line(number);
        let next = report.ignored.partition_point(|span| span.end as usize <= range.start);
        let is_ignored = report.ignored.get(next).is_some_and(|span| {
            (span.start as usize) < range.end
                && source.text()[range.start..(span.start as usize).max(range.start)].trim().is_empty()
        });
        let text =
            Line::from(source.text()[range].chars().take(width).collect::<String>().replace('\t', "    "));
        say![Role::Dim.on(format!("{number:>margin$} ")), text.styled_if(is_ignored, Role::Dim)]
    };
    let widest = (1..=last_line).map(|number| source_line(number).width()).max().unwrap_or(0);
    let column = (widest.max(12) + 3).min(width / 2);
    let (mut left, mut right) = (vec![Role::Strong.on("As written")], vec![Role::Strong.on("As read")]);
    let mut rules: Vec<_> = grammar
        .rules()
        .iter()
        .map(|&rule| (source.position(grammar[rule].span.start as usize).line, rule))
        .collect();
    rules.order();
    let mut rules = rules.into_iter().peekable();
    for number in 1..=last_line {
        while let Some((_, rule)) = rules.next_if(|&(line, _)| line == number) {
            let rows = left.len().max(right.len());
            left.resize(rows, Line::default());
            right.resize(rows, Line::default());
            right.extend(
                formatter.rule(rule, width - column).into_iter().map(|line| line.cut(width - column)),
            );
        }
        left.push(source_line(number).cut(column - 2));
    }
    let mut lines = Line::beside(&left, &right, column);
    lines.extend([Line::default(), Role::Strong.on("What the terminals match")]);
    lines.extend(terminal_lines(formatter));
    lines
}

fn terminal_lines(formatter: SymbolFormatter) -> Vec<Line> {
    let grammar = formatter.grammar;
    let (plain, others): (Vec<_>, Vec<_>) =
        grammar.input_terminals().take(MOST_LINES as usize).partition(|&id| {
            grammar[id].also.is_empty()
                && grammar[id].literal().is_some_and(|text| grammar[id].name.contains(text))
        });
    let width = others.iter().map(|&id| formatter.symbol(id).width()).max().unwrap_or(0).min(24);

    let describe =
        |&id: &TerminalId| say![" ", formatter.symbol(id).padded(width + 2), what_it_matches(grammar, id)];
    let mut lines: Vec<Line> = others.iter().map(describe).collect();
    if !plain.is_empty() {
        lines.push(say![
            " ",
            Role::Dim.on("their own text: "),
            Line::join(plain.into_iter().map(|id| formatter.symbol(id)), " ")
        ]);
    }
    let skips = grammar.definition.skips.iter();
    lines.extend(skips.map(|skip| say![" ", Role::Dim.on("skipped: "), format!("/{}/", skip.regex)]));
    lines
}

/// The texts and patterns of a terminal, in words.
pub fn what_it_matches(grammar: &Grammar, id: TerminalId) -> Line {
    let terminal = &grammar[id];
    let class = match terminal.kind {
        TerminalKind::Builtin(class) => Some(class.meaning.to_owned()),
        TerminalKind::Scanned => {
            let scans =
                grammar.definition.scans.iter().filter(|scan| scan.tokens().any(|&token| token == id));
            let patterns = scans
                .filter_map(|scan| scan.pattern.as_ref())
                .take(3)
                .map(|pattern| format!("/{}/", escape(&pattern.regex)));
            Some(patterns.reduce(|front, back| format!("{front} or {back}")).unwrap_or("nothing".into()))
        }
        _ => terminal.pattern().map(|regex| format!("/{}/", escape(regex))),
    };
    let texts = terminal
        .literal()
        .into_iter()
        .chain(terminal.also.iter().map(String::as_str))
        .map(|text| format!("`{text}`"));
    Line::series(class.into_iter().chain(texts).map(Line::from), "or")
}
