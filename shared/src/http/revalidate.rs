//! `ETag` and 304, for public reads.

use axum::{
    body::Body,
    extract::Request,
    http::{HeaderValue, StatusCode, header},
    middleware::Next,
    response::Response,
};

use super::reply::Envelope;
use crate::{Error, Result, domain::secret::TokenHash};

/// The tag is weak, because it leaves out the envelope's `timestamp` and is the same for a compressed answer.
pub async fn revalidate(request: Request, next: Next) -> Result<Response> {
    let held: Vec<HeaderValue> = request.headers().get_all(header::IF_NONE_MATCH).into_iter().cloned().collect();
    let response = next.run(request).await;
    let is_secret = response.headers().get(header::CACHE_CONTROL).is_some_and(|rule| rule == "no-store");
    if response.status() != StatusCode::OK || is_secret {
        return Ok(response);
    }
    let (mut parts, body) = response.into_parts();
    let body = axum::body::to_bytes(body, usize::MAX).await.map_err(Error::internal)?;
    let hash = TokenHash::of(Envelope::data_of(&parts).map_or(&body[..], str::as_bytes)).to_string();
    let tag = format!("\"{}\"", &hash[..32]);
    parts.headers.insert(header::ETAG, format!("W/{tag}").parse().map_err(Error::internal)?);
    // Private, because a token can change what a public route answers.
    parts.headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("private, no-cache"));

    let mut held = held.iter().filter_map(|tags| tags.to_str().ok()).flat_map(|tags| tags.split(','));
    if held.any(|held| ["*", &tag].contains(&held.trim().trim_start_matches("W/"))) {
        parts.status = StatusCode::NOT_MODIFIED;
        parts.extensions.clear();
        for name in [header::CONTENT_TYPE, header::CONTENT_LENGTH, header::CONTENT_ENCODING] {
            parts.headers.remove(name);
        }
        return Ok(Response::from_parts(parts, Body::empty()));
    }
    Ok(Response::from_parts(parts, body.into()))
}
