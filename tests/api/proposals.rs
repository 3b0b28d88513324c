//! Submitting and resubmitting proposals.

use ems_tests::fixtures::{merge, pdf, png};
use ems_tests::{Answer, Faults, Form, TestApp, User, hours};
use serde_json::{Value, json};

async fn submit(app: &TestApp, organizer: &User, changes: Value) -> Answer {
    organizer.post("/api/proposals").form(Form::proposal(&app.proposal(changes))).await
}

async fn reject(app: &TestApp, id: u64) -> User {
    let admin = app.admin("YOUTH_UNION").await;
    admin
        .put(format!("/api/admin/proposals/{id}/reject"))
        .json(json!({ "rejectionReason": "No room." }))
        .await
        .expect(200);
    admin
}

#[tokio::test]
async fn a_proposal_comes_back_with_every_key_and_only_its_organizer_lists_it() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let ignored = json!({ "description": "", "status": "APPROVED", "organizerID": 99, "attachmentsJson": "[{}]" });
    let submitted = submit(&app, &organizer, ignored).await;

    let expected = json!({
        "proposalID": 1, "title": "Spring Chess Open", "description": "", "proposedDate": "2027-03-08",
        "startTime": "14:00:00", "endTime": "16:00:00", "venue": "Main Hall", "capacity": 50,
        "organizationType": "YOUTH_UNION", "attachmentsJson": "[]", "status": "PENDING_L1", "approvalHistory": null,
        "venueClashes": null, "submittedAt": "2027-03-01T09:00:00", "reviewedAt": null, "reviewedByID": null,
        "rejectionReason": null, "organizerID": organizer.id, "organizerName": "Club 1",
        "endDate": null, "creditHours": null, "registrationOpensAt": null, "registrationClosesAt": null,
    });
    assert_eq!(
        submitted.expect_message(201, "Proposal submitted successfully and is pending approval").data(),
        expected
    );
    assert_eq!(
        organizer.get("/api/proposals").await.expect_message(200, "Proposals fetched successfully").list(),
        [expected]
    );
    assert_eq!(app.organizer().await.get("/api/proposals").await.data(), json!([]));
}

#[tokio::test]
async fn a_plain_text_part_times_without_seconds_and_a_capacity_as_text_are_accepted() {
    let app = TestApp::new().await;
    let organizer = app.register(json!({ "role": "ORGANIZER" })).await;
    let proposal = app.proposal(json!({ "startTime": "14:30", "capacity": "12", "title": "  Đêm nhạc " }));
    let shown = organizer.post("/api/proposals").form(Form::new().text("proposal", proposal)).await.expect(201).data();
    let shown = ["startTime", "capacity", "title", "organizerName"].map(|key| &shown[key]);
    assert_eq!(json!(shown), json!(["14:30:00", 12, "Đêm nhạc", "Jane Doe"]));
}

#[tokio::test]
async fn each_broken_rule_has_its_message_and_stores_nothing() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let notice = "Submission Policy: Proposals must be submitted at least 48 hours before the proposed start time.";
    for (changes, message) in [
        (json!({ "title": " " }), "Title is required"),
        (json!({ "title": "x".repeat(256) }), "Title must be at most 255 characters"),
        (json!({ "description": "x".repeat(5001) }), "Description must be at most 5000 characters"),
        (json!({ "proposedDate": null }), "Proposed date is required"),
        (json!({ "proposedDate": app.date(0) }), "Proposed date must be in the future"),
        (json!({ "proposedDate": "9999-12-31" }), "Proposed date must be a date such as 2030-03-15"),
        (json!({ "startTime": "" }), "Start time is required"),
        (json!({ "endTime": null }), "End time is required"),
        (json!({ "endTime": "25:00" }), "End time must be a time such as 14:30 or 14:30:00"),
        (json!({ "endTime": "14:00" }), "Validation Error: End time must be after start time"),
        (json!({ "venue": "" }), "Venue is required"),
        (json!({ "capacity": null }), "Capacity is required"),
        (json!({ "capacity": 0 }), "Capacity must be at least 1"),
        (json!({ "capacity": 1.5 }), "capacity must be a whole number"),
        (json!({ "capacity": 100_001 }), "Capacity must be at most 100000"),
        (json!({ "organizationType": null }), "Organization type is required"),
        (json!({ "proposedDate": app.date(2), "startTime": "08:59:59" }), notice),
    ] {
        submit(&app, &organizer, changes).await.expect_message(400, message);
    }
    assert_eq!(organizer.get("/api/proposals").await.data(), json!([]));
    submit(&app, &organizer, json!({ "proposedDate": app.date(2), "startTime": "09:00" })).await.expect(201);
}

