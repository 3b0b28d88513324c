//! Giving free seats to the waitlist. Whatever frees a seat in queueing mode stores a promotion job with it.

use std::time::{Duration, Instant};

use futures::try_join;
use jiff::SignedDuration;

use super::{
    arrivals::PATIENCE,
    waitlist::{Place, place_key},
};
use crate::{
    Result,
    domain::{
        EventId, account::Contact, agenda::Seated, event::EventStatus, job::Job, notice::Notice, seats::Seating,
        waitlist,
    },
    store::{Store, Tx},
};

/// One call promotes for at most this long; the worker does the rest.
const PROMOTION_TIME: Duration = Duration::from_secs(4);

pub(crate) enum Promotion {
    Done,
    AgainIn(SignedDuration),
}

impl Store {
    /// The change has succeeded and its job is stored, so a failure here only costs time.
    pub(crate) async fn promote_without_waiting_for_the_worker(&self, event: EventId) {
        if let Ok(Err(error)) = tokio::time::timeout(PROMOTION_TIME * 2, Box::pin(self.promote(event))).await {
            tracing::warn!(%error, "promotion left to the worker");
        }
    }

    /// Gives free seats to the line, or dismisses the line of a cancelled event.
    pub(crate) async fn promote(&self, event: EventId) -> Result<Promotion> {
        let (started, mut attempts) = (Instant::now(), self.attempts());
        while started.elapsed() < PROMOTION_TIME {
            let (seating, line) = try_join!(self.seating_to_write(event), self.line(event))?;
            let mut tx = self.tx();
            let has_work = match seating.event.status(tx.now) {
                EventStatus::Completed => false,
                EventStatus::Cancelled => true,
                EventStatus::Upcoming | EventStatus::Ongoing => seating.free() > 0,
            };
            if !(has_work && seating.is_queueing()) {
                return Ok(Promotion::Done);
            }
            let Some(&first) = line.students().first() else {
                if self.is_anyone_arriving(event).await? {
                    return Ok(Promotion::AgainIn(PATIENCE));
                }
                match self.line(event).await?.len() {
                    0 => return Ok(Promotion::Done),
                    _ => continue,
                }
            };
            if !line.is_open() {
                self.take_over(event, &line).await?;
            } else if let Some(place) = self.get::<Place>(place_key(first, event)).await? {
                tx.leave_line(&line, first);
                tx.remove(&place);
                self.serve(&mut tx, &place.student, &seating).await?;
                if self.commit_once(tx).await? {
                    attempts = self.attempts();
                    continue;
                }
            }
            attempts.lost().await?;
        }
        Ok(Promotion::AgainIn(SignedDuration::ZERO))
    }

    /// Seats the first in line, or tells them why not.
    async fn serve(&self, tx: &mut Tx, student: &Contact, seating: &Seating) -> Result<()> {
        let (account, bookings) = try_join!(self.account_of(student), self.bookings(student.clone()))?;
        let event = &seating.event;
        if let Some(reason) = waitlist::reason_to_pass_over(event, account.as_ref(), bookings.clash_with(event, tx)) {
            tx.enqueue(Job::Notify(Notice::dropped_from_waitlist(student, event, &reason)));
        } else if let Some(block) = seating.block_with_room() {
            bookings.seat(tx, self.next_registration_id().await?, event, block, Seated::FromWaitlist);
        }
        Ok(())
    }
}
