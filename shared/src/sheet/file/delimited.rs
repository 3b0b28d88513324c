//! CSV and its relatives, separated by commas, semicolons or tabs.

use csv::{ReaderBuilder, StringRecord};

use super::encoding;
use super::value::Value;
use super::writer::{TabWriter, Usage};
use crate::sheet::error::{Cause, SheetError};
use crate::sheet::grid::Tab;
use crate::sheet::{guess, limits};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// The parser closes an open quote at the end of its input without a word. Only then is this last line swallowed.
/// Decoded text never holds the character.
const END_LINE: &str = "\0";

pub fn tab(bytes: &[u8]) -> Result<Tab, SheetError> {
    if bytes.len() > limits::PLAIN_BYTES {
        return Err(oversized(Cause::TooLarge, bytes));
    }
    let mut text = encoding::decode(bytes)?;
    text = text.replace("\r\n", "\n");
    text = text.replace('\r', "\n");
    text.extend(["\n", END_LINE]);
    // The parser keeps eight bytes for each cell of a record, and one record can be the whole file.
    if text.bytes().filter(|byte| SEPARATORS.contains(byte)).count() > limits::CELLS {
        return Err(oversized(Cause::TooMany { limit: limits::CELLS, what: "cells" }, text.as_bytes()));
    }
    let separator = take_declared_separator(&mut text).unwrap_or_else(|| likeliest_separator(&text));
    Ok(parse(&text, separator, usize::MAX))
}

/// A file that is too large because it is a long list is refused for its rows. Pictures and the like are not lists.
fn oversized(cause: Cause, bytes: &[u8]) -> SheetError {
    let is_record =
        |line: &&[u8]| line.iter().any(u8::is_ascii_digit) && line.iter().any(|byte| SEPARATORS.contains(byte));
    let lines = bytes.split(|&byte| byte == b'\n');
    let is_text =
        lines.clone().take(limits::HEADER_SEARCH_ROWS).filter(is_record).count() * 2 > limits::HEADER_SEARCH_ROWS;
    cause.or_rows(if is_text { lines.filter(is_record).count() } else { 0 }).into()
}

/// Removes Excel's `sep=;` line, which Excel does not show as a row either.
fn take_declared_separator(text: &mut String) -> Option<u8> {
    let first_line = text.split_inclusive('\n').next()?;
    let (key, rest) = first_line.trim_start_matches(['"', '\u{FEFF}']).split_at_checked(4)?;
    let separator = rest.bytes().next().filter(|byte| byte.is_ascii_punctuation() || *byte == b'\t')?;
    if !key.eq_ignore_ascii_case("sep=") {
        return None;
    }
    text.drain(..first_line.len());
    Some(separator)
}

/// The separator that yields the most convincing list. Counting separators would be misled by titles and names.
fn likeliest_separator(text: &str) -> u8 {
    let evidence = |separator: &u8| guess::evidence_of_list(&parse(text, *separator, limits::HEADER_SEARCH_ROWS));
    SEPARATORS.into_iter().rev().max_by_key(evidence).unwrap_or(b',')
}

fn parse(text: &str, separator: u8, filled_rows: usize) -> Tab {
    let mut usage = Usage::default();
    let mut writer = TabWriter::new(None, false, &mut usage);
    let outcome = write(text, separator, filled_rows, &mut writer);
    writer.finish(outcome)
}

fn write(text: &str, separator: u8, mut filled_rows: usize, writer: &mut TabWriter) -> Result<(), SheetError> {
    let mut reader =
        ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut record = StringRecord::new();
    let mut number = 0;
    while filled_rows > 0 {
        // Rows are numbered as a spreadsheet shows them: the parser skips empty lines, and a cell can hold several.
        let rest = text.as_bytes().get(reader.position().byte() as usize..).unwrap_or_default();
        number += 1 + rest.iter().take_while(|&&byte| byte == b'\n').count();
        if !reader.read_record(&mut record).map_err(|_| Cause::Damaged.at(number))? || record.as_slice() == END_LINE {
            break;
        }
        if record.as_slice().ends_with(END_LINE) {
            return Err(Cause::OpenQuote.at(number));
        }
        for (column, field) in record.iter().take(limits::COLUMNS).enumerate() {
            writer.put(number - 1, column, &value(field))?;
        }
        writer.end_record(number - 1, record.len());
        filled_rows -= usize::from(!record.as_slice().trim().is_empty());
    }
    Ok(())
}

fn value(field: &str) -> Value {
    const FORMULA_ERRORS: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"];
    // After `, ` the parser takes quotes for text.
    let quoted = field.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    if FORMULA_ERRORS.contains(&field) { Value::FormulaError } else { Value::text(quoted.unwrap_or(field)) }
}
