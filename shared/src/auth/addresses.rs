//! Confirming an account's address, and moving it to another.

use super::{Caller, Password, credentials::Reproof};
use crate::{
    App, Error, Result,
    domain::{
        account::{Account, Contact, Email},
        allowance::Limit,
        audit::Entity,
        job::Job,
        login::{AddressToken, CONFIRMATION_LIFE, LatestToken},
        notice::Notice,
        secret::{TokenHash, random_token},
    },
    http::Peer,
};

/// The token for a confirmation mail, which voids any earlier one. `None` if nothing is left to confirm.
pub async fn issue_address_token(app: &App, user: &Contact, address: &Email) -> Result<Option<String>> {
    let account = app.store().account_of(user).await?;
    let Some(account) = account.filter(|account| account.awaits_confirmation_of(address)) else { return Ok(None) };
    let (token, mut tx) = (random_token(), app.store().tx());
    let (hash, expires_at) = (TokenHash::of(&token), tx.now + CONFIRMATION_LIFE);
    let record = AddressToken { hash: hash.clone(), user: account.contact(), address: address.clone(), expires_at };
    tx.put(&LatestToken { user: account.id, purpose: record.purpose(), hash, expires_at });
    tx.put(&record);
    app.store().commit(tx).await.map(|()| Some(token))
}

/// Mails the address that the caller is moving to, or else their own. `false` if there is nothing to confirm.
pub async fn resend_confirmation(app: &App, caller: &Caller) -> Result<bool> {
    let (address, mut attempts) = (caller.pending_email().unwrap_or(&caller.email), app.store().attempts());
    if !caller.awaits_confirmation_of(address) {
        return Ok(false);
    }
    loop {
        let mut tx = app.store().tx();
        app.store().mail_confirmation(&mut tx, caller, address).await?;
        tx.audit(&caller.actor(), "EMAIL_CONFIRMATION_RESENT", Entity::User, caller.id.0);
        if attempts.commit(tx).await? {
            return Ok(true);
        }
    }
}

/// Nothing changes until the mail to `address` is followed.
pub async fn ask_to_change_address(
    app: &App,
    caller: &Caller,
    password: Option<&Password>,
    address: &Email,
) -> Result<()> {
    let (store, mut proof) = (app.store(), Reproof::new(app, caller, password).await);
    let mut attempts = store.attempts();
    loop {
        let (old, _, mut tx) = proof.check(app).await?;
        let mut new = old.value.clone();
        new.ask_to_move_to(address)?;
        store.vacancy_at(address).await?;
        store.spend(&mut tx, Limit::AddressChanges, new.id).await?;
        store.mail_confirmation(&mut tx, &new, address).await?;
        tx.replace(&old, &new);
        tx.audit(&caller.actor(), "EMAIL_CHANGE_REQUESTED", Entity::User, new.id.0);
        if attempts.commit(tx).await? {
            return Ok(());
        }
    }
}

/// If the token is for a new address, the account moves there and its logins end.
pub async fn confirm_address(app: &App, token: &str, peer: &Peer) -> Result<Account> {
    let invalid =
        || Error::rule("CONFIRMATION_TOKEN_INVALID", "This confirmation token is invalid, expired or already used.");
    let (store, mut attempts) = (app.store(), app.store().attempts());
    loop {
        let token = store.address_token(token).await?.ok_or_else(invalid)?;
        let old = store.stored_account_of(&token.user).await?;
        let old =
            old.filter(|old| old.is_active() && old.awaits_confirmation_of(&token.address)).ok_or_else(invalid)?;
        if !store.is_latest(old.id, token.purpose(), &token.hash).await? {
            return Err(invalid());
        }
        let (mut new, mut tx) = (old.value.clone(), store.tx());
        new.confirm(&token.address, tx.now);
        let has_moved = new.email != old.email;
        if has_moved {
            store.vacancy_at(&new.email).await?.into_iter().for_each(|vacancy| new.fill(vacancy));
            tx.enqueue(Job::MailFormerAddress { address: old.email.clone(), moved_to: new.email.clone() });
            tx.enqueue(Job::Notify(Notice::address_changed(&new.contact())));
        }
        tx.remove(&token);
        store.save_account(&mut tx, Some(&old), &new).await?;
        tx.audit(&peer.actor(&new), if has_moved { "EMAIL_CHANGED" } else { "EMAIL_VERIFIED" }, Entity::User, new.id.0);
        if attempts.commit(tx).await? {
            return Ok(new);
        }
    }
}
