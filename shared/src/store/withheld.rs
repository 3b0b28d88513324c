//! Stored files that are not served.

use serde::{Deserialize, Serialize};

use super::{
    Store, Tx,
    table::{Key, Record},
};
use crate::{
    Result,
    domain::{
        UserId,
        audit::{Actor, Entity},
        job::Job,
        proposal::Attachment,
        review::ReviewStatus,
    },
};

#[derive(Serialize, Deserialize)]
struct Withheld {
    path: String,
    /// For a file of a rejected proposal or request, whose owner's account decides. `None` if it was taken down.
    unless_active: Option<UserId>,
}

fn withheld_key(path: &str) -> Key {
    Key::only(format!("WITHHELD#{path}"))
}

impl Record for Withheld {
    fn key(&self) -> Key {
        withheld_key(&self.path)
    }

    fn format(&self) -> u64 {
        2
    }
}

impl Tx {
    pub(crate) fn mark_rejected(&mut self, files: &[Attachment], owner: UserId) {
        files.iter().for_each(|file| _ = self.put(&Withheld { path: file.path.clone(), unless_active: Some(owner) }));
    }

    pub(crate) fn unmark_rejected(&mut self, files: &[Attachment]) {
        files.iter().for_each(|file| self.delete(withheld_key(&file.path), None));
    }
}

impl Store {
    pub async fn is_withheld(&self, path: &str) -> Result<bool> {
        match self.value::<Withheld>(withheld_key(path)).await?.map(|withheld| withheld.unless_active) {
            Some(Some(owner)) => Ok(!self.account_with_id(owner).await?.is_some_and(|owner| owner.is_active())),
            mark => Ok(mark.is_some()),
        }
    }

    /// It is no longer served from this moment, and the worker deletes it.
    pub async fn take_down(&self, path: &str, actor: &Actor) -> Result<()> {
        let mut tx = self.tx();
        tx.put(&Withheld { path: path.to_owned(), unless_active: None });
        tx.enqueue(Job::DeleteFiles { paths: vec![path.to_owned()] });
        let (entity, id) = match path.split('/').collect::<Vec<_>>()[..] {
            [_, "reports", id, ..] => (Entity::Report, id.parse().unwrap_or_default()),
            [_, "updates", ..] => (Entity::Event, 0),
            _ => (Entity::Proposal, 0),
        };
        tx.audit(actor, "FILE_TAKEN_DOWN", entity, id);
        self.commit(tx).await
    }

    /// Format 1 rejected without marking.
    pub(crate) async fn mark_rejected_of(&self, owner: UserId) -> Result<()> {
        let (proposals, requests) = futures::try_join!(self.proposals_of(owner), self.changes_of(owner))?;
        let proposals = proposals.items.into_iter().map(|it| (it.status, it.attachments));
        for (status, files) in
            Vec::from_iter(proposals.chain(requests.items.into_iter().map(|it| (it.status, it.attachments))))
        {
            if status == ReviewStatus::Rejected && !files.is_empty() {
                let mut tx = self.tx();
                tx.mark_rejected(&files, owner);
                self.commit(tx).await?;
            }
        }
        Ok(())
    }
}
