//! Attendance sheets as people save them, blank ones to fill in, and CSV that Excel opens correctly.
//!
//! A file goes one way, and nothing here does I/O:
//!
//! 1. `file` turns the bytes of any format into tabs of cells (`grid`).
//! 2. `guess` proposes a `layout`, unless a person sent one.
//! 3. `reading` follows the layout, and gives each filled row an outcome.
//! 4. `review` looks at what was left out. What could matter refuses a guess, and is a warning on a chosen layout.
//! 5. `examination` runs these steps and writes the `account`.
//!
//! `sense` holds the words and patterns by which the steps judge a text, and `columns` applies them to a column.

mod account;
mod columns;
mod error;
mod examination;
mod export;
mod file;
mod grid;
mod guess;
mod layout;
mod limits;
mod reading;
mod review;
mod sense;
mod words;

use std::panic::catch_unwind;

pub use account::{SheetAccount, SheetColumn, SheetCounts, SheetSkipReason, SheetSkippedRow, SheetTab, SheetWarning};
use error::Cause;
pub use error::SheetError;
pub use examination::Examination;
pub use export::{template, to_csv};
pub use grid::Column;
pub use layout::{SheetField, SheetFields, SheetLayout, SheetMarks, SheetTabLayout};
use serde::Serialize;
use utoipa::ToSchema;

/// Whose template a workbook follows, which decides the sheets that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// The first sheet with students.
    YouthUnion,
    /// The `LCH` sheet and then the `CLBĐN` sheet; with neither, the first sheet with students.
    StudentAssociation,
}

/// One attendee. All text is trimmed and in Unicode form NFC.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(as = SheetRow)]
pub struct Row {
    #[serde(rename = "studentID")]
    pub student_id: String,
    pub full_name: String,
    pub faculty: Option<String>,
    pub role: Option<String>,
    pub note: Option<String>,
    pub certificate: bool,
}

/// Reads an `.xlsx`, `.xls`, `.ods` or CSV file by the `chosen` layout, or by a guessed one, and accounts for it.
pub fn examine(bytes: &[u8], organization: Layout, chosen: Option<&SheetLayout>) -> Examination {
    // A panic in a format library means a damaged upload, which is the sender's error and not a 500.
    catch_unwind(|| Examination::of(bytes, organization, chosen))
        .unwrap_or_else(|_| Examination::refused(Cause::Damaged.into()))
}

/// The attendees that [`examine`] finds without a chosen layout.
pub fn read(bytes: &[u8], layout: Layout) -> Result<Vec<Row>, SheetError> {
    examine(bytes, layout, None).rows
}

/// The form in which student numbers are compared: a spreadsheet drops leading zeros, and people mix cases.
pub fn student_key(student_id: &str) -> String {
    let id = student_id.trim();
    if !words::is_digits(id) {
        return id.to_uppercase();
    }
    match id.trim_start_matches('0') {
        "" => "0".to_owned(),
        significant => significant.to_owned(),
    }
}

impl Layout {
    fn title(self) -> &'static str {
        match self {
            Self::YouthUnion => "Youth Union",
            Self::StudentAssociation => "Student Association",
        }
    }
}
