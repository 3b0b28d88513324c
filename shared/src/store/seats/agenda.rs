//! A student's agenda. Its version rules out a second seat and an overlap.

use std::collections::HashMap;

use crate::{
    Result,
    domain::{EventId, UserId, account::Contact, agenda::Agenda, event::Event, seats},
    store::{
        Store, Stored, Tx,
        accounts::user_partition,
        table::{Key, Record},
    },
};

pub(crate) fn agenda_key(student: UserId) -> Key {
    Key::new(user_partition(student), "AGENDA")
}

impl Record for Agenda {
    fn key(&self) -> Key {
        agenda_key(self.student)
    }
}

/// A student's agenda with its events as they are now.
pub(super) struct Bookings {
    pub student: Contact,
    stored: Option<Stored<Agenda>>,
    events: Vec<Event>,
}

impl Bookings {
    pub fn has_seat_at(&self, event: EventId) -> bool {
        self.events.iter().any(|booked| booked.id == event)
    }

    pub fn clash_with(&self, event: &Event, tx: &Tx) -> Option<&Event> {
        seats::clash(event, &self.events, tx.now)
    }

    /// Makes the transaction conditional on these bookings, and notes that it changes the counts of `event`. Events
    /// that are over drop out, so the list stays short.
    pub fn save(&self, tx: &mut Tx, event: EventId, change: impl FnOnce(&mut Agenda)) -> Agenda {
        let mut agenda = self.stored.as_deref().cloned().unwrap_or_else(|| Agenda::empty(self.student.id));
        agenda.events = self.events.iter().filter(|it| it.status(tx.now).is_open()).map(|it| it.id).collect();
        agenda.touch(event, tx.now);
        change(&mut agenda);
        tx.save(self.stored.as_ref(), &agenda);
        agenda
    }
}

impl Store {
    pub(super) async fn bookings(&self, student: Contact) -> Result<Bookings> {
        let stored = self.get::<Agenda>(agenda_key(student.id)).await?;
        let events = self.events(stored.as_ref().map_or(&[], |agenda| &agenda.events)).await?;
        Ok(Bookings { student, stored, events: events.into_values().collect() })
    }

    pub(super) async fn agenda_is_unchanged(&self, bookings: &Bookings) -> Result<bool> {
        let latest = self.get::<Agenda>(agenda_key(bookings.student.id)).await?;
        Ok(latest.map(|agenda| agenda.version) == bookings.stored.as_ref().map(|agenda| agenda.version))
    }

    /// For each of `students` who holds a seat elsewhere during `event`, that other event.
    pub(crate) async fn clashes_with(&self, event: &Event, students: &[UserId]) -> Result<HashMap<UserId, Event>> {
        let agendas: Vec<Agenda> = self.batch_values(students.iter().copied().map(agenda_key).collect()).await?;
        let ids: Vec<EventId> = agendas.iter().flat_map(|agenda| agenda.events.clone()).collect();
        let events = self.events(&ids).await?;
        let clash = |agenda: &Agenda| {
            let booked = agenda.events.iter().filter_map(|id| events.get(id));
            Some((agenda.student, seats::clash(event, booked, self.clock.now())?.clone()))
        };
        Ok(agendas.iter().filter_map(clash).collect())
    }
}
