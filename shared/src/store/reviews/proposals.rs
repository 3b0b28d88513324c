//! Proposals, listed under their organizer and under the department whose turn it is.

use crate::{
    Result,
    domain::{
        ProposalId, UserId,
        account::Account,
        audit::{Actor, Entity},
        event::{Event, Plan},
        job::Job,
        notice::Notice,
        proposal::{Attachment, Decision, Proposal},
        review::{Department, ReviewStatus, Reviewer, Verdict},
    },
    store::{
        Bounded, LIST_LIMIT, Provisional, Store, Stored,
        accounts::user_partition,
        ids::Counter,
        table::{Key, Range, Record, padded},
    },
};

pub(super) const PREFIX: &str = "PROPOSAL#";

pub(crate) fn queue_partition(department: Department) -> String {
    format!("QUEUE#{department}")
}

fn proposal_key(id: ProposalId) -> Key {
    Key::only(format!("{PREFIX}{id}"))
}

impl Record for Proposal {
    fn key(&self) -> Key {
        proposal_key(self.id)
    }

    fn copies(&self) -> Vec<Key> {
        let queue = self.status.awaits(self.plan.organization_type).map(queue_partition);
        let lists = queue.into_iter().chain([user_partition(self.organizer.contact.id)]);
        lists.map(|list| Key::new(list, format!("{PREFIX}{}", padded(self.id)))).collect()
    }
}

/// A rejected proposal as it is sent again.
pub struct Revision {
    pub plan: Plan,
    /// The paths of the earlier attachments that stay. The others are deleted.
    pub kept: Vec<String>,
    pub files: Provisional<Attachment>,
}

impl Store {
    /// The same one again within a minute gives the first.
    pub async fn propose(&self, organizer: &Account, plan: Plan, files: Provisional<Attachment>) -> Result<Proposal> {
        let (mut attempts, mut id) = (self.attempts(), None);
        loop {
            let mut tx = self.tx();
            let backlog = self.backlog(&mut tx, organizer.id).await?;
            if let Some(first) = backlog.same_proposal(&plan, files.files(), tx.now) {
                return Ok(first.clone());
            }
            backlog.check_room()?;
            let proposal = Proposal {
                id: self.id_once(&mut id, Counter::Proposal).await?,
                plan: plan.clone(),
                organizer: organizer.into(),
                attachments: tx.keep(&files),
                status: ReviewStatus::PendingL1,
                history: Vec::new(),
                submitted_at: tx.now,
                event: None,
            };
            tx.put(&proposal);
            if attempts.commit(tx).await? {
                return Ok(proposal);
            }
        }
    }

    pub async fn withdraw_proposal(&self, id: ProposalId, organizer: &Account, actor: &Actor) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let proposal = self.get::<Proposal>(proposal_key(id)).await?.ok_or_else(|| Proposal::not_found(id))?;
            proposal.check_withdrawable_by(organizer)?;
            let mut tx = self.tx();
            tx.discard(&proposal, &proposal.attachments);
            tx.audit(actor, "PROPOSAL_WITHDRAWN", Entity::Proposal, id.0);
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }

    /// The proposal, if `organizer` may resubmit it now.
    pub async fn proposal_to_resubmit(&self, id: ProposalId, organizer: &Account) -> Result<Proposal> {
        Ok(self.resubmittable(id, organizer).await?.value)
    }

    async fn resubmittable(&self, id: ProposalId, organizer: &Account) -> Result<Stored<Proposal>> {
        let proposal = self.get::<Proposal>(proposal_key(id)).await?;
        let proposal = proposal.ok_or_else(Proposal::not_found_to_resubmit)?;
        proposal.check_resubmittable_by(organizer).map(|()| proposal)
    }

    pub async fn resubmit_proposal(&self, id: ProposalId, organizer: &Account, revision: Revision) -> Result<Proposal> {
        let Revision { plan, kept, files } = revision;
        let mut attempts = self.attempts();
        loop {
            let old = self.resubmittable(id, organizer).await?;
            let mut tx = self.tx();
            self.backlog(&mut tx, organizer.id).await?.check_room()?;
            let (mut attachments, dropped): (Vec<_>, Vec<_>) =
                old.attachments.iter().cloned().partition(|file| kept.contains(&file.path));
            tx.unmark_rejected(&attachments);
            attachments.extend(tx.keep(&files));
            tx.delete_files(dropped.into_iter().map(|file| file.path));
            let new = Proposal {
                plan: plan.clone(),
                organizer: organizer.into(),
                attachments,
                status: ReviewStatus::PendingL1,
                submitted_at: tx.now,
                ..old.value.clone()
            };
            tx.replace(&old, &new);
            if attempts.commit(tx).await? {
                return Ok(new);
            }
        }
    }

    /// The final approval and its event are one transaction, so of many simultaneous approvals one makes an event.
    pub async fn review_proposal(&self, id: ProposalId, reviewer: &Reviewer<'_>, verdict: &Verdict) -> Result<()> {
        let decision_id = self.next_id(Counter::Decision).await?;
        let mut attempts = self.attempts();
        loop {
            let old = self.get::<Proposal>(proposal_key(id)).await?.ok_or_else(|| Proposal::not_found(id))?;
            let mut tx = self.tx();
            let mut new = old.decided(verdict, Decision::new(decision_id, reviewer, verdict, tx.now))?;
            if new.status == ReviewStatus::Approved {
                let account = self.stored_account_of(&new.organizer.contact).await?;
                new.organizer = Proposal::organizer_to_run_it(account.as_deref())?;
                account.inspect(|account| tx.require_unchanged(account));
                let id = *new.event.insert(self.next_id(Counter::Event).await?);
                let event = Event::new(id, new.organizer.clone(), new.plan.clone(), tx.now);
                self.save_event(&mut tx, None, &event)?;
            }
            if new.status == ReviewStatus::Rejected {
                tx.mark_rejected(&new.attachments, new.organizer.contact.id);
            }
            tx.replace(&old, &new);
            tx.audit(&reviewer.actor, new.action(reviewer.department.stage()), Entity::Proposal, id.0);
            tx.enqueue(Job::Notify(Notice::proposal_decided(&new)));
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }

    pub async fn proposal(&self, id: ProposalId) -> Result<Proposal> {
        self.value(proposal_key(id)).await?.ok_or_else(|| Proposal::not_found(id))
    }

    /// The newest ones, by id.
    pub async fn proposals_of(&self, organizer: UserId) -> Result<Bounded<Proposal>> {
        self.newest(Range::prefixed(user_partition(organizer), PREFIX)).await
    }

    /// The oldest ones, by id.
    pub async fn proposals_awaiting(&self, department: Department) -> Result<Bounded<Proposal>> {
        self.list(Range::prefixed(queue_partition(department), PREFIX), LIST_LIMIT).await
    }

    pub async fn count_proposals_awaiting(&self, department: Department) -> Result<usize> {
        self.count(Range::prefixed(queue_partition(department), PREFIX)).await
    }
}
