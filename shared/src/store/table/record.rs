//! How a value becomes an item and back.

use std::{collections::HashMap, fmt::Display, ops::Deref};

use aws_sdk_dynamodb::types::AttributeValue;
use jiff::Timestamp;
use serde::{Serialize, de::DeserializeOwned};

use crate::{Error, Result};

/// The newest format that this release reads. Each item says as `fmt` which format its shape first appeared in.
pub(crate) const NEWEST_FORMAT: u64 = 2;
/// Shapes that have not changed are still written as this, so that an earlier release reads them during a deploy.
pub(crate) const FIRST_FORMAT: u64 = 1;

pub(crate) type Item = HashMap<String, AttributeValue>;

#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key {
    pub(crate) pk: String,
    pub(crate) sk: String,
}

impl Key {
    pub(crate) fn new(pk: impl Display, sk: impl Display) -> Self {
        Self { pk: pk.to_string(), sk: sk.to_string() }
    }

    /// The main or only item of a partition.
    pub(crate) fn only(pk: impl Display) -> Self {
        Self::new(pk, "#")
    }

    pub(crate) fn of(item: &Item) -> Self {
        let part = |name| item.get(name).and_then(|value| value.as_s().ok()).cloned().unwrap_or_default();
        Self { pk: part("pk"), sk: part("sk") }
    }

    pub(crate) fn into_item(self) -> Item {
        HashMap::from([("pk".into(), string(self.pk)), ("sk".into(), string(self.sk))])
    }
}

/// A number in a sort key, padded so that text order is numeric order.
pub(crate) fn padded(number: impl Display) -> String {
    format!("{number:016}")
}

/// A sort key that starts with the real time, so that keys made one after another sort in that order.
pub(crate) fn fresh_key() -> String {
    format!("{:016x}{:08x}", Timestamp::now().as_nanosecond(), fastrand::u32(..))
}

pub(crate) fn string(value: impl Display) -> AttributeValue {
    AttributeValue::S(value.to_string())
}

pub(crate) fn number(value: impl Display) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

pub(crate) fn read_number<N: std::str::FromStr>(value: Option<&AttributeValue>) -> Option<N> {
    value?.as_n().ok()?.parse().ok()
}

pub(crate) trait Record: Serialize + DeserializeOwned {
    fn key(&self) -> Key;

    /// Other keys under which the same value is listed. They are written in the record's own transaction, which is
    /// why, unlike a secondary index, they never lag.
    fn copies(&self) -> Vec<Key> {
        Vec::new()
    }

    fn format(&self) -> u64 {
        FIRST_FORMAT
    }

    fn expires_at(&self) -> Option<Timestamp> {
        None
    }
}

/// A value as it was read, with the version on which a later write is conditional.
#[derive(Debug, Clone)]
pub(crate) struct Stored<T> {
    pub value: T,
    pub(crate) version: u32,
}

impl<T> Deref for Stored<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

pub(crate) fn encode(key: Key, value: &impl Serialize, format: u64) -> Result<Item> {
    let mut item: Item = serde_dynamo::to_item(value).map_err(Error::internal)?;
    item.extend(key.into_item());
    item.insert("fmt".into(), number(format));
    Ok(item)
}

pub(super) fn encode_record<T: Record>(key: Key, value: &T, version: u32) -> Result<Item> {
    let mut item = encode(key, value, value.format())?;
    item.insert("ver".into(), number(version));
    item.extend(value.expires_at().map(|expiry| ("ttl".into(), number(expiry.as_second()))));
    Ok(item)
}

pub(crate) fn check_format(item: &Item) -> Result<()> {
    match read_number(item.get("fmt")) {
        Some(FIRST_FORMAT..=NEWEST_FORMAT) => Ok(()),
        other => {
            Err(Error::Internal(format!("an item has format {other:?}, and this release reads up to {NEWEST_FORMAT}")))
        }
    }
}

pub(crate) fn decode<T: DeserializeOwned>(item: Item) -> Result<Stored<T>> {
    check_format(&item)?;
    let version = read_number(item.get("ver")).unwrap_or_default();
    let damaged = |error| Error::Internal(format!("cannot read a {}: {error}", std::any::type_name::<T>()));
    Ok(Stored { value: serde_dynamo::from_item(item).map_err(damaged)?, version })
}

/// DynamoDB deletes an expired item days late, so every read asks this.
pub(crate) fn is_live(item: &Item, now: Timestamp) -> bool {
    read_number::<i64>(item.get("ttl")).is_none_or(|ttl| now.as_second() < ttl)
}
