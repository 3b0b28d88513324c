//! Registering, logging in and the caller's own profile.

use aws_sdk_dynamodb::types::AttributeValue;
use ems_tests::fixtures::merge;
use ems_tests::{Answer, Faults, PASSWORD, TestApp, at_once, count};
use serde_json::{Value, json};

fn jane(changes: Value) -> Value {
    let valid = json!({
        "firstName": "Jane", "lastName": "Doe", "email": "jane.doe@university.example", "password": "securepass123",
        "role": "STUDENT", "studentID": "S123456", "major": "Computer Science", "yearOfStudy": 3,
    });
    merge(valid, changes)
}

async fn try_register(app: &TestApp, changes: Value) -> Answer {
    app.guest().post("/api/auth/register").json(jane(changes)).await
}

async fn stored_hash(app: &TestApp, email: &str) -> String {
    let key = AttributeValue::S(format!("ACCOUNT#{email}"));
    let account = app.items().await.into_iter().find(|item| item["pk"] == key).unwrap();
    account["password_hash"].as_s().unwrap().clone()
}

#[tokio::test]
async fn registering_and_logging_in_give_the_published_answers() {
    let app = TestApp::with(&[("TIME_ZONE", "Asia/Ho_Chi_Minh")]).await;
    let registered = try_register(&app, json!({})).await.expect(201);
    let expected = json!({
        "statusCode": 201, "message": "User Registered Successfully", "data": null, "timestamp": "2027-03-01T16:00:00",
    });
    assert_eq!(registered.json(), &expected);

    let login = app.try_log_in("jane.doe@university.example", "securepass123").await;
    let login = login.expect_message(200, "Login Successful");
    let expected = json!({
        "token": login.string("token"), "refreshToken": login.string("refreshToken"), "id": 1, "role": "STUDENT",
        "email": "jane.doe@university.example", "firstName": "Jane", "lastName": "Doe", "message": null,
        "adminDepartment": null, "adminLevel": null,
    });
    assert_eq!(login.data(), expected);
}

#[tokio::test]
async fn each_role_keeps_its_own_fields_and_no_others() {
    let app = TestApp::new().await;
    let all =
        json!({ "phoneNumber": "+84 90 123", "organizationName": "Chess Club", "departmentAffiliation": "Maths" });
    let keys = ["phoneNumber", "studentID", "major", "yearOfStudy", "organizationName", "departmentAffiliation"];
    for (role, expected) in [
        ("STUDENT", json!(["+84 90 123", "S123456", "Computer Science", 3, null, null])),
        ("ORGANIZER", json!(["+84 90 123", null, null, null, "Chess Club", "Maths"])),
        ("ADMIN", json!(["+84 90 123", null, null, null, null, null])),
    ] {
        let details = merge(jane(all.clone()), json!({ "role": role, "email": format!("{role}@university.example") }));
        let profile = app.register(details).await.get("/api/auth/me").await.expect(200).data();
        assert_eq!(json!(keys.map(|key| &profile[key])), expected, "{role}");
    }
}

#[tokio::test]
async fn an_admin_who_signs_up_gets_no_powers_whatever_they_ask_for() {
    let app = TestApp::new().await;
    let admin =
        app.register(json!({ "role": "ADMIN", "adminLevel": "SUPER_ADMIN", "adminDepartment": "RECTOR" })).await;
    admin
        .patch("/api/auth/me")
        .json(json!({ "adminLevel": "SUPER_ADMIN", "adminDepartment": "RECTOR" }))
        .await
        .expect(200);

    let login = app.try_log_in(&admin.email, PASSWORD).await.expect(200).data();
    assert_eq!(
        json!([login["role"], login["adminLevel"], login["adminDepartment"]]),
        json!(["ADMIN", "STANDARD_ADMIN", null])
    );
}

