//! The minutes of a deploy, when functions of format 1 still run.
//!
//! `fixtures/format-1-waiting` was written by that release and is never made again. Students 1 to 10 have the ten seats
//! of event 1, four others wait for it, and some mail has not gone yet.

use aws_sdk_dynamodb::types::AttributeValue::{L, N, S};
use aws_sdk_dynamodb::types::{ConditionCheck, TransactWriteItem, Update};
use ems_tests::{Event, PASSWORD, TABLE, TestApp, User, workspace_root};

const STORED_AT: &str = "2026-12-21T03:29:30Z";

async fn start() -> (TestApp, Event) {
    let folder = workspace_root().join("tests/fixtures/format-1-waiting");
    let app = TestApp::setup().stored(folder).at(STORED_AT.parse().unwrap()).start().await;
    let event = Event { id: 1, start: app.now(), end: app.now() };
    (app, event)
}

async fn student(app: &TestApp, number: u32) -> User {
    app.log_in(&format!("student{number}@university.example"), PASSWORD).await
}

async fn assert_line(app: &TestApp, numbers: &[u32]) {
    for (ahead, number) in numbers.iter().enumerate() {
        assert_eq!(student(app, *number).await.get("/api/waitlist/me").await.column("position"), [ahead + 1]);
    }
    let shown = app.guest().get("/api/events/1").await;
    assert_eq!([shown.id("currentRegistrations"), shown.id("waitlistCount")], [10, numbers.len() as u64]);
}

async fn give_back(app: &TestApp, event: Event, number: u32) {
    let student = student(app, number).await;
    student.delete(format!("/api/registrations/{}", student.registration(event).await)).await.expect(200);
}

/// Whether format 1 could still append to the line, and whether it could end queueing mode were the line empty.
async fn format_1_can_write(app: &TestApp) -> [bool; 2] {
    let append = Update::builder().table_name(TABLE).key("pk", S("WAITLIST#1".into())).key("sk", S("#".into()));
    let append = append.update_expression("SET students = list_append(if_not_exists(students, :nobody), :nobody)");
    let append = append.expression_attribute_values(":nobody", L(Vec::new())).build().unwrap();
    let count =
        ConditionCheck::builder().table_name(TABLE).key("pk", S("EVENT#1".into())).key("sk", S("WAITING".into()));
    let count = count.condition_expression("waiting >= :none").expression_attribute_values(":none", N("0".into()));
    let lands = async |write| app.dynamodb().transact_write_items().transact_items(write).send().await.is_ok();
    [
        lands(TransactWriteItem::builder().update(append).build()).await,
        lands(TransactWriteItem::builder().condition_check(count.build().unwrap()).build()).await,
    ]
}

#[tokio::test]
async fn a_line_keeps_its_order_whichever_change_comes_first_and_format_1_can_then_not_touch_it() {
    for (first, line) in [("join", &[14, 11, 13, 12, 15][..]), ("leave", &[14, 13, 12]), ("promotion", &[11, 13, 12])] {
        let (app, event) = start().await;
        assert_line(&app, &[14, 11, 13, 12]).await;
        assert_eq!(format_1_can_write(&app).await, [true, true]);
        match first {
            "join" => drop(student(&app, 15).await.join_waitlist(event).await.expect(201)),
            "leave" => drop(student(&app, 11).await.delete("/api/waitlist/event/1").await.expect(200)),
            _ => give_back(&app, event, 1).await,
        }
        assert_eq!(format_1_can_write(&app).await, [false, false]);
        assert_line(&app, line).await;
        give_back(&app, event, 2).await;
        assert_line(&app, &line[1..]).await;
        student(&app, line[0]).await.registration(event).await;
    }
}

#[tokio::test]
async fn its_pending_jobs_are_done_once_and_its_list_becomes_cheap() {
    let (app, _) = start().await;
    let cold_list = async || {
        app.restart(&[]);
        let meter = app.proxy().meter();
        let page = app.guest().get("/api/events").await.expect(200).data();
        (page, meter.stop().iter().flat_map(|call| &call.returned_items).any(|item| item.contains("CHUNK")))
    };
    let (page, read_the_catalogue) = cold_list().await;
    assert!(read_the_catalogue && page["totalElements"] == 3);

    app.run_worker().await;
    assert_eq!(app.subjects_to("student15@university.example"), ["Password Reset", "Registration Confirmed"]);
    assert_eq!(cold_list().await, (page.clone(), false));

    // Format 1 writes an event: it raises the version and leaves the timetable as it was.
    app.set_attribute(("CATALOGUE", "HEAD"), "timetabled", N("2".into())).await;
    let row = app.items().await.into_iter().find(|item| item["sk"].as_s().unwrap().starts_with("ON#")).unwrap();
    app.set_attribute(("TIMETABLE", row["sk"].as_s().unwrap()), "id", N("99".into())).await;
    assert_eq!(cold_list().await, (page.clone(), true));
    app.run_worker().await;
    assert_eq!(cold_list().await, (page, false));
}

/// Format 1 refuses any item of a later format, and takes any unknown item beside an event for a block of seats.
#[tokio::test]
async fn what_format_1_reads_for_a_list_a_sign_up_and_the_outbox_stays_readable() {
    let (app, event) = start().await;
    student(&app, 15).await.join_waitlist(event).await.expect(201);
    give_back(&app, event, 1).await;
    student(&app, 1).await.sign_up(Event { id: 2, ..event }).await.expect(201);
    for item in app.items().await {
        let [pk, sk] = ["pk", "sk"].map(|name| item[name].as_s().unwrap());
        let is_new = ["WAITLIST#", "TIMETABLE", "AUDIT#NEW", "OUTBOX#PROMPT", "OUTBOX#AWAITED"]
            .iter()
            .any(|it| pk.starts_with(it));
        assert_eq!(item["fmt"], N(if is_new { "2" } else { "1" }.into()), "{pk} {sk}");
        assert!(!pk.starts_with("EVENT#") || sk == "#" || sk.starts_with("SEATS#"), "{pk} {sk}");
    }
}
