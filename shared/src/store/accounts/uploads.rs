//! An account's quota, and its direct uploads, which it may attach for a day.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{UserId, job::Job, quota::Quota, secret::random_token},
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

impl Record for Quota {
    fn key(&self) -> Key {
        Key::new(user_partition(self.owner), "QUOTA")
    }

    fn format(&self) -> u64 {
        2
    }

    fn expires_at(&self) -> Option<Timestamp> {
        self.whole_again_at()
    }
}

impl Store {
    /// To be called before files of these sizes are written.
    pub(crate) async fn spend_quota(&self, owner: UserId, sizes: &[u64]) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let (old, mut tx) = (self.get::<Quota>(Quota::whole(owner).key()).await?, self.tx());
            let mut new = old.as_deref().cloned().unwrap_or_else(|| Quota::whole(owner));
            new.spend(sizes, tx.now)?;
            tx.save(old.as_ref(), &new);
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }

    pub(crate) async fn announce_upload(&self, owner: UserId, name: String, bytes: u64) -> Result<Upload> {
        self.spend_quota(owner, &[bytes]).await?;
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
