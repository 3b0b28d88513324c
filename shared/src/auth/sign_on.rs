//! Our side of single sign-on: what is kept between its three requests, and the account that it opens. Talking to the
//! provider is left to the one function that has an HTTP client.

use secrecy::SecretString;

use super::{Session, keys::read_secret};
use crate::{
    App, Error, Result,
    domain::{
        account::{Account, Role},
        audit::Entity,
        login::Login,
        secret::{TokenHash, random_token},
        sign_on::{Binding, CODE_LIFE, Identity, START_LIFE, Started, Vouched},
    },
    http::Peer,
    settings::SignOnSettings,
    store::Tx,
};

pub fn settings(app: &App) -> Result<&SignOnSettings> {
    app.settings()
        .sign_on
        .as_ref()
        .ok_or_else(|| Error::not_found("SSO_NOT_CONFIGURED", "Single sign-on is not set up here."))
}

/// Read for each sign-on, so that a new value takes effect at once.
pub async fn client_secret(app: &App) -> Result<SecretString> {
    let unset = || Error::internal("OIDC_CLIENT_SECRET or OIDC_CLIENT_SECRET_ARN must be set");
    match settings(app)? {
        SignOnSettings { client_secret: Some(secret), .. } => Ok(secret.clone()),
        SignOnSettings { client_secret_arn, .. } => {
            read_secret(app.secrets_manager(), client_secret_arn.as_ref().ok_or_else(unset)?).await
        }
    }
}

/// Gives the `state` for the provider. `cookie` is the browser's, and `challenge` the hash of a secret of the client's.
pub async fn start(
    app: &App,
    return_to: String,
    cookie: &str,
    challenge: Option<TokenHash>,
) -> Result<(String, Started)> {
    let (state, binding) = (random_token(), Binding { cookie: TokenHash::of(cookie), challenge });
    let (nonce, verifier) = (random_token(), random_token() + &random_token());
    let expires_at = app.clock().now() + START_LIFE;
    let started = Started { state: TokenHash::of(&state), binding, expires_at, nonce, verifier, return_to };
    app.store().put_alone(&started, None).await.map(|_| (state, started))
}

/// Uses up a `state`, if this browser was given it.
pub async fn resume(app: &App, state: &str, cookie: Option<&str>) -> Result<Started> {
    let invalid = || {
        Error::rule(
            "SSO_STATE_INVALID",
            "This sign-on has expired, is finished, or was started in another browser. Start again.",
        )
    };
    let mut attempts = app.store().attempts();
    loop {
        let started = app.store().started_sign_on(state).await?;
        let started =
            started.filter(|it| cookie.map(TokenHash::of).as_ref() == Some(&it.binding.cookie)).ok_or_else(invalid)?;
        let mut tx = app.store().tx();
        tx.remove(&started);
        if attempts.commit(tx).await? {
            return Ok(started.value);
        }
    }
}

/// The single-use code that the client trades for tokens.
pub async fn vouch(app: &App, started: &Started, identity: Identity) -> Result<String> {
    let (code, expires_at) = (random_token(), app.clock().now() + CODE_LIFE);
    let vouched = Vouched { code: TokenHash::of(&code), binding: started.binding.clone(), identity, expires_at };
    app.store().put_alone(&vouched, None).await.map(|_| code)
}

/// What a client shows along with its code.
pub struct BrowserProof<'a> {
    pub cookie: Option<&'a str>,
    pub verifier: Option<&'a str>,
}

pub async fn exchange(app: &App, code: &str, proof: BrowserProof<'_>, peer: &Peer) -> Result<Session> {
    let invalid = || {
        Error::rule("SSO_CODE_INVALID", "This sign-on code is invalid, expired, already used, or for another browser.")
    };
    let is_bound = |binding: &Binding| match &binding.challenge {
        Some(challenge) => proof.verifier.map(TokenHash::of).as_ref() == Some(challenge),
        None => proof.cookie.map(TokenHash::of).as_ref() == Some(&binding.cookie),
    };
    let (store, mut attempts) = (app.store(), app.store().attempts());
    loop {
        let vouched = store.vouched_sign_on(code).await?.filter(|it| is_bound(&it.binding)).ok_or_else(invalid)?;
        let mut tx = store.tx();
        let account = account_for(app, &mut tx, &vouched.identity, peer).await?;
        let login = Login { signed_on_at: Some(tx.now), ..Login::start(&account, app.settings().token_life, tx.now) };
        let refresh_token = tx.start_login(&account, &login);
        tx.remove(&vouched);
        if attempts.commit(tx).await? {
            return Session::new(app, account, &login.id, refresh_token).await;
        }
    }
}

/// The linked account; or else the one at the proved address, or a new one, which `tx` links.
async fn account_for(app: &App, tx: &mut Tx, identity: &Identity, peer: &Peer) -> Result<Account> {
    let (store, issuer) = (app.store(), &settings(app)?.issuer);
    let old = match store.account_of_subject(&identity.subject).await? {
        None => store.find_stored_account(identity.address()?).await?,
        linked => linked,
    };
    let mut new = match &old {
        Some(old) => old.value.clone(),
        None => store.blank_account(identity.new_student()?).await?,
    };
    new.check_may_log_in()?;
    if !new.is_linked_to(&identity.subject) {
        new.check_may_be_linked(issuer)?;
        new.hand_to_owner_of_address(tx.now);
        new.link(issuer, &identity.subject);
        tx.link_subject(&identity.subject, &new);
        tx.audit(&peer.actor(&new), "SIGN_ON_LINKED", Entity::User, new.id.0);
    }
    if let Some(number) = identity.number.as_ref().filter(|_| new.role() == Role::Student && !new.is_number_verified())
        && store.may_confirm_number(number, Some(new.id)).await?
    {
        new.set_confirmed_number(Some(number.clone()))?;
        tx.audit(&peer.actor(&new), "STUDENT_ID_CONFIRMED", Entity::User, new.id.0);
    }
    if old.as_deref() != Some(&new) {
        store.save_account(tx, old.as_ref(), &new).await?;
    }
    Ok(new)
}
