//! Student numbers: who holds each, and giving one to its owner.

use std::time::{Duration, Instant};

use futures::try_join;
use serde::{Deserialize, Serialize};

use crate::{
    Error, Result,
    domain::{
        UserId,
        account::{Account, Contact, Profile, StudentNumber},
        audit::{Actor, Entity},
        job::Job,
        notice::Notice,
    },
    sheet::student_key,
    store::{
        Store, Stored, Tx,
        table::{Key, Record},
    },
};

const RESPELLING_TIME: Duration = Duration::from_secs(10);
const ACCOUNTS_PER_STEP: usize = 1000;

/// Makes a student number unique, and leads from it to its account.
#[derive(Serialize, Deserialize)]
pub(crate) struct NumberClaim {
    number: String,
    pub student: Contact,
}

pub(crate) fn claim_key(number: &str) -> Key {
    Key::only(format!("STUDENT_NUMBER#{}", student_key(number)))
}

impl Record for NumberClaim {
    fn key(&self) -> Key {
        claim_key(&self.number)
    }
}

impl NumberClaim {
    fn of(account: &Account) -> Option<Self> {
        account.student_number().map(|number| Self { number: number.as_str().to_owned(), student: account.contact() })
    }
}

/// How far the numbers of format 1 have been put into plain letters.
#[derive(Default, Serialize, Deserialize)]
struct Respelled {
    up_to: u64,
    is_done: bool,
}

impl Record for Respelled {
    fn key(&self) -> Key {
        Key::new("UPKEEP", "NUMBERS")
    }

    fn format(&self) -> u64 {
        2
    }
}

impl Store {
    pub(crate) async fn holder_of(&self, number: &StudentNumber) -> Result<Option<Contact>> {
        Ok(self.value::<NumberClaim>(claim_key(number.as_str())).await?.map(|claim| claim.student))
    }

    pub(super) async fn claim_number(&self, tx: &mut Tx, old: Option<&Account>, new: &Account) -> Result<()> {
        let (held, wanted) = (old.and_then(NumberClaim::of), NumberClaim::of(new));
        if held.as_ref().map(Record::key) == wanted.as_ref().map(Record::key) {
            let has_moved = old.is_some_and(|old| old.email != new.email);
            wanted.filter(|_| has_moved).inspect(|claim| _ = tx.put(claim));
            return Ok(());
        }
        held.inspect(|claim| tx.delete(claim.key(), None));
        let Some(wanted) = wanted else { return Ok(()) };
        match self.get::<NumberClaim>(wanted.key()).await? {
            None => tx.insert(&wanted),
            // The account's own condition fails too, and the next attempt names the right cause.
            Some(claim) if claim.student.email == new.email => {}
            Some(claim) if new.is_number_verified() => {
                self.take_number_from(tx, &claim).await?;
                tx.replace(&claim, &wanted);
            }
            Some(_) => return Err(StudentNumber::in_use()),
        }
        Ok(())
    }

    async fn take_number_from(&self, tx: &mut Tx, claim: &Stored<NumberClaim>) -> Result<()> {
        let Some(holder) = self.stored_account_of(&claim.student).await? else { return Ok(()) };
        // If they have just given it up, the claim's condition fails.
        let Some(number) = holder.student_number() else { return Ok(()) };
        holder.check_number_may_be_taken()?;
        let mut without = holder.value.clone();
        without.set_confirmed_number(None)?;
        tx.write_account(Some(&holder), &without);
        tx.enqueue(Job::Notify(Notice::number_taken(&holder.contact(), number)));
        Ok(())
    }

    /// Whether the number is free, only declared, or already the user's.
    pub async fn may_confirm_number(&self, number: &StudentNumber, user: Option<UserId>) -> Result<bool> {
        let Some(holder) = self.holder_of(number).await?.filter(|holder| Some(holder.id) != user) else {
            return Ok(true);
        };
        Ok(self.account_of(&holder).await?.is_none_or(|holder| !holder.is_number_verified()))
    }

    /// Takes the number from whoever only declared it. `None` takes the user's own away.
    pub async fn assign_number(
        &self,
        admin: &Account,
        actor: &Actor,
        user: UserId,
        number: Option<StudentNumber>,
    ) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let (admin, old) = try_join!(self.stored_account(&admin.email), self.account_with_id(user))?;
            admin.check_active_super_admin()?;
            let old = old.ok_or_else(Account::not_found)?;
            let (mut new, mut tx) = (old.value.clone(), self.tx());
            new.set_confirmed_number(number.clone())?;
            tx.require_unchanged(&admin);
            self.save_account(&mut tx, Some(&old), &new).await?;
            tx.audit(actor, "UPDATE_STUDENT_ID", Entity::User, user.0);
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }

    /// Goes once through all accounts, over as many runs of the worker as that takes.
    pub(crate) async fn respell_numbers(&self) -> Result<()> {
        let mut progress: Respelled = self.value(Respelled::default().key()).await?.unwrap_or_default();
        let started = Instant::now();
        while !progress.is_done && started.elapsed() < RESPELLING_TIME {
            let people = self.directory_after(UserId(progress.up_to), ACCOUNTS_PER_STEP).await?;
            for account in self.accounts(&people).await?.values().filter(|account| respelled(account).is_some()) {
                self.respell(&account.contact()).await?;
            }
            progress = Respelled {
                up_to: people.last().map_or(0, |last| last.id.0),
                is_done: people.len() < ACCOUNTS_PER_STEP,
            };
            self.put_alone(&progress, None).await?;
        }
        Ok(())
    }

    async fn respell(&self, student: &Contact) -> Result<()> {
        let mut attempts = self.attempts();
        while let Some(old) = self.stored_account_of(student).await?
            && let Some(new) = respelled(&old)
        {
            let mut tx = self.tx();
            match self.save_account(&mut tx, Some(&old), &new).await {
                // Someone else has the plain spelling. Both keep what they have, until a super admin decides.
                Err(Error::Refused { .. }) => break,
                saved => saved?,
            }
            attempts.commit(tx).await?;
        }
        Ok(())
    }
}

/// `None` if its number is in plain letters already.
fn respelled(account: &Account) -> Option<Account> {
    let (mut new, plain) = (account.clone(), StudentNumber::parse(Some(account.student_number()?.as_str())).ok()?);
    let Profile::Student { student_id, .. } = &mut new.profile else { return None };
    (std::mem::replace(student_id, plain) != *student_id).then_some(new)
}
