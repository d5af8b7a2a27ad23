//! Python's literals.

/// A Python string literal. Of the characters outside ASCII, only letters are left unescaped.
pub(super) fn string(text: &str) -> String {
    format!("\"{}\"", text.chars().map(character).collect::<String>())
}

fn character(c: char) -> String {
    match c as u32 {
        _ if c == '"' || c == '\\' => format!("\\{c}"),
        0x0a => r"\n".into(),
        0x09 => r"\t".into(),
        0x20..0x7f => c.to_string(),
        _ if c.is_alphabetic() && c < '\u{2000}' || ('\u{4e00}'..'\u{9fff}').contains(&c) => c.to_string(),
        code @ ..0x100 => format!(r"\x{code:02x}"),
        code @ ..0x10000 => format!(r"\u{code:04x}"),
        code => format!(r"\U{code:08x}"),
    }
}
