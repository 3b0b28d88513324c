//! The records of an `.xls` stream, and the fields inside them.

use crate::sheet::error::Cause;

/// Carries on a record that outgrew the format's 8 KiB.
const CONTINUE: u16 = 0x003C;

/// Each record's type and fields. The `CONTINUE` records of a long one are reached through its fields.
///
/// Every part of a stream ends in an `EOF` record, where the caller stops, so running out of bytes is an error.
pub fn records(mut stream: &[u8]) -> impl Iterator<Item = Result<(u16, Fields<'_>), Cause>> {
    std::iter::from_fn(move || {
        let Some((kind, body, rest)) = split_record(stream) else { return Some(Err(Cause::Damaged)) };
        stream = rest;
        Some(Ok((kind, Fields { body, following: rest })))
    })
}

fn split_record(stream: &[u8]) -> Option<(u16, &[u8], &[u8])> {
    let (&[kind_low, kind_high, size_low, size_high], rest) = stream.split_first_chunk()?;
    let (body, rest) = rest.split_at_checked(u16::from_le_bytes([size_low, size_high]).into())?;
    Some((u16::from_le_bytes([kind_low, kind_high]), body, rest))
}

/// The unread part of a record.
pub struct Fields<'a> {
    body: &'a [u8],
    following: &'a [u8],
}

impl Fields<'_> {
    /// Moves into the next `CONTINUE` record if this one is used up, and tells whether nothing is left.
    pub fn is_empty(&mut self) -> bool {
        while self.body.is_empty() {
            let Some((CONTINUE, body, following)) = split_record(self.following) else { return true };
            *self = Self { body, following };
        }
        false
    }

    fn byte(&mut self) -> Result<u8, Cause> {
        if self.is_empty() {
            return Err(Cause::Damaged);
        }
        self.body.split_off_first().copied().ok_or(Cause::Damaged)
    }

    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Cause> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.byte()?;
        }
        Ok(bytes)
    }

    pub fn u16(&mut self) -> Result<u16, Cause> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32, Cause> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub fn skip(&mut self, count: usize) -> Result<(), Cause> {
        (0..count).try_for_each(|_| self.byte().map(drop))
    }

    /// A string that starts with its length.
    pub fn string(&mut self) -> Result<String, Cause> {
        let length = self.u16()?;
        self.characters(length)
    }

    /// A string's flags, its characters, and the font runs and phonetic data after them, which are skipped.
    pub fn characters(&mut self, length: u16) -> Result<String, Cause> {
        const WIDE: u8 = 1;
        const PHONETIC: u8 = 4;
        const RICH: u8 = 8;
        let mut flags = self.byte()?;
        let runs = if flags & RICH == 0 { 0 } else { self.u16()? };
        let phonetic_bytes = if flags & PHONETIC == 0 { 0 } else { self.u32()? };
        let mut units = Vec::new();
        while units.len() < length.into() {
            // A string that crosses into the next record states its character width anew.
            if self.body.is_empty() {
                flags = self.byte()?;
            }
            units.push(if flags & WIDE == 0 { self.byte()?.into() } else { self.u16()? });
        }
        self.skip(usize::from(runs) * 4 + phonetic_bytes as usize)?;
        Ok(String::from_utf16_lossy(&units))
    }
}
