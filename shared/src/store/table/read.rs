//! Reading items: one, a batch or a range. Short pages and unprocessed keys are followed up here, once.

use std::{
    collections::{BTreeSet, HashMap},
    fmt::Display,
};

use aws_sdk_dynamodb::{
    operation::query::{QueryOutput, builders::QueryFluentBuilder},
    types::{AttributeValue, KeysAndAttributes, Select},
};
use futures::{StreamExt, TryStreamExt, stream};
use serde::de::DeserializeOwned;

use super::{
    record::{self, Item, Key, Stored, string},
    retry::{Backoff, send},
    write::Expression,
};
use crate::{
    Error, Result,
    store::{Bounded, LIST_LIMIT, Store},
};

const KEYS_PER_BATCH: usize = 100;
/// Each request in flight needs a connection of its own.
const PARALLEL_REQUESTS: usize = 16;

/// Runs reads side by side and keeps their order.
pub(crate) async fn in_parallel<T, F: Future<Output = Result<T>>>(reads: Vec<F>) -> Result<Vec<T>> {
    stream::iter(reads).buffered(PARALLEL_REQUESTS).try_collect().await
}

/// Some of one partition's items, in key order.
#[derive(Clone)]
pub(crate) struct Range {
    keys: Expression,
    filter: Option<Expression>,
    ascending: bool,
    after: Option<Key>,
}

impl Range {
    pub fn all(pk: impl Display) -> Self {
        Self { keys: Expression::new("pk = :pk", [(":pk", string(pk))]), filter: None, ascending: true, after: None }
    }

    pub fn prefixed(pk: impl Display, prefix: &str) -> Self {
        Self::all(pk).with_sort_key("begins_with(sk, :sk)", prefix)
    }

    /// `condition` compares `sk` with `:sk`.
    pub fn with_sort_key(mut self, condition: &str, sk: impl Display) -> Self {
        self.keys.text = format!("pk = :pk AND {condition}");
        self.keys.values.insert(":sk".into(), string(sk));
        self
    }

    pub fn with_values<const N: usize>(mut self, values: [(&str, AttributeValue); N]) -> Self {
        self.keys.values.extend(values.map(|(name, value)| (name.to_owned(), value)));
        self
    }

    pub fn descending(self) -> Self {
        Self { ascending: false, ..self }
    }

    pub fn filtered(self, filter: Expression) -> Self {
        Self { filter: Some(filter), ..self }
    }
}

/// Reads a range a page at a time.
pub(crate) struct Cursor<'a> {
    store: &'a Store,
    /// `None` after the last page.
    rest: Option<Range>,
}

impl Cursor<'_> {
    /// The next items, of at most `limit` examined. A page may be empty without being the last.
    pub async fn next(&mut self, limit: usize) -> Result<Option<Vec<Item>>> {
        let Some(page) = self.page(|query| query.set_limit(i32::try_from(limit).ok())).await? else { return Ok(None) };
        let now = self.store.clock.now();
        Ok(Some(page.items.unwrap_or_default().into_iter().filter(|item| record::is_live(item, now)).collect()))
    }

    /// Moves past up to `limit` items without fetching them, and says how many there were.
    pub async fn skip(&mut self, limit: usize) -> Result<usize> {
        let mut skipped = 0;
        while skipped < limit {
            let limit = i32::try_from(limit - skipped).ok();
            let Some(page) = self.page(|query| query.select(Select::Count).set_limit(limit)).await? else { break };
            skipped += usize::try_from(page.count).unwrap_or_default();
        }
        Ok(skipped)
    }

    pub async fn take(&mut self, limit: usize) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        while items.len() < limit {
            let Some(page) = self.next(limit - items.len()).await? else { break };
            items.extend(page);
        }
        Ok(items)
    }

    async fn page(&mut self, shape: impl Fn(QueryFluentBuilder) -> QueryFluentBuilder) -> Result<Option<QueryOutput>> {
        let Some(range) = self.rest.take() else { return Ok(None) };
        let (names, values) = Expression::placeholders(&[Some(&range.keys), range.filter.as_ref()]);
        let query = shape(self.store.client.query())
            .table_name(&self.store.table)
            .consistent_read(true)
            .key_condition_expression(&range.keys.text)
            .set_filter_expression(range.filter.as_ref().map(|filter| filter.text.clone()))
            .set_expression_attribute_names(names)
            .set_expression_attribute_values(values)
            .scan_index_forward(range.ascending)
            .set_exclusive_start_key(range.after.clone().map(Key::into_item));
        let page = send(|| query.clone().send()).await?;
        self.rest = page.last_evaluated_key().map(|last| Range { after: Some(Key::of(last)), ..range });
        Ok(Some(page))
    }
}

/// The items that a batch found.
pub(crate) struct Batch(HashMap<Key, Item>);

impl Batch {
    pub fn take<T: DeserializeOwned>(&mut self, key: &Key) -> Result<Option<Stored<T>>> {
        self.0.remove(key).map(record::decode).transpose()
    }

