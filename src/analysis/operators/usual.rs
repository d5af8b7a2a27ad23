//! How tightly the common operators bind in mathematics and in programming languages.

use super::Fixity;
use crate::grammar::{Associativity, Grammar, TerminalId, name_parts};

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Sequence,
    /// `if … then E`, `λ x . E`: it reaches as far to the right as it can.
    Binder,
    Assignment,
    Conditional,
    Equivalence,
    Implication,
    Or,
    ExclusiveOr,
    And,
    BitOr,
    BitExclusiveOr,
    BitAnd,
    Equality,
    Comparison,
    Shift,
    Sum,
    Product,
    /// An infix operator without a usual meaning.
    Other,
    Juxtaposition,
    Prefix,
    Power,
    Postfix,
    Member,
}

#[rustfmt::skip]
const INFIX: &[(Rank, &[&str])] = &[
    (Rank::Sequence, &[";", ","]),
    (Rank::Assignment, &[":=", "<-", "←", "+=", "-=", "*=", "/=", "%=", "assign"]),
    (Rank::Conditional, &["?"]),
    (Rank::Equivalence, &["<->", "<=>", "↔", "⇔", "≡", "iff"]),
    (Rank::Implication, &["->", "=>", "→", "⇒", "⊃", "implies"]),
    (Rank::Or, &["||", "∨", "\\/", "or"]),
    (Rank::ExclusiveOr, &["⊕", "xor"]),
    (Rank::And, &["&&", "∧", "/\\", "and"]),
    (Rank::BitOr, &["|", "∪"]),
    (Rank::BitAnd, &["&", "∩"]),
    (Rank::Equality, &["==", "=", "!=", "<>", "~=", "/=", "≠", "===", "!==", "eq", "ne"]),
    (Rank::Comparison, &["<", ">", "<=", ">=", "≤", "≥", "lt", "gt", "le", "ge", "relop", "in"]),
    (Rank::Shift, &["<<", ">>", ">>>", ".."]),
    (Rank::Sum, &["+", "-", "−", "–", "plus", "minus", "addop"]),
    (Rank::Product, &["*", "/", "%", "//", "×", "÷", "·", "∗", "mod", "div", "times", "mulop"]),
    (Rank::Power, &["^", "**", "↑", "pow", "power"]),
    (Rank::Member, &["."]),
];

/// `token` is `None` for two operands side by side. `length` counts the symbols of the operator itself.
pub fn rank(grammar: &Grammar, fixity: Fixity, token: Option<TerminalId>, length: usize) -> Rank {
    let Some(token) = token else { return Rank::Juxtaposition };
    let word = name_parts(grammar.name(token)).concat();
    let texts: Vec<&str> = texts_of(grammar, token).chain([word.as_str()]).collect();
    let is = |text: &str| texts.contains(&text);
    let has = |text: &str| {
        grammar.terminals().any(|other| texts_of(grammar, other).any(|other_text| other_text == text))
    };
    match fixity {
        Fixity::Postfix => Rank::Postfix,
        Fixity::Prefix if length > 1 && !is("(") => Rank::Binder,
        Fixity::Prefix => Rank::Prefix,
        Fixity::Infix if is("=") && has("==") => Rank::Assignment,
        Fixity::Infix if is("^") && (has("**") || (has("&") && has("|"))) => Rank::BitExclusiveOr,
        // Among regular expressions a dot joins, and does not select.
        Fixity::Infix if is(".") && !has("-") => Rank::Juxtaposition,
        Fixity::Infix => {
            let known = INFIX.iter().find(|(_, operators)| operators.iter().any(|operator| is(operator)));
            known.map_or(Rank::Other, |(rank, _)| *rank)
        }
    }
}

fn texts_of(grammar: &Grammar, terminal: TerminalId) -> impl Iterator<Item = &str> {
    grammar[terminal].literal().into_iter().chain(grammar[terminal].also.iter().map(String::as_str))
}

impl Rank {
    pub fn associativity(self) -> Associativity {
        use Rank::*;
        match self {
            Binder | Assignment | Conditional | Implication | Prefix | Power => Associativity::Right,
            _ => Associativity::Left,
        }
    }
}
