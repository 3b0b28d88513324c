//! The settings of single sign-on.

use axum::http::Uri;
use secrecy::SecretString;

use super::{SettingError, Source, text, web_address};
use crate::domain::sign_on::Provider;

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SignOnSettings {
    /// Exactly as the provider spells it.
    pub issuer: String,
    pub client_id: String,
    pub(crate) client_secret: Option<SecretString>,
    pub(crate) client_secret_arn: Option<String>,
    pub student_number_claim: Option<String>,
}

/// Whether a secret may be sent there: over TLS, or to this machine.
pub fn is_private_channel(uri: &Uri) -> bool {
    uri.scheme_str() == Some("https") || matches!(uri.host(), Some("127.0.0.1" | "localhost" | "[::1]"))
}

fn issuer(value: &str) -> Result<String, String> {
    web_address(value).filter(|uri| is_private_channel(uri) && uri.query().is_none()).ok_or("an https address")?;
    match Provider::of(value) {
        Provider::AnyEntraTenant => {
            Err("the issuer of one tenant, such as https://login.microsoftonline.com/TENANT-ID/v2.0".into())
        }
        _ => Ok(value.to_owned()),
    }
}

pub(super) fn read(source: &Source<'_>) -> Result<Option<SignOnSettings>, SettingError> {
    let Some(issuer) = source.read("OIDC_ISSUER", issuer)? else { return Ok(None) };
    let missing = |name, with: &str| SettingError { name, problem: format!("must be set along with {with}") };
    if Provider::of(&issuer) != Provider::Other && source.raw("ALLOWED_EMAIL_DOMAINS").is_none() {
        return Err(missing(
            "ALLOWED_EMAIL_DOMAINS",
            "an OIDC_ISSUER of Google's or Microsoft's, which vouch for other domains too",
        ));
    }
    Ok(Some(SignOnSettings {
        issuer,
        client_id: source.read("OIDC_CLIENT_ID", text)?.ok_or_else(|| missing("OIDC_CLIENT_ID", "OIDC_ISSUER"))?,
        client_secret: source.raw("OIDC_CLIENT_SECRET").map(SecretString::from),
        client_secret_arn: source.read("OIDC_CLIENT_SECRET_ARN", text)?,
        student_number_claim: source.read("OIDC_STUDENT_ID_CLAIM", text)?,
    }))
}
