//! What more than one resource reads from a request.

mod address;
mod attachments;
mod profile;
mod rejection;

pub(crate) use self::{address::new_address, attachments::attach, profile::ProfileFields, rejection::Rejection};
