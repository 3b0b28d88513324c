//! `.ods` workbooks, as specified in OpenDocument 1.3.
//!
//! calamine is not used for these: it expands repeated rows and cells in memory, and one attribute can ask for
//! a million of each. Here a repeat is written cell by cell, so the limits stop it.

use std::collections::HashSet;

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::package::{Archive, attribute, damaged};
use super::value::Value;
use super::writer::{TabWriter, Usage};
use crate::sheet::error::{Cause, SheetError};
use crate::sheet::grid::Tab;
use crate::sheet::limits;

const MANIFEST: &str = "META-INF/manifest.xml";

type Xml<'a> = Reader<&'a [u8]>;

pub fn tabs(mut archive: Archive) -> Result<Vec<Tab>, SheetError> {
    // A password encrypts either each part, which the manifest then says, or the whole document as one part.
    if archive.has("encrypted-package")
        || (archive.has(MANIFEST) && String::from_utf8_lossy(&archive.xml(MANIFEST)?).contains("encryption-data"))
    {
        return Err(Cause::Password.into());
    }
    let content = archive.xml("content.xml")?;
    let mut xml = Reader::from_reader(&content[..]);
    xml.config_mut().expand_empty_elements = true;
    let (mut tabs, mut usage, mut is_spreadsheet) = (Vec::new(), Usage::default(), false);
    // A tab is hidden by its style.
    let (mut style, mut hiding_styles) = (None, HashSet::new());
    loop {
        match xml.read_event().map_err(damaged)? {
            Event::Start(element) => match element.local_name().as_ref() {
                "style" => style = attribute(&element, "name"),
                "table-properties" if attribute(&element, "display").as_deref() == Some("false") => {
                    hiding_styles.extend(style.take());
                }
                "spreadsheet" => is_spreadsheet = true,
                // Copies of other files' cells, which formulas refer to.
                "dde-links" => skip(&mut xml, &element)?,
                "table" if is_spreadsheet => {
                    if tabs.len() == limits::SHEETS {
                        return Err(Cause::TooMany { limit: limits::SHEETS, what: "sheets" }.into());
                    }
                    let hidden = attribute(&element, "style-name").is_some_and(|name| hiding_styles.contains(&name));
                    let name = attribute(&element, "name").unwrap_or_default();
                    let mut writer = TabWriter::new(Some(&name), hidden, &mut usage);
                    let outcome = table(&mut xml, &mut writer)?;
                    tabs.push(writer.finish(outcome));
                }
                _ => {}
            },
            Event::Eof if is_spreadsheet => return Ok(tabs),
            Event::Eof => return Err(Cause::NotASheet.into()),
            _ => {}
        }
    }
}

/// A cell with a value or a merge.
struct Placed {
    column: usize,
    value: Value,
    /// Rows and columns.
    span: (usize, usize),
}

/// Reads to the end of a table. The inner result is the tab's own: after a limit, the next tab can still be read.
fn table(xml: &mut Xml, writer: &mut TabWriter) -> Result<Result<(), SheetError>, Cause> {
    let (mut row, mut outcome) = (0_usize, Ok(()));
    loop {
        match xml.read_event().map_err(damaged)? {
            Event::Start(element) if element.local_name().as_ref() == "table-row" => {
                let (end, cells) = (row.saturating_add(count(&element, "number-rows-repeated")), cells(xml)?);
                if outcome.is_ok() && !cells.is_empty() {
                    outcome = (row..end).try_for_each(|row| write(row, &cells, writer));
                }
                row = end;
            }
            Event::Start(element) if element.local_name().as_ref() == "shapes" => {
                skip(xml, &element)?;
            }
            Event::End(element) if element.local_name().as_ref() == "table" => return Ok(outcome),
            Event::Eof => return Err(Cause::Damaged),
            _ => {}
        }
    }
}

fn write(row: usize, cells: &[(Placed, usize)], writer: &mut TabWriter) -> Result<(), SheetError> {
    for (Placed { column, value, span }, repeats) in cells {
        for column in *column..column.saturating_add(*repeats).min(limits::COLUMNS) {
            writer.put(row, column, value)?;
            if *span != (1, 1) {
                writer.merge((row, column), (row.saturating_add(span.0 - 1), column.saturating_add(span.1 - 1)))?;
            }
        }
    }
    Ok(())
}

