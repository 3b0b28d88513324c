//! Collects a format's cells into a tab, within the limits.

use super::value::Value;
use crate::sheet::error::{Cause, SheetError};
use crate::sheet::grid::{Column, Kind, Merge, Tab};
use crate::sheet::limits;
use crate::sheet::words::{clean, clip, unguarded};

/// What the tabs of one file have used so far. A workbook can repeat a cell or a row at no cost in size.
#[derive(Default)]
pub struct Usage {
    rows: usize,
    cells: usize,
    text_bytes: usize,
}

impl Usage {
    fn add_cell(&mut self, text_bytes: usize) -> Result<(), Cause> {
        self.cells += 1;
        self.text_bytes += text_bytes;
        if self.rows > limits::FILE_ROWS {
            Err(Cause::TooMany { limit: limits::FILE_ROWS, what: "filled rows" })
        } else if self.cells > limits::CELLS {
            Err(Cause::TooMany { limit: limits::CELLS, what: "cells" })
        } else if self.text_bytes > limits::TEXT_BYTES {
            Err(Cause::TooMany { limit: limits::TEXT_BYTES / limits::MIB, what: "MiB of text" })
        } else {
            Ok(())
        }
    }
}

pub struct TabWriter<'a> {
    tab: Tab,
    usage: &'a mut Usage,
}

impl<'a> TabWriter<'a> {
    /// A CSV file's one tab has no name.
    pub fn new(name: Option<&str>, hidden: bool, usage: &'a mut Usage) -> Self {
        Self { tab: Tab::new(name.map(|name| clip(&clean(name), limits::TAB_NAME_CHARACTERS)), hidden), usage }
    }

    /// Rows and columns count from 0.
    pub fn put(&mut self, row: usize, column: usize, value: &Value) -> Result<(), SheetError> {
        let (kind, raw) = match value {
            Value::Empty => return Ok(()),
            Value::Text(text) => (Kind::Text, text.as_str()),
            Value::Number(text) => (Kind::Number, text.as_str()),
            Value::Date(text) => (Kind::Date, text.as_str()),
            Value::FormulaError => (Kind::FormulaError, "#ERROR"),
            Value::Oversized(text) => (Kind::Oversized, text.as_str()),
        };
        let (Some(column), number) = (Column::at(column), row.saturating_add(1)) else { return Ok(()) };
        self.usage.add_cell(raw.len()).map_err(|cause| cause.at(number))?;
        let cleaned = clean(raw);
        let text = unguarded(&cleaned).trim();
        if text.is_empty() {
            return Ok(());
        }
        if !self.tab.ends_with_row(number) {
            self.usage.rows += 1;
            if self.tab.filled_rows() == limits::FILLED_ROWS {
                return Err(Cause::TooMany { limit: limits::FILLED_ROWS, what: "filled rows on one sheet" }.at(number));
            }
        }
        self.tab.push(number, column, kind, text);
        Ok(())
    }

    /// Says how many cells the row just written had, the empty ones included.
    pub fn end_record(&mut self, row: usize, cells: usize) {
        self.tab.set_width(row + 1, cells);
    }

    /// Both corners are (row, column), from 0.
    pub fn merge(&mut self, start: (usize, usize), end: (usize, usize)) -> Result<(), SheetError> {
        self.usage.add_cell(0)?;
        if let Some(column) = Column::at(start.1) {
            let (row, last_row) = (start.0.saturating_add(1), end.0.saturating_add(1));
            self.tab.add_merge(Merge { row, column, last_row, width: end.1.saturating_sub(start.1).saturating_add(1) });
        }
        Ok(())
    }

    /// A tab that could not be read to its end keeps what it has, beside the cause: it may not be needed at all.
    pub fn finish(mut self, outcome: Result<(), SheetError>) -> Tab {
        let merged = self.tab.settle(|| self.usage.add_cell(0));
        self.tab.fault = outcome.and(merged.map_err(SheetError::from)).err();
        self.tab
    }
}
