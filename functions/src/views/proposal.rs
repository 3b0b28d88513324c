use ems_shared::{
    clock::Clock,
    domain::{
        EventId, ProposalId, UserId,
        catalogue::Catalogue,
        event::Plan,
        proposal::{Attachment, Decision, Proposal},
        review::{Department, OrganizationType, ReviewStatus, Stage},
        terms::Hours,
    },
};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::{Day, TimeOfDay, WallTime};

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = Proposal)]
pub(crate) struct ProposalView {
    #[serde(rename = "proposalID")]
    proposal_id: ProposalId,
    title: String,
    description: Option<String>,
    proposed_date: Day,
    start_time: TimeOfDay,
    end_time: TimeOfDay,
    /// The day of `endTime`, if that is not the first.
    end_date: Option<Day>,
    /// Null credits the scheduled length.
    credit_hours: Option<f64>,
    registration_opens_at: Option<WallTime>,
    registration_closes_at: Option<WallTime>,
    venue: String,
    capacity: u32,
    organization_type: OrganizationType,
    /// A JSON array of `{name, path, size}`, as a string.
    attachments_json: String,
    status: ReviewStatus,
    /// Only on the admin's detail route.
    approval_history: Option<Vec<Approval>>,
    /// Only for admins.
    pub venue_clashes: Option<Vec<VenueClash>>,
    submitted_at: WallTime,
    reviewed_at: Option<WallTime>,
    #[serde(rename = "reviewedByID")]
    reviewed_by_id: Option<UserId>,
    rejection_reason: Option<String>,
    #[serde(rename = "organizerID")]
    organizer_id: UserId,
    /// The organization's name or, with none and on dashboards, the person's.
    pub organizer_name: String,
}

impl ProposalView {
    pub fn new(proposal: &Proposal, clock: &Clock) -> Self {
        let (plan, organizer) = (proposal.plan.clone(), &proposal.organizer);
        Self {
            proposal_id: proposal.id,
            title: plan.title,
            description: plan.description,
            proposed_date: Day(plan.slot.date),
            start_time: TimeOfDay(plan.slot.start_time),
            end_time: TimeOfDay(plan.slot.end_time),
            end_date: Day::of_end(&plan.slot),
            credit_hours: plan.slot.terms.credit.map(Hours::as_number),
            registration_opens_at: plan.slot.terms.opens.map(WallTime::from),
            registration_closes_at: plan.slot.terms.closes.map(WallTime::from),
            venue: plan.venue,
            capacity: plan.capacity,
            organization_type: plan.organization_type,
            attachments_json: attachments_json(&proposal.attachments),
            status: proposal.status,
            approval_history: None,
            venue_clashes: None,
            submitted_at: WallTime::of(proposal.submitted_at, clock),
            reviewed_at: proposal.last_review().map(|review| WallTime::of(review.at, clock)),
            reviewed_by_id: proposal.last_review().map(|review| review.approver),
            rejection_reason: proposal.rejection_reason().map(str::to_owned),
            organizer_id: organizer.contact.id,
            organizer_name: organizer.organization.as_ref().unwrap_or(&organizer.name).clone(),
        }
    }

    pub fn for_reviewer(proposal: &Proposal, catalogue: &Catalogue, clock: &Clock) -> Self {
        let venue_clashes = Some(VenueClash::with(&proposal.plan, proposal.event, catalogue));
        Self { venue_clashes, ..Self::new(proposal, clock) }
    }

    pub fn with_history(self, proposal: &Proposal, clock: &Clock) -> Self {
        let approval = |decision: &Decision| Approval {
            approval_id: decision.id,
            proposal_id: proposal.id,
            stage: decision.department.stage(),
            decision: if decision.approved { ReviewStatus::Approved } else { ReviewStatus::Rejected },
            approver_id: decision.approver,
            approver_name: decision.approver_name.clone(),
            approver_department: decision.department,
            comment: decision.comment.clone(),
            decided_at: WallTime::of(decision.at, clock),
        };
        Self { approval_history: Some(proposal.history.iter().map(approval).collect()), ..self }
    }
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Approval {
    #[serde(rename = "approvalID")]
    approval_id: u64,
    #[serde(rename = "proposalID")]
    proposal_id: ProposalId,
    stage: Stage,
    /// `APPROVED` or `REJECTED`.
    decision: ReviewStatus,
    #[serde(rename = "approverID")]
    approver_id: UserId,
    approver_name: String,
    approver_department: Department,
    comment: Option<String>,
    decided_at: WallTime,
}

/// Another event in the same venue at the same time.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct VenueClash {
    #[serde(rename = "eventID")]
    event_id: EventId,
    title: String,
    event_date: Day,
    start_time: TimeOfDay,
    end_time: TimeOfDay,
    /// The day of `endTime`, if that is not the first.
    end_date: Option<Day>,
}

impl VenueClash {
    /// `own` is the event that `plan` is for, which does not clash with itself.
    pub fn with(plan: &Plan, own: Option<EventId>, catalogue: &Catalogue) -> Vec<Self> {
        let others = catalogue.in_venue(&plan.venue, plan.slot.period).filter(|other| Some(other.id) != own);
        others
            .map(|other| Self {
                event_id: other.id,
                title: other.title.clone(),
                event_date: Day(other.slot.date),
                start_time: TimeOfDay(other.slot.start_time),
                end_time: TimeOfDay(other.slot.end_time),
                end_date: Day::of_end(&other.slot),
            })
            .collect()
    }
}

pub(crate) fn attachments_json(files: &[Attachment]) -> String {
    let entry = |file: &Attachment| json!({ "name": file.name, "path": file.path, "size": format!("{} KB", file.bytes / 1024) });
    files.iter().map(entry).collect::<Value>().to_string()
}
