//! Python 3.8.

use unicode_normalization::UnicodeNormalization;

use crate::codegen::syntax::{Alphabet, Blocks, Case, Member, Syntax, numbers_with_commas, quoted};
use crate::codegen::template::wrapped;

pub static SYNTAX: Syntax = Syntax {
    template: concat!(include_str!("parser.py"), include_str!("scanner.py")),
    blocks: Blocks::Python,
    splits_procedures: true,
    alphabet: Alphabet::Unicode,
    function_case: Case::Snake,
    constant_case: Case::UpperSnake,
    procedure_words: Some(as_written),
    enums: None,
    heading: "def ",
    state: None,
    followers_parameter: "followers: Followers",
    lookahead: "lookahead()",
    set_reference: "",
    is_expected: "{} in expected",
    found: "lookahead()",
    string: |text| quoted(text, escape),
    comment: |text| format!("# {text}"),
    members,
    numbers: numbers_with_commas,
};

/// A function keeps the spelling of its rule, in the normal form in which Python compares names.
fn as_written(rule: &str) -> Vec<String> {
    let is_safe = |c: char| {
        c.is_ascii_alphanumeric()
            || (c.is_alphabetic() && c <= '\u{d7ff}' && !('\u{2000}'..'\u{3040}').contains(&c))
    };
    vec![rule.nfkc().collect::<String>().replace('\'', "_prime").replace(|c| !is_safe(c), "_")]
}

fn escape(c: char) -> String {
    match c as u32 {
        _ if c.is_alphabetic() => c.into(),
        code @ ..0x100 => format!(r"\x{code:02x}"),
        code @ ..0x10000 => format!(r"\u{code:04x}"),
        code => format!(r"\U{code:08x}"),
    }
}

fn members(members: &[Member], _: usize) -> String {
    match wrapped(members.iter().map(|member| member.name), ", ") {
        list if list.is_empty() => "set()".into(),
        list if list.contains('\n') => format!("{{\n    {},\n}}", list.replace('\n', "\n    ")),
        list => format!("{{{list}}}"),
    }
}
