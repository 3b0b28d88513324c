//! A function sees a setting only if the template declares it. So each one is given an unusual value here, and each
//! function that declares it must show that value's effect.

use std::collections::BTreeSet;

use ems_functions::FUNCTIONS;
use ems_tests::{Answer, JWT_SECRET, PASSWORD, TestApp, minutes, template};
use serde_json::json;

/// The variables that a function needs if, and only if, it calls that service. The tour shows which do.
pub const STORAGE: [(&str, [&str; 2]); 2] =
    [("dynamodb:", ["TABLE_NAME", "DYNAMODB_ENDPOINT"]), ("s3:", ["BUCKET_NAME", "S3_ENDPOINT"])];

const ORIGIN: &str = "https://campus.example";
const UNUSUAL: &[(&str, &str)] = &[
    ("REQUIRE_VERIFIED_EMAIL", "true"),
    ("EMAIL_CONFIRMATION_URL", "https://campus.example/confirm"),
    ("BUCKET_ORIGIN", "https://files.campus.example"),
    ("CORS_ORIGINS", ORIGIN),
    ("TIME_ZONE", "Asia/Ho_Chi_Minh"),
    ("BCRYPT_COST", "5"),
    ("PASSWORD_MIN_LENGTH", "15"),
    ("ALLOWED_EMAIL_DOMAINS", "university.example"),
    ("JWT_EXPIRATION_MS", "60000"),
    ("PUBLIC_URL", "https://api.campus.example"),
    ("MAIL_FROM", "office@campus.example"),
    ("PASSWORD_RESET_URL", "https://campus.example/reset"),
];

/// The variables whose effect has been seen, each with the function that showed it.
#[derive(Default)]
struct Effects(BTreeSet<(&'static str, &'static str)>);

impl Effects {
    #[track_caller]
    fn see(&mut self, function: &'static str, variable: &'static str, is_in_effect: bool) {
        assert!(is_in_effect, "{function} needs {variable}, but does not follow it");
        self.0.insert((function, variable));
    }
}

#[tokio::test]
async fn each_function_declares_the_settings_that_it_follows_and_no_others() {
    let (app, mut effects) = (TestApp::with(UNUSUAL).await, Effects::default());
    every_answer(&app, &mut effects).await;
    passwords(&app, &mut effects).await;
    tokens_and_links(&app, &mut effects).await;
    mail(&app, &mut effects).await;
    addresses(&app, &mut effects).await;
    web_app(&app, &mut effects).await;
    sign_on(&app, &mut effects).await;
    root_certificates(&app, &mut effects).await;

    let declared = template::binaries()
        .into_iter()
        .flat_map(|name| template::variables(name).into_iter().map(move |it| (name, it)));
    let unused =
        declared.filter(|pair| !effects.0.contains(pair) && !STORAGE.iter().any(|(_, names)| names.contains(&pair.1)));
    assert_eq!(unused.collect::<Vec<_>>(), [], "declared, but with no effect");
}

/// What each function that answers requests needs: the origins, the zone of `timestamp`, and a secret to start.
async fn every_answer(app: &TestApp, effects: &mut Effects) {
    for function in &FUNCTIONS {
        let mut process = app.lambda(function.name);
        let answer = process.call(ems_tests::GatewayEvent::get("/nothing").header("origin", ORIGIN)).await;
        effects.see(function.name, "CORS_ORIGINS", answer.header("access-control-allow-origin") == Some(ORIGIN));
        let stamped: jiff::Timestamp =
            format!("{}+07:00", answer.json()["timestamp"].as_str().unwrap()).parse().unwrap();
        effects.see(function.name, "TIME_ZONE", stamped.duration_until(jiff::Timestamp::now()).abs() < minutes(29));

        if function.name == "app" {
            continue;
        }
        let mut environment = app.environment(function.name);
        let had_secret = environment.remove("JWT_SECRET").as_deref() == Some(JWT_SECRET);
        let mut without = ems_tests::LambdaProcess::start(ems_tests::binary(function.name), environment);
        let failure = without.try_invoke("{}".into()).await.unwrap_err();
        // The one is for local runs and the other for AWS.
        for variable in ["JWT_SECRET", "JWT_SECRET_ARN"] {
            let is_declared = template::variables(function.name).contains(variable);
            effects.see(function.name, variable, had_secret && is_declared && failure.contains("JWT_SECRET"));
        }
    }
}

