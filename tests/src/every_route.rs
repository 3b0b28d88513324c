//! The table of who may call what, and a valid request for each of its rows.

use serde_json::json;

use crate::{
    Caller, Event, Form, PASSWORD, Request, TestApp, User,
    fixtures::{pdf, photos},
    provider::{Provider, RETURN_TO},
};

pub struct Row {
    pub method: &'static str,
    pub route: &'static str,
    /// Each caller's name, and the status that they get.
    pub statuses: Vec<(&'static str, u16)>,
}

impl Row {
    /// Whether a success leaves nothing for the next caller to act on.
    pub fn uses_up_its_record(&self) -> bool {
        self.method == "DELETE" || self.route.ends_with("/cancel")
    }
}

pub fn rows() -> Vec<Row> {
    let lines = include_str!("../fixtures/access.txt").lines().filter(|line| !line.starts_with('#'));
    let lines: Vec<Vec<&str>> = lines.map(|line| line.split_whitespace().collect()).collect();
    let row = |words: &Vec<&'static str>| {
        let statuses = words[2..].iter().map(|status| status.parse().expect("a status"));
        assert_eq!(statuses.len(), lines[0].len(), "{words:?}");
        Row { method: words[0], route: words[1], statuses: lines[0].iter().copied().zip(statuses).collect() }
    };
    lines[1..].iter().map(row).collect()
}

/// A campus on which the first caller who may call a row of the table succeeds, if the rows are called in order.
pub struct Campus {
    pub app: TestApp,
    provider: Provider,
    student: User,
    owner: User,
    reviewer: User,
    /// Whom the account routes act on.
    subject: User,
    coming: Event,
    full: Event,
    today: Event,
    past: Event,
}

impl Campus {
    pub async fn start() -> Self {
        let app = TestApp::new().await;
        let (student, owner, subject) = (app.student().await, app.organizer().await, app.student().await);
        let on = |day| app.event(&owner, json!({ "proposedDate": app.date(day), "capacity": 1 }));
        let (coming, full, today, past) = (on(7).await, on(8).await, on(0).await, on(-1).await);
        subject.sign_up(full).await.expect(201);
        let reviewer = app.admin("YOUTH_UNION").await;
        Self { provider: Provider::of(&app), app, student, owner, reviewer, subject, coming, full, today, past }
    }

    /// In the order of the table's columns.
    pub async fn callers(&self) -> Vec<Caller> {
        let app = &self.app;
        let (root, suspended) = (app.super_admin().await, app.student().await);
        root.put(format!("/api/admin/users/{}/status?status=SUSPENDED", suspended.id)).await.expect(200);
        let logged_out = app.log_in(&self.owner.email, PASSWORD).await;
        logged_out.post("/api/auth/logout").await.expect(200);
        let users = [
            self.student.clone(),
            self.owner.clone(),
            app.organizer().await,
            app.admin_without_department().await,
            self.reviewer.clone(),
            app.admin("STUDENT_ASSOCIATION").await,
            app.admin("FACULTY").await,
            app.admin("RECTOR").await,
            root,
            suspended,
            logged_out,
        ];
        [app.guest().clone()].into_iter().chain(users.iter().map(|user| Caller::clone(user))).collect()
    }

    /// The route's path, with a record behind it that is ready for the call.
    pub async fn path(&self, row: &Row) -> String {
        let route = row.route;
        let Some((start, rest)) = route.split_once('{') else { return route.to_owned() };
        let ((name, end), Self { app, owner, student, .. }) = (rest.split_once('}').unwrap(), self);
        let last_segment = |url: String| url.rsplit('/').next().unwrap().to_owned();
        let value = match (name, start.split('/').nth(2).unwrap()) {
            ("eventID" | "reportID", "reports") => self.past.to_string(),
            ("eventID", "waitlist") => self.full.to_string(),
            ("eventID", "checkins") => self.today.to_string(),
            ("eventID", "admin") => app.event(owner, json!({ "proposedDate": app.date(9) })).await.to_string(),
            ("eventID", _) => self.coming.to_string(),
            ("proposalID", resource) => {
                let id = app.propose(owner, json!({ "title": route })).await;
                if resource == "proposals" && row.method == "PUT" {
                    let reject = self.reviewer.put(format!("/api/admin/proposals/{id}/reject"));
                    reject.json(json!({ "rejectionReason": "No." })).await.expect(200);
                }
                id.to_string()
            }
            ("requestID", _) => app
                .request_change(owner, self.coming, json!({ "updatedVenue": route, "updateReason": row.method }))
                .await
                .to_string(),
            ("registrationID", _) => {
                student.sign_up(self.coming).await.expect(201);
                student.registration(self.coming).await.to_string()
            }
            ("notificationID", _) => {
                app.run_worker().await;
                owner.get("/api/notifications").await.column("notificationID")[0].to_string()
            }
            ("userID", _) => self.subject.id.to_string(),
            ("token", "calendar") => last_segment(student.post("/api/calendar/token").await.string("url")),
            ("token", _) => last_segment(student.get("/api/transcript").await.string("verificationUrl")),
            ("organizationType", _) => "YOUTH_UNION".to_owned(),
            ("file", _) => "swagger-ui.css".to_owned(),
            ("path", _) if start == "/app/" => "events/1".to_owned(),
            ("path", _) => {
                let prefix = match end {
                    "[photo]" => format!("uploads/reports/{}/photos/", self.past),
                    "[template]" => format!("uploads/reports/{}/cert-templates/", self.past),
                    _ => "uploads/proposals/".to_owned(),
                };
                return format!("{start}{}", app.files(&prefix).await[0].trim_start_matches("uploads/"));
            }
            _ => panic!("nothing fills in {route}"),
        };
        format!("{start}{value}{end}").replace("{userID}", &self.subject.id.to_string())
    }

