//! Reading requests and writing answers. Every failure here is an [`Error`](crate::Error), and so gets the envelope.

mod download;
mod form;
mod json;
mod layers;
mod params;
mod peer;
mod reply;
mod revalidate;

pub use download::Download;
pub use form::{Form, Part};
pub use json::{Integer, Json};
pub use layers::{MAX_BODY_BYTES, with_layers};
pub use params::{Id, Ids, Page, Paging, Query, Segment};
pub use peer::{Gateway, Peer};
pub use reply::{Reply, fit};
pub use revalidate::revalidate;
