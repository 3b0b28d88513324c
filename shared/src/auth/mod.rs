//! Passwords, tokens, and who is calling.

mod addresses;
mod caller;
mod credentials;
mod erasure;
mod keys;
mod passwords;
mod resets;
mod sessions;
pub mod sign_on;
mod signed_paths;
mod tokens;

pub use addresses::{ask_to_change_address, confirm_address, issue_address_token, resend_confirmation};
pub use caller::{Caller, Organizer, Reviewer, Staff, Student, SuperAdmin, Verified, Viewer};
pub use credentials::{change_password, log_in};
pub use erasure::erase_account;
pub(crate) use keys::{Keyring, MIN_SECRET_BYTES};
pub use passwords::{MAX_PASSWORD_BYTES, Password, Passwords};
pub use resets::{issue_reset_token, reset_password};
pub use sessions::{Session, log_out, log_out_everywhere, refresh};
pub use signed_paths::PathSigner;
