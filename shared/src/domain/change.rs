//! Requests to change or cancel an approved event.

use jiff::{
    Timestamp, ZonedDateTime,
    civil::{Date, Time},
};
use serde::{Deserialize, Serialize};

use super::{
    EventId, RequestId, UserId,
    account::{Account, Contact},
    event::{Closure, Event, EventStatus, Plan},
    proposal::{Attachment, Decision},
    review::{Obstacle, OrganizationType, ReviewStatus, Stage, Verdict},
    schedule::{self, Slot},
    terms::TermChanges,
};
use crate::{Error, Result};

/// Who rejects a request when its event is closed.
const NOBODY: UserId = UserId(0);

/// `None` leaves a value as it is.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Changes {
    pub title: Option<String>,
    /// An empty text removes the description.
    pub description: Option<String>,
    pub date: Option<Date>,
    pub start_time: Option<Time>,
    pub end_time: Option<Time>,
    pub venue: Option<String>,
    pub capacity: Option<u32>,
    pub organization_type: Option<OrganizationType>,
    pub status: Option<EventStatus>,
    /// Without it, the end moves by as many days as the start.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub end_date: Option<Date>,
    #[serde(default, skip_serializing_if = "TermChanges::are_none")]
    pub terms: TermChanges,
}

impl Changes {
    /// Checks a new request and keeps only what differs from the event. The client sends its whole form, and
    /// applying all of it would undo any request approved in between.
    pub fn differences(&self, event: &Event, seats_taken: u32, now: &ZonedDateTime) -> Result<Self> {
        let changes = self.differences_if_any(event, seats_taken, now)?;
        if changes == Self::default() {
            return Err(Error::rule("NO_CHANGES", "The request does not change anything about the event."));
        }
        Ok(changes)
    }

    /// For a request that brings files, which may be all that it is for.
    pub fn differences_if_any(&self, event: &Event, seats_taken: u32, now: &ZonedDateTime) -> Result<Self> {
        fn unless<T: Clone + PartialEq>(asked: &Option<T>, current: &T) -> Option<T> {
            asked.clone().filter(|asked| asked != current)
        }
        let plan = &event.plan;
        let moves_start = self.date.is_some_and(|date| date != plan.slot.date);
        let changes = Self {
            title: unless(&self.title, &plan.title),
            description: unless(&self.description, &plan.description.clone().unwrap_or_default()),
            date: unless(&self.date, &plan.slot.date),
            start_time: unless(&self.start_time, &plan.slot.start_time),
            end_time: unless(&self.end_time, &plan.slot.end_time),
            venue: unless(&self.venue, &plan.venue),
            capacity: unless(&self.capacity, &plan.capacity),
            organization_type: unless(&self.organization_type, &plan.organization_type),
            status: unless(&self.status, &event.status(now.timestamp())),
            end_date: self.end_date.filter(|end| moves_start || *end != plan.slot.end_date()),
            terms: self.terms.differences(plan.slot.terms),
        };
        changes.date.map(|date| schedule::in_future("Updated date", date, now)).transpose()?;
        let changed = changes.applied_to(event, seats_taken, now)?;
        if changed.period().start != event.period().start {
            changed.plan.slot.check_notice(now.timestamp())?;
        }
        Ok(changes)
    }

    /// The event as it would be. Runs again at final approval, against the event as it is by then.
    pub fn applied_to(&self, event: &Event, seats_taken: u32, now: &ZonedDateTime) -> Result<Event> {
        event.check_changeable(now.timestamp())?;
        let closure = match self.status {
            None => None,
            Some(EventStatus::Cancelled) => Some(Closure::Cancelled),
            Some(EventStatus::Completed) if now.timestamp() < event.period().start => {
                return Err(Error::rule("NOT_STARTED", "An event cannot be completed before it starts. Cancel it."));
            }
            Some(EventStatus::Completed) if self.reschedules() => {
                return Err(Error::invalid("An event cannot be moved and completed by one request"));
            }
            Some(EventStatus::Completed) => Some(Closure::Completed),
            Some(EventStatus::Upcoming | EventStatus::Ongoing) => {
                return Err(Error::invalid(
                    "Updated status must be CANCELLED or COMPLETED; the others follow the clock",
                ));
            }
        };
        let old = &event.plan;
        let plan = Plan {
            title: self.title.as_ref().unwrap_or(&old.title).clone(),
            description: self.description.as_ref().or(old.description.as_ref()).cloned(),
            slot: self.slot(old.slot, now)?.with_terms(self.terms.applied_to(old.slot.terms))?,
            venue: self.venue.as_ref().unwrap_or(&old.venue).clone(),
            capacity: self.capacity.unwrap_or(old.capacity),
            organization_type: self.organization_type.unwrap_or(old.organization_type),
        };
        if plan.capacity < seats_taken {
            let message = "Updated capacity cannot be less than current registrations";
            return Err(Error::rule("CAPACITY_BELOW_REGISTRATIONS", message));
        }
        Ok(Event { plan, closure, revision: event.revision + 1, updated_at: Some(now.timestamp()), ..event.clone() })
    }

