//! The audit log.

use std::cmp::Ordering;

use axum::{extract::State, response::IntoResponse};
use ems_shared::{
    App, Error, Result,
    auth::SuperAdmin,
    domain::{UserId, audit::AuditEntry, text},
    files::Export,
    http::{Page, Query, Reply},
    store::Window,
};
use futures::{StreamExt, TryStreamExt, stream};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{openapi::BARE, views::WallTime};

/// Any order but that of time sorts in memory, and covers only this many of the newest entries.
const MAX_SORTED: usize = 10_000;
/// What one request can read within the gateway's 30 seconds.
const MAX_EXPORTED: usize = 250_000;
const ENTRIES_PER_READ: usize = 1000;
const PARALLEL_READS: usize = 4;

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub(crate) struct AuditLog {
    #[serde(rename = "logID")]
    log_id: u64,
    #[serde(rename = "userID")]
    user_id: UserId,
    user_email: String,
    action: String,
    entity_type: &'static str,
    #[serde(rename = "entityID")]
    entity_id: u64,
    /// Always `SUCCESS`: an entry exists only if its change does.
    result: &'static str,
    ip_address: String,
    user_agent: String,
    timestamp: WallTime,
}

impl AuditLog {
    fn all(app: &App, entries: Vec<AuditEntry>) -> Vec<Self> {
        let view = |entry: AuditEntry| Self {
            log_id: entry.id,
            user_id: entry.actor.id,
            user_email: entry.actor.email,
            action: entry.action,
            entity_type: entry.entity.into(),
            entity_id: entry.entity_id,
            result: "SUCCESS",
            ip_address: entry.actor.ip_address,
            user_agent: entry.actor.user_agent,
            timestamp: WallTime::of(entry.at, app.clock()),
        };
        entries.into_iter().map(view).collect()
    }
}

type Comparison = fn(&AuditLog, &AuditLog) -> Ordering;

/// `None` for a key whose order is the stored one.
fn comparison(key: &str) -> Result<Option<Comparison>> {
    Ok(Some(match key {
        "timestamp" | "logID" | "result" => return Ok(None),
        "userID" => |a, b| a.user_id.cmp(&b.user_id),
        "userEmail" => |a, b| a.user_email.cmp(&b.user_email),
        "action" => |a, b| a.action.cmp(&b.action),
        "entityType" => |a, b| a.entity_type.cmp(b.entity_type),
        "entityID" => |a, b| a.entity_id.cmp(&b.entity_id),
        "ipAddress" => |a, b| a.ip_address.cmp(&b.ip_address),
        "userAgent" => |a, b| a.user_agent.cmp(&b.user_agent),
        _ => {
            return Err(Error::invalid(
                "sortBy must be a key of an audit entry, such as timestamp, userEmail or action",
            ));
        }
    }))
}

/// A page of the audit log (super admin)
///
/// An order other than by time covers the newest 10,000 entries, and sets `truncated` if there are more.
#[utoipa::path(get, path = "/api/admin/activity/logs", tag = "Audit", params(
    ("page" = Option<u32>, Query), ("size" = Option<u32>, Query, minimum = 1, description = "15 by default"),
    ("sortBy" = Option<String>, Query, description = "A key of an entry; `timestamp` by default", example = "timestamp"),
    ("direction" = Option<String>, Query, description = "`desc`, the default; anything else ascends"),
), responses((status = 200, body = Page<AuditLog>)))]
pub(crate) async fn audit_log(State(app): State<App>, _: SuperAdmin, query: Query) -> Result<Reply<Page<AuditLog>>> {
    let (paging, compare) = (query.paging(15)?, comparison(query.get("sortBy").unwrap_or("timestamp"))?);
    let descending = query.get("direction").is_none_or(|direction| direction.eq_ignore_ascii_case("desc"));
    let (store, length) = (app.store(), app.store().audit_length().await?);
    let (shown, total) = match compare {
        None if descending => {
            (AuditLog::all(&app, store.audit_newest_first(length, paging.window()).await?), length as usize)
        }
        None => (AuditLog::all(&app, store.audit_oldest_first(paging.window()).await?), length as usize),
        Some(compare) => {
            let mut newest =
                AuditLog::all(&app, store.audit_newest_first(length, Window { offset: 0, size: MAX_SORTED }).await?);
            newest.sort_by(|a, b| compare(a, b).then(a.log_id.cmp(&b.log_id)));
            if descending {
                newest.reverse();
            }
            let total = newest.len();
            (paging.window().of(newest), total)
        }
    };
    Ok(Reply::ok("Logs fetched", paging.page(shown, total)).truncated(total < length as usize))
}

/// The audit log as a file, newest first (super admin)
///
/// A file over 4 MiB is a redirect. It holds at most 250,000 entries; if there are more, `X-Truncated` is set and
/// `before` fetches the next file.
#[utoipa::path(get, path = "/api/admin/activity/export", tag = "Audit",
    params(("before" = Option<u64>, Query, minimum = 1, description = "Only entries with a smaller `logID`")),
    responses((status = 200, description = BARE, body = Vec<AuditLog>), (status = 302, description = BARE)))]
pub(crate) async fn audit_export(State(app): State<App>, _: SuperAdmin, query: Query) -> Result<impl IntoResponse> {
    let before = text::within("before", text::whole_number("before", query.get("before"))?, 1..=u32::MAX)?;
    let length = app.store().audit_length().await?.min(before.map_or(u64::MAX, |before| u64::from(before) - 1));
    let offsets = (0..MAX_EXPORTED.min(length as usize)).step_by(ENTRIES_PER_READ);
    let reads: Vec<_> = offsets
        .map(|offset| app.store().audit_newest_first(length, Window { offset, size: ENTRIES_PER_READ }))
        .collect();
    let (mut pages, mut export, mut separator) = (stream::iter(reads).buffered(PARALLEL_READS), Export::new()?, "[");
    while let Some(page) = pages.try_next().await? {
        let array = serde_json::to_string_pretty(&AuditLog::all(&app, page)).map_err(Error::internal)?;
        // The pages' arrays are joined into one.
        export.append([separator, array.trim_start_matches('[').trim_end_matches(['\n', ']'])].concat().as_bytes())?;
        separator = ",";
    }
    export.append(if length == 0 { b"[]" } else { b"\n]" })?;
    let cut = (length as usize > MAX_EXPORTED).then_some([("x-truncated", "true")]);
    Ok((cut, app.files().deliver(export, "ems_audit_export.json", "application/json").await?))
}
