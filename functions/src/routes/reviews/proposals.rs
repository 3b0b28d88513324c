//! An organizer's proposals.

use axum::extract::State;
use ems_shared::{
    App, Error, Result,
    auth::{Organizer, Verified},
    domain::{
        ProposalId,
        event::{MAX_CAPACITY, Plan},
        proposal::Attachment,
        review::OrganizationType,
        schedule::{self, Slot},
        terms::{Moment, Terms},
        text,
    },
    http::{Form, Id, Integer, Reply},
    store::Revision,
    validate,
};
use serde::Deserialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::{
    input::{attach, hours},
    views::{Binary, Day, ProposalView, TimeOfDay, WallTime},
};

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct ProposalFields {
    #[schema(value_type = String, example = "Robotics night")]
    title: Option<String>,
    description: Option<String>,
    #[schema(value_type = Day)]
    proposed_date: Option<String>,
    #[schema(value_type = TimeOfDay)]
    start_time: Option<String>,
    #[schema(value_type = TimeOfDay, example = "16:00:00")]
    end_time: Option<String>,
    /// The day of `endTime`, at most 31 days on. Absent means the start's day.
    #[schema(value_type = Option<Day>)]
    end_date: Option<String>,
    /// What a transcript credits. Absent means the scheduled length.
    #[schema(value_type = Option<f64>)]
    credit_hours: Option<Value>,
    #[schema(value_type = Option<WallTime>)]
    registration_opens_at: Option<String>,
    #[schema(value_type = Option<WallTime>)]
    registration_closes_at: Option<String>,
    #[schema(value_type = String, example = "Main hall")]
    venue: Option<String>,
    #[serde(default)]
    #[schema(value_type = u32, required, minimum = 1, maximum = 100000)]
    capacity: Integer,
    #[schema(value_type = OrganizationType)]
    organization_type: Option<String>,
    /// On resubmission, the earlier attachments to keep.
    attachments_json: Option<String>,
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "only describes the form in the OpenAPI document")]
struct ProposalForm {
    proposal: ProposalFields,
    files: Option<Vec<Binary>>,
    #[schema(rename = "uploadIDs")]
    upload_ids: Option<Vec<String>>,
}

impl ProposalFields {
    fn plan(&self, app: &App) -> Result<Plan> {
        let now = app.clock().zoned_now();
        let date = text::required("Proposed date", schedule::date("Proposed date", self.proposed_date.as_deref()));
        let time = |label, typed: &Option<String>| text::required(label, schedule::time(label, typed.as_deref()));
        let line = |label, typed: &Option<String>| text::required(label, text::line(label, typed.as_deref()));
        let moment = |label, typed: &Option<String>| Moment::parse(label, typed.as_deref(), now.time_zone());
        let organization_type = text::choice("Organization type", self.organization_type.as_deref());
        validate! {
            let title = line("Title", &self.title);
            let description = text::paragraph("Description", self.description.as_deref());
            let date = date.and_then(|date| schedule::in_future("Proposed date", date, &now));
            let start = time("Start time", &self.start_time);
            let end = time("End time", &self.end_time);
            let end_date = schedule::date("End date", self.end_date.as_deref());
            let credit = hours("Credit hours", self.credit_hours.as_ref());
            let opens = moment("Registration opening", &self.registration_opens_at);
            let closes = moment("Registration closing", &self.registration_closes_at);
            let venue = line("Venue", &self.venue);
            let capacity = text::required("Capacity", text::within("Capacity", self.capacity.0, 1..=MAX_CAPACITY));
            let organization_type = text::required("Organization type", organization_type);
        }
        let slot = Slot::between(date.to_datetime(start), end_date.unwrap_or(date).to_datetime(end), now.time_zone())?;
        let slot = slot.with_terms(Terms { credit, opens, closes })?;
        slot.check_notice(now.timestamp())?;
        // The client sends "" for no description, and reads back what it sent.
        let description = self.description.as_ref().map(|_| description.unwrap_or_default());
        Ok(Plan { title, description, slot, venue, capacity, organization_type })
    }

