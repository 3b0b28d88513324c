//! Post-event reports. A completed event has one from the moment it ends; it is stored once it is submitted.

use jiff::{SignedDuration, Timestamp, ToSpan, tz::TimeZone};
use serde::{Deserialize, Serialize};

use super::{
    EventId, ReportId, UserId,
    account::{Account, Email, Role},
    attendance::{AttendanceType, Attendee},
    event::{Event, Organizer},
    review::{Department, OrganizationType, Verdict},
};
use crate::{Error, Result};

named_enum! {
    pub enum ReportStatus { NotSubmitted, Submitted, LateSubmitted, Approved, Rejected, CertTemplatePending, CertExportReady }
}

impl ReportStatus {
    pub fn awaits_review(self) -> bool {
        matches!(self, Self::Submitted | Self::LateSubmitted)
    }

    pub fn is_approved(self) -> bool {
        matches!(self, Self::Approved | Self::CertTemplatePending | Self::CertExportReady)
    }
}

/// The form's values. On resubmission, `None` keeps the earlier one.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Declared {
    pub submitter_name: Option<String>,
    pub submitter_role: Option<String>,
    pub organizer_count: Option<u32>,
    pub attendee_count: Option<u32>,
    pub walk_in_count: Option<u32>,
    pub feedback_count: Option<u32>,
    /// In hundredths, so that no rounding creeps in.
    pub budget_cents: Option<u64>,
    pub article_url: Option<String>,
    pub social_media_url: Option<String>,
    pub drive_link: Option<String>,
}

