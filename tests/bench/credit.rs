//! What the worker reads to credit the students on an approved attendance sheet.

use ems_tests::fixtures::photos;
use ems_tests::{TestApp, User};
use serde_json::json;

use crate::figures::at_most;

/// Ten times this is the longest sheet allowed.
const ROWS: usize = 1000;

pub async fn run() {
    let app = TestApp::new().await;
    let students = app.students(11 * ROWS).await;
    let (few, many) = students.split_at(ROWS);
    let (short, long) = (bytes_read(&app, few).await, bytes_read(&app, many).await);
    // Linear is 10. The tenth allows for where the steps and chunks happen to end.
    at_most("Bytes read to credit 10,000 rows, over 1,000", long / short, 11.0);
}

async fn bytes_read(app: &TestApp, students: &[User]) -> f64 {
    let (organizer, admin) = (app.organizer().await, app.admin("YOUTH_UNION").await);
    let event = app.event(&organizer, json!({ "proposedDate": app.date(-1) })).await;
    let row = |student: &User| format!("{},{}\n", student.student_id.as_deref().expect("a number"), student.name());
    let sheet = format!("MSSV,Name\n{}", String::from_iter(students.iter().map(row)));
    let form = photos(5).file("attendanceExcel", "list.csv", "text/csv", sheet);
    organizer.post(format!("/api/reports/{event}/submit")).form(form).await.expect(200);
    while app.run_worker().await > 0 {}

    let meter = app.proxy().meter();
    admin.post(format!("/api/reports/{event}/approve")).await.expect(200);
    while app.run_worker().await > 0 {}
    let calls = meter.stop();
    for student in students.iter().step_by(37).chain(students.last()) {
        assert_eq!(student.get("/api/transcript").await.data()["totalHours"], 2.0);
    }
    println!("{} rows: {} bytes in {} calls", students.len(), calls.bytes_read(), calls.len());
    calls.bytes_read() as f64
}
