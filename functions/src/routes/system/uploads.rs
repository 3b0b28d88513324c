//! Fetching stored files, and sending large ones straight to S3.

use std::collections::BTreeMap;

use axum::{extract::State, http::HeaderValue};
use ems_shared::{
    App, Error, Refusal, Result,
    auth::Caller,
    domain::{ReportId, account::Role, text},
    files::MAX_UPLOAD_BYTES,
    http::{Download, Integer, Json, Peer, Reply, Segment},
    validate,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{openapi::BARE, views::Binary};

/// A stored file
///
/// Attachments are public under unguessable names; a report's files need a token that may read the report. A file
/// over 4 MiB is a redirect to a signed address.
#[utoipa::path(get, path = "/api/uploads/{path}", tag = "Files",
    params(("path" = String, Path, description = "What follows `uploads/` in the file's path")),
    responses((status = 200, content_type = "*/*", body = Binary), (status = 302, description = BARE)))]
pub(crate) async fn download(State(app): State<App>, peer: Peer, path: Segment) -> Result<Download> {
    let absent = || Error::not_found("FILE_NOT_FOUND", "File not found");
    let segments: Vec<&str> = path.value.split('/').collect();
    // Every stored name is like this, so nothing else need be looked up, and no `..` can leave its folder.
    let is_plain = |segment: &&str| {
        segment.starts_with(|c: char| c.is_ascii_alphanumeric())
            && segment.len() <= 200
            && segment.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    match segments[..] {
        _ if !segments.iter().all(is_plain) => return Err(absent()),
        ["proposals" | "updates", _] => {}
        ["reports", id, _, _] => {
            let caller = Caller::identify(&app, peer).await?;
            let report = app.store().report(ReportId(id.parse().map_err(|_| absent())?)).await?;
            report.ok_or_else(absent)?.check_readable_by(&caller)?;
        }
        _ => return Err(absent()),
    }
    app.files().download(&format!("uploads/{}", path.value)).await?.ok_or_else(absent)
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct PlannedUpload {
    #[schema(value_type = String, example = "stage.jpg")]
    name: Option<String>,
    /// In bytes, 25 MiB at most.
    #[serde(default)]
    #[schema(value_type = u32, required, minimum = 1, maximum = 26214400)]
    size: Integer,
    #[schema(example = "image/jpeg")]
    content_type: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct UploadTicket {
    /// To send as an `uploadIDs` part, within a day.
    #[serde(rename = "uploadID")]
    upload_id: String,
    url: String,
    /// Always `PUT`.
    method: &'static str,
    /// The upload must carry exactly these.
    headers: BTreeMap<String, String>,
    /// Seconds for which `url` works.
    expires_in: u64,
}

/// Get a signed address for a large file (organizer or admin)
#[utoipa::path(post, path = "/api/uploads", tag = "Files", request_body = PlannedUpload,
    responses((status = 201, body = UploadTicket)))]
pub(crate) async fn start_upload(
    State(app): State<App>,
    caller: Caller,
    body: Result<Json<PlannedUpload>>,
) -> Result<Reply<UploadTicket>> {
    caller.require(caller.role() == Role::Organizer || caller.is_staff())?;
    let Json(body) = body?;
    if body.size.0.is_some_and(|size| size > MAX_UPLOAD_BYTES.into()) {
        return Err(Error::refused(Refusal::TooLarge, "FILE_TOO_LARGE", "size must be at most 25 MiB"));
    }
    validate! {
        let name = text::required("name", text::line("name", body.name.as_deref()));
        let size = text::required("size", text::within("size", body.size.0, 1..=MAX_UPLOAD_BYTES));
        let content_type = media_type(body.content_type.as_deref());
    }
    let upload = app.files().allow_upload(caller.id, &name, size, &content_type).await?;
    let (headers, expires_in) = (upload.headers.into_iter().collect(), upload.valid_for_seconds);
    let ticket = UploadTicket { upload_id: upload.id, url: upload.url, method: "PUT", headers, expires_in };
    Ok(Reply::created("Upload address created", ticket))
}

fn media_type(sent: Option<&str>) -> Result<String> {
    let declared = text::line("contentType", sent)?.unwrap_or_else(|| "application/octet-stream".into());
    let is_valid = declared.is_ascii() && declared.contains('/') && HeaderValue::from_str(&declared).is_ok();
    is_valid.then_some(declared).ok_or_else(|| Error::invalid("contentType must be a media type such as image/jpeg"))
}
