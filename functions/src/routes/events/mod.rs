//! Finding events.

pub(crate) mod browse;
pub(crate) mod calendar;
pub(crate) mod dashboard;
