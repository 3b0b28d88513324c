//! Joining and leaving a waitlist. Someone whose join was answered before another's was sent is ahead of them.

use futures::try_join;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    SignUp,
    agenda::Bookings,
    arrivals::{Arrival, real_micros},
    line::Line,
};
use crate::{
    Result,
    domain::{
        EventId, UserId,
        account::{Account, Contact},
        event::Event,
        waitlist,
    },
    store::{
        Bounded, Store,
        accounts::user_partition,
        table::{Key, Range, Record, in_parallel, padded},
    },
};

const PREFIX: &str = "WAITING#";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Seated,
    /// Counts from 1.
    Waiting {
        position: usize,
    },
}

/// The student's side of a place in line. It is also what stops them joining twice.
#[derive(Serialize, Deserialize)]
pub(super) struct Place {
    event: EventId,
    pub student: Contact,
    joined_at: Timestamp,
}

pub(crate) fn place_key(student: UserId, event: EventId) -> Key {
    Key::new(user_partition(student), format!("{PREFIX}{}", padded(event)))
}

impl Record for Place {
    fn key(&self) -> Key {
        place_key(self.student.id, self.event)
    }
}

/// What a join keeps from one attempt to the next, so that a lost race does not cost it its place.
#[derive(Default)]
struct Joining {
    arrival: Option<Arrival>,
    rank: Option<i64>,
}

impl Store {
    /// Takes a seat if one is free. Joining again changes nothing.
    pub async fn join_waitlist(&self, event: EventId, student: &Account) -> Result<Standing> {
        let mut joining = Joining::default();
        let standing = Box::pin(self.join(event, student, &mut joining)).await;
        // Left behind, it would only make later joins wait until it is taken for dead.
        if let Some(arrival) = joining.arrival
            && let Err(error) = self.withdraw(&arrival).await
        {
            tracing::warn!(%error, "an arrival is left to expire");
        }
        standing
    }

    async fn join(&self, event: EventId, student: &Account, joining: &mut Joining) -> Result<Standing> {
        let mut attempts = self.attempts();
        loop {
            let (sign_up, place) = try_join!(self.take_seat(event, student), self.item(place_key(student.id, event)))?;
            let SignUp::Full(bookings) = sign_up else { return Ok(Standing::Seated) };
            if place.is_some() {
                // A second click, whose own arrival must not hold up the first.
                if let Some(arrival) = joining.arrival.take() {
                    self.withdraw(&arrival).await?;
                }
            } else if !self.try_to_enter(event, &bookings, joining).await? {
                attempts.lost().await?;
                continue;
            }
            self.let_earlier_arrivals_land(event, joining.rank.take().unwrap_or(i64::MAX)).await?;
            match self.position_after_joining(event, student.id).await? {
                Some(position) => return Ok(Standing::Waiting { position }),
                // Promoted already; the next round finds the seat.
                None => attempts.lost().await?,
            }
        }
    }

    async fn try_to_enter(&self, event: EventId, bookings: &Bookings, joining: &mut Joining) -> Result<bool> {
        let student = bookings.student.clone();
        let arrival = joining.arrival.get_or_insert_with(|| self.arrival(event, student.id)).clone();
        self.put_alone(&arrival, None).await?;
        let (announced, mut attempts) = (real_micros(), self.attempts());
        // Read after the arrival is stored: whatever frees a seat from here on will find the arrival or the join.
        let rank = loop {
            let (seating, line) = try_join!(self.seating_to_write(event), self.line(event))?;
            seating.check_open(self.clock.now())?;
            waitlist::check_room(line.len())?;
            let rank = *joining.rank.get_or_insert_with(|| line.rank_behind(announced));
            if seating.is_queueing() && line.is_open() {
                break rank;
            }
            if !seating.is_queueing() && seating.free() > 0 {
                return Ok(false);
            }
            // Opening writes every block, so one join does it for all.
            if line.is_open() || !self.is_first(&arrival).await? {
                attempts.lost().await?;
                continue;
            }
            let mut tx = self.tx();
            tx.open_line(&seating, &line);
            attempts.commit(tx).await?;
        };
        let mut tx = self.tx();
        tx.complete(&arrival);
        tx.enter_line(event, student.id, rank);
        tx.insert(&Place { event, student, joined_at: tx.now });
        bookings.save(&mut tx, event, |_| ());
        let has_entered = self.commit_once(tx).await?;
        joining.arrival.take_if(|_| has_entered);
        Ok(has_entered)
    }

    async fn position_after_joining(&self, event: EventId, student: UserId) -> Result<Option<usize>> {
        let (seating, mut line) = try_join!(self.seating_to_write(event), self.line(event))?;
        // A promotion may have found the line empty just before this join landed.
        let is_due = |position| position <= seating.free() as usize || seating.event.is_cancelled();
        if line.position_of(student).is_some_and(is_due) {
            self.promote_without_waiting_for_the_worker(event).await;
            line = self.line(event).await?;
        }
        let mut tx = self.tx();
        tx.pack_line(&line, student);
        if let Err(error) = self.commit_once(tx).await {
            tracing::warn!(%error, "a waitlist is left unpacked");
        }
        Ok(line.position_of(student))
    }

    pub async fn leave_waitlist(&self, event: EventId, student: &Account) -> Result<()> {
        self.give_up_place(event, &student.contact()).await
    }

    pub(super) async fn give_up_place(&self, event: EventId, student: &Contact) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let place = self.get::<Place>(place_key(student.id, event));
            let (place, line, bookings) = try_join!(place, self.line(event), self.bookings(student.clone()))?;
            let (place, mut tx) = (place.ok_or_else(waitlist::not_waiting)?, self.tx());
            if !line.is_open() {
                self.take_over(event, &line).await?;
            } else if tx.leave_line(&line, student.id) {
                tx.remove(&place);
                bookings.save(&mut tx, event, |_| ());
                if self.commit_once(tx).await? {
                    return Ok(());
                }
            }
            attempts.lost().await?;
        }
    }

    /// Opens a line of format 1, unless someone else is quicker.
    pub(super) async fn take_over(&self, event: EventId, line: &Line) -> Result<()> {
        let (seating, mut tx) = (self.seating_to_write(event).await?, self.tx());
        if seating.is_queueing() {
            tx.open_line(&seating, line);
        }
        self.commit_once(tx).await.map(drop)
    }

    /// The open events for which the student waits, each with the position and the time of joining.
    pub async fn waits_of(&self, student: UserId) -> Result<Bounded<(Event, usize, Timestamp)>> {
        let places: Bounded<Place> = self.newest(Range::prefixed(user_partition(student), PREFIX)).await?;
        let mut events = self.events(&places.items.iter().map(|place| place.event).collect::<Vec<_>>()).await?;
        events.retain(|_, event| event.status(self.clock.now()).is_open());
        let wait = async |(event, joined_at): (Event, Timestamp)| {
            Ok(self.line(event.id).await?.position_of(student).map(|position| (event, position, joined_at)))
        };
        let open = places.items.iter().filter_map(|place| Some((events.remove(&place.event)?, place.joined_at)));
        let waits = open.map(wait).collect();
        Ok(places.with(in_parallel(waits).await?.into_iter().flatten().collect()))
    }
}
