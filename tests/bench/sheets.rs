//! How long the longest sheet takes to read, in each format.

#[path = "../api/sheets/ods_writer.rs"]
mod ods_writer;

use ems_tests::{Form, TestApp};
use rust_xlsxwriter::Workbook;
use serde_json::json;

use crate::figures::{median, timed, under};

const ROWS: u32 = 10_000;

pub async fn run() {
    let app = TestApp::new().await;
    let organizer = app.organizer().await;
    let preview = format!("/api/reports/{}/attendance-preview", app.event(&organizer, json!({})).await);
    let rows = (1..=ROWS).map(|row| format!("S{row:07},Nguyễn Văn An,Khoa {row},Ghi chú {row},Y\n"));
    let csv = format!("MSSV,Họ và tên,Khoa,Ghi chú,Nhận GCN\n{}", String::from_iter(rows));
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(csv.lines()) {
        sheet.write_row(row, 0, line.split(',')).expect("a row");
    }
    let (xlsx, ods) = (workbook.save_to_buffer().expect("a workbook"), ods_writer::ods(&[("List", &csv)]));
    for (name, file) in [("CSV", csv.into_bytes()), (".xlsx", xlsx), (".ods", ods)] {
        let mut times = Vec::new();
        for _ in 0..5 {
            let form = Form::new().file("attendanceExcel", "list", "application/octet-stream", &file);
            let (answer, millis) = timed(async { organizer.post(&preview).form(form).await }).await;
            assert_eq!(answer.expect(200).data()["counts"]["attendees"], ROWS);
            times.push(millis / 1000.0);
        }
        under(&format!("Seconds to preview 10,000 rows of {name}"), median(&times), 1.5);
    }
}
