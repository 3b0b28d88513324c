//! Looks at what a reading left out, and asks whether it could change who attended or who earns a certificate.

mod columns;
mod marks;
mod rows;
mod tabs;

use super::account::SheetWarning;
use super::error::{Cause, Doubt, SheetError};
use super::grid::Tab;
use super::guess::Guess;
use super::limits;
use super::reading::{List, Reading};
use super::words::clip;

pub struct Review<'l, 'a> {
    tabs: &'a [Tab],
    lists: &'l [List<'l>],
    reading: &'l Reading<'a>,
    /// The first doubt. It refuses the file unless a person chose the layout.
    pub doubt: Option<SheetError>,
    /// The doubts, and then what is only worth knowing.
    doubts: Vec<SheetWarning>,
    notes: Vec<SheetWarning>,
    omitted: usize,
}

impl<'l, 'a> Review<'l, 'a> {
    pub fn of(tabs: &'a [Tab], guesses: &[Guess], lists: &'l [List<'l>], reading: &'l Reading<'a>) -> Self {
        let mut review = Self { tabs, lists, reading, doubt: None, doubts: Vec::new(), notes: Vec::new(), omitted: 0 };
        review.unread_tabs(guesses);
        lists.iter().for_each(|&list| review.columns(list));
        review.skipped_rows();
        review.odd_numbers();
        review
    }

    /// The warnings, and how many more there were.
    pub fn warnings(self) -> (Vec<SheetWarning>, usize) {
        ([self.doubts, self.notes].concat(), self.omitted)
    }

    fn raise(&mut self, tab: usize, row: Option<usize>, doubt: Doubt) {
        let warning = self.warning(tab, row, &doubt.to_string());
        if self.doubts.len() < limits::WARNINGS / 2 {
            self.doubts.push(warning)
        } else {
            self.omitted += 1
        }
        let cause = Cause::Doubt(doubt);
        let error = match row {
            Some(row) => cause.at(row),
            None => cause.into(),
        };
        self.doubt.get_or_insert(error.in_tab(&self.tabs[tab]));
    }

    fn note(&mut self, tab: usize, row: Option<usize>, message: &str) {
        let warning = self.warning(tab, row, message);
        if self.notes.len() < limits::WARNINGS / 2 { self.notes.push(warning) } else { self.omitted += 1 }
    }

    fn warning(&self, tab: usize, row: Option<usize>, message: &str) -> SheetWarning {
        SheetWarning { tab: self.tabs[tab].name.clone(), row, message: clip(message, limits::MESSAGE_CHARACTERS) }
    }
}
