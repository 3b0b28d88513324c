//! Which columns say who attended and who earns a certificate.
//!
//! Only a column whose header or words leave no doubt is chosen. Any other column of marks stays out of the layout,
//! where `reading` finds it and asks.

use crate::sheet::columns::{Headers, Values, filled_columns};
use crate::sheet::grid::{Cell, Column, Line};
use crate::sheet::layout::{SheetMarks, SheetTabLayout};
use crate::sheet::sense::heading::{Fit, Topic};
use crate::sheet::sense::{looks, mark};
use crate::sheet::words::fold;

/// The headers of this API's own `participants.csv`.
const OWN_EXPORT: [&str; 2] = ["registered at", "checked in at"];

pub fn add(list: &mut SheetTabLayout, headers: &Headers, students: &[Line]) {
    let values = |column| Values::of(students, column);
    list.columns.certificate = certificate(headers, students);
    let free: Vec<_> = filled_columns(students).into_iter().filter(|&column| !list.columns.reads(column)).collect();
    let about = |topics: &[Topic]| -> Vec<Column> {
        free.iter().copied().filter(|&column| topics.contains(&headers.meaning(column).topic)).collect()
    };
    let holds_marks = |&column: &Column| {
        values(column)
            .share(50, |cell| mark::presence(cell).is_some() || is_letter(cell) || looks::like_serial_date(cell))
    };
    let states_presence = |&column: &Column| {
        let values = values(column);
        values.share(100, |cell| mark::presence(cell).is_some())
            && values.cells().any(|cell| mark::stated_presence(cell.text) == Some(true))
            && values.cells().any(|cell| mark::stated_presence(cell.text) == Some(false))
            && fold(headers.text(column)).split(' ').count() <= 2
    };

    // A verdict on the whole event outranks the sessions and the times that it was made from.
    let is_timestamp = |&column: &Column| !values(column).has_gaps() && values(column).share(100, looks::like_time);
    let verdict = about(&[Topic::Attendance]).into_iter().filter(holds_marks).find(|column| !is_timestamp(column));
    list.columns.attended = match verdict.or_else(|| about(&[Topic::Unknown]).into_iter().find(states_presence)) {
        Some(column) => vec![column],
        None => about(&[Topic::Session, Topic::Arrival]).into_iter().filter(holds_marks).collect(),
    };
    list.columns.absent = about(&[Topic::Absence]).first().copied();
    list.attendance_marks =
        local_marks(&list.columns.attended.iter().map(|&column| values(column)).collect::<Vec<_>>());

    // Check-ins earn certificates when a report has no sheet, so they do when they come back as one.
    let headed = |header| headers.all().map(|(column, _)| column).find(|&column| fold(headers.text(column)) == header);
    if let [Some(_), Some(checked_in)] = OWN_EXPORT.map(headed)
        && list.columns.attended.contains(&checked_in)
    {
        list.columns.certificate.get_or_insert(checked_in);
    }
}

/// A header that only mentions a certificate must have some yes or no under it.
fn certificate(headers: &Headers, students: &[Line]) -> Option<Column> {
    let candidates = headers.about(Topic::Certificate);
    let has_marks = |&column: &Column| Values::of(students, column).cells().any(|cell| mark::yes_or_no(cell).is_some());
    let is_certain = |&column: &Column| headers.meaning(column).fit != Fit::Mention;
    candidates.iter().copied().find(|column| is_certain(column) || has_marks(column))
}

fn is_letter(cell: Cell) -> bool {
    ["p", "a", "l", "e", "v", "cp", "kp"].iter().any(|letter| cell.text.eq_ignore_ascii_case(letter))
}

/// The marks that only their neighbours explain: `P` is present beside `A`, but excused (`phép`) beside `x`.
fn local_marks(columns: &[Values]) -> SheetMarks {
    let cells = || columns.iter().flat_map(Values::cells);
    let has = |letter: &str| cells().any(|cell| cell.text.eq_ignore_ascii_case(letter));
    let found =
        |letters: &[&str]| letters.iter().filter(|letter| has(letter)).map(|&letter| letter.to_owned()).collect();
    let is_all = |test: &dyn Fn(Cell) -> bool| cells().next().is_some() && cells().all(test);
    if has("P") && has("A") {
        SheetMarks { yes: found(&["P", "L"]), no: found(&["A", "E"]) }
    } else if has("x") {
        SheetMarks { yes: Vec::new(), no: found(&["V", "CP", "KP"]) }
    } else if is_all(&|cell| cell.text.eq_ignore_ascii_case("P")) && !columns.iter().any(Values::has_gaps) {
        SheetMarks { yes: found(&["P"]), no: Vec::new() }
    } else if is_all(&|cell| mark::stated_presence(cell.text) == Some(false)) {
        // Whoever took the roll wrote down only the absent.
        SheetMarks { yes: vec![String::new()], no: Vec::new() }
    } else {
        SheetMarks::default()
    }
}
