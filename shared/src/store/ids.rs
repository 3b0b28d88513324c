//! Numeric ids. They are drawn before the transaction that uses them, so a request that fails leaves a gap.

use std::ops::Range;

use super::{Store, table::Key};
use crate::{Result, domain::RegistrationId};

/// Registrations are the only ids needed in a rush, so a process draws them this many at a time.
const REGISTRATIONS_PER_LEASE: u64 = 100;

#[derive(Debug, Clone, Copy, strum::Display)]
#[strum(serialize_all = "UPPERCASE")]
pub(crate) enum Counter {
    User,
    Event,
    Proposal,
    Request,
    Decision,
    Registration,
    Notification,
}

impl Counter {
    fn key(self) -> Key {
        Key::only(format!("COUNTER#{self}"))
    }
}

impl Store {
    pub(crate) async fn draw_ids(&self, counter: Counter, count: u64) -> Result<Range<u64>> {
        self.draw(counter.key(), count).await
    }

    pub(crate) async fn next_id<Id: From<u64>>(&self, counter: Counter) -> Result<Id> {
        Ok(self.draw_ids(counter, 1).await?.start.into())
    }

    /// Draws an id only if `drawn` holds none, so that a transaction that is tried again keeps its id.
    pub(crate) async fn id_once<Id: From<u64> + Copy>(&self, drawn: &mut Option<Id>, counter: Counter) -> Result<Id> {
        match drawn {
            Some(id) => Ok(*id),
            None => Ok(*drawn.insert(self.next_id(counter).await?)),
        }
    }

    pub(crate) async fn next_registration_id(&self) -> Result<RegistrationId> {
        let counter = Counter::Registration.key();
        Ok(self.draw_leased(counter, &self.registration_ids, REGISTRATIONS_PER_LEASE).await?.into())
    }
}
