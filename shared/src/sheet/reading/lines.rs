//! Tells the students of a list from its headings, totals and signatures.
//!
//! A line with a number and a name is a student's, whatever its words. Any other line that has one of the two is
//! refused unless something shows that it is not a student's.

use std::collections::HashSet;

use super::student::{attended, fault, student, written_name};
use crate::sheet::Row;
use crate::sheet::account::SheetSkipReason as Reason;
use crate::sheet::columns::{Headers, Values};
use crate::sheet::error::RowFault;
use crate::sheet::grid::{Cell, Column, Kind, Line};
use crate::sheet::layout::SheetTabLayout;
use crate::sheet::sense::heading::{Fit, Meaning, Topic, may_head_identity};
use crate::sheet::sense::label::{self, Label};
use crate::sheet::sense::{looks, mark};
use crate::sheet::words::is_digits;

/// How many of a line's filled cells are searched for a label.
const LABEL_CELLS: usize = 8;

pub enum Outcome {
    Student(Row),
    Skipped(Reason),
    Refused(RowFault),
}

/// Reads a list's lines from the top down.
pub struct Lines<'l, 'a> {
    list: &'l SheetTabLayout,
    headers: &'l Headers<'a>,
    left_out: HashSet<usize>,
    /// Some campuses number students with letters alone.
    numbers_are_words: bool,
    /// Then a number of a few digits may be a count.
    numbers_are_long: bool,
    last_student: usize,
    /// Columns in which students' rows have words such as `Bí thư`, which therefore mark no footer there.
    wordy_columns: HashSet<Column>,
    previous_row: usize,
    footer: Footer,
}

#[derive(Clone, Copy, PartialEq)]
enum Footer {
    NotBegun,
    /// After a label. One name may follow, which is the signatory's.
    Unsigned,
    Signed,
}

