//! Why a sheet is refused, in words that tell its sender what to change.

use std::fmt;

use super::grid::Tab;
use super::words::clip;
use super::{Layout, limits};

/// A refused sheet. The text names the sheet and the row, where there is one, the cause, and how to settle it.
#[derive(Clone, Debug)]
pub struct SheetError(Box<Located>);

#[derive(Clone, Debug)]
struct Located {
    sheet: Option<String>,
    row: Option<usize>,
    cause: Cause,
    /// How many more rows are refused.
    others: usize,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Cause {
    #[error("the file is not an .xlsx, .xls, .ods or CSV sheet; save it as one of these")]
    NotASheet,
    #[error("the file is damaged or incomplete; open it in a spreadsheet program and save it again")]
    Damaged,
    #[error("the workbook has a password; save a copy without one")]
    Password,
    #[error("the workbook is older than Excel 97; save it as .xlsx")]
    TooOld,
    #[error("the workbook unpacks to more than {} MiB; upload only the list", limits::UNPACKED_BYTES / limits::MIB)]
    UnpacksTooLarge,
    #[error("an .xls or CSV file can be at most {} MiB", limits::PLAIN_BYTES / limits::MIB)]
    TooLarge,
    #[error("the file has more than {limit} {what}")]
    TooMany { limit: usize, what: &'static str },
    #[error("the text is not valid {0}; save the file as CSV UTF-8")]
    Encoding(&'static str),
    #[error("a quotation mark opens a cell and is never closed")]
    OpenQuote,
    #[error("Invalid {} template: missing required columns (the sheet is empty)", .0.title())]
    Empty(Layout),
    #[error(
        "Invalid {} template: missing required columns ({missing}); add the header, or name the columns in \
         attendanceLayout", layout.title()
    )]
    MissingColumns { layout: Layout, missing: String },
    #[error("the list has no students; fill it in, or send no sheet to use the event's check-ins")]
    NoStudents,
    #[error(
        "no student on the list is marked as present; to count all, leave attended and absent out of attendanceLayout"
    )]
    AllAbsent,
    #[error("{0}; {remedy}", remedy = .0.remedy())]
    Row(RowFault),
    #[error("{0}; {remedy}", remedy = .0.remedy())]
    Doubt(Doubt),
    #[error("attendanceLayout is not valid: {0}")]
    BadLayout(String),
    #[error("the template could not be written: {0}")]
    Template(String),
}

/// Why a row that seems to be a student's cannot be counted.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RowFault {
    #[error("the row has more cells than the header")]
    ExtraCells,
    #[error("student number {0:?} has no name")]
    NoName(String),
    #[error("{0:?} has no student number")]
    NoNumber(String),
    #[error("{name:?} has no student number: {found:?} is not one")]
    NotANumber { name: String, found: String },
    #[error("{0:?} is not a name")]
    NotAName(String),
    #[error("the name {0:?} lost letters when it was saved")]
    LostLetters(String),
    #[error("student number {0:?} was rounded by the spreadsheet")]
    Rounded(String),
    #[error("student number {id:?} is {name:?} here but {first_name:?} in {first_place}")]
    TwoNames { id: String, name: String, first_name: String, first_place: String },
    #[error("the certificate mark {0:?} is neither yes nor no")]
    CertificateMark(String),
    #[error("the attendance mark {mark:?} in {column} says neither present nor absent")]
    AttendanceMark { mark: String, column: String },
    #[error("the {column} is longer than {limit} characters")]
    TooLong { column: &'static str, limit: usize },
    #[error("the {column} cell holds {found}")]
    WrongKind { column: &'static str, found: &'static str },
}

impl RowFault {
    fn remedy(&self) -> &'static str {
        match self {
            Self::ExtraCells => "put quotation marks around a cell that holds the separator",
            Self::NoName(_) | Self::NoNumber(_) | Self::NotANumber { .. } => {
                "fill it in, or list the row under skipRows in attendanceLayout"
            }
            Self::NotAName(_) => "check that the columns match their headers, or choose them in attendanceLayout",
            Self::LostLetters(_) => "save the original as .xlsx or CSV UTF-8",
            Self::Rounded(_) => "format the column as text and type it again",
            Self::CertificateMark(_) => "write Y or N, or list it under certificateMarks in attendanceLayout",
            Self::AttendanceMark { .. } => "write Y or N, or list it under attendanceMarks in attendanceLayout",
            Self::TwoNames { .. } | Self::TooLong { .. } | Self::WrongKind { .. } => {
                "correct it, or list the row under skipRows in attendanceLayout"
            }
        }
    }
}

