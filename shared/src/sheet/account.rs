//! What a reading used and what it left out, for the organizer's preview and the report's reviewer.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::grid::Column;
use super::layout::{SheetField, SheetLayout, SheetTabLayout};
use super::limits;

/// How an attendance file was read. Every text in it is cut to a fixed length.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct SheetAccount {
    /// The layout used, which can be sent back as it is. Null if none could be found.
    pub layout: Option<SheetLayout>,
    pub counts: SheetCounts,
    /// Every tab of the file.
    pub tabs: Vec<SheetTab>,
    pub warnings: Vec<SheetWarning>,
    pub warnings_omitted: usize,
    /// The filled rows of the tabs used, other than headers, that gave no attendee.
    pub skipped_rows: Vec<SheetSkippedRow>,
    /// How many skipped rows there was no room for.
    pub skipped_rows_omitted: usize,
}

/// For a refused file, what the rows that could be read would give.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct SheetCounts {
    pub attendees: usize,
    pub certificates: usize,
    /// All skipped rows, of which the next three are a part.
    pub skipped: usize,
    pub absent: usize,
    pub repeats: usize,
    pub refused: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct SheetTab {
    /// Null for a CSV file.
    pub name: Option<String>,
    pub hidden: bool,
    pub used: bool,
    pub filled_rows: usize,
    /// The row from which the columns take their headers; 0 if there is none.
    pub header_row: usize,
    /// The filled columns of the tab's first list.
    pub columns: Vec<SheetColumn>,
    pub columns_omitted: usize,
    /// For a tab that is not used, the entries that would add it to the layout.
    pub suggested: Vec<SheetTabLayout>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct SheetColumn {
    pub letter: Column,
    pub header: String,
    /// Its first different values, at most three.
    pub samples: Vec<String>,
    /// Empty for a column that is ignored.
    pub used_as: Vec<SheetField>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct SheetWarning {
    pub tab: Option<String>,
    pub row: Option<usize>,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct SheetSkippedRow {
    pub tab: Option<String>,
    pub row: usize,
    pub reason: SheetSkipReason,
    /// The reason in words.
    pub message: String,
    /// The row's first cells.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum SheetSkipReason {
    /// Above the header or below the last row.
    OutsideList,
    /// The header again, column numbers, or the heading of a group.
    Heading,
    /// A total, a date line or a signature.
    Footer,
    Example,
    /// Neither a number nor a name.
    NoStudent,
    Absent,
    /// The student is counted on another row.
    Repeat,
    /// Listed in the layout's `skipRows`.
    LeftOut,
    /// The file is refused for this row.
    Refused,
}

impl SheetSkipReason {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::OutsideList => "above the header or below the list",
            Self::Heading => "a heading",
            Self::Footer => "a total, a note or a signature",
            Self::Example => "an example",
            Self::NoStudent => "no student number and no name",
            Self::Absent => "not marked as present",
            Self::Repeat => "the student is counted on another row",
            Self::LeftOut => "left out by the layout",
            Self::Refused => "the row cannot be read",
        }
    }
}

impl SheetAccount {
    /// The account in at most 100 kB of JSON, to be stored with a report. The layout and the counts stay whole, and
    /// the `…Omitted` fields say how much else was cut.
    pub fn for_storage(mut self) -> Self {
        self.tabs.iter_mut().for_each(|tab| tab.suggested.clear());
        self.within(limits::STORED_BYTES)
    }

    pub(super) fn within(mut self, bytes: usize) -> Self {
        /// For the counts of what is omitted, which grow.
        const RESERVE: usize = 1_000;
        let (warnings, mut skipped) = (std::mem::take(&mut self.warnings), std::mem::take(&mut self.skipped_rows));
        let details: Vec<_> = self
            .tabs
            .iter_mut()
            .map(|tab| (std::mem::take(&mut tab.columns), std::mem::take(&mut tab.suggested)))
            .collect();
        let mut room = bytes.saturating_sub(json_bytes(&self) + RESERVE);

        // Neither warnings nor columns may crowd out the rows, and the tabs that were used come first.
        self.warnings = keep(warnings, room / 3, &mut room, &mut self.warnings_omitted);
        let mut tabs: Vec<_> = self.tabs.iter_mut().zip(details).collect();
        tabs.sort_by_key(|(tab, _)| !tab.used);
        let for_rows = room / 2;
        for (tab, (columns, suggested)) in tabs {
            tab.columns = keep(columns, room - for_rows, &mut room, &mut tab.columns_omitted);
            tab.suggested = keep(suggested, room - for_rows, &mut room, &mut 0);
        }
        // If rows have to go, thousands of absent students must not hide the one odd row after them.
        let order: Vec<_> = self.tabs.iter().map(|tab| &tab.name).collect();
        skipped.sort_by_key(|row| row.reason.routineness());
        self.skipped_rows = keep(skipped, room, &mut room, &mut self.skipped_rows_omitted);
        self.skipped_rows.sort_by_cached_key(|row| (order.iter().position(|name| **name == row.tab), row.row));
        self
    }
}

impl SheetSkipReason {
    /// The higher, the less a reader of the account needs to see each such row.
    pub(super) fn routineness(self) -> u8 {
        match self {
            Self::Refused => 0,
            Self::LeftOut | Self::Footer | Self::Heading | Self::Example => 1,
            Self::OutsideList | Self::Absent | Self::Repeat => 2,
            Self::NoStudent => 3,
        }
    }
}

/// The first items, as many as fit in `allowance`, which is taken out of `room`.
fn keep<T: Serialize>(mut items: Vec<T>, allowance: usize, room: &mut usize, omitted: &mut usize) -> Vec<T> {
    let (mut used, mut fitting) = (0, 0);
    for size in items.iter().map(|item| json_bytes(item) + 1) {
        if used + size > allowance {
            break;
        }
        (used, fitting) = (used + size, fitting + 1);
    }
    *room -= used;
    *omitted += items.len() - fitting;
    items.truncate(fitting);
    items
}

fn json_bytes(value: &impl Serialize) -> usize {
    serde_json::to_vec(value).map_or(0, |json| json.len())
}
