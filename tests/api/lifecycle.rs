//! Whole stories, from an empty store and only through the API, with all faults on.

use ems_tests::fixtures::photos;
use ems_tests::{Faults, Form, TestApp, User, days, hours};
use serde_json::{Value, json};

/// Reads the mail and the audit entries that are new since it last looked.
struct Observer<'a> {
    app: &'a TestApp,
    root: User,
    mails_seen: Vec<String>,
    entries_seen: usize,
}

impl<'a> Observer<'a> {
    async fn new(app: &'a TestApp) -> Self {
        app.proxy().inject(Faults::all());
        Self { app, root: app.super_admin().await, mails_seen: Vec::new(), entries_seen: 0 }
    }

    async fn expect(&mut self, mails: &[(&User, &str)], actions: &[&str]) {
        self.app.run_worker().await;
        let mut new = self.app.mails();
        new.retain(|mail| !self.mails_seen.contains(&mail.raw) && mail.subject != "[EMS] Confirm Your Address");
        let mut sent: Vec<_> = new.iter().map(|mail| (mail.to.clone(), mail.subject.clone())).collect();
        let mut expected: Vec<_> =
            mails.iter().map(|(to, subject)| (to.email.clone(), format!("[EMS] {subject}"))).collect();
        sent.sort();
        expected.sort();
        assert_eq!(sent, expected);
        self.mails_seen.extend(new.into_iter().map(|mail| mail.raw));

        let log = self.root.get("/api/admin/activity/logs?direction=asc&size=200").await.column("action");
        assert_eq!(&log[self.entries_seen..], actions);
        self.entries_seen = log.len();
    }

    async fn expect_approval(&mut self, organizer: &User) {
        let subjects =
            ["Proposal Update: Passed First Review", "Proposal Update: Passed Faculty Review", "Proposal Approved!"];
        let actions = ["PROPOSAL_APPROVED_L1", "PROPOSAL_APPROVED_L2", "PROPOSAL_APPROVED_FINAL"];
        self.expect(&subjects.map(|subject| (organizer, subject)), &actions).await;
    }
}

async fn figure(user: &User, key: &str) -> Value {
    user.get("/api/dashboard/stats-v2").await.expect(200).data()[key].take()
}

#[tokio::test]
async fn from_a_proposal_to_a_seat_and_its_cancellation() {
    let app = TestApp::new().await;
    let mut observer = Observer::new(&app).await;
    let (organizer, student) = (app.register(json!({ "role": "ORGANIZER" })).await, app.register(json!({})).await);
    observer.expect(&[], &[]).await;

    let event = app.approved_event(&organizer, json!({})).await;
    observer.expect_approval(&organizer).await;
    let (proposal, shown) = (app.proposal(json!({})), app.guest().get(format!("/api/events/{event}")).await.data());
    for (key, value) in proposal.as_object().unwrap() {
        assert_eq!(&shown[key.replace("proposedDate", "eventDate")], value);
    }

    student.sign_up(event).await.expect(201);
    observer.expect(&[(&student, "Registration Confirmed")], &[]).await;
    assert_eq!(app.roster(&organizer, event).await, [student.email.clone()].into());

    student.delete(format!("/api/registrations/{}", student.registration(event).await)).await.expect(200);
    observer.expect(&[], &[]).await;
    assert_eq!((app.roster(&organizer, event).await.len(), app.seats_taken(event).await), (0, 0));
}

#[tokio::test]
async fn from_a_proposal_through_a_change_and_a_rejected_report_to_the_certificates() {
    let app = TestApp::new().await;
    let mut observer = Observer::new(&app).await;
    let (organizer, admin) = (app.register(json!({ "role": "ORGANIZER" })).await, app.admin("YOUTH_UNION").await);
    let student = app.register(json!({ "studentID": "S1" })).await;
    let event = app.approved_event(&organizer, json!({})).await;
    observer.expect_approval(&organizer).await;
    assert_eq!(figure(&organizer, "myProposalStats").await["APPROVED"], 1);

    app.change_event(&organizer, event, json!({ "updatedDate": app.date(8) })).await;
    let subjects = ["Update Request: Stage L1 Approved", "Update Request: Stage L2 Approved", "Modification Approved"];
    let actions = ["EVENT_UPDATE_APPROVED_L1", "EVENT_UPDATE_APPROVED_L2", "EVENT_UPDATE_APPROVED"];
    observer.expect(&subjects.map(|subject| (&organizer, subject)), &actions).await;

    student.sign_up(event).await.expect(201);
    assert_eq!(figure(&student, "nextEvent").await["eventDate"], "2027-03-09");
    assert_eq!(figure(&admin, "weeklyRegistrationCount").await, 1);
    app.set(event.start + hours(1));
    observer.expect(&[(&student, "Registration Confirmed"), (&student, "Event Reminder")], &[]).await;

    app.set(event.end + days(1));
    assert_eq!([figure(&student, "pastEventsCount").await, figure(&organizer, "myActiveEvents").await], [1, 0]);
    app.advance(days(7));
    observer.expect(&[(&organizer, "Deadline Halfway: Post-Event Report")], &[]).await;

    let report = format!("/api/reports/{event}");
    organizer.post(format!("{report}/submit")).form(photos(5)).await.expect(200);
    assert_eq!(figure(&admin, "pendingReportsCount").await, 1);
    admin.post(format!("{report}/reject?reason=No+list")).await.expect(200);
    let mails = [(&organizer, "Report Submitted Successfully"), (&organizer, "Report Rejected")];
    observer.expect(&mails, &["REPORT_SUBMITTED", "REPORT_REJECTED"]).await;

    let sheet = Form::new().file("attendanceExcel", "a.csv", "text/csv", "MSSV,Họ và tên,Nhận GCN\ns1,Jane Doe,Y\n");
    assert_eq!(
        organizer.post(format!("{report}/resubmit")).form(sheet).await.expect(200).data()["walkInAttendees"],
        json!([])
    );
    assert_eq!(student.get("/api/transcript").await.data()["events"], json!([]));
    admin.post(format!("{report}/approve")).await.expect(200);
    assert_eq!(figure(&admin, "pendingReportsCount").await, 0);

    assert!(
        organizer.get(format!("{report}/certificates.csv")).await.expect(200).text().ends_with("\r\ns1,Jane Doe,,\r\n")
    );
    assert_eq!(student.get("/api/transcript").await.data()["totalHours"], 2.0);
    app.advance(days(30));
    let mails = [(&organizer, "Report Resubmitted Successfully"), (&organizer, "Report Approved!")];
    observer.expect(&mails, &["REPORT_RESUBMITTED", "REPORT_APPROVED", "CERT_LIST_DOWNLOADED"]).await;
}