    pub fn into_items(self) -> impl Iterator<Item = Item> {
        self.0.into_values()
    }
}

pub(crate) fn values<T: DeserializeOwned>(items: impl IntoIterator<Item = Item>) -> Result<Vec<T>> {
    items.into_iter().map(|item| Ok(record::decode(item)?.value)).collect()
}

impl Store {
    pub(crate) async fn item(&self, key: Key) -> Result<Option<Item>> {
        let request = self.client.get_item().table_name(&self.table).set_key(Some(key.into_item()));
        let found = send(|| request.clone().consistent_read(true).send()).await?;
        Ok(found.item.filter(|item| record::is_live(item, self.clock.now())))
    }

    pub(crate) async fn get<T: DeserializeOwned>(&self, key: Key) -> Result<Option<Stored<T>>> {
        self.item(key).await?.map(record::decode).transpose()
    }

    pub(crate) async fn value<T: DeserializeOwned>(&self, key: Key) -> Result<Option<T>> {
        Ok(self.get(key).await?.map(|stored| stored.value))
    }

    /// One round trip for keys of any kinds. Repeats are fine, and no keys cost no call.
    pub(crate) async fn batch(&self, keys: Vec<Key>) -> Result<Batch> {
        let found = self.batches(keys, Ok).await?;
        Ok(Batch(found.into_iter().map(|item| (Key::of(&item), item)).collect()))
    }

    /// The values that exist, in no order. Each batch is decoded as it arrives, which keeps a long list small.
    pub(crate) async fn batch_values<T: DeserializeOwned>(&self, keys: Vec<Key>) -> Result<Vec<T>> {
        self.batches(keys, |item| Ok(record::decode(item)?.value)).await
    }

    async fn batches<T>(&self, keys: Vec<Key>, convert: fn(Item) -> Result<T>) -> Result<Vec<T>> {
        let keys: Vec<Key> = keys.into_iter().collect::<BTreeSet<_>>().into_iter().collect();
        let reads = keys.chunks(KEYS_PER_BATCH).map(|keys| self.one_batch(keys, convert)).collect();
        Ok(in_parallel(reads).await?.into_iter().flatten().collect())
    }

    async fn one_batch<T>(&self, keys: &[Key], convert: fn(Item) -> Result<T>) -> Result<Vec<T>> {
        let mut wanted: Vec<Item> = keys.iter().cloned().map(Key::into_item).collect();
        let (mut found, mut backoff) = (Vec::new(), Backoff::for_faults());
        loop {
            let asked = wanted.len();
            let keys = KeysAndAttributes::builder().set_keys(Some(wanted)).consistent_read(true).build();
            let request = self.client.batch_get_item().request_items(&self.table, keys.map_err(Error::internal)?);
            let answer = send(|| request.clone().send()).await?;
            let items = answer.responses.unwrap_or_default().into_values().flatten();
            for item in items.filter(|item| record::is_live(item, self.clock.now())) {
                found.push(convert(item)?);
            }
            wanted = answer.unprocessed_keys.unwrap_or_default().into_values().flat_map(|left| left.keys).collect();
            if wanted.is_empty() {
                return Ok(found);
            }
            if wanted.len() < asked {
                backoff = Backoff::for_faults();
            }
            if !backoff.pause().await {
                return Err(Error::Unavailable("DynamoDB keeps leaving keys unprocessed".into()));
            }
        }
    }

    pub(crate) fn cursor(&self, range: Range) -> Cursor<'_> {
        Cursor { store: self, rest: Some(range) }
    }

    /// The first `limit` values of a range.
    pub(crate) async fn first<T: DeserializeOwned>(&self, range: Range, limit: usize) -> Result<Vec<T>> {
        let (mut cursor, mut found) = (self.cursor(range), Vec::new());
        while found.len() < limit {
            let Some(page) = cursor.next(limit - found.len()).await? else { break };
            found.extend(values::<T>(page)?);
        }
        Ok(found)
    }

    /// The first `limit` records of a range, with their versions.
    pub(crate) async fn first_stored<T: DeserializeOwned>(&self, range: Range, limit: usize) -> Result<Vec<Stored<T>>> {
        self.cursor(range).take(limit).await?.into_iter().map(record::decode).collect()
    }

    pub(crate) async fn every<T: DeserializeOwned>(&self, range: Range) -> Result<Vec<T>> {
        self.first(range, usize::MAX).await
    }

    pub(crate) async fn list<T: DeserializeOwned>(&self, range: Range, limit: usize) -> Result<Bounded<T>> {
        Ok(Bounded::cut(self.first(range, limit + 1).await?, limit))
    }

    /// The last [`LIST_LIMIT`] values of a range, in key order.
    pub(crate) async fn newest<T: DeserializeOwned>(&self, range: Range) -> Result<Bounded<T>> {
        let mut newest = self.list(range.descending(), LIST_LIMIT).await?;
        newest.items.reverse();
        Ok(newest)
    }

    pub(crate) async fn count(&self, range: Range) -> Result<usize> {
        self.cursor(range).skip(usize::MAX).await
    }
}
