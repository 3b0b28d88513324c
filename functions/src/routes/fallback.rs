//! Requests that match no route.

use axum::{
    Extension,
    http::{HeaderMap, Method, Uri, header},
    response::{IntoResponse, Redirect, Response},
};
use ems_shared::{Error, Refusal, Result, auth::Caller, http::Peer};

use crate::Route;

/// Guests may read anything under these, and so may learn that it is not there.
const PUBLIC_PREFIXES: [&str; 2] = ["/api/events/", "/api/uploads/"];

#[derive(Clone, Copy)]
pub(crate) struct KnownRoutes(pub fn() -> Vec<Route>);

/// The gateway's default route. Without a token, an unknown path looks like any protected one.
pub(crate) async fn refuse(
    Extension(known): Extension<KnownRoutes>,
    method: Method,
    uri: Uri,
    peer: Peer,
    headers: HeaderMap,
    caller: Result<Caller>,
) -> Result<Response> {
    let is_read = matches!(method, Method::GET | Method::HEAD);
    if let Some(screen) = way_into_the_app(&uri, &headers).filter(|_| is_read) {
        return Ok(Redirect::temporary(&peer.same_host(screen)).into_response());
    }
    let routes = known.0();
    let methods_of = |path: &str| -> Vec<&str> {
        let mut methods: Vec<_> =
            routes.iter().filter(|route| route.matches(path)).map(|route| route.method.as_str()).collect();
        methods.sort_unstable();
        methods.dedup();
        methods
    };
    let is_known_without_slash = !methods_of(uri.path().trim_end_matches('/')).is_empty();
    if let Some(redirect) = without_final_slash(&uri, &peer).filter(|_| is_known_without_slash) {
        return Ok(redirect);
    }
    if !(is_read && PUBLIC_PREFIXES.iter().any(|prefix| uri.path().starts_with(prefix))) {
        caller?;
    }
    let allowed = methods_of(uri.path()).join(", ");
    if allowed.is_empty() {
        return Err(no_route());
    }
    let error = Error::refused(Refusal::WrongMethod, "METHOD_NOT_ALLOWED", format!("This path allows only {allowed}."));
    Ok(([(header::ALLOW, allowed)], error).into_response())
}

/// Any other function, given what is not its own. The gateway does this with `/api/events/`, which it reads as an
/// empty parameter. This one knows no other function's routes, which keeps their code out of its binary.
pub(crate) async fn misrouted(uri: Uri, peer: Peer) -> Result<Response> {
    without_final_slash(&uri, &peer).ok_or_else(no_route)
}

fn way_into_the_app(uri: &Uri, headers: &HeaderMap) -> Option<&'static str> {
    let accepted = headers.get(header::ACCEPT).and_then(|kinds| kinds.to_str().ok()).unwrap_or_default();
    match uri.path() {
        "/" if accepted.contains("text/html") => Some("/app/"),
        // In case the gateway matches it to neither of the app's routes.
        "/app/" => Some("/app/events"),
        _ => None,
    }
}

fn without_final_slash(uri: &Uri, peer: &Peer) -> Option<Response> {
    // A location that starts with two slashes would lead to another host.
    let path =
        uri.path().strip_suffix('/').filter(|path| path.starts_with("/api/") || path.starts_with("/actuator/"))?;
    let query = uri.query().map_or_else(String::new, |query| format!("?{query}"));
    Some(Redirect::permanent(&peer.same_host(&format!("{path}{query}"))).into_response())
}

fn no_route() -> Error {
    Error::not_found("ROUTE_NOT_FOUND", "There is nothing at this path.")
}
