//! What a file is, judged by its first bytes. Its name and declared type are the sender's word, and are not trusted.

use infer::MatcherType;

use super::photo;

/// Enough to tell every kind apart.
pub(super) const HEAD_BYTES: usize = 8192;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// A raster image. SVG can carry scripts, and is `Other`.
    Image {
        content_type: &'static str,
        extension: &'static str,
    },
    Pdf,
    /// An office file, an archive or plain text.
    Document {
        content_type: &'static str,
    },
    Other,
}

const OPAQUE: &str = "application/octet-stream";

impl FileKind {
    pub(super) fn of(bytes: &[u8]) -> Self {
        let head = &bytes[..bytes.len().min(HEAD_BYTES)];
        let is_utf16 = head.starts_with(&[0xff, 0xfe]) || head.starts_with(&[0xfe, 0xff]);
        let is_text = is_utf16 || !head.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
        let is_markup = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start().starts_with(b"<");
        if let Some((content_type, extension)) = photo::format_of(head) {
            return Self::Image { content_type, extension };
        }
        // Readers look this far for the header. A text that only quotes it is still a text.
        let before_pdf = head.windows(5).take(1024).position(|window| window == b"%PDF-").map(|at| &head[..at]);
        let is_blank = |bytes: &[u8]| {
            bytes.iter().all(|byte| byte.is_ascii_whitespace() || b"\0\xef\xbb\xbf\xfe\xff".contains(byte))
        };
        match infer::get(head).map(|found| (found.matcher_type(), found.extension(), found.mime_type())) {
            _ if is_markup => Self::Other,
            _ if before_pdf.is_some_and(is_blank) => Self::Pdf,
            None | Some((_, "pdf", _)) if before_pdf.is_some() && !is_text => Self::Pdf,
            Some((MatcherType::Doc, _, content_type) | (_, "zip" | "rtf", content_type)) => {
                Self::Document { content_type }
            }
            // Older Office files are told apart by a directory that may lie beyond the head.
            _ if is_text || head.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) => Self::Document { content_type: OPAQUE },
            _ => Self::Other,
        }
    }

    pub(super) fn content_type(self) -> &'static str {
        match self {
            Self::Image { content_type, .. } | Self::Document { content_type } => content_type,
            Self::Pdf => "application/pdf",
            Self::Other => OPAQUE,
        }
    }

    /// Whether a browser may show it on the API's own origin.
    pub(super) fn is_inline(self) -> bool {
        matches!(self, Self::Image { .. } | Self::Pdf)
    }
}
