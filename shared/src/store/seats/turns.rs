//! Keeps simultaneous sign-ups out of each other's way.
//!
//! Each draws the number of the seat that it should try, from a counter that is in no transaction. The number says
//! which block to write and how many others are ahead. It is only advice: conditions keep the seats right without it.
//! Like the retries that it saves, it runs on real time.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use tokio::time::sleep;

use crate::{
    Result,
    domain::{
        EventId,
        seats::{Block, Seating},
    },
    store::{Store, table::Key},
};

/// Refusals and cancellations make a counter run ahead of the seats, so each minute has a new one.
const COUNTER_SECONDS: i64 = 60;
/// About how long a transaction keeps a block to itself.
const ONE_ROUND: Duration = Duration::from_millis(15);
const LONGEST_PAUSE: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct Turn {
    is_drawn: bool,
    /// Counts from 0. `None` if the counter did not answer.
    seat: Option<u32>,
}

impl Turn {
    pub fn block<'a>(&self, seating: &'a Seating) -> Option<&'a Block> {
        self.seat.map_or_else(|| seating.block_with_room(), |seat| seating.block_for_seat(seat))
    }
}

impl Store {
    /// The event's seats, once those who asked earlier have had their chance.
    pub(super) async fn seating_in_turn(&self, event: EventId, turn: &mut Turn) -> Result<Seating> {
        let mut seating = self.seating_to_write(event).await?;
        if turn.is_drawn || seating.free() == 0 || seating.check_open(self.clock.now()).is_err() {
            return Ok(seating);
        }
        let counter = Key::new(format!("TURNS#{event}"), Timestamp::now().as_second() / COUNTER_SECONDS);
        let expiry = self.clock.now() + SignedDuration::from_hours(1);
        *turn = Turn { is_drawn: true, seat: self.try_draw(counter, seating.taken(), expiry).await };
        match turn.seat {
            Some(seat) if seat < seating.event.plan.capacity => {
                let rounds = seat.saturating_sub(seating.taken()) / seating.blocks.len() as u32;
                if rounds > 0 {
                    sleep((ONE_ROUND * rounds).min(LONGEST_PAUSE)).await;
                }
            }
            // Every free seat is spoken for. Trying is worthwhile only if those ahead turn out not to take theirs.
            Some(_) => {
                let mut free_before = u32::MAX;
                while (1..free_before).contains(&seating.free()) {
                    free_before = seating.free();
                    sleep((ONE_ROUND * (free_before + 3)).min(LONGEST_PAUSE)).await;
                    seating = self.seating_to_write(event).await?;
                }
                turn.seat = None;
            }
            None => {}
        }
        Ok(seating)
    }
}
