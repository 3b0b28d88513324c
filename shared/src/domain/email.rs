//! E-mail addresses, and the domains that may have accounts.

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use utoipa::ToSchema;

use super::{spelling, text};
use crate::{Error, Result};

/// An address in its one normal form: lower-case, plain letters, and its domain in Unicode.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
pub struct Email(String);

fn not_valid() -> Error {
    Error::invalid("Email should be valid")
}

impl Email {
    /// An address to look up. It may be one that could no longer be given to an account.
    pub fn parse(typed: &str) -> Result<Self> {
        let address = spelling::plain(text::required("Email", Ok(text::present(Some(typed))))?).to_lowercase();
        let (local, domain) = address.split_once('@').ok_or_else(not_valid)?;
        let (unicode, decoded) = idna::domain_to_unicode(domain);
        Self::as_stored(&format!("{local}@{}", if decoded.is_ok() { &unicode } else { domain }))
    }

    /// An address that an account may be given, because mail can reach it.
    pub fn deliverable(typed: &str) -> Result<Self> {
        let email = Self::parse(typed)?;
        let ascii = email.for_mail()?;
        let top_level = email.domain().rsplit_once('.').map(|(_, top)| top).unwrap_or_default();
        let is_public = top_level.chars().count() >= 2 && top_level.starts_with(char::is_alphabetic);
        (is_public && ascii.len() <= 254).then_some(email).ok_or_else(not_valid)
    }

    /// Folds only case and accents' composition, as format 1 did, so that it can spell any stored address.
    pub(crate) fn as_stored(typed: &str) -> Result<Self> {
        let address: String = typed.trim().to_lowercase().nfc().collect();
        let dotted = |part: &str, symbols: &str| {
            let allowed = |c: char| c.is_alphanumeric() || symbols.contains(c);
            part.split('.').all(|word| !word.is_empty() && word.chars().all(allowed))
        };
        let valid = address.split_once('@').is_some_and(|(local, domain)| {
            local.len() <= 64 && dotted(local, "!#$%&'*+-/=?^_`{|}~") && dotted(domain, "-")
        });
        if valid && address.len() <= 254 { Ok(Self(address)) } else { Err(not_valid()) }
    }

    /// SES takes only ASCII, so the domain goes as punycode. There is no such spelling for the part before it.
    pub fn for_mail(&self) -> Result<String> {
        let (local, domain) = self.0.split_once('@').ok_or_else(not_valid)?;
        if !local.is_ascii() {
            return Err(Error::invalid(
                "Email must have only unaccented Latin letters before the @, or no mail can reach it",
            ));
        }
        Ok(format!("{local}@{}", idna::domain_to_ascii_strict(domain).map_err(|_| not_valid())?))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn domain(&self) -> &str {
        self.0.rsplit('@').next().unwrap_or_default()
    }

    pub fn check_domain(&self, allowed: &[String]) -> Result<()> {
        let refusal = || Error::invalid(format!("Email must be an address at {}", allowed.join(" or ")));
        admits(allowed, self.domain()).then_some(()).ok_or_else(refusal)
    }

    pub(crate) fn erased() -> Self {
        Self("erased@ems.invalid".into())
    }

    pub(crate) fn in_use() -> Error {
        Error::rule("EMAIL_IN_USE", "Email already in use.")
    }
}

impl std::fmt::Display for Email {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

/// `*.uni.example` admits every domain below `uni.example`, and an empty list admits all.
pub(crate) fn admits(allowed: &[String], domain: &str) -> bool {
    let fits = |rule: &String| rule.strip_prefix('*').map_or(rule == domain, |ending| domain.ends_with(ending));
    allowed.is_empty() || allowed.iter().any(fits)
}
