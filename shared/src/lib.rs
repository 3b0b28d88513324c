//! What the EMS Lambda functions share.
//!
//! A request goes one way: [`http`] and [`auth`] read it, a handler calls the [`store`], and the store applies a
//! rule from [`domain`]. The domain knows no HTTP and no AWS; only the store knows keys and attribute names.

mod app;
pub mod auth;
pub mod clock;
pub mod domain;
mod error;
pub mod files;
pub mod http;
pub mod mail;
mod random;
pub mod settings;
pub mod sheet;
pub mod store;

pub use app::App;
pub use error::{Error, Refusal, Result};
