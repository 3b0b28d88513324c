//! Access tokens. They are the only JWTs in EMS, so no other kind of token can pass as one.

use jiff::{SignedDuration, Timestamp};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation, errors::ErrorKind};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};

use super::keys::{Keyring, Keys};
use crate::{
    Error, Result,
    domain::{
        UserId,
        account::{Account, Email},
        login::Bearer,
        secret::{TokenHash, random_token},
    },
};

#[derive(Serialize, Deserialize)]
struct Claims {
    sub: String,
    iat: i64,
    exp: i64,
    /// The login. Tokens that another server issued under the same secret have none.
    sid: Option<String>,
    /// The account, so that what is stored under its id can be read in the same call as the account.
    uid: Option<UserId>,
    /// Makes two tokens of one second differ.
    #[serde(skip_deserializing)]
    jti: String,
    #[serde(skip_serializing)]
    nbf: Option<i64>,
}

pub(super) fn issue(
    keys: &Keys,
    account: &Account,
    login: &str,
    now: Timestamp,
    life: SignedDuration,
) -> Result<String> {
    let (iat, seconds) = (now.as_second(), life.as_secs() + i64::from(life.subsec_nanos() > 0));
    let (sub, sid) = (account.email.to_string(), Some(login.to_owned()));
    let claims = Claims { sub, iat, exp: iat + seconds, sid, uid: Some(account.id), jti: random_token(), nbf: None };
    let key = EncodingKey::from_secret(keys.current.expose_secret().as_bytes()).map_err(Error::internal)?;
    jsonwebtoken::encode(&Header::new(Algorithm::HS256), &claims, &key).map_err(Error::internal)
}

/// Checks the signature. Whether the token has expired is for the caller to ask of its own clock.
pub(super) async fn read(keyring: &Keyring, token: &str, now: Timestamp) -> Result<Bearer> {
    // No secret could verify the likes of `Bearer null`, so that guest does not wait for one.
    jsonwebtoken::decode_header(token).map_err(|_| Error::unauthenticated("TOKEN_INVALID"))?;
    let claims = match decode(&*keyring.keys().await?, token) {
        Err(ErrorKind::InvalidSignature) => decode(&*keyring.latest_keys().await?, token),
        decoded => decoded,
    };
    let claims = claims.ok().filter(|claims| claims.nbf.is_none_or(|from| from <= now.as_second()));
    claims.and_then(|claims| bearer(claims, token)).ok_or_else(|| Error::unauthenticated("TOKEN_INVALID"))
}

fn decode(keys: &Keys, token: &str) -> Result<Claims, ErrorKind> {
    let mut validation = Validation::new(Algorithm::HS256);
    validation.algorithms = vec![Algorithm::HS256, Algorithm::HS384, Algorithm::HS512];
    (validation.validate_exp, validation.validate_aud) = (false, false);
    for secret in keys.all() {
        let key = DecodingKey::from_secret(secret.expose_secret().as_bytes()).map_err(|error| error.into_kind())?;
        match jsonwebtoken::decode::<Claims>(token, &key, &validation).map_err(|error| error.into_kind()) {
            Err(ErrorKind::InvalidSignature) => {}
            decoded => return decoded.map(|data| data.claims),
        }
    }
    Err(ErrorKind::InvalidSignature)
}

fn bearer(claims: Claims, token: &str) -> Option<Bearer> {
    // The signed part, because one signature can be spelled in more than one way.
    let (signed, _) = token.rsplit_once('.')?;
    Some(Bearer {
        email: Email::as_stored(&claims.sub).ok()?,
        user: claims.uid,
        names_its_login: claims.sid.is_some(),
        login: claims.sid.unwrap_or_else(|| TokenHash::of(signed).to_string()),
        issued_at: Timestamp::from_second(claims.iat).ok()?,
        expires_at: Timestamp::from_second(claims.exp).ok()?,
    })
}
