//! Answers that are files.

use axum::{
    body::Bytes,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'_').remove(b'-');

pub enum Download {
    File {
        content_type: &'static str,
        /// The whole `Content-Disposition` header.
        disposition: String,
        bytes: Bytes,
    },
    /// A signed address in S3, for a file too large to pass through Lambda.
    Elsewhere(String),
}

impl Download {
    /// A file to save.
    pub fn attachment(name: &str, content_type: &'static str, bytes: impl Into<Bytes>) -> Self {
        Self::File { content_type, disposition: Self::disposition(name, false), bytes: bytes.into() }
    }

    /// RFC 6266, with an ASCII likeness for programs that do not read `filename*`.
    pub(crate) fn disposition(name: &str, inline: bool) -> String {
        let (how, encoded) =
            (if inline { "inline" } else { "attachment" }, utf8_percent_encode(name, ESCAPED).to_string());
        if encoded == name {
            return format!("{how}; filename={name}");
        }
        let likeness = name.replace(|c: char| !c.is_ascii_alphanumeric() && !".-".contains(c), "_");
        format!("{how}; filename={likeness}; filename*=UTF-8''{encoded}")
    }
}

impl IntoResponse for Download {
    fn into_response(self) -> Response {
        let private = [(header::CACHE_CONTROL, "private, no-cache")];
        match self {
            Self::File { content_type, disposition, bytes } => {
                let headers = [(header::CONTENT_TYPE, content_type), (header::CONTENT_DISPOSITION, &disposition)];
                (private, headers, bytes).into_response()
            }
            Self::Elsewhere(url) => (StatusCode::FOUND, private, [(header::LOCATION, url)]).into_response(),
        }
    }
}
