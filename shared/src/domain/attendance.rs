//! Who really came: check-ins at the door, and the rows of a report.

use jiff::{Timestamp, ZonedDateTime, civil::DateTime};
use serde::{Deserialize, Serialize};

use super::{EventId, account::Contact, event::Event};
use crate::{Error, Result};

named_enum! { pub enum AttendanceType { Registered, WalkIn } }

impl AttendanceType {
    pub(crate) fn of(registered: bool) -> Self {
        if registered { Self::Registered } else { Self::WalkIn }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CheckIn {
    pub event: EventId,
    pub student: Contact,
    pub kind: AttendanceType,
    pub at: Timestamp,
}

impl CheckIn {
    pub(crate) fn repeated(first: DateTime) -> Error {
        Error::rule("ALREADY_CHECKED_IN", format!("Already checked in at {first}."))
    }

    pub fn check_open(event: &Event, now: &ZonedDateTime) -> Result<()> {
        if event.is_cancelled() {
            return Err(Error::rule("CHECK_IN_CLOSED", "This event has been cancelled."));
        }
        if now.date() != event.plan.slot.date {
            let message = format!("Check-in is open only on the day of the event, {}.", event.plan.slot.date);
            return Err(Error::rule("CHECK_IN_CLOSED", message));
        }
        Ok(())
    }
}

/// One row of a report's attendance.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Attendee {
    /// Empty for someone who checked in by ticket and has no number on their account.
    pub student_id: String,
    pub full_name: String,
    pub faculty: Option<String>,
    pub role: Option<String>,
    pub note: Option<String>,
    pub certificate: bool,
    pub kind: AttendanceType,
}

impl Attendee {
    pub(crate) fn too_much_text() -> Error {
        let message = "The attendance holds more than the 3.6 MB of text that a report can keep. Shorten its notes.";
        Error::rule("ATTENDANCE_TOO_LARGE", message)
    }
}
