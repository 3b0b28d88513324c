//! The columns of a list that are not read, or that are read on slight evidence.

use super::Review;
use crate::sheet::columns::{Headers, Values, filled_columns, numbered};
use crate::sheet::error::Doubt;
use crate::sheet::grid::{Cell, Column, Line};
use crate::sheet::layout::{SheetFields, SheetTabLayout};
use crate::sheet::reading::List;
use crate::sheet::sense::heading::{Fit, Topic};
use crate::sheet::sense::{looks, mark};
use crate::sheet::student_key;
use crate::sheet::words::{clip, fold};

/// A list under review.
pub struct Table<'l, 'a> {
    pub list: &'l SheetTabLayout,
    pub headers: Headers<'a>,
    pub students: Vec<Line<'a>>,
}

pub enum Finding {
    Doubt(Option<usize>, Doubt),
    Note(String),
}

impl Review<'_, '_> {
    pub(super) fn columns(&mut self, (list, tab): List) {
        let lines = self.tabs[tab].lines();
        let mut students = numbered(list.body(&lines), list.columns.student_id);
        students.retain(|line| !list.skip_rows.contains(&line.number()));
        let table = Table { list, headers: Headers::at(&lines, list.header_row), students };
        let abreast =
            || self.lists.iter().filter(|(other, position)| *position == tab && other.header_row == list.header_row);
        let mut columns = filled_columns(&table.students);
        columns.extend(table.headers.all().map(|(column, _)| column));

        let (mut findings, resembles) = (table.of_columns_read(), self.reading.roster.resembles());
        for column in columns.into_iter().filter(|_| !table.students.is_empty()) {
            let values = Values::of(&table.students, column);
            let is_read = abreast().any(|(other, _)| other.columns.reads(column));
            let is_remark = [list.columns.note, list.columns.role].contains(&Some(column));
            let is_ticked =
                || values.share(100, |cell| cell.text.eq_ignore_ascii_case("x") || mark::is_tick(cell.text));
            let finding = if is_read && !(is_remark && is_ticked()) {
                None
            } else {
                table.rival(column, &values, &resembles).or_else(|| table.marks(column, &values))
            };
            findings.extend(match finding {
                Some(Finding::Doubt(..)) => finding,
                _ if is_read && !is_remark => None,
                _ => table.remark(column, &values).or(finding),
            });
        }
        for finding in findings {
            match finding {
                Finding::Doubt(row, doubt) => self.raise(tab, row, doubt),
                Finding::Note(message) => self.note(tab, None, &message),
            }
        }
    }
}

impl Table<'_, '_> {
    pub fn fields(&self) -> &SheetFields {
        &self.list.columns
    }

    pub fn doubt(&self, doubt: Doubt) -> Finding {
        Finding::Doubt(self.headers.line.map(Line::number), doubt)
    }

    fn of_columns_read(&self) -> Vec<Finding> {
        let (fields, headers, mut findings) = (self.fields(), &self.headers, Vec::new());
        let mut note = |message: String| findings.push(Finding::Note(message));
        if headers.meaning(fields.student_id).topic != Topic::StudentId {
            note(format!(
                "{} is read as the student number, though no header says so",
                headers.describe(fields.student_id)
            ));
        }
        for &column in fields.name.iter().filter(|&&column| !headers.meaning(column).is_name()) {
            note(format!("{} is read as the name or a part of it, though no header says so", headers.describe(column)));
        }
        if let [only] = fields.name[..]
            && headers.meaning(only).topic == Topic::GivenName
            && Values::of(&self.students, only).share(60, |cell| !cell.text.contains(' '))
        {
            note(format!("{} seems to hold given names only", headers.describe(only)));
        }
        if fields.attended.len() > 1 {
            note(format!(
                "a student who is marked in any of the {} attendance columns is counted",
                fields.attended.len()
            ));
        }
        if fields.certificate.is_none() && !self.students.is_empty() {
            note("no column is read as the certificate, so nobody on this list earns one".to_owned());
        }
        let attendance = fields.attended.iter().map(|&column| (column, &self.list.attendance_marks));
        for (column, marks) in attendance.chain(fields.certificate.map(|column| (column, &self.list.certificate_marks)))
        {
            let values = Values::of(&self.students, column);
            let is_cross = |text: &str| text.eq_ignore_ascii_case("x");
            let is_two_way =
                !values.has_gaps() && values.share(100, |cell| is_cross(cell.text) || mark::is_tick(cell.text));
            let has_both =
                values.cells().any(|cell| is_cross(cell.text)) && values.cells().any(|cell| mark::is_tick(cell.text));
            if is_two_way && has_both && !marks.yes.iter().chain(&marks.no).any(|mark| is_cross(mark)) {
                findings.push(self.doubt(Doubt::Crosses(headers.describe(column))));
            }
        }
        findings
    }

