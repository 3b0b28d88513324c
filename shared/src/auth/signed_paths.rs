//! Paths of private files that open without a token for a short time, because a link in a page cannot send one.

use std::sync::Arc;

use aws_lc_rs::hmac;
use jiff::{SignedDuration, Timestamp};
use secrecy::{ExposeSecret, SecretString};

use super::keys::Keys;
use crate::{App, Result, domain::secret, http::Query};

const LIFE: SignedDuration = SignedDuration::from_mins(30);

pub struct PathSigner {
    keys: Arc<Keys>,
    now: Timestamp,
}

/// The text has spaces, so no signature of a path is that of a token.
fn signature(secret: &SecretString, path: &str, expires: i64) -> String {
    let key = hmac::Key::new(hmac::HMAC_SHA256, secret.expose_secret().as_bytes());
    hex::encode(hmac::sign(&key, format!("file {path} until {expires}").as_bytes()))
}

impl PathSigner {
    pub async fn new(app: &App) -> Result<Self> {
        Ok(Self { keys: app.keyring().keys().await?, now: app.clock().now() })
    }

    pub fn sign(&self, path: &str) -> String {
        let expires = (self.now + LIFE).as_second();
        format!("{path}?expires={expires}&signature={}", signature(&self.keys.current, path, expires))
    }

    /// Whether `query` holds a signature of `path` that is still good.
    pub async fn admits(app: &App, path: &str, query: &Query) -> Result<bool> {
        let expires =
            query.get("expires").and_then(|it| it.parse().ok()).filter(|it| app.clock().now().as_second() < *it);
        let Some((expires, sent)) = expires.zip(query.get("signature")) else { return Ok(false) };
        let is_signed = |keys: Arc<Keys>| keys.all().any(|key| secret::same(&signature(key, path, expires), sent));
        Ok(is_signed(app.keyring().keys().await?) || is_signed(app.keyring().latest_keys().await?))
    }
}
