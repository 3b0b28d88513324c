//! Exporting and erasing one's own account.

use ems_tests::fixtures::{pdf, photos};
use ems_tests::{Faults, Form, PASSWORD, Request, TestApp, User, days, minutes};
use serde_json::json;

fn erase(user: &User) -> Request {
    user.delete("/api/auth/me").json(json!({ "currentPassword": PASSWORD }))
}

/// The kinds of item that still mention any of `words`, once what expires by itself has.
async fn traces(app: &TestApp, words: &[&str]) -> Vec<String> {
    app.advance(minutes(2));
    app.run_worker().await;
    let expires_soon = |ttl: &str| ttl.parse::<i64>().unwrap() <= (app.now() + days(30)).as_second();
    let items = app
        .items()
        .await
        .into_iter()
        .filter(|item| !item.get("ttl").is_some_and(|ttl| expires_soon(ttl.as_n().unwrap())));
    items
        .filter(|item| words.iter().any(|word| format!("{item:?}").contains(word)))
        .map(|item| format!("{:?} {:?}", item["pk"], item["sk"]))
        .collect()
}

#[tokio::test]
async fn an_export_has_the_callers_records_and_no_secret_or_anyone_elses() {
    let app = TestApp::new().await;
    let (student, other) = (app.register(json!({ "studentID": "S1" })).await, app.student().await);
    let event = app.event(&app.organizer().await, json!({})).await;
    for user in [&student, &other] {
        user.sign_up(event).await.expect(201);
        user.patch("/api/auth/me").json(json!({ "major": "Law" })).await.expect(200);
    }
    let link = student.get("/api/transcript").await.string("verificationUrl");
    let ticket =
        student.get(format!("/api/registrations/{}/ticket", student.registration(event).await)).await.string("code");
    app.run_worker().await;

    let export = student.get("/api/auth/me/export").await.expect(200);
    let records = export.json();
    assert_eq!(
        [&records["account"]["profile"]["major"], &records["audit"][0]["action"], &records["events"]["1"]["title"]],
        ["Law", "UPDATE_PROFILE", "Spring Chess Open"]
    );
    assert!(records["registration"][0]["event"] == event.id && records["notification"][0].is_object());
    for secret in ["$2b$", &other.email, &link[link.len() - 32..], &ticket[ticket.len() - 32..]] {
        assert!(!export.text().contains(secret), "{secret}");
    }
}

#[tokio::test]
async fn erasing_a_student_frees_their_seats_keeps_the_counts_and_leaves_the_acts_without_the_person() {
    let app = TestApp::new().await;
    let (admin, organizer, others) = (app.super_admin().await, app.organizer().await, app.students(2).await);
    let details = json!({ "email": "zeynep@university.example", "firstName": "Zeynep", "studentID": "Z4242" });
    let leaver = app.register(details.clone()).await;
    let on = |day| app.event(&organizer, json!({ "proposedDate": app.date(day), "capacity": 1 }));
    let (today, seated, awaited) = (on(0).await, on(5).await, on(6).await);
    for (student, event) in [
        (&leaver, today),
        (&leaver, seated),
        (&others[0], seated),
        (&others[0], awaited),
        (&leaver, awaited),
        (&others[1], awaited),
    ] {
        student.join_waitlist(event).await.expect(201);
    }
    organizer.post(format!("/api/checkins/event/{today}")).json(json!({ "studentID": "Z4242" })).await.expect(201);
    leaver
        .patch("/api/auth/me")
        .header("user-agent", "Zeynep's phone")
        .json(json!({ "major": "Law" }))
        .await
        .expect(200);
    let feed = leaver.post("/api/calendar/token").await.string("url");
    app.set(today.end);
    app.run_worker().await;

    leaver.delete("/api/auth/me").json(json!({ "currentPassword": "a guess" })).await.expect(400);
    app.proxy().inject(Faults::all());
    erase(&leaver).await.expect(200);
    assert_eq!(Vec::from_iter(app.roster(&organizer, seated).await), [others[0].email.clone()]);
    assert_eq!(others[1].get("/api/waitlist/me").await.column("position"), [1]);
    app.guest().get(feed).await.expect(404);
    assert_eq!(traces(&app, &["zeynep", "Zeynep", "Z4242"]).await, [""; 0]);

    assert_eq!(app.seats_taken(today).await, 1);
    assert_eq!(admin.get("/api/admin/users").await.id("totalElements"), 4);
    let log = admin.get("/api/admin/activity/logs").await;
    assert_eq!(
        (log.column("action"), log.column("userID")),
        (vec![json!("ERASE_USER"), json!("UPDATE_PROFILE")], vec![json!(leaver.id); 2])
    );
    app.register(details).await;
    leaver.get("/api/auth/me").await.expect(401);
}

#[tokio::test]
async fn an_organizer_can_go_once_their_events_are_over_and_the_events_stay() {
    let app = TestApp::new().await;
    let (leaver, admin) =
        (app.register(json!({ "role": "ORGANIZER", "firstName": "Zeynep" })).await, app.admin("YOUTH_UNION").await);
    let event = app.approved_event(&leaver, json!({})).await;
    app.request_change(&leaver, event, json!({ "updatedVenue": "Gym" })).await;
    let pending = Form::proposal(&app.proposal(json!({}))).file("files", "plan.pdf", "application/pdf", pdf());
    leaver.post("/api/proposals").form(pending).await.expect(201);
    erase(&leaver).await.expect_mention(400, "Spring Chess Open");

    app.set(event.end);
    leaver
        .post(format!("/api/reports/{event}/submit"))
        .form(photos(5).text("submitterName", "Zeynep"))
        .await
        .expect(200);
    erase(&leaver).await.expect(200);
    assert_eq!(traces(&app, &["Zeynep", &leaver.email]).await, [""; 0]);
    assert_eq!((admin.get("/api/admin/queue").await.data(), app.files("uploads/proposals").await), (json!([]), vec![]));
    app.guest().get(format!("/api/events/{event}")).await.expect(200);
    admin.post(format!("/api/reports/{event}/approve")).await.expect(200);
}

#[tokio::test]
async fn of_two_super_admins_who_go_at_once_one_stays() {
    let app = TestApp::new().await;
    let admins = [app.super_admin().await, app.super_admin().await];
    app.proxy().inject(Faults::conflicts());
    let answers = ems_tests::at_once(admins.iter().map(erase)).await;
    assert_eq!(ems_tests::count(&answers, 200), 1);
    assert!(answers.iter().any(|answer| answer.status() == 400 && answer.code() == "LAST_SUPER_ADMIN"));
}
