//! The wait after wrong passwords.

use ems_tests::{Caller, Faults, PASSWORD, Request, TestApp, at_once, count, minutes, seconds};
use serde_json::json;

fn log_in(from: &Caller, email: &str, password: &str) -> Request {
    from.post("/api/auth/login").json(json!({ "email": email, "password": password }))
}

async fn guess(from: &Caller, email: &str, times: usize) {
    for _ in 0..times {
        log_in(from, email, "a wrong guess").await.expect(401);
    }
}

#[tokio::test]
async fn the_wait_starts_at_the_fifth_failure_and_doubles_up_to_15_minutes_for_any_address() {
    let app = TestApp::new().await;
    for email in [app.student().await.email.as_str(), "nobody@university.example"] {
        guess(app.guest(), email, 4).await;
        for wait in [30, 60, 120, 240, 480, 900, 900] {
            guess(app.guest(), email, 1).await;
            let refused = log_in(app.guest(), email, PASSWORD).await.expect(429);
            assert_eq!(
                (refused.code(), refused.header("retry-after")),
                ("TOO_MANY_ATTEMPTS", Some(&*wait.to_string()))
            );
            app.advance(seconds(wait));
        }
    }
}

#[tokio::test]
async fn the_count_is_in_the_table_and_a_login_clears_it() {
    let app = TestApp::new().await;
    let email = app.student().await.email;
    guess(app.guest(), &email, 5).await;
    app.restart(&[]);
    log_in(app.guest(), &email, PASSWORD).await.expect(429);

    app.advance(seconds(30));
    log_in(app.guest(), &email, PASSWORD).await.expect(200);
    guess(app.guest(), &email, 5).await;
}

#[tokio::test]
async fn guesses_sent_at_once_get_no_more_verdicts_than_guesses_sent_in_turn() {
    let app = TestApp::new().await;
    let email = app.student().await.email;
    app.proxy().inject(Faults::conflicts());
    let answers = at_once((0..20).map(|_| log_in(app.guest(), &email, "a wrong guess"))).await;
    assert_eq!((count(&answers, 401), count(&answers, 429)), (5, 15));
}

#[tokio::test]
async fn a_stranger_locks_out_only_themselves_and_no_header_gets_them_back_in() {
    let app = TestApp::new().await;
    let (email, stranger) = (app.student().await.email, app.guest().at_address(2));
    guess(&stranger, &email, 5).await;

    log_in(&stranger, &email, PASSWORD).header("x-forwarded-for", "192.0.2.7").await.expect(429);
    log_in(app.guest(), &email, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn a_campus_behind_one_address_still_logs_in_and_so_does_an_owner_whose_browser_has_a_token() {
    let app = TestApp::new().await;
    let students = app.students(6).await;
    for student in &students[1..] {
        guess(app.guest(), &student.email, 5).await;
    }
    log_in(app.guest(), &students[0].email, PASSWORD).await.expect(200);
    log_in(&students[0], &students[1].email, PASSWORD).await.expect(429);
    log_in(&students[1], &students[1].email, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn a_hundred_failures_from_many_addresses_slow_new_ones_but_not_the_owners_own() {
    let app = TestApp::new().await;
    let email = app.student().await.email;
    log_in(app.guest(), &email, PASSWORD).await.expect(200);
    for host in 2..22 {
        guess(&app.guest().at_address(host), &email, 5).await;
    }
    log_in(&app.guest().at_address(99), &email, "a wrong guess").await.expect(429);
    log_in(app.guest(), &email, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn a_stolen_token_cannot_be_used_to_guess_the_password_freely() {
    let app = TestApp::new().await;
    let student = app.student().await;
    let change = json!({ "currentPassword": "a wrong guess", "newPassword": "a new password" });
    for status in [400, 400, 400, 400, 400, 429] {
        student.post("/api/auth/password").json(&change).await.expect(status);
    }
}

#[tokio::test]
async fn patient_strangers_cannot_fill_the_count_for_all_sources() {
    let app = TestApp::new().await;
    let owner = app.student().await;
    for round in 0..28 * 60 / 16 {
        guess(&app.guest().at_address(2), &owner.email, 1).await;
        app.advance(minutes(if round == 104 { 0 } else { 16 }));
    }
    log_in(&app.guest().at_address(3), &owner.email, PASSWORD).await.expect(200);

    // Nor can fresh sources, a few each day.
    for host in 10..30 {
        app.advance(minutes(20 * 60));
        guess(&app.guest().at_address(host), &owner.email, 5).await;
    }
    log_in(&app.guest().at_address(4), &owner.email, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn attaching_a_token_never_costs_the_owner_the_trust_of_their_address() {
    let app = TestApp::new().await;
    let owner = app.student().await;
    let (home, office) = (app.guest().at_address(2), owner.at_address(3));
    let token = log_in(&home, &owner.email, PASSWORD).await.expect(200).string("token");
    log_in(&office, &owner.email, PASSWORD).await.expect(200);
    for host in 10..30 {
        guess(&app.guest().at_address(host), &owner.email, 5).await;
    }
    log_in(&app.guest().at_address(4), &owner.email, PASSWORD).await.expect(429);
    for usual in [home.with_token(&token), app.guest().at_address(3)] {
        log_in(&usual, &owner.email, PASSWORD).await.expect(200);
    }
}
