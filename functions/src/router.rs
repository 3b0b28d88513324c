//! Turning the route table into routers: one for each Lambda function.

use axum::{
    Router,
    handler::Handler,
    http::Method,
    middleware,
    routing::{MethodFilter, MethodRouter, any, on},
};
use ems_shared::{
    App,
    auth::Caller,
    http::{revalidate, with_layers},
};
use utoipa::{
    __dev::{SchemaReferences, Tags},
    openapi::{HttpMethod, RefOr, Schema, path::Operation},
};

use crate::routes::fallback;

/// Declares a static for each function, and what lists them all.
///
/// Routes, their handlers and their descriptions are separate functions, so that the linker leaves out of a binary
/// whichever it does not use. They are statics because a constant would be compiled again in each binary.
macro_rules! functions {
    ($($name:ident $binary:literal: $($access:ident $module:ident :: $handler:ident),+;)+) => {pastey::paste! {
        $(pub static $name: Function = Function::new(
            $binary,
            || vec![$($crate::Route::$access::<$module::[<__path_ $handler>]>()),+],
            || vec![$($crate::router::handler::<$module::[<__path_ $handler>], _, _>($module::$handler)),+],
        );)+

        /// The functions behind the gateway. The worker is the only other one.
        pub static FUNCTIONS: [Function; [$($binary),+].len() + 1] = [$($name,)+ FALLBACK];

        pub(crate) fn all_routes() -> Vec<$crate::Route> {
            vec![$($($crate::Route::$access::<$module::[<__path_ $handler>]>()),+),+]
        }

        /// In the order of [`all_routes`].
        pub(crate) fn all_operations(schemas: &mut $crate::router::Schemas) -> Vec<$crate::router::Described> {
            vec![$($($crate::router::describe::<$module::[<__path_ $handler>]>(schemas)),+),+]
        }
    }};
}
pub(crate) use functions;

pub(crate) type Schemas = Vec<(String, RefOr<Schema>)>;
pub(crate) type Described = (HttpMethod, Operation);

fn method_of<Doc: utoipa::Path>() -> Method {
    match Doc::methods().remove(0) {
        HttpMethod::Post => Method::POST,
        HttpMethod::Put => Method::PUT,
        HttpMethod::Patch => Method::PATCH,
        HttpMethod::Delete => Method::DELETE,
        _ => Method::GET,
    }
}

pub(crate) fn handler<Doc: utoipa::Path, H: Handler<T, App>, T: 'static>(handler: H) -> MethodRouter<App> {
    on(MethodFilter::try_from(method_of::<Doc>()).expect("axum knows the standard methods"), handler)
}

pub(crate) fn describe<Doc: utoipa::Path + SchemaReferences + Tags<'static>>(schemas: &mut Schemas) -> Described {
    Doc::schemas(schemas);
    let mut operation = Doc::operation();
    operation.tags = Some(Doc::tags().into_iter().map(str::to_owned).collect());
    (Doc::methods().remove(0), operation)
}

/// The method and path of a handler's `#[utoipa::path]` annotation.
pub struct Route {
    pub method: Method,
    /// As OpenAPI writes it. A final `{path}` stands for any number of segments.
    pub path: String,
    public: bool,
}

impl Route {
    pub(crate) fn token<Doc: utoipa::Path>() -> Self {
        Self { method: method_of::<Doc>(), path: Doc::path(), public: false }
    }

    pub(crate) fn public<Doc: utoipa::Path>() -> Self {
        Self { public: true, ..Self::token::<Doc>() }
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
    /// In the order of `routes`.
    handlers: fn() -> Vec<MethodRouter<App>>,
    /// Takes what matches none of the routes.
    otherwise: fn() -> MethodRouter<App>,
}

impl Function {
    pub(crate) const fn new(
        name: &'static str,
        routes: fn() -> Vec<Route>,
        handlers: fn() -> Vec<MethodRouter<App>>,
    ) -> Self {
        Self { name, routes, handlers, otherwise: || any(fallback::misrouted) }
    }

    pub(crate) const fn catch_all(name: &'static str, otherwise: fn() -> MethodRouter<App>) -> Self {
        Self { name, routes: Vec::new, handlers: Vec::new, otherwise }
    }

    pub fn routes(&self) -> Vec<Route> {
        (self.routes)()
    }

    pub(crate) fn guarded_routes(&self, app: &App) -> Router<App> {
        self.routes().into_iter().zip((self.handlers)()).fold(Router::new(), |router, (route, handler)| {
            let guard = middleware::from_extractor_with_state::<Caller, _>(app.clone());
            let handler = match (route.public, route.method) {
                (true, Method::GET) => handler.route_layer(middleware::from_fn(revalidate)),
                (true, _) => handler,
                (false, _) => handler.route_layer(guard),
            };
            // The web app's address ends in a slash, which a route of the gateway cannot.
            let router = if route.path == "/app" { router.route("/app/", handler.clone()) } else { router };
            router.route(&route.path.replace("{path}", "{*path}"), handler)
        })
    }

    /// The router of this function alone.
    pub(crate) fn router(&self, app: &App) -> Router {
        let routes = self.guarded_routes(app).method_not_allowed_fallback(fallback::misrouted);
        with_layers(routes.fallback((self.otherwise)()), app)
    }
}
