//! What more than one resource reads from a request.

mod address;
mod attachments;
mod hours;
mod password;
mod profile;
mod rejection;
mod sheet;

pub(crate) use self::{
    address::new_address,
    attachments::attach,
    hours::hours,
    password::current_password,
    profile::{ProfileFields, sent},
    rejection::Rejection,
    sheet::{examine_sheet, template_layout},
};
