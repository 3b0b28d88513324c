//! Where in a file the attendees are. The reader guesses one, the preview shows it, and a person may send it back.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::error::{Cause, SheetError};
use super::grid::{Column, Line, Tab};
use super::limits;
use super::words::clip;

/// The lists to read from an attendance file. Whatever it leaves out is ignored, with a warning.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SheetLayout {
    /// In reading order. A tab that holds several lists comes once for each.
    pub tabs: Vec<SheetTabLayout>,
}

/// One list on one tab.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SheetTabLayout {
    /// The tab's name. Without one, as for a CSV file, the first visible tab.
    pub name: Option<String>,
    /// The header's row, or the lower of its two. The students begin below it; 0 for a list without a header.
    pub header_row: usize,
    /// The list's last row. Without one, the end of the tab.
    pub last_row: Option<usize>,
    pub columns: SheetFields,
    /// Rows to leave out.
    #[serde(default)]
    pub skip_rows: Vec<usize>,
    /// For the `attended` and `absent` columns.
    #[serde(default)]
    pub attendance_marks: SheetMarks,
    #[serde(default)]
    pub certificate_marks: SheetMarks,
}

/// The column of each field.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SheetFields {
    #[serde(rename = "studentID")]
    pub student_id: Column,
    /// One to three columns, joined in this order.
    pub name: Vec<Column>,
    pub faculty: Option<Column>,
    pub role: Option<Column>,
    pub note: Option<Column>,
    /// Without one, nobody earns a certificate. If it is also under `attended`, whoever attended does.
    pub certificate: Option<Column>,
    /// If there are any, only a student with a yes or a time in one of them attended.
    #[serde(default)]
    pub attended: Vec<Column>,
    /// A student with a yes here did not attend.
    pub absent: Option<Column>,
}

/// Marks beyond the usual ones, or with another meaning. `""` is an empty cell, and `"*"` any unknown mark.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SheetMarks {
    pub yes: Vec<String>,
    pub no: Vec<String>,
}

/// What a column is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub enum SheetField {
    #[serde(rename = "studentID")]
    StudentId,
    Name,
    Faculty,
    Role,
    Note,
    Certificate,
    Attended,
    Absent,
}

impl SheetFields {
    /// Every column that is read, with its field.
    pub(super) fn all(&self) -> impl Iterator<Item = (Column, SheetField)> {
        use SheetField::*;
        let optional = [(self.faculty, Faculty), (self.role, Role), (self.note, Note), (self.certificate, Certificate)];
        std::iter::once((self.student_id, StudentId))
            .chain(self.name.iter().map(|&column| (column, Name)))
            .chain(optional.into_iter().filter_map(|(column, field)| Some((column?, field))))
            .chain(self.attended.iter().map(|&column| (column, Attended)))
            .chain(self.absent.map(|column| (column, Absent)))
    }

    pub(super) fn reads(&self, column: Column) -> bool {
        self.all().any(|(used, _)| used == column)
    }

    pub(super) fn tracks_attendance(&self) -> bool {
        !self.attended.is_empty() || self.absent.is_some()
    }
}

impl SheetLayout {
    /// Reads the JSON of an `attendanceLayout` part.
    pub fn parse(json: &str) -> Result<Self, SheetError> {
        let json = json.trim_start_matches('\u{FEFF}');
        let mut deserializer = serde_json::Deserializer::from_str(json);
        let layout = serde_path_to_error::deserialize(&mut deserializer).map_err(|error| bad(error.to_string()))?;
        deserializer.end().map_err(|error| bad(error.to_string()))?;
        Ok(layout)
    }

    pub(super) fn is_storable(&self) -> bool {
        self.tabs.len() <= limits::TABLES
            && serde_json::to_vec(self).is_ok_and(|json| json.len() <= limits::LAYOUT_BYTES)
    }

