//! Bytes to text: a byte-order mark, then strict UTF-8, then a guess at a legacy code page.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::FileError;

/// Enough text for a sound guess; the detector is slow on more.
const SAMPLE_BYTES: usize = 16 << 10;

/// What is known before the bytes are looked at.
#[derive(Clone, Copy, Default)]
pub struct Decoding<'a> {
    /// The user's choice, for text that is not Unicode.
    pub chosen: Option<&'static Encoding>,
    /// Text whose characters are likely to come again: for an input, its grammar.
    pub familiar: &'a str,
}

pub fn encoding_named(label: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// The text, and the encoding if it had to be guessed.
pub fn decode(mut bytes: Vec<u8>, known: Decoding) -> Result<(String, Option<&'static Encoding>), FileError> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, length)| {
        bytes.drain(..length);
        encoding
    });
    let head = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    if let Some(encoding) = marked.filter(|&encoding| encoding != UTF_8).or_else(|| unmarked_utf16(head)) {
        let text = encoding.decode_without_bom_handling(&bytes).0.into_owned();
        return if text.contains('\0') { Err(FileError::Binary) } else { Ok((text, None)) };
    }
    let controls = head.iter().filter(|&&byte| byte < 9 || (14..27).contains(&byte)).count();
    let has_nul = head.contains(&0);
    let mostly_controls = has_nul && controls * 3 > head.len();
    let bytes = match String::from_utf8(bytes) {
        _ if mostly_controls => return Err(FileError::Binary),
        Ok(text) => return Ok((text, None)),
        Err(_) if has_nul || controls > 8 => return Err(FileError::Binary),
        Err(invalid) => invalid.into_bytes(),
    };
    let encoding = marked.or(known.chosen).unwrap_or_else(|| guess(&bytes, known.familiar));
    let text = encoding.decode_without_bom_handling(&bytes).0.into_owned();
    Ok((text, known.chosen.is_none().then_some(encoding)))
}

/// In UTF-16, spaces and punctuation leave their zero bytes on one side of each pair only.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| head.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd, pairs) = (zeros(0), zeros(1), head.len() / 2);
    match head.len() % 2 {
        0 if odd * 3 > pairs && even * 20 < odd => Some(UTF_16LE),
        0 if even * 3 > pairs && odd * 20 < even => Some(UTF_16BE),
        _ => None,
    }
}

fn guess(bytes: &[u8], familiar: &str) -> &'static Encoding {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253};

    let from = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(64);
    let sample = &bytes[from..bytes.len().min(from + SAMPLE_BYTES)];
    let (mut whole, mut stray) = (0, 0);
    for chunk in sample.utf8_chunks() {
        whole += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += usize::from(!chunk.invalid().is_empty());
    }
    if whole >= 3 * stray {
        return UTF_8;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(sample, from + sample.len() == bytes.len());
    let detected = detector.guess(None, false);

    // Statistics need whole words. For a lone ε or a short input, it is better to look for the familiar characters.
    let familiar: std::collections::HashSet<char> = familiar.chars().filter(|c| !c.is_ascii()).collect();
    let familiar_percent = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling(sample).0;
        let words =
            text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()).filter(|word| !word.is_ascii());
        let (mut known, mut all) = (0, 0);
        for word in words {
            // Inside a Latin word, the bytes that are ε and δ in Greek are more likely å and ä.
            let mixed = word.contains(|c: char| c.is_ascii_lowercase()) && word.contains(['ε', 'δ']);
            for c in word.chars().filter(|c| !c.is_ascii()) {
                known += usize::from(!mixed && familiar.contains(&c));
                all += 1;
            }
        }
        100 * known / all.max(1)
    };
    // Two bytes that stand alone are unlikely to encode a familiar character by chance.
    let lone_characters = |encoding: &&'static Encoding| {
        let (text, has_errors) = encoding.decode_without_bom_handling(sample);
        let is_lone = |word: &&str| word.chars().count() == 1 && word.chars().all(|c| familiar.contains(&c));
        if has_errors { 0 } else { text.split(|c: char| c.is_ascii()).filter(is_lone).count() }
    };
    let candidates =
        [EUC_KR, BIG5, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1253, WINDOWS_1252, GBK, detected];
    match candidates.into_iter().max_by_key(|&encoding| familiar_percent(encoding)) {
        Some(best) if familiar_percent(best) > 60 => best,
        _ => [BIG5, SHIFT_JIS, EUC_KR, GBK, detected]
            .into_iter()
            .max_by_key(lone_characters)
            .unwrap_or(detected),
    }
}
