//! Tabs, lines and cells, the same for every file format.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::error::{Cause, SheetError};
use super::limits;
use super::words::clip;

/// A column, by the letters that a spreadsheet shows above it: `A` to `IV`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "String", into = "String")]
#[schema(as = SheetColumnLetter, value_type = String, example = "B")]
pub struct Column(u8);

impl Column {
    /// `None` beyond the columns that are read.
    pub(super) fn at(position: usize) -> Option<Self> {
        u8::try_from(position).ok().map(Self)
    }

    pub(super) fn position(self) -> usize {
        self.0.into()
    }

    pub(super) fn next(self) -> Option<Self> {
        self.0.checked_add(1).map(Self)
    }

    pub(super) fn previous(self) -> Option<Self> {
        self.0.checked_sub(1).map(Self)
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 >= 26 {
            write!(f, "{}", char::from(b'A' + self.0 / 26 - 1))?;
        }
        write!(f, "{}", char::from(b'A' + self.0 % 26))
    }
}

impl From<Column> for String {
    fn from(column: Column) -> Self {
        column.to_string()
    }
}

impl TryFrom<String> for Column {
    type Error = String;

    fn try_from(letters: String) -> Result<Self, String> {
        let found = (0..=u8::MAX).map(Self).find(|column| column.to_string().eq_ignore_ascii_case(letters.trim()));
        found.ok_or_else(|| format!("{:?} is not a column letter from A to IV", clip(&letters, 20)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Text,
    Number,
    Date,
    FormulaError,
    /// Only the beginning of the text is kept.
    Oversized,
}

/// Its text is clean, and empty only if the cell is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

impl Cell<'_> {
    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }
}

/// Merged cells, from the top left one.
#[derive(Clone, Copy)]
pub struct Merge {
    pub row: usize,
    pub column: Column,
    pub last_row: usize,
    pub width: usize,
}

/// A worksheet's filled cells. Their texts share one buffer, so a cell costs eight bytes more than its text.
pub struct Tab {
    pub name: Option<String>,
    pub hidden: bool,
    /// Why the lines stop before the end of the tab.
    pub fault: Option<SheetError>,
    text: String,
    rows: Vec<StoredRow>,
    merges: Vec<Merge>,
}

struct StoredRow {
    number: usize,
    cells: Vec<StoredCell>,
    width: Option<usize>,
}

#[derive(Clone, Copy)]
struct StoredCell {
    start: u32,
    length: u16,
    column: Column,
    kind: Kind,
}

// Composing Unicode can triple a text's length.
const _: () = assert!(3 * limits::CELL_BYTES <= u16::MAX as usize && 3 * limits::TEXT_BYTES <= u32::MAX as usize);

impl Tab {
    pub fn new(name: Option<String>, hidden: bool) -> Self {
        Self { name, hidden, fault: None, text: String::new(), rows: Vec::new(), merges: Vec::new() }
    }

    pub fn filled_rows(&self) -> usize {
        self.rows.len()
    }

    /// The filled rows, from the top.
    pub fn lines(&self) -> Vec<Line<'_>> {
        self.rows.iter().map(|row| Line { tab: self, row }).collect()
    }

    pub fn ends_with_row(&self, number: usize) -> bool {
        self.rows.last().is_some_and(|row| row.number == number)
    }

    pub fn push(&mut self, number: usize, column: Column, kind: Kind, text: &str) {
        let cell = StoredCell { start: self.text.len() as u32, length: text.len() as u16, column, kind };
        self.text.push_str(text);
        match self.rows.last_mut() {
            Some(row) if row.number == number => row.cells.push(cell),
            _ => self.rows.push(StoredRow { number, cells: vec![cell], width: None }),
        }
    }

    pub fn set_width(&mut self, number: usize, width: usize) {
        if let Some(row) = self.rows.last_mut().filter(|row| row.number == number) {
            row.width = Some(width);
        }
    }

    pub fn add_merge(&mut self, merge: Merge) {
        self.merges.push(merge);
    }

    /// Puts the cells in order, and gives each filled row the cells that are merged down into it. `charge` is
    /// called for each such row, because merges can overlap without end.
    pub fn settle(&mut self, mut charge: impl FnMut() -> Result<(), Cause>) -> Result<(), Cause> {
        self.rows.sort_by_key(|row| row.number);
        self.merges.sort_by_key(|merge| (merge.row, merge.column));
        for row in &mut self.rows {
            row.cells.sort_by_key(|cell| cell.column);
            row.cells.dedup_by_key(|cell| cell.column);
        }
        for merge in &self.merges {
            let Ok(top) = self.rows.binary_search_by_key(&merge.row, |row| row.number) else { continue };
            let Ok(source) = self.rows[top].find(merge.column).map(|at| self.rows[top].cells[at]) else { continue };
            for row in self.rows[top + 1..].iter_mut().take_while(|row| row.number <= merge.last_row) {
                charge()?;
                if let Err(gap) = row.find(merge.column) {
                    row.cells.insert(gap, source);
                }
            }
        }
        Ok(())
    }
}

impl StoredRow {
    fn find(&self, column: Column) -> Result<usize, usize> {
        self.cells.binary_search_by_key(&column, |cell| cell.column)
    }
}

/// A row with something in it.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    tab: &'a Tab,
    row: &'a StoredRow,
}

impl<'a> Line<'a> {
    /// Counted from 1, as in the margin of a spreadsheet.
    pub fn number(self) -> usize {
        self.row.number
    }

    pub fn cell(self, column: Column) -> Cell<'a> {
        self.row.find(column).map_or(Cell { kind: Kind::Text, text: "" }, |at| self.load(self.row.cells[at]))
    }

    pub fn text(self, column: Column) -> &'a str {
        self.cell(column).text
    }

    pub fn filled(self) -> impl Iterator<Item = (Column, Cell<'a>)> {
        self.row.cells.iter().map(move |&stored| (stored.column, self.load(stored)))
    }

    /// How many cells the separators of a CSV line make. One separator too many shifts all that follow.
    pub fn width(self) -> Option<usize> {
        self.row.width
    }

    /// Over how many columns the cell is merged.
    pub fn span(self, column: Column) -> usize {
        let found = self.tab.merges.binary_search_by_key(&(self.number(), column), |merge| (merge.row, merge.column));
        found.map_or(1, |at| self.tab.merges[at].width)
    }

    /// The line as a person would recognise it.
    pub fn excerpt(self) -> String {
        let texts: Vec<_> = self.filled().take(12).map(|(_, cell)| cell.text).collect();
        clip(&texts.join(" | "), limits::SHOWN_CHARACTERS)
    }

    fn load(self, stored: StoredCell) -> Cell<'a> {
        Cell { kind: stored.kind, text: &self.tab.text[stored.start as usize..][..stored.length.into()] }
    }
}
