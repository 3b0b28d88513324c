//! Mail as a mail program and a calendar meet it.

use ems_tests::{Mail, TestApp};
use serde_json::json;

/// The values of `name` in the attached calendar.
fn values(mail: &Mail, name: &str) -> Vec<String> {
    let text = String::from_utf8(mail.attachments[0].content.clone()).unwrap().replace("\r\n ", "");
    text.lines().filter_map(|line| Some(line.strip_prefix(name)?.strip_prefix(':')?.to_owned())).collect()
}

#[tokio::test]
async fn a_move_and_a_cancellation_carry_the_same_entry_with_a_higher_sequence_and_one_method() {
    let app = TestApp::with(&[("TIME_ZONE", "Asia/Ho_Chi_Minh")]).await;
    let (organizer, student) = (app.organizer().await, app.student().await);
    let event = app.event(&organizer, json!({ "description": "Line one\nMETHOD:REQUEST" })).await;
    student.sign_up(event).await.expect(201);
    let confirmed = app.last_mail(&student.email, "Confirmed").await;
    app.change_event(&organizer, event, json!({ "updatedDate": app.date(9) })).await;
    let moved = app.last_mail(&student.email, "Update").await;
    app.change_event(&organizer, event, json!({ "updatedStatus": "CANCELLED" })).await;
    let cancelled = app.last_mail(&student.email, "Cancelled").await;

    for (sequence, (mail, method)) in
        [(&confirmed, "PUBLISH"), (&moved, "PUBLISH"), (&cancelled, "CANCEL")].into_iter().enumerate()
    {
        assert_eq!(
            (values(mail, "UID"), values(mail, "SEQUENCE")),
            (values(&confirmed, "UID"), vec![sequence.to_string()])
        );
        assert_eq!(values(mail, "METHOD"), [method]);
        assert!(mail.raw.contains(&format!("method=\"{method}\"")), "{}", mail.raw);
        assert_eq!(["ORGANIZER", "DTSTAMP", "DTSTART", "SUMMARY"].map(|name| values(mail, name).len()), [1; 4]);
        assert_eq!(values(mail, "ATTENDEE").len(), usize::from(method == "CANCEL"));
        assert!(mail.body.contains("Asia/Ho_Chi_Minh"));
    }
    assert_eq!(values(&moved, "DTSTART"), ["20270310T070000Z"]);
    app.register(json!({})).await;
    app.run_worker().await;
    assert!(app.mails().iter().all(|mail| mail.raw.contains("Auto-Submitted: auto-generated\r\n")));
}
