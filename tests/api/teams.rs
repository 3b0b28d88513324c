//! Co-organizers and door staff get what their job needs on one event, for as long as they have the job.

use ems_tests::{Event, Form, Request, TestApp, User, fixtures::photos};
use serde_json::json;

fn add(owner: &User, event: Event, member: &User, role: &str) -> Request {
    owner.post(format!("/api/teams/event/{event}")).json(json!({ "email": member.email.to_uppercase(), "role": role }))
}

/// The statuses of checking in, listing check-ins, the roster, announcing, asking for a change and changing the team.
async fn powers(app: &TestApp, who: &User, event: Event) -> [u16; 6] {
    let student = app.student().await;
    let change = Form::update(&json!({ "updatedVenue": student.email, "updateReason": "Rain." }));
    [
        who.post(format!("/api/checkins/event/{event}"))
            .json(json!({ "studentID": student.student_id }))
            .await
            .status(),
        who.get(format!("/api/checkins/event/{event}")).await.status(),
        who.get(format!("/api/registrations/event/{event}/participants")).await.status(),
        who.post(format!("/api/announcements/event/{event}"))
            .json(json!({ "subject": "A", "body": "B" }))
            .await
            .status(),
        who.post(format!("/api/updates/event/{event}")).form(change).await.status(),
        add(who, event, &student, "DOOR").await.status(),
    ]
}

#[tokio::test]
async fn each_role_has_its_powers_on_that_event_alone_until_it_is_removed() {
    let app = TestApp::new().await;
    let (owner, partner, door) = (app.organizer().await, app.organizer().await, app.student().await);
    let today = || app.event(&owner, json!({ "proposedDate": app.date(0) }));
    let (event, other) = (today().await, today().await);
    add(&owner, event, &partner, "co_organizer").await.expect(201);
    add(&owner, event, &door, "DOOR").await.expect(201);
    assert!(app.last_mail(&door.email, "Team").await.body.contains("door staff"));

    assert_eq!(powers(&app, &partner, event).await, [201, 200, 200, 201, 201, 403]);
    assert_eq!(powers(&app, &door, event).await, [201, 200, 403, 403, 403, 403]);
    assert!(!door.get(format!("/api/checkins/event/{event}")).await.text().contains('@'));
    assert_eq!(door.get("/api/teams/me").await.column("teamRole"), ["DOOR"]);
    assert_eq!(partner.get("/api/events/managed").await.column("eventID"), [event.id]);
    let requests = partner.get("/api/updates/mine").await.column("requestID");
    partner.delete(format!("/api/updates/{}", requests[0])).await.expect(200);

    let strangers = [[403, 403, 400, 403, 400, 403], [403; 6]];
    assert_eq!([powers(&app, &partner, other).await, powers(&app, &door, other).await], strangers);
    for member in [&partner, &door] {
        owner.delete(format!("/api/teams/event/{event}/{}", member.id)).await.expect(200);
        assert_eq!(member.get("/api/teams/me").await.data(), json!([]));
    }
    assert_eq!([powers(&app, &partner, event).await, powers(&app, &door, event).await], strangers);
}

#[tokio::test]
async fn a_co_organizer_submits_and_reads_the_report_until_they_are_removed() {
    let app = TestApp::new().await;
    let (owner, partner) = (app.organizer().await, app.organizer().await);
    let event = app.event(&owner, json!({ "proposedDate": app.date(-1) })).await;
    add(&owner, event, &partner, "CO_ORGANIZER").await.expect(201);
    partner.post(format!("/api/reports/{event}/submit")).form(photos(5)).await.expect(200);
    partner.get(format!("/api/reports/{event}")).await.expect(200);
    owner.delete(format!("/api/teams/event/{event}/{}", partner.id)).await.expect(200);
    partner.get(format!("/api/reports/{event}")).await.expect(403);
}

#[tokio::test]
async fn a_team_takes_only_accounts_that_suit_the_role_and_only_so_many() {
    let app = TestApp::new().await;
    let (owner, student) = (app.organizer().await, app.student().await);
    let event = app.event(&owner, json!({ "capacity": 1000 })).await;
    add(&owner, event, &student, "CO_ORGANIZER").await.expect_mention(400, "organizer's account");
    add(&owner, event, &owner, "DOOR").await.expect_mention(400, "event's organizer");
    add(&owner, event, &student, "BOSS").await.expect_mention(400, "role");
    let nobody = json!({ "email": "nobody@university.example", "role": "DOOR" });
    owner.post(format!("/api/teams/event/{event}")).json(nobody).await.expect(404);
    owner.delete(format!("/api/teams/event/{event}/{}", student.id)).await.expect(404);
    for _ in 0..10 {
        add(&owner, event, &app.organizer().await, "CO_ORGANIZER").await.expect(201);
    }
    assert_eq!(add(&owner, event, &app.organizer().await, "CO_ORGANIZER").await.code(), "TEAM_FULL");
    // The largest change, with every block and every notice, still fits one transaction.
    app.change_event(&owner, event, json!({ "updatedDate": app.date(9) })).await;
}
