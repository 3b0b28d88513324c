//! Changing a password, and resetting a forgotten one.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::{self, Caller, Password},
    domain::text,
    http::{Json, Peer, Reply},
    validate,
};
use serde::Deserialize;
use utoipa::ToSchema;

fn new_password(app: &App, typed: &Option<String>) -> Result<Password> {
    text::required("New password", Ok(typed.as_deref()))
        .and_then(|typed| Password::new(Some(typed), app.settings().password_min_length))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct PasswordChange {
    #[schema(value_type = String, format = Password)]
    current_password: Option<String>,
    #[schema(value_type = String, format = Password)]
    new_password: Option<String>,
}

/// Change my password
///
/// Ends every other login.
#[utoipa::path(post, path = "/api/auth/password", tag = "Authentication", request_body = PasswordChange,
    responses((status = 200)))]
pub(crate) async fn change_password(
    State(app): State<App>,
    caller: Caller,
    Json(body): Json<PasswordChange>,
) -> Result<Reply> {
    let current = text::required("Current password", Ok(body.current_password.as_deref()));
    validate! {
        let current = current.and_then(|typed| Password::existing(Some(typed)));
        let new = new_password(&app, &body.new_password);
    }
    auth::change_password(&app, &caller, &current, &new).await?;
    Ok(Reply::ok("Password changed successfully", ()))
}

#[derive(Deserialize, ToSchema)]
pub(crate) struct ForgottenPassword {
    #[schema(value_type = String)]
    email: Option<String>,
}

/// Ask for a reset mail
///
/// The answer is the same for every address.
#[utoipa::path(post, path = "/api/auth/password/forgot", tag = "Authentication", request_body = ForgottenPassword,
    responses((status = 200)))]
pub(crate) async fn forgot_password(State(app): State<App>, Json(body): Json<ForgottenPassword>) -> Result<Reply> {
    let email = app.store().address_meant_by(body.email.as_deref().unwrap_or_default()).await?;
    app.store().ask_for_password_reset(&email).await?;
    Ok(Reply::ok("If that address has an account, a reset mail is on its way.", ()))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct PasswordReset {
    #[schema(value_type = String)]
    token: Option<String>,
    #[schema(value_type = String, format = Password)]
    new_password: Option<String>,
}

/// Set a password with a mailed token
///
/// The token works once, for 30 minutes. Ends every login.
#[utoipa::path(post, path = "/api/auth/password/reset", tag = "Authentication", request_body = PasswordReset,
    responses((status = 200)))]
pub(crate) async fn reset_password(
    State(app): State<App>,
    peer: Peer,
    Json(body): Json<PasswordReset>,
) -> Result<Reply> {
    validate! {
        let token = text::required("Token", Ok(text::present(body.token.as_deref())));
        let new = new_password(&app, &body.new_password);
    }
    auth::reset_password(&app, token, &new, &peer).await?;
    Ok(Reply::ok("Password reset successfully", ()))
}
