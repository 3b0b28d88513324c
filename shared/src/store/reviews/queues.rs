//! What waits for review: by organizer, where it is bounded, and by department, where it is paged.

use futures::try_join;
use jiff::Timestamp;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    changes,
    proposals::{self, queue_partition},
};
use crate::{
    Result,
    domain::{EventId, UserId, backlog::Backlog, change::ChangeRequest, proposal::Proposal, review::Department},
    store::{
        LIST_LIMIT, Store, Tx, Window,
        accounts::user_partition,
        table::{Expression, Key, Range, Record, string, values},
    },
};

const ITEMS_PER_READ: usize = 200;

/// Every submission of an organizer's rewrites it, so that of two at once the second sees the first.
#[derive(Serialize, Deserialize)]
struct Turn {
    organizer: UserId,
}

impl Record for Turn {
    fn key(&self) -> Key {
        Key::new(user_partition(self.organizer), "SUBMITTING")
    }

    fn format(&self) -> u64 {
        2
    }
}

/// A line of a department's queue.
#[non_exhaustive]
pub struct Queued {
    pub id: u64,
    /// For a request.
    pub event: Option<EventId>,
    /// `None` for a request that leaves its event's title alone.
    pub title: Option<String>,
    pub submitted_at: Timestamp,
}

impl Store {
    /// Makes `tx` conditional on nothing being added to it.
    pub(super) async fn backlog(&self, tx: &mut Tx, organizer: UserId) -> Result<Backlog> {
        let turn = Turn { organizer };
        tx.save(self.get::<Turn>(turn.key()).await?.as_ref(), &turn);
        let pending = |prefix| {
            let filter = Expression::new("begins_with(#status, :pending)", [(":pending", string("PENDING"))]);
            Range::prefixed(user_partition(organizer), prefix).filtered(filter)
        };
        let (proposals, requests) = try_join!(
            self.first(pending(proposals::PREFIX), LIST_LIMIT),
            self.first(pending(changes::PREFIX), LIST_LIMIT)
        )?;
        Ok(Backlog { proposals, requests })
    }

    /// Oldest first, and how many there are.
    pub async fn page_of_proposals(&self, department: Department, window: Window) -> Result<(Vec<Proposal>, usize)> {
        self.page_of_queue(department, proposals::PREFIX, window).await
    }

    pub async fn page_of_changes(&self, department: Department, window: Window) -> Result<(Vec<ChangeRequest>, usize)> {
        self.page_of_queue(department, changes::PREFIX, window).await
    }

    async fn page_of_queue<T: DeserializeOwned>(
        &self,
        department: Department,
        prefix: &str,
        window: Window,
    ) -> Result<(Vec<T>, usize)> {
        let range = || Range::prefixed(queue_partition(department), prefix);
        let page = async {
            let mut cursor = self.cursor(range());
            cursor.skip(window.offset).await?;
            values(cursor.take(window.size).await?)
        };
        try_join!(page, self.count(range()))
    }

    /// The whole queue, newest first. A resubmission is new under an old id, so no key gives this order.
    pub async fn queue(&self, department: Department) -> Result<Vec<Queued>> {
        let proposal = |it: Proposal| Queued {
            id: it.id.0,
            event: None,
            title: Some(it.plan.title),
            submitted_at: it.submitted_at,
        };
        let request = |it: ChangeRequest| Queued {
            id: it.id.0,
            event: Some(it.event),
            title: it.ask.values.title,
            submitted_at: it.submitted_at,
        };
        let (mut queue, requests) = try_join!(
            self.lines(department, proposals::PREFIX, proposal),
            self.lines(department, changes::PREFIX, request)
        )?;
        queue.extend(requests);
        queue.sort_by_key(|line| std::cmp::Reverse((line.submitted_at, line.id)));
        Ok(queue)
    }

    async fn lines<T: DeserializeOwned>(
        &self,
        department: Department,
        prefix: &str,
        line: fn(T) -> Queued,
    ) -> Result<Vec<Queued>> {
        let (mut cursor, mut lines) = (self.cursor(Range::prefixed(queue_partition(department), prefix)), Vec::new());
        while let Some(items) = cursor.next(ITEMS_PER_READ).await? {
            lines.extend(values(items)?.into_iter().map(line));
        }
        Ok(lines)
    }
}
