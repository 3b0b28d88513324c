//! Checking an ID token.

use ems_shared::{Result, domain::sign_on::Claims, settings::SignOnSettings};
use jiff::Timestamp;
use jsonwebtoken::{
    Algorithm::*,
    DecodingKey, Validation,
    jwk::{Jwk, PublicKeyUse},
};
use serde_json::Value;

use super::refusal;

/// For the provider's clock and ours.
const LEEWAY_SECONDS: f64 = 60.0;

/// Keycloak lists encryption keys too, and a key of an unknown kind must not spoil the others.
pub(super) fn signing_keys(set: Value) -> Vec<Jwk> {
    let keys =
        set["keys"].as_array().into_iter().flatten().filter_map(|key| serde_json::from_value::<Jwk>(key.clone()).ok());
    keys.filter(|key| key.common.public_key_use.as_ref().is_none_or(|purpose| *purpose == PublicKeyUse::Signature))
        .collect()
}

/// An HMAC is never accepted: anyone who has the client secret or the public key could make one.
fn header(token: &str) -> Result<jsonwebtoken::Header> {
    let is_public_key = |header: &jsonwebtoken::Header| {
        matches!(header.alg, RS256 | RS384 | RS512 | PS256 | PS384 | PS512 | ES256 | ES384 | EdDSA)
    };
    jsonwebtoken::decode_header(token)
        .ok()
        .filter(is_public_key)
        .ok_or_else(|| refusal("the ID token's algorithm is not allowed"))
}

pub(super) fn key_id(token: &str) -> Result<Option<String>> {
    Ok(header(token)?.kid)
}

pub(super) fn verify(token: &str, key: &Jwk, settings: &SignOnSettings, nonce: &str, now: Timestamp) -> Result<Claims> {
    // The claims are checked below, where each has its own refusal and the clock is ours.
    let mut signature_only = Validation::new(header(token)?.alg);
    (signature_only.validate_exp, signature_only.validate_aud) = (false, false);
    signature_only.required_spec_claims.clear();
    let decoded =
        DecodingKey::from_jwk(key).and_then(|key| jsonwebtoken::decode::<Value>(token, &key, &signature_only));
    let claims = decoded.map_err(|_| refusal("the ID token's signature is wrong"))?.claims;

    let (client, now) = (settings.client_id.as_str(), now.as_second() as f64);
    // Google may leave the scheme out of its own name.
    let is_issuer = claims["iss"] == settings.issuer
        || (settings.issuer == "https://accounts.google.com" && claims["iss"] == "accounts.google.com");
    let audiences = claims["aud"].as_array().map_or(std::slice::from_ref(&claims["aud"]), Vec::as_slice);
    let is_for_us =
        audiences.iter().any(|it| it == client) && claims.get("azp").map_or(audiences.len() == 1, |it| it == client);
    let is_current = claims["exp"].as_f64().is_some_and(|end| now < end + LEEWAY_SECONDS)
        && claims["nbf"].as_f64().is_none_or(|start| start - LEEWAY_SECONDS <= now);
    for (holds, otherwise) in [
        (is_issuer, "the ID token is from another issuer"),
        (is_for_us, "the ID token is for another audience"),
        (claims["nonce"] == nonce, "the ID token has another sign-on's nonce"),
        (is_current, "the ID token has expired or is not valid yet"),
    ] {
        holds.then_some(()).ok_or_else(|| refusal(otherwise))?;
    }
    Ok(claims.as_object().cloned().unwrap_or_default())
}
