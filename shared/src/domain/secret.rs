//! Random tokens, and the hashes that stand for them in the store.

use aws_lc_rs::{constant_time, digest};
use serde::{Deserialize, Serialize};

pub use crate::random::random_token;

pub(crate) fn same(left: &str, right: &str) -> bool {
    constant_time::verify_slices_are_equal(left.as_bytes(), right.as_bytes()).is_ok()
}

/// SHA-256 suffices, with no salt or stretching, because the input is random.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TokenHash(String);

impl TokenHash {
    /// A hash that a client has made itself.
    pub fn from_hex(hash: &str) -> Option<Self> {
        (hash.len() == 64 && hash.bytes().all(|byte| byte.is_ascii_hexdigit())).then(|| Self(hash.to_lowercase()))
    }

    pub fn of(token: impl AsRef<[u8]>) -> Self {
        Self(hex::encode(digest::digest(&digest::SHA256, token.as_ref())))
    }
}

impl std::fmt::Display for TokenHash {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}
