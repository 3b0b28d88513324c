//! Callers as extractors: a handler says in its signature who may call it, and cannot forget to check.

use std::{ops::Deref, sync::Arc};

use axum::{extract::FromRequestParts, http::request::Parts};

use super::tokens;
use crate::{
    App, Error, Result,
    domain::{
        account::{Account, Role},
        audit::Actor,
        catalogue::EventFilter,
        login::{Bearer, Login},
        review::{self, Department},
    },
    http::Peer,
    store::{PageStart, Stored, Window},
};

/// Anyone with a good token and an active account. Role, status and revocation come from the store, never the token.
#[derive(Clone)]
pub struct Caller(Arc<Identity>);

struct Identity {
    account: Account,
    bearer: Bearer,
    peer: Peer,
}

impl Caller {
    pub fn actor(&self) -> Actor {
        self.0.peer.actor(self)
    }

    pub(super) fn bearer(&self) -> &Bearer {
        &self.0.bearer
    }

    pub(super) fn peer(&self) -> &Peer {
        &self.0.peer
    }

    pub fn require(&self, allowed: bool) -> Result<()> {
        allowed.then_some(()).ok_or_else(|| Error::access_denied("ACCESS_DENIED"))
    }

    /// For routes that are public except for some of their files.
    pub async fn identify(app: &App, peer: Peer) -> Result<Self> {
        let bearer = live_bearer(app, &peer).await?;
        let (account, login) = app.store().account_and_login(&bearer.email, &bearer.login).await?;
        Self::admit(bearer, account, login, peer)
    }

    fn admit(
        bearer: Bearer,
        account: Option<Stored<Account>>,
        login: Option<Stored<Login>>,
        peer: Peer,
    ) -> Result<Self> {
        let account = account.ok_or_else(|| Error::unauthenticated("TOKEN_INVALID"))?.value;
        if !bearer.holds_for(&account, login.as_deref()) {
            return Err(Error::unauthenticated("TOKEN_REVOKED"));
        }
        account.check_active()?;
        Ok(Self(Arc::new(Identity { account, bearer, peer })))
    }
}

async fn live_bearer(app: &App, peer: &Peer) -> Result<Bearer> {
    let (token, now) = (peer.token().ok_or_else(|| Error::unauthenticated("TOKEN_MISSING"))?, app.clock().now());
    let bearer = tokens::read(app.keyring(), token, now).await?;
    (now < bearer.expires_at).then_some(bearer).ok_or_else(|| Error::unauthenticated("TOKEN_EXPIRED"))
}

impl Deref for Caller {
    type Target = Account;

    fn deref(&self) -> &Account {
        &self.0.account
    }
}

impl FromRequestParts<App> for Caller {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        // The route's guard has usually been here already, and the account is read only once.
        if let Some(caller) = parts.extensions.get::<Self>() {
            return Ok(caller.clone());
        }
        let caller = Self::identify(app, Peer::of(parts)).await?;
        parts.extensions.insert(caller.clone());
        Ok(caller)
    }
}

/// The caller of a public route. The client attaches whatever token it has to every call, so a bad one is a guest.
pub struct Viewer(pub Option<Caller>);

fn unless_refused<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Refused { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Viewer {
    /// The viewer of a list and the start of their page, from one call to the table.
    pub async fn of_page(app: &App, peer: Peer, filter: EventFilter, window: Window) -> Result<(Self, PageStart)> {
        let bearer = unless_refused(live_bearer(app, &peer).await)?;
        let (start, found) = app.store().start_page(filter, window, bearer.as_ref()).await?;
        Ok((Self(bearer.and_then(|bearer| Caller::admit(bearer, found.account, found.login, peer).ok())), start))
    }
}

impl FromRequestParts<App> for Viewer {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        unless_refused(Caller::from_request_parts(parts, app).await).map(Self)
    }
}

macro_rules! callers {
    ($($(#[$doc:meta])* $name:ident if $allowed:expr;)+) => {$(
        $(#[$doc])*
        pub struct $name(pub Caller);

        impl FromRequestParts<App> for $name {
            type Rejection = Error;

            async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
                let caller = Caller::from_request_parts(parts, app).await?;
                let allowed: fn(&Account) -> bool = $allowed;
                caller.require(allowed(&caller)).map(|()| Self(caller))
            }
        }
    )+};
}

callers! {
    Student if |account| account.role() == Role::Student;
    Organizer if |account| account.role() == Role::Organizer;
    /// An admin with a department, or a super admin.
    Staff if Account::is_staff;
    SuperAdmin if Account::is_super_admin;
}

/// A caller of the kind `T` whose address is confirmed, if the deployment requires that.
pub struct Verified<T>(pub T);

impl<T: FromRequestParts<App, Rejection = Error> + Send> FromRequestParts<App> for Verified<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let (in_role, caller) =
            (T::from_request_parts(parts, app).await?, Caller::from_request_parts(parts, app).await?);
        caller.check_email_verified(app.settings().require_verified_email).map(|()| Self(in_role))
    }
}

/// An admin, with the department for which they decide.
pub struct Reviewer(pub Caller, pub Department);

impl Reviewer {
    /// `no_department` is the refusal's text, which is not the same on every route.
    pub fn of(caller: Caller, no_department: &str) -> Result<Self> {
        caller.require(caller.role() == Role::Admin)?;
        let department = caller.department().ok_or_else(|| Error::forbidden("NO_DEPARTMENT", no_department))?;
        Ok(Self(caller, department))
    }

    pub fn at_work(&self) -> review::Reviewer<'_> {
        review::Reviewer { admin: &self.0, department: self.1, actor: self.0.actor() }
    }
}

impl FromRequestParts<App> for Reviewer {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        Self::of(Caller::from_request_parts(parts, app).await?, "Administrator has no department assigned.")
    }
}
