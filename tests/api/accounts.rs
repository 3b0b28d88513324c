//! Accounts, as a super admin manages them.

use ems_tests::{Faults, PASSWORD, TestApp, User, at_once, count, hours};
use serde_json::{Value, json};

fn change(admin: &User, user: u64, what: &str) -> ems_tests::Request {
    admin.put(format!("/api/admin/users/{user}/{what}"))
}

#[tokio::test]
async fn accounts_are_listed_newest_first_with_their_last_login() {
    let app = TestApp::new().await;
    let (admin, student) = (app.super_admin().await, app.student().await);
    app.advance(hours(1));
    app.log_in(&student.email, PASSWORD).await;

    let page = admin.get("/api/admin/users").await.expect_message(200, "User list fetched");
    let expected = json!({
        "userID": student.id, "email": student.email, "firstName": "Student", "lastName": "Number2", "role": "STUDENT",
        "accountStatus": "ACTIVE", "createdAt": "2027-03-01T09:00:00", "lastLogin": "2027-03-01T10:00:00",
        "emailVerified": false, "adminLevel": null, "adminDepartment": null, "studentID": "S000002", "studentIDVerified": false,
    });
    assert_eq!(page.list()[0], expected);
    assert_eq!((page.column("lastLogin")[1].clone(), page.id("size")), (Value::Null, 10));
}

#[tokio::test]
async fn filters_combine_in_any_case_an_unknown_value_is_ignored_and_search_has_no_wildcards() {
    let app = TestApp::new().await;
    let (admin, organizer, student) = (app.super_admin().await, app.organizer().await, app.student().await);
    let dang = app.register(json!({ "firstName": "Đặng", "lastName": "Thu" })).await;
    change(&admin, student.id, "status?status=SUSPENDED").await.expect(200);

    for (query, users) in [
        ("role=student", vec![&dang, &student]),
        ("role=STUDENT&accountStatus=active", vec![&dang]),
        ("accountStatus=SUSPENDED", vec![&student]),
        ("role=ORGANIZER&accountStatus=gone", vec![&organizer]),
        ("search=+DANG+", vec![&dang]),
        ("search=number&role=ADMIN", vec![&admin]),
        ("search=organizer2@", vec![&organizer]),
        ("search=%25", vec![]),
    ] {
        let page = admin.get(format!("/api/admin/users?{query}")).await.expect(200);
        assert_eq!(page.column("userID"), Vec::from_iter(users.iter().map(|user| user.id)), "{query}");
        assert_eq!(page.id("totalElements"), users.len() as u64, "{query}");
    }
}

#[tokio::test]
async fn every_page_of_many_accounts_is_right_and_the_first_reads_about_what_it_shows() {
    let app = TestApp::new().await;
    let admin = app.super_admin().await;
    let mut ids = vec![admin.id];
    for round in 0..6 {
        ids.extend(app.students(100).await.iter().map(|student| student.id));
        // A refused sign-up leaves a gap in the ids.
        let taken = json!({ "firstName": "A", "lastName": "B", "email": format!("{round}@a.example"), "password": PASSWORD, "role": "STUDENT", "studentID": "S000002" });
        app.guest().post("/api/auth/register").json(taken).await.expect(400);
    }
    ids.sort_by(|a, b| b.cmp(a));

    let meter = app.proxy().meter();
    let first = admin.get("/api/admin/users").await.expect(200);
    assert!(meter.stop().bytes_read() < 4 * first.bytes().len());

    app.proxy().inject(Faults::all());
    for (filter, expected) in [("", &ids[..]), ("role=STUDENT", &ids[..600]), ("search=student", &ids[..600])] {
        let mut listed = Vec::new();
        for page in 0..6 {
            let page = admin.get(format!("/api/admin/users?size=130&page={page}&{filter}")).await.expect(200);
            assert_eq!((page.id("totalElements"), page.id("totalPages")), (expected.len() as u64, 5));
            listed.extend(page.column("userID"));
        }
        assert_eq!(listed, expected, "{filter}");
    }
}

