//! Who has a seat at an event.

use std::collections::{HashMap, HashSet};

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::Caller,
    domain::{
        EventId, RegistrationId, UserId,
        account::{Account, Email, Role, StudentNumber},
        seats::Registration,
    },
    files::Export,
    http::{Download, Id, Reply},
    sheet,
    store::Bounded,
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    openapi::BARE,
    views::{CSV, WallTime},
};

/// The JSON list stops here; the CSV has no limit.
const MAX_PARTICIPANTS: usize = 20_000;
const ROWS_PER_READ: usize = 2000;

/// The first `limit` registrants as `row` shows them, in the order in which they signed up.
async fn roster<T>(
    app: &App,
    caller: &Caller,
    id: EventId,
    limit: usize,
    row: impl Fn(&Registration, &Account) -> T,
) -> Result<Bounded<T>> {
    caller.require(caller.role() == Role::Organizer || caller.is_staff())?;
    let event = app.store().event(id).await?;
    if !caller.is_staff() && !event.is_run_by(caller) {
        return Err(Error::rule("NOT_OWNER", "Unauthorized to view participants for this event."));
    }
    let (mut rows, mut after, mut more) = (Vec::new(), None, !event.is_cancelled());
    while more && rows.len() <= limit {
        let seats = app.store().roster(id, after, ROWS_PER_READ).await?;
        let accounts = app.store().accounts(&seats.iter().map(|seat| seat.student.clone()).collect::<Vec<_>>()).await?;
        let ordered =
            |seat: &Registration| Some(((seat.registered_at, seat.id), row(seat, accounts.get(&seat.student.id)?)));
        rows.extend(seats.iter().filter_map(ordered));
        (after, more) = (seats.last().map(|seat| seat.student.id), seats.len() == ROWS_PER_READ);
    }
    rows.sort_by_key(|(order, _)| *order);
    Ok(Bounded::cut(rows, limit).map(|(_, row)| row))
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Participant {
    name: String,
    email: Email,
    #[serde(rename = "studentID")]
    student_id: Option<StudentNumber>,
    /// To remove them.
    #[serde(rename = "registrationID")]
    registration_id: RegistrationId,
}

/// An event's participants (its organizer, or an admin)
#[utoipa::path(get, path = "/api/registrations/event/{eventID}/participants", tag = "Registrations",
    responses((status = 200, body = Vec<Participant>)))]
pub(crate) async fn participants(
    State(app): State<App>,
    caller: Caller,
    Id(id): Id<EventId>,
) -> Result<Reply<Vec<Participant>>> {
    let row = |seat: &Registration, student: &Account| Participant {
        name: student.full_name(),
        email: student.email.clone(),
        student_id: student.student_number().cloned(),
        registration_id: seat.id,
    };
    Ok(Reply::list("Participants fetched", roster(&app, &caller, id, MAX_PARTICIPANTS, row).await?))
}

/// The participants with their check-in times, and then the walk-ins, for a spreadsheet (its organizer, or an admin)
#[utoipa::path(get, path = "/api/registrations/event/{eventID}/participants.csv", tag = "Registrations",
    responses((status = 200, content_type = "text/csv", body = String), (status = 302, description = BARE)))]
pub(crate) async fn participants_csv(State(app): State<App>, caller: Caller, Id(id): Id<EventId>) -> Result<Download> {
    let wall = |instant| WallTime::of(instant, app.clock()).to_string().replace('T', " ");
    let row = |student: &Account, registered_at: String| {
        let number = student.student_number().map(|number| number.as_str().to_owned()).unwrap_or_default();
        (student.id, [student.full_name(), student.email.to_string(), number, registered_at])
    };
    let mut rows = roster(&app, &caller, id, usize::MAX, |seat, it| row(it, wall(seat.registered_at))).await?.items;
    let (mut check_ins, seated) =
        (app.store().check_ins(id).await?, HashSet::<UserId>::from_iter(rows.iter().map(|it| it.0)));
    let arrivals: HashMap<_, _> = check_ins.iter().map(|one| (one.student.id, one.at)).collect();
    check_ins.retain(|one| !seated.contains(&one.student.id));
    check_ins.sort_by_key(|one| one.at);
    let walk_ins = app.store().accounts(&Vec::from_iter(check_ins.iter().map(|one| one.student.clone()))).await?;
    rows.extend(check_ins.iter().filter_map(|one| Some(row(walk_ins.get(&one.student.id)?, String::new()))));
    let rows = rows.into_iter().map(|(student, cells)| {
        cells.into_iter().chain([arrivals.get(&student).map(|at| wall(*at)).unwrap_or_default()]).collect()
    });
    let mut export = Export::new()?;
    export.append(&sheet::to_csv(&["Name", "Email", "Student ID", "Registered at", "Checked in at"], rows))?;
    app.files().deliver(export, &format!("participants_{id}.csv"), CSV).await
}
