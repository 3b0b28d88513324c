//! A login is what one password check starts: a chain of access and refresh tokens that ends as a whole.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{
    UserId,
    account::{Account, Contact, Email},
    secret::{TokenHash, random_token},
};

/// Refreshing never extends a login past this.
const REFRESH_LIFE: SignedDuration = SignedDuration::from_hours(30 * 24);
/// How long a replaced refresh token still works, for two tabs that refresh at once.
pub(crate) const REFRESH_GRACE: SignedDuration = SignedDuration::from_secs(10);
pub(crate) const CONFIRMATION_LIFE: SignedDuration = SignedDuration::from_hours(24);
pub(crate) const RESET_LIFE: SignedDuration = SignedDuration::from_mins(30);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Login {
    pub id: String,
    /// The account's epoch for as long as this login holds; `None` once it is logged out.
    pub epoch: Option<u32>,
    /// No access token of this login is good after this, so the record can go.
    pub keep_until: Timestamp,
    /// Absent if a password started it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signed_on_at: Option<Timestamp>,
}

impl Login {
    pub fn start(account: &Account, token_life: SignedDuration, now: Timestamp) -> Self {
        Self {
            id: random_token(),
            epoch: Some(account.epoch),
            keep_until: now + REFRESH_LIFE + token_life,
            signed_on_at: None,
        }
    }

    pub fn holds_for(&self, account: &Account) -> bool {
        self.epoch == Some(account.epoch)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RefreshToken {
    pub hash: TokenHash,
    pub email: Email,
    pub login: String,
    pub expires_at: Timestamp,
    /// A replaced token is kept, so that its reuse is noticed.
    pub replaced_at: Option<Timestamp>,
}

impl RefreshToken {
    pub fn first(token: &str, account: &Account, login: &Login, now: Timestamp) -> Self {
        Self {
            hash: TokenHash::of(token),
            email: account.email.clone(),
            login: login.id.clone(),
            expires_at: now + REFRESH_LIFE,
            replaced_at: None,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ResetToken {
    pub hash: TokenHash,
    pub email: Email,
    /// Any change of password raises the account's epoch, and so voids every other mailed token.
    pub epoch: u32,
    pub expires_at: Timestamp,
}

/// Proves that its holder reads the mail of `address`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct AddressToken {
    pub hash: TokenHash,
    pub user: Contact,
    pub address: Email,
    pub expires_at: Timestamp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub(crate) enum Purpose {
    Reset,
    ConfirmAddress,
    ChangeAddress,
}

impl AddressToken {
    pub fn purpose(&self) -> Purpose {
        if self.address == self.user.email { Purpose::ConfirmAddress } else { Purpose::ChangeAddress }
    }
}

/// Of the tokens mailed to one user for one purpose, only this one works.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct LatestToken {
    pub user: UserId,
    pub purpose: Purpose,
    pub hash: TokenHash,
    pub expires_at: Timestamp,
}

/// What a verified access token says.
#[derive(Debug, Clone)]
pub(crate) struct Bearer {
    pub email: Email,
    /// Absent from tokens that another server or an earlier release issued.
    pub user: Option<UserId>,
    /// The login that the token names or, for a token with only `sub`, `iat` and `exp`, a hash of the token.
    pub login: String,
    pub names_its_login: bool,
    pub issued_at: Timestamp,
    pub expires_at: Timestamp,
}

impl Bearer {
    /// `login` is the stored record under this token's login id, if there is one.
    pub fn holds_for(&self, account: &Account, login: Option<&Login>) -> bool {
        if self.user.is_some_and(|user| user != account.id) {
            return false;
        }
        match login {
            Some(login) => login.holds_for(account),
            None => !self.names_its_login && account.logins_ended_at.is_none_or(|ended| self.issued_at > ended),
        }
    }
}
