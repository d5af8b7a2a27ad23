//! What llstep writes reads back as the same grammar, and a plain grammar is read as it is written.

use fastrand::Rng;

use super::{reading, reads_as};
use crate::grammar::{Grammar, Symbol};
use crate::notation::{write, write_explicitly, write_yacc};
use crate::testing::seeds;

/// Terminals that some dialect takes for notation, a comment, a class, ε or prose.
#[rustfmt::skip]
const AWKWARD_TERMINALS: &[&str] = &[
    "!", "->", "::=", "=", ":", ";", ".", ",", "..", "...", "|", "||", "(", ")", "[", "]", "{", "}", "*", "+", "?", "-", "--", "/",
    "//", "/*", "*/", "(*", "<", ">", "#", "%", "%%", "$", "@", "^", "~", "&", "\\", "'", "\"", "`", "e", "ε", "λ", "eps", "empty",
    "null", "id", "int", "PLUS", "EOF", "error", "the", "is", "any", "one", "of", "a", "z", "0", "9", "a-z", "aB", "x_opt", "end if",
];
const AWKWARD_RULES: &[&str] = &[
    "S", "A", "B", "E'", "number", "letter", "comment", "while", "which", "Rule", "P", "program", "nothing",
    "x",
];

/// Each rule with its alternatives. Terminals have a `'` before their text.
type Rules = Vec<(String, Vec<Vec<String>>)>;

fn random_rules(random: &mut Rng, names: &[&str], terminals: &[&str]) -> Rules {
    let mut names = names.to_vec();
    random.shuffle(&mut names);
    names.truncate(random.usize(1..5));
    let alternative = |random: &mut Rng| {
        let symbol = |random: &mut Rng| match random.u8(..3) {
            0 => names[random.usize(..names.len())].to_owned(),
            _ => format!("'{}", terminals[random.usize(..terminals.len())]),
        };
        (0..random.usize(..5)).map(|_| symbol(random)).collect()
    };
    names
        .iter()
        .map(|name| (name.to_string(), (0..random.usize(1..4)).map(|_| alternative(random)).collect()))
        .collect()
}

fn text_of(rules: &Rules, terminal: impl Fn(&str) -> String) -> String {
    let symbol = |symbol: &String| symbol.strip_prefix('\'').map_or(symbol.clone(), &terminal);
    let alternative = |symbols: &Vec<String>| match symbols.len() {
        0 => "ε".to_owned(),
        _ => symbols.iter().map(symbol).collect::<Vec<_>>().join(" "),
    };
    let rule = |(name, alternatives): &(String, Vec<_>)| {
        format!("{name:8} -> {}\n", alternatives.iter().map(alternative).collect::<Vec<_>>().join(" | "))
    };
    rules.iter().map(rule).collect()
}

fn rules_of(grammar: &Grammar) -> Rules {
    let symbol = |&symbol: &Symbol| match symbol {
        Symbol::Terminal(id) => format!("'{}", grammar[id].literal().unwrap_or(grammar.name(id))),
        Symbol::Nonterminal(id) => grammar.name(id).to_owned(),
    };
    let alternatives =
        |rule| grammar.productions_of(rule).map(|id| grammar[id].rhs.iter().map(symbol).collect()).collect();
    grammar.nonterminals().map(|rule| (grammar.name(rule).to_owned(), alternatives(rule))).collect()
}

#[test]
fn any_symbols_read_back_without_a_guess() {
    let mut unquoted = 0;
    for mut random in seeds(150) {
        let rules = random_rules(&mut random, AWKWARD_RULES, AWKWARD_TERMINALS);
        let quoted = format!("%notation explicit\n{}", text_of(&rules, |text| format!("{text:?}")));
        let mut definition = reading(&quoted).grammar.definition;
        // The writer leaves out the quotes that the author left out.
        definition.terminals.iter_mut().for_each(|terminal| terminal.quoted = false);
        let grammar = Grammar::lower(definition);
        unquoted += usize::from(!write(&grammar).contains("%start"));
        for text in [write(&grammar), write_explicitly(&grammar)] {
            let again = reading(&text);
            assert!(
                text.starts_with("%notation explicit\n") && again.report.notes.is_empty(),
                "{text}\n{:?}",
                again.report.notes
            );
            assert_eq!(rules_of(&again.grammar), rules, "{text}");
            assert_eq!(again.grammar.name(again.grammar.start), rules[0].0, "{text}");
        }
        let text = write_yacc(&grammar);
        let primeless = |rules: &Rules| format!("{rules:?}").replace("E_tail", "E'");
        assert_eq!(primeless(&rules_of(&reading(&text).grammar)), primeless(&rules), "{text}");
    }
    assert!(unquoted > 100, "{unquoted}");
}

#[test]
fn a_well_spaced_grammar_is_read_as_written() {
    let terminals = [
        "PLUS",
        "ELSE",
        "SEMICOLON",
        "ID",
        "While",
        "END",
        "LESS",
        "variable",
        "a",
        "b",
        "<",
        ">",
        "=",
        "if",
    ];
    for mut random in seeds(150) {
        let mut rules = random_rules(&mut random, &["S", "E", "L", "P", "D"], &terminals);
        rules[0].1.push(["'a", "'b", "'LESS"].map(str::to_owned).into());
        let text = format!("%start {}\n{}", rules[0].0, text_of(&rules, str::to_owned));
        let read = reading(&text);
        let doubts_a_bar =
            read.report.notes.iter().any(|note| note.is_doubt() && note.message.contains("`|`"));
        assert!(
            rules_of(&read.grammar) == rules || doubts_a_bar,
            "{text}\n{}",
            write_explicitly(&read.grammar)
        );
    }
}

#[test]
fn the_first_release_s_output_keeps_its_symbols_and_its_start() {
    reads_as("K -> < variable > K | < K >", "K -> '<' %variable '>' K | '<' K '>'");
    let grammar = reading("list    -> item list | ε\nitem    -> a\nprogram -> go list\n").grammar;
    assert_eq!(grammar.name(grammar.start), "list");
}