#[tokio::test]
async fn each_bad_field_is_named_and_nothing_is_stored() {
    let app = TestApp::new().await;
    for (changes, message) in [
        (json!({ "firstName": " " }), "First Name is required"),
        (json!({ "lastName": null }), "Last Name is required"),
        (json!({ "email": "" }), "Email is required"),
        (json!({ "email": "jane.university.example" }), "Email should be valid"),
        (json!({ "email": "jane@uni.example\r\nBcc: all@uni.example" }), "Email should be valid"),
        (json!({ "email": format!("j@{}.example", "u".repeat(3000)) }), "Email should be valid"),
        (json!({ "password": null }), "Password is required"),
        (json!({ "password": "12345" }), "Password must be at least 6 characters"),
        (json!({ "password": 12345678 }), "password must be a string"),
        (json!({ "role": null }), "Role is required"),
        (json!({ "role": "RECTOR" }), "Role must be one of STUDENT, ORGANIZER, ADMIN"),
        (json!({ "firstName": "é".repeat(256) }), "First Name must be at most 255 characters"),
        (json!({ "firstName": ["Jane"] }), "firstName must be a string"),
        (json!({ "major": "Art\nHistory" }), "Major must not contain line breaks or control characters"),
        (json!({ "studentID": "1".repeat(65) }), "Student ID must be at most 64 characters"),
        (json!({ "yearOfStudy": "third" }), "yearOfStudy must be a whole number"),
        (json!({ "yearOfStudy": -1 }), "Year of Study must be at least 1"),
        (json!({ "yearOfStudy": 1e30 }), "Year of Study must be at most 20"),
    ] {
        assert_eq!(try_register(&app, changes).await.expect_message(400, message).code(), "VALIDATION_FAILED");
    }
    assert_eq!(app.items().await, []);
}

#[tokio::test]
async fn every_missing_field_is_listed_and_the_first_is_the_message() {
    let app = TestApp::new().await;
    let answer =
        app.guest().post("/api/auth/register").json(json!({})).await.expect_message(400, "First Name is required");
    let fields = ["First Name", "Last Name", "Email", "Password", "Role"];
    assert_eq!(answer.json()["errors"], json!(fields.map(|field| format!("{field} is required"))));

    let answer = app.guest().post("/api/auth/login").json(json!({})).await.expect(400);
    assert_eq!(answer.json()["errors"], json!(["Email is required", "Password is required"]));
}

#[tokio::test]
async fn a_bom_unknown_keys_a_padded_address_and_a_lower_case_role_are_accepted() {
    let app = TestApp::new().await;
    let typed =
        jane(json!({ "email": " Ann@Uni.example ", "role": "student", "yearOfStudy": "2", "hobby": { "a": [1] } }));
    app.guest().post("/api/auth/register").body("application/json", format!("\u{feff}{typed}")).await.expect(201);

    try_register(&app, json!({ "email": "ann@uni.example", "studentID": null }))
        .await
        .expect_message(400, "Email already in use.");
    let ann = app.log_in("ANN@uni.example ", "securepass123").await;
    assert_eq!(ann.email, "ann@uni.example");
    assert_eq!(ann.get("/api/auth/me").await.id("yearOfStudy"), 2);
}

#[tokio::test]
async fn an_empty_student_id_is_absent_and_so_never_taken() {
    let app = TestApp::new().await;
    for blank in ["", "", "  "] {
        assert_eq!(app.register(json!({ "studentID": blank })).await.student_id, None);
    }
}

#[tokio::test]
async fn simultaneous_sign_ups_with_one_address_make_one_account_that_logs_in_at_once() {
    let app = TestApp::new().await;
    app.proxy().inject(Faults::all());
    let attempt = |n| jane(json!({ "password": format!("password {n}"), "studentID": format!("S{n}") }));
    let answers = at_once((0..8).map(|n| app.guest().post("/api/auth/register").json(attempt(n)))).await;

    assert_eq!((count(&answers, 201), count(&answers, 400)), (1, 7));
    let winner = answers.iter().position(|answer| answer.status() == 201).unwrap();
    let jane = app.log_in("jane.doe@university.example", &format!("password {winner}")).await;
    assert_eq!(jane.student_id, Some(format!("S{winner}")));
    // A loser's number was not left claimed.
    app.register(json!({ "studentID": format!("S{}", (winner + 1) % 8) })).await;
}

#[tokio::test]
async fn simultaneous_sign_ups_with_one_student_id_make_one_account() {
    let app = TestApp::new().await;
    app.proxy().inject(Faults::all());
    let attempt = |n| jane(json!({ "email": format!("jane{n}@university.example") }));
    let answers = at_once((0..8).map(|n| app.guest().post("/api/auth/register").json(attempt(n)))).await;

    let refused = answers.iter().filter(|answer| answer.message() == "Student ID already in use.");
    assert_eq!((count(&answers, 201), refused.count()), (1, 7));
    assert_eq!(app.super_admin().await.get("/api/admin/users?role=STUDENT").await.id("totalElements"), 1);
}

