//! From bytes to tabs of cells. No format knows what a cell means, so all of them follow the same rules.

mod biff;
mod delimited;
mod encoding;
mod ods;
mod package;
mod value;
mod writer;
mod xls;
mod xlsx;

use super::error::{Cause, SheetError};
use super::grid::Tab;
use package::Archive;

/// The worksheets in tab order. The content tells the format, because a file's name and media type are often wrong.
pub fn open(bytes: &[u8]) -> Result<Vec<Tab>, SheetError> {
    let mut tabs = match bytes {
        [b'P', b'K', 3, 4, ..] => match Archive::open(bytes)? {
            archive if archive.is_open_document() => ods::tabs(archive)?,
            archive => xlsx::tabs(archive)?,
        },
        [0xD0, 0xCF, 0x11, 0xE0, ..] => xls::tabs(bytes)?,
        // Before version 5, Excel wrote its records without a container.
        [0x09, 0x00 | 0x02 | 0x04, 4..=16, 0, ..] | [0x09, 0x08, 8, 0, ..] => return Err(Cause::TooOld.into()),
        _ => vec![delimited::tab(bytes)?],
    };
    // A layout points at a tab by its name, and two long names can be the same once they are cut.
    for index in 1..tabs.len() {
        if tabs[..index].iter().any(|earlier| earlier.name == tabs[index].name) {
            tabs[index].name = Some(format!("{} ({})", tabs[index].name.as_deref().unwrap_or_default(), index + 1));
        }
    }
    Ok(tabs)
}