/// Something left out that could change who attended or who earns a certificate. It refuses a file whose layout was
/// guessed, and is a warning once a person has chosen the layout. Columns are given by letter and header.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Doubt {
    #[error("the tab {left_out:?} also lists students and is not read beside {read:?}")]
    OtherTab { left_out: String, read: String },
    #[error("the tab {0:?} could not be read to its end, and may list students")]
    UnreadTab(String),
    #[error("two columns are headed {0:?}")]
    RepeatedColumn(String),
    #[error("{ignored} is not read, though it holds {what} that differ from those in {used}")]
    RivalColumn { ignored: String, used: String, what: &'static str },
    #[error("{0} holds marks that are not read, which may say who was absent or who earns a certificate")]
    Marks(String),
    #[error("{column} says {text:?}, which is not read and may mean that the student {meaning}")]
    Remark { column: String, text: String, meaning: &'static str },
    #[error("{0} holds both ticks and crosses, so its x may mean no")]
    Crosses(String),
    #[error("{0} is empty, so nobody on the list has checked in")]
    NobodyCheckedIn(String),
    #[error("the students below the heading {0:?} may have been absent")]
    AbsentSection(String),
    #[error("{0:?} looks like a student but is not read as one")]
    StrayStudent(String),
}

impl Doubt {
    fn remedy(&self) -> &'static str {
        match self {
            Self::OtherTab { .. } | Self::UnreadTab(_) => "list the tabs to read in attendanceLayout",
            Self::RepeatedColumn(_) | Self::RivalColumn { .. } => "remove one, or choose in attendanceLayout",
            Self::Marks(_) => {
                "in attendanceLayout, name it as attended, absent or certificate, or send the preview's layout to \
                 ignore it"
            }
            Self::Remark { .. } => {
                "in attendanceLayout, list the row under skipRows or name the column, or send the preview's layout \
                 to ignore it"
            }
            Self::Crosses(_) => "say what x means under attendanceMarks or certificateMarks in attendanceLayout",
            Self::NobodyCheckedIn(_) => "send the preview's layout as attendanceLayout to count everyone",
            Self::AbsentSection(_) => {
                "set lastRow in attendanceLayout to leave them out, or send the preview's layout to count them"
            }
            Self::StrayStudent(_) => {
                "move it into the list, or send the preview's layout as attendanceLayout to skip it"
            }
        }
    }
}

impl Cause {
    pub const TOO_MANY_STUDENTS: Self = Self::TooMany { limit: limits::STUDENT_ROWS, what: "student rows" };

    /// `row` counts from 1, as the margin of a spreadsheet does.
    pub fn at(self, row: usize) -> SheetError {
        SheetError(Box::new(Located { sheet: None, row: Some(row), cause: self, others: 0 }))
    }

    /// A long list breaks a limit of size first, but what its sender has to change is the number of rows.
    pub fn or_rows(self, filled_rows: usize) -> Self {
        if filled_rows > limits::STUDENT_ROWS + limits::HEADER_SEARCH_ROWS { Self::TOO_MANY_STUDENTS } else { self }
    }
}

impl SheetError {
    /// Whether the fault is in the layout that was sent rather than in the file.
    pub fn is_about_layout(&self) -> bool {
        matches!(self.0.cause, Cause::BadLayout(_))
    }

    /// The one sheet of a CSV file has no name, and is left unnamed.
    pub(super) fn in_tab(mut self, tab: &Tab) -> Self {
        self.0.sheet.clone_from(&tab.name);
        self
    }

    pub(super) fn with_others(mut self, others: usize) -> Self {
        self.0.others = others;
        self
    }
}

impl From<Cause> for SheetError {
    fn from(cause: Cause) -> Self {
        Self(Box::new(Located { sheet: None, row: None, cause, others: 0 }))
    }
}

impl fmt::Display for SheetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Located { sheet, row, cause, others } = &*self.0;
        match (sheet, row) {
            (Some(sheet), Some(row)) => write!(f, "sheet {sheet:?}, row {row}: ")?,
            (Some(sheet), None) => write!(f, "sheet {sheet:?}: ")?,
            (None, Some(row)) => write!(f, "row {row}: ")?,
            (None, None) => {}
        }
        f.write_str(&clip(&cause.to_string(), limits::MESSAGE_CHARACTERS))?;
        match others {
            0 => Ok(()),
            1 => f.write_str(" (the preview shows 1 more row to settle)"),
            _ => write!(f, " (the preview shows {others} more rows to settle)"),
        }
    }
}

impl std::error::Error for SheetError {}
