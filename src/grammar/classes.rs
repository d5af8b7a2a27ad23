//! The token classes and the punctuation marks that a name alone is enough to ask for.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

#[derive(Debug, PartialEq, Eq)]
pub struct Class {
    /// Lower case, without `_`, `-` or spaces. The first is the usual English one.
    pub names: &'static [&'static str],
    pub regex: &'static str,
    /// What it matches, in words.
    pub meaning: &'static str,
    /// Whether it matches one character only, so that lexical rules can be built on it.
    pub is_character: bool,
}

const fn class(meaning: &'static str, regex: &'static str, names: &'static [&'static str]) -> Class {
    Class { names, regex, meaning, is_character: false }
}

#[rustfmt::skip]
impl Class {
    pub const DIGIT: Self = Self { is_character: true, ..class("one digit", "[0-9]", &[
        "digit", "dígito", "chiffre", "ziffer", "cifra", "cyfra", "цифра", "ψηφίο",
    ]) };
    pub const LETTER: Self = Self { is_character: true, ..class("one letter", r"\p{L}", &[
        "letter", "alpha", "letra", "lettre", "lettera", "buchstabe", "litera", "буква", "літера", "γράμμα", "字母",
    ]) };
    pub const BOOLEAN: Self = class("true or false", "true|false", &["boolean", "boolliteral", "boolconst", "booleano"]);
    pub const INTEGER: Self = class("a whole number", "[0-9]+", &[
        "integer", "int", "inum", "digits", "entero", "entera", "inteiro", "inteira", "entier", "intero", "ganzzahl",
        "целое", "ціле", "ακέραιος", "整数", "整型", "정수",
    ]);
    pub const NUMBER: Self = class("a number", r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", &[
        "number", "num", "numeral", "numeric", "número", "numérica", "zahl", "nummer", "getal", "liczba", "broj", "sayı",
        "angka", "число", "αριθμός", "数字", "数值", "常数", "数値", "숫자",
    ]);
    pub const FLOAT: Self = class("a decimal number", r"[0-9]+\.[0-9]+([eE][-+]?[0-9]+)?", &[
        "float", "real", "fnum", "rnum", "decimal", "floating", "flotante", "flutuante", "réel", "вещественное", "浮点数", "实数", "小数",
    ]);
    pub const CHARACTER: Self = class("a character in single quotes", r"'([^'\\\n]|\\.)'", &[
        "char", "character", "carácter", "caractère", "carattere", "字符",
    ]);
    pub const STRING: Self = class("a string in quotes", r#""([^"\\\n]|\\.)*"|'([^'\\\n]|\\.)*'"#, &[
        "string", "str", "cadena", "cadeia", "chaîne", "stringa", "zeichenkette", "строка", "рядок", "συμβολοσειρά", "字符串", "文字列", "문자열",
    ]);
    pub const IDENTIFIER: Self = class("a name", r"[\p{L}_][\p{L}\p{M}\p{Nd}_]*", &[
        "identifier", "id", "ident", "name", "variable", "varname", "idn", "idf", "identificador", "identificateur",
        "identifiant", "identificatore", "identificator", "identifikator", "identyfikator", "bezeichner", "nome", "variável",
        "идентификатор", "ідентифікатор", "имя", "переменная", "αναγνωριστικό", "όνομα", "μεταβλητή", "标识符", "标志符", "變數",
        "变量", "識別子", "식별자",
    ]);
    /// The word is "name" in Spanish and "number" in French.
    const NOMBRE: Self = class("a name or a number", r"[\p{L}_][\p{L}\p{M}\p{Nd}_]*|[0-9]+(\.[0-9]+)?", &["nombre"]);
    const RELATION: Self = class("a comparison operator", "<=|>=|==|!=|<>|<|>|=", &["relop", "oprel"]);
    const ADDITION: Self = class("+ or -", "[-+]", &["addop", "opadd", "addsub"]);
    const MULTIPLICATION: Self = class("*, / or %", "[*/%]", &["mulop", "multop", "opmul", "multdiv", "muldiv"]);
    pub const NEWLINE: Self = class("line breaks", r"\n([ \t]*\n)*", &["newline", "nl", "eol"]);
}

/// When two match the same text, the earlier wins: narrow classes come before the wide ones that contain them.
pub const CLASSES: &[Class] = &[
    Class::DIGIT,
    Class::LETTER,
    Class::BOOLEAN,
    Class::INTEGER,
    Class::NUMBER,
    Class::FLOAT,
    Class::CHARACTER,
    Class::STRING,
    Class::IDENTIFIER,
    Class::NOMBRE,
    Class::RELATION,
    Class::ADDITION,
    Class::MULTIPLICATION,
    Class::NEWLINE,
];