#[tokio::test]
async fn a_password_may_have_72_bytes_and_no_more() {
    let app = TestApp::new().await;
    for length in [71, 72] {
        let user = app.register(json!({ "password": "x".repeat(length) })).await;
        app.try_log_in(&user.email, &"x".repeat(length - 1)).await.expect(401);
        app.try_log_in(&user.email, &"x".repeat(73)).await.expect_mention(400, "72 bytes");
    }
    for password in ["x".repeat(73), "€".repeat(25)] {
        try_register(&app, json!({ "password": password })).await.expect_mention(400, "72 bytes");
    }
}

#[tokio::test]
async fn a_wrong_password_and_an_unknown_address_get_the_same_answer_after_the_same_calls() {
    let app = TestApp::new().await;
    let student = app.student().await;
    let mut outcomes = Vec::new();
    for email in [student.email.as_str(), "nobody@university.example"] {
        let meter = app.proxy().meter();
        let answer = app.try_log_in(email, "not the password").await.expect_message(401, "Invalid email or password");
        outcomes.push((answer.json().clone(), meter.stop().operations().join(" ")));
    }
    assert_eq!(outcomes[0], outcomes[1]);
}

#[tokio::test]
async fn a_suspended_account_is_told_so_only_with_the_right_password() {
    let app = TestApp::new().await;
    let (student, admin) = (app.student().await, app.super_admin().await);
    admin.put(format!("/api/admin/users/{}/status?status=SUSPENDED", student.id)).await.expect(200);

    app.try_log_in(&student.email, "not the password").await.expect(401);
    app.try_log_in(&student.email, PASSWORD).await.expect_mention(403, "this account is suspended");
}

#[tokio::test]
async fn a_hash_of_any_bcrypt_prefix_verifies_and_one_of_another_cost_is_replaced_at_login() {
    let app = TestApp::with(&[("BCRYPT_COST", "5")]).await;
    for prefix in ["$2a$", "$2b$", "$2y$"] {
        let student = app.student().await;
        let old = stored_hash(&app, &student.email).await.replace("$2b$", prefix);
        app.set_attribute((&format!("ACCOUNT#{}", student.email), "#"), "password_hash", AttributeValue::S(old)).await;

        app.log_in(&student.email, PASSWORD).await;
        assert!(stored_hash(&app, &student.email).await.starts_with("$2b$05$"));
        app.log_in(&student.email, PASSWORD).await;
        student.get("/api/auth/me").await.expect(200);
    }
}

#[tokio::test]
async fn a_longer_minimum_and_a_list_of_domains_bind_new_accounts_only() {
    let app = TestApp::new().await;
    let earlier = app.register(json!({ "email": "old@elsewhere.example", "password": "short1" })).await;
    app.restart(&[("PASSWORD_MIN_LENGTH", "12"), ("ALLOWED_EMAIL_DOMAINS", "University.example, @alumni.example")]);

    try_register(&app, json!({ "password": "eleven char" }))
        .await
        .expect_message(400, "Password must be at least 12 characters");
    for email in ["jane@elsewhere.example", "jane@notuniversity.example"] {
        try_register(&app, json!({ "email": email })).await.expect_mention(400, "university.example or alumni.example");
    }
    try_register(&app, json!({ "email": "jane@Alumni.example" })).await.expect(201);
    app.log_in(&earlier.email, "short1").await;
}

#[tokio::test]
async fn a_profile_edit_changes_what_is_sent_clears_what_is_null_and_frees_the_old_student_id() {
    let app = TestApp::new().await;
    let (jane, other) = (app.register(jane(json!({}))).await, app.student().await);
    let edit =
        json!({ "firstName": "Janet", "major": null, "studentID": "S7", "role": "ADMIN", "email": "x@y.example" });
    let profile = jane.patch("/api/auth/me").json(edit).await.expect(200).data();

    let shown =
        ["firstName", "lastName", "major", "yearOfStudy", "studentID", "role", "email"].map(|key| &profile[key]);
    assert_eq!(json!(shown), json!(["Janet", "Doe", null, 3, "S7", "STUDENT", jane.email]));
    other
        .patch("/api/auth/me")
        .json(json!({ "studentID": "s7" }))
        .await
        .expect_message(400, "Student ID already in use.");
    other.patch("/api/auth/me").json(json!({ "studentID": "S123456" })).await.expect(200);
    jane.patch("/api/auth/me").json(json!({ "lastName": "" })).await.expect_message(400, "Last Name is required");
}
