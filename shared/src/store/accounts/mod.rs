//! Accounts, keyed by e-mail address: the key makes the address unique, and a token's `sub` finds it in one read.

mod addresses;
mod consequences;
pub(super) mod directory;
mod erasure;
mod export;
pub(super) mod links;
pub(super) mod logins;
pub(super) mod numbers;
mod sign_on;
pub(super) mod uploads;

use std::collections::{HashMap, HashSet};

use futures::try_join;

use crate::{
    Error, Result,
    domain::{
        UserId,
        account::{Account, AccountStatus, AdminChange, Contact, Email, NewAccount, Role},
        allowance::Limit,
        audit::{Actor, Entity},
        event::Organizer,
        identity::AddressProof,
        job::Job,
    },
    store::{
        Store, Stored, Tx,
        ids::Counter,
        table::{Key, Record},
    },
};

pub(crate) fn account_key(email: &Email) -> Key {
    Key::only(format!("ACCOUNT#{email}"))
}

/// The partition of everything that is listed for one user.
pub(crate) fn user_partition(id: UserId) -> String {
    format!("USER#{id}")
}

impl Record for Account {
    fn key(&self) -> Key {
        account_key(&self.email)
    }
}

#[derive(Clone, Copy)]
enum Origin<'a> {
    SignUp,
    Operator(&'a Actor),
    Import(AccountStatus),
    Generated,
}

impl Tx {
    fn write_account(&mut self, old: Option<&Stored<Account>>, new: &Account) {
        match old.filter(|old| old.email != new.email) {
            Some(old) => {
                self.vacate(old);
                self.insert(new);
            }
            None => self.save(old, new),
        }
        self.list_account(old.map(|old| &old.value), new);
    }
}

impl Store {
    /// `actor` is an operator, who vouches for the address. With none, nothing is audited or mailed.
    pub async fn create_account(&self, new: NewAccount, actor: Option<&Actor>) -> Result<Account> {
        self.open_account(new, actor.map_or(Origin::Generated, Origin::Operator)).await
    }

    /// Signing up is not audited, and is mailed a confirmation.
    pub async fn sign_up_account(&self, new: NewAccount) -> Result<Account> {
        self.open_account(new, Origin::SignUp).await
    }

    /// An account of another server's. Its student number is confirmed, and it is not mailed.
    pub async fn import_account(&self, new: NewAccount, status: AccountStatus) -> Result<Account> {
        self.open_account(new, Origin::Import(status)).await
    }

    async fn open_account(&self, new: NewAccount, origin: Origin<'_>) -> Result<Account> {
        let mut attempts = self.attempts();
        loop {
            let mut tx = self.tx();
            let may_mail = async {
                match origin {
                    Origin::SignUp => self.try_spend(&mut tx, Limit::ConfirmationMails, &new.email).await,
                    _ => Ok(false),
                }
            };
            let (mut account, may_mail) = try_join!(self.blank_account(new.clone()), may_mail)?;
            match origin {
                Origin::Generated => {}
                Origin::Import(status) => {
                    (account.status, account.proofs.number) = (status, account.student_number().is_some());
                    tx.audit(&Actor::system(), "IMPORT_USER", Entity::User, account.id.0);
                }
                Origin::SignUp => account.proofs.address = AddressProof::Awaited,
                Origin::Operator(actor) => {
                    account.proofs.address = AddressProof::Given;
                    tx.audit(actor, "CREATE_USER", Entity::User, account.id.0);
                }
            }
            if may_mail {
                tx.enqueue(Job::MailConfirmation { user: account.contact(), address: account.email.clone() });
            }
            self.save_account(&mut tx, None, &account).await?;
            if attempts.commit(tx).await? {
                return Ok(account);
            }
        }
    }

    /// An account with an id, at an address that is free, and not yet stored.
    pub(crate) async fn blank_account(&self, new: NewAccount) -> Result<Account> {
        let vacancy = self.vacancy_at(&new.email).await?;
        let mut account = Account::open(self.next_id(Counter::User).await?, new, self.clock.now());
        vacancy.into_iter().for_each(|vacancy| account.fill(vacancy));
        Ok(account)
    }

    pub async fn account(&self, email: &Email) -> Result<Option<Account>> {
        self.value(account_key(email)).await
    }

    /// The address that `typed` means. Format 1 kept some spellings apart, so an account under this very one comes first.
    pub async fn address_meant_by(&self, typed: &str) -> Result<Email> {
        let normal = Email::parse(typed);
        match Email::as_stored(typed).ok().filter(|exact| normal.as_ref().ok() != Some(exact)) {
            Some(exact) if self.item(account_key(&exact)).await?.is_some() => Ok(exact),
            _ => normal,
        }
    }