    /// The row's request, with valid input. `path` comes from [`path`](Self::path).
    pub async fn request(&self, row: &Row, caller: &Caller, path: &str) -> Request {
        let (app, route, request) = (&self.app, row.route, caller.request(row.method, path));
        let proposal = || Form::proposal(&app.proposal(json!({}))).file("files", "plan.pdf", "application/pdf", pdf());
        let body = match route.strip_prefix("/api").unwrap_or(route) {
            "/auth/register" => {
                let email = format!("new.{}", app.student().await.email);
                json!({ "firstName": "A", "lastName": "B", "email": email, "password": PASSWORD, "role": "STUDENT" })
            }
            "/auth/login" | "/auth/password/forgot" => json!({ "email": self.subject.email, "password": PASSWORD }),
            "/auth/refresh" => app.try_log_in(&self.subject.email, PASSWORD).await.data(),
            "/auth/password" => json!({ "currentPassword": PASSWORD, "newPassword": PASSWORD }),
            "/auth/password/reset" => {
                let email = app.student().await.email;
                app.guest().post("/api/auth/password/forgot").json(json!({ "email": email })).await.expect(200);
                app.run_worker().await;
                json!({ "token": app.mails_to(&email)[0].reset_token(), "newPassword": PASSWORD })
            }
            "/auth/email/verify" => {
                let email = app.register(json!({})).await.email;
                json!({ "token": app.last_mail(&email, "Confirm").await.confirmation_token() })
            }
            "/auth/email" => {
                json!({ "newEmail": format!("new.{}", app.student().await.email), "currentPassword": PASSWORD })
            }
            "/auth/sso/start" => return request.query("returnTo", RETURN_TO),
            "/auth/sso/callback" => {
                return caller.lend_token_to(self.provider.callback_after(app, &app.start_sign_on().await, json!({})));
            }
            "/auth/sso/exchange" => return caller.lend_token_to(self.provider.exchange(app, json!({})).await),
            "/auth/me" => json!({ "phoneNumber": "123" }),
            "/admin/proposals/{proposalID}/reject" | "/updates/{requestID}/reject" => {
                json!({ "rejectionReason": "No." })
            }
            "/checkins/event/{eventID}" if row.method == "DELETE" => return request.query("userID", self.student.id),
            "/checkins/event/{eventID}" => json!({ "studentID": self.student.student_id }),
            "/admin/users/{userID}/student-id" => json!({ "studentID": "S77" }),
            "/teams/event/{eventID}" => json!({ "email": self.subject.email, "role": "DOOR" }),
            "/announcements/event/{eventID}" => json!({ "subject": "Laptops", "body": "Bring one." }),
            "/admin/events/{eventID}/organizer" => json!({ "userID": app.organizer().await.id }),
            "/admin/events/{eventID}/cancel" => json!({ "reason": "A storm." }),
            "/uploads" => json!({ "name": "a.pdf", "size": 10 }),
            "/admin/users/{userID}/authority" => {
                json!({ "adminLevel": "STANDARD_ADMIN", "adminDepartment": "FACULTY" })
            }
            "/admin/users/{userID}/status" => return request.query("status", "INACTIVE"),
            "/admin/users/{userID}/role" => return request.query("role", "ADMIN"),
            "/reports/{reportID}/reject" => return request.query("reason", "No."),
            "/proposals" | "/proposals/{proposalID}/resubmit" => return request.form(proposal()),
            "/updates/event/{eventID}" => {
                return request.form(Form::update(&json!({ "updatedCapacity": 9, "updateReason": "More room." })));
            }
            "/reports/{eventID}/submit" | "/reports/{reportID}/resubmit" => return request.form(photos(5)),
            "/reports/{eventID}/attendance-preview" => {
                return request.form(Form::new().file(
                    "attendanceExcel",
                    "list.csv",
                    "text/csv",
                    "Student ID,Full name\nS1,Lan Vo\n",
                ));
            }
            "/reports/{reportID}/upload-cert-template" => {
                return request.form(Form::new().file("certTemplate", "a.pdf", "application/pdf", pdf()));
            }
            _ => return request,
        };
        request.json(body)
    }
}
