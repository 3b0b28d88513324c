//! Change requests, listed like proposals, and their effect on the event.

use std::collections::HashSet;

use futures::try_join;

use crate::{
    Result,
    domain::{
        EventId, RequestId, UserId,
        account::Account,
        audit::{Actor, Entity},
        change::{Ask, ChangeRequest, Changes},
        event::Event,
        job::{Audience, Bulletin, Job, News},
        notice::Notice,
        proposal::{Attachment, Decision},
        review::{Department, ReviewStatus, Reviewer, Stage, Verdict},
        seats::Seating,
    },
    store::{
        Bounded, LIST_LIMIT, Provisional, Store, Stored, Tx,
        accounts::user_partition,
        ids::Counter,
        reviews::proposals::queue_partition,
        table::{Expression, Key, Range, Record, number, padded},
    },
};

pub(super) const PREFIX: &str = "REQUEST#";

/// Whether registrants hear of an applied change. They hear of a move or a cancellation either way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Notify {
    Everyone,
    OnlyIfNeeded,
}

fn request_key(id: RequestId) -> Key {
    Key::only(format!("{PREFIX}{id}"))
}

impl Record for ChangeRequest {
    fn key(&self) -> Key {
        request_key(self.id)
    }

    fn copies(&self) -> Vec<Key> {
        let queue = self.status.awaits(self.organization_type).map(queue_partition);
        let lists = queue.into_iter().chain([user_partition(self.organizer.id)]);
        lists.map(|list| Key::new(list, format!("{PREFIX}{}", padded(self.id)))).collect()
    }
}

/// A request that has been checked against its event.
pub struct NewRequest {
    pub ask: Ask,
    /// What of it differs from the event.
    pub changes: Changes,
    pub files: Provisional<Attachment>,
}

impl Tx {
    fn tell_of_decision(&mut self, request: &ChangeRequest, event: &Event, stage: Stage) {
        event.organizers().for_each(|to| self.enqueue(Job::Notify(Notice::change_decided(&to, request, event, stage))));
    }
}

impl Store {
    /// The same one again within a minute gives the first.
    pub async fn submit_change(&self, event: &Event, request: NewRequest) -> Result<ChangeRequest> {
        let NewRequest { ask, changes, files } = request;
        let (mut attempts, mut id, mut event) = (self.attempts(), None, event.clone());
        loop {
            let mut tx = self.tx();
            event.check_changeable(tx.now)?;
            let backlog = self.backlog(&mut tx, event.organizer.contact.id).await?;
            if let Some(first) = backlog.same_request(event.id, &ask, files.files(), tx.now) {
                return Ok(first.clone());
            }
            backlog.check_room()?;
            let request = ChangeRequest {
                id: self.id_once(&mut id, Counter::Request).await?,
                event: event.id,
                organizer: event.organizer.contact.clone(),
                organization_type: event.plan.organization_type,
                ask: ask.clone(),
                changes: changes.clone(),
                attachments: tx.keep(&files),
                status: ReviewStatus::PendingL1,
                history: Vec::new(),
                submitted_at: tx.now,
            };
            tx.put(&request);
            // Or it could land just after a cancellation or a hand-over has dealt with the event's requests.
            tx.require_revision_of(&event);
            if attempts.commit(tx).await? {
                return Ok(request);
            }
            event = self.event(event.id).await?;
        }
    }

    pub async fn withdraw_change(&self, id: RequestId, organizer: &Account, actor: &Actor) -> Result<()> {
        let mut attempts = self.attempts();
        loop {
            let request = self.stored_request(id).await?;
            request.check_withdrawable_by(organizer, &self.event(request.event).await?)?;
            let mut tx = self.tx();
            tx.discard(&request, &request.attachments);
            tx.audit(actor, "EVENT_UPDATE_WITHDRAWN", Entity::Event, request.event.0);
            if attempts.commit(tx).await? {
                return Ok(());
            }
        }
    }

