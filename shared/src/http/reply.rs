//! The envelope, around a result or an error.

use std::sync::Arc;

use axum::{
    body::Body,
    http::{HeaderValue, StatusCode, header, response::Parts},
    response::{IntoResponse, Response},
};
use jiff::civil::DateTime;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::MAX_BODY_BYTES;
use crate::{Error, Refusal, store::Bounded};

/// Travels on the response until the outermost layer, which has the clock, writes it out.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Envelope {
    status_code: u16,
    message: String,
    data: Option<Box<RawValue>>,
    timestamp: Option<DateTime>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    truncated: bool,
    /// For the log only.
    #[serde(skip)]
    pub cause: Option<String>,
}

impl Envelope {
    fn into_response(self, status: StatusCode) -> Response {
        let mut response = status.into_response();
        response.extensions_mut().insert(Arc::new(Self { status_code: status.as_u16(), ..self }));
        response
    }

    pub fn data_of(response: &Parts) -> Option<&str> {
        Some(response.extensions.get::<Arc<Self>>()?.data.as_ref()?.get())
    }

    /// Writes the response's envelope, if it has one, as its body.
    pub fn seal(response: &mut Response, now: DateTime) -> Option<Self> {
        let envelope = Arc::into_inner(response.extensions_mut().remove::<Arc<Self>>()?)?;
        let envelope = Self { timestamp: Some(now), ..envelope };
        *response.body_mut() = Body::from(serde_json::to_vec(&envelope).ok()?);
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
        headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
        headers.remove(header::CONTENT_LENGTH);
        Some(envelope)
    }
}

/// A success. `Reply<()>` has `"data": null`.
pub struct Reply<T = ()> {
    status: StatusCode,
    message: String,
    data: T,
    truncated: bool,
}

impl<T> Reply<T> {
    pub fn ok(message: impl Into<String>, data: T) -> Self {
        Self { status: StatusCode::OK, message: message.into(), data, truncated: false }
    }

    pub fn created(message: impl Into<String>, data: T) -> Self {
        Self { status: StatusCode::CREATED, ..Self::ok(message, data) }
    }

    /// Shows that a list in the answer was cut at a limit.
    pub fn truncated(self, truncated: bool) -> Self {
        Self { truncated, ..self }
    }
}

impl<T: Serialize> Reply<Vec<T>> {
    pub fn list(message: impl Into<String>, list: Bounded<T>) -> Self {
        let list = fit(list, 1);
        Self::ok(message, list.items).truncated(list.truncated)
    }
}

/// Cuts a list so that `lists` of its size fit one answer. Lambda would refuse a larger answer outright.
pub fn fit<T: Serialize>(list: Bounded<T>, lists: usize) -> Bounded<T> {
    let mut bytes = 0;
    let fits = |item: &&T| {
        bytes += serde_json::to_vec(item).map_or(0, |json| json.len() + 1);
        bytes <= MAX_BODY_BYTES / lists
    };
    let kept = list.items.iter().take_while(fits).count();
    let cut = Bounded::cut(list.items, kept);
    Bounded { truncated: cut.truncated || list.truncated, ..cut }
}

impl<T: Serialize> IntoResponse for Reply<T> {
    fn into_response(self) -> Response {
        match to_raw_value(&self.data) {
            Ok(data) => {
                Envelope { message: self.message, data: Some(data), truncated: self.truncated, ..Default::default() }
                    .into_response(self.status)
            }
            Err(error) => Error::internal(error).into_response(),
        }
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let (mut envelope, mut retry_after) = (Envelope::default(), None);
        let (status, code, message) = match self {
            Self::Refused { kind, code, message } => (status_of(kind), code, message),
            Self::Invalid(errors) => {
                let first = errors.first().cloned().unwrap_or_default();
                envelope.errors = errors;
                (StatusCode::BAD_REQUEST, "VALIDATION_FAILED", first)
            }
            Self::Throttled(wait) => {
                let seconds = *retry_after.insert(wait.as_secs() + i64::from(wait.subsec_nanos() > 0));
                let message = format!("Too many failed attempts. Try again in {seconds} seconds.");
                (StatusCode::TOO_MANY_REQUESTS, "TOO_MANY_ATTEMPTS", message)
            }
            Self::Limited { message, wait } => {
                retry_after = Some(wait.as_secs() + i64::from(wait.subsec_nanos() > 0));
                (StatusCode::TOO_MANY_REQUESTS, "LIMIT_REACHED", message)
            }
            Self::Contended => {
                retry_after = Some(1);
                (StatusCode::SERVICE_UNAVAILABLE, "HIGH_TRAFFIC", "High traffic detected. Please try again.".into())
            }
            Self::Unavailable(cause) => {
                (envelope.cause, retry_after) = (Some(cause), Some(5));
                let message = "The service is temporarily unavailable. Please try again.";
                (StatusCode::SERVICE_UNAVAILABLE, "SERVICE_UNAVAILABLE", message.into())
            }
            Self::Internal(cause) => {
                envelope.cause = Some(cause);
                let message = "An unexpected system error occurred. Please contact university support.";
                (StatusCode::INTERNAL_SERVER_ERROR, "INTERNAL_ERROR", message.into())
            }
        };
        let mut response = Envelope { message, code: Some(code), ..envelope }.into_response(status);
        if let Some(seconds) = retry_after {
            response.headers_mut().insert(header::RETRY_AFTER, seconds.into());
        }
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

fn status_of(refusal: Refusal) -> StatusCode {
    match refusal {
        Refusal::BrokenRule => StatusCode::BAD_REQUEST,
        Refusal::Unauthenticated => StatusCode::UNAUTHORIZED,
        Refusal::Forbidden => StatusCode::FORBIDDEN,
        Refusal::NotFound => StatusCode::NOT_FOUND,
        Refusal::WrongMethod => StatusCode::METHOD_NOT_ALLOWED,
        Refusal::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
    }
}
