//! Addresses that stand in for a login: a private calendar feed, and a transcript's verification page.

use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{
        UserId,
        account::{Account, Contact},
        secret::{TokenHash, random_token},
    },
    store::{
        Store,
        accounts::user_partition,
        table::{Key, Record},
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[strum(serialize_all = "UPPERCASE")]
pub enum LinkKind {
    Calendar,
    Transcript,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Link {
    kind: LinkKind,
    owner: Contact,
    hash: TokenHash,
    /// Only a transcript's is kept: its student sees the same link each time, and it is meant to be handed on.
    token: Option<String>,
    /// The owner's link epoch, for as long as this link holds.
    #[serde(default)]
    epoch: u32,
}

fn own_key(owner: UserId, kind: LinkKind) -> Key {
    Key::new(user_partition(owner), format!("LINK#{kind}"))
}

fn lookup_key(kind: LinkKind, hash: &TokenHash) -> Key {
    Key::only(format!("LINK#{kind}#{hash}"))
}

impl Record for Link {
    fn key(&self) -> Key {
        own_key(self.owner.id, self.kind)
    }

    fn copies(&self) -> Vec<Key> {
        vec![lookup_key(self.kind, &self.hash)]
    }
}

impl Store {
    /// A transcript's token stays the same. A calendar's is new each time, and the old one stops working.
    pub async fn link_token(&self, kind: LinkKind, owner: &Account) -> Result<String> {
        let mut attempts = self.attempts();
        loop {
            let old = self.get::<Link>(own_key(owner.id, kind)).await?;
            let epoch = owner.proofs.link_epoch;
            if let Some(token) = old.as_ref().filter(|old| old.epoch == epoch).and_then(|old| old.token.clone()) {
                return Ok(token);
            }
            let (token, mut tx) = (random_token(), self.tx());
            let kept = (kind == LinkKind::Transcript).then(|| token.clone());
            tx.save(
                old.as_ref(),
                &Link { kind, owner: owner.contact(), hash: TokenHash::of(&token), token: kept, epoch },
            );
            if attempts.commit(tx).await? {
                return Ok(token);
            }
        }
    }

    pub async fn link_owner(&self, kind: LinkKind, token: &str) -> Result<Option<Account>> {
        match self.value::<Link>(lookup_key(kind, &TokenHash::of(token))).await? {
            Some(link) => Ok(self.account_of(&link.owner).await?.filter(|owner| owner.proofs.link_epoch == link.epoch)),
            None => Ok(None),
        }
    }
}
