//! The OpenAPI document. Each handler's annotation gives what is its own; what all routes share is added here.

use serde_json::{Value, json};
use utoipa::openapi::{
    ComponentsBuilder, Content, InfoBuilder, ObjectBuilder, OpenApi, OpenApiBuilder, Paths, Ref, RefOr, Required,
    ResponseBuilder, Schema, ServerBuilder, Tag, Type,
    path::{Operation, ParameterBuilder, ParameterIn},
    security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme},
};

use crate::{
    Route,
    route_table::{all_operations, all_routes},
};

const JSON: &str = "application/json";
const BEARER: &str = "bearer";
/// A response with this description is sent as it is described, with no envelope.
pub(crate) const BARE: &str = "Not in the envelope";

const INTRODUCTION: &str = "A university's extracurricular events. To call a protected route, send `POST /api/auth/login`, \
                            copy `data.token` from the answer, press **Authorize** and paste it.";

pub fn openapi() -> OpenApi {
    let (mut paths, mut schemas) = (Paths::new(), vec![("Error".to_owned(), error_schema())]);
    // The page's sections follow the route table, so that logging in comes first.
    let mut tags = Vec::new();
    for (route, (method, operation)) in all_routes().into_iter().zip(all_operations(&mut schemas)) {
        let operation = complete(operation, &route);
        for tag in operation.tags.iter().flatten().map(Tag::new) {
            if !tags.contains(&tag) {
                tags.push(tag);
            }
        }
        paths.add_path_operation(&route.path, vec![method], operation);
    }
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    OpenApiBuilder::new()
        .info(InfoBuilder::new().title("EMS").version(env!("CARGO_PKG_VERSION")).description(Some(INTRODUCTION)))
        // Relative to the document, so that it is right under any host and stage.
        .servers(Some([ServerBuilder::new().url("..").description(Some("This server")).build()]))
        .tags(Some(tags))
        .paths(paths)
        .components(Some(ComponentsBuilder::new().schemas_from_iter(schemas).security_scheme(BEARER, bearer).build()))
        .build()
}

fn complete(mut operation: Operation, route: &Route) -> Operation {
    let token = SecurityRequirement::new(BEARER, Vec::<String>::new());
    operation.security =
        Some(if route.is_public() { vec![SecurityRequirement::default(), token] } else { vec![token] });

    for name in route.path.rsplit(['{', '}']).filter(|name| name.ends_with("ID")) {
        let positive = ObjectBuilder::new().schema_type(Type::Integer).minimum(Some(1));
        let parameter = ParameterBuilder::new().name(name).parameter_in(ParameterIn::Path).required(Required::True);
        operation.parameters.get_or_insert_default().insert(0, parameter.schema(Some(positive)).build().into());
    }

    for response in operation.responses.responses.values_mut() {
        let RefOr::T(response) = response else { continue };
        let described = serde_json::to_value(&*response).unwrap_or_default();
        let data = &described["content"][JSON]["schema"];
        let is_enveloped = described["description"] != BARE && (described["content"].is_null() || !data.is_null());
        if is_enveloped {
            let data = if data.is_null() { json!({ "type": "null" }) } else { data.clone() };
            let truncated = json!({ "type": "boolean", "description": "Present when a list was cut at its limit" });
            let envelope = envelope(json!({ "data": data, "truncated": truncated }), &[]);
            response.content.insert(JSON.into(), Content::new(Some(envelope)).into());
        }
    }
    if route.is_public() && route.method == "GET" {
        let unchanged = ResponseBuilder::new().description("`If-None-Match` names the current `ETag`");
        operation.responses.responses.insert("304".into(), unchanged.build().into());
    }
    for (statuses, description) in [("4XX", "Refused; `message` says why"), ("5XX", "Failed; a 503 has `Retry-After`")]
    {
        let error = Content::new(Some(Ref::from_schema_name("Error")));
        let response = ResponseBuilder::new().description(description).content(JSON, error);
        operation.responses.responses.insert(statuses.into(), response.build().into());
    }
    operation
}

fn error_schema() -> RefOr<Schema> {
    let code = json!({ "type": "string", "description": "Stable, for programs", "examples": ["EVENT_FULL"] });
    let errors = json!({ "type": "array", "items": { "type": "string" }, "description": "Every field that failed" });
    envelope(json!({ "data": { "type": "null" }, "code": code, "errors": errors }), &["code"])
}

fn envelope(more: Value, also_required: &[&str]) -> RefOr<Schema> {
    let timestamp = json!({ "type": "string", "examples": ["2030-03-07T10:45:30"] });
    let common =
        json!({ "statusCode": { "type": "integer" }, "message": { "type": "string" }, "timestamp": timestamp });
    let properties: serde_json::Map<_, _> = [common, more]
        .iter()
        .flat_map(Value::as_object)
        .flatten()
        .map(|(name, schema)| (name.clone(), schema.clone()))
        .collect();
    let required = [&["statusCode", "message", "data", "timestamp"], also_required].concat();
    serde_json::from_value(json!({ "type": "object", "required": required, "properties": properties }))
        .expect("the envelope is a valid schema, as the snapshot test shows")
}
