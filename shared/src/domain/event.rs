//! Events. Their status is worked out from the clock on every read, so no job has to be on time for it.

use jiff::{Timestamp, tz::TimeZone};
use serde::{Deserialize, Serialize};

use super::{
    EventId,
    account::{Account, Contact, Profile},
    review::OrganizationType,
    schedule::{Period, Slot},
    team::Member,
};
use crate::{Error, Result};

pub const MAX_CAPACITY: u32 = 100_000;

named_enum! { pub enum EventStatus { Upcoming, Ongoing, Completed, Cancelled } }

/// What an organizer proposes, and what the event then is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub title: String,
    pub description: Option<String>,
    pub slot: Slot,
    pub venue: String,
    pub capacity: u32,
    pub organization_type: OrganizationType,
}

/// The organizer's names follow their profile until the event is over.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Organizer {
    pub contact: Contact,
    pub name: String,
    pub organization: Option<String>,
}

impl From<&Account> for Organizer {
    fn from(account: &Account) -> Self {
        let organization = match &account.profile {
            Profile::Organizer { organization_name, .. } => organization_name.clone(),
            _ => None,
        };
        Self { contact: account.contact(), name: account.full_name(), organization }
    }
}

/// An end that an approved change request brought about before the clock did.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Closure {
    Cancelled,
    Completed,
}

impl EventStatus {
    pub(crate) fn at(now: Timestamp, period: Period, closure: Option<Closure>) -> Self {
        match closure {
            Some(Closure::Cancelled) => Self::Cancelled,
            Some(Closure::Completed) => Self::Completed,
            None if now >= period.end => Self::Completed,
            None if now >= period.start => Self::Ongoing,
            None => Self::Upcoming,
        }
    }

    pub fn is_open(self) -> bool {
        matches!(self, Self::Upcoming | Self::Ongoing)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Event {
    pub id: EventId,
    pub plan: Plan,
    pub organizer: Organizer,
    pub closure: Option<Closure>,
    /// Counts applied changes. It is the calendar's `SEQUENCE`, and it stops a sign-up that saw an older event.
    pub revision: u32,
    pub created_at: Timestamp,
    pub updated_at: Option<Timestamp>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub team: Vec<Member>,
    /// Given by an admin who cancelled it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cancellation_reason: Option<String>,
}

impl Event {
    pub(crate) fn new(id: EventId, organizer: Organizer, plan: Plan, now: Timestamp) -> Self {
        Self {
            id,
            plan,
            organizer,
            closure: None,
            revision: 0,
            created_at: now,
            updated_at: None,
            team: Vec::new(),
            cancellation_reason: None,
        }
    }

    pub fn period(&self) -> Period {
        self.plan.slot.period
    }

    pub fn status(&self, now: Timestamp) -> EventStatus {
        EventStatus::at(now, self.period(), self.closure)
    }

    pub fn is_cancelled(&self) -> bool {
        self.closure == Some(Closure::Cancelled)
    }

    /// A check-in counts only if this holds for its time, so a day that the event has moved away from earns nothing.
    pub(crate) fn is_held_on_day_of(&self, instant: Timestamp, zone: &TimeZone) -> bool {
        self.plan.slot.days().contains(&zone.to_datetime(instant).date())
    }

    pub fn check_not_cancelled(&self) -> Result<()> {
        let refusal = || Error::rule("EVENT_CANCELLED", "This event has been cancelled.");
        (!self.is_cancelled()).then_some(()).ok_or_else(refusal)
    }

    pub(crate) fn check_changeable(&self, now: Timestamp) -> Result<()> {
        self.status(now).is_open().then_some(()).ok_or_else(Self::closed)
    }

    pub(super) fn closed() -> Error {
        Error::rule("EVENT_CLOSED", "A cancelled or completed event cannot be changed.")
    }

    /// When the event became, or will become, `COMPLETED`.
    pub(crate) fn completes_at(&self) -> Timestamp {
        self.updated_at.filter(|_| self.closure == Some(Closure::Completed)).unwrap_or(self.period().end)
    }

    pub fn not_found(id: EventId) -> Error {
        Error::not_found("EVENT_NOT_FOUND", format!("Event not found with ID: {id}"))
    }
}
