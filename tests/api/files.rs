//! Attachments and direct uploads. What depends on the gateway's encoding is in `lambda`.

use ems_tests::fixtures::{padded, pdf, png};
use ems_tests::{Answer, Faults, Form, TestApp, User, days, minutes};
use serde_json::{Value, json};

async fn propose(app: &TestApp, organizer: &User, add: impl FnOnce(Form) -> Form) -> Answer {
    organizer.post("/api/proposals").form(add(Form::proposal(&app.proposal(json!({}))))).await
}

fn attachment(proposal: Answer) -> (Value, String) {
    let mut files: Value = serde_json::from_str(&proposal.expect(201).string("attachmentsJson")).unwrap();
    let address = format!("/api/{}", files[0]["path"].as_str().unwrap());
    (files[0].take(), address)
}

#[tokio::test]
async fn a_file_is_served_by_its_content_and_only_images_and_pdf_are_shown_inline() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let (script, opaque) = (b"<script>alert(1)</script>".to_vec(), "application/octet-stream");
    for (name, content, content_type, disposition) in [
        ("plan.txt", pdf(), "application/pdf", "inline"),
        ("poster.html", png(), "image/png", "inline"),
        ("poster.png", script, opaque, "attachment"),
        ("logo.svg", br#"<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>"#.to_vec(), opaque, "attachment"),
        ("notes.pdf", b"plain text".to_vec(), opaque, "attachment"),
    ] {
        let (_, address) =
            attachment(propose(&app, &organizer, |form| form.file("files", name, "image/png", &content)).await);
        let file = app.guest().get(address).await.expect(200);
        assert_eq!(file.bytes(), content);
        let headers =
            ["content-type", "content-disposition", "x-content-type-options"].map(|name| file.header(name).unwrap());
        assert_eq!(headers, [content_type, &format!("{disposition}; filename={name}"), "nosniff"]);
    }
}

#[tokio::test]
async fn any_file_name_is_kept_for_people_and_made_safe_for_the_address() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let long = format!("{}.pdf", "ế".repeat(200));
    for (sent, name, stored) in [
        ("Kế hoạch #1+?.pdf", "Kế hoạch #1+?.pdf", "_Ke_hoach__1__.pdf"),
        ("../../etc/plan.pdf", "plan.pdf", "_plan.pdf"),
        (r"C:\Users\plan.pdf", "plan.pdf", "_plan.pdf"),
        (&long, &long, "eee.pdf"),
    ] {
        let content = padded(pdf(), 13_000);
        let (entry, address) =
            attachment(propose(&app, &organizer, |form| form.file("files", sent, "x/y", &content)).await);
        assert_eq!([&entry["name"], &entry["size"]], [name, "12 KB"]);
        assert!(address.starts_with("/api/uploads/proposals/") && address.ends_with(stored), "{address}");
        assert_eq!(app.guest().get(address).await.expect(200).bytes(), content);
    }
}

#[tokio::test]
async fn only_stored_attachments_can_be_fetched() {
    let app = TestApp::new().await;
    let staged = app.organizer().await.upload("plan.pdf", "application/pdf", pdf()).await;
    for path in ["proposals/absent.pdf", "proposals", &format!("staging/{staged}"), &format!("..%2Fstaging%2F{staged}")]
    {
        app.guest().get(format!("/api/uploads/{path}")).await.expect_message(404, "File not found");
    }
}

#[tokio::test]
async fn a_request_that_fails_at_any_point_leaves_no_file_for_good() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let with_file = |form: Form| form.file("files", "plan.pdf", "application/pdf", pdf());
    propose(&app, &organizer, |form| with_file(form).text("uploadIDs", "unknown")).await.expect(400);
    propose(&app, &organizer, |form| (0..21).fold(form, |form, _| with_file(form)))
        .await
        .expect_mention(400, "at most 20");
    app.proxy().inject(Faults { s3_outage: true, ..Faults::none() });
    propose(&app, &organizer, with_file).await.expect(503);
    app.proxy().heal();
    assert_eq!(app.files("").await.len(), 0);

    app.proxy().fail_after_writes(2);
    propose(&app, &organizer, with_file).await.expect(503);
    app.proxy().heal();
    assert_eq!(app.files("").await.len(), 1);
    let (_, kept) = attachment(propose(&app, &organizer, with_file).await);

    app.advance(minutes(15));
    app.run_worker().await;
    assert_eq!(app.files("").await, [&kept["/api/".len()..]]);
    assert_eq!(organizer.get("/api/proposals").await.list().len(), 1);
}

#[tokio::test]
async fn a_direct_upload_is_bound_to_its_size_and_its_owner() {
    let app = TestApp::new().await;
    let (organizer, other, content) = (app.organizer().await, app.organizer().await, pdf());
    let announce = |size: usize| {
        organizer
            .post("/api/uploads")
            .json(json!({ "name": "plan.pdf", "size": size, "contentType": "application/pdf" }))
    };
    announce((25 << 20) + 1).await.expect_mention(413, "25 MiB");
    announce(0).await.expect_message(400, "size must be at least 1: the file plan.pdf is empty");
    let signed = announce(content.len()).await.expect(201);
    let (send, id) =
        (|content| organizer.put(signed.string("url")).body("application/pdf", content), signed.string("uploadID"));

    send(padded(pdf(), content.len() + 1)).await.expect(403);
    assert_eq!(
        propose(&app, &organizer, |form| form.text("uploadIDs", &id)).await.expect(400).code(),
        "UPLOAD_INCOMPLETE"
    );
    send(content.clone()).await.expect(200);
    assert_eq!(propose(&app, &other, |form| form.text("uploadIDs", &id)).await.expect(400).code(), "UPLOAD_NOT_FOUND");
    let (entry, address) = attachment(propose(&app, &organizer, |form| form.text("uploadIDs", &id)).await);
    assert_eq!(entry["name"], "plan.pdf");

    // The signed address still works, but what has been attached is a copy.
    send(vec![b'x'; content.len()]).await.expect(200);
    app.advance(days(1));
    assert_eq!(
        propose(&app, &organizer, |form| form.text("uploadIDs", &id)).await.expect(400).code(),
        "UPLOAD_NOT_FOUND"
    );
    app.run_worker().await;
    assert_eq!(app.files("staging/").await.len(), 0);
    assert_eq!(app.guest().get(address).await.expect(200).bytes(), content);
}
