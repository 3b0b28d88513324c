//! Amounts of money as people type them.

use super::text;
use crate::{Error, Result};

/// Fifteen digits with the two decimals, which a JSON number still holds exactly.
const MAX_WHOLE_DIGITS: usize = 13;

/// The amount in hundredths. Text with no digit, such as "n/a", is no amount; text that could mean two amounts is
/// refused rather than guessed at.
pub fn cents(label: &str, typed: Option<&str>) -> Result<Option<u64>> {
    let Some(typed) = text::present(typed).filter(|typed| typed.contains(|c: char| c.is_ascii_digit())) else {
        return Ok(None);
    };
    let refuse = |why: &str| Error::invalid(format!("{label} {why}"));
    if typed.starts_with('-') {
        return Err(refuse("must not be negative"));
    }
    let compact: String = typed.split_whitespace().collect();
    // The last separator marks the decimals, unless it is repeated and so groups thousands.
    let decimal_mark = compact.chars().rfind(|c| matches!(c, '.' | ',')).filter(|c| compact.matches(*c).count() == 1);
    let (whole, fraction) = decimal_mark.and_then(|mark| compact.split_once(mark)).unwrap_or((&compact, ""));
    let groups: Vec<&str> = whole.split(['.', ',']).collect();
    if groups.len() == 1 && fraction.len() == 3 && whole.contains(|c| c != '0') {
        let mark = if decimal_mark == Some(',') { "comma" } else { "point" };
        return Err(refuse(&format!(
            "is ambiguous: the {mark} may mark thousands or decimals. Write it like 1500 or 1.50"
        )));
    }
    let whole = groups.concat();
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
        || groups[1..].iter().any(|group| group.len() != 3)
    {
        return Err(refuse("must be an amount such as 1500000 or 1500.50"));
    }
    let thousandths =
        format!("{whole}{fraction:0<3.3}").parse::<u64>().ok().filter(|_| whole.len() <= MAX_WHOLE_DIGITS);
    let thousandths = thousandths
        .ok_or_else(|| refuse(&format!("must have at most {MAX_WHOLE_DIGITS} digits before the decimals")))?;
    Ok(Some((thousandths + 5) / 10))
}
