//! Addresses that an account has left, and asking for an address to be confirmed.

use serde::{Deserialize, Serialize};

use super::account_key;
use crate::{
    Result,
    domain::{
        account::{Account, Email},
        allowance::Limit,
        identity::Vacancy,
        job::Job,
        secret::TokenHash,
    },
    store::{
        Store, Stored, Tx,
        table::{Key, Record},
    },
};

/// Under a hash, because it outlives an erased account.
#[derive(Serialize, Deserialize)]
struct Vacated {
    address: TokenHash,
    vacancy: Vacancy,
}

fn vacated_key(address: &TokenHash) -> Key {
    Key::only(format!("VACATED#{address}"))
}

impl Record for Vacated {
    fn key(&self) -> Key {
        vacated_key(&self.address)
    }

    fn format(&self) -> u64 {
        2
    }
}

impl Tx {
    pub(super) fn vacate(&mut self, account: &Stored<Account>) {
        self.remove(account);
        self.put(&Vacated { address: TokenHash::of(account.email.as_str()), vacancy: account.vacancy(self.now) });
    }
}

impl Store {
    /// Refuses an address that an account has.
    pub(crate) async fn vacancy_at(&self, address: &Email) -> Result<Option<Vacancy>> {
        let (account, vacated) = (account_key(address), vacated_key(&TokenHash::of(address.as_str())));
        let mut found = self.batch(vec![account.clone(), vacated.clone()]).await?;
        if found.take::<Account>(&account)?.is_some() {
            return Err(Email::in_use());
        }
        Ok(found.take::<Vacated>(&vacated)?.map(|vacated| vacated.vacancy))
    }

    pub(crate) async fn mail_confirmation(&self, tx: &mut Tx, account: &Account, address: &Email) -> Result<()> {
        self.spend(tx, Limit::ConfirmationMails, address).await?;
        tx.enqueue(Job::MailConfirmation { user: account.contact(), address: address.clone() });
        Ok(())
    }
}
