//! The stored form of the catalogue, and the copy that a warm process keeps.
//!
//! Entries are attributes of chunk items. Each write raises its chunk's version, that version's mirror in an index
//! item, and a head item that holds the sum. A warm request reads only the head, whatever the number of events.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, PoisonError},
};

use jiff::{
    Timestamp,
    civil::{Date, Time},
};
use serde::{Deserialize, Serialize};

use crate::{
    Error, Result,
    domain::{
        EventId, UserId,
        catalogue::{Catalogue, Listing},
        event::{Closure, Event},
        report::{Report, ReportStatus},
        review::OrganizationType,
        schedule::{Period, Slot},
        text,
    },
    store::{
        Store, Tx,
        table::{Expression, Item, Key, number, read_number, record, string},
    },
};

/// With the longest title and venue, a full chunk is 300 KB of the 400 that an item may hold.
const EVENTS_PER_CHUNK: u64 = 128;
/// Loading a few at a time keeps a cold start's memory low.
const CHUNKS_PER_READ: usize = 16;

pub(super) fn head_key() -> Key {
    key("HEAD")
}

/// What every list reads first.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default)]
pub(super) struct Head {
    pub version: u64,
    /// Equal to `version` while the timetable is whole. A function of format 1 raises only `version`.
    pub timetabled: u64,
    /// The events in the timetable.
    pub listed: i64,
}

fn key(sk: impl std::fmt::Display) -> Key {
    Key::new("CATALOGUE", sk)
}

/// A JSON array rather than a map: the field names would be half of it.
#[derive(Serialize, Deserialize)]
pub(super) struct Entry(
    String,
    String,
    (Date, Time, Time),
    (Timestamp, Timestamp),
    Option<Closure>,
    OrganizationType,
    UserId,
);

impl Entry {
    pub fn of(event: &Event) -> Self {
        let (plan, slot) = (&event.plan, event.plan.slot);
        let (wall, instants) = ((slot.date, slot.start_time, slot.end_time), (slot.period.start, slot.period.end));
        let (title, venue) = (plan.title.clone(), plan.venue.clone());
        Self(title, venue, wall, instants, event.closure, plan.organization_type, event.organizer.contact.id)
    }

    pub fn into_listing(self, id: EventId, report: ReportStatus) -> Listing {
        let Self(title, venue, (date, start_time, end_time), (start, end), closure, organization_type, organizer) =
            self;
        let slot = Slot { date, start_time, end_time, period: Period { start, end }, terms: Default::default() };
        let (folded_title, folded_venue) = (text::fold(&title), text::fold(&venue));
        Listing { id, title, slot, organization_type, organizer, folded_title, folded_venue, closure, report }
    }
}

#[derive(Clone)]
struct Chunk {
    version: u64,
    listings: Arc<[Listing]>,
}

impl Chunk {
    fn decode(item: &Item) -> Result<Self> {
        record::check_format(item)?;
        let mut listings = Vec::new();
        for (name, value) in item {
            let (Some(Ok(id)), Ok(json)) = (name.strip_prefix('e').map(str::parse), value.as_s()) else { continue };
            let report = item.get(&format!("r{id}")).and_then(|status| status.as_s().ok()?.parse().ok());
            let entry: Entry = serde_json::from_str(json).map_err(Error::internal)?;
            listings.push(entry.into_listing(EventId(id), report.unwrap_or(ReportStatus::NotSubmitted)));
        }
        listings.sort_unstable_by_key(|listing| listing.id);
        Ok(Self { version: read_number(item.get("version")).unwrap_or_default(), listings: listings.into() })
    }
}

#[derive(Clone, Default)]
pub(crate) struct Cache(Arc<Mutex<BTreeMap<u64, Chunk>>>);

impl Cache {
    fn chunks(&self) -> std::sync::MutexGuard<'_, BTreeMap<u64, Chunk>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Tx {
    pub(super) fn list_event(&mut self, old: Option<&Event>, event: &Event) -> Result<()> {
        let entry = serde_json::to_string(&Entry::of(event)).map_err(Error::internal)?;
        self.timetable_event(old, event, &entry);
        let is_listed = |event: &Event| i64::from(!event.is_cancelled());
        self.set_in_catalogue('e', event.id, entry, is_listed(event) - old.map_or(0, is_listed));
        Ok(())
    }

    pub(crate) fn list_report(&mut self, report: &Report) {
        self.set_in_catalogue('r', report.id.event(), report.status.to_string(), 0);
    }

    fn set_in_catalogue(&mut self, prefix: char, event: EventId, value: String, newly_listed: i64) {
        let (chunk, one) = (event.0 / EVENTS_PER_CHUNK, || (":one", number(1)));
        let set = Expression::new(
            format!("SET #{prefix}{event} = :value ADD #version :one"),
            [(":value", string(value)), one()],
        );
        self.update(key(format!("CHUNK#{chunk}")), set, None);
        self.update(key("INDEX"), Expression::new(format!("ADD #c{chunk} :one"), [one()]), None);
        let count = "ADD #version :one, #timetabled :one, #listed :listed";
        self.update(head_key(), Expression::new(count, [one(), (":listed", number(newly_listed))]), None);
    }
}

impl Store {
    pub async fn catalogue(&self) -> Result<Catalogue> {
        self.catalogue_at(self.catalogue_head().await?).await
    }

    pub(super) async fn catalogue_head(&self) -> Result<Head> {
        Ok(self.value(head_key()).await?.unwrap_or_default())
    }

    pub(super) fn holds_catalogue(&self) -> bool {
        !self.catalogue.chunks().is_empty()
    }

    pub(super) async fn catalogue_at(&self, head: Head) -> Result<Catalogue> {
        // Summing what is really held means that a load which overlapped a write is repeated, not trusted.
        let held: u64 = self.catalogue.chunks().values().map(|chunk| chunk.version).sum();
        if head.version != held {
            self.reload_catalogue().await?;
        }
        Ok(Catalogue(self.catalogue.chunks().values().map(|chunk| chunk.listings.clone()).collect()))
    }

    async fn reload_catalogue(&self) -> Result<()> {
        let index = self.item(key("INDEX")).await?.unwrap_or_default();
        let is_stale = |chunk: &u64, version| self.catalogue.chunks().get(chunk).map(|held| held.version) != version;
        let chunks = index.iter().filter_map(|(name, version)| Some((name.strip_prefix('c')?.parse().ok()?, version)));
        let stale = chunks.filter(|(chunk, version)| is_stale(chunk, read_number(Some(version))));
        let stale: Vec<Key> = stale.map(|(chunk, _)| key(format!("CHUNK#{chunk}"))).collect();
        for keys in stale.chunks(CHUNKS_PER_READ) {
            for item in self.batch(keys.to_vec()).await?.into_items() {
                let chunk = Chunk::decode(&item)?;
                let Some(first) = chunk.listings.first() else { continue };
                let mut chunks = self.catalogue.chunks();
                let held = chunks.entry(first.id.0 / EVENTS_PER_CHUNK).or_insert_with(|| chunk.clone());
                // Another request may have loaded a later version meanwhile.
                if chunk.version > held.version {
                    *held = chunk;
                }
            }
        }
        Ok(())
    }
}
