//! What a client needs to know before anyone logs in.

use axum::extract::State;
use ems_shared::{
    App,
    auth::MAX_PASSWORD_BYTES,
    domain::proposal::MAX_ATTACHMENTS,
    files::MAX_UPLOAD_BYTES,
    http::{MAX_BODY_BYTES, Reply},
};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Config {
    /// The IANA zone of every date and time in the API.
    time_zone: String,
    sso_enabled: bool,
    password_sign_up: bool,
    require_verified_email: bool,
    /// Empty if any is allowed.
    allowed_email_domains: Vec<String>,
    password_min_length: usize,
    password_max_bytes: usize,
    max_request_bytes: usize,
    max_upload_bytes: u32,
    max_attachments: usize,
}

/// This deployment's rules and limits
#[utoipa::path(get, path = "/api/config", tag = "System", responses((status = 200, body = Config)))]
pub(crate) async fn config(State(app): State<App>) -> Reply<Config> {
    let settings = app.settings();
    let config = Config {
        time_zone: settings.zone.iana_name().unwrap_or("UTC").to_owned(),
        sso_enabled: settings.sign_on.is_some(),
        password_sign_up: settings.password_sign_up,
        require_verified_email: settings.require_verified_email,
        allowed_email_domains: settings.allowed_email_domains.clone(),
        password_min_length: settings.password_min_length,
        password_max_bytes: MAX_PASSWORD_BYTES,
        max_request_bytes: MAX_BODY_BYTES,
        max_upload_bytes: MAX_UPLOAD_BYTES,
        max_attachments: MAX_ATTACHMENTS,
    };
    Reply::ok("Configuration retrieved successfully", config)
}
