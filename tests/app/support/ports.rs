//! Loopback ports that no other test's socket takes, even while their server is stopped.
//! They are below the range that the system hands out, and each is used once.

use std::{
    net::TcpListener,
    process,
    sync::atomic::{AtomicU32, Ordering},
};

pub fn spare_listener() -> TcpListener {
    static TRIED: AtomicU32 = AtomicU32::new(0);
    let next = || 20_000 + (process::id() * 16 + TRIED.fetch_add(1, Ordering::Relaxed)) % 10_000;
    let mut ports = std::iter::repeat_with(|| u16::try_from(next()).unwrap()).take(1000);
    ports.find_map(|port| TcpListener::bind(("127.0.0.1", port)).ok()).unwrap()
}

/// For a program that opens its own listener.
pub fn spare_port() -> u16 {
    spare_listener().local_addr().unwrap().port()
}
