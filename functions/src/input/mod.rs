//! What more than one resource reads from a request.

mod address;
mod attachments;
mod password;
mod profile;
mod rejection;

pub(crate) use self::{
    address::new_address,
    attachments::attach,
    password::current_password,
    profile::{ProfileFields, sent},
    rejection::Rejection,
};
