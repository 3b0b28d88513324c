//! What a single text says or looks like, in Vietnamese and in English. Nothing here knows about rows or columns.

pub mod heading;
pub mod label;
pub mod looks;
pub mod mark;
mod vocabulary;
