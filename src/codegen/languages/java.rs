//! Java 8. The file is all ASCII, because before version 18 `javac` reads it in the encoding of the system.

use crate::codegen::names::in_latin_letters;
use crate::codegen::syntax::{Alphabet, Blocks, Case, Enumeration, Member, Syntax, quoted, utf16_escape};
use crate::codegen::template::wrapped;

pub static SYNTAX: Syntax = Syntax {
    template: concat!(include_str!("parser.java"), include_str!("scanner.java")),
    blocks: Blocks::Java,
    splits_procedures: true,
    alphabet: Alphabet::Ascii,
    function_case: Case::Camel,
    constant_case: Case::UpperSnake,
    procedure_words: None,
    enums: Some([
        Enumeration { prefix: "", qualifier: "Kind." },
        Enumeration { prefix: "", qualifier: "Rule." },
    ]),
    heading: "private void ",
    state: None,
    followers_parameter: "Followers followers",
    lookahead: "lookahead.kind",
    set_reference: "",
    is_expected: "expected.contains({})",
    found: "lookahead.kind",
    string: |text| quoted(text, utf16_escape),
    comment,
    members,
    numbers,
};

pub const KEYWORDS: &str = "_ abstract assert boolean break byte case catch char class const continue default do double \
    else enum extends false final finally float for goto if implements import instanceof int interface java long native \
    new null package permits private protected public record return sealed short static strictfp super switch \
    synchronized this throw throws transient true try var void volatile while yield";

/// A string constant holds at most 65,535 bytes, so this many lines make one.
const LINES_OF_A_STRING: usize = 400;

/// Java reads `\u` as an escape even in a comment, unless the backslash is escaped itself.
fn comment(text: &str) -> String {
    let text = if text.contains(r"\u") || !text.is_ascii() { text.replace('\\', r"\\") } else { text.into() };
    let ascii = |c: char| in_latin_letters(c).unwrap_or_else(|| utf16_escape(c));
    format!("// {}", text.chars().map(ascii).collect::<String>())
}

fn members(members: &[Member], _: usize) -> String {
    strings(&wrapped(members.iter().map(|member| member.name), " "))
}

fn numbers(rows: &[Vec<i64>]) -> String {
    let rows: Vec<String> = rows.iter().map(|row| wrapped(row.iter().map(i64::to_string), " ")).collect();
    strings(&rows.join("\n"))
}

/// Arguments that together hold the words on these lines.
fn strings(lines: &str) -> String {
    if !lines.contains('\n') {
        return format!("\"{lines}\"");
    }
    let literals: Vec<String> = lines.lines().map(|line| format!("\"{line} \"")).collect();
    literals.chunks(LINES_OF_A_STRING).map(|lines| lines.join(" +\n")).collect::<Vec<_>>().join(",\n")
}
