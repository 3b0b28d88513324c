//! The formats in which phones and cameras save pictures.

/// A media type and an extension.
type Format = (&'static str, &'static str);

/// The first match counts. Most raw formats, such as DNG, NEF and ARW, are TIFF.
const SIGNATURES: [(&[u8], Format); 13] = [
    (b"\xff\xd8\xff", ("image/jpeg", "jpg")),
    (b"\x89PNG", ("image/png", "png")),
    (b"GIF87a", ("image/gif", "gif")),
    (b"GIF89a", ("image/gif", "gif")),
    (b"\xff\x0a", ("image/jxl", "jxl")),
    (b"\0\0\0\x0cJXL \r\n\x87\n", ("image/jxl", "jxl")),
    (b"II*\0", ("image/tiff", "tif")),
    (b"MM\0*", ("image/tiff", "tif")),
    (b"FUJIFILMCCD-RAW", ("image/x-fuji-raf", "raf")),
    (b"IIU\0", ("image/x-panasonic-rw2", "rw2")),
    (b"IIRO\x08\0", ("image/x-olympus-orf", "orf")),
    (b"IIRS\x08\0", ("image/x-olympus-orf", "orf")),
    (b"MMOR\0\0", ("image/x-olympus-orf", "orf")),
];

/// The brands of ISO/IEC 23008-12 and of AVIF. AVIF comes first, because its files carry HEIF's general brands too.
const BRANDS: [(&str, Format); 3] = [
    ("avif avis avio", ("image/avif", "avif")),
    ("heic heix heim heis hevc hevx hevm hevs mif1 mif2 msf1 miaf", ("image/heif", "heif")),
    ("crx", ("image/x-canon-cr3", "cr3")),
];

pub(super) fn format_of(head: &[u8]) -> Option<Format> {
    match (head.get(..4)?, head.get(4..8), head.get(8..12)) {
        (b"RIFF", _, Some(b"WEBP")) => Some(("image/webp", "webp")),
        (size, Some(b"ftyp"), Some(major)) => {
            let size = u32::from_be_bytes(size.try_into().ok()?) as usize;
            let compatible = head.get(16..size.min(head.len())).unwrap_or_default().chunks_exact(4);
            let has = |brand: &str| compatible.clone().chain([major]).any(|it| it.trim_ascii_end() == brand.as_bytes());
            BRANDS.iter().find(|(brands, _)| brands.split(' ').any(has)).map(|(_, format)| *format)
        }
        _ => SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)).map(|(_, format)| *format),
    }
}
