//! What passes through the three stages of review.

pub(crate) mod changes;
pub(crate) mod decisions;
pub(crate) mod proposals;
