//! Waiting for a seat.

use axum::extract::State;
use ems_shared::{
    App, Result,
    auth::{Student, Verified},
    domain::EventId,
    http::{Id, Reply},
    store::Standing,
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::views::{Day, WallTime};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
enum WaitStatus {
    Waiting,
    Confirmed,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Place {
    #[serde(rename = "eventID")]
    event_id: EventId,
    status: WaitStatus,
    /// From 1; null with a seat.
    position: Option<usize>,
}

/// Join the waitlist, or take a seat if one is free (student)
#[utoipa::path(post, path = "/api/waitlist/event/{eventID}", tag = "Waitlist", responses((status = 201, body = Place)))]
pub(crate) async fn join_waitlist(
    State(app): State<App>,
    Verified(Student(me)): Verified<Student>,
    Id(event_id): Id<EventId>,
) -> Result<Reply<Place>> {
    let (message, status, position) = match app.store().join_waitlist(event_id, &me).await? {
        Standing::Seated => ("Registration successful", WaitStatus::Confirmed, None),
        Standing::Waiting { position } => ("Added to the waitlist", WaitStatus::Waiting, Some(position)),
    };
    Ok(Reply::created(message, Place { event_id, status, position }))
}

/// Leave the waitlist (student)
#[utoipa::path(delete, path = "/api/waitlist/event/{eventID}", tag = "Waitlist", responses((status = 200)))]
pub(crate) async fn leave_waitlist(
    State(app): State<App>,
    Student(me): Student,
    Id(event): Id<EventId>,
) -> Result<Reply> {
    app.store().leave_waitlist(event, &me).await?;
    Ok(Reply::ok("Removed from the waitlist", ()))
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Wait {
    #[serde(flatten)]
    place: Place,
    event_title: String,
    event_date: Day,
    venue: String,
    joined_at: WallTime,
}

/// The events that I wait for (student)
#[utoipa::path(get, path = "/api/waitlist/me", tag = "Waitlist", responses((status = 200, body = Vec<Wait>)))]
pub(crate) async fn my_waitlists(State(app): State<App>, Student(me): Student) -> Result<Reply<Vec<Wait>>> {
    let waits = app.store().waits_of(me.id).await?.map(|(event, position, joined_at)| Wait {
        place: Place { event_id: event.id, status: WaitStatus::Waiting, position: Some(position) },
        event_title: event.plan.title,
        event_date: Day(event.plan.slot.date),
        venue: event.plan.venue,
        joined_at: WallTime::of(joined_at, app.clock()),
    });
    Ok(Reply::list("Waitlist retrieved successfully", waits))
}
