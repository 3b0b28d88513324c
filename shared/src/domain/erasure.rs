//! What stands in for an erased person, and who may not go.

use super::{
    UserId,
    account::{Contact, Email},
    attendance::CheckIn,
    audit::Actor,
    event::Organizer,
};
use crate::Error;

impl Contact {
    /// For someone whose address is looked up when it is needed.
    pub(crate) fn by_id(id: UserId) -> Self {
        Self::erased(id)
    }

    /// The id stays, and leads to nothing.
    pub(crate) fn erased(id: UserId) -> Self {
        Self { id, email: Email::erased() }
    }
}

impl Organizer {
    pub(crate) fn erase(&mut self) {
        (self.contact, self.name) = (Contact::erased(self.contact.id), "Former organizer".into());
    }
}

impl Actor {
    pub(crate) fn erased(&self) -> Self {
        Self { id: self.id, role: self.role, email: Email::erased().to_string(), ..Self::system() }
    }
}

impl CheckIn {
    pub(crate) fn erased(&self) -> Self {
        Self { student: Contact::erased(self.student.id), name: None, number: None, ..self.clone() }
    }
}

pub(crate) fn last_super_admin() -> Error {
    Error::rule("LAST_SUPER_ADMIN", "You are the last active super admin. Make another one first.")
}

pub(crate) fn has_open_event(title: &str) -> Error {
    Error::rule(
        "OPEN_EVENTS",
        format!("You organize \"{title}\", which is not over. Have it cancelled or handed over first."),
    )
}
