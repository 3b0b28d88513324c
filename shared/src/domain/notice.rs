//! The words of every mail and notification.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    EventId, NotificationId, UserId,
    account::{Contact, StudentNumber},
    agenda::Seated,
    catalogue::Listing,
    change::ChangeRequest,
    event::{Event, Plan},
    job::Bulletin,
    proposal::Proposal,
    removal::Removal,
    report::{DeadlineReminder, Report, ReportStatus, Submission},
    review::{ReviewStatus, Stage},
    seats::Registration,
    team::TeamRole,
};
use crate::Error;

named_enum! {
    pub enum NotificationType { EventUpdate, RegistrationConfirmation, Cancellation, ProposalDecision, Reminder, Report, Account }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Notice {
    pub to: Contact,
    pub kind: NotificationType,
    pub subject: String,
    pub body: String,
    pub event: Option<EventId>,
    /// Whether it changes an entry that the reader may have in their calendar.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    updates_entry: bool,
}

/// What an event's registrants are told.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum News {
    Changed,
    Cancelled,
    /// Void if the event no longer starts then.
    StartsSoon {
        start: Timestamp,
    },
}

/// The in-app copy of a notice.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Notification {
    pub id: NotificationId,
    pub notice: Notice,
    pub created_at: Timestamp,
    pub read: bool,
}

impl Notification {
    pub(crate) fn not_found(id: NotificationId) -> Error {
        Error::not_found("NOTIFICATION_NOT_FOUND", format!("Notification not found with ID: {id}"))
    }

    pub(crate) fn user(&self) -> UserId {
        self.notice.to.id
    }
}

const CANCELLED: &str = "Important: Event Cancelled";

fn particulars(event: &Event) -> String {
    format!("When: {}\nWhere: {}", event.plan.slot, event.plan.venue)
}

fn why_cancelled(event: &Event) -> String {
    event.cancellation_reason.as_ref().map_or_else(String::new, |reason| format!("\n\nReason: {reason}"))
}

impl Notice {
    fn new(to: &Contact, kind: NotificationType, subject: &str, body: String, event: Option<EventId>) -> Self {
        Self { to: to.clone(), kind, subject: subject.to_owned(), body, event, updates_entry: false }
    }

    /// The event that its mail carries as an attachment.
    pub fn calendar_entry(&self) -> Option<EventId> {
        self.event.filter(|_| self.updates_entry || self.kind == NotificationType::RegistrationConfirmation)
    }

    pub(crate) fn seated(registration: &Registration, event: &Event, how: Seated) -> Self {
        let how = if how == Seated::FromWaitlist { "A seat came free and you were next on the waitlist. " } else { "" };
        let (title, code) = (&event.plan.title, registration.confirmation_code());
        let body =
            format!("{how}You have a seat at \"{title}\".\n\n{}\nConfirmation number: {code}", particulars(event));
        let kind = NotificationType::RegistrationConfirmation;
        Self::new(&registration.student, kind, "Registration Confirmed", body, Some(event.id))
    }

    pub(crate) fn seat_removed(student: &Contact, event: &Event, why: Removal) -> Self {
        let body = format!("Your seat at \"{}\" ({}) is gone, because {why}.", event.plan.title, event.plan.slot);
        Self::new(student, NotificationType::Cancellation, "Registration Cancelled", body, Some(event.id))
    }

    pub(crate) fn dropped_from_waitlist(student: &Contact, event: &Event, because: &str) -> Self {
        let (title, why) = (&event.plan.title, why_cancelled(event));
        let body = format!("You are no longer on the waitlist for \"{title}\", because {because}.{why}");
        let subject = if event.is_cancelled() { CANCELLED } else { "Waitlist Update" };
        Self::new(student, NotificationType::EventUpdate, subject, body, Some(event.id))
    }

