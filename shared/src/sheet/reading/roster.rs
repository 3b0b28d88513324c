//! The attendees of all lists read so far, each once.

use std::collections::{HashMap, HashSet};

use crate::sheet::error::{Cause, RowFault};
use crate::sheet::grid::{Line, Tab};
use crate::sheet::sense::looks;
use crate::sheet::words::{fold, is_digits};
use crate::sheet::{Row, limits, student_key};

/// A line, and the position of its tab.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub tab: usize,
    pub line: Line<'a>,
}

impl Place<'_> {
    /// How a message about `other` names this place.
    pub fn seen_from(self, other: Self, tabs: &[Tab]) -> String {
        match tabs[self.tab].name.as_deref().filter(|_| self.tab != other.tab) {
            Some(name) => format!("row {} of {name:?}", self.line.number()),
            None => format!("row {}", self.line.number()),
        }
    }
}

#[derive(Default)]
pub struct Roster<'a> {
    /// Each with the line that first named the student.
    pub entries: Vec<(Row, Place<'a>)>,
    positions: HashMap<String, usize>,
    student_lines: usize,
    text_bytes: usize,
}

impl<'a> Roster<'a> {
    /// Counts a student's line towards the limits. An absent student's has no row.
    pub fn admit(&mut self, row: Option<&Row>) -> Result<(), Cause> {
        self.student_lines += 1;
        if let Some(row) = row {
            let optional = [&row.faculty, &row.role, &row.note].into_iter().flatten();
            self.text_bytes += optional.chain([&row.student_id, &row.full_name]).map(String::len).sum::<usize>();
        }
        if self.student_lines > limits::STUDENT_ROWS {
            Err(Cause::TOO_MANY_STUDENTS)
        } else if self.text_bytes > limits::ROSTER_BYTES {
            Err(Cause::TooMany { limit: limits::ROSTER_BYTES / limits::MIB, what: "MiB of attendee text" })
        } else {
            Ok(())
        }
    }

    pub fn find(&self, student_id: &str) -> Option<&(Row, Place<'a>)> {
        self.positions.get(&student_key(student_id)).map(|&position| &self.entries[position])
    }

    /// Adds a student, or merges a repeat into the first row and returns that row's place.
    pub fn add(&mut self, row: Row, place: Place<'a>, tabs: &[Tab]) -> Result<Option<Place<'a>>, RowFault> {
        let position = *self.positions.entry(student_key(&row.student_id)).or_insert(self.entries.len());
        let Some((first, first_place)) = self.entries.get_mut(position) else {
            self.entries.push((row, place));
            return Ok(None);
        };
        if fold(&first.full_name) != fold(&row.full_name) {
            let (first_name, first_place) = (first.full_name.clone(), first_place.seen_from(place, tabs));
            return Err(RowFault::TwoNames { id: row.student_id, name: row.full_name, first_name, first_place });
        }
        first.faculty = first.faculty.take().or(row.faculty);
        first.role = first.role.take().or(row.role);
        first.note = first.note.take().or(row.note);
        first.certificate |= row.certificate;
        Ok(Some(*first_place))
    }

    /// The numbers whose pattern is rare on a list where most share one, each with a number of the usual pattern.
    pub fn odd_numbers(&self) -> Vec<(&str, Place<'a>, &str)> {
        let shapes: Vec<_> = self.entries.iter().map(|(row, _)| looks::shape(&row.student_id)).collect();
        let mut counts: HashMap<&str, usize> = HashMap::new();
        shapes.iter().for_each(|shape| *counts.entry(shape).or_default() += 1);
        let total = shapes.len();
        let usual = shapes.iter().position(|shape| shape.len() >= 5 && counts[shape.as_str()] * 2 > total);
        let Some(usual) = usual else { return Vec::new() };
        let is_rare = |shape: &str| shape != shapes[usual] && counts[shape] <= (total / 10).max(2);
        let odd = self.entries.iter().zip(&shapes).filter(|(_, shape)| is_rare(shape));
        odd.map(|((row, place), _)| (row.student_id.as_str(), *place, self.entries[usual].0.student_id.as_str()))
            .collect()
    }

    /// A test for texts that are written like this list's numbers: the same pattern and, for plain digits, which
    /// could be anything, the same first one.
    pub fn resembles(&self) -> impl Fn(&str) -> bool + use<> {
        let pattern = |text: &str| (looks::shape(text), text.chars().next().filter(|_| is_digits(text)));
        let patterns: HashSet<_> = self.entries.iter().map(|(row, _)| pattern(&row.student_id)).collect();
        move |text| {
            (5..=20).contains(&text.len())
                && text.contains(|c: char| c.is_ascii_digit())
                && !text.ends_with("000")
                && patterns.contains(&pattern(text))
        }
    }
}
