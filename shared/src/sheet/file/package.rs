//! Unpacks the zip archive of an `.xlsx` or `.ods` within bounds.

use std::io::{Cursor, Read};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::sheet::error::Cause;
use crate::sheet::limits;

const MAX_PARTS: usize = 2_000;
const MAX_DEPTH: usize = 64;
const MAX_LINKS: usize = 50_000;
/// A workbook's sheets can all copy one link's target.
const MAX_LINK_BYTES: usize = 16 * 1024;
/// One cell or shared string. Excel stops at 32,767 characters.
const MAX_VALUE_BYTES: u64 = 512 * 1024;

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// How much more may be unpacked.
    room: usize,
    census: Census,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Cause> {
        // Opening an archive already allocates for each entry of its directory.
        if bytes.array_windows().filter(|&signature| signature == b"PK\x01\x02").count() > MAX_PARTS {
            return Err(Cause::TooMany { limit: MAX_PARTS, what: "parts" });
        }
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        for index in 0..zip.len() {
            if zip.by_index_raw(index).map_err(damaged)?.encrypted() {
                return Err(Cause::Password);
            }
        }
        Ok(Self { zip, room: limits::UNPACKED_BYTES, census: Census::default() })
    }

    pub fn is_open_document(&self) -> bool {
        (self.has("content.xml") || self.has("encrypted-package")) && !self.has("[Content_Types].xml")
    }

    pub fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    pub fn names(&self) -> Vec<String> {
        self.zip.file_names().map(str::to_owned).collect()
    }

    /// Whether any part read so far declared a sheet.
    pub fn has_sheets(&self) -> bool {
        self.census.sheets > 0
    }

    /// An XML part that is within every limit.
    pub fn xml(&mut self, name: &str) -> Result<Vec<u8>, Cause> {
        self.measured(name).map_err(|cause| match cause {
            Cause::Damaged => cause,
            _ => cause.or_rows(self.rows_of_largest_sheet()),
        })
    }

    fn measured(&mut self, name: &str) -> Result<Vec<u8>, Cause> {
        let part = self.zip.by_name(name).map_err(damaged)?;
        let size = usize::try_from(part.size().max(part.compressed_size())).unwrap_or(usize::MAX);
        self.room = self.room.checked_sub(size).ok_or(Cause::UnpacksTooLarge)?;
        // The declared size is only a claim, so no more than that is read.
        let mut xml = Vec::with_capacity(size + 1);
        if part.take(size as u64 + 1).read_to_end(&mut xml).map_err(damaged)? > size {
            return Err(Cause::Damaged);
        }
        self.census.count(&xml)?;
        Ok(xml)
    }

    /// The filled rows at the beginning of the largest sheet, which tell a long list from other causes of size.
    fn rows_of_largest_sheet(&mut self) -> usize {
        let sheets = self.names().into_iter().filter(|name| name == "content.xml" || name.contains("worksheets/"));
        let largest = sheets.max_by_key(|name| self.zip.by_name(name).map_or(0, |part| part.size()));
        let Some(part) = largest.and_then(|name| self.zip.by_name(&name).ok()) else { return 0 };
        let mut xml = Vec::new();
        if part.take(limits::UNPACKED_BYTES as u64).read_to_end(&mut xml).is_err() {
            return 0;
        }
        let (mut reader, mut rows, mut depth, mut is_counted) = (Reader::from_reader(&xml[..]), 0, 0_usize, true);
        while depth <= MAX_DEPTH {
            match reader.read_event() {
                Ok(Event::Start(element)) => {
                    depth += 1;
                    match element.local_name().as_ref() {
                        "row" | "table-row" => is_counted = false,
                        "v" | "is" | "p" if !is_counted => (rows, is_counted) = (rows + 1, true),
                        _ => {}
                    }
                }
                Ok(Event::End(_)) => depth = depth.saturating_sub(1),
                Ok(Event::Eof) | Err(_) => break,
                Ok(_) => {}
            }
        }
        rows
    }
}

pub fn damaged(_: impl std::error::Error) -> Cause {
    Cause::Damaged
}

/// How many there are of each element that a reader keeps in memory.
#[derive(Default)]
struct Census {
    sheets: usize,
    strings: usize,
    links: usize,
}

impl Census {
    fn count(&mut self, xml: &[u8]) -> Result<(), Cause> {
        let mut reader = Reader::from_reader(xml);
        reader.config_mut().expand_empty_elements = true;
        let mut depth = 0_usize;
        // The depth and offset at which the cell, string or name that is being read began.
        let mut value = None;
        loop {
            match reader.read_event().map_err(damaged)? {
                Event::Start(element) => {
                    depth += 1;
                    if matches!(element.local_name().as_ref(), "c" | "si" | "definedName" | "table-cell") {
                        value.get_or_insert((depth, reader.buffer_position()));
                    }
                    self.add(&element)?;
                }
                Event::End(_) => {
                    value.take_if(|(value_depth, _)| *value_depth == depth);
                    depth = depth.saturating_sub(1);
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
            if depth > MAX_DEPTH || value.is_some_and(|(_, start)| reader.buffer_position() - start > MAX_VALUE_BYTES) {
                return Err(Cause::Damaged);
            }
        }
    }

    fn add(&mut self, element: &BytesStart) -> Result<(), Cause> {
        let (count, limit, what) = match element.local_name().as_ref() {
            "table" if element.name().as_ref() == "table:table" => (&mut self.sheets, limits::SHEETS, "sheets"),
            "sheet" => (&mut self.sheets, limits::SHEETS, "sheets"),
            "si" => (&mut self.strings, limits::SHARED_STRINGS, "different texts"),
            "Relationship" | "definedName" => (&mut self.links, MAX_LINKS, "links and named ranges"),
            _ => return Ok(()),
        };
        *count += 1;
        if element.len() > MAX_LINK_BYTES {
            return Err(Cause::Damaged);
        }
        if *count > limit { Err(Cause::TooMany { limit, what }) } else { Ok(()) }
    }
}

/// The attribute with that name, whatever its prefix.
pub fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    // Checking for repeats takes time that grows with the square of their number.
    let found =
        attributes.with_checks(false).map_while(Result::ok).find(|one| one.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}