    /// The position in `tabs` of each list's tab, if the layout is possible for that file.
    pub(super) fn locate(&self, tabs: &[Tab]) -> Result<Vec<usize>, SheetError> {
        if self.tabs.is_empty() {
            return Err(bad("tabs is empty; list at least one".to_owned()));
        }
        if !self.is_storable() {
            return Err(bad(format!("it can have at most {} tabs and {} bytes", limits::TABLES, limits::LAYOUT_BYTES)));
        }
        let mut positions = Vec::new();
        for (index, list) in self.tabs.iter().enumerate() {
            let here = |why| bad(format!("tabs[{index}]: {why}"));
            let position = list.find(tabs).map_err(here)?;
            list.check(&tabs[position]).map_err(here)?;
            let earlier = self.tabs.iter().zip(&positions).filter(|(_, tab)| **tab == position);
            let abreast: Vec<_> = earlier.map(|(other, _)| other).filter(|other| other.overlaps(list)).collect();
            if abreast.iter().any(|other| other.columns.student_id == list.columns.student_id) {
                return Err(here("it reads the same cells as an earlier entry; end one with lastRow".to_owned()));
            }
            if abreast.len() >= limits::TABLES_ABREAST {
                return Err(here(format!("at most {} lists can share rows", limits::TABLES_ABREAST)));
            }
            positions.push(position);
        }
        Ok(positions)
    }
}

impl SheetTabLayout {
    /// The lines below the header and down to the last row.
    pub(super) fn body<'l, 'a>(&self, lines: &'l [Line<'a>]) -> &'l [Line<'a>] {
        let below = &lines[lines.partition_point(|line| line.number() <= self.header_row)..];
        &below[..below.partition_point(|line| line.number() <= self.end())]
    }

    fn end(&self) -> usize {
        self.last_row.unwrap_or(usize::MAX)
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.header_row < other.end() && other.header_row < self.end()
    }

    fn find(&self, tabs: &[Tab]) -> Result<usize, String> {
        let Some(name) = self.name.as_deref().filter(|name| !name.is_empty()) else {
            return tabs.iter().position(|tab| !tab.hidden).ok_or_else(|| "the file has no visible tab".to_owned());
        };
        let wanted = super::words::clean(name);
        tabs.iter().position(|tab| tab.name.as_deref() == Some(&wanted)).ok_or_else(|| {
            let names: Vec<_> = tabs.iter().filter_map(|tab| tab.name.as_deref()).collect();
            let name = clip(name, limits::TAB_NAME_CHARACTERS);
            match names[..] {
                [] => format!("there is no tab {name:?}; a CSV file's one tab has no name"),
                _ => format!("there is no tab {name:?}; the file has {names:?}"),
            }
        })
    }

    fn check(&self, tab: &Tab) -> Result<(), String> {
        let (lines, header) = (tab.lines(), self.header_row);
        let last_filled = lines.last().map_or(0, |line| line.number());
        if header > last_filled {
            return Err(format!("headerRow is {header}, but the tab's last filled row is {last_filled}"));
        }
        if self.end() < header {
            return Err(format!("lastRow is {}, which is above headerRow {header}", self.end()));
        }
        if let Some(row) = self.skip_rows.iter().find(|&&row| row <= header || row > self.end().min(last_filled)) {
            return Err(format!("skipRows has row {row}, which is not in the list"));
        }
        if !(1..=3).contains(&self.columns.name.len()) {
            return Err("columns.name must have one to three columns".to_owned());
        }
        let used: Vec<_> = self.columns.all().collect();
        for (index, &(column, field)) in used.iter().enumerate() {
            let is_identity = |field| matches!(field, SheetField::StudentId | SheetField::Name);
            let clashes = |other| {
                is_identity(other) || other == field || (other, field) == (SheetField::Attended, SheetField::Absent)
            };
            if used[..index].iter().any(|&(earlier, other)| earlier == column && clashes(other)) {
                return Err(format!("column {column} is given twice"));
            }
            if lines.iter().all(|line| line.cell(column).is_empty()) {
                return Err(format!("column {column} is empty from top to bottom"));
            }
        }
        let both = |marks: &SheetMarks| marks.yes.iter().find(|mark| marks.no.contains(mark)).cloned();
        match both(&self.attendance_marks).or_else(|| both(&self.certificate_marks)) {
            Some(mark) => Err(format!("the mark {:?} is listed as both yes and no", clip(&mark, 50))),
            None => Ok(()),
        }
    }
}

fn bad(why: String) -> SheetError {
    Cause::BadLayout(why).into()
}
