//! Direct uploads that have been announced, and may be attached by their owner for a day.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{UserId, job::Job, secret::random_token},
    store::{
        Store,
        accounts::user_partition,
        table::{Key, Record},
    },
};

const LIFE: SignedDuration = SignedDuration::from_hours(24);

#[derive(Serialize, Deserialize)]
pub(crate) struct Upload {
    pub id: String,
    owner: UserId,
    pub name: String,
    pub bytes: u64,
    expires_at: Timestamp,
}

impl Upload {
    pub fn path(&self) -> String {
        format!("staging/{}", self.id)
    }
}

/// The owner is part of the key, so nobody can find someone else's upload.
fn upload_key(owner: UserId, id: &str) -> Key {
    Key::new(user_partition(owner), format!("UPLOAD#{id}"))
}

impl Record for Upload {
    fn key(&self) -> Key {
        upload_key(self.owner, &self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

impl Store {
    pub(crate) async fn announce_upload(&self, owner: UserId, name: String, bytes: u64) -> Result<Upload> {
        let mut tx = self.tx();
        let upload = Upload { id: random_token(), owner, name, bytes, expires_at: tx.now + LIFE };
        tx.put(&upload);
        tx.enqueue_at(upload.expires_at, Job::DeleteFiles { paths: vec![upload.path()] });
        self.commit(tx).await?;
        Ok(upload)
    }

    pub(crate) async fn upload(&self, owner: UserId, id: &str) -> Result<Option<Upload>> {
        // Anything longer than a token would not even be a valid key.
        if id.len() > 64 { Ok(None) } else { self.value(upload_key(owner, id)).await }
    }
}
