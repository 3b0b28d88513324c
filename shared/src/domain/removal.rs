//! Seats that are taken from their students, and what the door then says of the ticket.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{
    RegistrationId,
    account::{Account, AccountStatus, Role},
    event::Event,
    seats::Registration,
    secret::TokenHash,
};
use crate::{Error, Result};

/// Longer than any postponement.
const REMEMBERED: SignedDuration = SignedDuration::from_hours(365 * 24);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Removal {
    ByOrganizers,
    Suspended,
    Deactivated,
    NoStudent,
}

impl Removal {
    /// Why this account may neither hold a seat nor come in, if so.
    pub fn due_to(account: &Account) -> Option<Self> {
        match account.status {
            AccountStatus::Active => (account.role() != Role::Student).then_some(Self::NoStudent),
            AccountStatus::Suspended => Some(Self::Suspended),
            _ => Some(Self::Deactivated),
        }
    }

    pub fn check_admissible(account: &Account) -> Result<()> {
        let refusal = |why: Self| Error::rule("STUDENT_NOT_ACTIVE", format!("Not admitted, because {why}."));
        Self::due_to(account).map(refusal).map_or(Ok(()), Err)
    }
}

impl std::fmt::Display for Removal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::ByOrganizers => "the event's organizers or an administrator removed it",
            Self::Suspended => "the account was suspended",
            Self::Deactivated => "the account was made inactive",
            Self::NoStudent => "the account is no longer a student's",
        })
    }
}

/// It names nobody, so an erasure need not find it.
#[derive(Serialize, Deserialize)]
pub(crate) struct VoidTicket {
    pub registration: RegistrationId,
    code: TokenHash,
    why: Removal,
    pub keep_until: Timestamp,
}

impl VoidTicket {
    pub fn new(seat: &Registration, event: &Event, why: Removal) -> Self {
        let (code, keep_until) = (TokenHash::of(seat.ticket_code()), event.period().end + REMEMBERED);
        Self { registration: seat.id, code, why, keep_until }
    }

    pub fn check_is_not(&self, code: &str) -> Result<()> {
        let refusal = || Error::rule("SEAT_REMOVED", format!("This ticket's seat is gone, because {}.", self.why));
        (self.code != TokenHash::of(code.to_uppercase())).then_some(()).ok_or_else(refusal)
    }
}
