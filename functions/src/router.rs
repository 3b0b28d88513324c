//! Turning the route table into routers: one for each Lambda function, or all behind one for local use.

use std::sync::Arc;

use axum::{
    Router,
    extract::Request,
    handler::Handler,
    http::Method,
    middleware::{self, Next},
    routing::{MethodFilter, MethodRouter, any, on},
};
use ems_shared::{
    App,
    auth::Caller,
    http::{revalidate, with_layers},
};
use tokio::sync::Semaphore;
use tower::ServiceExt;
use utoipa::{
    __dev::{SchemaReferences, Tags},
    openapi::{HttpMethod, RefOr, Schema, path::Operation},
};

use crate::{routes::fallback, table};

/// Requests that one function handles at once in [`gateway`]; the others wait their turn. Without a limit, a surge
/// would queue inside the embedded store instead, where waiting counts against timeouts. Lambda has no such limit.
const CONCURRENCY: usize = 48;

/// A handler, with the method and path of its `#[utoipa::path]` annotation.
macro_rules! route {
    ($module:ident :: $handler:ident) => {
        pastey::paste! { $crate::router::Route::new::<$module::[<__path_ $handler>], _, _>($module::$handler) }
    };
}
pub(crate) use route;

pub(crate) type Schemas = Vec<(String, RefOr<Schema>)>;

pub struct Route {
    pub method: Method,
    /// As OpenAPI writes it. A final `{path}` stands for any number of segments.
    pub path: String,
    public: bool,
    handler: MethodRouter<App>,
    /// Called only for the OpenAPI document, so that start-up does not pay for it.
    pub(crate) describe: fn(&mut Schemas) -> Operation,
    pub(crate) documented_method: HttpMethod,
}

impl Route {
    pub(crate) fn new<Doc, H, T>(handler: H) -> Self
    where
        Doc: utoipa::Path + SchemaReferences + Tags<'static>,
        H: Handler<T, App>,
        T: 'static,
    {
        let documented_method = Doc::methods().remove(0);
        let (method, filter) = match documented_method {
            HttpMethod::Post => (Method::POST, MethodFilter::POST),
            HttpMethod::Put => (Method::PUT, MethodFilter::PUT),
            HttpMethod::Patch => (Method::PATCH, MethodFilter::PATCH),
            HttpMethod::Delete => (Method::DELETE, MethodFilter::DELETE),
            _ => (Method::GET, MethodFilter::GET),
        };
        let describe = |schemas: &mut Schemas| {
            Doc::schemas(schemas);
            let mut operation = Doc::operation();
            operation.tags = Some(Doc::tags().into_iter().map(str::to_owned).collect());
            operation
        };
        Self { method, path: Doc::path(), public: false, handler: on(filter, handler), describe, documented_method }
    }

    pub(crate) fn public(self) -> Self {
        Self { public: true, ..self }
    }

    pub fn is_public(&self) -> bool {
        self.public
    }

    pub(crate) fn matches(&self, path: &str) -> bool {
        let mut segments = path.split('/');
        let fits = self.path.split('/').all(|part| match segments.next() {
            Some(segment) if part.starts_with('{') => !segment.is_empty(),
            segment => segment == Some(part),
        });
        fits && (segments.next().is_none() || self.path.ends_with("{path}"))
    }
}

#[derive(Clone, Copy)]
pub struct Function {
    /// Also the name of its binary.
    pub name: &'static str,
    routes: fn() -> Vec<Route>,
    /// Takes what matches none of the routes.
    otherwise: fn() -> MethodRouter<App>,
}

impl Function {
    pub(crate) const fn new(name: &'static str, routes: fn() -> Vec<Route>) -> Self {
        Self { name, routes, otherwise: || any(fallback::misrouted) }
    }

    pub(crate) const fn catch_all(name: &'static str, otherwise: fn() -> MethodRouter<App>) -> Self {
        Self { name, routes: Vec::new, otherwise }
    }

    pub fn routes(&self) -> Vec<Route> {
        (self.routes)()
    }

    fn guarded_routes(&self, app: &App) -> Router<App> {
        self.routes().into_iter().fold(Router::new(), |router, route| {
            let guard = middleware::from_extractor_with_state::<Caller, _>(app.clone());
            let handler = match (route.public, route.method) {
                (true, Method::GET) => route.handler.route_layer(middleware::from_fn(revalidate)),
                (true, _) => route.handler,
                (false, _) => route.handler.route_layer(guard),
            };
            router.route(&route.path.replace("{path}", "{*path}"), handler)
        })
    }

    /// The router of this function alone.
    pub(crate) fn router(&self, app: &App) -> Router {
        let routes = self.guarded_routes(app).method_not_allowed_fallback(fallback::misrouted);
        with_layers(routes.fallback((self.otherwise)()), app)
    }
}

/// Every function behind one router, as API Gateway would route to them. `app_of` is given each function's name.
pub fn gateway(mut app_of: impl FnMut(&str) -> App) -> Router {
    let mut all = Router::new();
    for function in table::FUNCTIONS.iter().filter(|function| function.name != table::FALLBACK.name) {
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
    let default = table::FALLBACK.router(&app_of(table::FALLBACK.name));
    all.fallback_service(default.clone()).method_not_allowed_fallback(move |request: Request| default.oneshot(request))
}