#[tokio::test]
async fn a_status_or_role_change_follows_its_rules() {
    let app = TestApp::new().await;
    let (admin, user) = (app.super_admin().await, app.student().await.id);
    let own = "Security violation: You cannot modify your own administrative status.";
    let detour = "Transition between SUSPENDED and INACTIVE requires activating the account first.";
    for (user, what, status, message) in [
        (admin.id, "status?status=SUSPENDED", 400, own),
        (admin.id, "role?role=STUDENT", 400, own),
        (user, "status?status=suspended", 400, "Invalid account status: suspended"),
        (user, "status", 400, "status is required"),
        (user, "role?role=KING", 400, "Invalid role: KING"),
        (99, "status?status=ACTIVE", 404, "User not found"),
        (user, "status?status=SUSPENDED", 200, "Account status updated to SUSPENDED"),
        (user, "status?status=SUSPENDED", 200, "Account status updated to SUSPENDED"),
        (user, "status?status=INACTIVE", 400, detour),
        (user, "role?role=EVENT_ORGANIZER", 200, "User role updated to EVENT_ORGANIZER"),
    ] {
        change(&admin, user, what).await.expect_message(status, message);
    }
    assert_eq!(admin.get("/api/admin/users?role=ORGANIZER&accountStatus=SUSPENDED").await.id("totalElements"), 1);
    assert_eq!(admin.get("/api/admin/users?role=STUDENT").await.id("totalElements"), 0);
}

#[tokio::test]
async fn authority_is_given_changed_and_taken_away_at_once_and_does_not_outlive_the_role() {
    let app = TestApp::new().await;
    let (root, admin) = (app.super_admin().await, app.admin_without_department().await);
    let grant = |user: u64, level, department: Option<&str>| {
        change(&root, user, "authority").json(json!({ "adminLevel": level, "adminDepartment": department }))
    };
    let powers = async || [admin.get("/api/admin/queue").await.status(), admin.get("/api/admin/users").await.status()];
    grant(app.student().await.id, "SUPER_ADMIN", None).await.expect_mention(400, "ADMIN role");
    grant(admin.id, "STANDARD_ADMIN", Some("KITCHEN")).await.expect_mention(400, "adminDepartment must be one of");
    grant(root.id, "STANDARD_ADMIN", None).await.expect_mention(400, "your own");

    for (level, department, expected) in [
        ("STANDARD_ADMIN", Some("faculty"), [200, 403]),
        ("STANDARD_ADMIN", None, [403, 403]),
        ("SUPER_ADMIN", Some("RECTOR"), [200, 200]),
    ] {
        grant(admin.id, level, department).await.expect(200);
        assert_eq!(powers().await, expected);
    }
    for role in ["role?role=STUDENT", "role?role=ADMIN"] {
        change(&root, admin.id, role).await.expect(200);
        assert_eq!(powers().await, [403, 403]);
    }
}

#[tokio::test]
async fn of_two_super_admins_who_remove_each_other_at_once_one_remains() {
    let app = TestApp::new().await;
    app.proxy().inject(Faults::all());
    for what in ["status?status=SUSPENDED", "role?role=STUDENT"] {
        let (a, b) = (app.super_admin().await, app.super_admin().await);
        let answers = at_once([change(&a, b.id, what), change(&b, a.id, what)]).await;
        assert_eq!((count(&answers, 200), count(&answers, 403)), (1, 1));
        assert_eq!(count(&at_once([a.get("/api/admin/users"), b.get("/api/admin/users")]).await, 200), 1);
    }
}

#[tokio::test]
async fn a_full_name_or_a_student_number_finds_its_account_and_the_list_shows_an_admins_powers() {
    let app = TestApp::new().await;
    let (admin, dean) = (app.super_admin().await, app.admin("FACULTY").await);
    let mira = app.register(json!({ "firstName": "Mira", "lastName": "Okafor", "studentID": "0021045" })).await;
    app.register(json!({ "firstName": "Mira", "lastName": "Lind" })).await;
    for search in ["Mira Okafor", "okafor, mira", "0021045", "21045", "０２１０"] {
        assert_eq!(admin.get("/api/admin/users").query("search", search).await.column("userID"), [mira.id], "{search}");
    }
    let row = admin.get("/api/admin/users").query("search", &dean.email).await.list().remove(0);
    assert_eq!([&row["adminLevel"], &row["adminDepartment"]], ["STANDARD_ADMIN", "FACULTY"]);
}
