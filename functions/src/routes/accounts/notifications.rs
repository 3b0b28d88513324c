//! The in-app copies of mails.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::Caller,
    domain::{
        EventId, NotificationId,
        notice::{Notification, NotificationType},
    },
    http::{Id, Page, Query, Reply},
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::views::WallTime;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Notification)]
struct NotificationView {
    #[serde(rename = "notificationID")]
    notification_id: NotificationId,
    r#type: NotificationType,
    title: String,
    message: String,
    #[serde(rename = "eventID")]
    event_id: Option<EventId>,
    is_read: bool,
    created_at: WallTime,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Inbox)]
pub(crate) struct Notifications {
    #[serde(flatten)]
    page: Page<NotificationView>,
    unread_count: usize,
}

/// My notifications, newest first
#[utoipa::path(get, path = "/api/notifications", tag = "Notifications",
    params(("page" = Option<u32>, Query), ("size" = Option<u32>, Query, minimum = 1, description = "20 by default")),
    responses((status = 200, body = Notifications)))]
pub(crate) async fn list_notifications(
    State(app): State<App>,
    caller: Caller,
    query: Query,
) -> Result<Reply<Notifications>> {
    let paging = query.paging(20)?;
    let all = app.store().notifications(caller.id).await?;
    let (total, unread_count) = (all.items.len(), all.items.iter().filter(|one| !one.read).count());
    let view = |Notification { id, notice, created_at, read }| NotificationView {
        notification_id: id,
        r#type: notice.kind,
        title: notice.subject,
        message: notice.body,
        event_id: notice.event,
        is_read: read,
        created_at: WallTime::of(created_at, app.clock()),
    };
    let page = paging.page(paging.window().of(all.items.into_iter().map(view)), total);
    Ok(Reply::ok("Notifications retrieved successfully", Notifications { page, unread_count }).truncated(all.truncated))
}

/// Mark one notification as read
#[utoipa::path(patch, path = "/api/notifications/{notificationID}/read", tag = "Notifications", responses((status = 200)))]
pub(crate) async fn mark_read(State(app): State<App>, caller: Caller, Id(id): Id<NotificationId>) -> Result<Reply> {
    app.store().mark_read(caller.id, id).await?;
    Ok(Reply::ok("Notification marked as read", ()))
}

/// Mark all my notifications as read
#[utoipa::path(post, path = "/api/notifications/read", tag = "Notifications", responses((status = 200)))]
pub(crate) async fn mark_all_read(State(app): State<App>, caller: Caller) -> Result<Reply> {
    app.store().mark_all_read(caller.id).await?;
    Ok(Reply::ok("All notifications marked as read", ()))
}
