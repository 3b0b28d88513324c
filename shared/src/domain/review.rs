//! The three-stage pipeline through which both proposals and change requests pass.

use super::{account::Account, audit::Actor, text};
use crate::Result;

named_enum! { pub enum OrganizationType { YouthUnion, StudentAssociation } }
named_enum! { pub enum Department { YouthUnion, StudentAssociation, Faculty, Rector } }
named_enum! { pub enum Stage { L1, L2, L3 } }
named_enum! { pub enum ReviewStatus { PendingL1, PendingL2, PendingL3, Approved, Rejected } }

impl Department {
    pub fn stage(self) -> Stage {
        match self {
            Self::YouthUnion | Self::StudentAssociation => Stage::L1,
            Self::Faculty => Stage::L2,
            Self::Rector => Stage::L3,
        }
    }

    /// The organization that a first-stage department looks after.
    pub fn organization(self) -> Option<OrganizationType> {
        match self {
            Self::YouthUnion => Some(OrganizationType::YouthUnion),
            Self::StudentAssociation => Some(OrganizationType::StudentAssociation),
            Self::Faculty | Self::Rector => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    Approve { comment: Option<String> },
    Reject { reason: String },
}

impl Verdict {
    pub fn approve(comment: Option<&str>) -> Result<Self> {
        Ok(Self::Approve { comment: text::paragraph("Comment", comment)? })
    }

    pub fn reject(reason: Option<&str>) -> Result<Self> {
        Ok(Self::Reject { reason: text::required("Rejection reason", text::paragraph("Rejection reason", reason))? })
    }

    pub(crate) fn reason(&self) -> Option<&str> {
        if let Self::Reject { reason } = self { Some(reason) } else { None }
    }
}

/// An admin who decides for a department.
#[derive(Debug, Clone)]
pub struct Reviewer<'a> {
    pub admin: &'a Account,
    pub department: Department,
    pub actor: Actor,
}

/// Why a department may not decide.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    WrongStage,
    OtherOrganization,
    /// Proposals and change requests differ in which of the two they then name.
    Both,
}

impl ReviewStatus {
    /// The department whose turn it is; `None` once the review is over.
    pub fn awaits(self, organization: OrganizationType) -> Option<Department> {
        match (self, organization) {
            (Self::PendingL1, OrganizationType::YouthUnion) => Some(Department::YouthUnion),
            (Self::PendingL1, OrganizationType::StudentAssociation) => Some(Department::StudentAssociation),
            (Self::PendingL2, _) => Some(Department::Faculty),
            (Self::PendingL3, _) => Some(Department::Rector),
            (Self::Approved | Self::Rejected, _) => None,
        }
    }

    pub fn is_pending(self) -> bool {
        !matches!(self, Self::Approved | Self::Rejected)
    }

    /// The status after `department` gives `verdict`.
    pub fn decide(
        self,
        organization: OrganizationType,
        department: Department,
        verdict: &Verdict,
    ) -> Result<Self, Obstacle> {
        let wrong_stage = self.awaits(organization).map(Department::stage) != Some(department.stage());
        let other_organization = department.organization().is_some_and(|own| own != organization);
        match (wrong_stage, other_organization) {
            (true, true) => Err(Obstacle::Both),
            (true, false) => Err(Obstacle::WrongStage),
            (false, true) => Err(Obstacle::OtherOrganization),
            (false, false) => Ok(match (verdict, department.stage()) {
                (Verdict::Reject { .. }, _) => Self::Rejected,
                (Verdict::Approve { .. }, Stage::L1) => Self::PendingL2,
                (Verdict::Approve { .. }, Stage::L2) => Self::PendingL3,
                (Verdict::Approve { .. }, Stage::L3) => Self::Approved,
            }),
        }
    }
}
