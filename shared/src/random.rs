//! Values that nobody can guess.

use aws_lc_rs::rand;

/// 128 random bits as lower-case hex.
pub fn random_token() -> String {
    let mut bytes = [0; 16];
    rand::fill(&mut bytes).expect("AWS-LC aborts rather than report a failed random source");
    hex::encode(bytes)
}
