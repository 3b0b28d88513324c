//! Each file in `events/` goes to its function's real binary, on data that suits it.
//!
//! The files name the record with id 1, so each scene starts on an empty store.

use std::collections::{BTreeSet, HashMap};
use std::fs;

use ems_tests::fixtures::pdf;
use ems_tests::{Answer, BUCKET, LambdaProcess, TestApp, User, workspace_root};
use serde_json::{Value, json};

use super::app_in_real_time;

#[tokio::test]
async fn every_event_file_gets_its_answer_from_the_real_binary() {
    let scenes = [
        accounts().await,
        identity().await,
        administration().await,
        reviews().await,
        seats().await,
        running().await,
        reports().await,
        rest().await,
    ];
    let played: BTreeSet<_> = scenes.into_iter().flatten().collect();

    let folders = fs::read_dir(workspace_root().join("events")).unwrap().map(|entry| entry.unwrap().path());
    let files = folders.filter(|path| path.is_dir()).flat_map(|folder| fs::read_dir(folder).unwrap());
    let names = files.map(|file| file.unwrap().path().with_extension(""));
    let names = names.map(|path| path.strip_prefix(workspace_root().join("events")).unwrap().display().to_string());
    assert_eq!(names.filter(|name| !played.contains(name)).collect::<Vec<_>>(), [""; 0], "no scene plays these");
}

/// Plays event files, each named as `function/file`, and keeps their functions warm.
struct Player<'a> {
    app: &'a TestApp,
    functions: HashMap<String, LambdaProcess>,
    played: Vec<String>,
}

impl<'a> Player<'a> {
    fn new(app: &'a TestApp) -> Self {
        Self { app, functions: HashMap::new(), played: Vec::new() }
    }

    /// The file's event, with `token` in its placeholder, and the function that it is for.
    fn load(&mut self, name: &str, token: &str) -> (Value, &mut LambdaProcess) {
        self.played.push(name.to_owned());
        let text = fs::read_to_string(workspace_root().join(format!("events/{name}.json"))).unwrap();
        let placeholders = ["TOKEN", "REFRESH_TOKEN", "RESET_TOKEN", "CONFIRMATION_TOKEN", "LINK_TOKEN"];
        let text = placeholders.iter().fold(text, |text, kind| text.replace(&format!("REPLACE_WITH_{kind}"), token));
        let function = name.split('/').next().unwrap();
        let function = self.functions.entry(function.to_owned()).or_insert_with(|| self.app.lambda(function));
        (serde_json::from_str(&text).unwrap(), function)
    }

    async fn with_token(&mut self, token: &str, name: &str, status: u16) -> Answer {
        let (event, function) = self.load(name, token);
        function.call(event).await.expect(status)
    }

    async fn by(&mut self, user: &User, name: &str, status: u16) -> Answer {
        self.with_token(&user.token, name, status).await
    }

    async fn by_guest(&mut self, name: &str, status: u16) -> Answer {
        self.with_token("", name, status).await
    }

    async fn jobs_done(&mut self, name: &str) -> u64 {
        let (event, worker) = self.load(name, "");
        worker.invoke(&event).await["jobs"].as_u64().unwrap()
    }
}

fn last_segment(url: &str) -> &str {
    url.rsplit('/').next().unwrap()
}

async fn accounts() -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    play.by_guest("register/organizer", 201).await;
    let organizer = play.by_guest("login/organizer", 200).await.string("token");
    play.with_token(&organizer, "managed-events/list", 200).await;
    play.with_token(&organizer, "account/logout", 200).await;
    play.with_token(&organizer, "managed-events/list", 401).await;

    play.by_guest("register/student", 201).await;
    let login = play.by_guest("login/student", 200).await;
    let student = play.with_token(&login.string("refreshToken"), "account/refresh", 200).await.string("token");
    play.with_token(&student, "account/edit-profile", 200).await;
    assert_eq!(play.with_token(&student, "account/profile", 200).await.string("phoneNumber"), "+1 555 0100");
    play.with_token(&student, "account/change-password", 200).await;
    play.by_guest("account/forgot-password", 200).await;
    app.set(jiff::Timestamp::now());
    let reset = app.last_mail(&login.string("email"), "Reset").await;
    play.with_token(reset.reset_token(), "account/reset-password", 200).await;
    play.played
}

