//! Resetting a password by mail, which also proves the address.

use super::Password;
use crate::{
    App, Error, Result,
    domain::{
        account::{Account, Email},
        audit::Entity,
        job::Job,
        login::{LatestToken, Purpose, RESET_LIFE, ResetToken},
        notice::Notice,
        secret::{TokenHash, random_token},
    },
    http::Peer,
};

/// The token for a reset mail, which voids any earlier one. `None` if the address has no active account.
pub async fn issue_reset_token(app: &App, email: &Email) -> Result<Option<String>> {
    let Some(account) = app.store().account(email).await?.filter(Account::is_active) else { return Ok(None) };
    let (token, mut tx) = (random_token(), app.store().tx());
    let (hash, expires_at) = (TokenHash::of(&token), tx.now + RESET_LIFE);
    tx.put(&LatestToken { user: account.id, purpose: Purpose::Reset, hash: hash.clone(), expires_at });
    tx.put(&ResetToken { hash, email: account.email, epoch: account.epoch, expires_at });
    app.store().commit(tx).await.map(|()| Some(token))
}

/// Ends every login, feed and link.
pub async fn reset_password(app: &App, token: &str, new: &Password, peer: &Peer) -> Result<()> {
    let invalid = || Error::rule("RESET_TOKEN_INVALID", "This reset token is invalid, expired or already used.");
    let (store, mut attempts) = (app.store(), app.store().attempts());
    loop {
        let token = store.reset_token(token).await?.ok_or_else(invalid)?;
        let old = store.find_stored_account(&token.email).await?.ok_or_else(invalid)?;
        if old.epoch != token.epoch || !old.is_active() || !store.is_latest(old.id, Purpose::Reset, &token.hash).await?
        {
            return Err(invalid());
        }
        let mut changed = Account { password_hash: app.passwords().hash(new).await?, ..old.value.clone() };
        let mut tx = store.tx();
        changed.hand_to_owner_of_address(tx.now);
        tx.remove(&token);
        tx.replace(&old, &changed);
        tx.enqueue(Job::Notify(Notice::password_changed(&changed.contact())));
        tx.audit(&peer.actor(&changed), "PASSWORD_RESET", Entity::User, changed.id.0);
        if attempts.commit(tx).await? {
            return Ok(());
        }
    }
}
