//! Calendar feeds.

use axum::{
    extract::State,
    http::header,
    response::{IntoResponse, Response},
};
use ems_shared::{
    App, Error, Result,
    auth::Caller,
    domain::{
        EventId,
        account::{Account, Role},
        catalogue::Listing,
        event::{Event, EventStatus},
    },
    http::{Id, Peer, Reply, Segment},
    store::{Bounded, LinkKind},
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::ics;

const MAX_FEED_EVENTS: usize = 500;

fn answer(text: String, truncated: bool) -> Response {
    let cut = truncated.then_some([("x-truncated", "true")]);
    (cut, [(header::CONTENT_TYPE, "text/calendar; charset=utf-8")], text).into_response()
}

async fn feed(app: &App, name: &str, wanted: impl Fn(&Listing) -> bool) -> Result<Response> {
    let ids = Bounded::cut(app.store().catalogue().await?.select(app.clock().now(), wanted), MAX_FEED_EVENTS);
    let events = app.store().events(&ids.items).await?;
    Ok(answer(ics::calendar(Some(name), ids.items.iter().filter_map(|id| events.get(id))), ids.truncated))
}

/// All coming events
///
/// A cancelled one stays, marked so, until its time has passed.
#[utoipa::path(get, path = "/api/calendar/events.ics", tag = "Calendar",
    responses((status = 200, content_type = "text/calendar", body = String)))]
pub(crate) async fn public_feed(State(app): State<App>) -> Result<Response> {
    let now = app.clock().now();
    let is_coming = |event: &Listing| now < event.slot.period.end && event.status(now) != EventStatus::Completed;
    feed(&app, "Campus events", is_coming).await
}

/// One event
#[utoipa::path(get, path = "/api/calendar/event/{eventID}", tag = "Calendar",
    responses((status = 200, content_type = "text/calendar", body = String)))]
pub(crate) async fn event_feed(State(app): State<App>, Id(id): Id<EventId>) -> Result<Response> {
    let event: Event = app.store().event(id).await?;
    Ok(answer(ics::calendar(None, [&event]), false))
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FeedAddress {
    url: String,
}

/// Make my private feed's address, which revokes the one before
#[utoipa::path(post, path = "/api/calendar/token", tag = "Calendar", responses((status = 201, body = FeedAddress)))]
pub(crate) async fn new_personal_feed(
    State(app): State<App>,
    caller: Caller,
    peer: Peer,
) -> Result<Reply<FeedAddress>> {
    let token = app.store().link_token(LinkKind::Calendar, &caller).await?;
    let url = peer.link(&app, &format!("/api/calendar/personal/{token}"));
    Ok(Reply::created("Calendar address created", FeedAddress { url }))
}

/// A private feed: the events at which its owner has a seat, or which they run or help with
#[utoipa::path(get, path = "/api/calendar/personal/{token}", tag = "Calendar", params(("token" = String, Path)),
    responses((status = 200, content_type = "text/calendar", body = String)))]
pub(crate) async fn personal_feed(State(app): State<App>, token: Segment) -> Result<Response> {
    // Some calendar programs insist on the extension.
    let owner = app.store().link_owner(LinkKind::Calendar, token.value.trim_end_matches(".ics")).await?;
    let unknown = || Error::not_found("FEED_NOT_FOUND", "This calendar address is unknown or has been replaced.");
    let owner = owner.filter(Account::is_active).ok_or_else(unknown)?;
    let mut mine = match owner.role() {
        Role::Student => app.store().registrations_of(owner.id).await?.map(|seat| seat.event).items,
        Role::Organizer | Role::Admin => Vec::new(),
    };
    mine.extend(app.store().teams_of(&owner).await?.map(|(event, _)| event).items);
    feed(&app, "My campus events", |event| event.organizer == owner.id || mine.contains(&event.id)).await
}
