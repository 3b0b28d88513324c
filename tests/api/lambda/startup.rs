//! What a function makes of its environment, and the table that it finds.

use ems_tests::{
    GatewayEvent, JWT_SECRET, LambdaProcess, PASSWORD, SECRET_ARN, Secret, SecretsManager, TABLE, TestApp, User,
    binary, template,
};
use serde_json::{Value, json};

use super::app_in_real_time;

fn start(app: &TestApp, function: &str, changes: &[(&str, &str)]) -> LambdaProcess {
    let mut environment = app.environment(function);
    environment.extend(changes.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())));
    LambdaProcess::start(binary(function), environment)
}

/// All that a function wrote before it gave up.
async fn failure(mut function: LambdaProcess) -> String {
    let event = GatewayEvent::get("/api/events").v2().to_string();
    function.try_invoke(event.into()).await.expect_err("the function must not start")
}

#[tokio::test]
async fn a_setting_that_is_empty_counts_as_unset() {
    let app = app_in_real_time().await;
    let needed = ["TABLE_NAME", "DYNAMODB_ENDPOINT", "JWT_SECRET"];
    let emptied = ems_shared::settings::NAMES.into_iter().filter(|name| !needed.contains(name));
    let mut function = start(&app, "list-events", &emptied.map(|name| (name, "")).collect::<Vec<_>>());

    let answer = function.call(GatewayEvent::get("/api/events").header("origin", "http://localhost:5173")).await;
    assert_eq!(answer.expect(200).header("access-control-allow-origin"), Some("http://localhost:5173"));
}

#[tokio::test]
async fn an_empty_endpoint_leaves_the_choice_to_the_sdk() {
    let app = app_in_real_time().await;
    let changes = [("DYNAMODB_ENDPOINT", ""), ("AWS_ENDPOINT_URL", &app.proxy().dynamodb_endpoint())];
    start(&app, "system", &changes).call(GatewayEvent::get("/actuator/health")).await.expect(200);
}

#[tokio::test]
async fn the_sdks_endpoint_for_one_service_beats_its_endpoint_for_all() {
    let (app, secrets) = (app_in_real_time().await, SecretsManager::start(Secret::of(JWT_SECRET)));
    let changes = [
        ("JWT_SECRET", ""),
        ("JWT_SECRET_ARN", SECRET_ARN),
        ("DYNAMODB_ENDPOINT", ""),
        ("AWS_ENDPOINT_URL_DYNAMODB", &app.proxy().dynamodb_endpoint()),
        ("AWS_ENDPOINT_URL_SECRETS_MANAGER", &secrets.url()),
    ];
    start(&app, "list-events", &changes).call(events_for(&app.student().await)).await.expect(200);
}

#[tokio::test]
async fn a_short_secret_stops_start_up_and_is_not_logged() {
    let app = app_in_real_time().await;
    let secret = "s".repeat(31);
    let output = failure(start(&app, "list-events", &[("JWT_SECRET", &secret)])).await;
    assert!(output.contains("JWT_SECRET must be at least 32 bytes") && !output.contains(&secret), "{output}");

    start(&app, "list-events", &[("JWT_SECRET", &"s".repeat(32))])
        .call(GatewayEvent::get("/api/events"))
        .await
        .expect(200);
}

#[tokio::test]
async fn a_missing_secret_or_a_bad_setting_stops_start_up_and_is_named() {
    let app = app_in_real_time().await;
    for (name, value) in [("JWT_SECRET", ""), ("TIME_ZONE", "Mars/Olympus"), ("CORS_ORIGINS", "*")] {
        let output = failure(start(&app, "list-events", &[(name, value)])).await;
        assert!(output.contains("exit status: 1") && output.contains(name), "{output}");
    }
}

/// As the template runs it, with its secret in Secrets Manager.
fn start_with(secrets: &SecretsManager, app: &TestApp, function: &str) -> LambdaProcess {
    start(app, function, &[("JWT_SECRET", ""), ("JWT_SECRET_ARN", SECRET_ARN), ("AWS_ENDPOINT_URL", &secrets.url())])
}

fn events_for(user: &User) -> GatewayEvent {
    GatewayEvent::get("/api/events").token(&user.token)
}

fn login_of(user: &User) -> GatewayEvent {
    GatewayEvent::post("/api/auth/login").json(&json!({ "email": user.email, "password": PASSWORD }))
}

#[tokio::test]
async fn a_guest_causes_no_read_of_the_secret_and_tokens_cause_one() {
    let (app, secrets) = (app_in_real_time().await, SecretsManager::start(Secret::of(JWT_SECRET)));
    let (student, mut function) = (app.student().await, start_with(&secrets, &app, "list-events"));
    for guest in [GatewayEvent::get("/api/events"), GatewayEvent::get("/api/events").token("null")] {
        function.call(guest).await.expect(200);
    }
    assert_eq!(secrets.reads(), [""; 0]);

    for _ in 0..3 {
        function.call(events_for(&student)).await.expect(200);
    }
    assert_eq!(secrets.reads(), ["AWSCURRENT"]);
}

