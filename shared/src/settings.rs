//! Settings from the environment, checked once at start-up. An empty value counts as unset, because SAM passes
//! only variables that the template declares.

mod sign_on;

use std::ops::RangeInclusive;

use axum::http::{HeaderValue, Uri};
use jiff::{SignedDuration, tz::TimeZone};
use secrecy::SecretString;

pub use self::sign_on::{SignOnSettings, is_private_channel};
use crate::{auth::MIN_SECRET_BYTES, domain::account::Email};

/// Every variable that is read, aliases aside.
pub const NAMES: [&str; 26] = [
    "TABLE_NAME",
    "BUCKET_NAME",
    "DYNAMODB_ENDPOINT",
    "S3_ENDPOINT",
    "JWT_SECRET",
    "JWT_PREVIOUS_SECRET",
    "JWT_SECRET_ARN",
    "JWT_EXPIRATION_MS",
    "CORS_ORIGINS",
    "TIME_ZONE",
    "BCRYPT_COST",
    "PASSWORD_MIN_LENGTH",
    "ALLOWED_EMAIL_DOMAINS",
    "MAIL_FROM",
    "PASSWORD_RESET_URL",
    "PUBLIC_URL",
    "REQUIRE_VERIFIED_EMAIL",
    "EMAIL_CONFIRMATION_URL",
    "OIDC_ISSUER",
    "OIDC_CLIENT_ID",
    "OIDC_CLIENT_SECRET",
    "OIDC_CLIENT_SECRET_ARN",
    "OIDC_STUDENT_ID_CLAIM",
    "PASSWORD_SIGN_UP",
    "APP_URL",
    "BUCKET_ORIGIN",
];

const DAY_MS: i64 = 86_400_000;

#[derive(Debug, thiserror::Error)]
#[error("{name} {problem}")]
pub struct SettingError {
    pub(crate) name: &'static str,
    pub(crate) problem: String,
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    pub table: String,
    pub bucket: String,
    pub dynamodb_endpoint: Option<String>,
    pub s3_endpoint: Option<String>,
    pub jwt_secret: Option<SecretString>,
    pub jwt_previous_secret: Option<SecretString>,
    pub jwt_secret_arn: Option<String>,
    pub token_life: SignedDuration,
    pub cors_origins: Vec<HeaderValue>,
    pub zone: TimeZone,
    pub bcrypt_cost: u32,
    pub password_min_length: usize,
    /// Empty allows every domain.
    pub allowed_email_domains: Vec<String>,
    pub mail_from: Option<Email>,
    pub password_reset_url: Option<String>,
    pub public_url: Option<String>,
    pub require_verified_email: bool,
    pub email_confirmation_url: Option<String>,
    pub sign_on: Option<SignOnSettings>,
    pub password_sign_up: bool,
    /// The web client that mail links to. By default it is the app below `public_url`.
    pub app_url: Option<String>,
    /// Where signed addresses lead, which the web app's policy must allow.
    pub bucket_origin: Option<String>,
}

impl Settings {
    pub fn from_env() -> Result<Self, SettingError> {
        Self::from_lookup(|name| std::env::var(name).ok())
    }

    pub fn from_lookup(lookup: impl Fn(&str) -> Option<String>) -> Result<Self, SettingError> {
        let source = Source(&lookup);
        let token_life = source.read("JWT_EXPIRATION_MS", number(1..=3650 * DAY_MS))?;
        let token_life = token_life.map_or_else(|| source.read("expirationInt", number(1..=3650 * DAY_MS)), found)?;
        let jwt_secret = source.secret("JWT_SECRET")?.map_or_else(|| source.secret("secreteJwtString"), found)?;
        let default_origin = || vec![HeaderValue::from_static("http://localhost:5173")];
        let own_app = source.read("PUBLIC_URL", url)?.map(|api| format!("{api}/app"));
        Ok(Self {
            table: source.read("TABLE_NAME", text)?.unwrap_or_else(|| "ems".into()),
            bucket: source.read("BUCKET_NAME", text)?.unwrap_or_else(|| "ems-files".into()),
            dynamodb_endpoint: source.read("DYNAMODB_ENDPOINT", url)?,
            s3_endpoint: source.read("S3_ENDPOINT", url)?,
            jwt_secret,
            jwt_previous_secret: source.secret("JWT_PREVIOUS_SECRET")?,
            jwt_secret_arn: source.read("JWT_SECRET_ARN", text)?,
            token_life: SignedDuration::from_millis(token_life.unwrap_or(DAY_MS)),
            cors_origins: source.read("CORS_ORIGINS", list(origin))?.unwrap_or_else(default_origin),
            zone: source.read("TIME_ZONE", zone)?.unwrap_or(TimeZone::UTC),
            bcrypt_cost: source.read("BCRYPT_COST", number(4..=16))?.unwrap_or(10),
            password_min_length: source.read("PASSWORD_MIN_LENGTH", number(6..=72))?.unwrap_or(6),
            allowed_email_domains: source.read("ALLOWED_EMAIL_DOMAINS", list(domain))?.unwrap_or_default(),
            mail_from: source.read("MAIL_FROM", |value| Email::parse(value).map_err(|_| "an e-mail address".into()))?,
            password_reset_url: source.read("PASSWORD_RESET_URL", url)?,
            public_url: source.read("PUBLIC_URL", url)?,
            require_verified_email: source.read("REQUIRE_VERIFIED_EMAIL", switch)?.unwrap_or(false),
            email_confirmation_url: source.read("EMAIL_CONFIRMATION_URL", url)?,
            sign_on: sign_on::read(&source)?,
            password_sign_up: source.read("PASSWORD_SIGN_UP", switch)?.unwrap_or(true),
            app_url: source.read("APP_URL", url)?.or(own_app),
            bucket_origin: source.read("BUCKET_ORIGIN", url)?,
        })
    }
}

