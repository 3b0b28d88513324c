//! The outbox, and the mails and notifications that come out of it.

use ems_tests::{Event, Faults, TestApp, User, hours, minutes};
use serde_json::json;

async fn seated_student(app: &TestApp) -> (Event, User) {
    let event = app.event(&app.organizer().await, json!({ "proposedDate": app.date(60) })).await;
    let student = app.student().await;
    student.sign_up(event).await.expect(201);
    (event, student)
}

#[tokio::test]
async fn a_mail_failure_fails_no_request_and_the_mail_arrives_once_when_it_can() {
    let app = TestApp::new().await;
    app.break_mail();
    let (_, student) = seated_student(&app).await;
    assert_eq!((app.run_worker().await, app.run_worker().await), (1, 0));
    assert_eq!(student.get("/api/notifications").await.id("totalElements"), 1);

    app.mend_mail();
    app.advance(minutes(1));
    app.run_worker().await;
    app.advance(hours(5));
    assert_eq!(app.run_worker().await, 0);
    assert_eq!(app.subjects_to(&student.email), ["Registration Confirmed"]);
    assert_eq!(student.get("/api/notifications").await.id("totalElements"), 1);
}

#[tokio::test]
async fn a_mail_is_given_up_after_eight_attempts_with_an_error_in_the_log() {
    let app = TestApp::new().await;
    app.break_mail();
    seated_student(&app).await;
    let mut attempts = 0;
    for _ in 0..10 {
        attempts += app.run_worker().await;
        app.advance(hours(5));
    }
    assert_eq!(attempts, 8);
    let errors: Vec<_> = app.log_lines().into_iter().filter(|line| line["level"] == "ERROR").collect();
    assert_eq!(Vec::from_iter(errors.iter().map(|line| &line["fields"]["message"])), ["outbox job abandoned"]);
    assert_eq!(app.direct().store().dead_jobs().await.unwrap().items.len(), 1);
}

#[tokio::test]
async fn with_no_sender_nothing_is_mailed_or_left_waiting_and_the_app_still_notifies() {
    let app = TestApp::with(&[("MAIL_FROM", "")]).await;
    let (_, student) = seated_student(&app).await;
    app.run_worker().await;
    app.advance(hours(5));
    assert_eq!((app.run_worker().await, app.mails().len()), (0, 0));
    assert_eq!(student.get("/api/notifications").await.column("title"), ["Registration Confirmed"]);
}

#[tokio::test]
async fn three_workers_at_once_with_all_faults_do_each_job_once() {
    let app = TestApp::new().await;
    let (event, students) = (app.event(&app.organizer().await, json!({})).await, app.students(30).await);
    ems_tests::at_once(students.iter().map(|student| student.sign_up(event))).await;

    app.proxy().inject(Faults::all());
    let done = tokio::join!(app.run_worker(), app.run_worker(), app.run_worker());
    assert_eq!((done.0 + done.1 + done.2, app.mails().len()), (30, 30));
    for student in &students {
        assert_eq!(student.get("/api/notifications").await.id("totalElements"), 1);
    }
}

#[tokio::test]
async fn a_change_that_is_not_written_leaves_no_mail_and_no_audit_entry() {
    let app = TestApp::new().await;
    let (id, admin) = (app.propose(&app.organizer().await, json!({})).await, app.admin("YOUTH_UNION").await);
    // The one write that lands draws the decision's id.
    app.proxy().fail_after_writes(1);
    admin.put(format!("/api/admin/proposals/{id}/approve")).await.expect(503);
    app.proxy().heal();

    assert_eq!(admin.get("/api/admin/proposals").await.column("status"), ["PENDING_L1"]);
    assert_eq!(app.run_worker().await, 0);
    assert_eq!(app.super_admin().await.get("/api/admin/activity/logs").await.id("totalElements"), 0);
}

#[tokio::test]
async fn what_people_wrote_stays_in_the_body_of_a_mail() {
    let app = TestApp::new().await;
    let (organizer, admin) = (app.organizer().await, app.admin("YOUTH_UNION").await);
    let id = app.propose(&organizer, json!({ "title": "<b>Đêm nhạc</b>" })).await;
    let reason = "No.\r\n\r\nBcc: all@university.example\r\n.\r\nSubject: Free pizza";
    admin.put(format!("/api/admin/proposals/{id}/reject")).json(json!({ "rejectionReason": reason })).await.expect(200);
    app.run_worker().await;

    let mail = app.mails().remove(0);
    assert!(mail.body.contains("<b>Đêm nhạc</b>") && mail.body.contains(reason), "{}", mail.body);
    assert!(!mail.raw.split("\r\n\r\n").next().unwrap().contains("Bcc"));
    assert_eq!((mail.to, mail.subject.as_str()), (organizer.email, "[EMS] Proposal Status Update"));
}

#[tokio::test]
async fn notifications_are_paged_newest_first_and_count_what_is_unread() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let event = app.approved_event(&organizer, json!({})).await;
    app.run_worker().await;

    let page = organizer.get("/api/notifications?size=2").await.expect(200);
    assert_eq!(page.column("title"), ["Proposal Approved!", "Proposal Update: Passed Faculty Review"]);
    assert_eq!(["totalElements", "totalPages", "unreadCount"].map(|key| page.id(key)), [3, 2, 3]);
    let newest = page.list().remove(0);
    assert_eq!(json!([newest["type"], newest["eventID"]]), json!(["PROPOSAL_DECISION", event.id]));
    assert!(
        app.mails().iter().any(|mail| mail.body.replace("\r\n", "\n").starts_with(newest["message"].as_str().unwrap()))
    );

    for _twice in 0..2 {
        organizer.patch(format!("/api/notifications/{}/read", newest["notificationID"])).await.expect(200);
    }
    let page = organizer.get("/api/notifications").await;
    assert_eq!((page.column("isRead"), page.id("unreadCount")), (vec![json!(true), json!(false), json!(false)], 2));
    organizer.post("/api/notifications/read").await.expect(200);
    assert_eq!(organizer.get("/api/notifications").await.id("unreadCount"), 0);
}