    /// A cancellation holds however late it is approved, and whatever else of the request no longer can.
    pub(crate) fn approved_for(&self, event: &Event, seats_taken: u32, now: &ZonedDateTime) -> Result<Event> {
        match self.applied_to(event, seats_taken, now) {
            Err(_) if self.status == Some(EventStatus::Cancelled) && !event.is_cancelled() => {
                let (closure, updated_at) = (Some(Closure::Cancelled), Some(now.timestamp()));
                Ok(Event { closure, revision: event.revision + 1, updated_at, ..event.clone() })
            }
            outcome => outcome,
        }
    }

    fn slot(&self, old: Slot, now: &ZonedDateTime) -> Result<Slot> {
        if !self.reschedules() {
            return Ok(old);
        }
        let (start, end) = (self.start_time.unwrap_or(old.start_time), self.end_time.unwrap_or(old.end_time));
        let date = self.date.unwrap_or(old.date);
        let end_date = self.end_date.unwrap_or_else(|| date.saturating_add(old.end_date() - old.date));
        let slot = Slot::between(date.to_datetime(start), end_date.to_datetime(end), now.time_zone())?;
        if slot.period.start != old.period.start {
            slot.check_not_started(now.timestamp())?;
        }
        Ok(slot)
    }

    fn reschedules(&self) -> bool {
        self.date.or(self.end_date).is_some() || self.start_time.or(self.end_time).is_some()
    }

    /// Whether registrants would turn up at the wrong time or place unless they are told.
    pub(crate) fn moves_or_cancels(&self) -> bool {
        self.reschedules() || self.venue.is_some() || self.status == Some(EventStatus::Cancelled)
    }
}

/// What an organizer sends.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Ask {
    /// Every value as sent, changed or not.
    pub values: Changes,
    pub reason: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ChangeRequest {
    pub id: RequestId,
    pub event: EventId,
    pub organizer: Contact,
    /// The event's when the request was made; it decides the first reviewer.
    pub organization_type: OrganizationType,
    pub ask: Ask,
    /// What approval applies.
    pub changes: Changes,
    pub attachments: Vec<Attachment>,
    pub status: ReviewStatus,
    pub history: Vec<Decision>,
    pub submitted_at: Timestamp,
}

impl ChangeRequest {
    pub fn rejection_reason(&self) -> Option<&str> {
        self.history.last().filter(|decision| !decision.approved)?.comment.as_deref()
    }

    pub(crate) fn decided(&self, verdict: &Verdict, decision: Decision) -> Result<Self> {
        if self.history.last().is_some_and(|last| last.approver == NOBODY) {
            return Err(Event::closed());
        }
        let status = self.status.decide(self.organization_type, decision.department, verdict);
        let status = status.map_err(|obstacle| match obstacle {
            Obstacle::OtherOrganization | Obstacle::Both => {
                Error::forbidden("WRONG_ORGANIZATION", "This update request belongs to a different organization.")
            }
            Obstacle::WrongStage => {
                Error::forbidden("WRONG_STAGE", "You are not authorized to act on this request at its current stage.")
            }
        })?;
        let mut decided = Self { status, ..self.clone() };
        decided.history.push(decision);
        Ok(decided)
    }

    /// The request as it should be now that its event is like this, if it is not so yet.
    pub(crate) fn following(&self, event: &Event, now: Timestamp) -> Option<Self> {
        let mut new = Self { organizer: event.organizer.contact.clone(), ..self.clone() };
        if let Some(department) = self.status.awaits(self.organization_type).filter(|_| event.closure.is_some()) {
            let comment = Some(format!("The event was {}.", event.status(now).to_string().to_lowercase()));
            let (approver, approver_name) = (NOBODY, "EMS".to_owned());
            new.history.push(Decision {
                id: 0,
                approved: false,
                approver,
                approver_name,
                department,
                comment,
                at: now,
            });
            new.status = ReviewStatus::Rejected;
        }
        (new.status != self.status || new.organizer.id != self.organizer.id).then_some(new)
    }

    /// The last decision's name in the audit log.
    pub(crate) fn action(&self, stage: Stage) -> String {
        match self.status {
            ReviewStatus::Approved => "EVENT_UPDATE_APPROVED".to_owned(),
            ReviewStatus::Rejected => format!("EVENT_UPDATE_REJECTED_{stage}"),
            _ => format!("EVENT_UPDATE_APPROVED_{stage}"),
        }
    }

    pub(crate) fn check_withdrawable_by(&self, organizer: &Account, event: &Event) -> Result<()> {
        if !event.is_run_by(organizer) {
            return Err(Error::forbidden("NOT_OWNER", "You are not authorized to withdraw this request"));
        }
        if !self.status.is_pending() {
            return Err(Error::rule("ALREADY_DECIDED", "Only a pending request can be withdrawn."));
        }
        Ok(())
    }

    pub fn not_found(id: RequestId) -> Error {
        Error::not_found("UPDATE_REQUEST_NOT_FOUND", format!("Update request not found with ID: {id}"))
    }
}
