//! The tabs that are not read.

use super::Review;
use crate::sheet::Layout;
use crate::sheet::account::SheetSkipReason as Reason;
use crate::sheet::columns::Headers;
use crate::sheet::error::Doubt;
use crate::sheet::grid::Tab;
use crate::sheet::guess::Guess;
use crate::sheet::reading::Reading;
use crate::sheet::sense::{label, looks};
use crate::sheet::words::{Phrases, fold};

const ATTENDANCE: Phrases =
    Phrases("diem danh, co mat, tham gia, tham du, check in, checkin, attendance, attended, attendees, lch");
const SIGN_UPS: Phrases = Phrases("dang ky, dang ki, registration, registrations, registered, sign up, sign ups, rsvp");
const CERTIFICATES: Phrases = Phrases("gcn, chung nhan, certificate, certificates");

fn is_named(tab: &Tab, phrases: Phrases) -> bool {
    phrases.occurs_in(&fold(name(tab)))
}

fn name(tab: &Tab) -> &str {
    tab.name.as_deref().unwrap_or_default()
}

impl Review<'_, '_> {
    pub(super) fn unread_tabs(&mut self, guesses: &[Guess]) {
        let Some(&(_, first)) = self.lists.first() else { return };
        let resembles = self.reading.roster.resembles();
        for (position, (tab, guess)) in self.tabs.iter().zip(guesses).enumerate() {
            if self.lists.iter().any(|&(_, used)| used == position) {
                continue;
            }
            let lines = tab.lines();
            let has_numbers = guess.has_students()
                || lines.iter().flat_map(|line| line.filled()).any(|(_, cell)| resembles(cell.text));
            let has_names = Headers::at(&lines, guess.header_row()).has_name()
                && lines
                    .iter()
                    .filter(|line| line.number() > guess.header_row())
                    .flat_map(|line| line.filled())
                    .any(|(_, cell)| looks::like_person(cell.text));
            let is_decisive =
                is_named(tab, ATTENDANCE) || is_named(tab, CERTIFICATES) || label::is_about_absence(name(tab));
            if tab.hidden {
                if has_numbers {
                    self.note(position, None, "the tab is hidden, so its students are not read");
                }
            } else if let Some(why) = self.harmless(position, guess, is_decisive) {
                self.note(position, None, why);
            } else if has_numbers || (has_names && (is_decisive || position < first)) {
                let doubt =
                    Doubt::OtherTab { left_out: name(tab).to_owned(), read: name(&self.tabs[first]).to_owned() };
                self.raise(position, None, doubt);
            } else if tab.fault.is_some() {
                self.raise(position, None, Doubt::UnreadTab(name(tab).to_owned()));
            } else if has_names {
                self.note(position, None, "the tab is not read: it lists people, but no student numbers");
            }
        }
    }

    /// Why leaving out a tab of students changes nothing, if that is so.
    fn harmless(&self, position: usize, guess: &Guess, is_decisive: bool) -> Option<&'static str> {
        let (tab, roster) = (&self.tabs[position], &self.reading.roster);
        if !guess.has_students() || is_decisive {
            return None;
        }
        let is_roll = self
            .lists
            .iter()
            .any(|&(list, used)| is_named(&self.tabs[used], ATTENDANCE) || list.columns.tracks_attendance());
        if is_roll && is_named(tab, SIGN_UPS) && !guess.lists().iter().any(|list| list.columns.tracks_attendance()) {
            return Some("the tab is not read: it lists sign-ups, and attendance comes from another");
        }
        let lists: Vec<_> = guess.lists().iter().map(|list| (list, position)).collect();
        let other = Reading::of(self.tabs, &lists, Layout::YouthUnion);
        let adds_nothing =
            other.roster.entries.iter().all(|(row, _)| {
                roster.find(&row.student_id).is_some_and(|(kept, _)| kept.certificate || !row.certificate)
            });
        // A part of the list may be the ones who really came, unless the list itself says that it is the roll.
        let is_same_or_part = other.roster.entries.len() == roster.entries.len() || is_roll;
        // Without guesses, that review looks at the tab's own columns and rows, and at no further tabs.
        let is_clear = other.refusal(self.tabs).is_none()
            && other.count(Reason::Absent) == 0
            && Review::of(self.tabs, &[], &lists, &other).doubt.is_none();
        (adds_nothing && is_same_or_part && is_clear).then_some("the tab is not read: all its students are on the list")
    }
}
