//! Counters. They are raised outside any transaction, so they never make transactions collide.

use std::{ops::Range, sync::Arc};

use aws_sdk_dynamodb::types::ReturnValue;
use jiff::Timestamp;
use tokio::sync::Mutex;

use super::{
    record::{FIRST_FORMAT, Key, number, read_number},
    retry::send,
};
use crate::{Error, Result, store::Store};

/// Numbers that this process has drawn and not yet used.
#[derive(Clone, Default)]
pub(crate) struct Lease(Arc<Mutex<Range<u64>>>);

impl Store {
    /// The next `count` numbers of a counter that starts at 1.
    pub(crate) async fn draw(&self, counter: Key, count: u64) -> Result<Range<u64>> {
        let request = self
            .client
            .update_item()
            .table_name(&self.table)
            .set_key(Some(counter.into_item()))
            .update_expression("SET fmt = :fmt ADD drawn :count")
            .expression_attribute_values(":fmt", number(FIRST_FORMAT))
            .expression_attribute_values(":count", number(count))
            .return_values(ReturnValue::AllNew);
        let counted = send(|| request.clone().send()).await?;
        let last: Option<u64> = read_number(counted.attributes().and_then(|item| item.get("drawn")));
        last.map(|last| last + 1 - count..last + 1).ok_or_else(|| Error::internal("a counter returned no value"))
    }

    /// The next number of a counter that starts at the `first` of its first caller and expires. It is tried once, for
    /// a caller who can do without.
    pub(crate) async fn try_draw(&self, counter: Key, first: u32, expiry: Timestamp) -> Option<u32> {
        let request = self
            .client
            .update_item()
            .table_name(&self.table)
            .set_key(Some(counter.into_item()))
            .update_expression("SET fmt = :fmt, #ttl = :ttl, drawn = if_not_exists(drawn, :first) + :one")
            .expression_attribute_names("#ttl", "ttl")
            .expression_attribute_values(":fmt", number(FIRST_FORMAT))
            .expression_attribute_values(":ttl", number(expiry.as_second()))
            .expression_attribute_values(":first", number(first))
            .expression_attribute_values(":one", number(1))
            .return_values(ReturnValue::UpdatedNew);
        let counted = Box::pin(request.send()).await.ok()?;
        read_number::<u32>(counted.attributes()?.get("drawn"))?.checked_sub(1)
    }

    /// One number, drawing `count` of them whenever `lease` has run out.
    pub(crate) async fn draw_leased(&self, counter: Key, lease: &Lease, count: u64) -> Result<u64> {
        if let Some(number) = lease.0.lock().await.next() {
            return Ok(number);
        }
        // Drawn without the lock, so that in an outage requests fail side by side rather than one after another.
        let drawn = self.draw(counter, count).await?;
        *lease.0.lock().await = drawn.start + 1..drawn.end;
        Ok(drawn.start)
    }
}