    /// A second column of numbers, names or certificate marks that disagrees with the one that is read.
    fn rival(&self, column: Column, values: &Values, resembles: &dyn Fn(&str) -> bool) -> Option<Finding> {
        let (fields, headers, meaning) = (self.fields(), &self.headers, self.headers.meaning(column));
        let is_second_number = match meaning.topic {
            Topic::StudentId => values.cells().any(looks::like_number),
            Topic::Unknown => headers.text(column).is_empty() && values.share(60, |cell| resembles(cell.text)),
            _ => false,
        };
        let (used, what, key): (_, _, fn(Cell) -> String) = match meaning.topic {
            _ if is_second_number => (fields.student_id, "student numbers", |cell| student_key(cell.text)),
            Topic::FullName if meaning == headers.meaning(fields.name[0]) && meaning.fit != Fit::Generic => {
                (fields.name[0], "names", |cell| fold(cell.text))
            }
            Topic::GivenName if fields.name.len() == 1 && fields.name[0].next() == Some(column) => {
                let is_cut_short = |line: &&Line| !fold(line.text(fields.name[0])).contains(&fold(line.text(column)));
                let line = self.students.iter().find(is_cut_short).filter(|line| !line.text(column).contains(' '))?;
                let (ignored, used) = (headers.describe(column), headers.describe(fields.name[0]));
                return Some(Finding::Doubt(Some(line.number()), Doubt::RivalColumn { ignored, used, what: "names" }));
            }
            Topic::Certificate => {
                (fields.certificate?, "certificate marks", |cell| (mark::yes_or_no(cell) == Some(true)).to_string())
            }
            Topic::Attendance if values.share(50, |cell| mark::presence(cell).is_some() && !looks::like_time(cell)) => {
                (*fields.attended.first()?, "attendance marks", |cell| (mark::presence(cell) == Some(true)).to_string())
            }
            _ => return None,
        };
        let is_about_marks = matches!(meaning.topic, Topic::Certificate | Topic::Attendance);
        let differs = |line: &Line| {
            (is_about_marks || !line.cell(column).is_empty()) && key(line.cell(column)) != key(line.cell(used))
        };
        let (ignored, kept) = (headers.describe(column), headers.meaning(used));
        Some(if values.is_empty() || !self.students.iter().any(differs) {
            Finding::Note(format!("{ignored} is not read; it adds nothing to {}", headers.describe(used)))
        } else if meaning.topic == Topic::Certificate
            && matches!(kept.fit, Fit::Whole(_))
            && meaning.fit == Fit::Mention
        {
            // What the organizer decided outranks what a form asked.
            Finding::Note(format!("{ignored} is not read; {} decides who earns a certificate", headers.describe(used)))
        } else if fold(headers.text(column)) == fold(headers.text(used)) && !headers.text(used).is_empty() {
            self.doubt(Doubt::RepeatedColumn(clip(headers.text(used), 80)))
        } else {
            self.doubt(Doubt::RivalColumn { ignored, used: headers.describe(used), what })
        })
    }
}
