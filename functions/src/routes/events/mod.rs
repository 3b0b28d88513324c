//! Finding events.

pub(crate) mod announcements;
pub(crate) mod browse;
pub(crate) mod calendar;
pub(crate) mod dashboard;
pub(crate) mod oversight;
pub(crate) mod teams;
