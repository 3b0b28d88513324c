//! Checks on what people type. `label` is the field's name as its error messages give it.

use std::{ops::RangeInclusive, str::FromStr};

use strum::VariantNames;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::spelling;
use crate::{Error, Result};

/// The most characters in a name, title or venue.
pub const LINE_LIMIT: usize = 255;
/// The most characters in a description, comment or reason.
pub const PARAGRAPH_LIMIT: usize = 5000;
const LINK_LIMIT: usize = 2048;

/// The trimmed text, or `None` if it is absent or blank.
pub fn present(value: Option<&str>) -> Option<&str> {
    value.map(spelling::trimmed).filter(|text| !text.is_empty())
}

pub fn required<T>(label: &str, checked: Result<Option<T>>) -> Result<T> {
    checked?.ok_or_else(|| Error::invalid(format!("{label} is required")))
}

/// One line, which is therefore safe in a header or a mail subject.
pub fn line(label: &str, value: Option<&str>) -> Result<Option<String>> {
    bounded(label, value, LINE_LIMIT, &[])
}

pub fn paragraph(label: &str, value: Option<&str>) -> Result<Option<String>> {
    bounded(label, value, PARAGRAPH_LIMIT, &['\n', '\r', '\t'])
}

/// A web address as people paste it, with or without `https://`. A reviewer will click it, so it may not be a script.
pub fn link(label: &str, value: Option<&str>) -> Result<Option<String>> {
    let link = bounded(label, value, LINK_LIMIT, &[])?;
    let scheme = link.as_deref().and_then(|link| link.split_once(':')).map(|(scheme, _)| scheme.to_lowercase());
    if matches!(scheme.as_deref(), Some("javascript" | "vbscript" | "data")) {
        return Err(Error::invalid(format!("{label} must be a web address")));
    }
    Ok(link)
}

pub(crate) fn bounded(label: &str, value: Option<&str>, limit: usize, allowed: &[char]) -> Result<Option<String>> {
    let Some(text) = present(value).map(spelling::tidy) else { return Ok(None) };
    if text.chars().count() > limit {
        return Err(Error::invalid(format!("{label} must be at most {limit} characters")));
    }
    if text.chars().any(|c| c.is_control() && !allowed.contains(&c)) {
        let also = if allowed.is_empty() { "line breaks or " } else { "" };
        return Err(Error::invalid(format!("{label} must not contain {also}control characters")));
    }
    Ok(Some(text))
}

/// An enum value in any letter case.
pub fn choice<T: FromStr + VariantNames>(label: &str, value: Option<&str>) -> Result<Option<T>> {
    let unknown = |_| Error::invalid(format!("{label} must be one of {}", T::VARIANTS.join(", ")));
    present(value).map(|text| spelling::plain(text).to_uppercase().parse().map_err(unknown)).transpose()
}

pub fn within(label: &str, value: Option<i64>, range: RangeInclusive<u32>) -> Result<Option<u32>> {
    let check = |number: i64| match u32::try_from(number) {
        Ok(number) if range.contains(&number) => Ok(number),
        _ if number < i64::from(*range.start()) => Err(format!("{label} must be at least {}", range.start())),
        _ => Err(format!("{label} must be at most {}", range.end())),
    };
    value.map(check).transpose().map_err(Error::invalid)
}

/// A whole number that arrives as text, in a query or a form.
pub fn whole_number(label: &str, value: Option<&str>) -> Result<Option<i64>> {
    let unreadable = |_| Error::invalid(format!("{label} must be a whole number"));
    present(value).map(|text| spelling::plain(text).parse().map_err(unreadable)).transpose()
}

/// The form in which text is searched and compared: no case, no accents, single spaces.
pub fn fold(text: &str) -> String {
    let plain: String = spelling::plain(text)
        .nfkd()
        .flat_map(char::to_lowercase)
        .filter(|c| !is_combining_mark(*c))
        // Unicode does not decompose letters with a stroke.
        .map(|c| match c {
            'đ' | 'ð' => 'd',
            'ł' => 'l',
            'ø' => 'o',
            'ı' => 'i',
            'ς' => 'σ',
            other => other,
        })
        .collect();
    plain.replace('ß', "ss").split_whitespace().collect::<Vec<_>>().join(" ")
}