    /// Gives the request's new status.
    pub async fn review_change(
        &self,
        id: RequestId,
        reviewer: &Reviewer<'_>,
        verdict: &Verdict,
        notify: Notify,
    ) -> Result<ReviewStatus> {
        let (decision_id, stage) = (self.next_id(Counter::Decision).await?, reviewer.department.stage());
        let mut attempts = self.attempts();
        loop {
            let old = self.stored_request(id).await?;
            let mut tx = self.tx();
            let new = old.decided(verdict, Decision::new(decision_id, reviewer, verdict, tx.now))?;
            let seating = self.seating(new.event).await?;
            let (applied, mut is_closed) = (new.status == ReviewStatus::Approved, false);
            if applied {
                is_closed = self.apply_change(&mut tx, &new, &seating, notify)?.closure.is_some();
            } else {
                tx.tell_of_decision(&new, &seating.event, stage);
            }
            if new.status == ReviewStatus::Rejected {
                tx.mark_rejected(&new.attachments, new.organizer.id);
            }
            tx.replace(&old, &new);
            tx.audit(&reviewer.actor, new.action(stage), Entity::Event, new.event.0);
            if attempts.commit(tx).await? {
                if applied && seating.is_queueing() {
                    self.promote_without_waiting_for_the_worker(new.event).await;
                }
                if is_closed {
                    self.follow_without_waiting_for_the_worker(new.event, seating.event.organizer.contact.id).await;
                }
                return Ok(new.status);
            }
            if applied {
                self.hold_sign_ups(new.event).await?;
            }
        }
    }

    fn apply_change(&self, tx: &mut Tx, request: &ChangeRequest, seating: &Seating, notify: Notify) -> Result<Event> {
        let event = request.changes.approved_for(&seating.event, seating.taken(), &self.clock.zoned_now())?;
        self.save_event(tx, Some(seating), &event)?;
        tx.tell_of_decision(request, &event, Stage::L3);
        if notify == Notify::Everyone || request.changes.moves_or_cancels() {
            let news = if event.is_cancelled() { News::Cancelled } else { News::Changed };
            tx.enqueue(Job::TellRegistrants { event: event.id, news, after: None });
            if seating.is_queueing() && event.closure.is_none() {
                let (audience, bulletin) = (Audience::Waitlist, Bulletin::Changed);
                tx.enqueue(Job::Broadcast { event: event.id, audience, bulletin, after: None });
            }
        }
        if seating.is_queueing() {
            tx.enqueue(Job::Promote { event: event.id });
        }
        if event.closure.is_some() {
            tx.enqueue(Job::FollowEvent { event: event.id, holder: event.organizer.contact.id });
        }
        Ok(event)
    }

    pub(crate) async fn requests_on(&self, event: EventId, holder: UserId) -> Result<Vec<Stored<ChangeRequest>>> {
        let on_event = Expression::new("#event = :event", [(":event", number(event))]);
        self.first_stored(Range::prefixed(user_partition(holder), PREFIX).filtered(on_event), usize::MAX).await
    }

    async fn stored_request(&self, id: RequestId) -> Result<Stored<ChangeRequest>> {
        self.get(request_key(id)).await?.ok_or_else(|| ChangeRequest::not_found(id))
    }

    pub async fn change_request(&self, id: RequestId) -> Result<ChangeRequest> {
        Ok(self.stored_request(id).await?.value)
    }

    /// The newest ones, by id.
    pub async fn changes_of(&self, organizer: UserId) -> Result<Bounded<ChangeRequest>> {
        self.newest(Range::prefixed(user_partition(organizer), PREFIX)).await
    }

    /// Also those on the events that they co-organize, which are listed under each event's own organizer.
    pub async fn changes_run_by(&self, organizer: &Account) -> Result<Bounded<ChangeRequest>> {
        let (mut all, shared) = try_join!(self.changes_of(organizer.id), self.co_organized_by(organizer))?;
        let owners =
            HashSet::<UserId>::from_iter(self.events(&shared).await?.values().map(|it| it.organizer.contact.id));
        for owner in owners {
            all.items.extend(self.changes_of(owner).await?.items.into_iter().filter(|it| shared.contains(&it.event)));
        }
        all.items.sort_by_key(|request| request.id);
        Ok(all)
    }

    /// The oldest ones, by id.
    pub async fn changes_awaiting(&self, department: Department) -> Result<Bounded<ChangeRequest>> {
        self.list(Range::prefixed(queue_partition(department), PREFIX), LIST_LIMIT).await
    }

    pub async fn count_changes_awaiting(&self, department: Department) -> Result<usize> {
        self.count(Range::prefixed(queue_partition(department), PREFIX)).await
    }
}
