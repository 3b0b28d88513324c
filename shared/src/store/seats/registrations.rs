//! Where registrations are stored, and the lists of them. `seats` holds the transactions that make and end them.

use std::collections::HashSet;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{EventId, RegistrationId, UserId, seats::Registration},
    store::{
        Bounded, Store, Stored, Tx,
        accounts::user_partition,
        table::{Key, Range, Record, in_parallel, padded},
    },
};

const PREFIX: &str = "REGISTRATION#";
const WEEK: SignedDuration = SignedDuration::from_hours(7 * 24);
/// Keys that rise with time land on one partition, so they are spread over several.
const MARK_LANES: u64 = 8;

fn roster_partition(event: EventId) -> String {
    format!("ROSTER#{event}")
}

pub(crate) fn roster_key(event: EventId, student: UserId) -> Key {
    Key::new(roster_partition(event), padded(student))
}

fn registration_key(id: RegistrationId) -> Key {
    Key::only(format!("{PREFIX}{id}"))
}

impl Record for Registration {
    fn key(&self) -> Key {
        registration_key(self.id)
    }

    fn copies(&self) -> Vec<Key> {
        let mine = Key::new(user_partition(self.student.id), format!("{PREFIX}{}", padded(self.id)));
        vec![roster_key(self.event, self.student.id), mine]
    }
}

/// A registration of the last week. Counting these gives an exact figure with no counter for sign-ups to share.
#[derive(Serialize, Deserialize)]
struct Mark {
    id: RegistrationId,
    at: Timestamp,
}

impl Mark {
    fn of(registration: &Registration) -> Self {
        Self { id: registration.id, at: registration.registered_at }
    }
}

impl Record for Mark {
    fn key(&self) -> Key {
        Key::new(format!("RECENT#{}", self.id.0 % MARK_LANES), format!("{}#{}", padded(self.at.as_second()), self.id))
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.at + WEEK * 2)
    }
}

impl Tx {
    pub(crate) fn add_registration(&mut self, registration: &Registration) {
        self.put(registration);
        self.put(&Mark::of(registration));
    }

    pub(crate) fn remove_registration(&mut self, registration: &Stored<Registration>) {
        self.remove(registration);
        self.delete(Mark::of(registration).key(), None);
    }
}

impl Store {
    pub(crate) async fn find_registration(&self, id: RegistrationId) -> Result<Option<Stored<Registration>>> {
        self.get(registration_key(id)).await
    }

    pub async fn registration(&self, id: RegistrationId) -> Result<Registration> {
        Ok(self.find_registration(id).await?.ok_or_else(|| Registration::not_found(id))?.value)
    }

    pub async fn registrations_of(&self, student: UserId) -> Result<Bounded<Registration>> {
        self.newest(Range::prefixed(user_partition(student), PREFIX)).await
    }

    /// Those of `events` for which the student has a registration.
    pub async fn registered_among(&self, student: UserId, events: &[EventId]) -> Result<HashSet<EventId>> {
        let keys = events.iter().map(|event| roster_key(*event, student)).collect();
        Ok(self.batch_values::<Registration>(keys).await?.into_iter().map(|found| found.event).collect())
    }

    /// Up to `limit` of an event's registrations, by student id, starting after the student `after`.
    pub async fn roster(&self, event: EventId, after: Option<UserId>, limit: usize) -> Result<Vec<Registration>> {
        let after = padded(after.unwrap_or(UserId(0)));
        self.first(Range::all(roster_partition(event)).with_sort_key("sk > :sk", after), limit).await
    }

    pub async fn registrations_this_week(&self) -> Result<usize> {
        let since = padded((self.clock.now() - WEEK).as_second());
        let lane = |lane| self.count(Range::all(format!("RECENT#{lane}")).with_sort_key("sk > :sk", &since));
        Ok(in_parallel((0..MARK_LANES).map(lane).collect()).await?.into_iter().sum())
    }
}