#[tokio::test]
async fn a_login_reads_the_secret_once_and_signs_with_it() {
    let (app, secrets) = (app_in_real_time().await, SecretsManager::start(Secret::of(JWT_SECRET)));
    let (student, mut function) = (app.student().await, start_with(&secrets, &app, "login"));
    for _ in 0..2 {
        let token = function.call(login_of(&student)).await.expect(200).string("token");
        app.guest().with_token(token).get("/api/auth/me").await.expect(200);
    }
    assert_eq!(secrets.reads(), ["AWSCURRENT"]);
}

#[tokio::test]
async fn a_bad_secret_fails_each_request_that_needs_it_and_is_logged_until_it_is_mended() {
    let app = app_in_real_time().await;
    let (student, short) = (app.student().await, "s".repeat(31));
    for (secret, status) in [(Secret::Missing, 500), (Secret::of(&short), 500), (Secret::Denied, 503)] {
        for (name, request) in [("list-events", events_for(&student)), ("login", login_of(&student))] {
            let secrets = SecretsManager::start(secret.clone());
            let mut function = start_with(&secrets, &app, name);
            function.call(request.clone()).await.expect(status);
            let line = function.logged(r#""level":"ERROR""#).await;
            assert!(line.contains("JWT_SECRET_ARN") && !line.contains(&short), "{line}");

            secrets.set(Secret::of(JWT_SECRET));
            function.call(request).await.expect(200);
        }
    }
}

#[tokio::test]
async fn the_previous_secret_is_read_only_for_a_token_that_needs_it_and_a_failure_to_is_not_a_guest() {
    let app = app_in_real_time().await;
    let (earlier, current) = (app.student().await, "c".repeat(32));
    app.restart(&[("JWT_SECRET", &current)]);
    let later = app.student().await;
    let rotated = Secret::Stored { current, previous: Some(JWT_SECRET.to_owned()) };
    let secrets = SecretsManager::start(rotated.clone());
    let mut function = start_with(&secrets, &app, "account");
    let profile = |user: &User| GatewayEvent::get("/api/auth/me").token(&user.token);
    function.call(profile(&later)).await.expect(200);
    assert_eq!(secrets.reads(), ["AWSCURRENT"]);

    secrets.set(Secret::Denied);
    function.call(profile(&earlier)).await.expect(503);
    function.call(profile(&later)).await.expect(200);

    secrets.set(rotated);
    function.call(profile(&earlier)).await.expect(200);
    secrets.set(Secret::Denied);
    function.call(profile(&earlier)).await.expect(200);
}

#[test]
fn every_function_is_built_for_its_architecture_and_runs_on_amazon_linux_2023() {
    let global = &template::document()["Globals"]["Function"];
    assert_eq!(global["Runtime"], "provided.al2023");
    assert_eq!(global["Architectures"], json!([{ "Ref": "Architecture" }]));
    for name in template::binaries() {
        let function = template::function(name);
        // This builder is the one that follows `Architectures` and links against the runtime's glibc.
        assert_eq!(function["Metadata"]["BuildMethod"], "rust-cargolambda", "{name}");
        assert!(["Runtime", "Architectures"].iter().all(|key| function["Properties"][key].is_null()), "{name}");
    }
}

#[tokio::test]
async fn the_local_table_equals_the_templates() {
    let app = TestApp::new().await;
    let table = app.dynamodb().describe_table().table_name(TABLE).send().await.unwrap().table.unwrap();
    let expiry = app.dynamodb().describe_time_to_live().table_name(TABLE).send().await.unwrap();
    let expiry = expiry.time_to_live_description.unwrap();
    let attributes = table.attribute_definitions().iter();
    let keys = table.key_schema().iter();
    let local = json!({
        "BillingMode": table.billing_mode_summary().unwrap().billing_mode().unwrap().as_str(),
        "AttributeDefinitions": attributes
            .map(|it| json!({ "AttributeName": it.attribute_name(), "AttributeType": it.attribute_type().as_str() }))
            .collect::<Value>(),
        "KeySchema": keys
            .map(|it| json!({ "AttributeName": it.attribute_name(), "KeyType": it.key_type().as_str() }))
            .collect::<Value>(),
        "TimeToLiveSpecification": {
            "AttributeName": expiry.attribute_name(),
            "Enabled": expiry.time_to_live_status().unwrap().as_str() == "ENABLED",
        },
    });
    assert!(table.global_secondary_indexes().is_empty() && table.local_secondary_indexes().is_empty());

    let mut deployed = template::document()["Resources"]["Table"]["Properties"].clone();
    // These change nothing that a function sees.
    let only_on_aws = ["PointInTimeRecoverySpecification", "StreamSpecification", "DeletionProtectionEnabled"];
    deployed.as_object_mut().unwrap().retain(|key, _| !only_on_aws.contains(&key.as_str()));
    assert_eq!(local, deployed);
}