    /// Those who still have an account, whatever its address is by now.
    pub async fn accounts(&self, people: &[Contact]) -> Result<HashMap<UserId, Account>> {
        let by_address = async |keys| {
            let found: Vec<Account> = self.batch_values(keys).await?;
            Ok::<_, Error>(found.into_iter().map(|account| (account.id, account)))
        };
        let mut found =
            HashMap::from_iter(by_address(people.iter().map(|one| account_key(&one.email)).collect()).await?);
        let wanted: HashSet<UserId> = people.iter().map(|one| one.id).collect();
        found.retain(|id, _| wanted.contains(id));
        let moved = self.emails_of(wanted.into_iter().filter(|id| !found.contains_key(id)).collect()).await?;
        found.extend(by_address(moved.iter().map(account_key).collect()).await?);
        Ok(found)
    }

    /// `None` once it is erased.
    pub async fn account_of(&self, person: &Contact) -> Result<Option<Account>> {
        Ok(self.stored_account_of(person).await?.map(|account| account.value))
    }

    pub(crate) async fn stored_account_of(&self, person: &Contact) -> Result<Option<Stored<Account>>> {
        match self.get::<Account>(account_key(&person.email)).await? {
            Some(account) if account.id == person.id => Ok(Some(account)),
            _ => self.account_with_id(person.id).await,
        }
    }

    pub(crate) async fn account_with_id(&self, id: UserId) -> Result<Option<Stored<Account>>> {
        let Some(email) = self.email_of(id).await? else { return Ok(None) };
        Ok(self.get::<Account>(account_key(&email)).await?.filter(|account| account.id == id))
    }

    pub(crate) async fn find_stored_account(&self, email: &Email) -> Result<Option<Stored<Account>>> {
        self.get(account_key(email)).await
    }

    pub(crate) async fn stored_account(&self, email: &Email) -> Result<Stored<Account>> {
        self.get(account_key(email)).await?.ok_or_else(Account::not_found)
    }

    /// Changes the caller's own account.
    pub async fn edit_profile(
        &self,
        email: &Email,
        actor: &Actor,
        edit: impl Fn(&mut Account) -> Result<()>,
    ) -> Result<Account> {
        let mut attempts = self.attempts();
        loop {
            let old = self.stored_account(email).await?;
            let mut new = old.value.clone();
            edit(&mut new)?;
            old.check_own_edit(&new)?;
            if new == old.value {
                return Ok(new);
            }
            let mut tx = self.tx();
            self.save_account(&mut tx, Some(&old), &new).await?;
            if new.role() == Role::Organizer && Organizer::from(&new) != Organizer::from(&old.value) {
                tx.enqueue(Job::FollowAccount { user: new.id, by: None });
            }
            tx.audit(actor, "UPDATE_PROFILE", Entity::User, new.id.0);
            if attempts.commit(tx).await? {
                return Ok(new);
            }
        }
    }

    /// Nobody changes themselves, and the change holds only if `admin` is still an active super admin. Together
    /// these keep the last super admin in place, even when two demote each other at once.
    pub async fn administer(&self, admin: &Account, actor: &Actor, user: UserId, change: AdminChange) -> Result<()> {
        let email = self.email_of(user).await?.ok_or_else(Account::not_found)?;
        let mut attempts = self.attempts();
        loop {
            let (admin, old) = try_join!(self.stored_account(&admin.email), self.stored_account(&email))?;
            admin.check_active_super_admin()?;
            admin.check_may_administer(user)?;
            let mut new = old.value.clone();
            new.apply(change)?;
            let mut tx = self.tx();
            tx.require_unchanged(&admin);
            self.save_account(&mut tx, Some(&old), &new).await?;
            if old.role() != Role::Admin && old.is_active() && !new.is_active_as(old.role()) {
                tx.enqueue(Job::FollowAccount { user, by: Some(admin.id) });
            }
            tx.audit(actor, change.action(), Entity::User, user.0);
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }

    /// Writes an account together with its student number and its place in the directory.
    pub(crate) async fn save_account(&self, tx: &mut Tx, old: Option<&Stored<Account>>, new: &Account) -> Result<()> {
        self.claim_number(tx, old.map(|old| &old.value), new).await?;
        tx.write_account(old, new);
        Ok(())
    }
}
