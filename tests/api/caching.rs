//! `ETag`, 304 and compression.

use std::io::Read;

use ems_tests::{Answer, GatewayEvent, TestApp, minutes};
use serde_json::{Value, json};

fn unzipped(answer: &Answer) -> Value {
    assert_eq!(answer.header("content-encoding"), Some("gzip"));
    let mut text = String::new();
    flate2::read::GzDecoder::new(answer.bytes()).read_to_string(&mut text).unwrap();
    serde_json::from_str(&text).unwrap()
}

#[tokio::test]
async fn a_public_read_is_a_304_until_what_it_shows_changes() {
    let app = TestApp::new().await;
    let (event, student) = (app.event(&app.organizer().await, json!({})).await, app.student().await);
    let (one, feed) = (format!("/api/events/{event}"), format!("/api/calendar/event/{event}"));
    let mut tags = Vec::new();
    for path in ["/api/events", &one, &feed, "/api/openapi.json", "/api/docs"] {
        let first = app.guest().get(path).await.expect(200);
        assert_eq!(first.header("cache-control"), Some("private, no-cache"));
        let tag = first.header("etag").unwrap().to_owned();
        app.advance(minutes(1));
        let again = app.guest().get(path).header("if-none-match", format!("\"other\", {tag}")).await.expect(304);
        assert_eq!((again.bytes(), again.header("etag")), (&[][..], Some(&*tag)));
        assert_eq!(app.guest().head(path).await.header("etag"), Some(&*tag));
        tags.push(tag);
    }
    student.sign_up(event).await.expect(201);
    for (path, tag) in ["/api/events", &one].into_iter().zip(tags) {
        let for_guest = app.guest().get(path).header("if-none-match", tag).await.expect(200);
        student.get(path).header("if-none-match", for_guest.header("etag").unwrap()).await.expect(200);
    }
    for private in [student.get("/api/auth/me").await, app.guest().get("/api/events/99").await] {
        assert_eq!((private.header("etag"), private.header("cache-control")), (None, Some("no-store")));
    }
}

#[tokio::test]
async fn an_answer_is_compressed_only_for_a_client_that_accepts_it_and_arrives_whole_through_lambda() {
    let app = TestApp::setup().at(jiff::Timestamp::now()).start().await;
    app.event(&app.organizer().await, json!({ "description": "Cờ vua. ".repeat(400) })).await;
    let plain = app.guest().get("/api/events").await;
    assert_eq!(plain.header("content-encoding"), None);
    assert_eq!(
        app.guest().get("/api/events").header("accept-encoding", "gzip;q=0").await.header("content-encoding"),
        None
    );

    let local = app.guest().get("/api/events").header("accept-encoding", "br, gzip").await;
    let on_lambda =
        app.lambda("list-events").call(GatewayEvent::get("/api/events").header("accept-encoding", "gzip")).await;
    for answer in [local, on_lambda] {
        assert_eq!(unzipped(&answer)["data"], plain.data());
        assert!(answer.bytes().len() * 4 < plain.bytes().len());
        let vary = Vec::from_iter(answer.headers().get_all("vary").iter().map(|it| it.to_str().unwrap())).join(",");
        assert!(vary.contains("accept-encoding") && vary.contains("origin"), "{vary}");
    }
}
