//! Confirming an address, changing it, and what proving it does to whoever had the account.

use ems_tests::{Answer, Form, PASSWORD, TestApp, User, hours};
use serde_json::json;

const CONFIRM: &str = "Confirm Your Address";

async fn verify(app: &TestApp, token: &str) -> Answer {
    app.guest().post("/api/auth/email/verify").json(json!({ "token": token })).await
}

async fn ask_to_move(user: &User, address: &str) -> Answer {
    user.post("/api/auth/email").json(json!({ "newEmail": address, "currentPassword": PASSWORD })).await
}

async fn confirmation(app: &TestApp, address: &str) -> String {
    app.last_mail(address, CONFIRM).await.confirmation_token().to_owned()
}

async fn reset_token(app: &TestApp, address: &str) -> String {
    app.guest().post("/api/auth/password/forgot").json(json!({ "email": address })).await.expect(200);
    app.last_mail(address, "Password Reset").await.reset_token().to_owned()
}

async fn reset(app: &TestApp, token: &str) -> Answer {
    app.guest().post("/api/auth/password/reset").json(json!({ "token": token, "newPassword": "the owner's" })).await
}

#[tokio::test]
async fn a_sign_up_is_mailed_a_token_that_works_once_for_a_day_and_until_the_next_is_sent() {
    let app = TestApp::new().await;
    let user = app.register(json!({})).await;
    let first = confirmation(&app, &user.email).await;
    user.post("/api/auth/email/resend").await.expect(200);
    let second = confirmation(&app, &user.email).await;
    verify(&app, &first).await.expect(400);
    app.advance(hours(24));
    verify(&app, &second).await.expect(400);
    assert_eq!(user.get("/api/auth/me").await.data()["emailVerified"], false);

    user.post("/api/auth/email/resend").await.expect(200);
    let third = confirmation(&app, &user.email).await;
    verify(&app, &third).await.expect(200);
    verify(&app, &third).await.expect(400);
    assert_eq!(user.get("/api/auth/me").await.data()["emailVerified"], true);
    assert_eq!(user.get("/api/notifications").await.id("totalElements"), 0);
    user.post("/api/auth/email/resend").await.expect_mention(200, "already");
    assert!(!format!("{:?}{}", app.items().await, app.logs()).contains(&third));
}

#[tokio::test]
async fn when_required_an_unconfirmed_account_gets_no_seat_place_or_proposal() {
    let app = TestApp::with(&[("REQUIRE_VERIFIED_EMAIL", "true")]).await;
    let (student, organizer) = (app.register(json!({})).await, app.register(json!({ "role": "ORGANIZER" })).await);
    let event = app.event(&organizer, json!({})).await;
    let propose = organizer.post("/api/proposals").form(Form::proposal(&app.proposal(json!({}))));
    let requests = [student.sign_up(event), student.join_waitlist(event), propose];
    for request in requests.clone() {
        request.await.expect_mention(403, "Confirm your e-mail address");
    }
    for user in [&student, &organizer] {
        verify(&app, &confirmation(&app, &user.email).await).await.expect(200);
    }
    assert_eq!(ems_tests::count(&ems_tests::at_once(requests).await, 201), 3);
}

#[tokio::test]
async fn a_mistyped_address_is_changed_and_the_account_keeps_its_id_seats_place_and_feed() {
    let app = TestApp::new().await;
    let (organizer, other) = (app.organizer().await, app.student().await);
    let user = app.register(json!({ "email": "lna@university.example", "studentID": "S9" })).await;
    let (event, full) = (
        app.event(&organizer, json!({})).await,
        app.event(&organizer, json!({ "capacity": 1, "proposedDate": app.date(9) })).await,
    );
    other.sign_up(full).await.expect(201);
    for joined in [event, full] {
        user.join_waitlist(joined).await.expect(201);
    }
    let feed = user.post("/api/calendar/token").await.string("url");

    user.post("/api/auth/email")
        .json(json!({ "newEmail": "lan@university.example", "currentPassword": "a guess" }))
        .await
        .expect(400);
    assert_eq!(ask_to_move(&user, &other.email).await.code(), "EMAIL_IN_USE");
    ask_to_move(&user, "lam@university.example").await.expect(200);
    let abandoned = confirmation(&app, "lam@university.example").await;
    ask_to_move(&user, "lan@university.example").await.expect(200);
    verify(&app, &abandoned).await.expect(400);
    assert_eq!(user.get("/api/auth/me").await.string("email"), user.email);

    verify(&app, &confirmation(&app, "lan@university.example").await).await.expect(200);
    user.get("/api/auth/me").await.expect(401);
    app.try_log_in(&user.email, PASSWORD).await.expect(401);
    let moved = app.log_in("lan@university.example", PASSWORD).await;
    assert_eq!(moved.id, user.id);
    for address in [&user.email, &moved.email] {
        assert!(app.last_mail(address, "Your Address Was Changed").await.body.contains(&moved.email));
    }

    // Whoever takes the old address gets nothing of the account's.
    let stranger = app.register(json!({ "email": user.email })).await;
    other.delete(format!("/api/registrations/{}", other.registration(full).await)).await.expect(200);
    assert!(app.last_mail(&moved.email, "Registration Confirmed").await.body.contains("waitlist"));
    for seated in [event, full] {
        assert_eq!(Vec::from_iter(app.roster(&organizer, seated).await), [moved.email.as_str()]);
    }
    assert_eq!(app.guest().get(feed).await.expect(200).text().matches("BEGIN:VEVENT").count(), 2);
    assert_eq!(stranger.get("/api/registrations/me").await.data(), json!([]));
    app.set(event.start);
    organizer.post(format!("/api/checkins/event/{event}")).json(json!({ "studentID": "S9" })).await.expect(201);
}

