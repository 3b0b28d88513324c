//! One file from its bytes to its attendees, with the account of how.

use super::account::{SheetAccount, SheetColumn, SheetCounts, SheetSkipReason as Reason, SheetSkippedRow, SheetTab};
use super::columns::{Headers, filled_columns};
use super::error::{Cause, SheetError};
use super::grid::{Column, Tab};
use super::guess::{self, Guess};
use super::layout::SheetLayout;
use super::reading::{List, Reading, Skip, Why};
use super::review::Review;
use super::words::clip;
use super::{Layout, Row, file, limits};

/// A file's attendees or the cause of its refusal, and in either case all that was found in it.
#[derive(Debug)]
pub struct Examination {
    /// At most 2.5 MB as JSON. [`SheetAccount::for_storage`] gives a shorter form.
    pub account: SheetAccount,
    /// In the file's order, each student once, and never none.
    pub rows: Result<Vec<Row>, SheetError>,
}

impl Examination {
    pub(super) fn of(bytes: &[u8], organization: Layout, chosen: Option<&SheetLayout>) -> Self {
        let tabs = match file::open(bytes) {
            Ok(tabs) => tabs,
            Err(error) => return Self::refused(error),
        };
        let guesses: Vec<_> = tabs.iter().map(guess::lists).collect();
        let layout = chosen.cloned().map_or_else(|| guess::layout(&tabs, &guesses, organization), Ok);
        let (layout, positions) = match layout.and_then(|layout| Ok((layout.locate(&tabs)?, layout))) {
            Ok((positions, layout)) => (layout, positions),
            Err(error) => {
                let account = SheetAccount { tabs: describe_tabs(&tabs, &guesses, &[]), ..SheetAccount::default() };
                return Self { account: account.within(limits::PREVIEW_BYTES), rows: Err(error) };
            }
        };

        let lists: Vec<List> = layout.tabs.iter().zip(positions).collect();
        let reading = Reading::of(&tabs, &lists, organization);
        let mut review = Review::of(&tabs, &guesses, &lists, &reading);
        let doubt = review.doubt.take().filter(|_| chosen.is_none());
        let counts = counts(&reading);
        let nobody = (counts.attendees == 0).then(|| {
            let cause = if counts.absent > 0 { Cause::AllAbsent } else { Cause::NoStudents };
            SheetError::from(cause).in_tab(&tabs[lists[0].1])
        });
        let refusal = reading.refusal(&tabs).or(doubt).or(nobody);

        let (warnings, warnings_omitted) = review.warnings();
        let skipped_rows = describe_skips(&reading.skipped, &tabs);
        let account = SheetAccount {
            counts,
            tabs: describe_tabs(&tabs, &guesses, &lists),
            warnings,
            warnings_omitted,
            skipped_rows_omitted: counts.skipped - skipped_rows.len(),
            skipped_rows,
            layout: Some(layout.clone()),
        };
        let rows = refusal.map_or_else(|| Ok(reading.roster.entries.into_iter().map(|(row, _)| row).collect()), Err);
        Self { account: account.within(limits::PREVIEW_BYTES), rows }
    }

    pub(super) fn refused(error: SheetError) -> Self {
        Self { account: SheetAccount::default(), rows: Err(error) }
    }
}

fn counts(reading: &Reading) -> SheetCounts {
    let entries = &reading.roster.entries;
    SheetCounts {
        attendees: entries.len(),
        certificates: entries.iter().filter(|(row, _)| row.certificate).count(),
        skipped: reading.skipped.len(),
        absent: reading.count(Reason::Absent),
        repeats: reading.count(Reason::Repeat),
        refused: reading.count(Reason::Refused),
    }
}

/// No more rows are put into words than one sheet can have, the most telling first.
fn describe_skips(skipped: &[Skip], tabs: &[Tab]) -> Vec<SheetSkippedRow> {
    let mut skipped: Vec<_> = skipped.iter().collect();
    skipped.sort_by_key(|skip| skip.reason().routineness());
    let describe = |skip: &Skip| SheetSkippedRow {
        tab: tabs[skip.place.tab].name.clone(),
        row: skip.place.line.number(),
        reason: skip.reason(),
        message: match &skip.why {
            Why::Plain(reason) => reason.describe().to_owned(),
            Why::Repeat { first, .. } => format!("the same student as in {}", first.seen_from(skip.place, tabs)),
            Why::Refused(fault) => clip(&fault.to_string(), limits::MESSAGE_CHARACTERS),
        },
        text: skip.place.line.excerpt(),
    };
    skipped.into_iter().take(limits::FILLED_ROWS).map(describe).collect()
}

fn describe_tabs(tabs: &[Tab], guesses: &[Guess], lists: &[List]) -> Vec<SheetTab> {
    let describe = |(position, (tab, guess)): (usize, (&Tab, &Guess))| {
        let own: Vec<_> = lists.iter().filter(|(_, tab)| *tab == position).map(|(list, _)| *list).collect();
        let header_row = own.first().map_or(guess.header_row(), |list| list.header_row);
        let lines = tab.lines();
        let headers = Headers::at(&lines, header_row);
        let below = &lines[lines.partition_point(|line| line.number() <= header_row)..];
        let body = own.first().map_or(below, |list| list.body(&lines));
        let mut letters = filled_columns(body);
        letters.extend(headers.all().map(|(column, _)| column));
        let column = |letter: Column| {
            let mut samples = Vec::new();
            for text in body.iter().map(|line| line.text(letter)).filter(|text| !text.is_empty()).take(100) {
                if samples.len() < 3 && !samples.contains(&text) {
                    samples.push(text);
                }
            }
            let fields = own.iter().filter(|list| list.header_row == header_row).flat_map(|list| list.columns.all());
            SheetColumn {
                letter,
                header: clip(headers.text(letter), limits::SHOWN_CHARACTERS),
                samples: samples.into_iter().map(|text| clip(text, 40)).collect(),
                used_as: fields.filter(|(column, _)| *column == letter).map(|(_, field)| field).collect(),
            }
        };
        SheetTab {
            name: tab.name.clone(),
            hidden: tab.hidden,
            used: !own.is_empty(),
            filled_rows: tab.filled_rows(),
            header_row,
            columns: letters.into_iter().map(column).collect(),
            columns_omitted: 0,
            suggested: if own.is_empty() { guess.lists().to_vec() } else { Vec::new() },
        }
    };
    tabs.iter().zip(guesses).enumerate().map(describe).collect()
}
