//! From signing up to the door.

pub(crate) mod checkins;
pub(crate) mod registrations;
pub(crate) mod roster;
pub(crate) mod waitlist;
