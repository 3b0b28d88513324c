//! Browsing events.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::{Caller, Organizer, Viewer},
    domain::{
        EventId,
        catalogue::{EventFilter, Listing},
        event::{Event, EventStatus},
        review::OrganizationType,
        schedule, text,
    },
    http::{Id, Page, Peer, Query, Reply, fit},
    store::{Bounded, LIST_LIMIT, ListedEvent},
    validate,
};
use futures::try_join;

use crate::views::{Day, EventView};

/// List events
///
/// Those that have not ended come first, soonest first; then past ones, latest first. Cancelled ones are left out.
/// Seat counts may be a second old, unless the caller has just changed them.
#[utoipa::path(get, path = "/api/events", tag = "Events", params(
    ("page" = Option<u32>, Query, description = "From 0"),
    ("size" = Option<u32>, Query, minimum = 1, description = "9 by default, 200 at most"),
    ("search" = Option<String>, Query, description = "Words of the title, in any order and case, with or without accents"),
    ("from" = Option<Day>, Query), ("to" = Option<Day>, Query),
    ("organizationType" = Option<OrganizationType>, Query),
), responses((status = 200, body = Page<EventView>)))]
pub(crate) async fn list_events(State(app): State<App>, peer: Peer, query: Query) -> Result<Reply<Page<EventView>>> {
    validate! {
        let paging = query.paging(9);
        let from = schedule::date("from", query.get("from"));
        let to = schedule::date("to", query.get("to"));
        let organization = text::choice::<OrganizationType>("organizationType", query.get("organizationType"));
    }
    let mut filter = EventFilter::default();
    filter.search = text::fold(query.get("search").unwrap_or_default());
    (filter.from, filter.to, filter.organization) = (from, to, organization);
    let (Viewer(viewer), start) = Viewer::of_page(&app, peer, filter, paging.window()).await?;
    let (events, total) = app.store().page(start, viewer.as_deref()).await?;
    let view = |it: ListedEvent| EventView::counted(&app, &it.event, it.counts, viewer.as_deref(), it.viewer_has_seat);
    let page = fit(Bounded::whole(events).map(view), 1);
    Ok(Reply::ok("Events retrieved successfully", paging.page(page.items, total)).truncated(page.truncated))
}

/// One event, of any status
#[utoipa::path(get, path = "/api/events/{eventID}", tag = "Events", responses((status = 200, body = EventView)))]
pub(crate) async fn get_event(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    Id(id): Id<EventId>,
) -> Result<Reply<EventView>> {
    let event = EventView::load(&app, &[id], viewer.as_deref()).await?.pop();
    Ok(Reply::ok("Event retrieved successfully", event.ok_or_else(|| Event::not_found(id))?))
}

/// My events that are neither cancelled nor completed (organizer)
#[utoipa::path(get, path = "/api/events/managed", tag = "Events", responses((status = 200, body = Vec<EventView>)))]
pub(crate) async fn managed_events(State(app): State<App>, Organizer(me): Organizer) -> Result<Reply<Vec<EventView>>> {
    Ok(Reply::list("Managed events retrieved successfully", events_of(&app, &me, EventStatus::is_open).await?))
}

/// My completed events (organizer)
#[utoipa::path(get, path = "/api/events/managed/completed", tag = "Events", responses((status = 200, body = Vec<EventView>)))]
pub(crate) async fn completed_events(
    State(app): State<App>,
    Organizer(me): Organizer,
) -> Result<Reply<Vec<EventView>>> {
    let events = events_of(&app, &me, |status| status == EventStatus::Completed).await?;
    Ok(Reply::list("Completed events retrieved successfully", events))
}

async fn events_of(app: &App, organizer: &Caller, wanted: fn(EventStatus) -> bool) -> Result<Bounded<EventView>> {
    let (catalogue, shared) = try_join!(app.store().catalogue(), app.store().co_organized_by(organizer))?;
    let (now, is_mine) = (app.clock().now(), |it: &Listing| it.organizer == organizer.id || shared.contains(&it.id));
    let ids = catalogue.select(now, |event| is_mine(event) && wanted(event.status(now)));
    let ids = Bounded::cut(ids, LIST_LIMIT);
    Ok(ids.with(EventView::load(app, &ids.items, Some(organizer)).await?))
}
