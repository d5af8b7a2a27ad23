//! The token classes that a name alone is enough to ask for.

#[derive(Debug, PartialEq, Eq)]
pub struct Class {
    /// Lower case, without `_`, `-` or spaces.
    pub names: &'static [&'static str],
    pub regex: &'static str,
    /// What it matches, in words.
    pub meaning: &'static str,
    /// Whether it matches one character only, so that lexical rules can be built on it.
    pub is_character: bool,
}

const fn class(names: &'static [&'static str], regex: &'static str, meaning: &'static str) -> Class {
    Class { names, regex, meaning, is_character: false }
}

/// When two match the same text, the earlier wins: narrow classes come before the wide ones that contain them.
pub const CLASSES: &[Class] = &[
    Class { is_character: true, ..class(&["digit"], "[0-9]", "one digit") },
    Class { is_character: true, ..class(&["letter", "alpha"], r"\p{L}", "one letter") },
    class(&["boolean", "boolliteral", "boolconst"], "true|false", "true or false"),
    class(&["integer", "int", "inum", "intnum", "digits"], "[0-9]+", "a whole number"),
    class(&["number", "num", "numeral", "numeric"], r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", "a number"),
    class(
        &["float", "real", "fnum", "realnum", "decimal"],
        r"[0-9]+\.[0-9]+([eE][-+]?[0-9]+)?",
        "a decimal number",
    ),
    class(&["char", "character"], r"'([^'\\\n]|\\.)'", "a character in single quotes"),
    class(&["string", "str"], r#""([^"\\\n]|\\.)*"|'([^'\\\n]|\\.)*'"#, "a string in quotes"),
    class(
        &["identifier", "id", "ident", "name", "variable", "varname"],
        r"[\p{L}_][\p{L}\p{M}\p{Nd}_]*",
        "a name",
    ),
    class(&["relop"], "<=|>=|==|!=|<>|<|>|=", "a comparison operator"),
    class(&["addop"], "[-+]", "+ or -"),
    class(&["mulop", "multop"], "[*/%]", "*, / or %"),
    class(&["newline", "nl", "eol"], r"\n([ \t]*\n)*", "line breaks"),
];

/// Endings that leave a class's meaning as it is: `int_constant`, `StringLiteral`, `NUM_LIT`.
const ENDINGS: &[&str] = &["", "constant", "const", "literal", "lit", "value", "val", "token", "tok"];
/// Beginnings that do, as in `T_ID`, `TOK_NUMBER` and `LiteralString`.
const BEGINNINGS: &[&str] = &["t_", "tk_", "tok_", "token_", "literal"];

impl Class {
    /// The class that `name` conventionally means.
    pub fn named(name: &str) -> Option<&'static Self> {
        let plain = plain(name)?;
        let stems = ENDINGS.iter().filter_map(|ending| plain.strip_suffix(ending));
        stems.into_iter().find_map(|stem| CLASSES.iter().find(|class| class.names.contains(&stem)))
    }

    /// Names that are as often a type's keyword as a class of values.
    pub fn is_also_a_type(name: &str) -> bool {
        ["int", "integer", "float", "real", "decimal", "char", "character", "boolean", "string", "str"]
            .contains(&name.to_lowercase().as_str())
    }

    pub fn rank(&self) -> usize {
        CLASSES.iter().position(|class| class == self).unwrap_or(CLASSES.len())
    }
}

/// The signs that tokens are conventionally named after. Of two names for one sign, the earlier gets it.
const SIGN_NAMES: &[(&[&str], &[&str])] = &[
    (&["plus"], &["+"]),
    (&["minus"], &["-"]),
    (&["times", "star", "mul", "mult", "multiply", "asterisk"], &["*"]),
    (&["divide", "slash", "div"], &["/"]),
    (&["percent"], &["%"]),
    (&["caret", "power"], &["^"]),
    (&["lparen", "lpar", "lp", "leftparen", "openparen"], &["("]),
    (&["rparen", "rpar", "rp", "rightparen", "closeparen"], &[")"]),
    (&["lbracket", "lbrack", "lsquare", "leftbracket"], &["["]),
    (&["rbracket", "rbrack", "rsquare", "rightbracket"], &["]"]),
    (&["lbrace", "lcurly", "leftbrace"], &["{"]),
    (&["rbrace", "rcurly", "rightbrace"], &["}"]),
    (&["semi", "semicolon"], &[";"]),
    (&["colon"], &[":"]),
    (&["comma"], &[","]),
    (&["dot", "period"], &["."]),
    (&["assign", "assignop", "becomes"], &["=", ":="]),
    (&["eq", "equal", "equals"], &["==", "="]),
    (&["ne", "neq"], &["!=", "<>"]),
    (&["lt"], &["<"]),
    (&["gt"], &[">"]),
    (&["le", "leq"], &["<="]),
    (&["ge", "geq"], &[">="]),
];

/// The signs that a name such as `LPAREN` stands for, and its rank among such names.
pub fn signs_named(name: &str) -> Option<(usize, &'static [&'static str])> {
    let plain = plain(name)?;
    let rank = SIGN_NAMES.iter().position(|(names, _)| names.contains(&plain.as_str()))?;
    Some((rank, SIGN_NAMES[rank].1))
}

/// In lower case, without joiners and conventional beginnings.
fn plain(name: &str) -> Option<String> {
    if !name.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_- ".contains(&byte)) {
        return None;
    }
    let lower = name.to_ascii_lowercase();
    let stem = BEGINNINGS.iter().find_map(|beginning| lower.strip_prefix(beginning)).unwrap_or(&lower);
    Some(stem.replace(['_', '-', ' '], ""))
}
