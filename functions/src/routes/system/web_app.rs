//! The web app's page and files, which are part of the binary. Nothing here reads the table or a token.

use std::sync::OnceLock;

use axum::{
    extract::State,
    http::{Uri, header},
    response::{Html, IntoResponse, Response},
};
use ems_shared::{App, Error, Result, settings::Settings};
use serde_json::json;

use crate::views::Binary;

// `ASSETS`, each a name and its text, and `VERSION`, their hash.
include!(concat!(env!("OUT_DIR"), "/assets.rs"));

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";
/// An asset's address holds the version, so what is there never changes.
const FOREVER: &str = "public, max-age=31536000, immutable";

#[derive(Default)]
struct DemoLogins(OnceLock<String>);

/// Puts these logins, each a role and an address, on the login screen. No setting does this, so no deployment can.
pub fn offer_demo_logins(app: &App, password: &str, logins: &[(&str, &str)]) {
    app.kept::<DemoLogins>().0.get_or_init(|| json!({ "password": password, "logins": logins }).to_string());
}

/// The bucket is the one other origin: uploads go to it, and large downloads are redirected there.
fn content_security_policy(settings: &Settings) -> String {
    let bucket = settings.bucket_origin.as_ref().or(settings.s3_endpoint.as_ref());
    format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; connect-src 'self'{}; \
         base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
        bucket.map_or_else(String::new, |origin| format!(" {origin}"))
    )
}

/// `root` leads from the page to `/app/`. It is relative, so that it holds under any stage or domain.
fn page(app: &App, root: &str) -> Response {
    let demo = app.kept::<DemoLogins>();
    let html = include_str!("../../../app/index.html")
        .replace("{root}", root)
        .replace("{assets}", &format!("{root}assets/{VERSION}/"))
        .replace("{demo}", &html_escape::encode_double_quoted_attribute(demo.0.get().map_or("", String::as_str)));
    let policy = [(header::CONTENT_SECURITY_POLICY, content_security_policy(app.settings()))];
    // The address of a page may hold a mailed token.
    (policy, [(header::REFERRER_POLICY, "no-referrer")], Html(html)).into_response()
}

fn asset(path: &str) -> Result<Response> {
    let wanted = path.strip_prefix(VERSION).and_then(|path| path.strip_prefix('/'));
    let found = ASSETS.iter().find(|(name, _)| Some(*name) == wanted);
    let (name, text) = found.ok_or_else(|| Error::not_found("FILE_NOT_FOUND", "File not found"))?;
    let kind = if name.ends_with(".css") { STYLE } else { SCRIPT };
    Ok(([(header::CONTENT_TYPE, kind), (header::CACHE_CONTROL, FOREVER)], *text).into_response())
}

/// The web app
#[utoipa::path(get, path = "/app", tag = "Web app", responses((status = 200, content_type = "text/html", body = String)))]
pub(crate) async fn app_home(State(app): State<App>, uri: Uri) -> Response {
    page(&app, if uri.path().ends_with('/') { "./" } else { "app/" })
}

/// A screen or a file of the web app
///
/// Every screen is the same page, which reads its own address.
#[utoipa::path(get, path = "/app/{path}", tag = "Web app", params(("path" = String, Path, example = "events/1")),
    responses((status = 200, content_type = "*/*", body = Binary)))]
pub(crate) async fn app_file(State(app): State<App>, uri: Uri) -> Result<Response> {
    let path = uri.path().strip_prefix("/app/").unwrap_or_default();
    if let Some(path) = path.strip_prefix("assets/") {
        return asset(path);
    }
    // A service worker must lie above the pages that it serves, at an address that outlasts a release.
    if path == "offline.js" {
        return Ok(([(header::CONTENT_TYPE, SCRIPT)], include_str!("../../../app/offline.js")).into_response());
    }
    Ok(page(&app, &format!("./{}", "../".repeat(path.matches('/').count()))))
}