impl Declared {
    pub fn or(self, earlier: Self) -> Self {
        Self {
            submitter_name: self.submitter_name.or(earlier.submitter_name),
            submitter_role: self.submitter_role.or(earlier.submitter_role),
            organizer_count: self.organizer_count.or(earlier.organizer_count),
            attendee_count: self.attendee_count.or(earlier.attendee_count),
            walk_in_count: self.walk_in_count.or(earlier.walk_in_count),
            feedback_count: self.feedback_count.or(earlier.feedback_count),
            budget_cents: self.budget_cents.or(earlier.budget_cents),
            article_url: self.article_url.or(earlier.article_url),
            social_media_url: self.social_media_url.or(earlier.social_media_url),
            drive_link: self.drive_link.or(earlier.drive_link),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Headcount {
    pub total: usize,
    pub walk_ins: usize,
    pub certificates: usize,
    /// Whether the rows came from an uploaded sheet rather than from check-ins.
    pub from_sheet: bool,
}

impl Headcount {
    pub fn of(attendees: &[Attendee], from_sheet: bool) -> Self {
        Self {
            total: attendees.len(),
            walk_ins: attendees.iter().filter(|row| row.kind == AttendanceType::WalkIn).count(),
            certificates: attendees.iter().filter(|row| row.certificate).count(),
            from_sheet,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Submission {
    First,
    AfterRejection,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Report {
    pub id: ReportId,
    pub event_title: String,
    pub organization_type: OrganizationType,
    pub organizer: Organizer,
    pub status: ReportStatus,
    pub declared: Declared,
    pub headcount: Headcount,
    /// Paths in the bucket, as are `feedback_file` and `certificate_template`.
    pub photos: Vec<String>,
    pub feedback_file: Option<String>,
    pub certificate_template: Option<String>,
    pub opened_at: Timestamp,
    pub deadline: Timestamp,
    pub submitted_at: Option<Timestamp>,
    pub approved: Option<(UserId, Timestamp)>,
    pub rejection_reason: Option<String>,
    pub previous_rejection_reason: Option<String>,
    pub updated_at: Option<Timestamp>,
    /// Taken from the event on every read.
    #[serde(skip)]
    pub(crate) co_organizers: Vec<UserId>,
}

impl Report {
    /// The report as it stands when `event` completes.
    pub(crate) fn blank(event: &Event, zone: &TimeZone) -> Self {
        let days = match event.plan.organization_type {
            OrganizationType::YouthUnion => 14,
            OrganizationType::StudentAssociation => 7,
        };
        Self {
            id: event.id.report(),
            event_title: event.plan.title.clone(),
            organization_type: event.plan.organization_type,
            organizer: event.organizer.clone(),
            status: ReportStatus::NotSubmitted,
            declared: Declared::default(),
            headcount: Headcount::default(),
            photos: Vec::new(),
            feedback_file: None,
            certificate_template: None,
            opened_at: event.completes_at(),
            deadline: event.period().end.to_zoned_datetime(zone.clone()).saturating_add(days.days()).timestamp(),
            submitted_at: None,
            approved: None,
            rejection_reason: None,
            previous_rejection_reason: None,
            updated_at: None,
            co_organizers: event.co_organizers().collect(),
        }
    }

    /// A stored report belongs to whoever runs its event now.
    pub(crate) fn of(self, event: &Event) -> Self {
        Self { organizer: event.organizer.clone(), co_organizers: event.co_organizers().collect(), ..self }
    }

    pub fn is_late(&self) -> bool {
        self.submitted_at.is_some_and(|submitted| submitted > self.deadline)
    }

    pub fn submitter_email(&self) -> Option<&Email> {
        self.submitted_at.map(|_| &self.organizer.contact.email)
    }

    pub fn is_owned_by(&self, account: &Account) -> bool {
        account.role() == Role::Organizer
            && (self.organizer.contact.id == account.id || self.co_organizers.contains(&account.id))
    }

    fn is_reviewed_by(&self, account: &Account) -> bool {
        account.department().and_then(Department::organization) == Some(self.organization_type)
    }

    /// Covers the report's files too.
    pub fn check_readable_by(&self, account: &Account) -> Result<()> {
        let allowed = self.is_owned_by(account) || self.is_reviewed_by(account) || account.is_super_admin();
        allowed.then_some(()).ok_or_else(|| Error::access_denied("ACCESS_DENIED"))
    }

    pub fn check_submittable_by(&self, account: &Account, submission: Submission) -> Result<()> {
        match (submission, self.is_owned_by(account)) {
            (Submission::First, false) => {
                Err(Error::forbidden("NOT_OWNER", "You are not authorized to submit a report for this event"))
            }
            (Submission::AfterRejection, false) => {
                Err(Error::forbidden("NOT_OWNER", "You are not authorized to resubmit this report"))
            }
            (Submission::First, true) if self.status != ReportStatus::NotSubmitted => {
                Err(Error::rule("ALREADY_SUBMITTED", "Report has already been submitted"))
            }
            (Submission::AfterRejection, true) if self.status != ReportStatus::Rejected => {
                Err(Error::rule("NOT_REJECTED", "Report can only be resubmitted after rejection"))
            }
            _ => Ok(()),
        }
    }

    pub fn check_photo_count(&self, sent: usize) -> Result<()> {
        let (organization, needed) = match self.organization_type {
            organization @ OrganizationType::YouthUnion => (organization, 5),
            organization @ OrganizationType::StudentAssociation => (organization, 10),
        };
        let message =
            format!("Photo count validation failed. {organization} requires exactly {needed} photos, but got {sent}");
        (sent == needed).then_some(()).ok_or_else(|| Error::rule("PHOTO_COUNT", message))
    }

    /// The rule applies only if a feedback count is declared. An undeclared attendee count is taken from the `rows`.
    pub fn check_feedback(&self, declared: &Declared, rows: usize) -> Result<()> {
        let (OrganizationType::StudentAssociation, Some(given)) = (self.organization_type, declared.feedback_count)
        else {
            return Ok(());
        };
        let attendees = declared.attendee_count.map(|count| count as usize).or((rows > 0).then_some(rows));
        let attendees =
            attendees.ok_or_else(|| Error::invalid("attendeeCount is required when there is no attendance"))?;
        let (needed, given) = (attendees.div_ceil(2), given as usize);
        let message = format!(
            "Feedback count insufficient. Required: at least {needed} (50% of {attendees} attendees), got {given}"
        );
        (given >= needed).then_some(()).ok_or_else(|| Error::rule("FEEDBACK_COUNT", message))
    }

    pub fn photo_name(&self, index: usize, extension: &str) -> String {
        let title = self.event_title.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
        let digits = if self.organization_type == OrganizationType::YouthUnion { 2 } else { 1 };
        format!("EVT{}_{}_{:0digits$}.{extension}", self.id, title.collect::<String>(), index + 1)
    }

    pub(crate) fn mark_submitted(&mut self, now: Timestamp) {
        self.submitted_at = Some(now);
        self.status = if self.is_late() { ReportStatus::LateSubmitted } else { ReportStatus::Submitted };
        self.previous_rejection_reason = self.rejection_reason.take();
    }

    pub(crate) fn decide(&mut self, admin: &Account, verdict: &Verdict, now: Timestamp) -> Result<()> {
        let (verb, done) = if verdict.reason().is_some() { ("reject", "rejected") } else { ("approve", "approved") };
        if !self.is_reviewed_by(admin) {
            let message = format!("You are not authorized to {verb} reports for this organization type");
            return Err(Error::forbidden("WRONG_ORGANIZATION", message));
        }
        if !self.status.awaits_review() {
            return Err(Error::rule("WRONG_STATUS", format!("Report cannot be {done} in its current status")));
        }
        match verdict {
            Verdict::Approve { .. } => (self.status, self.approved) = (ReportStatus::Approved, Some((admin.id, now))),
            Verdict::Reject { reason } => {
                (self.status, self.rejection_reason) = (ReportStatus::Rejected, Some(reason.clone()));
            }
        }
        Ok(())
    }

    pub fn check_template_uploadable_by(&self, admin: &Account) -> Result<()> {
        self.check_readable_by(admin)?;
        let early = || Error::rule("NOT_APPROVED", "Report must be approved before uploading cert template");
        self.status.is_approved().then_some(()).ok_or_else(early)
    }

    pub fn not_found(id: ReportId) -> Error {
        Error::not_found("REPORT_NOT_FOUND", format!("Report not found with ID: {id}"))
    }

    pub(crate) fn not_found_for(event: EventId) -> Error {
        Error::not_found("REPORT_NOT_FOUND", format!("Report not found for event ID: {event}"))
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &String> {
        self.photos.iter().chain(&self.feedback_file).chain(&self.certificate_template)
    }

    /// Each reminder with its moment, 09:00 on the campus clock, soonest first.
    pub(crate) fn reminders(&self, zone: &TimeZone) -> Vec<(Timestamp, DeadlineReminder)> {
        let (opened, due) = (zone.to_datetime(self.opened_at).date(), zone.to_datetime(self.deadline).date());
        let halfway = i64::from((due - opened).get_days() / 2);
        let mornings = (-halfway - 1..=5).filter_map(|offset| due.checked_add(offset.days()).ok());
        let mornings = mornings.filter_map(|day| zone.to_timestamp(day.at(9, 0, 0, 0)).ok());
        let reminder = |morning: Timestamp| {
            let days_left = morning.duration_until(self.deadline).as_secs() / SignedDuration::from_hours(24).as_secs();
            match days_left {
                1 => Some((morning, DeadlineReminder::Tomorrow)),
                -3..=-1 => Some((morning, DeadlineReminder::Passed)),
                _ if days_left == halfway && halfway > 0 => Some((morning, DeadlineReminder::Halfway)),
                _ => None,
            }
        };
        mornings.filter_map(reminder).collect()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DeadlineReminder {
    Halfway,
    Tomorrow,
    Passed,
}
