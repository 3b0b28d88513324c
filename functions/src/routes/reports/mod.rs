//! What follows an event.

pub(crate) mod certificates;
pub(crate) mod report_form;
pub(crate) mod report_review;
pub(crate) mod sheet_preview;
pub(crate) mod transcript;
