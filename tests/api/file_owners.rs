//! Every stored file has an owner who answers for it, and readers.

use ems_tests::{
    Answer, Form, TestApp, User, days,
    fixtures::{pdf, photos},
    minutes,
};
use serde_json::{Value, json};

async fn propose_with(app: &TestApp, organizer: &User, title: &str, uploads: &[&str]) -> Answer {
    let form = Form::proposal(&app.proposal(json!({ "title": title })));
    organizer.post("/api/proposals").form(uploads.iter().fold(form, |form, id| form.text("uploadIDs", id))).await
}

fn paths(proposal: &Answer) -> Vec<String> {
    let files: Vec<Value> = serde_json::from_str(&proposal.string("attachmentsJson")).unwrap();
    files.iter().map(|file| file["path"].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn an_upload_counts_once_in_a_form_and_each_copy_counts_against_the_days_quota() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let upload = organizer.upload("plan.pdf", "application/pdf", pdf()).await;
    assert_eq!(paths(&propose_with(&app, &organizer, "One", &[upload.as_str(); 25]).await.expect(201)).len(), 1);

    let announce = |size: u64| organizer.post("/api/uploads").json(json!({ "name": "a.pdf", "size": size }));
    let mut room = (2 << 30) - 2 * pdf().len() as u64;
    while room > 0 {
        announce(room.min(25 << 20)).await.expect(201);
        room -= room.min(25 << 20);
    }
    let refused = propose_with(&app, &organizer, "Two", &[&upload]).await.expect_mention(429, "2 GiB a day");
    assert_eq!(refused.header("retry-after"), Some("86400"));
    assert_eq!(app.files("uploads/").await.len(), 1);
    app.advance(days(1));
    announce(1).await.expect(201);
}

#[tokio::test]
async fn the_files_of_rejected_proposals_are_served_only_while_their_organizer_is_active() {
    let app = TestApp::new().await;
    let (organizer, admin, root) = (app.organizer().await, app.admin("YOUTH_UNION").await, app.super_admin().await);
    let upload = organizer.upload("plan.pdf", "application/pdf", pdf()).await;
    let mut files = Vec::new();
    for title in ["Rejected before", "Rejected after", "Pending"] {
        files.extend(paths(&propose_with(&app, &organizer, title, &[&upload]).await));
    }
    let statuses = async || {
        let answers = ems_tests::at_once(files.iter().map(|path| app.guest().get(format!("/api/{path}")))).await;
        Vec::from_iter(answers.iter().map(Answer::status))
    };
    let reject =
        |id| admin.put(format!("/api/admin/proposals/{id}/reject")).json(json!({ "rejectionReason": "Spam." }));
    reject(1).await.expect(200);
    root.put(format!("/api/admin/users/{}/status?status=SUSPENDED", organizer.id)).await.expect(200);
    reject(2).await.expect(200);
    assert_eq!(statuses().await, [404, 404, 200]);
    root.put(format!("/api/admin/users/{}/status?status=ACTIVE", organizer.id)).await.expect(200);
    assert_eq!(statuses().await, [200, 200, 200]);

    root.delete(format!("/api/admin/uploads/{}", files[2])).await.expect(200);
    assert_eq!(statuses().await, [200, 200, 404]);
    app.run_worker().await;
    assert_eq!(app.files("uploads/").await.len(), 2);
    root.delete(format!("/api/admin/{}", files[2])).await.expect(404);
}

#[tokio::test]
async fn a_reports_photos_are_public_and_its_other_files_open_with_their_own_signature_for_half_an_hour() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let past = json!({ "proposedDate": app.date(-1), "organizationType": "STUDENT_ASSOCIATION" });
    let form = photos(10).file("feedbackFile", "feedback.pdf", "application/pdf", pdf()).text("feedbackCount", " ");
    let submit = organizer.post(format!("/api/reports/{}/submit", app.event(&organizer, past).await));
    let report = submit.form(form).await.expect(200).data();
    let status = async |path: &str| app.guest().get(format!("/api/{path}")).await.status();

    let signed = report["feedbackFileID"].as_str().unwrap();
    assert_eq!([status(report["photos"][0]["fileID"].as_str().unwrap()).await, status(signed).await], [200, 200]);
    let bare = signed.split('?').next().unwrap();
    for forged in [bare, &signed.replace("expires=", "expires=9"), &signed.replace(".pdf", ".txt")] {
        assert_eq!(status(forged).await, 401);
    }
    app.advance(minutes(30));
    assert_eq!(status(signed).await, 401);
    organizer.get(format!("/api/{signed}")).await.expect(200);
}
