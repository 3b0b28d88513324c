//! Browsing events.

use ems_tests::{Caller, Faults, TestApp, days, hours, seconds};
use serde_json::{Value, json};

async fn titles(caller: &Caller, path: &str) -> Vec<Value> {
    caller.get(path).await.expect(200).column("title")
}

#[tokio::test]
async fn an_event_has_every_key_and_says_what_it_is_to_the_caller() {
    let app = TestApp::new().await;
    let (organizer, student) = (app.organizer().await, app.student().await);
    let event = app.event(&organizer, json!({ "description": null })).await;
    student.sign_up(event).await.expect(201);

    let path = format!("/api/events/{event}");
    let expected = json!({
        "eventID": 1, "title": "Spring Chess Open", "description": null, "eventDate": "2027-03-08",
        "startTime": "14:00:00", "endTime": "16:00:00", "venue": "Main Hall", "capacity": 50,
        "endDate": null, "creditHours": null, "registrationOpensAt": null, "registrationClosesAt": null,
        "teamRole": null, "cancellationReason": null,
        "currentRegistrations": 1, "waitlistCount": 0, "status": "UPCOMING", "approvalStatus": "APPROVED",
        "organizationType": "YOUTH_UNION", "organizerID": organizer.id, "organizerName": "Club 1",
        "organizationName": "Club 1", "isRegistered": false, "isOwner": false,
        "createdAt": "2027-03-01T09:00:00", "updatedAt": null,
    });
    assert_eq!(app.guest().get(&path).await.expect_message(200, "Event retrieved successfully").data(), expected);
    assert_eq!(
        app.guest().get("/api/events").await.expect_message(200, "Events retrieved successfully").list(),
        [expected]
    );
    for (caller, flags) in [(&student, [true, false]), (&organizer, [false, true])] {
        for shown in [caller.get(&path).await.data(), caller.get("/api/events").await.list().remove(0)] {
            assert_eq!([&shown["isRegistered"], &shown["isOwner"]], flags);
        }
    }
}

#[tokio::test]
async fn coming_events_are_listed_soonest_first_then_past_ones_latest_first_and_cancelled_ones_not_at_all() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    for (title, day) in [("old", -9), ("late", 9), ("tie 1", 3), ("recent", -1), ("tie 2", 3)] {
        app.event(&organizer, json!({ "title": title, "proposedDate": app.date(day) })).await;
    }
    app.event(&organizer, json!({ "title": "running", "proposedDate": app.date(0), "startTime": "08:00" })).await;
    let cancelled = app.event(&organizer, json!({})).await;
    assert_eq!(titles(app.guest(), "/api/events").await.len(), 7);
    app.change_event(&organizer, cancelled, json!({ "updatedStatus": "CANCELLED" })).await;

    assert_eq!(titles(app.guest(), "/api/events").await, ["running", "tie 1", "tie 2", "late", "recent", "old"]);
    assert_eq!(titles(&organizer, "/api/events/managed").await, ["running", "tie 1", "tie 2", "late"]);
    assert_eq!(titles(&organizer, "/api/events/managed/completed").await, ["recent", "old"]);
    assert_eq!(app.organizer().await.get("/api/events/managed").await.data(), json!([]));
    assert_eq!(app.guest().get(format!("/api/events/{cancelled}")).await.string("status"), "CANCELLED");
}

#[tokio::test]
async fn pages_cover_every_event_once_with_flat_totals_whatever_the_store_does() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    for _ in 0..205 {
        app.event(&organizer, json!({ "capacity": 8 })).await;
    }
    app.proxy().inject(Faults::all());

    let mut first = app.guest().get("/api/events").await.expect(200).data();
    first["content"].take();
    let expected = json!({
        "content": null, "totalPages": 23, "totalElements": 205, "size": 9, "number": 0, "numberOfElements": 9,
        "first": true, "last": false, "empty": false,
    });
    assert_eq!(first, expected);

    let mut ids = Vec::new();
    for (page, length) in [(0, 200), (1, 5), (2, 0), (i32::MAX, 0)] {
        let answer = app.guest().get(format!("/api/events?size=5000&page={page}")).await.expect(200);
        assert_eq!((answer.list().len(), answer.id("size"), answer.id("totalPages")), (length, 200, 2));
        ids.extend(answer.column("eventID"));
    }
    assert_eq!(ids, Vec::from_iter(1..=205));
}

#[tokio::test]
async fn search_finds_part_of_a_title_in_any_case_with_or_without_accents_and_has_no_wildcards() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    for title in ["Hội thảo Đổi mới", "100% Jazz", "Straße der Musik"] {
        app.event(&organizer, json!({ "title": title, "description": "Chess" })).await;
    }
    for (search, ids) in [
        ("hoi thao", vec![1]),
        ("  THẢO  doi ", vec![1]),
        ("Ho\u{323}\u{302}i", vec![1]),
        ("%", vec![2]),
        ("strasse", vec![3]),
        ("_", vec![]),
        ("chess", vec![]),
        (" ", vec![1, 2, 3]),
    ] {
        let found = app.guest().get("/api/events").query("search", search).await.expect(200);
        assert_eq!(found.column("eventID"), ids, "{search:?}");
        assert_eq!(found.id("totalElements"), ids.len() as u64);
    }
}

#[tokio::test]
async fn filters_combine_and_dates_include_both_ends() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    for (day, organization) in [(3, "YOUTH_UNION"), (4, "STUDENT_ASSOCIATION"), (5, "YOUTH_UNION"), (6, "YOUTH_UNION")]
    {
        app.event(&organizer, json!({ "proposedDate": app.date(day), "organizationType": organization })).await;
    }
    let between = app.guest().get("/api/events").query("from", app.date(4)).query("to", app.date(5));
    assert_eq!(between.clone().await.column("eventID"), [2, 3]);
    assert_eq!(between.query("organizationType", "youth_union").await.column("eventID"), [3]);
}

#[tokio::test]
async fn a_bad_parameter_is_named() {
    let app = TestApp::new().await;
    for (query, message) in [
        ("page=-1", "page must be at least 0"),
        ("page=first", "page must be a whole number"),
        ("page=9999999999", "page must be at most 2147483647"),
        ("size=0", "size must be at least 1"),
        ("from=2027-02-30", "from must be a date such as 2030-03-15"),
        ("to=01/02/2027", "to must be a date such as 2030-03-15"),
        ("organizationType=CLUB", "organizationType must be one of YOUTH_UNION, STUDENT_ASSOCIATION"),
    ] {
        app.guest().get(format!("/api/events?{query}")).await.expect_message(400, message);
    }
}

#[tokio::test]
async fn the_status_follows_the_clock_and_the_report_opens_at_the_end_with_no_worker() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let event = app.event(&organizer, json!({})).await;
    for (now, status, report) in [
        (event.start - seconds(1), "UPCOMING", 404),
        (event.start, "ONGOING", 404),
        (event.start + hours(2) - seconds(1), "ONGOING", 404),
        (event.end, "COMPLETED", 200),
        (event.end + days(900), "COMPLETED", 200),
    ] {
        app.set(now);
        assert_eq!(app.guest().get("/api/events").await.column("status"), [status]);
        organizer.get(format!("/api/reports/{event}")).await.expect(report);
    }
}
