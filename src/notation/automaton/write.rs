//! An automaton as text that reads back with nothing left to guess.

use crate::grammar::automaton::{Acceptance, Automaton};
use crate::grammar::{Grammar, Symbol, TerminalId, TerminalKind};
use crate::notation::write_explicitly;
use crate::source::escape;

const CONVENTIONS: &str = "%order input-first\n%result state-first\n%top left\n";

/// In quotes, unless it is a plain name.
fn word(name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '\'')
        && name.starts_with(|c: char| c.is_ascii_alphanumeric());
    if is_plain && !["eps", "epsilon", "lambda", "none"].contains(&name) {
        name.to_owned()
    } else {
        format!("\"{}\"", escape(&name.replace('\\', r"\\").replace('"', "\\\"")))
    }
}

/// A token is known by its name if a directive defines it, and else by its text.
fn input(grammar: &Grammar, terminal: TerminalId) -> String {
    let input = &grammar[terminal];
    word(
        input
            .literal()
            .filter(|text| input.name.trim_matches('"') == *text || input.name.starts_with('"'))
            .unwrap_or(&input.name),
    )
}

fn spaced(words: impl Iterator<Item = String>) -> String {
    words.reduce(|front, back| format!("{front} {back}")).unwrap_or("ε".into())
}

/// The directives that say what the tokens are.
fn heading(grammar: &Grammar) -> String {
    let is_about_tokens = |line: &&str| {
        ["%token", "%skip", "%also", "%scan", "%ignorecase"].iter().any(|name| line.starts_with(name))
    };
    let tokens: String =
        write_explicitly(grammar).lines().filter(is_about_tokens).map(|line| format!("{line}\n")).collect();
    format!("%notation automaton\n%epsilon none\n{tokens}")
}

pub fn write_automaton(grammar: &Grammar, automaton: &Automaton) -> String {
    let list = |names: Vec<String>| format!("{{{}}}", names.join(", "));
    let states = |only_final: bool| {
        list(
            automaton
                .states
                .iter()
                .filter(|state| state.is_final || !only_final)
                .map(|state| word(&state.name))
                .collect(),
        )
    };
    let stack = |symbols: &[_]| spaced(symbols.iter().map(|&symbol| word(automaton.stack_name(symbol))));
    let mut text = heading(grammar);
    if automaton.has_stack {
        text += CONVENTIONS;
        text += if automaton.acceptance == Acceptance::FinalState {
            "%accept final\n"
        } else {
            "%accept empty\n"
        };
        text += &format!(
            "Γ = {}\nbottom = {}\n",
            list(automaton.stack_symbols.iter().map(|name| word(name)).collect()),
            stack(automaton.bottom.as_slice())
        );
    }
    text += &format!(
        "Q = {}\nstart = {}\nF = {}\n\n",
        states(false),
        word(&automaton[automaton.start].name),
        states(true)
    );
    for transition in &automaton.moves {
        let ([from, to], reads) = (
            [transition.from, transition.to].map(|state| word(&automaton[state].name)),
            spaced(transition.reads.iter().map(|&terminal| input(grammar, terminal))),
        );
        text += &match automaton.has_stack {
            true => format!(
                "δ({from}, {reads}, {}) = ({to}, {})\n",
                stack(&transition.pops),
                stack(&transition.pushes)
            ),
            false => format!("δ({from}, {reads}) = {to}\n"),
        };
    }
    text
}

/// The textbook's automaton of one state: it expands the nonterminal on top by any production, and matches terminals.
pub fn automaton_of_grammar(grammar: &Grammar) -> String {
    let is_input = |symbol: &Symbol| {
        symbol.terminal().is_none_or(|terminal| !matches!(grammar[terminal].kind, TerminalKind::Error))
    };
    // The end token is matched by reading nothing.
    let spell = |symbols: &[Symbol]| {
        spaced(
            symbols
                .iter()
                .filter(|symbol| {
                    symbol.terminal().is_none() || symbol.terminal() != grammar.definition.end_token
                })
                .map(|&symbol| word(grammar.name(symbol))),
        )
    };
    let all: Vec<String> = grammar
        .nonterminals()
        .map(Symbol::from)
        .chain(grammar.input_terminals().map(Symbol::from))
        .map(|symbol| word(grammar.name(symbol)))
        .collect();
    let mut text = format!(
        "{}{CONVENTIONS}%accept empty\nΓ = {{{}}}\nstart = q\nbottom = {}\n\n",
        heading(grammar),
        all.join(", "),
        spell(&[grammar.start.into()])
    );
    for production in
        grammar.productions().map(|id| &grammar[id]).filter(|production| production.rhs.iter().all(is_input))
    {
        text += &format!("δ(q, ε, {}) = (q, {})\n", spell(&[production.lhs.into()]), spell(&production.rhs));
    }
    for terminal in grammar.input_terminals().filter(|&input| Some(input) != grammar.definition.end_token) {
        text += &format!("δ(q, {}, {}) = (q, ε)\n", input(grammar, terminal), spell(&[terminal.into()]));
    }
    text
}