    /// `clash` is another event of this student's that now overlaps.
    pub(crate) fn news(student: &Contact, event: &Event, news: News, clash: Option<&Event>) -> Self {
        let (title, particulars) = (&event.plan.title, particulars(event));
        let warning = clash.map_or_else(String::new, |other| {
            let (title, slot) = (&other.plan.title, other.plan.slot);
            format!("\n\nSchedule conflict: it now overlaps \"{title}\" ({slot}). You keep both seats.")
        });
        let (kind, subject, body) = match news {
            News::Changed => {
                let body = format!("\"{title}\" has changed. Your seat is kept.\n\n{particulars}{warning}");
                (NotificationType::EventUpdate, "Important: Event Update", body)
            }
            News::Cancelled => {
                let (slot, why) = (event.plan.slot, why_cancelled(event));
                let body = format!("\"{title}\" ({slot}) has been cancelled, and your registration with it.{why}");
                (NotificationType::Cancellation, CANCELLED, body)
            }
            News::StartsSoon { .. } => {
                let body = format!("\"{title}\" starts within a day.\n\n{particulars}");
                (NotificationType::Reminder, "Event Reminder", body)
            }
        };
        Self {
            updates_entry: kind != NotificationType::Reminder,
            ..Self::new(student, kind, subject, body, Some(event.id))
        }
    }

    pub(crate) fn bulletin(reader: &Contact, event: &Event, bulletin: &Bulletin) -> Self {
        let title = &event.plan.title;
        let (subject, body) = match bulletin {
            Bulletin::Changed => (
                "Important: Event Update".to_owned(),
                format!("\"{title}\" has changed. Your place on the waitlist is kept.\n\n{}", particulars(event)),
            ),
            Bulletin::Announcement(draft) => (
                format!("Announcement: {}", draft.subject),
                format!("From the organizers of \"{title}\":\n\n{}", draft.body),
            ),
        };
        Self::new(reader, NotificationType::EventUpdate, &subject, body, Some(event.id))
    }

    pub(crate) fn joined_team(member: &Contact, event: &Event, role: TeamRole) -> Self {
        let part = if role == TeamRole::Door { "door staff" } else { "a co-organizer" };
        let body = format!("You are now {part} of \"{}\".\n\n{}", event.plan.title, particulars(event));
        Self::new(member, NotificationType::EventUpdate, "You Are on an Event's Team", body, Some(event.id))
    }

    pub(crate) fn cancelled_by_admin(organizer: &Contact, event: &Event) -> Self {
        let (Plan { title, slot, .. }, why) = (&event.plan, why_cancelled(event));
        let body = format!("An administrator has cancelled \"{title}\" ({slot}). Its registrants are being told.{why}");
        Self::new(organizer, NotificationType::Cancellation, "Your Event Was Cancelled", body, Some(event.id))
    }

    /// For the former organizer and the new one.
    pub(crate) fn handed_over(to: &Contact, event: &Event) -> Self {
        let (title, name) = (&event.plan.title, &event.organizer.name);
        let body = format!(
            "An administrator has handed \"{title}\" to {name}, with its requests and its report.\n\n{}",
            particulars(event)
        );
        Self::new(to, NotificationType::EventUpdate, "Event Handed Over", body, Some(event.id))
    }

    /// For the admin who has just taken an organizer's powers.
    pub(crate) fn left_without_organizer(admin: &Contact, name: &str, events: &[&Listing]) -> Self {
        let lines = Vec::from_iter(events.iter().take(50).map(|it| format!("Event {}: {}", it.id, it.title)));
        let body = format!(
            "{name} can no longer organize, and has {} events that are not over or still need a report. Hand them to \
             another organizer, or cancel them.\n\n{}",
            events.len(),
            lines.join("\n")
        );
        Self::new(admin, NotificationType::Account, "Events Without an Organizer", body, None)
    }

    pub(crate) fn password_changed(owner: &Contact) -> Self {
        let body = "The password of your account has been changed. If that was not you, reset it now.".to_owned();
        Self::new(owner, NotificationType::Account, "Your Password Was Changed", body, None)
    }

    pub(crate) fn number_taken(holder: &Contact, number: &StudentNumber) -> Self {
        let body = format!(
            "The student ID {} has been confirmed for someone else, so it and its hours are no longer on your account. \
             Enter your own in your profile, or ask the university's support.",
            number.as_str()
        );
        Self::new(holder, NotificationType::Account, "Your Student ID Was Removed", body, None)
    }