    /// Only paths are taken from the client's list, and only to pick from what the proposal already has.
    fn kept_paths(&self, earlier: &[Attachment]) -> Result<Vec<String>> {
        // What is not listed is deleted, so a list that cannot be read must not pass for an empty one.
        let unreadable =
            || Error::invalid("attachmentsJson must be a JSON array of the attachments to keep, each with its path");
        let sent = text::present(self.attachments_json.as_deref()).unwrap_or("[]");
        let listed: Vec<Value> = serde_json::from_str(sent).map_err(|_| unreadable())?;
        let listed: Vec<&str> =
            listed.iter().map(|entry| entry["path"].as_str()).collect::<Option<_>>().ok_or_else(unreadable)?;
        let paths = earlier.iter().map(|file| file.path.clone());
        Ok(paths.filter(|path| listed.contains(&path.as_str())).collect())
    }
}

/// My proposals (organizer)
#[utoipa::path(get, path = "/api/proposals", tag = "Proposals", responses((status = 200, body = Vec<ProposalView>)))]
pub(crate) async fn my_proposals(State(app): State<App>, Organizer(me): Organizer) -> Result<Reply<Vec<ProposalView>>> {
    let proposals = app.store().proposals_of(me.id).await?;
    Ok(Reply::list(
        "Proposals fetched successfully",
        proposals.map(|proposal| ProposalView::new(&proposal, app.clock())),
    ))
}

/// Propose an event (organizer)
///
/// It must start at least 48 hours from now. The same one again within a minute is answered with the first.
#[utoipa::path(post, path = "/api/proposals", tag = "Proposals",
    request_body(content = ProposalForm, content_type = "multipart/form-data"),
    responses((status = 201, body = ProposalView)))]
pub(crate) async fn propose(
    State(app): State<App>,
    Verified(Organizer(me)): Verified<Organizer>,
    form: Form,
) -> Result<Reply<ProposalView>> {
    let plan = form.json::<ProposalFields>("proposal")?.plan(&app)?;
    let files = attach(&app, &me, &form, "proposals", 0).await?;
    let proposal = ProposalView::new(&app.store().propose(&me, plan, files).await?, app.clock());
    Ok(Reply::created("Proposal submitted successfully and is pending approval", proposal))
}

/// Resubmit a rejected proposal (its organizer)
#[utoipa::path(put, path = "/api/proposals/{proposalID}/resubmit", tag = "Proposals",
    request_body(content = ProposalForm, content_type = "multipart/form-data"),
    responses((status = 200, body = ProposalView)))]
pub(crate) async fn resubmit_proposal(
    State(app): State<App>,
    Verified(Organizer(me)): Verified<Organizer>,
    Id(id): Id<ProposalId>,
    form: Result<Form>,
) -> Result<Reply<ProposalView>> {
    let (earlier, form) = (app.store().proposal_to_resubmit(id, &me).await?, form?);
    let fields: ProposalFields = form.json("proposal")?;
    let (plan, kept) = (fields.plan(&app)?, fields.kept_paths(&earlier.attachments)?);
    let files = attach(&app, &me, &form, "proposals", kept.len()).await?;
    let proposal = app.store().resubmit_proposal(id, &me, Revision { plan, kept, files }).await?;
    Ok(Reply::ok("Proposal resubmitted successfully", ProposalView::new(&proposal, app.clock())))
}

/// Withdraw a pending proposal, which deletes it (its organizer)
#[utoipa::path(delete, path = "/api/proposals/{proposalID}", tag = "Proposals", responses((status = 200)))]
pub(crate) async fn withdraw_proposal(
    State(app): State<App>,
    Organizer(me): Organizer,
    Id(id): Id<ProposalId>,
) -> Result<Reply> {
    app.store().withdraw_proposal(id, &me, &me.actor()).await?;
    Ok(Reply::ok("Proposal withdrawn", ()))
}
