//! Guesses a file's layout from its headers and from what its cells hold.
//!
//! A guess only proposes. `reading` follows it exactly as it would follow a person's layout, and then looks at what
//! was left out.

mod identity;
mod lists;
mod marks;

pub use lists::{Guess, evidence_of_list, lists};

use super::Layout;
use super::error::{Cause, SheetError};
use super::grid::Tab;
use super::layout::SheetLayout;
use super::words::fold;

/// The lists of the tabs that the organization's template names, or else of the first tab with students.
pub fn layout(tabs: &[Tab], guesses: &[Guess], organization: Layout) -> Result<SheetLayout, SheetError> {
    let shown = || (0..tabs.len()).filter(|&index| !tabs[index].hidden);
    let filled = || shown().filter(|&index| tabs[index].filled_rows() > 0 || tabs[index].fault.is_some());
    let named = |is: fn(&Tab) -> bool| filled().rfind(|&index| is(&tabs[index]));
    let mut chosen: Vec<_> = match organization {
        Layout::YouthUnion => Vec::new(),
        Layout::StudentAssociation => [named(is_association), named(is_club)].into_iter().flatten().collect(),
    };
    chosen.dedup();
    if !chosen.iter().any(|&index| guesses[index].has_students()) {
        let best = filled().rev().max_by_key(|&index| guesses[index].promise());
        chosen = vec![best.ok_or(Cause::Empty(organization))?];
    }

    let mut layout = SheetLayout { tabs: Vec::new() };
    for index in chosen {
        match &guesses[index] {
            Guess::Lists { lists, .. } => layout.tabs.extend(lists.iter().cloned()),
            Guess::Nothing { closest_row, missing, .. } => {
                let missing = Cause::MissingColumns { layout: organization, missing: missing.clone() }.at(*closest_row);
                return Err(tabs[index].fault.clone().unwrap_or(missing).in_tab(&tabs[index]));
            }
        }
    }
    if layout.is_storable() {
        Ok(layout)
    } else {
        Err(Cause::TooMany { limit: super::limits::TABLES, what: "lists, or too many columns in them" }.into())
    }
}

/// Within one word, because the letters also meet between two, as in `Email check`.
fn is_association(tab: &Tab) -> bool {
    tab.name.as_deref().is_some_and(|name| fold(name).contains("lch"))
}

pub fn is_club(tab: &Tab) -> bool {
    tab.name.as_deref().is_some_and(|name| fold(name).replace(' ', "").contains("clbdn"))
}
