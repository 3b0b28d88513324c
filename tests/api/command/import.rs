//! `ems account import`.

use ems_tests::PASSWORD;
use ems_tests::shell::{Shell, each};
use serde_json::json;

fn hash() -> String {
    bcrypt::hash_with_result(PASSWORD, 4).unwrap().format_for_version(bcrypt::Version::TwoA)
}

#[tokio::test]
async fn imported_users_log_in_as_before_admins_have_no_powers_and_a_second_run_changes_nothing() {
    let (shell, hash) = (Shell::default(), hash());
    let rows = format!(
        "\u{feff}users\r\nuserID; Email ;passwordHash;firstName;last_name;role;student_id;year_of_study;admin_level;account_status\r\n\
         1;Lan@University.example;{hash};Lân;\"Vo; Jr\";STUDENT;0021;0;NULL;ACTIVE\r\n\r\n\
         2;club@university.example;{hash};Club;Chair;EVENT_ORGANIZER;\\N;\\N;\\N;active\r\n\
         3;boss@university.example;{hash};Seeded;Admin;ADMIN;NULL;NULL;SUPER_ADMIN;ACTIVE\r\n\
         4;gone@university.example;{hash};Was;Here;STUDENT;NULL;2;NULL;SUSPENDED\r\n"
    );
    std::fs::write(shell.path("users.csv"), rows).unwrap();
    assert!(shell.run("account import users.csv --dry-run").await.starts_with("Would import 4"));
    assert!(shell.run("account import users.csv").await.starts_with("Imported 4"));
    assert!(shell.run("account import users.csv").await.starts_with("Imported 0 accounts. 4 were"));

    let server = shell.serve().await;
    let lan = server.api.get("/api/auth/me", &server.api.token("lan", PASSWORD).await).await;
    assert_eq!(
        json!([lan["lastName"], lan["studentID"], lan["studentIDVerified"], lan["emailVerified"]]),
        json!(["Vo; Jr", "0021", true, false])
    );
    let logins = json!([server.api.log_in("club", PASSWORD).await, server.api.log_in("boss", PASSWORD).await]);
    assert_eq!(
        (each(&logins, "role"), each(&logins, "adminLevel").pop()),
        (vec!["ORGANIZER".into(), "ADMIN".into()], Some("STANDARD_ADMIN".into()))
    );
    let suspended = json!({ "email": "gone@university.example", "password": PASSWORD });
    assert_eq!(
        server.api.send(reqwest::Method::POST, "/api/auth/login", "", suspended).await.unwrap()["statusCode"],
        403
    );
    server.stop_with("TERM").await;
    assert_eq!(std::fs::read_dir(shell.path(".ems/mail")).map_or(0, Iterator::count), 0);
}

#[tokio::test]
async fn every_bad_row_is_named_and_nothing_is_written() {
    let (shell, hash) = (Shell::default(), hash());
    let good = format!(
        "email,password_hash,first_name,last_name,role,student_id\na@university.example,{hash},A,B,STUDENT,S1\n"
    );
    let bad = format!(
        "b@university.example,in plain text,A,B,STUDENT,\nA@university.example,{hash},A,B,STUDENT,s1\nc@university.example,{hash},NULL,B,DEAN,\n"
    );
    std::fs::write(shell.path("users.csv"), format!("{good}{bad}")).unwrap();
    let said = shell.fails("account import users.csv", "nothing was imported").await;
    for words in [
        "line 3: password_hash",
        "line 4: the same email is on line 2",
        "line 4: the same student_id",
        "line 5: first_name is required; role",
    ] {
        assert!(said.contains(words) && !said.contains("plain text"), "{said}");
    }
    std::fs::write(shell.path("users.csv"), [good.as_bytes(), b"\xe9"].concat()).unwrap();
    shell.fails("account import users.csv", "line 3 is not UTF-8").await;
    std::fs::write(shell.path("users.csv"), good).unwrap();
    assert!(shell.run("account import users.csv").await.starts_with("Imported 1"));
}
