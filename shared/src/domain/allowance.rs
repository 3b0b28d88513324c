//! How often something may happen.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const HOUR: SignedDuration = SignedDuration::from_hours(1);
const DAY: SignedDuration = SignedDuration::from_hours(24);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub(crate) enum Limit {
    #[default]
    ResetMails,
    ConfirmationMails,
    MailsToUnconfirmed,
    AddressChanges,
    Exports,
    TeamAdditions,
    Announcements,
}

impl Limit {
    /// How many, in what time, of what.
    fn terms(self) -> (usize, SignedDuration, &'static str) {
        match self {
            Self::ResetMails => (3, HOUR, "reset mails an hour"),
            Self::ConfirmationMails => (5, DAY, "confirmation mails a day to one address"),
            Self::MailsToUnconfirmed => (20, DAY, "mails a day to an unconfirmed address"),
            Self::AddressChanges => (5, DAY, "changes of address a day"),
            Self::Exports => (5, DAY, "exports a day"),
            Self::TeamAdditions => (200, DAY, "additions to teams a day"),
            Self::Announcements => (5, DAY, "announcements a day for one event"),
        }
    }
}

/// What one address, account or event has used of a limit.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Allowance {
    #[serde(rename = "email")]
    pub subject: String,
    #[serde(default)]
    pub limit: Limit,
    asked_at: Vec<Timestamp>,
}

impl Allowance {
    pub fn whole(limit: Limit, subject: String) -> Self {
        Self { subject, limit, asked_at: Vec::new() }
    }

    pub fn spend(&mut self, now: Timestamp) -> Result<()> {
        let (most, window, what) = self.limit.terms();
        self.asked_at.retain(|at| now < *at + window);
        if let Some(oldest) = self.asked_at.first().filter(|_| self.asked_at.len() >= most) {
            let message = format!("At most {most} {what} are allowed. Try again later.");
            return Err(Error::Limited { message, wait: now.duration_until(*oldest + window) });
        }
        self.asked_at.push(now);
        Ok(())
    }

    pub fn whole_again_at(&self) -> Option<Timestamp> {
        self.asked_at.last().map(|last| *last + self.limit.terms().1)
    }
}
