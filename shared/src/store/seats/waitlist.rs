//! Waitlists. The line is one list in one item, so its order is the order in which the joins were written.
//!
//! The first join puts every seat block into queueing mode, in which only [`Store::promote`] takes seats. Whatever
//! frees a seat in that mode stores a promotion job with it. Promotion ends the mode when it finds a free seat and
//! nobody in line.

use std::time::{Duration, Instant};

use aws_sdk_dynamodb::types::AttributeValue;
use futures::try_join;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    Error, Result,
    domain::{
        EventId, UserId,
        account::{Account, Contact, Role},
        event::{Event, EventStatus},
        job::Job,
        notice::Notice,
        seats::{self, Block, MAX_WAITLIST, Seating},
    },
    store::{
        Bounded, Store, Stored, Tx,
        accounts::user_partition,
        events::{block_condition, block_key, waiting_key},
        seats::SignUp,
        table::{Expression, Key, Range, Record, number, padded},
    },
};

const PREFIX: &str = "WAITING#";
/// One call promotes for at most this long; the worker does the rest.
const PROMOTION_TIME: Duration = Duration::from_secs(4);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Seated,
    /// Counts from 1.
    Waiting {
        position: usize,
    },
}

#[derive(Default, Deserialize)]
struct Line {
    event: Option<EventId>,
    students: Vec<UserId>,
}

impl Line {
    fn index_of(&self, student: UserId) -> Option<usize> {
        self.students.iter().position(|waiting| *waiting == student)
    }
}

fn line_key(event: EventId) -> Key {
    Key::only(format!("WAITLIST#{event}"))
}

/// The student's side of a place in line. It is also what stops them joining twice.
#[derive(Serialize, Deserialize)]
struct Place {
    event: EventId,
    student: Contact,
    joined_at: Timestamp,
}

fn place_key(student: UserId, event: EventId) -> Key {
    Key::new(user_partition(student), format!("{PREFIX}{}", padded(event)))
}

impl Record for Place {
    fn key(&self) -> Key {
        place_key(self.student.id, self.event)
    }
}

impl Tx {
    fn count_waiting(&mut self, event: EventId, change: i32) {
        self.update(waiting_key(event), Expression::new("ADD #waiting :change", [(":change", number(change))]), None);
    }

    fn enter_line(&mut self, place: &Place) {
        self.insert(place);
        let append = Expression::new(
            "SET #event = :event, #students = list_append(if_not_exists(#students, :nobody), :student)",
            [
                (":event", number(place.event)),
                (":nobody", AttributeValue::L(Vec::new())),
                (":student", AttributeValue::L(vec![number(place.student.id)])),
            ],
        );
        self.update(line_key(place.event), append, None);
        self.count_waiting(place.event, 1);
    }

    fn leave_line(&mut self, place: &Stored<Place>, index: usize) {
        self.remove(place);
        let still_there = Expression::new(format!("#students[{index}] = :who"), [(":who", number(place.student.id))]);
        self.update(
            line_key(place.event),
            Expression::new(format!("REMOVE #students[{index}]"), []),
            Some(still_there),
        );
        self.count_waiting(place.event, -1);
    }

    fn set_queueing(&mut self, seating: &Seating, queueing: bool) {
        self.rewrite_blocks(seating, &seats::lay_out(&seating.event, seating.taken(), queueing));
    }
}

impl Store {
    /// Takes a seat if one is free. Joining again changes nothing.
    pub async fn join_waitlist(&self, event: EventId, student: &Account) -> Result<Standing> {
        let mut attempts = self.attempts();
        loop {
            let SignUp::Full(read) = self.take_seat(event, student).await? else { return Ok(Standing::Seated) };
            let (seating, bookings) = *read;
            let mut tx = self.tx();
            if self.item(place_key(student.id, event)).await?.is_none() {
                if seating.waiting as usize >= MAX_WAITLIST {
                    return Err(Error::rule(
                        "WAITLIST_FULL",
                        format!("The waitlist is full at {MAX_WAITLIST} students."),
                    ));
                }
                match seating.blocks.first().filter(|block| block.queueing) {
                    Some(block) => tx.check(block_key(event, block), block_condition(block, "attribute_exists(pk)")),
                    None => tx.set_queueing(&seating, true),
                }
                bookings.save(&mut tx, None);
                tx.enter_line(&Place { event, student: student.contact(), joined_at: tx.now });
                if !attempts.commit(tx).await? {
                    continue;
                }
            }
            match self.line(event).await?.index_of(student.id) {
                Some(index) => return Ok(Standing::Waiting { position: index + 1 }),
                // Promoted already; the next round finds the seat.
                None => attempts.lost().await?,
            }
        }
    }

