//! The door.

use std::cmp::Reverse;

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::Caller,
    domain::{
        EventId, UserId,
        account::{Account, StudentNumber},
        attendance::{Arrived, AttendanceType, CheckIn},
        text,
    },
    http::{Id, Json, Query, Reply, fit},
    store::Bounded,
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
    /// To undo the check-in of someone with no number.
    #[serde(rename = "userID")]
    user_id: UserId,
    name: String,
    #[serde(rename = "studentID")]
    student_id: Option<StudentNumber>,
    attendance_type: AttendanceType,
    checked_in_at: WallTime,
}

impl Admission {
    fn new(app: &App, check_in: &CheckIn, account: Option<&Account>) -> Self {
        let as_now = || account.map(|account| (account.full_name(), account.student_number().cloned()));
        let (name, student_id) = check_in.as_admitted().or_else(as_now).unwrap_or_default();
        Self {
            event_id: check_in.event,
            user_id: check_in.student.id,
            name,
            student_id,
            attendance_type: check_in.kind,
            checked_in_at: WallTime::of(check_in.at, app.clock()),
        }
    }
}

/// Check a student in, on a day of the event (its team)
///
/// A student with no seat is a walk-in. A second scan is a 400 that says when the first was.
#[utoipa::path(post, path = "/api/checkins/event/{eventID}", tag = "Check-in", request_body = Arrival,
    responses((status = 201, body = Admission)))]
pub(crate) async fn check_in(
    State(app): State<App>,
    me: Caller,
    Id(id): Id<EventId>,
    body: Result<Json<Arrival>>,
) -> Result<Reply<Admission>> {
    let (store, event) = (app.store(), app.store().event(id).await?);
    me.require(event.has_at_the_door(&me))?;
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
    Ok(Reply::created("Checked in", Admission::new(&app, &check_in, Some(&account))))
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Door {
    registered_count: u32,
    /// With the walk-ins.
    checked_in_count: usize,
    walk_in_count: usize,
    /// Latest first.
    check_ins: Vec<Admission>,
}

/// Who has come (its team)
#[utoipa::path(get, path = "/api/checkins/event/{eventID}", tag = "Check-in", responses((status = 200, body = Door)))]
pub(crate) async fn list_check_ins(State(app): State<App>, me: Caller, Id(id): Id<EventId>) -> Result<Reply<Door>> {
    let seating = app.store().seating(id).await?;
    me.require(seating.event.has_at_the_door(&me))?;
    let mut all = app.store().check_ins(id).await?;
    all.sort_by_key(|check_in| Reverse(check_in.at));
    let unnamed = all.iter().filter(|it| it.as_admitted().is_none()).map(|it| it.student.clone());
    let accounts = app.store().accounts(&Vec::from_iter(unnamed)).await?;
    let shown = all.iter().map(|check_in| Admission::new(&app, check_in, accounts.get(&check_in.student.id)));
    let shown = fit(Bounded::whole(shown.collect()), 1);
    let door = Door {
        registered_count: seating.confirmed(),
        checked_in_count: all.len(),
        walk_in_count: all.iter().filter(|check_in| check_in.kind == AttendanceType::WalkIn).count(),
        check_ins: shown.items,
    };
    Ok(Reply::ok("Check-ins retrieved successfully", door).truncated(shown.truncated))
}

/// Undo a check-in, named by one of the two parameters (its team)
///
/// Door staff may while the door is open, and organizers until the report is approved.
#[utoipa::path(delete, path = "/api/checkins/event/{eventID}", tag = "Check-in",
    params(("studentID" = Option<String>, Query), ("userID" = Option<u64>, Query)), responses((status = 200)))]
pub(crate) async fn undo_check_in(
    State(app): State<App>,
    me: Caller,
    Id(id): Id<EventId>,
    query: Query,
) -> Result<Reply> {
    let event = app.store().event(id).await?;
    me.require(event.has_at_the_door(&me))?;
    let who = match (StudentNumber::parse(query.get("studentID"))?, query.get("userID").map(str::parse)) {
        (Some(number), None) => Arrived::Number(number),
        (None, Some(Ok(user))) => Arrived::Account(UserId(user)),
        _ => return Err(Error::invalid("Send either studentID or a userID from the list of check-ins")),
    };
    app.store().undo_check_in(&event, &me, &me.actor(), &who).await?;
    Ok(Reply::ok("Check-in undone", ()))
}
