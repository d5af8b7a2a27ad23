//! Characters that word processors, slides and East Asian keyboards put in place of plain ones.

use unicode_normalization::UnicodeNormalization;

/// The plain character that `c` stands for.
#[inline]
pub fn fold(c: char) -> char {
    if c.is_ascii() { c } else { fold_beyond_ascii(c) }
}

fn fold_beyond_ascii(c: char) -> char {
    match c {
        '‘' | '’' | '‚' | '‛' | '′' | '´' | 'ʹ' | 'ʼ' | '΄' | '\u{f0a2}' => '\'',
        '“' | '”' | '„' | '‟' | '″' => '"',
        '∣' | '│' | '¦' | '丨' | '\u{f07c}' => '|',
        '−' | '–' | '—' | '‐' | '‑' => '-',
        '∗' | '\u{f02a}' => '*',
        '⟨' | '〈' | '\u{2329}' | '‹' | '《' => '<',
        '⟩' | '〉' | '\u{232a}' | '›' | '》' => '>',
        '⁺' => '+',
        '。' => '.',
        // The private-use codes are where the Symbol and Wingdings fonts keep their arrows and ε.
        '⟶' | '➔' | '➝' | '➞' | '⭢' | '🡪' | '↦' | '\u{f0ae}' | '\u{f0e0}' => '→',
        '⟹' => '⇒',
        '\u{f065}' => 'ε',
        '\u{200b}' | '\u{feff}' | '\u{2060}' => ' ',
        '\u{ff01}'..='\u{ff5e}' | '\u{1d400}'..='\u{1d7ff}' => c.nfkc().next().unwrap_or(c),
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// If two words differ only by letters that look alike in different scripts, a clause that names the first such pair.
pub fn script_mix_up(found: &str, meant: &str) -> Option<String> {
    use unicode_script::UnicodeScript;
    let looks = |c: char| unicode_security::skeleton(c.encode_utf8(&mut [0; 4])).collect::<String>();
    if (found.is_ascii() && meant.is_ascii()) || found.chars().count() != meant.chars().count() {
        return None;
    }
    let mut pairs = found.chars().zip(meant.chars()).filter(|(a, b)| a != b);
    let (letter, other) = pairs.clone().next()?;
    let (code, [script, other_script]) = (letter as u32, [letter, other].map(|c| c.script().full_name()));
    pairs.all(|(a, b)| a.script() != b.script() && looks(a) == looks(b)).then(|| {
        format!("this `{letter}` is {script} (U+{code:04X}), and the `{other}` that it looks like is {other_script}")
    })
}
