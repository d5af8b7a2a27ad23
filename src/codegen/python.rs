//! Writes the recursive-descent parser as one Python file. `runtime.py` is the part that every grammar shares, and
//! `stop.py`, `anchors.py` and `safe_points.py` are what each kind of recovery adds.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::literal::string;
use super::scanner::{self, Unwritable};
use crate::engine::Settings;
use crate::grammar::{Grammar, NonterminalId, Symbol, TerminalSet};
use crate::text::{Line, SymbolFormatter};
use crate::views::procedures::{self, Naming, Recovery};

const RUNTIME: &str = include_str!("runtime.py");

struct Python<'a> {
    grammar: &'a Grammar,
    functions: Vec<String>,
}

impl<'a> Python<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        use unicode_normalization::UnicodeNormalization;
        let mut taken = FxHashSet::default();
        let function = |nonterminal: NonterminalId| {
            // Python compares names in this normal form.
            let name = grammar.name(nonterminal).nfkc().collect::<String>().replace('\'', "_prime");
            let is_safe = |c: char| {
                c.is_ascii_alphanumeric()
                    || (c.is_alphabetic() && c <= '\u{d7ff}' && !('\u{2000}'..'\u{3040}').contains(&c))
            };
            let mut name = format!("parse_{}", name.replace(|c| !is_safe(c), "_"));
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            name
        };
        Self { grammar, functions: grammar.nonterminals().map(function).collect() }
    }
}

impl Naming for Python<'_> {
    fn procedure(&self, nonterminal: NonterminalId) -> Line {
        self.functions[nonterminal.index()].as_str().into()
    }

    fn quoted(&self, symbol: Symbol) -> Line {
        string(self.grammar.name(symbol)).into()
    }
}

pub fn generate(formatter: SymbolFormatter, settings: Settings) -> Result<String, Unwritable> {
    let (language, grammar, recovery) =
        (formatter.language, formatter.grammar, Recovery::of(settings.strategy));
    let python = Python::new(grammar);
    let mut functions = String::new();
    for line in procedures::code(language, &python, recovery) {
        let gap = if line.indent == 0 { "\n\n" } else { "" };
        let _ = writeln!(functions, "{gap}{}{}", "    ".repeat(line.indent), line.text);
        if line.indent == 0 {
            for part in formatter.rule(line.procedure, 94) {
                let _ = writeln!(functions, "    # {part}");
            }
        }
    }
    let (support, argument, sets) = match recovery {
        Recovery::Stop => (include_str!("stop.py"), "", String::new()),
        Recovery::Anchors => (include_str!("anchors.py"), "{END}", sets(formatter)),
        Recovery::SafePoints => (include_str!("safe_points.py"), "{END}", sets(formatter)),
    };
    let keeps_returns = language.lexicon.wants_carriage_returns();
    let parts = [
        ("PROCEDURES", functions.strip_prefix('\n').unwrap_or(&functions).to_owned()),
        ("START", format!("{}({argument})", python.functions[grammar.start.index()])),
        ("DISTANCE", settings.error_distance.to_string()),
        ("SUPPORT", support.to_owned()),
        ("SETS", sets),
        ("SCANNER", scanner::tables(language)?),
        ("LINE_BREAKS", line_breaks(formatter)),
        ("TEXT", if keeps_returns { "text" } else { r#"re.sub(r"\r\n?", "\n", text)"# }.to_owned()),
    ];
    // One pass, so that a user's terminal that looks like a placeholder stays text.
    let fill = |(index, part): (usize, &'static str)| {
        let placeholder = parts.iter().find(|(name, _)| index % 2 == 1 && *name == part);
        placeholder.map_or(part, |(_, text): &(_, String)| text.as_str())
    };
    Ok(RUNTIME.split('@').enumerate().map(fill).collect())
}

/// FIRST of each nonterminal, and FOLLOW of those that can derive ε.
fn sets(formatter: SymbolFormatter) -> String {
    let (grammar, sets) = (formatter.grammar, &formatter.language.sets);
    let row = |nonterminal: NonterminalId, set: &TerminalSet| {
        let members = set.iter().filter(|&member| Some(member) != grammar.error);
        let names: Vec<String> = members.map(|member| string(grammar.name(member))).collect();
        let set = if names.is_empty() { "set()".into() } else { format!("{{{}}}", names.join(", ")) };
        format!("    {}: {set},\n", string(grammar.name(nonterminal)))
    };
    let first: String = grammar.nonterminals().map(|lhs| row(lhs, sets.first(lhs))).collect();
    let nullable = grammar.nonterminals().filter(|&nonterminal| sets.nullable(nonterminal));
    let follow: String = nullable.map(|lhs| row(lhs, sets.follow(lhs))).collect();
    format!(
        "\nFIRST: dict[str, set[str]] = {{\n{first}}}\n# Only of the nullable nonterminals.\nFOLLOW: dict[str, set[str]] = {{\n{follow}}}\n"
    )
}

/// The statements that make the line breaks at the edges of the input fit the grammar.
fn line_breaks(formatter: SymbolFormatter) -> String {
    let Some(rule) = formatter.language.line_breaks() else { return String::new() };
    let kind = string(formatter.grammar.name(rule.terminal));
    let statements = [
        (
            !rule.may_start,
            format!(
                "    while found and found[0][0] == {kind} and not found[0][1].strip():\n        found.pop(0)\n"
            ),
        ),
        (
            !rule.may_end,
            format!(
                "    while found and found[-1][0] == {kind} and not found[-1][1].strip():\n        found.pop()\n"
            ),
        ),
        (
            rule.must_end,
            format!(
                "    if found and found[-1][0] != {kind}:\n        found.append(Token({kind}, \"\", found[-1][2] + len(found[-1][1])))\n"
            ),
        ),
    ];
    let statements: String =
        statements.into_iter().filter(|(is_needed, _)| *is_needed).map(|(_, statement)| statement).collect();
    if statements.is_empty() || formatter.language.lexicon.user_scanner.is_none() {
        return statements;
    }
    let indented: String = statements.lines().map(|line| format!("    {line}\n")).collect();
    format!("    if \"\\n\" not in text:\n{indented}")
}
