//! The handlers, a module for each resource. A handler reads its input, calls the store and shapes the answer.

pub(crate) mod accounts;
pub(crate) mod events;
pub(crate) mod fallback;
pub(crate) mod reports;
pub(crate) mod reviews;
pub(crate) mod seats;
pub(crate) mod system;
