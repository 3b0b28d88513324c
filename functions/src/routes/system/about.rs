//! Health, information and the API's own documentation.

use std::sync::Arc;

use axum::{
    Json,
    extract::State,
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::{Html, IntoResponse},
};
use ems_shared::{App, Error, Result, http::Segment};
use serde::Serialize;
use utoipa::{ToSchema, openapi::OpenApi};
use utoipa_swagger_ui::Config;

use crate::{openapi::BARE, views::Binary};

#[derive(Serialize, ToSchema)]
pub(crate) struct Health {
    /// `UP` or `DOWN`.
    status: &'static str,
}

/// Whether the table answers
#[utoipa::path(get, path = "/actuator/health", tag = "System", responses(
    (status = 200, description = BARE, body = Health),
    (status = 503, description = BARE, body = Health),
))]
pub(crate) async fn health(State(app): State<App>) -> impl IntoResponse {
    match app.store().ping().await {
        Ok(()) => Json(Health { status: "UP" }).into_response(),
        Err(error) => {
            tracing::error!(%error, "the table does not answer");
            (StatusCode::SERVICE_UNAVAILABLE, [(header::RETRY_AFTER, "5")], Json(Health { status: "DOWN" }))
                .into_response()
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Info {}

/// An empty object, which tells the public nothing about the deployment
#[utoipa::path(get, path = "/actuator/info", tag = "System", responses((status = 200, description = BARE, body = Info)))]
pub(crate) async fn info() -> Json<Info> {
    Json(Info {})
}

/// This document
#[utoipa::path(get, path = "/api/openapi.json", tag = "System", responses((status = 200, description = BARE, body = Object)))]
pub(crate) async fn openapi_json() -> Json<OpenApi> {
    Json(crate::openapi())
}

/// The interactive page
#[utoipa::path(get, path = "/api/docs", tag = "System", responses((status = 200, content_type = "text/html", body = String)))]
pub(crate) async fn docs_page() -> Html<&'static str> {
    Html(include_str!("docs.html"))
}

/// A script or style sheet of the interactive page
#[utoipa::path(get, path = "/api/docs/{file}", tag = "System",
    params(("file" = String, Path, example = "swagger-ui.css")),
    responses((status = 200, content_type = "*/*", body = Binary)))]
pub(crate) async fn docs_asset(file: Segment) -> Result<impl IntoResponse> {
    let config = Config::from("openapi.json").use_base_layout().validator_url("none").try_it_out_enabled(true);
    let is_used = include_str!("docs.html").contains(&format!("\"docs/{}\"", file.value));
    let found = utoipa_swagger_ui::serve(&file.value, Arc::new(config)).map_err(Error::internal)?.filter(|_| is_used);
    let found = found.ok_or_else(|| Error::not_found("FILE_NOT_FOUND", "File not found"))?;
    let mut headers = HeaderMap::new();
    headers.insert(header::CONTENT_TYPE, found.content_type.parse().map_err(Error::internal)?);
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("public, max-age=3600"));
    if found.gzpipped {
        headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    }
    Ok((headers, found.bytes.into_owned()))
}