#[tokio::test]
async fn no_token_of_an_address_opens_a_later_account_there() {
    let app = TestApp::new().await;
    let first = app.student().await;
    let login = app.try_log_in(&first.email, PASSWORD).await.expect(200);
    let old_reset = reset_token(&app, &first.email).await;
    ask_to_move(&first, "moved@university.example").await.expect(200);
    verify(&app, &confirmation(&app, "moved@university.example").await).await.expect(200);
    reset(&app, &old_reset).await.expect(400);

    let later = app.register(json!({ "email": first.email })).await;
    later.get("/api/auth/me").await.expect(200);
    for token in [first.token.clone(), login.string("token")] {
        app.guest().with_token(token).get("/api/auth/me").await.expect(401);
    }
    app.guest().post("/api/auth/refresh").json(login.data()).await.expect(401);
    reset(&app, &old_reset).await.expect(400);
}

#[tokio::test]
async fn a_reset_gives_the_account_to_the_owner_of_its_address_and_leaves_a_squatter_nothing() {
    let app = TestApp::new().await;
    let squatter = app.register(json!({})).await;
    squatter.sign_up(app.event(&app.organizer().await, json!({})).await).await.expect(201);
    let links = [
        squatter.post("/api/calendar/token").await.string("url"),
        squatter.get("/api/transcript").await.string("verificationUrl"),
    ];
    ask_to_move(&squatter, "squatter@university.example").await.expect(200);
    let getaway = confirmation(&app, "squatter@university.example").await;

    let (older, newer) = (reset_token(&app, &squatter.email).await, reset_token(&app, &squatter.email).await);
    reset(&app, &older).await.expect(400);
    reset(&app, &newer).await.expect(200);
    for link in &links {
        app.guest().get(link).await.expect(404);
    }
    verify(&app, &getaway).await.expect(400);
    squatter.get("/api/auth/me").await.expect(401);

    let owner = app.log_in(&squatter.email, "the owner's").await;
    assert_eq!(owner.get("/api/auth/me").await.data()["emailVerified"], true);
    assert_eq!(owner.get("/api/registrations/me").await.list().len(), 1);
    app.guest().get(owner.get("/api/transcript").await.string("verificationUrl")).await.expect(200);
    owner
        .post("/api/auth/password")
        .json(json!({ "currentPassword": "the owner's", "newPassword": PASSWORD }))
        .await
        .expect(200);
    app.run_worker().await;
    assert_eq!(app.subjects_to(&owner.email).iter().filter(|it| *it == "Your Password Was Changed").count(), 2);
}

#[tokio::test]
async fn a_reset_changes_nothing_of_a_suspended_account() {
    let app = TestApp::new().await;
    let (admin, student) = (app.super_admin().await, app.student().await);
    let (token, status) = (reset_token(&app, &student.email).await, format!("/api/admin/users/{}/status", student.id));
    admin.put(&status).query("status", "SUSPENDED").await.expect(200);
    reset(&app, &token).await.expect(400);
    assert_eq!(reset_token(&app, &student.email).await, token, "no new one is mailed");
    admin.put(&status).query("status", "ACTIVE").await.expect(200);
    app.try_log_in(&student.email, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn a_stranger_can_send_an_unconfirmed_address_only_so_much_mail() {
    let app = TestApp::new().await;
    let (organizer, squatter) = (app.organizer().await, app.register(json!({})).await);
    for status in [200, 200, 200, 200, 429] {
        squatter.post("/api/auth/email/resend").await.expect(status);
    }
    for day in 3..28 {
        squatter.sign_up(app.event(&organizer, json!({ "proposedDate": app.date(day) })).await).await.expect(201);
    }
    app.run_worker().await;
    assert_eq!(app.mails_to(&squatter.email).len(), 5 + 20);
    assert_eq!(squatter.get("/api/notifications").await.id("totalElements"), 25);
    for (victim, status) in [200, 200, 200, 200, 200, 429].into_iter().enumerate() {
        let answer = ask_to_move(&squatter, &format!("victim{victim}@university.example")).await.expect(status);
        assert_eq!(answer.header("retry-after").is_some(), status == 429);
    }
}