async fn root_certificates(app: &TestApp, effects: &mut Effects) {
    const MISSING: &str = "/no/such/roots.pem";
    for function in template::binaries() {
        let mut environment = app.environment(function);
        environment.insert("SSL_CERT_FILE".into(), MISSING.into());
        let mut process = ems_tests::LambdaProcess::start(ems_tests::binary(function), environment);
        // The SDK warns of a file that it cannot read, and in a debug build it then stops.
        let outcome = process.try_invoke(ems_tests::GatewayEvent::get("/nothing").v2().to_string().into()).await;
        effects.see(function, "SSL_CERT_FILE", outcome.err().unwrap_or_else(|| process.output()).contains(MISSING));
    }
}

async fn has_cost_five(app: &TestApp, email: &str) -> bool {
    let items = app.items().await;
    let account = items.iter().find(|item| item["pk"].as_s().unwrap() == &format!("ACCOUNT#{email}")).unwrap();
    account["password_hash"].as_s().unwrap().contains("$05$")
}

async fn passwords(app: &TestApp, effects: &mut Effects) {
    let register = async |email: &str, password: &str| {
        let body =
            json!({ "firstName": "A", "lastName": "B", "email": email, "password": password, "role": "STUDENT" });
        app.guest().post("/api/auth/register").json(body).await.status()
    };
    effects.see("register", "PASSWORD_MIN_LENGTH", register("a@university.example", "ten letters").await == 400);
    effects.see("register", "ALLOWED_EMAIL_DOMAINS", register("a@other.example", PASSWORD).await == 400);
    assert_eq!(register("a@university.example", PASSWORD).await, 201);
    effects.see("register", "BCRYPT_COST", has_cost_five(app, "a@university.example").await);

    let returning = app.student().await;
    app.log_in(&returning.email, PASSWORD).await;
    effects.see("login", "BCRYPT_COST", has_cost_five(app, &returning.email).await);

    let student = app.student().await;
    let change =
        |new: &str| student.post("/api/auth/password").json(json!({ "currentPassword": PASSWORD, "newPassword": new }));
    effects.see("account", "PASSWORD_MIN_LENGTH", change("ten letters").await.status() == 400);
    change("a much longer passphrase").await.expect(200);
    effects.see("account", "BCRYPT_COST", has_cost_five(app, &student.email).await);
}

async fn tokens_and_links(app: &TestApp, effects: &mut Effects) {
    let student = app.student().await;
    let login = app.try_log_in(&student.email, PASSWORD).await.expect(200);
    let refresh = json!({ "refreshToken": login.string("refreshToken") });
    let refreshed = app.guest().post("/api/auth/refresh").json(refresh).await.expect(200);
    app.advance(minutes(5));
    let has_expired =
        async |login: Answer| app.guest().with_token(login.string("token")).get("/api/auth/me").await.status() == 401;
    effects.see("login", "JWT_EXPIRATION_MS", has_expired(login).await);
    effects.see("account", "JWT_EXPIRATION_MS", has_expired(refreshed).await);

    let is_public = |url: String| url.starts_with("https://api.campus.example/api/");
    effects.see("calendar", "PUBLIC_URL", is_public(student.post("/api/calendar/token").await.string("url")));
    effects.see("transcript", "PUBLIC_URL", is_public(student.get("/api/transcript").await.string("verificationUrl")));
}

async fn mail(app: &TestApp, effects: &mut Effects) {
    let student = app.student().await;
    app.guest().post("/api/auth/password/forgot").json(json!({ "email": student.email })).await.expect(200);
    app.run_worker().await;
    let mails = app.mails_to(&student.email);
    effects.see("worker", "MAIL_FROM", mails.iter().any(|mail| mail.raw.contains("office@campus.example")));
    effects.see("worker", "PASSWORD_RESET_URL", mails[0].body.contains("https://campus.example/reset?token="));
    // In this process all functions share one clock, so the worker's own binary has to show that it reads the zone.
    let mut environment = app.environment("worker");
    let had_zone = environment.insert("TIME_ZONE".into(), "Mars/Olympus".into()).is_some();
    let failure =
        ems_tests::LambdaProcess::start(ems_tests::binary("worker"), environment).try_invoke("{}".into()).await;
    effects.see("worker", "TIME_ZONE", had_zone && failure.is_err_and(|output| output.contains("TIME_ZONE")));
}