impl<'l, 'a> Lines<'l, 'a> {
    pub fn new(list: &'l SheetTabLayout, headers: &'l Headers<'a>, body: &[Line<'a>]) -> Self {
        let numbers = Values::of(body, list.columns.student_id);
        let mut lines = Self {
            list,
            headers,
            left_out: list.skip_rows.iter().copied().collect(),
            numbers_are_words: numbers.share(60, is_code_word) && numbers.is_varied(),
            numbers_are_long: numbers.cells().any(looks::like_long_number),
            last_student: 0,
            wordy_columns: HashSet::new(),
            previous_row: list.header_row,
            footer: Footer::NotBegun,
        };
        let students: Vec<_> =
            body.iter().copied().filter(|&line| lines.is_complete(line) && !lines.may_be_count(line)).collect();
        lines.last_student = students.last().map_or(0, |line| line.number());
        let firsts: HashSet<_> = students
            .iter()
            .filter_map(|line| line.filled().next())
            .filter(|(_, cell)| !looks::like_number(*cell))
            .take(200)
            .collect();
        lines.wordy_columns = firsts
            .into_iter()
            .filter(|(_, cell)| label::label(cell.text).is_some())
            .map(|(column, _)| column)
            .collect();
        lines
    }

    pub fn read(&mut self, line: Line<'a>) -> Outcome {
        let outcome = match self.not_a_student(line) {
            Some(reason) => Outcome::Skipped(reason),
            None => self.student(line).unwrap_or_else(Outcome::Refused),
        };
        self.previous_row = line.number();
        outcome
    }

    fn student(&self, line: Line) -> Result<Outcome, RowFault> {
        // An absent student needs neither a number nor a name that could go on a certificate.
        if !attended(self.list, self.headers, line)? {
            return Ok(Outcome::Skipped(Reason::Absent));
        }
        if self.is_complete(line) {
            student(self.list, self.headers, line).map(Outcome::Student)
        } else {
            Err(fault(self.list, line))
        }
    }

    fn number(&self, line: Line<'a>) -> Cell<'a> {
        line.cell(self.list.columns.student_id)
    }

    fn has_number(&self, line: Line) -> bool {
        let cell = line.cell(self.list.columns.student_id);
        let is_placeholder = self.numbers_are_long && cell.text.bytes().all(|byte| byte == b'0');
        (looks::like_number(cell) && !is_placeholder) || (self.numbers_are_words && is_code_word(cell))
    }

    fn is_complete(&self, line: Line) -> bool {
        self.has_number(line) && self.list.columns.name.iter().any(|&column| !line.cell(column).is_empty())
    }

    /// Whether the number could be how many there are of what the line names: `Tổng cộng | 25`.
    fn may_be_count(&self, line: Line) -> bool {
        let number = line.text(self.list.columns.student_id);
        let name = || written_name(self.list, line);
        let is_short = |digits| is_digits(number) && number.len() <= digits;
        let is_total = || !looks::like_vietnamese_name(&name()) && label::label(&name()) == Some(Label::Remark);
        (self.numbers_are_long && is_short(4) && !looks::like_vietnamese_name(&name())) || (is_short(5) && is_total())
    }

    fn not_a_student(&mut self, line: Line<'a>) -> Option<Reason> {
        if self.left_out.contains(&line.number()) {
            return Some(Reason::LeftOut);
        }
        let name = written_name(self.list, line);
        let first = line.filled().next();
        if first.is_some_and(|(column, cell)| column <= self.list.columns.student_id && label::is_example(cell.text)) {
            return Some(Reason::Example);
        }
        if self.numbers_the_columns(line, &name) {
            return Some(Reason::Heading);
        }
        let is_complete = self.is_complete(line);
        if is_complete && !self.numbers_are_words && !self.may_be_count(line) {
            return None;
        }
        if self.is_header(line) {
            return Some(Reason::Heading);
        }
        let is_below_list = line.number() > self.last_student;
        if is_complete {
            let is_count = self.may_be_count(line)
                && (self.footer != Footer::NotBegun
                    || label::is_tally(&name)
                    || label::label(&name) == Some(Label::Remark));
            return is_count.then(|| self.begin_footer(is_below_list));
        }
        let has_own_number =
            self.has_number(line) && !(is_digits(self.number(line).text) && self.number(line).text.len() <= 5);
        if has_own_number || self.has_student_details(line, &name) {
            return None;
        }
        if self.has_label(line, &name, is_below_list) {
            return Some(self.begin_footer(is_below_list));
        }
        match self.footer {
            Footer::NotBegun => self.stray(line, &name),
            _ if !looks::like_vietnamese_name(&name) => Some(Reason::Footer),
            Footer::Unsigned => {
                self.footer = Footer::Signed;
                Some(Reason::Footer)
            }
            Footer::Signed => None,
        }
    }

    /// A subtotal in the middle of a list begins no footer: a name after it is a student's.
    fn begin_footer(&mut self, is_below_list: bool) -> Reason {
        if is_below_list {
            self.footer = Footer::Unsigned;
        }
        Reason::Footer
    }

    /// `(1) | (2) | (3)` under the header of an official form.
    fn numbers_the_columns(&self, line: Line, name: &str) -> bool {
        let is_index = |text: &str| {
            let bare = text.trim_matches(['(', ')', '[', ']', '-']);
            (is_digits(bare) && bare.len() <= 2) || (bare.len() == 1 && bare.chars().all(|c| c.is_ascii_uppercase()))
        };
        let is_first = self.previous_row == self.list.header_row;
        let is_numeric = name.contains(|c: char| c.is_ascii_digit() || c == '(');
        (is_numeric || (is_first && self.numbers_are_long))
            && line.filled().count() > 1
            && line.filled().all(|(_, cell)| is_index(cell.text))
    }

    /// The header again, as at the top of each printed page, or one of its two rows.
    fn is_header(&self, line: Line) -> bool {
        let is_same = |column| !line.cell(column).is_empty() && line.text(column) == self.headers.text(column);
        let is_header = |column| {
            let meaning = Meaning::of(line.text(column));
            (meaning.topic == Topic::StudentId || meaning.is_name()) && meaning.fit != Fit::Mention
        };
        let identity = || std::iter::once(self.list.columns.student_id).chain(self.list.columns.name.iter().copied());
        let mut filled = identity().filter(|&column| !line.cell(column).is_empty()).peekable();
        line.filled().count() > 1
            && filled.peek().is_some()
            && identity().any(|column| may_head_identity(line.text(column)))
            && filled.all(|column| is_same(column) || is_header(column))
    }

    /// A person's name beside a serial number, an address or a mark is a student's, even under a total.
    fn has_student_details(&self, line: Line, name: &str) -> bool {
        let is_detail = |(column, cell): (Column, Cell)| {
            let is_serial = is_digits(cell.text) && column < self.list.columns.name[0];
            let is_mark = mark::yes_or_no(cell) == Some(true) && !is_digits(cell.text);
            !self.list.columns.name.contains(&column) && (is_serial || is_mark || looks::like_email(cell.text))
        };
        let is_person = match self.footer {
            Footer::NotBegun => looks::like_person(name) && label::label(name).is_none(),
            _ => looks::like_vietnamese_name(name),
        };
        is_person && line.filled().any(is_detail)
    }

    fn has_label(&self, line: Line, name: &str, is_below_list: bool) -> bool {
        let fields = &self.list.columns;
        let is_person = looks::like_person(name) && label::label(name).is_none();
        let is_set_apart = is_below_list && line.number() > self.previous_row + 1;
        let is_bare = name.is_empty() && line.cell(fields.student_id).is_empty();
        let mut cells = line.filled().take(LABEL_CELLS).enumerate().filter(|(_, (column, _))| {
            is_bare || (Some(*column) != fields.role && !self.wordy_columns.contains(column))
        });
        cells.any(|(position, (column, cell))| {
            let is_leading = position == 0 || fields.name.contains(&column);
            match label::label(cell.text) {
                Some(Label::Office) => (is_leading && !is_person) || (is_set_apart && (is_leading || !is_person)),
                Some(_) => is_leading || is_bare || (is_set_apart && !is_person),
                None => false,
            }
        })
    }

    /// A line without a label, a footer above it, or both a number and a name.
    fn stray(&self, line: Line<'a>, name: &str) -> Option<Reason> {
        let number = self.number(line);
        let is_failed_lookup =
            self.list.columns.name.iter().all(|&column| line.cell(column).kind == Kind::FormulaError);
        if number.is_empty() && (name.is_empty() || is_failed_lookup) {
            let has_address = line.filled().any(|(_, cell)| looks::like_email(cell.text));
            return (!has_address).then_some(Reason::NoStudent);
        }
        let is_alone = line.filled().count() == 1;
        let is_banner =
            is_alone && line.filled().any(|(column, _)| line.span(column) > self.list.columns.name.len().max(2));
        let is_heading = if name.is_empty() {
            let is_words = number.kind == Kind::Text && !self.has_number(line) && !looks::like_email(number.text);
            is_words && !looks::like_vietnamese_name(number.text) && (is_alone || label::is_heading(number.text))
        } else {
            let is_words = !self.has_number(line) && line.filled().count() <= 2;
            is_words && !looks::like_vietnamese_name(name) && (is_banner || label::is_heading(name))
        };
        is_heading.then_some(Reason::Heading)
    }
}

fn is_code_word(cell: Cell) -> bool {
    let is_code =
        cell.text.len() > 1 && cell.text.bytes().all(|byte| byte.is_ascii_alphabetic() || b"._-".contains(&byte));
    let is_placeholder = ["none", "guest", "na", "khach"].iter().any(|word| cell.text.eq_ignore_ascii_case(word));
    is_code && !is_placeholder && mark::yes_or_no(cell).is_none()
}
