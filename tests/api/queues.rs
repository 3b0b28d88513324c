//! Review queues that nobody can bury, and submissions that are sent twice.

use std::collections::BTreeSet;

use ems_tests::{Form, Request, TestApp, User, at_once, count, fixtures::pdf, seconds};
use serde_json::{Value, json};

fn propose(app: &TestApp, organizer: &User, title: impl ToString) -> Request {
    organizer.post("/api/proposals").form(Form::proposal(&app.proposal(json!({ "title": title.to_string() }))))
}

fn with_plan(form: Form) -> Form {
    form.file("files", "plan.pdf", "application/pdf", pdf())
}

#[tokio::test]
async fn an_organizer_has_at_most_100_pending_and_every_page_of_a_queue_can_be_reached() {
    let app = TestApp::new().await;
    let (organizer, admin) = (app.organizer().await, app.admin("YOUTH_UNION").await);
    let event = app.event(&organizer, json!({})).await;
    for title in 1..=96 {
        propose(&app, &organizer, title).await.expect(201);
    }
    app.advance(seconds(1));
    let request = app.request_change(&organizer, event, json!({ "updatedVenue": "Gym" })).await;
    app.advance(seconds(1));
    let last = at_once((97..105).map(|title| propose(&app, &organizer, title))).await;
    assert_eq!((count(&last, 201), count(&last, 400)), (3, 5));
    propose(&app, &organizer, "More").await.expect_mention(400, "at most 100");

    organizer.delete("/api/proposals/1").await.expect(200);
    organizer.delete("/api/proposals/1").await.expect(404);
    let oldest = admin.get("/api/admin/proposals?page=1&size=2").await;
    assert_eq!((oldest.column("proposalID"), oldest.id("totalElements")), (vec![json!(4), json!(5)], 98));
    assert_eq!(admin.get("/api/admin/queue?page=3&size=1").await.column("reviewType"), ["MODIFICATION"]);
    assert_eq!(admin.get("/api/updates/pending?size=5").await.column("requestID"), [request]);
    assert_eq!(admin.get("/api/reports?page=0").await.id("totalElements"), 0);
    assert_eq!(admin.get("/api/admin/queue").await.data().as_array().map(Vec::len), Some(99));
    assert_eq!(app.super_admin().await.get("/api/dashboard/stats").await.id("pendingUpdatesCount"), 1);
    propose(&app, &organizer, "More").await.expect(201);
}

#[tokio::test]
async fn the_same_proposal_or_request_within_a_minute_is_one_record() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let event = app.event(&organizer, json!({})).await;
    let proposal = || organizer.post("/api/proposals").form(with_plan(Form::proposal(&app.proposal(json!({})))));
    // It has only a reason and a file, which is enough.
    let update = json!({ "updateReason": "The programme, as asked." });
    let request = || organizer.post(format!("/api/updates/event/{event}")).form(with_plan(Form::update(&update)));
    let kinds: [(&dyn Fn() -> Request, _); 2] = [(&proposal, "/api/proposals"), (&request, "/api/updates/mine")];
    for (send, list) in kinds {
        let mut answers = at_once((0..5).map(|_| send())).await;
        app.advance(seconds(60));
        answers.push(send().await);
        assert_eq!(BTreeSet::from_iter(answers.into_iter().map(|it| it.expect(201).data().to_string())).len(), 1);
        assert_eq!(organizer.get(list).await.list().len(), 1);
        app.advance(seconds(1));
        send().await.expect(201);
        assert_eq!(organizer.get(list).await.list().len(), 2);
    }
    app.advance(seconds(900));
    app.run_worker().await;
    assert_eq!(app.files("uploads/").await.len(), 4);
}

#[tokio::test]
async fn a_list_of_attachments_that_cannot_be_read_deletes_nothing() {
    let app = TestApp::new().await;
    let (organizer, admin) = (app.organizer().await, app.admin("YOUTH_UNION").await);
    organizer.post("/api/proposals").form(with_plan(Form::proposal(&app.proposal(json!({}))))).await.expect(201);
    admin.put("/api/admin/proposals/1/reject").json(json!({ "rejectionReason": "No." })).await.expect(200);
    organizer.delete("/api/proposals/1").await.expect_mention(400, "pending");
    let unreadable = ["[", "{}", "null", "7", r#"["a"]"#, r#"[["a"]]"#, r#"[{"name":"plan.pdf"}]"#, r#"[{"path":1}]"#];
    for list in unreadable.map(Value::from).into_iter().chain([json!([]), json!(5)]) {
        let form = Form::proposal(&app.proposal(json!({ "attachmentsJson": list })));
        organizer.put("/api/proposals/1/resubmit").form(form).await.expect_mention(400, "attachmentsJson");
    }
    app.run_worker().await;
    assert_eq!(app.files("uploads/").await.len(), 1);
}
