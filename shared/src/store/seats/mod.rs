//! Taking and giving back a seat.
//!
//! Two conditions carry the guarantees. The seat block's (`taken < seats`, same revision, same mode) rules out
//! overselling, a seat at a changed event and jumping the waitlist. The version of the student's agenda rules out a
//! second seat and an overlap.

pub(super) mod registrations;
pub(super) mod waitlist;

use std::collections::HashMap;

use futures::try_join;
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{
        EventId, RegistrationId, UserId,
        account::{Account, Contact},
        event::Event,
        job::Job,
        notice::Notice,
        seats::{self, Block, Registration, Seating},
    },
    store::{
        Store, Stored, Tx,
        accounts::user_partition,
        events::{block_condition, block_key},
        table::{Expression, Key, Record, number},
    },
};

/// The events at which a student holds a seat. It has no times, so moving an event leaves nothing to repair.
#[derive(Clone, Serialize, Deserialize)]
struct Agenda {
    student: UserId,
    events: Vec<EventId>,
}

fn agenda_key(student: UserId) -> Key {
    Key::new(user_partition(student), "AGENDA")
}

impl Record for Agenda {
    fn key(&self) -> Key {
        agenda_key(self.student)
    }
}

/// A student's agenda with its events as they are now.
pub(crate) struct Bookings {
    student: Contact,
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

    /// Makes the transaction conditional on these bookings. Events that are over drop out, so the list stays short.
    pub fn save(&self, tx: &mut Tx, added: Option<EventId>) {
        let open = self.events.iter().filter(|event| event.status(tx.now).is_open()).map(|event| event.id);
        let agenda = Agenda { student: self.student.id, events: open.chain(added).collect() };
        tx.save(self.stored.as_ref(), &agenda);
    }

    /// The one way in which a seat is taken, by a newcomer or from the waitlist.
    pub fn seat(&self, tx: &mut Tx, id: RegistrationId, event: &Event, block: &Block) {
        let take = Expression::new("ADD #taken :one", [(":one", number(1))]);
        tx.update(block_key(event.id, block), take, Some(block_condition(block, "#taken < #seats")));
        self.save(tx, Some(event.id));
        let registration = Registration::new(id, event.id, self.student.clone(), tx.now);
        tx.add_registration(&registration);
        tx.enqueue(Job::Notify(Notice::seated(&registration, event, block.queueing)));
    }
}

pub(crate) enum SignUp {
    Seated,
    /// With what was read, on which joining the waitlist then depends.
    Full(Box<(Seating, Bookings)>),
}

impl Store {
    /// Succeeds, and changes nothing, if the student already has a seat.
    pub async fn sign_up(&self, event: EventId, student: &Account) -> Result<()> {
        match self.take_seat(event, student).await? {
            SignUp::Seated => Ok(()),
            SignUp::Full(_) => Err(seats::full()),
        }
    }

    pub(crate) async fn take_seat(&self, event: EventId, student: &Account) -> Result<SignUp> {
        let mut attempts = self.attempts();
        loop {
            let (seating, bookings, id) =
                try_join!(self.seating_to_write(event), self.bookings(student.contact()), self.next_registration_id())?;
            let mut tx = self.tx();
            seating.check_open(tx.now)?;
            if bookings.has_seat_at(event) {
                return Ok(SignUp::Seated);
            }
            if bookings.clash_with(&seating.event, &tx).is_some() {
                return Err(seats::schedule_conflict());
            }
            match seating.block_with_room() {
                Some(block) if !block.queueing => {
                    bookings.seat(&mut tx, id, &seating.event, block);
                    if attempts.commit(tx).await? {
                        return Ok(SignUp::Seated);
                    }
                }
                // There is room for the whole line and more, so the line goes first and then this student.
                Some(_) if seating.taken() + seating.waiting < seating.event.plan.capacity => {
                    self.promote(event).await?;
                    attempts.lost().await?;
                }
                // The last seat may have gone to this student's own second click, just after the agenda was read.
                _ if self.agenda_is_unchanged(&bookings).await? => {
                    return Ok(SignUp::Full(Box::new((seating, bookings))));
                }
                _ => attempts.lost().await?,
            }
        }
    }

    pub async fn cancel_registration(&self, id: RegistrationId, student: &Account) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let registration = self.find_registration(id).await?.ok_or_else(|| Registration::not_found(id))?;
            registration.check_held_by(student)?;
            let event = registration.event;
            let (seating, agenda) =
                try_join!(self.seating_to_write(event), self.get::<Agenda>(agenda_key(student.id)))?;
            let mut tx = self.tx();
            Registration::check_cancellable(&seating.event, tx.now)?;
            let (Some(block), Some(agenda)) = (seating.block_in_use(), agenda) else {
                attempts.lost().await?;
                continue;
            };
            let mut in_use = block_condition(block, "#taken > :zero");
            in_use.values.insert(":zero".into(), number(0));
            tx.update(
                block_key(event, block),
                Expression::new("ADD #taken :less", [(":less", number(-1))]),
                Some(in_use),
            );
            let events = agenda.events.iter().copied().filter(|booked| *booked != event).collect();
            tx.replace(&agenda, &Agenda { student: student.id, events });
            tx.remove_registration(&registration);
            if block.queueing {
                tx.enqueue(Job::Promote { event });
            }
            if attempts.commit(tx).await? {
                if block.queueing {
                    self.promote_without_waiting_for_the_worker(event).await;
                }
                return Ok(());
            }
        }
    }

    pub(crate) async fn bookings(&self, student: Contact) -> Result<Bookings> {
        let stored = self.get::<Agenda>(agenda_key(student.id)).await?;
        let events = self.events(stored.as_ref().map_or(&[], |agenda| &agenda.events)).await?;
        Ok(Bookings { student, stored, events: events.into_values().collect() })
    }

    async fn agenda_is_unchanged(&self, bookings: &Bookings) -> Result<bool> {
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
