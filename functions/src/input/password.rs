//! The password with which a caller proves themselves again.

use ems_shared::{Result, auth::Password};

/// `None` if it is left out, as it is for an account that has none.
pub(crate) fn current_password(typed: Option<&str>) -> Result<Option<Password>> {
    typed.filter(|typed| !typed.is_empty()).map(|typed| Password::existing(Some(typed))).transpose()
}
