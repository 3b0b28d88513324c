//! `.xlsx` workbooks, read cell by cell so that a sheet's declared size costs nothing.
//!
//! calamine trusts the archive and loads its string, sheet and style tables whole, so a few kilobytes can cost it
//! gigabytes. It is given a new archive that holds only the parts that were measured.

use std::io::{Cursor, Write};

use calamine::{DataRef, Reader as _, SheetType, SheetVisible};
use quick_xml::Reader;
use quick_xml::events::Event;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::package::{Archive, attribute, damaged};
use super::value::{NumberFormats, Value};
use super::writer::{TabWriter, Usage};
use crate::sheet::error::{Cause, SheetError};
use crate::sheet::grid::Tab;

pub fn tabs(archive: Archive) -> Result<Vec<Tab>, SheetError> {
    let (mut xlsx, mut usage) = (Xlsx::open(archive)?, Usage::default());
    let sheets = xlsx.workbook.sheets_metadata().to_vec();
    let tabs = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(|sheet| {
        let mut writer = TabWriter::new(Some(&sheet.name), sheet.visible != SheetVisible::Visible, &mut usage);
        let outcome = xlsx.write(&sheet.name, &mut writer);
        writer.finish(outcome)
    });
    Ok(tabs.collect())
}

struct Xlsx {
    workbook: calamine::Xlsx<Cursor<Vec<u8>>>,
    formats: NumberFormats,
    /// Looking for merges takes a second pass over a sheet, which most workbooks can be spared.
    has_merges: bool,
}

impl Xlsx {
    fn open(mut archive: Archive) -> Result<Self, Cause> {
        let mut checked = ZipWriter::new(Cursor::new(Vec::new()));
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        let (mut formats, mut has_merges) = (NumberFormats::default(), false);
        for original in archive.names() {
            let name = original.to_ascii_lowercase();
            if !is_needed(&name) {
                continue;
            }
            let xml = archive.xml(&original)?;
            if name.ends_with("styles.xml") {
                formats = number_formats(&xml)?;
            } else {
                has_merges |= String::from_utf8_lossy(&xml).contains("mergeCell");
                checked.start_file(name, stored).map_err(damaged)?;
                checked.write_all(&xml).map_err(damaged)?;
            }
        }
        if !archive.has_sheets() {
            return Err(Cause::NotASheet);
        }
        let workbook = calamine::Xlsx::new(checked.finish().map_err(damaged)?).map_err(damaged)?;
        Ok(Self { workbook, formats, has_merges })
    }

    fn write(&mut self, name: &str, writer: &mut TabWriter) -> Result<(), SheetError> {
        if self.has_merges {
            let position = |(row, column): (u32, u32)| (row as usize, column as usize);
            for merge in self.workbook.merge_cells_by_sheet_name(name).map_err(damaged)? {
                writer.merge(position(merge.start), position(merge.end))?;
            }
        }
        let mut reader = self.workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let (row, column) = cell.get_position();
            writer.put(row as usize, column as usize, &convert(cell.get_value(), style, &self.formats))?;
        }
        Ok(())
    }
}

fn convert(value: &DataRef, style: usize, formats: &NumberFormats) -> Value {
    match value {
        DataRef::Empty => Value::Empty,
        DataRef::SharedString(text) => Value::text(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Value::text(text),
        DataRef::Float(number) => formats.value(*number, style),
        DataRef::Int(number) => formats.value(*number as f64, style),
        DataRef::DateTime(date) => Value::Date(date.as_f64().to_string()),
        DataRef::Bool(value) => Value::boolean(*value),
        DataRef::Error(_) => Value::FormulaError,
    }
}

/// Pictures, drawings and other programs' metadata hold no cells, so they are neither unpacked nor counted.
fn is_needed(name: &str) -> bool {
    const UNUSED: [&str; 6] = ["theme", "drawings", "customxml", "docprops", "pivotcache", "externallinks"];
    (name.ends_with(".xml") || name.ends_with(".rels")) && !name.split(['/', '\\']).any(|step| UNUSED.contains(&step))
}

fn number_formats(styles: &[u8]) -> Result<NumberFormats, Cause> {
    let mut reader = Reader::from_reader(styles);
    reader.config_mut().expand_empty_elements = true;
    let mut formats = NumberFormats::default();
    // Both elements also occur in other lists, where they do not describe cells.
    let (mut in_formats, mut in_cell_styles) = (false, false);
    loop {
        match reader.read_event().map_err(damaged)? {
            Event::Start(element) => {
                let id = || attribute(&element, "numFmtId").and_then(|id| id.parse().ok()).unwrap_or(0);
                match element.local_name().as_ref() {
                    "numFmts" => in_formats = true,
                    "cellXfs" => in_cell_styles = true,
                    "numFmt" if in_formats => {
                        formats.define(id(), &attribute(&element, "formatCode").unwrap_or_default());
                    }
                    "xf" if in_cell_styles => formats.add_style(id()),
                    _ => {}
                }
            }
            Event::End(element) if matches!(element.local_name().as_ref(), "numFmts" | "cellXfs") => {
                (in_formats, in_cell_styles) = (false, false);
            }
            Event::Eof => return Ok(formats),
            _ => {}
        }
    }
}
