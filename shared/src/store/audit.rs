//! The audit log. An entry takes the number after the last one, in the transaction of the change that it records.

use crate::{
    Result,
    domain::audit::{Actor, AuditEntry, Entity},
    store::{
        Store, Tx, Window,
        table::{Key, Range, Record, padded},
    },
};

const LOG: &str = "AUDIT";

impl Record for AuditEntry {
    fn key(&self) -> Key {
        Key::new(LOG, padded(self.id))
    }
}

impl Tx {
    pub(crate) fn audit(&mut self, actor: &Actor, action: impl Into<String>, entity: Entity, entity_id: u64) {
        let (actor, action) = (actor.clone(), action.into());
        self.audit = Some(AuditEntry { id: 0, actor, action, entity, entity_id, at: self.now });
    }
}

impl Store {
    pub async fn audit_length(&self) -> Result<u64> {
        let newest: Vec<AuditEntry> = self.first(Range::all(LOG).descending(), 1).await?;
        Ok(newest.first().map_or(0, |entry| entry.id))
    }

    /// A page counted back from entry `length`, so that entries added meanwhile do not shift it.
    pub async fn audit_newest_first(&self, length: u64, window: Window) -> Result<Vec<AuditEntry>> {
        let from = padded(length.saturating_sub(window.offset as u64));
        self.first(Range::all(LOG).with_sort_key("sk <= :sk", from).descending(), window.size).await
    }

    pub async fn audit_oldest_first(&self, window: Window) -> Result<Vec<AuditEntry>> {
        self.first(Range::all(LOG).with_sort_key("sk > :sk", padded(window.offset)), window.size).await
    }
}
