//! The one error type. `http` turns it into an answer; nothing else chooses a status.

use jiff::SignedDuration;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The caller's doing. The message is written for them, and the code never changes.
    #[error("{message}")]
    Refused { kind: Refusal, code: &'static str, message: String },
    /// One message for each field that failed.
    #[error("{}", .0.join("; "))]
    Invalid(Vec<String>),
    #[error("too many attempts; wait {0:#}")]
    Throttled(SignedDuration),
    /// An allowance is used up for now.
    #[error("{message}")]
    Limited { message: String, wait: SignedDuration },
    /// Every retry lost a race with another request.
    #[error("retries ran out under contention")]
    Contended,
    /// An AWS service is down or throttling. The cause is logged and never shown.
    #[error("a service is unavailable: {0}")]
    Unavailable(String),
    /// A bug or damaged data. The cause is logged and never shown.
    #[error("{0}")]
    Internal(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    BrokenRule,
    Unauthenticated,
    Forbidden,
    NotFound,
    WrongMethod,
    TooLarge,
}

impl Error {
    pub fn refused(kind: Refusal, code: &'static str, message: impl Into<String>) -> Self {
        Self::Refused { kind, code, message: message.into() }
    }

    pub fn rule(code: &'static str, message: impl Into<String>) -> Self {
        Self::refused(Refusal::BrokenRule, code, message)
    }

    pub fn forbidden(code: &'static str, message: impl Into<String>) -> Self {
        Self::refused(Refusal::Forbidden, code, message)
    }

    pub fn not_found(code: &'static str, message: impl Into<String>) -> Self {
        Self::refused(Refusal::NotFound, code, message)
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(vec![message.into()])
    }

    /// The published 401. Only the code says what was wrong with the token.
    pub fn unauthenticated(code: &'static str) -> Self {
        Self::refused(Refusal::Unauthenticated, code, "Unauthorized: Invalid or expired token")
    }

    /// The published 403.
    pub fn access_denied(code: &'static str) -> Self {
        Self::forbidden(code, "Access denied: Insufficient permissions")
    }

    pub fn internal(cause: impl std::fmt::Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// Keeps the chain of causes, because the outermost SDK error says only "service error".
    pub(crate) fn unavailable(error: impl std::error::Error) -> Self {
        let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| cause.source());
        Self::Unavailable(causes.map(ToString::to_string).collect::<Vec<_>>().join(": "))
    }

    #[doc(hidden)]
    pub fn all_invalid(errors: impl IntoIterator<Item = Option<Error>>) -> Self {
        let messages = errors.into_iter().flatten().flat_map(|error| match error {
            Self::Invalid(messages) => messages,
            other => vec![other.to_string()],
        });
        Self::Invalid(messages.collect())
    }
}

/// Runs every check, so that the caller hears of all bad fields at once, then binds the checked values.
#[macro_export]
macro_rules! validate {
    ($(let $name:ident = $check:expr;)+) => {
        let ($($name,)+) = match ($($check,)+) {
            ($(Ok($name),)+) => ($($name,)+),
            ($($name,)+) => return Err($crate::Error::all_invalid([$($name.err()),+])),
        };
    };
}
