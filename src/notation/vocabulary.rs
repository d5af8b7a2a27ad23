//! Words and punctuation marks that say what kind of text they are in.

/// Punctuation marks that mean "is defined as" and little else. A file may mix them.
pub const ARROWS: &[&str] = &["->", "→", "::=", "-->", "--->", "::==", "⇒"];
/// Operators that are also common terminals.
pub const OTHER_OPERATORS: &[&str] = &["=>", "==>", ":=", "=", ":", "::", "<-", "←"];

/// The keywords of common programming languages, in order.
#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "and", "array", "begin", "bool", "boolean", "break", "call", "case", "catch", "char", "class", "const", "continue",
    "def", "default", "div", "do", "double", "downto", "elif", "else", "elseif", "elsif", "end", "endif", "endwhile",
    "enum", "extends", "extern", "false", "fi", "float", "fn", "for", "fun", "func", "function", "goto", "if", "import",
    "in", "input", "int", "integer", "let", "long", "loop", "main", "mod", "new", "nil", "not", "null", "od", "odd", "of",
    "or", "output", "print", "printf", "private", "procedure", "program", "public", "read", "real", "record", "repeat",
    "return", "scanf", "skip", "static", "stop", "struct", "switch", "then", "this", "to", "true", "try", "until", "var",
    "void", "while", "write", "writeln", "xor",
];

/// Words that sentences have and grammars hardly do, in the main teaching languages.
#[rustfmt::skip]
const PROSE_WORDS: &[&str] = &[
    "the", "an", "is", "are", "be", "that", "which", "these", "those", "it", "its", "we", "you", "can", "may", "must",
    "should", "will", "has", "have", "used", "means", "also", "only", "but", "here", "there", "following", "note", "each",
    "el", "los", "las", "una", "del", "que", "por", "con", "son", "uma", "não", "são", "dos", "les", "des", "une", "est",
    "sont", "dans", "der", "die", "das", "ist", "sind", "eine", "mit", "che", "della", "sono", "это", "что", "как", "на",
    "είναι", "και", "του",
];

/// Words that show a right side to be the description of a token.
#[rustfmt::skip]
const DESCRIBING_WORDS: &[&str] = &[
    "any", "sequence", "followed", "valid", "characters", "letters", "except", "excluding", "printable", "ascii",
    "unicode", "anything", "cualquier", "secuencia", "caracteres", "qualquer", "sequência", "caractères", "suite",
    "beliebige", "любой", "любая", "любые", "последовательность",
];
/// Chinese sets no spaces, so these are looked for inside a word.
const DESCRIBING_PARTS: &[&str] = &["任意", "任何", "编码", "组成", "开头", "写字母", "0-9", "a-z"];

/// The words that announce a start symbol.
pub const START_WORDS: &[&str] =
    &["start", "axiom", "inicial", "initial", "iniziale", "начальн", "аксиома", "开始", "起始", "αρχικ"];

pub fn is_keyword(word: &str) -> bool {
    let lowered = || word.bytes().map(|byte| byte.to_ascii_lowercase());
    KEYWORDS.binary_search_by(|keyword| keyword.bytes().cmp(lowered())).is_ok()
}

pub fn is_single_capital(name: &str) -> bool {
    let mut characters = name.chars();
    characters.next().is_some_and(char::is_uppercase)
        && characters.all(|c| c.is_numeric() || c == '\'' || c == '_')
}

pub fn is_prose_word(word: &str) -> bool {
    // In capitals, `IS` and `THE` are token names.
    word.contains(char::is_lowercase)
        && word.len() <= 10
        && PROSE_WORDS.contains(&word.to_lowercase().as_str())
}

pub fn is_describing_word(word: &str) -> bool {
    let is_listed = word.len() > 2
        && word.contains(char::is_lowercase)
        && DESCRIBING_WORDS.contains(&word.to_lowercase().as_str());
    is_listed || is_description(word)
}

/// A whole description in one word.
pub fn is_description(word: &str) -> bool {
    !word.is_ascii() && DESCRIBING_PARTS.iter().any(|part| word.contains(part))
}

#[test]
fn the_keywords_are_in_order() {
    assert!(KEYWORDS.is_sorted());
}
