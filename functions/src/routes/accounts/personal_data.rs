//! Taking one's data away, and erasing it.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::{self, Caller},
    files::Export,
    http::{Download, Json, Reply},
};
use serde::Deserialize;
use serde_json::json;
use utoipa::ToSchema;

use crate::{input::current_password, openapi::BARE};

/// All that is stored about me, as a file
///
/// At most 5 a day. A file over 4 MiB is a redirect.
#[utoipa::path(get, path = "/api/auth/me/export", tag = "Authentication",
    responses((status = 200, description = BARE, body = Object), (status = 302, description = BARE)))]
pub(crate) async fn export_me(State(app): State<App>, me: Caller) -> Result<Download> {
    let mut records = app.store().export_account(&me, &me.actor()).await?;
    // The records name events only by id.
    let seats = app.store().registrations_of(me.id).await?.map(|seat| seat.event);
    let mut events = app.store().events(&seats.items).await?;
    events.extend(app.store().credits_of(&me).await?.items.into_iter().map(|credit| (credit.event.id, credit.event)));
    records.insert("events".into(), events.values().map(|event| (event.id.to_string(), json!(event.plan))).collect());
    let mut export = Export::new()?;
    export.append(&serde_json::to_vec_pretty(&records).map_err(Error::internal)?)?;
    app.files().deliver(export, "ems_my_data.json", "application/json").await
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Erasure {
    /// An account with no password leaves it out, within five minutes of signing on.
    #[schema(format = Password)]
    current_password: Option<String>,
}

/// Erase my account
///
/// Refused for the last super admin, and for an organizer with an event that is not over.
#[utoipa::path(delete, path = "/api/auth/me", tag = "Authentication", request_body = Option<Erasure>, responses((status = 200)))]
pub(crate) async fn erase_me(State(app): State<App>, me: Caller, body: Option<Json<Erasure>>) -> Result<Reply> {
    let password = current_password(body.and_then(|Json(body)| body.current_password).as_deref())?;
    auth::erase_account(&app, &me, password.as_ref()).await?;
    Ok(Reply::ok("Your account has been erased", ()))
}
