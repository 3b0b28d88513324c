//! The records behind logins, refresh tokens, password resets and throttling. `auth` holds the steps that use them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    Error, Result,
    domain::{
        UserId,
        account::{Account, Email},
        allowance::Limit,
        job::Job,
        login::{AddressToken, LatestToken, Login, Purpose, RefreshToken, ResetToken},
        secret::{TokenHash, random_token},
        throttle::{Failures, Source, Sources},
    },
    store::{
        Store, Stored, Tx,
        accounts::{account_key, user_partition},
        table::{Key, Record},
    },
};

pub(crate) fn login_key(id: &str) -> Key {
    Key::only(format!("LOGIN#{id}"))
}

impl Record for Login {
    fn key(&self) -> Key {
        login_key(&self.id)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.keep_until)
    }
}

fn refresh_key(hash: &TokenHash) -> Key {
    Key::only(format!("REFRESH#{hash}"))
}

impl Record for RefreshToken {
    fn key(&self) -> Key {
        refresh_key(&self.hash)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn reset_key(hash: &TokenHash) -> Key {
    Key::only(format!("RESET#{hash}"))
}

impl Record for ResetToken {
    fn key(&self) -> Key {
        reset_key(&self.hash)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn address_token_key(hash: &TokenHash) -> Key {
    Key::only(format!("CONFIRM#{hash}"))
}

impl Record for AddressToken {
    fn key(&self) -> Key {
        address_token_key(&self.hash)
    }

    fn format(&self) -> u64 {
        2
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn latest_key(user: UserId, purpose: Purpose) -> Key {
    Key::new(user_partition(user), format!("TOKEN#{purpose}"))
}

impl Record for LatestToken {
    fn key(&self) -> Key {
        latest_key(self.user, self.purpose)
    }

    fn format(&self) -> u64 {
        2
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}

fn failures_key(email: &Email, source: &Source) -> Key {
    Key::new(format!("THROTTLE#{email}"), format!("FROM#{}", source.as_str()))
}

impl Record for Failures {
    fn key(&self) -> Key {
        failures_key(&self.email, &self.source)
    }

    fn expires_at(&self) -> Option<Timestamp> {
        Some(self.keep_until())
    }
}

/// Apart from the account, so that a login never collides with a change to it.
#[derive(Serialize, Deserialize)]
pub(crate) struct LastLogin {
    pub user: UserId,
    pub at: Timestamp,
}

pub(crate) fn last_login_key(user: UserId) -> Key {
    Key::new(user_partition(user), "LAST_LOGIN")
}

impl Record for LastLogin {
    fn key(&self) -> Key {
        last_login_key(self.user)
    }
}

/// The failures from one source, stored or not.
pub(crate) struct Count {
    pub stored: Option<Stored<Failures>>,
    pub failures: Failures,
}

/// All that a password check needs, from one round trip.
pub(crate) struct PasswordGuard {
    pub account: Option<Stored<Account>>,
    pub address: Count,
    pub device: Option<Count>,
    pub everywhere: Count,
}

impl Tx {
    /// Gives the login's first refresh token.
    pub(crate) fn start_login(&mut self, account: &Account, login: &Login) -> String {
        let refresh_token = random_token();
        self.put(login);
        self.put(&RefreshToken::first(&refresh_token, account, login, self.now));
        self.put(&LastLogin { user: account.id, at: self.now });
        refresh_token
    }
}

impl Store {
    /// The one read behind every request that carries a token.
    pub(crate) async fn account_and_login(
        &self,
        email: &Email,
        login: &str,
    ) -> Result<(Option<Stored<Account>>, Option<Stored<Login>>)> {
        let (account, login) = (account_key(email), login_key(login));
        let mut found = self.batch(vec![account.clone(), login.clone()]).await?;
        Ok((found.take(&account)?, found.take(&login)?))
    }

    pub(crate) async fn password_guard(&self, email: &Email, sources: &Sources) -> Result<PasswordGuard> {
        let everywhere = Source::everywhere();
        let all = [&sources.address, &everywhere].into_iter().chain(&sources.device);
        let mut found =
            self.batch(all.map(|source| failures_key(email, source)).chain([account_key(email)]).collect()).await?;
        let account = found.take(&account_key(email))?;
        let mut count = |source: &Source| {
            let stored: Option<Stored<Failures>> = found.take(&failures_key(email, source))?;
            let failures = stored.as_deref().cloned().unwrap_or_else(|| Failures::none(email.clone(), source.clone()));
            Ok::<_, Error>(Count { stored, failures })
        };
        let device = sources.device.as_ref().map(&mut count).transpose()?;
        Ok(PasswordGuard { account, device, address: count(&sources.address)?, everywhere: count(&everywhere)? })
    }

    pub(crate) async fn refresh_token(&self, token: &str) -> Result<Option<Stored<RefreshToken>>> {
        self.get(refresh_key(&TokenHash::of(token))).await
    }

    pub(crate) async fn address_token(&self, token: &str) -> Result<Option<Stored<AddressToken>>> {
        self.get(address_token_key(&TokenHash::of(token))).await
    }

    /// A token that an earlier release mailed has no such record.
    pub(crate) async fn is_latest(&self, user: UserId, purpose: Purpose, hash: &TokenHash) -> Result<bool> {
        Ok(self.value::<LatestToken>(latest_key(user, purpose)).await?.is_none_or(|latest| latest.hash == *hash))
    }

    pub(crate) async fn reset_token(&self, token: &str) -> Result<Option<Stored<ResetToken>>> {
        self.get(reset_key(&TokenHash::of(token))).await
    }

    /// Does the same work whether or not the address has an account, so its timing reveals nothing. Past the limit
    /// it does nothing, silently, for the same reason.
    pub async fn ask_for_password_reset(&self, email: &Email) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let mut tx = self.tx();
            if !self.try_spend(&mut tx, Limit::ResetMails, email).await? {
                return Ok(());
            }
            tx.enqueue(Job::MailPasswordReset { email: email.clone() });
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }
}
