//! `.xls` workbooks (BIFF8, Excel 97 to 2003), as specified in [MS-XLS].
//!
//! calamine is not used for these. On opening it copies a shared string into every cell that refers to it, on every
//! sheet, so a small file can take gigabytes. It also hides the number formats that hold leading zeros.

use std::io::{Cursor, Read};

use super::biff::{Fields, records};
use super::value::{NumberFormats, Value};
use super::writer::{TabWriter, Usage};
use crate::sheet::error::{Cause, SheetError};
use crate::sheet::grid::Tab;
use crate::sheet::limits;

const BOF: u16 = 0x0809;
const EOF: u16 = 0x000A;
const FILE_PASS: u16 = 0x002F;
const BOUND_SHEET: u16 = 0x0085;
const SST: u16 = 0x00FC;
const FORMAT: u16 = 0x041E;
const XF: u16 = 0x00E0;
const LABEL_SST: u16 = 0x00FD;
const LABEL: u16 = 0x0204;
const RICH_LABEL: u16 = 0x00D6;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027E;
const MUL_RK: u16 = 0x00BD;
const BOOL_ERR: u16 = 0x0205;
const FORMULA: u16 = 0x0006;
const STRING: u16 = 0x0207;
const MERGE_CELLS: u16 = 0x00E5;
/// How Excel 2, 3 and 4 begin.
const EARLY_BOFS: [u16; 3] = [0x0009, 0x0209, 0x0409];

const BIFF8: u16 = 0x0600;
const MAX_CELLS: usize = 400_000;

pub fn tabs(bytes: &[u8]) -> Result<Vec<Tab>, SheetError> {
    let (workbook, mut usage) = (Xls::open(bytes)?, Usage::default());
    let tab = |sheet: &Sheet| {
        let mut writer = TabWriter::new(Some(&sheet.name), sheet.hidden, &mut usage);
        let outcome = workbook.write(sheet, &mut writer);
        writer.finish(outcome)
    };
    Ok(workbook.sheets.iter().map(tab).collect())
}

#[derive(Default)]
struct Xls {
    stream: Vec<u8>,
    sheets: Vec<Sheet>,
    strings: Vec<Value>,
    formats: NumberFormats,
}

struct Sheet {
    name: String,
    hidden: bool,
    /// Where in the stream it begins.
    start: usize,
}

/// A cell whose shared string is looked up only when its line is read.
enum Stored {
    Own(Value),
    Shared(u32),
}

impl Xls {
    fn open(bytes: &[u8]) -> Result<Self, SheetError> {
        let stream = workbook_stream(bytes)?;
        let mut workbook = Self::default();
        for record in records(&stream) {
            match record? {
                (EOF, _) => break,
                (kind, fields) => workbook.read_global(kind, fields)?,
            }
        }
        Ok(Self { stream, ..workbook })
    }

