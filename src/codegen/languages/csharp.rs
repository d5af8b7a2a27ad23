//! C# 6, which both Mono and .NET compile.

use crate::codegen::syntax::{
    Alphabet, Blocks, Case, Enumeration, Syntax, numbers_with_commas, quoted, utf16_escape,
};
use crate::codegen::template::wrapped;

pub static SYNTAX: Syntax = Syntax {
    template: concat!(include_str!("parser.cs"), include_str!("scanner.cs")),
    blocks: Blocks::CSharp,
    splits_procedures: false,
    alphabet: Alphabet::Unicode,
    function_case: Case::Pascal,
    constant_case: Case::Pascal,
    procedure_words: None,
    enums: Some([
        Enumeration { prefix: "", qualifier: "Kind." },
        Enumeration { prefix: "", qualifier: "Rule." },
    ]),
    heading: "private void ",
    state: None,
    followers_parameter: "Followers followers",
    lookahead: "lookahead.Kind",
    set_reference: "",
    is_expected: "expected.Contains({})",
    found: "lookahead.Kind",
    string: |text| quoted(text, |c| if c.is_alphabetic() { c.into() } else { utf16_escape(c) }),
    comment: |text| format!("// {text}"),
    members: |members, _| wrapped(members.iter().map(|member| format!("Kind.{}", member.name)), ", "),
    numbers: numbers_with_commas,
};

/// The fields of the class are listed too, because C# does not allow a member to have the name of its class.
pub const KEYWORDS: &str = "abstract as base bool break byte case catch char checked class const continue decimal \
    default delegate do double else enum event explicit extern false file finally fixed float for foreach goto if \
    implicit in int interface internal is lock long namespace new null object operator out override params private \
    protected public readonly record ref required return sbyte scoped sealed short sizeof stackalloc static string \
    struct switch this throw true try typeof uint ulong unchecked unsafe ushort using var virtual void volatile while \
    scanner result lookahead expected depth node contexts quiet";