async fn identity() -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    let student = app.register(json!({ "password": "securepass123" })).await;
    play.by(&app.super_admin().await, "users/student-id", 200).await;
    play.by(&student, "account/resend-confirmation", 200).await;
    app.set(jiff::Timestamp::now());
    let confirmation = app.last_mail(&student.email, "Confirm").await;
    play.with_token(confirmation.confirmation_token(), "account/verify-email", 200).await;
    for name in ["account/change-email", "personal-data/export", "personal-data/erase"] {
        play.by(&student, name, 200).await;
    }

    let _provider = ems_tests::provider::Provider::of(&app);
    play.by_guest("system/config", 200).await;
    play.by_guest("sso/start", 302).await;
    // These two hold placeholders, and not the cookie of a sign-on under way.
    play.by_guest("sso/callback", 400).await;
    play.by_guest("sso/exchange", 400).await;
    play.played
}

async fn administration() -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    let (admin, second) = (app.super_admin().await, app.admin_without_department().await);
    assert_eq!(second.id, 2);
    for name in ["users/authority", "users/change-role", "users/status", "users/list", "audit/export"] {
        play.by(&admin, name, 200).await;
    }
    assert_eq!(play.by(&admin, "audit/logs", 200).await.list().len(), 3);
    play.by(&admin, "dashboard/stats", 200).await;
    play.by(&admin, "dashboard/stats-v2", 200).await;
    play.played
}

async fn reviews() -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    let (organizer, reviewers) = (app.organizer().await, app.reviewers("YOUTH_UNION").await);
    play.by(&organizer, "proposals/submit", 201).await;
    for name in ["reviews/queue", "reviews/list", "reviews/detail", "reviews/reject"] {
        play.by(&reviewers[0], name, 200).await;
    }
    play.by(&organizer, "proposals/resubmit", 200).await;
    for reviewer in &reviewers {
        play.by(reviewer, "reviews/approve", 200).await;
    }
    assert_eq!(play.by(&organizer, "proposals/list", 200).await.column("status"), ["APPROVED"]);
    assert_eq!(play.by_guest("list-events/search", 200).await.column("eventID"), [1]);

    // Without a sender the worker's binary delivers nothing, and so needs no SES.
    app.restart(&[("MAIL_FROM", "")]);
    assert!(play.jobs_done("worker/stream").await >= 4, "one job for each decision");
    assert_eq!(play.jobs_done("worker/schedule").await, 0);
    assert_eq!(play.by(&organizer, "notifications/list", 200).await.list().len(), 4);
    play.by(&organizer, "notifications/read", 200).await;
    play.by(&organizer, "notifications/read-all", 200).await;

    let mut played = play.played;
    for ending in ["updates/reject", "updates/withdraw"] {
        played.extend(change_request(ending).await);
    }
    played
}

/// Takes a change request through its first stage, and then to its `ending`.
async fn change_request(ending: &str) -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    let (organizer, [first, second, _]) = (app.organizer().await, app.reviewers("YOUTH_UNION").await);
    app.event(&organizer, json!({})).await;
    play.by(&organizer, "updates/submit", 201).await;
    for name in ["updates/pending", "updates/detail", "updates/approve"] {
        play.by(&first, name, 200).await;
    }
    assert_eq!(play.by(&organizer, "updates/mine", 200).await.column("status"), ["PENDING_L2"]);
    play.by(if ending == "updates/reject" { &second } else { &organizer }, ending, 200).await;
    play.played
}