/// Words that say that a name is a token's, and no more: `T_ID`, `PLUS_TOKEN`.
const TOKEN_WORDS: &[&str] = &["t", "tk", "tok", "token", "sym", "symbol"];
/// Words that leave a class's meaning as it is: `int_constant`, `StringLiteral`, `unsigned number`.
#[rustfmt::skip]
const FILLERS: &[&str] = &[
    "constant", "const", "literal", "lit", "value", "val", "token", "tok", "sym", "con", "constante", "cte", "valor",
    "litteral", "unsigned", "point", "de", "константа", "常量", "常数", "无符号",
];
/// Names that are as often a type's keyword as a class of values.
#[rustfmt::skip]
const TYPE_WORDS: &[&str] = &[
    "int", "integer", "float", "real", "decimal", "char", "character", "boolean", "string", "str", "entero", "inteiro",
    "entier", "intero", "flotante", "reel", "cadena", "cadeia", "chaine", "caracter", "caractere", "booleano",
];

static BY_NAME: LazyLock<FxHashMap<String, &'static Class>> = LazyLock::new(|| {
    CLASSES
        .iter()
        .flat_map(|class| class.names.iter().map(move |name| (without_accents(name), class)))
        .collect()
});

impl Class {
    /// The class that `name` conventionally means.
    pub fn named(name: &str) -> Option<&'static Self> {
        if name.len() > 48
            || name.len() < 2
            || name.contains(|c: char| c.is_ascii() && !c.is_ascii_alphabetic() && !"_- ".contains(c))
        {
            return None;
        }
        let parts = significant_parts(name);
        if let Some(class) = Self::of_word(&parts.concat()) {
            return Some(class);
        }
        let parts: Vec<&str> =
            parts.iter().map(String::as_str).filter(|part| !FILLERS.contains(part)).collect();
        // `function_name`, `nombre_variable` and `函数名` are names of something.
        let is_name = parts.len() == 2
            && (["name", "id", "ident", "identifier"].contains(&parts[1])
                || ["nombre", "nome", "имя"].contains(&parts[0]));
        // `int_num`, `numero_real`: the narrower counts.
        let classes: Option<Vec<&Self>> = parts.iter().map(|part| Self::of_word(part)).collect();
        let narrower = |classes: Vec<&'static Self>| {
            let narrow = classes
                .iter()
                .copied()
                .find(|class| ![Self::NUMBER, Self::NOMBRE].contains(class))
                .or(classes.first().copied())?;
            let agrees = |class: &&Self| {
                *class == narrow || (narrow.is_numeric() && (class.is_numeric() || **class == Self::NOMBRE))
            };
            classes.iter().all(agrees).then_some(narrow)
        };
        classes.and_then(narrower).or((is_name || name.ends_with('名')).then_some(&Self::IDENTIFIER))
    }

    /// A class's name, perhaps with a filler glued to it: `intlit`, `无符号整数`.
    fn of_word(word: &str) -> Option<&'static Self> {
        let stems = FILLERS.iter().filter(|filler| filler.len() > 2).flat_map(|filler| {
            [word.strip_suffix(filler), if filler.len() > 3 { word.strip_prefix(filler) } else { None }]
        });
        let numbers = [word.strip_suffix("num"), word.strip_suffix("number")].into_iter().flatten();
        let mut numbers = numbers.filter_map(|stem| BY_NAME.get(stem)).filter(|class| class.is_numeric());
        std::iter::once(word)
            .chain(stems.flatten())
            .find_map(|stem| BY_NAME.get(stem))
            .or_else(|| numbers.next())
            .copied()
    }

    pub fn is_also_a_type(name: &str) -> bool {
        TYPE_WORDS.contains(&significant_parts(name).concat().as_str())
    }

    pub fn is_numeric(&self) -> bool {
        [Self::INTEGER, Self::NUMBER, Self::FLOAT].contains(self)
    }

    pub fn rank(&self) -> usize {
        CLASSES.iter().position(|class| class == self).unwrap_or(CLASSES.len())
    }
}

