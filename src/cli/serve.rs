use std::{
    io::IsTerminal,
    net::{IpAddr, TcpListener},
    sync::Arc,
};

use actix_web::rt;
use ipnet::IpNet;
use tracing::{Level, Metadata};
use tracing_subscriber::{EnvFilter, filter::filter_fn, prelude::*};

use super::{Database, Outcome, say, services};
use crate::{
    actions::invitations,
    urls::Urls,
    web::{self, Background, Options, Site},
};

/// Descriptors that anonymous streams may never take, so that forms and signed-in screens get through.
const RESERVED_SHARE: usize = 4;
/// actix runs a worker on each core, and stops accepting when each has about this many connections.
const CONNECTIONS_PER_CORE: usize = 25_000;
/// Every screen reconnects at once after a restart, and the standard library queues only 128.
const BACKLOG: i32 = 4096;

#[derive(clap::Args)]
pub struct Listen {
    /// The address and port to listen on
    #[arg(long, env = "BAYBOARD_LISTEN", default_value = "127.0.0.1:8080")]
    listen: String,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    listen: Listen,
    /// The address that people open, which links are built from. It may have a path
    #[arg(long, env = "BAYBOARD_PUBLIC_URL")]
    public_url: Option<Urls>,
    /// A proxy whose X-Forwarded-For is believed: an address or a range. Can be repeated
    #[arg(long, env = "BAYBOARD_TRUSTED_PROXY", value_delimiter = ',', value_parser = network)]
    trusted_proxy: Vec<IpNet>,
    #[command(flatten)]
    services: services::Args,
}

pub fn network(text: &str) -> Result<IpNet, &'static str> {
    text.parse()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| "give an address like 10.0.0.5, or a range like 10.0.0.0/24")
}

impl Listen {
    pub fn bind(&self) -> Outcome<TcpListener> {
        let listener = TcpListener::bind(&self.listen).and_then(|listener| {
            socket2::SockRef::from(&listener).listen(BACKLOG).map(|()| listener)
        });
        Ok(listener.map_err(|error| {
            format!("cannot listen on {}: {error}. Give another address with --listen", self.listen)
        })?)
    }
}

pub fn run(database: &Database, args: Args) -> Outcome {
    start_logging();
    let (listener, services) = (args.listen.bind()?, args.services.services()?);
    let urls = args.public_url.unwrap_or(Urls::local(listener.local_addr()?));
    let options = Options {
        urls,
        services,
        demo: false,
        trusted_proxies: args.trusted_proxy,
        max_anonymous_streams: stream_cap(),
    };
    let site = Site::new(database.open_or_create()?, options)?;
    let set_up = invitations::for_first_admin(&site.app)?;
    let set_up = set_up.map(|token| {
        format!(
            "There is no administrator yet. Set up at this one-time link:\n{}",
            site.urls.invitation(&token)
        )
    });
    until_stopped(&site, listener, Background::start(&site), set_up)
}

/// Raises the limit on open files as far as it goes, and says how many anonymous streams fit under it.
pub fn stream_cap() -> usize {
    let files = rlimit::increase_nofile_limit(u64::MAX).unwrap_or(1024);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let limit = usize::try_from(files).unwrap_or(usize::MAX).min(cores * CONNECTIONS_PER_CORE);
    limit - limit / RESERVED_SHARE
}

/// Readable on a terminal, and one JSON object a line anywhere else.
pub fn start_logging() {
    let filter =
        EnvFilter::try_from_env("BAYBOARD_LOG").unwrap_or_else(|_| "warn,bayboard=info".into());
    let logs = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    // Reporting a failed write to standard error, on standard error, would panic whichever thread was logging.
    let logs = logs.log_internal_errors(false);
    // At its most verbose, the HTTP client dumps whole requests, with their credentials and links.
    let discreet = filter_fn(|event: &Metadata| {
        event.target().starts_with("bayboard") || *event.level() <= Level::INFO
    });
    if std::io::stderr().is_terminal() {
        logs.finish().with(discreet).init();
    } else {
        logs.json().finish().with(discreet).init();
    }
}

pub fn until_stopped(
    site: &Arc<Site>,
    listener: TcpListener,
    background: Background,
    greeting: Option<String>,
) -> Outcome {
    let address = listener.local_addr()?;
    rt::System::new().block_on(async {
        let server = web::serve(site.clone(), listener)?;
        let (handle, live, asked_to_stop) = (server.handle(), site.live.clone(), stop_signal()?);
        rt::spawn(async move {
            asked_to_stop.await;
            tracing::info!("stopping");
            live.hang_up();
            handle.stop(true).await;
        });
        say(format_args!("Bayboard is listening on http://{address}"));
        greeting.into_iter().for_each(say);
        server.await
    })?;
    drop(background);
    Ok(())
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future> {
    use rt::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        futures_util::future::select(
            std::pin::pin!(terminate.recv()),
            std::pin::pin!(interrupt.recv()),
        )
        .await;
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future> {
    Ok(rt::signal::ctrl_c())
}