async fn seats() -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    let (organizer, seated, waiting) = (app.organizer().await, app.student().await, app.student().await);
    app.event(&organizer, json!({ "capacity": 1 })).await;
    play.by(&seated, "registrations/sign-up", 201).await;
    play.by(&waiting, "waitlist/join", 201).await;
    assert_eq!(play.by(&waiting, "waitlist/mine", 200).await.column("position"), [1]);
    play.by(&waiting, "waitlist/leave", 200).await;
    assert_eq!(play.by_guest("get-event/event", 200).await.id("currentRegistrations"), 1);
    assert_eq!(play.by(&organizer, "registrations/roster", 200).await.column("email"), [seated.email.as_str()]);
    play.by(&organizer, "registrations/roster-csv", 200).await;

    play.by_guest("calendar/feed", 200).await;
    play.by_guest("calendar/event", 200).await;
    let feed = play.by(&seated, "calendar/token", 201).await.string("url");
    assert!(play.with_token(last_segment(&feed), "calendar/personal", 200).await.text().contains("BEGIN:VEVENT"));
    for name in ["registrations/mine", "registrations/ticket", "registrations/cancel"] {
        play.by(&seated, name, 200).await;
    }
    play.played
}

async fn running() -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    let (helper, _successor) =
        (app.register(json!({ "email": "door@university.example" })).await, app.organizer().await);
    let (organizer, admin) = (app.organizer().await, app.super_admin().await);
    app.event(&organizer, json!({})).await;
    play.by(&organizer, "teams/add-member", 201).await;
    assert_eq!(play.by(&helper, "teams/my-teams", 200).await.column("teamRole"), ["DOOR"]);
    play.by(&organizer, "teams/announce", 201).await;
    app.propose(&organizer, json!({})).await;
    for name in ["teams/get-team", "teams/remove-member", "teams/list-announcements", "proposals/withdraw"] {
        play.by(&organizer, name, 200).await;
    }
    play.by(&admin, "reviews/hand-over", 200).await;
    play.by(&admin, "reviews/cancel-event", 200).await;
    play.played
}

async fn reports() -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    let (organizer, admin) = (app.organizer().await, app.admin("YOUTH_UNION").await);
    let student = app.register(json!({ "studentID": "S123456" })).await;
    app.event(&organizer, json!({ "proposedDate": app.date(0), "startTime": "08:00", "endTime": "09:00" })).await;
    assert_eq!(play.by(&organizer, "completed-events/list", 200).await.column("eventID"), [1]);
    for (name, status) in [("check-in", 201), ("undo", 200), ("check-in", 201), ("list", 200)] {
        play.by(&organizer, &format!("checkins/{name}"), status).await;
    }

    for name in ["reports/blank-sheet", "reports/of-event", "reports/preview-sheet", "reports/submit"] {
        play.by(&organizer, name, 200).await;
    }
    for name in ["reports/list", "reports/detail", "reports/reject"] {
        play.by(&admin, name, 200).await;
    }
    play.by(&organizer, "reports/resubmit", 200).await;
    play.by(&admin, "reports/approve", 200).await;
    play.by(&admin, "reports/upload-template", 200).await;
    play.by(&organizer, "reports/download-template", 200).await;
    assert!(play.by(&organizer, "reports/certificates", 200).await.text().contains("S123456"));

    let link = play.by(&student, "transcript/mine", 200).await.string("verificationUrl");
    play.with_token(last_segment(&link), "transcript/verify", 200).await;
    play.played
}

async fn rest() -> Vec<String> {
    let app = app_in_real_time().await;
    let mut play = Player::new(&app);
    for name in ["system/health", "system/info", "system/openapi", "system/docs", "system/asset", "fallback/preflight"]
    {
        play.by_guest(name, 200).await;
    }
    play.by_guest("app/home", 200).await;
    play.by_guest("app/screen", 200).await;
    let organizer = app.organizer().await;
    play.by(&organizer, "fallback/unknown-path", 404).await;
    play.by(&organizer, "uploads/sign", 201).await;

    let (download, _) = play.load("uploads/download", "");
    let key = download["rawPath"].as_str().unwrap().trim_start_matches("/api/");
    app.s3().put_object().bucket(BUCKET).key(key).body(pdf().into()).send().await.unwrap();
    assert_eq!(play.by_guest("uploads/download", 200).await.bytes(), pdf());
    play.by(&app.super_admin().await, "uploads/take-down", 200).await;
    play.played
}
