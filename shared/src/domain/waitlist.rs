//! The rules of a waitlist.

use super::{
    account::{Account, Role},
    event::Event,
    seats::MAX_WAITLIST,
};
use crate::{Error, Result};

pub(crate) fn check_room(length: usize) -> Result<()> {
    let full = || Error::rule("WAITLIST_FULL", format!("The waitlist is full at {MAX_WAITLIST} students."));
    (length < MAX_WAITLIST).then_some(()).ok_or_else(full)
}

pub(crate) fn not_waiting() -> Error {
    Error::not_found("NOT_ON_WAITLIST", "You are not on the waitlist for this event.")
}

/// Why the first in line gets no seat, if so. They then leave the line: while they stayed in it, the seat could go to
/// nobody. `clash` is another event of theirs at the same time.
pub(crate) fn reason_to_pass_over(event: &Event, account: Option<&Account>, clash: Option<&Event>) -> Option<String> {
    if event.is_cancelled() {
        return Some("it has been cancelled".to_owned());
    }
    if !account.is_some_and(|account| account.is_active_as(Role::Student)) {
        return Some("a seat came free while your account was not an active student account".to_owned());
    }
    clash.map(|other| format!("a seat came free while you held one at \"{}\" at the same time", other.plan.title))
}
