//! What one organizer has waiting for review.

use jiff::{SignedDuration, Timestamp};

use super::{
    EventId,
    change::{Ask, ChangeRequest},
    event::Plan,
    proposal::{Attachment, Proposal},
};
use crate::{Error, Result};

const MAX_PENDING: usize = 100;

/// Whether the same thing sent again now would be a double click or a retry.
pub(super) fn is_recent(sent_at: Timestamp, now: Timestamp) -> bool {
    now <= sent_at + SignedDuration::from_mins(1)
}

/// Each copy has a path of its own.
fn are_alike(left: &[Attachment], right: &[Attachment]) -> bool {
    left.iter().map(|file| (&file.name, file.bytes)).eq(right.iter().map(|file| (&file.name, file.bytes)))
}

pub(crate) struct Backlog {
    pub proposals: Vec<Proposal>,
    pub requests: Vec<ChangeRequest>,
}

impl Backlog {
    pub fn check_room(&self) -> Result<()> {
        let message = format!(
            "An organizer may have at most {MAX_PENDING} proposals and requests pending. Withdraw one, or wait for a review."
        );
        let has_room = self.proposals.len() + self.requests.len() < MAX_PENDING;
        has_room.then_some(()).ok_or_else(|| Error::rule("TOO_MANY_PENDING", message))
    }

    pub fn same_proposal(&self, plan: &Plan, files: &[Attachment], now: Timestamp) -> Option<&Proposal> {
        let mut recent = self.proposals.iter().filter(|it| is_recent(it.submitted_at, now));
        recent.find(|it| it.plan == *plan && are_alike(&it.attachments, files))
    }

    pub fn same_request(
        &self,
        event: EventId,
        ask: &Ask,
        files: &[Attachment],
        now: Timestamp,
    ) -> Option<&ChangeRequest> {
        let mut recent = self.requests.iter().filter(|it| is_recent(it.submitted_at, now));
        recent.find(|it| it.event == event && it.ask == *ask && are_alike(&it.attachments, files))
    }
}
