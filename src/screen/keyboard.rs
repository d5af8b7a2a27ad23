//! Commands under non-Latin keyboard layouts. A terminal reports the letter and not the key, so we infer the key.

use super::event::{KeyCode, KeyPress, Modifier};
use crate::text::{Line, Role};

/// The letters of a layout, and those of the same keys on a US keyboard.
const GREEK: (&str, &str) = ("ςερτυθιοπασδφγηξκλζχψωβνμ", "wertyuiopasdfghjklzxcvbnm");
const RUSSIAN: (&str, &str) = ("йцукенгшщзхъфывапролдячсмитьі", "qwertyuiop[]asdfghjklzxcvbnms");
/// These letters are on no Bulgarian, Serbian or Macedonian keyboard.
const ONLY_RUSSIAN: &str = "ыіЫІ";
/// The letter on the C key in Bulgarian, Serbian, Hebrew, Arabic, Persian and Thai. Windows sends it for Ctrl-C.
const ON_THE_C_KEY: &str = "ъцבؤزแ";
const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Cyrillic {
    /// Treated as Russian, the most common layout.
    #[default]
    Unknown,
    Russian,
    /// Bulgarian alone has three layouts, with the same letters in other places.
    Other,
}

#[derive(Default)]
pub struct Keyboard {
    cyrillic: Cyrillic,
    is_greek: bool,
    has_hinted: bool,
    /// The last key was perhaps `q`.
    may_mean_quit: bool,
}

/// The Latin key that was meant, if it is known, and a hint for the user.
pub struct Translation {
    pub key: Option<KeyPress>,
    pub hint: Option<Line>,
}

fn by_position(c: char, (letters, keys): (&str, &str)) -> Option<char> {
    let small = c.to_lowercase().next()?;
    let key = keys.chars().nth(letters.chars().position(|letter| letter == small)?)?;
    Some(if small == c { key } else { key.to_ascii_uppercase() })
}

impl Keyboard {
    /// `locale` is as in `LANG`.
    pub fn of_locale(locale: &str) -> Self {
        let cyrillic = match locale.split(['_', '-', '.']).next() {
            Some("ru" | "uk" | "be" | "kk") => Cyrillic::Russian,
            Some("bg" | "sr" | "mk") => Cyrillic::Other,
            _ => Cyrillic::Unknown,
        };
        Self { cyrillic, ..Self::default() }
    }

    /// Translates a key that is meant as a command.
    pub fn translate(&mut self, key: KeyPress) -> Translation {
        let is_second_try = std::mem::take(&mut self.may_mean_quit);
        let KeyCode::Char(typed) = key.code else { return Translation { key: Some(key), hint: None } };
        if key.modifier == Modifier::Control
            && self.cyrillic != Cyrillic::Russian
            && ON_THE_C_KEY.contains(typed)
        {
            return Translation { key: Some(KeyPress { code: KeyCode::Char('c'), ..key }), hint: None };
        }
        let refusal = |hint: String| Translation { key: None, hint: Some(Role::Warning.on(hint)) };
        let Some(meant) = self.latin(typed) else {
            return refusal(format!(
                "`{typed}` is not a command. Switch to a Latin layout, or use the arrow keys and F1"
            ));
        };
        let is_guess = self.cyrillic == Cyrillic::Unknown && by_position(typed, RUSSIAN).is_some();
        if is_guess && meant == 'q' && key.modifier == Modifier::None && !is_second_try {
            self.may_mean_quit = true;
            return refusal(format!("`{typed}` is q on a Russian keyboard: press it again to quit"));
        }
        let hint = (is_guess && !std::mem::replace(&mut self.has_hinted, true)).then(|| {
            Role::Warning.on(format!(
                "`{typed}` is read as {meant}, as on a Russian keyboard; if yours differs, switch to Latin"
            ))
        });
        Translation { key: Some(KeyPress { code: KeyCode::Char(meant), ..key }), hint }
    }

    fn latin(&mut self, typed: char) -> Option<char> {
        if ONLY_RUSSIAN.contains(typed) {
            self.cyrillic = Cyrillic::Russian;
        }
        self.is_greek =
            by_position(typed, GREEK).is_some() || (self.is_greek && !typed.is_ascii_alphabetic());
        match typed {
            ';' if self.is_greek => Some('q'),
            '\u{3000}' => Some(' '),
            '！'..='～' => char::from_u32(typed as u32 - FULL_WIDTH_OFFSET),
            _ if typed.is_ascii() || !typed.is_alphabetic() => Some(typed),
            _ if self.cyrillic == Cyrillic::Other => by_position(typed, GREEK),
            _ => by_position(typed, GREEK).or(by_position(typed, RUSSIAN)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `_` stands for a key that only gets a hint.
    fn translate(locale: &str, typed: &str) -> String {
        let mut keyboard = Keyboard::of_locale(locale);
        let meant = |c| match keyboard.translate(KeyCode::Char(c).into()) {
            Translation { key: Some(KeyPress { code: KeyCode::Char(meant), .. }), .. } => meant,
            Translation { hint, .. } => hint.map(|_| '_').unwrap(),
        };
        typed.chars().map(meant).collect()
    }

    #[test]
    fn letters_count_by_their_place_where_that_is_known() {
        assert_eq!(translate("C", "σΣςδ;s;"), "sSwdqs;");
        assert_eq!(translate("C", "ыЫцъй"), "sSw]q");
        assert_eq!(translate("C", "ｓＳ？３\u{3000}"), "sS?3 ");
        assert_eq!(translate("ru_RU.UTF-8", "й"), "q");
    }

    #[test]
    fn ctrl_c_is_known_under_any_of_them() {
        let control = KeyPress::control;
        for letter in "сψъцב".chars() {
            assert_eq!(Keyboard::default().translate(control(letter)).key, Some(control('c')), "{letter}");
        }
    }

    #[test]
    fn an_unsure_letter_gets_a_hint_and_never_quits_at_once() {
        assert_eq!(translate("bg_BG.UTF-8", "сяs"), "__s");
        assert_eq!(translate("C", "שㄴ"), "__");
        assert_eq!(translate("C", "йвйй"), "_d_q");
    }
}
