//! What a student attended, and the page on which a third party verifies it.

use axum::{
    extract::State,
    http::{HeaderMap, header},
    response::{Html, IntoResponse, Response},
};
use ems_shared::{
    App, Error, Result,
    auth::Student,
    domain::{
        EventId,
        account::{Account, StudentNumber},
        attendance::Credit,
    },
    http::{Peer, Reply, Segment},
    store::LinkKind,
};
use html_escape::encode_safe;
use jiff::SignedDuration;
use serde::Serialize;
use utoipa::ToSchema;

use crate::views::{Day, WallTime};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Transcript {
    student_name: String,
    #[serde(rename = "studentID")]
    student_id: Option<StudentNumber>,
    /// The whole address is left out, because anyone with the link reads this.
    email_domain: String,
    /// Whether the holder has shown that they read their address's mail.
    email_verified: bool,
    /// Whether the university gave the number. If not, the holder typed it.
    #[serde(rename = "studentIDVerified")]
    student_id_verified: bool,
    total_hours: f64,
    events: Vec<Attended>,
    /// Anyone with this address sees this transcript as it then stands.
    verification_url: String,
    issued_at: WallTime,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Attended {
    #[serde(rename = "eventID")]
    event_id: EventId,
    title: String,
    event_date: Day,
    organizer_name: String,
    /// The event's `creditHours`, or else its scheduled length.
    hours: f64,
    /// The name at the door or on the sheet, if it is not the account's.
    earned_as: Option<String>,
}

fn hours(length: SignedDuration) -> f64 {
    (length.as_secs_f64() / 36.0).round() / 100.0
}

async fn transcript(app: &App, student: &Account, peer: &Peer, token: &str) -> Result<(Transcript, bool)> {
    let attended = app.store().credits_of(student).await?;
    let line = |Credit { event, earned_as, .. }| Attended {
        earned_as,
        event_id: event.id,
        hours: hours(event.plan.slot.credit()),
        title: event.plan.title,
        event_date: Day(event.plan.slot.date),
        organizer_name: event.organizer.organization.unwrap_or(event.organizer.name),
    };
    let transcript = Transcript {
        student_name: student.full_name(),
        student_id: student.student_number().cloned(),
        email_domain: student.email.as_str().rsplit('@').next().unwrap_or_default().to_owned(),
        email_verified: student.is_email_verified(),
        student_id_verified: student.is_number_verified(),
        total_hours: hours(attended.items.iter().map(|credit| credit.event.plan.slot.credit()).sum()),
        events: attended.items.into_iter().map(line).collect(),
        verification_url: peer.link(app, &format!("/api/transcript/verify/{token}")),
        issued_at: WallTime::of(app.clock().now(), app.clock()),
    };
    Ok((transcript, attended.truncated))
}

/// The completed events that I attended (student)
///
/// An event counts if my student ID was checked in, or is on the sheet of its approved report.
#[utoipa::path(get, path = "/api/transcript", tag = "Transcript", responses((status = 200, body = Transcript)))]
pub(crate) async fn my_transcript(
    State(app): State<App>,
    Student(me): Student,
    peer: Peer,
) -> Result<Reply<Transcript>> {
    let token = app.store().link_token(LinkKind::Transcript, &me).await?;
    let (transcript, truncated) = transcript(&app, &me, &peer, &token).await?;
    Ok(Reply::ok("Transcript retrieved successfully", transcript).truncated(truncated))
}

/// Verify a transcript
///
/// A browser, which asks for `text/html`, gets a printable page.
#[utoipa::path(get, path = "/api/transcript/verify/{token}", tag = "Transcript", params(("token" = String, Path)),
    responses((status = 200, content((Transcript = "application/json"), (String = "text/html")))))]
pub(crate) async fn verify_transcript(
    State(app): State<App>,
    token: Segment,
    peer: Peer,
    request: HeaderMap,
) -> Result<Response> {
    let wants_page = request
        .get(header::ACCEPT)
        .and_then(|accept| accept.to_str().ok())
        .is_some_and(|accept| accept.contains("text/html"));
    let unknown = || Error::not_found("TRANSCRIPT_NOT_FOUND", "No transcript has this address.");
    let student = app.store().link_owner(LinkKind::Transcript, &token.value).await?.ok_or_else(unknown)?;
    let (transcript, truncated) = transcript(&app, &student, &peer, &token.value).await?;
    let headers = [
        (header::VARY, "Accept"),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'; img-src data:"),
    ];
    Ok(match wants_page {
        true => (headers, Html(page(&transcript, truncated))).into_response(),
        false => (headers, Reply::ok("Transcript verified", transcript).truncated(truncated)).into_response(),
    })
}

fn page(transcript: &Transcript, truncated: bool) -> String {
    let row = |event: &Attended| {
        let (title, organizer) = (encode_safe(&event.title), encode_safe(&event.organizer_name));
        let name = event.earned_as.as_ref().map(|name| format!("<br><mark>Earned as {}</mark>", encode_safe(name)));
        let name = name.unwrap_or_default();
        format!(
            "<tr><td>{}</td><td>{title}{name}</td><td>{organizer}</td><td>{}</td></tr>",
            event.event_date.0, event.hours
        )
    };
    let rows: String = match &transcript.events[..] {
        [] => r#"<tr><td colspan="3">No events attended yet</td><td></td></tr>"#.into(),
        events => events.iter().map(row).collect(),
    };
    let proof = |is_verified| if is_verified { "<b>confirmed</b>" } else { "<mark>self-declared</mark>" };
    let number = |id: &StudentNumber| {
        format!("Student ID {}: {}", encode_safe(id.as_str()), proof(transcript.student_id_verified))
    };
    let number = transcript.student_id.as_ref().map(number);
    format!(
        include_str!("transcript.html"),
        name = encode_safe(&transcript.student_name),
        number = number.unwrap_or_default(),
        email_domain = encode_safe(&transcript.email_domain),
        email_proof = proof(transcript.email_verified),
        rows = rows,
        total = transcript.total_hours,
        cut = if truncated { "Only the most recent events are shown. " } else { "" },
        issued = transcript.issued_at.to_string().replace('T', " at "),
        url = encode_safe(&transcript.verification_url),
    )
}
