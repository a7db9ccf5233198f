//! Makes a server on this machine seem further away.

use std::{
    io::{Read, Write},
    net::{Shutdown, SocketAddr, TcpListener, TcpStream},
    sync::{Arc, Mutex, mpsc},
    thread,
    time::{Duration, Instant},
};

const PACKET: usize = 1400;

#[derive(Clone, Copy, Default)]
pub struct Link {
    pub round_trip: Duration,
    /// Before a new connection carries anything.
    pub handshake: Duration,
    /// In each direction, over all connections.
    pub bits_a_second: Option<u32>,
}

/// One direction of the link.
struct Wire {
    free_at: Instant,
    bytes: usize,
}

pub struct Relay {
    pub address: SocketAddr,
    wires: [Arc<Mutex<Wire>>; 2],
}

impl Relay {
    /// Listens on loopback until the process ends.
    pub fn start(server: SocketAddr, link: Link) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let wires =
            [(); 2].map(|()| Arc::new(Mutex::new(Wire { free_at: Instant::now(), bytes: 0 })));
        let (address, [up, down]) = (listener.local_addr().unwrap(), wires.clone());
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(server) else { continue };
                forward(&client, &server, Link { round_trip: Duration::ZERO, ..link }, up.clone());
                forward(&server, &client, Link { handshake: Duration::ZERO, ..link }, down.clone());
            }
        });
        Self { address, wires }
    }

    /// So far, both ways.
    pub fn bytes(&self) -> usize {
        self.wires.iter().map(|wire| wire.lock().unwrap().bytes).sum()
    }
}

/// Reading goes on while earlier bytes wait, so a long reply is delayed once and not for each piece.
fn forward(from: &TcpStream, to: &TcpStream, link: Link, wire: Arc<Mutex<Wire>>) {
    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    to.set_nodelay(true).unwrap();
    let (send, pieces) = mpsc::channel();
    thread::spawn(move || {
        let mut buffer = vec![0; if link.bits_a_second.is_some() { PACKET } else { 1 << 16 }];
        thread::sleep(link.handshake);
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let takes =
                link.bits_a_second.map(|rate| Duration::from_secs(8 * length as u64) / rate);
            let sent_at = {
                let mut wire = wire.lock().unwrap();
                wire.bytes += length;
                wire.free_at = wire.free_at.max(Instant::now()) + takes.unwrap_or_default();
                wire.free_at
            };
            let _ = send.send((sent_at + link.round_trip, buffer[..length].to_vec()));
            // So that connections take turns by the packet.
            thread::sleep(sent_at.saturating_duration_since(Instant::now()));
        }
    });
    thread::spawn(move || {
        for (due, bytes) in pieces {
            thread::sleep(due.saturating_duration_since(Instant::now()));
            let _ = to.write_all(&bytes);
        }
        let _ = to.shutdown(Shutdown::Both);
    });
}
