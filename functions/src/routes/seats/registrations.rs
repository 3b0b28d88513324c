//! A student's seats and tickets.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::{Caller, Student, Verified},
    domain::{EventId, RegistrationId, account::Role, seats::Registration},
    http::{Id, Peer, Reply},
};
use qrcode::{QrCode, render::svg};
use serde::Serialize;
use utoipa::ToSchema;

use crate::views::{Day, TimeOfDay, WallTime};

/// Take a seat (student)
///
/// Asking again succeeds and changes nothing. A full event, or one that overlaps another of mine, is a 400.
#[utoipa::path(post, path = "/api/registrations/event/{eventID}", tag = "Registrations", responses((status = 201)))]
pub(crate) async fn sign_up(
    State(app): State<App>,
    Verified(Student(me)): Verified<Student>,
    Id(event): Id<EventId>,
) -> Result<Reply> {
    app.store().sign_up(event, &me).await?;
    Ok(Reply::created("Registration successful", ()))
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
enum RegistrationStatus {
    Confirmed,
    /// The event was cancelled.
    Cancelled,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Registration)]
pub(crate) struct RegistrationView {
    #[serde(rename = "registrationID")]
    registration_id: RegistrationId,
    #[serde(rename = "eventID")]
    event_id: EventId,
    event_title: String,
    event_date: Day,
    start_time: TimeOfDay,
    end_time: TimeOfDay,
    /// The day of `endTime`, if that is not the first.
    end_date: Option<Day>,
    venue: String,
    status: RegistrationStatus,
    registered_at: WallTime,
}

/// My registrations, past ones too (student)
#[utoipa::path(get, path = "/api/registrations/me", tag = "Registrations", responses((status = 200, body = Vec<RegistrationView>)))]
pub(crate) async fn my_registrations(
    State(app): State<App>,
    Student(me): Student,
) -> Result<Reply<Vec<RegistrationView>>> {
    let mine = app.store().registrations_of(me.id).await?;
    let mut events = app.store().events(&mine.items.iter().map(|seat| seat.event).collect::<Vec<_>>()).await?;
    let view = |seat: &Registration| {
        let event = events.remove(&seat.event)?;
        Some(RegistrationView {
            registration_id: seat.id,
            event_id: event.id,
            status: if event.is_cancelled() { RegistrationStatus::Cancelled } else { RegistrationStatus::Confirmed },
            event_title: event.plan.title,
            event_date: Day(event.plan.slot.date),
            start_time: TimeOfDay(event.plan.slot.start_time),
            end_time: TimeOfDay(event.plan.slot.end_time),
            end_date: Day::of_end(&event.plan.slot),
            venue: event.plan.venue,
            registered_at: WallTime::of(seat.registered_at, app.clock()),
        })
    };
    Ok(Reply::list("Registrations retrieved successfully", mine.with(mine.items.iter().filter_map(view).collect())))
}

/// Give back a seat (its student), or remove an attendee (the event's organizers, admins)
///
/// A student must do so 24 hours before the start, or within a day of getting the seat from the waitlist. A removal is
/// possible until the end, and is mailed.
#[utoipa::path(delete, path = "/api/registrations/{registrationID}", tag = "Registrations", responses((status = 200)))]
pub(crate) async fn cancel_registration(
    State(app): State<App>,
    me: Caller,
    Id(id): Id<RegistrationId>,
) -> Result<Reply> {
    match me.role() {
        Role::Student => app.store().cancel_registration(id, &me).await?,
        role => {
            me.require(role == Role::Organizer || me.is_staff())?;
            app.store().remove_attendee(id, &me, &me.actor()).await?;
        }
    }
    Ok(Reply::ok("Registration cancelled", ()))
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Ticket {
    code: String,
    /// The code as a QR image.
    qr_svg: String,
    /// The web app's door screen with this code filled in. Opening it checks nobody in.
    door_url: String,
    /// `doorUrl` as a QR image, which a phone's own camera app can open.
    door_qr_svg: String,
}

fn qr_svg(text: &str) -> Result<String> {
    Ok(QrCode::new(text).map_err(Error::internal)?.render::<svg::Color>().min_dimensions(240, 240).build())
}

/// The ticket to show at the door (its student)
#[utoipa::path(get, path = "/api/registrations/{registrationID}/ticket", tag = "Registrations",
    responses((status = 200, body = Ticket)))]
pub(crate) async fn ticket(
    State(app): State<App>,
    Student(me): Student,
    Id(id): Id<RegistrationId>,
    peer: Peer,
) -> Result<Reply<Ticket>> {
    let registration = app.store().registration(id).await?;
    me.require(registration.student.id == me.id)?;
    app.store().event(registration.event).await?.check_not_cancelled()?;
    let code = registration.ticket_code();
    // A browser sends no server what follows the `#`.
    let door_url = peer.link(&app, &format!("/app/door/{}#{code}", registration.event));
    let ticket = Ticket { qr_svg: qr_svg(&code)?, door_qr_svg: qr_svg(&door_url)?, code, door_url };
    Ok(Reply::ok("Ticket retrieved successfully", ticket))
}
