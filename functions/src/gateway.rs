//! Every function in one process, for local use.

use std::sync::Arc;

use axum::{
    Router,
    extract::Request,
    middleware::{self, Next},
};
use ems_shared::{App, http::with_layers};
use tokio::sync::Semaphore;
use tower::ServiceExt;

use crate::route_table::{FALLBACK, FUNCTIONS};

/// Requests that one function handles at once in [`gateway`]; the others wait their turn. Without a limit, a surge
/// would queue inside the embedded store instead, where waiting counts against timeouts. Lambda has no such limit.
const CONCURRENCY: usize = 48;

/// Every function behind one router, as API Gateway would route to them. `app_of` is given each function's name.
pub fn gateway(mut app_of: impl FnMut(&str) -> App) -> Router {
    let mut all = Router::new();
    for function in FUNCTIONS.iter().filter(|function| function.name != FALLBACK.name) {
        let (app, turns) = (app_of(function.name), Arc::new(Semaphore::new(CONCURRENCY)));
        let take_turns = middleware::from_fn(move |request: Request, next: Next| {
            let turns = turns.clone();
            async move {
                let _turn = turns.acquire().await;
                next.run(request).await
            }
        });
        all = all.merge(with_layers(function.guarded_routes(&app).route_layer(take_turns), &app));
    }
    let default = FALLBACK.router(&app_of(FALLBACK.name));
    all.fallback_service(default.clone()).method_not_allowed_fallback(move |request: Request| default.oneshot(request))
}
