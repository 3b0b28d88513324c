//! The seat counts of a page that is in demand, shared between all the functions that serve it.
//!
//! Counting costs a query an event. Once a second one function does that and stores the result, and the others wait for
//! it rather than count as well.

use std::{collections::HashMap, time::Duration};

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    Error, Result,
    domain::{
        EventId,
        seats::{SeatCounts, Seating},
    },
    store::{
        Store, Stored,
        table::{Expression, Key, Record, unchanged},
    },
};

pub(super) const MAX_AGE: SignedDuration = SignedDuration::from_secs(1);
/// After this long, whoever began to count is taken to have failed.
const COUNTING_TIME: SignedDuration = SignedDuration::from_secs(3);
const WAITS: u32 = 5;

pub(super) type Counts = HashMap<EventId, SeatCounts>;

#[derive(Serialize, Deserialize)]
pub(super) struct SharedCounts {
    page: String,
    /// The catalogue's, so that a change to an event is never shown with counts from before it.
    version: u64,
    /// When counting began.
    at: Timestamp,
    /// A JSON array of `[event, confirmed, waiting]`. `None` while someone is counting.
    counts: Option<String>,
}

pub(super) fn counts_key(page: &str) -> Key {
    Key::only(format!("COUNTS#{page}"))
}

impl Record for SharedCounts {
    fn key(&self) -> Key {
        counts_key(&self.page)
    }

    fn format(&self) -> u64 {
        2
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.at + SignedDuration::from_hours(1))
    }
}

/// The counts that one request needs.
pub(super) struct Wanted<'a> {
    pub page: &'a str,
    pub version: u64,
    pub events: &'a [EventId],
    pub asked_at: Timestamp,
}

impl Wanted<'_> {
    pub fn found_in(&self, shared: Option<&SharedCounts>) -> Option<Counts> {
        let is_fresh = |it: &&SharedCounts| it.version >= self.version && it.at.duration_until(self.asked_at) < MAX_AGE;
        let rows: Vec<(EventId, u32, u32)> = serde_json::from_str(shared.filter(is_fresh)?.counts.as_ref()?).ok()?;
        let counts =
            Counts::from_iter(rows.into_iter().map(|(id, confirmed, waiting)| (id, SeatCounts { confirmed, waiting })));
        self.events.iter().all(|id| counts.contains_key(id)).then_some(counts)
    }

    fn record(&self, at: Timestamp, counts: Option<String>) -> SharedCounts {
        SharedCounts { page: self.page.to_owned(), version: self.version, at, counts }
    }
}

pub(super) fn counts_of(seatings: &[Seating], now: Timestamp) -> Counts {
    seatings.iter().map(|seating| (seating.event.id, seating.counts(now))).collect()
}

impl Store {
    /// `shared` is the stored item, which would not do.
    pub(super) async fn renew_counts(
        &self,
        wanted: &Wanted<'_>,
        mut shared: Option<Stored<SharedCounts>>,
    ) -> Result<Counts> {
        for wait in 1..=WAITS {
            let now = self.clock.now();
            let is_under_way = shared.as_ref().is_some_and(|it| it.counts.is_none() && now < it.at + COUNTING_TIME);
            let as_read = shared.as_ref().map_or_else(|| Expression::absent(now), unchanged);
            // Sharing only saves calls, so if it fails this function counts for itself.
            if !is_under_way && self.put_alone(&wanted.record(now, None), Some(as_read)).await.unwrap_or(true) {
                break;
            }
            tokio::time::sleep(Duration::from_millis(15 + wanted.events.len() as u64 / 2) * wait).await;
            shared = self.get(counts_key(wanted.page)).await?;
            if let Some(counts) = wanted.found_in(shared.as_deref()) {
                return Ok(counts);
            }
        }
        let began = self.clock.now();
        let counts = counts_of(&self.seatings(wanted.events).await?, began);
        let rows = Vec::from_iter(counts.iter().map(|(id, it)| (id, it.confirmed, it.waiting)));
        let rows = serde_json::to_string(&rows).map_err(Error::internal)?;
        if let Err(error) = self.put_alone(&wanted.record(began, Some(rows)), None).await {
            tracing::warn!(%error, "seat counts are not shared");
        }
        Ok(counts)
    }
}
