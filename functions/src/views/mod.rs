//! The JSON shapes that more than one resource sends. Nulls are sent, never left out.

mod change;
mod event;
mod login;
mod proposal;
mod queue;
mod report;

pub(crate) use change::ChangeView;
use ems_shared::{
    clock::Clock,
    domain::{schedule::Slot, terms::Moment},
};
pub(crate) use event::EventView;
use jiff::{
    Timestamp,
    civil::{Date, DateTime, Time},
};
pub(crate) use login::{Login, logged_in};
pub(crate) use proposal::{ProposalView, VenueClash, attachments_json};
pub(crate) use queue::{QUEUE_PAGE, Queue};
pub(crate) use report::ReportView;
use serde::Serialize;
use utoipa::ToSchema;

/// A moment on the campus clock, with no offset.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[schema(value_type = String, example = "2030-03-07T10:45:30")]
pub(crate) struct WallTime(DateTime);

impl WallTime {
    pub fn of(instant: Timestamp, clock: &Clock) -> Self {
        Self(clock.wall(instant))
    }
}

impl From<Moment> for WallTime {
    fn from(moment: Moment) -> Self {
        Self(moment.wall)
    }
}

impl std::fmt::Display for WallTime {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

#[derive(Serialize, ToSchema)]
#[schema(value_type = String, format = Date, example = "2030-03-15")]
pub(crate) struct Day(pub Date);

impl Day {
    /// Null for one day, so that a client which sends a record back with another start does not pin its end.
    pub fn of_end(slot: &Slot) -> Option<Self> {
        Some(slot.end_date()).filter(|end| *end != slot.date).map(Self)
    }
}

/// On the campus clock.
#[derive(Serialize, ToSchema)]
#[schema(value_type = String, example = "14:30:00")]
pub(crate) struct TimeOfDay(pub Time);

/// The bytes of a file.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
pub(crate) struct Binary(#[expect(dead_code, reason = "only describes files in the OpenAPI document")] Vec<u8>);

pub(crate) const CSV: &str = "text/csv; charset=utf-8";
