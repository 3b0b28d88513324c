//! The three stages through which a proposal becomes an event.

use ems_tests::{Faults, Request, TestApp, User, at_once, count, days, minutes};
use serde_json::{Value, json};

const WRONG_STAGE: &str = "You are not authorized to act on this proposal at its current stage.";

fn approve(admin: &User, id: u64) -> Request {
    admin.put(format!("/api/admin/proposals/{id}/approve"))
}

fn reject(admin: &User, id: u64) -> Request {
    admin.put(format!("/api/admin/proposals/{id}/reject")).json(json!({ "rejectionReason": "The hall is closed." }))
}

#[tokio::test]
async fn a_proposal_waits_for_one_department_at_a_time_and_no_other_may_decide() {
    let app = TestApp::new().await;
    let (organizer, reviewers) = (app.organizer().await, app.reviewers("STUDENT_ASSOCIATION").await);
    let id = app.propose(&organizer, json!({ "organizationType": "STUDENT_ASSOCIATION" })).await;
    approve(&app.admin("YOUTH_UNION").await, id)
        .await
        .expect_message(403, "This proposal belongs to a different organization.");
    approve(&app.super_admin().await, id).await.expect_message(403, "Administrator has no department assigned");

    for (turn, department) in ["STUDENT_ASSOCIATION", "FACULTY", "RECTOR"].into_iter().enumerate() {
        for (_, other) in reviewers.iter().enumerate().filter(|(stage, _)| *stage != turn) {
            approve(other, id).await.expect_message(403, WRONG_STAGE);
            reject(other, id).await.expect_message(403, WRONG_STAGE);
            assert_eq!(other.get("/api/admin/proposals").await.data(), json!([]));
        }
        let message = format!("Proposals for department {department} retrieved successfully");
        let waiting = reviewers[turn].get("/api/admin/proposals").await.expect_message(200, &message).list().remove(0);
        assert_eq!(json!([waiting["status"], waiting["reviewedAt"]]), json!([format!("PENDING_L{}", turn + 1), null]));
        assert_eq!(app.guest().get("/api/events").await.id("totalElements"), 0);
        let approval = approve(&reviewers[turn], id).json(json!({ "comment": department }));
        approval.await.expect_message(200, "Proposal approved successfully");
    }
    approve(&reviewers[2], id).await.expect_message(403, WRONG_STAGE);

    let shown = reviewers[0].get(format!("/api/admin/proposals/{id}")).await;
    let shown = shown.expect_message(200, "Proposal retrieved successfully").data();
    assert_eq!(json!([shown["status"], shown["reviewedByID"]]), json!(["APPROVED", reviewers[2].id]));
    let second = &shown["approvalHistory"][1];
    let expected = json!({
        "approvalID": second["approvalID"].as_u64().unwrap(), "proposalID": id, "stage": "L2", "decision": "APPROVED",
        "approverID": reviewers[1].id, "approverName": reviewers[1].name(), "approverDepartment": "FACULTY",
        "comment": "FACULTY", "decidedAt": "2027-03-01T09:00:00",
    });
    assert_eq!(second, &expected);
}

#[tokio::test]
async fn a_rejection_at_any_stage_needs_a_reason_and_is_mailed_and_audited() {
    let app = TestApp::new().await;
    let (reviewers, root) = (app.reviewers("YOUTH_UNION").await, app.super_admin().await);
    for (stage, admin) in reviewers.iter().enumerate() {
        let organizer = app.organizer().await;
        let id = app.propose(&organizer, json!({})).await;
        for earlier in &reviewers[..stage] {
            approve(earlier, id).await.expect(200);
        }
        for body in [json!({ "rejectionReason": " " }), Value::Null] {
            reject(admin, id).json(body).await.expect_message(400, "Rejection reason is required");
        }
        reject(admin, id).await.expect_message(200, "Proposal has been rejected");

        assert_eq!(organizer.get("/api/proposals").await.column("rejectionReason"), ["The hall is closed."]);
        assert_eq!(
            root.get("/api/admin/activity/logs").await.column("action")[0],
            format!("PROPOSAL_REJECTED_L{}", stage + 1)
        );
        app.run_worker().await;
        let mails = app.mails_to(&organizer.email);
        let mail = mails.iter().find(|mail| mail.subject == "[EMS] Proposal Status Update").unwrap();
        assert!(mail.body.contains("Spring Chess Open") && mail.body.contains("The hall is closed."));
    }
}

