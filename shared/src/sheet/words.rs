//! Text as it is kept (`clean`) and as it is compared (`fold`).

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// NFC, trimmed, without the invisible characters of pasted text, and with each run of white space as one space.
pub fn clean(text: &str) -> Cow<'_, str> {
    // Nearly every cell is composed Latin text, which needs no copy.
    let is_plain = |c| matches!(c, '!'..='~' | 'À'..='ɏ' | 'Ḁ'..='ỹ');
    if text.split(' ').all(|word| !word.is_empty() && word.chars().all(is_plain)) {
        return text.into();
    }
    let invisible = |c: &char| {
        matches!(c, '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}' | '\u{FEFF}')
    };
    let visible: String = text.chars().filter(|c| !invisible(c)).nfc().collect();
    join(visible.split(|c: char| c.is_whitespace() || c.is_ascii_control())).into()
}

/// Lower-case words without accents or punctuation: `Khoa/Bộ môn` is `khoa bo mon`.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return join(text.to_ascii_lowercase().split(|c: char| !c.is_ascii_alphanumeric()));
    }
    let plain: String = text
        .nfkd()
        .filter(|&c| !is_combining_mark(c))
        .flat_map(char::to_lowercase)
        // The Icelandic eth looks like `Đ`, and some keyboards type it.
        .map(|c| if matches!(c, 'đ' | 'ð') { 'd' } else { c })
        .collect();
    join(plain.split(|c: char| !c.is_alphanumeric()))
}

/// Words and phrases, written with commas between them.
#[derive(Clone, Copy)]
pub struct Phrases(pub &'static str);

impl Phrases {
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split(',').map(str::trim_ascii)
    }

    /// Whether the words are one of the phrases.
    pub fn has(self, words: &str) -> bool {
        self.0.contains(words) && self.iter().any(|phrase| phrase == words)
    }

    /// Whether the words begin with one of the phrases.
    pub fn opens(self, words: &str) -> bool {
        self.iter().any(|phrase| words.strip_prefix(phrase).is_some_and(ends_word))
    }

    /// Whether one of the phrases stands anywhere among the words.
    pub fn occurs_in(self, words: &str) -> bool {
        self.iter().any(|phrase| {
            let mut starts = std::iter::once(0).chain(words.match_indices(' ').map(|(space, _)| space + 1));
            words.contains(phrase) && starts.any(|start| words[start..].strip_prefix(phrase).is_some_and(ends_word))
        })
    }
}

fn ends_word(rest: &str) -> bool {
    rest.is_empty() || rest.starts_with(' ')
}

/// Lower-case words that keep their accents, for those that [`fold`] would confuse: `vắng` is absent, `vàng` yellow.
pub fn lower(text: &str) -> String {
    join(text.to_lowercase().split(|c: char| !c.is_alphanumeric()))
}

/// At most that many characters, the last of them an ellipsis if some are cut.
pub fn clip(text: &str, characters: usize) -> String {
    match text.chars().nth(characters) {
        None => text.to_owned(),
        Some(_) => text.chars().take(characters.saturating_sub(1)).chain(['…']).collect(),
    }
}

/// Removes what exporters add so that Excel takes a cell as text: `="0012"`, `'0012` and `'=1+1`.
pub fn unguarded(text: &str) -> &str {
    let quoted = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).filter(|rest| !rest.contains('"'));
    let marked = text.strip_prefix('\'').filter(|rest| is_digits(rest) || rest.starts_with(['=', '+', '-', '@']));
    quoted.or(marked).unwrap_or(text)
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a spreadsheet takes the text for a number with an exponent, such as `2.02E+11`.
pub fn is_scientific(text: &str) -> bool {
    text.contains(['e', 'E']) && text.replace(',', ".").parse::<f64>().is_ok()
}

fn join<'a>(words: impl Iterator<Item = &'a str>) -> String {
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
