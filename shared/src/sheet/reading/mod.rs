//! Follows a layout through a file, and notes what becomes of every filled row.

mod lines;
mod roster;
mod student;

use std::collections::HashSet;

use lines::{Lines, Outcome};
pub use roster::{Place, Roster};

use super::account::SheetSkipReason as Reason;
use super::columns::Headers;
use super::error::{Cause, RowFault, SheetError};
use super::grid::Tab;
use super::layout::SheetTabLayout;
use super::words::fold;
use super::{Layout, Row, guess};

/// A list, and the position of its tab.
pub type List<'l> = (&'l SheetTabLayout, usize);

pub struct Skip<'a> {
    pub place: Place<'a>,
    pub why: Why<'a>,
}

pub enum Why<'a> {
    Plain(Reason),
    /// `differs` if the first row had the last word although this one says something else.
    Repeat {
        first: Place<'a>,
        differs: bool,
    },
    Refused(Box<RowFault>),
}

impl Skip<'_> {
    pub fn reason(&self) -> Reason {
        match self.why {
            Why::Plain(reason) => reason,
            Why::Repeat { .. } => Reason::Repeat,
            Why::Refused(_) => Reason::Refused,
        }
    }
}

#[derive(Default)]
pub struct Reading<'a> {
    pub roster: Roster<'a>,
    /// In the order of the tabs and their rows.
    pub skipped: Vec<Skip<'a>>,
    /// What ended the reading early.
    halt: Option<SheetError>,
}

impl<'a> Reading<'a> {
    pub fn of(tabs: &'a [Tab], lists: &[List], organization: Layout) -> Self {
        let mut reading = Self::default();
        reading.halt = lists.iter().try_for_each(|&list| reading.read(tabs, list, organization)).err();
        if reading.halt.is_none() {
            reading.add_lines_outside(tabs, lists);
        }
        reading.skipped.sort_by_key(|skip| (skip.place.tab, skip.place.line.number()));
        reading
    }

    /// Why the rows cannot be used, if they cannot.
    pub fn refusal(&self, tabs: &[Tab]) -> Option<SheetError> {
        let mut refused = self.skipped.iter().filter_map(|skip| match &skip.why {
            Why::Refused(fault) => Some((skip.place, fault)),
            _ => None,
        });
        self.halt.clone().or_else(|| {
            let (place, fault) = refused.next()?;
            let error = Cause::Row(*fault.clone()).at(place.line.number()).in_tab(&tabs[place.tab]);
            Some(error.with_others(refused.count()))
        })
    }

    pub fn count(&self, reason: Reason) -> usize {
        self.skipped.iter().filter(|skip| skip.reason() == reason).count()
    }

    fn read(&mut self, tabs: &'a [Tab], (list, position): List, organization: Layout) -> Result<(), SheetError> {
        let tab = &tabs[position];
        let lines = tab.lines();
        let (headers, body) = (Headers::at(&lines, list.header_row), list.body(&lines));
        // The association's template lists a student on its club tab again, and its own tab has the last word.
        let defers = organization == Layout::StudentAssociation && guess::is_club(tab);
        let mut reader = Lines::new(list, &headers, body);
        for &line in body {
            let (place, here) = (Place { tab: position, line }, |cause: Cause| cause.at(line.number()).in_tab(tab));
            let why = match reader.read(line) {
                Outcome::Student(row) => {
                    self.roster.admit(Some(&row)).map_err(here)?;
                    self.add(row, place, defers, tabs)
                }
                Outcome::Skipped(Reason::Absent) => {
                    self.roster.admit(None).map_err(here)?;
                    Some(Why::Plain(Reason::Absent))
                }
                Outcome::Skipped(reason) => Some(Why::Plain(reason)),
                Outcome::Refused(fault) => Some(Why::Refused(Box::new(fault))),
            };
            self.skipped.extend(why.map(|why| Skip { place, why }));
        }
        tab.fault.clone().map_or(Ok(()), |fault| Err(fault.in_tab(tab)))
    }

    fn add(&mut self, row: Row, place: Place<'a>, defers: bool, tabs: &[Tab]) -> Option<Why<'a>> {
        if defers
            && let Some((kept, first)) = self.roster.find(&row.student_id).filter(|(_, first)| first.tab != place.tab)
        {
            let differs = fold(&kept.full_name) != fold(&row.full_name) || (row.certificate && !kept.certificate);
            return Some(Why::Repeat { first: *first, differs });
        }
        match self.roster.add(row, place, tabs) {
            Ok(first) => first.map(|first| Why::Repeat { first, differs: false }),
            Err(fault) => Some(Why::Refused(Box::new(fault))),
        }
    }

    fn add_lines_outside(&mut self, tabs: &'a [Tab], lists: &[List]) {
        // Of two lists side by side, the shorter one's empty half of a row is no skipped row.
        let counted: HashSet<_> =
            self.roster.entries.iter().map(|(_, place)| (place.tab, place.line.number())).collect();
        self.skipped.retain(|skip| {
            skip.reason() != Reason::NoStudent || !counted.contains(&(skip.place.tab, skip.place.line.number()))
        });
        for (position, tab) in tabs.iter().enumerate() {
            let own: Vec<_> = lists.iter().filter(|(_, tab)| *tab == position).map(|(list, _)| list).collect();
            let is_inside =
                |row| own.iter().any(|list| (list.header_row..=list.last_row.unwrap_or(usize::MAX)).contains(&row));
            let outside = tab.lines().into_iter().filter(|line| !own.is_empty() && !is_inside(line.number()));
            self.skipped.extend(
                outside.map(|line| Skip { place: Place { tab: position, line }, why: Why::Plain(Reason::OutsideList) }),
            );
        }
    }
}