struct Source<'a>(&'a dyn Fn(&str) -> Option<String>);

impl Source<'_> {
    fn raw(&self, name: &str) -> Option<String> {
        self.0(name).filter(|value| !value.trim().is_empty())
    }

    /// `parse` fails with a description of what it expected.
    fn read<T>(
        &self,
        name: &'static str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, SettingError> {
        let Some(value) = self.raw(name) else { return Ok(None) };
        let explain = |expected| SettingError { name, problem: format!("must be {expected}, but is {value:?}") };
        parse(value.trim()).map(Some).map_err(explain)
    }

    /// A secret is neither trimmed nor quoted in an error.
    fn secret(&self, name: &'static str) -> Result<Option<SecretString>, SettingError> {
        match self.raw(name) {
            Some(value) if value.len() < MIN_SECRET_BYTES => {
                let problem = format!("must be at least {MIN_SECRET_BYTES} bytes long, but has {}", value.len());
                Err(SettingError { name, problem })
            }
            value => Ok(value.map(SecretString::from)),
        }
    }
}

fn found<T>(value: T) -> Result<Option<T>, SettingError> {
    Ok(Some(value))
}

fn text(value: &str) -> Result<String, String> {
    Ok(value.to_owned())
}

fn switch(value: &str) -> Result<bool, String> {
    value.to_lowercase().parse().map_err(|_| "true or false".into())
}

fn number<N>(range: RangeInclusive<N>) -> impl Fn(&str) -> Result<N, String>
where
    N: std::str::FromStr + PartialOrd + std::fmt::Display,
{
    move |value| {
        let number = value.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("a whole number from {} to {}", range.start(), range.end()))
    }
}

fn list<T>(parse: impl Fn(&str) -> Result<T, String>) -> impl Fn(&str) -> Result<Vec<T>, String> {
    move |value| value.split(',').map(str::trim).filter(|entry| !entry.is_empty()).map(&parse).collect()
}

fn zone(value: &str) -> Result<TimeZone, String> {
    TimeZone::get(value).map_err(|_| "an IANA time zone such as Asia/Ho_Chi_Minh".into())
}

fn web_address(value: &str) -> Option<Uri> {
    value.parse().ok().filter(|uri: &Uri| matches!(uri.scheme_str(), Some("http" | "https")))
}

fn url(value: &str) -> Result<String, String> {
    web_address(value).map(|_| value.trim_end_matches('/').to_owned()).ok_or_else(|| "an http or https address".into())
}

fn origin(value: &str) -> Result<HeaderValue, String> {
    web_address(value)
        .filter(|uri| uri.path() == "/" && uri.query().is_none() && !value.contains('*'))
        .and_then(|_| value.trim_end_matches('/').to_lowercase().parse().ok())
        .ok_or_else(|| "comma-separated origins such as https://events.university.example".into())
}

fn domain(value: &str) -> Result<String, String> {
    let (below, name) = value.strip_prefix("*.").map_or(("", value), |name| ("*.", name));
    let address = Email::parse(&format!("anyone@{}", name.trim_start_matches('@')));
    let expected = |_| "comma-separated domains such as uni.example or *.uni.example".into();
    address.map(|email| format!("{below}{}", email.domain())).map_err(expected)
}
