//! The Lambda entry point: between API Gateway's events and a function's router.

use std::{convert::Infallible, pin::Pin, process::ExitCode};

use axum::{
    Router,
    http::{Uri, header},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use ems_shared::{http::Gateway, mail::Mailer};
use futures::future::{FutureExt, OptionFuture, join};
use lambda_http::{
    Adapter, Body, IntoResponse, LambdaEvent, Request, RequestExt, Response,
    request::{LambdaRequest, RequestContext},
    service_fn,
};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use tower::ServiceExt;

use crate::{Function, startup};

/// Escaping can double text inside the invocation's answer, whereas base64 adds a third.
const MAX_TEXT_BYTES: usize = 2 * 1024 * 1024;
const NOT_IN_A_QUERY: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>').add(b'`');

/// Serves `function` until Lambda stops the process. It is not generic, so that it is compiled once for all binaries.
pub fn run(function: Function) -> ExitCode {
    startup::start(
        |_| Mailer::Off,
        async |app| {
            // A secret in the environment is checked now. One in Secrets Manager waits for a request that needs it.
            // The web app's function reads no token, and is given neither.
            if app.settings().jwt_secret_arn.is_none() && function.name != "app" {
                app.load_keys().await?;
            }
            let (router, signs_tokens) = (function.router(&app), function.name == "login");
            lambda_runtime::run(service_fn(|mut event: LambdaEvent<LambdaRequest>| {
                let (router, body_error) = (router.clone(), make_convertible(&mut event.payload));
                let adapter = Adapter::from(service_fn(move |request| answer(router.clone(), request, body_error)));
                // A login fetches the secret while it checks the password. If that fails, so does its signing.
                let secret = OptionFuture::from(signs_tokens.then(|| app.load_keys()));
                join(adapter.oneshot(event), secret).map(|(answer, _)| answer)
            }))
            .await
        },
    )
}

/// lambda_http panics on a body that is not base64 and on a query that is not a valid URI. Says what was wrong with
/// the body, if it had to go.
fn make_convertible(event: &mut LambdaRequest) -> Option<&'static str> {
    let (body, is_base64) = match event {
        LambdaRequest::ApiGatewayV1(request) => (&mut request.body, request.is_base64_encoded),
        LambdaRequest::ApiGatewayV2(request) => {
            let escape = |query: String| utf8_percent_encode(&query, NOT_IN_A_QUERY).to_string();
            request.raw_query_string = request.raw_query_string.take().map(escape);
            (&mut request.body, request.is_base64_encoded)
        }
        _ => return None,
    };
    body.take_if(|body| is_base64 && STANDARD.decode(body).is_err()).map(|_| "is not valid base64")
}

async fn answer(router: Router, mut request: Request, body_error: Option<&'static str>) -> Result<Answer, Infallible> {
    let (stage, source_address, request_id, called_path) = match request.request_context_ref() {
        Some(RequestContext::ApiGatewayV1(v1)) => (&v1.stage, &v1.identity.source_ip, &v1.request_id, &v1.path),
        Some(RequestContext::ApiGatewayV2(v2)) => (&v2.stage, &v2.http.source_ip, &v2.request_id, &v2.http.path),
        _ => (&None, &None, &None, &None),
    };
    let stage = stage.as_deref().unwrap_or_default();
    // Behind a custom domain the address has no stage in it, and a REST API has taken it off the path already.
    let (path, after_stage) = (request.raw_http_path(), called_path.as_deref().and_then(|it| without_stage(it, stage)));
    let path = without_stage(path, stage).filter(|_| after_stage != Some(path)).unwrap_or(path);
    let stage = if after_stage.is_some() { format!("/{stage}") } else { String::new() };
    let origin = request.uri().scheme_str().zip(request.uri().authority());
    let gateway = Gateway {
        source_address: source_address.as_deref().and_then(|address| address.parse().ok()),
        request_id: request_id.clone(),
        base_url: origin.map(|(scheme, host)| format!("{scheme}://{host}{stage}")),
        body_error,
    };
    let (path, query) = (utf8_percent_encode(path, NOT_IN_A_QUERY), request.uri().query());
    let target = query.map_or_else(|| path.to_string(), |query| format!("{path}?{query}"));
    *request.uri_mut() = Uri::try_from(target).unwrap_or_default();
    request.extensions_mut().insert(gateway);
    router.oneshot(request).await.map(Answer)
}

/// Strips the stage once, as a whole segment. A stage called `api` is not mistaken for the start of a route.
fn without_stage<'a>(path: &'a str, stage: &str) -> Option<&'a str> {
    let is_route = |path: &str| ["/api/", "/actuator/", "/app/"].iter().any(|start| path.starts_with(start));
    let rest = path.strip_prefix('/')?.strip_prefix(stage).filter(|rest| rest.starts_with('/'))?;
    (!stage.is_empty() && (is_route(rest) || !is_route(path))).then_some(rest)
}

/// lambda_http re-encodes any `text/*` body, which drops the byte order mark that Excel needs. Here only JSON
/// travels as text, and everything else byte for byte.
struct Answer(axum::response::Response);

impl IntoResponse for Answer {
    fn into_response(self) -> Pin<Box<dyn Future<Output = Response<Body>> + Send>> {
        Box::pin(async {
            let (parts, body) = self.0.into_parts();
            // Every answer is already in memory, so collecting it cannot fail.
            let bytes = Vec::from(axum::body::to_bytes(body, usize::MAX).await.unwrap_or_default());
            let is_json = parts.headers.get(header::CONTENT_TYPE).is_some_and(|kind| kind == "application/json");
            let body = match bytes.len() {
                0 => Body::Empty,
                1..=MAX_TEXT_BYTES if is_json => {
                    String::from_utf8(bytes).map_or_else(|error| Body::Binary(error.into_bytes()), Body::Text)
                }
                _ => Body::Binary(bytes),
            };
            Response::from_parts(parts, body)
        })
    }
}
