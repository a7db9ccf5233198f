//! What `serve` and `demo` share: taking a port, and serving until told to stop.

use std::{
    fmt::Display,
    net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, ToSocketAddrs},
    sync::Arc,
};

use actix_web::rt;

use super::{Outcome, say};
use crate::web::{self, Background, Listeners, Site};

/// Descriptors that anonymous streams may never take, so that forms and signed-in screens get through.
const RESERVED_SHARE: usize = 4;
/// actix runs a worker on each core, and stops accepting when each has about this many connections.
const CONNECTIONS_PER_CORE: usize = 25_000;
/// Every screen reconnects at once after a restart, and the standard library queues only 128.
const BACKLOG: i32 = 4096;

pub const LOCAL: &str = "127.0.0.1:8080";

/// The first of the addresses that can be had. `option` is the one that gives another.
pub fn bind(
    addresses: impl ToSocketAddrs,
    named: impl Display,
    option: &str,
) -> Outcome<TcpListener> {
    let listener = TcpListener::bind(addresses)
        .and_then(|listener| socket2::SockRef::from(&listener).listen(BACKLOG).map(|()| listener));
    Ok(listener.map_err(|error| {
        format!("cannot listen on {named}: {error}. Give another address with {option}")
    })?)
}

/// With IPv6 too, where the machine has it.
pub fn bind_everywhere(port: u16, option: &str) -> Outcome<TcpListener> {
    let addresses: [SocketAddr; 2] =
        [(Ipv6Addr::UNSPECIFIED, port).into(), (Ipv4Addr::UNSPECIFIED, port).into()];
    bind(&addresses[..], format_args!("port {port}"), option)
}

/// Raises the limit on open files as far as it goes, and says how many anonymous streams fit under it.
pub fn stream_cap() -> usize {
    let files = rlimit::increase_nofile_limit(u64::MAX).unwrap_or(1024);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let limit = usize::try_from(files).unwrap_or(usize::MAX).min(cores * CONNECTIONS_PER_CORE);
    limit - limit / RESERVED_SHARE
}

pub fn until_stopped(
    site: &Arc<Site>,
    listeners: Listeners,
    background: Background,
    greeting: Option<String>,
) -> Outcome {
    let address = listeners.board.local_addr()?;
    let scheme = if site.upkeep.https.is_some() { "https" } else { "http" };
    rt::System::new().block_on(async {
        let server = web::serve(site.clone(), listeners)?;
        let (handle, live, asked_to_stop) = (server.handle(), site.live.clone(), stop_signal()?);
        rt::spawn(async move {
            asked_to_stop.await;
            tracing::info!("stopping");
            live.hang_up();
            handle.stop(true).await;
        });
        say(format_args!("Bayboard is listening on {scheme}://{address}"));
        greeting.into_iter().for_each(say);
        // From here on this thread only waits, and would keep all that starting up took.
        mimalloc::collect(true);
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
