//! What concerns the whole service.

pub(crate) mod about;
pub(crate) mod audit;
pub(crate) mod config;
pub(crate) mod uploads;
pub(crate) mod web_app;