    pub async fn leave_waitlist(&self, event: EventId, student: &Account) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let (place, line) = try_join!(self.get::<Place>(place_key(student.id, event)), self.line(event))?;
            let absent = || Error::not_found("NOT_ON_WAITLIST", "You are not on the waitlist for this event.");
            let place = place.ok_or_else(absent)?;
            let Some(index) = line.index_of(student.id) else {
                attempts.lost().await?;
                continue;
            };
            let mut tx = self.tx();
            tx.leave_line(&place, index);
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }

    /// The open events for which the student waits, each with the position and the time of joining.
    pub async fn waits_of(&self, student: UserId) -> Result<Bounded<(Event, usize, Timestamp)>> {
        let places: Bounded<Place> = self.newest(Range::prefixed(user_partition(student), PREFIX)).await?;
        let mut events = self.events(&places.items.iter().map(|place| place.event).collect::<Vec<_>>()).await?;
        events.retain(|_, event| event.status(self.clock.now()).is_open());
        let lines: Vec<Line> = self.batch_values(events.keys().copied().map(line_key).collect()).await?;
        let wait = |place: &Place| {
            let index = lines.iter().find(|line| line.event == Some(place.event))?.index_of(student)?;
            Some((events.remove(&place.event)?, index + 1, place.joined_at))
        };
        Ok(places.with(places.items.iter().filter_map(wait).collect()))
    }

    async fn line(&self, event: EventId) -> Result<Line> {
        Ok(self.value(line_key(event)).await?.unwrap_or_default())
    }

    /// The change has succeeded and its job is stored, so a failure here only costs time.
    pub(crate) async fn promote_without_waiting_for_the_worker(&self, event: EventId) {
        if let Ok(Err(error)) = tokio::time::timeout(PROMOTION_TIME * 2, self.promote(event)).await {
            tracing::warn!(%error, "promotion left to the worker");
        }
    }

    /// Gives free seats to the line, or dismisses the line of a cancelled event. `false` means that more is left.
    pub(crate) async fn promote(&self, event: EventId) -> Result<bool> {
        let (started, mut attempts) = (Instant::now(), self.attempts());
        while started.elapsed() < PROMOTION_TIME {
            let (seating, line) = try_join!(self.seating_to_write(event), self.line(event))?;
            let mut tx = self.tx();
            let room = match seating.event.status(tx.now) {
                _ if !seating.is_queueing() => return Ok(true),
                EventStatus::Completed => return Ok(true),
                EventStatus::Cancelled => None,
                EventStatus::Upcoming | EventStatus::Ongoing => match seating.block_with_room() {
                    None => return Ok(true),
                    room => room,
                },
            };
            if let Some(first) = line.students.first() {
                let Some(place) = self.get::<Place>(place_key(*first, event)).await? else {
                    attempts.lost().await?;
                    continue;
                };
                tx.leave_line(&place, 0);
                self.serve(&mut tx, &place.student, &seating.event, room).await?;
            } else {
                tx.set_queueing(&seating, false);
                tx.check(waiting_key(event), Expression::new("#waiting = :none", [(":none", number(0))]));
            }
            if attempts.commit(tx).await? {
                attempts = self.attempts();
            }
        }
        Ok(false)
    }

    /// Seats the first in line, or tells them why not. Someone passed over leaves the line: while they stayed in it,
    /// the seat could go to nobody.
    async fn serve(&self, tx: &mut Tx, student: &Contact, event: &Event, room: Option<&Block>) -> Result<()> {
        let (account, bookings) = try_join!(self.account(&student.email), self.bookings(student.clone()))?;
        let because = match (room, bookings.clash_with(event, tx)) {
            (None, _) => "it has been cancelled".to_owned(),
            _ if !account.is_some_and(|account| account.is_active() && account.role() == Role::Student) => {
                "a seat came free while your account was not an active student account".to_owned()
            }
            (_, Some(other)) => {
                format!("a seat came free while you held one at \"{}\" at the same time", other.plan.title)
            }
            (Some(block), None) => {
                bookings.seat(tx, self.next_registration_id().await?, event, block);
                return Ok(());
            }
        };
        tx.enqueue(Job::Notify(Notice::dropped_from_waitlist(student, event, &because)));
        Ok(())
    }
}
