//! Finds the encoding of a text file and decodes it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252, WINDOWS_1258};
use unicode_normalization::UnicodeNormalization;

use crate::sheet::error::Cause;
use crate::sheet::words::fold;
use crate::sheet::{SheetError, limits};

/// How much evidence a guess looks at.
const SAMPLE_BYTES: usize = 64 * 1024;

pub fn decode(bytes: &[u8]) -> Result<String, SheetError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (detect(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    // A code page can triple in size as UTF-8.
    if text.len() > limits::PLAIN_BYTES {
        return Err(Cause::TooLarge.into());
    }
    let text = text.trim_end_matches(['\0', '\u{1A}']);
    if text.contains('\0') || text.starts_with("%PDF") || text.trim_start().starts_with('<') {
        return Err(Cause::NotASheet.into());
    }
    if malformed {
        let before = text.split('\u{FFFD}').next().unwrap_or_default();
        return Err(Cause::Encoding(encoding.name()).at(before.matches('\n').count() + 1));
    }
    Ok(text.to_owned())
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    if let Some(encoding) = unmarked_utf16(bytes) {
        return encoding;
    }
    if is_mostly_utf8(bytes) {
        return UTF_8;
    }
    // Only accented lines are evidence, and the first of them may be far down.
    let accented = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = accented.flatten().copied().take(SAMPLE_BYTES).collect();
    if is_vietnamese(&sample) {
        return WINDOWS_1258;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // The two differ in a few letters only, and Excel writes the Windows one.
    if guess == ISO_8859_2 { WINDOWS_1250 } else { guess }
}

/// Digits, separators and plain letters have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    let often_zero = |side: usize| units.iter().filter(|unit| unit[side] == 0).count() * 4 > units.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| often_zero(side)).map(|(_, encoding)| encoding)
}

/// UTF-8 with a few bad bytes is damaged UTF-8. Read as a code page, every accented name in it would be wrong.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid >= invalid
}

/// A short list of names is too little for a statistical detector to tell Windows-1258 from 1252 (`Văn` from
/// `Vãn`). Spelling can: most of the words on which the two differ must be Vietnamese syllables.
fn is_vietnamese(sample: &[u8]) -> bool {
    let (mut syllables, mut others) = (0, 0);
    for word in sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()) {
        let vietnamese = WINDOWS_1258.decode_without_bom_handling(word).0;
        if vietnamese != WINDOWS_1252.decode_without_bom_handling(word).0 {
            *(if is_syllable(vietnamese.trim()) { &mut syllables } else { &mut others }) += 1;
        }
    }
    syllables > others
}

fn is_syllable(word: &str) -> bool {
    #[rustfmt::skip]
    const INITIALS: [&str; 26] = [
        "", "b", "c", "ch", "d", "g", "gh", "h", "k", "kh", "l", "m", "n", "ng", "ngh", "nh", "p", "ph", "q", "r", "s",
        "t", "th", "tr", "v", "x",
    ];
    const FINALS: [&str; 9] = ["", "c", "ch", "m", "n", "ng", "nh", "p", "t"];
    let is_vowel = |c| "aeiouy".contains(c);
    let letters = fold(word);
    let (Some(first), Some(last)) = (letters.find(is_vowel), letters.rfind(is_vowel)) else { return false };
    let (initial, vowels, last_sound) = (&letters[..first], &letters[first..=last], &letters[last + 1..]);
    // `ă` needs a consonant after it, which sets it apart from the Portuguese `ã` of `São`.
    let open_breve = last_sound.is_empty() && word.nfd().any(|c| c == '\u{306}');
    // Vietnamese has no diaeresis and no ring, which Cyrillic letters get when they are read as Latin ones.
    let is_foreign = word.nfd().any(|c| matches!(c, '\u{308}' | '\u{30A}'));
    INITIALS.contains(&initial)
        && !is_foreign
        && (vowels.len() <= 3 && vowels.chars().all(is_vowel))
        && FINALS.contains(&last_sound)
        && !open_breve
}
