//! Proposals, from submission to the decision that makes an event.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    EventId, ProposalId, UserId,
    account::{Account, Role},
    event::{Organizer, Plan},
    review::{Department, Obstacle, ReviewStatus, Reviewer, Stage, Verdict},
};
use crate::{Error, Result};

pub const MAX_ATTACHMENTS: usize = 20;
/// Keeps the history, with comments of full length, inside one DynamoDB item.
const MAX_HISTORY_BYTES: usize = 250_000;

/// A stored file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Attachment {
    /// As the sender named it.
    pub name: String,
    /// The key in the bucket, which is also the address below `/api/`.
    pub path: String,
    pub bytes: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Decision {
    pub id: u64,
    pub approved: bool,
    pub approver: UserId,
    pub approver_name: String,
    pub department: Department,
    pub comment: Option<String>,
    pub at: Timestamp,
}

impl Decision {
    pub(crate) fn new(id: u64, reviewer: &Reviewer<'_>, verdict: &Verdict, now: Timestamp) -> Self {
        let (approved, comment) = match verdict {
            Verdict::Approve { comment } => (true, comment.clone()),
            Verdict::Reject { reason } => (false, Some(reason.clone())),
        };
        let (admin, department) = (reviewer.admin, reviewer.department);
        Self { id, approved, approver: admin.id, approver_name: admin.full_name(), department, comment, at: now }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Proposal {
    pub id: ProposalId,
    pub plan: Plan,
    pub organizer: Organizer,
    pub attachments: Vec<Attachment>,
    pub status: ReviewStatus,
    /// Oldest first, across resubmissions.
    pub history: Vec<Decision>,
    pub submitted_at: Timestamp,
    /// The event that its approval made.
    pub event: Option<EventId>,
}

impl Proposal {
    /// The rejection or final approval that last ended a review.
    pub fn last_review(&self) -> Option<&Decision> {
        self.history.iter().rfind(|decision| !decision.approved || decision.department == Department::Rector)
    }

    pub fn rejection_reason(&self) -> Option<&str> {
        self.history.last().filter(|_| self.status == ReviewStatus::Rejected)?.comment.as_deref()
    }

    pub fn check_resubmittable_by(&self, account: &Account) -> Result<()> {
        if self.organizer.contact.id != account.id {
            return Err(Error::forbidden("NOT_OWNER", "You are not authorized to resubmit this proposal"));
        }
        if self.status != ReviewStatus::Rejected {
            return Err(Error::rule("NOT_REJECTED", "Only a rejected proposal can be resubmitted."));
        }
        let size = |decision: &Decision| 1200 + decision.comment.as_ref().map_or(0, String::len);
        if self.history.iter().map(size).sum::<usize>() > MAX_HISTORY_BYTES {
            return Err(Error::rule("HISTORY_FULL", "This proposal has been reviewed too often. Submit a new one."));
        }
        Ok(())
    }

    pub(crate) fn check_withdrawable_by(&self, account: &Account) -> Result<()> {
        if self.organizer.contact.id != account.id {
            return Err(Error::forbidden("NOT_OWNER", "You are not authorized to withdraw this proposal"));
        }
        let refusal = || Error::rule("ALREADY_DECIDED", "Only a pending proposal can be withdrawn.");
        self.status.is_pending().then_some(()).ok_or_else(refusal)
    }

    pub(crate) fn decided(&self, verdict: &Verdict, decision: Decision) -> Result<Self> {
        let status = self.status.decide(self.plan.organization_type, decision.department, verdict);
        let status = status.map_err(|obstacle| match obstacle {
            Obstacle::WrongStage | Obstacle::Both => {
                Error::forbidden("WRONG_STAGE", "You are not authorized to act on this proposal at its current stage.")
            }
            Obstacle::OtherOrganization => {
                Error::forbidden("WRONG_ORGANIZATION", "This proposal belongs to a different organization.")
            }
        })?;
        if decision.approved {
            self.plan.slot.check_not_started(decision.at)?;
        }
        let mut decided = Self { status, ..self.clone() };
        decided.history.push(decision);
        Ok(decided)
    }

    /// `account` is the proposer's as it is now.
    pub(crate) fn organizer_to_run_it(account: Option<&Account>) -> Result<Organizer> {
        let message = "This proposal's organizer is no longer an active organizer, so nobody would run the event. \
                       Reject it, or restore their account first.";
        let active = account.filter(|account| account.is_active_as(Role::Organizer));
        active.map(Organizer::from).ok_or_else(|| Error::rule("ORGANIZER_NOT_ACTIVE", message))
    }

    /// The last decision's name in the audit log.
    pub(crate) fn action(&self, stage: Stage) -> String {
        match self.status {
            ReviewStatus::Approved => "PROPOSAL_APPROVED_FINAL".to_owned(),
            ReviewStatus::Rejected => format!("PROPOSAL_REJECTED_{stage}"),
            _ => format!("PROPOSAL_APPROVED_{stage}"),
        }
    }

    /// Resubmission alone words it without the id.
    pub(crate) fn not_found_to_resubmit() -> Error {
        Error::not_found("PROPOSAL_NOT_FOUND", "Proposal not found")
    }

    pub fn not_found(id: ProposalId) -> Error {
        Error::not_found("PROPOSAL_NOT_FOUND", format!("Proposal not found with ID: {id}"))
    }
}
