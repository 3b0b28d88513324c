//! How long someone must wait after wrong passwords.
//!
//! Failures are counted for an address and its source together, so a stranger locks out only themselves and a
//! campus behind one IP address shares nothing. A second, larger count over all sources slows a botnet; it does not
//! bind a source from which the owner has logged in, and no one source can fill it.

use std::net::IpAddr;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::account::Email;

const FREE_FAILURES_PER_SOURCE: u32 = 5;
const FREE_FAILURES_OVERALL: u32 = 100;
const FIRST_WAIT: SignedDuration = SignedDuration::from_secs(30);
const LONGEST_WAIT: SignedDuration = SignedDuration::from_mins(15);
/// Failures are forgotten this long after the last one.
const MEMORY: SignedDuration = SignedDuration::from_hours(24);
const TRUST: SignedDuration = SignedDuration::from_hours(30 * 24);

/// Where password attempts come from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Source(String);

impl Source {
    pub fn everywhere() -> Self {
        Self("*".into())
    }

    pub fn address(address: Option<IpAddr>) -> Self {
        Self(match address.map(|address| address.to_canonical()) {
            Some(IpAddr::V4(address)) => address.to_string(),
            // One subscriber holds a whole /64.
            Some(IpAddr::V6(address)) => format!("{:x}/64", address.to_bits() >> 64),
            None => "unknown".into(),
        })
    }

    /// A browser that holds a token of this account, which a neighbour behind the same IP address does not.
    pub fn device(login: &str) -> Self {
        Self(format!("device {login}"))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// What is known of whoever tries a password.
pub(crate) struct Sources {
    pub address: Source,
    /// If there is one, failures count against it and not the address.
    pub device: Option<Source>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Failures {
    pub email: Email,
    pub source: Source,
    count: u32,
    last_at: Timestamp,
    /// The account's epoch at the last failure, so that a password reset lifts every wait.
    epoch: u32,
    trusted_until: Option<Timestamp>,
    /// When the count last began from nothing.
    #[serde(default)]
    first_at: Option<Timestamp>,
}

impl Failures {
    pub fn none(email: Email, source: Source) -> Self {
        Self { email, source, count: 0, last_at: Timestamp::UNIX_EPOCH, epoch: 0, trusted_until: None, first_at: None }
    }

    fn count(&self, epoch: u32, now: Timestamp) -> u32 {
        // The overall count starts afresh each day, or a trickle of failures would add up.
        let since = self.first_at.filter(|_| self.source == Source::everywhere()).unwrap_or(self.last_at);
        if self.epoch == epoch && now < since + MEMORY { self.count } else { 0 }
    }

    fn free(&self) -> u32 {
        if self.source == Source::everywhere() { FREE_FAILURES_OVERALL } else { FREE_FAILURES_PER_SOURCE }
    }

    /// Whether each further failure brings a wait.
    pub fn is_slowed(&self, epoch: u32, now: Timestamp) -> bool {
        self.count(epoch, now) >= self.free()
    }

    pub fn is_trusted(&self, now: Timestamp) -> bool {
        self.trusted_until.is_some_and(|until| now < until)
    }

    /// What is left of the wait, if anything.
    pub fn wait(&self, epoch: u32, now: Timestamp) -> Option<SignedDuration> {
        let doublings = self.count(epoch, now).checked_sub(self.free())?;
        let wait = (FIRST_WAIT * (1 << doublings.min(10))).min(LONGEST_WAIT);
        Some(now.duration_until(self.last_at + wait)).filter(SignedDuration::is_positive)
    }

    pub fn after_failure(&self, epoch: u32, now: Timestamp) -> Self {
        let count = self.count(epoch, now);
        let first_at = self.first_at.filter(|_| count > 0).or(Some(now));
        Self { count: count + 1, last_at: now, first_at, epoch, ..self.clone() }
    }

    pub fn after_success(&self, now: Timestamp) -> Self {
        Self { count: 0, ..self.trusted(now) }
    }

    pub fn trusted(&self, now: Timestamp) -> Self {
        Self { trusted_until: Some(now + TRUST), ..self.clone() }
    }

    pub fn keep_until(&self) -> Timestamp {
        self.trusted_until.unwrap_or(Timestamp::UNIX_EPOCH).max(self.last_at + MEMORY)
    }
}
