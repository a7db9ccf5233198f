//! From an accepted socket to HTTP.
//!
//! actix's own server cannot turn an address away before its handshake, and lets a few hundred slow
//! handshakes stop it accepting anybody. So this does those two steps itself.

use std::{fmt::Debug, io, net::SocketAddr, rc::Rc, sync::Arc, time::Duration};

use actix_http::Protocol;
use actix_service::{Service, ServiceFactory, fn_factory, fn_service};
use actix_web::rt::net::TcpStream;
use tokio_rustls::{TlsAcceptor, server::TlsStream};

use super::{Site, quota::Slot};

/// Long enough for a phone with one bar.
const HANDSHAKE: Duration = Duration::from_secs(10);

pub type Accepted<T> = (T, Protocol, Option<SocketAddr>);

pub async fn in_the_clear(socket: TcpStream) -> io::Result<(TcpStream, Protocol)> {
    Ok((socket, Protocol::Http1))
}

pub async fn handshake(
    tls: TlsAcceptor,
    socket: TcpStream,
) -> io::Result<(TlsStream<TcpStream>, Protocol)> {
    let stream = tokio::time::timeout(HANDSHAKE, tls.accept(socket)).await??;
    let is_http2 = stream.get_ref().1.alpn_protocol() == Some(b"h2");
    Ok((stream, if is_http2 { Protocol::Http2 } else { Protocol::Http1 }))
}

/// Gives each connection that has a slot to `open`, and then to `http`.
pub fn accepting<T, Opening>(
    site: Arc<Site>,
    open: impl Fn(TcpStream) -> Opening + Clone + 'static,
    http: impl ServiceFactory<Accepted<T>, Config = (), InitError: Debug, Service: 'static> + 'static,
) -> impl ServiceFactory<TcpStream, Config = (), Response = (), Error = (), InitError: Debug>
where
    T: 'static,
    Opening: Future<Output = io::Result<(T, Protocol)>> + 'static,
{
    fn_factory(move || {
        let (site, open, http) = (site.clone(), open.clone(), http.new_service(()));
        async move {
            http.await.map(Rc::new).map(|http| {
                fn_service(move |socket: TcpStream| {
                    let admitted = admit(&site, &socket).map(|admitted| (admitted, open(socket)));
                    let http = http.clone();
                    async move {
                        let ((peer, _slot), opening) = admitted.ok_or(())?;
                        // Boxed, so that an idle connection does not go on holding a handshake's memory.
                        let (stream, protocol) = Box::pin(opening).await.map_err(drop)?;
                        http.call((stream, protocol, Some(peer))).await.map(drop).map_err(drop)
                    }
                })
            })
        }
    })
}

fn admit(site: &Site, socket: &TcpStream) -> Option<(SocketAddr, Slot)> {
    let peer = socket.set_nodelay(true).and_then(|()| socket.peer_addr()).ok()?;
    match site.trusts(peer.ip().to_canonical()) {
        true => Some((peer, Slot::default())),
        false => Some((peer, site.connections.take(peer.ip())?)),
    }
}
