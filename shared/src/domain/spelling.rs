//! The one rule for text that a person types or pastes: what looks the same is the same, and what shows nothing is
//! blank.

use icu_properties::{CodePointSetData, props::DefaultIgnorableCodePoint};
use unicode_normalization::UnicodeNormalization;

const BLANK_BRAILLE: char = '\u{2800}';

fn is_invisible(c: char) -> bool {
    !c.is_ascii() && (c == BLANK_BRAILLE || CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(c))
}

/// Invisible itself, but it changes how the character before it looks: joiners, variation selectors and flag tags.
fn shapes_its_neighbour(c: char) -> bool {
    matches!(c, '\u{200c}' | '\u{200d}' | '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0020}'..='\u{e01ef}')
}

fn shows_nothing(c: char) -> bool {
    c.is_whitespace() || is_invisible(c)
}

pub(super) fn trimmed(text: &str) -> &str {
    let text = text.trim_start_matches(shows_nothing);
    let last_shown = text.trim_end_matches(shows_nothing).len();
    let is_selector = |c: char| shapes_its_neighbour(c) && !matches!(c, '\u{200c}' | '\u{200d}');
    &text[..text.len() - text[last_shown..].trim_start_matches(is_selector).len()]
}

/// The form in which text is stored: composed, with plain spaces, and with nothing invisible that has no effect.
pub(crate) fn tidy(text: &str) -> String {
    let mut after_plain_letter = true;
    let shown = text.chars().filter(|c| {
        let is_kept = !is_invisible(*c) || (shapes_its_neighbour(*c) && (!after_plain_letter || *c == '\u{fe0f}'));
        after_plain_letter = if is_invisible(*c) { after_plain_letter } else { *c < '\u{250}' };
        is_kept
    });
    shown.map(|c| if c.is_whitespace() && !c.is_control() { ' ' } else { c }).nfc().collect()
}

/// The form of a number or an address, in which even full-width letters and ligatures are the plain ones.
pub(crate) fn plain(text: &str) -> String {
    let dash = |c| if matches!(c, '\u{2010}'..='\u{2015}' | '\u{2212}') { '-' } else { c };
    text.chars().filter(|c| !is_invisible(*c)).nfkc().map(dash).collect()
}
