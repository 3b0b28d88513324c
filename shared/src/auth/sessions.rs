//! Keeping a login alive, and ending it.

use aws_lc_rs::hmac;
use secrecy::{ExposeSecret, SecretString};

use super::{Caller, tokens};
use crate::{
    App, Error, Result,
    domain::{
        account::Account,
        audit::Entity,
        login::{Login, REFRESH_GRACE, RefreshToken},
        secret::TokenHash,
    },
};

/// What a login or a refresh hands out.
pub struct Session {
    pub account: Account,
    pub access_token: String,
    pub refresh_token: String,
}

impl Session {
    pub(super) async fn new(app: &App, account: Account, login: &str, refresh_token: String) -> Result<Self> {
        let (keys, life) = (app.keyring().keys().await?, app.settings().token_life);
        let access_token = tokens::issue(&keys, &account, login, app.clock().now(), life)?;
        Ok(Self { account, access_token, refresh_token })
    }
}

/// A token's successor is derived, not drawn, so that two tabs which refresh at once get the same one and it does
/// not matter which answer the client keeps.
fn successor(secret: &SecretString, token: &str) -> String {
    let key = hmac::Key::new(hmac::HMAC_SHA256, secret.expose_secret().as_bytes());
    // The space cannot occur in the signed part of a JWT, so this never signs one.
    hex::encode(hmac::sign(&key, format!("refresh {token}").as_bytes()))
}

pub async fn refresh(app: &App, token: &str) -> Result<Session> {
    let (store, invalid) = (app.store(), || Error::unauthenticated("REFRESH_TOKEN_INVALID"));
    let mut attempts = store.attempts();
    loop {
        let presented = store.refresh_token(token).await?.ok_or_else(invalid)?;
        let (Some(account), Some(login)) = store.account_and_login(&presented.email, &presented.login).await? else {
            return Err(invalid());
        };
        if !login.holds_for(&account) {
            return Err(invalid());
        }
        let (now, mut tx) = (app.clock().now(), store.tx());
        match presented.replaced_at {
            None => {
                account.check_active()?;
                let next = successor(&app.keyring().keys().await?.current, token);
                tx.replace(&presented, &RefreshToken { replaced_at: Some(now), ..presented.value.clone() });
                tx.put(&RefreshToken { hash: TokenHash::of(&next), ..presented.value.clone() });
                if attempts.commit(tx).await? {
                    return Session::new(app, account.value, &login.id, next).await;
                }
            }
            Some(replaced) if now <= replaced + REFRESH_GRACE => {
                account.check_active()?;
                let latest = latest_successor(app, token).await?.ok_or_else(invalid)?;
                return Session::new(app, account.value, &login.id, latest).await;
            }
            // Two parties hold this login, and there is no telling which is the thief.
            Some(_) => {
                tx.put(&Login { epoch: None, ..login.value });
                store.commit(tx).await?;
                return Err(Error::unauthenticated("REFRESH_TOKEN_REUSED"));
            }
        }
    }
}

/// Follows a replaced token to the one in use. Any step may have been made under the previous secret.
async fn latest_successor(app: &App, token: &str) -> Result<Option<String>> {
    let (keys, mut token) = (app.keyring().latest_keys().await?, token.to_owned());
    'chain: loop {
        for next in keys.all().map(|secret| successor(secret, &token)).collect::<Vec<_>>() {
            match app.store().refresh_token(&next).await? {
                Some(found) if found.replaced_at.is_none() => return Ok(Some(next)),
                Some(_) => {
                    token = next;
                    continue 'chain;
                }
                None => {}
            }
        }
        return Ok(None);
    }
}

pub async fn log_out(app: &App, caller: &Caller) -> Result<()> {
    let (bearer, mut tx) = (caller.bearer(), app.store().tx());
    // Written rather than deleted: for a token that names no login, this record is the only sign of the logout.
    tx.put(&Login { id: bearer.login.clone(), epoch: None, keep_until: bearer.expires_at, signed_on_at: None });
    app.store().commit(tx).await
}

pub async fn log_out_everywhere(app: &App, caller: &Caller) -> Result<()> {
    let mut attempts = app.store().attempts();
    loop {
        let old = app.store().stored_account(&caller.email).await?;
        let (mut new, mut tx) = (old.value.clone(), app.store().tx());
        new.end_logins(app.clock().now());
        tx.replace(&old, &new);
        tx.audit(&caller.actor(), "LOGOUT_ALL", Entity::User, new.id.0);
        if attempts.commit(tx).await? {
            return Ok(());
        }
    }
}
