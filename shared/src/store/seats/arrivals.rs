//! Joins that are under way. As in Lamport's bakery, each says so before it picks its rank, under a key of its own.
//!
//! A join that has landed waits for earlier ones before it counts its position, so no two are told the same. A
//! promotion that finds the line empty learns here whether somebody is about to be in it. Times are real ones.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{EventId, UserId},
    store::{
        Store, Tx,
        table::{Expression, Key, Range, Record, padded},
    },
};

/// After this long a join is taken to have died, and nobody waits for it.
pub(crate) const PATIENCE: SignedDuration = SignedDuration::from_secs(8);
const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(400);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Arrival {
    event: EventId,
    student: UserId,
    micros: i64,
    expires_at: Timestamp,
}

fn partition(event: EventId) -> String {
    format!("ARRIVING#{event}")
}

impl Record for Arrival {
    fn key(&self) -> Key {
        Key::new(partition(self.event), format!("{}#{}", padded(self.micros), self.student))
    }

    fn format(&self) -> u64 {
        2
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

pub(super) fn real_micros() -> i64 {
    Timestamp::now().as_microsecond()
}

fn oldest_living() -> i64 {
    (Timestamp::now() - PATIENCE).as_microsecond()
}

impl Tx {
    /// The transaction fails if the arrival has been given up for dead.
    pub(super) fn complete(&mut self, arrival: &Arrival) {
        self.delete(arrival.key(), Some(Expression::new("attribute_exists(pk)", [])));
    }
}

impl Store {
    pub(super) fn arrival(&self, event: EventId, student: UserId) -> Arrival {
        Arrival { event, student, micros: real_micros(), expires_at: self.clock.now() + SignedDuration::from_hours(24) }
    }

    pub(super) async fn withdraw(&self, arrival: &Arrival) -> Result<()> {
        let mut tx = self.tx();
        tx.delete(arrival.key(), None);
        self.commit(tx).await
    }

    async fn first_arrival(&self, event: EventId) -> Result<Option<Arrival>> {
        let living = Range::all(partition(event)).with_sort_key("sk > :sk", padded(oldest_living()));
        Ok(self.first(living, 1).await?.pop())
    }

    pub(super) async fn is_first(&self, arrival: &Arrival) -> Result<bool> {
        Ok(self.first_arrival(arrival.event).await?.is_none_or(|first| first == *arrival))
    }

    /// Waits until every join that could still take a rank before `rank` has landed or gone.
    pub(super) async fn let_earlier_arrivals_land(&self, event: EventId, rank: i64) -> Result<()> {
        let (latest, mut pause) = (rank.min(real_micros()), FIRST_PAUSE);
        while self.first_arrival(event).await?.is_some_and(|first| first.micros <= latest) {
            tokio::time::sleep(pause).await;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
        Ok(())
    }

    /// If not, every join that began earlier is in the line by now or never will be.
    pub(super) async fn is_anyone_arriving(&self, event: EventId) -> Result<bool> {
        for arrival in self.every::<Arrival>(Range::all(partition(event))).await? {
            if arrival.micros > oldest_living() {
                return Ok(true);
            }
            self.withdraw(&arrival).await?;
        }
        Ok(false)
    }
}
