//! The jobs that only read and write the table. Each does one transaction's worth and queues the rest in that same
//! transaction, so long work resumes where it stopped and repeats nothing.

use std::collections::HashMap;

use jiff::{Timestamp, tz::TimeZone};

use crate::{
    Result,
    domain::{
        EventId, ReportId, UserId,
        event::EventStatus,
        job::{Job, News},
        notice::Notice,
        report::{Report, ReportStatus},
    },
    store::{Claim, Store, Tx, seats::promotion::Promotion, table::STRIDE},
};

impl Tx {
    /// Schedules the first reminder that is still ahead, if any is.
    pub(crate) fn schedule_report_reminder(&mut self, report: &Report, zone: &TimeZone) {
        if let Some((due, _)) = report.reminders(zone).into_iter().find(|(due, _)| *due > self.now) {
            let job = Job::RemindOfReport { report: report.id, deadline: report.deadline };
            self.schedule(format!("report-{}", report.id), due, job);
        }
    }
}

impl Store {
    pub async fn tell_registrants(&self, claim: &Claim, id: EventId, news: News, after: Option<UserId>) -> Result<()> {
        let (event, mut tx) = (self.event(id).await?, self.tx());
        let still_true = match news {
            News::StartsSoon { start } => {
                event.period().start == start && event.status(tx.now) == EventStatus::Upcoming
            }
            News::Changed => !event.is_cancelled(),
            News::Cancelled => true,
        };
        let page = if still_true { self.roster(id, after, STRIDE).await? } else { Vec::new() };
        let students: Vec<UserId> = page.iter().map(|registration| registration.student.id).collect();
        let clashes = match news {
            News::Changed => self.clashes_with(&event, &students).await?,
            News::Cancelled | News::StartsSoon { .. } => HashMap::new(),
        };
        for student in page.iter().map(|registration| &registration.student) {
            tx.enqueue(Job::Notify(Notice::news(student, &event, news, clashes.get(&student.id))));
        }
        if page.len() == STRIDE {
            tx.enqueue(Job::TellRegistrants { event: id, news, after: students.last().copied() });
        }
        self.finish_with(claim, tx).await
    }

    pub async fn run_promotion(&self, claim: &Claim, event: EventId) -> Result<()> {
        let (promotion, mut tx) = (self.promote(event).await?, self.tx());
        if let Promotion::AgainIn(delay) = promotion {
            tx.enqueue_at(tx.now + delay, Job::Promote { event });
        }
        self.finish_with(claim, tx).await
    }

    /// After downtime only the latest reminder that is due goes out: the earlier ones would no longer be true.
    pub async fn remind_of_report(&self, claim: &Claim, id: ReportId, deadline: Timestamp) -> Result<()> {
        let (zone, mut tx) = (self.clock.zone(), self.tx());
        let outstanding = |report: &Report| report.status == ReportStatus::NotSubmitted && report.deadline == deadline;
        if let Some(report) = self.report(id).await?.filter(outstanding) {
            if let Some((_, reminder)) = report.reminders(zone).into_iter().rfind(|(due, _)| *due <= tx.now) {
                let deadline = self.clock.wall(deadline).strftime("%Y-%m-%d at %H:%M");
                tx.enqueue(Job::Notify(Notice::report_due(&report, reminder, deadline)));
            }
            tx.schedule_report_reminder(&report, zone);
        }
        self.finish_with(claim, tx).await
    }

    pub async fn credit_attendance(&self, claim: &Claim, report: ReportId, from: usize) -> Result<()> {
        let mut tx = self.tx();
        if let Some(from) = self.credit_rows(report, from).await? {
            tx.enqueue(Job::CreditNumbers { report, from });
        }
        self.finish_with(claim, tx).await
    }
}
