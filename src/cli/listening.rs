//! What `serve` and `demo` share: taking a port, and serving until told to stop.

use std::{net::TcpListener, sync::Arc};

use actix_web::rt;

use super::{Outcome, say};
use crate::web::{self, Background, Site};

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

/// Raises the limit on open files as far as it goes, and says how many anonymous streams fit under it.
pub fn stream_cap() -> usize {
    let files = rlimit::increase_nofile_limit(u64::MAX).unwrap_or(1024);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let limit = usize::try_from(files).unwrap_or(usize::MAX).min(cores * CONNECTIONS_PER_CORE);
    limit - limit / RESERVED_SHARE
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