    fn read_global(&mut self, kind: u16, mut fields: Fields) -> Result<(), Cause> {
        match kind {
            BOF if fields.u16()? != BIFF8 => return Err(Cause::TooOld),
            _ if EARLY_BOFS.contains(&kind) => return Err(Cause::TooOld),
            FILE_PASS => return Err(Cause::Password),
            BOUND_SHEET => {
                let (start, [hidden, sheet_type, length]) = (fields.u32()?, fields.bytes()?);
                if sheet_type == 0 {
                    let name = fields.characters(length.into())?;
                    self.sheets.push(Sheet { name, hidden: hidden & 3 != 0, start: start as usize });
                }
                if self.sheets.len() > limits::SHEETS {
                    return Err(Cause::TooMany { limit: limits::SHEETS, what: "sheets" });
                }
            }
            FORMAT => self.formats.define(fields.u16()?, &fields.string()?),
            XF => {
                let (_font, format) = (fields.u16()?, fields.u16()?);
                self.formats.add_style(format);
            }
            SST => {
                // The declared counts are often wrong, so the strings are read until the record ends.
                fields.skip(8)?;
                while !fields.is_empty() {
                    if self.strings.len() == limits::SHARED_STRINGS {
                        return Err(Cause::TooMany { limit: limits::SHARED_STRINGS, what: "different texts" });
                    }
                    self.strings.push(Value::text(&fields.string()?));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn write(&self, sheet: &Sheet, writer: &mut TabWriter) -> Result<(), SheetError> {
        let mut cells = self.cells(sheet.start, writer)?;
        cells.sort_unstable_by_key(|&(row, column, _)| (row, column));
        cells.iter().try_for_each(|(row, column, stored)| {
            let value = match stored {
                Stored::Own(value) => value,
                Stored::Shared(index) => self.strings.get(*index as usize).ok_or(Cause::Damaged)?,
            };
            writer.put((*row).into(), (*column).into(), value)
        })
    }

    /// The cells of the sheet that begins at `start`, as (row, column, cell) in the file's order. Its merges go
    /// straight to the writer.
    fn cells(&self, start: usize, writer: &mut TabWriter) -> Result<Vec<(u16, u16, Stored)>, SheetError> {
        let mut cells = Vec::new();
        // A chart on the sheet has a BOF and an EOF of its own, with copies of cells between them.
        let mut depth = 0_usize;
        for record in records(self.stream.get(start..).ok_or(Cause::Damaged)?) {
            let (kind, mut fields) = record?;
            match kind {
                BOF => depth += 1,
                EOF if depth <= 1 => return Ok(cells),
                EOF => depth -= 1,
                _ if depth != 1 => {}
                // The text result of the formula just before.
                STRING => {
                    if let Some((_, _, formula)) = cells.last_mut() {
                        *formula = Stored::Own(Value::text(&fields.string()?));
                    }
                }
                MERGE_CELLS => {
                    for _ in 0..fields.u16()? {
                        let [top, bottom, left, right] = [fields.u16()?, fields.u16()?, fields.u16()?, fields.u16()?];
                        writer.merge((top.into(), left.into()), (bottom.into(), right.into()))?;
                    }
                }
                MUL_RK => {
                    let (row, first_column) = (fields.u16()?, fields.u16()?);
                    for column in first_column..=u16::MAX {
                        // After the last number come only the two bytes of its column.
                        let Ok(number) = self.value(RK, &mut fields) else { break };
                        cells.push((row, column, number));
                    }
                }
                LABEL_SST | LABEL | RICH_LABEL | NUMBER | RK | BOOL_ERR | FORMULA => {
                    cells.push((fields.u16()?, fields.u16()?, self.value(kind, &mut fields)?));
                }
                _ => {}
            }
            if cells.len() > MAX_CELLS {
                let rows = cells.chunk_by(|one, next| one.0 == next.0).count();
                return Err(Cause::TooMany { limit: MAX_CELLS, what: "cells on one sheet" }.or_rows(rows).into());
            }
        }
        Err(Cause::Damaged.into())
    }

    fn value(&self, kind: u16, fields: &mut Fields) -> Result<Stored, Cause> {
        let style = fields.u16()?.into();
        Ok(Stored::Own(match kind {
            LABEL_SST => return Ok(Stored::Shared(fields.u32()?)),
            NUMBER => self.formats.value(f64::from_le_bytes(fields.bytes()?), style),
            RK => self.formats.value(packed_number(fields.u32()?), style),
            BOOL_ERR => match fields.bytes()? {
                [value, 0] => Value::boolean(value != 0),
                _ => Value::FormulaError,
            },
            FORMULA => match fields.bytes()? {
                [1, _, value, _, _, _, 0xFF, 0xFF] => Value::boolean(value != 0),
                [2, .., 0xFF, 0xFF] => Value::FormulaError,
                [.., 0xFF, 0xFF] => Value::Empty,
                number => self.formats.value(f64::from_le_bytes(number), style),
            },
            _ => Value::text(&fields.string()?),
        }))
    }
}

/// An RK number: 30 bits of an integer or of a double's top, and a flag for hundredths.
fn packed_number(bits: u32) -> f64 {
    let number =
        if bits & 2 == 0 { f64::from_bits(u64::from(bits & !3) << 32) } else { (bits.cast_signed() >> 2).into() };
    if bits & 1 == 0 { number } else { number / 100.0 }
}

/// Takes the workbook out of its compound file, the container that also holds Word files and encrypted `.xlsx`.
fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, Cause> {
    if bytes.len() > limits::PLAIN_BYTES {
        return Err(Cause::TooLarge);
    }
    check_sector_index(bytes).ok_or(Cause::Damaged)?;
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(|_| Cause::Damaged)?;
    if !file.is_stream("Workbook") {
        let known = [("EncryptedPackage", Cause::Password), ("Book", Cause::TooOld)];
        return Err(known.into_iter().find(|(name, _)| file.is_stream(name)).map_or(Cause::NotASheet, |(_, why)| why));
    }
    let mut stream = Vec::new();
    let read = file.open_stream("Workbook").and_then(|found| found.take(bytes.len() as u64).read_to_end(&mut stream));
    read.map_err(|_| Cause::Damaged)?;
    Ok(stream)
}

/// `cfb` loads every sector that the index (DIFAT) lists, repeats included. A file within the size limit needs
/// one index sector after the header's, so a chain of more than two is damage.
fn check_sector_index(bytes: &[u8]) -> Option<()> {
    const LAST_SECTOR: u32 = 0xFFFF_FFFA;
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    let sector_size = if *bytes.get(0x1E)? == 12 { 4096 } else { 512 };
    let mut next = word(0x44)?;
    for _ in 0..2 {
        if next <= LAST_SECTOR {
            next = word((next as usize + 2) * sector_size - 4)?;
        }
    }
    (next > LAST_SECTOR).then_some(())
}
