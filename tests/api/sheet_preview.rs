//! An organizer settles a doubtful sheet without editing it, and the reviewer sees how it was read.

use ems_tests::{Form, TestApp, fixtures::photos};
use serde_json::json;

const DOUBTFUL: &str = "Student ID,Full name,Zone\nS1001,Lan Vo,yes\nS1002,Minh Do,no\nS1003,An Le,yes\n";

fn with_sheet(form: Form, content: &str) -> Form {
    form.file("attendanceExcel", "list.csv", "text/csv", content)
}

#[tokio::test]
async fn a_refused_sheet_is_previewed_settled_by_a_layout_and_accounted_for_in_the_report() {
    let app = TestApp::new().await;
    let (organizer, admin) = (app.organizer().await, app.admin("YOUTH_UNION").await);
    let report = format!("/api/reports/{}", app.event(&organizer, json!({ "proposedDate": app.date(-1) })).await);
    let send = |route: &str, form| organizer.post(format!("{report}/{route}")).form(with_sheet(form, DOUBTFUL));
    let stored = app.items().await.len();

    let doubt = send("attendance-preview", Form::new()).await.expect(200).data();
    assert_eq!(doubt["tabs"][0]["columns"][2]["header"], "Zone");
    send("submit", photos(5)).await.expect_mention(400, doubt["refusal"].as_str().unwrap());
    let mut layout = doubt["layout"].clone();
    layout["tabs"][0]["columns"]["attended"] = json!(["C"]);
    let settled = send("attendance-preview", Form::new().json("attendanceLayout", &layout)).await.expect(200).data();
    assert_eq!(
        json!([settled["refusal"], settled["rows"][1]["fullName"], settled["skippedRows"][0]["row"]]),
        json!([null, "An Le", 3])
    );
    assert_eq!((app.items().await.len(), app.files("").await.len()), (stored, 0));

    send("submit", photos(5).json("attendanceLayout", &layout)).await.expect(200);
    let reviewed = admin.get(&report).await.data();
    assert_eq!(reviewed["attendeeCountTotal"], 2);
    assert_eq!(reviewed["attendanceAccount"]["skippedRows"], settled["skippedRows"]);

    admin.post(format!("{report}/reject?reason=Blurred")).await.expect(200);
    let resubmitted = organizer.post(format!("{report}/resubmit")).form(photos(5)).await.expect(200);
    assert_eq!(resubmitted.data()["attendanceAccount"], reviewed["attendanceAccount"]);
}

#[tokio::test]
async fn a_preview_needs_a_sheet_and_a_layout_that_can_be_read() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let path = format!("/api/reports/{}/attendance-preview", app.event(&organizer, json!({})).await);
    for (form, words) in [
        (Form::new().text("other", 1), "attendanceExcel is required"),
        (with_sheet(Form::new().text("attendanceLayout", "{"), DOUBTFUL), "attendanceLayout"),
        (
            with_sheet(Form::new().text("attendanceLayout", r#"{"tabs":[{"headerRow":-1}]}"#), DOUBTFUL),
            "attendanceLayout",
        ),
    ] {
        organizer.post(&path).form(form).await.expect_mention(400, words);
    }
}
