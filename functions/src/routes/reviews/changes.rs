//! Requests to change or cancel an event.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::{Organizer, Reviewer, Staff},
    domain::{
        EventId, RequestId,
        change::{Ask, Changes},
        event::{EventStatus, MAX_CAPACITY},
        review::{OrganizationType, ReviewStatus, Verdict},
        schedule,
        terms::{Moment, SetTo, TermChanges},
        text,
    },
    http::{Form, Id, Integer, Json, Query, Reply},
    store::{Bounded, NewRequest, Notify},
    validate,
};
use futures::try_join;
use jiff::tz::TimeZone;
use serde::Deserialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::{
    input::{Rejection, attach, hours},
    views::{Binary, ChangeView, Day, QUEUE_PAGE, Queue, TimeOfDay, WallTime},
};

/// A key that is absent or null leaves its value as it is.
#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct UpdateFields {
    updated_title: Option<String>,
    updated_description: Option<String>,
    #[schema(value_type = Option<Day>)]
    updated_date: Option<String>,
    #[schema(value_type = Option<TimeOfDay>)]
    updated_start_time: Option<String>,
    #[schema(value_type = Option<TimeOfDay>)]
    updated_end_time: Option<String>,
    /// Absent moves the end by as many days as the start.
    #[schema(value_type = Option<Day>)]
    updated_end_date: Option<String>,
    /// An empty text takes it away, as it does the next two.
    #[schema(value_type = Option<f64>)]
    updated_credit_hours: Option<Value>,
    #[schema(value_type = Option<WallTime>)]
    updated_registration_opens_at: Option<String>,
    #[schema(value_type = Option<WallTime>)]
    updated_registration_closes_at: Option<String>,
    updated_venue: Option<String>,
    #[serde(default)]
    updated_capacity: Integer,
    #[schema(value_type = Option<OrganizationType>)]
    updated_organization_type: Option<String>,
    /// `CANCELLED` or `COMPLETED`.
    #[schema(value_type = Option<EventStatus>)]
    updated_status: Option<String>,
    #[schema(value_type = String)]
    update_reason: Option<String>,
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "only describes the form in the OpenAPI document")]
struct UpdateForm {
    update: UpdateFields,
    files: Option<Vec<Binary>>,
    #[schema(rename = "uploadIDs")]
    upload_ids: Option<Vec<String>>,
}

impl UpdateFields {
    fn terms(&self, zone: &TimeZone) -> Result<TermChanges> {
        let moment = |label, typed: &Option<String>| {
            Moment::parse(label, typed.as_deref(), zone).map(|value| typed.as_ref().map(|_| SetTo { value }))
        };
        validate! {
            let credit = hours("Updated credit hours", self.updated_credit_hours.as_ref());
            let opens = moment("Updated registration opening", &self.updated_registration_opens_at);
            let closes = moment("Updated registration closing", &self.updated_registration_closes_at);
        }
        Ok(TermChanges { credit: self.updated_credit_hours.as_ref().map(|_| SetTo { value: credit }), opens, closes })
    }

    fn ask(&self, zone: &TimeZone) -> Result<Ask> {
        let not_blank =
            |label, typed: Option<&str>| typed.map(|_| text::required(label, text::line(label, typed))).transpose();
        validate! {
            let title = not_blank("Updated title", self.updated_title.as_deref());
            let description = text::paragraph("Updated description", self.updated_description.as_deref());
            let date = schedule::date("Updated date", self.updated_date.as_deref());
            let start_time = schedule::time("Updated start time", self.updated_start_time.as_deref());
            let end_time = schedule::time("Updated end time", self.updated_end_time.as_deref());
            let end_date = schedule::date("Updated end date", self.updated_end_date.as_deref());
            let terms = self.terms(zone);
            // The client sends "" for a venue that was cleared, as it does for a date or a time.
            let venue = not_blank("Updated venue", self.updated_venue.as_deref().filter(|venue| !venue.is_empty()));
            let capacity = text::within("Updated capacity", self.updated_capacity.0, 1..=MAX_CAPACITY);
            let organization_type = text::choice("Updated organization type", self.updated_organization_type.as_deref());
            let status = text::choice("Updated status", self.updated_status.as_deref());
            let reason = text::required("Update reason", text::paragraph("Update reason", self.update_reason.as_deref()));
        }
        let description = self.updated_description.as_ref().map(|_| description.unwrap_or_default());
        let values = Changes {
            title,
            description,
            date,
            start_time,
            end_time,
            venue,
            capacity,
            organization_type,
            status,
            end_date,
            terms,
        };
        Ok(Ask { values, reason })
    }
}

/// Ask to change or cancel my event (its organizer)
#[utoipa::path(post, path = "/api/updates/event/{eventID}", tag = "Updates",
    request_body(content = UpdateForm, content_type = "multipart/form-data"),
    responses((status = 201, body = ChangeView)))]
