//! The HTTP server.

use std::{io, net::TcpListener, sync::Arc, time::Duration};

use actix_http::{HttpService, Request, Response};
use actix_service::{
    IntoServiceFactory, ServiceFactory, ServiceFactoryExt, apply_fn_factory, map_config,
};
use actix_web::{
    App,
    body::{EitherBody, MessageBody},
    dev::{AppConfig, Server, Service, ServiceRequest, ServiceResponse},
    http::header::{self, HeaderName, HeaderValue},
    middleware::DefaultHeaders,
    web::{self, Bytes},
};
use futures_util::{
    TryFutureExt,
    future::{Either, ok},
};
use tokio_rustls::TlsAcceptor;

use super::{
    Site, api, assets,
    connections::{accepting, handshake, in_the_clear},
    cookies, operations, pages, plain_http, screens, shortcut,
};

const CONTENT_SECURITY: &str = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'; object-src 'none'";
const SECONDS_TO_FINISH: u64 = 10;
const STREAMS_ON_A_CONNECTION: u32 = 100;

pub struct Listeners {
    pub board: TcpListener,
    /// Under HTTPS, for redirects and the certificate authority's challenge.
    pub plain: Option<TcpListener>,
}

impl From<TcpListener> for Listeners {
    fn from(board: TcpListener) -> Self {
        Self { board, plain: None }
    }
}

pub fn serve(site: Arc<Site>, listeners: Listeners) -> io::Result<Server> {
    let mut server = Server::build().disable_signals().shutdown_timeout(SECONDS_TO_FINISH);
    let stopping = server.graceful_shutdown_signal();
    // A macro, because each listener's service has a type of its own that cannot be named.
    macro_rules! listen {
        ($name:literal, $listener:expr, $open:expr, $app:expr) => {{
            let (site, stopping, open) = (site.clone(), stopping.clone(), $open);
            server = server.listen($name, $listener, move || {
                let app =
                    $app(site.clone()).map_err(|error: actix_web::Error| error.error_response());
                let stopping = stopping.clone();
                let http = HttpService::build()
                    .graceful_shutdown_signal(move || {
                        let stopping = stopping.clone();
                        async move { stopping.notified().await }
                    })
                    .keep_alive(Duration::from_secs(30))
                    .client_request_timeout(Duration::from_secs(5))
                    .client_disconnect_timeout(Duration::from_secs(1))
                    // Without this, a closed event stream lingers until a write to it fails.
                    .h1_allow_half_closed(false)
                    .h2_max_concurrent_streams(STREAMS_ON_A_CONNECTION)
                    .finish(map_config(app, |()| AppConfig::default()));
                accepting(site.clone(), open.clone(), http)
            })?;
        }};
    }
    match &site.upkeep.https {
        Some(https) => {
            let tls = TlsAcceptor::from(Arc::new(https.server_config().map_err(io::Error::other)?));
            listen!(
                "https",
                listeners.board,
                move |socket| handshake(tls.clone(), socket),
                with_shortcut
            );
        }
        None => listen!("http", listeners.board, in_the_clear, with_shortcut),
    }
    if let Some(listener) = listeners.plain {
        listen!("redirect", listener, in_the_clear, |site| App::new()
            .app_data(site)
            .default_service(web::to(plain_http::answer))
            .into_factory());
    }
    Ok(server.run())
}

fn with_shortcut(
    site: Arc<Site>,
) -> impl ServiceFactory<
    Request,
    Config = AppConfig,
    Response = Response<EitherBody<impl MessageBody, Bytes>>,
    Error = actix_web::Error,
    InitError = (),
> {
    let headers = security_headers(&site);
    apply_fn_factory(app(site.clone()).into_factory(), move |request: Request, app| {
        let Some(mut response) = shortcut::answer(&site, &request) else {
            let routed = app.call(request).map_ok(Response::from);
            return Either::Left(
                routed.map_ok(|r| r.map_body(|_, body| EitherBody::Left { body })),
            );
        };
        for (name, value) in &headers {
            response.headers_mut().insert(name.clone(), value.clone());
        }
        Either::Right(ok(response.map_body(|_, body| EitherBody::Right { body })))
    })
}

fn security_headers(site: &Site) -> Vec<(HeaderName, HeaderValue)> {
    let always = [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "SAMEORIGIN"),
        (header::REFERRER_POLICY, "same-origin"),
    ];
    let https =
        site.urls.is_https().then_some((header::STRICT_TRANSPORT_SECURITY, "max-age=31536000"));
    let all = always.into_iter().chain(https);
    all.map(|(name, value)| (name, HeaderValue::from_static(value))).collect()
}

fn app(
    site: Arc<Site>,
) -> App<
    impl ServiceFactory<
        ServiceRequest,
        Config = (),
        Response = ServiceResponse<impl MessageBody>,
        Error = actix_web::Error,
        InitError = (),
    >,
> {
    let unless_set = DefaultHeaders::new().add((header::CACHE_CONTROL, "no-store"));
    let headers = security_headers(&site).into_iter().fold(unless_set, DefaultHeaders::add);
    let mut app = App::new()
        .app_data(site.clone())
        .wrap(pages::explain_mistyped_ids())
        .wrap(headers)
        .wrap_fn(|request, next| next.call(request).map_ok(cookies::renew_enrollment));
    // A proxy may pass the base path on, or remove it.
    if !site.urls.base().is_empty() {
        app = app.service(
            web::scope(site.urls.base()).route("", web::get().to(pages::landing)).configure(routes),
        );
    }
    app.configure(routes).default_service(web::to(pages::not_found))
}

fn routes(config: &mut web::ServiceConfig) {
    // Routes are tried in turn. The API costs a page one comparison, where the pages would cost it hundreds.
    config
        .configure(api::routes)
        .configure(pages::routes)
        .configure(screens::routes)
        .configure(assets::routes)
        .configure(operations::routes);
}
