//! The HTTP server.

use std::{net::TcpListener, sync::Arc, time::Duration};

use actix_web::{
    App, HttpServer,
    dev::{Server, Service},
    middleware::DefaultHeaders,
    web,
};
use futures_util::TryFutureExt;

use super::{Site, api, assets, cookies, operations, pages, screens};

const CONTENT_SECURITY: &str = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'; object-src 'none'";
const SECONDS_TO_FINISH: u64 = 10;

pub fn serve(site: Arc<Site>, listener: TcpListener) -> std::io::Result<Server> {
    let server = HttpServer::new(move || {
        let mut headers = DefaultHeaders::new()
            .add(("content-security-policy", CONTENT_SECURITY))
            .add(("x-content-type-options", "nosniff"))
            .add(("x-frame-options", "SAMEORIGIN"))
            .add(("referrer-policy", "same-origin"))
            .add(("cache-control", "no-store"));
        if site.urls.is_https() {
            headers = headers.add(("strict-transport-security", "max-age=31536000"));
        }
        let mut app = App::new()
            .app_data(site.clone())
            .wrap(pages::explain_mistyped_ids())
            .wrap(headers)
            .wrap_fn(|request, next| next.call(request).map_ok(cookies::renew_enrollment));
        // A proxy may pass the base path on, or remove it.
        if !site.urls.base().is_empty() {
            app = app.service(
                web::scope(site.urls.base())
                    .route("", web::get().to(pages::landing))
                    .configure(routes),
            );
        }
        app.configure(routes).default_service(web::to(pages::not_found))
    });
    // Without this, a closed event stream lingers until a write to it fails.
    let server =
        server.h1_allow_half_closed(false).tcp_nodelay(true).keep_alive(Duration::from_secs(30));
    Ok(server.disable_signals().shutdown_timeout(SECONDS_TO_FINISH).listen(listener)?.run())
}

fn routes(config: &mut web::ServiceConfig) {
    config
        .configure(pages::routes)
        .configure(screens::routes)
        .configure(api::routes)
        .configure(assets::routes)
        .configure(operations::routes);
}
