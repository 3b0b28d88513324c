//! What organizers write to everyone who has a seat.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{EventId, backlog::is_recent, text};
use crate::{Result, validate};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Draft {
    pub subject: String,
    pub body: String,
    pub to_waitlist: bool,
}

impl Draft {
    pub fn new(subject: Option<&str>, body: Option<&str>, to_waitlist: bool) -> Result<Self> {
        validate! {
            let subject = text::required("subject", text::line("subject", subject));
            let body = text::required("body", text::paragraph("body", body));
        }
        Ok(Self { subject, body, to_waitlist })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Announcement {
    /// Counts from 1 within its event.
    pub id: u64,
    pub event: EventId,
    pub draft: Draft,
    pub sent_at: Timestamp,
}

impl Announcement {
    pub(crate) fn is_repeated_by(&self, draft: &Draft, now: Timestamp) -> bool {
        self.draft == *draft && is_recent(self.sent_at, now)
    }
}
