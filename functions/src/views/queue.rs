use ems_shared::{
    http::{Page, Paging, Reply, fit},
    store::Bounded,
};
use serde::Serialize;
use utoipa::ToSchema;

pub(crate) const QUEUE_PAGE: u32 = 20;

/// A list, or a page of it if `page` or `size` is sent.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(crate) enum Queue<T> {
    Whole(Vec<T>),
    Paged(Page<T>),
}

impl<T: Serialize> Queue<T> {
    /// `page` has the length of the whole queue.
    pub fn reply(message: impl Into<String>, items: Bounded<T>, page: Option<(Paging, usize)>) -> Reply<Self> {
        let Bounded { items, truncated } = fit(items, 1);
        let queue = match page {
            Some((paging, total)) => Self::Paged(paging.page(items, total)),
            None => Self::Whole(items),
        };
        Reply::ok(message, queue).truncated(truncated)
    }
}
