//! `openapi.json`: the handlers' own descriptions, with what they all share added.

use std::sync::LazyLock;

use serde_json::{Value, json};
use utoipa::OpenApi;

use super::{Answer, Operations, PREFIX, problem::PROBLEM_JSON};
use crate::web::{cache::Content, visit::Visit};

pub static DESCRIPTION: LazyLock<utoipa::openapi::OpenApi> = LazyLock::new(Operations::openapi);

const ERRORS: [(u16, &str); 9] = [
    (401, "No token, or one that is no good"),
    (404, "No such thing"),
    (422, "A field is wrong or unknown, and is named in `detail`"),
    (429, "Too many at once"),
    (503, "No database"),
    (403, "Not for this role or hospital"),
    (409, "Refused by a limit or the current state"),
    (400, "The body cannot be read"),
    (413, "The body is too large: 64 KB for most calls"),
];
const ERRORS_OF_READS: usize = 7;

/// This description.
#[utoipa::path(get, path = "/openapi.json", security(()), responses((status = 200, description = "OpenAPI 3.1", body = Object)))]
pub async fn get_description(visit: Visit) -> Answer {
    visit.cached(visit.path(), || Ok(Content::json(document(&visit))))
}

fn document(visit: &Visit) -> Value {
    let mut document = json!(*DESCRIPTION);
    document["info"]["title"] = json!("Bayboard");
    document["servers"] = json!([{ "url": visit.url(PREFIX) }]);
    document["security"] = json!([{ "token": [] }]);
    document["components"]["securitySchemes"] =
        json!({ "token": { "type": "http", "scheme": "bearer" } });
    let items = document["paths"].as_object_mut().into_iter().flat_map(|paths| paths.values_mut());
    for (method, operation) in items.filter_map(Value::as_object_mut).flatten() {
        complete(operation, method == "post");
    }
    document
}

fn complete(operation: &mut Value, is_write: bool) {
    let content = json!({ PROBLEM_JSON: { "schema": { "$ref": "#/components/schemas/Problem" } } });
    for (status, description) in
        ERRORS.iter().take(if is_write { ERRORS.len() } else { ERRORS_OF_READS })
    {
        operation["responses"][status.to_string()] =
            json!({ "description": description, "content": content });
    }
    if is_write {
        let key = json!({
            "name": "Idempotency-Key",
            "in": "header",
            "description": "A repeat with the same key gets the first answer, and changes nothing. Kept for seven days.",
            "schema": { "type": "string" },
        });
        let own = operation["parameters"].as_array().cloned().unwrap_or_default();
        operation["parameters"] = own.into_iter().chain([key]).collect();
    }
}
