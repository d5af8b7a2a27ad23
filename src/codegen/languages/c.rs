//! C99 that is also C++.

use crate::codegen::syntax::{
    Alphabet, Blocks, Case, Enumeration, Member, Syntax, numbers_with_commas, quoted,
};
use crate::codegen::template::wrapped;

pub static SYNTAX: Syntax = Syntax {
    template: concat!(
        include_str!("parser.c"),
        include_str!("support.c"),
        include_str!("program.c"),
        include_str!("scanner.c")
    ),
    blocks: Blocks::C,
    splits_procedures: false,
    alphabet: Alphabet::Ascii,
    function_case: Case::Snake,
    constant_case: Case::UpperSnake,
    procedure_words: None,
    enums: Some([
        Enumeration { prefix: "T_", qualifier: "" },
        Enumeration { prefix: "RULE_", qualifier: "" },
    ]),
    heading: "static void ",
    state: Some(["Parser *p", "p"]),
    followers_parameter: "Followers followers",
    lookahead: "lookahead(p)",
    set_reference: "&",
    is_expected: "contains(expected, {})",
    found: "found",
    string,
    comment,
    members,
    numbers: numbers_with_commas,
};

/// An octal escape has at most three digits, so it cannot run on into the next character. `??` would begin a trigraph.
fn string(text: &str) -> String {
    let literal = quoted(text, |c| c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect());
    if literal.contains("??") { literal.replace('?', r"\?") } else { literal }
}

/// A backslash at the end of a line, also as the trigraph `??/`, would join the next line to the comment.
fn comment(text: &str) -> String {
    format!("// {text}{}", if text.ends_with('\\') || text.ends_with("??/") { " //" } else { "" })
}

/// One expression for each word of 64 bits.
fn members(members: &[Member], kinds: usize) -> String {
    let mut words = vec![Vec::new(); kinds.div_ceil(64)];
    members.iter().for_each(|member| words[member.number / 64].push(format!("BIT({})", member.name)));
    while words.len() > 1 && words.pop_if(|word| word.is_empty()).is_some() {}
    wrapped(words.iter().map(|word| if word.is_empty() { "0".into() } else { wrapped(word, " | ") }), ", ")
}
