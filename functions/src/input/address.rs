//! An address for an account to have.

use ems_shared::{App, Result, domain::account::Email};

pub(crate) fn new_address(app: &App, typed: Option<&str>) -> Result<Email> {
    let email = Email::deliverable(typed.unwrap_or_default())?;
    email.check_domain(&app.settings().allowed_email_domains).map(|()| email)
}