async fn addresses(app: &TestApp, effects: &mut Effects) {
    let (student, organizer) = (app.student().await, app.organizer().await);
    for (function, request) in [
        ("registrations", student.post("/api/registrations/event/1")),
        ("waitlist", student.post("/api/waitlist/event/1")),
        ("proposals", organizer.post("/api/proposals")),
    ] {
        effects.see(function, "REQUIRE_VERIFIED_EMAIL", request.await.code() == "EMAIL_NOT_VERIFIED");
    }
    let change =
        student.post("/api/auth/email").json(json!({ "newEmail": "a@other.example", "currentPassword": PASSWORD }));
    effects.see("account", "ALLOWED_EMAIL_DOMAINS", change.await.status() == 400);
    let confirmation = app.last_mail("a@university.example", "Confirm").await;
    effects.see(
        "worker",
        "EMAIL_CONFIRMATION_URL",
        confirmation.body.contains("https://campus.example/confirm?token="),
    );
}

async fn web_app(app: &TestApp, effects: &mut Effects) {
    let page = app.guest().get("/app/").await;
    let policy = page.header("content-security-policy").unwrap();
    effects.see("app", "BUCKET_ORIGIN", policy.contains("connect-src 'self' https://files.campus.example;"));

    app.restart(&[("REQUIRE_VERIFIED_EMAIL", "")]);
    let event = app.event(&app.organizer().await, json!({})).await;
    for (variable, client, link) in [
        ("APP_URL", "https://client.campus.example", "https://client.campus.example/tickets/"),
        ("PUBLIC_URL", "", "https://api.campus.example/app/tickets/"),
    ] {
        app.restart(&[("APP_URL", client)]);
        let student = app.student().await;
        student.sign_up(event).await.expect(201);
        effects.see("worker", variable, app.last_mail(&student.email, "Registration").await.body.contains(link));
        let ticket = student.get(format!("/api/registrations/{}/ticket", student.registration(event).await)).await;
        let door = format!("https://api.campus.example/app/door/{event}#{}", ticket.string("code"));
        effects.see("registrations", "PUBLIC_URL", ticket.string("doorUrl") == door);
    }
    app.restart(&[("REQUIRE_VERIFIED_EMAIL", "true")]);
}

async fn sign_on(app: &TestApp, effects: &mut Effects) {
    let provider = ems_tests::provider::Provider::of(app);
    provider.behaviour().user_info = json!({ "sub": "lan" });
    app.restart(&[("OIDC_STUDENT_ID_CLAIM", "number"), ("PASSWORD_SIGN_UP", "false")]);
    let config = app.guest().get("/api/config").await.data();
    for (variable, key, value) in [
        ("OIDC_ISSUER", "ssoEnabled", json!(true)),
        ("OIDC_CLIENT_ID", "ssoEnabled", json!(true)),
        ("ALLOWED_EMAIL_DOMAINS", "allowedEmailDomains", json!(["university.example"])),
        ("PASSWORD_SIGN_UP", "passwordSignUp", json!(false)),
        ("PASSWORD_MIN_LENGTH", "passwordMinLength", json!(15)),
        ("REQUIRE_VERIFIED_EMAIL", "requireVerifiedEmail", json!(true)),
    ] {
        effects.see("system", variable, config[key] == value);
    }
    effects.see(
        "register",
        "PASSWORD_SIGN_UP",
        app.guest().post("/api/auth/register").await.code() == "SIGN_UP_CLOSED",
    );

    app.restart(&[("CORS_ORIGINS", "")]);
    effects.see(
        "sso",
        "PUBLIC_URL",
        app.start_sign_on().await.header("location").unwrap().contains("api.campus.example"),
    );
    let outsider = provider.exchange(app, json!({ "email": "lan@other.example" })).await.await;
    effects.see("sso", "ALLOWED_EMAIL_DOMAINS", outsider.status() == 403);
    let login = provider.exchange(app, json!({ "number": "S0" })).await.await;
    for variable in ["OIDC_ISSUER", "OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET"] {
        effects.see("sso", variable, login.status() == 200);
    }
    let me = app.guest().with_token(login.string("token")).get("/api/auth/me");
    effects.see("sso", "OIDC_STUDENT_ID_CLAIM", me.clone().await.string("studentID") == "S0");
    app.advance(minutes(5));
    effects.see("sso", "JWT_EXPIRATION_MS", me.await.status() == 401);

    // No Secrets Manager runs here, so the attempt shows in the log.
    app.restart(&[("OIDC_CLIENT_SECRET", ""), ("OIDC_CLIENT_SECRET_ARN", ems_tests::SECRET_ARN)]);
    let callback = provider.callback_after(app, &app.start_sign_on().await, json!({})).await;
    effects.see("sso", "OIDC_CLIENT_SECRET_ARN", callback.status() == 503);
    app.restart(&[("CORS_ORIGINS", ORIGIN)]);
}
