//! Attendance sheets in the many forms in which people save them, read without HTTP in between.

mod bounds;
mod exports;
mod kinds;
mod layouts;
mod ods_writer;
mod open_document;
mod rows;
mod text;
mod workbooks;

use ems_shared::sheet::{Layout, Row, read};
use rust_xlsxwriter::Workbook;

const HEADER: [&str; 6] = ["MSSV", "Họ và tên", "Khoa/Bộ môn", "Vai trò", "Ghi chú", "Nhận GCN"];
const CLEAN: &str = "MSSV,Họ và tên,Khoa/Bộ môn,Vai trò,Ghi chú,Nhận GCN
0012345,Nguyễn Văn An,Công nghệ thông tin,Tình nguyện viên,,Y
20260002,Trần Thị Bình,Kinh tế,,Đến muộn,N
ITITIU21003,\"Zoë Doe, Jr.\",,,,Y
";

// Written by openpyxl and xlwt, so that the readers are checked against other people's writers.
/// [`CLEAN`] under a title and above a total and a signature, with numeric, zero-padded and boolean cells.
const TITLED_XLSX: &[u8] = include_bytes!("../fixtures/sheets/titled.xlsx");
const TITLED_XLS: &[u8] = include_bytes!("../fixtures/sheets/titled.xls");
/// A hidden sheet, 200 students on `LCH`, and one of them with one more on `CLBĐN`. Its strings span several records.
const TWO_SHEETS_XLS: &[u8] = include_bytes!("../fixtures/sheets/two-sheets.xls");
/// A student whose three cells are formulas, and one whose name is in two fonts.
const FORMULAS_XLS: &[u8] = include_bytes!("../fixtures/sheets/formulas.xls");
/// One student, and a cell at IV65536.
const FAR_CORNER_XLS: &[u8] = include_bytes!("../fixtures/sheets/far-corner.xls");

/// What [`CLEAN`] says.
fn clean_rows() -> Vec<Row> {
    let some = |text: &str| Some(text.to_owned());
    vec![
        Row {
            faculty: some("Công nghệ thông tin"),
            role: some("Tình nguyện viên"),
            certificate: true,
            ..student("0012345", "Nguyễn Văn An")
        },
        Row { faculty: some("Kinh tế"), note: some("Đến muộn"), ..student("20260002", "Trần Thị Bình") },
        Row { certificate: true, ..student("ITITIU21003", "Zoë Doe, Jr.") },
    ]
}

fn student(id: &str, name: &str) -> Row {
    Row { student_id: id.into(), full_name: name.into(), faculty: None, role: None, note: None, certificate: false }
}

#[track_caller]
fn accepted(file: impl AsRef<[u8]>) -> Vec<Row> {
    read(file.as_ref(), Layout::YouthUnion).map_err(|error| error.to_string()).unwrap()
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>) -> String {
    read(file.as_ref(), Layout::YouthUnion).unwrap_err().to_string()
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, opening: &str) {
    let message = refusal(file);
    assert!(message.starts_with(opening), "{message:?} does not begin with {opening:?}");
}

#[track_caller]
fn assert_says(file: impl AsRef<[u8]>, words: &str) {
    let message = refusal(file);
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}

/// Each number and name, with a `+` for a certificate.
fn summary(rows: &[Row]) -> String {
    let one = |row: &Row| format!("{} {}{}", row.student_id, row.full_name, if row.certificate { " +" } else { "" });
    rows.iter().map(one).collect::<Vec<_>>().join("; ")
}

/// A workbook of text cells. Each sheet is given as its name and its comma-separated lines.
fn workbook(sheets: &[(&str, &str)]) -> Workbook {
    let mut workbook = Workbook::new();
    for (name, lines) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (0..).zip(lines.lines()) {
            sheet.write_row(row, 0, line.split(',')).unwrap();
        }
    }
    workbook
}

fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    workbook(sheets).save_to_buffer().unwrap()
}

const DAMAGED: &str = "the file is damaged or incomplete";

/// As it is, and again with the size of its first part understated.
fn assert_bomb_refused(mut bomb: Vec<u8>) {
    assert_refused(&bomb, "the workbook unpacks to more than 16 MiB");
    let first_directory_entry = bomb.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    for size_field in [22, first_directory_entry + 24] {
        bomb[size_field..][..4].copy_from_slice(&100_u32.to_le_bytes());
    }
    assert_refused(&bomb, DAMAGED);
}
