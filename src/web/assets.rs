//! The stylesheet, scripts and icons, embedded in the binary.

use std::{collections::BTreeMap, sync::LazyLock};

use actix_web::{HttpRequest, HttpResponse, web};

use super::prepared::{Prepared, for_a_handler};
use crate::values::Digest;

#[derive(rust_embed::Embed)]
#[folder = "static/"]
struct Static;

/// Served as one stylesheet, in this order.
const STYLES: [&str; 14] = [
    "base", "frame", "layout", "forms", "popups", "board", "work", "overview", "scene", "messages",
    "reports", "settings", "wall", "print",
];

struct Assets {
    /// Changes with any file, so that browsers can keep them all for good.
    edition: String,
    files: BTreeMap<String, Prepared>,
}

static ASSETS: LazyLock<Assets> = LazyLock::new(|| {
    let embedded: BTreeMap<_, _> =
        Static::iter().filter_map(|name| Some((name.to_string(), Static::get(&name)?))).collect();
    let hashes: Vec<u8> = embedded.values().flat_map(|file| file.metadata.sha256_hash()).collect();
    let sheet = STYLES
        .iter()
        .filter_map(|name| embedded.get(&format!("css/{name}.css")))
        .flat_map(|file| file.data.to_vec());
    let mut files = BTreeMap::from([(
        "bayboard.css".to_owned(),
        Prepared::new("text/css", sheet.collect::<Vec<_>>()),
    )]);
    for (name, file) in embedded.iter().filter(|(name, _)| !name.starts_with("css/")) {
        files.insert(name.clone(), Prepared::new(file.metadata.mimetype(), file.data.to_vec()));
    }
    Assets { edition: Digest::of(&hashes).0[..10].to_owned(), files }
});

pub fn path(name: &str) -> String {
    format!("/static/{}/{name}", ASSETS.edition)
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/static/{edition}/{name:.+}", web::get().to(file))
        // A service worker controls only what is below its own address.
        .route(
            "/offline.js",
            web::get().to(async |request: HttpRequest| respond(&request, "offline.js", false)),
        );
}

async fn file(request: HttpRequest, path: web::Path<(String, String)>) -> HttpResponse {
    respond(&request, &path.1, path.0 == ASSETS.edition)
}

fn respond(request: &HttpRequest, name: &str, for_good: bool) -> HttpResponse {
    let cache_control = if for_good { "public, max-age=31536000, immutable" } else { "no-cache" };
    ASSETS.files.get(name).map_or_else(
        || HttpResponse::NotFound().finish(),
        |file| for_a_handler(file.respond(request, cache_control)),
    )
}
