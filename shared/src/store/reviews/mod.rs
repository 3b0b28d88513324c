//! What passes through the three stages of review.

pub(super) mod changes;
pub(super) mod proposals;
pub(super) mod queues;
