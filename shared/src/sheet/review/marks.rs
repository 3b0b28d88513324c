//! Marks and remarks that are not read, but could say who was absent or who earns a certificate.

use std::collections::HashMap;

use super::columns::{Finding, Table};
use crate::sheet::columns::Values;
use crate::sheet::error::Doubt;
use crate::sheet::grid::{Cell, Column, Line};
use crate::sheet::sense::heading::{Meaning, Topic};
use crate::sheet::sense::{looks, mark};
use crate::sheet::words::{clip, fold};

impl Table<'_, '_> {
    /// A column that tells some students from others in a way that nothing explains.
    pub fn marks(&self, column: Column, values: &Values) -> Option<Finding> {
        let (topic, described) = (self.headers.meaning(column).topic, self.headers.describe(column));
        let (tracks_attendance, has_certificates) =
            (self.fields().tracks_attendance(), self.fields().certificate.is_some());
        if values.is_empty() {
            return match topic {
                Topic::Arrival if !tracks_attendance && fold(self.headers.text(column)) == "checked in at" => {
                    Some(self.doubt(Doubt::NobodyCheckedIn(described)))
                }
                Topic::Arrival | Topic::Attendance if !tracks_attendance => {
                    Some(Finding::Note(format!("{described} is empty, so everyone on the list is counted")))
                }
                _ => None,
            };
        }
        let said = |cell: Cell| {
            mark::presence(cell).filter(|_| !looks::like_time(cell) && !mark::is_about_lateness(cell.text))
        };
        let is_mark = |cell: Cell| {
            said(cell).is_some() || ["v", "o", "p", "a", "+", "*"].iter().any(|m| cell.text.eq_ignore_ascii_case(m))
        };
        let holds_marks = values.share(70, is_mark);
        let has_no = || values.cells().any(|cell| said(cell) == Some(false));
        let is_all_no = || values.share(100, |cell| said(cell) == Some(false));
        let divides = || {
            (values.has_gaps()
                || has_no()
                || (holds_marks && values.cells().any(|cell| said(cell).is_none()) && values.cells().count() > 1))
                && !is_all_no()
        };
        let is_doubtful = match topic {
            Topic::Aside
            | Topic::StudentId
            | Topic::FullName
            | Topic::FamilyName
            | Topic::MiddleName
            | Topic::GivenName => false,
            Topic::Warning | Topic::Absence => !values.share(100, |cell| mark::yes_or_no(cell) == Some(false)),
            Topic::Certificate => {
                !has_certificates && (holds_marks || !values.share(50, |cell| cell.text.contains(['@', '/'])))
            }
            Topic::Attendance | Topic::Arrival | Topic::Signature => !tracks_attendance && (divides() || is_all_no()),
            Topic::Session => !tracks_attendance && holds_marks && divides(),
            Topic::Faculty | Topic::Role | Topic::Note | Topic::Other | Topic::Unknown => {
                (holds_marks && divides() && !(tracks_attendance && has_certificates))
                    || (!tracks_attendance && names_some_as_present(values))
            }
        };
        if is_doubtful {
            Some(self.doubt(Doubt::Marks(described)))
        } else {
            (holds_marks && !values.share(100, looks::like_number))
                .then(|| Finding::Note(format!("{described} holds yes or no marks that are not read")))
        }
    }

    /// `Vắng` or `Nhận GCN` written as a remark about a student.
    pub fn remark(&self, column: Column, values: &Values) -> Option<Finding> {
        let meaning = self.headers.meaning(column);
        if meaning.is_name()
            || meaning.topic == Topic::Aside
            || (meaning.topic == Topic::Session && self.fields().tracks_attendance())
        {
            return None;
        }
        let says = |cell: Cell| {
            if mark::stated_presence(cell.text) == Some(false) {
                Some("was absent")
            } else {
                let is_about_certificate = self.fields().certificate.is_none()
                    && meaning.topic == Topic::Note
                    && cell.text.len() <= 30
                    && Meaning::of(cell.text).topic == Topic::Certificate;
                is_about_certificate.then_some("earns a certificate")
            }
        };
        let is_counted = |line: &&Line| {
            let is_present =
                |&column: &Column| self.list.attendance_marks.read(line.cell(column), mark::attendance) == Some(true);
            let is_marked_absent =
                self.fields().absent.is_some_and(|column| mark::absence(line.cell(column)) == Some(true));
            !is_marked_absent && (self.fields().attended.is_empty() || self.fields().attended.iter().any(is_present))
        };
        let telling: HashMap<_, _> = values.cells().filter_map(|cell| Some((cell, says(cell)?))).collect();
        let line = self.students.iter().filter(|line| telling.contains_key(&line.cell(column))).find(is_counted)?;
        let (text, meaning) = (clip(line.text(column), 80), telling[&line.cell(column)]);
        Some(Finding::Doubt(
            Some(line.number()),
            Doubt::Remark { column: self.headers.describe(column), text, meaning },
        ))
    }
}

/// `Checked in` beside `Registered`, say. `Tham gia` alone is also the role of an ordinary attendee.
fn names_some_as_present(values: &Values) -> bool {
    let is_stated = |cell: Cell| {
        mark::stated_presence(cell.text) == Some(true)
            && !mark::is_about_lateness(cell.text)
            && !["tham gia", "tham du"].contains(&fold(cell.text).as_str())
    };
    values.cells().take(20).any(is_stated) && !values.share(100, |cell| mark::presence(cell) == Some(true))
}
