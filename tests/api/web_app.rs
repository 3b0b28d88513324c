//! How the web app is served, and the links that lead into it. Its screens are tested in `tests/web`.

use ems_tests::{Answer, GatewayEvent, TestApp, template};
use serde_json::json;

const BROWSER: &str = "text/html,application/xhtml+xml,*/*;q=0.8";

/// The address of the page's script, as the page writes it.
fn script_of(page: &Answer) -> &str {
    page.text().split_once("type=\"module\" src=\"").unwrap().1.split('"').next().unwrap()
}

#[tokio::test]
async fn every_screen_is_the_page_which_finds_its_files_from_any_depth_under_a_strict_policy() {
    let app = TestApp::new().await;
    for (path, root) in [("/app", "app/"), ("/app/", "./"), ("/app/login", "./"), ("/app/events/7/roster", "./../../")]
    {
        let page = app.guest().get(path).await.expect(200);
        assert!(script_of(&page).starts_with(&format!("{root}assets/")), "{path}");
        assert!(page.text().contains("data-demo=\"\""), "only the demo offers logins");
        let policy = page.header("content-security-policy").unwrap();
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"), "{policy}");
        app.guest().get(path).header("if-none-match", page.header("etag").unwrap()).await.expect(304);
    }
}

#[tokio::test]
async fn the_core_is_one_file_that_is_cached_for_good_and_another_releases_is_not_found() {
    let app = TestApp::new().await;
    let script = format!("/{}", script_of(&app.guest().get("/app").await));
    let core = app.guest().get(&script).await.expect(200);
    assert!(core.header("cache-control").unwrap().contains("immutable"));
    assert!(core.text().contains("export function startRouter"));
    assert!(!core.text().lines().any(|line| line.starts_with("import ") || line.starts_with("export * ")));
    let packed = app.guest().get(&script).header("accept-encoding", "gzip").await;
    assert_eq!(packed.header("content-encoding"), Some("gzip"));
    app.guest().get("/app/assets/0000000000000000/main.js").await.expect(404);
}

#[tokio::test]
async fn only_a_browser_is_sent_from_the_root_to_the_app() {
    let app = TestApp::new().await;
    assert_eq!(app.guest().get("/").header("accept", BROWSER).await.expect(307).header("location"), Some("/app/"));
    app.guest().get("/").header("accept", "*/*").await.expect(401);
    app.guest().post("/").header("accept", BROWSER).await.expect(401);
}

#[tokio::test]
async fn the_function_has_no_grant_and_no_secret_and_serves_under_a_named_stage() {
    assert_eq!(template::grants("app"), []);
    let app = TestApp::new().await;
    assert!(!app.environment("app").contains_key("JWT_SECRET"));
    let (mut function, mut fallback) = (app.lambda("app"), app.lambda("fallback"));
    for stage in ["prod", "app"] {
        let page = function.call(GatewayEvent::get("/app/events/7").stage(stage)).await.expect(200);
        assert!(script_of(&page).starts_with("./../assets/"), "{stage}");
    }
    for (path, location) in [("/", "/prod/app/"), ("/app/", "/prod/app/events")] {
        let answer = fallback.call(GatewayEvent::get(path).stage("prod").header("accept", BROWSER)).await;
        assert_eq!(answer.header("location"), Some(location));
    }
}

#[tokio::test]
async fn mail_leads_into_the_app_unless_a_setting_names_another_client() {
    let app = TestApp::with(&[("PUBLIC_URL", "https://campus.example")]).await;
    let (student, event) = (app.register(json!({})).await, app.event(&app.organizer().await, json!({})).await);
    student.sign_up(event).await.expect(201);
    app.guest().post("/api/auth/password/forgot").json(json!({ "email": student.email })).await.expect(200);
    for (subject, link) in [
        ("Confirm Your Address", "https://campus.example/app/confirm?token=".to_owned()),
        ("Registration Confirmed", format!("https://campus.example/app/events/{event}")),
        ("Registration Confirmed", format!("https://campus.example/app/tickets/{event}")),
        ("Password Reset", "https://events.university.example/reset?token=".to_owned()),
    ] {
        assert!(app.last_mail(&student.email, subject).await.body.contains(&link), "{subject} lacks {link}");
    }
}
