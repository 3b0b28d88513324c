//! The records behind single sign-on. `auth` holds the steps that use them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    Result,
    domain::{
        account::{Account, Contact},
        secret::TokenHash,
        sign_on::{Started, Vouched},
    },
    store::{
        Store, Stored, Tx,
        table::{Key, Record},
    },
};

fn key(step: &str, hash: &TokenHash) -> Key {
    Key::only(format!("SIGN_ON#{step}#{hash}"))
}

impl Record for Started {
    fn key(&self) -> Key {
        key("STATE", &self.state)
    }

    fn format(&self) -> u64 {
        2
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

impl Record for Vouched {
    fn key(&self) -> Key {
        key("CODE", &self.code)
    }

    fn format(&self) -> u64 {
        2
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

/// Leads from a person at the provider to their account. The account has the last word on whether it still holds.
#[derive(Serialize, Deserialize)]
struct Subject {
    subject: TokenHash,
    user: Contact,
}

pub(super) fn subject_key(subject: &TokenHash) -> Key {
    key("SUBJECT", subject)
}

impl Record for Subject {
    fn key(&self) -> Key {
        subject_key(&self.subject)
    }

    fn format(&self) -> u64 {
        2
    }
}

impl Tx {
    pub(crate) fn link_subject(&mut self, subject: &TokenHash, account: &Account) {
        self.put(&Subject { subject: subject.clone(), user: account.contact() });
    }
}

impl Store {
    pub(crate) async fn started_sign_on(&self, state: &str) -> Result<Option<Stored<Started>>> {
        self.get(key("STATE", &TokenHash::of(state))).await
    }

    pub(crate) async fn vouched_sign_on(&self, code: &str) -> Result<Option<Stored<Vouched>>> {
        self.get(key("CODE", &TokenHash::of(code))).await
    }

    pub(crate) async fn account_of_subject(&self, subject: &TokenHash) -> Result<Option<Stored<Account>>> {
        let Some(found) = self.value::<Subject>(subject_key(subject)).await? else { return Ok(None) };
        Ok(self.stored_account_of(&found.user).await?.filter(|account| account.is_linked_to(subject)))
    }
}
