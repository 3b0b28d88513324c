//! Signatures that version 0.1 published, each forwarding to the method that replaces it.

use super::{Bounded, NewRequest, Notify, Provisional, ReportUpdate, Revision, Store};
use crate::{
    Result,
    domain::{
        EventId, ProposalId, ReportId, RequestId, UserId,
        account::{Account, Contact},
        attendance::CheckIn,
        audit::Actor,
        change::{Ask, ChangeRequest, Changes},
        event::{Event, Plan},
        proposal::{Attachment, Proposal},
        report::Report,
        review::{Department, ReviewStatus, Reviewer, Verdict},
    },
};

impl Store {
    #[deprecated = "use `admit`"]
    pub async fn check_in(&self, event: EventId, student: &Contact) -> Result<CheckIn> {
        self.admit(&self.event(event).await?, &self.account_of(student).await?.ok_or_else(Account::not_found)?).await
    }

    #[deprecated = "use `credits_of`"]
    pub async fn attended_by(&self, student: UserId) -> Result<Bounded<Event>> {
        let account = self.account_with_id(student).await?.ok_or_else(Account::not_found)?;
        Ok(self.credits_of(&account).await?.map(|credit| credit.event))
    }

    #[deprecated = "use `resubmit_proposal`"]
    pub async fn resubmit(
        &self,
        id: ProposalId,
        organizer: &Account,
        (plan, kept): (Plan, &[String]),
        files: Provisional<Attachment>,
    ) -> Result<Proposal> {
        self.resubmit_proposal(id, organizer, Revision { plan, kept: kept.to_vec(), files }).await
    }

    #[deprecated = "use `review_proposal`"]
    pub async fn decide_proposal(
        &self,
        id: ProposalId,
        (admin, department): (&Account, Department),
        actor: &Actor,
        verdict: &Verdict,
    ) -> Result<()> {
        self.review_proposal(id, &Reviewer { admin, department, actor: actor.clone() }, verdict).await
    }

    #[deprecated = "use `submit_change`"]
    pub async fn request_change(
        &self,
        event: &Event,
        (ask, changes): (Ask, Changes),
        files: Provisional<Attachment>,
    ) -> Result<ChangeRequest> {
        self.submit_change(event, NewRequest { ask, changes, files }).await
    }

    #[deprecated = "use `review_change`"]
    pub async fn decide_change(
        &self,
        id: RequestId,
        (admin, department): (&Account, Department),
        actor: &Actor,
        (verdict, notify): (&Verdict, Notify),
    ) -> Result<ReviewStatus> {
        self.review_change(id, &Reviewer { admin, department, actor: actor.clone() }, verdict, notify).await
    }

    #[deprecated = "use `file_report`"]
    pub async fn submit_report(
        &self,
        id: ReportId,
        by: &Account,
        actor: &Actor,
        update: ReportUpdate,
    ) -> Result<Report> {
        self.file_report(id, by, actor, update, None).await
    }

    #[deprecated = "use `attach_certificate_template`"]
    pub async fn set_certificate_template(
        &self,
        id: ReportId,
        (admin, actor): (&Account, &Actor),
        template: Provisional<Attachment>,
    ) -> Result<Report> {
        self.attach_certificate_template(id, admin, actor, template).await
    }
}