#[tokio::test]
async fn eight_simultaneous_final_approvals_make_one_event_one_mail_and_one_audit_entry() {
    let app = TestApp::new().await;
    let (organizer, [first, second, rector]) = (app.organizer().await, app.reviewers("YOUTH_UNION").await);
    let id = app.propose(&organizer, json!({})).await;
    approve(&first, id).await.expect(200);
    approve(&second, id).await.expect(200);

    app.proxy().inject(Faults::all());
    let answers = at_once((0..8).map(|_| approve(&rector, id))).await;
    assert_eq!((count(&answers, 200), count(&answers, 403)), (1, 7));
    assert_eq!(app.guest().get("/api/events").await.id("totalElements"), 1);
    assert_eq!(app.super_admin().await.get("/api/admin/activity/logs").await.id("totalElements"), 3);
    app.run_worker().await;
    assert_eq!(app.mails().len(), 3);
}

#[tokio::test]
async fn of_an_approval_and_a_rejection_at_once_exactly_one_counts() {
    let app = TestApp::new().await;
    let (organizer, admin) = (app.organizer().await, app.admin("YOUTH_UNION").await);
    app.proxy().inject(Faults::all());
    for round in 0..4 {
        let id = app.propose(&organizer, json!({ "title": round.to_string() })).await;
        let answers = at_once([approve(&admin, id), reject(&admin, id)]).await;
        assert_eq!((count(&answers, 200), count(&answers, 403)), (1, 1));
        let shown = admin.get(format!("/api/admin/proposals/{id}")).await.data();
        assert_eq!(shown["status"], if answers[0].status() == 200 { "PENDING_L2" } else { "REJECTED" });
        assert_eq!(shown["approvalHistory"].as_array().unwrap().len(), 1);
    }
}

#[tokio::test]
async fn a_proposal_whose_time_has_passed_can_be_rejected_but_not_approved() {
    let app = TestApp::new().await;
    let (id, admin) = (app.propose(&app.organizer().await, json!({})).await, app.admin("YOUTH_UNION").await);
    app.advance(days(8));
    assert_eq!(approve(&admin, id).await.expect(400).code(), "DATE_PASSED");
    reject(&admin, id).await.expect(200);
}

#[tokio::test]
async fn reviewers_see_the_other_events_in_that_venue_at_that_time() {
    let app = TestApp::new().await;
    let (organizer, admin) = (app.organizer().await, app.admin("YOUTH_UNION").await);
    let clash = app.event(&organizer, json!({ "title": "Choir", "venue": "main  HALL", "startTime": "15:59" })).await;
    app.event(&organizer, json!({ "startTime": "16:00", "endTime": "17:00" })).await;
    app.event(&organizer, json!({ "venue": "Gym" })).await;
    let cancelled = app.event(&organizer, json!({})).await;
    app.change_event(&organizer, cancelled, json!({ "updatedStatus": "CANCELLED" })).await;
    let id = app.propose(&organizer, json!({})).await;

    let expected = json!([
        { "eventID": clash.id, "title": "Choir", "eventDate": "2027-03-08", "startTime": "15:59:00", "endTime": "16:00:00", "endDate": null },
    ]);
    assert_eq!(admin.get(format!("/api/admin/proposals/{id}")).await.data()["venueClashes"], expected);
    assert_eq!(admin.get("/api/admin/proposals").await.column("venueClashes"), [expected]);
}

#[tokio::test]
async fn the_queue_merges_a_departments_proposals_and_change_requests_newest_first() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let event = app.event(&organizer, json!({ "title": "Choir" })).await;
    let proposal = app.propose(&organizer, json!({})).await;
    app.propose(&organizer, json!({ "organizationType": "STUDENT_ASSOCIATION" })).await;
    app.advance(minutes(1));
    let request = app.request_change(&organizer, event, json!({ "updatedVenue": "Gym" })).await;

    let queue = app.admin("YOUTH_UNION").await.get("/api/admin/queue").await;
    let expected = json!([
        { "id": request, "eventID": event.id, "title": "Choir", "reviewType": "MODIFICATION", "submittedAt": "2027-03-01T09:01:00" },
        { "id": proposal, "eventID": null, "title": "Spring Chess Open", "reviewType": "NEW_PROPOSAL", "submittedAt": "2027-03-01T09:00:00" },
    ]);
    assert_eq!(queue.expect_message(200, "Unified review queue retrieved successfully").data(), expected);
    let nobody = app.admin_without_department().await;
    nobody.get("/api/admin/queue").await.expect_message(403, "Administrator has no department assigned.");
}