#[tokio::test]
async fn a_proposal_whose_reply_is_lost_is_made_once_and_the_organizer_hears_success() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    app.proxy().inject(Faults { lost_replies: 0.5, ..Faults::none() });
    for title in 0..6 {
        submit(&app, &organizer, json!({ "title": title.to_string() })).await.expect(201);
    }
    assert_eq!(organizer.get("/api/proposals").await.list().len(), 6);
    assert!(app.proxy().injected().lost_replies > 0);
}

#[tokio::test]
async fn resubmitting_the_proposal_as_it_was_received_keeps_only_its_own_attachments_and_its_history() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let form = Form::proposal(&app.proposal(json!({})));
    let form =
        form.file("files", "kept.pdf", "application/pdf", pdf()).file("files", "dropped.png", "image/png", png());
    let id = organizer.post("/api/proposals").form(form).await.expect(201).id("proposalID");
    let admin = reject(&app, id).await;
    app.advance(hours(1));

    let received = organizer.get("/api/proposals").await.list().remove(0);
    let earlier: Value = serde_json::from_str(received["attachmentsJson"].as_str().unwrap()).unwrap();
    let listed = json!([earlier[0], { "name": "x", "path": "uploads/reports/1/photos/x.png" }]);
    let edited = merge(received, json!({ "startTime": "15:00", "attachmentsJson": listed.to_string() }));
    let form = Form::proposal(&edited).file("files", "new.pdf", "application/pdf", pdf());
    let answer = organizer.put(format!("/api/proposals/{id}/resubmit")).form(form).await;
    let shown = answer.expect_message(200, "Proposal resubmitted successfully").data();

    let keys = ["proposalID", "status", "startTime", "rejectionReason", "submittedAt", "reviewedAt", "reviewedByID"];
    let expected = json!([id, "PENDING_L1", "15:00:00", null, "2027-03-01T10:00:00", "2027-03-01T09:00:00", admin.id]);
    assert_eq!(json!(keys.map(|key| &shown[key])), expected);
    let files: Vec<Value> = serde_json::from_str(shown["attachmentsJson"].as_str().unwrap()).unwrap();
    assert_eq!(Vec::from_iter(files.iter().map(|file| &file["name"])), ["kept.pdf", "new.pdf"]);
    assert_eq!(
        admin.get(format!("/api/admin/proposals/{id}")).await.data()["approvalHistory"][0]["comment"],
        "No room."
    );

    app.run_worker().await;
    for (file, status) in [(&earlier[0], 200), (&earlier[1], 404), (&files[1], 200)] {
        app.guest().get(format!("/api/{}", file["path"].as_str().unwrap())).await.expect(status);
    }
}

#[tokio::test]
async fn only_its_organizer_resubmits_only_a_rejected_proposal_under_the_same_rules() {
    let app = TestApp::new().await;
    let (organizer, other) = (app.organizer().await, app.organizer().await);
    let id = app.propose(&organizer, json!({})).await;
    let resubmit = |who: &User, id: u64, changes| {
        who.put(format!("/api/proposals/{id}/resubmit")).form(Form::proposal(&app.proposal(changes)))
    };

    resubmit(&organizer, id, json!({})).await.expect_message(400, "Only a rejected proposal can be resubmitted.");
    reject(&app, id).await;
    resubmit(&organizer, id + 1, json!({})).await.expect_message(404, "Proposal not found");
    resubmit(&other, id, json!({})).await.expect_message(403, "You are not authorized to resubmit this proposal");
    resubmit(&organizer, id, json!({ "capacity": -3 })).await.expect_message(400, "Capacity must be at least 1");
    resubmit(&organizer, id, json!({ "proposedDate": app.date(1) })).await.expect_mention(400, "48 hours");
    assert_eq!(organizer.get("/api/proposals").await.column("status"), ["REJECTED"]);
}
