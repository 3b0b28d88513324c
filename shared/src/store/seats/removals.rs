//! Taking seats from their students.

use jiff::Timestamp;

use crate::{
    Result,
    domain::{
        RegistrationId,
        account::{Account, Contact},
        audit::{Actor, Entity},
        event::Event,
        job::{Job, Urgency},
        notice::Notice,
        removal::{Removal, VoidTicket},
        seats::Registration,
    },
    store::{
        Store, Tx,
        table::{Key, Record},
    },
};

pub(crate) fn void_ticket_key(registration: RegistrationId) -> Key {
    Key::only(format!("VOID#{registration}"))
}

impl Record for VoidTicket {
    fn key(&self) -> Key {
        void_ticket_key(self.registration)
    }

    fn format(&self) -> u64 {
        2
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.keep_until)
    }
}

impl Tx {
    fn void(&mut self, seat: &Registration, event: &Event, why: Removal) {
        self.put(&VoidTicket::new(seat, event, why));
        self.enqueue_as(Urgency::Prompt, Job::Notify(Notice::seat_removed(&seat.student, event, why)));
    }
}

impl Store {
    pub async fn remove_attendee(&self, id: RegistrationId, by: &Account, actor: &Actor) -> Result<()> {
        let remove = |tx: &mut Tx, seat: &Registration, event: &Event| {
            Registration::check_removable(event, by, tx.now)?;
            tx.void(seat, event, Removal::ByOrganizers);
            tx.audit(actor, "ATTENDEE_REMOVED", Entity::Event, event.id.0);
            Ok(())
        };
        self.release_seat(id, remove).await
    }

    pub(crate) async fn remove_from_all(&self, student: &Contact, why: Removal) -> Result<()> {
        let remove = |tx: &mut Tx, seat: &Registration, event: &Event| {
            tx.void(seat, event, why);
            Ok(())
        };
        self.release_all(student, remove).await
    }
}
