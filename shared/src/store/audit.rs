//! The audit log.
//!
//! A change stores its entry unnumbered, in its own transaction and under a key that no other has. Whoever next reads
//! the log, or else the worker, moves such entries into it in order, so that its ids have no gaps.

use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{
        UserId,
        audit::{Actor, AuditEntry, Entity},
    },
    store::{
        Store, Tx, Window,
        table::{Expression, Key, Range, Record, fresh_key, number, padded, string},
    },
};

const LOG: &str = "AUDIT";
const UNNUMBERED: &str = "AUDIT#NEW";
/// Each takes two of a transaction's 100 items.
const ENTRIES_PER_STEP: usize = 50;
const ENTRIES_PER_SEARCH: u64 = 25_000;

impl Record for AuditEntry {
    fn key(&self) -> Key {
        Key::new(LOG, padded(self.id))
    }
}

#[derive(Serialize, Deserialize)]
struct Unnumbered {
    order: String,
    entry: AuditEntry,
}

impl Record for Unnumbered {
    fn key(&self) -> Key {
        Key::new(UNNUMBERED, &self.order)
    }

    fn format(&self) -> u64 {
        2
    }
}

impl Tx {
    pub(crate) fn audit(&mut self, actor: &Actor, action: impl Into<String>, entity: Entity, entity_id: u64) {
        let entry = AuditEntry { id: 0, actor: actor.clone(), action: action.into(), entity, entity_id, at: self.now };
        self.put(&Unnumbered { order: fresh_key(), entry });
    }
}

impl Store {
    /// Counts every change that was made before this call.
    pub async fn audit_length(&self) -> Result<u64> {
        self.number_audit_entries().await?;
        self.last_audit_id().await
    }

    async fn last_audit_id(&self) -> Result<u64> {
        let newest: Vec<AuditEntry> = self.first(Range::all(LOG).descending(), 1).await?;
        Ok(newest.first().map_or(0, |entry| entry.id))
    }

    pub(crate) async fn number_audit_entries(&self) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let waiting = self.first_stored::<Unnumbered>(Range::all(UNNUMBERED), ENTRIES_PER_STEP).await?;
            if waiting.is_empty() {
                return Ok(());
            }
            let mut tx = self.tx();
            for (id, unnumbered) in (self.last_audit_id().await? + 1..).zip(&waiting) {
                tx.insert(&AuditEntry { id, ..unnumbered.entry.clone() });
                tx.remove(unnumbered);
            }
            if attempts.commit(tx).await? {
                if waiting.len() < ENTRIES_PER_STEP {
                    return Ok(());
                }
                attempts = self.attempts();
            }
        }
    }

    /// The entries of which the user is the actor among those after `after`, up to about 10 MB of the log. Also says
    /// where to go on, unless that was the end.
    pub(crate) async fn acts_of(&self, user: UserId, after: u64) -> Result<(Vec<AuditEntry>, Option<u64>)> {
        let last = after + ENTRIES_PER_SEARCH;
        let is_theirs = Expression::new("#actor.#id = :user", [(":user", number(user))]);
        let range = Range::all(LOG).with_sort_key("sk BETWEEN :sk AND :to", padded(after + 1));
        let acts = self.every(range.with_values([(":to", string(padded(last)))]).filtered(is_theirs)).await?;
        Ok((acts, (last < self.last_audit_id().await?).then_some(last)))
    }

    /// The latest `count` entries, newest first, for a reader who needs no ids and so writes nothing.
    pub async fn recent_audit(&self, count: usize) -> Result<Vec<AuditEntry>> {
        // In this order, an entry that is being moved can be missed for a moment but never shown twice.
        let numbered: Vec<AuditEntry> = self.first(Range::all(LOG).descending(), count).await?;
        let newer: Vec<Unnumbered> = self.first(Range::all(UNNUMBERED).descending(), count).await?;
        Ok(newer.into_iter().map(|it| it.entry).chain(numbered).take(count).collect())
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
