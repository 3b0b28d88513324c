//! Who someone is.

pub(crate) mod addresses;
pub(crate) mod auth;
pub(crate) mod notifications;
pub(crate) mod passwords;
pub(crate) mod personal_data;
pub(crate) mod profile;
pub(crate) mod sso;
pub(crate) mod users;
