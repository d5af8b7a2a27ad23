//! An automaton as text that reads back with nothing left to guess.

use crate::grammar::automaton::{Acceptance, Automaton, Move};
use crate::grammar::{Grammar, Symbol, TerminalId};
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
    let is_named_by_text = |text: &&str| input.name.trim_matches('"') == *text || input.name.starts_with('"');
    word(input.literal().filter(is_named_by_text).unwrap_or(&input.name))
}

/// `{a, b}`
fn set<'a>(names: impl Iterator<Item = &'a str>) -> String {
    format!("{{{}}}", names.map(word).collect::<Vec<_>>().join(", "))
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
    let stack = |symbols: &[_]| spaced(symbols.iter().map(|&symbol| word(automaton.stack_name(symbol))));
    let mut text = heading(grammar);
    if automaton.has_stack {
        let acceptance = if automaton.acceptance == Acceptance::FinalState { "final" } else { "empty" };
        let (symbols, bottom) =
            (set(automaton.stack_symbols.iter().map(String::as_str)), stack(automaton.bottom.as_slice()));
        text += &format!("{CONVENTIONS}%accept {acceptance}\nΓ = {symbols}\nbottom = {bottom}\n");
    }
    let states = set(automaton.states.iter().map(|state| state.name.as_str()));
    let finals = set(automaton.states.iter().filter(|state| state.is_final).map(|state| state.name.as_str()));
    text += &format!("Q = {states}\nstart = {}\nF = {finals}\n\n", word(&automaton[automaton.start].name));
    for Move { from, reads, pops, to, pushes, .. } in &automaton.moves {
        let [from, to] = [from, to].map(|&state| word(&automaton[state].name));
        let reads = spaced(reads.iter().map(|&terminal| input(grammar, terminal)));
        text += &match automaton.has_stack {
            true => format!("δ({from}, {reads}, {}) = ({to}, {})\n", stack(pops), stack(pushes)),
            false => format!("δ({from}, {reads}) = {to}\n"),
        };
    }
    text
}

/// The textbook's automaton of one state: it expands the nonterminal on top by any production, and matches terminals.
pub fn automaton_of_grammar(grammar: &Grammar) -> String {
    let name = |symbol: Symbol| word(grammar.name(symbol));
    let [error, end] =
        [grammar.error, grammar.definition.end_token].map(|terminal| terminal.map(Symbol::from));
    let nonterminals = grammar.nonterminals().map(|nonterminal| grammar.name(nonterminal));
    let symbols = set(nonterminals.chain(grammar.input_terminals().map(|terminal| grammar.name(terminal))));
    let (mut text, bottom) = (heading(grammar), name(grammar.start.into()));
    text += &format!("{CONVENTIONS}%accept empty\nΓ = {symbols}\nstart = q\nbottom = {bottom}\n\n");
    for production in grammar.productions().map(|id| &grammar[id]) {
        if error.is_none_or(|error| !production.rhs.contains(&error)) {
            // The end token is matched by reading nothing.
            let pushes = production.rhs.iter().copied().filter(|&symbol| Some(symbol) != end).map(name);
            text += &format!("δ(q, ε, {}) = (q, {})\n", name(production.lhs.into()), spaced(pushes));
        }
    }
    for terminal in grammar.input_terminals().filter(|&input| Some(input.into()) != end) {
        text += &format!("δ(q, {}, {}) = (q, ε)\n", input(grammar, terminal), name(terminal.into()));
    }
    text
}
