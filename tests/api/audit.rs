//! The audit log and its export.

use ems_tests::{Faults, TestApp, User, at_once, count};
use serde_json::{Value, json};

const LOGS: &str = "/api/admin/activity/logs";

fn activate(admin: &User, user: &User) -> ems_tests::Request {
    admin.put(format!("/api/admin/users/{}/status?status=ACTIVE", user.id))
}

#[tokio::test]
async fn an_entry_names_the_real_actor_whatever_the_request_claims() {
    let app = TestApp::new().await;
    let (admin, student) = (app.super_admin().await, app.student().await);
    let request = admin.at_address(7).put(format!("/api/admin/users/{}/role?role=ORGANIZER&adminID=99", student.id));
    request.header("user-agent", "Firefox").header("x-forwarded-for", "192.0.2.1").await.expect(200);

    let page = admin.get(LOGS).await.expect_message(200, "Logs fetched");
    let expected = json!({
        "logID": 1, "userID": admin.id, "userEmail": admin.email, "action": "UPDATE_USER_ROLE", "entityType": "USER",
        "entityID": student.id, "result": "SUCCESS", "ipAddress": "127.0.0.7", "userAgent": "Firefox",
        "timestamp": "2027-03-01T09:00:00",
    });
    assert_eq!((page.list(), page.id("size")), (vec![expected], 15));
}

#[tokio::test]
async fn simultaneous_changes_get_an_entry_each_and_pages_and_the_export_hold_them_all() {
    let app = TestApp::new().await;
    let (admin, students) = (app.super_admin().await, app.students(20).await);
    assert_eq!(admin.get("/api/admin/activity/export").await.json(), &json!([]));
    app.proxy().inject(Faults::all());
    assert_eq!(count(&at_once(students.iter().map(|student| activate(&admin, student))).await, 200), 20);

    let mut newest_first = Vec::new();
    for page in 0..4 {
        let page = admin.get(format!("{LOGS}?size=7&page={page}")).await.expect(200);
        assert_eq!([page.id("totalElements"), page.id("totalPages")], [20, 3]);
        newest_first.extend(page.list());
    }
    assert_eq!(Vec::from_iter(newest_first.iter().map(|entry| entry["logID"].clone())), Vec::from_iter((1..=20).rev()));
    assert_eq!(admin.get(format!("{LOGS}?size=3&page=1&direction=ASC")).await.column("logID"), [4, 5, 6]);

    let export = admin.get("/api/admin/activity/export").await.expect(200);
    assert_eq!(export.text(), format!("{:#}", Value::from(newest_first.clone())));
    assert_eq!(export.header("content-disposition"), Some("attachment; filename=ems_audit_export.json"));
    assert_eq!(admin.get("/api/admin/activity/export?before=3").await.json(), &json!(newest_first[18..]));

    app.proxy().heal();
    let meter = app.proxy().meter();
    let page = admin.get(format!("{LOGS}?size=5&page=2")).await;
    assert!(meter.stop().bytes_read() < 4 * page.bytes().len());
}

#[tokio::test]
async fn the_log_sorts_by_any_key_in_either_direction() {
    let app = TestApp::new().await;
    let (first, second, student) = (app.super_admin().await, app.super_admin().await, app.student().await);
    activate(&second, &student).await.expect(200);
    student.patch("/api/auth/me").json(json!({ "major": "Law" })).await.expect(200);
    first.put(format!("/api/admin/users/{}/role?role=STUDENT", student.id)).await.expect(200);

    for (order, ids) in
        [("userEmail&direction=asc", [2, 3, 1]), ("action", [1, 3, 2]), ("userID&direction=DESC", [2, 1, 3])]
    {
        assert_eq!(first.get(format!("{LOGS}?sortBy={order}")).await.column("logID"), ids, "{order}");
    }
    for key in first.get(LOGS).await.list()[0].as_object().unwrap().keys() {
        assert_eq!(first.get(LOGS).query("sortBy", key).await.expect(200).list().len(), 3);
    }
    first.get(LOGS).query("sortBy", "mood").await.expect_mention(400, "sortBy");
}

#[tokio::test]
async fn simultaneous_changes_collide_on_nothing_and_are_logged_with_ids_that_have_no_gaps() {
    let app = TestApp::new().await;
    let (admin, students) = (app.super_admin().await, app.students(60).await);
    app.proxy().inject(ems_tests::Faults::conflicts());
    let meter = app.proxy().meter();
    let edits = students.iter().map(|student| student.patch("/api/auth/me").json(json!({ "major": "Law" })));
    assert_eq!(ems_tests::count(&ems_tests::at_once(edits).await, 200), 60);
    assert_eq!(meter.stop().iter().filter(|call| call.status != Some(200)).count(), 0);

    app.proxy().inject(ems_tests::Faults::all());
    let read = || admin.get("/api/admin/activity/logs?size=100&direction=asc").into_future();
    let (log, same_log, _) = tokio::join!(read(), read(), app.run_worker());
    assert_eq!(log.column("logID"), Vec::from_iter(1..=60));
    assert_eq!(log.data(), same_log.data());
    assert_eq!(std::collections::BTreeSet::from_iter(log.column("userID").iter().map(|id| id.as_u64())).len(), 60);
}
