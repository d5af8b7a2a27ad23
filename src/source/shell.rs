//! Commands as they are typed into a shell, on one line and with nothing hidden.
//!
//! Plain `sh` cannot quote a line break on one line, and cmd and PowerShell agree on little beyond double quotes. What a
//! shell cannot pass on is written with backslashes, which llstep itself decodes if the command has `--escaped`.

use super::{Escapes, is_hidden};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shell {
    Posix,
    /// What cmd and PowerShell have in common.
    Windows,
}

impl Shell {
    pub const HERE: Self = if cfg!(windows) { Self::Windows } else { Self::Posix };

    pub fn line(self, words: &[String]) -> String {
        let is_carried = |word: &String| {
            let ends_badly = self == Self::Windows && (word.is_empty() || word.ends_with('\\'));
            !ends_badly && word.chars().all(|c| self.carries(c))
        };
        let quoted: Vec<String> = if words.iter().all(is_carried) {
            words.iter().map(|word| self.quote(word)).collect()
        } else {
            words.iter().map(|word| self.quote(&self.escape(word))).chain(["--escaped".to_owned()]).collect()
        };
        quoted.join(" ")
    }

    /// Whether the character stands for itself between this shell's quotes.
    fn carries(self, c: char) -> bool {
        !is_hidden(c) && (self == Self::Posix || !"\"$`%!“”„".contains(c))
    }

    fn escape(self, word: &str) -> String {
        let spell = |c: char| match c {
            '\n' => r"\n".to_owned(),
            '\\' if self == Self::Posix => r"\\".to_owned(),
            _ if c != '\\' && self.carries(c) => c.to_string(),
            _ if c.is_ascii() => format!(r"\x{:02x}", c as u32),
            _ => format!(r"\u{{{:x}}}", c as u32),
        };
        // PowerShell drops an empty argument.
        if word.is_empty() && self == Self::Windows {
            r"\.".to_owned()
        } else {
            word.chars().map(spell).collect()
        }
    }

    fn quote(self, word: &str) -> String {
        let is_made_of = |punctuation: &str| {
            !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || punctuation.contains(c))
        };
        // PowerShell splits `-a.b`, and rewrites what looks like a number.
        let is_flag_or_word =
            is_made_of("-") && !word.starts_with(|c: char| c.is_ascii_digit()) && word != "--";
        let is_path = is_made_of("-_./:\\") && word.starts_with(char::is_alphabetic);
        match self {
            Self::Posix if is_made_of("-_./:@=+,") => word.to_owned(),
            Self::Posix => format!("'{}'", word.replace('\'', r"'\''")),
            Self::Windows if is_flag_or_word || is_path => word.to_owned(),
            Self::Windows => format!("\"{word}\""),
        }
    }
}

/// Decodes an argument of a command that has `--escaped`. There, `\.` stands for no character.
pub fn unescape(word: &str) -> String {
    let first = |text| Escapes::COMMAND_LINE.first(str::trim_start_matches(text, r"\."));
    std::iter::successors(first(word), |&(_, rest)| first(rest)).map(|(c, _)| c).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_escaped_reads_back_and_has_nothing_that_its_shell_would_act_on() {
        let signs: Vec<char> = "an x.u{}\\\"'$`%!^&|\n\t\u{202e}λ”".chars().collect();
        for mut random in crate::testing::seeds(250) {
            let word: String = (0..random.usize(..8)).map(|_| signs[random.usize(..signs.len())]).collect();
            for shell in [Shell::Posix, Shell::Windows] {
                let escaped = shell.escape(&word);
                assert!(escaped.chars().all(|c| shell.carries(c)), "{escaped}");
                assert_eq!(unescape(&escaped), word);
            }
        }
    }

    #[test]
    fn each_shell_gets_its_own_quotes() {
        let line = |shell: Shell, text: &str| shell.line(&[r"my\g.txt", "-e", text].map(String::from));
        assert_eq!(line(Shell::Posix, "it's"), r"'my\g.txt' -e 'it'\''s'");
        assert_eq!(line(Shell::Posix, "a\nb"), r"'my\\g.txt' -e 'a\nb' --escaped");
        assert_eq!(line(Shell::Windows, "a & b"), r#"my\g.txt -e "a & b""#);
        assert_eq!(line(Shell::Windows, "\"$\""), r#"my\x5cg.txt -e "\x22\x24\x22" --escaped"#);
    }
}
