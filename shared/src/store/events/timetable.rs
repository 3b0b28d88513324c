//! The catalogue's entries again, in the order in which a list shows them, so that a cold function reads only the
//! rows of its page.
//!
//! | Sort key | Has |
//! |---|---|
//! | `ON#start#id` | Events that are over by the end of their first day, and not before their time |
//! | `ODD#end#id` | The few others |
//! | `PAST#start#id` | All of them, latest first |

use std::{collections::HashSet, sync::Arc};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::catalogue::{Entry, head_key};
use crate::{
    Error, Result,
    domain::{
        EventId,
        catalogue::{Catalogue, Listing},
        event::{Closure, Event},
        report::ReportStatus,
    },
    store::{
        Store, Tx,
        table::{Expression, Key, Range, Record, STRIDE, number, padded, string, values},
    },
};

const PARTITION: &str = "TIMETABLE";
/// Later than any start, so that subtracting from it reverses their order.
const END_OF_TIME: i64 = 999_999_999_999;
/// Read beyond what a page needs, for rows that turn out to be on the other side of now.
const SPARE_ROWS: usize = 16;

#[derive(Serialize, Deserialize)]
struct Row {
    sk: String,
    id: EventId,
    entry: String,
}

impl Record for Row {
    fn key(&self) -> Key {
        Key::new(PARTITION, &self.sk)
    }

    fn format(&self) -> u64 {
        2
    }
}

impl Row {
    fn listing(self) -> Result<Listing> {
        let entry: Entry = serde_json::from_str(&self.entry).map_err(Error::internal)?;
        Ok(entry.into_listing(self.id, ReportStatus::NotSubmitted))
    }
}

fn forwards(instant: Timestamp) -> String {
    padded(instant.as_second().max(0))
}

fn backwards(instant: Timestamp) -> String {
    padded(END_OF_TIME - instant.as_second())
}

fn places(event: &Event) -> Vec<String> {
    let (period, id) = (event.period(), padded(event.id));
    let past = format!("PAST#{}#{id}", backwards(period.start));
    match event.closure {
        Some(Closure::Cancelled) => Vec::new(),
        None if event.plan.slot.end_date() == event.plan.slot.date => {
            vec![format!("ON#{}#{id}", forwards(period.start)), past]
        }
        None | Some(Closure::Completed) => vec![format!("ODD#{}#{id}", forwards(period.end)), past],
    }
}

/// The rows of one kind from `start` on. No digit sorts after a colon.
fn rows_from(kind: &str, start: String) -> Range {
    let to = [(":to", string(format!("{kind}#:")))];
    Range::all(PARTITION).with_sort_key("sk BETWEEN :sk AND :to", format!("{kind}#{start}")).with_values(to)
}

impl Tx {
    pub(super) fn timetable_event(&mut self, old: Option<&Event>, event: &Event, entry: &str) {
        let new = places(event);
        for place in old.map(places).unwrap_or_default().into_iter().filter(|place| !new.contains(place)) {
            self.delete(Key::new(PARTITION, place), None);
        }
        for sk in new {
            self.put(&Row { sk, id: event.id, entry: entry.to_owned() });
        }
    }
}

impl Store {
    /// Enough of the catalogue to hold the first `count` events of the whole list.
    pub(super) async fn front_of_timetable(&self, count: usize, now: Timestamp) -> Result<Catalogue> {
        let is_coming = |listing: &Listing| !listing.is_over(now);
        let mut found = self.rows_from_today(count, is_coming).await?;
        let coming = found.iter().filter(|listing| is_coming(listing)).count();
        if coming < count {
            let is_past = |listing: &Listing| listing.is_over(now);
            let past = self.rows(rows_from("PAST", backwards(now)), count - coming, is_past).await?;
            let known: HashSet<EventId> = found.iter().map(|listing| listing.id).collect();
            found.extend(past.into_iter().filter(|listing| !known.contains(&listing.id)));
        }
        Ok(Catalogue(vec![Arc::from(found)]))
    }

    /// Every event that touches today or a later day, cancelled ones aside.
    pub(super) async fn timetable_from_today(&self) -> Result<Catalogue> {
        Ok(Catalogue(vec![Arc::from(self.rows_from_today(usize::MAX, |_| true).await?)]))
    }

    async fn rows_from_today(&self, count: usize, wanted: impl Fn(&Listing) -> bool) -> Result<Vec<Listing>> {
        let midnight = self.clock.zoned_now().start_of_day().map_err(Error::internal)?.timestamp();
        let (mut ordinary, odd) = futures::try_join!(
            self.rows(rows_from("ON", forwards(midnight)), count, wanted),
            self.rows(rows_from("ODD", forwards(midnight)), usize::MAX, |_| true),
        )?;
        ordinary.extend(odd);
        Ok(ordinary)
    }

    /// The first `count` rows of a range that are wanted.
    async fn rows(&self, range: Range, count: usize, wanted: impl Fn(&Listing) -> bool) -> Result<Vec<Listing>> {
        let (mut cursor, mut found, mut stride) = (self.cursor(range), Vec::new(), count.saturating_add(SPARE_ROWS));
        while found.len() < count {
            let Some(page) = cursor.next(stride).await? else { break };
            for row in values::<Row>(page)? {
                found.extend(Some(row.listing()?).filter(&wanted));
            }
            stride = stride.saturating_mul(2);
        }
        found.truncate(count);
        Ok(found)
    }

    /// Makes the timetable whole after a function of format 1 has written an event or a report. Until then, lists use
    /// the catalogue. An event that is written meanwhile puts this off to the next run.
    pub(crate) async fn mend_timetable(&self) -> Result<()> {
        let head = self.catalogue_head().await?;
        if head.timetabled == head.version {
            return Ok(());
        }
        self.credit_earlier_reports().await?;
        let ids: Vec<EventId> = self.catalogue_at(head).await?.iter().map(|listing| listing.id).collect();
        let (mut wanted, mut listed) = (HashSet::new(), 0);
        for ids in ids.chunks(STRIDE) {
            for event in self.events(ids).await?.values().filter(|event| !event.is_cancelled()) {
                let entry = serde_json::to_string(&Entry::of(event)).map_err(Error::internal)?;
                wanted.extend(places(event).into_iter().map(|sk| (sk, event.id, entry.clone())));
                listed += 1;
            }
        }
        let mut surplus: Vec<Row> = self.every(Range::all(PARTITION)).await?;
        surplus.retain(|row| !wanted.remove(&(row.sk.clone(), row.id, row.entry.clone())));
        let missing = Vec::from_iter(wanted.into_iter().map(|(sk, id, entry)| Row { sk, id, entry }));

        let unchanged = || Expression::new("#version = :version", [(":version", number(head.version))]);
        let steps = surplus
            .chunks(STRIDE)
            .map(|rows| (rows, &[][..]))
            .chain(missing.chunks(STRIDE).map(|rows| (&[][..], rows)));
        for (to_delete, to_put) in Vec::from_iter(steps) {
            let mut tx = self.tx();
            to_delete.iter().for_each(|row| tx.delete(row.key(), None));
            to_put.iter().for_each(|row| _ = tx.put(row));
            tx.check(head_key(), unchanged());
            if !self.commit_once(tx).await? {
                return Ok(());
            }
        }
        let mut tx = self.tx();
        let whole = Expression::new("SET #timetabled = :version, #listed = :listed", [(":listed", number(listed))]);
        tx.update(head_key(), whole, Some(unchanged()));
        self.commit_once(tx).await.map(drop)
    }
}
