//! Confirming an address, and changing it.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::{self, Caller},
    domain::text,
    http::{Json, Peer, Reply},
    validate,
};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::input::{current_password, new_address};

#[derive(Deserialize, ToSchema)]
pub(crate) struct Confirmation {
    #[schema(value_type = String)]
    token: Option<String>,
}

/// Confirm an address with its mailed token
///
/// The token works once, for 24 hours. If it is for a new address, the account moves there and its logins end.
#[utoipa::path(post, path = "/api/auth/email/verify", tag = "Authentication", request_body = Confirmation,
    responses((status = 200)))]
pub(crate) async fn verify_email(State(app): State<App>, peer: Peer, Json(body): Json<Confirmation>) -> Result<Reply> {
    auth::confirm_address(&app, text::required("Token", Ok(text::present(body.token.as_deref())))?, &peer).await?;
    Ok(Reply::ok("Address confirmed", ()))
}

/// Mail the confirmation again
///
/// It goes to the address that I am moving to, if there is one. An address gets at most 5 a day.
#[utoipa::path(post, path = "/api/auth/email/resend", tag = "Authentication", responses((status = 200)))]
pub(crate) async fn resend_confirmation(State(app): State<App>, caller: Caller) -> Result<Reply> {
    let is_sent = auth::resend_confirmation(&app, &caller).await?;
    Ok(Reply::ok(if is_sent { "A confirmation mail is on its way." } else { "Your address is already confirmed." }, ()))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct AddressChange {
    #[schema(value_type = String)]
    new_email: Option<String>,
    /// An account with no password leaves it out, within five minutes of signing on.
    #[schema(format = Password)]
    current_password: Option<String>,
}

/// Change my address
///
/// Nothing changes until the token that is mailed to the new address is verified.
#[utoipa::path(post, path = "/api/auth/email", tag = "Authentication", request_body = AddressChange,
    responses((status = 200)))]
pub(crate) async fn change_email(
    State(app): State<App>,
    caller: Caller,
    Json(body): Json<AddressChange>,
) -> Result<Reply> {
    validate! {
        let address = new_address(&app, body.new_email.as_deref());
        let password = current_password(body.current_password.as_deref());
    }
    auth::ask_to_change_address(&app, &caller, password.as_ref(), &address).await?;
    Ok(Reply::ok("A confirmation mail is on its way to the new address.", ()))
}
