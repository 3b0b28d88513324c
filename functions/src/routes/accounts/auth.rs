//! Signing up, logging in, staying logged in and logging out.

use axum::{body::Bytes, extract::State};
use ems_shared::{
    App, Error, Result,
    auth::{self, Caller, Password},
    domain::{
        account::{NewAccount, Profile, Role},
        text,
    },
    http::{Json, Peer, Query, Reply},
    validate,
};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::{
    input::{ProfileFields, new_address},
    views::{Login, logged_in},
};

#[derive(Deserialize, ToSchema)]
pub(crate) struct Credentials {
    #[schema(value_type = String, example = "student@university.example")]
    email: Option<String>,
    /// At least 6 characters, at most 72 bytes.
    #[schema(value_type = String, format = Password)]
    password: Option<String>,
}

#[derive(Deserialize, ToSchema)]
struct ChosenRole {
    #[schema(value_type = Role)]
    role: Option<String>,
}

/// `firstName` and `lastName` are required too.
#[derive(ToSchema)]
struct SignUp {
    #[serde(flatten)]
    credentials: Credentials,
    #[serde(flatten)]
    role: ChosenRole,
    #[serde(flatten)]
    profile: ProfileFields,
}

impl SignUp {
    /// Each part reads the whole body, because serde cannot name a flattened field that has the wrong type.
    fn read(body: &[u8]) -> Result<Self> {
        Ok(Self { credentials: Json::from_body(body)?, role: Json::from_body(body)?, profile: Json::from_body(body)? })
    }
}

/// Make an account
///
/// Its address is mailed a confirmation. An `ADMIN` made here has no powers until a super admin grants them.
#[utoipa::path(post, path = "/api/auth/register", tag = "Authentication", request_body = SignUp, responses((status = 201)))]
pub(crate) async fn register(State(app): State<App>, body: Bytes) -> Result<Reply> {
    if !app.settings().password_sign_up {
        return Err(Error::forbidden("SIGN_UP_CLOSED", "Sign-up with a password is closed. Use single sign-on."));
    }
    let SignUp { role, credentials, profile: fields } = SignUp::read(&body)?;
    let role = text::required("Role", text::choice("Role", role.role.as_deref()));
    validate! {
        let first_name = fields.first_name(None);
        let last_name = fields.last_name(None);
        let email = new_address(&app, credentials.email.as_deref());
        let password = Password::new(credentials.password.as_deref(), app.settings().password_min_length);
        let profile = role.and_then(|role| fields.applied_to(&Profile::blank(role)));
        let phone_number = fields.phone_number(&None);
    }
    let password_hash = app.passwords().hash(&password).await?;
    let account = NewAccount { email, first_name, last_name, phone_number, password_hash, profile };
    app.store().sign_up_account(account).await?;
    Ok(Reply::created("User Registered Successfully", ()))
}

/// Log in
///
/// After five wrong passwords, further attempts get 429 with `Retry-After`.
#[utoipa::path(post, path = "/api/auth/login", tag = "Authentication", request_body = Credentials,
    responses((status = 200, body = Login)))]
pub(crate) async fn log_in(State(app): State<App>, peer: Peer, Json(body): Json<Credentials>) -> Result<Reply<Login>> {
    let email = match app.store().address_meant_by(body.email.as_deref().unwrap_or_default()).await {
        Err(outage @ Error::Unavailable(_)) => return Err(outage),
        email => email,
    };
    validate! {
        let email = email;
        let password = Password::existing(body.password.as_deref());
    }
    auth::log_in(&app, &email, &password, &peer).await.map(logged_in)
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Refresh {
    #[schema(value_type = String)]
    refresh_token: Option<String>,
}

/// Trade a refresh token for a new pair
///
/// The old one works for 10 more seconds. Using it after that ends the whole login.
#[utoipa::path(post, path = "/api/auth/refresh", tag = "Authentication", request_body = Refresh,
    responses((status = 200, body = Login)))]
pub(crate) async fn refresh(State(app): State<App>, Json(body): Json<Refresh>) -> Result<Reply<Login>> {
    let token = text::required("Refresh token", Ok(text::present(body.refresh_token.as_deref())))?;
    auth::refresh(&app, token).await.map(logged_in)
}

/// End this login, or all of them
#[utoipa::path(post, path = "/api/auth/logout", tag = "Authentication", params(("all" = Option<bool>, Query)),
    responses((status = 200)))]
pub(crate) async fn log_out(State(app): State<App>, caller: Caller, query: Query) -> Result<Reply> {
    if query.flag("all")? {
        auth::log_out_everywhere(&app, &caller).await?;
    } else {
        auth::log_out(&app, &caller).await?;
    }
    Ok(Reply::ok("Logout Successful", ()))
}