    /// The former address is sent the same words.
    pub fn address_changed(owner: &Contact) -> Self {
        let body = format!(
            "The address of your account is now {}. If that was not you, tell the university's support at once.",
            owner.email
        );
        Self::new(owner, NotificationType::Account, "Your Address Was Changed", body, None)
    }

    pub(crate) fn proposal_decided(proposal: &Proposal) -> Self {
        let (subject, outcome) = match proposal.status {
            ReviewStatus::PendingL1 | ReviewStatus::PendingL2 => {
                ("Proposal Update: Passed First Review", "passed the first review and goes to the faculty.".into())
            }
            ReviewStatus::PendingL3 => {
                ("Proposal Update: Passed Faculty Review", "passed the faculty review and goes to the rector.".into())
            }
            ReviewStatus::Approved => ("Proposal Approved!", "is approved. The event is open for registration.".into()),
            ReviewStatus::Rejected => ("Proposal Status Update", rejected(proposal.rejection_reason())),
        };
        let body = format!("Your proposal \"{}\" {outcome}", proposal.plan.title);
        Self::new(&proposal.organizer.contact, NotificationType::ProposalDecision, subject, body, proposal.event)
    }

    pub(crate) fn change_decided(to: &Contact, request: &ChangeRequest, event: &Event, stage: Stage) -> Self {
        let (subject, outcome) = match request.status {
            ReviewStatus::Approved if event.is_cancelled() => {
                ("Modification Approved: Event Cancelled".into(), "is approved, and the event is cancelled.".into())
            }
            ReviewStatus::Approved => ("Modification Approved".into(), "is approved and has been applied.".into()),
            ReviewStatus::Rejected => ("Update Request Rejected".into(), rejected(request.rejection_reason())),
            _ => (format!("Update Request: Stage {stage} Approved"), format!("passed stage {stage} of the review.")),
        };
        let body = format!("Your request to change \"{}\" {outcome}", event.plan.title);
        Self::new(to, NotificationType::EventUpdate, &subject, body, Some(event.id))
    }

    fn about_report(report: &Report, subject: &str, outcome: &str) -> Self {
        let body = format!("The report on \"{}\" {outcome}", report.event_title);
        Self::new(&report.organizer.contact, NotificationType::Report, subject, body, Some(report.id.event()))
    }

    pub(crate) fn report_submitted(report: &Report, submission: Submission) -> Self {
        let subject = match submission {
            Submission::First => "Report Submitted Successfully",
            Submission::AfterRejection => "Report Resubmitted Successfully",
        };
        Self::about_report(report, subject, "has been received and awaits review.")
    }

    pub(crate) fn report_decided(report: &Report) -> Self {
        match report.status {
            ReportStatus::Rejected => {
                Self::about_report(report, "Report Rejected", &rejected(report.rejection_reason.as_deref()))
            }
            _ => Self::about_report(report, "Report Approved!", "is approved."),
        }
    }

    pub(crate) fn template_ready(report: &Report) -> Self {
        Self::about_report(report, "Certificate Template Ready", "now has a certificate template for you to download.")
    }

    /// `deadline` is as the campus clock shows it.
    pub(crate) fn report_due(report: &Report, reminder: DeadlineReminder, deadline: impl std::fmt::Display) -> Self {
        let (subject, verb) = match reminder {
            DeadlineReminder::Halfway => ("Deadline Halfway: Post-Event Report", "is"),
            DeadlineReminder::Tomorrow => ("Deadline Tomorrow: Post-Event Report", "is"),
            DeadlineReminder::Passed => ("Deadline Passed: Post-Event Report", "was"),
        };
        Self::about_report(report, subject, &format!("{verb} due on {deadline} and has not been submitted."))
    }
}

fn rejected(reason: Option<&str>) -> String {
    format!("was rejected.\n\nReason: {}", reason.unwrap_or_default())
}
