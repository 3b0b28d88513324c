//! Paging, totals and bytes read on a large campus.

use aws_sdk_dynamodb::types::{AttributeValue, PutRequest, WriteRequest};
use ems::Campus;
use ems_tests::{Answer, Calls, PASSWORD, Request, TABLE, TestApp, User};
use serde_json::json;

use crate::figures::{at_most, timed};

const ACCOUNTS: u64 = 50_000;
pub const AUDIT_ENTRIES: u64 = 200_000;

pub async fn seed(app: &TestApp, students: u32, events: u32) {
    let campus = Campus { students, organizers: 50, events };
    ems::seed(app.direct(), campus, PASSWORD, || ()).await.expect("the campus is made");
}

/// Fills an empty audit log with copies of one real entry, because writing each in a transaction takes minutes.
pub async fn fill_audit_log(app: &TestApp, admin: &User) {
    admin
        .patch("/api/auth/me")
        .json(json!({ "phoneNumber": "1" }))
        .header("user-agent", "x".repeat(120))
        .await
        .expect(200);
    // Reading the log gives the entry its place in it.
    admin.get("/api/admin/activity/logs").await.expect(200);
    let table = app.dynamodb();
    let read = table.query().table_name(TABLE).key_condition_expression("pk = :pk");
    let read = read.expression_attribute_values(":pk", AttributeValue::S("AUDIT".into()));
    let first = read.send().await.expect("the log").items()[0].clone();
    let copy = |id: &u64| {
        let put = PutRequest::builder().set_item(Some(first.clone()));
        let put = put.item("sk", AttributeValue::S(format!("{id:016}"))).item("id", AttributeValue::N(id.to_string()));
        WriteRequest::builder().put_request(put.build().expect("an item")).build()
    };
    for ids in Vec::from_iter(2..=AUDIT_ENTRIES).chunks(25) {
        table.batch_write_item().request_items(TABLE, ids.iter().map(copy).collect()).send().await.expect("a write");
    }
}

async fn warm(app: &TestApp, request: Request) -> (Answer, Calls, f64) {
    request.clone().await;
    let meter = app.proxy().meter();
    let (answer, millis) = timed(request).await;
    (answer.expect(200), meter.stop(), millis)
}

pub async fn run() {
    events().await;
    accounts_and_audit().await;
}

async fn events() {
    let app = TestApp::new().await;
    let (student, admin) = (app.student().await, app.admin("YOUTH_UNION").await);
    // Not one of the seed's organizers, whose own events grow with the campus.
    let organizer = app.register(json!({ "role": "ORGANIZER" })).await;
    // The soonest events, so that both sizes of campus show the same ones.
    for day in (0..200).map(|number| 2 + number / 100) {
        let event = app.event(&organizer, json!({ "proposedDate": app.date(day) })).await;
        student.sign_up(event).await;
    }
    let requests = [
        ("list", app.guest().get("/api/events")),
        ("search", student.get("/api/events?search=chess")),
        ("student's dashboard", student.get("/api/dashboard/stats-v2")),
        ("organizer's dashboard", organizer.get("/api/dashboard/stats-v2")),
        ("admin's dashboard", admin.get("/api/dashboard/stats-v2")),
    ];
    let mut sizes = Vec::new();
    for events in [1000, 10_000] {
        seed(&app, 0, events - 200).await;
        assert_eq!(app.guest().get("/api/events").await.id("totalElements"), u64::from(events));
        for (name, request) in &requests {
            let (answer, calls, millis) = warm(&app, request.clone()).await;
            println!(
                "{events:>6} events, {name:<22} reads {:>7} bytes, answers {:>6}, {millis:.0} ms",
                calls.bytes_read(),
                answer.bytes().len()
            );
            sizes.push((calls.bytes_read() as f64, answer.bytes().len() as f64));
        }
    }
    let (small, large) = sizes.split_at(requests.len());
    for (((name, _), (read, answered)), (read_later, answered_later)) in requests.iter().zip(small).zip(large) {
        assert!((answered_later / answered - 1.0).abs() < 0.01, "the two answers of the {name} differ in size");
        at_most(&format!("Bytes read, 10,000 events over 1,000: {name}"), read_later / read, 1.5);
    }
}

async fn accounts_and_audit() {
    let app = TestApp::new().await;
    let admin = app.super_admin().await;
    seed(&app, ACCOUNTS as u32 - 51, 0).await;
    fill_audit_log(&app, &admin).await;

    // Each with its total, and the id of its first row where the seed fixes that.
    for (path, total, first) in [
        ("users", ACCOUNTS, Some(ACCOUNTS)),
        ("users?page=2500", ACCOUNTS, Some(25_000)),
        ("users?page=4999", ACCOUNTS, Some(10)),
        ("users?role=STUDENT", ACCOUNTS - 51, Some(ACCOUNTS)),
        ("users?role=ORGANIZER", 50, Some(51)),
        ("users?search=student4242", 11, None),
        ("activity/logs", AUDIT_ENTRIES, Some(AUDIT_ENTRIES)),
        ("activity/logs?page=10000", AUDIT_ENTRIES, Some(50_000)),
        ("activity/logs?page=10000&direction=asc", AUDIT_ENTRIES, Some(150_001)),
        ("activity/logs?sortBy=action", 10_000, Some(AUDIT_ENTRIES)),
    ] {
        let (page, calls, millis) = warm(&app, admin.get(format!("/api/admin/{path}"))).await;
        let first_id = page.column(if path.starts_with("users") { "userID" } else { "logID" })[0].as_u64();
        assert!(page.id("totalElements") == total && first.is_none_or(|first| first_id == Some(first)), "{page:?}");
        println!(
            "{path:<40} total {total:>6}, {:>2} calls, reads {:>7} bytes, {millis:.0} ms",
            calls.len(),
            calls.bytes_read()
        );
    }
    let (export, millis) = timed(admin.download("/api/admin/activity/export")).await;
    let ids = export.json().as_array().expect("an array").iter().map(|entry| entry["logID"].as_u64());
    assert!(ids.eq((1..=AUDIT_ENTRIES).rev().map(Some)));
    println!("activity/export: {} MB in {:.1} s", export.bytes().len() / 1_000_000, millis / 1000.0);
}
