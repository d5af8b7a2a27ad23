//! The spellings of ε, and taking them out.

use rustc_hash::FxHashSet;

use super::directives::Directives;
use super::written::{Branch, Node, RawRule, Term, change_choices};
use crate::grammar::name_parts;
use crate::source::Span;

/// These are ε anywhere.
const SYMBOLS: &[&str] = &["ε", "ϵ", "ɛ", "Ɛ", "ℇ"];
/// These are ε when they are a whole alternative: in `λ x . E`, the λ is a terminal.
const WORDS: &[&str] = &["λ", "Λ", "eps", "epsilon", "lambda", "є", "Є", "∈", "∊", "空"];
/// A name with one of these in it means ε in angle brackets, and likely does without them.
const WORDS_FOR_EMPTY: &[&str] = &[
    "empty",
    "nothing",
    "epsilon",
    "eps",
    "epslon",
    "epsylon",
    "épsilon",
    "lambda",
    "lamda",
    "vide",
    "rien",
    "leer",
    "vacío",
    "vacio",
    "vacía",
    "vacia",
    "nada",
    "vazio",
    "vazia",
    "vuoto",
    "vuota",
    "pusty",
    "puste",
    "prazno",
    "boş",
    "kosong",
    "пусто",
    "пустая",
    "пустой",
    "эпсилон",
    "порожньо",
    "κενό",
    "空",
    "空串",
    "空字符串",
];
/// These are as often terminals.
const WEAK: &[&str] = &[
    "e", "#", "@", "^", "&", "~", "$", "!", "?", "_", "€", "£", "§", "∅", "Ø", "ø", "Φ", "ϕ", "φ", "ξ", "Ε",
    "е", "э", "\u{fffd}", "null", "E", r"\L",
];

pub fn is_sure(text: &str) -> bool {
    SYMBOLS.iter().chain(WORDS).any(|spelling| spelling.eq_ignore_ascii_case(text))
}

/// `EMPTY`, `TK_EPSILON`, `empty string`
pub fn says_empty(text: &str) -> bool {
    let is_filler = |part: &str| {
        matches!(part, "t" | "tk" | "tok" | "token" | "string" | "word" | "cadena" | "строка" | "production")
    };
    if text.contains(|c: char| c.is_ascii_digit()) {
        return false;
    }
    let parts = name_parts(text);
    let mut parts = parts.iter().filter(|part| !is_filler(part));
    parts.next().is_some_and(|part| WORDS_FOR_EMPTY.contains(&part.as_str())) && parts.next().is_none()
}

/// Whether some authors write this for ε.
pub fn may_mean_empty(text: &str) -> bool {
    is_sure(text)
        || says_empty(text)
        || is_weak(text)
        || ["none", "nil"].contains(&text.to_lowercase().as_str())
}

/// Whether this is the letter ε itself, in any of its forms.
pub fn is_epsilon_letter(text: &str) -> bool {
    SYMBOLS.contains(&text)
}

pub fn is_weak(text: &str) -> bool {
    WEAK.iter().any(|weak| *weak == text || (weak.len() > 2 && weak.eq_ignore_ascii_case(text)))
}

/// How `%epsilon` would name a node: a quoted one keeps its quotes.
pub fn spelling_of(node: &Node) -> Option<String> {
    match &node.term {
        Term::Literal { text, quoted: true } => Some(format!("\"{text}\"")),
        _ => node.bare_text().map(str::to_owned),
    }
}

#[derive(Default)]
pub struct Removed {
    /// How many certain spellings there were.
    pub sure: usize,
    /// The alternatives that held the chosen one.
    pub chosen: FxHashSet<Span>,
}

/// Takes out the certain spellings, and `chosen`.
pub fn remove(rules: &mut [RawRule], chosen: Option<&str>, directives: &Directives) -> Removed {
    let may_be_empty = |text: &str| is_sure(text) || chosen == Some(text) || says_empty(text);
    let names = rules.iter().map(|rule| &rule.name).chain(directives.token_names());
    let defined: FxHashSet<String> =
        names.filter(|name| name.len() < 24 && may_be_empty(name)).cloned().collect();
    let is_surely_empty = |node: &Node, branch_length: usize| match &node.term {
        Term::Literal { text, quoted: true } => text.is_empty(),
        Term::Name { text, angled: true } if says_empty(text) => !defined.contains(text),
        _ => node.bare_text().is_some_and(|text| {
            (SYMBOLS.contains(&text) || (branch_length == 1 && is_sure(text))) && !defined.contains(text)
        }),
    };
    let is_chosen = |node: &Node| {
        chosen.is_some_and(|chosen| spelling_of(node).as_deref() == Some(chosen) && !defined.contains(chosen))
    };
    let mut removed = Removed::default();
    for rule in rules {
        change_choices(&mut rule.branches, &mut |branches| {
            for Branch { nodes, span, .. } in branches {
                let length = nodes.len();
                nodes.retain(|node| !is_surely_empty(node, length));
                removed.sure += length - nodes.len();
                if nodes.iter().any(is_chosen) {
                    nodes.retain(|node| !is_chosen(node));
                    removed.chosen.insert(*span);
                }
            }
        });
    }
    removed
}
