//! The door.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::Organizer,
    domain::{
        EventId,
        account::StudentNumber,
        attendance::{AttendanceType, CheckIn},
        text,
    },
    http::{Id, Json, Reply},
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::views::WallTime;

/// One of the two.
#[derive(Deserialize, ToSchema)]
pub(crate) struct Arrival {
    /// From a ticket.
    code: Option<String>,
    #[serde(rename = "studentID")]
    student_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Admission {
    #[serde(rename = "eventID")]
    event_id: EventId,
    name: String,
    #[serde(rename = "studentID")]
    student_id: Option<StudentNumber>,
    attendance_type: AttendanceType,
    checked_in_at: WallTime,
}

/// Check a student in, on the event's day (its organizer)
///
/// A student with no seat is a walk-in. A second scan is a 400 that says when the first was.
#[utoipa::path(post, path = "/api/checkins/event/{eventID}", tag = "Check-in", request_body = Arrival,
    responses((status = 201, body = Admission)))]
pub(crate) async fn check_in(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<EventId>,
    body: Result<Json<Arrival>>,
) -> Result<Reply<Admission>> {
    let (store, event) = (app.store(), app.store().event(id).await?);
    me.require(event.is_run_by(&me))?;
    let Json(body) = body?;
    // Before anyone is looked up, so that a closed door cannot be used to probe for student numbers.
    CheckIn::check_open(&event, &app.clock().zoned_now())?;
    let student = match (text::present(body.code.as_deref()), StudentNumber::parse(body.student_id.as_deref())?) {
        (Some(code), None) => store.ticket_holder(id, code).await?,
        (None, Some(number)) => store.student_with_number(&number).await?,
        _ => return Err(Error::invalid("Send either code or studentID")),
    };
    let account = store
        .account_of(&student)
        .await?
        .ok_or_else(|| Error::not_found("STUDENT_NOT_FOUND", "This account has been erased."))?;
    let check_in = store.admit(&event, &account).await?;
    let admission = Admission {
        event_id: id,
        name: account.full_name(),
        student_id: account.student_number().cloned(),
        attendance_type: check_in.kind,
        checked_in_at: WallTime::of(check_in.at, app.clock()),
    };
    Ok(Reply::created("Checked in", admission))
}
