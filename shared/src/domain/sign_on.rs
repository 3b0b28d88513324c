//! Whom an OpenID Connect provider vouches for, and the steps of a sign-on as they are stored.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{
    account::{Email, NewAccount, PasswordHash, Profile, Role, StudentNumber},
    email::admits,
    secret::TokenHash,
    text,
};
use crate::{Error, Result};

/// Time enough to find a second factor.
pub(crate) const START_LIFE: SignedDuration = SignedDuration::from_mins(10);
pub(crate) const CODE_LIFE: SignedDuration = SignedDuration::from_mins(1);
/// How long a sign-on stands in for the password of an account that has none.
pub(crate) const FRESH: SignedDuration = SignedDuration::from_mins(5);
/// The tenant of everyone's personal Microsoft accounts.
const CONSUMERS: &str = "9188040d-6c67-4c5b-b112-36a304b66dad";

pub type Claims = Map<String, Value>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Provider {
    Google,
    OneEntraTenant,
    AnyEntraTenant,
    Other,
}

impl Provider {
    pub fn of(issuer: &str) -> Self {
        let issuer = issuer.to_lowercase();
        let mut parts = issuer.split('/').skip(2);
        let (host, tenant) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        match host {
            "accounts.google.com" => Self::Google,
            _ if !(host.contains(".microsoftonline.") || host == "sts.windows.net") => Self::Other,
            _ if ["common", "organizations", "consumers", CONSUMERS].contains(&tenant) => Self::AnyEntraTenant,
            _ => Self::OneEntraTenant,
        }
    }
}

/// A person as the provider knows them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Identity {
    /// Stands for the issuer and `sub`, which never change hands.
    pub(crate) subject: TokenHash,
    /// The address that the provider proves, or why there is none. Only a first sign-on needs it.
    address: Result<Email, String>,
    first_name: Option<String>,
    last_name: Option<String>,
    pub(crate) number: Option<StudentNumber>,
}

fn text_claim<'a>(claims: &'a Claims, name: &str) -> Option<&'a str> {
    text::present(claims.get(name)?.as_str())
}

/// Some providers send a truth value as text.
fn truth(claims: &Claims, name: &str) -> Option<bool> {
    claims.get(name).filter(|value| !value.is_null()).map(|value| *value == true || *value == "true")
}

fn proved_address(issuer: &str, claims: &Claims, domains: &[String]) -> Result<Email, String> {
    let email = text_claim(claims, "email").ok_or("it gave no e-mail address")?;
    let email = Email::deliverable(email).map_err(|_| "no mail can reach the address that it gave")?;
    email.check_domain(domains).map_err(|_| format!("{} is not one of the university's domains", email.domain()))?;
    // Anyone can make a Google account with a university address. Only `hd` shows that the university manages it.
    let hosted = text_claim(claims, "hd").map(str::to_lowercase);
    if hosted.map_or(Provider::of(issuer) == Provider::Google, |domain| !admits(domains, &domain)) {
        return Err("the account is not one that the university manages".into());
    }
    // Entra ID has no `email_verified`. A member of the configured tenant has the address that its admins gave them.
    let is_of_tenant = text_claim(claims, "tid").is_some_and(|tenant| issuer.split('/').any(|part| part == tenant));
    let is_guest =
        claims.get("acct").is_some_and(|kind| *kind == 1) || text_claim(claims, "idp").is_some_and(|idp| idp != issuer);
    let is_member = is_of_tenant && !is_guest && !domains.is_empty() && truth(claims, "xms_edov") != Some(false);
    truth(claims, "email_verified")
        .unwrap_or(is_member)
        .then_some(email)
        .ok_or_else(|| "it has not verified the address".into())
}

impl Identity {
    /// `claims` are those of a verified ID token. `domains` are the allowed ones.
    pub fn read(issuer: &str, claims: &Claims, domains: &[String], number_claim: Option<&str>) -> Option<Self> {
        let name = |claim| text::line("", text_claim(claims, claim)).ok().flatten();
        let whole = name("name");
        let (given, family) = whole.as_deref().map(|whole| whole.rsplit_once(' ').unwrap_or((whole, "-"))).unzip();
        // A directory's attribute may come as a number, or as a list of one.
        let number = number_claim.and_then(|claim| claims.get(claim)).map(|value| value.get(0).unwrap_or(value));
        let number =
            number.and_then(|value| value.as_str().map(str::to_owned).or_else(|| Some(value.as_u64()?.to_string())));
        Some(Self {
            subject: TokenHash::of(format!("{issuer} {}", claims.get("sub")?.as_str().filter(|sub| !sub.is_empty())?)),
            address: proved_address(issuer, claims, domains),
            first_name: name("given_name").or(given.map(str::to_owned)),
            last_name: name("family_name").or(family.map(str::to_owned)),
            number: StudentNumber::parse(number.as_deref()).ok().flatten(),
        })
    }

    pub fn address(&self) -> Result<&Email> {
        let refusal = |why| {
            Error::forbidden(
                "SSO_ADDRESS_NOT_PROVED",
                format!("The sign-on provider cannot be relied on for you: {why}."),
            )
        };
        self.address.as_ref().map_err(refusal)
    }

    pub(crate) fn new_student(&self) -> Result<NewAccount> {
        let email = self.address()?.clone();
        let mailbox = || email.as_str().split('@').next().unwrap_or_default().to_owned();
        Ok(NewAccount {
            first_name: self.first_name.clone().unwrap_or_else(mailbox),
            last_name: self.last_name.clone().unwrap_or_else(|| "-".into()),
            phone_number: None,
            password_hash: PasswordHash::none(),
            profile: Profile::blank(Role::Student),
            email,
        })
    }
}

/// What shows that the browser which ends a sign-on is the one that started it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Binding {
    pub cookie: TokenHash,
    /// The hash of a secret that the client keeps. A client on another site needs it, since its calls carry no cookie.
    pub challenge: Option<TokenHash>,
}

/// From the redirect to the provider until its answer.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Started {
    pub(crate) state: TokenHash,
    pub(crate) binding: Binding,
    pub(crate) expires_at: Timestamp,
    pub nonce: String,
    pub verifier: String,
    pub return_to: String,
}

/// From the provider's answer until the client trades the code for tokens.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Vouched {
    pub code: TokenHash,
    pub binding: Binding,
    pub identity: Identity,
    pub expires_at: Timestamp,
}