/// The punctuation marks that tokens are conventionally named after. Of two names for one punctuation mark, the earlier
/// gets it.
#[rustfmt::skip]
const PUNCTUATION_NAMES: &[(&[&str], &[&str])] = &[
    (&["plus"], &["+"]),
    (&["minus"], &["-"]),
    (&["times", "star", "mul", "mult", "multiply", "asterisk"], &["*"]),
    (&["divide", "slash", "div"], &["/"]),
    (&["percent"], &["%"]),
    (&["caret", "power"], &["^"]),
    (&["lparen", "lpar", "lpr", "oparen", "lp", "leftparen", "openparen", "lparent", "leftparenthesis", "openparenthesis", "openingparenthesis"], &["("]),
    (&["rparen", "rpar", "rpr", "cparen", "rp", "rightparen", "closeparen", "rparent", "rightparenthesis", "closeparenthesis", "closingparenthesis"], &[")"]),
    (&["lbracket", "lbrack", "lsquare", "leftbracket", "openbracket"], &["["]),
    (&["rbracket", "rbrack", "rsquare", "rightbracket", "closebracket"], &["]"]),
    (&["lbrace", "lcurly", "leftbrace", "openbrace"], &["{"]),
    (&["rbrace", "rcurly", "rightbrace", "closebrace"], &["}"]),
    (&["semi", "semicolon", "semicol", "semicon", "semicn"], &[";"]),
    (&["colon"], &[":"]),
    (&["comma"], &[","]),
    (&["dot", "period"], &["."]),
    (&["assign", "assignop", "becomes"], &["=", ":="]),
    (&["eq", "equal", "equals", "eql"], &["==", "="]),
    (&["ne", "neq", "noteq", "notequal", "notequals"], &["!=", "<>"]),
    (&["lt", "lss", "less", "lessthan"], &["<"]),
    (&["gt", "gtr", "greater", "greaterthan"], &[">"]),
    (&["le", "leq", "lte", "lessequal"], &["<="]),
    (&["ge", "geq", "gte", "greaterequal"], &[">="]),
];

/// The punctuation marks that a name such as `LPAREN` stands for, and its rank among such names.
pub fn punctuation_named(name: &str) -> Option<(usize, &'static [&'static str])> {
    if name.len() > 24 || !name.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_- ".contains(&byte)) {
        return None;
    }
    let plain = significant_parts(name).concat();
    let rank = PUNCTUATION_NAMES.iter().position(|(names, _)| names.contains(&plain.as_str()))?;
    Some((rank, PUNCTUATION_NAMES[rank].1))
}

/// A word for a punctuation mark, such as `lparen`.
pub fn name_of_punctuation(text: &str) -> Option<&'static str> {
    PUNCTUATION_NAMES.iter().find(|(_, texts)| texts[0] == text).map(|(names, _)| names[0])
}

/// The words of `intLit`, `TK_IF` or `left paren`, in lower case and without accents.
pub fn name_parts(name: &str) -> Vec<String> {
    let mut parts = vec![String::new()];
    let mut follows_lower_case = false;
    for c in name.chars() {
        if !c.is_alphanumeric() && !is_combining_mark(c) || (c.is_uppercase() && follows_lower_case) {
            parts.push(String::new());
        }
        if let Some(part) = parts.last_mut()
            && c.is_alphanumeric()
        {
            part.push(c);
        }
        follows_lower_case = c.is_lowercase();
    }
    parts.iter().filter(|part| !part.is_empty()).map(|part| without_accents(&part.to_lowercase())).collect()
}

/// The parts of a name, without a first or last part that only means "token".
fn significant_parts(name: &str) -> Vec<String> {
    let mut parts = name_parts(name);
    if parts.len() > 1 && TOKEN_WORDS.contains(&parts[0].as_str()) {
        parts.remove(0);
    } else if parts.len() > 1 {
        parts.pop_if(|last| last != "t" && TOKEN_WORDS.contains(&last.as_str()));
    }
    parts
}

fn without_accents(word: &str) -> String {
    if word.is_ascii() {
        word.to_owned()
    } else {
        word.nfd().filter(|&c| !is_combining_mark(c)).nfc().collect()
    }
}

#[test]
fn compounds_and_other_languages_name_classes() {
    let meant = |name| Class::named(name).map_or("", |class| class.names[0]);
    for (names, class) in [
        (
            &["identificador", "标识符", "id_name", "funcName", "T_ID", "ИДЕНТИФИКАТОР", "函数名"][..],
            "identifier",
        ),
        (&["intLit", "int_num", "INTCON", "无符号整数", "numero_entero", "unsigned integer"], "integer"),
        (&["αριθμός", "ΑΡΙΘΜΟΣ", "Numero", "NUM_LIT"], "number"),
        (&["FLOAT_NUMBER", "floatnum", "num_real"], "float"),
        (&["LiteralString", "cadena", "STRCON"], "string"),
        (&["INT_KW", "string_list", "int_type", "valid", "idea", "print", "const"], ""),
    ] {
        names.iter().for_each(|name| assert_eq!(meant(name), class, "{name}"));
    }
}
