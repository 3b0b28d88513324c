//! Text is compared as it looks, and addresses are ones that mail can reach.

use aws_sdk_dynamodb::types::AttributeValue::S;
use ems_tests::fixtures::merge;
use ems_tests::{Answer, Form, PASSWORD, TestApp};
use serde_json::{Value, json};

async fn sign_up(app: &TestApp, changes: Value) -> Answer {
    let valid = json!({ "firstName": "Lan", "lastName": "Vo", "email": "lan@uni.example", "password": PASSWORD, "role": "STUDENT" });
    app.guest().post("/api/auth/register").json(merge(valid, changes)).await
}

#[tokio::test]
async fn text_that_shows_nothing_is_blank_wherever_it_is_typed() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    for blank in
        ["\u{200b}", "\u{3164}\u{a0}", "\u{2800}", "\u{200e} \u{2060}\u{fe0f}", "\u{ad}\u{ad}\u{ad}\u{ad}\u{ad}\u{ad}"]
    {
        for (key, label) in [("firstName", "First Name"), ("email", "Email"), ("password", "Password")] {
            sign_up(&app, json!({ key: blank })).await.expect_message(400, &format!("{label} is required"));
        }
        let form = Form::proposal(&app.proposal(json!({ "title": blank })));
        organizer.post("/api/proposals").form(form).await.expect_message(400, "Title is required");
    }
}

#[tokio::test]
async fn spellings_of_one_name_number_address_or_password_are_the_same() {
    let app = TestApp::new().await;
    let details = json!({ "email": "ｌan@bücher.example\u{200b}", "firstName": "Le\u{302}\u{200b}\u{a0}An ❤\u{fe0f}", "studentID": "ＳＶ\u{2011}０1\u{200b}", "password": "ma\u{302}\u{323}t kha\u{302}\u{309}u" });
    sign_up(&app, details).await.expect(201);
    let lan = app.log_in("LAN@xn--bcher-kva.example", "mật\u{a0}khẩu\u{200b}").await;
    assert_eq!(
        [&lan.email, &lan.first_name, lan.student_id.as_ref().unwrap()],
        ["lan@bücher.example", "Lê An ❤\u{fe0f}", "SV-01"]
    );
    assert_eq!(sign_up(&app, json!({ "email": "lan@bu\u{308}cher.example" })).await.code(), "EMAIL_IN_USE");
    assert_eq!(sign_up(&app, json!({ "studentID": "sv-\u{2060}01" })).await.code(), "STUDENT_ID_IN_USE");

    app.event(&app.organizer().await, json!({ "title": "Robotics" })).await;
    assert_eq!(app.guest().get("/api/events").query("search", "ro\u{ad}bo\u{200b}").await.id("totalElements"), 1);
    lan.post("/api/auth/password/forgot").json(json!({ "email": lan.email })).await.expect(200);
    app.run_worker().await;
    assert!(app.subjects_to("lan@xn--bcher-kva.example").contains(&"Password Reset".to_owned()));
}

#[tokio::test]
async fn a_password_that_was_hashed_as_it_was_typed_still_works() {
    let app = TestApp::new().await;
    for (hashed, typed) in [
        ("cafe\u{301} noir", "cafe\u{301} noir"),
        ("cafe\u{301} noir", "café noir"),
        ("pass\u{200b}word", "pass\u{200b}word"),
    ] {
        let student = app.student().await;
        app.set_attribute(
            (&format!("ACCOUNT#{}", student.email), "#"),
            "password_hash",
            S(bcrypt::hash(hashed, 4).unwrap()),
        )
        .await;
        app.try_log_in(&student.email, "cafe noir").await.expect(401);
        app.try_log_in(&student.email, typed).await.expect(200);
    }
}

#[tokio::test]
async fn an_address_that_mail_cannot_reach_is_refused_but_an_account_that_has_one_logs_in() {
    let app = TestApp::new().await;
    for address in ["lan@uniexample", "lan@uni.e", "lan@10.0.0.1", "lan@-uni.example", "lân@uni.example"] {
        sign_up(&app, json!({ "email": address })).await.expect_mention(400, "Email");
    }
    let mut account = {
        app.student().await;
        app.items().await.into_iter().find(|item| item.contains_key("password_hash")).unwrap()
    };
    for address in ["lan@uniexample", "lân@uni.example", "ｌan@uni.example", "lan@xn--bcher-kva.example"] {
        account.extend([("pk".into(), S(format!("ACCOUNT#{address}"))), ("email".into(), S(address.into()))]);
        app.dynamodb().put_item().table_name(ems_tests::TABLE).set_item(Some(account.clone())).send().await.unwrap();
        let token = app.try_log_in(address, PASSWORD).await.expect(200).string("token");
        assert_eq!(app.guest().with_token(token).get("/api/auth/me").await.string("email"), address);
    }
}

#[tokio::test]
async fn a_star_admits_the_domains_below_and_no_lookalike() {
    let app = TestApp::with(&[("ALLOWED_EMAIL_DOMAINS", "uni.example,*.uni.example")]).await;
    for (domain, status) in [
        ("uni.example", 201),
        ("student.uni.example", 201),
        ("a.b.uni.example", 201),
        ("myuni.example", 400),
        ("uni.example.org", 400),
    ] {
        sign_up(&app, json!({ "email": format!("lan@{domain}") })).await.expect(status);
    }
}
