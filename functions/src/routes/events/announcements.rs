//! Messages from an event's organizers to its registrants.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::{Caller, Organizer},
    domain::{
        EventId,
        announcement::{Announcement, Draft},
    },
    http::{Id, Json, Reply},
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::views::WallTime;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Announcement)]
pub(crate) struct AnnouncementView {
    /// Counts from 1 within its event.
    #[serde(rename = "announcementID")]
    announcement_id: u64,
    #[serde(rename = "eventID")]
    event_id: EventId,
    subject: String,
    body: String,
    include_waitlist: bool,
    sent_at: WallTime,
}

impl AnnouncementView {
    fn new(app: &App, Announcement { id, event, draft, sent_at, .. }: Announcement) -> Self {
        Self {
            announcement_id: id,
            event_id: event,
            subject: draft.subject,
            body: draft.body,
            include_waitlist: draft.to_waitlist,
            sent_at: WallTime::of(sent_at, app.clock()),
        }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct NewAnnouncement {
    #[schema(value_type = String, example = "Bring a laptop")]
    subject: Option<String>,
    #[schema(value_type = String)]
    body: Option<String>,
    include_waitlist: Option<bool>,
}

/// Mail and notify everyone who has a seat, at most 5 times a day (its organizers)
///
/// The same one again within a minute is answered with the first, and is not sent.
#[utoipa::path(post, path = "/api/announcements/event/{eventID}", tag = "Announcements", request_body = NewAnnouncement,
    responses((status = 201, body = AnnouncementView)))]
pub(crate) async fn announce(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<EventId>,
    body: Result<Json<NewAnnouncement>>,
) -> Result<Reply<AnnouncementView>> {
    let event = app.store().event(id).await?;
    me.require(event.is_run_by(&me))?;
    let Json(body) = body?;
    let draft = Draft::new(body.subject.as_deref(), body.body.as_deref(), body.include_waitlist.unwrap_or_default())?;
    let announcement = app.store().announce(&event, &me.actor(), draft).await?;
    Ok(Reply::created("Announcement sent", AnnouncementView::new(&app, announcement)))
}

/// An event's announcements, newest first (its organizers, admins, and those to whom they were addressed)
#[utoipa::path(get, path = "/api/announcements/event/{eventID}", tag = "Announcements",
    responses((status = 200, body = Vec<AnnouncementView>)))]
pub(crate) async fn list_announcements(
    State(app): State<App>,
    me: Caller,
    Id(id): Id<EventId>,
) -> Result<Reply<Vec<AnnouncementView>>> {
    let list = match app.store().event(id).await?.is_run_by(&me) || me.is_staff() {
        true => app.store().announcements(id).await?,
        false => {
            app.store().announcements_for(id, me.id).await?.ok_or_else(|| Error::access_denied("ACCESS_DENIED"))?
        }
    };
    Ok(Reply::list("Announcements retrieved successfully", list.map(|it| AnnouncementView::new(&app, it))))
}
