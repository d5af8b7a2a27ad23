//! Decodes backslash escapes. Each notation lists the escapes that it has, and one decoder serves them all.

/// An escape that gives a character's code: its prefix, the radix, the least and the most digits, and its suffix.
type Numeric = (&'static str, u32, usize, usize, &'static str);

const OCTAL: Numeric = ("", 8, 1, 3, "");
const BRACED: Numeric = ("u{", 16, 1, 8, "}");
const FOUR_DIGITS: Numeric = ("u", 16, 4, 4, "");
const TWO_DIGITS: Numeric = ("x", 16, 2, 2, "");

const CONTROLS: [(char, u8); 8] =
    [('a', 7), ('b', 8), ('f', 12), ('n', b'\n'), ('r', b'\r'), ('t', b'\t'), ('v', 11), ('0', 0)];

pub struct Escapes {
    numeric: &'static [Numeric],
    /// The letters that stand for control characters, as `n` does.
    controls: &'static str,
    /// The characters that a backslash quotes; before any other, the backslash stays. `None` means that it quotes all.
    quoted: Option<&'static str>,
}

impl Escapes {
    /// flex uses these too.
    pub const C: Self = Self { numeric: &[OCTAL, ("x", 16, 1, 2, "")], controls: "abfnrtv", quoted: None };
    pub const BISON: Self =
        Self { numeric: &[OCTAL, ("x", 16, 1, 8, ""), FOUR_DIGITS, ("U", 16, 8, 8, "")], ..Self::C };
    pub const ANTLR: Self = Self { numeric: &[BRACED, FOUR_DIGITS], controls: "bfnrt", quoted: None };
    pub const COCO: Self =
        Self { numeric: &[FOUR_DIGITS, ("x", 16, 4, 4, ""), TWO_DIGITS, OCTAL], ..Self::C };
    pub const INFORMAL: Self =
        Self { numeric: &[BRACED, FOUR_DIGITS, TWO_DIGITS], controls: "fnrt0", quoted: Some("\\'\"`") };
    pub const INFORMAL_CLASS: Self = Self { quoted: Some("\\'\"`[]-^./+*?(){}|$"), ..Self::INFORMAL };
    pub const COMMAND_LINE: Self = Self { numeric: &[BRACED, TWO_DIGITS], controls: "n", quoted: Some("\\") };

    /// Returns the code of the character or escape that `text` starts with, and the text after it. The code may be a surrogate.
    pub fn first_code<'a>(&self, text: &'a str) -> Option<(u32, &'a str)> {
        let (first, rest) = split_first(text)?;
        let Some((second, after)) = split_first(rest).filter(|_| first == '\\') else {
            return Some((first.into(), rest));
        };
        let number = self.numeric.iter().find_map(|&(prefix, radix, least, most, suffix)| {
            let digits = rest.strip_prefix(prefix)?;
            let count = digits.chars().take(most).take_while(|c| c.is_digit(radix)).count();
            let code = u32::from_str_radix(&digits[..count], radix).ok().filter(|_| count >= least)?;
            Some((code, digits[count..].strip_prefix(suffix)?))
        });
        number.or(Some(match CONTROLS.iter().find(|(letter, _)| *letter == second) {
            Some(&(_, code)) if self.controls.contains(second) => (code.into(), after),
            _ if self.quoted.is_none_or(|quoted| quoted.contains(second)) => (second.into(), after),
            _ => (first.into(), rest),
        }))
    }

    /// Like [`first_code`](Self::first_code), but a code that is not a character is left undecoded.
    pub fn first<'a>(&self, text: &'a str) -> Option<(char, &'a str)> {
        let (code, rest) = self.first_code(text)?;
        char::from_u32(code).map(|c| (c, rest)).or(split_first(text))
    }

    pub fn decode(&self, text: &str) -> String {
        std::iter::successors(self.first(text), |(_, rest)| self.first(rest)).map(|(c, _)| c).collect()
    }
}

fn split_first(text: &str) -> Option<(char, &str)> {
    text.chars().next().map(|first| (first, &text[first.len_utf8()..]))
}
