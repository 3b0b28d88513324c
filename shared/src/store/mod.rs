//! DynamoDB. One table, no index, no scan, and every read is consistent; `docs/data-model.md` lists the items.
//!
//! `table` is the machinery. Each other module holds the keys of one subject's records and the transactions that change
//! them, all of one shape: read, ask the domain, write on condition that nothing read has changed, and start again if
//! something has.

mod accounts;
mod allowances;
mod audit;
mod events;
mod ids;
mod outbox;
mod released;
mod reports;
mod reviews;
mod seats;
mod table;
mod upkeep;
mod withheld;

use std::time::Duration;

use aws_config::{SdkConfig, retry::RetryConfig, timeout::TimeoutConfig};
use aws_sdk_dynamodb::{Client, config::Builder};

pub(crate) use self::{
    accounts::logins::PasswordGuard,
    table::{Stored, Tx},
};
pub use self::{
    accounts::{
        directory::{AccountFilter, AccountRow},
        links::LinkKind,
    },
    events::pages::{ListedEvent, PageStart},
    outbox::{Claim, Due, PendingJob, Provisional, set_aside::SetAside},
    reports::ReportUpdate,
    reviews::{
        changes::{NewRequest, Notify},
        proposals::Revision,
        queues::Queued,
    },
    seats::waitlist::Standing,
};
use crate::{Result, clock::Clock, settings::Settings};

/// The most records that a list without pages reads.
pub const LIST_LIMIT: usize = 1000;

#[derive(Clone)]
pub struct Store {
    client: Client,
    table: String,
    clock: Clock,
    registration_ids: table::Lease,
    catalogue: events::catalogue::Cache,
    pages: events::pages::Cache,
}

impl Store {
    pub(crate) fn new(settings: &Settings, aws: &SdkConfig, clock: Clock) -> Self {
        let timeouts = TimeoutConfig::builder()
            .connect_timeout(Duration::from_secs(2))
            .operation_attempt_timeout(Duration::from_secs(5))
            .build();
        // The SDK does not retry cancelled transactions, so `retry` holds the one policy for everything.
        let mut config = Builder::from(aws).retry_config(RetryConfig::disabled()).timeout_config(timeouts);
        if let Some(endpoint) = &settings.dynamodb_endpoint {
            config = config.endpoint_url(endpoint);
        }
        Self {
            client: Client::from_conf(config.build()),
            table: settings.table.clone(),
            clock,
            registration_ids: Default::default(),
            catalogue: Default::default(),
            pages: Default::default(),
        }
    }

    pub(crate) fn clock(&self) -> &Clock {
        &self.clock
    }

    /// Succeeds only if the table exists and answers a read.
    pub async fn ping(&self) -> Result<()> {
        self.item(table::Key::only("HEALTH")).await.map(drop)
    }
}

/// A list that may have been cut at a stated limit.
#[derive(Debug)]
pub struct Bounded<T> {
    pub items: Vec<T>,
    pub truncated: bool,
}

impl<T> Bounded<T> {
    pub fn whole(items: Vec<T>) -> Self {
        Self { items, truncated: false }
    }

    pub fn cut(mut items: Vec<T>, limit: usize) -> Self {
        let truncated = items.len() > limit;
        items.truncate(limit);
        Self { items, truncated }
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Bounded<U> {
        Bounded { items: self.items.into_iter().map(convert).collect(), truncated: self.truncated }
    }

    /// Other items that stand for the same list, and so are cut if it was.
    pub fn with<U>(&self, items: Vec<U>) -> Bounded<U> {
        Bounded { items, truncated: self.truncated }
    }
}

/// The rows that one page of a list covers.
#[derive(Debug, Clone, Copy)]
pub struct Window {
    pub offset: usize,
    pub size: usize,
}

impl Window {
    pub fn of<T>(self, all: impl IntoIterator<Item = T>) -> Vec<T> {
        all.into_iter().skip(self.offset).take(self.size).collect()
    }
}
