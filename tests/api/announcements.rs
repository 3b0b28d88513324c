//! Announcements, and news for the waitlist.

use ems_tests::{Event, Request, TestApp, User, at_once, days};
use serde_json::json;

fn announce(organizer: &User, event: Event, subject: &str, to_waitlist: bool) -> Request {
    let body = json!({ "subject": subject, "body": "<b>Bring</b> one.", "includeWaitlist": to_waitlist });
    organizer.post(format!("/api/announcements/event/{event}")).json(body)
}

fn times_told(app: &TestApp, student: &User, subject: &str) -> usize {
    app.subjects_to(&student.email).iter().filter(|sent| sent.contains(subject)).count()
}

#[tokio::test]
async fn each_reader_is_told_once_however_often_it_is_sent_and_the_waitlist_only_on_request() {
    let app = TestApp::new().await;
    let (organizer, students) = (app.organizer().await, app.students(93).await);
    let event = app.event(&organizer, json!({ "capacity": 91 })).await;
    for student in students.iter().rev() {
        student.join_waitlist(event).await.expect(201);
    }
    let answers = at_once((0..6).map(|_| announce(&organizer, event, "Laptops", true))).await;
    assert_eq!(Vec::from_iter(answers.iter().map(|answer| answer.id("announcementID"))), [1; 6]);
    announce(&organizer, event, "Seats", false).await.expect(201);
    app.run_worker().await;

    let mails = app.mails();
    for (place, student) in students.iter().enumerate() {
        let told = |subject| mails.iter().filter(|it| it.to == student.email && it.subject.contains(subject)).count();
        assert_eq!((told("Laptops"), told("Seats")), (1, usize::from(place >= 2)));
    }
    let path = format!("/api/announcements/event/{event}");
    assert_eq!(students[2].get(&path).await.column("subject"), ["Seats", "Laptops"]);
    assert_eq!(students[0].get(&path).await.column("subject"), ["Laptops"]);
    app.student().await.get(&path).await.expect(403);
}

#[tokio::test]
async fn an_event_has_five_announcements_a_day() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let event = app.event(&organizer, json!({})).await;
    announce(&organizer, event, "A\r\nBcc: x@y.example", false).await.expect_mention(400, "subject");
    for subject in ["1", "2", "3", "4", "5", "5"] {
        announce(&organizer, event, subject, false).await.expect(201);
    }
    announce(&organizer, event, "6", false).await.expect_mention(429, "5 announcements a day");
    app.advance(days(1));
    assert_eq!(announce(&organizer, event, "5", false).await.id("announcementID"), 6);
}

#[tokio::test]
async fn a_move_approved_without_notify_is_told_to_the_organizer_and_the_waitlist() {
    let app = TestApp::new().await;
    let (organizer, students) = (app.organizer().await, app.students(2).await);
    let event = app.event(&organizer, json!({ "capacity": 1 })).await;
    for student in &students {
        student.join_waitlist(event).await.expect(201);
    }
    let id = app.request_change(&organizer, event, json!({ "updatedVenue": "Gym" })).await;
    for reviewer in app.reviewers("YOUTH_UNION").await {
        reviewer.put(format!("/api/updates/{id}/approve")).await.expect(200);
    }
    assert!(app.last_mail(&students[1].email, "Event Update").await.body.contains("Where: Gym"));
    assert_eq!(students.iter().map(|it| times_told(&app, it, "Event Update")).collect::<Vec<_>>(), [1, 1]);
    assert_eq!(times_told(&app, &organizer, "Modification Approved"), 1);
}