/// The filled cells of a row, each with how often it is repeated.
fn cells(xml: &mut Xml) -> Result<Vec<(Placed, usize)>, Cause> {
    let (mut cells, mut column) = (Vec::new(), 0_usize);
    loop {
        match xml.read_event().map_err(damaged)? {
            Event::Start(element) => {
                let repeats = count(&element, "number-columns-repeated");
                let value = value(&element, &shown_text(xml)?);
                // What lies under a merged cell is not shown, so it is not read.
                let is_shown = element.local_name().as_ref() == "table-cell";
                if is_shown && column < limits::COLUMNS && !matches!(value, Value::Empty) {
                    let span = (count(&element, "number-rows-spanned"), count(&element, "number-columns-spanned"));
                    cells.push((Placed { column, value, span }, repeats));
                }
                column = column.saturating_add(repeats);
            }
            Event::End(_) => return Ok(cells),
            Event::Eof => return Err(Cause::Damaged),
            _ => {}
        }
    }
}

/// Reads to the end of a cell. Comments and drawings have paragraphs too, which are not the cell's.
fn shown_text(xml: &mut Xml) -> Result<String, Cause> {
    let (mut text, mut depth) = (String::new(), 0_usize);
    loop {
        match xml.read_event().map_err(damaged)? {
            Event::Start(element) => match element.local_name().as_ref() {
                "p" | "h" | "s" | "tab" | "line-break" => {
                    text.push(' ');
                    depth += 1;
                }
                name if depth > 0 && name != "annotation" => depth += 1,
                _ => skip(xml, &element)?,
            },
            Event::End(_) if depth == 0 => return Ok(text.trim().to_owned()),
            Event::End(_) => depth -= 1,
            Event::Text(part) if depth > 0 => text.push_str(&part.xml10_content()),
            Event::CData(part) if depth > 0 => text.push_str(&part.xml10_content()),
            Event::GeneralRef(reference) => match reference.resolve_char_ref().map_err(damaged)? {
                Some(character) => text.push(character),
                None => text.push_str(resolve_predefined_entity(&reference.xml10_content()).ok_or(Cause::Damaged)?),
            },
            Event::Eof => return Err(Cause::Damaged),
            _ => {}
        }
    }
}

fn value(cell: &BytesStart, shown: &str) -> Value {
    let stored = |name| attribute(cell, name).unwrap_or_default();
    let is_error = shown.starts_with("Err:") || (shown.starts_with('#') && shown.ends_with(['!', '?', 'A']));
    if is_error && attribute(cell, "formula").is_some() {
        return Value::FormulaError;
    }
    match stored("value-type").as_str() {
        "float" | "currency" => stored("value").parse().map_or_else(|_| Value::text(shown), |n| number(n, shown)),
        "boolean" => Value::boolean(stored("boolean-value") == "true"),
        "date" | "time" => match Value::text(shown) {
            Value::Text(text) => Value::Date(text),
            _ => Value::Date("date".to_owned()),
        },
        _ if shown.is_empty() => Value::text(&stored("string-value")),
        _ => Value::text(shown),
    }
}

/// The shown text has the zeros and letters of the cell's format, and counts if it has every digit of the value.
fn number(value: f64, shown: &str) -> Value {
    let (plain, digits) = (value.to_string(), shown.replace(|c: char| !c.is_ascii_digit(), ""));
    let is_faithful = digits.ends_with(&plain) && !shown.contains(['.', ',', '+', ' ', '\u{A0}', '\u{202F}']);
    if is_faithful && shown != plain && value < limits::EXACT_NUMBERS {
        Value::text(shown)
    } else {
        Value::Number(plain)
    }
}

fn skip(xml: &mut Xml, element: &BytesStart) -> Result<(), Cause> {
    xml.read_to_end(element.name()).map_err(damaged)?;
    Ok(())
}

/// A repeat or a span, which is at least 1.
fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).map_or(1, |count| count.parse().unwrap_or(usize::MAX).max(1))
}
