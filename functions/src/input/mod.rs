//! What more than one resource reads from a request.

mod attachments;
mod profile;
mod rejection;

pub(crate) use self::{attachments::attach, profile::ProfileFields, rejection::Rejection};
