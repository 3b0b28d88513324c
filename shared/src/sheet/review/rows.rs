//! The rows that are skipped, and the numbers that stand out among those that are not.

use std::collections::HashSet;

use super::Review;
use crate::sheet::account::SheetSkipReason as Reason;
use crate::sheet::columns::Headers;
use crate::sheet::error::Doubt;
use crate::sheet::grid::{Column, Line};
use crate::sheet::limits;
use crate::sheet::reading::{Place, Why};
use crate::sheet::sense::heading::{Fit, may_head_identity};
use crate::sheet::sense::label::{self, Label};
use crate::sheet::sense::looks;
use crate::sheet::words::fold;

impl Review<'_, '_> {
    pub(super) fn skipped_rows(&mut self) {
        let (reading, resembles) = (self.reading, self.reading.roster.resembles());
        let names: HashSet<_> = match reading.count(Reason::OutsideList) {
            0 => HashSet::new(),
            _ => reading.roster.entries.iter().map(|(row, _)| fold(&row.full_name)).collect(),
        };
        // The name column of a table without student numbers, and the row on which that table would go on.
        let mut other_table: Option<(Column, usize)> = None;
        let mut tried_cells = 0;
        for skip in &reading.skipped {
            let (Place { tab, line }, reason) = (skip.place, skip.reason());
            if let Why::Repeat { first, differs: true } = skip.why {
                let kept = first.seen_from(skip.place, self.tabs);
                self.note(
                    tab,
                    Some(line.number()),
                    &format!("the name or the certificate mark differs from {kept}, which is kept"),
                );
            }
            if !matches!(reason, Reason::OutsideList | Reason::Heading | Reason::Footer | Reason::NoStudent) {
                continue;
            }
            let is_new_number = |text: &str| resembles(text) && reading.roster.find(text).is_none();
            let is_title = reason == Reason::OutsideList
                && self.lists.iter().all(|&(list, own)| own != tab || line.number() < list.header_row);
            let name = other_table.take().filter(|&(_, row)| row == line.number()).map(|(column, _)| column);
            let is_new_name = name.is_some_and(|column| {
                looks::like_person(line.text(column)) && !names.contains(&fold(line.text(column)))
            });
            if reason == Reason::OutsideList && !is_title {
                let header = || {
                    tried_cells += line.filled().count();
                    (tried_cells <= limits::HEADER_SEARCH_CELLS).then(|| name_header(line))?
                };
                other_table = name.or_else(header).map(|column| (column, line.number() + 1));
            }
            if is_new_name || hides_student(line, is_title, is_new_number) {
                self.raise(tab, Some(line.number()), Doubt::StrayStudent(line.excerpt()));
            } else if self.heads_absentees(skip.place) {
                self.raise(tab, Some(line.number()), Doubt::AbsentSection(line.excerpt()));
            }
        }
    }

    pub(super) fn odd_numbers(&mut self) {
        for (number, place, usual) in self.reading.roster.odd_numbers() {
            let message = format!("student number {number:?} looks unlike the others, such as {usual:?}");
            self.note(place.tab, Some(place.line.number()), &message);
        }
    }

    /// Whether the line says something like `Danh sách vắng`, with counted students below it. `Vắng: 2` is a count.
    fn heads_absentees(&self, Place { tab, line }: Place) -> bool {
        let is_count = |text: &str| {
            text.trim_start_matches(|c: char| !c.is_alphabetic())
                .split_once(':')
                .is_some_and(|(_, rest)| !rest.is_empty())
        };
        let says_absent = |text: &str| {
            text.split(' ').count() <= 10 && !is_count(text) && !text.contains('=') && label::is_about_absence(text)
        };
        let mut cells = line.filled().filter(|(_, cell)| cell.text.len() > 4);
        let is_heading = line.filled().count() <= 2 && cells.next().is_some_and(|(_, cell)| says_absent(cell.text));
        let is_tally = line.filled().skip(1).any(|(_, cell)| looks::like_number(cell));
        is_heading
            && !is_tally
            && self
                .reading
                .roster
                .entries
                .iter()
                .any(|(_, place)| place.tab == tab && place.line.number() > line.number())
    }
}

fn name_header(line: Line) -> Option<Column> {
    if line.filled().count() < 2
        || !line.filled().any(|(_, cell)| may_head_identity(cell.text))
        || line.filled().any(|(_, cell)| looks::like_number(cell) || looks::like_email(cell.text))
    {
        return None;
    }
    Headers::of(line)
        .all()
        .find(|(_, meaning)| meaning.is_name() && meaning.fit != Fit::Mention)
        .map(|(column, _)| column)
}

/// Whether the line has a student number that is not on the list, and is not that of whoever wrote the list.
fn hides_student(line: Line, is_title: bool, is_new_number: impl Fn(&str) -> bool) -> bool {
    let texts = || line.filled().map(|(_, cell)| cell.text);
    let has_number = if is_title {
        // A title's dates and codes can look like anything, so there it takes a number and a name as whole cells.
        texts().any(&is_new_number) && texts().any(looks::like_person) && !texts().any(|text| text.ends_with(':'))
    } else {
        texts().flat_map(|text| text.split([' ', ',', ';', ':', '(', ')'])).any(&is_new_number)
    };
    let is_author = |text: &str| {
        matches!(label::label(text), Some(Label::Signature | Label::Office)) || fold(text).starts_with("mssv ")
    };
    has_number && !texts().next().is_some_and(is_author)
}
