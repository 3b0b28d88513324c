//! Work that a change leaves for the worker. A job is stored in the change's own transaction, so it exists exactly
//! when the change does.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{
    EventId, ReportId, UserId,
    account::{Contact, Email},
    announcement::Draft,
    notice::{Notice, NotificationType},
};

pub use super::notice::News;
/// After this many failures a job is set aside for an operator.
pub(crate) const MAX_ATTEMPTS: u32 = 8;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Job {
    /// A mail and its in-app copy.
    Notify(Notice),
    /// The token is made only when the mail is sent, so that it is never stored.
    MailPasswordReset {
        email: Email,
    },
    /// Likewise. `address` is the user's own, or the one that they want to move to.
    MailConfirmation {
        user: Contact,
        address: Email,
    },
    /// Tells the address that an account has left.
    MailFormerAddress {
        address: Email,
        moved_to: Email,
    },
    /// Tells an event's registrants, a page at a time, starting after the student `after`.
    TellRegistrants {
        event: EventId,
        news: News,
        after: Option<UserId>,
    },
    /// Likewise, for what is the same for every reader.
    Broadcast {
        event: EventId,
        audience: Audience,
        bulletin: Bulletin,
        after: Option<UserId>,
    },
    /// Makes the requests on an event, which are listed under `holder`, and its report follow a hand-over or an end.
    FollowEvent {
        event: EventId,
        holder: UserId,
    },
    /// Makes seats, events and files follow a change to an account. `by` is the admin who made it, if one did.
    FollowAccount {
        user: UserId,
        by: Option<UserId>,
    },
    /// Gives free seats to the waitlist.
    Promote {
        event: EventId,
    },
    /// Sends the reminder that is due for an unsubmitted report, and schedules the next.
    RemindOfReport {
        report: ReportId,
        deadline: Timestamp,
    },
    /// Puts the rows of an approved sheet under their student numbers, starting at row `from`.
    CreditNumbers {
        report: ReportId,
        from: usize,
    },
    /// Format 1 credited accounts. It is done as the one above, from the first row.
    CreditAttendance {
        report: ReportId,
        from: usize,
    },
    /// Removes what is left of an erased account, and then its traces in the audit log, starting after that entry.
    Erase {
        user: UserId,
        audit_after: u64,
    },
    DeleteFiles {
        paths: Vec<String>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Audience {
    Registrants,
    Waitlist,
    Both,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Bulletin {
    /// The event that they wait for has changed.
    Changed,
    Announcement(Draft),
}

/// Which jobs go first. Within one urgency, the oldest does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Urgency {
    /// Someone cannot go on until this mail arrives.
    Awaited,
    /// It concerns a seat that someone has been waiting for, or it leads to many other jobs.
    Prompt,
    #[default]
    Bulk,
}

impl Job {
    pub(crate) fn urgency(&self) -> Urgency {
        match self {
            Self::MailPasswordReset { .. } | Self::MailConfirmation { .. } => Urgency::Awaited,
            Self::Notify(notice) if notice.kind == NotificationType::Account => Urgency::Prompt,
            Self::Promote { .. } | Self::Erase { .. } | Self::CreditNumbers { .. } | Self::MailFormerAddress { .. } => {
                Urgency::Prompt
            }
            Self::Broadcast { .. } | Self::FollowEvent { .. } | Self::FollowAccount { .. } => Urgency::Prompt,
            _ => Urgency::Bulk,
        }
    }

    /// Where it mails a token. Two such jobs must not run at once, or the mail that arrives last might hold the void one.
    pub(crate) fn mails_token_to(&self) -> Option<&Email> {
        match self {
            Self::MailPasswordReset { email } | Self::MailConfirmation { address: email, .. } => Some(email),
            _ => None,
        }
    }

    /// Safe to log: it holds no address and no text that a user wrote.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Notify(_) => "notify",
            Self::MailPasswordReset { .. } => "mail-password-reset",
            Self::MailConfirmation { .. } => "mail-confirmation",
            Self::MailFormerAddress { .. } => "mail-former-address",
            Self::TellRegistrants { .. } => "tell-registrants",
            Self::Broadcast { .. } => "broadcast",
            Self::FollowEvent { .. } => "follow-event",
            Self::FollowAccount { .. } => "follow-account",
            Self::Promote { .. } => "promote",
            Self::RemindOfReport { .. } => "remind-of-report",
            Self::CreditAttendance { .. } | Self::CreditNumbers { .. } => "credit-attendance",
            Self::Erase { .. } => "erase",
            Self::DeleteFiles { .. } => "delete-files",
        }
    }
}

/// How long a worker has a job to itself, which is also the wait before a retry: 1, 2, 4, ... minutes.
pub(crate) fn lease(attempt: u32) -> SignedDuration {
    SignedDuration::from_mins(1 << attempt.saturating_sub(1).min(MAX_ATTEMPTS))
}
