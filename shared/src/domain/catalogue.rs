//! A short entry for every event, held in memory. It answers what DynamoDB cannot without a scan: substring
//! search, totals and page numbers.

use std::{cmp::Reverse, sync::Arc};

use jiff::{Timestamp, civil::Date};

use super::{
    EventId, UserId,
    event::{Closure, EventStatus},
    report::ReportStatus,
    review::OrganizationType,
    schedule::{Period, Slot},
    text,
};

#[derive(Debug)]
pub struct Listing {
    pub id: EventId,
    pub title: String,
    /// Without its terms.
    pub slot: Slot,
    pub organization_type: OrganizationType,
    pub organizer: UserId,
    pub(crate) folded_title: String,
    pub(crate) folded_venue: String,
    pub(crate) closure: Option<Closure>,
    pub(crate) report: ReportStatus,
}

impl Listing {
    pub fn status(&self, now: Timestamp) -> EventStatus {
        EventStatus::at(now, self.slot.period, self.closure)
    }

    pub fn is_cancelled(&self) -> bool {
        self.closure == Some(Closure::Cancelled)
    }

    /// Whether it belongs among the past events of a list.
    pub(crate) fn is_over(&self, now: Timestamp) -> bool {
        self.slot.period.end <= now || self.closure == Some(Closure::Completed)
    }

    /// `folded` comes from [`text::fold`].
    pub fn title_contains(&self, folded: &str) -> bool {
        self.folded_title.contains(folded)
    }

    /// Every word, in any order. `esports` finds `E-sports` and the reverse, and `c++` keeps its signs.
    fn is_found_by(&self, folded: &str) -> bool {
        let is_in_word = |c: char| c.is_alphanumeric() || "+#".contains(c);
        let has = |word: &str| {
            self.title_contains(word) || self.folded_title.replace(|c| !is_in_word(c) && c != ' ', "").contains(word)
        };
        let has_parts = |word: &str| match word.ends_with(['+', '#']) && word.contains(char::is_alphanumeric) {
            true => has(word),
            false => word.split(['+', '#']).all(has),
        };
        self.title_contains(folded)
            || (folded.contains(char::is_alphanumeric) && folded.split(|c| !is_in_word(c)).all(has_parts))
    }

    pub(crate) fn needs_its_organizer(&self, now: Timestamp) -> bool {
        self.status(now).is_open()
            || matches!(self.report_status(now), Some(ReportStatus::NotSubmitted | ReportStatus::Rejected))
    }

    /// `None` until the event is completed.
    pub fn report_status(&self, now: Timestamp) -> Option<ReportStatus> {
        (self.status(now) == EventStatus::Completed).then_some(self.report)
    }
}

/// Which events a public list shows. It never shows cancelled ones.
#[derive(Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EventFilter {
    /// From [`text::fold`].
    pub search: String,
    pub from: Option<Date>,
    pub to: Option<Date>,
    pub organization: Option<OrganizationType>,
}

impl EventFilter {
    pub(crate) fn admits(&self, event: &Listing) -> bool {
        !event.is_cancelled()
            && self.from.is_none_or(|from| from <= *event.slot.days().end())
            && self.to.is_none_or(|to| event.slot.date <= to)
            && self.organization.is_none_or(|organization| organization == event.organization_type)
            && event.is_found_by(&self.search)
    }
}

#[derive(Clone)]
pub struct Catalogue(pub(crate) Vec<Arc<[Listing]>>);

impl Catalogue {
    pub fn iter(&self) -> impl Iterator<Item = &Listing> {
        self.0.iter().flat_map(|chunk| chunk.iter())
    }

    /// Events that have not ended, soonest first; then past ones, latest first; ties by id.
    pub fn select(&self, now: Timestamp, wanted: impl Fn(&Listing) -> bool) -> Vec<EventId> {
        let (mut past, mut coming): (Vec<_>, Vec<_>) =
            self.iter().filter(|listing| wanted(listing)).partition(|listing| listing.is_over(now));
        coming.sort_unstable_by_key(|listing| (listing.slot.period.start, listing.id));
        past.sort_unstable_by_key(|listing| (Reverse(listing.slot.period.start), listing.id));
        coming.into_iter().chain(past).map(|listing| listing.id).collect()
    }

    /// The events, cancelled ones aside, that use `venue` during `period`, by id.
    pub fn in_venue(&self, venue: &str, period: Period) -> impl Iterator<Item = &Listing> {
        let venue = text::fold(venue);
        self.iter().filter(move |listing| {
            listing.slot.period.overlaps(period) && listing.folded_venue == venue && !listing.is_cancelled()
        })
    }
}
