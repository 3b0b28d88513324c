//! The rules of EMS as plain types and functions: no HTTP, no AWS, no clock of their own.
//!
//! The serde form of these types is also their stored form, so a renamed field is a change of data format.

/// Declares an enum whose wire, stored and typed names are its variants in `UPPER_SNAKE_CASE`.
macro_rules! named_enum {
    ($(#[$meta:meta])* pub enum $name:ident { $($variants:tt)+ }) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[derive(strum::Display, strum::EnumString, strum::VariantNames, utoipa::ToSchema)]
        #[serde(rename_all = "SCREAMING_SNAKE_CASE")]
        #[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
        $(#[$meta])*
        pub enum $name { $($variants)+ }
    };
}

pub mod account;
pub(crate) mod agenda;
pub(crate) mod allowance;
pub mod announcement;
pub mod attendance;
pub mod audit;
pub(crate) mod backlog;
pub mod catalogue;
pub mod change;
pub(crate) mod email;
pub(crate) mod erasure;
pub mod event;
mod id;
pub(crate) mod identity;
pub mod job;
pub mod login;
pub mod money;
pub mod notice;
mod oversight;
pub mod proposal;
pub(crate) mod quota;
pub(crate) mod removal;
pub mod report;
pub mod review;
pub mod schedule;
pub mod seats;
pub mod secret;
pub mod sign_on;
pub(crate) mod spelling;
pub mod team;
pub mod terms;
pub mod text;
pub mod throttle;
pub(crate) mod waitlist;

pub use id::*;