pub(crate) async fn request_update(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<EventId>,
    form: Result<Form>,
) -> Result<Reply<ChangeView>> {
    let seating = app.store().seating(id).await?;
    if !seating.event.is_run_by(&me) {
        return Err(Error::rule("NOT_OWNER", "Organizer is not allowed to update this event"));
    }
    let form = form?;
    let ask = form.json::<UpdateFields>("update")?.ask(app.clock().zone())?;
    let has_files = form.all("files").chain(form.all("uploadIDs")).next().is_some();
    let differences = if has_files { Changes::differences_if_any } else { Changes::differences };
    let changes = differences(&ask.values, &seating.event, seating.taken(), &app.clock().zoned_now())?;
    let files = attach(&app, &me, &form, "updates", 0).await?;
    let request = app.store().submit_change(&seating.event, NewRequest { ask, changes, files }).await?;
    Ok(Reply::created("Update request submitted successfully", ChangeView::new(&app, request, &seating.event, None)))
}

/// My update requests (organizer)
#[utoipa::path(get, path = "/api/updates/mine", tag = "Updates", responses((status = 200, body = Vec<ChangeView>)))]
pub(crate) async fn my_updates(State(app): State<App>, Organizer(me): Organizer) -> Result<Reply<Vec<ChangeView>>> {
    let requests = ChangeView::load(&app, app.store().changes_run_by(&me).await?, None).await?;
    Ok(Reply::list("Update requests fetched successfully", requests))
}

/// Withdraw a pending request, which deletes it (its organizer)
#[utoipa::path(delete, path = "/api/updates/{requestID}", tag = "Updates", responses((status = 200)))]
pub(crate) async fn withdraw_update(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<RequestId>,
) -> Result<Reply> {
    app.store().withdraw_change(id, &me, &me.actor()).await?;
    Ok(Reply::ok("Update request withdrawn", ()))
}

/// Update requests that await my department (admin)
#[utoipa::path(get, path = "/api/updates/pending", tag = "Updates",
    params(("page" = Option<u32>, Query), ("size" = Option<u32>, Query, minimum = 1)),
    responses((status = 200, body = Queue<ChangeView>)))]
pub(crate) async fn pending_updates(
    State(app): State<App>,
    Reviewer(_, department): Reviewer,
    query: Query,
) -> Result<Reply<Queue<ChangeView>>> {
    let (requests, page) = match query.paging_if_asked(QUEUE_PAGE)? {
        Some(paging) => {
            let (requests, total) = app.store().page_of_changes(department, paging.window()).await?;
            (Bounded::whole(requests), Some((paging, total)))
        }
        None => (app.store().changes_awaiting(department).await?, None),
    };
    let requests = ChangeView::load(&app, requests, Some(&app.store().catalogue().await?)).await?;
    Ok(Queue::reply("Pending event update requests fetched successfully", requests, page))
}

/// One update request (admin)
#[utoipa::path(get, path = "/api/updates/{requestID}", tag = "Updates", responses((status = 200, body = ChangeView)))]
pub(crate) async fn get_update(State(app): State<App>, _: Staff, Id(id): Id<RequestId>) -> Result<Reply<ChangeView>> {
    let (request, catalogue) = try_join!(app.store().change_request(id), app.store().catalogue())?;
    let event = app.store().event(request.event).await?;
    Ok(Reply::ok("Update request retrieved", ChangeView::new(&app, request, &event, Some(&catalogue))))
}

/// Approve an update request at my department's stage (admin)
///
/// The third approval applies it. Registrants hear of a new time, a new venue or a cancellation whatever `notify` says.
#[utoipa::path(put, path = "/api/updates/{requestID}/approve", tag = "Updates", params(("notify" = Option<bool>, Query)),
    responses((status = 200)))]
pub(crate) async fn approve_update(
    State(app): State<App>,
    reviewer: Reviewer,
    Id(id): Id<RequestId>,
    query: Query,
) -> Result<Reply> {
    let notify = if query.flag("notify")? { Notify::Everyone } else { Notify::OnlyIfNeeded };
    let verdict = Verdict::approve(None)?;
    let message = match (app.store().review_change(id, &reviewer.at_work(), &verdict, notify).await?, notify) {
        (ReviewStatus::Approved, Notify::Everyone) => {
            "Event update request approved and applied and participants notified"
        }
        (ReviewStatus::Approved, Notify::OnlyIfNeeded) => "Event update request approved and applied",
        _ => "Event update request approved and passed to the next stage",
    };
    Ok(Reply::ok(message, ()))
}

/// Reject an update request at my department's stage (admin)
#[utoipa::path(put, path = "/api/updates/{requestID}/reject", tag = "Updates", request_body = Rejection,
    responses((status = 200)))]
pub(crate) async fn reject_update(
    State(app): State<App>,
    reviewer: Reviewer,
    Id(id): Id<RequestId>,
    body: Option<Json<Rejection>>,
) -> Result<Reply> {
    let verdict = Rejection::verdict(body)?;
    app.store().review_change(id, &reviewer.at_work(), &verdict, Notify::OnlyIfNeeded).await?;
    Ok(Reply::ok("Event update request rejected", ()))
}
