//! Hours belong to the student number that earned them.

use aws_sdk_dynamodb::types::AttributeValue::{M, S};
use ems_tests::fixtures::photos;
use ems_tests::{Answer, TestApp, User, workspace_root};
use serde_json::{Value, json};

async fn declare(student: &User, details: Value) -> Answer {
    student.patch("/api/auth/me").json(details).await
}

async fn hours(student: &User) -> Value {
    student.get("/api/transcript").await.data()["totalHours"].clone()
}

/// Two hours from a sheet, for `S100` under the name Vo Lan.
async fn campus() -> (TestApp, User) {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let event = app.event(&organizer, json!({ "proposedDate": app.date(-1) })).await;
    let form = photos(5).file("attendanceExcel", "list.csv", "text/csv", "Student ID,Full name\ns100,Võ Lan\n");
    organizer.post(format!("/api/reports/{event}/submit")).form(form).await.expect(200);
    app.admin("YOUTH_UNION").await.post(format!("/api/reports/{event}/approve")).await.expect(200);
    (app, organizer)
}

#[tokio::test]
async fn an_account_shows_the_hours_of_the_number_that_it_holds_now() {
    let (app, organizer) = campus().await;
    let (borrower, lan) = (app.student().await, app.register(json!({ "firstName": "Lan", "lastName": "Vo" })).await);
    declare(&borrower, json!({ "studentID": "S100" })).await.expect(200);
    let today = app.event(&organizer, json!({ "proposedDate": app.date(0) })).await;
    organizer.post(format!("/api/checkins/event/{today}")).json(json!({ "studentID": "S100" })).await.expect(201);
    app.set(today.end);
    assert_eq!(hours(&borrower).await, 4.0);

    declare(&borrower, json!({ "studentID": "S7" })).await.expect(200);
    assert_eq!([hours(&borrower).await, hours(&lan).await], [0.0, 0.0]);
    declare(&lan, json!({ "studentID": "S100" })).await.expect(200);
    let lines = lan.get("/api/transcript").await.data()["events"].clone();
    assert_eq!([&lines[0]["earnedAs"], &lines[1]["earnedAs"]], [&Value::Null, &json!(borrower.name())]);
}

#[tokio::test]
async fn the_verification_page_says_what_is_only_declared_and_under_which_name_hours_were_earned() {
    let (app, _) = campus().await;
    let student = app.register(json!({ "studentID": "S100", "firstName": "A", "lastName": "Friend" })).await;
    let url = student.get("/api/transcript").await.string("verificationUrl");
    let page = async || app.guest().get(&url).header("accept", "text/html").await.text().to_owned();
    for words in ["S100: <mark>self-declared", "example: <mark>self-declared", "Earned as Võ Lan"] {
        assert!(page().await.contains(words), "{words}");
    }
    let token = app.last_mail(&student.email, "Confirm").await.confirmation_token().to_owned();
    app.guest().post("/api/auth/email/verify").json(json!({ "token": token })).await.expect(200);
    app.super_admin()
        .await
        .put(format!("/api/admin/users/{}/student-id", student.id))
        .json(json!({ "studentID": "S100" }))
        .await
        .expect(200);
    assert_eq!(page().await.matches("<b>confirmed").count(), 2);
}

#[tokio::test]
async fn a_super_admin_gives_a_number_to_its_owner_and_then_only_a_super_admin_changes_it() {
    let (app, organizer) = campus().await;
    let (admin, squatter, owner) =
        (app.super_admin().await, app.register(json!({ "studentID": "s100" })).await, app.student().await);
    let assign = |user: &User, number: Value| {
        admin.put(format!("/api/admin/users/{}/student-id", user.id)).json(json!({ "studentID": number }))
    };
    assert_eq!(admin.get("/api/admin/users?search=S100").await.column("userID"), [squatter.id]);
    assign(&owner, json!("S100")).await.expect(200);
    assert_eq!([hours(&squatter).await, hours(&owner).await], [0.0, 2.0]);
    assert!(app.last_mail(&squatter.email, "Student ID").await.body.contains("s100"));

    assert_eq!(declare(&owner, json!({ "studentID": "S100", "major": "Law" })).await.data()["studentIDVerified"], true);
    for other in [json!("S101"), Value::Null] {
        declare(&owner, json!({ "studentID": other })).await.expect_mention(400, "super admin");
    }
    assert_eq!(declare(&squatter, json!({ "studentID": "S100" })).await.code(), "STUDENT_ID_IN_USE");
    assign(&squatter, json!("S100")).await.expect_mention(400, &format!("user {}", owner.id));
    assert_eq!(assign(&organizer, json!("S5")).await.code(), "NOT_A_STUDENT");
    assign(&owner, Value::Null).await.expect(200);
    declare(&owner, json!({ "studentID": "S101" })).await.expect(200);
}

#[tokio::test]
async fn hours_that_format_1_gave_to_an_account_move_to_its_number() {
    let folder = workspace_root().join("tests/fixtures/format-1");
    let app = TestApp::setup().stored(folder).at("2027-03-08T16:00:00Z".parse().unwrap()).start().await;
    for _upkeep_and_then_its_jobs in 0..2 {
        app.run_worker().await;
    }
    let (earner, next) =
        (app.log_in("student7@university.example", ems_tests::PASSWORD).await, app.register(json!({})).await);
    assert_eq!(hours(&earner).await, 2.0);
    declare(&earner, json!({ "studentID": null })).await.expect(200);
    declare(&next, json!({ "studentID": earner.student_id })).await.expect(200);
    assert_eq!([hours(&earner).await, hours(&next).await], [0.0, 2.0]);
}

#[tokio::test]
async fn a_number_that_was_stored_in_an_odd_spelling_is_found_by_any() {
    let app = TestApp::new().await;
    let (organizer, student) = (app.organizer().await, app.register(json!({})).await);
    let profile = M([("role", "STUDENT"), ("student_id", "Ｓ２００")]
        .map(|(key, value)| (key.to_owned(), S(value.into())))
        .into());
    app.set_attribute((&format!("ACCOUNT#{}", student.email), "#"), "profile", profile).await;
    app.run_worker().await;
    for typed in ["Ｓ２００", "s200"] {
        let event = app.event(&organizer, json!({ "proposedDate": app.date(0) })).await;
        organizer.post(format!("/api/checkins/event/{event}")).json(json!({ "studentID": typed })).await.expect(201);
    }
}
