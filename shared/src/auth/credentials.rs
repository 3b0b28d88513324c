//! Checking a password, to log in or to change something.

use super::{Caller, Password, Session, tokens};
use crate::{
    App, Error, Refusal, Result,
    domain::{
        account::{Account, Email, PasswordHash},
        audit::Entity,
        job::Job,
        login::Login,
        notice::Notice,
        sign_on::FRESH,
        throttle::{Source, Sources},
    },
    http::Peer,
    store::{PasswordGuard, Stored, Tx},
};

/// One guess at a password, under the throttle.
///
/// The verdict is given only once it is written, on condition that the failure count is still as it was read. So a
/// thousand guesses sent at once learn no more than five sent in turn.
struct Guess<'a> {
    app: &'a App,
    email: &'a Email,
    password: &'a Password,
    sources: Sources,
    /// The hash last checked and the outcome, so that a lost race does not cost a second check.
    checked: Option<(Option<PasswordHash>, bool)>,
}

impl Guess<'_> {
    /// For a right password, the account and a transaction that the caller adds to and must commit.
    async fn make(&mut self) -> Result<Option<(Stored<Account>, Tx)>> {
        let store = self.app.store();
        let mut attempts = store.attempts();
        loop {
            let PasswordGuard { account, address, device, everywhere } =
                store.password_guard(self.email, &self.sources).await?;
            let (now, epoch) = (self.app.clock().now(), account.as_ref().map_or(0, |account| account.epoch));
            let here = device.as_ref().unwrap_or(&address);
            let is_trusted = here.failures.is_trusted(now) || address.failures.is_trusted(now);
            let overall_wait = everywhere.failures.wait(epoch, now).filter(|_| !is_trusted);
            if let Some(wait) = here.failures.wait(epoch, now).max(overall_wait) {
                return Err(Error::Throttled(wait));
            }

            let right = self.matches(account.as_ref().and_then(|account| account.password()).cloned()).await?;
            let mut tx = store.tx();
            if let Some(account) = account.filter(|_| right) {
                tx.save(here.stored.as_ref(), &here.failures.after_success(now));
                if device.is_some() {
                    tx.save(address.stored.as_ref(), &address.failures.trusted(now));
                }
                return Ok(Some((account, tx)));
            }
            tx.save(here.stored.as_ref(), &here.failures.after_failure(epoch, now));
            if !here.failures.is_slowed(epoch, now) || everywhere.failures.is_slowed(epoch, now) {
                tx.save(everywhere.stored.as_ref(), &everywhere.failures.after_failure(epoch, now));
            }
            if attempts.commit(tx).await? {
                return Ok(None);
            }
        }
    }

    async fn matches(&mut self, hash: Option<PasswordHash>) -> Result<bool> {
        let right = match &self.checked {
            Some((checked, right)) if *checked == hash => *right,
            _ => self.app.passwords().matches(self.password, hash.as_ref()).await?,
        };
        self.checked = Some((hash, right));
        Ok(right)
    }
}

/// A token of this account, even an expired one, shows that the caller is not just anyone at the same IP address.
async fn sources_of(app: &App, email: &Email, peer: &Peer) -> Sources {
    let bearer = match peer.token() {
        Some(token) => tokens::read(app.keyring(), token, app.clock().now()).await.ok(),
        None => None,
    };
    let device = bearer.filter(|bearer| bearer.email == *email).map(|bearer| Source::device(&bearer.login));
    Sources { address: Source::address(peer.address()), device }
}

pub async fn log_in(app: &App, email: &Email, password: &Password, peer: &Peer) -> Result<Session> {
    let wrong = || Error::refused(Refusal::Unauthenticated, "INVALID_CREDENTIALS", "Invalid email or password");
    let mut guess = Guess { app, email, password, sources: sources_of(app, email, peer).await, checked: None };
    let mut attempts = app.store().attempts();
    loop {
        let (account, mut tx) = guess.make().await?.ok_or_else(wrong)?;
        let login = Login::start(&account, app.settings().token_life, tx.now);
        let refresh_token = if account.is_active() { tx.start_login(&account, &login) } else { String::new() };
        if !app.passwords().has_current_cost(&account.password_hash) {
            let password_hash = app.passwords().hash(password).await?;
            tx.replace(&account, &Account { password_hash, ..account.value.clone() });
        }
        if attempts.commit(tx).await? {
            account.check_may_log_in()?;
            return Session::new(app, account.value, &login.id, refresh_token).await;
        }
    }
}

/// Ends every login but the caller's.
pub async fn change_password(app: &App, caller: &Caller, current: &Password, new: &Password) -> Result<()> {
    let (bearer, mut proof) = (caller.bearer(), Reproof::new(app, caller, Some(current)).await);
    let mut attempts = app.store().attempts();
    loop {
        let (old, login, mut tx) = proof.check(app).await?;
        let mut changed = Account { password_hash: app.passwords().hash(new).await?, ..old.value.clone() };
        changed.end_logins(tx.now);
        let keep_until = login.as_ref().map_or(bearer.expires_at, |login| login.keep_until);
        tx.save(
            login.as_ref(),
            &Login { id: bearer.login.clone(), epoch: Some(changed.epoch), keep_until, signed_on_at: None },
        );
        tx.replace(&old, &changed);
        tx.enqueue(Job::Notify(Notice::password_changed(&changed.contact())));
        tx.audit(&caller.actor(), "PASSWORD_CHANGED", Entity::User, changed.id.0);
        if attempts.commit(tx).await? {
            return Ok(());
        }
    }
}

/// Proof that the caller is the account's owner and has not merely found it logged in.
pub(super) struct Reproof<'a> {
    caller: &'a Caller,
    guess: Option<Guess<'a>>,
}

impl<'a> Reproof<'a> {
    pub async fn new(app: &'a App, caller: &'a Caller, password: Option<&'a Password>) -> Self {
        let sources = sources_of(app, &caller.email, caller.peer()).await;
        Self {
            caller,
            guess: password.map(|password| Guess { app, email: &caller.email, password, sources, checked: None }),
        }
    }

    /// The account, its login, and a transaction that the caller adds to and must commit.
    pub async fn check(&mut self, app: &App) -> Result<(Stored<Account>, Option<Stored<Login>>, Tx)> {
        let wrong = || Error::rule("WRONG_PASSWORD", "Current password is incorrect");
        let (account, tx) = match &mut self.guess {
            Some(guess) => guess.make().await?.ok_or_else(wrong)?,
            None => (app.store().stored_account(&self.caller.email).await?, app.store().tx()),
        };
        // Read again, so that a logout since this request began is not undone.
        let bearer = self.caller.bearer();
        let (_, login) = app.store().account_and_login(&self.caller.email, &bearer.login).await?;
        if !bearer.holds_for(&account, login.as_deref()) {
            return Err(Error::unauthenticated("TOKEN_REVOKED"));
        }
        let is_fresh = login.as_ref().and_then(|login| login.signed_on_at).is_some_and(|at| tx.now < at + FRESH);
        match (&self.guess, account.has_password()) {
            (None, true) => Err(Error::invalid("Current password is required")),
            (None, false) if !is_fresh => {
                Err(Error::forbidden("SIGN_ON_AGAIN", "Sign on again, and then repeat this within five minutes."))
            }
            _ => Ok((account, login, tx)),
        }
    }
}
